/* The lcdbus_sim_ calls, and sim_probe(). */
#include <stdlib.h>

#include "host/base/units.h"
#include "host/lib/api/device.h"
#include "host/lib/transport/sim.h"

#define NO_GLASS "the model of this controller judges the bus, and has no glass"

static lcdbus_status sim_of(lcdbus *lcd, struct sim_transport **sim)
{
    struct transport *transport = NULL;
    TRY(device_transport(lcd, &transport));
    if (!transport_is_sim(transport)) {
        return FAIL(device_error(lcd), LCDBUS_ERROR_UNSUPPORTED,
                    "only the simulator can do this: open the device \"sim\"");
    }
    *sim = as_sim(transport);
    return LCDBUS_OK;
}

/* From one byte a dot to three, or the other way. */
static void change_channels(const uint8_t *from, size_t count, size_t to_channels, uint8_t *to)
{
    for (size_t i = 0; i < count * to_channels; i++) {
        to[i] = to_channels == 3 ? from[i / 3] : brightness(from + 3 * i);
    }
}

lcdbus_status lcdbus_sim_glass(lcdbus *lcd, lcdbus_view view, uint8_t *dots, size_t size)
{
    struct sim_transport *sim = NULL;
    TRY(sim_of(lcd, &sim));
    const struct sim_probe probe = transport_sim_probe(&sim->transport);
    const size_t count = (size_t)probe.glass_width * probe.glass_height;
    const size_t channels = view == LCDBUS_VIEW_COLOUR ? 3 : 1;
    if (count == 0) {
        return FAIL(device_error(lcd), LCDBUS_ERROR_UNSUPPORTED, NO_GLASS);
    }
    if (dots == NULL || size < count * channels) {
        return FAIL(device_error(lcd), LCDBUS_ERROR_ARGUMENT,
                    "the glass is %ux%u dots: give a buffer of %zu bytes", probe.glass_width,
                    probe.glass_height, count * channels);
    }
    if ((uint32_t)view > LCDBUS_VIEW_COLOUR) {
        return FAIL(
            device_error(lcd), LCDBUS_ERROR_ARGUMENT,
            "there is no view %d: give LCDBUS_VIEW_IDEAL, LCDBUS_VIEW_EYE or LCDBUS_VIEW_COLOUR",
            (int)view);
    }
    if (view == LCDBUS_VIEW_EYE && !probe.tracks_eye) {
        return FAIL(device_error(lcd), LCDBUS_ERROR_UNSUPPORTED,
                    "the eye's view is off: set sim.eye to yes before opening");
    }
    uint8_t *own = channels == probe.glass_channels ? dots : malloc(count * probe.glass_channels);
    if (own == NULL) {
        return FAIL(device_error(lcd), LCDBUS_ERROR_MEMORY, "out of memory");
    }
    (view == LCDBUS_VIEW_EYE ? sim->simulator->eye_glass : sim->simulator->ideal_glass)(
        probe.module, probe.module_time_ps, own);
    if (own != dots) {
        change_channels(own, count, channels, dots);
        free(own);
    }
    return LCDBUS_OK;
}

lcdbus_status lcdbus_sim_text(lcdbus *lcd, char *text, size_t size)
{
    struct sim_transport *sim = NULL;
    TRY(sim_of(lcd, &sim));
    const struct sim_probe probe = transport_sim_probe(&sim->transport);
    if (probe.text_bytes == 0) {
        return FAIL(device_error(lcd), LCDBUS_ERROR_UNSUPPORTED, "%s",
                    probe.glass_width == 0
                        ? NO_GLASS
                        : "this is a graphic panel, and has no rows of text: ask for its glass");
    }
    if (text == NULL || !sim->simulator->text(probe.module, text, size)) {
        return FAIL(device_error(lcd), LCDBUS_ERROR_ARGUMENT,
                    "the text does not fit: give a buffer of %zu bytes", probe.text_bytes);
    }
    return LCDBUS_OK;
}

const char *lcdbus_sim_violation(lcdbus *lcd, size_t index)
{
    struct sim_transport *sim = NULL;
    return sim_of(lcd, &sim) == LCDBUS_OK ? sim->simulator->violation(sim->port, index) : NULL;
}

static void call_watcher(uint64_t time_ns, void *context)
{
    const struct sim_transport *sim = context;
    sim->watcher(sim->watched, time_ns, sim->watcher_context);
}

lcdbus_status lcdbus_sim_watch(lcdbus *lcd, uint64_t interval_ns, lcdbus_watcher *watcher,
                               void *context)
{
    struct sim_transport *sim = NULL;
    TRY(sim_of(lcd, &sim));
    if (watcher != NULL && interval_ns == 0) {
        return FAIL(device_error(lcd), LCDBUS_ERROR_ARGUMENT,
                    "a watcher needs an interval of at least 1 ns");
    }
    sim->watched = lcd;
    sim->watcher = watcher;
    sim->watcher_context = context;
    sim->simulator->watch(sim->port, interval_ns, watcher != NULL ? call_watcher : NULL, sim);
    return LCDBUS_OK;
}

lcdbus_status sim_probe(lcdbus *lcd, struct sim_probe *probe)
{
    struct sim_transport *sim = NULL;
    TRY(sim_of(lcd, &sim));
    *probe = transport_sim_probe(&sim->transport);
    return LCDBUS_OK;
}
