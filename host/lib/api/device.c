/* The public calls that open, start, serve and close the device. */
#include "host/lib/api/handle.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define HELD_FRAME_POLL_NS NS_PER_MILLISECOND

enum {
    LARGEST_STRUCT_BYTES = 4096
};

static lcdbus_status connect_engine(lcdbus *lcd)
{
    TRY(link_connect(lcd->link));
    TRY(bus_attach(lcd->bus, panel_busy_mask(&lcd->settings)));
    TRY(pacing_check(&lcd->pacing));
    lcd->is_link_down = lcd->is_playing_clip = lcd->has_lost_controls = false;
    return LCDBUS_OK;
}

static lcdbus_status build_stack(lcdbus *lcd)
{
    const struct settings *settings = &lcd->settings;
    lcd->link = link_new(lcd->transport, settings, &lcd->interrupt, &lcd->error);
    lcd->bus = lcd->link ? bus_new(settings, lcd->link, &lcd->error) : NULL;
    lcd->dummy_bus = lcd->link ? bus_new(settings, lcd->link, &lcd->error) : NULL;
    lcd->panel = panel_new(settings, lcd->bus, &lcd->error);
    lcd->dummy_panel = panel_new(settings, lcd->dummy_bus, &lcd->error);
    lcd->pacing = (struct pacing){.settings = settings,
                                  .link = lcd->link,
                                  .bus = lcd->bus,
                                  .panel = lcd->panel,
                                  .error = &lcd->error,
                                  .frame_ns = lcd->pacing.frame_ns,
                                  .clip.panel_before = panel_new(settings, NULL, &lcd->error)};
    if (!lcd->bus || !lcd->dummy_bus || !lcd->panel || !lcd->dummy_panel ||
        !lcd->pacing.clip.panel_before) {
        return FAIL(&lcd->error, LCDBUS_ERROR_MEMORY, "out of memory");
    }
    lcd->opened_ns = link_now_ns(lcd->link);
    return connect_engine(lcd);
}

/* Returns the earlier failure, if there was one, with its message. */
static lcdbus_status release_stack(lcdbus *lcd, lcdbus_status earlier)
{
    struct error later;
    const lcdbus_status status =
        lcd->transport->ops->close(lcd->transport, earlier == LCDBUS_OK ? &lcd->error : &later);
    panel_free(lcd->pacing.clip.panel_before);
    panel_free(lcd->dummy_panel);
    panel_free(lcd->panel);
    bus_free(lcd->dummy_bus);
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
    lcd->stage = STAGE_OPEN;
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

static lcdbus_status start_bus(lcdbus *lcd)
{
    bus_configure(lcd->bus);
    TRY(handle_result(lcd, drain(lcd)));
    lcd->stage = STAGE_BUS_READY;
    return LCDBUS_OK;
}

/* For a program that starts the controller itself: what it cannot do through the raw calls. */
static lcdbus_status release_reset(lcdbus *lcd)
{
    if (!bus_is_started(lcd->bus)) {
        bus_wait(lcd->bus, lcd->settings.reset.power_up_us * NS_PER_MICROSECOND);
        bus_hold_reset(lcd->bus, false);
        bus_wait(lcd->bus, lcd->settings.reset.recovery_us * NS_PER_MICROSECOND);
        bus_set_backlight(lcd->bus, (uint8_t)lcd->settings.panel.backlight);
    }
    return handle_result(lcd, drain(lcd));
}

static lcdbus_status start_panel(lcdbus *lcd, bool keeps, bool restores)
{
    if (keeps && bus_is_started(lcd->bus)) {
        TRY(handle_result(lcd, panel_adopt(lcd->panel)));
    } else {
        panel_start(lcd->panel, restores);
        bus_set_started(lcd->bus);
    }
    TRY(handle_result(lcd, drain(lcd)));
    lcd->has_lost_controls = false;
    lcd->refreshed_ns = link_now_ns(lcd->link);
    lcd->stage = STAGE_STARTED;
    return LCDBUS_OK;
}

static lcdbus_status require_no_clip(lcdbus *lcd)
{
    TRY(handle_require_link(lcd));
    if (lcd->pacing.is_recording) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT,
                    "a clip is being stored; call lcdbus_end_clip() or lcdbus_stop() first");
    }
    return LCDBUS_OK;
}

lcdbus_status lcdbus_init(lcdbus *lcd, uint32_t flags)
{
    TRY(require_no_clip(lcd));
    if (flags & ~(LCDBUS_INIT_KEEP | LCDBUS_INIT_BUS_ONLY)) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT, "0x%x has unknown flags", flags);
    }
    TRY(handle_begin(lcd, STAGE_OPEN));
    pacing_restart(&lcd->pacing);
    TRY(start_bus(lcd));
    return flags & LCDBUS_INIT_BUS_ONLY ? release_reset(lcd)
                                        : start_panel(lcd, flags & LCDBUS_INIT_KEEP, false);
}

static lcdbus_status restore(lcdbus *lcd, enum stage stage)
{
    pacing_drop_clip(&lcd->pacing);
    TRY(lcd->transport->ops->reconnect(lcd->transport, &lcd->error));
    TRY(connect_engine(lcd));
    /* The latest frame is restored through the panel, unless it is grey or was never sent. */
    struct pacing *pacing = &lcd->pacing;
    const bool has_frame_to_send = pacing->is_held;
    const bool is_grey = pacing->is_grey;
    pacing->is_held = false;
    pacing_restart(pacing);
    if (stage == STAGE_OPEN) {
        return LCDBUS_OK;
    }
    TRY(start_bus(lcd));
    TRY(stage == STAGE_STARTED ? start_panel(lcd, false, true) : release_reset(lcd));
    pacing->is_held = has_frame_to_send;
    pacing->is_grey = is_grey;
    return handle_result(lcd, drain(lcd));
}

lcdbus_status lcdbus_reopen(lcdbus *lcd)
{
    TRY(handle_require(lcd, STAGE_OPEN));
    const enum stage stage = lcd->stage;
    const lcdbus_status status = restore(lcd, stage);
    lcd->stage = stage;
    lcd->is_link_down = status != LCDBUS_OK;
    return status;
}

/* ---- Waiting ---- */

lcdbus_status lcdbus_flush(lcdbus *lcd)
{
    TRY(require_no_clip(lcd));
    TRY(handle_result(lcd, drain(lcd)));
    return transport_is_sim(lcd->transport) ? transport_sim_verdict(lcd->transport, &lcd->error)
                                            : LCDBUS_OK;
}

/* Brings `wake_ns` forward to when there may be more to do. */
static lcdbus_status do_chores(lcdbus *lcd, uint64_t *wake_ns)
{
    if (lcd->settings.frames.refresh_ms > 0) {
        TRY(handle_refresh(lcd));
    }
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
    TRY(handle_require_link(lcd));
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

lcdbus_status lcdbus_stop(lcdbus *lcd)
{
    TRY(handle_require_link(lcd));
    return handle_stop(lcd);
}

lcdbus_status lcdbus_close(lcdbus *lcd)
{
    TRY(handle_require(lcd, STAGE_OPEN));
    pacing_drop_clip(&lcd->pacing);
    const lcdbus_status status = lcdbus_flush(lcd);
    (void)lcdbus_get_stats(lcd, &lcd->last_stats, sizeof lcd->last_stats);
    return release_stack(lcd, status);
}

/* ---- Reporting ---- */

/* A caller built against another release has a shorter or a longer struct. */
static lcdbus_status copy_out(lcdbus *lcd, void *out, size_t size, const void *ours,
                              size_t our_size)
{
    if (out == NULL || size == 0 || size > LARGEST_STRUCT_BYTES) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT, "pass a struct and its size");
    }
    const size_t shared = least(size, our_size);
    memmove(out, ours, shared);
    memset((uint8_t *)out + shared, 0, size - shared);
    return LCDBUS_OK;
}

lcdbus_status lcdbus_get_info(lcdbus *lcd, lcdbus_info *info, size_t size)
{
    const struct settings *settings = NULL;
    TRY(device_settings(lcd, &settings));
    lcdbus_info ours = {.is_character = settings->panel.controller == CONTROLLER_HD44780,
                        .width = settings->panel.width,
                        .height = settings->panel.height,
                        .chips = settings->panel.chips,
                        .can_read = settings->wiring.can_read};
    if (lcd->stage >= STAGE_OPEN) {
        const struct engine_info *engine = &link_state(lcd->link)->engine;
        ours.protocol_version = engine->version;
        ours.clock_hz = engine->clock_hz;
        ours.memory_bytes = engine->memory_bytes;
        if (transport_is_sim(lcd->transport)) {
            ours.is_simulated = 1;
            transport_sim_info(lcd->transport, &ours);
        }
    }
    return copy_out(lcd, info, size, &ours, sizeof ours);
}

lcdbus_status lcdbus_get_stats(lcdbus *lcd, lcdbus_stats *stats, size_t size)
{
    TRY(handle_require(lcd, STAGE_NEW));
    lcdbus_stats ours = lcd->last_stats;
    if (lcd->stage >= STAGE_OPEN) {
        const struct link_state *link = link_state(lcd->link);
        ours = (lcdbus_stats){.elapsed_ns = link_now_ns(lcd->link) - lcd->opened_ns,
                              .frames_submitted = lcd->pacing.frames_submitted,
                              .frames_presented = link->frames_presented,
                              .frames_dropped = link->frames_dropped + lcd->pacing.frames_replaced,
                              .underruns = link->underruns + lcd->pacing.underruns,
                              .bus_cycles = bus_cycle_count(lcd->bus),
                              .link_bytes = link->bytes_sent,
                              .retries = link->retries};
        if (transport_is_sim(lcd->transport)) {
            transport_sim_stats(lcd->transport, &ours);
        }
    }
    return copy_out(lcd, stats, size, &ours, sizeof ours);
}
