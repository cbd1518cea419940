/* Checks that each chip answers to its own select and to no other. A fault is named by finding the
 * stuck pins that would give just what was seen, so any select table will do. */
#include "host/cli/doctor/doctor.h"

struct observation {
    uint32_t answering;            /* a mask of chips */
    uint32_t overheard[MAX_CHIPS]; /* for each chip, those whose writes it reads back */
};

static struct observation observe(struct probe *probe)
{
    const uint32_t chips = probe->settings->panel.chips;
    struct observation seen = {0};
    for (probe->chip = 0; probe->chip < chips; probe->chip++) {
        seen.answering |= (uint32_t)chip_works(probe) << probe->chip;
        probe_wait_ready(probe);
    }
    for (uint32_t chip = 0; chip < chips; chip++) {
        for (uint32_t other = 0; other < chips; other++) {
            probe->chip = chip;
            if (other != chip && overhears(probe, other)) {
                seen.overheard[chip] |= 1U << other;
            }
        }
    }
    return seen;
}

/* The pins that a chip looks at: its own if it has one, otherwise all, through a decoder. */
static uint32_t pins_of(const struct settings *settings, uint32_t chip)
{
    const struct pin_patterns *chips = &settings->select.chips;
    const uint32_t idle = settings->select.idle.levels[0];
    bool has_pin_each = settings->select.idle.count > 0 && chips->pins == chips->count;
    for (uint32_t each = 0; has_pin_each && each < chips->count; each++) {
        has_pin_each = __builtin_popcount(chips->levels[each] ^ idle) == 1;
    }
    return has_pin_each ? chips->levels[chip] ^ idle : UINT32_MAX;
}

static uint32_t chips_reached(const struct settings *settings, uint32_t levels)
{
    uint32_t reached = 0;
    for (uint32_t chip = 0; chip < settings->select.chips.count; chip++) {
        if (((levels ^ settings->select.chips.levels[chip]) & pins_of(settings, chip)) == 0) {
            reached |= 1U << chip;
        }
    }
    return reached;
}

static bool explains(const struct settings *settings, uint32_t pin, uint32_t level,
                     const struct observation *seen)
{
    const struct pin_patterns *chips = &settings->select.chips;
    uint32_t reached[MAX_CHIPS];
    for (uint32_t chip = 0; chip < chips->count; chip++) {
        reached[chip] =
            chips_reached(settings, (chips->levels[chip] & ~(1U << pin)) | level << pin);
    }
    for (uint32_t chip = 0; chip < chips->count; chip++) {
        if ((reached[chip] != 0) != ((seen->answering >> chip & 1) != 0)) {
            return false;
        }
        for (uint32_t other = 0; other < chips->count; other++) {
            /* Where only some of the chips overhear, they fight, and anything may be read. */
            const uint32_t shared = reached[chip] & reached[other];
            const bool is_certain = other != chip && (shared == 0 || shared == reached[chip]);
            if (is_certain && (shared != 0) != ((seen->overheard[chip] >> other & 1) != 0)) {
                return false;
            }
        }
    }
    return true;
}

static void describe(const struct settings *settings, const struct observation *seen,
                     struct finding *finding)
{
    for (uint32_t chip = 0; chip < settings->panel.chips; chip++) {
        if ((seen->answering >> chip & 1) == 0) {
            finding_fault(finding, "Chip %u does not answer. ", chip);
        } else if (seen->overheard[chip] != 0) {
            finding_fault(finding, "Chip %u takes what is written to chip %d. ", chip,
                          __builtin_ctz(seen->overheard[chip]));
        }
    }
}

static void blame_select_pins(const struct settings *settings, const struct observation *seen,
                              struct finding *finding)
{
    for (uint32_t pin = 0; pin < settings->select.chips.pins; pin++) {
        for (uint32_t level = 0; level < 2; level++) {
            if (explains(settings, pin, level, seen)) {
                finding_say(finding, "%s", finding->suspect_count > 0 ? "Or else " : "");
                finding_stuck(finding, LINE_CS0 + pin, level, ". ");
            }
        }
    }
    finding_say(finding,
                "Check the select wires, and select.chips against the module's datasheet.");
}

/* Modules often have the reset pin among the selects, which invites this. */
static bool blame_reset_swap(struct probe *probe, const struct observation *seen,
                             struct finding *finding)
{
    const uint32_t silent = (uint32_t)__builtin_ctz(~seen->answering);
    if (seen->answering == 0 || silent == probe->settings->panel.chips ||
        pins_of(probe->settings, silent) == UINT32_MAX) {
        return false;
    }
    probe->chip = (uint32_t)__builtin_ctz(seen->answering);
    if (!is_reset_by_select(probe, silent)) {
        return false;
    }
    const char *line =
        line_name(LINE_CS0 + (uint32_t)__builtin_ctz(pins_of(probe->settings, silent)));
    finding_say(finding, "Selecting it resets the module: %s and res_n are swapped.", line);
    finding_suspect(finding, "%s-res_n-swapped", line);
    return true;
}

static void check_only_chip(struct probe *probe, struct finding *finding)
{
    const uint32_t active = probe->settings->select.chips.levels[0];
    const uint32_t moving = active ^ probe->settings->select.idle.levels[0];
    if (moving == 0 || !overhears(probe, NO_CHIP)) {
        finding_say(finding, moving == 0 ? "The chip is always selected, as select.idle says."
                                         : "The chip answers only when it is selected.");
        return;
    }
    const uint32_t pin = (uint32_t)__builtin_ctz(moving);
    finding_stuck(finding, LINE_CS0 + pin, active >> pin & 1,
                  ": the chip listens when it is not selected. If the pin is tied on purpose, make "
                  "select.idle the same as select.chips.");
}

void doctor_check_selects(struct probe *probe, struct finding *finding)
{
    const struct settings *settings = probe->settings;
    if (settings->panel.chips == 1) {
        check_only_chip(probe, finding);
        return;
    }
    const struct observation seen = observe(probe);
    for (probe->chip = 0; probe->chip < settings->panel.chips; probe->chip++) {
        if ((seen.answering >> probe->chip & 1) == 0 && stays_busy(probe)) {
            finding_fault(finding, "Chip %u is selected but stays busy. The module is faulty.",
                          probe->chip);
            return;
        }
    }
    probe->chip = 0;
    describe(settings, &seen, finding);
    if (!finding->is_fault) {
        finding_say(finding, "Each of the %u chips answers, and keeps its own data.",
                    settings->panel.chips);
    } else if (settings->select.chips.pins == 0) {
        /* Two chips without selects have an E each. */
        const enum line line = (seen.answering & 1) == 0 ? LINE_RD_E : LINE_RES_N;
        finding_say(finding, "Check its E, which comes from %s.", line_name(line));
        finding_suspect_line(finding, line);
    } else if (!blame_reset_swap(probe, &seen, finding)) {
        blame_select_pins(settings, &seen, finding);
    }
}
