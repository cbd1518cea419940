/* The calls of lcdbus_probes.h and device.h that reach the bus. */
#include "host/lib/api/handle.h"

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
    *probe = (struct probe){
        .lcd = lcd,
        .bus = bus,
        .settings = settings,
        .probes = probes_of(settings),
        .read_ps = strobes_per_byte(settings) *
                   ns_for_clocks(engine, UINT64_C(1000) * cycle_clocks(bus_timing(bus)->read)),
        .most_reads = engine->read_bytes,
        .can_see_fr = (engine->features & FEATURE_SYNC) != 0};
    return LCDBUS_OK;
}
