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
#define SHARED_ROWS .write_pulse_ns = 30, .read_pulse_ns = 70, .write_idle_ns = 30, \
    .read_idle_ns = 30, .data_setup_ns = 30, .data_hold_ns = 10, .access_ns = 70
static const struct parallel_limits pacific_8080 = {
    SHARED_ROWS, .cycle_ns = 186, .output_hold_ns = 5, .release_ns = 60};
static const struct parallel_limits pacific_6800 = {
    SHARED_ROWS, .cycle_ns = 186, .output_hold_ns = 10, .release_ns = 50};
static const struct parallel_limits mi_8080 = {
    SHARED_ROWS, .cycle_ns = 166, .output_hold_ns = 5, .release_ns = 50};
static const struct parallel_limits mi_6800 = {
    SHARED_ROWS, .cycle_ns = 166, .output_hold_ns = 10, .release_ns = 50};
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
    uint8_t reset_ratio;
    int32_t top_gain_tenths;
};

struct chip {
    uint8_t ram[PAGES][COLUMNS];
    uint8_t read_latch;
    /* The reset pin clears all from here. */
    uint8_t on;
    uint8_t adc_reversed;
    uint8_t inverse;
    uint8_t all_on;
    uint8_t bias;
    uint8_t power;
    uint8_t saving_power;
    uint8_t booster;
    uint8_t first_byte; /* of a two-byte command that waits for its second, or 0 */
    /* The reset command clears all from here. */
    uint8_t page;
    uint8_t column;
    uint8_t com_reversed;
    uint8_t ratio;
    uint8_t volume;
    uint8_t indicator_on;
    uint8_t indicator;
    uint8_t modifying;
    uint8_t saved_column;
    uint8_t testing;
};

static const char *configure(struct module *module)
{
    const struct keys *keys = &module->config.keys;
    module->options->reset_ratio = keys_number(keys, "sim.reset_ratio", 0) % 8;
    module->options->top_gain_tenths =
        keys_figure(keys, "sim.top_gain_tenths", module->sheet->variant == ST7565P ? 65 : 64);
    module->reset_recovery_ns = module->reset_pulse_ns;
    module->row_address_writes = 3; /* the page, and both halves of the column */
    glass_set_scan(module, COMMONS + 1, PS_PER_S / module->sheet->scan_hz);
    if (!glass_read_wiring(module, COLUMNS, COMMONS)) {
        return "one chip drives at most 132x64 pixels, counting from the first segment";
    }
    return module->wiring.first_common < COMMONS ? NULL : "the first common must be from 0 to 63";
}

static void reset_by_command(struct module *module)
{
    CLEAR_FROM(module->chip, page);
    module->state.starts[0] = 0;
    module->chip->ratio = module->options->reset_ratio;
    module->chip->volume = 32;
}

static void reset(struct module *module)
{
    CLEAR_FROM(module->chip, on);
    module->chip->bias = 9;
    reset_by_command(module);
}

static void scramble_ram(struct module *module)
{
    struct chip *chip = module->chip;
    noise_fill(module, chip->ram, sizeof chip->ram);
    for (size_t column = 0; column < COLUMNS; column++) {
        chip->ram[ICON_PAGE][column] &= 1;
    }
}

static void power_up(struct module *module)
{
    struct chip *chip = module->chip;
    reset(module);
    if (!module->config.starts_running) {
        scramble_ram(module);
        return;
    }
    chip->on = true;
    chip->power = ALL_POWER_CIRCUITS;
    chip->adc_reversed = module->wiring.segments_reversed;
    chip->com_reversed = !module->wiring.com0_on_top;
    module->state.starts[0] = (uint16_t)module->wiring.first_common;
}

static void corrupt(struct module *module)
{
    struct chip *chip = module->chip;
    const uint8_t flags = noise_byte(module);
    scramble_ram(module);
    chip->on = flags & 1;
    chip->all_on = chip->on & flags >> 1;
    chip->inverse = flags >> 2 & 1;
    chip->adc_reversed = flags >> 3 & 1;
    chip->com_reversed = flags >> 4 & 1;
    chip->bias = flags >> 5 & 1 ? 7 : 9;
    module->state.starts[0] = noise_byte(module) % COMMONS;
    chip->page = noise_byte(module) % ICON_PAGE;
    chip->column = noise_byte(module) % COLUMNS;
    chip->ratio = noise_byte(module) % 8;
    chip->volume = noise_byte(module) % 64;
    chip->power = noise_byte(module) % 8;
}

static int32_t millivolts(const struct module *module)
{
    const struct chip *chip = module->chip;
    const int32_t top_tenths = module->options->top_gain_tenths;
    const int32_t gain_tenths = chip->ratio == 7 ? top_tenths : 30 + 5 * chip->ratio;
    return (gain_tenths * 210 * (99 + chip->volume) + 81) / 162;
}

static bool is_asleep(const struct module *module)
{
    return module->chip->saving_power && !module->chip->indicator_on;
}

static bool is_scan_stopped(const struct module *module)
{
    return is_in_reset(module) || is_asleep(module);
}

static bool is_showing(const struct module *module)
{
    const struct chip *chip = module->chip;
    return module->state.was_reset && chip->on && chip->power == ALL_POWER_CIRCUITS &&
           !chip->saving_power;
}

static uint8_t output(const struct module *module, const struct access *access)
{
    const struct chip *chip = module->chip;
    if (access->is_data) {
        return chip->read_latch;
    }
    return (uint8_t)(chip_is_busy(module, access->chip, access->lead_ps) << 7 |
                     !chip->adc_reversed << 6 | !chip->on << 5 |
                     chip_is_resetting(module, access->lead_ps) << 4);
}

static void take_second_byte(struct module *module, uint8_t byte)
{
    struct chip *chip = module->chip;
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

static void set_column(struct module *module, uint8_t byte)
{
    struct chip *chip = module->chip;
    const bool is_high = byte & 0x10;
    if (chip->modifying) {
        JUDGE_TOLERATED(module, RULE_FORBIDDEN_COMMAND,
                        "column command 0x%02X during read-modify-write; send End (0xEE) first",
                        byte);
    }
    chip->column =
        (uint8_t)(is_high ? byte << 4 | (chip->column & 0x0F) : (chip->column & 0xF0) | byte);
    chip->read_latch = noise_byte(module);
    EXPLAIN(module, "column %s nibble: column %u", is_high ? "high" : "low", chip->column);
}

/* The commands from 0xA0 to 0xAF, whose last bit turns something on or off. */
static void run_switch(struct module *module, uint8_t code, bool is_set)
{
    struct chip *chip = module->chip;
    if (code == 0xA0) {
        chip->adc_reversed = is_set;
        EXPLAIN(module, "ADC %s", is_set ? "reversed" : "normal");
    } else if (code == 0xA2) {
        chip->bias = is_set ? 7 : 9;
        EXPLAIN(module, "bias 1/%u", chip->bias);
    } else if (code == 0xA4) {
        chip->all_on = is_set;
        chip->saving_power = is_set && (chip->saving_power || !chip->on);
        EXPLAIN(module, "all points %s%s", is_set ? "on" : "normal",
                chip->saving_power ? " (power save)" : "");
    } else if (code == 0xA6) {
        chip->inverse = is_set;
        EXPLAIN(module, "display %s", is_set ? "inverse" : "normal");
    } else if (code == 0xAC) {
        chip->indicator_on = is_set;
        chip->indicator = 0;
        chip->first_byte = is_set ? COMMAND_INDICATOR_ON : 0;
        EXPLAIN(module, "indicator %s", is_set ? "on" : "off");
    } else {
        chip->on = is_set;
        chip->saving_power = chip->saving_power || (chip->all_on && !is_set);
        EXPLAIN(module, "display %s%s", is_set ? "on" : "off",
                chip->saving_power ? " (power save)" : "");
    }
}

/* In the order of their codes. */
static void run_command(struct module *module, uint8_t byte)
{
    struct chip *chip = module->chip;
    if (byte < 0x20) {
        set_column(module, byte);
    } else if ((byte & 0xF8) == 0x20) {
        chip->ratio = byte & 7;
        EXPLAIN(module, "regulator ratio %u", chip->ratio);
    } else if ((byte & 0xF8) == 0x28) {
        chip->power = byte & 7;
        EXPLAIN(module, "power: booster %d, regulator %d, follower %d", byte >> 2 & 1,
                byte >> 1 & 1, byte & 1);
    } else if ((byte & 0xC0) == 0x40) {
        module->state.starts[0] = byte & 0x3F;
        EXPLAIN(module, "start line %u", module->state.starts[0]);
    } else if (byte == COMMAND_VOLUME ||
               (byte == COMMAND_BOOSTER && module->sheet->variant == ST7565P)) {
        chip->first_byte = byte;
        EXPLAIN(module, "%s follows", byte == COMMAND_VOLUME ? "volume" : "booster setting");
    } else if ((byte & 0xF8) == 0xA0 || (byte & 0xFC) == 0xAC) {
        run_switch(module, byte & 0xFE, byte & 1);
    } else if ((byte & 0xF0) == 0xB0) {
        chip->page = byte & 0x0F;
        chip->read_latch = noise_byte(module);
        EXPLAIN(module, "page %u", chip->page);
    } else if ((byte & 0xF0) == 0xC0) {
        chip->com_reversed = byte >> 3 & 1;
        EXPLAIN(module, "COM %s", chip->com_reversed ? "reversed" : "normal");
    } else if (byte == 0xE0) {
        chip->modifying = true;
        chip->saved_column = chip->column;
        EXPLAIN(module, "read-modify-write");
    } else if (byte == 0xE2) {
        reset_by_command(module);
        EXPLAIN(module, "reset");
    } else if (byte == 0xE3) {
        chip->testing = false;
        EXPLAIN(module, "no operation");
    } else if (byte == 0xEE) {
        chip->column = chip->modifying ? chip->saved_column : chip->column;
        chip->modifying = false;
        EXPLAIN(module, "end of read-modify-write");
    } else if (byte >= 0xF0) {
        chip->testing = true;
        JUDGE_BROKEN(module, RULE_FORBIDDEN_COMMAND,
                     "0x%02X is the Test command, which must never be sent", byte);
        EXPLAIN(module, "test");
    } else {
        JUDGE_BROKEN(module, RULE_UNKNOWN_COMMAND, "0x%02X is not a command of this controller",
                     byte);
        EXPLAIN(module, "unknown");
    }
}

static void access_ram(struct module *module, const struct access *access)
{
    struct chip *chip = module->chip;
    if (chip->first_byte != 0) {
        JUDGE_BROKEN(module, RULE_SECOND_BYTE,
                     "a data access where command 0x%02X needs its second byte, with A0 low",
                     chip->first_byte);
        chip->first_byte = 0;
    }
    if (chip->page > ICON_PAGE || chip->column > LAST_COLUMN) {
        JUDGE_BROKEN(module, RULE_ADDRESS_RANGE,
                     "an access to page %u, column %u; the last are page 8 and column 131",
                     chip->page, chip->column);
        EXPLAIN(module, "lost: outside the RAM");
        return;
    }
    const uint32_t segment = flipped(chip->adc_reversed, COLUMNS, chip->column);
    const bool is_seen = is_showing(module) && !chip->all_on &&
                         segment - module->wiring.first_segment < module->config.width;
    uint8_t *cell = &chip->ram[chip->page][chip->column];
    chip->read_latch = access_page_ram(module, access, cell, chip->page, chip->column, is_seen);
    *cell &= chip->page == ICON_PAGE ? 1 : 0xFF;
    if (chip->column < LAST_COLUMN && !(access->is_read && chip->modifying)) {
        chip->column++;
    }
}

static bool finish(struct module *module, struct access *access)
{
    if (is_status_read(access)) {
        access_saw_status(module, access, access->byte & 0x80, access->byte & 0x10);
        EXPLAIN(module, "status: %s, display %s", access->byte & 0x80 ? "busy" : "ready",
                access->byte & 0x20 ? "off" : "on");
    } else if (!access_is_accepted(module, access)) {
        return true;
    } else if (access->is_data) {
        access_ram(module, access);
    } else if (module->chip->first_byte != 0) {
        take_second_byte(module, access->byte);
    } else {
        run_command(module, access->byte);
    }
    return true;
}

static uint32_t common_of_row(const struct module *module, uint32_t row)
{
    const uint32_t place = (row + COMMONS - module->wiring.first_common) % COMMONS;
    return flipped(module->wiring.com0_on_top == module->chip->com_reversed, COMMONS, place);
}

static void draw_row(const struct module *module, struct view view, uint32_t row,
                     uint8_t *restrict dots)
{
    const struct chip *chip = module->chip;
    const uint32_t width = module->config.width;
    if (!is_showing(module) || chip->all_on) {
        memset(dots, is_showing(module) ? DOT_ON : 0, width);
        return;
    }
    const uint32_t line = (view.starts[0] + common_of_row(module, row)) % COMMONS;
    for (uint32_t x = 0; x < width; x++) {
        const uint32_t column = flipped(chip->adc_reversed, COLUMNS, segment_of_dot(module, x));
        dots[x] = (chip->ram[line / 8][column] >> line % 8 & 1) != chip->inverse ? DOT_ON : 0;
    }
}

static int32_t probe(const struct module *module, uint32_t index, const char *name, uint32_t place)
{
    const struct chip *chip = &module->chip[index];
    const int32_t power_save = chip->saving_power + is_asleep(module); /* 1 standby, 2 sleep */
    const int32_t ram = byte_at(chip->ram, sizeof chip->ram, place);
    const int32_t icon = byte_at(chip->ram[ICON_PAGE], COLUMNS, place);
    const struct named_value values[] = {
        {"on", chip->on},
        {"page", chip->page},
        {"column", chip->column},
        {"adc_reversed", chip->adc_reversed},
        {"com_reversed", chip->com_reversed},
        {"inverse", chip->inverse},
        {"all_on", chip->all_on},
        {"bias", chip->bias},
        {"ratio", chip->ratio},
        {"volume", chip->volume},
        {"power", chip->power},
        {"indicator_on", chip->indicator_on},
        {"indicator", chip->indicator},
        {"modifying", chip->modifying},
        {"testing", chip->testing},
        {"booster", chip->booster},
        {"start_line", module->state.starts[index]},
        {"millivolts", millivolts(module)},
        {"power_save", power_save},
        {"ram", ram},
        {"icons", icon},
        {NULL, 0},
    };
    return value_named(values, name);
}

const struct family sed1565_family = {
    .datasheets = datasheets,
    .rules = rules,
    .chip_size = sizeof(struct chip),
    .options_size = sizeof(struct options),
    .needs_reset = true,
    .configure = configure,
    .power_up = power_up,
    .reset = reset,
    .corrupt = corrupt,
    .output = output,
    .finish = finish,
    .probe = probe,
    .line_of_row = common_of_row,
    .draw_row = draw_row,
    .is_scan_stopped = is_scan_stopped,
};
