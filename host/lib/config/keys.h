/* Which keys there are, and what panel files and lcdbus_set() have said of each, as text, and
 * where. The settings follow from that. */
#ifndef LCDBUS_KEYS_H
#define LCDBUS_KEYS_H

#include "host/lib/config/family.h"

enum {
    PANEL_FORMAT = 1,
    MAX_KEYS = 512,
    MAX_SOURCES = 4, /* a panel file, and the built-in panels beneath it */
    LAYER_DEFAULT = 0,
    LAYER_OVERRIDE = MAX_SOURCES + 1
};

/* Layers 1 to MAX_SOURCES are files; a higher layer wins. */
struct origin {
    uint32_t layer;
    uint32_t line;
};

struct given {
    char *text; /* NULL for nothing or "auto" */
    struct origin origin;
};

struct key {
    const struct setting *setting;
    /* Other families' keys are checked and kept too, so that a file which lists every key opens on
     * any panel. They have no effect. */
    bool has_effect;
    struct given in_file;
    struct given override;
};

struct config {
    struct settings settings;
    family_list *families;
    const struct family *family;
    struct key
        keys[MAX_KEYS]; /* the common ones, each family's, [sim]'s, then one with no setting */
    char sources[MAX_SOURCES][256];
};

extern const struct setting sim_keys[];

/* Lists the keys as this family has them. What was given stays. */
void keys_choose_family(struct config *config, const struct family *family);

/* Takes a key in its exact spelling. If there is none such, the result has no setting. */
const struct key *key_find(const struct config *config, const char *name);

/* Parses a value, and gives it in the form in which it is printed. */
lcdbus_status key_check_value(const struct config *config, const struct setting *setting,
                              const char *value, char text[MAX_VALUE_BYTES], struct error *error);

/* The chip of this name and the place of its family, or NULL. */
const struct chip_name *chip_find(family_list *families, const char *name, uint32_t *family);

/* Copies the text, which is NULL for "auto". */
lcdbus_status given_store(struct config *config, const char *name, const char *text,
                          struct origin origin, struct error *error);
const char *given_text(const struct config *config, const char *name);
struct origin given_origin(const struct config *config, const char *name);

#endif
