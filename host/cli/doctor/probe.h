/* Experiments on a panel whose wiring cannot be trusted. Nothing here polls, and nothing turns the
 * LCD supply on. The SED1565's commands have at most three bits set, so that no mix-up of the
 * lines makes a test command of them. */
#ifndef DOCTOR_PROBE_H
#define DOCTOR_PROBE_H

#include "host/lib/program/bus.h"

enum {
    STATUS_BUSY = 0x80,
    STATUS_RESETTING = 0x10,
    PROBE_SAMPLES = 16
};

struct probe {
    lcdbus *lcd;
    struct bus *bus;
    const struct settings *settings;
    uint32_t chip;
    /* Two data lines that are taken to be swapped, as a mask, or 0. Commands and status are
     * swapped to make up for it. */
    uint8_t swap;
    /* The first failure of the library. Results mean nothing after it. */
    lcdbus_status status;
};

bool probe_is_character(const struct probe *probe);

/* The data lines that the bus uses, as a mask. */
uint8_t probe_data_lines(const struct probe *probe);

/* Brings the chip from any state to one in which it takes commands. */
void probe_start(struct probe *probe);

void probe_read(struct probe *probe, lcdbus_register reg, uint8_t *bytes, size_t count);

/* The status, once the chip has had more than its time. */
uint8_t probe_settled_status(struct probe *probe);

/* RAM in the first page or row. */
void probe_store(struct probe *probe, uint8_t address, const uint8_t *bytes, size_t count);
void probe_load(struct probe *probe, uint8_t address, uint8_t *bytes, size_t count);

bool probe_status_follows_commands(struct probe *probe);

/* Starts the chip, then tries status, addressing and data. Between them these fix the place of
 * every data line, so they pass only if `swap` is right. */
bool probe_works(struct probe *probe);

/* For controllers that have a reset pin. */
bool probe_reset_works(struct probe *probe);

/* Whether addressing another chip resets this one. */
bool probe_is_reset_by_select(struct probe *probe, uint32_t other_chip);

/* Whether the chip obeys a command that is sent with the selects idle. */
bool probe_hears_unselected(struct probe *probe);

/* What came back when RAM was filled without the help of any address command. A swap of data lines
 * cancels out here, and a bad line spoils only its own bit. */
struct line_survey {
    uint8_t following; /* masks of lines */
    uint8_t seen_high;
    uint8_t seen_low;
    bool status_gives_data;
};
struct line_survey probe_survey(struct probe *probe);

/* How long it takes to read a byte. */
uint64_t probe_read_ns(const struct probe *probe);

/* The time from a write until the status shows ready, to within one read. `is_clear` times
 * an HD44780's slow instruction. False if that takes longer than the limit. */
bool probe_busy_time(struct probe *probe, bool is_clear, uint64_t limit_ns, uint64_t *busy_ns);

#endif
