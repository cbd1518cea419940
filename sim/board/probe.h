/* What can be measured on the simulated board. */
#ifndef SIM_PROBE_H
#define SIM_PROBE_H

#include "sim/board/config.h"

/* Words of `enum line` bits, at the module's connector. Only data lines are ever undriven. */
struct connector {
    uint32_t levels;
    uint32_t driven;
    uint32_t contested; /* driven from both ends */
};

typedef void connector_hook(uint64_t time_ps, const struct connector *connector, void *context);

struct sim_probe {
    /* For the calls of sim/include/module.h, with this time. A loss of power replaces both. */
    struct module *module;
    uint64_t module_time_ps;
    /* The rest counts from opening, through any loss of power. */
    uint64_t time_ps;
    uint64_t clocks; /* skipped ones included */
    uint64_t skipped_clocks;
    uint64_t backlight_on_ps;
    uint64_t violations; /* the module's and the wiring's */
    uint64_t scans;
    uint64_t torn_scans;
    uint64_t link_faults;
    uint64_t overflowed_bytes; /* lost because the host did not read */
};

#endif
