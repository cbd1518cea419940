/* The rest of the bus, which drivers have no use for: its life, time, loops and sending. */
#ifndef LCDBUS_BUS_PROGRAM_H
#define LCDBUS_BUS_PROGRAM_H

#include "host/lib/link/link.h"
#include "host/lib/program/bus.h"
#include "host/lib/program/timing.h"

enum {
    CHIP_SETS = 1 << MAX_CHIPS,
    NO_TARGET = 0x100
};

/* Whether the chips are told apart by an E line each, having no select pins. */
bool has_second_e(const struct settings *settings);

/* For each mask of chips, the target that reaches exactly those with one strobe, or NO_TARGET. The
 * target of no chips rests the pins. */
void make_targets(const struct settings *settings, uint16_t targets[CHIP_SETS]);

/* Keeps the pointers. Returns NULL when out of memory. */
struct bus *bus_new(const struct settings *settings, struct link *link, struct error *error);
void bus_free(struct bus *bus);

/* Fits the settings to the engine that the link has connected to, or refuses them. */
lcdbus_status bus_attach(struct bus *bus);

/* If the bus is polled and the engine can wait first: measures how long this command keeps the
 * first chip busy, and from then on leaves out the polls that would be sure to fail. */
lcdbus_status bus_time_busy(struct bus *bus, uint8_t command);

const struct clock_timing *bus_timing(const struct bus *bus);

/* Drops the unsent program, and takes the engine's flag and note from the link's last stop. */
void bus_restart(struct bus *bus);

/* Appends the timing and the mode. Repeating it moves no pin. */
void bus_configure(struct bus *bus);

/* Sets the flag that bus_is_started() gives, unless reset is held. */
void bus_set_started(struct bus *bus);

/* The engine's feature bits. */
uint32_t bus_features(const struct bus *bus);

/* Appends one of the expander's instructions to the first chip, as docs/protocol.md counts. Returns
 * where its payload goes, or NULL if the program is too long already. */
uint8_t *bus_add_long_span(struct bus *bus, uint32_t opcode, size_t count, size_t payload_bytes);

/* Waits for the previous frame's time to end, and gives this one `clocks` (1 to MAX_OPERAND). */
void bus_tick(struct bus *bus, uint32_t tick_flags, uint32_t clocks);

/* Waits for the moment that lies this long after an edge of FR. */
void bus_sync(struct bus *bus, uint64_t delay_ns);

/* A point at which the engine may be stopped, and frees its memory. Sending adds one. */
void bus_boundary(struct bus *bus);

/* What lies between runs `passes` times, then on as the flags say. A loop ends the program. */
void bus_begin_loop(struct bus *bus);
void bus_end_loop(struct bus *bus, uint32_t passes, uint32_t loop_flags);
bool bus_is_in_loop(const struct bus *bus);

/* What the engine keeps for the host. */
struct bus_flags {
    bool is_started;
    bool holds_reset;
    uint8_t note;
};

/* What is appended between these two calls goes to the top of the loop that is being built. */
struct bus_prelude {
    size_t offset;
    uint16_t target;
    bool is_at_boundary;
    struct bus_flags flags;
};
struct bus_prelude bus_begin_prelude(struct bus *bus);
void bus_end_prelude(struct bus *bus, const struct bus_prelude *prelude);

/* Rests the select pins and the data bus, and reports done only when the last strobe is. Appends
 * nothing if that is so already. */
void bus_finish(struct bus *bus);

/* Counts on past the engine's memory. */
size_t bus_program_bytes(const struct bus *bus);

/* The number of the program that holds what was last appended. They count from 1. */
uint64_t bus_program_number(const struct bus *bus);

/* Sends the program, if there is one, and begins another even on failure. */
lcdbus_status bus_send(struct bus *bus, bool is_frame);

/* Drops the unsent program. */
void bus_discard(struct bus *bus);

#endif
