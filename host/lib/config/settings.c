/* Setting and getting by key. */
#include <stdio.h>
#include <string.h>

#include "host/base/text_input.h"
#include "host/lib/config/settings_keys.h"

bool settings_find(const char *key, size_t *index)
{
    const struct setting *setting;
    for (size_t i = 0; (setting = settings_key_at(i)) != NULL; i++) {
        if (strcmp(setting->key, key) == 0) {
            *index = i;
            return true;
        }
    }
    return false;
}

bool settings_is_given(const struct settings *settings, const char *key)
{
    size_t index = 0;
    return settings_find(key, &index) && settings->given.origins[index].layer != LAYER_DEFAULT &&
           !settings->given.origins[index].is_auto;
}

void settings_plain_key(const char *key, char plain[MAX_KEY_BYTES])
{
    size_t length = 0;
    for (; *key != '\0' && length + 1 < MAX_KEY_BYTES; key++) {
        if (*key != ' ' && *key != '\t') {
            plain[length++] = (char)(*key == '-' ? '_' : *key);
        }
    }
    plain[length] = '\0';
    text_lower(plain);
}

char *settings_plain_value(char *value)
{
    value = text_trim(value);
    const size_t length = strlen(value);
    if (length >= 2 && (value[0] == '"' || value[0] == '\'') && value[length - 1] == value[0]) {
        value[length - 1] = '\0';
        return value + 1;
    }
    return value;
}

static const char *name_of(const char *key)
{
    const char *dot = strrchr(key, '.');
    return dot != NULL ? dot + 1 : key;
}

/* A name in the wrong section, or without its unit, is as near as a slip or two. */
static size_t key_distance(const char *written, const char *key)
{
    const size_t whole = text_distance(written, key);
    const size_t by_name = text_distance(name_of(written), name_of(key)) * 2 + 2;
    if (strncmp(written, key, strlen(written)) == 0) {
        return 1;
    }
    return whole < by_name ? whole : by_name;
}

static lcdbus_status look_up(const char *key, size_t *index, struct error *error)
{
    char plain[MAX_KEY_BYTES];
    settings_plain_key(key, plain);
    if (settings_find(plain, index)) {
        return LCDBUS_OK;
    }
    const char *nearest = "panel.extends";
    if (strcmp(plain, nearest) == 0) {
        return FAIL(error, LCDBUS_ERROR_SETTING,
                    "panel.extends belongs in a panel file; choose the panel by its name instead");
    }
    size_t shortest = key_distance(plain, nearest);
    const struct setting *setting;
    for (size_t i = 0; (setting = settings_key_at(i)) != NULL; i++) {
        const size_t distance = key_distance(plain, setting->key);
        if (distance < shortest) {
            shortest = distance;
            nearest = setting->key;
        }
    }
    if (plain[0] != '\0' && shortest <= 2 + strlen(name_of(plain)) / 3) {
        return FAIL(error, LCDBUS_ERROR_SETTING, "unknown key \"%s\"; did you mean %s?", plain,
                    nearest);
    }
    return FAIL(error, LCDBUS_ERROR_SETTING,
                "unknown key \"%s\"; `lcdbus panels NAME --all` lists the keys", plain);
}

lcdbus_status settings_clear(struct settings *settings, struct error *error)
{
    memset(settings, 0, sizeof *settings);
    const struct setting *setting;
    for (size_t i = 0; (setting = settings_key_at(i)) != NULL; i++) {
        if (setting->initial != NULL) {
            TRY(setting_parse(setting, settings, setting->initial, error));
        }
    }
    return LCDBUS_OK;
}

lcdbus_status settings_assign(struct settings *settings, const char *key, const char *value,
                              struct origin origin, struct error *error)
{
    size_t index = 0;
    TRY(look_up(key, &index, error));
    const struct setting *setting = settings_key_at(index);
    struct origin *earlier = &settings->given.origins[index];
    if (setting->type == SETTING_OUTPUT && origin.layer != LAYER_OVERRIDE) {
        return FAIL(error, LCDBUS_ERROR_SETTING,
                    "a panel file may not name a file to write; use --set %s=FILE or lcdbus_set()",
                    setting->key);
    }
    if (earlier->layer == origin.layer && origin.layer != LAYER_OVERRIDE) {
        return FAIL(error, LCDBUS_ERROR_SETTING, "%s is already on line %u; remove one of the two",
                    setting->key, earlier->line);
    }
    char copy[2 * MAX_VALUE_BYTES];
    snprintf(copy, sizeof copy, "%s", value);
    value = strlen(value) < sizeof copy ? settings_plain_value(copy) : value;
    origin.is_auto = setting->initial == NULL && text_equal(value, "auto");
    if (!origin.is_auto) {
        TRY(setting_parse(setting, settings, value, error));
    }
    *earlier = origin;
    return LCDBUS_OK;
}

lcdbus_status settings_set(struct settings *settings, const char *key, const char *value,
                           struct error *error)
{
    if (key == NULL || value == NULL) {
        return FAIL(error, LCDBUS_ERROR_ARGUMENT, "a setting needs a key and a value, not NULL");
    }
    return settings_assign(settings, key, value, (struct origin){.layer = LAYER_OVERRIDE}, error);
}

lcdbus_status settings_get(const struct settings *settings, const char *key, char *value,
                           size_t size, struct error *error)
{
    if (key == NULL || value == NULL) {
        return FAIL(error, LCDBUS_ERROR_ARGUMENT, "a setting needs a key and a buffer, not NULL");
    }
    size_t index = 0;
    TRY(look_up(key, &index, error));

    /* The table points at what was given, so put what is in effect there. */
    struct settings settled = *settings;
    settings_settle(&settled);
    settled.given.can_read = settled.wiring.can_read;
    settled.given.timing[TIMING_ANY_BUS] = settled.timing;
    for (enum timing_section section = TIMING_8080; section < TIMING_SECTIONS; section++) {
        settled.given.timing[section] = settings_timing(settings, section);
    }

    char text[MAX_VALUE_BYTES] = "";
    setting_print(settings_key_at(index), &settled, text);
    const size_t needed = strlen(text) + 1;
    if (needed > size) {
        return FAIL(error, LCDBUS_ERROR_ARGUMENT, "the value of %s needs %zu bytes, not %zu",
                    settings_key_at(index)->key, needed, size);
    }
    memcpy(value, text, needed);
    return LCDBUS_OK;
}
