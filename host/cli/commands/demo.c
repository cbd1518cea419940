/* lcdbus demo: chooses one of demos/ and runs it. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "host/cli/demos/demos.h"
#include "host/cli/shared/presentation.h"
#include "lcdbus_tools.h"

#define DEMO_NAMES "solid|plasma|starfield|scroller|grey|valley|bars|digits"

struct demo {
    const char *name;
    demo_step *step;
    bool is_for_characters;
    uint32_t min_width;
    uint32_t min_height;
    uint32_t usual_levels;
    double usual_fps;
    const uint32_t *ramp;
};

static const uint32_t ink[RAMP_STOPS] = {0xFFF1D0, 0xFF9E3D, 0xC4286A, 0x1B1145};
static const uint32_t dusk[RAMP_STOPS] = {0x070B24, 0x53267A, 0xF0625A, 0xFFF0B8};
static const uint32_t lagoon[RAMP_STOPS] = {0x060A2E, 0x0F62C4, 0x22D8B0, 0xFFF59A};

/* The first of each kind is the default. The controllers scroll through all of their 64 rows. */
static const struct demo demos[] = {
    {"solid", demo_solid, false, 1, 1, 0, 50, ink},
    {"plasma", demo_plasma, false, 1, 1, 0, 50, lagoon},
    {"starfield", demo_starfield, false, 1, 1, 0, 50, lagoon},
    {"scroller", demo_scroller, false, 1, 64, 0, 25, lagoon},
    {"grey", demo_grey, false, 2, 2, 4, 10, ink},
    {"valley", demo_valley, false, 1, 1, 0, 100, dusk},
    {"bars", demo_bars, true, 8, 1, 0, 25, NULL},
    {"digits", demo_digits, true, 15, 2, 0, 25, NULL},
    {"scroller", demo_marquee, true, 1, 1, 0, 5, NULL},
    {0},
};

static const struct demo *choose(struct cli *cli, const struct settings *settings)
{
    const char *name = cli_argument(cli, 0);
    char choices[sizeof DEMO_NAMES * 2] = "";
    for (const struct demo *demo = demos; demo->name != NULL; demo++) {
        if (demo->is_for_characters != shows_characters(settings) ||
            settings->panel.width < demo->min_width || settings->panel.height < demo->min_height) {
            continue;
        }
        if (name == NULL || strcmp(name, demo->name) == 0) {
            return demo;
        }
        size_t used = strlen(choices);
        snprintf(choices + used, sizeof choices - used, "%s%s", used ? ", " : "", demo->name);
    }
    cli_fail(cli, EXIT_BAD_INPUT, "no demo '%s' for %s; choose from: %s", name ? name : "",
             cli_panel_name(cli), choices);
    return NULL;
}

static int perform(struct cli *cli, const struct demo *demo, struct stage *stage, double fps,
                   int64_t frames)
{
    if (frames == 0 && !cli_has_audience(cli)) {
        cli_note(cli, "playing %d s, as there is no live view; --frames N changes that",
                 LOOP_SECONDS);
        frames = llround(ceil(LOOP_SECONDS * fps));
    }
    const uint64_t frame_ns = (uint64_t)(1e9 / fps);
    while (!cli_interrupted(cli) && (frames == 0 || stage->frame < (uint64_t)frames)) {
        uint64_t stay_ns = frame_ns;
        if (!cli_drop_frame(cli, &stay_ns) || stage->frame + 1 == (uint64_t)frames) {
            TRY_EXIT(cli_check(cli, lcdbus_set_frame_rate(
                                        stage->lcd, fps * ((double)frame_ns / (double)stay_ns))));
            demo->step(stage);
            TRY_EXIT(cli_check(cli, stage_submit(stage)));
        }
        stage->seconds = (double)++stage->frame / fps;
        cli_progress(cli, (uint64_t)frames);
    }
    return presentation_summarise(cli, stage->frame, (uint64_t)(stage->seconds * 1e9), frame_ns);
}

static int run(struct cli *cli)
{
    const struct settings *settings = cli_settings(cli);
    const struct demo *demo = choose(cli, settings);
    if (demo == NULL) {
        return EXIT_BAD_INPUT;
    }
    cli_json_text(cli, "demo", demo->name);
    const bool has_colour = settings->panel.pixels == PIXELS_RGB565;
    /* In colour, what the link carries when every pixel changes. */
    double fps = fmin(demo->usual_fps, !has_colour                       ? MAX_FPS
                                       : settings->link.mode == LINK_SPI ? 60
                                                                         : 25);
    int64_t frames = 0;
    TRY_EXIT(cli_real_option(cli, "fps", MIN_FPS, MAX_FPS, &fps));
    TRY_EXIT(cli_integer_option(cli, "frames", 1, MAX_FRAMES, &frames));
    const bool has_own_greys = settings->panel.pixels == PIXELS_GREY4 || has_colour;
    TRY_EXIT(presentation_configure(cli, has_own_greys ? 0 : demo->usual_levels));
    struct stage stage = {
        .lcd = cli_lcd(cli),
        .width = (int)settings->panel.width,
        .height = (int)settings->panel.height,
        .has_characters = demo->is_for_characters,
        .levels = has_own_greys ? OWN_LEVELS : (int)settings->frames.grey,
        .light_is_on = settings->panel.light_is_on,
        .ramp = has_colour ? demo->ramp : NULL,
        .dots = cli_allocate(cli, settings->panel.width * settings->panel.height + SPARE_BYTES)};
    if (stage.dots == NULL) {
        return cli_out_of_memory(cli);
    }
    TRY_EXIT(cli_open(cli, 0));
    return perform(cli, demo, &stage, fps, frames);
}

static const struct command_option options[] = {
    {"fps", "RATE", "Frames a second (default: the demo's own)"},
    {"frames", "N", "End after this many frames (default: at Ctrl-C)"},
    {RECONNECT_OPTION},
    PRESENTATION_OPTIONS,
    {NULL, NULL, NULL}};

const struct command command_demo = {
    .name = "demo",
    .arguments = "[" DEMO_NAMES "]",
    .summary = "Play an animation that is computed live",
    .max_arguments = 1,
    .options = options,
    .run = run,
};
