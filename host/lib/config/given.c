#include "host/lib/config/given.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Of its latest value; the count if it is not there. */
static size_t index_of(const struct config *config, const char *key)
{
    for (size_t index = config->given_count; index-- > 0;) {
        if (strcmp(config->given[index].key, key) == 0) {
            return index;
        }
    }
    return config->given_count;
}

static void remove_text(struct config *config, uint32_t offset, uint32_t size)
{
    config->text_bytes -= size;
    memmove(config->text + offset, config->text + offset + size, config->text_bytes - offset);
    for (size_t index = 0; index < config->given_count; index++) {
        config->given[index].text_offset -= config->given[index].text_offset > offset ? size : 0;
    }
}

lcdbus_status given_store(struct config *config, const char *key, const char *text,
                          struct origin origin, struct error *error)
{
    size_t index = index_of(config, key);
    /* What a file said stays beneath an override. */
    if (index < config->given_count && origin.layer == LAYER_OVERRIDE &&
        config->given[index].origin.layer != LAYER_OVERRIDE) {
        index = config->given_count;
    }
    const size_t size = text != NULL ? strlen(text) + 1 : 1;
    if (index == MAX_KEYS || size > sizeof config->text - config->text_bytes) {
        return FAIL(error, LCDBUS_ERROR_SETTING, "there is no room for %s; give fewer keys", key);
    }
    if (index < config->given_count) {
        const uint32_t offset = config->given[index].text_offset;
        remove_text(config, offset, (uint32_t)strlen(config->text + offset) + 1);
    } else {
        config->given_count++;
    }
    config->given[index] = (struct given_value){key, origin, text == NULL, config->text_bytes};
    memcpy(config->text + config->text_bytes, text != NULL ? text : "", size);
    config->text_bytes += (uint32_t)size;
    return LCDBUS_OK;
}

void given_drop_overrides(struct config *config, const char *key)
{
    const size_t section_length = strcspn(key, ".") + 1;
    uint32_t kept = 0;
    for (size_t index = 0; index < config->given_count; index++) {
        const struct given_value value = config->given[index];
        if (value.origin.layer != LAYER_OVERRIDE || strncmp(value.key, key, section_length) != 0) {
            config->given[kept++] = value;
        }
    }
    config->given_count = kept;
}

const char *given_text(const struct config *config, const char *key)
{
    const size_t index = index_of(config, key);
    return index == config->given_count || config->given[index].is_auto
               ? NULL
               : config->text + config->given[index].text_offset;
}

struct origin given_origin(const struct config *config, const char *key)
{
    const size_t index = index_of(config, key);
    return index < config->given_count ? config->given[index].origin : (struct origin){0};
}

lcdbus_status config_refuse(const struct config *config, struct error *error, const char *keys,
                            const char *format, ...)
{
    char problem[500];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);

    char list[MAX_KEY_BYTES];
    snprintf(list, sizeof list, "%s", keys);
    struct origin last = {0};
    for (char *rest = list; rest != NULL;) {
        const struct origin origin = given_origin(config, strsep(&rest, " "));
        if (origin.layer > last.layer || (origin.layer == last.layer && origin.line > last.line)) {
            last = origin;
        }
    }
    if (last.layer == LAYER_DEFAULT || last.layer == LAYER_OVERRIDE) {
        return FAIL(error, LCDBUS_ERROR_SETTING, "%s: %s", config->settings.panel.name, problem);
    }
    return FAIL(error, LCDBUS_ERROR_SETTING, "%s:%u: %s", config->sources[last.layer - 1],
                last.line, problem);
}

lcdbus_status check_columns(const struct config *config, uint32_t ram_columns, struct error *error)
{
    const struct settings *settings = &config->settings;
    const uint32_t width = settings->panel.width;
    const bool is_upright = settings->glass.column_offset > settings->glass.column_offset_rotated;
    const uint32_t offset =
        is_upright ? settings->glass.column_offset : settings->glass.column_offset_rotated;
    if (width > ram_columns) {
        return config_refuse(config, error, "panel.controller panel.width",
                             "the %s drives up to %u columns, not %u; lower panel.width",
                             settings->panel.controller, ram_columns, width);
    }
    if (width + offset > ram_columns) {
        return config_refuse(config, error,
                             is_upright ? "panel.width glass.column_offset"
                                        : "panel.width glass.column_offset_rotated",
                             "%u columns from column %u do not fit in the controller's %u; make "
                             "glass.column_offset%s at most %u",
                             width, offset, ram_columns, is_upright ? "" : "_rotated",
                             ram_columns - width);
    }
    return LCDBUS_OK;
}
