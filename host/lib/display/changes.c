#include "host/lib/display/changes.h"

#include <string.h>

#include "host/lib/controllers/controls.h"
#include "host/lib/display/pixels.h"
#include "host/lib/program/bus_program.h"

/* Read-modify-write takes a round trip for each byte; past this, reading it all back is quicker. */
enum {
    MOST_TOGGLED_IN_PLACE = 16
};

/* A frame must not be shown through an earlier run's values of these. */
#define VIEW (PART(LCDBUS_ROTATE) | PART(LCDBUS_INVERT) | PART(LCDBUS_SCROLL))

static lcdbus_status check_powered(const struct panel *panel)
{
    if (is_powered_down(panel)) {
        return FAIL(panel->error, LCDBUS_ERROR_ARGUMENT,
                    "the panel is powered down; start it again with lcdbus_init()");
    }
    return LCDBUS_OK;
}

/* Where chips stand one above another, scrolling moves lines from one to the next. */
static bool redraws(const struct panel *panel, lcdbus_control control)
{
    return panel->driver->redrawing_controls & PART(control) ||
           (control == LCDBUS_SCROLL &&
            panel->settings->panel.height > panel->settings->chip.height);
}

static void want_control(struct panel *panel, lcdbus_control control, int32_t value)
{
    want_value(panel, control, value);
    panel->queued.due |= redraws(panel, control) ? PART_REDRAW : 0;
    if (panel->driver->want != NULL) {
        panel->driver->want(panel, control);
    }
}

/* ---- Reading back ---- */

static bool can_read_frame(const struct panel *panel)
{
    return panel->settings->wiring.can_read && panel->driver->read_frame != NULL;
}

lcdbus_status panel_check_read_frame(const struct panel *panel)
{
    if (panel->driver->read_frame == NULL) {
        return FAIL(panel->error, LCDBUS_ERROR_UNSUPPORTED,
                    "the RAM of %s cannot be read as a frame", panel->settings->panel.name);
    }
    if (!panel->settings->wiring.can_read) {
        return FAIL(panel->error, LCDBUS_ERROR_UNSUPPORTED,
                    "the panel's RAM cannot be read over write-only wiring; that needs a parallel "
                    "bus with R/W connected, and wiring.can_read = yes");
    }
    if (bus_is_in_loop(panel->bus)) {
        return FAIL(panel->error, LCDBUS_ERROR_ARGUMENT,
                    "a stored clip cannot read the panel's picture; call lcdbus_end_clip() first");
    }
    return check_powered(panel);
}

/* Work that reads takes several programs, and may be cut off with the chip in a borrowed mode. */
static lcdbus_status end_reading(struct panel *panel, lcdbus_status status)
{
    panel_note_queued(panel, PART_SETUP);
    if (status != LCDBUS_OK) {
        panel_forget(panel, false);
        panel->queued.due |= PART_SETUP;
    }
    return status;
}

lcdbus_status panel_read_frame(struct panel *panel, uint8_t *frame)
{
    panel_reconcile(panel, 0);
    return end_reading(panel, panel->driver->read_frame(panel, frame));
}

static bool must_read_picture(const struct panel *panel)
{
    return !(panel->queued.due & PART_START) &&
           (is_left_alone(panel, PART_PICTURE) ||
            (panel->wanted.is_overwritten && can_read_frame(panel)));
}

/* For work that starts from the picture that is really there. */
static lcdbus_status check_picture(const struct panel *panel, const char *purpose)
{
    if (must_read_picture(panel) && !can_read_frame(panel)) {
        return FAIL(panel->error, LCDBUS_ERROR_UNSUPPORTED,
                    "%s needs the picture that an earlier run left, which write-only wiring cannot "
                    "read back; send the picture again, with panel.rotate or panel.invert set as "
                    "you want it",
                    purpose);
    }
    return must_read_picture(panel) ? panel_check_read_frame(panel) : LCDBUS_OK;
}

static lcdbus_status recover_picture(struct panel *panel)
{
    if (must_read_picture(panel)) {
        TRY(panel_read_frame(panel, panel->scratch));
        memcpy(panel->wanted.frame, panel->scratch, panel->frame_bytes);
        panel->wanted.left_alone &= ~PART_PICTURE;
        panel->wanted.is_overwritten = false;
    }
    return LCDBUS_OK;
}

/* ---- Frames ---- */

/* The controls as the next frame will have them. */
static void controls_for_frame(const struct panel *panel, int32_t controls[CONTROL_COUNT])
{
    controls_initial(panel->settings, controls);
    for (uint32_t control = 0; control < CONTROL_COUNT; control++) {
        if (!is_left_alone(panel, PART(control) & VIEW)) {
            controls[control] = panel->wanted.controls[control];
        }
    }
}

static lcdbus_status check_sync(const struct panel *panel, const int32_t *controls)
{
    return panel->settings->frames.sync && panel->driver->check_sync != NULL &&
                   !is_powered_down(panel)
               ? panel->driver->check_sync(panel->settings, controls, panel->error)
               : LCDBUS_OK;
}

lcdbus_status change_check_picture(const struct panel *panel)
{
    int32_t controls[CONTROL_COUNT];
    controls_for_frame(panel, controls);
    return check_sync(panel, controls);
}

lcdbus_status change_prepare_picture(struct panel *panel)
{
    const bool loses_icons = panel->driver->has_icons && is_left_alone(panel, PART_ICONS) &&
                             is_left_alone(panel, PART(LCDBUS_ROTATE)) &&
                             control(panel, LCDBUS_ROTATE) != panel->settings->panel.rotate;
    return loses_icons && can_read_frame(panel) && !bus_is_in_loop(panel->bus) &&
                   !is_powered_down(panel)
               ? panel_read_frame(panel, panel->scratch)
               : LCDBUS_OK;
}

void change_picture(struct panel *panel, const uint8_t *frame)
{
    memcpy(panel->wanted.frame, frame, panel->frame_bytes);
    want_parts(panel, PART_PICTURE);
    const uint32_t foreign_view = panel->wanted.left_alone & VIEW;
    for (uint32_t control = 0; foreign_view >> control != 0; control++) {
        if (foreign_view & PART(control) && panel->driver->controls[control].step != 0) {
            want_control(panel, control, control_initial(panel->settings, control));
        }
    }
}

lcdbus_status change_check_toggle(const struct panel *panel, uint32_t page, uint32_t column,
                                  const uint8_t *bits, size_t count)
{
    const uint32_t width = panel->settings->panel.width;
    if (shows_characters(panel->settings)) {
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
    return check_picture(panel, "toggling");
}

lcdbus_status change_toggle(struct panel *panel, uint32_t page, uint32_t column,
                            const uint8_t *bits, size_t count)
{
    if (panel->driver->toggle == NULL || !panel->settings->wiring.can_read ||
        bus_is_in_loop(panel->bus) || count > MOST_TOGGLED_IN_PLACE) {
        TRY(recover_picture(panel));
        pixels_toggle(panel->settings, panel->wanted.frame, page, column, bits, count);
        /* Unlike a frame, a toggle that is dropped is sent again. */
        panel->queued.due |= PART_PICTURE;
        panel_reconcile(panel, 0);
        panel_note_queued(panel, PART_SETUP);
        return LCDBUS_OK;
    }
    panel_reconcile(panel, 0);
    pixels_toggle(panel->settings, panel->wanted.frame, page, column, bits, count);
    const bool was_overwritten = panel->wanted.is_overwritten;
    const lcdbus_status status =
        end_reading(panel, panel->driver->toggle(panel, page, column, bits, count));
    panel_note_queued(panel, PART_PICTURE);
    panel->wanted.is_overwritten = was_overwritten;
    panel->queued.due |= status != LCDBUS_OK ? PART_PICTURE : 0;
    return status;
}

/* ---- Icons and controls ---- */

lcdbus_status change_check_icons(const struct panel *panel, const uint8_t *icons, size_t count)
{
    const uint32_t width = panel->settings->panel.width;
    if (!panel->driver->has_icons) {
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
    return check_powered(panel);
}

void change_icons(struct panel *panel, const uint8_t *icons, size_t count)
{
    memset(panel->wanted.icons, 0, sizeof panel->wanted.icons);
    memcpy(panel->wanted.icons, icons, count);
    want_parts(panel, PART_ICONS);
}

static lcdbus_status volume_for(const struct panel *panel, int32_t millivolts, uint32_t *volume)
{
    return control_volume_for(panel->settings, control(panel, LCDBUS_RATIO), (uint32_t)millivolts,
                              volume, panel->error);
}

lcdbus_status change_check_control(const struct panel *panel, lcdbus_control control, int32_t value,
                                   bool is_cycling)
{
    TRY(control_check(panel->settings, control, value, panel->error));
    if (control != LCDBUS_BACKLIGHT &&
        (control != LCDBUS_POWER_STATE || value != LCDBUS_POWERED_DOWN)) {
        TRY(check_powered(panel));
    }
    uint32_t volume = 0;
    TRY(control == LCDBUS_MILLIVOLTS ? volume_for(panel, value, &volume) : LCDBUS_OK);
    if (redraws(panel, control)) {
        TRY(check_picture(panel, control_name(control)));
    }
    int32_t controls[CONTROL_COUNT];
    controls_for_frame(panel, controls);
    controls[control] = value;
    return is_cycling ? check_sync(panel, controls) : LCDBUS_OK;
}

lcdbus_status change_control(struct panel *panel, lcdbus_control control, int32_t value)
{
    if (redraws(panel, control)) {
        TRY(recover_picture(panel));
    }
    if (control == LCDBUS_CLEAR) {
        panel_want_blank(panel);
    }
    if (control == LCDBUS_MILLIVOLTS) {
        /* A voltage is a ratio and a volume together, so an earlier run's ratio is sent again. */
        uint32_t volume = 0;
        TRY(volume_for(panel, value, &volume));
        want_parts(panel, panel->wanted.left_alone & PART(LCDBUS_RATIO));
        want_control(panel, LCDBUS_VOLUME, (int32_t)volume);
    } else {
        want_control(panel, control, value);
    }
    return LCDBUS_OK;
}

void change_from(struct panel *panel, const struct wanted *other)
{
    struct wanted *wanted = &panel->wanted;
    const uint32_t states = controls_with_state(panel->driver) & ~PART(LCDBUS_CURSOR_POSITION);
    for (uint32_t control = 0; control < CONTROL_COUNT; control++) {
        /* Of an earlier run's controls, only those that the note holds are more than a guess. */
        const bool is_guess = is_left_alone(
            panel, PART(control) & (PART(LCDBUS_VOLUME) | PART(LCDBUS_BIAS) |
                                    PART(LCDBUS_POWER_CIRCUITS) | PART(LCDBUS_BACKLIGHT)));
        if (states & PART(control) && !is_guess &&
            wanted->controls[control] != other->controls[control]) {
            want_control(panel, control, wanted->controls[control]);
        }
    }
    if (memcmp(wanted->cursors, other->cursors, sizeof wanted->cursors) != 0 ||
        wanted->cursor_chip != other->cursor_chip) {
        panel->queued.due |= PART(LCDBUS_CURSOR_POSITION) | PART(LCDBUS_CURSOR);
    }
    panel->queued.due |=
        memcmp(wanted->icons, other->icons, sizeof wanted->icons) != 0 ? PART_ICONS : 0;
    if (other->controls[LCDBUS_POWER_STATE] == LCDBUS_POWERED_DOWN && !is_powered_down(panel)) {
        panel->queued.due |= PART_START;
    }
}

/* ---- Raw access ---- */

void panel_hand_over(struct panel *panel)
{
    panel->queued.due &= ~PART_START;
    if (panel->queued.due & ~(PART_SETUP | PART_PICTURE)) {
        panel_reconcile(panel, 0);
    }
}

void panel_write_raw(struct panel *panel, uint32_t chips, lcdbus_register reg, const uint8_t *bytes,
                     size_t count)
{
    const uint32_t still_due = panel->queued.due;
    panel->queued.due = 0;
    panel_forget(panel, true);
    if (panel->driver->write_raw != NULL) {
        panel->driver->write_raw(panel, chips, reg, bytes, count);
        panel_forget(panel, true);
    } else {
        bus_write(panel->bus, chips, reg, bytes, count);
    }
    if (reg == LCDBUS_DATA) {
        panel->wanted.is_overwritten = true;
        bus_set_started(panel->bus); /* there is now a picture for a later run to keep */
    }
    /* What the driver has followed is on its way, and a stop may leave a command half sent. */
    panel_note_queued(panel, panel->queued.due | PART_SETUP);
    panel->queued.due = still_due;
}

void panel_pulse_reset(struct panel *panel)
{
    bus_pulse_reset(panel->bus);
    panel_forget(panel, true);
    if (panel->settings->chip.has_reset_pin) {
        bus_set_note(panel->bus, 0);
        bus_set_busy_mask(panel->bus, port_traits(panel).busy_mask);
        panel->queued.due |= PART_START;
    }
}
