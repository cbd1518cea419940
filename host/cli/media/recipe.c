#include "host/cli/media/recipe.h"

#include <stdlib.h>
#include <string.h>

#include "host/cli/shared/controls.h"
#include "lcdbus_tools.h"

#define LINK_SHARE 0.95 /* the rest is framing and commands */

enum {
    MAX_FACTOR = 1000,
    MAX_OFFSET_DOTS = 1000000,
    TRUE_GREYS = 16
};

static bool read_offset(const char **text, char ending, int32_t *offset)
{
    char *end;
    const long number = strtol(*text, &end, 10);
    const bool is_good =
        end != *text && *end == ending && number >= -MAX_OFFSET_DOTS && number <= MAX_OFFSET_DOTS;
    *offset = (int32_t)number;
    *text = end + 1;
    return is_good;
}

static int read_placing(struct cli *cli, struct scaler *scaler)
{
    static const char *const names[] = {[SCALING_FIT] = "fit",
                                        [SCALING_FILL] = "fill",
                                        [SCALING_STRETCH] = "stretch",
                                        [SCALING_BY_FACTOR] = "scale"};
    for (enum scaling each = SCALING_FIT; each <= SCALING_BY_FACTOR; each++) {
        if (cli_option(cli, names[each]) != NULL && scaler->scaling != SCALING_USUAL) {
            return cli_fail(cli, EXIT_BAD_INPUT,
                            "choose one of --fit, --fill, --stretch and --scale");
        }
        scaler->scaling = cli_option(cli, names[each]) ? each : scaler->scaling;
    }
    int64_t factor = 1;
    TRY_EXIT(cli_integer_option(cli, "scale", 1, MAX_FACTOR, &factor));
    scaler->factor = (uint32_t)factor;
    const char *position = cli_option(cli, "at");
    scaler->has_position = position != NULL;
    if (position != NULL && !(read_offset(&position, ',', &scaler->left) &&
                              read_offset(&position, '\0', &scaler->top))) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "--at %s is not a position; give two whole numbers, such as 10,4",
                        cli_option(cli, "at"));
    }
    return cli_choice_option(cli, "rotate", "0|90|180|270", &scaler->quarter_turns);
}

static uint32_t brightness(uint32_t colour)
{
    return (colour >> 16) + 3 * (colour >> 8 & 0xff) + (colour & 0xff) / 3;
}

static int read_polarity(struct cli *cli, const struct settings *settings, struct recipe *recipe)
{
    const bool makes_light = settings->panel.light_is_on || recipe->is_in_colour;
    const bool is_positive = cli_option(cli, "positive") != NULL;
    const bool has_light_dots = makes_light || brightness(settings->panel.colour_on) >
                                                   brightness(settings->panel.colour_off);
    const bool on_looks_light = has_light_dots != settings->panel.invert;
    const bool is_light_on = recipe->is_in_colour || (is_positive ? on_looks_light : makes_light);
    recipe->dither.is_light_on = is_light_on;
    recipe->turns_bitmaps = is_light_on && !is_positive;
    recipe->advice.shows_negatives =
        has_light_dots && on_looks_light && !is_light_on && !cli_option(cli, "invert");
    uint32_t is_black = is_light_on;
    TRY_EXIT(cli_choice_option(cli, "background", "white|black", &is_black));
    recipe->scaler.background = is_black ? 0 : UINT8_MAX;
    return EXIT_DONE;
}

static int read_dither(struct cli *cli, bool for_motion, struct recipe *recipe)
{
    struct dither *dither = &recipe->dither;
    bool has_threshold = cli_option(cli, "threshold") != NULL;
    uint32_t method = has_threshold ? DITHER_NONE : for_motion ? DITHER_ORDERED : DITHER_DIFFUSE;
    int64_t threshold = 128;
    TRY_EXIT(cli_choice_option(cli, "dither", "diffuse|ordered|none", &method));
    TRY_EXIT(cli_integer_option(cli, "threshold", 0, 255, &threshold));
    if (has_threshold && (dither->is_coded || recipe->is_in_colour)) {
        dither->levels = 2;
        dither->is_coded = recipe->is_in_colour = false;
    }
    if (has_threshold && (method != DITHER_NONE || dither->levels > 2)) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "--threshold cannot go with dither or grey; choose one");
    }
    dither->method = recipe->colour.method = (enum dither_method)method;
    dither->threshold = ((float)threshold - 0.5F) / 255;
    dither->holds_still = for_motion && method == DITHER_ORDERED;
    recipe->colour.chooses_method = cli_option(cli, "dither") == NULL;
    const bool has_two_levels = dither->levels == 2 && !recipe->is_in_colour;
    recipe->keeps_art_tones =
        !has_two_levels || has_threshold || (cli_option(cli, "dither") && method != DITHER_NONE);
    recipe->advice.hides_dark_tones =
        has_two_levels && method != DITHER_NONE && !cli_option(cli, "auto-levels");
    return EXIT_DONE;
}

static int read_tone(struct cli *cli, struct recipe *recipe)
{
    double gamma = 0;
    TRY_EXIT(cli_real_option(cli, "gamma", 0.1, 10, &gamma));
    /* Few dots are lit at sRGB's middle, too few to draw with, so dither needs a lighter picture.
     */
    const bool is_linear = !recipe->is_in_colour && !recipe->dither.is_coded;
    recipe->tone =
        (struct tone){.gamma = (float)gamma,
                      .is_automatic = cli_option(cli, "auto-levels") != NULL,
                      .wanted_mean = is_linear && !cli_option(cli, "threshold") ? 0.66F : 0.45F};
    return EXIT_DONE;
}

static int read_colours(struct cli *cli, const struct settings *settings, struct recipe *recipe)
{
    const char *choice = cli_option(cli, "colours");
    if (choice != NULL && !recipe->is_in_colour) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "--colours needs a colour panel, and cannot go with --threshold");
    }
    recipe->follows_link_rate = choice == NULL || strcmp(choice, "auto") == 0;
    if (recipe->follows_link_rate && cli_option(cli, "store") == NULL) {
        const bool is_spi = settings->link.mode == LINK_SPI;
        const uint32_t spi_hz = SPI_FASTEST_HZ / spi_divisor(settings->link.spi_hz);
        recipe->colour.link_bytes_per_second =
            LINK_SHARE * (is_spi ? spi_hz / 8.0 : settings->link.baud / 10.0);
    }
    if (recipe->follows_link_rate || strcmp(choice, "full") == 0) {
        return EXIT_DONE;
    }
    char *end;
    const unsigned long count = strtoul(choice, &end, 10);
    if (*end != '\0' || count < 2 || count > PALETTE_COLOURS) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "--colours %s is no choice; give auto, full, or 2 to %d", choice,
                        PALETTE_COLOURS);
    }
    recipe->colour.most_colours = (uint32_t)count;
    return EXIT_DONE;
}

int recipe_read(struct cli *cli, bool for_motion, struct recipe *recipe)
{
    const struct settings *settings = cli_settings(cli);
    TRY_EXIT(presentation_configure(cli, 0));
    if (shows_characters(settings)) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "%s is a character panel and cannot show pictures; use 'lcdbus text' or "
                        "'lcdbus demo'",
                        cli_panel_name(cli));
    }
    struct scaler *scaler = &recipe->scaler;
    recipe->advice.cli = cli;
    recipe->is_in_colour = settings->panel.pixels == PIXELS_RGB565;
    scaler->width = recipe->dither.width = settings->panel.width;
    scaler->height = recipe->dither.height = settings->panel.height;
    recipe->dither.is_coded = settings->panel.pixels == PIXELS_GREY4;
    recipe->dither.levels = recipe->dither.is_coded ? TRUE_GREYS : settings->frames.grey;
    TRY_EXIT(read_placing(cli, scaler));
    TRY_EXIT(read_polarity(cli, settings, recipe));
    TRY_EXIT(read_dither(cli, for_motion, recipe));
    TRY_EXIT(read_tone(cli, recipe));
    TRY_EXIT(read_colours(cli, settings, recipe));
    scaler->is_quick = recipe->is_in_colour && for_motion;
    /* The controller makes a half turn, unless that would move the position. */
    const bool is_half_turn = scaler->quarter_turns == 2 && !scaler->has_position;
    scaler->quarter_turns = is_half_turn ? 0 : scaler->quarter_turns;
    return controls_orient(cli, is_half_turn ? 180 : 0);
}
