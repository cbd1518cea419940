/* What all controller families share: the checks, the controls and the frame. */
#include "host/lib/display/panel.h"

#include <stdlib.h>
#include <string.h>

#include "host/lib/controllers/driver.h"
#include "host/lib/program/bus_program.h"

static const struct driver *const drivers[] = {
    [CONTROLLER_SED1565] = &sed1565_driver,
    [CONTROLLER_ST7565] = &sed1565_driver,
    [CONTROLLER_KS0108] = &ks0108_driver,
    [CONTROLLER_HD44780] = &hd44780_driver,
};

/* Read-modify-write takes a round trip for each byte; past this, reading it all back is quicker. */
enum {
    MOST_TOGGLED_IN_PLACE = 16
};

static const struct control_range {
    const char *name;
    int32_t minimum;
    int32_t maximum;
    bool takes_only_the_ends;
} control_ranges[CONTROL_COUNT] = {
    [LCDBUS_DISPLAY_ON] = {"display", 0, 1, true},
    [LCDBUS_BACKLIGHT] = {"backlight", 0, 255, false},
    [LCDBUS_INVERT] = {"inversion", 0, 1, true},
    [LCDBUS_ROTATE] = {"rotation", 0, 180, true},
    [LCDBUS_SCROLL] = {"scroll", INT32_MIN, INT32_MAX, false},
    [LCDBUS_ALL_POINTS_ON] = {"all points on", 0, 1, true},
    [LCDBUS_VOLUME] = {"volume", 0, 63, false},
    [LCDBUS_MILLIVOLTS] = {"LCD voltage", 0, 100000, false},
    [LCDBUS_RATIO] = {"ratio", 0, 7, false},
    [LCDBUS_BIAS] = {"bias", 7, 9, true},
    [LCDBUS_POWER_CIRCUITS] = {"power circuits", 0, 7, false},
    [LCDBUS_INDICATOR] = {"indicator", 0, 3, false},
    [LCDBUS_POWER_STATE] = {"power state", LCDBUS_AWAKE, LCDBUS_POWERED_DOWN, false},
    [LCDBUS_SOFT_RESET] = {"soft reset", 1, 1, false},
    [LCDBUS_CURSOR] = {"cursor", 0, 1, true},
    [LCDBUS_BLINK] = {"blink", 0, 1, true},
    [LCDBUS_CURSOR_POSITION] = {"cursor position", 0, 0, false}, /* up to the last cell */
    [LCDBUS_MOVE_CURSOR] = {"cursor move", -80, 80, false},
    [LCDBUS_ENTRY_MODE] = {"entry mode", 0, 3, false},
    [LCDBUS_HOME] = {"home", 1, 1, false},
    [LCDBUS_CLEAR] = {"clear", 1, 1, false},
};

static void initial_controls(const struct settings *settings, int32_t controls[CONTROL_COUNT])
{
    memset(controls, 0, CONTROL_COUNT * sizeof controls[0]);
    controls[LCDBUS_DISPLAY_ON] = 1;
    controls[LCDBUS_BACKLIGHT] = (int32_t)settings->panel.backlight;
    controls[LCDBUS_INVERT] = settings->panel.invert;
    controls[LCDBUS_ROTATE] = (int32_t)settings->panel.rotate;
    controls[LCDBUS_VOLUME] = (int32_t)panel_volume(settings);
    controls[LCDBUS_RATIO] = (int32_t)settings->drive.ratio;
    controls[LCDBUS_BIAS] = (int32_t)settings->drive.bias;
    controls[LCDBUS_POWER_CIRCUITS] = (int32_t)settings->drive.power;
    controls[LCDBUS_ENTRY_MODE] = 2;
}

static size_t picture_bytes(const struct panel *panel)
{
    const uint32_t rows =
        panel->driver->is_character ? panel->settings->panel.height : page_count(panel);
    return (size_t)rows * panel->settings->panel.width;
}

static void blank_picture(struct panel *panel)
{
    memset(panel->frame, panel->driver->is_character ? ' ' : 0, picture_bytes(panel));
}

static void own_frame(struct panel *panel)
{
    panel->has_frame = true;
    panel->is_frame_stale = false;
}

static void reset_state(struct panel *panel)
{
    initial_controls(panel->settings, panel->controls);
    memset(panel->frame, 0, sizeof panel->frame);
    blank_picture(panel);
    panel->has_frame = false;
    if (panel->driver->reset_state != NULL) {
        panel->driver->reset_state(panel);
    }
    panel_forget(panel);
}

struct panel *panel_new(const struct settings *settings, struct bus *bus, struct error *error)
{
    const struct driver *driver = drivers[settings->panel.controller];
    struct panel *panel = malloc(sizeof *panel);
    void *state = calloc(1, driver->state_bytes);
    if (panel == NULL || state == NULL) {
        free(panel);
        free(state);
        return NULL;
    }
    *panel = (struct panel){
        .settings = settings, .bus = bus, .error = error, .driver = driver, .state = state};
    reset_state(panel);
    return panel;
}

void panel_free(struct panel *panel)
{
    if (panel != NULL) {
        free(panel->state);
        free(panel);
    }
}

size_t panel_frame_bytes(const struct panel *panel)
{
    return picture_bytes(panel) + (panel->driver->is_character ? LCDBUS_GLYPH_BYTES : 0);
}

const uint8_t *panel_frame(const struct panel *panel)
{
    return panel->frame;
}

bool panel_is_character(const struct settings *settings)
{
    return drivers[settings->panel.controller]->is_character;
}

uint8_t panel_busy_mask(const struct settings *settings)
{
    return drivers[settings->panel.controller]->busy_mask;
}

struct chip_status panel_decode_status(const struct settings *settings, uint8_t byte)
{
    struct chip_status status = {-1, -1, -1, -1, -1};
    drivers[settings->panel.controller]->decode_status(settings, byte, &status);
    return status;
}

static bool is_powered_down(const struct panel *panel)
{
    return panel->controls[LCDBUS_POWER_STATE] == LCDBUS_POWERED_DOWN;
}

static lcdbus_status check_powered(struct panel *panel)
{
    if (is_powered_down(panel)) {
        return FAIL(panel->error, LCDBUS_ERROR_ARGUMENT,
                    "the panel is powered down; start it again with lcdbus_init()");
    }
    return LCDBUS_OK;
}

static void update_note(struct panel *panel)
{
    const uint8_t note = panel->driver->note(panel);
    if (note != bus_note(panel->bus)) {
        bus_set_note(panel->bus, note);
    }
}

static void apply(struct panel *panel, lcdbus_control control, int32_t value)
{
    store_control(panel, control, value);
    if (control == LCDBUS_BACKLIGHT) {
        bus_set_backlight(panel->bus, (uint8_t)value);
    } else {
        panel->driver->apply(panel, control);
    }
    update_note(panel);
}

/* ---- Starting ---- */

void panel_start(struct panel *panel, bool restore)
{
    if (!restore) {
        reset_state(panel);
    }
    panel->inherited = 0;
    own_frame(panel);
    panel_forget(panel);
    panel->driver->start(panel);
    apply(panel, LCDBUS_BACKLIGHT, panel->controls[LCDBUS_BACKLIGHT]);
}

lcdbus_status panel_adopt(struct panel *panel)
{
    reset_state(panel);
    panel->inherited = panel->driver->controls;
    return panel->driver->adopt(panel);
}

void panel_refresh(struct panel *panel)
{
    if (!is_powered_down(panel)) {
        panel_forget(panel);
        panel->driver->refresh(panel);
        panel->is_frame_stale = false;
    }
    if (!is_inherited(panel, LCDBUS_BACKLIGHT)) {
        bus_set_backlight(panel->bus, (uint8_t)panel->controls[LCDBUS_BACKLIGHT]);
    }
    update_note(panel);
}

void panel_forget(struct panel *panel)
{
    panel->driver->forget(panel);
}

/* ---- Frames ---- */

/* A frame must not be shown through the rotation, inversion or scroll of an earlier run. */
static void take_over_view(struct panel *panel)
{
    static const lcdbus_control view[] = {LCDBUS_ROTATE, LCDBUS_INVERT, LCDBUS_SCROLL};
    int32_t initial[CONTROL_COUNT];
    initial_controls(panel->settings, initial);
    /* All the values first, so that a driver which redraws does so once. */
    for (size_t index = 0; index < sizeof view / sizeof view[0]; index++) {
        if (is_inherited(panel, view[index])) {
            panel->controls[view[index]] = initial[view[index]];
        }
    }
    for (size_t index = 0; index < sizeof view / sizeof view[0]; index++) {
        if (is_inherited(panel, view[index])) {
            apply(panel, view[index], initial[view[index]]);
        }
    }
}

/* Returns whether there is a running controller to send it to. */
static bool accept_frame(struct panel *panel, const uint8_t *frame)
{
    memmove(panel->frame, frame, panel_frame_bytes(panel));
    own_frame(panel);
    if (is_powered_down(panel)) {
        return false;
    }
    if (panel->inherited != 0) {
        take_over_view(panel);
    }
    return true;
}

void panel_plan(struct panel *panel, const uint8_t *frame)
{
    if (accept_frame(panel, frame)) {
        panel->driver->plan(panel);
    }
}

lcdbus_status panel_plan_part(struct panel *panel, const uint8_t *frame, enum scan_part part)
{
    if (panel->driver->plan_part == NULL) {
        return FAIL(panel->error, LCDBUS_ERROR_UNSUPPORTED,
                    "%s has no frame signal for updates to follow; turn frames.sync off",
                    panel->settings->panel.name);
    }
    return accept_frame(panel, frame) ? panel->driver->plan_part(panel, part) : LCDBUS_OK;
}

lcdbus_status panel_read_frame(struct panel *panel, uint8_t *frame)
{
    if (!panel->settings->wiring.can_read) {
        return FAIL(panel->error, LCDBUS_ERROR_UNSUPPORTED,
                    "the panel's RAM cannot be read over write-only wiring; that needs a parallel "
                    "bus with R/W connected, and wiring.can_read = yes");
    }
    if (bus_is_in_loop(panel->bus)) {
        return FAIL(panel->error, LCDBUS_ERROR_ARGUMENT,
                    "a stored clip cannot read the panel's picture; call lcdbus_end_clip() first");
    }
    TRY(check_powered(panel));
    return panel->driver->read_frame(panel, frame);
}

/* Makes panel->frame the picture that is really there, for work that starts from it. */
static lcdbus_status recover_frame(struct panel *panel, const char *purpose)
{
    if (panel->settings->wiring.can_read && (!panel->has_frame || panel->is_frame_stale)) {
        uint8_t frame[MAX_FRAME_BYTES];
        TRY(panel_read_frame(panel, frame));
        memcpy(panel->frame, frame, panel_frame_bytes(panel));
        own_frame(panel);
    }
    if (!panel->has_frame) {
        return FAIL(panel->error, LCDBUS_ERROR_UNSUPPORTED,
                    "%s needs the picture that an earlier run left, which write-only wiring cannot "
                    "read back; send the picture again, with panel.rotate or panel.invert set as "
                    "you want it",
                    purpose);
    }
    return LCDBUS_OK;
}

lcdbus_status panel_toggle(struct panel *panel, uint32_t page, uint32_t column, const uint8_t *bits,
                           size_t count)
{
    const uint32_t width = panel->settings->panel.width;
    if (panel->driver->is_character) {
        return FAIL(panel->error, LCDBUS_ERROR_UNSUPPORTED,
                    "%s shows characters; only a graphic panel has bits to toggle",
                    panel->settings->panel.name);
    }
    if (bits == NULL || page >= page_count(panel) || column >= width || count > width - column) {
        return FAIL(panel->error, LCDBUS_ERROR_ARGUMENT,
                    "give bytes to toggle within pages 0 to %u and columns 0 to %u",
                    page_count(panel) - 1, width - 1);
    }
    TRY(check_powered(panel));
    if (panel->driver->toggle != NULL && panel->settings->wiring.can_read &&
        !bus_is_in_loop(panel->bus) && count <= MOST_TOGGLED_IN_PLACE) {
        return panel->driver->toggle(panel, page, column, bits, count);
    }
    TRY(recover_frame(panel, "toggling"));
    for (size_t index = 0; index < count; index++) {
        panel->frame[page * width + column + index] ^= bits[index];
    }
    panel->driver->plan(panel);
    return LCDBUS_OK;
}

lcdbus_status panel_set_icons(struct panel *panel, const uint8_t *icons, size_t count)
{
    const uint32_t width = panel->settings->panel.width;
    if (panel->driver->set_icons == NULL) {
        return FAIL(panel->error, LCDBUS_ERROR_UNSUPPORTED, "%s has no icon line",
                    panel->settings->panel.name);
    }
    bool is_valid = icons != NULL && count <= width;
    for (size_t index = 0; is_valid && index < count; index++) {
        is_valid = icons[index] <= 1;
    }
    if (!is_valid) {
        return FAIL(panel->error, LCDBUS_ERROR_ARGUMENT, "give up to %u icons, each 0 or 1", width);
    }
    TRY(check_powered(panel));
    panel->driver->set_icons(panel, icons, count);
    return LCDBUS_OK;
}

void panel_write_raw(struct panel *panel, uint32_t chips, lcdbus_register reg, const uint8_t *bytes,
                     size_t count)
{
    if (panel->driver->write_raw != NULL) {
        panel->driver->write_raw(panel, chips, reg, bytes, count);
    } else {
        bus_write(panel->bus, chips, reg, bytes, count);
    }
    panel->is_frame_stale |= reg == LCDBUS_DATA;
    update_note(panel);
    panel_forget(panel);
}

/* ---- Controls ---- */

static lcdbus_status check_range(struct control_range range, int32_t value, struct error *error)
{
    const bool is_inside = value > range.minimum && value < range.maximum;
    if (value == range.minimum || value == range.maximum ||
        (is_inside && !range.takes_only_the_ends)) {
        return LCDBUS_OK;
    }
    if (range.minimum == range.maximum) {
        return FAIL(error, LCDBUS_ERROR_ARGUMENT, "%s cannot be %d; give %d", range.name, value,
                    range.minimum);
    }
    return FAIL(error, LCDBUS_ERROR_ARGUMENT, "%s cannot be %d; give %d %s %d", range.name, value,
                range.minimum, range.takes_only_the_ends ? "or" : "to", range.maximum);
}

lcdbus_status panel_check_control(const struct settings *settings, lcdbus_control control,
                                  int32_t value, struct error *error)
{
    if ((uint32_t)control >= CONTROL_COUNT) {
        return FAIL(error, LCDBUS_ERROR_ARGUMENT, "%d is not an lcdbus_control", (int)control);
    }
    struct control_range range = control_ranges[control];
    if ((drivers[settings->panel.controller]->controls & CONTROL_BIT(control)) == 0) {
        const bool is_contrast = control >= LCDBUS_VOLUME && control <= LCDBUS_BIAS;
        return FAIL(error, LCDBUS_ERROR_UNSUPPORTED, "the controller of %s has no %s control%s",
                    settings->panel.name, range.name,
                    is_contrast ? "; set the contrast by turning the potentiometer on the module's "
                                  "V0 pin while a picture shows"
                                : "");
    }
    if (control == LCDBUS_CURSOR_POSITION) {
        range.maximum = (int32_t)(settings->panel.width * settings->panel.height) - 1;
    }
    return check_range(range, value, error);
}

/* A voltage is a ratio and a volume together, so an earlier run's ratio is sent again. */
static lcdbus_status set_millivolts(struct panel *panel, uint32_t millivolts)
{
    const int32_t ratio = panel->controls[LCDBUS_RATIO];
    uint32_t volume = 0;
    TRY(panel_volume_for(panel->settings, (uint32_t)ratio, millivolts, &volume, panel->error));
    if (is_inherited(panel, LCDBUS_RATIO)) {
        apply(panel, LCDBUS_RATIO, ratio);
    }
    apply(panel, LCDBUS_VOLUME, (int32_t)volume);
    return LCDBUS_OK;
}

lcdbus_status panel_set_control(struct panel *panel, lcdbus_control control, int32_t value)
{
    TRY(panel_check_control(panel->settings, control, value, panel->error));
    if (control != LCDBUS_BACKLIGHT) {
        TRY(check_powered(panel));
    }
    if (control == LCDBUS_MILLIVOLTS) {
        return set_millivolts(panel, (uint32_t)value);
    }
    if (panel->driver->redrawing_controls & CONTROL_BIT(control)) {
        TRY(recover_frame(panel, control_ranges[control].name));
    }
    if (control == LCDBUS_CLEAR) {
        blank_picture(panel);
        own_frame(panel);
    }
    apply(panel, control, value);
    return LCDBUS_OK;
}
