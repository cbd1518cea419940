/* What panel files and lcdbus_set() have said, as text, and where. The settings follow from it. */
#ifndef LCDBUS_GIVEN_H
#define LCDBUS_GIVEN_H

#include "host/lib/config/family.h"

enum {
    MAX_KEYS = 512,  /* each may be there twice: from a file, and then overridden */
    MAX_SOURCES = 4, /* a panel file, and the built-in panels beneath it */
    LAYER_DEFAULT = 0,
    LAYER_OVERRIDE = MAX_SOURCES + 1
};

/* Layers 1 to MAX_SOURCES are files; a higher layer wins. */
struct origin {
    uint32_t layer;
    uint32_t line;
};

struct given_value {
    const char *key;
    struct origin origin;
    bool is_auto;
    uint32_t text_offset;
};

struct config {
    struct settings settings;
    family_list *families;
    const struct family *family;

    struct given_value given[MAX_KEYS];
    uint32_t given_count;
    char text[4 * MAX_VALUE_BYTES]; /* their values: two paths, and the rest are short */
    uint32_t text_bytes;
    char sources[MAX_SOURCES][256];
};

/* Keeps the pointer `key`. A NULL text is "auto". */
lcdbus_status given_store(struct config *config, const char *key, const char *text,
                          struct origin origin, struct error *error);

/* Goes back to what the files say, for the keys that begin as this one does up to its first dot. */
void given_drop_overrides(struct config *config, const char *key);

/* NULL if nothing or "auto" was given. */
const char *given_text(const struct config *config, const char *key);
struct origin given_origin(const struct config *config, const char *key);

/* Gives a member of the settings this value, unless its key was given. */
#define SETTLE(config, member, value) SETTLE_OWN(config, #member, (config)->settings.member, value)
#define SETTLE_OWN(config, key, field, value)                                                      \
    (given_text((config), (key)) == NULL ? (void)((field) = (value)) : (void)0)

/* Fails with the place of whichever was given last of `keys`, which have spaces between them. */
__attribute__((format(printf, 4, 5))) lcdbus_status config_refuse(const struct config *config,
                                                                  struct error *error,
                                                                  const char *keys,
                                                                  const char *format, ...);

/* Refuses glass that, either way up, reaches past the controller's columns. */
lcdbus_status check_columns(const struct config *config, uint32_t ram_columns, struct error *error);

#endif
