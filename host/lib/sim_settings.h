/* The [sim] section: the simulated board and module, as opposed to how the host drives them. */
#ifndef LCDBUS_SIM_SETTINGS_H
#define LCDBUS_SIM_SETTINGS_H

#include <stdbool.h>

#include "host/lib/setting.h"

struct sim_settings {
    char datasheet[32]; /* whose limits the model holds the bus to */
    uint32_t seed;
};

extern const struct setting sim_setting_table[];

#endif
