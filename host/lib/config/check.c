/* The combinations that no module can have, each refused at the line that brought it about. */
#include <string.h>

#include "host/lib/config/config.h"
#include "host/lib/config/sim_keys.h"

/* A value was checked when it was given, but perhaps for another controller. */
static lcdbus_status check_values(const struct config *config, struct error *error)
{
    for (size_t index = 0; index < config->given_count; index++) {
        const char *key = config->given[index].key;
        const char *given = given_text(config, key);
        const struct setting *setting = key_find(config, key);
        char text[MAX_VALUE_BYTES];
        if (given != NULL && key_has_effect(config, setting) &&
            key_check_value(config, setting, given, text, error) != LCDBUS_OK) {
            return config_refuse(config, error, key, "%s", error->message);
        }
    }
    return LCDBUS_OK;
}

static lcdbus_status check_size(const struct config *config, struct error *error)
{
    const struct settings *settings = &config->settings;
    const struct family *family = config->family;
    if (settings->panel.width > family->most_width ||
        settings->panel.height > family->most_height) {
        return config_refuse(
            config, error, "panel.controller panel.width panel.height",
            "the %s drives up to %u columns and %u rows, not %ux%u; lower panel.width "
            "or panel.height, or correct panel.controller",
            settings->panel.controller, family->most_width, family->most_height,
            settings->panel.width, settings->panel.height);
    }
    if (settings->panel.chips > 1 && settings->panel.chips > family->most_chips) {
        return config_refuse(
            config, error, "panel.controller panel.chips",
            "a panel cannot be driven as %u %s chips; lower panel.chips, or leave it out",
            settings->panel.chips, settings->panel.controller);
    }
    if (family->pixels == PIXELS_PAGES && settings->panel.height % 8 != 0) {
        return config_refuse(
            config, error, "panel.controller panel.height",
            "the %s has pages of 8 rows; make panel.height a multiple of 8, not %u",
            settings->panel.controller, settings->panel.height);
    }
    return LCDBUS_OK;
}

static lcdbus_status check_pixels(const struct config *config, struct error *error)
{
    const struct settings *settings = &config->settings;
    const char *graphic_key = settings->panel.rotate != 0  ? "panel.rotate"
                              : settings->panel.invert     ? "panel.invert"
                              : settings->frames.grey != 2 ? "frames.grey"
                                                           : NULL;
    if ((shows_characters(settings) || settings->chip.lacks_glass) && graphic_key != NULL) {
        return config_refuse(config, error, graphic_key,
                             "%s is for graphic panels, and this one %s; leave it out", graphic_key,
                             settings->chip.lacks_glass ? "has no glass" : "shows characters");
    }
    if (settings->frames.grey != 2 && settings->panel.pixels > PIXELS_ROWS) {
        return config_refuse(
            config, error, "frames.grey",
            "frames.grey makes greys on panels that have none, and this one has its "
            "own; leave it out");
    }
    return LCDBUS_OK;
}

static const char *bus_names(const struct config *config, uint32_t buses,
                             char text[MAX_VALUE_BYTES])
{
    setting_print(key_find(config, "panel.buses"), &buses, text);
    return text;
}

static lcdbus_status check_bus(const struct config *config, struct error *error)
{
    const struct settings *settings = &config->settings;
    char text[2][MAX_VALUE_BYTES];
    const uint32_t lacking = settings->panel.buses & ~config->family->buses;
    if (lacking != 0) {
        return config_refuse(config, error, "panel.controller panel.buses",
                             "the %s has no such bus as %s; correct panel.buses",
                             settings->panel.controller, bus_names(config, lacking, text[0]));
    }
    if ((settings->panel.buses & BUS_BIT(settings->panel.bus)) == 0) {
        return config_refuse(config, error, "panel.controller panel.buses panel.bus",
                             "this panel has no %s bus; choose from: %s",
                             bus_names(config, BUS_BIT(settings->panel.bus), text[0]),
                             bus_names(config, settings->panel.buses, text[1]));
    }
    if (settings->busy.mode == BUSY_POLL && !settings->wiring.can_read) {
        return config_refuse(
            config, error, "busy.mode wiring.can_read panel.bus",
            "busy.mode poll reads the panel, which %s; set busy.mode to timed or auto",
            settings->panel.bus == BUS_SERIAL ? "the serial bus cannot"
                                              : "wiring.can_read rules out");
    }
    return LCDBUS_OK;
}

static lcdbus_status check_selects(const struct config *config, struct error *error)
{
    const struct settings *settings = &config->settings;
    const struct pin_patterns *chips = &settings->select.chips;
    const struct pin_patterns *idle = &settings->select.idle;
    const bool has_select = config->family->has_select_pin || settings->panel.bus == BUS_SERIAL;
    if (!has_select && chips->count != 0) {
        return config_refuse(config, error, "panel.controller select.chips",
                             "the %s has no chip select; set select.chips to none",
                             settings->panel.controller);
    }
    const bool is_tied =
        config->family->may_lack_select && chips->count == 0 && settings->panel.chips == 1;
    if (has_select && !is_tied && chips->count != settings->panel.chips) {
        return config_refuse(
            config, error, "select.chips panel.chips panel.width",
            "select.chips has %u patterns for %u chips; give one for each chip, from "
            "left to right and row by row",
            chips->count, settings->panel.chips);
    }
    for (uint32_t chip = 1; chip < chips->count; chip++) {
        if (memchr(chips->levels, chips->levels[chip], chip) != NULL) {
            return config_refuse(config, error, "select.chips",
                                 "select.chips has the same pattern twice; give each chip its own");
        }
    }
    if (idle->count > 1 || idle->pins != chips->pins) {
        return config_refuse(
            config, error, "select.chips select.idle",
            "select.idle must be one pattern of %u pins, as in select.chips; correct it "
            "or set it to auto",
            chips->pins);
    }
    return LCDBUS_OK;
}

static lcdbus_status check_sync(const struct config *config, struct error *error)
{
    const struct settings *settings = &config->settings;
    if (settings->panel.has_fr && !config->family->has_fr_pin) {
        return config_refuse(config, error, "panel.controller panel.has_fr",
                             "the %s gives no FR signal; set panel.has_fr to false",
                             settings->panel.controller);
    }
    if (settings->frames.sync && !settings->panel.has_fr) {
        return config_refuse(config, error, "frames.sync panel.has_fr",
                             "frames.sync needs the FR pin (TE on a TFT), which this module does "
                             "not bring out; leave "
                             "it off, or set panel.has_fr if yours does");
    }
    return LCDBUS_OK;
}

lcdbus_status config_check(const struct config *config, struct error *error)
{
    TRY(check_values(config, error));
    TRY(check_size(config, error));
    if (config->family->check != NULL) {
        TRY(config->family->check(config, error));
    }
    TRY(check_pixels(config, error));
    TRY(check_bus(config, error));
    TRY(check_selects(config, error));
    TRY(sim_keys_check(config, error));
    return check_sync(config, error);
}
