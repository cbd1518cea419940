#include "sim/include/keys.h"

#include <locale.h>
#include <stdlib.h>
#include <string.h>

const char *keys_text(const struct keys *keys, const char *key, const char *usual)
{
    const char *text = keys->get(keys->context, key);
    return text == NULL || strcmp(text, "auto") == 0 ? usual : text;
}

uint32_t keys_number(const struct keys *keys, const char *key, uint32_t usual)
{
    const char *text = keys_text(keys, key, NULL);
    return text == NULL ? usual : (uint32_t)strtoul(text, NULL, 10);
}

double keys_real(const struct keys *keys, const char *key, double usual)
{
    const char *text = keys_text(keys, key, NULL);
    /* The program around the models may have chosen a locale with a decimal comma. */
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (plain == (locale_t)0) {
        return usual;
    }
    const double number = text == NULL ? usual : strtod_l(text, NULL, plain);
    freelocale(plain);
    return number;
}

bool keys_flag(const struct keys *keys, const char *key, bool usual)
{
    const char *text = keys_text(keys, key, NULL);
    return text == NULL ? usual : strcmp(text, "true") == 0;
}

int32_t keys_figure(const struct keys *keys, const char *key, int32_t usual)
{
    const uint32_t figure = keys_number(keys, key, 0);
    return figure != 0 ? (int32_t)figure : usual;
}

uint32_t keys_choice(const struct keys *keys, const char *key, const char *choices)
{
    const char *text = keys_text(keys, key, "");
    for (uint32_t place = 0; *choices != '\0'; place++) {
        const size_t length = strcspn(choices, "|");
        if (length == strlen(text) && strncmp(choices, text, length) == 0) {
            return place;
        }
        choices += length + (choices[length] == '|');
    }
    return 0;
}
