/* The combinations that no module can have, each refused at the line that brought it about. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "host/base/units.h"
#include "host/base/wiring_faults.h"
#include "host/lib/config/config.h"

struct verdict {
    const struct config *config;
    struct error *error;
    lcdbus_status status;
};

void refuse_if(struct verdict *verdict, bool is_wrong, const char *keys, const char *format, ...)
{
    if (!is_wrong || verdict->status != LCDBUS_OK) {
        return;
    }
    char problem[500];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);

    const struct config *config = verdict->config;
    char list[MAX_KEY_BYTES];
    snprintf(list, sizeof list, "%s", keys);
    struct origin last = {0};
    for (char *rest = list; rest != NULL;) {
        const struct origin origin = given_origin(config, strsep(&rest, " "));
        if (origin.layer > last.layer || (origin.layer == last.layer && origin.line > last.line)) {
            last = origin;
        }
    }
    verdict->status = LCDBUS_ERROR_SETTING;
    if (last.layer == LAYER_DEFAULT || last.layer == LAYER_OVERRIDE) {
        error_format(verdict->error, "%s: %s", config->settings.panel.name, problem);
    } else {
        error_format(verdict->error, "%s:%u: %s", config->sources[last.layer - 1], last.line,
                     problem);
    }
}

/* A value was checked when it was given, but perhaps for another controller. */
static void check_values(const struct config *config, struct verdict *verdict)
{
    for (const struct key *key = config->keys; key->setting != NULL; key++) {
        const char *given = key->has_effect ? given_text(config, key->setting->key) : NULL;
        char text[MAX_VALUE_BYTES];
        struct error error;
        refuse_if(verdict,
                  given != NULL &&
                      key_check_value(config, key->setting, given, text, &error) != LCDBUS_OK,
                  key->setting->key, "%s", error.message);
    }
}

void check_columns(const struct settings *settings, struct verdict *verdict)
{
    const uint32_t columns = settings->chip.ram_columns;
    const uint32_t width = settings->panel.width;
    const uint32_t offset =
        (uint32_t)most(settings->glass.column_offset, settings->glass.column_offset_rotated);
    const bool is_upright = offset > settings->glass.column_offset_rotated;
    refuse_if(verdict, width > columns, "panel.controller panel.width",
              "the %s drives up to %u columns, not %u; lower panel.width",
              settings->panel.controller, columns, width);
    refuse_if(verdict, width + offset > columns,
              is_upright ? "panel.width glass.column_offset"
                         : "panel.width glass.column_offset_rotated",
              "%u columns from column %u do not fit in the controller's %u; make "
              "glass.column_offset%s at most %u",
              width, offset, columns, is_upright ? "" : "_rotated", columns - width);
}

static void check_size(const struct settings *settings, struct verdict *verdict)
{
    const struct family *family = verdict->config->family;
    refuse_if(verdict,
              settings->panel.width > family->most_width ||
                  settings->panel.height > family->most_height,
              "panel.controller panel.width panel.height",
              "the %s drives up to %u columns and %u rows, not %ux%u; lower panel.width or "
              "panel.height, or correct panel.controller",
              settings->panel.controller, family->most_width, family->most_height,
              settings->panel.width, settings->panel.height);
    refuse_if(verdict, settings->panel.chips > 1 && settings->panel.chips > family->most_chips,
              "panel.controller panel.chips",
              "a panel cannot be driven as %u %s chips; lower panel.chips, or leave it out",
              settings->panel.chips, settings->panel.controller);
    refuse_if(verdict, family->pixels == PIXELS_PAGES && settings->panel.height % 8 != 0,
              "panel.controller panel.height",
              "the %s has pages of 8 rows; make panel.height a multiple of 8, not %u",
              settings->panel.controller, settings->panel.height);
}

static void check_pixels(const struct settings *settings, struct verdict *verdict)
{
    const char *graphic_key = settings->panel.rotate != 0 ? "panel.rotate"
                              : settings->panel.invert    ? "panel.invert"
                                                          : "frames.grey";
    const bool needs_pixels =
        settings->panel.rotate != 0 || settings->panel.invert || settings->frames.grey != 2;
    refuse_if(verdict, (shows_characters(settings) || settings->chip.lacks_glass) && needs_pixels,
              graphic_key, "%s is for graphic panels, and this one %s; leave it out", graphic_key,
              settings->chip.lacks_glass ? "has no glass" : "shows characters");
    refuse_if(
        verdict, settings->frames.grey != 2 && settings->panel.pixels > PIXELS_ROWS, "frames.grey",
        "frames.grey makes greys on panels that have none, and this one has its own; leave it out");
}

static const char *bus_names(const struct config *config, uint32_t buses,
                             char text[MAX_VALUE_BYTES])
{
    setting_print(key_find(config, "panel.buses")->setting, &buses, text);
    return text;
}

static void check_bus(const struct settings *settings, struct verdict *verdict)
{
    char text[2][MAX_VALUE_BYTES];
    const uint32_t lacking = settings->panel.buses & ~verdict->config->family->buses;
    refuse_if(verdict, lacking != 0, "panel.controller panel.buses",
              "the %s has no such bus as %s; correct panel.buses", settings->panel.controller,
              bus_names(verdict->config, lacking, text[0]));
    refuse_if(verdict, (settings->panel.buses & BUS_BIT(settings->panel.bus)) == 0,
              "panel.controller panel.buses panel.bus", "this panel has no %s bus; choose from: %s",
              bus_names(verdict->config, BUS_BIT(settings->panel.bus), text[0]),
              bus_names(verdict->config, settings->panel.buses, text[1]));
    refuse_if(verdict, settings->busy.mode == BUSY_POLL && !settings->wiring.can_read,
              "busy.mode wiring.can_read panel.bus",
              "busy.mode poll reads the panel, which %s; set busy.mode to timed or auto",
              settings->panel.bus == BUS_SERIAL ? "the serial bus cannot"
                                                : "wiring.can_read rules out");
}

static void check_selects(const struct settings *settings, struct verdict *verdict)
{
    const struct pin_patterns *chips = &settings->select.chips;
    const struct pin_patterns *idle = &settings->select.idle;
    const bool has_select =
        verdict->config->family->has_select_pin || settings->panel.bus == BUS_SERIAL;
    refuse_if(verdict, !has_select && chips->count != 0, "panel.controller select.chips",
              "the %s has no chip select; set select.chips to none", settings->panel.controller);
    const bool is_tied =
        verdict->config->family->may_lack_select && chips->count == 0 && settings->panel.chips == 1;
    refuse_if(verdict, has_select && !is_tied && chips->count != settings->panel.chips,
              "select.chips panel.chips panel.width",
              "select.chips has %u patterns for %u chips; give one for each chip, from left to "
              "right and row by row",
              chips->count, settings->panel.chips);
    for (uint32_t chip = 1; chip < chips->count; chip++) {
        refuse_if(verdict, memchr(chips->levels, chips->levels[chip], chip) != NULL, "select.chips",
                  "select.chips has the same pattern twice; give each chip its own");
    }
    refuse_if(verdict, idle->count > 1 || idle->pins != chips->pins, "select.chips select.idle",
              "select.idle must be one pattern of %u pins, as in select.chips; correct it or set "
              "it to auto",
              chips->pins);
}

static void check_sim(const struct settings *settings, struct verdict *verdict)
{
    const uint32_t patterns = settings->sim.select.count;
    refuse_if(verdict, patterns > 0 && patterns != settings->panel.chips,
              "sim.select panel.chips panel.width",
              "sim.select has %u patterns: give one for each of the panel's %u chips", patterns,
              settings->panel.chips);
    const char *fault = given_text(verdict->config, "sim.fault");
    struct wiring_faults faults = {0};
    struct error error;
    refuse_if(verdict, fault != NULL && wiring_faults_parse(fault, &faults, &error) != LCDBUS_OK,
              "sim.fault", "%s", error.message);
}

static void check_sync(const struct settings *settings, struct verdict *verdict)
{
    refuse_if(verdict, settings->panel.has_fr && !verdict->config->family->has_fr_pin,
              "panel.controller panel.has_fr",
              "the %s gives no FR signal; set panel.has_fr to false", settings->panel.controller);
    refuse_if(verdict, settings->frames.sync && !settings->panel.has_fr, "frames.sync panel.has_fr",
              "frames.sync needs the FR pin (TE on a TFT), which this module does not bring out; "
              "leave it off, or set panel.has_fr if yours does");
}

lcdbus_status config_check(const struct config *config, struct error *error)
{
    const struct settings *settings = &config->settings;
    struct verdict verdict = {config, error, LCDBUS_OK};
    check_values(config, &verdict);
    check_size(settings, &verdict);
    if (config->family->check != NULL) {
        config->family->check(settings, &verdict);
    }
    check_pixels(settings, &verdict);
    check_bus(settings, &verdict);
    check_selects(settings, &verdict);
    check_sim(settings, &verdict);
    check_sync(settings, &verdict);
    return verdict.status;
}
