/* The rest of the bus, which drivers have no use for: its life, time, loops and sending. */
#ifndef LCDBUS_BUS_PROGRAM_H
#define LCDBUS_BUS_PROGRAM_H

#include "host/lib/link/link.h"
#include "host/lib/program/bus.h"
#include "host/lib/program/timing.h"

/* Keeps the pointers. Returns NULL when out of memory. */
struct bus *bus_new(const struct settings *settings, struct link *link, struct error *error);
void bus_free(struct bus *bus);

/* Fits the settings to the engine that the link has connected to, or refuses them. */
lcdbus_status bus_attach(struct bus *bus, uint8_t busy_mask);

const struct clock_timing *bus_timing(const struct bus *bus);

/* Drops the unsent program, and takes the engine's flag and note from the link's last stop. */
void bus_restart(struct bus *bus);

/* Appends the timing and the mode. Repeating it moves no pin. */
void bus_configure(struct bus *bus);

/* The engine's flag that the panel is running, which holding reset clears. */
bool bus_is_started(const struct bus *bus);
void bus_set_started(struct bus *bus);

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

/* Rests the select pins and the data bus, and reports done only when the last strobe is. Appends
 * nothing if that is so already. */
void bus_finish(struct bus *bus);

/* Counts on past the engine's memory. */
size_t bus_program_bytes(const struct bus *bus);

/* Roughly how long one pass of the last loop takes. */
uint64_t bus_loop_ns(const struct bus *bus);

/* Sends the program, if there is one, and begins another even on failure. */
lcdbus_status bus_send(struct bus *bus, bool is_frame);

/* Drops the unsent program. */
void bus_discard(struct bus *bus);

#endif
