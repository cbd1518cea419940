/* The lines of the panel's connector, and the faults that sim.fault can put on them. */
#ifndef LCDBUS_WIRING_FAULTS_H
#define LCDBUS_WIRING_FAULTS_H

#include <stdbool.h>

#include "host/base/error.h"

/* Bit numbers in a word. */
enum line {
    LINE_D0,
    LINE_D6 = 6,
    LINE_RS = 8,
    LINE_WR_RW,
    LINE_RD_E,
    LINE_CS0,
    LINE_RES_N = 14,
    LINE_FR,
    LINE_COUNT
};

const char *line_name(uint32_t line);

/* Masks of lines. */
struct wiring_faults {
    uint32_t stuck_low;
    uint32_t stuck_high;
    uint32_t open;
    uint32_t swapped; /* none, or two */
    bool has_no_panel;
};

lcdbus_status wiring_faults_parse(const char *text, struct wiring_faults *faults,
                                  struct error *error);

#endif
