/* Planning for a row of RAM whose column takes two commands to set and does not wrap. */
#ifndef LCDBUS_SPANS_H
#define LCDBUS_SPANS_H

#include "host/lib/program/bus.h"

enum {
    COLUMN_ADDRESS_CYCLES = 2,
    MAX_SPANS = MAX_WIDTH / (COLUMN_ADDRESS_CYCLES + 2) + 1
};

struct span {
    uint32_t start;
    uint32_t end; /* one past the last byte */
};

/* Finds what to write to turn `held` into `wanted`, and returns the number of spans. They take no
 * more bus cycles and no more link bytes than the whole row. */
size_t find_spans(const uint8_t *held, const uint8_t *wanted, uint32_t width,
                  struct span spans[MAX_SPANS]);

#endif
