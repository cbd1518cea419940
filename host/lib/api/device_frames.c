/* The public calls for frames, clips and controls. */
#include "host/lib/api/handle.h"

#include <inttypes.h>
#include <string.h>

#include "host/lib/display/panel_copy.h"
#include "host/lib/display/pixels.h"

#define FASTEST_FRAME_NS NS_PER_MICROSECOND

static lcdbus_status check_frame(lcdbus *lcd, lcdbus_format format, const void *frame, size_t size)
{
    TRY(handle_require(lcd, STAGE_STARTED));
    if (frame == NULL) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT, "the frame is NULL");
    }
    return pixels_check(&lcd->settings, format, size, &lcd->error);
}

/* A refresh after a stop would otherwise flash up the last of the frames that were dropped. */
static void assume_picture(lcdbus *lcd, lcdbus_format format, const uint8_t *frame, size_t size)
{
    uint8_t native[MAX_FRAME_BYTES];
    if (format == LCDBUS_CHARACTERS) {
        memcpy(native, panel_frame(lcd->panel), panel_frame_bytes(lcd->panel));
        memcpy(native, frame, size);
    } else {
        pixels_to_pages(&lcd->settings, format, frame, native);
    }
    panel_assume_frame(lcd->panel, native);
}

lcdbus_status lcdbus_submit(lcdbus *lcd, lcdbus_format format, const void *frame, size_t size)
{
    TRY(check_frame(lcd, format, frame, size));
    TRY(handle_end_clip(lcd));
    if (lcd->has_lost_controls) {
        assume_picture(lcd, format, frame, size);
    }
    TRY(handle_refresh(lcd));
    return handle_result(lcd, pacing_submit(&lcd->pacing, format, frame, size));
}

lcdbus_status lcdbus_set_frame_time(lcdbus *lcd, uint64_t duration_ns)
{
    TRY(handle_require(lcd, STAGE_NEW));
    if (duration_ns > NS_PER_HOUR || (duration_ns > 0 && duration_ns < FASTEST_FRAME_NS)) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT,
                    "a frame can stay from a microsecond to an hour, or 0 for no pacing");
    }
    lcd->pacing.frame_ns = (double)duration_ns;
    return LCDBUS_OK;
}

lcdbus_status lcdbus_set_frame_rate(lcdbus *lcd, double frames_per_second)
{
    TRY(handle_require(lcd, STAGE_NEW));
    const double frame_ns = frames_per_second == 0 ? 0 : (double)NS_PER_SECOND / frames_per_second;
    if (frames_per_second != 0 &&
        !(frame_ns >= (double)FASTEST_FRAME_NS && frame_ns <= (double)NS_PER_HOUR)) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT,
                    "the frame rate must be from one an hour to a million a second, or 0 for no "
                    "pacing");
    }
    lcd->pacing.frame_ns = frame_ns;
    return LCDBUS_OK;
}

/* ---- Controls ---- */

/* A change is first made to this, so that one that is refused ends no clip and sends nothing. */
static struct panel *rehearsal(lcdbus *lcd)
{
    panel_copy(lcd->dummy_panel, lcd->panel);
    panel_assume_frame(lcd->dummy_panel, panel_frame(lcd->panel));
    bus_discard(lcd->dummy_bus);
    bus_begin_loop(lcd->dummy_bus); /* in which nothing tries to read */
    return lcd->dummy_panel;
}

static lcdbus_status begin_change(lcdbus *lcd)
{
    TRY(handle_begin(lcd, STAGE_STARTED));
    return handle_refresh(lcd);
}

/* Any program ends a grey frame's loop, which goes on unless the picture is gone or at rest. */
static lcdbus_status end_change(lcdbus *lcd, lcdbus_status status, bool keeps_grey)
{
    TRY(handle_result(lcd, status));
    TRY(handle_commit(lcd));
    lcd->clip_has_controls |= lcd->pacing.is_recording;
    lcd->pacing.is_grey &= keeps_grey;
    return handle_result(lcd, pacing_resume_grey(&lcd->pacing));
}

lcdbus_status lcdbus_set_control(lcdbus *lcd, lcdbus_control control, int32_t value)
{
    TRY(handle_require(lcd, STAGE_STARTED));
    TRY(panel_set_control(rehearsal(lcd), control, value));
    TRY(begin_change(lcd));
    const bool keeps_grey =
        control != LCDBUS_CLEAR && (control != LCDBUS_POWER_STATE || value == LCDBUS_AWAKE);
    return end_change(lcd, panel_set_control(lcd->panel, control, value), keeps_grey);
}

lcdbus_status lcdbus_set_icons(lcdbus *lcd, const uint8_t *icons, size_t count)
{
    TRY(handle_require(lcd, STAGE_STARTED));
    TRY(panel_set_icons(rehearsal(lcd), icons, count));
    TRY(begin_change(lcd));
    return end_change(lcd, panel_set_icons(lcd->panel, icons, count), true);
}

lcdbus_status lcdbus_toggle(lcdbus *lcd, uint32_t page, uint32_t column, const uint8_t *bits,
                            size_t count)
{
    TRY(handle_require(lcd, STAGE_STARTED));
    TRY(panel_toggle(rehearsal(lcd), page, column, bits, count));
    TRY(begin_change(lcd));
    return end_change(lcd, panel_toggle(lcd->panel, page, column, bits, count), false);
}

lcdbus_status lcdbus_read_frame(lcdbus *lcd, lcdbus_format format, void *frame, size_t size)
{
    TRY(check_frame(lcd, format, frame, size));
    if (handle_can_read(lcd)) {
        TRY(handle_begin(lcd, STAGE_STARTED));
    }
    uint8_t native[MAX_FRAME_BYTES];
    TRY(end_change(lcd, panel_read_frame(lcd->panel, native), true));
    if (format == LCDBUS_CHARACTERS) {
        memcpy(frame, native, size);
    } else {
        pixels_from_pages(&lcd->settings, format, native, frame);
    }
    return LCDBUS_OK;
}

/* ---- Clips ---- */

lcdbus_status lcdbus_begin_clip(lcdbus *lcd)
{
    TRY(handle_require(lcd, STAGE_STARTED));
    if (lcd->pacing.is_recording) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT, "a clip is already being stored");
    }
    TRY(begin_change(lcd));
    /* Ends a grey frame's loop, so that the clip can have all the memory. */
    bus_finish(lcd->bus);
    TRY(handle_commit(lcd));
    lcd->clip_has_controls = false;
    pacing_begin_clip(&lcd->pacing);
    return LCDBUS_OK;
}

lcdbus_status lcdbus_end_clip(lcdbus *lcd, uint32_t passes)
{
    TRY(handle_require(lcd, STAGE_STARTED));
    if (!lcd->pacing.is_recording) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT,
                    "no clip is being stored; call lcdbus_begin_clip() first");
    }
    if (passes > MAX_PASSES) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT,
                    "a clip can play at most %d times, not %" PRIu32 "; 0 plays it for ever",
                    MAX_PASSES, passes);
    }
    const lcdbus_status status = pacing_end_clip(&lcd->pacing, passes);
    lcd->is_playing_clip = status == LCDBUS_OK && passes == 0;
    if (status == LCDBUS_ERROR_TOO_LARGE || status == LCDBUS_ERROR_ARGUMENT) {
        TRY(handle_result(lcd, pacing_resume_grey(&lcd->pacing)));
    }
    return handle_result(lcd, status);
}
