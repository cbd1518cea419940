/* The public calls for frames, clips and controls. */
#include "host/lib/api/handle.h"

#include <inttypes.h>

#include "host/lib/display/pixels.h"

#define FASTEST_FRAME_NS NS_PER_MICROSECOND

static lcdbus_status check_frame(lcdbus *lcd, lcdbus_format format, const void *frame, size_t size)
{
    TRY(handle_require(lcd, STAGE_STARTED));
    TRY(require_glass(&lcd->config.settings, "a frame", &lcd->error));
    if (frame == NULL) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT, "the frame is NULL");
    }
    return pixels_check(&lcd->config.settings, format, frame, size, &lcd->error);
}

lcdbus_status lcdbus_submit(lcdbus *lcd, lcdbus_format format, const void *frame, size_t size)
{
    TRY(check_frame(lcd, format, frame, size));
    TRY(change_check_picture(&lcd->panel));
    TRY(handle_end_clip(lcd));
    TRY(handle_result(lcd, change_prepare_picture(&lcd->panel)));
    /* What a stop has left due goes with this frame, and not over one that was dropped. */
    if (lcd->panel.queued.due == 0) {
        TRY(handle_refresh(lcd));
    }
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

static lcdbus_status begin_change(lcdbus *lcd)
{
    TRY(handle_begin(lcd, STAGE_STARTED));
    return handle_refresh(lcd);
}

static lcdbus_status end_change(lcdbus *lcd, bool keeps_grey)
{
    panel_reconcile(&lcd->panel, 0);
    lcd->pacing.is_grey &= keeps_grey;
    return handle_commit(lcd);
}

lcdbus_status lcdbus_set_control(lcdbus *lcd, lcdbus_control control, int32_t value)
{
    TRY(handle_require(lcd, STAGE_STARTED));
    /* Grey goes on unless the picture is gone or at rest. */
    const bool keeps_grey =
        control != LCDBUS_CLEAR && (control != LCDBUS_POWER_STATE || value == LCDBUS_AWAKE);
    TRY(change_check_control(&lcd->panel, control, value, keeps_grey && lcd->pacing.is_grey));
    TRY(begin_change(lcd));
    TRY(handle_result(lcd, change_control(&lcd->panel, control, value)));
    return end_change(lcd, keeps_grey);
}

lcdbus_status lcdbus_set_icons(lcdbus *lcd, const uint8_t *icons, size_t count)
{
    TRY(handle_require(lcd, STAGE_STARTED));
    TRY(change_check_icons(&lcd->panel, icons, count));
    TRY(begin_change(lcd));
    change_icons(&lcd->panel, icons, count);
    return end_change(lcd, true);
}

lcdbus_status lcdbus_toggle(lcdbus *lcd, uint32_t page, uint32_t column, const uint8_t *bits,
                            size_t count)
{
    TRY(handle_require(lcd, STAGE_STARTED));
    TRY(require_glass(&lcd->config.settings, "toggling", &lcd->error));
    TRY(change_check_toggle(&lcd->panel, page, column, bits, count));
    TRY(begin_change(lcd));
    TRY(handle_result(lcd, change_toggle(&lcd->panel, page, column, bits, count)));
    return end_change(lcd, false);
}

lcdbus_status lcdbus_read_frame(lcdbus *lcd, lcdbus_format format, void *frame, size_t size)
{
    TRY(handle_require(lcd, STAGE_STARTED));
    if (format == LCDBUS_INDEXED) {
        return FAIL(&lcd->error, LCDBUS_ERROR_UNSUPPORTED,
                    "RAM holds no palette; read it as LCDBUS_RGB565 or LCDBUS_RGB888");
    }
    TRY(check_frame(lcd, format, frame, size));
    TRY(panel_check_read_frame(&lcd->panel));
    TRY(handle_begin(lcd, STAGE_STARTED));
    TRY(handle_result(lcd, panel_read_frame(&lcd->panel, lcd->panel.scratch)));
    TRY(handle_commit(lcd));
    pixels_from_native(&lcd->config.settings, format, lcd->panel.scratch, frame, size);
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
    panel_reconcile(&lcd->panel, 0);
    bus_finish(lcd->bus);
    TRY(handle_result(lcd, pacing_end_program(&lcd->pacing, false)));
    clip_begin(&lcd->pacing);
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
    const lcdbus_status status = clip_end(&lcd->pacing, passes);
    lcd->is_playing_clip = status == LCDBUS_OK && passes == 0;
    if (status == LCDBUS_ERROR_TOO_LARGE || status == LCDBUS_ERROR_ARGUMENT) {
        TRY(handle_result(lcd, pacing_resume_grey(&lcd->pacing)));
    }
    return handle_result(lcd, status);
}
