/* What the files behind settings.h share. */
#ifndef LCDBUS_SETTINGS_KEYS_H
#define LCDBUS_SETTINGS_KEYS_H

#include "host/lib/config/settings.h"

enum {
    PANEL_FORMAT = 1,
    MAX_KEY_BYTES = 128,
    SED1565_COLUMNS = 132,
    KS0108_COLUMNS = 64,
    HD44780_CELLS = 80
};

/* Finds a key in its exact spelling. */
bool settings_find(const char *key, size_t *index);

/* Every key at its default. */
lcdbus_status settings_clear(struct settings *settings, struct error *error);

/* Loads a panel file that has been decoded. `source` is its name in messages. */
lcdbus_status settings_parse(struct settings *settings, const char *source, const char *text,
                             struct error *error);

/* Takes a key and a value as people write them. */
lcdbus_status settings_assign(struct settings *settings, const char *key, const char *value,
                              struct origin origin, struct error *error);

/* Lower case, no spaces, and _ for -. */
void settings_plain_key(const char *key, char plain[MAX_KEY_BYTES]);

/* Removes outer spaces and quotes, in place. */
char *settings_plain_value(char *value);

/* Gives each key that is "auto" its value, even where the result is impossible. */
void settings_settle(struct settings *settings);

/* The timing that a section's bus would get. */
struct bus_timing settings_timing(const struct settings *settings, enum timing_section section);

/* The buses that a controller has, a bit for each. */
uint32_t controller_buses(uint32_t controller);

#endif
