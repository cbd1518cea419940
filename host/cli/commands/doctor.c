/* lcdbus doctor: checks the link, then the panel, and says which line is at fault. */
#include <inttypes.h>
#include <stdio.h>

#include "host/base/error.h"
#include "host/base/units.h"
#include "host/cli/doctor/doctor.h"
#include "host/cli/shared/controls.h"

enum {
    LINK_ROUNDS = 8,
    LINK_STEPS_PER_ROUND = 256,
    /* A host that is held up for a moment causes a retry too. */
    TOLERATED_RETRIES = 2,
    BUSY_LIMIT_NS = 1000000,
    CLEAR_LIMIT_NS = 10000000,
    TEXT_COLUMN = 18
};

/* Longer than any datasheet allows, since a poll is worthless on bad wiring. */
#define PATIENT_BUSY_NS "250000"
#define PATIENT_CLEAR_US "10000"

struct doctor {
    struct cli *cli;
    struct probe probe;
    struct finding finding; /* of the latest check; none follows a fault */
};

static void check_link(struct probe *probe, struct finding *finding)
{
    lcdbus_info info = {0};
    lcdbus_stats stats = {0};
    for (int round = 0; round < LINK_ROUNDS && probe->status == LCDBUS_OK; round++) {
        /* Traffic that moves no bus pin. */
        for (int step = 0; step < LINK_STEPS_PER_ROUND; step++) {
            probe_wait(probe, (uint64_t)step * 4 + 100);
        }
        probe->status = lcdbus_flush(probe->lcd);
    }
    if (probe->status != LCDBUS_OK) {
        return;
    }
    lcdbus_get_info(probe->lcd, &info, sizeof info);
    lcdbus_get_stats(probe->lcd, &stats, sizeof stats);
    finding_say(finding,
                "Protocol %u, %g MHz, %u KiB of memory; %" PRIu64 " retries in %" PRIu64 " bytes.",
                info.protocol_version, info.clock_hz / 1e6, info.memory_bytes / 1024, stats.retries,
                stats.link_bytes);
    if (stats.retries > TOLERATED_RETRIES) {
        finding_fault(finding, " The link is losing data. Try another cable or USB port, or %s.",
                      probe->settings->link.mode == LINK_SPI
                          ? "a lower link.spi_hz"
                          : "a bitstream with a lower BAUD, and link.baud to match");
    }
}

/* Returns the time of the slowest chip. */
static uint64_t time_chips(struct probe *probe, bool is_clear, struct finding *finding)
{
    const uint64_t limit_ns = is_clear ? CLEAR_LIMIT_NS : BUSY_LIMIT_NS;
    uint64_t slowest_ns = 0;
    finding_say(finding, is_clear ? " Clear takes" : "A write takes");
    for (probe->chip = 0; probe->chip < probe->settings->panel.chips; probe->chip++) {
        const uint64_t busy_ns = time_busy(probe, is_clear, limit_ns);
        finding_say(finding, probe->chip > 0 ? ", " : " ");
        if (busy_ns > 0) {
            finding_say(finding, "%.1f us", (double)busy_ns / 1000);
        } else {
            finding_fault(finding, "over %" PRIu64 " us (chip %u is faulty)", limit_ns / 1000,
                          probe->chip);
        }
        slowest_ns = most(slowest_ns, busy_ns);
    }
    finding_say(finding, ".");
    probe->chip = 0;
    return slowest_ns;
}

/* The measurement may be high by its resolution, which is no reason to complain. */
static void judge_wait(const struct probe *probe, const char *key, uint64_t unit_ns,
                       uint64_t setting, uint64_t measured_ns, struct finding *finding)
{
    const bool is_too_short = setting * unit_ns + probe->read_ps / 1000 + 1 < measured_ns;
    if (probe->given->busy.mode == BUSY_NONE) {
        finding_fault(finding, " busy.mode is none: set it to auto.");
    } else if (probe->given->busy.mode == BUSY_TIMED && is_too_short) {
        finding_fault(finding, " %s is only %" PRIu64 ": set it to %" PRIu64 ".", key, setting,
                      measured_ns * 5 / 4 / unit_ns);
    }
}

static void check_busy(struct probe *probe, struct finding *finding)
{
    finding->busy_ns = time_chips(probe, false, finding);
    judge_wait(probe, "busy.time_ns", 1, probe->given->busy.time_ns, finding->busy_ns, finding);
    if (probe->probes->clear_command != 0) {
        finding->clear_ns = time_chips(probe, true, finding);
        judge_wait(probe, "busy.clear_us", 1000, probe->given->busy.clear_us, finding->clear_ns,
                   finding);
    }
}

static lcdbus_status show_greeting(lcdbus *lcd)
{
    TRY(lcdbus_init(lcd, 0));
    TRY(lcdbus_text(lcd, "lcdbus doctor"));
    return lcdbus_flush(lcd);
}

static void check_picture(struct probe *probe, struct finding *finding)
{
    probe->status = show_greeting(probe->lcd);
    finding_say(finding, "The panel should now say \"lcdbus doctor\".");
}

static void check_fr(struct probe *probe, struct finding *finding)
{
    /* Two edges, since one may be left over from the reset. */
    probe_wait_for_fr(probe);
    probe_wait_for_fr(probe);
    probe->status = lcdbus_flush(probe->lcd);
    if (probe->status != LCDBUS_ERROR_PANEL) {
        finding_say(finding, "The frame signal is running.");
        return;
    }
    probe->status = LCDBUS_OK;
    finding_fault(finding, "fr is stuck or open: it never changes. Check its wire and shifter, or "
                           "add --set panel.has_fr=no if it is not wired.");
    finding_suspect_line(finding, LINE_FR);
}

/* `excuse` is why the check cannot be made, or NULL. */
static void run_check(struct doctor *doctor, const char *name, doctor_check *check,
                      const char *excuse)
{
    struct finding *finding = &doctor->finding;
    const char *result = "skipped";
    const char *text = excuse != NULL ? excuse : "Mend the fault above first.";
    if (excuse == NULL && !finding->is_fault && doctor->probe.status == LCDBUS_OK) {
        finding->text[0] = '\0';
        check(&doctor->probe, finding);
        result = finding->is_fault ? "fault" : "ok";
        text = finding->text;
    }
    if (doctor->probe.status != LCDBUS_OK) {
        return;
    }
    char term[32];
    snprintf(term, sizeof term, "%-9s%s", name, result);
    cli_print_wrapped(doctor->cli, term, TEXT_COLUMN, text);
    cli_json_begin_object(doctor->cli, NULL);
    cli_json_text(doctor->cli, "name", name);
    cli_json_text(doctor->cli, "result", result);
    cli_json_text(doctor->cli, "detail", text);
    cli_json_end(doctor->cli);
}

static void run_checks(struct doctor *doctor)
{
    const struct probe *probe = &doctor->probe;
    const struct settings *settings = probe->given;
    const char *unknown = probe->probes == NULL ? "The controller's commands are not known." : NULL;
    const char *unreadable = settings->wiring.can_read ? unknown : "This wiring cannot read.";
    cli_json_begin_array(doctor->cli, "checks");
    run_check(doctor, "link", check_link, NULL);
    run_check(doctor, "status", doctor_check_status, unreadable);
    if (probe->probes != NULL && probe->probes->ids != NULL) {
        run_check(doctor, "id", doctor_check_id, unreadable);
    }
    if (settings->panel.chips > 1 || settings->select.chips.pins > 0) {
        run_check(doctor, "selects", doctor_check_selects, unreadable);
    }
    run_check(doctor, "ram", doctor_check_ram, unreadable);
    if (settings->chip.has_reset_pin) {
        const bool is_unseen = unreadable == NULL && !can_try_reset(probe);
        run_check(doctor, "reset", doctor_check_reset,
                  is_unseen ? "Nothing that this controller gives shows a reset." : unreadable);
    }
    if (settings->chip.has_busy_time) {
        run_check(doctor, "busy", check_busy, unreadable);
    }
    run_check(doctor, "picture", check_picture, unknown);
    if (settings->panel.has_fr) {
        run_check(doctor, "fr", check_fr,
                  probe->can_see_fr ? NULL : "This board's bitstream has no FR input.");
    }
    cli_json_end(doctor->cli);
}

static void report_unseen(struct cli *cli, const char *text)
{
    cli_print_wrapped(cli, "  -", 4, text);
    cli_json_text(cli, NULL, text);
}

static const char *glass_advice(const struct settings *settings)
{
    if (settings->panel.pixels == PIXELS_RGB565) {
        return "The glass and the backlight. If it is dark, check the backlight's supply.";
    }
    if (!controls_has(settings, LCDBUS_VOLUME)) {
        return "The glass and the backlight. If it is blank or dark, turn the contrast trimmer.";
    }
    return settings->panel.light_is_on
               ? "The glass and its high voltage. If it is dark, check that supply and try "
                 "`lcdbus contrast`."
               : "The glass, its supply and the backlight. If it is blank or dark, check the "
                 "capacitors and try `lcdbus contrast`.";
}

static void report_blind_spots(struct cli *cli, const struct settings *settings,
                               const struct finding *finding)
{
    cli_print(cli, "\nWhat the bus cannot show:\n");
    cli_json_begin_array(cli, "unseen");
    if (finding->suspect_count > 0) {
        report_unseen(cli, "Two faults at once, or a control line swapped with another line, which "
                           "can pass for a stuck one. If the wire named is sound, check the order "
                           "of all of them.");
    }
    if (!settings->wiring.can_read) {
        report_unseen(cli, "Any wire to the panel, or whether there is a panel at all. If the text "
                           "is missing or garbled, check each wire with a meter.");
    } else if (settings->panel.chips > 1) {
        report_unseen(cli, "The order of the chips: swapping their selects only moves parts of the "
                           "picture. `lcdbus pattern` labels each chip.");
    }
    if (!settings->wiring.can_read && settings->chip.has_busy_time) {
        report_unseen(cli, "The busy time. If parts of the picture are lost, raise busy.time_ns.");
    }
    report_unseen(cli, glass_advice(settings));
    report_unseen(cli, "Voltage levels and timing margins.");
    cli_json_end(cli);
}

static void report_figures(struct cli *cli, const struct finding *finding)
{
    cli_json_begin_array(cli, "suspects");
    for (size_t i = 0; i < finding->suspect_count; i++) {
        cli_json_text(cli, NULL, finding->suspects[i]);
    }
    cli_json_end(cli);
    if (finding->busy_ns > 0) {
        cli_json_integer(cli, "busy_ns", (int64_t)finding->busy_ns);
    }
    if (finding->clear_ns > 0) {
        cli_json_integer(cli, "clear_ns", (int64_t)finding->clear_ns);
    }
}

static int run(struct cli *cli)
{
    struct doctor doctor = {.cli = cli};
    struct probe *probe = &doctor.probe;
    const struct settings *settings = cli_settings(cli);
    const struct settings given = *settings;
    if (given.wiring.can_read && given.chip.has_busy_time) {
        TRY_EXIT(cli_set(cli, "busy.mode", "timed"));
        TRY_EXIT(cli_set(cli, "busy.time_ns", PATIENT_BUSY_NS));
        TRY_EXIT(cli_set(cli, "busy.clear_us", PATIENT_CLEAR_US));
    }
    TRY_EXIT(cli_set(cli, "frames.sync", "no"));
    lcdbus *lcd = cli_lcd(cli);
    TRY_EXIT(cli_open(cli, LCDBUS_INIT_BUS_ONLY));
    probe->status = device_probe(lcd, probe);
    probe->given = &given;
    run_checks(&doctor);
    if (probe->status == LCDBUS_ERROR_INTERRUPTED) {
        return cli_fail(cli, EXIT_CHECK_FAILED, "interrupted before the checks were finished");
    }
    if (probe->status != LCDBUS_OK) {
        return cli_check(cli, probe->status);
    }
    report_figures(cli, &doctor.finding);
    report_blind_spots(cli, &given, &doctor.finding);
    return doctor.finding.is_fault
               ? cli_fail(cli, EXIT_CHECK_FAILED, "a fault was found; mend it and run doctor again")
               : EXIT_DONE;
}

const struct command command_doctor = {
    .name = "doctor",
    .arguments = "",
    .summary = "Check the link and the wiring, and name a bad line",
    .needs = NEEDS_ANY_PANEL,
    .run = run,
};
