#include "host/cli/views/drawing.h"

#include <string.h>

#include <libavutil/common.h>

enum {
    BACKLIGHT_INDEX = 0,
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

static uint32_t shade_colour(const struct look *look, uint32_t shade)
{
    return look_colour(look, UNLIT_LEVEL + shade * (255 - UNLIT_LEVEL) / (SHADES - 1));
}

int drawing_pixels(uint32_t dots)
{
    return (int)(dots + 2 * MARGIN_DOTS) * DOT_PITCH;
}

AVFrame *drawing_new(const struct look *look, uint32_t width, uint32_t height)
{
    AVFrame *drawing = av_frame_alloc();
    if (drawing == NULL) {
        return NULL;
    }
    drawing->format = AV_PIX_FMT_PAL8;
    drawing->width = drawing_pixels(width);
    drawing->height = drawing_pixels(height);
    if (av_frame_get_buffer(drawing, 0) < 0) {
        av_frame_free(&drawing);
        return NULL;
    }
    uint32_t palette[AVPALETTE_COUNT] = {[BACKLIGHT_INDEX] = look->colour_off,
                                         [FIRST_MARK_INDEX + MARK_MISSING] = 0x0050ff,
                                         [FIRST_MARK_INDEX + MARK_EXTRA] = 0xff0000};
    for (uint32_t shade = 0; shade < SHADES; shade++) {
        palette[FIRST_SHADE_INDEX + shade] = shade_colour(look, shade);
    }
    for (size_t i = 0; i < AVPALETTE_COUNT; i++) {
        palette[i] |= 0xff000000;
    }
    memcpy(drawing->data[1], palette, sizeof palette);
    memset(drawing->data[0], BACKLIGHT_INDEX,
           (size_t)drawing->linesize[0] * (size_t)drawing->height);
    return drawing;
}

static uint8_t *dot_corner(const AVFrame *picture, uint32_t x, uint32_t y, size_t pixel_bytes)
{
    size_t row = (y + MARGIN_DOTS) * DOT_PITCH;
    size_t column = (x + MARGIN_DOTS) * DOT_PITCH;
    return picture->data[0] + row * (size_t)picture->linesize[0] + column * pixel_bytes;
}

static void fill_dot(AVFrame *drawing, uint32_t x, uint32_t y, int index)
{
    uint8_t *corner = dot_corner(drawing, x, y, 1);
    for (ptrdiff_t row = 0; row < DOT_PITCH - 1; row++) {
        memset(corner + row * drawing->linesize[0], index, DOT_PITCH - 1);
    }
}

void drawing_paint(AVFrame *drawing, const struct look *look, const struct glass *glass)
{
    for (uint32_t y = 0; y < glass->height; y++) {
        for (uint32_t x = 0; x < glass->width; x++) {
            bool is_gap = look->has_cells && (x % CELL_PITCH_X == CELL_PITCH_X - 1 ||
                                              y % CELL_PITCH_Y == CELL_PITCH_Y - 1);
            int shade = (glass->dots[y * glass->width + x] * (SHADES - 1) + 127) / 255;
            fill_dot(drawing, x, y, is_gap ? BACKLIGHT_INDEX : FIRST_SHADE_INDEX + shade);
        }
    }
}

void drawing_mark(AVFrame *drawing, uint32_t x, uint32_t y, enum mark mark)
{
    fill_dot(drawing, x, y, FIRST_MARK_INDEX + (int)mark);
}

uint8_t drawing_read_dot(const AVFrame *rgba, const struct look *look, uint32_t x, uint32_t y)
{
    const uint8_t *pixel = dot_corner(rgba, x, y, 4);
    int along = 0;
    int span = 0;
    for (uint32_t channel = 0; channel < 3; channel++) {
        uint32_t shift = 16 - 8 * channel;
        int off = (int)(shade_colour(look, 0) >> shift & 0xff);
        int on = (int)(look->colour_on >> shift & 0xff);
        along += (pixel[channel] - off) * (on - off);
        span += (on - off) * (on - off);
    }
    return span ? av_clip_uint8(255 * along / span) : 0;
}
