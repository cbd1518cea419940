/* Writes 16-bit values to the data register, high byte first, in the fewest link bytes that the
 * engine can expand: as runs, as 1, 4 or 8-bit indices into its table, or as they are. */
#ifndef LCDBUS_PACKER_H
#define LCDBUS_PACKER_H

#include "host/lib/program/bus.h"

enum {
    PACKER_TABLE_VALUES = 256
};

/* A list without repeats. `place` needs no clearing: an entry counts only if `values` agrees. */
struct value_set {
    uint32_t count;
    uint16_t values[PACKER_TABLE_VALUES];
    uint8_t place[UINT16_MAX + 1];
};

/* Zeroed, it knows nothing of the engine's table. */
struct packer {
    struct value_set table;   /* the engine's, once the queue has run */
    struct value_set palette; /* the values of late, which 8-bit indices stand for */
    struct value_set used;    /* those of the piece in hand */
};

void packer_forget(struct packer *packer);

/* Picks one form for these values, with runs between. `count` is from 1 to 32768. */
void packer_write(struct packer *packer, struct bus *bus, const uint16_t *values, size_t count);

#endif
