/* What one of the doctor's checks found. */
#ifndef DOCTOR_FINDING_H
#define DOCTOR_FINDING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    MAX_SUSPECTS = 48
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
#define finding_fault(finding, ...)                                                                \
    ((finding)->is_fault = true, finding_say((finding), __VA_ARGS__))

__attribute__((format(printf, 2, 3))) void finding_suspect(struct finding *finding,
                                                           const char *format, ...);

/* A line that stays at one level may also be open, and floating there. */
void finding_suspect_level(struct finding *finding, const char *line, bool is_high);

const char *select_name(uint32_t pin);

#endif
