/* Opens the device, and at the end of the run flushes it, reports on it and closes it. */
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "host/base/units.h"
#include "host/cli/capture/report.h"
#include "host/cli/start/state.h"
#include "lcdbus_plugin.h"
#include "lcdbus_settings.h"

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

enum {
    VIOLATIONS_PRINTED = 10,
    EYE_SETTLING_NS = 1000000000
};

static const char *const simulator_options[] = {"snapshot", "expect", "record", "vcd", "view"};

static int refuse_simulator_options(struct cli *cli)
{
    for (size_t i = 0; i < cli->option_count; i++) {
        const struct given_option *option = &cli->options[i];
        bool needs_simulator =
            !strcmp(option->name, "set") && !strncasecmp(option->value, "sim.", 4);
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
    const struct settings *settings = cli_settings(cli);
    uint32_t view = settings->frames.grey > 2 ? LCDBUS_VIEW_EYE : LCDBUS_VIEW_IDEAL;
    TRY_EXIT(cli_choice_option(cli, "view", "ideal|eye", &view));
    /* Colour glass is fast enough for the eye to see what the controller drives. */
    cli->view = settings->panel.pixels == PIXELS_RGB565 ? LCDBUS_VIEW_IDEAL : (lcdbus_view)view;
    return cli->view == LCDBUS_VIEW_EYE ? cli_set(cli, "sim.eye", "yes") : EXIT_DONE;
}

static int open_device(struct cli *cli)
{
    cli->is_simulated = strcmp(cli_device_name(cli), "sim") == 0;
    TRY_EXIT(cli->is_simulated ? choose_view(cli) : refuse_simulator_options(cli));
    TRY_EXIT(cli->is_simulated ? cli_prepare_report(cli) : EXIT_DONE);
    TRY_EXIT(cli_check(cli, lcdbus_open(cli->lcd, cli_device_name(cli))));
    cli->is_open = true;
    signals_direct_to(cli->lcd);
    if (cli->is_simulated) {
        cli_note(cli, "this is the simulator%s",
                 device_is_named(cli) ? "" : "; add -d ftdi to drive a board");
    }
    return EXIT_DONE;
}

static int read_reconnect_option(struct cli *cli, int64_t *seconds)
{
    const char *value = cli_option(cli, "reconnect");
    *seconds = value != NULL ? USUAL_RECONNECT_SECONDS : 0;
    return value != NULL && value[0] != '\0'
               ? cli_integer_option(cli, "reconnect", 1, INT32_MAX, seconds)
               : EXIT_DONE;
}

int cli_open(struct cli *cli, uint32_t init_flags)
{
    int64_t reconnect_seconds = 0;
    TRY_EXIT(read_reconnect_option(cli, &reconnect_seconds));
    if (!cli->is_open) {
        TRY_EXIT(open_device(cli));
    }
    TRY_EXIT(cli_check(cli, lcdbus_init(cli->lcd, init_flags)));
    cli->reconnect_seconds = reconnect_seconds;
    return watch_start(cli);
}

static int report_violations(struct cli *cli)
{
    const uint64_t count = cli_stats(cli).violations;
    struct sim_probe probe;
    TRY_EXIT(cli_check(cli, sim_probe(cli->lcd, &probe)));
    /* The wiring's come first, and those from before a loss of power. */
    const uint64_t others =
        count - module_get_counts(probe.module, probe.module_time_ps).violations;
    for (size_t i = 0; i < others && i < VIOLATIONS_PRINTED; i++) {
        cli_fail(cli, EXIT_CHECK_FAILED, "violation: %s", lcdbus_sim_violation(cli->lcd, i));
    }
    if (!json_has(&cli->json, "findings")) {
        report_findings(cli, probe.module, true);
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
                    "%" PRIu64 " violation%s of the datasheet; check the settings and the "
                    "commands sent",
                    count, count == 1 ? "" : "s");
}

static void describe_run(struct cli *cli, const lcdbus_stats *stats)
{
    cli_json_text(cli, "panel", cli_panel_name(cli));
    cli_json_text(cli, "device", cli_device_name(cli));
    cli_json_bool(cli, "simulated", cli->is_simulated);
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
    const uint64_t duration_ns = most(watch_follows_glass(cli) ? cli->hold_ns : 0,
                                      cli->view == LCDBUS_VIEW_EYE ? EYE_SETTLING_NS : 0);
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
    cli->reconnect_seconds = 0;
    const lcdbus_stats stats = cli_stats(cli);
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
        status = worse_status(status, glass_files_serve(cli));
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
        is_served |= cli->records_without_device && strcmp(name, "record") == 0;
        if (cli_option(cli, name) != NULL && !is_served) {
            return cli_fail(cli, EXIT_BAD_INPUT, "--%s does not apply to '%s'; leave it out", name,
                            cli->command->name);
        }
    }
    return EXIT_DONE;
}

int cli_prepare_without_device(struct cli *cli)
{
    TRY_EXIT(refuse_unused_options(cli, true));
    return cli_prepare_report(cli);
}

int device_finish(struct cli *cli, int status)
{
    if (cli->is_open) {
        status = close_device(cli, status);
    } else if (status == EXIT_DONE && !cli_interrupted(cli) && !cli_option(cli, "help") &&
               !cli_option(cli, "version")) {
        status = refuse_unused_options(cli, cli->glass_was_reported);
    }
    glass_files_free(cli);
    signals_direct_to(NULL);
    lcdbus_free(cli->lcd);
    return status;
}
