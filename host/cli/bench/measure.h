/* Runs a workload on an initialised device, and works out what bounded it. */
#ifndef CLI_MEASURE_H
#define CLI_MEASURE_H

#include "host/cli/bench/limit.h"

struct measurement {
    bool is_simulated;
    uint64_t frames;
    uint64_t frames_verified; /* in the simulator */
    double fps;
    struct limit limit;
    double link_bytes_per_frame;
    double bus_cycles_per_frame;
    double latency_ms;
};

/* Needs at least 2 frames. */
lcdbus_status measure(lcdbus *lcd, enum workload_kind kind, uint64_t frames,
                      struct measurement *result);

#endif
