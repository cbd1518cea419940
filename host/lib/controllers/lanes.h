/* Planning for controllers that are busy after each byte. Every chip's writes go into its own lane,
 * and the lanes are sent in turn, so that the chips' busy times overlap. */
#ifndef LCDBUS_LANES_H
#define LCDBUS_LANES_H

#include "host/lib/program/bus.h"

enum {
    LANE_CAPACITY = 8 * (64 + 2), /* 8 pages of 64 columns, with two addresses each */
    LANE_DATA = 0x100             /* marks a step as data, not a command */
};

struct lane {
    size_t count;
    uint16_t steps[LANE_CAPACITY];
};

struct lanes {
    struct lane of_chip[MAX_CHIPS];
    struct bus_transfer transfers[MAX_CHIPS * LANE_CAPACITY];
};

/* RAM whose address counter runs from the last byte round to the first, and is set by one command.
 */
struct ring {
    uint32_t size;
    const uint8_t *wanted;
    const uint8_t *is_dirty; /* not 0 for each byte that must be written */
    uint32_t (*address_command)(uint32_t position);
};

static inline void lane_add_command(struct lane *lane, uint32_t command)
{
    lane->steps[lane->count++] = (uint16_t)command;
}

/* Adds the fewest writes, at most size + 1, that cover the dirty bytes. Takes the address counter,
 * which is past the ring if unknown, and returns where they leave it. */
uint8_t lane_add_ring(struct lane *lane, const struct ring *ring, uint8_t counter);

/* Sends the lanes and empties them. Equal steps share a strobe where the bus allows. */
void lanes_send(struct lanes *lanes, uint32_t chip_count, struct bus *bus);

#endif
