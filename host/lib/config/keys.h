/* Which keys there are: the common ones, each family's, and those of [sim]. */
#ifndef LCDBUS_KEYS_H
#define LCDBUS_KEYS_H

#include "host/lib/config/given.h"

enum {
    PANEL_FORMAT = 1,
    LVC245_SKEW_NS = 4,
    HCT245_SKEW_NS = 28
};

extern const struct setting common_keys[];

/* Finds a key in its exact spelling. Another family's key is found too, so that a file which lists
 * every key opens on any panel; such a key is checked and kept, and has no effect. */
const struct setting *key_find(const struct config *config, const char *key);
bool key_has_effect(const struct config *config, const struct setting *setting);

/* Every key once, [sim] last; NULL past the end. */
const struct setting *key_at(const struct config *config, size_t index);

/* The chip of this name and the place of its family, or NULL. */
const struct chip_name *chip_find(family_list *families, const char *name, uint32_t *family);

/* Parses a value, and gives it in the form in which it is printed. */
lcdbus_status key_check_value(const struct config *config, const struct setting *setting,
                              const char *value, char text[MAX_VALUE_BYTES], struct error *error);

/* Lower case, no spaces, and _ for -. */
void key_make_plain(const char *key, char plain[MAX_KEY_BYTES]);

/* Removes outer spaces and quotes, in place. */
char *value_make_plain(char *value);

#endif
