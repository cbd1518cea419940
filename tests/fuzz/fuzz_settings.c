/* Panel files: a refusal names the file, and what is accepted prints and reads back the same. */
#include "host/base/text_input.h"
#include "host/lib/config/settings_keys.h"
#include "host/lib/display/panel.h"
#include "tests/fuzz/fuzzing.h"

static void check_round_trip(struct settings *settings, const struct setting *setting)
{
    struct error error;
    char before[MAX_VALUE_BYTES];
    char after[MAX_VALUE_BYTES];
    if (setting == NULL || setting->type == SETTING_TEXT || setting->type == SETTING_OUTPUT) {
        return;
    }
    const bool works = !settings_get(settings, setting->key, before, sizeof before, &error) &&
                       !settings_set(settings, setting->key, before, &error) &&
                       !settings_resolve(settings, &error) &&
                       !settings_get(settings, setting->key, after, sizeof after, &error);
    assert(works && strcmp(before, after) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct settings settings;
    struct error error;
    char *text = NULL;
    if (text_decode(data, size, "fuzz", &text, &error) != LCDBUS_OK ||
        settings_parse(&settings, "fuzz", text, &error) != LCDBUS_OK) {
        assert(strncmp(error.message, "fuzz", 4) == 0);
    } else if (settings_resolve(&settings, &error) == LCDBUS_OK) {
        assert(settings.panel.width * settings.panel.height <= 8 * MAX_FRAME_BYTES);
        assert(settings.panel.chips >= 1 && settings.panel.chips <= MAX_CHIPS);
        check_round_trip(&settings, settings_key_at(size % MAX_KEYS));
    }
    free(text);
    return 0;
}
