/* The SED1565 (S1D15605) and the ST7565P. */
#include <string.h>

#include "sim/models/model.h"

enum {
    ST7565P = 1,
    COLUMNS = 132,
    PAGES = 9,
    COMMONS = 64,
    ICON_PAGE = 8,
    LAST_COLUMN = COLUMNS - 1,
    ALL_POWER_CIRCUITS = 7,
    COMMAND_VOLUME = 0x81,
    COMMAND_INDICATOR_ON = 0xAD,
    COMMAND_BOOSTER = 0xF8
};

enum {
    RULE_FORBIDDEN_COMMAND = FIRST_OWN_RULE,
    RULE_UNKNOWN_COMMAND,
    RULE_SECOND_BYTE,
    RULE_ADDRESS_RANGE
};
static const char *const rules[] = {"forbidden command", "unknown command", "second byte",
                                    "address range", NULL};

/* clang-format off */
static const struct parallel_limits pacific_8080 = {
    .cycle_ns = 186, .write_pulse_ns = 30, .read_pulse_ns = 70, .write_idle_ns = 30,
    .read_idle_ns = 30, .data_setup_ns = 30, .data_hold_ns = 10, .access_ns = 70,
    .output_hold_ns = 5, .release_ns = 60};
static const struct parallel_limits pacific_6800 = {
    .cycle_ns = 186, .write_pulse_ns = 30, .read_pulse_ns = 70, .write_idle_ns = 30,
    .read_idle_ns = 30, .data_setup_ns = 30, .data_hold_ns = 10, .access_ns = 70,
    .output_hold_ns = 10, .release_ns = 50};
static const struct parallel_limits mi_8080 = {
    .cycle_ns = 166, .write_pulse_ns = 30, .read_pulse_ns = 70, .write_idle_ns = 30,
    .read_idle_ns = 30, .data_setup_ns = 30, .data_hold_ns = 10, .access_ns = 70,
    .output_hold_ns = 5, .release_ns = 50};
static const struct parallel_limits mi_6800 = {
    .cycle_ns = 166, .write_pulse_ns = 30, .read_pulse_ns = 70, .write_idle_ns = 30,
    .read_idle_ns = 30, .data_setup_ns = 30, .data_hold_ns = 10, .access_ns = 70,
    .output_hold_ns = 10, .release_ns = 50};
static const struct parallel_limits gg_6800 = {
    .cycle_ns = 200, .address_setup_ns = 10, .address_hold_ns = 10, .write_pulse_ns = 22,
    .read_pulse_ns = 77, .write_idle_ns = 172, .read_idle_ns = 117, .data_setup_ns = 20,
    .data_hold_ns = 10, .access_ns = 70, .output_hold_ns = 10, .release_ns = 50};
static const struct parallel_limits st7565p = {
    .cycle_ns = 240, .write_pulse_ns = 80, .read_pulse_ns = 140, .write_idle_ns = 80,
    .read_idle_ns = 80, .data_setup_ns = 40, .access_ns = 70, .output_hold_ns = 5, .release_ns = 50};

/* The SED1565's figures are unconfirmed. */
static const struct serial_limits sed1565_serial = {
    .cycle_ns = 200, .clock_high_ns = 75, .clock_low_ns = 75, .address_setup_ns = 50,
    .address_hold_ns = 100, .data_setup_ns = 50, .data_hold_ns = 50, .select_setup_ns = 100,
    .select_hold_ns = 100};
static const struct serial_limits st7565p_serial = {
    .cycle_ns = 50, .clock_high_ns = 25, .clock_low_ns = 25, .address_setup_ns = 20,
    .address_hold_ns = 10, .data_setup_ns = 20, .data_hold_ns = 10, .select_setup_ns = 20,
    .select_hold_ns = 40};

static const struct datasheet datasheets[] = {
    {.name = "mi12864p", .bus_8080 = &mi_8080, .bus_6800 = &mi_6800,
     .reset_pulse_ns = 500, .scan_hz = 84, .rise_ms = 300, .fall_ms = 300},
    {.name = "pacific-silk-12864", .bus_8080 = &pacific_8080, .bus_6800 = &pacific_6800,
     .reset_pulse_ns = 500, .scan_hz = 84, .rise_ms = 300, .fall_ms = 300},
    /* This one has no 8080 table; the MI12864P's is for the same chip and supply. */
    {.name = "gg1206", .bus_8080 = &mi_8080, .bus_6800 = &gg_6800, .serial = &sed1565_serial,
     .reset_pulse_ns = 500, .scan_hz = 85, .rise_ms = 250, .fall_ms = 300},
    {.name = "st7565p", .bus_8080 = &st7565p, .bus_6800 = &st7565p, .serial = &st7565p_serial,
     .reset_pulse_ns = 1000, .scan_hz = 77, .rise_ms = 300, .fall_ms = 300, .variant = ST7565P},
    {.name = NULL}};
/* clang-format on */

struct options {
    uint32_t first_segment;
    uint32_t first_common;  /* rotates the rows, for glass that needs a start line */
    bool segments_reversed; /* the highest segment is on the left */
    bool com0_on_top;
    uint8_t reset_ratio;
    int32_t top_gain_tenths;
};

struct sed1565 {
    uint8_t ram[PAGES][COLUMNS];
    uint8_t on;
    uint8_t start_line;
    uint8_t scanned_start_line; /* as it was when this scan began */
    uint8_t page;
    uint8_t column;
    uint8_t adc_reversed;
    uint8_t com_reversed;
    uint8_t inverse;
    uint8_t all_on;
    uint8_t bias;
    uint8_t ratio;
    uint8_t volume;
    uint8_t power;
    uint8_t saving_power;
    uint8_t indicator_on;
    uint8_t indicator;
    uint8_t booster;
    uint8_t modifying;
    uint8_t saved_column;
    uint8_t testing;
    uint8_t first_byte; /* of a two-byte command that waits for its second, or 0 */
    uint8_t read_latch;
};

static struct sed1565 *chip_of(const struct module *module)
{
    return chip_state(module, 0);
}

static struct options *options_of(const struct module *module)
{
    return module->options;
}

static const char *configure(struct module *module)
{
    const struct module_config *config = &module->config;
    const struct keys *keys = &config->keys;
    struct options *options = options_of(module);
    /* Unless [sim] says otherwise, the glass is wired as the driver has been told. */
    const bool is_reversed = keys_flag(keys, "glass.adc_reversed", false);
    const uint32_t offset = keys_number(keys, "glass.column_offset", 0);
    options->first_segment = keys_number(keys, "sim.first_segment",
                                         is_reversed ? COLUMNS - config->width - offset : offset);
    options->first_common =
        keys_number(keys, "sim.first_common", keys_number(keys, "glass.start_line", 0));
    options->segments_reversed = keys_flag(keys, "sim.segments_reversed", is_reversed);
    options->com0_on_top =
        keys_flag(keys, "sim.com0_on_top", !keys_flag(keys, "glass.com_reversed", true));
    options->reset_ratio = keys_number(keys, "sim.reset_ratio", 0) % 8;
    options->top_gain_tenths =
        keys_figure(keys, "sim.top_gain_tenths", module->sheet->variant == ST7565P ? 65 : 64);
    module->reset_recovery_ns = module->reset_pulse_ns;
    module->row_address_writes = 3; /* the page, and both halves of the column */
    if (config->chips != 1 || config->height > COMMONS || config->width > COLUMNS ||
        options->first_segment > COLUMNS - config->width) {
        return "one chip drives at most 132x64 pixels, counting from the first segment";
    }
    return options->first_common < COMMONS ? NULL : "the first common must be from 0 to 63";
}

static void reset_by_command(struct module *module)
{
    struct sed1565 *chip = chip_of(module);
    chip->start_line = 0;
    chip->column = 0;
    chip->page = 0;
    chip->com_reversed = false;
    chip->ratio = options_of(module)->reset_ratio;
    chip->volume = 32;
    chip->modifying = false;
    chip->testing = false;
    chip->indicator_on = false;
    chip->indicator = 0;
}

static void reset(struct module *module)
{
    struct sed1565 *chip = chip_of(module);
    reset_by_command(module);
    chip->on = false;
    chip->inverse = false;
    chip->adc_reversed = false;
    chip->bias = 9;
    chip->power = 0;
    chip->all_on = false;
    chip->saving_power = false;
    chip->booster = 0;
    chip->first_byte = 0;
}

static void scramble_ram(struct module *module)
{
    struct sed1565 *chip = chip_of(module);
    noise_fill(module, chip->ram, sizeof chip->ram);
    for (size_t column = 0; column < COLUMNS; column++) {
        chip->ram[ICON_PAGE][column] &= 1;
    }
}

static void power_up(struct module *module)
{
    struct sed1565 *chip = chip_of(module);
    reset(module);
    if (!module->config.starts_running) {
        scramble_ram(module);
        return;
    }
    chip->on = true;
    chip->power = ALL_POWER_CIRCUITS;
    chip->adc_reversed = options_of(module)->segments_reversed;
    chip->com_reversed = !options_of(module)->com0_on_top;
    chip->start_line = (uint8_t)options_of(module)->first_common;
}

static void corrupt(struct module *module)
{
    struct sed1565 *chip = chip_of(module);
    const uint8_t flags = noise_byte(module);
    scramble_ram(module);
    chip->on = flags & 1;
    chip->all_on = chip->on & flags >> 1;
    chip->inverse = flags >> 2 & 1;
    chip->adc_reversed = flags >> 3 & 1;
    chip->com_reversed = flags >> 4 & 1;
    chip->bias = flags >> 5 & 1 ? 7 : 9;
    chip->start_line = noise_byte(module) % COMMONS;
    chip->page = noise_byte(module) % ICON_PAGE;
    chip->column = noise_byte(module) % COLUMNS;
    chip->ratio = noise_byte(module) % 8;
    chip->volume = noise_byte(module) % 64;
    chip->power = noise_byte(module) % 8;
}

static int32_t millivolts(const struct module *module)
{
    const struct sed1565 *chip = chip_of(module);
    const int32_t top_tenths = options_of(module)->top_gain_tenths;
    const int32_t gain_tenths = chip->ratio == 7 ? top_tenths : 30 + 5 * chip->ratio;
    return (gain_tenths * 210 * (99 + chip->volume) + 81) / 162;
}

static bool is_asleep(const struct module *module)
{
    return chip_of(module)->saving_power && !chip_of(module)->indicator_on;
}

static bool is_scan_stopped(const struct module *module)
{
    return is_in_reset(module) || is_asleep(module);
}

static bool is_showing(const struct module *module)
{
    const struct sed1565 *chip = chip_of(module);
    return module->state.was_reset && chip->on && chip->power == ALL_POWER_CIRCUITS &&
           !chip->saving_power;
}

static uint8_t output(const struct module *module, uint32_t index, const struct access *access)
{
    const struct sed1565 *chip = chip_of(module);
    if (access->is_data) {
        return chip->read_latch;
    }
    return (uint8_t)(chip_is_busy(module, index, access->lead_ps) << 7 | !chip->adc_reversed << 6 |
                     !chip->on << 5 | chip_is_resetting(module, access->lead_ps) << 4);
}

static void take_second_byte(struct module *module, uint8_t byte)
{
    struct sed1565 *chip = chip_of(module);
    if (chip->first_byte == COMMAND_VOLUME) {
        chip->volume = byte & 0x3F;
        EXPLAIN(module, "volume %u (%d mV)", chip->volume, millivolts(module));
    } else if (chip->first_byte == COMMAND_INDICATOR_ON) {
        chip->indicator = byte & 3;
        EXPLAIN(module, "indicator mode %u", chip->indicator);
    } else {
        chip->booster = byte & 3;
        EXPLAIN(module, "booster setting %u", chip->booster);
    }
    chip->first_byte = 0;
}

static void set_column(struct module *module, const struct access *access)
{
    struct sed1565 *chip = chip_of(module);
    const bool is_high = access->byte & 0x10;
    if (chip->modifying) {
        judge_tolerated(&module->judge, RULE_FORBIDDEN_COMMAND, access->trail_ps,
                        "column command 0x%02X during read-modify-write; send End (0xEE) first",
                        access->byte);
    }
    chip->column = (uint8_t)(is_high ? access->byte << 4 | (chip->column & 0x0F)
                                     : (chip->column & 0xF0) | access->byte);
    chip->read_latch = noise_byte(module);
    EXPLAIN(module, "column %s nibble: column %u", is_high ? "high" : "low", chip->column);
}

/* The commands whose last bit turns something on or off. False for any other. */
static bool run_switch(struct module *module, uint8_t byte)
{
    struct sed1565 *chip = chip_of(module);
    const bool is_set = byte & 1;
    switch (byte & 0xFE) {
    case 0xA0:
        chip->adc_reversed = is_set;
        EXPLAIN(module, "ADC %s", is_set ? "reversed" : "normal");
        return true;
    case 0xA2:
        chip->bias = is_set ? 7 : 9;
        EXPLAIN(module, "bias 1/%u", chip->bias);
        return true;
    case 0xA4:
        chip->all_on = is_set;
        chip->saving_power = is_set && (chip->saving_power || !chip->on);
        EXPLAIN(module, "all points %s%s", is_set ? "on" : "normal",
                chip->saving_power ? " (power save)" : "");
        return true;
    case 0xA6:
        chip->inverse = is_set;
        EXPLAIN(module, "display %s", is_set ? "inverse" : "normal");
        return true;
    case 0xAC:
        chip->indicator_on = is_set;
        chip->indicator = 0;
        chip->first_byte = is_set ? byte : 0;
        EXPLAIN(module, "indicator %s", is_set ? "on" : "off");
        return true;
    case 0xAE:
        chip->on = is_set;
        chip->saving_power = chip->saving_power || (chip->all_on && !is_set);
        EXPLAIN(module, "display %s%s", is_set ? "on" : "off",
                chip->saving_power ? " (power save)" : "");
        return true;
    default:
        return false;
    }
}

/* The commands that carry a number in their low bits. False for any other. */
static bool run_setter(struct module *module, uint8_t byte)
{
    struct sed1565 *chip = chip_of(module);
    if ((byte & 0xF0) == 0xB0) {
        chip->page = byte & 0x0F;
        chip->read_latch = noise_byte(module);
        EXPLAIN(module, "page %u", chip->page);
    } else if ((byte & 0xF8) == 0x20) {
        chip->ratio = byte & 7;
        EXPLAIN(module, "regulator ratio %u", chip->ratio);
    } else if ((byte & 0xF8) == 0x28) {
        chip->power = byte & 7;
        EXPLAIN(module, "power: booster %d, regulator %d, follower %d", byte >> 2 & 1,
                byte >> 1 & 1, byte & 1);
    } else if ((byte & 0xC0) == 0x40) {
        chip->start_line = byte & 0x3F;
        EXPLAIN(module, "start line %u", chip->start_line);
    } else if ((byte & 0xF0) == 0xC0) {
        chip->com_reversed = byte >> 3 & 1;
        EXPLAIN(module, "COM %s", chip->com_reversed ? "reversed" : "normal");
    } else {
        return false;
    }
    return true;
}

static void run_other(struct module *module, const struct access *access)
{
    struct sed1565 *chip = chip_of(module);
    const uint8_t byte = access->byte;
    if (byte == COMMAND_VOLUME || (byte == COMMAND_BOOSTER && module->sheet->variant == ST7565P)) {
        chip->first_byte = byte;
        EXPLAIN(module, "%s follows", byte == COMMAND_VOLUME ? "volume" : "booster setting");
    } else if (byte == 0xE0) {
        chip->modifying = true;
        chip->saved_column = chip->column;
        EXPLAIN(module, "read-modify-write");
    } else if (byte == 0xEE) {
        chip->column = chip->modifying ? chip->saved_column : chip->column;
        chip->modifying = false;
        EXPLAIN(module, "end of read-modify-write");
    } else if (byte == 0xE2) {
        reset_by_command(module);
        EXPLAIN(module, "reset");
    } else if (byte == 0xE3) {
        chip->testing = false;
        EXPLAIN(module, "no operation");
    } else if (byte >= 0xF0) {
        chip->testing = true;
        judge_broken(&module->judge, RULE_FORBIDDEN_COMMAND, access->trail_ps,
                     "0x%02X is the Test command, which must never be sent", byte);
        EXPLAIN(module, "test");
    } else {
        judge_broken(&module->judge, RULE_UNKNOWN_COMMAND, access->trail_ps,
                     "0x%02X is not a command of this controller", byte);
        EXPLAIN(module, "unknown");
    }
}

static bool is_column_on_glass(const struct module *module, uint32_t column)
{
    const uint32_t segment = chip_of(module)->adc_reversed ? LAST_COLUMN - column : column;
    return segment - options_of(module)->first_segment < module->config.width;
}

static void write_ram(struct module *module, const struct access *access)
{
    struct sed1565 *chip = chip_of(module);
    uint8_t *cell = &chip->ram[chip->page][chip->column];
    if (chip->page == ICON_PAGE) {
        *cell = access->byte & 1;
    } else {
        const bool is_seen =
            is_showing(module) && !chip->all_on && is_column_on_glass(module, chip->column);
        const uint8_t changed = is_seen ? *cell ^ access->byte : 0;
        tears_see_page_write(module, access->trail_ps,
                             (uint32_t)chip->page * COLUMNS + chip->column, chip->page, changed,
                             chip->scanned_start_line);
        *cell = access->byte;
    }
    chip->read_latch = noise_byte(module);
    EXPLAIN(module, "write page %u, column %u", chip->page, chip->column);
}

static void access_ram(struct module *module, const struct access *access)
{
    struct sed1565 *chip = chip_of(module);
    if (chip->first_byte != 0) {
        judge_broken(&module->judge, RULE_SECOND_BYTE, access->trail_ps,
                     "a data access where command 0x%02X needs its second byte, with A0 low",
                     chip->first_byte);
        chip->first_byte = 0;
    }
    if (chip->page > ICON_PAGE || chip->column > LAST_COLUMN) {
        judge_broken(&module->judge, RULE_ADDRESS_RANGE, access->trail_ps,
                     "an access to page %u, column %u; the last are page 8 and column 131",
                     chip->page, chip->column);
        EXPLAIN(module, "lost: outside the RAM");
        return;
    }
    if (access->is_read) {
        chip->read_latch = chip->ram[chip->page][chip->column];
        EXPLAIN(module, "read, then fetch page %u, column %u", chip->page, chip->column);
    } else {
        write_ram(module, access);
    }
    if (chip->column < LAST_COLUMN && !(access->is_read && chip->modifying)) {
        chip->column++;
    }
}

static bool finish(struct module *module, uint32_t index, struct access *access)
{
    if (is_status_read(access)) {
        access_saw_status(module, index, access, access->byte & 0x80, access->byte & 0x10);
        EXPLAIN(module, "status: %s, display %s", access->byte & 0x80 ? "busy" : "ready",
                access->byte & 0x20 ? "off" : "on");
    } else if (!access_is_accepted(module, index, access)) {
        return true;
    } else if (access->is_data) {
        access_ram(module, access);
    } else if (chip_of(module)->first_byte != 0) {
        take_second_byte(module, access->byte);
    } else if (access->byte < 0x20) {
        set_column(module, access);
    } else if (!run_setter(module, access->byte) && !run_switch(module, access->byte)) {
        run_other(module, access);
    }
    return true;
}

static uint32_t common_of_row(const struct module *module, uint32_t row)
{
    const uint32_t place = (row + COMMONS - options_of(module)->first_common) % COMMONS;
    const uint32_t common = options_of(module)->com0_on_top ? place : COMMONS - 1 - place;
    return chip_of(module)->com_reversed ? COMMONS - 1 - common : common;
}

static void draw_row(const struct module *module, int64_t time_ps, uint32_t row, bool as_scanned,
                     uint8_t *dots)
{
    (void)time_ps;
    const struct module_config *config = &module->config;
    const struct options *options = options_of(module);
    const struct sed1565 *chip = chip_of(module);
    if (!is_showing(module) || chip->all_on) {
        memset(dots, is_showing(module) ? DOT_ON : 0, config->width);
        return;
    }
    const uint32_t start = as_scanned ? chip->scanned_start_line : chip->start_line;
    const uint32_t line = (start + common_of_row(module, row)) % COMMONS;
    for (uint32_t x = 0; x < config->width; x++) {
        const uint32_t segment =
            options->first_segment + (options->segments_reversed ? config->width - 1 - x : x);
        const uint32_t column = chip->adc_reversed ? LAST_COLUMN - segment : segment;
        dots[x] = (chip->ram[line / 8][column] >> line % 8 & 1) != chip->inverse ? DOT_ON : 0;
    }
}

static void begin_scan(struct module *module)
{
    chip_of(module)->scanned_start_line = chip_of(module)->start_line;
}

#define NAMED(member) REGISTER(struct sed1565, member)
static const struct named_register registers[] = {
    NAMED(on),           NAMED(start_line),   NAMED(page),      NAMED(column),
    NAMED(adc_reversed), NAMED(com_reversed), NAMED(inverse),   NAMED(all_on),
    NAMED(bias),         NAMED(ratio),        NAMED(volume),    NAMED(power),
    NAMED(indicator_on), NAMED(indicator),    NAMED(modifying), NAMED(testing),
    NAMED(booster),      {.name = NULL},
};

/* "power_save" is 1 in standby and 2 in sleep. */
static int32_t value(const struct module *module, uint32_t index, const char *name)
{
    (void)index;
    if (strcmp(name, "millivolts") == 0) {
        return millivolts(module);
    }
    return strcmp(name, "power_save") == 0 ? chip_of(module)->saving_power + is_asleep(module) : -1;
}

static int32_t memory(const struct module *module, uint32_t chip, const char *name, uint32_t index)
{
    (void)chip;
    if (strcmp(name, "ram") == 0 && index < PAGES * COLUMNS) {
        return chip_of(module)->ram[index / COLUMNS][index % COLUMNS];
    }
    if (strcmp(name, "icons") == 0 && index < COLUMNS) {
        return chip_of(module)->ram[ICON_PAGE][index];
    }
    return -1;
}

const struct family sed1565_family = {
    .datasheets = datasheets,
    .rules = rules,
    .chip_size = sizeof(struct sed1565),
    .options_size = sizeof(struct options),
    .registers = registers,
    .ram_cells = PAGES * COLUMNS,
    .needs_reset = true,
    .configure = configure,
    .power_up = power_up,
    .reset = reset,
    .corrupt = corrupt,
    .output = output,
    .finish = finish,
    .value = value,
    .memory = memory,
    .scan_lines = COMMONS + 1,
    .line_of_row = common_of_row,
    .draw_row = draw_row,
    .begin_scan = begin_scan,
    .is_scan_stopped = is_scan_stopped,
};
