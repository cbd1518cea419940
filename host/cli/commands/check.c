/* lcdbus check: runs the controller models on a waveform from anywhere. */
#include <errno.h>
#include <string.h>

#include "host/cli/capture/capture.h"
#include "host/cli/capture/judging.h"

static void report_wires(struct cli *cli, const struct wire_map *map)
{
    size_t column = 0;
    cli_json_begin_object(cli, "wires");
    for (enum module_wire wire = 0; wire < WIRE_COUNT; wire++) {
        char source[256];
        if (!wires_describe(map, wire, source, sizeof source)) {
            continue;
        }
        const size_t length = strlen(wire_name(wire)) + strlen(source) + 2;
        if (column == 0 || column + length > 80) {
            cli_print(cli, "%s", column == 0 ? "Wires:" : "\n      ");
            column = strlen("Wires:");
        }
        cli_print(cli, " %s=%s", wire_name(wire), source);
        cli_json_text(cli, wire_name(wire), source);
        column += length;
    }
    cli_json_end(cli);
    cli_print(cli, "\n");
}

static int map_wires(struct cli *cli, struct judging *judging, struct wire_map *map)
{
    const bool may_choose_bus = cli_option(cli, "bus") == NULL;
    const char *text = NULL;
    for (size_t index = 0; (text = cli_option_at(cli, "map", index)) != NULL; index++) {
        TRY_EXIT(cli_check(cli, wires_take(map, text)));
    }
    if (may_choose_bus && wires_look_serial(map)) {
        cli_note(cli, "the file has a clock and one data line, so the bus is taken as serial "
                      "(--bus serial)");
        TRY_EXIT(cli_set(cli, "panel.bus", "serial"));
        TRY_EXIT(judging_configure(judging, cli));
    }
    const enum module_bus bus = map->config->bus;
    TRY_EXIT(cli_check(cli, wires_complete(map, may_choose_bus)));
    if (map->config->bus != bus) {
        cli_note(cli, "the file has only D4 to D7, so the bus is taken as 4-bit (--bus 6800-4bit)");
    }
    return EXIT_DONE;
}

static void note_limits_of_capture(struct cli *cli, const struct capture *capture)
{
    for (enum module_wire wire = 0; wire < WIRE_COUNT; wire++) {
        if (capture->map.sources[wire].is_assumed) {
            cli_note(cli,
                     "found no signal for %s, so it is taken as tied to %d; --map changes that",
                     wire_name(wire), capture->map.sources[wire].tied_level);
        }
    }
    if (capture->began_in_mid_byte) {
        cli_note(
            cli,
            "the capture seems to begin between the two nibbles of a byte, so its first strobe was "
            "left out; --from picks another start, and --power-up takes every strobe");
    }
    if (capture->wave.lacks_sample_period && cli_option(cli, "sample-period") == NULL) {
        cli_note(cli,
                 "%s does not say how fast it was sampled, so its times are taken as exact; give "
                 "the rate with --sample-period",
                 capture->wave.file_name);
    }
    if (capture->wave.is_cut_short) {
        cli_note(cli, "%s is cut short; what came before was checked", capture->wave.file_name);
    }
    if (capture->ended_at_gap) {
        cli_note(cli, "the check ended at $dumpoff, at %s; use --from to check a later part",
                 module_time_text((int64_t)capture->time_ps).text);
    }
    cli_json_bool(cli, "complete", !capture->wave.is_cut_short && !capture->ended_at_gap);
}

static int give_verdict(struct cli *cli, struct judging *judging, const struct capture *capture)
{
    note_limits_of_capture(cli, capture);
    if (!player_has_transfers(capture->player, capture->time_ps)) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "%s holds no transfer to this panel; check --bus, --map and the level of "
                        "the select wires",
                        capture->wave.file_name);
    }
    const struct module_counts counts =
        module_get_counts(capture->player->module, capture->time_ps);
    const int status = judging_conclude(judging, capture->time_ps, capture->wave.file_name);
    /* With oe the model gives the answers, and the design may never have seen them. */
    if (status != EXIT_BAD_INPUT && counts.writes + counts.violations == 0 &&
        capture->map.sources[WIRE_OE].is_given) {
        return cli_fail(cli, EXIT_CHECK_FAILED,
                        "nothing was written; if the driver polls, the testbench must answer "
                        "reads, as the module lcdbus_panel does");
    }
    return status;
}

static int play(struct cli *cli, struct judging *judging, struct capture *capture)
{
    TRY_EXIT(map_wires(cli, judging, &capture->map));
    judging->config.sample_period_ps = capture->wave.sample_period_ps;
    TRY_EXIT(judging_take_times(judging, &capture->from_ps));
    report_wires(cli, &capture->map);
    judging_begin(judging);
    capture_start(capture, &judging->player);
    lcdbus_status status = LCDBUS_OK;
    while (status == LCDBUS_OK && !capture->has_ended && !cli_interrupted(cli)) {
        status = capture_step(capture);
    }
    if (status == LCDBUS_OK && capture->has_ended && judging->player.module != NULL) {
        module_finish(judging->player.module, capture->time_ps);
    }
    report_end_transfers(&judging->report);
    if (cli_interrupted(cli)) {
        return cli_fail(cli, EXIT_CHECK_FAILED, "interrupted at %s, so there is no verdict",
                        module_time_text((int64_t)capture->time_ps).text);
    }
    TRY_EXIT(cli_check(cli, status));
    return give_verdict(cli, judging, capture);
}

static int run(struct cli *cli)
{
    struct judging judging;
    TRY_EXIT(cli_prepare_without_device(cli));
    TRY_EXIT(judging_configure(&judging, cli));
    const char *path = cli_argument(cli, 0);
    const bool is_piped = strcmp(path, "-") == 0;
    FILE *stream = is_piped ? stdin : fopen(path, "rb");
    if (stream == NULL) {
        return cli_fail(cli, EXIT_BAD_INPUT, "cannot open %s: %s", path, strerror(errno));
    }
    struct capture capture;
    const lcdbus_status opened = capture_open(&capture, &judging.config, stream,
                                              is_piped ? "standard input" : path, cli_error(cli));
    const int status = opened == LCDBUS_OK ? play(cli, &judging, &capture) : cli_check(cli, opened);
    module_free(judging.player.module);
    waveform_close(&capture.wave);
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
    {"lenient", NULL, "Only note what real chips tolerate, and do not fail for it"},
    {"all", NULL, "List status reads too, every byte of pixel data and every violation"},
    {"summary", NULL, "List no transfers"},
    {NULL, NULL, NULL},
};

const struct command command_check = {
    .name = "check",
    .arguments = "CAPTURE.vcd|.csv",
    .summary = "Check a waveform against the panel's datasheet",
    .min_arguments = 1,
    .max_arguments = 1,
    .options = options,
    .needs = NEEDS_ANY_PANEL,
    .run = run,
};
