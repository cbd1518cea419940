/* The half of a driver's descriptor that says which panels its family can have. */
#ifndef LCDBUS_FAMILY_H
#define LCDBUS_FAMILY_H

#include "host/lib/config/setting.h"

#define BUS_BIT(bus) (1U << (bus))

/* A name that panel.controller takes. A row with only a name stands for the full row above it. */
struct chip_name {
    const char *name; /* NULL ends a list */
    uint32_t variant;
    const char *const *datasheets; /* those that sim.datasheet takes for it, the usual one first */
};

struct config;

struct family {
    const struct chip_name *names;
    enum pixels pixels;
    bool lacks_glass; /* only its bus is known, so a panel needs no size and takes no frame */
    uint32_t buses;
    uint32_t most_width;
    uint32_t most_height;
    uint32_t most_chips;  /* 0 counts as 1 */
    uint32_t ram_columns; /* if the chip mirrors them, for glass.column_offset_rotated */
    bool has_reset_pin;
    bool has_select_pin;  /* active low, unless `settle` says otherwise; a serial bus has one */
    bool may_lack_select; /* select.chips may be none, for one chip */
    bool has_fr_pin;      /* a signal that tells where the scan is */
    bool light_is_on;
    uint64_t scan_ns;

    /* The defaults of the [reset] and [busy] keys. */
    uint32_t power_up_us;
    uint32_t reset_low_us;
    uint32_t reset_recovery_us;
    uint32_t busy_ns; /* 0 if it is never busy */
    uint32_t busy_timeout_us;

    /* The rest may be NULL. */

    /* Its own keys. One with the name of a common key replaces that key's default and range. */
    const struct setting *keys;
    /* Gives values, with SETTLE(), to the "auto" keys that only this family can work out. */
    void (*settle)(struct config *config);
    /* Refuses, with config_refuse(), what no module of this family can be. */
    lcdbus_status (*check)(const struct config *config, struct error *error);
};

/* Gives each family in turn, then NULL. */
typedef const struct family *family_list(size_t index);

#endif
