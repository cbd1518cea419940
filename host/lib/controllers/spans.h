/* Finding what has changed in a row of RAM whose address does not wrap. */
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

/* For a column that takes two commands to set: finds what to write to turn `held` into `wanted`,
 * and returns the number of spans. They take no more bus cycles and no more link bytes than the
 * whole row. */
size_t find_spans(const uint8_t *held, const uint8_t *wanted, uint32_t width,
                  struct span spans[MAX_SPANS]);

struct run_rules {
    uint32_t size;
    uint32_t word_bytes;  /* 1 or 2: a run is made of whole words */
    uint32_t longest_gap; /* unchanged bytes that are cheaper to write than to jump */
};

/* Moves `run`, which begins as {0}, to the next one that must be written. False if there is none.
 * `held` is NULL when nothing is known of RAM. */
bool next_run(const uint8_t *held, const uint8_t *wanted, struct run_rules rules, struct span *run);

#endif
