/* Draws the glass as the module looks: square dots with gaps, on the backlight's colour. A colour
 * panel's dots are small, and are drawn without gaps. */
#ifndef CLI_DRAWING_H
#define CLI_DRAWING_H

#include "host/cli/formats/picture.h"
#include "host/cli/views/glass.h"

/* The colour between off (0) and on (255). */
uint32_t look_colour(const struct look *look, uint32_t level);

int drawing_pixels(const struct look *look, uint32_t dots);

/* Draws afresh into *drawing, which may be NULL. It has a palette, unless the look is in colour.
 * False, with *drawing NULL, when out of memory. */
bool drawing_make(const struct look *look, const struct glass *glass, AVFrame **drawing);

enum mark {
    MARK_MISSING, /* blue */
    MARK_EXTRA    /* red */
};
/* For a drawing with a palette. */
void drawing_mark(AVFrame *drawing, uint32_t x, uint32_t y, enum mark mark);

/* Recovers a dot's red, green and blue from a drawing that was saved and read back as RGBA. Unless
 * the look is in colour, all three are its level. */
void drawing_read_dot(const AVFrame *rgba, const struct look *look, uint32_t x, uint32_t y,
                      uint8_t dot[3]);

#endif
