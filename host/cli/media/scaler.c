#include "host/cli/media/scaler.h"

#include <math.h>
#include <string.h>

#include "host/cli/media/tone.h"

/* libswscale averages sRGB values, which darkens fine detail. So it only brings a large picture
 * down to this many pixels for each dot, across and down, and we do the rest. */
enum {
    STILL_OVERSAMPLING = 16,
    VIDEO_OVERSAMPLING = 4,
    LONGEST_QUICK_SIDE = 2048,
    ALL_CHANNELS = -1
};

/* RGBA pixels, addressed as they appear on the screen. */
struct turned {
    const uint8_t *origin;
    ptrdiff_t x_step;
    ptrdiff_t y_step;
    int width;
    int height;
};

static struct turned turn(const AVFrame *rgba, struct orientation way)
{
    ptrdiff_t across = 4;
    ptrdiff_t down = rgba->linesize[0];
    const uint8_t *origin = rgba->data[0];
    origin += way.xx + way.yx < 0 ? (rgba->width - 1) * across : 0;
    origin += way.xy + way.yy < 0 ? (rgba->height - 1) * down : 0;
    return (struct turned){.origin = origin,
                           .x_step = way.xx * across + way.xy * down,
                           .y_step = way.yx * across + way.yy * down,
                           .width = way.xx ? rgba->width : rgba->height,
                           .height = way.xx ? rgba->height : rgba->width};
}

static float pixel_light(const struct scaler *scaler, const uint8_t *rgba, int channel)
{
    const float *light_of = scaler->light_of;
    float light = channel == ALL_CHANNELS
                      ? luminance(light_of[rgba[0]], light_of[rgba[1]], light_of[rgba[2]])
                      : light_of[rgba[channel]];
    const float background = (float)scaler->background / 255;
    return background + (light - background) * (float)rgba[3] / 255;
}

/* The share of pixel `index` that lies between `from` and `to`. */
static double overlap(int index, double from, double to)
{
    return FFMIN(index + 1, to) - FFMAX(index, from);
}

static float mean_light(const struct scaler *scaler, const struct turned *pixels, uint32_t dot_x,
                        uint32_t dot_y, int channel)
{
    const double dot_width = pixels->width / scaler->across.length;
    const double dot_height = pixels->height / scaler->down.length;
    const double left = (dot_x - scaler->across.start) * dot_width;
    const double right = (dot_x - scaler->across.start + 1) * dot_width;
    const double top = (dot_y - scaler->down.start) * dot_height;
    const double bottom = (dot_y - scaler->down.start + 1) * dot_height;
    double sum = 0;
    for (int y = (int)top; y < bottom && y < pixels->height; y++) {
        const uint8_t *row = pixels->origin + y * pixels->y_step;
        double row_sum = 0;
        for (int x = (int)left; x < right && x < pixels->width; x++) {
            row_sum +=
                overlap(x, left, right) * pixel_light(scaler, row + x * pixels->x_step, channel);
        }
        sum += overlap(y, top, bottom) * row_sum;
    }
    return (float)(sum / ((right - left) * (bottom - top)));
}

void scaler_draw_light(const struct scaler *scaler, float *light)
{
    const struct turned pixels = turn(scaler->rgba.frame, scaler->way);
    const struct area area = scaler->area;
    for (uint32_t y = 0; y < scaler->height; y++) {
        for (uint32_t x = 0; x < scaler->width; x++) {
            bool is_inside = x >= area.left && x < area.right && y >= area.top && y < area.bottom;
            *light++ = is_inside ? mean_light(scaler, &pixels, x, y, ALL_CHANNELS)
                                 : (float)scaler->background / 255;
        }
    }
}

/* Takes the pixel under the middle of each dot. */
static void pick_row(const struct scaler *scaler, const struct turned *pixels, uint32_t y,
                     uint8_t *rgb)
{
    const int background = scaler->background;
    const double dot_width = pixels->width / scaler->across.length;
    const uint8_t *row = pixels->origin + (ptrdiff_t)((y - scaler->down.start + 0.5) *
                                                      pixels->height / scaler->down.length) *
                                              pixels->y_step;
    for (size_t x = scaler->area.left; x < scaler->area.right; x++) {
        const uint8_t *pixel =
            row +
            (ptrdiff_t)(((double)x - scaler->across.start + 0.5) * dot_width) * pixels->x_step;
        memcpy(rgb + 3 * x, pixel, 3);
        for (size_t i = 0; pixel[3] < 255 && i < 3; i++) {
            rgb[3 * x + i] = (uint8_t)(background + (pixel[i] - background) * pixel[3] / 255);
        }
    }
}

void scaler_draw_rgb(const struct scaler *scaler, uint8_t *rgb)
{
    const struct turned pixels = turn(scaler->rgba.frame, scaler->way);
    memset(rgb, scaler->background, 3 * scaler_dots(scaler));
    for (uint32_t y = scaler->area.top; y < scaler->area.bottom; y++) {
        uint8_t *row = rgb + (size_t)3 * y * scaler->width;
        if (scaler->is_quick) {
            pick_row(scaler, &pixels, y, row);
            continue;
        }
        for (uint32_t at = 3 * scaler->area.left; at < 3 * scaler->area.right; at++) {
            row[at] = (uint8_t)lroundf(
                255 * srgb_from_light(mean_light(scaler, &pixels, at / 3, y, (int)(at % 3))));
        }
    }
}

static struct extent lay(const struct scaler *scaler, double length, uint32_t room,
                         int32_t position)
{
    length = fmax(1, round(length));
    return (struct extent){scaler->has_position ? position : floor((room - length) / 2), length};
}

static void place(struct scaler *scaler, double width, double height)
{
    const struct extent across = scaler->across = lay(scaler, width, scaler->width, scaler->left);
    const struct extent down = scaler->down = lay(scaler, height, scaler->height, scaler->top);
    scaler->area = (struct area){(uint32_t)av_clipd(across.start, 0, scaler->width),
                                 (uint32_t)av_clipd(down.start, 0, scaler->height),
                                 (uint32_t)av_clipd(across.start + across.length, 0, scaler->width),
                                 (uint32_t)av_clipd(down.start + down.length, 0, scaler->height)};
}

/* How many pixels to ask of libswscale along one axis. */
static int pixels_needed(const struct scaler *scaler, const struct picture *picture, int stored,
                         double dots)
{
    if (scaler->keeps_colours || scaler->scaling == SCALING_BY_FACTOR) {
        return stored;
    }
    if (scaler->is_quick) { /* video is enlarged smoothly, and drawings crisply */
        return (int)fmin(dots, picture->is_video ? FFMAX(stored, LONGEST_QUICK_SIDE) : stored);
    }
    return (int)fmin(stored, dots * (picture->is_video ? VIDEO_OVERSAMPLING : STILL_OVERSAMPLING));
}

bool scaler_load(struct scaler *scaler, const struct picture *picture)
{
    for (int value = 0; value < 256; value++) {
        scaler->light_of[value] = light_from_srgb((float)value / 255);
    }
    struct orientation way = picture->orientation;
    for (uint32_t i = 0; i < scaler->quarter_turns; i++) {
        way = (struct orientation){-way.yx, -way.yy, way.xx, way.xy};
    }
    scaler->way = way;
    const AVFrame *frame = picture->frame;
    scaler->picture_width = (uint32_t)(way.xx ? frame->width : frame->height);
    scaler->picture_height = (uint32_t)(way.xx ? frame->height : frame->width);
    const bool has_factor = scaler->scaling == SCALING_BY_FACTOR;
    double stored_width = frame->width * (has_factor ? 1 : picture->pixel_aspect);
    double width = way.xx ? stored_width : frame->height;
    double height = way.xx ? frame->height : stored_width;
    double x_zoom = scaler->width / width;
    double y_zoom = scaler->height / height;
    if (scaler->scaling != SCALING_STRETCH) {
        x_zoom = y_zoom = has_factor                        ? scaler->factor
                          : scaler->scaling == SCALING_FILL ? fmax(x_zoom, y_zoom)
                                                            : fmin(x_zoom, y_zoom);
    }
    place(scaler, width * x_zoom, height * y_zoom);
    return rgba_make(&scaler->rgba, frame,
                     pixels_needed(scaler, picture, frame->width,
                                   (way.xx ? scaler->across : scaler->down).length),
                     pixels_needed(scaler, picture, frame->height,
                                   (way.xx ? scaler->down : scaler->across).length)) == 0;
}

bool scaler_place_art(struct scaler *scaler)
{
    const uint32_t width = scaler->picture_width;
    const uint32_t height = scaler->picture_height;
    const uint32_t factor = FFMIN(scaler->width / width, scaler->height / height);
    if (scaler->scaling != SCALING_USUAL || factor == 0) {
        return scaler->scaling == SCALING_BY_FACTOR;
    }
    place(scaler, width * factor, height * factor);
    return true;
}
