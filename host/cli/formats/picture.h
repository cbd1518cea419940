/* A decoded picture, and what every format's reader needs to make one. */
#ifndef CLI_PICTURE_H
#define CLI_PICTURE_H

#include <stdbool.h>

#include <libavutil/frame.h>

enum {
    MAX_MEGAPIXELS = 200,
    MAX_PIXELS = MAX_MEGAPIXELS * 1000000,
    MAX_PADDED_PIXELS = MAX_PIXELS / 4 * 5 /* FFmpeg counts the padding of its rows */
};

/* Maps a direction in the stored picture to one on the screen, with y downwards:
 * x' = xx * x + xy * y and y' = yx * x + yy * y. Members are -1, 0 or 1. */
struct orientation {
    int xx, xy, yx, yy;
};

struct picture {
    const AVFrame *frame; /* valid until the next picture is read */
    struct orientation orientation;
    double pixel_aspect;  /* width over height */
    uint64_t duration_ns; /* 0 for a still */
    bool is_video;
    bool is_bitmap; /* PBM and XBM, whose black stands for a set bit */
};

/* From the value of TIFF's Orientation tag, and from an EXIF block that may hold the tag. */
struct orientation orientation_of_tag(uint32_t tag);
int orientation_of_exif(const uint8_t *exif, size_t size, struct orientation *orientation);

/* As in browsers, 10 ms or less means 100 ms. */
uint64_t picture_delay_ns(uint32_t delay_ms);

int picture_check_size(int64_t width, int64_t height);

/* Gives *frame new pixels, all zeros. If it is NULL, it is made. Free it after a failure too. */
int picture_new_frame(AVFrame **frame, enum AVPixelFormat format, int64_t width, int64_t height);

/* Start with zeros. */
struct rgba {
    AVFrame *frame;
    struct SwsContext *converter;
    int converter_key[7];
};

/* Leaves a copy of `frame` in rgba->frame, as RGBA of this size. */
int rgba_make(struct rgba *rgba, const AVFrame *frame, int width, int height);
void rgba_free(struct rgba *rgba);

static inline uint8_t *frame_row(const AVFrame *frame, int64_t y)
{
    return frame->data[0] + y * frame->linesize[0];
}

static inline uint8_t *rgba_at(const AVFrame *rgba, uint32_t x, uint32_t y)
{
    return frame_row(rgba, y) + (ptrdiff_t)4 * x;
}

#endif
