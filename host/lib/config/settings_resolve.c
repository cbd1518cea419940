/* The combinations that no module can have, each refused at the line that brought it about. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "host/lib/config/settings_keys.h"
#include "host/lib/display/panel.h"

/* `keys` are those that clash, with spaces between; the one that was given last takes the blame. */
__attribute__((format(printf, 4, 5))) static lcdbus_status refuse(const struct settings *settings,
                                                                  struct error *error,
                                                                  const char *keys,
                                                                  const char *format, ...)
{
    char problem[400];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);

    char list[MAX_KEY_BYTES];
    snprintf(list, sizeof list, "%s", keys);
    struct origin last = {0};
    for (char *rest = list; rest != NULL;) {
        size_t index = 0;
        if (settings_find(strsep(&rest, " "), &index)) {
            const struct origin origin = settings->given.origins[index];
            if (origin.layer > last.layer ||
                (origin.layer == last.layer && origin.line > last.line)) {
                last = origin;
            }
        }
    }
    if (last.layer == LAYER_DEFAULT || last.layer == LAYER_OVERRIDE) {
        return FAIL(error, LCDBUS_ERROR_SETTING, "%s: %s", settings->panel.name, problem);
    }
    return FAIL(error, LCDBUS_ERROR_SETTING, "%s:%u: %s", settings->given.sources[last.layer - 1],
                last.line, problem);
}

static const char *print_key(const struct settings *settings, const char *key,
                             char text[MAX_VALUE_BYTES])
{
    size_t index = 0;
    settings_find(key, &index);
    setting_print(settings_key_at(index), settings, text);
    return text;
}

static lcdbus_status check_sed1565(const struct settings *settings, struct error *error)
{
    const uint32_t width = settings->panel.width;
    if (settings->panel.chips != 1 || width > SED1565_COLUMNS) {
        return refuse(settings, error, "panel.controller panel.width panel.chips",
                      "this controller is driven as one chip of 132 columns, not %u of %u; lower "
                      "panel.width or panel.chips, or correct panel.controller",
                      settings->panel.chips, width);
    }
    const bool is_upright = settings->glass.column_offset > settings->glass.column_offset_rotated;
    const uint32_t offset =
        is_upright ? settings->glass.column_offset : settings->glass.column_offset_rotated;
    if (width + offset > SED1565_COLUMNS) {
        return refuse(settings, error,
                      is_upright ? "panel.width glass.column_offset"
                                 : "panel.width glass.column_offset_rotated",
                      "%u columns from column %u do not fit in the controller's 132; make "
                      "glass.column_offset%s at most %u",
                      width, offset, is_upright ? "" : "_rotated", SED1565_COLUMNS - width);
    }
    if (settings->panel.controller == CONTROLLER_SED1565 && settings->drive.booster != 4) {
        return refuse(settings, error, "panel.controller drive.booster",
                      "the SED1565's capacitors fix its booster; remove drive.booster, or set "
                      "panel.controller to st7565");
    }
    uint32_t volume = 0;
    if (settings->drive.millivolts != 0 &&
        panel_volume_for(settings, settings->drive.ratio, settings->drive.millivolts, &volume,
                         error) != LCDBUS_OK) {
        return refuse(settings, error, "drive.millivolts drive.ratio", "drive.millivolts: %s",
                      error->message);
    }
    return LCDBUS_OK;
}

static lcdbus_status check_graphic(const struct settings *settings, struct error *error)
{
    if (settings->panel.height % 8 != 0) {
        return refuse(settings, error, "panel.controller panel.height",
                      "a graphic panel has pages of 8 rows; make panel.height a multiple of 8, "
                      "not %u",
                      settings->panel.height);
    }
    if (settings->panel.controller != CONTROLLER_KS0108) {
        return check_sed1565(settings, error);
    }
    if (settings->panel.width != settings->panel.chips * KS0108_COLUMNS) {
        return refuse(settings, error, "panel.controller panel.width panel.chips",
                      "%u KS0108 chips drive %u columns, not %u; correct panel.width or "
                      "panel.chips",
                      settings->panel.chips, settings->panel.chips * KS0108_COLUMNS,
                      settings->panel.width);
    }
    return LCDBUS_OK;
}

static lcdbus_status check_character(const struct settings *settings, struct error *error)
{
    const uint32_t width = settings->panel.width;
    const uint32_t height = settings->panel.height;
    const uint32_t chips = settings->panel.chips;
    if (width > 40 || (height != 1 && height != 2 && height != 4)) {
        return refuse(settings, error,
                      width > 40 ? "panel.controller panel.width" : "panel.controller panel.height",
                      "an HD44780 panel cannot be %ux%u; count characters: a panel.width of up to "
                      "40, and a panel.height of 1, 2 or 4",
                      width, height);
    }
    if (chips > (height == 4 ? 2 : 1) || width * height > chips * HD44780_CELLS) {
        return refuse(settings, error, "panel.width panel.height panel.chips",
                      "%ux%u characters cannot be on %u HD44780 chips; set panel.chips to %u",
                      width, height, chips, width * height > HD44780_CELLS ? 2U : 1U);
    }
    if (settings->panel.split && (height != 1 || width % 2 != 0)) {
        return refuse(settings, error, "panel.split panel.width panel.height",
                      "panel.split is for one row of even width, not %ux%u; leave it out", width,
                      height);
    }
    const char *graphic_key = settings->panel.rotate != 0  ? "panel.rotate"
                              : settings->panel.invert     ? "panel.invert"
                              : settings->frames.grey != 2 ? "frames.grey"
                                                           : NULL;
    if (graphic_key != NULL) {
        return refuse(settings, error, graphic_key,
                      "%s is for graphic panels, and this one shows characters; leave it out",
                      graphic_key);
    }
    if (settings->select.chips.count != 0) {
        return refuse(settings, error, "panel.controller select.chips",
                      "the HD44780 has no chip select; set select.chips to none");
    }
    return LCDBUS_OK;
}

static lcdbus_status check_bus(const struct settings *settings, struct error *error)
{
    char text[2][MAX_VALUE_BYTES];
    const uint32_t lacking = settings->panel.buses & ~controller_buses(settings->panel.controller);
    if (lacking != 0) {
        struct settings shown = {.panel.buses = lacking};
        return refuse(settings, error, "panel.controller panel.buses",
                      "the %s has no such bus as %s; correct panel.buses",
                      print_key(settings, "panel.controller", text[0]),
                      print_key(&shown, "panel.buses", text[1]));
    }
    if ((settings->panel.buses >> settings->panel.bus & 1) == 0) {
        return refuse(settings, error, "panel.controller panel.buses panel.bus",
                      "this panel has no %s bus; choose from: %s",
                      print_key(settings, "panel.bus", text[0]),
                      print_key(settings, "panel.buses", text[1]));
    }
    if (settings->busy.mode == BUSY_POLL && !settings->wiring.can_read) {
        return refuse(settings, error, "busy.mode wiring.can_read panel.bus",
                      "busy.mode poll reads the panel, which %s; set busy.mode to timed or auto",
                      settings->given.can_read ? "the serial bus cannot"
                                               : "wiring.can_read rules out");
    }
    return LCDBUS_OK;
}

static lcdbus_status check_selects(const struct settings *settings, struct error *error)
{
    const struct pin_patterns *chips = &settings->select.chips;
    const struct pin_patterns *idle = &settings->select.idle;
    if (settings->panel.controller != CONTROLLER_HD44780 && chips->count != settings->panel.chips) {
        return refuse(settings, error, "select.chips panel.chips panel.width",
                      "select.chips has %u patterns for %u chips; give one for each chip, from "
                      "left to right",
                      chips->count, settings->panel.chips);
    }
    for (uint32_t chip = 1; chip < chips->count; chip++) {
        if (memchr(chips->levels, chips->levels[chip], chip) != NULL) {
            return refuse(settings, error, "select.chips",
                          "select.chips has the same pattern twice; give each chip its own");
        }
    }
    if (idle->count > 1 || idle->pins != chips->pins) {
        return refuse(settings, error, "select.chips select.idle",
                      "select.idle must be one pattern of %u pins, as in select.chips; correct it "
                      "or set it to auto",
                      chips->pins);
    }
    return LCDBUS_OK;
}

static lcdbus_status check_sync(const struct settings *settings, struct error *error)
{
    const uint32_t controller = settings->panel.controller;
    if (settings->panel.has_fr && controller != CONTROLLER_SED1565 &&
        controller != CONTROLLER_ST7565) {
        return refuse(settings, error, "panel.controller panel.has_fr",
                      "only the SED1565 and ST7565 give an FR signal; set panel.has_fr to false");
    }
    if (settings->frames.sync && !settings->panel.has_fr) {
        return refuse(settings, error, "frames.sync panel.has_fr",
                      "frames.sync needs the FR pin, which this module does not bring out; leave "
                      "it off, or set panel.has_fr if yours does");
    }
    return LCDBUS_OK;
}

static lcdbus_status check_sim(const struct settings *settings, struct error *error)
{
    const uint32_t patterns = settings->sim.select.count;
    if (patterns > 0 && patterns != settings->panel.chips) {
        return refuse(settings, error, "sim.select panel.chips panel.width",
                      "sim.select has %u patterns: give one for each of the panel's %u chips",
                      patterns, settings->panel.chips);
    }
    if (sim_check_faults(&settings->sim, error) != LCDBUS_OK) {
        return refuse(settings, error, "sim.fault", "%s", error->message);
    }
    return LCDBUS_OK;
}

lcdbus_status settings_resolve(struct settings *settings, struct error *error)
{
    settings_settle(settings);
    TRY(settings->panel.controller == CONTROLLER_HD44780 ? check_character(settings, error)
                                                         : check_graphic(settings, error));
    TRY(check_bus(settings, error));
    TRY(check_selects(settings, error));
    TRY(check_sim(settings, error));
    return check_sync(settings, error);
}
