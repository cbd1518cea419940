#include <stdlib.h>
#include <string.h>

#include "sim/models/hd44780.h"

#define LN_10 2.302585092994046

static double power(double base, uint64_t exponent)
{
    double result = 1;
    for (; exponent != 0; exponent >>= 1) {
        result *= exponent & 1 ? base : 1;
        base *= base;
    }
    return result;
}

/* An exponential that is 90% done after the response time, by compounding to do without libm. */
static double left_after(int64_t time_ps, int32_t response_ms)
{
    const uint64_t steps = UINT64_C(1) << 24;
    const double exponent = LN_10 * (double)time_ps / (double)(response_ms * PS_PER_MS);
    return power(1 - exponent / (double)steps, steps);
}

bool glass_start(struct module *module)
{
    const struct module_config *config = &module->config;
    struct glass_model *glass = &module->glass;
    const uint32_t lines = module->family->scan_lines;
    if (module->family->is_character) {
        glass->width = config->width * (CELL_WIDTH + 1) - 1;
        glass->height = config->height * (CELL_HEIGHT + 1) - 1;
        glass->line_ps = hd44780_clocks_ps(module, HD44780_SCAN_CLOCKS) / lines;
    } else {
        const double scan_hz = config->scan_hz > 0 ? config->scan_hz : module->sheet->scan_hz;
        glass->width = config->width;
        glass->height = config->height;
        glass->line_ps = (int64_t)((double)PS_PER_S / scan_hz / lines);
    }
    glass->rise_left = left_after(glass->line_ps * lines, module->sheet->rise_ms);
    glass->fall_left = left_after(glass->line_ps * lines, module->sheet->fall_ms);
    if (config->tracks_eye) {
        glass->dots = calloc((size_t)glass->width * glass->height, sizeof *glass->dots);
    }
    return !config->tracks_eye || glass->dots != NULL;
}

void glass_settle(struct module *module)
{
    struct glass_model *glass = &module->glass;
    for (uint32_t row = 0; glass->dots != NULL && row < glass->height; row++) {
        uint8_t driven[MOST_GLASS_WIDTH];
        module->family->draw_row(module, module->state.scan.next_line_ps, row, true, driven);
        for (uint32_t x = 0; x < glass->width; x++) {
            glass->dots[row * glass->width + x] = (struct dot){.level = driven[x] ? 1.0F : 0.0F};
        }
        glass->row_scans[row] = 0;
    }
}

static bool is_oscillating(const struct module *module)
{
    /* A KS0108's scan comes from its row driver, which has no reset. */
    return module->family->is_asleep == NULL ||
           !(is_in_reset(module) || module->family->is_asleep(module));
}

/* Drives a row for some scans, of which the last has the present polarity. */
static void drive_row(struct module *module, uint32_t row, uint64_t scans)
{
    struct glass_model *glass = &module->glass;
    const struct scan *scan = &module->state.scan;
    const float rise_left = (float)power(glass->rise_left, scans);
    const float fall_left = (float)power(glass->fall_left, scans);
    const int32_t dc = scans % 2 == 0 ? 0 : scan->polarity ? 1 : -1;
    uint8_t driven[MOST_GLASS_WIDTH];
    module->family->draw_row(module, scan->next_line_ps, row, true, driven);
    struct dot *dots = &glass->dots[row * glass->width];
    for (uint32_t x = 0; x < glass->width; x++) {
        if (driven[x] && scan->is_driven) {
            dots[x].level = 1 - (1 - dots[x].level) * rise_left;
            dots[x].lit_scans += (uint32_t)scans;
            dots[x].net_dc += dc;
        } else {
            /* Denormal numbers are slow, and no eye sees them. */
            dots[x].level = dots[x].level < 1e-6F ? 0 : dots[x].level * fall_left;
        }
    }
    glass->row_scans[row] += scan->is_driven ? (uint32_t)scans : 0;
}

static void drive_lines(struct module *module, uint32_t first, uint32_t count, uint64_t scans)
{
    for (uint32_t row = 0; module->glass.dots != NULL && row < module->glass.height; row++) {
        if (module->family->line_of_row(module, row) - first < count) {
            drive_row(module, row, scans);
        }
    }
}

static void begin_scans(struct module *module, uint64_t count)
{
    struct scan *scan = &module->state.scan;
    scan->is_driven = is_oscillating(module);
    if (scan->is_driven) {
        scan->polarity = scan->polarity != (count % 2 == 1);
        module->state.counts.scans += count;
    }
    if (module->family->begin_scan != NULL) {
        module->family->begin_scan(module);
    }
    tears_begin_scans(&module->state.tears, count);
}

/* Scans up to a time before which the picture does not change: whole scans in one step. */
static void scan_steadily(struct module *module, int64_t time_ps)
{
    struct scan *scan = &module->state.scan;
    const uint32_t lines = module->family->scan_lines;
    while (scan->next_line_ps <= time_ps) {
        const uint64_t due = (uint64_t)((time_ps - scan->next_line_ps) / module->glass.line_ps) + 1;
        const uint32_t left = lines - scan->next_line;
        const uint32_t count = due < left ? (uint32_t)due : left;
        const uint64_t scans = count == lines ? due / lines : 1;
        if (scan->next_line == 0) {
            begin_scans(module, scans);
        }
        drive_lines(module, scan->next_line, count, scans);
        scan->next_line = (scan->next_line + count) % lines;
        scan->next_line_ps += (int64_t)(scans * count) * module->glass.line_ps;
    }
}

void glass_advance(struct module *module, int64_t time_ps)
{
    const struct scan *scan = &module->state.scan;
    while (scan->next_line_ps <= time_ps) {
        int64_t change_ps = INT64_MAX;
        if (module->glass.dots != NULL && module->family->next_blink_ps != NULL) {
            change_ps = module->family->next_blink_ps(module, scan->next_line_ps);
        }
        scan_steadily(module, change_ps <= time_ps ? change_ps - 1 : time_ps);
    }
}

void glass_get_fr(struct module *module, int64_t time_ps, struct module_outputs *outputs)
{
    scan_until(module, time_ps);
    const struct scan *scan = &module->state.scan;
    const uint32_t lines = module->family->scan_lines;
    outputs->fr = scan->polarity;
    if (is_oscillating(module)) {
        const uint32_t lines_left = scan->next_line == 0 ? 0 : lines - scan->next_line;
        outputs->until_ps = (uint64_t)(scan->next_line_ps + lines_left * module->glass.line_ps);
    }
}

void module_glass_size(const struct module *module, uint32_t *width, uint32_t *height)
{
    *width = module->glass.width;
    *height = module->glass.height;
}

void module_ideal_glass(struct module *module, uint64_t time_ps, uint8_t *dots)
{
    for (uint32_t row = 0; row < module->glass.height; row++) {
        module->family->draw_row(module, (int64_t)time_ps, row, false,
                                 dots + row * module->glass.width);
    }
}

void module_eye_glass(struct module *module, uint64_t time_ps, uint8_t *dots)
{
    const struct glass_model *glass = &module->glass;
    if (glass->dots == NULL) {
        module_ideal_glass(module, time_ps, dots);
        return;
    }
    scan_until(module, (int64_t)time_ps);
    for (uint32_t index = 0; index < glass->width * glass->height; index++) {
        dots[index] = (uint8_t)((uint32_t)(glass->dots[index].level * 2 * DOT_ON + 1) / 2);
    }
}

void module_take_exposure(struct module *module, uint64_t time_ps, double *duty, int32_t *net_dc)
{
    struct glass_model *glass = &module->glass;
    scan_until(module, (int64_t)time_ps);
    for (uint32_t index = 0; index < glass->width * glass->height; index++) {
        const uint32_t scans = glass->row_scans[index / glass->width];
        duty[index] = 0;
        net_dc[index] = 0;
        if (glass->dots != NULL && scans > 0) {
            struct dot *dot = &glass->dots[index];
            duty[index] = (double)dot->lit_scans / scans;
            net_dc[index] = dot->net_dc;
            *dot = (struct dot){.level = dot->level};
        }
    }
    memset(glass->row_scans, 0, sizeof glass->row_scans);
}
