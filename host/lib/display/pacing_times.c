/* How long a scan, a plane of grey and the writing of a frame take, and whether they agree. */
#include "host/lib/display/pacing.h"

#include <inttypes.h>

#define SLOWEST_SCAN_NS (NS_PER_SECOND / 69)
/* With a slower bus, the scan at 100 Hz overtakes the writing. */
#define SLOWEST_SYNCED_WRITE_NS (9 * NS_PER_MILLISECOND)

enum {
    ADDRESS_TRANSFERS = 3 /* for each row or page of each chip */
};

static uint64_t whole_write_ns(const struct pacing *pacing)
{
    const struct settings *settings = pacing->settings;
    const uint32_t chips = settings->panel.chips;
    const uint64_t rows = settings->panel.height / (settings->panel.pixels == PIXELS_PAGES ? 8 : 1);
    const uint64_t transfers = pacing->panel->frame_bytes + ADDRESS_TRANSFERS * rows * chips;
    const uint64_t bus_ns = ns_for_clocks(&link_state(pacing->link)->engine,
                                          transfers * bus_timing(pacing->bus)->byte_write);
    const uint64_t busy_ns = settings->busy.mode == BUSY_NONE ? 0 : settings->busy.time_ns;
    return most(bus_ns, (bus_ns + transfers * busy_ns) / chips);
}

uint64_t pacing_plane_ns(const struct settings *settings)
{
    const bool is_chosen = settings->frames.plane_ns != 0 && !settings->frames.sync;
    return is_chosen ? settings->frames.plane_ns : settings->chip.scan_ns;
}

/* A loop may have to wait for the scan, or for the last plane of the loop before it. */
uint64_t pacing_first_picture_ns(const struct pacing *pacing)
{
    const uint64_t wait_ns = pacing->settings->frames.sync
                                 ? most(SLOWEST_SCAN_NS, pacing->settings->chip.scan_ns) * 3 / 2
                             : pacing->is_grey ? pacing_plane_ns(pacing->settings)
                                               : 0;
    return wait_ns + whole_write_ns(pacing);
}

lcdbus_status pacing_check(const struct pacing *pacing)
{
    const struct settings *settings = pacing->settings;
    const uint64_t write_ns = whole_write_ns(pacing);
    if (!pacing->panel->driver->has_bands &&
        pacing->panel->frame_bytes > link_capacity(pacing->link)) {
        return FAIL(pacing->error, LCDBUS_ERROR_UNSUPPORTED,
                    "a frame of %s takes %zu bytes, and this board's memory holds %zu. Use a "
                    "larger board such as the iCEBreaker",
                    settings->panel.name, pacing->panel->frame_bytes, link_capacity(pacing->link));
    }
    /* A frame written in one go must stay ahead of a scan that is a twelfth faster than nominal. */
    const uint64_t slowest_ns = pacing->panel->driver->write_part != NULL
                                    ? SLOWEST_SYNCED_WRITE_NS
                                    : settings->chip.scan_ns * 12 / 13;
    if (settings->frames.sync && write_ns > slowest_ns) {
        return FAIL(pacing->error, LCDBUS_ERROR_SETTING,
                    "a frame takes %" PRIu64 " ns to write, and frames.sync needs at most %" PRIu64
                    ". Use faster timing, or turn frames.sync off",
                    write_ns, slowest_ns);
    }
    if (settings->frames.grey > 2 && write_ns > pacing_plane_ns(settings)) {
        return FAIL(pacing->error, LCDBUS_ERROR_SETTING,
                    "a plane of grey takes %" PRIu64 " ns to write, and cannot stay only %" PRIu64
                    " ns. Raise frames.plane_ns, or use dithering",
                    write_ns, pacing_plane_ns(settings));
    }
    return LCDBUS_OK;
}
