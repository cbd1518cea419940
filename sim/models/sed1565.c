/* The SED1565 (S1D15605) and the ST7565P. */
#include <string.h>

#include "sim/models/model.h"

enum {
    COMMONS = 64,
    ICON_PAGE = 8,
    LAST_COLUMN = SED1565_COLUMNS - 1,
    ALL_POWER_CIRCUITS = 7,
    COMMAND_VOLUME = 0x81,
    COMMAND_INDICATOR_ON = 0xAD,
    COMMAND_BOOSTER = 0xF8
};

static const char *check(const struct module_config *config)
{
    if (config->chips != 1 || config->height > COMMONS || config->width > SED1565_COLUMNS ||
        config->first_segment > SED1565_COLUMNS - config->width) {
        return "one chip drives at most 132x64 pixels, counting from the first segment";
    }
    return config->first_common < COMMONS ? NULL : "the first common must be from 0 to 63";
}

static void reset_by_command(struct module *module)
{
    struct sed1565 *chip = &module->state.sed1565;
    chip->start_line = 0;
    chip->column = 0;
    chip->page = 0;
    chip->com_reversed = false;
    chip->ratio = module->config.reset_ratio % 8;
    chip->volume = 32;
    chip->modifying = false;
    chip->testing = false;
    chip->indicator_on = false;
    chip->indicator = 0;
}

static void reset(struct module *module)
{
    struct sed1565 *chip = &module->state.sed1565;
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
    struct sed1565 *chip = &module->state.sed1565;
    noise_fill(module, chip->ram, sizeof chip->ram);
    for (size_t column = 0; column < SED1565_COLUMNS; column++) {
        chip->ram[ICON_PAGE][column] &= 1;
    }
}

static void power_up(struct module *module)
{
    struct sed1565 *chip = &module->state.sed1565;
    reset(module);
    if (!module->config.starts_running) {
        scramble_ram(module);
        return;
    }
    chip->on = true;
    chip->power = ALL_POWER_CIRCUITS;
    chip->adc_reversed = module->config.segments_reversed;
    chip->com_reversed = !module->config.com0_on_top;
    chip->start_line = (uint8_t)module->config.first_common;
}

static void corrupt(struct module *module)
{
    struct sed1565 *chip = &module->state.sed1565;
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
    chip->column = noise_byte(module) % SED1565_COLUMNS;
    chip->ratio = noise_byte(module) % 8;
    chip->volume = noise_byte(module) % 64;
    chip->power = noise_byte(module) % 8;
}

static int32_t millivolts(const struct module *module)
{
    const struct sed1565 *chip = &module->state.sed1565;
    const int32_t top_tenths =
        figure_or(module->config.top_gain_tenths, module->sheet->is_st7565p ? 65 : 64);
    const int32_t gain_tenths = chip->ratio == 7 ? top_tenths : 30 + 5 * chip->ratio;
    return (gain_tenths * 210 * (99 + chip->volume) + 81) / 162;
}

static bool is_asleep(const struct module *module)
{
    return module->state.sed1565.saving_power && !module->state.sed1565.indicator_on;
}

static bool is_showing(const struct module *module)
{
    const struct sed1565 *chip = &module->state.sed1565;
    return module->state.was_reset && chip->on && chip->power == ALL_POWER_CIRCUITS &&
           !chip->saving_power;
}

static uint8_t output(const struct module *module, uint32_t index, const struct access *access)
{
    const struct sed1565 *chip = &module->state.sed1565;
    if (access->rs) {
        return chip->read_latch;
    }
    return (uint8_t)(chip_is_busy(module, index, access->lead_ps) << 7 | !chip->adc_reversed << 6 |
                     !chip->on << 5 | chip_is_resetting(module, access->lead_ps) << 4);
}

static void take_second_byte(struct module *module, uint8_t byte)
{
    struct sed1565 *chip = &module->state.sed1565;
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
    struct sed1565 *chip = &module->state.sed1565;
    const bool is_high = access->byte & 0x10;
    if (chip->modifying) {
        judge_report(&module->judge, RULE_FORBIDDEN_COMMAND, access->trail_ps,
                     "column command 0x%02X during read-modify-write; send End (0xEE) first",
                     access->byte);
        EXPLAIN(module, "column, during read-modify-write");
        return;
    }
    chip->column = (uint8_t)(is_high ? access->byte << 4 | (chip->column & 0x0F)
                                     : (chip->column & 0xF0) | access->byte);
    chip->read_latch = noise_byte(module);
    EXPLAIN(module, "column %s nibble: column %u", is_high ? "high" : "low", chip->column);
}

/* The commands whose last bit turns something on or off. False for any other. */
static bool run_switch(struct module *module, uint8_t byte)
{
    struct sed1565 *chip = &module->state.sed1565;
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
    struct sed1565 *chip = &module->state.sed1565;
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
    struct sed1565 *chip = &module->state.sed1565;
    const uint8_t byte = access->byte;
    if (byte == COMMAND_VOLUME || (byte == COMMAND_BOOSTER && module->sheet->is_st7565p)) {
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
        judge_report(&module->judge, RULE_FORBIDDEN_COMMAND, access->trail_ps,
                     "0x%02X is the Test command, which must never be sent", byte);
        EXPLAIN(module, "test");
    } else {
        judge_report(&module->judge, RULE_UNKNOWN_COMMAND, access->trail_ps,
                     "0x%02X is not a command of this controller", byte);
        EXPLAIN(module, "unknown");
    }
}

static bool is_column_on_glass(const struct module *module, uint32_t column)
{
    const uint32_t segment = module->state.sed1565.adc_reversed ? LAST_COLUMN - column : column;
    return segment - module->config.first_segment < module->config.width;
}

static void write_ram(struct module *module, const struct access *access)
{
    struct sed1565 *chip = &module->state.sed1565;
    uint8_t *cell = &chip->ram[chip->page][chip->column];
    if (chip->page == ICON_PAGE) {
        *cell = access->byte & 1;
    } else {
        const bool is_seen =
            is_showing(module) && !chip->all_on && is_column_on_glass(module, chip->column);
        const uint8_t changed = is_seen ? *cell ^ access->byte : 0;
        tears_see_write(module, access->trail_ps,
                        (uint32_t)chip->page * SED1565_COLUMNS + chip->column,
                        page_lines(chip->page, changed, chip->scanned_start_line));
        *cell = access->byte;
    }
    chip->read_latch = noise_byte(module);
    EXPLAIN(module, "write page %u, column %u", chip->page, chip->column);
}

static void access_ram(struct module *module, const struct access *access)
{
    struct sed1565 *chip = &module->state.sed1565;
    if (chip->first_byte != 0) {
        judge_report(&module->judge, RULE_SECOND_BYTE, access->trail_ps,
                     "a data access where command 0x%02X needs its second byte, with A0 low",
                     chip->first_byte);
        chip->first_byte = 0;
    }
    if (chip->page > ICON_PAGE || chip->column > LAST_COLUMN) {
        judge_report(&module->judge, RULE_ADDRESS_RANGE, access->trail_ps,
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
    if (access->is_read && !access->rs) {
        access_saw_status(module, index, access);
        EXPLAIN(module, "status: %s, display %s", access->byte & 0x80 ? "busy" : "ready",
                access->byte & 0x20 ? "off" : "on");
    } else if (!access_is_accepted(module, index, access)) {
        return true;
    } else if (access->rs) {
        access_ram(module, access);
    } else if (module->state.sed1565.first_byte != 0) {
        take_second_byte(module, access->byte);
    } else if (access->byte < 0x20) {
        set_column(module, access);
    } else if (!run_setter(module, access->byte) && !run_switch(module, access->byte)) {
        run_other(module, access);
    }
    return true;
}

static uint32_t line_of_row(const struct module *module, uint32_t row)
{
    const uint32_t place = (row + COMMONS - module->config.first_common) % COMMONS;
    const uint32_t common = module->config.com0_on_top ? place : COMMONS - 1 - place;
    return module->state.sed1565.com_reversed ? COMMONS - 1 - common : common;
}

static void draw_row(const struct module *module, int64_t time_ps, uint32_t row, bool as_scanned,
                     uint8_t *dots)
{
    (void)time_ps;
    const struct module_config *config = &module->config;
    const struct sed1565 *chip = &module->state.sed1565;
    if (!is_showing(module) || chip->all_on) {
        memset(dots, is_showing(module) ? DOT_ON : 0, config->width);
        return;
    }
    const uint32_t start = as_scanned ? chip->scanned_start_line : chip->start_line;
    const uint32_t line = (start + line_of_row(module, row)) % COMMONS;
    for (uint32_t x = 0; x < config->width; x++) {
        const uint32_t segment =
            config->first_segment + (config->segments_reversed ? config->width - 1 - x : x);
        const uint32_t column = chip->adc_reversed ? LAST_COLUMN - segment : segment;
        dots[x] = (chip->ram[line / 8][column] >> line % 8 & 1) != chip->inverse ? DOT_ON : 0;
    }
}

static void begin_scan(struct module *module)
{
    module->state.sed1565.scanned_start_line = module->state.sed1565.start_line;
}

static int32_t value(const struct module *module, uint32_t index, const char *name)
{
    (void)index;
#define NAMED(member)                                                                              \
    {                                                                                              \
#member, offsetof(struct sed1565, member)                                                  \
    }
    static const struct named_register registers[] = {
        NAMED(on),           NAMED(start_line),   NAMED(page),      NAMED(column),
        NAMED(adc_reversed), NAMED(com_reversed), NAMED(inverse),   NAMED(all_on),
        NAMED(bias),         NAMED(ratio),        NAMED(volume),    NAMED(power),
        NAMED(indicator_on), NAMED(indicator),    NAMED(modifying), NAMED(testing),
        NAMED(booster),      {NULL, 0},
    };
    if (strcmp(name, "millivolts") == 0) {
        return millivolts(module);
    }
    if (strcmp(name, "power_save") == 0) {
        return module->state.sed1565.saving_power + is_asleep(module);
    }
    return register_value(registers, &module->state.sed1565, name);
}

static int32_t memory(const struct module *module, uint32_t chip, const char *name, uint32_t index)
{
    (void)chip;
    if (strcmp(name, "ram") == 0 && index < SED1565_PAGES * SED1565_COLUMNS) {
        return module->state.sed1565.ram[index / SED1565_COLUMNS][index % SED1565_COLUMNS];
    }
    if (strcmp(name, "icons") == 0 && index < SED1565_COLUMNS) {
        return module->state.sed1565.ram[ICON_PAGE][index];
    }
    return -1;
}

const struct family sed1565_family = {
    .scan_lines = COMMONS + 1,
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
    .is_asleep = is_asleep,
};
