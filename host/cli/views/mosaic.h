/* The glass as terminal characters, in the finest form that fits. */
#ifndef CLI_MOSAIC_H
#define CLI_MOSAIC_H

#include "host/cli/views/drawing.h"

struct tile {
    uint32_t character;
    uint32_t ink; /* 0xRRGGBB */
    uint32_t paper;
};

struct mosaic {
    uint32_t columns;
    uint32_t rows;
    struct tile *tiles; /* row by row, with room for one for each dot of the glass */
};

/* With `has_greys`, shades are kept at the cost of detail. */
void mosaic_make(struct mosaic *mosaic, const struct glass *glass, const struct look *look,
                 bool has_greys, uint32_t max_columns, uint32_t max_rows);

#endif
