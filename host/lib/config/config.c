/* Setting and getting by key. */
#include "host/lib/config/config.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/text_input.h"

void key_make_plain(const char *key, char plain[MAX_KEY_BYTES])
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

char *value_make_plain(char *value)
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

static lcdbus_status look_up(const struct config *config, const char *key,
                             const struct setting **found, struct error *error)
{
    char plain[MAX_KEY_BYTES];
    key_make_plain(key, plain);
    *found = key_find(config, plain)->setting;
    if (*found != NULL) {
        return LCDBUS_OK;
    }
    const char *nearest = "panel.extends";
    if (strcmp(plain, nearest) == 0) {
        return FAIL(error, LCDBUS_ERROR_SETTING,
                    "panel.extends belongs in a panel file; choose the panel by its name instead");
    }
    size_t shortest = key_distance(plain, nearest);
    for (const struct key *other = config->keys; other->setting != NULL; other++) {
        const size_t distance = key_distance(plain, other->setting->key);
        if (distance < shortest) {
            shortest = distance;
            nearest = other->setting->key;
        }
    }
    if (plain[0] != '\0' && shortest <= 2 + strlen(name_of(plain)) / 3) {
        return FAIL(error, LCDBUS_ERROR_SETTING, "unknown key \"%s\"; did you mean %s?", plain,
                    nearest);
    }
    return FAIL(error, LCDBUS_ERROR_SETTING,
                "unknown key \"%s\"; `lcdbus panels NAME --all` lists the keys", plain);
}

/* A panel that changes the controller does not inherit the old one's datasheet. */
static lcdbus_status drop_foreign_datasheet(struct config *config, const char *controller,
                                            struct origin origin, struct error *error)
{
    uint32_t family = 0;
    const char *datasheet = given_text(config, "sim.datasheet");
    const char *const *own = chip_find(config->families, controller, &family)->datasheets;
    const struct origin inherited = given_origin(config, "sim.datasheet");
    return datasheet != NULL && find_word(own, datasheet) < 0 && inherited.layer < origin.layer
               ? given_store(config, "sim.datasheet", NULL, inherited, error)
               : LCDBUS_OK;
}

lcdbus_status config_assign(struct config *config, const char *key, const char *value,
                            struct origin origin, struct error *error)
{
    const struct setting *setting = NULL;
    TRY(look_up(config, key, &setting, error));
    if (setting->type == SETTING_OUTPUT && origin.layer != LAYER_OVERRIDE) {
        return FAIL(error, LCDBUS_ERROR_SETTING,
                    "a panel file may not name a file to write; use --set %s=FILE or lcdbus_set()",
                    setting->key);
    }
    const struct origin earlier = given_origin(config, setting->key);
    if (earlier.line > 0 && earlier.layer == origin.layer) {
        return FAIL(error, LCDBUS_ERROR_SETTING, "%s is already on line %u; remove one of the two",
                    setting->key, earlier.line);
    }
    char copy[2 * MAX_VALUE_BYTES];
    snprintf(copy, sizeof copy, "%s", value);
    value = strlen(value) < sizeof copy ? value_make_plain(copy) : value;
    if (setting->is_auto && text_equal(value, "auto")) {
        return given_store(config, setting->key, NULL, origin, error);
    }
    char text[MAX_VALUE_BYTES];
    TRY(key_check_value(config, setting, value, text, error));
    if (strcmp(setting->key, "panel.controller") == 0) {
        TRY(drop_foreign_datasheet(config, text, origin, error));
    }
    return given_store(config, setting->key, text, origin, error);
}

lcdbus_status config_set(struct config *config, const char *key, const char *value,
                         struct error *error)
{
    if (key == NULL || value == NULL) {
        return FAIL(error, LCDBUS_ERROR_ARGUMENT, "a setting needs a key and a value, not NULL");
    }
    TRY(config_assign(config, key, value, (struct origin){.layer = LAYER_OVERRIDE}, error));
    config_settle(config);
    return LCDBUS_OK;
}

void config_release(struct config *config)
{
    for (struct key *key = config->keys; key->setting != NULL; key++) {
        free(key->in_file.text);
        free(key->override.text);
    }
}

static bool is_bus_time(const struct setting *setting)
{
    return setting->is_auto && strncmp(setting->key, "timing.", strlen("timing.")) == 0;
}

const char *config_written(const struct config *config, const struct setting *setting)
{
    const char *given = given_text(config, setting->key);
    if (given == NULL) {
        return setting->is_auto ? NULL : setting->initial;
    }
    return is_bus_time(setting) ? bus_time_text(config, setting->key) : given;
}

static const char *value_in_effect(const struct config *config, const struct setting *setting,
                                   char printed[MAX_VALUE_BYTES])
{
    /* A panel turned on its side has frames of another shape, but is still the same size. */
    const bool is_size = setting->offset == offsetof(struct settings, panel.width) ||
                         setting->offset == offsetof(struct settings, panel.height);
    if (setting->offset != NO_MEMBER && key_find(config, setting->key)->has_effect && !is_size) {
        setting_print(setting, (const char *)&config->settings + setting->offset, printed);
        return printed;
    }
    const char *text = is_bus_time(setting) ? bus_time_text(config, setting->key)
                                            : given_text(config, setting->key);
    return text != NULL ? text : setting->initial;
}

static const char *value_in_file(const struct config *config, const struct setting *setting,
                                 char printed[MAX_VALUE_BYTES])
{
    struct config filed = *config; /* which shares its texts */
    const size_t section_length = strcspn(setting->key, ".") + 1;
    for (struct key *key = filed.keys; key->setting != NULL; key++) {
        if (strncmp(key->setting->key, setting->key, section_length) == 0) {
            key->override = (struct given){0};
        }
    }
    config_settle(&filed);
    return config_written(&filed, setting) == NULL ? "auto"
                                                   : value_in_effect(&filed, setting, printed);
}

lcdbus_status config_get(const struct config *config, const char *key, char *value, size_t size,
                         struct error *error)
{
    if (key == NULL || value == NULL) {
        return FAIL(error, LCDBUS_ERROR_ARGUMENT, "a setting needs a key and a buffer, not NULL");
    }
    static const char file_prefix[] = "file.";
    const bool is_of_file = strncmp(key, file_prefix, strlen(file_prefix)) == 0;
    const struct setting *setting = NULL;
    TRY(look_up(config, is_of_file ? key + strlen(file_prefix) : key, &setting, error));
    char printed[MAX_VALUE_BYTES];
    const char *text = (is_of_file ? value_in_file : value_in_effect)(config, setting, printed);
    const size_t needed = strlen(text) + 1;
    if (needed > size) {
        return FAIL(error, LCDBUS_ERROR_ARGUMENT, "the value of %s needs %zu bytes, not %zu",
                    setting->key, needed, size);
    }
    memcpy(value, text, needed);
    return LCDBUS_OK;
}
