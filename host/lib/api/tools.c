/* The calls of lcdbus_probes.h and lcdbus_tools.h that reach the bus. */
#include "host/lib/api/handle.h"

static uint64_t cycle_ps(lcdbus *lcd, const uint32_t phases[PHASES])
{
    return ns_for_clocks(&link_state(lcd->link)->engine, UINT64_C(1000) * cycle_clocks(phases));
}

lcdbus_status device_cycle_ps(lcdbus *lcd, uint64_t *write_ps, uint64_t *read_ps)
{
    TRY(handle_require(lcd, STAGE_OPEN));
    *write_ps = cycle_ps(lcd, bus_timing(lcd->bus)->write);
    *read_ps = cycle_ps(lcd, bus_timing(lcd->bus)->read);
    return LCDBUS_OK;
}

lcdbus_status device_bus(lcdbus *lcd, struct bus **bus)
{
    TRY(handle_begin(lcd, STAGE_BUS_READY));
    panel_forget(&lcd->panel, true);
    *bus = lcd->bus;
    return LCDBUS_OK;
}

lcdbus_status device_probe(lcdbus *lcd, struct probe *probe)
{
    struct bus *bus = NULL;
    TRY(device_bus(lcd, &bus));
    const struct settings *settings = lcd->panel.settings;
    const struct engine_info *engine = &link_state(lcd->link)->engine;
    *probe =
        (struct probe){.lcd = lcd,
                       .bus = bus,
                       .settings = settings,
                       .probes = probes_of(settings),
                       .read_ps = strobes_per_byte(settings) * cycle_ps(lcd, bus_timing(bus)->read),
                       .most_reads = engine->read_bytes,
                       .can_see_fr = (engine->features & FEATURE_SYNC) != 0};
    return LCDBUS_OK;
}
