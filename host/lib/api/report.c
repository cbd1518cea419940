/* The public calls that report on a handle. */
#include <string.h>

#include "host/lib/api/handle.h"

enum {
    LARGEST_STRUCT_BYTES = 4096
};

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
    lcdbus_info ours = {.is_character = shows_characters(settings),
                        .width = settings->panel.width,
                        .height = settings->panel.height,
                        .chips = settings->panel.chips,
                        .can_read = settings->wiring.can_read};
    if (lcd->stage >= STAGE_OPEN) {
        const struct engine_info *engine = &link_state(lcd->link)->engine;
        ours.protocol_version = engine->version;
        ours.clock_hz = engine->clock_hz;
        ours.memory_bytes = engine->memory_bytes;
        const struct sim_probe probe = transport_sim_probe(lcd->transport);
        ours.is_simulated = transport_is_sim(lcd->transport);
        ours.glass_width = probe.glass_width;
        ours.glass_height = probe.glass_height;
    }
    return copy_out(lcd, info, size, &ours, sizeof ours);
}

lcdbus_status lcdbus_get_stats(lcdbus *lcd, lcdbus_stats *stats, size_t size)
{
    TRY(handle_require(lcd, STAGE_NEW));
    lcdbus_stats ours = lcd->last_stats;
    if (lcd->stage >= STAGE_OPEN) {
        const struct link_state *link = link_state(lcd->link);
        const struct sim_probe probe = transport_sim_probe(lcd->transport);
        ours = (lcdbus_stats){.elapsed_ns = link_now_ns(lcd->link) - lcd->opened_ns,
                              .frames_submitted = lcd->pacing.frames_submitted,
                              .frames_presented = link->frames_presented,
                              .frames_dropped = link->frames_dropped + lcd->pacing.frames_replaced,
                              .underruns = link->underruns + lcd->pacing.underruns,
                              .bus_cycles = bus_cycle_count(lcd->bus),
                              .link_bytes = link->bytes_sent,
                              .retries = link->retries,
                              .violations = probe.violations,
                              .scans = probe.scans,
                              .torn_scans = probe.torn_scans};
    }
    return copy_out(lcd, stats, size, &ours, sizeof ours);
}
