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

/* RAM whose address counter runs from the last byte round to the first, and is set by one command.
 */
struct ring {
    uint32_t size;
    uint32_t line_bytes;      /* the addresses of a second line begin at 0x40 */
    uint32_t address_command; /* for the first byte */
};

static inline uint32_t ring_command(struct ring ring, uint32_t position)
{
    return ring.address_command + position / ring.line_bytes * 0x40 + position % ring.line_bytes;
}

static inline void lane_add_command(struct lane *lane, uint32_t command)
{
    lane->steps[lane->count++] = (uint16_t)command;
}

/* Adds the fewest writes, at most size + 1, that turn `held`, which is NULL if unknown, into
 * `wanted`. Takes the address counter, which is past the ring if unknown, and returns where they
 * leave it. */
uint8_t lane_add_ring(struct lane *lane, struct ring ring, const uint8_t *held,
                      const uint8_t *wanted, uint8_t counter);

/* Takes a lane for each chip. Equal steps share a strobe where the bus allows. */
void lanes_send(const struct lane *lanes, uint32_t chip_count, struct bus *bus);

#endif
