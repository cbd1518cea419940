#include "host/cli/views/drawing.h"

#include <string.h>

enum {
    MARGIN_DOTS = 3,
    CELL_PITCH_X = 6, /* of a character panel, in dots, with a gap of one */
    CELL_PITCH_Y = 9,
    DOT_PITCH = 4, /* pixels, with a gap of one */
    COLOUR_DOT_PITCH = 2,
    TRUE_SHADES = 16,
    BACKLIGHT_INDEX = 0, /* as a new frame is */
    FIRST_SHADE_INDEX = 1,
    SHADES = 29, /* 28 steps, so that the levels of 8 greys fall on them */
    FIRST_MARK_INDEX = FIRST_SHADE_INDEX + SHADES,
    UNLIT_LEVEL = 14 /* unlit dots show faintly against the backlight */
};

uint32_t look_colour(const struct look *look, uint32_t level)
{
    uint32_t colour = 0;
    for (uint32_t shift = 0; shift < 24; shift += 8) {
        uint32_t on = look->colour_on >> shift & 0xff;
        uint32_t off = look->colour_off >> shift & 0xff;
        colour |= (on * level + off * (255 - level) + 127) / 255 << shift;
    }
    return colour;
}

static uint32_t shade_steps(const struct look *look)
{
    return (look->has_true_greys ? TRUE_SHADES : SHADES) - 1;
}

static uint32_t shade_colour(const struct look *look, uint32_t shade)
{
    return look_colour(look, UNLIT_LEVEL + shade * (255 - UNLIT_LEVEL) / shade_steps(look));
}

int drawing_pixels(const struct look *look, uint32_t dots)
{
    return (int)(dots + 2 * MARGIN_DOTS) * (look->is_colour ? COLOUR_DOT_PITCH : DOT_PITCH);
}

static uint8_t *dot_corner(const AVFrame *picture, uint32_t x, uint32_t y, uint32_t pitch,
                           size_t pixel_bytes)
{
    return frame_row(picture, (y + MARGIN_DOTS) * pitch) + pixel_bytes * (x + MARGIN_DOTS) * pitch;
}

static void fill_dot(AVFrame *drawing, uint32_t x, uint32_t y, int index)
{
    uint8_t *corner = dot_corner(drawing, x, y, DOT_PITCH, 1);
    for (ptrdiff_t row = 0; row < DOT_PITCH - 1; row++) {
        memset(corner + row * drawing->linesize[0], index, DOT_PITCH - 1);
    }
}

static void paint_colours(AVFrame *drawing, const struct glass *glass)
{
    for (uint32_t y = 0; y < COLOUR_DOT_PITCH * glass->height; y++) {
        uint8_t *row =
            dot_corner(drawing, 0, 0, COLOUR_DOT_PITCH, 3) + (ptrdiff_t)y * drawing->linesize[0];
        const uint8_t *dots = glass->dots + (size_t)3 * glass->width * (y / COLOUR_DOT_PITCH);
        for (size_t x = 0; x < COLOUR_DOT_PITCH * glass->width; x++) {
            memcpy(row + 3 * x, dots + 3 * (x / COLOUR_DOT_PITCH), 3);
        }
    }
}

static void paint_shades(AVFrame *drawing, const struct look *look, const struct glass *glass)
{
    uint32_t colours[AVPALETTE_COUNT] = {[BACKLIGHT_INDEX] = look->colour_off,
                                         [FIRST_MARK_INDEX + MARK_MISSING] = 0x0050ff,
                                         [FIRST_MARK_INDEX + MARK_EXTRA] = 0xff0000};
    for (uint32_t shade = 0; shade <= shade_steps(look); shade++) {
        colours[FIRST_SHADE_INDEX + shade] = shade_colour(look, shade);
    }
    for (size_t i = 0; i < AVPALETTE_COUNT; i++) {
        ((uint32_t *)drawing->data[1])[i] = 0xff000000 | colours[i];
    }
    for (uint32_t y = 0; y < glass->height; y++) {
        for (uint32_t x = 0; x < glass->width; x++) {
            bool is_gap = look->has_cells && (x % CELL_PITCH_X == CELL_PITCH_X - 1 ||
                                              y % CELL_PITCH_Y == CELL_PITCH_Y - 1);
            int shade =
                (glass_level(glass, y * glass->width + x) * (int)shade_steps(look) + 127) / 255;
            fill_dot(drawing, x, y, is_gap ? BACKLIGHT_INDEX : FIRST_SHADE_INDEX + shade);
        }
    }
}

bool drawing_make(const struct look *look, const struct glass *glass, AVFrame **drawing)
{
    if (picture_new_frame(drawing, look->is_colour ? AV_PIX_FMT_RGB24 : AV_PIX_FMT_PAL8,
                          drawing_pixels(look, glass->width),
                          drawing_pixels(look, glass->height)) < 0) {
        av_frame_free(drawing);
        return false;
    }
    if (look->is_colour) {
        paint_colours(*drawing, glass);
    } else {
        paint_shades(*drawing, look, glass);
    }
    return true;
}

void drawing_mark(AVFrame *drawing, uint32_t x, uint32_t y, enum mark mark)
{
    fill_dot(drawing, x, y, FIRST_MARK_INDEX + (int)mark);
}

void drawing_read_dot(const AVFrame *rgba, const struct look *look, uint32_t x, uint32_t y,
                      uint8_t dot[3])
{
    const uint8_t *pixel =
        dot_corner(rgba, x, y, look->is_colour ? COLOUR_DOT_PITCH : DOT_PITCH, 4);
    if (look->is_colour) {
        memcpy(dot, pixel, 3);
        return;
    }
    int along = 0;
    int span = 0;
    for (uint32_t channel = 0; channel < 3; channel++) {
        uint32_t shift = 16 - 8 * channel;
        int off = (int)(shade_colour(look, 0) >> shift & 0xff);
        int on = (int)(look->colour_on >> shift & 0xff);
        along += (pixel[channel] - off) * (on - off);
        span += (on - off) * (on - off);
    }
    const int steps = (int)shade_steps(look);
    const int shade = span ? av_clip((steps * along + span / 2) / span, 0, steps) : 0;
    memset(dot, shade * 255 / steps, 3);
}
