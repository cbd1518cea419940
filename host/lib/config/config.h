/* A panel's settings: loading them from a panel file, changing, reading and checking them. */
#ifndef LCDBUS_CONFIG_H
#define LCDBUS_CONFIG_H

#include "host/lib/config/keys.h"

/* These three keep config->settings up to date, and change nothing if they fail. A config begins as
 * zeros. */

/* NULL means $LCDBUS_PANEL. */
lcdbus_status config_load(struct config *config, family_list *families, const char *name_or_path,
                          struct error *error);
/* Loads a panel file that has been decoded. `source` is its name in messages. */
lcdbus_status config_parse(struct config *config, family_list *families, const char *source,
                           const char *text, struct error *error);
lcdbus_status config_set(struct config *config, const char *key, const char *value,
                         struct error *error);

void config_release(struct config *config);

/* Gives the value in effect, with "auto" worked out. "file.KEY" gives what the panel file says,
 * whatever has been set in that section since, or "auto" if it leaves the key to others. */
lcdbus_status config_get(const struct config *config, const char *key, char *value, size_t size,
                         struct error *error);

/* What one panel file would have to say for this key to give the same panel; NULL for "auto". */
const char *config_written(const struct config *config, const struct setting *setting);

/* Refuses impossible combinations. The settings may be used only after this. */
lcdbus_status config_check(const struct config *config, struct error *error);

/* ---- For the families ---- */

/* Gives a member of the settings this value, unless its key was given. */
#define SETTLE(config, member, value) SETTLE_OWN(config, #member, (config)->settings.member, value)
#define SETTLE_OWN(config, key, field, value)                                                      \
    (given_text((config), (key)) == NULL ? (void)((field) = (value)) : (void)0)

/* The first refusal stands. It names the place of whichever was given last of `keys`, which have
 * spaces between them. */
__attribute__((format(printf, 4, 5))) void refuse_if(struct verdict *verdict, bool is_wrong,
                                                     const char *keys, const char *format, ...);

/* Refuses glass that, either way up, reaches past the controller's columns. */
void check_columns(const struct settings *settings, struct verdict *verdict);

/* ---- Within this folder ---- */

/* Takes a key and a value as people write them, and leaves the settings as they are. */
lcdbus_status config_assign(struct config *config, const char *key, const char *value,
                            struct origin origin, struct error *error);

/* Works the settings out from what was given, even where the result is impossible. */
void config_settle(struct config *config);

/* The value of a key such as "timing.8080.cycle_ns", as that bus would get it. */
const char *bus_time_text(const struct config *config, const char *key);

/* Lower case, no spaces, and _ for -. */
void key_make_plain(const char *key, char plain[MAX_KEY_BYTES]);

/* Removes outer spaces and quotes, in place. */
char *value_make_plain(char *value);

#endif
