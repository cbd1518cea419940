#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/models/model.h"

bool glass_read_wiring(struct module *module, uint32_t segments, uint32_t commons)
{
    const struct module_config *config = &module->config;
    struct glass_wiring *wiring = &module->wiring;
    wiring->first_segment = keys_number(&config->keys, "sim.first_segment", 0);
    wiring->first_common = keys_number(&config->keys, "sim.first_common", 0);
    wiring->segments_reversed = keys_flag(&config->keys, "sim.segments_reversed", false);
    wiring->com0_on_top = keys_flag(&config->keys, "sim.com0_on_top", false);
    return config->chips == 1 && config->height <= commons &&
           (uint64_t)wiring->first_segment + config->width <= segments;
}

/* The share of the way that a dot has still to go: a tenth after the response time. */
static double left_after(int64_t time_ps, int32_t response_ms)
{
    return response_ms > 0 ? pow(0.1, (double)time_ps / (double)(response_ms * PS_PER_MS)) : 0;
}

void glass_set_scan(struct module *module, uint32_t lines, int64_t scan_ps)
{
    struct scan *scan = &module->state.scan;
    const double scan_hz = module->config.scan_hz;
    scan->lines = lines;
    scan->line_ps = (scan_hz > 0 ? (int64_t)((double)PS_PER_S / scan_hz) : scan_ps) / lines;
    scan->rise_left = left_after(scan->line_ps * lines, module->sheet->rise_ms);
    scan->fall_left = left_after(scan->line_ps * lines, module->sheet->fall_ms);
    scan->next_line = scan->next_line < lines ? scan->next_line : 0;
}

static size_t row_bytes(const struct module *module)
{
    return (size_t)module->glass.width * (module->family->is_colour ? 3 : 1);
}

bool glass_allocate(struct module *module)
{
    struct glass_model *glass = &module->glass;
    if (!module->config.tracks_eye || glass->width == 0) {
        return true;
    }
    glass->dots = calloc(row_bytes(module) * glass->height, sizeof *glass->dots);
    glass->row_scans = calloc(glass->height, sizeof *glass->row_scans);
    glass->driven = malloc(row_bytes(module));
    return glass->dots != NULL && glass->row_scans != NULL && glass->driven != NULL;
}

void glass_free(struct glass_model *glass)
{
    free(glass->dots);
    free(glass->row_scans);
    free(glass->driven);
}

/* Draws a row into `driven`, as the scan finds it. */
static void latch_row(struct module *module, uint32_t row)
{
    const struct view view = {module->state.scan.next_line_ps, module->state.scan.starts};
    module->family->draw_row(module, view, row, module->glass.driven);
}

void glass_settle(struct module *module)
{
    struct glass_model *glass = &module->glass;
    const size_t count = row_bytes(module);
    for (uint32_t row = 0; glass->dots != NULL && row < glass->height; row++) {
        latch_row(module, row);
        for (size_t x = 0; x < count; x++) {
            glass->dots[row * count + x] = (struct dot){.level = (float)glass->driven[x] / DOT_ON};
        }
        glass->row_scans[row] = 0;
    }
}

static bool is_oscillating(const struct module *module)
{
    return module->family->is_scan_stopped == NULL || !module->family->is_scan_stopped(module);
}

/* Drives a row for some scans, of which the last has the present polarity. */
static void drive_row(struct module *module, uint32_t row, uint64_t scans)
{
    struct glass_model *glass = &module->glass;
    const struct scan *scan = &module->state.scan;
    const float rise_left = (float)pow(scan->rise_left, (double)scans);
    const float fall_left = (float)pow(scan->fall_left, (double)scans);
    const int32_t dc = scans % 2 == 0 ? 0 : scan->polarity ? 1 : -1;
    const size_t count = row_bytes(module);
    struct dot *dots = &glass->dots[row * count];
    latch_row(module, row);
    for (size_t x = 0; x < count; x++) {
        if (glass->driven[x] && scan->is_driven) {
            const float goal = (float)glass->driven[x] * (1.0F / DOT_ON);
            const float way = goal - dots[x].level;
            dots[x].level = goal - way * (way > 0 ? rise_left : fall_left);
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
        if (line_of_row(module, row) - first < count) {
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
    memcpy(scan->starts, module->state.starts, sizeof scan->starts);
    tears_begin_scans(&module->state.tears, scan->is_driven ? count : 1);
    module->state.tears.is_torn = !scan->is_driven; /* what is no scan cannot be a torn one */
}

/* Scans up to a time before which the picture does not change: whole scans in one step. */
static void scan_steadily(struct module *module, int64_t time_ps)
{
    struct scan *scan = &module->state.scan;
    while (scan->next_line_ps <= time_ps) {
        const uint32_t lines = scan->lines;
        const uint64_t due = (uint64_t)((time_ps - scan->next_line_ps) / scan->line_ps) + 1;
        const uint32_t left = lines - scan->next_line;
        const uint32_t count = due < left ? (uint32_t)due : left;
        const uint64_t scans = count == lines ? due / lines : 1;
        if (scan->next_line == 0) {
            begin_scans(module, scans);
        }
        drive_lines(module, scan->next_line, count, scans);
        scan->next_line = (scan->next_line + count) % lines;
        scan->next_line_ps += (int64_t)(scans * count) * scan->line_ps;
    }
}

void glass_advance(struct module *module, int64_t time_ps)
{
    const struct scan *scan = &module->state.scan;
    while (scan->next_line_ps <= time_ps) {
        int64_t change_ps = INT64_MAX;
        if (module->glass.dots != NULL && module->family->next_change_ps != NULL) {
            change_ps = module->family->next_change_ps(module, scan->next_line_ps);
        }
        scan_steadily(module, change_ps <= time_ps ? change_ps - 1 : time_ps);
    }
}

void glass_get_fr(struct module *module, int64_t time_ps, struct module_outputs *outputs)
{
    scan_until(module, time_ps);
    const struct scan *scan = &module->state.scan;
    if (scan->lines == 0) {
        return;
    }
    const uint32_t present_line = (scan->next_line + scan->lines - 1) % scan->lines;
    uint32_t lines_to_edge = scan->lines - present_line;
    outputs->fr = scan->polarity;
    if (module->family->fr_pulse != NULL) {
        const struct line_range pulse = module->family->fr_pulse(module);
        const uint32_t place =
            (present_line + scan->lines - pulse.first % scan->lines) % scan->lines;
        outputs->fr = place < pulse.count && is_oscillating(module);
        lines_to_edge = (place < pulse.count ? pulse.count : scan->lines) - place;
    }
    if (is_oscillating(module)) {
        outputs->until_ps = (uint64_t)(scan->next_line_ps + (lines_to_edge - 1) * scan->line_ps);
    }
}

struct module_glass module_get_glass(const struct module *module)
{
    const struct glass_model *glass = &module->glass;
    const size_t text_bytes = (4 * (size_t)glass->text_columns + 1) * glass->text_rows;
    return (struct module_glass){.width = glass->width,
                                 .height = glass->height,
                                 .channels = module->family->is_colour ? 3 : 1,
                                 .text_bytes = text_bytes > 0 ? text_bytes + 1 : 0};
}

void module_ideal_glass(struct module *module, uint64_t time_ps, uint8_t *dots)
{
    const struct view view = {(int64_t)time_ps, module->state.starts};
    for (uint32_t row = 0; row < module->glass.height; row++) {
        module->family->draw_row(module, view, row, dots + row * row_bytes(module));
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
    for (size_t index = 0; index < row_bytes(module) * glass->height; index++) {
        dots[index] = (uint8_t)((uint32_t)(glass->dots[index].level * 2 * DOT_ON + 1) / 2);
    }
}

void module_take_exposure(struct module *module, uint64_t time_ps, double *duty, int32_t *net_dc)
{
    struct glass_model *glass = &module->glass;
    scan_until(module, (int64_t)time_ps);
    for (size_t index = 0; index < row_bytes(module) * glass->height; index++) {
        const uint32_t scans = glass->row_scans[index / row_bytes(module)];
        struct dot *dot = &glass->dots[index];
        duty[index] = scans > 0 ? (double)dot->lit_scans / scans : 0;
        net_dc[index] = dot->net_dc;
        *dot = (struct dot){.level = dot->level};
    }
    memset(glass->row_scans, 0, glass->height * sizeof *glass->row_scans);
}

/* A combining mark stands for an x that bears it, as one code of a ROM does. */
static size_t encode_cell(uint32_t character, char *bytes)
{
    size_t count = 0;
    if (character >= 0x300 && character < 0x370) {
        bytes[count++] = 'x';
    }
    if (character >= 0x800) {
        bytes[count++] = (char)(0xE0 | character >> 12);
        bytes[count++] = (char)(0x80 | (character >> 6 & 0x3F));
    } else if (character >= 0x80) {
        bytes[count++] = (char)(0xC0 | character >> 6);
    }
    bytes[count++] = (char)(character < 0x80 ? character : 0x80 | (character & 0x3F));
    return count;
}

bool module_text(const struct module *module, char *text, size_t size)
{
    const struct glass_model *glass = &module->glass;
    size_t length = 0;
    for (uint32_t row = 0; row < glass->text_rows; row++) {
        uint32_t character = 0;
        for (uint32_t column = 0; column <= glass->text_columns; column++) {
            const bool is_cell = column < glass->text_columns;
            character = is_cell ? module->family->character(module, row, column, character) : '\n';
            char bytes[4];
            const size_t count = encode_cell(character, bytes);
            if (length + count >= size) {
                return false;
            }
            memcpy(text + length, bytes, count);
            length += count;
            text[length] = '\0';
        }
    }
    return length > 0;
}
