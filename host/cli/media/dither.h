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
    bool is_coded;    /* the levels are even steps of sRGB, not of light */
    bool is_light_on; /* or black is */
    enum dither_method method;
    float threshold;  /* sRGB, 0 to 1: with two levels and no dither, what is darker is black */
    bool holds_still; /* ignore changes as small as a video codec's noise */
    float *held_srgb; /* room for a value a dot */

    bool has_held;
};

/* Makes an LCDBUS_GREY frame; if `is_plain`, of the nearest levels. Changes `light`. */
void dither_run(struct dither *dither, bool is_plain, float *light, uint8_t *dots);

/* The 8x8 Bayer matrix, as fractions between 0 and 1. */
float dither_bayer(uint32_t x, uint32_t y);

#endif
