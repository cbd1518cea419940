/* Builds bus programs for the engine. It knows select pins, busy handling and time, and no
 * controller. The calls only append; a program too long for the engine is reported when sent. */
#ifndef LCDBUS_BUS_H
#define LCDBUS_BUS_H

#include "host/base/error.h"
#include "lcdbus_settings.h"

struct bus;

/* `chips` is a mask. Chips are written at once where the select table and the busy mode allow it,
 * otherwise in turn, byte by byte. Costs 1 link byte for each 64 bytes, 2 for a change of chips. */
void bus_write(struct bus *bus, uint32_t chips, lcdbus_register reg, const uint8_t *bytes,
               size_t count);

struct bus_transfer {
    uint8_t chips;
    uint8_t reg; /* lcdbus_register */
    uint8_t byte;
};

/* Writes that each name their own chips, for interleaving. Costs 2 link bytes each. */
void bus_write_mixed(struct bus *bus, const struct bus_transfer *transfers, size_t count);

/* One transfer that takes several bytes on the bus. The chip is busy only after the last. */
void bus_write_framed(struct bus *bus, uint32_t chip_mask, const uint8_t *bytes, size_t count);

/* If the program turns out longer than the engine's memory, it may be cut here into bands, which
 * run one by one. A stop may then come between two of them. */
void bus_allow_cut(struct bus *bus);

/* Whether one strobe can reach exactly these chips. Never with polling, which would be slower. */
bool bus_can_broadcast(const struct bus *bus, uint32_t chips);

/* One command strobe with the whole byte on D7..D0, whatever the bus width, and with no regard
 * for busy: for starting a controller whose state is unknown. */
void bus_write_strobe(struct bus *bus, uint32_t chips, uint8_t byte);

/* Waits, from the end of the last transfer. */
void bus_wait(struct bus *bus, uint64_t duration_ns);

/* Waits until these chips are no longer busy. Every write and data read does so by itself. */
void bus_wait_ready(struct bus *bus, uint32_t chips);

/* Reads the status until the chip is ready, even where the settings ask for timed waits. */
void bus_poll(struct bus *bus, uint32_t chip_mask);

/* For a chip whose modes have different busy bits. It lasts until the bus is set up again. */
void bus_set_busy_mask(struct bus *bus, uint32_t mask);

void bus_hold_reset(struct bus *bus, bool is_held);

/* Pulses reset and waits for the recovery, as the settings say. */
void bus_pulse_reset(struct bus *bus);

/* The engine's flag that the panel is running, which holding reset clears. */
bool bus_is_started(const struct bus *bus);
void bus_clear_started(struct bus *bus);

void bus_set_backlight(struct bus *bus, uint8_t level);

/* A byte that the engine keeps between runs, for what cannot be read from a controller. It is 0
 * after the FPGA is configured. */
void bus_set_note(struct bus *bus, uint8_t note);
uint8_t bus_note(const struct bus *bus);

/* Sends the program so far with the reads, and waits for the bytes. `chips` names one chip. */
lcdbus_status bus_read(struct bus *bus, uint32_t chips, lcdbus_register reg, uint8_t *bytes,
                       size_t count);

/* Transfers appended since the bus was made. */
uint64_t bus_cycle_count(const struct bus *bus);

#endif
