/* One value, from text and back to it. */
#include "host/lib/config/setting.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/text_input.h"

enum {
    SELECT_PINS = 3
};

static void append(char text[MAX_VALUE_BYTES], const char *separator, const char *word)
{
    const size_t length = strlen(text);
    snprintf(text + length, MAX_VALUE_BYTES - length, "%s%s", length > 0 ? separator : "", word);
}

static void list_choices(const struct setting *setting, uint32_t mask, const char *last_separator,
                         char text[MAX_VALUE_BYTES])
{
    text[0] = '\0';
    for (size_t i = 0; setting->choices[i] != NULL; i++) {
        if (mask == UINT32_MAX || mask >> i & 1) {
            append(text, setting->choices[i + 1] == NULL ? last_separator : ", ",
                   setting->choices[i]);
        }
    }
}

int32_t find_word(const char *const *words, const char *word)
{
    for (int32_t index = 0; words[index] != NULL; index++) {
        if (text_equal(words[index], word)) {
            return index;
        }
    }
    return -1;
}

const char *find_unprintable(const char *text)
{
    for (const char *next = text; *text != '\0'; text = next) {
        const uint32_t character = utf8_next(&next);
        if (character < ' ' || character == NOT_A_CHARACTER) {
            return text;
        }
    }
    return NULL;
}

static bool parse_number(const struct setting *setting, const char *value, uint32_t *field)
{
    uint64_t number = 0;
    if (!text_to_number(value, &number) || (double)number < setting->minimum ||
        (double)number > setting->maximum) {
        return false;
    }
    char decimal[16];
    snprintf(decimal, sizeof decimal, "%u", (uint32_t)number);
    if (setting->choices != NULL && find_word(setting->choices, decimal) < 0) {
        return false;
    }
    *field = (uint32_t)number;
    return true;
}

/* The program around the library may have chosen a locale with a decimal comma. */
static bool parse_real(const struct setting *setting, const char *value, char text[MAX_VALUE_BYTES])
{
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    const locale_t previous = uselocale(plain);
    char *end = NULL;
    const double number = strtod(value, &end);
    snprintf(text, MAX_VALUE_BYTES, "%.15g", number);
    uselocale(previous);
    if (plain != (locale_t)0) {
        freelocale(plain);
    }
    return end != value && *end == '\0' && number >= setting->minimum && number <= setting->maximum;
}

static bool parse_choice(const struct setting *setting, const char *value, void *field)
{
    const bool is_bool = setting->type == SETTING_BOOL;
    const int32_t index = find_word(
        is_bool ? WORDS("false", "true", "no", "yes", "off", "on", "0", "1") : setting->choices,
        value);
    if (index >= 0 && is_bool) {
        *(bool *)field = index % 2 == 1;
    } else if (index >= 0) {
        *(uint32_t *)field = (uint32_t)index;
    }
    return index >= 0;
}

static bool parse_text(const struct setting *setting, const char *value, char *field)
{
    if ((double)strlen(value) > setting->maximum || find_unprintable(value) != NULL) {
        return false;
    }
    memcpy(field, value, strlen(value) + 1);
    return true;
}

static bool parse_pins(char *value, struct pin_patterns *field)
{
    struct pin_patterns patterns = {0};
    char *rest = NULL;
    char *word = text_equal(value, "none") ? NULL : strtok_r(value, ", ", &rest);
    for (; word != NULL; word = strtok_r(NULL, ", ", &rest)) {
        const size_t pins = strspn(word, "01");
        if (word[pins] != '\0' || pins > SELECT_PINS || patterns.count == sizeof patterns.levels ||
            (patterns.count > 0 && pins != patterns.pins)) {
            return false;
        }
        patterns.pins = (uint32_t)pins;
        for (size_t pin = 0; pin < pins; pin++) {
            patterns.levels[patterns.count] |= (uint8_t)((word[pin] == '1') << pin);
        }
        patterns.count++;
    }
    *field = patterns;
    return true;
}

static void print_pins(const struct pin_patterns *patterns, char text[MAX_VALUE_BYTES])
{
    snprintf(text, MAX_VALUE_BYTES, "%s", patterns->count == 0 ? "none" : "");
    for (size_t i = 0; i < patterns->count; i++) {
        char word[SELECT_PINS + 1] = "";
        for (size_t pin = 0; pin < patterns->pins && pin < SELECT_PINS; pin++) {
            word[pin] = patterns->levels[i] >> pin & 1 ? '1' : '0';
        }
        append(text, ", ", word);
    }
}

static bool parse_colour(const char *value, uint32_t *field)
{
    const char *digits = value + (value[0] == '#' ? 1 : strncasecmp(value, "0x", 2) == 0 ? 2 : 0);
    if (strlen(digits) != 6 || strspn(digits, "0123456789abcdefABCDEF") != 6) {
        return false;
    }
    *field = (uint32_t)strtoul(digits, NULL, 16);
    return true;
}

static bool parse_list(const struct setting *setting, char *value, uint32_t *field)
{
    uint32_t mask = 0;
    char *rest = NULL;
    for (char *word = strtok_r(value, ", ", &rest); word; word = strtok_r(NULL, ", ", &rest)) {
        const int32_t index = find_word(setting->choices, word);
        if (index < 0) {
            return false;
        }
        mask |= 1U << index;
    }
    if (mask != 0) {
        *field = mask;
    }
    return mask != 0;
}

bool setting_parse(const struct setting *setting, void *field, const char *value)
{
    char copy[MAX_VALUE_BYTES];
    if (snprintf(copy, sizeof copy, "%s", value) >= MAX_VALUE_BYTES) {
        return false;
    }
    switch (setting->type) {
    case SETTING_NUMBER:
        return parse_number(setting, value, field);
    case SETTING_REAL:
        return parse_real(setting, value, field);
    case SETTING_BOOL:
    case SETTING_CHOICE:
        return parse_choice(setting, value, field);
    case SETTING_PINS:
        return parse_pins(copy, field);
    case SETTING_COLOUR:
        return parse_colour(value, field);
    case SETTING_LIST:
        return parse_list(setting, copy, field);
    default:
        return parse_text(setting, value, field);
    }
}

static void describe_values(const struct setting *setting, char text[MAX_VALUE_BYTES])
{
    if (setting->choices != NULL) {
        list_choices(setting, UINT32_MAX, " or ", text);
        append(text, "", setting->type == SETTING_LIST ? ", or several with commas" : "");
    } else if (setting->type == SETTING_NUMBER || setting->type == SETTING_REAL) {
        snprintf(text, MAX_VALUE_BYTES, "a %snumber from %.15g to %.15g",
                 setting->type == SETTING_NUMBER ? "whole " : "", setting->minimum,
                 setting->maximum);
    } else if (setting->type == SETTING_TEXT || setting->type == SETTING_OUTPUT) {
        snprintf(text, MAX_VALUE_BYTES, "one line of UTF-8 text, up to %.0f bytes",
                 setting->maximum);
    } else if (setting->type == SETTING_PINS) {
        snprintf(text, MAX_VALUE_BYTES,
                 "up to 4 patterns of 1 to 3 pin levels, all of one length and CS0 first, such as "
                 "\"011, 101, 110\"");
    } else {
        snprintf(text, MAX_VALUE_BYTES, "%s",
                 setting->type == SETTING_BOOL ? "true or false" : "a colour such as #20a0ff");
    }
}

lcdbus_status setting_check(const struct setting *setting, const char *value,
                            char text[MAX_VALUE_BYTES], struct error *error)
{
    _Alignas(max_align_t) char field[MAX_VALUE_BYTES];
    if (setting_parse(setting, field, value)) {
        setting_print(setting, field, text);
        return LCDBUS_OK;
    }
    if (setting->type == SETTING_PINS && strspn(value, "01") > SELECT_PINS) {
        return FAIL(
            error, LCDBUS_ERROR_SETTING,
            "%s needs %zu select pins, but the engine has 3, so a pattern is 1 to 3 pin levels; "
            "drive the module's selects from cs0 and cs1 through a decoder (a 74HCT139 if they are "
            "active low, a 74HCT238 if high), and give \"00, 10, 01, 11\"",
            setting->key, strspn(value, "01"));
    }
    describe_values(setting, text);
    return FAIL(error, LCDBUS_ERROR_SETTING, "%s cannot be \"%.60s\"; give %s%s", setting->key,
                value, text, setting->is_auto ? ", or auto" : "");
}

void setting_print(const struct setting *setting, const void *field, char text[MAX_VALUE_BYTES])
{
    switch (setting->type) {
    case SETTING_NUMBER:
        snprintf(text, MAX_VALUE_BYTES, "%u", *(const uint32_t *)field);
        break;
    case SETTING_BOOL:
        snprintf(text, MAX_VALUE_BYTES, "%s", *(const bool *)field ? "true" : "false");
        break;
    case SETTING_CHOICE:
        snprintf(text, MAX_VALUE_BYTES, "%s", setting->choices[*(const uint32_t *)field]);
        break;
    case SETTING_PINS:
        print_pins(field, text);
        break;
    case SETTING_COLOUR:
        snprintf(text, MAX_VALUE_BYTES, "#%06x", *(const uint32_t *)field);
        break;
    case SETTING_LIST:
        list_choices(setting, *(const uint32_t *)field, ", ", text);
        break;
    default:
        snprintf(text, MAX_VALUE_BYTES, "%s", (const char *)field);
    }
}
