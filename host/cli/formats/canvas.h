/* Composes the frames of a GIF or an APNG. What no frame covers, and what is cleared, is
 * transparent, as in browsers. */
#ifndef CLI_CANVAS_H
#define CLI_CANVAS_H

#include "host/cli/formats/picture.h"

/* Where a frame lies, and how it comes and goes. */
struct patch {
    uint32_t left, top, width, height;
    bool blends;
    bool is_cleared_after;
    bool is_undone_after;
};

/* Start with zeros. */
struct canvas {
    AVFrame *rgba;
    AVFrame *covered; /* the canvas before the last frame, if that is to come back */
    struct patch patch;
};

/* Disposes of the last frame, and makes ready for the next. The first call sets the size. */
int canvas_begin(struct canvas *canvas, uint32_t width, uint32_t height, struct patch patch);

/* Draws one row of the frame. What lies outside the canvas is cut off. */
void canvas_draw(struct canvas *canvas, uint32_t row, const uint8_t *rgba);

void canvas_free(struct canvas *canvas);

#endif
