/* The public calls for the picture and the controls. Each checks its arguments, which has no side
 * effect, and only then makes way for new work and changes what is wanted. */
#include <stdlib.h>
#include <string.h>

#include "host/base/text_input.h"
#include "host/lib/api/handle.h"
#include "host/lib/display/pixels.h"
#include "lcdbus_text.h"

/* Read-modify-write takes a round trip for each byte; past this, reading it all back is quicker. */
enum {
    MOST_TOGGLED_IN_PLACE = 16
};

static lcdbus_status check_powered(const struct panel *panel)
{
    if (is_powered_down(panel)) {
        return FAIL(panel->error, LCDBUS_ERROR_ARGUMENT,
                    "the panel is powered down; start it again with lcdbus_init()");
    }
    return LCDBUS_OK;
}

static lcdbus_status check_frame(lcdbus *lcd, lcdbus_format format, const void *frame, size_t size)
{
    TRY(require_glass(&lcd->config.settings, "a frame", &lcd->error));
    if (frame == NULL) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT, "the frame is NULL");
    }
    return pixels_check(&lcd->config.settings, format, frame, size, &lcd->error);
}

/* Refuses controls with which the next frame could not follow the scan. */
static lcdbus_status check_sync(const struct panel *panel)
{
    const struct settings *settings = panel->settings;
    if (!settings->frames.sync || panel->driver->check_sync == NULL || is_powered_down(panel)) {
        return LCDBUS_OK;
    }
    int32_t controls[CONTROL_COUNT];
    for (uint32_t control = 0; control < CONTROL_COUNT; control++) {
        controls[control] = panel->wanted.inherited & PART(control) & VIEW_CONTROLS
                                ? control_initial(settings, control)
                                : panel->wanted.controls[control];
    }
    return panel->driver->check_sync(settings, controls, panel->error);
}

static lcdbus_status end_change(lcdbus *lcd, bool keeps_grey)
{
    panel_reconcile(&lcd->panel, 0);
    lcd->pacing.is_grey &= keeps_grey;
    return handle_commit(lcd);
}

/* ---- Reading back ---- */

static bool can_read_frame(const struct panel *panel)
{
    return panel->settings->wiring.can_read && panel->driver->read_frame != NULL;
}

static lcdbus_status check_readable(const struct panel *panel)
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
static lcdbus_status end_reading(lcdbus *lcd, lcdbus_status status)
{
    panel_note_queued(&lcd->panel, PART_SETUP);
    if (status != LCDBUS_OK) {
        panel_forget(&lcd->panel, false);
        lcd->panel.queued.due |= PART_SETUP;
    }
    return handle_result(lcd, status);
}

static lcdbus_status read_into_scratch(lcdbus *lcd)
{
    panel_reconcile(&lcd->panel, 0);
    return end_reading(lcd, lcd->panel.driver->read_frame(&lcd->panel, lcd->panel.scratch));
}

lcdbus_status lcdbus_read_frame(lcdbus *lcd, lcdbus_format format, void *frame, size_t size)
{
    TRY(handle_require(lcd, STAGE_STARTED));
    if (format == LCDBUS_INDEXED) {
        return FAIL(&lcd->error, LCDBUS_ERROR_UNSUPPORTED,
                    "RAM holds no palette; read it as LCDBUS_RGB565 or LCDBUS_RGB888");
    }
    TRY(check_frame(lcd, format, frame, size));
    TRY(check_readable(&lcd->panel));
    TRY(handle_begin(lcd));
    TRY(read_into_scratch(lcd));
    TRY(handle_commit(lcd));
    pixels_from_native(&lcd->config.settings, format, lcd->panel.scratch, frame, size);
    return LCDBUS_OK;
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
    return must_read_picture(panel) ? check_readable(panel) : LCDBUS_OK;
}

static lcdbus_status recover_picture(lcdbus *lcd)
{
    struct panel *panel = &lcd->panel;
    if (must_read_picture(panel)) {
        TRY(read_into_scratch(lcd));
        memcpy(panel->wanted.frame, panel->scratch, panel->frame_bytes);
        panel->wanted.left_alone &= ~PART_PICTURE;
        panel->wanted.is_overwritten = false;
    }
    return LCDBUS_OK;
}

/* ---- Frames ---- */

/* An earlier run's icons stay put under a frame that turns the panel, if they are read first. */
static bool must_read_icons(const struct panel *panel)
{
    return panel->settings->chip.has_icons && is_left_alone(panel, PART_ICONS) &&
           is_left_alone(panel, PART(LCDBUS_ROTATE)) &&
           control(panel, LCDBUS_ROTATE) != panel->settings->panel.rotate &&
           can_read_frame(panel) && !bus_is_in_loop(panel->bus) && !is_powered_down(panel);
}

lcdbus_status lcdbus_submit(lcdbus *lcd, lcdbus_format format, const void *frame, size_t size)
{
    TRY(handle_require(lcd, STAGE_STARTED));
    TRY(check_frame(lcd, format, frame, size));
    TRY(check_sync(&lcd->panel));
    TRY(handle_end_clip(lcd));
    if (must_read_icons(&lcd->panel)) {
        TRY(read_into_scratch(lcd));
    }
    /* What a stop has left due goes with this frame, and not over one that was dropped. */
    if (lcd->panel.queued.due == 0) {
        TRY(handle_refresh(lcd));
    }
    return handle_result(lcd, pacing_submit(&lcd->pacing, format, frame, size));
}

lcdbus_status lcdbus_text(lcdbus *lcd, const char *text)
{
    const struct settings *settings = NULL;
    TRY(device_settings(lcd, &settings));
    TRY(require_glass(settings, "text", &lcd->error));
    if (text == NULL) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT, "lcdbus_text() needs text, not NULL");
    }
    TRY(text_check(text, "the text", &lcd->error));
    struct screen *screen = screen_new(settings, 1);
    if (screen == NULL) {
        return FAIL(&lcd->error, LCDBUS_ERROR_MEMORY, "out of memory for the text");
    }
    screen_lay_out(screen, text);
    screen_draw(screen);
    const struct text_frame *frame = &screen->frame;
    const lcdbus_status status = lcdbus_submit(lcd, frame->format, frame->bytes, frame->size);
    free(screen);
    return status;
}

lcdbus_status lcdbus_toggle(lcdbus *lcd, uint32_t page, uint32_t column, const uint8_t *bits,
                            size_t count)
{
    TRY(handle_require(lcd, STAGE_STARTED));
    struct panel *panel = &lcd->panel;
    const struct settings *settings = panel->settings;
    const uint32_t width = settings->panel.width;
    TRY(require_glass(settings, "toggling", &lcd->error));
    if (shows_characters(settings)) {
        return FAIL(&lcd->error, LCDBUS_ERROR_UNSUPPORTED,
                    "%s shows characters; only a graphic panel has bits to toggle",
                    settings->panel.name);
    }
    if (bits == NULL || page >= page_count(panel) || column >= width || count > width - column) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT,
                    "give bytes to toggle within pages 0 to %u and columns 0 to %u",
                    page_count(panel) - 1, width - 1);
    }
    TRY(check_powered(panel));
    TRY(check_picture(panel, "toggling"));

    TRY(handle_begin_change(lcd));
    if (panel->driver->toggle == NULL || !settings->wiring.can_read || bus_is_in_loop(lcd->bus) ||
        count > MOST_TOGGLED_IN_PLACE) {
        TRY(recover_picture(lcd));
        pixels_toggle(settings, panel->wanted.frame, page, column, bits, count);
        /* Unlike a frame, a toggle that is dropped is sent again. */
        panel->queued.due |= PART_PICTURE;
        panel_reconcile(panel, 0);
        panel_note_queued(panel, PART_SETUP);
        return end_change(lcd, false);
    }
    panel_reconcile(panel, 0);
    pixels_toggle(settings, panel->wanted.frame, page, column, bits, count);
    const bool was_overwritten = panel->wanted.is_overwritten;
    const lcdbus_status status = panel->driver->toggle(panel, page, column, bits, count);
    panel_note_queued(panel, PART_PICTURE);
    panel->wanted.is_overwritten = was_overwritten;
    panel->queued.due |= status != LCDBUS_OK ? PART_PICTURE : 0;
    TRY(end_reading(lcd, status));
    return end_change(lcd, false);
}

/* ---- Icons and controls ---- */

lcdbus_status lcdbus_set_icons(lcdbus *lcd, const uint8_t *icons, size_t count)
{
    TRY(handle_require(lcd, STAGE_STARTED));
    struct panel *panel = &lcd->panel;
    const uint32_t width = panel->settings->panel.width;
    if (!panel->settings->chip.has_icons) {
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

    TRY(handle_begin_change(lcd));
    memset(panel->wanted.icons, 0, sizeof panel->wanted.icons);
    memcpy(panel->wanted.icons, icons, count);
    want_parts(panel, PART_ICONS);
    return end_change(lcd, true);
}

lcdbus_status lcdbus_set_control(lcdbus *lcd, lcdbus_control control, int32_t value)
{
    TRY(handle_require(lcd, STAGE_STARTED));
    struct panel *panel = &lcd->panel;
    TRY(control_check(panel->settings, control, value, &lcd->error));
    if (control != LCDBUS_BACKLIGHT &&
        (control != LCDBUS_POWER_STATE || value != LCDBUS_POWERED_DOWN)) {
        TRY(check_powered(panel));
    }
    /* A voltage is a ratio and a volume together, so an earlier run's ratio is sent again. */
    uint32_t companions = 0;
    if (control == LCDBUS_MILLIVOLTS) {
        uint32_t volume = 0;
        TRY(control_volume_for(panel->settings, (uint32_t)panel->wanted.controls[LCDBUS_RATIO],
                               (uint32_t)value, &volume, &lcd->error));
        control = LCDBUS_VOLUME;
        value = (int32_t)volume;
        companions = PART(LCDBUS_RATIO);
    }
    if (panel_must_redraw(panel, control)) {
        TRY(check_picture(panel, control_name(control)));
    }
    /* Grey goes on unless the picture is gone or at rest. */
    const bool keeps_grey =
        control != LCDBUS_CLEAR && (control != LCDBUS_POWER_STATE || value == LCDBUS_AWAKE);
    if (keeps_grey && lcd->pacing.is_grey) {
        struct panel changed = *panel;
        want_value(&changed, control, value);
        TRY(check_sync(&changed));
    }

    TRY(handle_begin_change(lcd));
    if (panel_must_redraw(panel, control)) {
        TRY(recover_picture(lcd));
    }
    want_parts(panel, panel->wanted.left_alone & companions);
    panel_want_control(panel, control, value);
    return end_change(lcd, keeps_grey);
}
