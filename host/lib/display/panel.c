#include "host/lib/display/panel.h"

#include <stdlib.h>
#include <string.h>

#include "host/lib/controllers/registry.h"
#include "host/lib/display/pixels.h"
#include "host/lib/program/bus_program.h"

/* The parts that have a state, which an earlier run may have left. */
#define KEPT_PARTS ((PART(CONTROL_COUNT) - 1 - ACTIONS) | PART_PICTURE | PART_ICONS)

lcdbus_status panel_init(struct panel *panel, const struct settings *settings, struct bus *bus,
                         struct error *error)
{
    *panel = (struct panel){.settings = settings,
                            .driver = driver_of(settings),
                            .bus = bus,
                            .error = error,
                            .frame_bytes = pixels_native_bytes(settings)};
    panel->wanted.frame = malloc(panel->frame_bytes);
    panel->scratch = malloc(panel->frame_bytes);
    panel->queued.copy = calloc(1, panel->driver->copy_bytes + 1);
    if (panel->wanted.frame == NULL || panel->scratch == NULL || panel->queued.copy == NULL) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory");
    }
    /* Until the user asks for a start, the controller is theirs. */
    panel_want_start(panel);
    panel->wanted.left_alone = panel->wanted.inherited = KEPT_PARTS;
    panel->queued.due = 0;
    panel_forget(panel, true);
    return LCDBUS_OK;
}

void panel_release(struct panel *panel)
{
    free(panel->wanted.frame);
    free(panel->scratch);
    free(panel->queued.copy);
}

/* ---- The step ---- */

/* What is due, with all that follows from it. */
static uint32_t work_out_due(struct panel *panel)
{
    uint32_t due = panel->queued.due;
    if (due & PART_START) {
        panel->wanted.left_alone = 0;
        panel_forget(panel, false);
        due |= PART_SETUP | PART_REDRAW;
    }
    if (due & PART_SETUP) {
        due |= controls_with_state(panel->driver) | (due & PART_REDRAW ? PART_ICONS : 0);
    }
    due |= due & PART_REDRAW ? PART_PICTURE : 0;
    due &= ~panel->wanted.left_alone;
    due &= is_left_alone(panel, PART_PICTURE) ? ~PART_REDRAW : UINT32_MAX;
    if (is_powered_down(panel)) {
        const bool is_going_down = panel->queued.due & (PART_START | PART(LCDBUS_POWER_STATE));
        due &= PART(LCDBUS_BACKLIGHT) |
               (is_going_down ? PART_START | PART_SETUP | PART(LCDBUS_POWER_STATE) : 0);
    }
    return due;
}

void panel_reconcile(struct panel *panel, uint32_t later)
{
    const uint32_t due = work_out_due(panel) & ~(panel->queued.due & PART_REDRAW ? 0 : later);
    if (due & ~PART(LCDBUS_BACKLIGHT)) {
        panel->driver->update(panel, due);
    }
    if (due & PART(LCDBUS_BACKLIGHT)) {
        bus_set_backlight(panel->bus, (uint8_t)control(panel, LCDBUS_BACKLIGHT));
    }
    if (due & PART_START) {
        bus_set_started(panel->bus);
    }
    panel->queued.due &= later;
    panel_note_queued(panel, due);
}

void panel_note_queued(struct panel *panel, uint32_t parts)
{
    if (parts & ~PART_PICTURE && panel->driver->note != NULL) {
        bus_set_note(panel->bus, panel->driver->note(panel));
    }
    const uint64_t program = bus_program_number(panel->bus);
    for (uint32_t left = parts; left != 0; left &= left - 1) {
        panel->shown.after_program[__builtin_ctz(left)] = program;
    }
    panel->queued.due &= ~parts;
    panel->wanted.is_overwritten &= !(parts & PART_PICTURE);
}

/* ---- Events ---- */

static void want_blank(struct panel *panel)
{
    pixels_blank(panel->settings, panel->wanted.frame);
    memset(panel->wanted.icons, 0, sizeof panel->wanted.icons);
    want_parts(panel, PART_PICTURE | PART_REDRAW | PART_ICONS);
}

/* Where chips stand one above another, scrolling moves lines from one to the next. */
bool panel_must_redraw(const struct panel *panel, lcdbus_control control)
{
    return panel->driver->redrawing_controls & PART(control) ||
           (control == LCDBUS_SCROLL &&
            panel->settings->panel.height > panel->settings->chip.height);
}

void panel_want_control(struct panel *panel, lcdbus_control control, int32_t value)
{
    if (control == LCDBUS_CLEAR) {
        want_blank(panel);
    }
    want_value(panel, control, value);
    panel->queued.due |= panel_must_redraw(panel, control) ? PART_REDRAW : 0;
    if (panel->driver->want != NULL) {
        panel->driver->want(panel, control);
    }
}

void panel_want_picture(struct panel *panel, const uint8_t *frame)
{
    memcpy(panel->wanted.frame, frame, panel->frame_bytes);
    want_parts(panel, PART_PICTURE);
    const uint32_t foreign_view = panel->wanted.inherited & VIEW_CONTROLS;
    for (uint32_t control = 0; foreign_view >> control != 0; control++) {
        if (foreign_view & PART(control) && panel->driver->controls[control].step != 0) {
            panel_want_control(panel, control, control_initial(panel->settings, control));
        }
    }
}

void panel_want_start(struct panel *panel)
{
    panel->wanted = (struct wanted){.frame = memset(panel->wanted.frame, 0, panel->frame_bytes)};
    for (uint32_t control = 0; control < CONTROL_COUNT; control++) {
        panel->wanted.controls[control] = control_initial(panel->settings, control);
    }
    want_blank(panel);
    panel->queued.due = PART_START;
}

/* The values stay, as the best guess if the panel must ever be started again. */
lcdbus_status panel_take_over(struct panel *panel)
{
    panel->wanted.left_alone = panel->wanted.inherited = KEPT_PARTS;
    panel->wanted.controls[LCDBUS_POWER_STATE] = LCDBUS_AWAKE;
    panel->queued.due = 0;
    panel_forget(panel, false);
    return panel->driver->adopt != NULL ? panel->driver->adopt(panel, bus_note(panel->bus))
                                        : LCDBUS_OK;
}

void panel_hand_over(struct panel *panel)
{
    panel->queued.due &= ~PART_START;
    if (panel->queued.due & ~(PART_SETUP | PART_PICTURE)) {
        panel_reconcile(panel, 0);
    }
}

void panel_lose_after(struct panel *panel, uint64_t program)
{
    uint32_t lost = 0;
    for (uint32_t part = 0; part < PART_COUNT; part++) {
        if (panel->shown.after_program[part] > program) {
            panel->shown.after_program[part] = 0;
            lost |= PART(part);
        }
    }
    if (lost != 0) {
        panel_forget(panel, false);
    }
    if (lost & ~PART_PICTURE) {
        panel->queued.due |= (lost & ~ACTIONS) | PART_SETUP;
    }
}

void panel_doubt(struct panel *panel)
{
    panel_forget(panel, false);
    panel->queued.due |= PART_SETUP | PART_REDRAW;
}

void panel_forget(struct panel *panel, bool is_raw_access)
{
    if (panel->driver->forget != NULL) {
        panel->driver->forget(panel, is_raw_access);
    } else {
        memset(panel->queued.copy, 0, panel->driver->copy_bytes);
    }
}

void panel_copy(struct panel *to, const struct panel *from)
{
    uint8_t *frame = memcpy(to->wanted.frame, from->wanted.frame, from->frame_bytes);
    *to = *from;
    to->wanted.frame = frame;
}
