/* The public calls that make a handle, and open, start, serve and close the device. */
#include "host/lib/api/handle.h"

#include <stdlib.h>
#include <strings.h>

#define HELD_FRAME_POLL_NS NS_PER_MILLISECOND

const char *lcdbus_version(void)
{
    return LCDBUS_VERSION;
}

lcdbus *lcdbus_new(void)
{
    return calloc(1, sizeof(lcdbus));
}

void lcdbus_free(lcdbus *lcd)
{
    if (lcd == NULL) {
        return;
    }
    if (lcd->stage >= STAGE_OPEN) {
        (void)lcdbus_close(lcd);
    }
    config_release(&lcd->config);
    free(lcd);
}

const char *lcdbus_message(const lcdbus *lcd)
{
    return lcd == NULL ? "the handle is NULL; lcdbus_new() may have run out of memory"
                       : lcd->error.message;
}

void lcdbus_interrupt(lcdbus *lcd)
{
    if (lcd != NULL) {
        atomic_store(&lcd->interrupt, true);
    }
}

static lcdbus_status connect_engine(lcdbus *lcd)
{
    TRY(link_connect(lcd->link));
    TRY(bus_attach(lcd->bus));
    TRY(pacing_check(&lcd->pacing));
    lcd->is_link_down = lcd->is_playing_clip = false;
    return LCDBUS_OK;
}

static lcdbus_status build_stack(lcdbus *lcd)
{
    const struct settings *settings = &lcd->config.settings;
    lcd->link = link_new(lcd->transport, settings, &lcd->interrupt, &lcd->error);
    lcd->bus = lcd->link ? bus_new(settings, lcd->link, &lcd->error) : NULL;
    if (lcd->bus == NULL) {
        return FAIL(&lcd->error, LCDBUS_ERROR_MEMORY, "out of memory");
    }
    TRY(panel_init(&lcd->panel, settings, lcd->bus, &lcd->error));
    TRY(pacing_init(&lcd->pacing, lcd->link, &lcd->panel));
    lcd->opened_ns = link_now_ns(lcd->link);
    return connect_engine(lcd);
}

/* Returns the earlier failure, if there was one, with its message. */
static lcdbus_status release_stack(lcdbus *lcd, lcdbus_status earlier)
{
    struct error later;
    const lcdbus_status status =
        lcd->transport->ops->close(lcd->transport, earlier == LCDBUS_OK ? &lcd->error : &later);
    pacing_release(&lcd->pacing);
    panel_release(&lcd->panel);
    lcd->panel = (struct panel){0};
    bus_free(lcd->bus);
    link_free(lcd->link);
    lcd->transport = NULL;
    lcd->stage = STAGE_LOADED;
    return earlier == LCDBUS_OK ? status : earlier;
}

lcdbus_status lcdbus_open(lcdbus *lcd, const char *device)
{
    const struct settings *settings = NULL;
    TRY(device_settings(lcd, &settings));
    if (lcd->stage >= STAGE_OPEN) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT, "the device is already open");
    }
    if (device == NULL) {
        device = getenv("LCDBUS_DEVICE");
        device = device == NULL || *device == '\0' ? "sim" : device;
    }
    lcd->plugin_settings.lcd = lcd;
    TRY(strcasecmp(device, "sim") == 0
            ? transport_open_sim(plugin_get_setting, &lcd->plugin_settings, &lcd->transport,
                                 &lcd->error)
            : transport_open_ftdi(device, settings, &lcd->transport, &lcd->error));
    const lcdbus_status status = build_stack(lcd);
    if (status != LCDBUS_OK) {
        return release_stack(lcd, status);
    }
    lcd->stage = STAGE_CONNECTED;
    return LCDBUS_OK;
}

static lcdbus_status drain(lcdbus *lcd)
{
    TRY(pacing_send_held(&lcd->pacing));
    TRY(pacing_resume_grey(&lcd->pacing));
    const struct link_state *link = link_state(lcd->link);
    if (link->is_holding && bus_program_bytes(lcd->bus) == 0) {
        /* A loop reports that it has begun, and nothing after that. */
        TRY(link_drain(lcd->link));
        const uint64_t shown_ns = link->retired_ns + pacing_first_picture_ns(&lcd->pacing);
        return link_idle(lcd->link, shown_ns - least(shown_ns, link_now_ns(lcd->link)));
    }
    bus_finish(lcd->bus);
    TRY(bus_send(lcd->bus, false));
    return link_drain(lcd->link);
}

/* ---- Starting ---- */

/* For a program that starts the controller itself: what it cannot do through the raw calls. */
static lcdbus_status release_reset(lcdbus *lcd)
{
    const struct settings *settings = &lcd->config.settings;
    if (!bus_is_started(lcd->bus)) {
        /* The engine has held reset from the start, so this wait is also the pulse. */
        wait_us(&lcd->panel, most(settings->reset.power_up_us, settings->reset.low_us));
        bus_hold_reset(lcd->bus, false);
        wait_us(&lcd->panel, settings->reset.recovery_us);
        bus_set_backlight(lcd->bus, (uint8_t)settings->panel.backlight);
    }
    return handle_result(lcd, drain(lcd));
}

static lcdbus_status send_start(lcdbus *lcd)
{
    panel_reconcile(&lcd->panel, 0);
    TRY(handle_result(lcd, drain(lcd)));
    lcd->refreshed_ns = link_now_ns(lcd->link);
    lcd->stage = STAGE_STARTED;
    return LCDBUS_OK;
}

static lcdbus_status require_no_clip(lcdbus *lcd)
{
    TRY(handle_require(lcd, STAGE_CONNECTED));
    if (lcd->pacing.is_recording) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT,
                    "a clip is being stored; call lcdbus_end_clip() or lcdbus_stop() first");
    }
    return LCDBUS_OK;
}

static lcdbus_status time_busy(lcdbus *lcd)
{
    const struct panel *panel = &lcd->panel;
    if (panel->driver->idle_command == NULL ||
        given_text(&lcd->config, "busy.first_poll_ns") != NULL) {
        return LCDBUS_OK;
    }
    TRY(handle_result(lcd, bus_time_busy(lcd->bus, panel->driver->idle_command(panel))));
    return handle_result(lcd, drain(lcd));
}

lcdbus_status lcdbus_init(lcdbus *lcd, uint32_t flags)
{
    TRY(require_no_clip(lcd));
    if (flags & ~(LCDBUS_INIT_KEEP | LCDBUS_INIT_BUS_ONLY)) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT, "0x%x has unknown flags", flags);
    }
    TRY(handle_begin(lcd));
    pacing_restart(&lcd->pacing);
    if (flags != 0 && lcd->stage == STAGE_STARTED) {
        panel_hand_over(&lcd->panel);
    }
    bus_configure(lcd->bus);
    TRY(handle_result(lcd, drain(lcd)));
    lcd->stage = STAGE_BUS_READY;
    if (flags & LCDBUS_INIT_BUS_ONLY) {
        return release_reset(lcd);
    }
    if (flags & LCDBUS_INIT_KEEP && bus_is_started(lcd->bus)) {
        TRY(handle_result(lcd, panel_take_over(&lcd->panel)));
        return send_start(lcd);
    }
    panel_want_start(&lcd->panel);
    TRY(send_start(lcd));
    return time_busy(lcd);
}

static lcdbus_status restore(lcdbus *lcd)
{
    clip_drop(&lcd->pacing);
    TRY(lcd->transport->ops->reconnect(lcd->transport, &lcd->error));
    TRY(connect_engine(lcd));
    if (lcd->stage == STAGE_STARTED) {
        panel_lose_after(&lcd->panel, link_state(lcd->link)->programs_run);
        panel_doubt(&lcd->panel);
        lcd->panel.queued.due |= bus_is_started(lcd->bus) ? 0 : PART_START;
    }
    /* The latest frame is restored through the panel, unless it is grey or was never sent. */
    struct pacing *pacing = &lcd->pacing;
    const bool has_frame_to_send = pacing->is_held;
    const bool is_grey = pacing->is_grey;
    pacing->is_held = false;
    pacing_restart(pacing);
    if (lcd->stage == STAGE_CONNECTED) {
        return LCDBUS_OK;
    }
    bus_configure(lcd->bus);
    lcdbus_status status = handle_result(lcd, drain(lcd));
    if (status == LCDBUS_OK) {
        status = lcd->stage == STAGE_STARTED ? send_start(lcd) : release_reset(lcd);
    }
    /* After a failure too, for the next attempt. */
    pacing->is_held = has_frame_to_send;
    pacing->is_grey = is_grey;
    return status == LCDBUS_OK ? handle_result(lcd, drain(lcd)) : status;
}

lcdbus_status lcdbus_reopen(lcdbus *lcd)
{
    TRY(handle_require(lcd, STAGE_OPEN));
    const lcdbus_status status = restore(lcd);
    lcd->is_link_down = status != LCDBUS_OK;
    return status;
}

/* ---- Waiting ---- */

lcdbus_status lcdbus_flush(lcdbus *lcd)
{
    TRY(require_no_clip(lcd));
    /* The user may cut the supply after this call, so a dropped power-down cannot wait. */
    if (lcd->stage == STAGE_STARTED && lcd->panel.queued.due & PART(LCDBUS_POWER_STATE) &&
        control(&lcd->panel, LCDBUS_POWER_STATE) != LCDBUS_AWAKE) {
        panel_reconcile(&lcd->panel, 0);
    }
    TRY(handle_result(lcd, drain(lcd)));
    return transport_sim_verdict(lcd->transport, &lcd->error);
}

/* Brings `wake_ns` forward to when there may be more to do. */
static lcdbus_status do_chores(lcdbus *lcd, uint64_t *wake_ns)
{
    TRY(handle_refresh(lcd));
    TRY(handle_result(lcd, pacing_resume_grey(&lcd->pacing)));
    TRY(handle_result(lcd, pacing_offer_held(&lcd->pacing)));
    *wake_ns = least(*wake_ns, handle_refresh_due_ns(lcd));
    if (lcd->pacing.is_held) {
        *wake_ns = least(*wake_ns, link_now_ns(lcd->link) + HELD_FRAME_POLL_NS);
    }
    return LCDBUS_OK;
}

lcdbus_status lcdbus_idle(lcdbus *lcd, uint64_t duration_ns)
{
    TRY(handle_require(lcd, STAGE_CONNECTED));
    if (duration_ns > 24 * NS_PER_HOUR) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT, "one call can idle for at most a day");
    }
    const bool may_draw =
        lcd->stage == STAGE_STARTED && !lcd->is_playing_clip && !lcd->pacing.is_recording;
    uint64_t now_ns = link_now_ns(lcd->link);
    const uint64_t end_ns = now_ns + duration_ns;
    do {
        uint64_t wake_ns = end_ns;
        if (may_draw) {
            TRY(do_chores(lcd, &wake_ns));
        }
        TRY(handle_result(lcd,
                          link_idle(lcd->link, wake_ns - least(wake_ns, link_now_ns(lcd->link)))));
        now_ns = link_now_ns(lcd->link);
    } while (now_ns < end_ns);
    return LCDBUS_OK;
}

lcdbus_status lcdbus_close(lcdbus *lcd)
{
    TRY(handle_require(lcd, STAGE_OPEN));
    clip_drop(&lcd->pacing);
    const lcdbus_status status = lcdbus_flush(lcd);
    (void)lcdbus_get_stats(lcd, &lcd->last_stats, sizeof lcd->last_stats);
    return release_stack(lcd, status);
}
