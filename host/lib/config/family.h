/* The half of a driver's descriptor that says which panels its family can have. */
#ifndef LCDBUS_FAMILY_H
#define LCDBUS_FAMILY_H

#include "host/lib/config/setting.h"

#define BUS_BIT(bus) (1U << (bus))

/* A chip that panel.controller takes. */
struct chip_name {
    const char *const *names; /* the one that is printed, then any others; NULL ends a list */
    uint32_t variant;
    const char *const *datasheets; /* those that sim.datasheet takes for it, the usual one first */
};

struct config;
struct verdict;

struct family {
    const struct chip_name *names;
    enum pixels pixels;
    struct chip_facts chip; /* its keys and `settle` may change them */
    uint32_t buses;
    uint32_t most_width;
    uint32_t most_height;
    uint32_t most_chips;  /* 0 counts as 1 */
    bool has_select_pin;  /* active low, unless `settle` says otherwise; a serial bus has one */
    bool may_lack_select; /* select.chips may be none, for one chip */
    bool has_fr_pin;      /* a signal that tells where the scan is */
    bool light_is_on;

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
    /* Refuses, with refuse_if(), what no module of this family can be. */
    void (*check)(const struct settings *settings, struct verdict *verdict);
};

/* Gives each family in turn, then NULL. */
typedef const struct family *family_list(size_t index);

#endif
