/* The handle's life: settings from the options, opening, and the reports at the end. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "host/cli/start/frame.h"
#include "host/cli/views/snapshot.h"
#include "host/lib/api/device.h"

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

enum {
    VIOLATIONS_PRINTED = 10,
    EYE_SETTLING_NS = 1000000000
};

static const char *const simulator_options[] = {"snapshot", "expect", "record", "vcd", "view"};

int cli_check(struct cli *cli, lcdbus_status status)
{
    switch (status) {
    case LCDBUS_OK:
    case LCDBUS_ERROR_INTERRUPTED:
        return EXIT_DONE;
    case LCDBUS_ERROR_VIOLATION: /* they are listed before the device closes */
        return cli->is_open ? EXIT_CHECK_FAILED
                            : cli_fail(cli, EXIT_CHECK_FAILED, "%s", lcdbus_message(cli->lcd));
    case LCDBUS_ERROR_ARGUMENT:
    case LCDBUS_ERROR_SETTING:
    case LCDBUS_ERROR_UNSUPPORTED:
    case LCDBUS_ERROR_TOO_LARGE:
    case LCDBUS_ERROR_MEMORY:
    case LCDBUS_ERROR_FILE:
        return cli_fail(cli, EXIT_BAD_INPUT, "%s", lcdbus_message(cli->lcd));
    default:
        return cli_fail(cli, EXIT_DEVICE, "%s", lcdbus_message(cli->lcd));
    }
}

static int apply_assignment(struct cli *cli, const char *assignment)
{
    const char *equals = strchr(assignment, '=');
    if (equals == NULL) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "--set takes SECTION.KEY=VALUE, such as timing.cycle_ns=200, not '%s'",
                        assignment);
    }
    char *key = strndup(assignment, (size_t)(equals - assignment));
    if (key == NULL) {
        return cli_out_of_memory(cli);
    }
    int status = cli_check(cli, lcdbus_set(cli->lcd, key, equals + 1));
    free(key);
    return status;
}

static int apply_option(struct cli *cli, const struct given_option *option)
{
    static const struct {
        const char *name;
        const char *key;
    } shorthands[] = {{"bus", "panel.bus"},
                      {"link", "link.mode"},
                      {"backlight", "panel.backlight"},
                      {"vcd", "sim.vcd"}};
    for (size_t i = 0; i < COUNT(shorthands); i++) {
        if (strcmp(option->name, shorthands[i].name) == 0 &&
            lcdbus_set(cli->lcd, shorthands[i].key, option->value) != LCDBUS_OK) {
            return cli_fail(cli, EXIT_BAD_INPUT, "--%s: %s", option->name,
                            lcdbus_message(cli->lcd));
        }
    }
    return strcmp(option->name, "set") == 0 ? apply_assignment(cli, option->value) : EXIT_DONE;
}

static const char *option_or_environment(const struct cli *cli, const char *name,
                                         const char *variable)
{
    const char *value = getenv(variable);
    return cli_option(cli, name) ? cli_option(cli, name) : value && value[0] ? value : NULL;
}

const char *cli_panel_name(const struct cli *cli)
{
    return option_or_environment(cli, "panel", "LCDBUS_PANEL");
}

const char *cli_device_name(const struct cli *cli)
{
    const char *name = option_or_environment(cli, "device", "LCDBUS_DEVICE");
    return name ? name : "sim";
}

static int load_panel(struct cli *cli)
{
    if (cli_panel_name(cli) == NULL) {
        return cli_fail(
            cli, EXIT_BAD_INPUT,
            "no panel given; add -p NAME or set LCDBUS_PANEL ('lcdbus panels' lists them)");
    }
    cli->lcd = lcdbus_new();
    if (cli->lcd == NULL) {
        return cli_out_of_memory(cli);
    }
    int status = cli_check(cli, lcdbus_load_panel(cli->lcd, cli_panel_name(cli)));
    for (size_t i = 0; i < cli->option_count && status == EXIT_DONE; i++) {
        status = apply_option(cli, &cli->options[i]);
    }
    return status;
}

int cli_panel(struct cli *cli, lcdbus **lcd)
{
    int status = cli->lcd ? EXIT_DONE : load_panel(cli);
    *lcd = cli->lcd;
    return status;
}

int cli_settings(struct cli *cli, const struct settings **settings)
{
    lcdbus *lcd;
    int status = cli_panel(cli, &lcd);
    return status ? status : cli_check(cli, device_settings(lcd, settings));
}

static int refuse_simulator_options(struct cli *cli)
{
    for (size_t i = 0; i < cli->option_count; i++) {
        const struct given_option *option = &cli->options[i];
        bool is_sim_setting =
            !strcmp(option->name, "set") && !strncasecmp(option->value, "sim.", 4);
        bool needs_simulator = is_sim_setting;
        for (size_t k = 0; k < COUNT(simulator_options); k++) {
            needs_simulator |= strcmp(option->name, simulator_options[k]) == 0;
        }
        if (needs_simulator) {
            return cli_fail(cli, EXIT_BAD_INPUT,
                            "--%s %s works only in the simulator, and the device is '%s'; leave it "
                            "out or add -d sim",
                            option->name, option->value, cli_device_name(cli));
        }
    }
    return EXIT_DONE;
}

/* Grey exists only in the eye, so that is the view for it. */
static int choose_view(struct cli *cli)
{
    const struct settings *settings;
    int status = cli_settings(cli, &settings);
    if (status != EXIT_DONE) {
        return status;
    }
    uint32_t view = settings->frames.grey > 2 ? LCDBUS_VIEW_EYE : LCDBUS_VIEW_IDEAL;
    status = cli_choice_option(cli, "view", "ideal|eye", &view);
    cli->view = (lcdbus_view)view;
    if (status == EXIT_DONE && view == LCDBUS_VIEW_EYE) {
        status = cli_check(cli, lcdbus_set(cli->lcd, "sim.eye", "yes"));
    }
    return status;
}

static int check_before_opening(struct cli *cli)
{
    cli->is_simulated = strcmp(cli_device_name(cli), "sim") == 0;
    if (!cli->is_simulated) {
        return refuse_simulator_options(cli);
    }
    int status = choose_view(cli);
    return status ? status : cli_prepare_report(cli);
}

static int open_device(struct cli *cli)
{
    int status = check_before_opening(cli);
    status = status ? status : cli_check(cli, lcdbus_open(cli->lcd, cli_device_name(cli)));
    if (status != EXIT_DONE) {
        return status;
    }
    cli->is_open = true;
    signals_direct_to(cli->lcd);
    if (cli->is_simulated) {
        cli_note(cli, "this is the simulator%s",
                 option_or_environment(cli, "device", "LCDBUS_DEVICE")
                     ? ""
                     : "; add -d ftdi to drive a board");
    }
    return EXIT_DONE;
}

int cli_open(struct cli *cli, uint32_t init_flags, lcdbus **lcd)
{
    int status = cli_panel(cli, lcd);
    if (status == EXIT_DONE && !cli->is_open) {
        status = open_device(cli);
    }
    status = status ? status : cli_check(cli, lcdbus_init(cli->lcd, init_flags));
    return status ? status : watch_start(cli);
}

static int report_violations(struct cli *cli)
{
    lcdbus_stats stats = {0};
    lcdbus_get_stats(cli->lcd, &stats, sizeof stats);
    uint64_t count = stats.violations;
    size_t printed = 0;
    for (; printed < VIOLATIONS_PRINTED && lcdbus_sim_violation(cli->lcd, printed); printed++) {
        cli_fail(cli, EXIT_CHECK_FAILED, "violation: %s", lcdbus_sim_violation(cli->lcd, printed));
    }
    if (!json_has(&cli->json, "violations")) {
        cli_json_begin_array(cli, "violations");
        for (size_t i = 0; lcdbus_sim_violation(cli->lcd, i) != NULL; i++) {
            cli_json_text(cli, NULL, lcdbus_sim_violation(cli->lcd, i));
        }
        cli_json_end(cli);
    }
    if (count == 0) {
        return EXIT_DONE;
    }
    return cli_fail(cli, EXIT_CHECK_FAILED,
                    "%" PRIu64 " violation%s of the datasheet%s; check the settings and the "
                    "commands sent",
                    count, count == 1 ? "" : "s",
                    count > printed ? ", the first of them above" : "");
}

static void describe_run(struct cli *cli, const lcdbus_stats *stats)
{
    if (!json_has(&cli->json, "panel")) {
        cli_json_text(cli, "panel", cli_panel_name(cli));
    }
    if (!json_has(&cli->json, "device")) {
        cli_json_text(cli, "device", cli_device_name(cli));
    }
    if (!json_has(&cli->json, "simulated")) {
        cli_json_bool(cli, "simulated", cli->is_simulated);
    }
    cli_json_begin_object(cli, "stats");
#define DESCRIBE(member) cli_json_integer(cli, #member, (int64_t)stats->member)
    DESCRIBE(elapsed_ns);
    DESCRIBE(frames_submitted);
    DESCRIBE(frames_presented);
    DESCRIBE(frames_dropped);
    DESCRIBE(underruns);
    DESCRIBE(bus_cycles);
    DESCRIBE(link_bytes);
    DESCRIBE(retries);
    if (cli->is_simulated) {
        DESCRIBE(violations);
        DESCRIBE(scans);
        DESCRIBE(torn_scans);
    }
    cli_json_end(cli);
}

/* An interruption drops what is queued, but the frame in flight still has to arrive. */
static int flush(struct cli *cli)
{
    lcdbus_status result = lcdbus_flush(cli->lcd);
    return cli_check(cli, result == LCDBUS_ERROR_INTERRUPTED ? lcdbus_flush(cli->lcd) : result);
}

/* Lets the last frame have its time, and the liquid crystal follow. */
static int linger(struct cli *cli)
{
    uint64_t duration_ns = watch_follows_glass(cli) ? cli->hold_ns : 0;
    if (cli->view == LCDBUS_VIEW_EYE && duration_ns < EYE_SETTLING_NS) {
        duration_ns = EYE_SETTLING_NS;
    }
    return duration_ns > 0 && !cli_interrupted(cli)
               ? cli_check(cli, lcdbus_idle(cli->lcd, duration_ns))
               : EXIT_DONE;
}

static int close_device(struct cli *cli, int status)
{
    if (status == EXIT_DONE) {
        status = flush(cli);
    } else if (status == EXIT_CHECK_FAILED) {
        lcdbus_flush(cli->lcd); /* the command's own finding stands */
    }
    lcdbus_stats stats = {0};
    lcdbus_get_stats(cli->lcd, &stats, sizeof stats);
    describe_run(cli, &stats);
    if (status <= EXIT_CHECK_FAILED) {
        status = worse_status(status, linger(cli));
    }
    bool has_picture = status <= EXIT_CHECK_FAILED;
    status = worse_status(status, watch_finish(cli, has_picture));
    if (cli->is_simulated) {
        status = worse_status(status, report_violations(cli));
    }
    if (cli->is_simulated && has_picture) {
        status = worse_status(status, report_simulated_glass(cli));
    }
    /* After a failure, closing would only report it again. */
    lcdbus_status closed = lcdbus_close(cli->lcd);
    return status == EXIT_DONE || closed == LCDBUS_ERROR_FILE
               ? worse_status(status, cli_check(cli, closed))
               : status;
}

static int refuse_unused_options(struct cli *cli, bool has_glass)
{
    for (size_t i = 0; i < COUNT(simulator_options); i++) {
        const char *name = simulator_options[i];
        bool is_served = has_glass && (!strcmp(name, "snapshot") || !strcmp(name, "expect"));
        if (cli_option(cli, name) != NULL && !is_served) {
            return cli_fail(cli, EXIT_BAD_INPUT, "--%s does not apply to '%s'; leave it out", name,
                            cli->command->name);
        }
    }
    return EXIT_DONE;
}

int cli_prepare_without_device(struct cli *cli)
{
    int status = refuse_unused_options(cli, true);
    return status ? status : cli_prepare_report(cli);
}

int session_finish(struct cli *cli, int status)
{
    if (cli->is_open) {
        status = close_device(cli, status);
    } else if (status == EXIT_DONE && !cli_interrupted(cli)) {
        status = refuse_unused_options(cli, cli->glass_was_reported);
    }
    for (size_t i = 0; i < cli->option_count; i++) {
        expectation_free(cli->options[i].expectation);
    }
    signals_direct_to(NULL);
    lcdbus_free(cli->lcd);
    return status;
}
