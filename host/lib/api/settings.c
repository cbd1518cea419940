/* The public calls for a handle's settings, and the command's view of them. */
#include "host/lib/api/handle.h"
#include "host/lib/controllers/registry.h"

static lcdbus_status require_closed(lcdbus *lcd, enum stage stage)
{
    TRY(handle_require(lcd, stage));
    if (lcd->stage >= STAGE_OPEN) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT,
                    "settings cannot change while the device is open; call lcdbus_close() first");
    }
    return LCDBUS_OK;
}

lcdbus_status lcdbus_load_panel(lcdbus *lcd, const char *name_or_path)
{
    TRY(require_closed(lcd, STAGE_NEW));
    TRY(config_load(&lcd->config, registered_family, name_or_path, &lcd->error));
    lcd->stage = STAGE_LOADED;
    return LCDBUS_OK;
}

lcdbus_status lcdbus_set(lcdbus *lcd, const char *key, const char *value)
{
    TRY(require_closed(lcd, STAGE_LOADED));
    return config_set(&lcd->config, key, value, &lcd->error);
}

lcdbus_status lcdbus_get(lcdbus *lcd, const char *key, char *value, size_t size)
{
    TRY(handle_require(lcd, STAGE_LOADED));
    return config_get(&lcd->config, key, value, size, &lcd->error);
}

lcdbus_status device_settings(lcdbus *lcd, const struct settings **settings)
{
    TRY(handle_require(lcd, STAGE_LOADED));
    *settings = &lcd->config.settings;
    return lcd->stage >= STAGE_OPEN ? LCDBUS_OK : config_check(&lcd->config, &lcd->error);
}

bool device_key(lcdbus *lcd, size_t index, struct key_info *info)
{
    const struct setting *setting = index < MAX_KEYS ? lcd->config.keys[index].setting : NULL;
    if (setting == NULL) {
        return false;
    }
    const char *given = given_text(&lcd->config, setting->key);
    *info = (struct key_info){.key = setting->key,
                              .written = config_written(&lcd->config, setting),
                              .is_text = setting->type == SETTING_TEXT,
                              .is_output = setting->type == SETTING_OUTPUT,
                              .is_unused = given == NULL && !lcd->config.keys[index].has_effect};
    return true;
}
