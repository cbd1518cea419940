/* Works out which data or control line is at fault. */
#include <string.h>

#include "host/cli/doctor/doctor.h"
#include "lcdbus_tools.h"

enum {
    LOW_NIBBLE = 0x0F,
    /* With fewer lines than this following, the fault is not in the data lines. */
    FEWEST_GOOD_LINES = 3
};

static bool is_8080(const struct probe *probe)
{
    return probe->settings->panel.bus == BUS_8080;
}

static bool can_deselect(const struct probe *probe)
{
    return probe->settings->select.chips.pins > 0;
}

static uint32_t bad_lines(const struct probe *probe, uint8_t following)
{
    const uint32_t bad = data_lines(probe) & (uint8_t)~following;
    /* A bad upper line can put the chip in 4-bit mode, where it leaves the lower ones alone. */
    const bool has_narrowed =
        probe->probes->has_4bit_mode && bad > LOW_NIBBLE && (bad & LOW_NIBBLE) == LOW_NIBBLE;
    return has_narrowed ? bad & ~(uint32_t)LOW_NIBBLE : bad;
}

static bool is_one_line(uint32_t lines)
{
    return __builtin_popcount(lines) == 1;
}

static bool is_silent(const struct probe *probe)
{
    return (probe->seen_low & data_lines(probe)) == 0;
}

/* Those that no read has found at both levels. */
static uint32_t still_lines(const struct probe *probe)
{
    return data_lines(probe) & ~(uint32_t)(probe->seen_high & probe->seen_low);
}

static void blame_data_lines(const struct probe *probe, uint32_t bad, struct finding *finding)
{
    if (probe->probes->has_4bit_mode && bad == LOW_NIBBLE) {
        finding_fault(finding, "d0 to d3 carry nothing. If only d4 to d7 are wired, use "
                               "--bus 6800-4bit.");
        return;
    }
    for (uint32_t line = 0; line < 8; line++) {
        if ((bad & still_lines(probe)) >> line & 1) {
            finding_stuck(finding, line, probe->seen_high >> line & 1, ". ");
        } else if (bad >> line & 1) {
            finding_fault(finding, "d%u is open: it does not follow what was written. ", line);
            finding_suspect(finding, "d%u-open", line);
        }
    }
    finding_say(finding, "Follow the wire from the FPGA through the shifter to the module%s.",
                __builtin_popcount(bad) == 2 ? ", and look for a short between the two" : "");
}

/* Tries each swap in turn: the panel works only when the right one is made up for. */
static bool blame_swap(struct probe *probe, struct finding *finding)
{
    for (int low = __builtin_ctz(data_lines(probe)); low < 8; low++) {
        for (int high = low + 1; high < 8; high++) {
            probe->swap = (uint8_t)(1 << low | 1 << high);
            if (chip_works(probe)) {
                finding_fault(finding, "%sd%d and d%d are swapped. ",
                              finding->suspect_count > 0 ? "Or else " : "", low, high);
                finding_suspect(finding, "d%d-d%d-swapped", low, high);
            }
        }
    }
    probe->swap = 0;
    return finding->is_fault;
}

static void blame_rs(const struct probe *probe, bool is_at_data, struct finding *finding)
{
    finding_stuck(finding, LINE_RS, is_at_data != probe->settings->chip.has_inverted_rs,
                  is_at_data ? ": status reads give RAM." : ": data reads give the status.");
    finding_say(finding, " Check the wire to the module's RS, A0 or D/C.");
}

static void blame_silence(const struct probe *probe, struct finding *finding)
{
    const struct pin_patterns *selects = &probe->settings->select.chips;
    const char *straps = probe->probes->bus_straps;
    finding_fault(finding,
                  "No chip answers. These all look alike: no supply or ground at the module or "
                  "the shifters; rd_e, wr_rw, a select, OE# or DIR stuck or open; a control line "
                  "swapped with another%s%s. If the wiring cannot read, add --set "
                  "wiring.can_read=no.",
                  straps != NULL ? "; a module set to another bus by " : "",
                  straps != NULL ? straps : "");
    finding_suspect(finding, "no-panel");
    finding_suspect_line(finding, LINE_RD_E);
    finding_suspect_level(finding, LINE_WR_RW, false);
    for (uint32_t pin = 0; selects->count == 1 && pin < selects->pins; pin++) {
        finding_suspect_level(finding, LINE_CS0 + pin, (selects->levels[0] >> pin & 1) == 0);
    }
    finding_suspect(finding, "wr_rw-rd_e-swapped");
}

static void blame_deafness(const struct probe *probe, const struct answers *answers,
                           struct finding *finding)
{
    const struct chip_status status = status_decode(probe->settings, answers->status);
    if (status.is_resetting > 0) {
        finding_stuck(finding, LINE_RES_N, false,
                      ": the status says that the chip is in reset. Check the wire to the module's "
                      "reset pin.");
    } else if (status.is_busy > 0) {
        finding_fault(finding,
                      "Chip %u stays busy. Check the module's supply; its oscillator may "
                      "have stopped.",
                      probe->chip);
    } else if (!answers->do_reads_move_on) {
        finding_stuck(finding, LINE_RD_E, !is_8080(probe),
                      ": the chip drives the bus, but nothing moves it on.");
        finding_say(finding, " Check the wire to the module's %s.", is_8080(probe) ? "/RD" : "E");
    } else {
        finding_stuck(finding, LINE_WR_RW, true, ": the chip can be read, but ignores writes.");
        finding_say(finding, " Check the wire to the module's %s.", is_8080(probe) ? "/WR" : "R/W");
    }
}

/* Where RAM answers only after commands, any line that garbles them hides the rest. So this lists
 * the lines that nothing has cleared: one that was read at both levels is sound, and so are rs and
 * rd_e if a status can be read. */
static void list_garbling_lines(const struct probe *probe, bool has_status, bool is_busy,
                                struct finding *finding)
{
    const bool is_plain = has_plain_status(probe);
    const bool is_ready = has_status && !is_busy;
    uint32_t high = is_plain && is_silent(probe) ? 0 : still_lines(probe) & probe->seen_high;
    uint32_t low = can_deselect(probe) ? 0 : still_lines(probe) & probe->seen_low;
    if (!has_status) {
        high |= 1U << LINE_RS | (is_8080(probe) ? 0 : 1U << LINE_RD_E);
        low |= 1U << LINE_RS | (is_8080(probe) ? 1U << LINE_RD_E : 0);
    }
    high |= is_ready || !is_plain ? 1U << LINE_WR_RW : 0;
    low |= is_ready ? 0 : 1U << LINE_RES_N;
    finding_say(finding, " This chip's RAM answers only to commands, so any of these lines would "
                         "look the same if stuck or open:");
    for (enum line line = 0; line < LINE_COUNT; line++) {
        if (low >> line & 1) {
            finding_suspect_level(finding, line, false);
        }
        if (high >> line & 1) {
            finding_suspect_level(finding, line, true);
        }
        if ((low | high) >> line & 1) {
            finding_say(finding, " %s%s", line_name(line), (low | high) >> line > 1 ? "," : ".");
        }
    }
}

static void blame_garbled_commands(struct probe *probe, struct finding *finding)
{
    struct answers answers = {0};
    bool takes_commands = false;
    if (has_plain_status(probe)) {
        probe_start(probe);
        takes_commands = has_flag(probe) && status_follows_commands(probe);
        answers = listen_to_chip(probe);
    }
    const struct chip_status status = status_decode(probe->settings, answers.status);
    const bool has_status = answers.is_real_status;
    if (takes_commands && answers.is_data_like_status) {
        blame_rs(probe, false, finding);
    } else if (is_one_line(still_lines(probe))) {
        blame_data_lines(probe, still_lines(probe), finding);
    } else if (has_status && status.is_resetting > 0) {
        blame_deafness(probe, &answers, finding);
    } else {
        if (is_silent(probe)) {
            blame_silence(probe, finding);
        } else if (has_status && status.is_busy > 0) {
            blame_deafness(probe, &answers, finding);
        } else {
            finding_fault(finding, "The chip drives the bus, but does not follow commands.");
        }
        list_garbling_lines(probe, has_status, status.is_busy > 0, finding);
    }
}

static void blame_control_lines(struct probe *probe, struct finding *finding)
{
    probe_start(probe);
    const bool takes_commands = has_flag(probe) && status_follows_commands(probe);
    const struct answers answers = listen_to_chip(probe);
    if (takes_commands && answers.is_data_like_status) {
        blame_rs(probe, false, finding);
    } else if (takes_commands) {
        finding_fault(finding, "The chip takes commands, but its RAM does not read back. Check "
                               "that rs is not swapped with another line. Then try shorter wires, "
                               "or longer times in the [timing] settings.");
    } else if (!has_flag(probe) && answers.status != UNDRIVEN && !answers.do_reads_move_on) {
        finding_fault(finding, "The chip drives the bus, but its answer never changes: rs, rd_e or "
                               "res_n is stuck, or open. Check those three wires.");
        finding_suspect_level(finding, LINE_RS, probe->settings->chip.has_inverted_rs);
        finding_suspect_level(finding, LINE_RD_E, !is_8080(probe));
        finding_suspect_level(finding, LINE_RES_N, false);
    } else if (answers.status == UNDRIVEN && !answers.is_data_like_status) {
        finding_fault(finding, "rs is swapped with wr_rw or rd_e: data can be read, but nothing "
                               "answers a status read. Check the order of the three wires.");
        finding_suspect(finding, "rs-wr_rw-swapped");
        finding_suspect(finding, "rs-rd_e-swapped");
    } else if (answers.is_real_status) {
        blame_deafness(probe, &answers, finding);
    } else {
        blame_silence(probe, finding);
    }
}

/* Leaves the probe on the chip on which most lines follow. */
static struct line_survey survey_best_chip(struct probe *probe)
{
    struct line_survey best = {0};
    uint32_t best_chip = 0;
    for (probe->chip = 0; probe->chip < probe->settings->panel.chips; probe->chip++) {
        const struct line_survey survey = survey_lines(probe);
        if (__builtin_popcount(survey.following) > __builtin_popcount(best.following)) {
            best = survey;
            best_chip = probe->chip;
        }
    }
    probe->chip = best_chip;
    return best;
}

/* With no chip selected, the pull-ups lift every line that is not held down. */
static uint32_t lines_held_low(struct probe *probe)
{
    uint8_t levels = 0;
    probe->is_unselected = true;
    probe_read(probe, LCDBUS_DATA, &levels, 1);
    probe->is_unselected = false;
    return data_lines(probe) & (uint8_t)~levels;
}

static void diagnose(struct probe *probe, struct finding *finding)
{
    const struct line_survey survey = survey_best_chip(probe);
    const bool all_follow = survey.following == data_lines(probe);
    const bool needs_commands = probe->probes->fill_bytes == 0;
    const uint32_t bad = bad_lines(probe, survey.following);
    const uint32_t held_low = needs_commands && can_deselect(probe) ? lines_held_low(probe) : 0;
    /* A swap spoils the survey only through commands, and then never in just one line. Nor can it
     * silence a status. Trying them all takes most of the doctor's time. */
    const bool may_be_swap = (all_follow || needs_commands || probe->probes->start != NULL) &&
                             !is_one_line(data_lines(probe) & (uint8_t)~survey.following) &&
                             !(has_plain_status(probe) && is_silent(probe));
    /* After garbled commands the chip gives other bytes, in which sound lines look bad too. */
    const bool names_lines = __builtin_popcount(survey.following) >= FEWEST_GOOD_LINES &&
                             (!needs_commands || is_one_line(bad) ||
                              (probe->probes->has_4bit_mode && bad == LOW_NIBBLE));
    if (all_follow && survey.status_gives_data) {
        blame_rs(probe, true, finding);
    } else if (is_one_line(held_low)) {
        blame_data_lines(probe, held_low, finding);
    } else if (may_be_swap && blame_swap(probe, finding)) {
        finding_say(finding, "Exchange the two wires.");
    } else if (all_follow) {
        finding_fault(finding, "Data reads back but commands do not work, and no swap of two lines "
                               "explains it. Check the order of all the wires, and that --panel "
                               "names the right controller.");
    } else if (names_lines) {
        blame_data_lines(probe, bad, finding);
    } else if (!needs_commands && has_plain_status(probe)) {
        blame_control_lines(probe, finding);
    } else {
        blame_garbled_commands(probe, finding);
    }
}

void doctor_check_status(struct probe *probe, struct finding *finding)
{
    probe_wait(probe, probe->settings->reset.power_up_us * UINT64_C(1000));
    for (probe->chip = 0; probe->chip < probe->settings->panel.chips; probe->chip++) {
        if (chip_works(probe)) {
            finding_say(finding, "%s follow commands.",
                        has_flag(probe) ? "Status and addresses" : "Addresses");
            return;
        }
    }
    diagnose(probe, finding);
}

static void say_bytes(struct finding *finding, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        finding_say(finding, " %02X", bytes[i]);
    }
}

void doctor_check_id(struct probe *probe, struct finding *finding)
{
    const struct probe_id *id = &probe->probes->ids[probe->settings->chip.variant];
    uint8_t read[sizeof id->bytes];
    probe_query(probe, id->command, read, id->count);
    finding_say(finding, "The ID is");
    say_bytes(finding, read, id->count);
    if (memcmp(read, id->bytes, id->count) == 0) {
        finding_say(finding, ", as it should be.");
        return;
    }
    finding_say(finding, ", but that of the %s is", probe->settings->panel.controller);
    say_bytes(finding, id->bytes, id->count);
    finding_fault(finding, ". The module may have another controller: choose its panel. If the two "
                           "differ in one or two bits, check those data lines.");
}

void doctor_check_ram(struct probe *probe, struct finding *finding)
{
    uint8_t written[16];
    uint8_t read[sizeof written];
    for (size_t bit = 0; bit < 8; bit++) {
        written[bit] = (uint8_t)(1U << bit);
        written[8 + bit] = (uint8_t)~written[bit];
    }
    probe_store(probe, 0, written, sizeof written);
    probe_load(probe, 0, read, sizeof read);
    for (size_t i = 0; i < sizeof written; i++) {
        if (read[i] != written[i]) {
            finding_fault(finding,
                          "Wrote 0x%02X and read 0x%02X. Look for a short or a loose "
                          "contact on the lines that differ.",
                          written[i], read[i]);
            return;
        }
    }
    finding_say(finding, "A walking 1 and a walking 0 read back on d%d to d7.",
                __builtin_ctz(data_lines(probe)));
}

void doctor_check_reset(struct probe *probe, struct finding *finding)
{
    if (reset_works(probe)) {
        finding_say(finding, "A pulse on res_n resets the controller.");
    } else {
        finding_stuck(finding, LINE_RES_N, true,
                      ": a pulse on it resets nothing. Check the wire to the module's reset pin.");
    }
}
