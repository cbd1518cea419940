/* What a family's model says of itself. Each is one file in families/, and a line in registry.c. */
#ifndef SIM_MODELS_FAMILY_H
#define SIM_MODELS_FAMILY_H

#include "sim/include/module.h"

/* "Lead" starts a strobe and "trail" ends it. A time marked * is not judged if it is 0. */
struct parallel_limits {
    int32_t cycle_ns;      /* lead to lead * */
    int32_t read_cycle_ns; /* the same after a read; 0 for cycle_ns */
    int32_t address_setup_ns;
    int32_t address_hold_ns;
    int32_t select_hold_ns; /* * */
    int32_t write_pulse_ns;
    int32_t read_pulse_ns;
    int32_t write_idle_ns; /* trail to lead * */
    int32_t read_idle_ns;  /* * */
    int32_t data_setup_ns;
    int32_t data_hold_ns;
    int32_t data_window_ns; /* setup and hold together * */
    int32_t access_ns;      /* the longest from lead to valid read data */
    int32_t output_hold_ns; /* trail to invalid read data */
    int32_t release_ns;     /* the longest from trail to a free bus */
    bool cycle_is_between_trails;
    bool select_hold_is_for_writes;
    bool address_setup_is_to_trail;
    bool selects_are_address; /* the select pins are timed like RS */
};

/* Around the clock's rising edge. */
struct serial_limits {
    int32_t cycle_ns;
    int32_t clock_high_ns;
    int32_t clock_low_ns;
    int32_t address_setup_ns; /* 0 if RS plays no part */
    int32_t address_hold_ns;
    int32_t data_setup_ns;
    int32_t data_hold_ns;
    int32_t data_window_ns; /* * */
    int32_t select_setup_ns;
    int32_t select_hold_ns;
};

struct datasheet {
    const char *name;                       /* for sim.datasheet; NULL ends a table */
    const struct parallel_limits *bus_8080; /* NULL for a bus that the module lacks */
    const struct parallel_limits *bus_6800;
    const struct serial_limits *serial;
    int32_t reset_pulse_ns;
    int32_t reset_recovery_ns;
    int32_t scan_hz; /* if the chip's clock does not give it */
    int32_t rise_ms; /* for a dot to go 90% of the way; 0 for at once */
    int32_t fall_ms;
    uint32_t variant; /* tells the family's chips apart */
};

/* One strobe, or one byte on the serial bus. */
struct access {
    int64_t lead_ps;
    int64_t trail_ps;
    uint32_t chip; /* the one among `chips` that a family is asked about */
    uint8_t chips;
    bool is_read;
    bool is_data;        /* as opposed to a command or the status */
    bool is_undriven;    /* a recorded read that nothing answered; the byte is the model's */
    bool follows_select; /* the first serial byte since the chip was selected */
    uint8_t byte;
};

/* The picture at a time: as the registers say, or as the present scan has latched them. */
struct view {
    int64_t time_ps;
    const uint16_t *starts; /* see struct module_state */
};

/* Lines of a scan. They may wrap round its end. */
struct line_range {
    uint32_t first;
    uint32_t count;
};

/* Only `datasheets` and `finish` are needed; `output` too if the chip can be read. */
struct family {
    const struct datasheet *datasheets;
    const char *const *rules; /* the family's own, numbered from FIRST_OWN_RULE; NULL ends them */

    /* Of the family's own `struct chip`, a chip's state, and `struct options`, what configure()
     * takes from the keys. Both start as zeros, and are saved as they lie, so they must hold no
     * pointer. */
    size_t chip_size;
    size_t options_size;

    bool has_4bit_bus;
    bool has_enable_per_chip;
    bool needs_reset; /* nothing shows until the reset pin has been pulsed */
    bool counts_characters;
    struct serial_wires serial_wires; /* the chip's own pins, if they are not D6, D7 and CS0 */
    const char *busy_setting;

    /* Reads the family's keys, and may change the glass's size and any limit. Returns what is wrong
     * with the configuration, or NULL. Either this or reset() must call glass_set_scan(). */
    const char *(*configure)(struct module *module);
    void (*power_up)(struct module *module);
    void (*reset)(struct module *module); /* NULL if there is no such pin */
    void (*corrupt)(struct module *module);
    /* What a chip puts on the bus for a read that begins now. */
    uint8_t (*output)(const struct module *module, const struct access *access);
    /* Carries out an access. False for a part of a byte; the last part sets the whole access. */
    bool (*finish)(struct module *module, struct access *access);
    /* For module_memory() and module_value(). */
    int32_t (*probe)(const struct module *module, uint32_t chip, const char *name, uint32_t place);

    bool is_colour;
    /* NULL if there is no glass. */
    void (*draw_row)(const struct module *module, struct view view, uint32_t row, uint8_t *dots);
    /* The line of a scan that drives a row; past the last for a gap. By default, the row. */
    uint32_t (*line_of_row)(const struct module *module, uint32_t row);
    bool (*is_scan_stopped)(const struct module *module);
    /* When the picture next changes by itself, as a cursor does that blinks; or INT64_MAX. */
    int64_t (*next_change_ps)(const struct module *module, int64_t time_ps);
    /* The lines during which FR is high. By default it changes as each scan begins. */
    struct line_range (*fr_pulse)(const struct module *module);
    /* The Unicode character in a cell of the text, given the one to its left. NULL if no text. */
    uint32_t (*character)(const struct module *module, uint32_t row, uint32_t column,
                          uint32_t previous);
};

/* NULL ends them. */
extern const struct family *const all_families[];

#endif
