/* Finds the rectangles in which two pictures of 16-bit pixels differ, a strip of rows at a time. */
#ifndef LCDBUS_RECTANGLES_H
#define LCDBUS_RECTANGLES_H

#include <stddef.h>

#include "lcdbus_settings.h"

enum {
    STRIP_ROWS = 16,
    BLOCK_PIXELS = 8, /* an unchanged block between two changes is worth a new address */
    MAX_RECTANGLES = MAX_WIDTH / BLOCK_PIXELS / 2
};

/* The right column and the bottom row lie just outside it. */
struct rectangle {
    uint32_t left;
    uint32_t top;
    uint32_t right;
    uint32_t bottom;
};

/* `strip` has at most STRIP_ROWS rows, and the pictures' whole width. Returns how many it found,
 * from left to right; with `wants_one`, at most one. */
size_t find_rectangles(const uint16_t *held, const uint16_t *wanted, struct rectangle strip,
                       bool wants_one, struct rectangle found[MAX_RECTANGLES]);

#endif
