/* Counts torn scans from the pins alone.
 *
 * RAM writes are grouped into frames: a new one begins after a pause of a quarter of a scan, or
 * when a byte is written for the second time. A scan is whole if it showed the RAM as it stood
 * between two frames. So it is torn if it showed a change made by one frame, and yet missed a
 * change made by that frame or an earlier one. The order of pages plays no part. */
#include <string.h>

#include "sim/models/model.h"

void tears_begin_scans(struct tear_watch *watch, uint64_t count)
{
    if (!watch->is_torn && watch->newest_shown == watch->frame) {
        watch->exposed_scans++;
    }
    if (watch->last_changing_frame == watch->frame) {
        watch->exposed_scans += count - 1;
    }
    watch->newest_shown = watch->last_changing_frame;
    watch->oldest_missed = 0;
    watch->is_torn = false;
}

static void assign_to_frame(struct module *module, int64_t time_ps, uint32_t cell)
{
    struct tear_watch *watch = &module->state.tears;
    const int64_t pause_ps = module->glass.line_ps * module->family->scan_lines / 4;
    const uint64_t bit = UINT64_C(1) << cell % 64;
    if (watch->frame == 0 || time_ps - watch->last_write_ps >= pause_ps ||
        watch->written[cell / 64] & bit) {
        watch->frame++;
        watch->exposed_scans = 0;
        memset(watch->written, 0, sizeof watch->written);
    }
    watch->written[cell / 64] |= bit;
    watch->last_write_ps = time_ps;
}

static uint64_t lines_on_glass(const struct module *module)
{
    if (module->family->is_character || module->glass.height == MOST_GLASS_HEIGHT) {
        return UINT64_MAX;
    }
    uint64_t lines = 0;
    for (uint32_t row = 0; row < module->glass.height; row++) {
        lines |= UINT64_C(1) << module->family->line_of_row(module, row);
    }
    return lines;
}

void tears_see_write(struct module *module, int64_t time_ps, uint32_t cell, uint64_t lines)
{
    struct tear_watch *watch = &module->state.tears;
    assign_to_frame(module, time_ps, cell);
    lines &= lines_on_glass(module);
    if (lines == 0) {
        return;
    }
    module->state.counts.torn_scans += watch->exposed_scans;
    watch->exposed_scans = 0;
    watch->last_changing_frame = watch->frame;

    const uint32_t next_line = module->state.scan.next_line;
    const uint64_t to_come = next_line == 0 || next_line >= 64 ? 0 : UINT64_MAX << next_line;
    if (lines & to_come) {
        watch->newest_shown = watch->frame;
    }
    if (lines & ~to_come && watch->oldest_missed == 0) {
        watch->oldest_missed = watch->frame;
    }
    if (!watch->is_torn && watch->oldest_missed != 0 &&
        watch->newest_shown >= watch->oldest_missed) {
        watch->is_torn = true;
        module->state.counts.torn_scans++;
    }
}
