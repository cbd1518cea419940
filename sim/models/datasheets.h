/* What each module's datasheet demands and promises. */
#ifndef SIM_MODELS_DATASHEETS_H
#define SIM_MODELS_DATASHEETS_H

#include "sim/include/module.h"

/* In ns, and least times but for access and release. "Lead" starts a strobe; "trail" ends it. */
struct parallel_limits {
    int32_t cycle;
    int32_t address_setup;
    int32_t address_hold;
    int32_t write_pulse;
    int32_t read_pulse;
    int32_t write_idle; /* 0 where the datasheet has no such row */
    int32_t read_idle;
    int32_t data_setup;
    int32_t data_hold;
    int32_t access;      /* lead to valid read data */
    int32_t output_hold; /* trail to invalid read data */
    int32_t release;     /* trail to a free bus */
};

struct family;

struct datasheet {
    const char *name;
    const struct family *family;
    const struct parallel_limits *bus_8080; /* NULL for a bus that the module lacks */
    const struct parallel_limits *bus_6800;
    const int32_t *serial_ns; /* by enum serial_limit */
    int32_t reset_ns;         /* the least pulse, and the longest recovery */
    bool is_st7565p;
    double scan_hz;
    int32_t rise_ms; /* for a dot to go 90% of the way */
    int32_t fall_ms;
};

/* NULL if there is none of that name. */
const struct datasheet *datasheet_find(const char *name);

#endif
