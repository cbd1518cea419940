/* One to four KS0108B column drivers, side by side. */
#include <string.h>

#include "sim/models/model.h"

enum {
    LINES = 64
};

static const char *check(const struct module_config *config)
{
    if (config->height > LINES || config->width > config->chips * KS0108_COLUMNS) {
        return "each chip drives at most 64x64 pixels";
    }
    return NULL;
}

static void reset(struct module *module)
{
    for (uint32_t index = 0; index < module->config.chips; index++) {
        module->state.ks0108[index].on = false;
        module->state.ks0108[index].start_line = 0;
        module->state.busy[index].from_ps = UNSEEN;
    }
}

static void corrupt(struct module *module)
{
    for (uint32_t index = 0; index < module->config.chips; index++) {
        struct ks0108 *chip = &module->state.ks0108[index];
        noise_fill(module, chip->ram, sizeof chip->ram);
        chip->on = noise_byte(module) & 1;
        chip->start_line = noise_byte(module) % LINES;
        chip->page = noise_byte(module) % KS0108_PAGES;
        chip->column = noise_byte(module) % KS0108_COLUMNS;
    }
}

static void power_up(struct module *module)
{
    if (!module->config.starts_running) {
        corrupt(module);
        reset(module);
        return;
    }
    for (uint32_t index = 0; index < module->config.chips; index++) {
        module->state.ks0108[index].on = true;
    }
}

static bool is_showing(const struct module *module, const struct ks0108 *chip)
{
    return module->state.was_reset && chip->on;
}

static uint8_t output(const struct module *module, uint32_t index, const struct access *access)
{
    const struct ks0108 *chip = &module->state.ks0108[index];
    if (access->rs) {
        return chip->read_latch;
    }
    return (uint8_t)(chip_is_busy(module, index, access->lead_ps) << 7 | !chip->on << 5 |
                     chip_is_resetting(module, access->lead_ps) << 4);
}

static void run_command(struct module *module, struct ks0108 *chip, const struct access *access)
{
    const uint8_t byte = access->byte;
    if ((byte & 0xFE) == 0x3E) {
        chip->on = byte & 1;
        EXPLAIN(module, "display %s", chip->on ? "on" : "off");
    } else if ((byte & 0xC0) == 0x40) {
        chip->column = byte & 0x3F;
        chip->read_latch = noise_byte(module);
        EXPLAIN(module, "column %u", chip->column);
    } else if ((byte & 0xF8) == 0xB8) {
        chip->page = byte & 7;
        chip->read_latch = noise_byte(module);
        EXPLAIN(module, "page %u", chip->page);
    } else if ((byte & 0xC0) == 0xC0) {
        chip->start_line = byte & 0x3F;
        EXPLAIN(module, "start line %u", chip->start_line);
    } else {
        judge_report(&module->judge, RULE_UNKNOWN_COMMAND, access->trail_ps,
                     "0x%02X is not a command of this controller", byte);
        EXPLAIN(module, "unknown");
    }
}

static void access_ram(struct module *module, uint32_t index, const struct access *access)
{
    struct ks0108 *chip = &module->state.ks0108[index];
    uint8_t *cell = &chip->ram[chip->page][chip->column];
    if (access->is_read) {
        chip->read_latch = *cell;
        EXPLAIN(module, "read, then fetch page %u, column %u", chip->page, chip->column);
    } else {
        const uint32_t x = index * KS0108_COLUMNS + chip->column;
        const bool is_seen = is_showing(module, chip) && x < module->config.width;
        const uint8_t changed = is_seen ? *cell ^ access->byte : 0;
        tears_see_write(module, access->trail_ps, x * KS0108_PAGES + chip->page,
                        page_lines(chip->page, changed, chip->scanned_start_line));
        *cell = access->byte;
        chip->read_latch = noise_byte(module);
        EXPLAIN(module, "write page %u, column %u", chip->page, chip->column);
    }
    chip->column = (uint8_t)((chip->column + 1) % KS0108_COLUMNS);
}

static bool finish(struct module *module, uint32_t index, struct access *access)
{
    if (access->is_read && !access->rs) {
        access_saw_status(module, index, access);
        EXPLAIN(module, "status: %s, display %s", access->byte & 0x80 ? "busy" : "ready",
                access->byte & 0x20 ? "off" : "on");
    } else if (access_is_accepted(module, index, access)) {
        if (access->rs) {
            access_ram(module, index, access);
        } else {
            run_command(module, &module->state.ks0108[index], access);
        }
        module->state.busy[index] =
            (struct busy_period){access->trail_ps, module->config.busy_ns * PS_PER_NS};
    }
    return true;
}

static uint32_t line_of_row(const struct module *module, uint32_t row)
{
    (void)module;
    return row;
}

static void draw_row(const struct module *module, int64_t time_ps, uint32_t row, bool as_scanned,
                     uint8_t *dots)
{
    (void)time_ps;
    for (uint32_t x = 0; x < module->config.width; x++) {
        const struct ks0108 *chip = &module->state.ks0108[x / KS0108_COLUMNS];
        const uint32_t start = as_scanned ? chip->scanned_start_line : chip->start_line;
        const uint32_t line = (start + row) % LINES;
        const bool is_set = chip->ram[line / 8][x % KS0108_COLUMNS] >> line % 8 & 1;
        dots[x] = is_set && is_showing(module, chip) ? DOT_ON : 0;
    }
}

static void begin_scan(struct module *module)
{
    for (uint32_t index = 0; index < module->config.chips; index++) {
        module->state.ks0108[index].scanned_start_line = module->state.ks0108[index].start_line;
    }
}

static int32_t value(const struct module *module, uint32_t chip, const char *name)
{
#define NAMED(member)                                                                              \
    {                                                                                              \
#member, offsetof(struct ks0108, member)                                                   \
    }
    static const struct named_register registers[] = {
        NAMED(on), NAMED(start_line), NAMED(page), NAMED(column), {NULL, 0},
    };
    return register_value(registers, &module->state.ks0108[chip], name);
}

static int32_t memory(const struct module *module, uint32_t chip, const char *name, uint32_t index)
{
    if (strcmp(name, "ram") != 0 || index >= KS0108_PAGES * KS0108_COLUMNS) {
        return -1;
    }
    return module->state.ks0108[chip].ram[index / KS0108_COLUMNS][index % KS0108_COLUMNS];
}

const struct family ks0108_family = {
    .scan_lines = LINES,
    .is_clocked_by_e = true,
    .check = check,
    .power_up = power_up,
    .reset = reset,
    .corrupt = corrupt,
    .output = output,
    .finish = finish,
    .value = value,
    .memory = memory,
    .line_of_row = line_of_row,
    .draw_row = draw_row,
    .begin_scan = begin_scan,
};
