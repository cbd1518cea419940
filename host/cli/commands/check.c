/* lcdbus check: runs the controller models on a waveform from anywhere. */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "host/cli/capture/report.h"
#include "host/lib/config/settings.h"

enum {
    TEXT_BYTES = 1024
};

struct check {
    struct cli *cli;
    struct vcd vcd;
    struct capture capture;
    struct report report;
    struct error error;
};

/* Leaves *time_ps alone if the option is absent. */
static int time_option(struct cli *cli, const char *name, bool allows_rate, uint64_t *time_ps)
{
    const char *text = cli_option(cli, name);
    double value_ps = 0;
    if (text == NULL) {
        return EXIT_DONE;
    }
    if (!vcd_parse_time(text, allows_rate, &value_ps)) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "--%s needs a time with its unit, such as %s, not \"%s\"", name,
                        allows_rate ? "10ns or 24MHz" : "1.5ms", text);
    }
    *time_ps = (uint64_t)(value_ps + 0.999);
    return EXIT_DONE;
}

/* Returns the first name that is no rule's, or NULL. */
static const char *waive_rules(struct cli *cli, struct module *module)
{
    const char *name = NULL;
    for (size_t index = 0; (name = cli_option_at(cli, "ignore", index)) != NULL; index++) {
        if (!module_waive_rule(module, name)) {
            break;
        }
    }
    return name;
}

static void prepare(struct module *module, void *context)
{
    struct check *check = context;
    waive_rules(check->cli, module);
    report_listen(&check->report, module);
}

/* Builds a model once, so that a bad setting or rule name is refused before anything is printed. */
static int try_model(struct check *check)
{
    const struct module_pins pins = {.cs = 0};
    struct error *error = &check->error;
    struct module *module =
        module_new(&check->capture.config, &pins, error->message, sizeof error->message);
    if (module == NULL) {
        return cli_fail(check->cli, EXIT_BAD_INPUT, "%s", error->message);
    }
    const char *unknown = waive_rules(check->cli, module);
    struct module_rule rule;
    for (size_t index = 0; module_get_rule(module, index, &rule); index++) {
        error_format(error, "%s%s%s", index ? error->message : "", index ? ", " : "", rule.name);
    }
    module_free(module);
    return unknown == NULL ? EXIT_DONE
                           : cli_fail(check->cli, EXIT_BAD_INPUT,
                                      "--ignore: there is no rule \"%s\"; the rules are: %s",
                                      unknown, error->message);
}

static lcdbus_status map_wires(struct check *check)
{
    struct capture *capture = &check->capture;
    const char *text = NULL;
    for (size_t index = 0; (text = cli_option_at(check->cli, "map", index)) != NULL; index++) {
        TRY(wires_take(&capture->map, &check->vcd, &capture->config, text));
    }
    return wires_complete(&capture->map, &check->vcd, &capture->config);
}

static void note_limits_of_capture(struct check *check)
{
    struct cli *cli = check->cli;
    const struct capture *capture = &check->capture;
    for (enum wire wire = 0; wire < WIRE_COUNT; wire++) {
        if (capture->map.sources[wire].is_assumed) {
            cli_note(cli,
                     "found no signal for %s, so it is taken as tied to %d; --map changes that",
                     wire_name(wire), capture->map.sources[wire].tied_level);
        }
    }
    if (check->vcd.is_cut_short) {
        cli_note(cli, "%s is cut short; what came before was checked", check->vcd.file_name);
    }
    if (capture->ended_at_gap) {
        cli_note(cli, "the check ended at $dumpoff, at %s; use --from to check a later part",
                 module_time_text((int64_t)capture->time_ps).text);
    }
    cli_json_bool(cli, "complete", !check->vcd.is_cut_short && !capture->ended_at_gap);
}

static void advise(struct check *check)
{
    const struct module_config *config = &check->capture.config;
    bool has_doubts = false;
    struct module_rule rule;
    for (size_t index = 0; module_get_rule(check->capture.module, index, &rule); index++) {
        has_doubts = has_doubts || rule.doubts > 0;
        if (rule.violations > 0 && strcmp(rule.name, "busy time") == 0) {
            cli_note(check->cli,
                     "the busy time varies from part to part; if you know yours, give "
                     "it with --set %s",
                     check->report.is_character ? "sim.oscillator_hz=HZ" : "sim.busy_ns=NS");
        }
        if (rule.violations > 0 && strcmp(rule.name, "WR with RD") == 0) {
            cli_note(check->cli, "the bus is taken as 8080; if it has E and R/W, add --bus 6800");
        }
    }
    if (has_doubts) {
        cli_note(check->cli, "an unsure time is within %s of its limit; sample faster to settle it",
                 module_time_text((int64_t)config->sample_period_ps).text);
    }
}

static int report_glass(struct check *check)
{
    struct module *module = check->capture.module;
    struct glass glass = {.text = NULL};
    char text[TEXT_BYTES];
    module_glass_size(module, &glass.width, &glass.height);
    uint8_t *dots = malloc((size_t)glass.width * glass.height);
    if (dots == NULL) {
        return cli_out_of_memory(check->cli);
    }
    module_ideal_glass(module, check->capture.time_ps, dots);
    glass.dots = dots;
    glass.text = module_text(module, check->capture.time_ps, text, sizeof text) ? text : NULL;
    const int status = cli_report_glass(check->cli, &glass);
    free(dots);
    return status;
}

static int give_verdict(struct check *check)
{
    const struct capture *capture = &check->capture;
    struct module_counts counts = {.writes = 0};
    if (capture->module != NULL) {
        counts = module_get_counts(capture->module, capture->time_ps);
    }
    note_limits_of_capture(check);
    if (counts.writes + counts.reads + counts.violations == 0) {
        return cli_fail(check->cli, EXIT_BAD_INPUT,
                        "%s holds no transfer to this panel; check --bus, --map and the level of "
                        "the select wires",
                        check->vcd.file_name);
    }
    report_results(&check->report, capture);
    advise(check);
    if (counts.violations > 0) {
        cli_fail(check->cli, EXIT_CHECK_FAILED, "%s has %" PRIu64 " violation%s; the first is %s",
                 check->vcd.file_name, counts.violations, counts.violations == 1 ? "" : "s",
                 module_violation(capture->module, 0));
    }
    const int status = report_glass(check);
    return status == EXIT_DONE && counts.violations > 0 ? EXIT_CHECK_FAILED : status;
}

static int play(struct check *check)
{
    struct capture *capture = &check->capture;
    capture_start(capture);
    report_begin(&check->report, capture);
    lcdbus_status status = LCDBUS_OK;
    while (status == LCDBUS_OK && !capture->has_ended && !cli_interrupted(check->cli)) {
        status = capture_step(capture);
    }
    report_end_transfers(&check->report);
    if (cli_interrupted(check->cli)) {
        return cli_fail(check->cli, EXIT_CHECK_FAILED, "interrupted at %s, so there is no verdict",
                        module_time_text((int64_t)capture->time_ps).text);
    }
    return status == LCDBUS_OK ? give_verdict(check)
                               : cli_fail(check->cli, EXIT_BAD_INPUT, "%s", check->error.message);
}

static int check_stream(struct check *check, FILE *stream, const char *name)
{
    struct module_config *config = &check->capture.config;
    if (vcd_open(&check->vcd, stream, name, &check->error) != LCDBUS_OK ||
        map_wires(check) != LCDBUS_OK) {
        return cli_fail(check->cli, EXIT_BAD_INPUT, "%s", check->error.message);
    }
    config->sample_period_ps = check->vcd.sample_period_ps;
    int status = time_option(check->cli, "sample-period", true, &config->sample_period_ps);
    status = status ? status : time_option(check->cli, "from", false, &check->capture.from_ps);
    status = status ? status : try_model(check);
    return status ? status : play(check);
}

static int configure(struct check *check)
{
    struct cli *cli = check->cli;
    const struct settings *settings = NULL;
    int status = cli_settings(cli, &settings);
    status = status ? status : cli_prepare_without_device(cli);
    if (status != EXIT_DONE) {
        return status;
    }
    struct module_config *config = &check->capture.config;
    sim_module_config(settings, config);
    config->tracks_eye = false;
    config->starts_running = cli_option(cli, "power-up") == NULL;
    check->report.is_character = settings->panel.controller == CONTROLLER_HD44780;
    check->report.detail = cli_option(cli, "summary") != NULL ? REPORT_SUMMARY
                           : cli_option(cli, "all") != NULL   ? REPORT_ALL
                                                              : REPORT_RUNS;
    return EXIT_DONE;
}

static int run(struct cli *cli)
{
    struct check check = {.cli = cli, .report = {.cli = cli}};
    check.capture = (struct capture){.vcd = &check.vcd, .prepare = prepare, .context = &check};
    int status = configure(&check);
    if (status != EXIT_DONE) {
        return status;
    }
    const char *path = cli_argument(cli, 0);
    const bool is_piped = strcmp(path, "-") == 0;
    FILE *stream = is_piped ? stdin : fopen(path, "rb");
    if (stream == NULL) {
        return cli_fail(cli, EXIT_BAD_INPUT, "cannot open %s: %s", path, strerror(errno));
    }
    status = check_stream(&check, stream, is_piped ? "standard input" : path);
    module_free(check.capture.module);
    vcd_close(&check.vcd);
    if (!is_piped) {
        fclose(stream);
    }
    return status;
}

static const struct command_option options[] = {
    {"map", "WIRE=SIGNAL,...", "A wire's signal, or 0 or 1 if it is tied; may be repeated"},
    {"sample-period", "TIME|RATE", "Of a logic analyser, as 10ns or 24MHz (default: the file's)"},
    {"power-up", NULL, "Time 0 is when the panel got power, so judge its start-up too"},
    {"from", "TIME", "Leave out what comes before this time"},
    {"ignore", "RULE", "Do not judge this rule; may be repeated"},
    {"all", NULL, "List status reads too, and every byte of pixel data"},
    {"summary", NULL, "List no transfers"},
    {NULL, NULL, NULL},
};

const struct command command_check = {
    .name = "check",
    .arguments = "CAPTURE.vcd",
    .summary = "Check a waveform against the panel's datasheet",
    .min_arguments = 1,
    .max_arguments = 1,
    .options = options,
    .run = run,
};
