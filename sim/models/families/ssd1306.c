/* The 128x64 OLED controllers SSD1306, SSD1309 and SH1106. */
#include <string.h>

#include "sim/models/model.h"

enum {
    SSD1306 = 1,
    SSD1309 = 2,
    SH1106 = 4,
    SOLOMON = SSD1306 | SSD1309,
    ALL_CHIPS = SOLOMON | SH1106
};

enum {
    MOST_COLUMNS = 132,
    PAGES = 8,
    COMMONS = 64,
    MOST_ARGUMENTS = 7,
    PINS_ALTERNATE = 0x10,
    PINS_SWAPPED = 0x20,
    COMMAND_LOCK = 0xFD
};

enum address_mode {
    HORIZONTAL,
    VERTICAL,
    PAGE_BY_PAGE
};

#define SUPPLY_SETTLES_PS (100 * PS_PER_MS)

enum {
    RULE_UNKNOWN_COMMAND = FIRST_OWN_RULE,
    RULE_ARGUMENT_COUNT,
    RULE_ARGUMENT_RANGE,
    RULE_ADDRESS_MODE,
    RULE_ADDRESS_RANGE,
    RULE_POWER_ORDER,
    RULE_SCROLLING
};
static const char *const rules[] = {
    "unknown command", "argument count", "argument range", "address mode",
    "address range",   "power order",    "scrolling",      NULL};

/* clang-format off */
#define SHARED_ROWS .cycle_ns = 300, .read_pulse_ns = 120, .data_setup_ns = 40, .access_ns = 140, \
    .release_ns = 70
#define SOLOMON_ROWS SHARED_ROWS, .write_pulse_ns = 60, .write_idle_ns = 60, .read_idle_ns = 60, \
    .output_hold_ns = 20
static const struct parallel_limits ssd1306_8080 = {
    SOLOMON_ROWS, .address_setup_ns = 10, .data_hold_ns = 7,
    .select_hold_ns = 20, .select_hold_is_for_writes = true};
static const struct parallel_limits ssd1306_6800 = {
    SOLOMON_ROWS, .address_setup_ns = 5, .data_hold_ns = 7};
static const struct parallel_limits ssd1309_8080 = {
    SOLOMON_ROWS, .address_setup_ns = 20, .data_hold_ns = 15, .data_window_ns = 70,
    .select_hold_ns = 20, .select_hold_is_for_writes = true};
static const struct parallel_limits ssd1309_6800 = {
    SOLOMON_ROWS, .address_setup_ns = 20, .data_hold_ns = 20, .data_window_ns = 80};
static const struct parallel_limits sh1106 = {
    SHARED_ROWS, .write_pulse_ns = 100, .write_idle_ns = 100, .read_idle_ns = 100,
    .data_hold_ns = 15, .output_hold_ns = 10};

static const struct serial_limits ssd1306_serial = {
    .cycle_ns = 100, .clock_high_ns = 20, .clock_low_ns = 20, .address_setup_ns = 15,
    .address_hold_ns = 15, .data_setup_ns = 15, .data_hold_ns = 15, .select_setup_ns = 20,
    .select_hold_ns = 10};
static const struct serial_limits ssd1309_serial = {
    .cycle_ns = 100, .clock_high_ns = 50, .clock_low_ns = 50, .address_setup_ns = 15,
    .address_hold_ns = 15, .data_setup_ns = 15, .data_hold_ns = 15, .data_window_ns = 55,
    .select_setup_ns = 20, .select_hold_ns = 50};
static const struct serial_limits sh1106_serial = {
    .cycle_ns = 250, .clock_high_ns = 100, .clock_low_ns = 100, .address_setup_ns = 150,
    .address_hold_ns = 150, .data_setup_ns = 100, .data_hold_ns = 100, .select_setup_ns = 120,
    .select_hold_ns = 60};

static const struct datasheet datasheets[] = {
    {.name = "ssd1306", .bus_8080 = &ssd1306_8080, .bus_6800 = &ssd1306_6800,
     .serial = &ssd1306_serial, .reset_pulse_ns = 3000, .variant = SSD1306},
    {.name = "ssd1309", .bus_8080 = &ssd1309_8080, .bus_6800 = &ssd1309_6800,
     .serial = &ssd1309_serial, .reset_pulse_ns = 3000, .variant = SSD1309},
    {.name = "sh1106", .bus_8080 = &sh1106, .bus_6800 = &sh1106, .serial = &sh1106_serial,
     .reset_pulse_ns = 10000, .reset_recovery_ns = 2000, .variant = SH1106},
    {.name = NULL}};
/* clang-format on */

struct options {
    uint32_t columns; /* of the RAM */
    uint8_t com_pins; /* the argument of 0xDA that suits the glass */
    bool needs_pump;
};

/* A scroll follows from the time, and reaches the RAM only when the host next comes. */
struct scroll {
    int64_t from_ps;
    int64_t step_ps;
    uint8_t scans_per_step; /* less 1 */
    int8_t columns_per_step;
    uint8_t rows_per_step;
    uint8_t first_page;
    uint8_t last_page;
    uint8_t first_column;
    uint8_t last_column;
    uint8_t rows_moved;
};

struct chip {
    uint8_t ram[PAGES][MOST_COLUMNS];
    uint8_t on;
    uint8_t inverse;
    uint8_t all_on;
    uint8_t contrast;
    uint8_t pump;
    uint8_t offset;
    uint8_t rows;
    uint8_t com_pins;
    uint8_t com_reversed;
    uint8_t adc_reversed;
    uint8_t zoom;
    uint8_t clock;
    uint8_t phases;
    uint8_t locked;
    uint8_t mode;
    uint8_t is_mode_guessed; /* a waveform began in mid-run, and has not shown the mode yet */
    uint8_t page;
    uint8_t column;
    uint8_t first_page;
    uint8_t last_page;
    uint8_t first_column;
    uint8_t last_column;
    uint8_t began_mid_page;
    uint8_t has_passed_page_end;
    uint8_t modifying;
    uint8_t saved_column;
    uint8_t read_latch;
    uint8_t scrolling;
    uint8_t fixed_rows;
    uint8_t scrolling_rows;
    struct scroll scroll;
    int64_t supply_set_ps; /* SH1106 */
    uint8_t code;
    uint8_t arguments_due;
    uint8_t argument_count;
    uint8_t arguments[MOST_ARGUMENTS];
};

static bool is_chip(const struct module *module, uint32_t chips)
{
    return (module->sheet->variant & chips) != 0;
}

/* ---- The glass ---- */

/* The clock register and the oscillator after reset, and the clocks of a row beside its phases. */
static const struct pace {
    uint8_t clock;
    int64_t oscillator_hz;
    int64_t row_clocks;
} paces[] = {
    [SSD1306] = {0x80, 370000, 50}, [SSD1309] = {0x70, 450000, 65}, [SH1106] = {0x50, 360000, 50}};

static void set_scan(struct module *module)
{
    const struct chip *chip = module->chip;
    const struct pace *pace = &paces[module->sheet->variant];
    /* Each step of the oscillator adds about 5%. The SSD1309's datasheet has no figure for it. */
    const int32_t steps = (chip->clock >> 4) - (pace->clock >> 4);
    const int64_t row_clocks = (chip->phases >> 4) + (chip->phases & 15) + pace->row_clocks;
    glass_set_scan(module, chip->rows,
                   row_clocks * ((chip->clock & 15) + 1) * chip->rows * PS_PER_S /
                       (pace->oscillator_hz * (100 + 5 * steps) / 100));
}

/* The row of a scan that drives a row of the glass. One past the multiplex ratio is dark. */
static uint32_t scan_row(const struct module *module, uint32_t y)
{
    const struct chip *chip = module->chip;
    const struct options *options = module->options;
    const uint32_t place = flipped(!module->wiring.com0_on_top, module->config.height, y);
    uint32_t pad = options->com_pins & PINS_ALTERNATE ? place % 2 * 32 + place / 2 : place;
    pad ^= chip->com_pins & PINS_SWAPPED ? 32 : 0;
    const uint32_t common = chip->com_pins & PINS_ALTERNATE ? pad % 32 * 2 + pad / 32 : pad;
    return (flipped(chip->com_reversed, chip->rows, common) + chip->offset) % COMMONS;
}

static uint32_t line_of_glass_row(const struct module *module, uint32_t y)
{
    return scan_row(module, y) % module->chip->rows;
}

/* Solomon's chips mirror a column as it is stored, and the SH1106 as it is shown. */
static uint32_t stored_column(const struct module *module, uint32_t column)
{
    return flipped(module->chip->adc_reversed && is_chip(module, SOLOMON), module->options->columns,
                   column);
}

static uint64_t scroll_steps(const struct chip *chip, int64_t time_ps)
{
    const struct scroll *scroll = &chip->scroll;
    return chip->scrolling && time_ps > scroll->from_ps
               ? (uint64_t)((time_ps - scroll->from_ps) / scroll->step_ps)
               : 0;
}

static int64_t next_scroll_ps(const struct module *module, int64_t time_ps)
{
    const struct chip *chip = module->chip;
    const int64_t steps = (int64_t)scroll_steps(chip, time_ps) + 1;
    return chip->scrolling ? chip->scroll.from_ps + steps * chip->scroll.step_ps : INT64_MAX;
}

static uint32_t rows_moved(const struct chip *chip, uint64_t steps)
{
    const uint64_t rows = chip->scroll.rows_moved + steps * chip->scroll.rows_per_step;
    return chip->scrolling_rows > 0 ? (uint32_t)(rows % chip->scrolling_rows) : 0;
}

static void copy_scrolled_page(const struct module *module, const struct scroll *scroll,
                               uint32_t page, uint64_t steps, uint8_t *bytes)
{
    const uint8_t *stored = module->chip->ram[page];
    memcpy(bytes, stored, MOST_COLUMNS);
    if (steps == 0 || page < scroll->first_page || page > scroll->last_page) {
        return;
    }
    const uint32_t first = scroll->first_column;
    const uint32_t count = scroll->last_column + 1U - first;
    const uint64_t shift = steps * (uint32_t)((int32_t)count + scroll->columns_per_step);
    for (uint32_t place = 0; place < count; place++) {
        bytes[stored_column(module, first + (uint32_t)((place + shift) % count))] =
            stored[stored_column(module, first + place)];
    }
}

static void scroll_ram(struct module *module, const struct scroll *scroll, uint64_t steps)
{
    for (uint32_t page = 0; page < PAGES; page++) {
        uint8_t bytes[MOST_COLUMNS];
        copy_scrolled_page(module, scroll, page, steps, bytes);
        memcpy(module->chip->ram[page], bytes, sizeof bytes);
    }
}

static void catch_up_with_scroll(struct module *module)
{
    struct chip *chip = module->chip;
    const uint64_t steps = scroll_steps(chip, module->now_ps);
    if (steps > 0) {
        scroll_ram(module, &chip->scroll, steps);
        chip->scroll.rows_moved = (uint8_t)rows_moved(chip, steps);
        chip->scroll.from_ps += (int64_t)steps * chip->scroll.step_ps;
    }
}

static bool is_scan_stopped(const struct module *module)
{
    return !module->chip->on;
}

static bool is_showing(const struct module *module)
{
    const struct chip *chip = module->chip;
    return module->state.was_reset && chip->on && (chip->pump || !module->options->needs_pump);
}

static void draw_row(const struct module *module, struct view view, uint32_t y,
                     uint8_t *restrict dots)
{
    const struct chip *chip = module->chip;
    const uint32_t width = module->config.width;
    uint32_t row = scan_row(module, y);
    const bool is_lit = is_showing(module) && row < chip->rows;
    if (!is_lit || chip->all_on) {
        memset(dots, is_lit ? DOT_ON : 0, width);
        return;
    }
    const uint64_t steps = scroll_steps(chip, view.time_ps);
    row >>= chip->zoom;
    if (row - chip->fixed_rows < chip->scrolling_rows) {
        row = chip->fixed_rows +
              (row - chip->fixed_rows + rows_moved(chip, steps)) % chip->scrolling_rows;
    }
    const uint32_t line = (row + view.starts[0]) % COMMONS;
    uint8_t bytes[MOST_COLUMNS];
    copy_scrolled_page(module, &chip->scroll, line / 8, steps, bytes);
    const bool is_mirrored = chip->adc_reversed && is_chip(module, SH1106);
    for (uint32_t x = 0; x < width; x++) {
        const uint32_t segment = segment_of_dot(module, x);
        const uint8_t byte = bytes[flipped(is_mirrored, module->options->columns, segment)];
        dots[x] = (byte >> line % 8 & 1) != chip->inverse ? DOT_ON : 0;
    }
}

/* The datasheet gives no width, so the pulse takes the last row's time. */
static struct line_range fr_pulse(const struct module *module)
{
    return (struct line_range){module->chip->rows - 1U, is_chip(module, SSD1306)};
}

/* ---- Power and reset ---- */

static const char *configure(struct module *module)
{
    const struct keys *keys = &module->config.keys;
    struct options *options = module->options;
    options->columns = is_chip(module, SH1106) ? MOST_COLUMNS : 128;
    const bool is_alternating = keys_choice(keys, "glass.commons", "sequential|alternating") == 1;
    options->com_pins = is_alternating ? 2 | PINS_ALTERNATE : 2;
    options->needs_pump = !is_chip(module, SSD1309) && keys_flag(keys, "drive.pump", true);
    module->row_address_writes = is_chip(module, SH1106) ? 3 : 0;
    if (!glass_read_wiring(module, options->columns, COMMONS)) {
        return "one chip drives at most 128x64 pixels (SH1106: 132x64), counting from the first "
               "segment";
    }
    return NULL;
}

static void reset(struct module *module)
{
    struct chip *chip = module->chip;
    CLEAR_FROM(chip, on);
    const bool is_sh1106 = is_chip(module, SH1106);
    module->state.starts[0] = module->state.scan.starts[0] = 0;
    chip->contrast = is_sh1106 ? 0x80 : 0x7F;
    chip->pump = is_sh1106;
    chip->rows = chip->scrolling_rows = COMMONS;
    chip->com_pins = 2 | PINS_ALTERNATE;
    chip->clock = paces[module->sheet->variant].clock;
    chip->phases = 0x22;
    chip->mode = PAGE_BY_PAGE;
    chip->last_page = PAGES - 1;
    chip->last_column = (uint8_t)(module->options->columns - 1);
    chip->supply_set_ps = UNSEEN;
    set_scan(module);
}

static void power_up(struct module *module)
{
    struct chip *chip = module->chip;
    const struct options *options = module->options;
    reset(module);
    if (!module->config.starts_running) {
        noise_fill(module, chip->ram, sizeof chip->ram);
        return;
    }
    chip->on = true;
    chip->pump = options->needs_pump;
    chip->adc_reversed = module->wiring.segments_reversed;
    chip->com_reversed = !module->wiring.com0_on_top;
    chip->com_pins = options->com_pins;
    chip->rows = (uint8_t)module->config.height;
    chip->is_mode_guessed = is_chip(module, SOLOMON);
    chip->mode = chip->is_mode_guessed ? HORIZONTAL : PAGE_BY_PAGE;
    set_scan(module);
}

static void corrupt(struct module *module)
{
    struct chip *chip = module->chip;
    const uint8_t flags = noise_byte(module);
    noise_fill(module, chip->ram, sizeof chip->ram);
    chip->on = flags & 1;
    chip->all_on = flags >> 1 & 1;
    chip->inverse = flags >> 2 & 1;
    chip->adc_reversed = flags >> 3 & 1;
    chip->com_reversed = flags >> 4 & 1;
    chip->com_pins ^= flags >> 1 & PINS_ALTERNATE;
    module->state.starts[0] = noise_byte(module) % COMMONS;
    chip->offset = noise_byte(module) % COMMONS;
    chip->contrast = noise_byte(module);
    chip->page = noise_byte(module) % PAGES;
    chip->column = noise_byte(module) % 128;
    chip->mode = is_chip(module, SOLOMON) ? noise_byte(module) % 3 : PAGE_BY_PAGE;
}

/* ---- Commands ---- */

/* clang-format off */
static const struct command {
    uint8_t first_code;
    uint8_t last_code;
    uint8_t chips;
    uint8_t arguments;
    const char *name;
} commands[] = {
    {0x00, 0x0F, ALL_CHIPS, 0, "column, low nibble"},
    {0x10, 0x1F, ALL_CHIPS, 0, "column, high nibble"},
    {0xB0, 0xB7, ALL_CHIPS, 0, "page"},
    {0x20, 0x20, SOLOMON, 1, "address mode"},
    {0x21, 0x21, SOLOMON, 2, "column window"},
    {0x22, 0x22, SOLOMON, 2, "page window"},
    {0x23, 0x23, SSD1306, 1, "fade or blink"},
    {0x26, 0x27, SSD1306, 6, "sideways scroll"},
    {0x26, 0x27, SSD1309, 7, "sideways scroll"},
    {0x29, 0x2A, SSD1306, 5, "upward scroll"},
    {0x29, 0x2A, SSD1309, 7, "upward scroll"},
    {0x2C, 0x2D, SSD1309, 7, "shift by a column"},
    {0x2E, 0x2E, SOLOMON, 0, "stop scrolling"},
    {0x2F, 0x2F, SOLOMON, 0, "start scrolling"},
    {0x30, 0x33, SH1106, 0, "pump voltage"},
    {0x40, 0x7F, ALL_CHIPS, 0, "start line"},
    {0x81, 0x81, ALL_CHIPS, 1, "contrast"},
    {0x8D, 0x8D, SSD1306, 1, "charge pump"},
    {0xA0, 0xA0, ALL_CHIPS, 0, "segments normal"},
    {0xA1, 0xA1, ALL_CHIPS, 0, "segments mirrored"},
    {0xA3, 0xA3, SOLOMON, 2, "scroll area"},
    {0xA4, 0xA4, ALL_CHIPS, 0, "all points normal"},
    {0xA5, 0xA5, ALL_CHIPS, 0, "all points on"},
    {0xA6, 0xA6, ALL_CHIPS, 0, "display normal"},
    {0xA7, 0xA7, ALL_CHIPS, 0, "display inverse"},
    {0xA8, 0xA8, ALL_CHIPS, 1, "multiplex ratio"},
    {0xAD, 0xAD, SH1106, 1, "charge pump"},
    {0xAE, 0xAE, ALL_CHIPS, 0, "display off"},
    {0xAF, 0xAF, ALL_CHIPS, 0, "display on"},
    {0xC0, 0xC0, ALL_CHIPS, 0, "COM normal"},
    {0xC1, 0xC7, SH1106, 0, "COM normal"},
    {0xC8, 0xC8, ALL_CHIPS, 0, "COM reversed"},
    {0xC9, 0xCF, SH1106, 0, "COM reversed"},
    {0xD3, 0xD3, ALL_CHIPS, 1, "display offset"},
    {0xD5, 0xD5, ALL_CHIPS, 1, "clock"},
    {0xD6, 0xD6, SSD1306, 1, "zoom"},
    {0xD9, 0xD9, ALL_CHIPS, 1, "precharge"},
    {0xDA, 0xDA, ALL_CHIPS, 1, "COM pins"},
    {0xDB, 0xDB, ALL_CHIPS, 1, "COM deselect level"},
    {0xDC, 0xDC, SSD1309, 1, "GPIO"},
    {0xE0, 0xE0, SH1106, 0, "read-modify-write"},
    {0xE3, 0xE3, ALL_CHIPS, 0, "no operation"},
    {0xEE, 0xEE, SH1106, 0, "end of read-modify-write"},
    {0xFD, 0xFD, SSD1309, 1, "command lock"},
};
/* clang-format on */

static const struct command *find_command(uint8_t code, uint32_t chips)
{
    for (size_t index = 0; index < sizeof commands / sizeof commands[0]; index++) {
        const struct command *command = &commands[index];
        if (code >= command->first_code && code <= command->last_code && command->chips & chips) {
            return command;
        }
    }
    return NULL;
}

/* The chip takes the bits that it has a use for. */
static void expect_listed(struct module *module, bool is_listed)
{
    if (!is_listed) {
        JUDGE_TOLERATED(module, RULE_ARGUMENT_RANGE,
                        "command 0x%02X has an argument that the datasheet does not list",
                        module->chip->code);
    }
}

static bool expect_possible(struct module *module, bool is_possible)
{
    if (!is_possible) {
        JUDGE_BROKEN(module, RULE_ARGUMENT_RANGE,
                     "the chip cannot do what the arguments of command 0x%02X ask",
                     module->chip->code);
    }
    return is_possible;
}

static void set_address(struct module *module)
{
    struct chip *chip = module->chip;
    const uint8_t code = chip->code;
    const uint8_t *arguments = chip->arguments;
    const bool is_window = code == 0x21 || code == 0x22;
    if (chip->is_mode_guessed) {
        chip->mode = is_window ? HORIZONTAL : PAGE_BY_PAGE;
    } else if (is_window == (chip->mode == PAGE_BY_PAGE)) {
        JUDGE_TOLERATED(module, RULE_ADDRESS_MODE, "command 0x%02X is %s page mode", code,
                        is_window ? "not for" : "only for");
    }
    if (code == 0x21) {
        expect_listed(module, (arguments[0] | arguments[1]) < 128);
        chip->column = chip->first_column = arguments[0] % 128;
        chip->last_column = arguments[1] % 128;
    } else if (code == 0x22) {
        expect_listed(module, (arguments[0] | arguments[1]) < PAGES);
        chip->page = chip->first_page = arguments[0] % PAGES;
        chip->last_page = arguments[1] % PAGES;
    } else if (code >= 0xB0) {
        chip->page = code % PAGES;
    } else {
        const uint32_t column = code & 0x10 ? (code & 0x0FU) << 4 | (chip->column & 0x0FU)
                                            : (chip->column & 0xF0U) | code;
        chip->column = (uint8_t)(is_chip(module, SOLOMON) ? column % 128 : column);
    }
    chip->began_mid_page = chip->column != chip->first_column;
    chip->has_passed_page_end = false;
    chip->read_latch = noise_byte(module);
    EXPLAIN(module, "address: page %u, column %u", chip->page, chip->column);
}

static void set_up_scroll(struct module *module)
{
    static const uint8_t scans_less_1[][8] = {{4, 63, 127, 255, 2, 3, 24, 1},
                                              {4, 63, 127, 255, 1, 2, 3, 0}};
    struct chip *chip = module->chip;
    const uint8_t *arguments = chip->arguments;
    const bool is_ssd1309 = is_chip(module, SSD1309);
    const bool is_upward = chip->code == 0x29 || chip->code == 0x2A;
    const bool is_right = chip->code == 0x26 || chip->code == 0x29 || chip->code == 0x2C;
    const bool is_sideways = !is_upward || !is_ssd1309 || arguments[0] & 1;
    const struct scroll scroll = {
        .from_ps = chip->scroll.from_ps,
        .step_ps = chip->scroll.step_ps,
        .scans_per_step = scans_less_1[is_ssd1309][arguments[2] % 8],
        .columns_per_step = (int8_t)(is_right ? is_sideways : -is_sideways),
        .rows_per_step = is_upward ? arguments[4] % COMMONS : 0,
        .first_page = arguments[1] % PAGES,
        .last_page = arguments[3] % PAGES,
        .first_column = is_ssd1309 ? arguments[5] % 128 : 0,
        .last_column = is_ssd1309 ? arguments[6] % 128 : 127,
    };
    if (chip->scrolling) {
        JUDGE_TOLERATED(module, RULE_SCROLLING,
                        "command 0x%02X while the picture scrolls; send 0x2E first", chip->code);
    }
    if (!expect_possible(module, scroll.first_page <= scroll.last_page &&
                                     scroll.first_column <= scroll.last_column)) {
        return;
    }
    if (chip->code >= 0x2C) {
        scroll_ram(module, &scroll, 1);
    } else {
        chip->scroll = scroll;
    }
}

static void switch_scroll(struct module *module, bool is_on)
{
    struct chip *chip = module->chip;
    const struct scan *scan = &module->state.scan;
    chip->scrolling = is_on;
    chip->scroll.rows_moved = 0;
    chip->scroll.from_ps =
        scan->next_line_ps + (scan->lines - scan->next_line) % scan->lines * scan->line_ps;
    chip->scroll.step_ps = (chip->scroll.scans_per_step + 1) * scan->line_ps * scan->lines;
}

static void switch_pump(struct module *module)
{
    struct chip *chip = module->chip;
    const bool is_sh1106 = is_chip(module, SH1106);
    const uint8_t bit = is_sh1106 ? 1 : 4;
    const bool is_on = chip->arguments[0] & bit;
    expect_listed(module, (chip->arguments[0] | bit) == (is_sh1106 ? 0x8B : 0x14));
    if (chip->on && is_on != chip->pump) {
        JUDGE_TOLERATED(module, RULE_POWER_ORDER,
                        "the charge pump is switched while the display is on; send 0xAE first");
    }
    if (!chip->on && !module->config.starts_running &&
        (is_on != chip->pump || chip->supply_set_ps == UNSEEN)) {
        chip->supply_set_ps = module->now_ps;
    }
    chip->pump = is_on;
}

static void switch_on(struct module *module)
{
    struct chip *chip = module->chip;
    if (module->options->needs_pump && !chip->pump) {
        JUDGE_TOLERATED(module, RULE_POWER_ORDER,
                        "Display On comes before the charge pump; the glass is dark until it runs");
    } else if (is_chip(module, SH1106) && !chip->on) {
        const int64_t from_ps =
            chip->supply_set_ps != UNSEEN ? chip->supply_set_ps : module->state.recovery.from_ps;
        judge_time(module, RULE_POWER_ORDER, from_ps, module->now_ps, SUPPLY_SETTLES_PS,
                   SUPPLY_SETTLES_PS);
    }
    chip->on = true;
}

static bool is_listed_level(const struct module *module, uint8_t level)
{
    return level == 0 || is_chip(module, SH1106) ||
           (is_chip(module, SSD1306) ? level == 0x20 || level == 0x30
                                     : level == 0x34 || level == 0x3C);
}

/* In the order of their codes. Those that are left out change nothing that the model shows. */
static void run_command(struct module *module)
{
    struct chip *chip = module->chip;
    const uint8_t code = chip->code;
    const uint8_t value = chip->arguments[0];
    if (code < 0x20 || code == 0x21 || code == 0x22 || code >> 4 == 0xB) {
        set_address(module);
    } else if (code == 0x20) {
        chip->mode = expect_possible(module, value % 4 != 3) ? value % 4 : chip->mode;
        chip->is_mode_guessed = false;
    } else if (code >= 0x26 && code <= 0x2D) {
        set_up_scroll(module);
    } else if (code == 0x2E || code == 0x2F) {
        switch_scroll(module, code & 1);
    } else if (code >= 0x40 && code < 0x80) {
        module->state.starts[0] = code % COMMONS;
    } else if (code == 0x81) {
        chip->contrast = value;
    } else if (code == 0x8D || code == 0xAD) {
        switch_pump(module);
    } else if (code == 0xA0 || code == 0xA1) {
        chip->adc_reversed = code & 1;
    } else if (code == 0xA3) {
        if (expect_possible(module, value % 64 + chip->arguments[1] % 128 <= COMMONS)) {
            chip->fixed_rows = value % 64;
            chip->scrolling_rows = chip->arguments[1] % 128;
            expect_listed(module, chip->fixed_rows + chip->scrolling_rows <= chip->rows);
        }
    } else if (code == 0xA4 || code == 0xA5) {
        chip->all_on = code & 1;
    } else if (code == 0xA6 || code == 0xA7) {
        chip->inverse = code & 1;
    } else if (code == 0xA8) {
        chip->rows = (uint8_t)(value % COMMONS + 1);
        expect_listed(module, chip->rows >= 16 || is_chip(module, SH1106));
        set_scan(module);
    } else if (code == 0xAE) {
        chip->on = false;
    } else if (code == 0xAF) {
        switch_on(module);
    } else if (code >> 4 == 0xC) {
        chip->com_reversed = code >> 3 & 1;
    } else if (code == 0xD3) {
        chip->offset = value % COMMONS;
    } else if (code == 0xD5) {
        chip->clock = value;
        set_scan(module);
    } else if (code == 0xD6) {
        chip->zoom = value & 1;
    } else if (code == 0xD9) {
        expect_listed(module, value >> 4 != 0 && (value & 15) != 0);
        chip->phases = value;
        set_scan(module);
    } else if (code == 0xDA) {
        chip->com_pins = value & (is_chip(module, SH1106) ? 0x12 : 0x32);
        expect_listed(module, (chip->com_pins | 2) == value);
    } else if (code == 0xDB) {
        expect_listed(module, is_listed_level(module, value));
    } else if (code == 0xE0) {
        chip->modifying = true;
        chip->saved_column = chip->column;
    } else if (code == 0xEE) {
        chip->column = chip->modifying ? chip->saved_column : chip->column;
        chip->modifying = false;
    } else if (code == COMMAND_LOCK) {
        expect_listed(module, (value | 4) == 0x16);
        chip->locked = value >> 2 & 1;
    }
}

static void take_command_byte(struct module *module, uint8_t byte)
{
    struct chip *chip = module->chip;
    const bool is_argument = chip->arguments_due > 0;
    const struct command *command =
        find_command(is_argument ? chip->code : byte, module->sheet->variant);
    if (command == NULL) {
        JUDGE_TOLERATED(module, RULE_UNKNOWN_COMMAND,
                        "0x%02X is not a command of this chip, which takes no argument for it%s",
                        byte,
                        find_command(byte, ALL_CHIPS) != NULL ? "; a sister chip has it" : "");
        EXPLAIN(module, "unknown");
        return;
    }
    if (is_argument) {
        chip->arguments[chip->argument_count++] = byte;
        EXPLAIN(module, "%s, argument %u", command->name, chip->argument_count);
    } else {
        chip->code = byte;
        chip->argument_count = 0;
        EXPLAIN(module, "%s", command->name);
    }
    chip->arguments_due = (uint8_t)(command->arguments - chip->argument_count);
    if (chip->arguments_due == 0) {
        run_command(module);
    }
}

/* ---- RAM ---- */

/* True if it has wrapped. */
static bool step_pointer(uint8_t *pointer, uint8_t first, uint8_t last, uint32_t count)
{
    const bool wraps = *pointer == last;
    *pointer = (uint8_t)(wraps ? first : (*pointer + 1U) % count);
    return wraps;
}

static void step_address(const struct module *module)
{
    struct chip *chip = module->chip;
    if (is_chip(module, SH1106)) {
        chip->column++;
    } else if (chip->mode == VERTICAL) {
        if (step_pointer(&chip->page, chip->first_page, chip->last_page, PAGES)) {
            step_pointer(&chip->column, chip->first_column, chip->last_column, 128);
        }
    } else if (step_pointer(&chip->column, chip->first_column, chip->last_column, 128)) {
        if (chip->mode == HORIZONTAL) {
            step_pointer(&chip->page, chip->first_page, chip->last_page, PAGES);
        } else {
            chip->has_passed_page_end = chip->began_mid_page;
        }
    }
}

static void access_ram(struct module *module, const struct access *access)
{
    struct chip *chip = module->chip;
    if (chip->arguments_due > 0) {
        JUDGE_BROKEN(module, RULE_ARGUMENT_COUNT,
                     "a data access where command 0x%02X needs an argument, with D/C low",
                     chip->code);
        chip->arguments_due = 0;
    }
    if (chip->scrolling) {
        JUDGE_BROKEN(module, RULE_SCROLLING,
                     "a RAM access while the picture scrolls; send 0x2E first");
    }
    if (chip->column >= module->options->columns) {
        JUDGE_BROKEN(module, RULE_ADDRESS_RANGE, "an access to column %u; the last is 131",
                     chip->column);
        EXPLAIN(module, "lost: outside the RAM");
        return;
    }
    /* A read only fetches, and the byte that it fetches may never be asked for. */
    if (chip->has_passed_page_end && !access->is_read) {
        JUDGE_TOLERATED(module, RULE_ADDRESS_RANGE,
                        "a write past the end of page %u; it goes to column %u", chip->page,
                        chip->column);
        chip->has_passed_page_end = false;
    }
    uint8_t *cell = &chip->ram[chip->page][stored_column(module, chip->column)];
    const uint32_t segment = flipped(chip->adc_reversed, module->options->columns, chip->column);
    const bool is_seen = is_showing(module) && !chip->all_on &&
                         segment - module->wiring.first_segment < module->config.width;
    chip->read_latch = access_page_ram(module, access, cell, chip->page, chip->column, is_seen);
    if (!access->is_read || !chip->modifying) {
        step_address(module);
    }
}

static uint8_t output(const struct module *module, const struct access *access)
{
    const struct chip *chip = module->chip;
    const bool is_busy =
        is_chip(module, SH1106) && chip_is_busy(module, access->chip, access->lead_ps);
    return (uint8_t)(access->is_data ? chip->read_latch : is_busy << 7 | !chip->on << 6);
}

static bool finish(struct module *module, struct access *access)
{
    struct chip *chip = module->chip;
    if (is_status_read(access)) {
        const bool is_busy = is_chip(module, SH1106) && access->byte & 0x80;
        access_saw_status(module, access, is_busy, is_busy);
        EXPLAIN(module, "status: display %s", access->byte & 0x40 ? "off" : "on");
        return true;
    }
    if (!access_is_accepted(module, access)) {
        return true;
    }
    catch_up_with_scroll(module);
    if (chip->locked &&
        (access->is_data || (access->byte != COMMAND_LOCK && chip->arguments_due == 0))) {
        EXPLAIN(module, "ignored: the chip is locked");
    } else if (access->is_data) {
        access_ram(module, access);
    } else {
        take_command_byte(module, access->byte);
    }
    return true;
}

/* "ram" is page by page, as the host would read it now. */
static int32_t probe(const struct module *module, uint32_t index, const char *name, uint32_t place)
{
    const struct chip *chip = &module->chip[index];
    const uint32_t columns = module->options->columns;
    const uint32_t cell = place / columns * MOST_COLUMNS + stored_column(module, place % columns);
    const struct named_value values[] = {
        {"on", chip->on},
        {"contrast", chip->contrast},
        {"column", chip->column},
        {"ram", byte_at(chip->ram, sizeof chip->ram, cell)},
        {NULL, 0},
    };
    return value_named(values, name);
}

const struct family ssd1306_family = {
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
    .next_change_ps = next_scroll_ps,
    .fr_pulse = fr_pulse,
};
