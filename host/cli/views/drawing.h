/* Draws the glass as the module looks: square dots with gaps, on the backlight's colour. */
#ifndef CLI_DRAWING_H
#define CLI_DRAWING_H

#include <libavutil/frame.h>

#include "host/cli/start/cli.h"

enum {
    DOT_PITCH = 4, /* pixels, with a gap of one */
    MARGIN_DOTS = 3,
    CELL_PITCH_X = 6, /* of a character panel, in dots, with a gap of one */
    CELL_PITCH_Y = 9
};

/* The colour between off (0) and on (255). */
uint32_t look_colour(const struct look *look, uint32_t level);

int drawing_pixels(uint32_t dots);

/* A palette picture for a glass of this size, or NULL. */
AVFrame *drawing_new(const struct look *look, uint32_t width, uint32_t height);
void drawing_paint(AVFrame *drawing, const struct look *look, const struct glass *glass);

enum mark {
    MARK_MISSING, /* blue */
    MARK_EXTRA    /* red */
};
void drawing_mark(AVFrame *drawing, uint32_t x, uint32_t y, enum mark mark);

/* Recovers a dot, 0 to 255, from a drawing that was saved and read back as RGBA. */
uint8_t drawing_read_dot(const AVFrame *rgba, const struct look *look, uint32_t x, uint32_t y);

#endif
