#include <inttypes.h>

#include "host/cli/bench/measure.h"
#include "host/cli/start/cli.h"

enum {
    DEFAULT_FRAMES = 200,
    MOST_FRAMES = 100000
};

static const char *const workloads[] = {
    [WORKLOAD_NOISE] = "noise", [WORKLOAD_STORED] = "stored",     [WORKLOAD_SPRITE] = "sprite",
    [WORKLOAD_VIDEO] = "video", [WORKLOAD_NOISE256] = "noise256", [WORKLOAD_NOISE16] = "noise16"};

static void report(struct cli *cli, const char *workload, const struct measurement *result)
{
    const double share = result->fps / result->limit.fps;
    cli_print(cli, "workload:    %s, %" PRIu64 " frames%s\n", workload, result->frames,
              result->is_simulated ? ", in simulated time" : "");
    cli_print(cli, "fps:         %.1f\n", result->fps);
    cli_print(cli, "limit:       %s, %.1f fps; %.1f%% reached\n", result->limit.name,
              result->limit.fps, 100 * share);
    cli_print(cli, "each frame:  %.1f link bytes, %.1f bus cycles\n", result->link_bytes_per_frame,
              result->bus_cycles_per_frame);
    cli_print(cli, "latency:     %.3f ms\n", result->latency_ms);
    cli_json_text(cli, "workload", workload);
    cli_json_integer(cli, "frames", (int64_t)result->frames);
    cli_json_real(cli, "fps", result->fps);
    cli_json_text(cli, "limit", result->limit.name);
    cli_json_real(cli, "limit_fps", result->limit.fps);
    cli_json_real(cli, "share", share);
    cli_json_real(cli, "link_bytes_per_frame", result->link_bytes_per_frame);
    cli_json_real(cli, "bus_cycles_per_frame", result->bus_cycles_per_frame);
    cli_json_real(cli, "latency_ms", result->latency_ms);
    if (result->is_simulated) {
        cli_print(cli, "verified:    %" PRIu64 " frames on the model\n", result->frames_verified);
        cli_json_integer(cli, "frames_verified", (int64_t)result->frames_verified);
    }
}

static int run(struct cli *cli)
{
    uint32_t workload = WORKLOAD_NOISE;
    int64_t frames = DEFAULT_FRAMES;
    lcdbus *lcd = cli_lcd(cli);
    struct measurement result;
    cli_hide_glass(cli);
    TRY_EXIT(cli_choice_option(cli, "workload", WORKLOAD_NAMES, &workload));
    TRY_EXIT(cli_integer_option(cli, "frames", 2, MOST_FRAMES, &frames));
    const struct settings *settings = cli_settings(cli);
    if (workload >= WORKLOAD_NOISE256 && settings->panel.pixels != PIXELS_RGB565) {
        return cli_fail(cli, EXIT_BAD_INPUT, "--workload %s is for colour panels; choose noise",
                        workloads[workload]);
    }
    /* Both would put other writes between the frames, or leave frames out. */
    TRY_EXIT(cli_set(cli, "frames.refresh_ms", "0"));
    TRY_EXIT(cli_set(cli, "frames.newest_wins", "no"));
    TRY_EXIT(cli_open(cli, 0));
    const lcdbus_status outcome =
        measure(lcd, (enum workload_kind)workload, (uint64_t)frames, &result);
    if (outcome != LCDBUS_OK) {
        return cli_check(cli, outcome);
    }
    report(cli, workloads[workload], &result);
    if (result.is_simulated && result.frames_verified != result.frames) {
        return cli_fail(cli, EXIT_CHECK_FAILED,
                        "only %" PRIu64 " of %" PRIu64 " frames were right on the model's glass; "
                        "check the panel's settings with `lcdbus pattern`",
                        result.frames_verified, result.frames);
    }
    return EXIT_DONE;
}

static const struct command_option options[] = {
    {"workload", "NAME",
     "noise (the default), stored, sprite or video; in colour also noise256 and noise16"},
    {"frames", "N", "how many frames to time (200)"},
    {0},
};

const struct command command_bench = {
    .name = "bench",
    .summary = "Measure the frame rate, and what limits it",
    .options = options,
    .run = run,
};
