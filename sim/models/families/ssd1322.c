/* The SSD1322, an OLED controller with 16 greys. */
#include <string.h>

#include "sim/models/model.h"

enum {
    SEGMENTS = 480,
    COMMONS = 128,
    PIXELS_PER_COLUMN = 4,
    COLUMNS = SEGMENTS / PIXELS_PER_COLUMN,
    TOP_LEVEL = 15,
    LONGEST_PULSE = 180,

    MAP_VERTICAL = 0x01,
    MAP_COLUMNS = 0x02,
    MAP_NIBBLES = 0x04,
    MAP_COMMONS = 0x10,
    MAP_SPLIT = 0x20,

    COMMAND_WRITE = 0x5C,
    COMMAND_READ = 0x5D,
    COMMAND_ALL_DARK = 0xA4,
    COMMAND_ALL_LIT = 0xA5,
    COMMAND_NORMAL = 0xA6,
    COMMAND_INVERSE = 0xA7,
    COMMAND_LOCK = 0xFD
};

#define POWER_UP_PS (300 * PS_PER_MS)
#define FIRST_RESET_PS (100 * PS_PER_US)

enum {
    RULE_POWER_UP = FIRST_OWN_RULE,
    RULE_UNKNOWN_COMMAND,
    RULE_ARGUMENT_COUNT,
    RULE_ARGUMENT_RANGE,
    RULE_HALF_COLUMN
};
static const char *const rules[] = {"power-up time",  "unknown command", "argument count",
                                    "argument range", "half a column",   NULL};

/* clang-format off */
#define SHARED_ROWS .cycle_ns = 300, .address_setup_ns = 10, .write_pulse_ns = 60, \
    .write_idle_ns = 60, .read_idle_ns = 60, .data_setup_ns = 40, .data_hold_ns = 7, \
    .access_ns = 140, .output_hold_ns = 20, .release_ns = 70
static const struct parallel_limits bus_8080 = {
    SHARED_ROWS, .read_pulse_ns = 150, .select_hold_ns = 20, .select_hold_is_for_writes = true};
static const struct parallel_limits bus_6800 = {SHARED_ROWS, .read_pulse_ns = 120};
static const struct serial_limits serial = {
    .cycle_ns = 100, .clock_high_ns = 20, .clock_low_ns = 20, .address_setup_ns = 15,
    .address_hold_ns = 15, .data_setup_ns = 15, .data_hold_ns = 15, .select_setup_ns = 20,
    .select_hold_ns = 10};

static const struct datasheet datasheets[] = {
    {.name = "ssd1322", .bus_8080 = &bus_8080, .bus_6800 = &bus_6800, .serial = &serial,
     .reset_pulse_ns = 3000},
    {.name = NULL}};
/* clang-format on */

struct options {
    bool is_split; /* odd and even rows are wired to opposite sides of the chip */
};

struct chip {
    uint8_t ram[COMMONS][SEGMENTS]; /* a level for each segment */
    uint8_t is_powering_up;         /* time 0 is the power-up, and no access has come */
    uint8_t on;
    uint8_t mode; /* the code that set it */
    uint8_t map;
    uint8_t dual_com;
    uint8_t offset;
    uint8_t rows;
    uint8_t first_lit_row;
    uint8_t last_lit_row;
    uint8_t contrast;
    uint8_t clock;
    uint8_t phases;
    uint8_t locked;
    uint8_t pulses[TOP_LEVEL + 1];
    uint8_t next_pulses[TOP_LEVEL + 1]; /* until command 0x00 applies them */
    uint8_t column;
    uint8_t row;
    uint8_t first_column;
    uint8_t last_column;
    uint8_t first_row;
    uint8_t last_row;
    uint8_t is_mid_column;
    uint8_t first_byte;
    uint8_t read_latch;
    uint8_t code;
    uint8_t ignores_data; /* until the next command */
    uint8_t argument_count;
    uint8_t arguments_due;
};

/* ---- The glass ---- */

/* The datasheet gives the oscillator only at its reset value; each step is taken as 5%. */
static void set_scan(struct module *module)
{
    const struct chip *chip = module->chip;
    const int64_t oscillator_hz = INT64_C(19400) * (75 + 5 * (chip->clock >> 4));
    const int64_t row_clocks =
        2 * (chip->phases & 15) + 1 + (chip->phases >> 4) + 10 + chip->pulses[TOP_LEVEL];
    const int64_t row_ps = row_clocks * PS_PER_S / oscillator_hz << (chip->clock & 15);
    glass_set_scan(module, chip->rows, row_ps * chip->rows);
}

/* The row of a scan that drives a row of the glass. One past the multiplex ratio is dark. */
static uint32_t scan_row(const struct module *module, uint32_t y)
{
    const struct chip *chip = module->chip;
    const uint32_t place = flipped(!module->wiring.com0_on_top, module->config.height, y);
    const uint32_t pad = module->options->is_split ? place % 2 * 64 + place / 2 : place;
    const uint32_t common = chip->dual_com          ? pad % 64
                            : chip->map & MAP_SPLIT ? pad % 64 * 2 + pad / 64
                                                    : pad;
    return (flipped(chip->map & MAP_COMMONS, chip->rows, common) + chip->offset) % COMMONS;
}

static uint32_t line_of_glass_row(const struct module *module, uint32_t y)
{
    return scan_row(module, y) % module->chip->rows;
}

static bool is_scan_stopped(const struct module *module)
{
    return !module->chip->on;
}

static bool is_row_lit(const struct module *module, uint32_t row)
{
    const struct chip *chip = module->chip;
    return module->state.was_reset && chip->on && chip->mode != COMMAND_ALL_DARK &&
           row < chip->rows && row >= chip->first_lit_row && row <= chip->last_lit_row;
}

static void draw_row(const struct module *module, struct view view, uint32_t y,
                     uint8_t *restrict dots)
{
    const struct chip *chip = module->chip;
    const uint32_t width = module->config.width;
    const uint32_t row = scan_row(module, y);
    if (!is_row_lit(module, row) || chip->mode == COMMAND_ALL_LIT) {
        memset(dots, is_row_lit(module, row) ? DOT_ON : 0, width);
        return;
    }
    const uint8_t *levels = chip->ram[(row + view.starts[0]) % COMMONS];
    const uint8_t inversion = chip->mode == COMMAND_INVERSE ? TOP_LEVEL : 0;
    for (uint32_t x = 0; x < width; x++) {
        dots[x] = (uint8_t)((levels[segment_of_dot(module, x)] ^ inversion) * (DOT_ON / TOP_LEVEL));
    }
}

/* ---- Power and reset ---- */

static const char *configure(struct module *module)
{
    const char *commons = keys_text(&module->config.keys, "glass.commons", "");
    module->options->is_split = strcmp(commons, "alternating") == 0;
    if (!glass_read_wiring(module, SEGMENTS, COMMONS)) {
        return "one chip drives at most 480x128 pixels, counting from the first segment";
    }
    return NULL;
}

static void load_linear_table(struct chip *chip)
{
    for (uint32_t level = 1; level <= TOP_LEVEL; level++) {
        chip->pulses[level] = chip->next_pulses[level] = (uint8_t)(8 * (level - 1));
    }
}

static void reset(struct module *module)
{
    struct chip *chip = module->chip;
    CLEAR_FROM(chip, on);
    module->state.starts[0] = module->state.scan.starts[0] = 0;
    chip->mode = COMMAND_NORMAL;
    chip->rows = COMMONS;
    chip->last_row = chip->last_lit_row = COMMONS - 1;
    chip->last_column = COLUMNS - 1;
    chip->contrast = 0x7F;
    chip->clock = 0x50;
    chip->phases = 0x74;
    load_linear_table(chip);
    set_scan(module);
}

static void scramble_ram(struct module *module)
{
    for (size_t index = 0; index < sizeof module->chip->ram; index++) {
        module->chip->ram[index / SEGMENTS][index % SEGMENTS] = noise_byte(module) >> 4;
    }
}

static void power_up(struct module *module)
{
    struct chip *chip = module->chip;
    const uint32_t width = module->config.width;
    reset(module);
    chip->is_powering_up = module->state.reset_fell_ps != UNSEEN;
    if (!module->config.starts_running) {
        scramble_ram(module);
        return;
    }
    const uint32_t left =
        flipped(module->wiring.segments_reversed, SEGMENTS, segment_of_dot(module, 0));
    chip->on = true;
    chip->map = (uint8_t)(MAP_NIBBLES | (module->wiring.segments_reversed ? MAP_COLUMNS : 0) |
                          (module->wiring.com0_on_top ? 0 : MAP_COMMONS) |
                          (module->options->is_split ? MAP_SPLIT : 0));
    chip->rows = (uint8_t)module->config.height;
    chip->last_row = (uint8_t)(chip->rows - 1);
    chip->column = chip->first_column = (uint8_t)(left / PIXELS_PER_COLUMN);
    chip->last_column = (uint8_t)((left + width - 1) / PIXELS_PER_COLUMN);
    chip->ignores_data = true;
    set_scan(module);
}

static void corrupt(struct module *module)
{
    struct chip *chip = module->chip;
    scramble_ram(module);
    chip->on = noise_byte(module) & 1;
    chip->mode = (uint8_t)(COMMAND_ALL_DARK + noise_byte(module) % 4);
    chip->map = noise_byte(module) & (MAP_VERTICAL | MAP_COLUMNS | MAP_NIBBLES | MAP_COMMONS);
    module->state.starts[0] = noise_byte(module) % COMMONS;
    chip->offset = noise_byte(module) % COMMONS;
    chip->contrast = noise_byte(module);
    chip->column = noise_byte(module) % COLUMNS;
    chip->row = noise_byte(module) % COMMONS;
}

/* ---- Commands ---- */

/* clang-format off */
static const struct {
    const char *name;
    uint8_t arguments;
} commands[256] = {
    [0x00] = {"apply the grey table", 0}, [0x15] = {"column window", 2},
    [0x5C] = {"write RAM", 0},            [0x5D] = {"read RAM", 0},
    [0x75] = {"row window", 2},           [0xA0] = {"mapping", 2},
    [0xA1] = {"start line", 1},           [0xA2] = {"display offset", 1},
    [0xA4] = {"all points dark", 0},      [0xA5] = {"all points lit", 0},
    [0xA6] = {"display normal", 0},       [0xA7] = {"display inverse", 0},
    [0xA8] = {"partial display", 2},      [0xA9] = {"whole display", 0},
    [0xAB] = {"core supply", 1},          [0xAE] = {"display off", 0},
    [0xAF] = {"display on", 0},           [0xB1] = {"phase lengths", 1},
    [0xB3] = {"clock", 1},                [0xB4] = {"enhancement A", 2},
    [0xB5] = {"GPIO", 1},                 [0xB6] = {"second precharge", 1},
    [0xB8] = {"grey table", TOP_LEVEL},   [0xB9] = {"linear grey table", 0},
    [0xBB] = {"precharge voltage", 1},    [0xBE] = {"COM deselect level", 1},
    [0xC1] = {"contrast", 1},             [0xC7] = {"master current", 1},
    [0xCA] = {"multiplex ratio", 1},      [0xD1] = {"enhancement B", 2},
    [0xFD] = {"command lock", 1},
};
/* clang-format on */

static void judge_unfinished(struct module *module)
{
    const struct chip *chip = module->chip;
    if (chip->arguments_due > 0) {
        JUDGE_BROKEN(module, RULE_ARGUMENT_COUNT,
                     "command 0x%02X got %u of its %u arguments, which go with D/C high",
                     chip->code, chip->argument_count, commands[chip->code].arguments);
    } else if (chip->is_mid_column && chip->code == COMMAND_WRITE) {
        JUDGE_BROKEN(module, RULE_HALF_COLUMN,
                     "the pixels end after the first of a column's two bytes, which is lost");
    }
}

static void run_command(struct module *module, uint8_t code)
{
    struct chip *chip = module->chip;
    judge_unfinished(module);
    chip->code = code;
    chip->argument_count = 0;
    chip->is_mid_column = false;
    chip->ignores_data = commands[code].name == NULL || (chip->locked && code != COMMAND_LOCK);
    chip->arguments_due = chip->ignores_data ? 0 : commands[code].arguments;
    chip->read_latch = noise_byte(module);
    if (commands[code].name == NULL) {
        JUDGE_BROKEN(module, RULE_UNKNOWN_COMMAND, "0x%02X is not a command of this controller",
                     code);
    }
    if (chip->ignores_data) {
        EXPLAIN(module, "%s", chip->locked ? "ignored: the chip is locked" : "unknown");
        return;
    }
    EXPLAIN(module, "%s", commands[code].name);
    if (code >= COMMAND_ALL_DARK && code <= COMMAND_INVERSE) {
        chip->mode = code;
    } else if (code == 0xAE || code == 0xAF) {
        chip->on = code & 1;
    } else if (code == 0xA9) {
        chip->first_lit_row = 0;
        chip->last_lit_row = COMMONS - 1;
    } else if (code == 0xB9) {
        load_linear_table(chip);
        set_scan(module);
    } else if (code == 0x00) {
        memcpy(chip->pulses, chip->next_pulses, sizeof chip->pulses);
        set_scan(module);
    }
}

/* These return false for a value that the chip cannot follow. */
static bool set_bound(struct chip *chip, uint8_t value)
{
    const bool is_first = chip->argument_count == 1;
    if (chip->code == 0x15) {
        const uint8_t column = value < COLUMNS ? value : COLUMNS - 1;
        *(is_first ? &chip->first_column : &chip->last_column) = column;
        chip->column = chip->first_column;
        return value < COLUMNS && value >= chip->first_column;
    }
    if (chip->code == 0x75) {
        *(is_first ? &chip->first_row : &chip->last_row) = value;
        chip->row = chip->first_row;
        return value >= chip->first_row;
    }
    *(is_first ? &chip->first_lit_row : &chip->last_lit_row) = value;
    return value >= chip->first_lit_row;
}

static bool set_register(struct module *module, uint8_t value)
{
    struct chip *chip = module->chip;
    const uint32_t number = chip->argument_count;
    switch (chip->code) {
    case 0x15:
    case 0x75:
    case 0xA8:
        return set_bound(chip, value % COMMONS);
    case 0xA0:
        chip->map = number == 1 ? value : chip->map;
        chip->dual_com = number == 2 ? value >> 4 & 1 : chip->dual_com;
        return number == 1 || !chip->dual_com || !(chip->map & MAP_SPLIT);
    case 0xA1:
        module->state.starts[0] = value % COMMONS;
        return true;
    case 0xA2:
        chip->offset = value % COMMONS;
        return true;
    case 0xB1:
        chip->phases = value;
        if ((value & 15) < 2 || value >> 4 < 3) {
            JUDGE_TOLERATED(module, RULE_ARGUMENT_RANGE,
                            "the phase lengths 0x%02X are below the least, 0x32", value);
        }
        set_scan(module);
        return true;
    case 0xB3:
        chip->clock = (value & 15) <= 10 ? value : chip->clock;
        set_scan(module);
        return chip->clock == value;
    case 0xB8:
        chip->next_pulses[number] = value;
        return value <= LONGEST_PULSE && (number == 1 || value > chip->next_pulses[number - 1]);
    case 0xC1:
        chip->contrast = value;
        return true;
    case 0xCA:
        chip->rows = (uint8_t)(value % COMMONS + 1);
        set_scan(module);
        return chip->rows >= 16;
    case COMMAND_LOCK:
        chip->locked = value >> 2 & 1;
        return (value | 4) == 0x16;
    default:
        return true;
    }
}

static void take_argument(struct module *module, const struct access *access)
{
    struct chip *chip = module->chip;
    chip->arguments_due--;
    chip->argument_count++;
    EXPLAIN(module, "%s, argument %u", commands[chip->code].name, chip->argument_count);
    if (!set_register(module, access->byte)) {
        JUDGE_BROKEN(module, RULE_ARGUMENT_RANGE,
                     "0x%02X cannot be argument %u of command 0x%02X (%s)", access->byte,
                     chip->argument_count, chip->code, commands[chip->code].name);
    }
}

/* ---- RAM ---- */

/* Where the nibbles of the present column go, counted in the order in which they travel. */
static uint32_t segment_of_nibble(const struct chip *chip, uint32_t nibble)
{
    const uint32_t place = chip->column * (uint32_t)PIXELS_PER_COLUMN +
                           flipped(!(chip->map & MAP_NIBBLES), PIXELS_PER_COLUMN, nibble);
    return flipped(chip->map & MAP_COLUMNS, SEGMENTS, place);
}

/* True if it has wrapped. */
static bool step_within(uint8_t *pointer, uint8_t first, uint8_t last)
{
    const bool wraps = *pointer >= last;
    *pointer = (uint8_t)(wraps ? first : *pointer + 1);
    return wraps;
}

static void step_address(struct chip *chip)
{
    if (chip->map & MAP_VERTICAL) {
        if (step_within(&chip->row, chip->first_row, chip->last_row)) {
            step_within(&chip->column, chip->first_column, chip->last_column);
        }
    } else if (step_within(&chip->column, chip->first_column, chip->last_column)) {
        step_within(&chip->row, chip->first_row, chip->last_row);
    }
}

static void store_column(struct module *module, const struct access *access)
{
    struct chip *chip = module->chip;
    const uint32_t nibbles = (uint32_t)chip->first_byte << 8 | access->byte;
    const uint32_t row = (uint32_t)(chip->row + COMMONS - module->state.scan.starts[0]) % COMMONS;
    bool changes_glass = false;
    for (uint32_t nibble = 0; nibble < PIXELS_PER_COLUMN; nibble++) {
        const uint32_t segment = segment_of_nibble(chip, nibble);
        const uint8_t level = nibbles >> (12 - 4 * nibble) & TOP_LEVEL;
        changes_glass |= chip->ram[chip->row][segment] != level &&
                         segment - module->wiring.first_segment < module->config.width;
        chip->ram[chip->row][segment] = level;
    }
    changes_glass &= is_row_lit(module, row) && chip->mode != COMMAND_ALL_LIT;
    tears_see_write(module, &chip->ram[chip->row][chip->column * PIXELS_PER_COLUMN],
                    (struct line_range){row, changes_glass});
}

static void access_ram(struct module *module, const struct access *access)
{
    struct chip *chip = module->chip;
    EXPLAIN(module, "%s row %u, column %u", access->is_read ? "read, then fetch" : "write",
            chip->row, chip->column);
    if (access->is_read) {
        const uint8_t *levels = chip->ram[chip->row];
        chip->read_latch =
            (uint8_t)(levels[segment_of_nibble(chip, 2U * chip->is_mid_column)] << 4 |
                      levels[segment_of_nibble(chip, 2U * chip->is_mid_column + 1)]);
    } else if (chip->is_mid_column) {
        store_column(module, access);
    }
    chip->first_byte = access->byte;
    chip->is_mid_column = !chip->is_mid_column;
    if (!chip->is_mid_column) {
        step_address(chip);
    }
}

/* No status bit is defined. */
static uint8_t output(const struct module *module, const struct access *access)
{
    return access->is_data ? module->chip->read_latch : 0;
}

static void judge_power_up(struct module *module, const struct access *access)
{
    const struct module_state *state = &module->state;
    module->chip->is_powering_up = false;
    judge_time(module, RULE_POWER_UP, 0, access->lead_ps, POWER_UP_PS, POWER_UP_PS);
    /* A pulse that is too short even for the timing table has been reported. */
    if (state->was_reset && state->recovery.from_ps != UNSEEN) {
        judge_time(module, RULE_RESET_PULSE, state->reset_fell_ps, state->recovery.from_ps,
                   FIRST_RESET_PS, FIRST_RESET_PS);
    }
}

static bool finish(struct module *module, struct access *access)
{
    struct chip *chip = module->chip;
    if (is_status_read(access)) {
        EXPLAIN(module, "status, which means nothing");
        return true;
    }
    if (!access_is_accepted(module, access)) {
        return true;
    }
    if (chip->is_powering_up) {
        judge_power_up(module, access);
    }
    if (!access->is_data) {
        run_command(module, access->byte);
    } else if (chip->ignores_data) {
        EXPLAIN(module, "ignored");
    } else if (chip->code == (access->is_read ? COMMAND_READ : COMMAND_WRITE)) {
        access_ram(module, access);
    } else if (chip->arguments_due > 0 && !access->is_read) {
        take_argument(module, access);
    } else {
        JUDGE_BROKEN(module, RULE_ARGUMENT_COUNT,
                     "a data %s that no command expects; pixels need command 0x%02X first",
                     access->is_read ? "read" : "write",
                     access->is_read ? COMMAND_READ : COMMAND_WRITE);
        chip->ignores_data = true;
        EXPLAIN(module, "ignored");
    }
    return true;
}

/* "pulses" is the grey table in force. */
static int32_t probe(const struct module *module, uint32_t index, const char *name, uint32_t place)
{
    const struct chip *chip = &module->chip[index];
    const struct named_value values[] = {
        {"on", chip->on},
        {"contrast", chip->contrast},
        {"pulses", byte_at(chip->pulses, sizeof chip->pulses, place)},
        {NULL, 0},
    };
    return value_named(values, name);
}

const struct family ssd1322_family = {
    .datasheets = datasheets,
    .rules = rules,
    .chip_size = sizeof(struct chip),
    .options_size = sizeof(struct options),
    .needs_reset = true,
    .serial_wires = {.clock = WIRE_D0, .data = WIRE_D1, .select = WIRE_CS0},
    .configure = configure,
    .power_up = power_up,
    .reset = reset,
    .corrupt = corrupt,
    .output = output,
    .finish = finish,
    .probe = probe,
    .line_of_row = line_of_glass_row,
    .draw_row = draw_row,
    .is_scan_stopped = is_scan_stopped,
};
