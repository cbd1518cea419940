/* Opens the device, and at the end of the run flushes it, reports on it and closes it. */
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "host/base/units.h"
#include "host/cli/capture/report.h"
#include "host/cli/start/state.h"
#include "lcdbus_plugin.h"

#define SIMULATOR_OPTIONS "snapshot|expect|record|vcd|view"

enum {
    VIOLATIONS_PRINTED = 10,
    EYE_SETTLING_NS = 1000000000
};

static int refuse_simulator_options(struct cli *cli)
{
    for (size_t i = 0; i < cli->option_count; i++) {
        const struct given_option *option = &cli->options[i];
        if (is_among(SIMULATOR_OPTIONS, option->name) ||
            (!strcmp(option->name, "set") && !strncasecmp(option->value, "sim.", 4))) {
            return cli_fail(cli, EXIT_BAD_INPUT,
                            "--%s %s works only in the simulator, and the device is '%s'; leave it "
                            "out or add -d sim",
                            option->name, option->value, cli->device_name);
        }
    }
    return EXIT_DONE;
}

/* Grey exists only in the eye, so that is the view for it. */
static int choose_view(struct cli *cli)
{
    uint32_t view = cli->settings->frames.grey > 2 ? LCDBUS_VIEW_EYE : LCDBUS_VIEW_IDEAL;
    TRY_EXIT(cli_choice_option(cli, "view", "ideal|eye", &view));
    /* Colour glass is fast enough for the eye to see what the controller drives. */
    cli->view =
        cli->settings->panel.pixels == PIXELS_RGB565 ? LCDBUS_VIEW_IDEAL : (lcdbus_view)view;
    return cli->view == LCDBUS_VIEW_EYE ? cli_set(cli, "sim.eye", "yes") : EXIT_DONE;
}

static int open_device(struct cli *cli)
{
    const char *named = option_or_environment(cli, "device", "LCDBUS_DEVICE");
    cli->device_name = named ? named : "sim";
    cli->is_simulated = strcasecmp(cli->device_name, "sim") == 0;
    TRY_EXIT(cli->is_simulated ? choose_view(cli) : refuse_simulator_options(cli));
    TRY_EXIT(cli->is_simulated ? glass_files_prepare(cli) : EXIT_DONE);
    TRY_EXIT(cli_check(cli, lcdbus_open(cli->lcd, cli->device_name)));
    cli->is_open = true;
    signals_direct_to(cli->lcd);
    if (cli->is_simulated) {
        cli_note(cli, "this is the simulator%s", named ? "" : "; add -d ftdi to drive a board");
    }
    return EXIT_DONE;
}

int cli_open(struct cli *cli, uint32_t init_flags)
{
    if (cli->is_open) {
        return EXIT_DONE;
    }
    const char *reconnect = cli_option(cli, "reconnect");
    int64_t reconnect_seconds = reconnect != NULL ? USUAL_RECONNECT_SECONDS : 0;
    if (reconnect != NULL && reconnect[0] != '\0') {
        TRY_EXIT(cli_integer_option(cli, "reconnect", 1, INT32_MAX, &reconnect_seconds));
    }
    init_flags |= cli_option(cli, "keep") ? LCDBUS_INIT_KEEP : 0;
    TRY_EXIT(open_device(cli));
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
    report_findings(cli, probe.module, true);
    cli_json_begin_array(cli, "violations");
    for (size_t i = 0; lcdbus_sim_violation(cli->lcd, i) != NULL; i++) {
        cli_json_text(cli, NULL, lcdbus_sim_violation(cli->lcd, i));
    }
    cli_json_end(cli);
    if (count == 0) {
        return EXIT_DONE;
    }
    return cli_fail(cli, EXIT_CHECK_FAILED,
                    "%" PRIu64 " violation%s of the datasheet; check the settings and the "
                    "commands sent",
                    count, count == 1 ? "" : "s");
}

static void describe_run(struct cli *cli)
{
    const lcdbus_stats stats = cli_stats(cli);
    cli_json_text(cli, "panel", cli_panel_name(cli));
    cli_json_text(cli, "device", cli->device_name);
    cli_json_bool(cli, "simulated", cli->is_simulated);
    cli_json_begin_object(cli, "stats");
#define DESCRIBE(member) cli_json_integer(cli, #member, (int64_t)stats.member)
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

int device_close(struct cli *cli, int status)
{
    if (status == EXIT_DONE) {
        status = flush(cli);
    } else if (status == EXIT_CHECK_FAILED) {
        lcdbus_flush(cli->lcd); /* the command's own finding stands */
    }
    cli->reconnect_seconds = 0;
    describe_run(cli);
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
    signals_direct_to(NULL);
    return status == EXIT_DONE || closed == LCDBUS_ERROR_FILE
               ? worse_status(status, cli_check(cli, closed))
               : status;
}

static int refuse_options(struct cli *cli, const char *names)
{
    for (size_t i = 0; i < cli->option_count; i++) {
        if (is_among(names, cli->options[i].name)) {
            return cli_fail(cli, EXIT_BAD_INPUT, "--%s does not apply to '%s'; leave it out",
                            cli->options[i].name, cli->command->name);
        }
    }
    return EXIT_DONE;
}

int cli_prepare_without_device(struct cli *cli)
{
    TRY_EXIT(refuse_options(cli, cli->records_without_device ? "vcd|view" : "record|vcd|view"));
    return glass_files_prepare(cli);
}

int device_refuse_unused_options(struct cli *cli)
{
    return cli->serves_glass_files || cli_interrupted(cli) ? EXIT_DONE
                                                           : refuse_options(cli, SIMULATOR_OPTIONS);
}
