/* A panel's settings: loading them from a panel file, changing, reading and checking them. */
#ifndef LCDBUS_CONFIG_H
#define LCDBUS_CONFIG_H

#include "host/lib/config/keys.h"

/* These three keep config->settings up to date, and change nothing if they fail. */

/* NULL means $LCDBUS_PANEL. */
lcdbus_status config_load(struct config *config, family_list *families, const char *name_or_path,
                          struct error *error);
/* Loads a panel file that has been decoded. `source` is its name in messages. */
lcdbus_status config_parse(struct config *config, family_list *families, const char *source,
                           const char *text, struct error *error);
lcdbus_status config_set(struct config *config, const char *key, const char *value,
                         struct error *error);

/* Gives the value in effect, with "auto" worked out. "file.KEY" gives what the panel file says,
 * whatever has been set in that section since, or "auto" if it leaves the key to others. */
lcdbus_status config_get(const struct config *config, const char *key, char *value, size_t size,
                         struct error *error);

/* What one panel file would have to say for this key to give the same panel; NULL for "auto". */
const char *config_written(const struct config *config, const struct setting *setting);

/* Refuses impossible combinations. The settings may be used only after this. */
lcdbus_status config_check(const struct config *config, struct error *error);

/* Takes a key and a value as people write them, and leaves the settings as they are. */
lcdbus_status config_assign(struct config *config, const char *key, const char *value,
                            struct origin origin, struct error *error);

#endif
