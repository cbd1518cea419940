/* The [sim] keys. They are declared here, and not in the simulator, because a panel file must be
 * checked alike on a machine that has no simulator. What they do is the simulator's business. */
#ifndef LCDBUS_SIM_KEYS_H
#define LCDBUS_SIM_KEYS_H

#include "host/lib/config/given.h"

extern const struct setting sim_keys[];

lcdbus_status sim_keys_check(const struct config *config, struct error *error);

#endif
