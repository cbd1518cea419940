#include "host/cli/media/converter.h"

#include <math.h>
#include <string.h>

#include <libavutil/pixdesc.h>

#include "host/cli/media/census.h"

enum {
    FEW_COLOURS = 16,   /* too few to stand for a blend of two */
    FAINT_CONTRAST = 32 /* of 255 */
};

struct converter {
    struct cli *cli;
    bool for_motion;
    struct recipe recipe;
    struct census census;
    bool is_surveyed;
    float *light;  /* without colour: a value a dot, */
    uint8_t *dots; /* and the frame; with colour, three bytes a dot */
};

int converter_new(struct cli *cli, bool for_motion, struct converter **result)
{
    struct converter *converter = *result = cli_allocate(cli, sizeof *converter);
    if (converter == NULL) {
        return cli_out_of_memory(cli);
    }
    struct recipe *recipe = &converter->recipe;
    converter->cli = cli;
    converter->for_motion = for_motion;
    TRY_EXIT(recipe_read(cli, for_motion, recipe));
    const size_t dots = (size_t)recipe->scaler.width * recipe->scaler.height;
    converter->light = cli_allocate(cli, dots * sizeof(float));
    converter->dots = cli_allocate(cli, dots * 3);
    const bool has_started =
        recipe->is_in_colour
            ? colour_start(&recipe->colour, cli, recipe->scaler.width, recipe->scaler.height)
            : dither_start(&recipe->dither, cli);
    return has_started && converter->light && converter->dots ? EXIT_DONE : cli_out_of_memory(cli);
}

void converter_free(struct converter *converter)
{
    if (converter != NULL) {
        rgba_free(&converter->recipe.scaler.rgba);
    }
}

/* ---- What kind of picture it is ---- */

static bool changes_tones(const struct tone *tone)
{
    return tone->is_automatic || tone->gamma > 0;
}

static float light_of(const uint8_t *rgb)
{
    return luminance(light_from_srgb((float)rgb[0] / 255), light_from_srgb((float)rgb[1] / 255),
                     light_from_srgb((float)rgb[2] / 255));
}

/* Whether it has only a shape, in a colour that would hardly show on the background. */
static bool needs_other_ink(const struct converter *converter, bool wants_solid_ink)
{
    const struct recipe *recipe = &converter->recipe;
    uint8_t ink[3];
    if (!census_has_one_ink(&converter->census, ink)) {
        return false;
    }
    const float background = recipe->scaler.background;
    if (recipe->is_in_colour || recipe->dither.is_coded) {
        const float value = recipe->is_in_colour ? (float)(ink[0] + ink[1] + ink[2]) / 3
                                                 : 255 * srgb_from_light(light_of(ink));
        return fabsf(value - 255 * background) < FAINT_CONTRAST;
    }
    return wants_solid_ink || fabsf(light_of(ink) - background) < 0.5F;
}

static void take_own_palette(struct converter *converter)
{
    const struct census *census = &converter->census;
    struct recipe *recipe = &converter->recipe;
    const uint32_t count = census->count + census->has_clear;
    const uint32_t room = recipe->colour.most_colours && !recipe->follows_link_rate
                              ? recipe->colour.most_colours
                              : PALETTE_COLOURS;
    if (count > room || census->has_partial_alpha || changes_tones(&recipe->tone) ||
        needs_other_ink(converter, false)) {
        return;
    }
    recipe->colour.has_own_palette = true;
    recipe->scaler.keeps_colours = count <= FEW_COLOURS;
    palette_clear(&recipe->colour.palette);
    for (uint32_t i = 0; i < count; i++) {
        const uint16_t background = recipe->scaler.background > 0 ? UINT16_MAX : 0;
        palette_add(&recipe->colour.palette,
                    i < census->count ? rgb565_of(census->colours[i]) : background);
    }
}

void converter_survey(struct converter *converter, struct decoder *decoder)
{
    if (decoder->source.format->kind != FORMAT_ANIMATION || decoder->source.frames < 2) {
        return;
    }
    const bool is_in_colour = converter->recipe.is_in_colour;
    struct picture picture;
    while (!census_is_settled(&converter->census, is_in_colour ? CENSUS_COLOURS : 2) &&
           !cli_interrupted(converter->cli) && decoder_next(decoder, &picture)) {
        if (picture.frame->format == AV_PIX_FMT_RGBA) {
            census_add(&converter->census, picture.frame);
            converter->is_surveyed = true;
        }
    }
    if (decoder->problem[0] == '\0' && decoder_rewind(decoder) && is_in_colour &&
        converter->is_surveyed) {
        take_own_palette(converter);
    }
}

/* Paints pixels of the colour `first` with one grey, and all others with the other. */
static void repaint(AVFrame *rgba, const uint8_t *first, uint8_t first_value, uint8_t other_value)
{
    for (uint32_t y = 0; y < (uint32_t)rgba->height; y++) {
        for (uint32_t x = 0; x < (uint32_t)rgba->width; x++) {
            uint8_t *pixel = rgba_at(rgba, x, y);
            memset(pixel, memcmp(pixel, first, 3) == 0 ? first_value : other_value, 3);
        }
    }
}

static void negate(AVFrame *rgba)
{
    for (uint32_t y = 0; y < (uint32_t)rgba->height; y++) {
        for (uint32_t x = 0; x < (uint32_t)rgba->width; x++) {
            uint8_t *pixel = rgba_at(rgba, x, y);
            memset(pixel, 255 - pixel[0], 3);
        }
    }
}

/* Gives pixel art, icons and bitmaps their places and colours. True for pixel art. */
static bool treat_by_kind(struct converter *converter, const struct picture *picture)
{
    struct recipe *recipe = &converter->recipe;
    struct census *census = &converter->census;
    AVFrame *rgba = recipe->scaler.rgba.frame;
    const bool has_alpha =
        av_pix_fmt_desc_get(picture->frame->format)->flags & AV_PIX_FMT_FLAG_ALPHA;
    if (!converter->is_surveyed && (has_alpha || !picture->is_video)) {
        census_add(census, rgba);
    }
    const bool is_art = !picture->is_video && census_is_two_coloured(census) &&
                        scaler_place_art(&recipe->scaler, picture);
    const bool is_two_toned = is_art && !recipe->keeps_art_tones;
    if (is_two_toned && census->count == 2) {
        const bool is_first_darker = light_of(census->colours[0]) <= light_of(census->colours[1]);
        repaint(rgba, census->colours[!is_first_darker], 0, 255);
    } else if (needs_other_ink(converter, is_two_toned)) {
        const uint8_t ink = recipe->scaler.background > 0 ? 0 : 255;
        repaint(rgba, census->colours[0], ink, ink);
    }
    if (picture->is_bitmap && recipe->turns_bitmaps) {
        negate(rgba);
    }
    return is_art;
}

/* ---- Making the frame ---- */

static bool has_transparency(const struct converter *converter)
{
    return converter->census.has_clear || converter->census.has_partial_alpha;
}

/* The background is left out where it shows through, unless there is nothing else. */
static void measure(const struct converter *converter, bool leaves_background_out,
                    struct histogram *histogram)
{
    const struct scaler *scaler = &converter->recipe.scaler;
    *histogram = (struct histogram){0};
    for (size_t y = scaler->area.top; y < scaler->area.bottom; y++) {
        for (size_t at = y * scaler->width + scaler->area.left;
             at < y * scaler->width + scaler->area.right; at++) {
            const uint8_t *rgb = converter->dots + 3 * at;
            const float value = converter->recipe.is_in_colour
                                    ? luminance(rgb[0], rgb[1], rgb[2])
                                    : 255 * srgb_from_light(converter->light[at]);
            histogram->counts[av_clip_uint8((int)(value + 0.5F))]++;
            histogram->total++;
        }
    }
    uint32_t *background = &histogram->counts[scaler->background > 0 ? 255 : 0];
    if (leaves_background_out && *background < histogram->total) {
        histogram->total -= *background;
        *background = 0;
    }
}

static void follow_levels(struct converter *converter, uint64_t duration_ns)
{
    if (converter->recipe.tone.is_automatic) {
        struct histogram histogram;
        measure(converter, has_transparency(converter), &histogram);
        tone_follow(&converter->recipe.tone, &histogram, duration_ns);
    }
}

static void convert_to_grey(struct converter *converter, bool is_art, const char *name,
                            uint64_t duration_ns)
{
    struct recipe *recipe = &converter->recipe;
    const size_t dots = (size_t)recipe->scaler.width * recipe->scaler.height;
    float *light = converter->light;
    scaler_draw_light(&recipe->scaler, light);
    struct histogram histogram = {0};
    if (advice_is_watching(&recipe->advice)) {
        measure(converter, false, &histogram);
    }
    follow_levels(converter, duration_ns);
    for (size_t i = 0; changes_tones(&recipe->tone) && i < dots; i++) {
        light[i] = light_from_srgb(tone_apply(&recipe->tone, srgb_from_light(light[i])));
    }
    const bool is_plain = is_art && cli_option(converter->cli, "dither") == NULL;
    dither_run(&recipe->dither, is_plain, light, converter->dots);
    advice_see(&recipe->advice, &(struct outcome){.name = name,
                                                  .scaler = &recipe->scaler,
                                                  .light = light,
                                                  .dots = converter->dots,
                                                  .histogram = &histogram,
                                                  .has_colours = converter->census.count > 1 &&
                                                                 !converter->for_motion,
                                                  .has_alpha = has_transparency(converter)});
}

static int convert_to_colour(struct converter *converter, uint64_t duration_ns)
{
    struct recipe *recipe = &converter->recipe;
    struct colour *colour = &recipe->colour;
    scaler_draw_rgb(&recipe->scaler, converter->dots);
    follow_levels(converter, duration_ns);
    if (changes_tones(&recipe->tone)) {
        uint8_t curve[256];
        for (int i = 0; i < 256; i++) {
            curve[i] = (uint8_t)lroundf(255 * tone_apply(&recipe->tone, (float)i / 255));
        }
        for (size_t i = 0; i < (size_t)3 * recipe->scaler.width * recipe->scaler.height; i++) {
            converter->dots[i] = curve[converter->dots[i]];
        }
    }
    const uint32_t colours_before = colour->most_colours;
    if (!colour_run(colour, &recipe->scaler, converter->dots, duration_ns)) {
        return cli_out_of_memory(converter->cli);
    }
    if (colour->most_colours != colours_before) {
        cli_note(converter->cli,
                 "playing in %u colours, as true colour needs %.1f MB/s and the link carries %.1f; "
                 "--colours chooses",
                 colour->most_colours, colour->needed_bytes_per_second / 1e6,
                 colour->link_bytes_per_second / 1e6);
    }
    return EXIT_DONE;
}

int converter_convert(struct converter *converter, const struct picture *picture, const char *name,
                      uint64_t duration_ns)
{
    struct scaler *scaler = &converter->recipe.scaler;
    if (!scaler_load(scaler, picture)) {
        return cli_fail(converter->cli, EXIT_BAD_INPUT,
                        "%s: this %dx%d picture is too long to scale, or memory is short; convert "
                        "it to a smaller PNG",
                        name, picture->frame->width, picture->frame->height);
    }
    const bool is_art = treat_by_kind(converter, picture);
    if (scaler->area.left == scaler->area.right || scaler->area.top == scaler->area.bottom) {
        return cli_fail(converter->cli, EXIT_BAD_INPUT,
                        "%s: --at %d,%d puts all of it outside the %ux%u panel", name, scaler->left,
                        scaler->top, scaler->width, scaler->height);
    }
    if (converter->recipe.is_in_colour) {
        return convert_to_colour(converter, duration_ns);
    }
    convert_to_grey(converter, is_art, name, duration_ns);
    return EXIT_DONE;
}

void converter_end_input(struct converter *converter)
{
    struct recipe *recipe = &converter->recipe;
    advice_end_input(&recipe->advice);
    if (recipe->colour.has_own_palette) {
        palette_clear(&recipe->colour.palette);
    }
    converter->census = (struct census){0};
    converter->is_surveyed = recipe->colour.has_own_palette = recipe->scaler.keeps_colours = false;
}

int converter_open_device(struct converter *converter, lcdbus **lcd)
{
    TRY_EXIT(
        cli_open(converter->cli, cli_option(converter->cli, "keep") ? LCDBUS_INIT_KEEP : 0, lcd));
    lcdbus_info info = {0};
    lcdbus_get_info(*lcd, &info, sizeof info);
    converter->recipe.colour.engine_colours = info.palette_colours;
    return EXIT_DONE;
}

int converter_submit(struct converter *converter, lcdbus *lcd)
{
    const struct recipe *recipe = &converter->recipe;
    const size_t dots = (size_t)recipe->scaler.width * recipe->scaler.height;
    return cli_check(converter->cli, recipe->is_in_colour
                                         ? lcdbus_submit(lcd, LCDBUS_RGB565, recipe->colour.frame,
                                                         dots * sizeof(uint16_t))
                                         : lcdbus_submit(lcd, LCDBUS_GREY, converter->dots, dots));
}
