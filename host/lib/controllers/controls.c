/* What is true of the controls on every family. lcdbus_tools.h declares most of these calls. */
#include "host/lib/controllers/registry.h"

static const struct {
    const char *name;
    const char *words;
    const char *noun; /* for messages, where the name is not one */
} vocabulary[CONTROL_COUNT] = {
    [LCDBUS_DISPLAY_ON] = {"display", "off|on", NULL},
    [LCDBUS_BACKLIGHT] = {"backlight", NULL, NULL},
    [LCDBUS_INVERT] = {"invert", "off|on", "inversion"},
    [LCDBUS_ROTATE] = {"rotate", NULL, "rotation"},
    [LCDBUS_SCROLL] = {"scroll", NULL, NULL},
    [LCDBUS_ALL_POINTS_ON] = {"all-points", "off|on", NULL},
    [LCDBUS_VOLUME] = {"volume", NULL, NULL},
    [LCDBUS_MILLIVOLTS] = {"millivolts", NULL, NULL},
    [LCDBUS_RATIO] = {"ratio", NULL, NULL},
    [LCDBUS_BIAS] = {"bias", NULL, NULL},
    [LCDBUS_POWER_CIRCUITS] = {"power-circuits", NULL, NULL},
    [LCDBUS_INDICATOR] = {"indicator", "off|slow|fast|steady", NULL},
    [LCDBUS_POWER_STATE] = {"power", "awake|standby|sleep|down", "power state"},
    [LCDBUS_SOFT_RESET] = {"reset", NULL, NULL},
    [LCDBUS_CURSOR] = {"cursor", "off|on", NULL},
    [LCDBUS_BLINK] = {"blink", "off|on", NULL},
    [LCDBUS_CURSOR_POSITION] = {"position", NULL, NULL},
    [LCDBUS_MOVE_CURSOR] = {"move", NULL, NULL},
    [LCDBUS_ENTRY_MODE] = {"entry", "left|left-shift|right|right-shift", NULL},
    [LCDBUS_HOME] = {"home", NULL, NULL},
    [LCDBUS_CLEAR] = {"clear", NULL, NULL},
};

const char *control_name(lcdbus_control control)
{
    return (uint32_t)control < CONTROL_COUNT ? vocabulary[control].name : NULL;
}

const char *control_words(lcdbus_control control)
{
    return vocabulary[control].words;
}

struct control_range control_range(const struct settings *settings, lcdbus_control control)
{
    struct control_range range = driver_of(settings)->controls[control];
    if (control == LCDBUS_CURSOR_POSITION) {
        range.maximum = (int32_t)(settings->panel.width * settings->panel.height) - 1;
    }
    return range;
}

lcdbus_status require_glass(const struct settings *settings, const char *purpose,
                            struct error *error)
{
    if (settings->chip.lacks_glass) {
        return FAIL(error, LCDBUS_ERROR_UNSUPPORTED,
                    "%s needs a known controller, and %s has a %s one with no glass; use raw calls "
                    "or 'lcdbus replay', or correct panel.controller",
                    purpose, settings->panel.name, settings->panel.controller);
    }
    return LCDBUS_OK;
}

const struct probes *probes_of(const struct settings *settings)
{
    return driver_of(settings)->probes;
}

uint32_t controls_with_state(const struct driver *driver)
{
    uint32_t parts = 0;
    for (uint32_t control = 0; control < CONTROL_COUNT; control++) {
        parts |= driver->controls[control].step != 0 ? PART(control) : 0;
    }
    return parts & ~ACTIONS;
}

int32_t control_initial(const struct settings *settings, lcdbus_control control)
{
    int32_t controls[CONTROL_COUNT] = {[LCDBUS_DISPLAY_ON] = 1,
                                       [LCDBUS_BACKLIGHT] = (int32_t)settings->panel.backlight,
                                       [LCDBUS_INVERT] = settings->panel.invert,
                                       [LCDBUS_ROTATE] = (int32_t)settings->panel.rotate,
                                       [LCDBUS_VOLUME] = (int32_t)settings->drive.volume,
                                       [LCDBUS_ENTRY_MODE] = 2 /* rightwards, with no shift */};
    if (driver_of(settings)->initial_controls != NULL) {
        driver_of(settings)->initial_controls(settings, controls);
    }
    return controls[control];
}

static lcdbus_status check_range(const char *name, struct control_range range, int32_t value,
                                 struct error *error)
{
    if (value >= range.minimum && value <= range.maximum &&
        ((int64_t)value - range.minimum) % range.step == 0) {
        return LCDBUS_OK;
    }
    if (range.minimum == range.maximum) {
        return FAIL(error, LCDBUS_ERROR_ARGUMENT, "%s cannot be %d; give %d", name, value,
                    range.minimum);
    }
    const bool has_two_values = range.minimum + range.step == range.maximum;
    error_format(error, "%s cannot be %d; give %d %s %d", name, value, range.minimum,
                 has_two_values ? "or" : "to", range.maximum);
    return has_two_values || range.step == 1
               ? LCDBUS_ERROR_ARGUMENT
               : FAIL(error, LCDBUS_ERROR_ARGUMENT, "%s in steps of %d", error->message,
                      range.step);
}

lcdbus_status control_check(const struct settings *settings, lcdbus_control control, int32_t value,
                            struct error *error)
{
    if ((uint32_t)control >= CONTROL_COUNT) {
        return FAIL(error, LCDBUS_ERROR_ARGUMENT, "%d is not an lcdbus_control", (int)control);
    }
    const char *noun = vocabulary[control].noun ? vocabulary[control].noun : control_name(control);
    const struct control_range range = control_range(settings, control);
    if (range.step == 0) {
        TRY(require_glass(settings, control_name(control), error));
        const bool has_trimmer = control >= LCDBUS_VOLUME && control <= LCDBUS_BIAS &&
                                 control_range(settings, LCDBUS_VOLUME).step == 0 &&
                                 settings->panel.pixels != PIXELS_RGB565;
        return FAIL(error, LCDBUS_ERROR_UNSUPPORTED, "the controller of %s has no %s control%s",
                    settings->panel.name, noun,
                    has_trimmer ? "; set the contrast by turning the potentiometer on the module's "
                                  "V0 pin while a picture shows"
                                : "");
    }
    TRY(check_range(noun, range, value, error));
    if (control == LCDBUS_ROTATE && (uint32_t)value % 180 != settings->panel.rotate % 180 &&
        settings->panel.width != settings->panel.height) {
        return FAIL(error, LCDBUS_ERROR_ARGUMENT,
                    "a quarter turn would change the shape of the frames; open the panel with "
                    "panel.rotate set to %d instead",
                    value);
    }
    return LCDBUS_OK;
}

uint32_t control_millivolts(const struct settings *settings, uint32_t ratio, uint32_t volume)
{
    return driver_of(settings)->millivolts(settings, ratio, volume);
}

lcdbus_status control_volume_for(const struct settings *settings, uint32_t ratio,
                                 uint32_t millivolts, uint32_t *volume, struct error *error)
{
    TRY(control_check(settings, LCDBUS_MILLIVOLTS, 0, error));
    return driver_of(settings)->volume_for(settings, ratio, millivolts, volume, error);
}

struct chip_status status_decode(const struct settings *settings, uint8_t byte)
{
    const struct status_bits *bits = &settings->chip.status;
    byte ^= bits->active_low;
    return (struct chip_status){
        .is_busy = bits->busy ? (byte & bits->busy) != 0 : -1,
        .is_resetting = bits->resetting ? (byte & bits->resetting) != 0 : -1,
        .is_on = bits->off ? (byte & bits->off) == 0 : -1,
        .is_rotated =
            bits->mirrored ? ((byte & bits->mirrored) != 0) != settings->glass.adc_reversed : -1,
        .address = bits->address ? byte & bits->address : -1};
}
