/* The glass as terminal characters, in the finest form that fits. */
#ifndef CLI_MOSAIC_H
#define CLI_MOSAIC_H

#include "host/cli/start/cli.h"

enum {
    MOSAIC_MAX_COLUMNS = 256,
    MOSAIC_MAX_ROWS = 32
};

struct tile {
    uint16_t character;
    uint8_t ink; /* 0 = off to 255 = on */
    uint8_t paper;
};

struct mosaic {
    uint32_t columns;
    uint32_t rows;
    struct tile tiles[MOSAIC_MAX_ROWS][MOSAIC_MAX_COLUMNS];
};

/* With `has_greys`, shades are kept at the cost of detail. */
void mosaic_make(struct mosaic *mosaic, const struct glass *glass, bool has_greys,
                 uint32_t max_columns, uint32_t max_rows);

#endif
