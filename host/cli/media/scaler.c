#include "host/cli/media/scaler.h"

#include <math.h>
#include <string.h>

#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>

/* libswscale averages sRGB values, which darkens fine detail. So it only brings a large picture
 * down to this many pixels for each dot, across and down, and we do the rest. */
enum {
    STILL_OVERSAMPLING = 16,
    VIDEO_OVERSAMPLING = 4
};

/* RGBA pixels, addressed as they appear on the screen. */
struct turned {
    const uint8_t *origin;
    ptrdiff_t x_step;
    ptrdiff_t y_step;
    int width;
    int height;
};

/* Where the picture lies along one axis of the panel, in whole dots. */
struct extent {
    double start;
    double length;
};

float light_from_srgb(float value)
{
    return value <= 0.04045F ? value / 12.92F : powf((value + 0.055F) / 1.055F, 2.4F);
}

float srgb_from_light(float light)
{
    return light <= 0.0031308F ? light * 12.92F : 1.055F * powf(light, 1 / 2.4F) - 0.055F;
}

void scaler_free(struct scaler *scaler)
{
    sws_freeContext(scaler->converter);
    scaler->converter = NULL;
    av_frame_free(&scaler->rgba);
}

static void set_colour_space(struct SwsContext *converter, const AVFrame *frame)
{
    const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get(frame->format);
    if (layout->nb_components >= 3 && !(layout->flags & AV_PIX_FMT_FLAG_RGB)) {
        const int *matrix = sws_getCoefficients(frame->colorspace);
        sws_setColorspaceDetails(converter, matrix, frame->color_range == AVCOL_RANGE_JPEG, matrix,
                                 1, 0, 1 << 16, 1 << 16);
    }
}

static bool prepare_converter(struct scaler *scaler, const AVFrame *frame, int width, int height)
{
    const int key[] = {frame->width, frame->height,          frame->format,          width,
                       height,       (int)frame->colorspace, (int)frame->color_range};
    if (scaler->converter != NULL && memcmp(key, scaler->converter_key, sizeof key) == 0) {
        return true;
    }
    scaler_free(scaler);
    memcpy(scaler->converter_key, key, sizeof key);
    scaler->rgba = av_frame_alloc();
    if (scaler->rgba == NULL) {
        return false;
    }
    scaler->rgba->format = AV_PIX_FMT_RGBA;
    scaler->rgba->width = width;
    scaler->rgba->height = height;
    if (av_frame_get_buffer(scaler->rgba, 64) < 0) {
        return false;
    }
    scaler->converter = sws_getContext(
        frame->width, frame->height, frame->format, width, height, AV_PIX_FMT_RGBA,
        SWS_AREA | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT | SWS_FULL_CHR_H_INP, NULL, NULL, NULL);
    if (scaler->converter != NULL) {
        set_colour_space(scaler->converter, frame);
    }
    return scaler->converter != NULL;
}

const AVFrame *scaler_rgba(struct scaler *scaler, const AVFrame *frame, int width, int height)
{
    if (!prepare_converter(scaler, frame, width, height) ||
        sws_scale(scaler->converter, (const uint8_t *const *)frame->data, frame->linesize, 0,
                  frame->height, scaler->rgba->data, scaler->rgba->linesize) < 0) {
        return NULL;
    }
    return scaler->rgba;
}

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

static float pixel_light(const struct scaler *scaler, const uint8_t *rgba)
{
    float light = 0.2126F * scaler->light_of[rgba[0]] + 0.7152F * scaler->light_of[rgba[1]] +
                  0.0722F * scaler->light_of[rgba[2]];
    return scaler->background + (light - scaler->background) * (float)rgba[3] / 255;
}

/* The share of pixel `index` that lies between `from` and `to`. */
static double overlap(int index, double from, double to)
{
    return FFMIN(index + 1, to) - FFMAX(index, from);
}

static float mean_light(const struct scaler *scaler, const struct turned *pixels, double left,
                        double right, double top, double bottom)
{
    double sum = 0;
    for (int y = (int)top; y < bottom && y < pixels->height; y++) {
        const uint8_t *row = pixels->origin + y * pixels->y_step;
        double row_sum = 0;
        for (int x = (int)left; x < right && x < pixels->width; x++) {
            row_sum += overlap(x, left, right) * pixel_light(scaler, row + x * pixels->x_step);
        }
        sum += overlap(y, top, bottom) * row_sum;
    }
    return (float)(sum / ((right - left) * (bottom - top)));
}

static void resample(const struct scaler *scaler, const struct turned *pixels, struct extent across,
                     struct extent down, float *light)
{
    double dot_width = pixels->width / across.length;
    double dot_height = pixels->height / down.length;
    for (uint32_t row = 0; row < scaler->height; row++) {
        double y = row - down.start;
        for (uint32_t column = 0; column < scaler->width; column++) {
            double x = column - across.start;
            bool is_inside = x >= 0 && x < across.length && y >= 0 && y < down.length;
            *light++ = is_inside ? mean_light(scaler, pixels, x * dot_width, (x + 1) * dot_width,
                                              y * dot_height, (y + 1) * dot_height)
                                 : scaler->background;
        }
    }
}

static struct extent centre(double length, uint32_t room)
{
    length = fmax(1, round(length));
    return (struct extent){floor((room - length) / 2), length};
}

bool scaler_run(struct scaler *scaler, const struct picture *picture, float *light)
{
    for (int value = scaler->light_of[255] > 0 ? 256 : 0; value < 256; value++) {
        scaler->light_of[value] = light_from_srgb((float)value / 255);
    }
    struct orientation way = picture->orientation;
    for (uint32_t i = 0; i < scaler->quarter_turns; i++) {
        way = (struct orientation){-way.yx, -way.yy, way.xx, way.xy};
    }
    const AVFrame *frame = picture->frame;
    double stored_width = frame->width * picture->pixel_aspect;
    double width = way.xx ? stored_width : frame->height;
    double height = way.xx ? frame->height : stored_width;
    double x_zoom = scaler->width / width;
    double y_zoom = scaler->height / height;
    if (scaler->scaling != SCALING_STRETCH) {
        x_zoom = y_zoom =
            scaler->scaling == SCALING_FIT ? fmin(x_zoom, y_zoom) : fmax(x_zoom, y_zoom);
    }
    struct extent across = centre(width * x_zoom, scaler->width);
    struct extent down = centre(height * y_zoom, scaler->height);

    int detail = picture->is_video ? VIDEO_OVERSAMPLING : STILL_OVERSAMPLING;
    const AVFrame *rgba = scaler_rgba(
        scaler, frame, (int)fmin(frame->width, detail * (way.xx ? across : down).length),
        (int)fmin(frame->height, detail * (way.xx ? down : across).length));
    if (rgba == NULL) {
        return false;
    }
    struct turned pixels = turn(rgba, way);
    resample(scaler, &pixels, across, down, light);
    return true;
}
