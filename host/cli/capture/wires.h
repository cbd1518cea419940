/* Which signal of a waveform is on which wire of the panel's connector. */
#ifndef CLI_WIRES_H
#define CLI_WIRES_H

#include "host/cli/capture/waveform.h"
#include "sim/include/module.h"

struct wire_source {
    const struct wave_signal *signal; /* NULL for a wire that is tied or unused */
    int64_t index;
    bool is_inverted;
    bool tied_level;
    bool is_given;   /* by the user */
    bool is_assumed; /* tied, because the file has no such signal */
};

struct wire_map {
    const struct waveform *wave;
    struct module_config *config;
    struct wire_source sources[WIRE_COUNT];
};

const char *wire_name(enum module_wire wire);
bool wire_is_used(const struct module_config *config, enum module_wire wire);

/* The level of a wire that a board may tie and a capture may leave out, or -1 if it is needed. */
int wire_resting_level(const struct module_config *config, enum module_wire wire);

/* Takes one --map value: "WIRE=SIGNAL" or several of them with commas between. */
lcdbus_status wires_take(struct wire_map *map, const char *text);

/* Whether the signals are a serial clock and data, with no sign of the parallel bus in the config.
 */
bool wires_look_serial(const struct wire_map *map);

/* Finds the other wires by their usual names, and ties those that a capture may leave out. If the
 * signals call for it, moves the serial bus to the chip's own pins and, with `may_narrow`, takes
 * the 4-bit bus. */
lcdbus_status wires_complete(struct wire_map *map, bool may_narrow);

/* As --map would take it. False for a wire that the module does not use. */
bool wires_describe(const struct wire_map *map, enum module_wire wire, char *text, size_t size);

#endif
