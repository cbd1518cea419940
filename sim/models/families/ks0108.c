/* One to four KS0108B column drivers, side by side or two by two. Chips count row by row. */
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
};

struct chip {
    uint8_t ram[PAGES][COLUMNS];
    uint8_t on;
    uint8_t page;
    uint8_t column;
    uint8_t read_latch;
};

static uint32_t chips_across(const struct module *module)
{
    return (module->config.width + COLUMNS - 1) / COLUMNS;
}

static uint32_t common_of_row(const struct module *module, uint32_t row)
{
    return (row + LINES - module->wiring.first_common) % LINES;
}

static const char *configure(struct module *module)
{
    const struct module_config *config = &module->config;
    module->options->busy_ns = (int32_t)keys_number(&config->keys, "sim.busy_ns", 12000);
    module->wiring.first_common = keys_number(&config->keys, "sim.first_common", 0) % LINES;
    /* The datasheet gives no recovery time, so it takes as long as an instruction. */
    module->reset_recovery_ns = module->options->busy_ns;
    module->write_busy_ps = module->options->busy_ns * PS_PER_NS;
    glass_set_scan(module, LINES, PS_PER_S / module->sheet->scan_hz);
    if (chips_across(module) * ((config->height + LINES - 1) / LINES) > config->chips) {
        return "each chip drives at most 64x64 pixels";
    }
    return NULL;
}

static void reset(struct module *module)
{
    for (uint32_t index = 0; index < module->config.chips; index++) {
        module->chip[index].on = false;
        module->state.starts[index] = 0;
    }
}

static void corrupt(struct module *module)
{
    for (uint32_t index = 0; index < module->config.chips; index++) {
        struct chip *chip = &module->chip[index];
        noise_fill(module, chip->ram, sizeof chip->ram);
        chip->on = noise_byte(module) & 1;
        module->state.starts[index] = noise_byte(module) % LINES;
        chip->page = noise_byte(module) % PAGES;
        chip->column = noise_byte(module) % COLUMNS;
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
        module->chip[index].on = true;
        module->state.starts[index] = (uint16_t)module->wiring.first_common;
    }
}

static bool is_showing(const struct module *module, const struct chip *chip)
{
    return module->state.was_reset && chip->on;
}

static uint8_t output(const struct module *module, const struct access *access)
{
    const struct chip *chip = &module->chip[access->chip];
    if (access->is_data) {
        return chip->read_latch;
    }
    return (uint8_t)(chip_is_busy(module, access->chip, access->lead_ps) << 7 | !chip->on << 5 |
                     chip_is_resetting(module, access->lead_ps) << 4);
}

static void run_command(struct module *module, struct chip *chip, const struct access *access)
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
        module->state.starts[access->chip] = byte & 0x3F;
        EXPLAIN(module, "start line %u", byte & 0x3FU);
    } else {
        JUDGE_BROKEN(module, RULE_UNKNOWN_COMMAND, "0x%02X is not a command of this controller",
                     byte);
        EXPLAIN(module, "unknown");
    }
}

static void access_ram(struct module *module, struct chip *chip, const struct access *access)
{
    const uint32_t x = access->chip % chips_across(module) * COLUMNS + chip->column;
    const bool is_seen = is_showing(module, chip) && x < module->config.width;
    chip->read_latch = access_page_ram(module, access, &chip->ram[chip->page][chip->column],
                                       chip->page, chip->column, is_seen);
    chip->column = stepped(chip->column, true, COLUMNS);
}

static bool finish(struct module *module, struct access *access)
{
    struct chip *chip = &module->chip[access->chip];
    if (is_status_read(access)) {
        access_saw_status(module, access, access->byte & 0x80, access->byte & 0x10);
        EXPLAIN(module, "status: %s, display %s", access->byte & 0x80 ? "busy" : "ready",
                access->byte & 0x20 ? "off" : "on");
    } else if (access_is_accepted(module, access)) {
        if (access->is_data) {
            access_ram(module, chip, access);
        } else {
            run_command(module, chip, access);
        }
        access_make_busy(module, access, module->write_busy_ps, 0);
    }
    return true;
}

static void draw_row(const struct module *module, struct view view, uint32_t row, uint8_t *dots)
{
    const uint32_t first_chip = row / LINES * chips_across(module);
    const uint32_t common = common_of_row(module, row);
    for (uint32_t x = 0; x < module->config.width; x++) {
        const uint32_t index = first_chip + x / COLUMNS;
        const struct chip *chip = &module->chip[index];
        const uint32_t line = (view.starts[index] + common) % LINES;
        const bool is_set = chip->ram[line / 8][x % COLUMNS] >> line % 8 & 1;
        dots[x] = is_set && is_showing(module, chip) ? DOT_ON : 0;
    }
}

static int32_t probe(const struct module *module, uint32_t index, const char *name, uint32_t place)
{
    const struct chip *chip = &module->chip[index];
    const struct named_value values[] = {
        {"on", chip->on},
        {"page", chip->page},
        {"column", chip->column},
        {"start_line", module->state.starts[index]},
        {"ram", byte_at(chip->ram, sizeof chip->ram, place)},
        {NULL, 0},
    };
    return value_named(values, name);
}

const struct family ks0108_family = {
    .datasheets = datasheets,
    .rules = (const char *const[]){"unknown command", NULL},
    .chip_size = sizeof(struct chip),
    .options_size = sizeof(struct options),
    .needs_reset = true,
    .busy_setting = "sim.busy_ns=NS",
    .configure = configure,
    .power_up = power_up,
    .reset = reset,
    .corrupt = corrupt,
    .output = output,
    .finish = finish,
    .probe = probe,
    .line_of_row = common_of_row,
    .draw_row = draw_row,
};
