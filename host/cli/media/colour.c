#include "host/cli/media/colour.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_DITHERED_COLOURS = 64, /* with more, it adds as much error as it hides */
    NOISE = 4,                  /* of 255: a video codec's */
    SPAN_DOTS = 16              /* a change is taken to cost this many dots of its row */
};

bool colour_start(struct colour *colour, struct cli *cli, size_t dots)
{
    colour->frame = cli_allocate(cli, dots * sizeof(uint16_t));
    colour->last_frame = cli_allocate(cli, dots * sizeof(uint16_t));
    colour->held_rgb = cli_allocate(cli, dots * 3);
    return colour->frame && colour->last_frame && colour->held_rgb;
}

/* Or noise would flip a dot between two colours of the palette. */
static void hold_still(struct colour *colour, uint8_t *rgb, size_t dots)
{
    const uint8_t *held = colour->held_rgb;
    for (size_t at = 0; colour->has_held && at < 3 * dots; at += 3) {
        if (abs(rgb[at] - held[at]) <= NOISE && abs(rgb[at + 1] - held[at + 1]) <= NOISE &&
            abs(rgb[at + 2] - held[at + 2]) <= NOISE) {
            memcpy(rgb + at, held + at, 3);
        }
    }
    memcpy(colour->held_rgb, rgb, 3 * dots);
    colour->has_held = true;
}

/* The palette is NULL for true colour. */
static inline uint16_t nearest(struct palette *palette, const uint8_t *rgb)
{
    return palette ? palette_nearest(palette, rgb565_of(rgb)) : rgb565_of(rgb);
}

/* `here` and `below` hold sixteenths of the errors that this row and the next must make up for. */
static void diffuse_row(struct palette *palette, struct area area, int32_t *here, int32_t *below,
                        const uint8_t *rgb, uint16_t *dots)
{
    for (ptrdiff_t x = area.left; x < area.right; x++) {
        uint8_t wanted[3];
        for (int i = 0; i < 3; i++) {
            wanted[i] = av_clip_uint8(rgb[3 * x + i] + here[3 * x + i] / 16);
        }
        dots[x] = nearest(palette, wanted);
        for (int i = 0; i < 3; i++) {
            const int32_t error = wanted[i] - rgb565_part(dots[x], i);
            here[3 * x + i] = 0;
            here[3 * (x + 1) + i] += 7 * error;
            below[3 * (x - 1) + i] += 3 * error;
            below[3 * x + i] += 5 * error;
            below[3 * (x + 1) + i] += error;
        }
    }
}

/* The pattern spans about one step between colours. What the palette has exactly stays plain. */
static void order_row(struct palette *palette, struct area area, uint32_t y, const uint8_t *rgb,
                      uint16_t *dots)
{
    const float step = palette ? fmaxf(2.5F * sqrtf(palette->error), 7) : 7;
    int offsets[8];
    for (uint32_t x = 0; x < 8; x++) {
        offsets[x] = (int)lroundf((dither_bayer(x, y) - 0.5F) * step);
    }
    for (size_t x = area.left; x < area.right; x++) {
        const uint8_t *pixel = rgb + 3 * x;
        const int offset =
            palette && nearest(palette, pixel) == rgb565_of(pixel) ? 0 : offsets[x % 8];
        const uint8_t wanted[3] = {av_clip_uint8(pixel[0] + offset),
                                   av_clip_uint8(pixel[1] + (palette ? offset : offset / 2)),
                                   av_clip_uint8(pixel[2] + offset)};
        dots[x] = nearest(palette, wanted);
    }
}

static void map_area(struct colour *colour, struct palette *palette, const struct scaler *scaler,
                     enum dither_method method, const uint8_t *rgb)
{
    const struct area area = scaler->area;
    const size_t width = scaler->width;
    int32_t errors[2][3 * (width + 2)]; /* of two rows, each with a spare at both ends */
    memset(errors, 0, sizeof errors);
    for (uint32_t y = area.top; y < area.bottom; y++) {
        const uint8_t *row = rgb + 3 * width * y;
        uint16_t *dots = colour->frame + width * y;
        if (method == DITHER_DIFFUSE) {
            diffuse_row(palette, area, errors[y & 1] + 3, errors[~y & 1] + 3, row, dots);
        } else if (method == DITHER_ORDERED) {
            order_row(palette, area, y, row, dots);
        }
        for (size_t x = area.left; method == DITHER_NONE && x < area.right; x++) {
            dots[x] = nearest(palette, row + 3 * x);
        }
    }
}

static bool reduce(struct colour *colour, const struct scaler *scaler, uint8_t *rgb,
                   uint64_t duration_ns)
{
    const size_t dots = scaler_dots(scaler);
    const bool is_reduced = colour->most_colours > 0 && !colour->has_own_palette;
    if (is_reduced && duration_ns > 0) {
        hold_still(colour, rgb, dots);
    }
    const enum dither_method usual = !is_reduced || colour->most_colours > MOST_DITHERED_COLOURS
                                         ? DITHER_NONE
                                     : duration_ns > 0 ? DITHER_ORDERED
                                                       : DITHER_DIFFUSE;
    memset(colour->frame, scaler->background, dots * sizeof(uint16_t));
    if (is_reduced &&
        !palette_follow(&colour->palette, colour->most_colours, scaler, rgb, duration_ns)) {
        return false;
    }
    map_area(colour, is_reduced || colour->has_own_palette ? &colour->palette : NULL, scaler,
             colour->chooses_method ? usual : colour->method, rgb);
    return true;
}

static double changed_dots(const struct colour *colour, const struct scaler *scaler)
{
    size_t changed = 0;
    for (size_t y = scaler->area.top; y < scaler->area.bottom; y++) {
        for (size_t x = scaler->area.left; x < scaler->area.right; x += SPAN_DOTS) {
            const size_t at = y * scaler->width + x;
            const size_t span = FFMIN(SPAN_DOTS, scaler->area.right - x);
            const bool is_same =
                colour->has_last &&
                memcmp(colour->frame + at, colour->last_frame + at, span * sizeof(uint16_t)) == 0;
            changed += is_same ? 0 : span;
        }
    }
    return (double)changed;
}

/* A palette saves nothing on a frame that has as few colours already. */
static double bytes_per_dot(const struct colour *colour, size_t dots)
{
    uint64_t seen[(1 << 16) / 64] = {0};
    uint32_t count = 0;
    for (size_t i = 0; i < dots && count <= PALETTE_COLOURS; i++) {
        const uint64_t bit = UINT64_C(1) << colour->frame[i] % 64;
        count += (seen[colour->frame[i] / 64] & bit) == 0;
        seen[colour->frame[i] / 64] |= bit;
    }
    return count <= 2 ? 0.125 : count <= 16 ? 0.5 : count <= colour->engine_colours ? 1 : 2;
}

/* One large frame, as at a cut, only comes late. The palette shrinks when another follows before
 * the link has caught up. It never grows again, as that would show. A palette for each strip of
 * rows would cost the link no more, but the seams show too. */
static bool must_shrink(struct colour *colour, const struct scaler *scaler, uint64_t duration_ns)
{
    const double seconds = (double)duration_ns / 1e9;
    const double room_bytes = colour->link_bytes_per_second * seconds;
    const double dots = changed_dots(colour, scaler);
    const double excess_bytes = dots * bytes_per_dot(colour, scaler_dots(scaler)) - room_bytes;
    const bool is_behind = colour->backlog_bytes > 0 && excess_bytes > 0;
    colour->backlog_bytes = fmax(colour->backlog_bytes + excess_bytes, 0);
    if (!is_behind || colour->engine_colours == 0 || colour->most_colours == 16 ||
        excess_bytes + room_bytes <= dots / 2) {
        return false;
    }
    const bool can_have_all = dots <= room_bytes && colour->engine_colours >= PALETTE_COLOURS;
    colour->most_colours = can_have_all ? PALETTE_COLOURS : 16;
    colour->needed_bytes_per_second = 2 * dots / seconds;
    colour->backlog_bytes = 0;
    return true;
}

bool colour_run(struct colour *colour, const struct scaler *scaler, uint8_t *rgb,
                uint64_t duration_ns)
{
    FFSWAP(uint16_t *, colour->frame, colour->last_frame);
    bool is_done = reduce(colour, scaler, rgb, duration_ns);
    if (is_done && colour->link_bytes_per_second > 0 && duration_ns > 0 &&
        !colour->has_own_palette && must_shrink(colour, scaler, duration_ns)) {
        is_done = reduce(colour, scaler, rgb, duration_ns);
    }
    colour->has_last = true;
    return is_done;
}
