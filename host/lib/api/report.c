/* The public calls that report on a handle. */
#include "host/base/growing_struct.h"
#include "host/lib/api/handle.h"
#include "host/lib/display/pixels.h"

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
        ours.palette_colours = engine->features & FEATURE_INDEX8     ? 256
                               : engine->features & FEATURE_EXPANDER ? 16
                                                                     : 0;
        ours.pixel_bits = pixels_shown_bits(settings);
        const struct sim_probe probe = transport_sim_probe(lcd->transport);
        ours.is_simulated = lcd->transport->simulator != NULL;
        ours.glass_width = probe.glass_width;
        ours.glass_height = probe.glass_height;
    }
    if (settings->chip.lacks_glass) {
        ours.width = ours.height = ours.pixel_bits = 0;
    }
    return struct_copy_out(info, size, &ours, sizeof ours, &lcd->error);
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
    return struct_copy_out(stats, size, &ours, sizeof ours, &lcd->error);
}
