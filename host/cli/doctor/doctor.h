/* The checks of `lcdbus doctor`, the experiments that they make, and what they find. */
#ifndef DOCTOR_DOCTOR_H
#define DOCTOR_DOCTOR_H

#include "host/base/wiring_faults.h"
#include "lcdbus_probes.h"

enum {
    MAX_SUSPECTS = 48,
    UNDRIVEN = 0xFF /* through the pull-ups */
};

/* ---- finding.c ---- */

struct finding {
    bool is_fault;
    char text[768];
    /* Single faults that would look like this, in the words of the setting sim.fault. */
    char suspects[MAX_SUSPECTS][24];
    size_t suspect_count;
    uint64_t busy_ns; /* of the slowest chip; 0 if not measured */
    uint64_t clear_ns;
};

/* Both append to the text; the second also makes it a fault. */
__attribute__((format(printf, 2, 3))) void finding_say(struct finding *finding, const char *format,
                                                       ...);
#define finding_fault(finding, ...)                                                                \
    ((finding)->is_fault = true, finding_say((finding), __VA_ARGS__))

__attribute__((format(printf, 2, 3))) void finding_suspect(struct finding *finding,
                                                           const char *format, ...);

/* A line that stays at one level may also be open, and floating there. */
void finding_suspect_level(struct finding *finding, enum line line, bool is_high);
void finding_suspect_line(struct finding *finding, enum line line); /* at either level */

/* A fault with its suspects: "rs is stuck low, or open", and then `more`. */
void finding_stuck(struct finding *finding, enum line line, bool is_high, const char *more);

/* ---- lines.c and selects.c ---- */

/* The first leaves the probe on a chip that works, or explains why none does. The rest need one. */
typedef void doctor_check(struct probe *probe, struct finding *finding);
doctor_check doctor_check_status;
doctor_check doctor_check_id, doctor_check_ram, doctor_check_reset, doctor_check_selects;

/* ---- experiments.c: what is tried on the probe's chip ---- */

/* The data lines that the bus uses, as a mask. */
uint8_t data_lines(const struct probe *probe);

/* Whether a status can be read with no command before it. */
bool has_plain_status(const struct probe *probe);

bool has_flag(const struct probe *probe);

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
    uint8_t following; /* a mask of lines */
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

/* The time from a write, or from Clear, until the status shows ready, to within one read. 0 if
 * that takes longer than the limit. */
uint64_t time_busy(struct probe *probe, bool is_clear, uint64_t limit_ns);

#endif
