/* What the fuzz targets share. */
#ifndef FUZZING_H
#define FUZZING_H

#undef NDEBUG
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "host/lib/config/config.h"
#include "host/lib/controllers/registry.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* One of a few unlike panels, chosen by the input's length so that a seed stays a plain file. */
static inline const struct settings *fuzz_panel(size_t size)
{
    static const char *const choices[][3] = {{"jhd615", "panel.rom", "A00"},
                                             {"hd44780-40x4", "panel.rom", "A02"},
                                             {"powerlight-19264", "wiring.can_read", "true"},
                                             {"gg1206", "panel.bus", "serial"}};
    static struct config panels[sizeof choices / sizeof choices[0]];
    const size_t index = size % (sizeof choices / sizeof choices[0]);
    struct error error;
    if (panels[index].settings.panel.width == 0 &&
        (config_load(&panels[index], registered_family, choices[index][0], &error) != LCDBUS_OK ||
         config_set(&panels[index], choices[index][1], choices[index][2], &error) != LCDBUS_OK ||
         config_check(&panels[index], &error) != LCDBUS_OK)) {
        abort();
    }
    return &panels[index].settings;
}

#endif
