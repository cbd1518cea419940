/* The steps that the public calls share. lcdbus_stop() is one of them. */
#include "host/lib/api/handle.h"

struct error *device_error(lcdbus *lcd)
{
    return &lcd->error;
}

lcdbus_status handle_require(lcdbus *lcd, enum stage stage)
{
    static const char *const remedies[] = {
        [STAGE_NEW] = "no panel is chosen; call lcdbus_load_panel() first",
        [STAGE_LOADED] = "the device is not open; call lcdbus_open() first",
        [STAGE_CONNECTED] = "the panel is not initialised; call lcdbus_init() first",
        [STAGE_BUS_READY] = "only the bus is set up; call lcdbus_init() with other flags first"};
    if (lcd == NULL) {
        return LCDBUS_ERROR_ARGUMENT;
    }
    if (lcd->stage < stage) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT, "%s", remedies[lcd->stage]);
    }
    if (stage >= STAGE_CONNECTED && lcd->is_link_down) {
        return FAIL(&lcd->error, LCDBUS_ERROR_LINK,
                    "the link is down; call lcdbus_reopen(), or close the device");
    }
    return LCDBUS_OK;
}

lcdbus_status lcdbus_stop(lcdbus *lcd)
{
    TRY(handle_require(lcd, STAGE_CONNECTED));
    clip_drop(&lcd->pacing);
    const lcdbus_status status = link_stop(lcd->link);
    lcd->is_link_down = status != LCDBUS_OK;
    lcd->is_playing_clip = false;
    bus_restart(lcd->bus);
    pacing_restart(&lcd->pacing);
    panel_lose_after(&lcd->panel, link_state(lcd->link)->programs_run);
    return status;
}

lcdbus_status handle_result(lcdbus *lcd, lcdbus_status status)
{
    if (status == LCDBUS_ERROR_LINK) {
        lcd->is_link_down = true;
    } else if (status == LCDBUS_ERROR_PANEL || status == LCDBUS_ERROR_INTERRUPTED) {
        TRY(lcdbus_stop(lcd));
        /* A fault halts the engine in the middle of a program. */
        lcd->panel.queued.due |= status == LCDBUS_ERROR_PANEL ? PART_SETUP : 0;
    }
    return status;
}

lcdbus_status handle_end_clip(lcdbus *lcd)
{
    if (!lcd->is_playing_clip) {
        return LCDBUS_OK;
    }
    TRY(handle_result(lcd, link_drain(lcd->link)));
    return lcdbus_stop(lcd);
}

lcdbus_status handle_begin(lcdbus *lcd)
{
    TRY(handle_end_clip(lcd));
    return handle_result(lcd, pacing_send_held(&lcd->pacing));
}

lcdbus_status handle_begin_change(lcdbus *lcd)
{
    TRY(handle_begin(lcd));
    return handle_refresh(lcd);
}

lcdbus_status handle_commit(lcdbus *lcd)
{
    TRY(handle_result(lcd, pacing_end_program(&lcd->pacing, false)));
    return handle_result(lcd, pacing_resume_grey(&lcd->pacing));
}

uint64_t handle_refresh_due_ns(const lcdbus *lcd)
{
    const uint64_t period_ns = lcd->config.settings.frames.refresh_ms * NS_PER_MILLISECOND;
    return period_ns > 0 ? lcd->refreshed_ns + period_ns : UINT64_MAX;
}

lcdbus_status handle_refresh(lcdbus *lcd)
{
    if (link_now_ns(lcd->link) < handle_refresh_due_ns(lcd) || lcd->pacing.is_recording) {
        return LCDBUS_OK;
    }
    lcd->refreshed_ns = link_now_ns(lcd->link);
    panel_doubt(&lcd->panel);
    panel_reconcile(&lcd->panel, 0);
    return handle_result(lcd, pacing_end_program(&lcd->pacing, false));
}
