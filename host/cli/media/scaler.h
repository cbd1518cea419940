/* Turns, scales and places a picture on the panel, averaging in linear light. */
#ifndef CLI_SCALER_H
#define CLI_SCALER_H

#include "host/cli/formats/decoder.h"

enum scaling {
    SCALING_USUAL, /* fit, but pixel art by a whole factor */
    SCALING_FIT,
    SCALING_FILL,
    SCALING_STRETCH,
    SCALING_BY_FACTOR
};

/* Where the picture lies along one axis of the panel, in whole dots. */
struct extent {
    double start;
    double length;
};

/* Dots of the panel; right and bottom are one past the last. */
struct area {
    uint32_t left, top, right, bottom;
};

/* Set the first group and zero the rest. */
struct scaler {
    uint32_t width;
    uint32_t height;
    enum scaling scaling;
    uint32_t factor;
    bool has_position; /* or it is centred */
    int32_t left, top;
    uint32_t quarter_turns; /* clockwise */
    uint8_t background;     /* 0 or 255: the grey of borders, and behind what is transparent */
    bool is_quick;          /* for colour in motion: libswscale does all of the averaging */
    bool keeps_colours;     /* with that, no averaging at all */

    struct orientation way;
    uint32_t picture_width, picture_height; /* in pixels, once it is turned */
    struct extent across, down;
    struct area area; /* that the picture covers; it may be empty */
    struct rgba rgba; /* the caller frees it */
    float light_of[256];
};

static inline size_t scaler_dots(const struct scaler *scaler)
{
    return (size_t)scaler->width * scaler->height;
}

/* Places the picture, and leaves it in `rgba` with no more pixels than drawing needs. */
bool scaler_load(struct scaler *scaler, const struct picture *picture);

/* Places it again as pixel art. False, with nothing changed, if options or size forbid that. */
bool scaler_place_art(struct scaler *scaler);

/* Fill the whole panel: with linear light, 0 = black to 1 = white, or with three bytes a dot. */
void scaler_draw_light(const struct scaler *scaler, float *light);
void scaler_draw_rgb(const struct scaler *scaler, uint8_t *rgb);

#endif
