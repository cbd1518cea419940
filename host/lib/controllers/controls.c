#include "host/lib/controllers/controls.h"

#include <string.h>

#include "host/lib/controllers/registry.h"

const char *control_name(lcdbus_control control)
{
    static const char *const names[CONTROL_COUNT] = {
        [LCDBUS_DISPLAY_ON] = "display",
        [LCDBUS_BACKLIGHT] = "backlight",
        [LCDBUS_INVERT] = "inversion",
        [LCDBUS_ROTATE] = "rotation",
        [LCDBUS_SCROLL] = "scroll",
        [LCDBUS_ALL_POINTS_ON] = "all points on",
        [LCDBUS_VOLUME] = "volume",
        [LCDBUS_MILLIVOLTS] = "LCD voltage",
        [LCDBUS_RATIO] = "ratio",
        [LCDBUS_BIAS] = "bias",
        [LCDBUS_POWER_CIRCUITS] = "power circuits",
        [LCDBUS_INDICATOR] = "indicator",
        [LCDBUS_POWER_STATE] = "power state",
        [LCDBUS_SOFT_RESET] = "soft reset",
        [LCDBUS_CURSOR] = "cursor",
        [LCDBUS_BLINK] = "blink",
        [LCDBUS_CURSOR_POSITION] = "cursor position",
        [LCDBUS_MOVE_CURSOR] = "cursor move",
        [LCDBUS_ENTRY_MODE] = "entry mode",
        [LCDBUS_HOME] = "home",
        [LCDBUS_CLEAR] = "clear",
    };
    return names[control];
}

uint32_t controls_with_state(const struct driver *driver)
{
    uint32_t parts = 0;
    for (uint32_t control = 0; control < CONTROL_COUNT; control++) {
        parts |= driver->controls[control].step != 0 ? PART(control) : 0;
    }
    return parts & ~ACTIONS;
}

void controls_initial(const struct settings *settings, int32_t controls[CONTROL_COUNT])
{
    memset(controls, 0, CONTROL_COUNT * sizeof controls[0]);
    controls[LCDBUS_DISPLAY_ON] = 1;
    controls[LCDBUS_BACKLIGHT] = (int32_t)settings->panel.backlight;
    controls[LCDBUS_INVERT] = settings->panel.invert;
    controls[LCDBUS_ROTATE] = (int32_t)settings->panel.rotate;
    controls[LCDBUS_VOLUME] = (int32_t)settings->drive.volume;
    if (driver_of(settings)->initial_controls != NULL) {
        driver_of(settings)->initial_controls(settings, controls);
    }
}

int32_t control_initial(const struct settings *settings, lcdbus_control control)
{
    int32_t controls[CONTROL_COUNT];
    controls_initial(settings, controls);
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
    const struct driver *driver = driver_of(settings);
    struct control_range range = driver->controls[control];
    if (range.step == 0) {
        const bool has_trimmer = control >= LCDBUS_VOLUME && control <= LCDBUS_BIAS &&
                                 driver->controls[LCDBUS_VOLUME].step == 0 &&
                                 settings->panel.pixels != PIXELS_RGB565;
        return FAIL(error, LCDBUS_ERROR_UNSUPPORTED, "the controller of %s has no %s control%s",
                    settings->panel.name, control_name(control),
                    has_trimmer ? "; set the contrast by turning the potentiometer on the module's "
                                  "V0 pin while a picture shows"
                                : "");
    }
    if (control == LCDBUS_CURSOR_POSITION) {
        range.maximum = (int32_t)(settings->panel.width * settings->panel.height) - 1;
    }
    return check_range(control_name(control), range, value, error);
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
    struct chip_status status = {-1, -1, -1, -1, -1};
    if (driver_of(settings)->decode_status != NULL) {
        driver_of(settings)->decode_status(settings, byte, &status);
    }
    return status;
}
