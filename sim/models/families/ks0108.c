/* One to four KS0108B column drivers, side by side or two by two. Chips count row by row. */
#include <string.h>

#include "sim/models/model.h"

enum {
    COLUMNS = 64,
    PAGES = 8,
    LINES = 64,
    RULE_UNKNOWN_COMMAND = FIRST_OWN_RULE
};

/* No release time is given, so the chip may take the shortest phase of E. */
/* clang-format off */
static const struct parallel_limits ks0108b = {
    .cycle_ns = 1000, .address_setup_ns = 140, .address_hold_ns = 10, .write_pulse_ns = 450,
    .read_pulse_ns = 450, .write_idle_ns = 450, .read_idle_ns = 450, .data_setup_ns = 200,
    .data_hold_ns = 10, .access_ns = 320, .output_hold_ns = 20, .release_ns = 450,
    .cycle_is_between_trails = true, .selects_are_address = true};

static const struct datasheet datasheets[] = {
    {.name = "ks0108b", .bus_6800 = &ks0108b, .reset_pulse_ns = 1000, .scan_hz = 70,
     .rise_ms = 160, .fall_ms = 100},
    {.name = NULL}};
/* clang-format on */

struct options {
    int32_t busy_ns;
    uint32_t first_common; /* rotates the rows, for glass that needs a start line */
};

struct ks0108 {
    uint8_t ram[PAGES][COLUMNS];
    uint8_t on;
    uint8_t start_line;
    uint8_t scanned_start_line;
    uint8_t page;
    uint8_t column;
    uint8_t read_latch;
};

static struct ks0108 *chip_at(const struct module *module, uint32_t index)
{
    return chip_state(module, index);
}

static uint32_t chips_across(const struct module *module)
{
    return (module->config.width + COLUMNS - 1) / COLUMNS;
}

static uint32_t common_of_row(const struct module *module, uint32_t row)
{
    const struct options *options = module->options;
    return (row + LINES - options->first_common) % LINES;
}

static const char *configure(struct module *module)
{
    const struct module_config *config = &module->config;
    struct options *options = module->options;
    options->busy_ns = (int32_t)keys_number(&config->keys, "sim.busy_ns", 12000);
    const uint32_t start_line = keys_number(&config->keys, "glass.start_line", 0);
    options->first_common = keys_number(&config->keys, "sim.first_common", start_line) % LINES;
    /* The datasheet gives no recovery time, so it takes as long as an instruction. */
    module->reset_recovery_ns = options->busy_ns;
    module->write_busy_ps = options->busy_ns * PS_PER_NS;
    if (chips_across(module) * ((config->height + LINES - 1) / LINES) > config->chips) {
        return "each chip drives at most 64x64 pixels";
    }
    return NULL;
}

static void reset(struct module *module)
{
    for (uint32_t index = 0; index < module->config.chips; index++) {
        chip_at(module, index)->on = false;
        chip_at(module, index)->start_line = 0;
        module->state.busy[index].from_ps = UNSEEN;
    }
}

static void corrupt(struct module *module)
{
    for (uint32_t index = 0; index < module->config.chips; index++) {
        struct ks0108 *chip = chip_at(module, index);
        noise_fill(module, chip->ram, sizeof chip->ram);
        chip->on = noise_byte(module) & 1;
        chip->start_line = noise_byte(module) % LINES;
        chip->page = noise_byte(module) % PAGES;
        chip->column = noise_byte(module) % COLUMNS;
    }
}

static void power_up(struct module *module)
{
    const struct options *options = module->options;
    if (!module->config.starts_running) {
        corrupt(module);
        reset(module);
        return;
    }
    for (uint32_t index = 0; index < module->config.chips; index++) {
        chip_at(module, index)->on = true;
        chip_at(module, index)->start_line = (uint8_t)options->first_common;
    }
}

static bool is_showing(const struct module *module, const struct ks0108 *chip)
{
    return module->state.was_reset && chip->on;
}

static uint8_t output(const struct module *module, uint32_t index, const struct access *access)
{
    const struct ks0108 *chip = chip_at(module, index);
    if (access->is_data) {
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
        judge_broken(&module->judge, RULE_UNKNOWN_COMMAND, access->trail_ps,
                     "0x%02X is not a command of this controller", byte);
        EXPLAIN(module, "unknown");
    }
}

static void access_ram(struct module *module, uint32_t index, const struct access *access)
{
    struct ks0108 *chip = chip_at(module, index);
    uint8_t *cell = &chip->ram[chip->page][chip->column];
    if (access->is_read) {
        chip->read_latch = *cell;
        EXPLAIN(module, "read, then fetch page %u, column %u", chip->page, chip->column);
    } else {
        const uint32_t x = index % chips_across(module) * COLUMNS + chip->column;
        const bool is_seen = is_showing(module, chip) && x < module->config.width;
        const uint8_t changed = is_seen ? *cell ^ access->byte : 0;
        tears_see_page_write(module, access->trail_ps,
                             (index * PAGES + chip->page) * COLUMNS + chip->column, chip->page,
                             changed, chip->scanned_start_line);
        *cell = access->byte;
        chip->read_latch = noise_byte(module);
        EXPLAIN(module, "write page %u, column %u", chip->page, chip->column);
    }
    chip->column = (uint8_t)((chip->column + 1) % COLUMNS);
}

static bool finish(struct module *module, uint32_t index, struct access *access)
{
    const struct options *options = module->options;
    if (is_status_read(access)) {
        access_saw_status(module, index, access, access->byte & 0x80, access->byte & 0x10);
        EXPLAIN(module, "status: %s, display %s", access->byte & 0x80 ? "busy" : "ready",
                access->byte & 0x20 ? "off" : "on");
    } else if (access_is_accepted(module, index, access)) {
        if (access->is_data) {
            access_ram(module, index, access);
        } else {
            run_command(module, chip_at(module, index), access);
        }
        module->state.busy[index] = (struct busy_period){.from_ps = access->trail_ps,
                                                         .length_ps = options->busy_ns * PS_PER_NS};
    }
    return true;
}

static void draw_row(const struct module *module, int64_t time_ps, uint32_t row, bool as_scanned,
                     uint8_t *dots)
{
    (void)time_ps;
    const uint32_t first_chip = row / LINES * chips_across(module);
    const uint32_t common = common_of_row(module, row);
    for (uint32_t x = 0; x < module->config.width; x++) {
        const struct ks0108 *chip = chip_at(module, first_chip + x / COLUMNS);
        const uint32_t start = as_scanned ? chip->scanned_start_line : chip->start_line;
        const uint32_t line = (start + common) % LINES;
        const bool is_set = chip->ram[line / 8][x % COLUMNS] >> line % 8 & 1;
        dots[x] = is_set && is_showing(module, chip) ? DOT_ON : 0;
    }
}

static void begin_scan(struct module *module)
{
    for (uint32_t index = 0; index < module->config.chips; index++) {
        chip_at(module, index)->scanned_start_line = chip_at(module, index)->start_line;
    }
}

#define NAMED(member) REGISTER(struct ks0108, member)
static const struct named_register registers[] = {
    NAMED(on), NAMED(start_line), NAMED(page), NAMED(column), {.name = NULL},
};

static int32_t memory(const struct module *module, uint32_t chip, const char *name, uint32_t index)
{
    if (strcmp(name, "ram") != 0 || index >= PAGES * COLUMNS) {
        return -1;
    }
    return chip_at(module, chip)->ram[index / COLUMNS][index % COLUMNS];
}

const struct family ks0108_family = {
    .datasheets = datasheets,
    .rules = (const char *const[]){"unknown command", NULL},
    .chip_size = sizeof(struct ks0108),
    .options_size = sizeof(struct options),
    .registers = registers,
    .ram_cells = MODULE_MOST_CHIPS * PAGES * COLUMNS,
    .needs_reset = true,
    .busy_setting = "sim.busy_ns=NS",
    .configure = configure,
    .power_up = power_up,
    .reset = reset,
    .corrupt = corrupt,
    .output = output,
    .finish = finish,
    .memory = memory,
    .scan_lines = LINES,
    .line_of_row = common_of_row,
    .draw_row = draw_row,
    .begin_scan = begin_scan,
};
