/* The public calls that put frames in time: how long they stay, and stored clips. */
#include <inttypes.h>

#include "host/lib/api/handle.h"

#define FASTEST_FRAME_NS NS_PER_MICROSECOND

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

lcdbus_status lcdbus_begin_clip(lcdbus *lcd)
{
    TRY(handle_require(lcd, STAGE_STARTED));
    if (lcd->pacing.is_recording) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT, "a clip is already being stored");
    }
    TRY(handle_begin_change(lcd));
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
