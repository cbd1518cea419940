#include "host/cli/shared/presentation.h"

#include <inttypes.h>
#include <math.h>

static int choose_sync(struct cli *cli, bool has_own_period)
{
    const struct settings *settings = cli_settings(cli);
    bool is_grey = settings->frames.grey > 2;
    bool is_asked = cli_option(cli, "sync") != NULL;
    bool is_declined = cli_option(cli, "no-sync") != NULL || has_own_period;
    if (has_own_period && !is_grey) {
        return cli_fail(cli, EXIT_BAD_INPUT, "--plane-us needs --grey 4 or --grey 8");
    }
    if (is_asked && is_declined) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "--sync cannot go with --no-sync or --plane-us; choose one");
    }
    if (is_asked || is_declined || (is_grey && settings->panel.has_fr)) {
        return cli_set(cli, "frames.sync", is_declined ? "no" : "yes");
    }
    return EXIT_DONE;
}

int presentation_configure(struct cli *cli, uint32_t usual_levels)
{
    uint32_t choice = UINT32_MAX;
    double plane_us = 0;
    TRY_EXIT(cli_choice_option(cli, "grey", "2|4|8", &choice));
    TRY_EXIT(cli_real_option(cli, "plane-us", 100, 1000000, &plane_us));
    uint32_t levels = choice == UINT32_MAX ? usual_levels : 2U << choice;
    if (levels != 0) {
        TRY_EXIT(cli_set_number(cli, "frames.grey", levels));
    }
    if (plane_us > 0) {
        TRY_EXIT(cli_set_number(cli, "frames.plane_ns", (uint64_t)llrint(plane_us * 1000)));
    }
    return choose_sync(cli, plane_us > 0);
}

int presentation_summarise(struct cli *cli, uint64_t frames, uint64_t duration_ns,
                           uint64_t last_frame_ns)
{
    cli_hold_last_frame(cli, last_frame_ns);
    cli_json_integer(cli, "frames", (int64_t)frames);
    cli_json_real(cli, "seconds", (double)duration_ns / 1e9);
    TRY_EXIT(cli_check(cli, lcdbus_flush(cli_lcd(cli))));
    const lcdbus_stats stats = cli_stats(cli);
    cli_note(cli, "frames: %" PRIu64 " shown, %" PRIu64 " late, %" PRIu64 " dropped",
             stats.frames_presented, stats.underruns, stats.frames_dropped);
    return EXIT_DONE;
}
