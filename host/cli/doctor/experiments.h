/* What `lcdbus doctor` tries on the probe's chip. */
#ifndef DOCTOR_EXPERIMENTS_H
#define DOCTOR_EXPERIMENTS_H

#include "lcdbus_probes.h"

enum {
    UNDRIVEN = 0xFF /* through the pull-ups */
};

/* The data lines that the bus uses, as a mask. */
uint8_t data_lines(const struct probe *probe);

/* Whether a status can be read with no command before it. */
bool has_plain_status(const struct probe *probe);

/* True also for a chip that has no flag to show it. */
bool status_follows_commands(struct probe *probe);

/* Starts the chip, then tries status, addressing and data. */
bool chip_works(struct probe *probe);

bool can_try_reset(const struct probe *probe);
bool reset_works(struct probe *probe);

/* Whether addressing another chip resets this one. */
bool is_reset_by_select(struct probe *probe, uint32_t other_chip);

/* Whether this chip takes what is written to another, or with NO_CHIP to none. */
#define NO_CHIP UINT32_MAX
bool overhears(struct probe *probe, uint32_t other_chip);

/* What came back when RAM was filled with as few commands as the chip allows. Without any, a swap
 * of data lines cancels out, and a bad line spoils only its own bit. */
struct line_survey {
    uint8_t following; /* masks of lines */
    uint8_t seen_high;
    uint8_t seen_low;
    bool status_gives_data;
};
struct line_survey survey_lines(struct probe *probe);

/* What the bus gives when it is only read, from a chip with a plain status. */
struct answers {
    uint8_t status;
    bool is_real_status;   /* a floating bus is unsteady, or the same for status and data */
    bool do_reads_move_on; /* the data or the address changes from read to read */
    bool is_data_like_status;
};
struct answers listen_to_chip(struct probe *probe);

/* Whether the chip gives a proper status that says busy, though it has had time. */
bool stays_busy(struct probe *probe);

/* The time from a write, or from Clear, until the status shows ready, to within one read. False if
 * that takes longer than the limit. */
bool time_busy(struct probe *probe, bool is_clear, uint64_t limit_ns, uint64_t *busy_ns);

#endif
