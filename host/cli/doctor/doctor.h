/* The checks of `lcdbus doctor`. Each fills in a finding. */
#ifndef DOCTOR_H
#define DOCTOR_H

#include "host/cli/doctor/probe.h"

enum {
    MAX_SUSPECTS = 24
};

struct finding {
    bool is_fault;
    char text[768];
    /* Single faults that would look like this, in the words of the setting sim.fault. */
    char suspects[MAX_SUSPECTS][24];
    size_t suspect_count;
};

/* Both append to the text; the second also makes it a fault. */
__attribute__((format(printf, 2, 3))) void finding_say(struct finding *finding, const char *format,
                                                       ...);
__attribute__((format(printf, 2, 3))) void finding_fault(struct finding *finding,
                                                         const char *format, ...);

__attribute__((format(printf, 2, 3))) void finding_suspect(struct finding *finding,
                                                           const char *format, ...);

/* A line that stays at one level may also be open, and floating there. */
void finding_suspect_level(struct finding *finding, const char *line, bool is_high);

const char *select_name(uint32_t pin);

/* Leaves the probe on a chip that works, or else explains why none does. */
void doctor_check_status(struct probe *probe, struct finding *finding);

/* These need a chip that works. */
void doctor_check_ram(struct probe *probe, struct finding *finding);
void doctor_check_reset(struct probe *probe, struct finding *finding);
void doctor_check_selects(struct probe *probe, struct finding *finding);

/* Whether the probe's chip gives a proper status that says busy, though it has had time. */
bool doctor_stays_busy(struct probe *probe);

#endif
