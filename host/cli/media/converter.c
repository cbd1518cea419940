#include "host/cli/media/converter.h"

#include <math.h>
#include <string.h>

#include <libavutil/pixdesc.h>

enum {
    FEW_COLOURS = 16,   /* too few to stand for a blend of two */
    FAINT_CONTRAST = 32 /* of 255 */
};

int converter_start(struct converter *converter, struct cli *cli, bool for_motion)
{
    struct recipe *recipe = &converter->recipe;
    converter->cli = cli;
    converter->for_motion = for_motion;
    TRY_EXIT(recipe_read(cli, for_motion, recipe));
    const size_t dots = scaler_dots(&recipe->scaler);
    converter->light = cli_allocate(cli, dots * sizeof(float));
    converter->dots = cli_allocate(cli, dots * 3);
    recipe->dither.held_srgb = cli_allocate(cli, dots * sizeof(float));
    return converter->light && converter->dots && recipe->dither.held_srgb &&
                   colour_start(&recipe->colour, cli, dots)
               ? EXIT_DONE
               : cli_out_of_memory(cli);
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
        return fabsf(value - background) < FAINT_CONTRAST;
    }
    return wants_solid_ink || fabsf(light_of(ink) - background / 255) < 0.5F;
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
    if (decoder_rewind(decoder) && is_in_colour && converter->is_surveyed) {
        take_own_palette(converter);
    }
}

/* Paints pixels of the colour `first` with one grey, and all others with the other. */
static void repaint(AVFrame *rgba, const uint8_t *first, uint8_t first_value, uint8_t other_value)
{
    for (uint8_t *pixel = rgba->data[0]; pixel < frame_row(rgba, rgba->height); pixel += 4) {
        memset(pixel, memcmp(pixel, first, 3) == 0 ? first_value : other_value, 3);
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
    const bool is_art =
        !picture->is_video && census_is_two_coloured(census) && scaler_place_art(&recipe->scaler);
    const bool is_two_toned = is_art && !recipe->keeps_art_tones;
    if (is_two_toned && census->count == 2) {
        const bool is_first_darker = light_of(census->colours[0]) <= light_of(census->colours[1]);
        repaint(rgba, census->colours[!is_first_darker], 0, 255);
    } else if (needs_other_ink(converter, is_two_toned)) {
        const uint8_t ink = UINT8_MAX - recipe->scaler.background;
        repaint(rgba, census->colours[0], ink, ink);
    }
    if (picture->is_bitmap && recipe->turns_bitmaps) {
        for (uint8_t *pixel = rgba->data[0]; pixel < frame_row(rgba, rgba->height); pixel += 4) {
            memset(pixel, 255 - pixel[0], 3);
        }
    }
    return is_art;
}

/* ---- Making the frame ---- */

static bool has_transparency(const struct converter *converter)
{
    return converter->census.has_clear || converter->census.has_partial_alpha;
}

/* Gives the tones of what was drawn, if they are needed, and has the automatic levels follow them.
 */
static struct histogram measure(struct converter *converter, uint64_t duration_ns)
{
    struct recipe *recipe = &converter->recipe;
    const struct scaler *scaler = &recipe->scaler;
    struct histogram histogram = {0};
    if (!recipe->tone.is_automatic &&
        (recipe->is_in_colour || !advice_is_watching(&recipe->advice))) {
        return histogram;
    }
    for (size_t y = scaler->area.top; y < scaler->area.bottom; y++) {
        for (size_t at = y * scaler->width + scaler->area.left;
             at < y * scaler->width + scaler->area.right; at++) {
            const uint8_t *rgb = converter->dots + 3 * at;
            const float value = recipe->is_in_colour ? luminance(rgb[0], rgb[1], rgb[2])
                                                     : 255 * srgb_from_light(converter->light[at]);
            histogram.counts[av_clip_uint8((int)(value + 0.5F))]++;
            histogram.total++;
        }
    }
    /* The background is left out where it shows through, unless there is nothing else. */
    struct histogram subject = histogram;
    uint32_t *background = &subject.counts[scaler->background];
    if (has_transparency(converter) && *background < subject.total) {
        subject.total -= *background;
        *background = 0;
    }
    if (recipe->tone.is_automatic) {
        tone_follow(&recipe->tone, &subject, duration_ns);
    }
    return histogram;
}

static void convert_to_grey(struct converter *converter, bool is_art, const char *name,
                            uint64_t duration_ns)
{
    struct recipe *recipe = &converter->recipe;
    float *light = converter->light;
    scaler_draw_light(&recipe->scaler, light);
    const struct histogram histogram = measure(converter, duration_ns);
    for (size_t i = 0; changes_tones(&recipe->tone) && i < scaler_dots(&recipe->scaler); i++) {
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
    measure(converter, duration_ns);
    if (changes_tones(&recipe->tone)) {
        uint8_t curve[256];
        for (int i = 0; i < 256; i++) {
            curve[i] = (uint8_t)lroundf(255 * tone_apply(&recipe->tone, (float)i / 255));
        }
        for (size_t i = 0; i < 3 * scaler_dots(&recipe->scaler); i++) {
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

static int open_device(struct converter *converter)
{
    TRY_EXIT(cli_open(converter->cli, 0));
    converter->lcd = cli_lcd(converter->cli);
    lcdbus_get_info(converter->lcd, &converter->device, sizeof converter->device);
    converter->recipe.colour.engine_colours = converter->device.palette_colours;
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
        TRY_EXIT(convert_to_colour(converter, duration_ns));
    } else {
        convert_to_grey(converter, is_art, name, duration_ns);
    }
    return converter->lcd ? EXIT_DONE : open_device(converter);
}

void converter_end_input(struct converter *converter)
{
    struct recipe *recipe = &converter->recipe;
    advice_end_input(&recipe->advice);
    if (recipe->colour.has_own_palette) {
        palette_clear(&recipe->colour.palette);
    }
    rgba_free(&recipe->scaler.rgba);
    converter->census = (struct census){0};
    converter->is_surveyed = recipe->colour.has_own_palette = recipe->scaler.keeps_colours = false;
}

int converter_submit(struct converter *converter)
{
    lcdbus *lcd = converter->lcd;
    const struct recipe *recipe = &converter->recipe;
    const size_t dots = scaler_dots(&recipe->scaler);
    return cli_check(converter->cli, recipe->is_in_colour
                                         ? lcdbus_submit(lcd, LCDBUS_RGB565, recipe->colour.frame,
                                                         dots * sizeof(uint16_t))
                                         : lcdbus_submit(lcd, LCDBUS_GREY, converter->dots, dots));
}
