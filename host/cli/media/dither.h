/* Reduces linear light to the panel's few levels, keeping the mean light of each area. */
#ifndef CLI_DITHER_H
#define CLI_DITHER_H

#include <stdbool.h>
#include <stdint.h>

enum dither_method {
    DITHER_DIFFUSE, /* Floyd-Steinberg: the finest detail, but any change stirs every dot */
    DITHER_ORDERED, /* each dot depends on its own pixel alone */
    DITHER_NONE
};

/* Set the first group and zero the rest. */
struct dither {
    uint32_t width;
    uint32_t height;
    uint32_t levels;
    enum dither_method method;
    float threshold;  /* sRGB, 0 to 1: with two levels and no dither, what is darker is on */
    bool holds_still; /* ignore changes as small as a video codec's noise */

    bool has_held;
    float *held_srgb;
    float *errors; /* of two rows, each with a spare at both ends */
};

/* False when out of memory. Free it either way. */
bool dither_start(struct dither *dither);
void dither_free(struct dither *dither);

/* Makes an LCDBUS_GREY frame, in which black is on. Changes `light`. */
void dither_run(struct dither *dither, float *light, uint8_t *dots);

#endif
