/* The handle's life and settings, and the steps that the public calls share. */
#include "host/lib/api/handle.h"

#include <stdlib.h>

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
    if (lcd != NULL && lcd->stage >= STAGE_OPEN) {
        (void)lcdbus_close(lcd);
    }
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

/* ---- Settings ---- */

static lcdbus_status require_closed(lcdbus *lcd, enum stage stage)
{
    TRY(handle_require(lcd, stage));
    if (lcd->stage >= STAGE_OPEN) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT,
                    "settings cannot change while the device is open; call lcdbus_close() first");
    }
    return LCDBUS_OK;
}

lcdbus_status lcdbus_load_panel(lcdbus *lcd, const char *name_or_path)
{
    TRY(require_closed(lcd, STAGE_NEW));
    TRY(settings_load(&lcd->settings, name_or_path, &lcd->error));
    lcd->stage = STAGE_LOADED;
    return LCDBUS_OK;
}

lcdbus_status lcdbus_set(lcdbus *lcd, const char *key, const char *value)
{
    TRY(require_closed(lcd, STAGE_LOADED));
    return settings_set(&lcd->settings, key, value, &lcd->error);
}

lcdbus_status lcdbus_get(lcdbus *lcd, const char *key, char *value, size_t size)
{
    TRY(handle_require(lcd, STAGE_LOADED));
    return settings_get(&lcd->settings, key, value, size, &lcd->error);
}

/* ---- For the rest of the library, and the command ---- */

struct error *device_error(lcdbus *lcd)
{
    return &lcd->error;
}

lcdbus_status device_settings(lcdbus *lcd, const struct settings **settings)
{
    TRY(handle_require(lcd, STAGE_LOADED));
    *settings = &lcd->settings;
    return lcd->stage >= STAGE_OPEN ? LCDBUS_OK : settings_resolve(&lcd->settings, &lcd->error);
}

lcdbus_status device_transport(lcdbus *lcd, struct transport **transport)
{
    TRY(handle_require(lcd, STAGE_OPEN));
    *transport = lcd->transport;
    return LCDBUS_OK;
}

lcdbus_status device_engine(lcdbus *lcd, const struct engine_info **engine)
{
    TRY(handle_require(lcd, STAGE_OPEN));
    *engine = &link_state(lcd->link)->engine;
    return LCDBUS_OK;
}

lcdbus_status device_bus(lcdbus *lcd, struct bus **bus)
{
    TRY(handle_begin(lcd, STAGE_BUS_READY));
    panel_forget(lcd->panel);
    *bus = lcd->bus;
    return LCDBUS_OK;
}

lcdbus_status device_cycle_ps(lcdbus *lcd, uint64_t *write_ps, uint64_t *read_ps)
{
    const struct engine_info *engine = NULL;
    TRY(device_engine(lcd, &engine));
    *write_ps = ns_for_clocks(engine, UINT64_C(1000) * cycle_clocks(bus_timing(lcd->bus)->write));
    *read_ps = ns_for_clocks(engine, UINT64_C(1000) * cycle_clocks(bus_timing(lcd->bus)->read));
    return LCDBUS_OK;
}

/* ---- Shared steps ---- */

static lcdbus_status require_link_up(lcdbus *lcd)
{
    if (lcd->is_link_down) {
        return FAIL(&lcd->error, LCDBUS_ERROR_LINK,
                    "the link is down; call lcdbus_reopen(), or close the device");
    }
    return LCDBUS_OK;
}

lcdbus_status handle_require(lcdbus *lcd, enum stage stage)
{
    static const char *const remedies[] = {
        [STAGE_NEW] = "no panel is chosen; call lcdbus_load_panel() first",
        [STAGE_LOADED] = "the device is not open; call lcdbus_open() first",
        [STAGE_OPEN] = "the panel is not initialised; call lcdbus_init() first",
        [STAGE_BUS_READY] = "only the bus is set up; call lcdbus_init() with other flags first"};
    if (lcd == NULL) {
        return LCDBUS_ERROR_ARGUMENT;
    }
    if (lcd->stage < stage) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT, "%s", remedies[lcd->stage]);
    }
    return stage >= STAGE_BUS_READY ? require_link_up(lcd) : LCDBUS_OK;
}

lcdbus_status handle_require_link(lcdbus *lcd)
{
    TRY(handle_require(lcd, STAGE_OPEN));
    return require_link_up(lcd);
}

lcdbus_status handle_stop(lcdbus *lcd)
{
    pacing_drop_clip(&lcd->pacing);
    const uint64_t others_dropped = link_state(lcd->link)->others_dropped;
    const bool had_work =
        bus_program_bytes(lcd->bus) > 0 || (lcd->is_playing_clip && lcd->clip_has_controls);
    const lcdbus_status status = link_stop(lcd->link);
    lcd->is_link_down = status != LCDBUS_OK;
    lcd->has_lost_controls |= had_work || link_state(lcd->link)->others_dropped > others_dropped;
    lcd->is_playing_clip = false;
    bus_restart(lcd->bus);
    pacing_restart(&lcd->pacing);
    panel_forget(lcd->panel);
    return status;
}

lcdbus_status handle_result(lcdbus *lcd, lcdbus_status status)
{
    if (status == LCDBUS_ERROR_LINK) {
        lcd->is_link_down = true;
    } else if (status == LCDBUS_ERROR_PANEL || status == LCDBUS_ERROR_INTERRUPTED) {
        TRY(handle_stop(lcd));
    }
    return status;
}

lcdbus_status handle_end_clip(lcdbus *lcd)
{
    if (!lcd->is_playing_clip) {
        return LCDBUS_OK;
    }
    TRY(handle_result(lcd, link_drain(lcd->link)));
    return handle_stop(lcd);
}

lcdbus_status handle_begin(lcdbus *lcd, enum stage stage)
{
    TRY(handle_require(lcd, stage));
    TRY(handle_end_clip(lcd));
    return handle_result(lcd, pacing_send_held(&lcd->pacing));
}

bool handle_can_read(const lcdbus *lcd)
{
    return lcd->settings.wiring.can_read && !lcd->pacing.is_recording;
}

lcdbus_status handle_commit(lcdbus *lcd)
{
    if (lcd->pacing.is_recording) {
        bus_boundary(lcd->bus);
        return LCDBUS_OK;
    }
    return handle_result(lcd, bus_send(lcd->bus, false));
}

uint64_t handle_refresh_due_ns(const lcdbus *lcd)
{
    const uint64_t period_ns = lcd->settings.frames.refresh_ms * NS_PER_MILLISECOND;
    return period_ns > 0 ? lcd->refreshed_ns + period_ns : UINT64_MAX;
}

lcdbus_status handle_refresh(lcdbus *lcd)
{
    const bool is_due = link_now_ns(lcd->link) >= handle_refresh_due_ns(lcd);
    if (!(is_due || lcd->has_lost_controls) || lcd->pacing.is_recording) {
        return LCDBUS_OK;
    }
    lcd->has_lost_controls = false;
    lcd->refreshed_ns = link_now_ns(lcd->link);
    panel_refresh(lcd->panel);
    return handle_commit(lcd);
}
