/* Panel files: a refusal names the file, and what is accepted prints and reads back the same. */
#include "host/base/text_input.h"
#include "host/lib/config/config.h"
#include "host/lib/controllers/registry.h"
#include "tests/fuzz/fuzzing.h"

static void check_round_trip(struct config *config, const struct setting *setting)
{
    struct error error;
    char before[MAX_VALUE_BYTES];
    char after[MAX_VALUE_BYTES];
    if (setting == NULL || setting->type == SETTING_TEXT || setting->type == SETTING_OUTPUT) {
        return;
    }
    const bool works = !config_get(config, setting->key, before, sizeof before, &error) &&
                       !config_set(config, setting->key, before, &error) &&
                       !config_check(config, &error) &&
                       !config_get(config, setting->key, after, sizeof after, &error);
    assert(works && strcmp(before, after) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct config config;
    struct error error;
    char *text = NULL;
    if (text_decode(data, size, "fuzz", &text, &error) != LCDBUS_OK ||
        config_parse(&config, registered_family, "fuzz", text, &error) != LCDBUS_OK) {
        assert(strncmp(error.message, "fuzz", 4) == 0);
    } else if (config_check(&config, &error) == LCDBUS_OK) {
        assert(config.settings.panel.width * config.settings.panel.height <=
               MAX_WIDTH * MAX_HEIGHT);
        assert(config.settings.panel.chips >= 1 && config.settings.panel.chips <= MAX_CHIPS);
        check_round_trip(&config, config.keys[size % MAX_KEYS].setting);
    }
    free(text);
    return 0;
}
