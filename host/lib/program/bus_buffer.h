/* The program that is being built, for bus.c and bus_program.c alone. */
#ifndef LCDBUS_BUS_BUFFER_H
#define LCDBUS_BUS_BUFFER_H

#include <string.h>

#include "host/lib/program/bus_program.h"

enum {
    LONG_OP_BYTES = 4,
    MOST_CUTS = 256,
    LEAST_BAND_BYTES = 1024
};

/* What a program will cost the engine. Work and frame time overlap, so the longer one counts. */
struct cost {
    uint64_t transfers;
    uint64_t syncs;
    uint64_t wait_ns;
    uint64_t frame_clocks;
};

struct bus {
    const struct settings *settings;
    struct link *link;
    const struct engine_info *engine;
    struct error *error;
    struct clock_timing timing;
    uint32_t mode;
    uint16_t targets[CHIP_SETS];
    uint64_t typical_transfer_ns;
    uint64_t longest_transfer_ns;

    uint8_t *bytes;
    size_t capacity;
    size_t size;
    size_t cuts[MOST_CUTS]; /* where the program may be cut into bands */
    size_t cut_count;
    struct cost cost;
    uint32_t passes;
    size_t loop_offset; /* just after the MARK */
    size_t hold_offset;
    bool is_in_loop;
    bool is_at_boundary;

    /* As the engine will have them after the program so far. */
    uint16_t target;
    bool is_parked;
    bool is_finished;
    struct bus_flags flags;
    struct bus_flags sent_flags; /* without the unsent program */
    uint64_t cycles;
};

/* Room for `count` more bytes, or NULL once the program is too long for any use. */
static inline uint8_t *extend(struct bus *bus, size_t count)
{
    bus->size += count;
    bus->is_at_boundary = bus->is_finished = false;
    return bus->size <= bus->capacity ? bus->bytes + bus->size - count : NULL;
}

static inline void put(struct bus *bus, uint32_t byte)
{
    uint8_t *out = extend(bus, 1);
    if (out != NULL) {
        *out = (uint8_t)byte;
    }
}

static inline void encode_long(uint8_t *out, uint32_t opcode, uint32_t operand)
{
    const uint8_t bytes[LONG_OP_BYTES] = {(uint8_t)opcode, (uint8_t)operand,
                                          (uint8_t)(operand >> 8), (uint8_t)(operand >> 16)};
    if (out != NULL) {
        memcpy(out, bytes, sizeof bytes);
    }
}

static inline void put_long(struct bus *bus, uint32_t opcode, uint32_t operand)
{
    encode_long(extend(bus, LONG_OP_BYTES), opcode, operand);
}

static inline void aim(struct bus *bus, uint16_t target)
{
    if (target != bus->target) {
        put(bus, OP_SELECT);
        put(bus, target);
        bus->target = target;
    }
}

/* The same pins, with no regard for any chip's busy state. */
static inline uint16_t unchecked(uint16_t target)
{
    return target >> TARGET_PINS_SHIFT << TARGET_PINS_SHIFT;
}

static inline void count_transfers(struct bus *bus, size_t count)
{
    bus->cycles += count;
    bus->cost.transfers += count;
    bus->is_parked = false;
}

static inline uint32_t rs_level(const struct bus *bus, lcdbus_register reg)
{
    return (reg == LCDBUS_DATA) != bus->settings->chip.has_inverted_rs;
}

#endif
