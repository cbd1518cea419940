#include "host/lib/controllers/registry.h"

/* A line for each file in families/. Messages list the chips in this order. */
/* clang-format off */
#define DRIVERS(DRIVER) \
    DRIVER(sed1565) \
    DRIVER(ssd1306) \
    DRIVER(ssd1322) \
    DRIVER(st7920) \
    DRIVER(t6963c) \
    DRIVER(ili9341) \
    DRIVER(generic) \
    DRIVER(ks0108) \
    DRIVER(hd44780)
/* clang-format on */

#define DECLARE(name) extern const struct driver name##_driver;
#define LIST(name) &name##_driver,

DRIVERS(DECLARE)
static const struct driver *const drivers[] = {DRIVERS(LIST)};

const struct family *registered_family(size_t index)
{
    return index < sizeof drivers / sizeof drivers[0] ? &drivers[index]->family : NULL;
}

const struct driver *driver_of(const struct settings *settings)
{
    return drivers[settings->chip.family];
}
