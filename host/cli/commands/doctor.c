/* lcdbus doctor: checks the link, then the panel, and says which line is at fault. */
#include <inttypes.h>
#include <stdio.h>

#include "host/base/error.h"
#include "host/base/units.h"
#include "host/cli/doctor/checks.h"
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
    struct settings given; /* as the user set them */
    struct finding fault;  /* the first */
    uint64_t busy_ns;      /* of the slowest chip; 0 if not measured */
    uint64_t clear_ns;
};

static void check_link(struct doctor *doctor, struct finding *finding)
{
    struct probe *probe = &doctor->probe;
    lcdbus_info info = {0};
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
    const lcdbus_stats stats = cli_stats(doctor->cli);
    finding_say(finding,
                "Protocol %u, %g MHz, %u KiB of memory; %" PRIu64 " retries in %" PRIu64 " bytes.",
                info.protocol_version, info.clock_hz / 1e6, info.memory_bytes / 1024, stats.retries,
                stats.link_bytes);
    if (stats.retries > TOLERATED_RETRIES) {
        finding_fault(finding, " The link is losing data. Try another cable or USB port, or %s.",
                      doctor->given.link.mode == LINK_SPI
                          ? "a lower link.spi_hz"
                          : "a bitstream with a lower BAUD, and link.baud to match");
    }
}

static void time_chips(struct probe *probe, bool is_clear, uint64_t *slowest_ns,
                       struct finding *finding)
{
    const uint64_t limit_ns = is_clear ? CLEAR_LIMIT_NS : BUSY_LIMIT_NS;
    finding_say(finding, is_clear ? " Clear takes" : "A write takes");
    for (probe->chip = 0; probe->chip < probe->settings->panel.chips; probe->chip++) {
        uint64_t busy_ns = 0;
        finding_say(finding, probe->chip > 0 ? ", " : " ");
        if (time_busy(probe, is_clear, limit_ns, &busy_ns)) {
            finding_say(finding, "%.1f us", (double)busy_ns / 1000);
        } else {
            finding_fault(finding, "over %" PRIu64 " us (chip %u is faulty)", limit_ns / 1000,
                          probe->chip);
        }
        *slowest_ns = busy_ns > *slowest_ns ? busy_ns : *slowest_ns;
    }
    finding_say(finding, ".");
    probe->chip = 0;
}

/* The measurement may be high by its resolution, which is no reason to complain. */
static void judge_wait(const struct doctor *doctor, const char *key, uint64_t unit_ns,
                       uint64_t setting, uint64_t measured_ns, struct finding *finding)
{
    const bool is_too_short = setting * unit_ns + doctor->probe.read_ps / 1000 + 1 < measured_ns;
    if (doctor->given.busy.mode == BUSY_NONE) {
        finding_fault(finding, " busy.mode is none: set it to auto.");
    } else if (doctor->given.busy.mode == BUSY_TIMED && is_too_short) {
        finding_fault(finding, " %s is only %" PRIu64 ": set it to %" PRIu64 ".", key, setting,
                      measured_ns * 5 / 4 / unit_ns);
    }
}

static void check_busy(struct doctor *doctor, struct finding *finding)
{
    time_chips(&doctor->probe, false, &doctor->busy_ns, finding);
    judge_wait(doctor, "busy.time_ns", 1, doctor->given.busy.time_ns, doctor->busy_ns, finding);
    if (doctor->probe.probes->clear_command != 0) {
        time_chips(&doctor->probe, true, &doctor->clear_ns, finding);
        judge_wait(doctor, "busy.clear_us", 1000, doctor->given.busy.clear_us, doctor->clear_ns,
                   finding);
    }
}

static lcdbus_status show_greeting(lcdbus *lcd)
{
    TRY(lcdbus_init(lcd, 0));
    TRY(lcdbus_text(lcd, "lcdbus doctor"));
    return lcdbus_flush(lcd);
}

static void check_picture(struct doctor *doctor, struct finding *finding)
{
    doctor->probe.status = show_greeting(doctor->probe.lcd);
    finding_say(finding, "The panel should now say \"lcdbus doctor\".");
}

static void check_fr(struct doctor *doctor, struct finding *finding)
{
    struct probe *probe = &doctor->probe;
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
    finding_suspect_level(finding, "fr", false);
    finding_suspect_level(finding, "fr", true);
}

static bool has_fr(const struct probe *probe)
{
    return probe->settings->panel.has_fr;
}

static bool has_id(const struct probe *probe)
{
    return probe->probes != NULL && probe->probes->ids != NULL;
}

static bool has_selects(const struct probe *probe)
{
    return probe->settings->panel.chips > 1 || probe->settings->select.chips.pins > 0;
}

static bool has_reset(const struct probe *probe)
{
    return probe->settings->chip.has_reset_pin;
}

static bool has_busy_time(const struct probe *probe)
{
    return probe->settings->chip.has_busy_time;
}

static const struct check {
    const char *name;
    void (*examine)(struct probe *probe, struct finding *finding);
    void (*run)(struct doctor *doctor, struct finding *finding); /* for one that needs more */
    bool (*applies)(const struct probe *probe);                  /* NULL: always */
    bool reads;
} checks[] = {
    {"link", NULL, check_link, NULL, false},
    {"status", doctor_check_status, NULL, NULL, true},
    {"id", doctor_check_id, NULL, has_id, true},
    {"selects", doctor_check_selects, NULL, has_selects, true},
    {"ram", doctor_check_ram, NULL, NULL, true},
    {"reset", doctor_check_reset, NULL, has_reset, true},
    {"busy", NULL, check_busy, has_busy_time, true},
    {"picture", NULL, check_picture, NULL, false},
    {"fr", NULL, check_fr, has_fr, false},
};

static void report(struct cli *cli, const char *name, const char *result, const char *text)
{
    char term[32];
    snprintf(term, sizeof term, "%-9s%s", name, result);
    cli_print_wrapped(cli, term, TEXT_COLUMN, text);
    cli_json_begin_object(cli, NULL);
    cli_json_text(cli, "name", name);
    cli_json_text(cli, "result", result);
    cli_json_text(cli, "detail", text);
    cli_json_end(cli);
}

/* NULL if the check can be made. */
static const char *reason_to_skip(const struct doctor *doctor, const struct check *check)
{
    const struct probe *probe = &doctor->probe;
    if (check->reads && !doctor->given.wiring.can_read) {
        return "This wiring cannot read.";
    }
    if (probe->probes == NULL && (check->reads || check->run == check_picture)) {
        return "The controller's commands are not known.";
    }
    if (check->examine == doctor_check_reset && !can_try_reset(probe)) {
        return "Nothing that this controller gives shows a reset.";
    }
    if (check->run == check_fr && !probe->can_see_fr) {
        return "This board's bitstream has no FR input.";
    }
    return doctor->fault.is_fault ? "Mend the fault above first." : NULL;
}

static void run_check(struct doctor *doctor, const struct check *check)
{
    if (check->applies != NULL && !check->applies(&doctor->probe)) {
        return;
    }
    const char *reason = reason_to_skip(doctor, check);
    if (reason != NULL) {
        report(doctor->cli, check->name, "skipped", reason);
        return;
    }
    struct finding finding = {0};
    if (check->examine != NULL) {
        check->examine(&doctor->probe, &finding);
    } else {
        check->run(doctor, &finding);
    }
    if (doctor->probe.status == LCDBUS_OK) {
        report(doctor->cli, check->name, finding.is_fault ? "fault" : "ok", finding.text);
        doctor->fault = finding;
    }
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

static void report_blind_spots(const struct doctor *doctor)
{
    struct cli *cli = doctor->cli;
    const struct settings *settings = &doctor->given;
    cli_print(cli, "\nWhat the bus cannot show:\n");
    cli_json_begin_array(cli, "unseen");
    if (doctor->fault.suspect_count > 0) {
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

static void report_figures(const struct doctor *doctor)
{
    struct cli *cli = doctor->cli;
    cli_json_begin_array(cli, "suspects");
    for (size_t i = 0; i < doctor->fault.suspect_count; i++) {
        cli_json_text(cli, NULL, doctor->fault.suspects[i]);
    }
    cli_json_end(cli);
    if (doctor->busy_ns > 0) {
        cli_json_integer(cli, "busy_ns", (int64_t)doctor->busy_ns);
    }
    if (doctor->clear_ns > 0) {
        cli_json_integer(cli, "clear_ns", (int64_t)doctor->clear_ns);
    }
}

static int adjust_settings(struct cli *cli, struct settings *given)
{
    const struct settings *settings = NULL;
    TRY_EXIT(cli_settings(cli, &settings));
    *given = *settings;
    if (given->wiring.can_read && given->chip.has_busy_time) {
        TRY_EXIT(cli_set(cli, "busy.mode", "timed"));
        TRY_EXIT(cli_set(cli, "busy.time_ns", PATIENT_BUSY_NS));
        TRY_EXIT(cli_set(cli, "busy.clear_us", PATIENT_CLEAR_US));
    }
    return cli_set(cli, "frames.sync", "no");
}

static int run(struct cli *cli)
{
    struct doctor doctor = {.cli = cli};
    struct probe *probe = &doctor.probe;
    lcdbus *lcd = NULL;
    TRY_EXIT(adjust_settings(cli, &doctor.given));
    TRY_EXIT(cli_open(cli, LCDBUS_INIT_BUS_ONLY, &lcd));
    probe->status = device_probe(lcd, probe);
    cli_json_begin_array(cli, "checks");
    for (size_t i = 0; i < sizeof checks / sizeof *checks && probe->status == LCDBUS_OK; i++) {
        run_check(&doctor, &checks[i]);
    }
    cli_json_end(cli);
    if (probe->status == LCDBUS_ERROR_INTERRUPTED) {
        return cli_fail(cli, EXIT_CHECK_FAILED, "interrupted before the checks were finished");
    }
    if (probe->status != LCDBUS_OK) {
        return cli_check(cli, probe->status);
    }
    report_figures(&doctor);
    report_blind_spots(&doctor);
    return doctor.fault.is_fault
               ? cli_fail(cli, EXIT_CHECK_FAILED, "a fault was found; mend it and run doctor again")
               : EXIT_DONE;
}

const struct command command_doctor = {
    .name = "doctor",
    .arguments = "",
    .summary = "Check the link and the wiring, and name a bad line",
    .needs_no_glass = true,
    .run = run,
};
