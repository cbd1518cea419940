#include "host/cli/bench/limit.h"

#include <math.h>

#include "host/base/error.h"
#include "lcdbus_plugin.h"
#include "lcdbus_tools.h"
#include "sim/include/module.h"

/* From a model of its own, so that a run on a board has the same limit. */
static lcdbus_status read_pace(lcdbus *lcd, struct module_pace *pace)
{
    struct plugin_settings settings = {.lcd = lcd};
    const struct keys keys = {plugin_get_setting, &settings};
    struct module_config config;
    char problem[256];
    struct module *module =
        module_config_read(&config, keys, problem, sizeof problem)
            ? module_new(&config, &(struct module_pins){0}, problem, sizeof problem)
            : NULL;
    if (module == NULL) {
        return FAIL(device_error(lcd), LCDBUS_ERROR_SETTING, "%s", problem);
    }
    *pace = module_get_pace(module);
    module_free(module);
    return LCDBUS_OK;
}

static void consider(struct limit *limit, const char *name, double frame_ps)
{
    if (frame_ps > 0 && 1e12 / frame_ps < limit->fps) {
        *limit = (struct limit){name, 1e12 / frame_ps};
    }
}

lcdbus_status limit_find(lcdbus *lcd, struct frame_change total, uint64_t frames,
                         struct limit *limit)
{
    const struct settings *settings = NULL;
    struct module_pace pace = {0};
    TRY(device_settings(lcd, &settings));
    TRY(read_pace(lcd, &pace));
    const double writes =
        (double)(total.bytes + total.whole_rows * pace.row_address_writes) / (double)frames;
    const double link_bytes = (double)total.link_bits / 8 / (double)frames;
    *limit = (struct limit){"bus", INFINITY};
    consider(limit, "bus", writes * (double)pace.bus_byte_ps);
    consider(limit, "busy", writes / settings->panel.chips * (double)pace.busy_byte_ps);
    consider(limit, "link", link_bytes * (double)link_byte_ps(settings));
    return LCDBUS_OK;
}
