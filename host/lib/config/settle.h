/* Works the settings out from what was given: the defaults, then the keys that follow from others.
 */
#ifndef LCDBUS_SETTLE_H
#define LCDBUS_SETTLE_H

#include "host/lib/config/keys.h"

/* Gives every member a value, even where the result is impossible. */
void config_settle(struct config *config);

/* The value of a key such as "timing.8080.cycle_ns", as that bus would get it. */
const char *bus_time_text(const struct config *config, const char *key);

#endif
