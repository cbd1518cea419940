#include "host/lib/settings.h"

const struct setting sim_setting_table[] = {
    {"sim.datasheet", SETTING_TEXT, offsetof(struct settings, sim.datasheet), "", 0, 31, NULL},
    {"sim.seed", SETTING_NUMBER, offsetof(struct settings, sim.seed), "1", 0, UINT32_MAX, NULL},
    {0},
};
