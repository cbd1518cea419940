/* Works the settings out from what was given: the defaults, then the keys that follow from others.
 */
#include <stdio.h>
#include <string.h>

#include "host/base/units.h"
#include "host/lib/config/config.h"

enum {
    LVC245_SKEW_NS = 4,
    HCT245_SKEW_NS = 28
};

/* A value that suited an earlier controller is passed over here, and refused by config_check(). */
static void fill(struct config *config, const struct key *key, const char *text)
{
    if (text != NULL && key->has_effect && key->setting->offset != NO_MEMBER) {
        (void)setting_parse(key->setting, (char *)&config->settings + key->setting->offset, text);
    }
}

/* A bus's own figure wins over [timing], unless a higher layer gave that. */
const char *bus_time_text(const struct config *config, const char *key)
{
    char common[MAX_KEY_BYTES];
    snprintf(common, sizeof common, "timing%s", strrchr(key, '.'));
    const char *own = given_text(config, key);
    if (own != NULL && given_origin(config, key).layer >= given_origin(config, common).layer) {
        return own;
    }
    const char *shared = given_text(config, common);
    return shared != NULL ? shared : key_find(config, common)->setting->initial;
}

static void settle_timing(struct config *config)
{
    static const char *const sections[] = {"8080", "6800", "6800", "serial"}; /* by bus_kind */
    for (const struct key *key = config->keys; key->setting != NULL; key++) {
        if (key->setting->offset - offsetof(struct settings, timing) < sizeof(struct bus_timing)) {
            char of_bus[MAX_KEY_BYTES];
            snprintf(of_bus, sizeof of_bus, "timing.%s%s", sections[config->settings.panel.bus],
                     strchr(key->setting->key, '.'));
            fill(config, key, bus_time_text(config, of_bus));
        }
    }
}

static void settle_bus(struct config *config)
{
    struct settings *settings = &config->settings;
    SETTLE(config, panel.buses, config->family->buses);
    SETTLE(config, panel.bus, (uint32_t)__builtin_ctz(settings->panel.buses));
    settle_timing(config);

    /* A serial bus cannot be read whatever the parts, and has the usual ones. */
    const bool has_two_way_shifter = settings->wiring.can_read || settings->panel.bus == BUS_SERIAL;
    settings->wiring.can_read &= settings->panel.bus != BUS_SERIAL;
    SETTLE(config, wiring.skew_ns, has_two_way_shifter ? LVC245_SKEW_NS : HCT245_SKEW_NS);
    const char *shifter = given_text(config, "sim.shifter");
    const bool simulates_two_way = shifter == NULL || strcmp(shifter, "auto") == 0
                                       ? has_two_way_shifter
                                       : strcmp(shifter, "74lvc8t245") == 0;
    SETTLE(config, sim.skew_ns, simulates_two_way ? LVC245_SKEW_NS : HCT245_SKEW_NS);
}

static void settle_waits(struct config *config)
{
    const struct family *family = config->family;
    const enum busy_mode when_busy = config->settings.wiring.can_read ? BUSY_POLL : BUSY_TIMED;
    SETTLE(config, reset.power_up_us, family->power_up_us);
    SETTLE(config, reset.low_us, family->reset_low_us);
    SETTLE(config, reset.recovery_us, family->reset_recovery_us);
    SETTLE(config, busy.mode, family->busy_ns > 0 ? when_busy : BUSY_NONE);
    SETTLE(config, busy.time_ns, family->busy_ns);
    if (family->busy_timeout_us > 0) {
        SETTLE(config, busy.timeout_us, family->busy_timeout_us);
    }
}

/* The first chip's level on CS0 tells whether the pins are active low. */
static struct pin_patterns usual_idle(const struct pin_patterns *chips)
{
    const uint32_t all_high = (1U << chips->pins) - 1;
    const uint32_t inactive = chips->levels[0] & 1 ? 0 : all_high;
    struct pin_patterns idle = {chips->count > 0, chips->pins, {(uint8_t)inactive}};
    for (uint32_t change = 0; change <= all_high; change++) {
        if (memchr(chips->levels, (int)(inactive ^ change), chips->count) == NULL) {
            idle.levels[0] = (uint8_t)(inactive ^ change);
            break;
        }
    }
    return idle;
}

static void settle_chip(struct config *config, const struct chip_name *chip)
{
    struct settings *settings = &config->settings;
    const struct family *family = config->family;
    if (given_text(config, "sim.datasheet") == NULL) {
        snprintf(settings->sim.datasheet, sizeof settings->sim.datasheet, "%s",
                 chip->datasheets[0]);
    }
    settings->panel.pixels = family->pixels;
    SETTLE(config, panel.light_is_on, family->light_is_on);
    settings->chip.variant = chip->variant;
    settings->chip.width = settings->panel.width;
    settings->chip.height = settings->panel.height;
    settings->chip.has_busy_time = family->busy_ns > 0;
    /* Where the key has no use, it keeps the value that panel files of format 1 were saved with. */
    settings->chip.ram_columns = family->chip.ram_columns != 0 ? family->chip.ram_columns : 132;
    if (family->has_select_pin) {
        SETTLE(config, select.chips, ((struct pin_patterns){.count = 1, .pins = 1}));
    }
}

/* Unless [sim] says otherwise, the simulated glass is wired as [glass] tells the driver. */
static void settle_glass(struct config *config)
{
    const struct settings *settings = &config->settings;
    const uint32_t offset = settings->glass.column_offset;
    const uint32_t used_columns = settings->panel.width + offset;
    const uint32_t mirrored_offset =
        settings->chip.ram_columns - (uint32_t)least(used_columns, settings->chip.ram_columns);
    SETTLE(config, glass.column_offset_rotated, mirrored_offset);
    SETTLE(config, sim.first_segment, settings->glass.adc_reversed ? mirrored_offset : offset);
    SETTLE(config, sim.segments_reversed, settings->glass.adc_reversed);
    SETTLE(config, sim.com0_on_top, !settings->glass.com_reversed);
    SETTLE(config, sim.first_common, settings->glass.start_line);
}

void config_settle(struct config *config)
{
    struct settings *settings = &config->settings;
    memset(settings, 0, sizeof *settings);
    uint32_t family = 0;
    const struct chip_name *chip =
        chip_find(config->families, given_text(config, "panel.controller"), &family);
    keys_choose_family(config, config->families(family));
    settings->chip = config->family->chip;
    settings->chip.family = family;
    for (const struct key *key = config->keys; key->setting != NULL; key++) {
        fill(config, key, key->setting->initial);
        fill(config, key, given_text(config, key->setting->key));
    }
    settle_chip(config, chip);
    settle_bus(config);
    settle_waits(config);
    if (config->family->settle != NULL) {
        config->family->settle(config);
    }
    settle_glass(config);
    if (settings->select.idle.count == 0) {
        SETTLE(config, select.idle, usual_idle(&settings->select.chips));
    }
}
