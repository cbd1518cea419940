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

static void assign_to_frame(struct module *module, size_t cell)
{
    struct tear_watch *watch = &module->state.tears;
    const int64_t pause_ps = module->state.scan.line_ps * module->state.scan.lines / 4;
    uint8_t *written = module->memory + module->chips_size; /* by the present frame */
    const uint8_t bit = (uint8_t)(1U << cell % 8);
    if (watch->frame == 0 || module->now_ps - watch->last_write_ps >= pause_ps ||
        written[cell / 8] & bit) {
        watch->frame++;
        watch->exposed_scans = 0;
        memset(written, 0, module->memory_size - module->chips_size);
    }
    written[cell / 8] |= bit;
    watch->last_write_ps = module->now_ps;
}

void tears_see_write(struct module *module, const uint8_t *cell, struct line_range lines)
{
    struct tear_watch *watch = &module->state.tears;
    assign_to_frame(module, (size_t)(cell - module->memory));
    if (lines.count == 0) {
        return;
    }
    module->state.counts.torn_scans += watch->exposed_scans;
    watch->exposed_scans = 0;
    watch->last_changing_frame = watch->frame;

    const uint32_t next_line = module->state.scan.next_line;
    if (next_line != 0 && lines.first + lines.count > next_line) {
        watch->newest_shown = watch->frame;
    }
    if ((next_line == 0 || lines.first < next_line) && watch->oldest_missed == 0) {
        watch->oldest_missed = watch->frame;
    }
    if (!watch->is_torn && watch->oldest_missed != 0 &&
        watch->newest_shown >= watch->oldest_missed) {
        watch->is_torn = true;
        module->state.counts.torn_scans++;
    }
}

void tears_see_page_write(struct module *module, const uint8_t *cell, uint64_t ram_lines,
                          uint32_t start_line)
{
    uint64_t lines = ram_lines >> start_line | ram_lines << (64 - start_line) % 64;
    if (lines != 0 && module->glass.height < 64) {
        uint64_t on_glass = 0;
        for (uint32_t row = 0; row < module->glass.height; row++) {
            const uint32_t line = line_of_row(module, row);
            on_glass |= line < 64 ? UINT64_C(1) << line : 0;
        }
        lines &= on_glass;
    }
    struct line_range range = {0};
    if (lines != 0) {
        range.first = (uint32_t)__builtin_ctzll(lines);
        range.count = 64 - (uint32_t)__builtin_clzll(lines) - range.first;
    }
    tears_see_write(module, cell, range);
}
