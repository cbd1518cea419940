/* The one place where nanoseconds become engine clocks. It always rounds up. */
#ifndef LCDBUS_TIMING_H
#define LCDBUS_TIMING_H

#include "host/base/error.h"
#include "host/lib/link/protocol.h"
#include "lcdbus_settings.h"

enum phase {
    PHASE_SETUP,
    PHASE_ACTIVE,
    PHASE_HOLD,
    PHASE_IDLE,
    PHASES
};

struct clock_timing {
    uint32_t write[PHASES];
    uint32_t read[PHASES];
    uint32_t turnaround;
    uint64_t byte_write; /* all the cycles that carry one byte */
    uint64_t byte_read;
    uint32_t busy; /* clocks if timed, polls if polled */
    uint32_t most_polls;
    uint32_t poll_delay; /* 0 unless polling, on an engine that can wait first */
};

uint64_t clocks_for_ns(const struct engine_info *engine, uint64_t duration_ns);
uint64_t ns_for_clocks(const struct engine_info *engine, uint64_t clocks);

/* Adds the wiring's margins to the datasheet's figures. Refuses what the engine cannot count. */
lcdbus_status timing_convert(const struct settings *settings, const struct engine_info *engine,
                             struct clock_timing *timing, struct error *error);

#endif
