/* Turns, scales and places a picture on the panel, averaging in linear light. */
#ifndef CLI_SCALER_H
#define CLI_SCALER_H

#include "host/cli/media/decoder.h"

enum scaling {
    SCALING_FIT,
    SCALING_FILL,
    SCALING_STRETCH
};

/* Set the first group and zero the rest. */
struct scaler {
    uint32_t width;
    uint32_t height;
    enum scaling scaling;
    uint32_t quarter_turns; /* clockwise */
    float background;       /* the light of borders, and behind what is transparent */

    struct SwsContext *converter;
    int converter_key[7];
    AVFrame *rgba;
    float light_of[256];
};

/* From an sRGB value to linear light and back, both 0 to 1. */
float light_from_srgb(float value);
float srgb_from_light(float light);

/* The picture as RGBA of this size, valid until the next call. NULL if it cannot be converted. */
const AVFrame *scaler_rgba(struct scaler *scaler, const AVFrame *frame, int width, int height);

/* Fills width * height values, 0 = black to 1 = white. */
bool scaler_run(struct scaler *scaler, const struct picture *picture, float *light);

void scaler_free(struct scaler *scaler);

#endif
