/* The LCD voltage of the SED1565 family: R x 2.1 V x (99 + volume) / 162. */
#include "host/lib/display/panel.h"

enum {
    HIGHEST_RATIO = 7,
    HIGHEST_VOLUME = 63,
    REFERENCE_MILLIVOLTS = 2100
};

uint32_t panel_millivolts(const struct settings *settings, uint32_t ratio, uint32_t volume)
{
    const uint32_t gain_tenths =
        ratio == HIGHEST_RATIO ? settings->drive.top_gain_tenths : 30 + 5 * ratio;
    const uint32_t divisor = 10 * 162;
    return (gain_tenths * REFERENCE_MILLIVOLTS * (99 + volume) + divisor / 2) / divisor;
}

lcdbus_status panel_volume_for(const struct settings *settings, uint32_t ratio, uint32_t millivolts,
                               uint32_t *volume, struct error *error)
{
    const uint32_t lowest = panel_millivolts(settings, ratio, 0);
    const uint32_t highest = panel_millivolts(settings, ratio, HIGHEST_VOLUME);
    const uint32_t half_step = (highest - lowest) / HIGHEST_VOLUME / 2;
    *volume = 0;
    while (*volume < HIGHEST_VOLUME &&
           panel_millivolts(settings, ratio, *volume) + half_step < millivolts) {
        ++*volume;
    }
    if (millivolts < lowest - half_step || millivolts > highest + half_step) {
        return FAIL(error, LCDBUS_ERROR_ARGUMENT,
                    "%.2f V is out of reach: ratio %u gives %.2f to %.2f V, and ratios 0 to 7 "
                    "together %.2f to %.2f V; choose another voltage or ratio",
                    millivolts / 1e3, ratio, lowest / 1e3, highest / 1e3,
                    panel_millivolts(settings, 0, 0) / 1e3,
                    panel_millivolts(settings, HIGHEST_RATIO, HIGHEST_VOLUME) / 1e3);
    }
    return LCDBUS_OK;
}

uint32_t panel_volume(const struct settings *settings)
{
    uint32_t volume = settings->drive.volume;
    if (settings->drive.millivolts != 0) {
        /* The settings have been checked, and the nearest volume is given in any case. */
        struct error unused;
        (void)panel_volume_for(settings, settings->drive.ratio, settings->drive.millivolts, &volume,
                               &unused);
    }
    return volume;
}
