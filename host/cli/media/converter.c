#include "host/cli/media/converter.h"

#include <stdlib.h>

#include "host/base/error.h"
#include "host/cli/media/dither.h"
#include "host/cli/media/scaler.h"
#include "host/cli/shared/controls.h"
#include "lcdbus_tools.h"

struct converter {
    struct cli *cli;
    bool may_hint_at_invert;
    struct scaler scaler;
    struct dither dither;
    float *light;
    uint8_t *dots;
};

static int read_scaling(struct cli *cli, struct scaler *scaler)
{
    bool fills = cli_option(cli, "fill") != NULL;
    bool stretches = cli_option(cli, "stretch") != NULL;
    if ((cli_option(cli, "fit") != NULL) + fills + stretches > 1) {
        return cli_fail(cli, EXIT_BAD_INPUT, "choose one of --fit, --fill and --stretch");
    }
    scaler->scaling = fills ? SCALING_FILL : stretches ? SCALING_STRETCH : SCALING_FIT;
    uint32_t is_black = 0;
    TRY_EXIT(cli_choice_option(cli, "background", "white|black", &is_black));
    scaler->background = is_black ? 0 : 1;
    return cli_choice_option(cli, "rotate", "0|90|180|270", &scaler->quarter_turns);
}

static int read_dither(struct cli *cli, bool for_motion, struct dither *dither)
{
    bool has_threshold = cli_option(cli, "threshold") != NULL;
    uint32_t method = has_threshold ? DITHER_NONE : for_motion ? DITHER_ORDERED : DITHER_DIFFUSE;
    int64_t threshold = 128;
    TRY_EXIT(cli_choice_option(cli, "dither", "diffuse|ordered|none", &method));
    TRY_EXIT(cli_integer_option(cli, "threshold", 0, 255, &threshold));
    if (has_threshold && (method != DITHER_NONE || dither->levels > 2)) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "--threshold cannot go with dither or grey; choose one");
    }
    dither->method = (enum dither_method)method;
    dither->threshold = ((float)threshold - 0.5F) / 255;
    dither->holds_still = for_motion && method == DITHER_ORDERED;
    return EXIT_DONE;
}

static uint32_t brightness(uint32_t colour)
{
    return (colour >> 16) + 3 * (colour >> 8 & 0xff) + (colour & 0xff) / 3;
}

static bool shows_negatives(const struct settings *settings)
{
    bool has_light_dots =
        brightness(settings->panel.colour_on) > brightness(settings->panel.colour_off);
    return has_light_dots && !settings->panel.invert;
}

/* Line art and text read either way round. A picture with many mid-tones does not. */
static void hint_at_invert(struct converter *converter)
{
    uint32_t count = converter->dither.width * converter->dither.height;
    uint32_t mid_tones = 0;
    for (uint32_t i = 0; i < count; i++) {
        mid_tones += converter->light[i] > 0.02F && converter->light[i] < 0.8F;
    }
    if (mid_tones > count / 8) {
        cli_note(converter->cli,
                 "this module's dots are light, so the picture shows as a negative; "
                 "--invert --background black turns it round");
        converter->may_hint_at_invert = false;
    }
}

int converter_new(struct cli *cli, bool for_motion, struct converter **result)
{
    struct converter *converter = *result = calloc(1, sizeof *converter);
    if (converter == NULL) {
        return cli_out_of_memory(cli);
    }
    const struct settings *settings;
    TRY_EXIT(presentation_configure(cli, 0));
    TRY_EXIT(cli_settings(cli, &settings));
    if (shows_characters(settings)) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "%s is a character panel and cannot show pictures; use 'lcdbus text' or "
                        "'lcdbus demo'",
                        cli_panel_name(cli));
    }
    converter->cli = cli;
    converter->may_hint_at_invert = shows_negatives(settings) && !cli_option(cli, "invert");
    converter->scaler.width = converter->dither.width = settings->panel.width;
    converter->scaler.height = converter->dither.height = settings->panel.height;
    converter->dither.levels = settings->frames.grey;
    size_t count = (size_t)settings->panel.width * settings->panel.height;
    converter->light = calloc(count, sizeof(float));
    converter->dots = malloc(count);
    if (converter->light == NULL || converter->dots == NULL || !dither_start(&converter->dither)) {
        return cli_out_of_memory(cli);
    }
    TRY_EXIT(read_scaling(cli, &converter->scaler));
    TRY_EXIT(read_dither(cli, for_motion, &converter->dither));
    const bool is_half_turn = converter->scaler.quarter_turns == 2; /* the controller makes it */
    converter->scaler.quarter_turns = is_half_turn ? 0 : converter->scaler.quarter_turns;
    return controls_orient(cli, is_half_turn);
}

void converter_free(struct converter *converter)
{
    if (converter != NULL) {
        scaler_free(&converter->scaler);
        dither_free(&converter->dither);
        free(converter->light);
        free(converter->dots);
        free(converter);
    }
}

int converter_convert(struct converter *converter, const struct picture *picture, const char *name)
{
    if (!scaler_run(&converter->scaler, picture, converter->light)) {
        return cli_fail(converter->cli, EXIT_BAD_INPUT,
                        "%s: cannot scale this %dx%d picture; convert it to a smaller PNG", name,
                        picture->frame->width, picture->frame->height);
    }
    if (converter->may_hint_at_invert) {
        hint_at_invert(converter);
    }
    dither_run(&converter->dither, converter->light, converter->dots);
    return EXIT_DONE;
}

int converter_submit(struct converter *converter, lcdbus *lcd)
{
    size_t size = (size_t)converter->dither.width * converter->dither.height;
    return cli_check(converter->cli, lcdbus_submit(lcd, LCDBUS_GREY, converter->dots, size));
}
