/* The lcdbus_sim_ calls, and sim_probe(). */
#include <stdlib.h>

#include "host/base/units.h"
#include "host/lib/api/handle.h"

#define NO_GLASS "the model of this controller judges the bus, and has no glass"

lcdbus_status sim_probe(lcdbus *lcd, struct sim_probe *probe)
{
    TRY(handle_require(lcd, STAGE_OPEN));
    if (lcd->transport->simulator == NULL) {
        return FAIL(&lcd->error, LCDBUS_ERROR_UNSUPPORTED,
                    "only the simulator can do this: open the device \"sim\"");
    }
    *probe = transport_sim_probe(lcd->transport);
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
    struct sim_probe probe;
    TRY(sim_probe(lcd, &probe));
    const size_t count = (size_t)probe.glass_width * probe.glass_height;
    const size_t channels = view == LCDBUS_VIEW_COLOUR ? 3 : 1;
    if (count == 0) {
        return FAIL(&lcd->error, LCDBUS_ERROR_UNSUPPORTED, NO_GLASS);
    }
    if (dots == NULL || size < count * channels) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT,
                    "the glass is %ux%u dots: give a buffer of %zu bytes", probe.glass_width,
                    probe.glass_height, count * channels);
    }
    if ((uint32_t)view > LCDBUS_VIEW_COLOUR) {
        return FAIL(
            &lcd->error, LCDBUS_ERROR_ARGUMENT,
            "there is no view %d: give LCDBUS_VIEW_IDEAL, LCDBUS_VIEW_EYE or LCDBUS_VIEW_COLOUR",
            (int)view);
    }
    if (view == LCDBUS_VIEW_EYE && !probe.tracks_eye) {
        return FAIL(&lcd->error, LCDBUS_ERROR_UNSUPPORTED,
                    "the eye's view is off: set sim.eye to yes before opening");
    }
    uint8_t *own = channels == probe.glass_channels ? dots : malloc(count * probe.glass_channels);
    if (own == NULL) {
        return FAIL(&lcd->error, LCDBUS_ERROR_MEMORY, "out of memory");
    }
    const struct simulator *simulator = lcd->transport->simulator;
    (view == LCDBUS_VIEW_EYE ? simulator->eye_glass
                             : simulator->ideal_glass)(probe.module, probe.module_time_ps, own);
    if (own != dots) {
        change_channels(own, count, channels, dots);
        free(own);
    }
    return LCDBUS_OK;
}

lcdbus_status lcdbus_sim_text(lcdbus *lcd, char *text, size_t size)
{
    struct sim_probe probe;
    TRY(sim_probe(lcd, &probe));
    if (probe.text_bytes == 0) {
        return FAIL(&lcd->error, LCDBUS_ERROR_UNSUPPORTED, "%s",
                    probe.glass_width == 0
                        ? NO_GLASS
                        : "this is a graphic panel, and has no rows of text: ask for its glass");
    }
    if (text == NULL || !lcd->transport->simulator->text(probe.module, text, size)) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT,
                    "the text does not fit: give a buffer of %zu bytes", probe.text_bytes);
    }
    return LCDBUS_OK;
}

const char *lcdbus_sim_violation(lcdbus *lcd, size_t index)
{
    struct sim_probe probe;
    return sim_probe(lcd, &probe) == LCDBUS_OK
               ? lcd->transport->simulator->violation(probe.board, index)
               : NULL;
}

lcdbus_status lcdbus_sim_watch(lcdbus *lcd, uint64_t interval_ns, lcdbus_watcher *watcher,
                               void *context)
{
    struct sim_probe probe;
    TRY(sim_probe(lcd, &probe));
    if (watcher != NULL && interval_ns == 0) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT,
                    "a watcher needs an interval of at least 1 ns");
    }
    lcd->transport->simulator->watch(lcd->transport, interval_ns, watcher, lcd, context);
    return LCDBUS_OK;
}
