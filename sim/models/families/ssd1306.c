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
    SOLOMON_ROWS, .address_setup_ns = 10, .data_hold_ns = 7, .select_hold_ns = 20};
static const struct parallel_limits ssd1306_6800 = {
    SOLOMON_ROWS, .address_setup_ns = 5, .data_hold_ns = 7};
static const struct parallel_limits ssd1309_8080 = {
    SOLOMON_ROWS, .address_setup_ns = 20, .data_hold_ns = 15, .data_window_ns = 70,
    .select_hold_ns = 20};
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
    uint32_t first_segment;
    bool segments_reversed; /* the highest segment is on the left */
    bool com0_on_top;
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

struct ssd1306 {
    uint8_t ram[PAGES][MOST_COLUMNS];
    uint8_t on;
    uint8_t inverse;
    uint8_t all_on;
    uint8_t contrast;
    uint8_t pump;
    uint8_t start_line;
    uint8_t scanned_start_line;
    uint8_t offset;
    uint8_t rows;
    uint8_t com_pins;
    uint8_t com_reversed;
    uint8_t adc_reversed;
    uint8_t zoom;
    uint8_t clock;
    uint8_t phases;
    uint8_t deselect_level;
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

static struct ssd1306 *chip_of(const struct module *module)
{
    return chip_state(module, 0);
}

static struct options *options_of(const struct module *module)
{
    return module->options;
}

static bool is_chip(const struct module *module, uint32_t chips)
{
    return (module->sheet->variant & chips) != 0;
}

/* ---- The glass ---- */

static void set_scan(struct module *module)
{
    const struct ssd1306 *chip = chip_of(module);
    /* Each step of the oscillator adds about 5%. The SSD1309's datasheet has no figure for it. */
    const int32_t steps = (chip->clock >> 4) - (is_chip(module, SSD1306)   ? 8
                                                : is_chip(module, SSD1309) ? 7
                                                                           : 5);
    const int64_t usual_hz = is_chip(module, SSD1306)   ? 370000
                             : is_chip(module, SSD1309) ? 450000
                                                        : 360000;
    const int64_t row_clocks =
        (chip->phases >> 4) + (chip->phases & 15) + (is_chip(module, SSD1309) ? 65 : 50);
    glass_set_own_scan(module, chip->rows,
                       row_clocks * ((chip->clock & 15) + 1) * chip->rows * PS_PER_S /
                           (usual_hz * (100 + 5 * steps) / 100));
}

/* The row of a scan that drives a row of the glass. One past the multiplex ratio is dark. */
static uint32_t scan_row(const struct module *module, uint32_t y)
{
    const struct ssd1306 *chip = chip_of(module);
    const struct options *options = options_of(module);
    const uint32_t place = options->com0_on_top ? y : module->config.height - 1 - y;
    uint32_t pad = options->com_pins & PINS_ALTERNATE ? place % 2 * 32 + place / 2 : place;
    pad ^= chip->com_pins & PINS_SWAPPED ? 32 : 0;
    const uint32_t common = chip->com_pins & PINS_ALTERNATE ? pad % 32 * 2 + pad / 32 : pad;
    return ((chip->com_reversed ? chip->rows - 1U - common : common) + chip->offset) % COMMONS;
}

static uint32_t line_of_glass_row(const struct module *module, uint32_t y)
{
    return scan_row(module, y) % chip_of(module)->rows;
}

static uint32_t mirrored(const struct module *module, bool is_mirrored, uint32_t column)
{
    return is_mirrored ? options_of(module)->columns - 1 - column : column;
}

/* Solomon's chips mirror a column as it is stored, and the SH1106 as it is shown. */
static uint32_t stored_column(const struct module *module, uint32_t column)
{
    return mirrored(module, chip_of(module)->adc_reversed && is_chip(module, SOLOMON), column);
}

static uint64_t scroll_steps(const struct ssd1306 *chip, int64_t time_ps)
{
    const struct scroll *scroll = &chip->scroll;
    return chip->scrolling && time_ps > scroll->from_ps
               ? (uint64_t)((time_ps - scroll->from_ps) / scroll->step_ps)
               : 0;
}

static int64_t next_scroll_ps(const struct module *module, int64_t time_ps)
{
    const struct ssd1306 *chip = chip_of(module);
    const int64_t steps = (int64_t)scroll_steps(chip, time_ps) + 1;
    return chip->scrolling ? chip->scroll.from_ps + steps * chip->scroll.step_ps : INT64_MAX;
}

static uint32_t rows_moved(const struct ssd1306 *chip, uint64_t steps)
{
    const uint64_t rows = chip->scroll.rows_moved + steps * chip->scroll.rows_per_step;
    return chip->scrolling_rows > 0 ? (uint32_t)(rows % chip->scrolling_rows) : 0;
}

static void copy_scrolled_page(const struct module *module, const struct scroll *scroll,
                               uint32_t page, uint64_t steps, uint8_t *bytes)
{
    const uint8_t *stored = chip_of(module)->ram[page];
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
        memcpy(chip_of(module)->ram[page], bytes, sizeof bytes);
    }
}

static void catch_up_with_scroll(struct module *module, int64_t time_ps)
{
    struct ssd1306 *chip = chip_of(module);
    const uint64_t steps = scroll_steps(chip, time_ps);
    if (steps > 0) {
        scroll_ram(module, &chip->scroll, steps);
        chip->scroll.rows_moved = (uint8_t)rows_moved(chip, steps);
        chip->scroll.from_ps += (int64_t)steps * chip->scroll.step_ps;
    }
}

static bool is_scan_stopped(const struct module *module)
{
    return !chip_of(module)->on;
}

static bool is_showing(const struct module *module)
{
    const struct ssd1306 *chip = chip_of(module);
    return module->state.was_reset && chip->on && (chip->pump || !options_of(module)->needs_pump);
}

static void draw_row(const struct module *module, int64_t time_ps, uint32_t y, bool as_scanned,
                     uint8_t *dots)
{
    const struct ssd1306 *chip = chip_of(module);
    const struct options *options = options_of(module);
    const uint32_t width = module->config.width;
    uint32_t row = scan_row(module, y);
    const bool is_lit = is_showing(module) && row < chip->rows;
    if (!is_lit || chip->all_on) {
        memset(dots, is_lit ? DOT_ON : 0, width);
        return;
    }
    const uint64_t steps = scroll_steps(chip, time_ps);
    row >>= chip->zoom;
    if (row - chip->fixed_rows < chip->scrolling_rows) {
        row = chip->fixed_rows +
              (row - chip->fixed_rows + rows_moved(chip, steps)) % chip->scrolling_rows;
    }
    const uint32_t line =
        (row + (as_scanned ? chip->scanned_start_line : chip->start_line)) % COMMONS;
    uint8_t bytes[MOST_COLUMNS];
    copy_scrolled_page(module, &chip->scroll, line / 8, steps, bytes);
    const bool is_mirrored = chip->adc_reversed && is_chip(module, SH1106);
    for (uint32_t x = 0; x < width; x++) {
        const uint32_t segment =
            options->first_segment + (options->segments_reversed ? width - 1 - x : x);
        const uint8_t byte = bytes[mirrored(module, is_mirrored, segment)];
        dots[x] = (byte >> line % 8 & 1) != chip->inverse ? DOT_ON : 0;
    }
}

static void begin_scan(struct module *module)
{
    chip_of(module)->scanned_start_line = chip_of(module)->start_line;
}

/* The datasheet gives no width, so the pulse takes the last row's time. */
static struct line_range fr_pulse(const struct module *module)
{
    return (struct line_range){chip_of(module)->rows - 1U, is_chip(module, SSD1306)};
}

/* ---- Power and reset ---- */

static const char *configure(struct module *module)
{
    const struct module_config *config = &module->config;
    const struct keys *keys = &config->keys;
    struct options *options = options_of(module);
    options->columns = is_chip(module, SH1106) ? MOST_COLUMNS : 128;
    const uint32_t spare = options->columns - config->width;
    const bool is_reversed = keys_flag(keys, "glass.adc_reversed", true);
    const uint32_t offset = keys_number(keys, "glass.column_offset", spare / 2);
    options->first_segment =
        keys_number(keys, "sim.first_segment", is_reversed ? spare - offset : offset);
    options->segments_reversed = keys_flag(keys, "sim.segments_reversed", is_reversed);
    options->com0_on_top =
        keys_flag(keys, "sim.com0_on_top", !keys_flag(keys, "glass.com_reversed", true));
    const char *commons =
        keys_text(keys, "glass.commons", config->height > 32 ? "alternating" : "sequential");
    options->com_pins = strcmp(commons, "alternating") == 0 ? 2 | PINS_ALTERNATE : 2;
    options->needs_pump = !is_chip(module, SSD1309) && keys_flag(keys, "drive.pump", true);
    module->row_address_writes = is_chip(module, SH1106) ? 3 : 0;
    if (config->chips != 1 || config->height > COMMONS || config->width > options->columns ||
        options->first_segment > spare) {
        return "one chip drives at most 128x64 pixels (SH1106: 132x64), counting from the first "
               "segment";
    }
    return NULL;
}

static void reset(struct module *module)
{
    struct ssd1306 *chip = chip_of(module);
    memset(&chip->on, 0, sizeof *chip - offsetof(struct ssd1306, on));
    const bool is_sh1106 = is_chip(module, SH1106);
    chip->contrast = is_sh1106 ? 0x80 : 0x7F;
    chip->pump = is_sh1106;
    chip->rows = chip->scrolling_rows = COMMONS;
    chip->com_pins = 2 | PINS_ALTERNATE;
    chip->clock = is_sh1106 ? 0x50 : is_chip(module, SSD1309) ? 0x70 : 0x80;
    chip->phases = 0x22;
    chip->deselect_level = is_sh1106 ? 0x35 : is_chip(module, SSD1309) ? 0x34 : 0x20;
    chip->mode = PAGE_BY_PAGE;
    chip->last_page = PAGES - 1;
    chip->last_column = (uint8_t)(options_of(module)->columns - 1);
    chip->supply_set_ps = UNSEEN;
    set_scan(module);
}

static void power_up(struct module *module)
{
    struct ssd1306 *chip = chip_of(module);
    const struct options *options = options_of(module);
    reset(module);
    if (!module->config.starts_running) {
        noise_fill(module, chip->ram, sizeof chip->ram);
        return;
    }
    chip->on = true;
    chip->pump = options->needs_pump;
    chip->adc_reversed = options->segments_reversed;
    chip->com_reversed = !options->com0_on_top;
    chip->com_pins = options->com_pins;
    chip->rows = (uint8_t)module->config.height;
    chip->is_mode_guessed = is_chip(module, SOLOMON);
    chip->mode = chip->is_mode_guessed ? HORIZONTAL : PAGE_BY_PAGE;
    set_scan(module);
}

static void corrupt(struct module *module)
{
    struct ssd1306 *chip = chip_of(module);
    const uint8_t flags = noise_byte(module);
    noise_fill(module, chip->ram, sizeof chip->ram);
    chip->on = flags & 1;
    chip->all_on = flags >> 1 & 1;
    chip->inverse = flags >> 2 & 1;
    chip->adc_reversed = flags >> 3 & 1;
    chip->com_reversed = flags >> 4 & 1;
    chip->com_pins ^= flags >> 1 & PINS_ALTERNATE;
    chip->start_line = noise_byte(module) % COMMONS;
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
static void expect_listed(struct module *module, int64_t time_ps, bool is_listed)
{
    if (!is_listed) {
        judge_tolerated(&module->judge, RULE_ARGUMENT_RANGE, time_ps,
                        "command 0x%02X has an argument that the datasheet does not list",
                        chip_of(module)->code);
    }
}

static bool expect_possible(struct module *module, int64_t time_ps, bool is_possible)
{
    if (!is_possible) {
        judge_broken(&module->judge, RULE_ARGUMENT_RANGE, time_ps,
                     "the chip cannot do what the arguments of command 0x%02X ask",
                     chip_of(module)->code);
    }
    return is_possible;
}

static void set_address(struct module *module, int64_t time_ps)
{
    struct ssd1306 *chip = chip_of(module);
    const uint8_t code = chip->code;
    const uint8_t *arguments = chip->arguments;
    const bool is_window = code == 0x21 || code == 0x22;
    if (chip->is_mode_guessed) {
        chip->mode = is_window ? HORIZONTAL : PAGE_BY_PAGE;
    } else if (is_window == (chip->mode == PAGE_BY_PAGE)) {
        judge_tolerated(&module->judge, RULE_ADDRESS_MODE, time_ps,
                        "command 0x%02X is %s page mode", code, is_window ? "not for" : "only for");
    }
    if (code == 0x21) {
        expect_listed(module, time_ps, (arguments[0] | arguments[1]) < 128);
        chip->column = chip->first_column = arguments[0] % 128;
        chip->last_column = arguments[1] % 128;
    } else if (code == 0x22) {
        expect_listed(module, time_ps, (arguments[0] | arguments[1]) < PAGES);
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

static void set_up_scroll(struct module *module, int64_t time_ps)
{
    static const uint8_t scans_less_1[][8] = {{4, 63, 127, 255, 2, 3, 24, 1},
                                              {4, 63, 127, 255, 1, 2, 3, 0}};
    struct ssd1306 *chip = chip_of(module);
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
        judge_tolerated(&module->judge, RULE_SCROLLING, time_ps,
                        "command 0x%02X while the picture scrolls; send 0x2E first", chip->code);
    }
    if (!expect_possible(module, time_ps,
                         scroll.first_page <= scroll.last_page &&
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
    struct ssd1306 *chip = chip_of(module);
    const struct scan *scan = &module->state.scan;
    chip->scrolling = is_on;
    chip->scroll.rows_moved = 0;
    chip->scroll.from_ps =
        scan->next_line_ps + (scan->lines - scan->next_line) % scan->lines * scan->line_ps;
    chip->scroll.step_ps = (chip->scroll.scans_per_step + 1) * scan->line_ps * scan->lines;
}

static void switch_pump(struct module *module, int64_t time_ps)
{
    struct ssd1306 *chip = chip_of(module);
    const bool is_sh1106 = is_chip(module, SH1106);
    const uint8_t bit = is_sh1106 ? 1 : 4;
    const bool is_on = chip->arguments[0] & bit;
    expect_listed(module, time_ps, (chip->arguments[0] | bit) == (is_sh1106 ? 0x8B : 0x14));
    if (chip->on && is_on != chip->pump) {
        judge_tolerated(&module->judge, RULE_POWER_ORDER, time_ps,
                        "the charge pump is switched while the display is on; send 0xAE first");
    }
    if (!chip->on && !module->config.starts_running &&
        (is_on != chip->pump || chip->supply_set_ps == UNSEEN)) {
        chip->supply_set_ps = time_ps;
    }
    chip->pump = is_on;
}

static void switch_on(struct module *module, int64_t time_ps)
{
    struct ssd1306 *chip = chip_of(module);
    if (options_of(module)->needs_pump && !chip->pump) {
        judge_tolerated(&module->judge, RULE_POWER_ORDER, time_ps,
                        "Display On comes before the charge pump; the glass is dark until it runs");
    } else if (is_chip(module, SH1106) && !chip->on) {
        const int64_t from_ps =
            chip->supply_set_ps != UNSEEN ? chip->supply_set_ps : module->state.recovery.from_ps;
        judge_time(&module->judge, RULE_POWER_ORDER, from_ps, time_ps, SUPPLY_SETTLES_PS,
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

/* The commands that store their argument. */
static void set_register(struct module *module, int64_t time_ps)
{
    struct ssd1306 *chip = chip_of(module);
    const uint8_t value = chip->arguments[0];
    switch (chip->code) {
    case 0x20:
        chip->mode = expect_possible(module, time_ps, value % 4 != 3) ? value % 4 : chip->mode;
        chip->is_mode_guessed = false;
        break;
    case 0x81:
        chip->contrast = value;
        break;
    case 0xA3:
        if (expect_possible(module, time_ps, value % 64 + chip->arguments[1] % 128 <= COMMONS)) {
            chip->fixed_rows = value % 64;
            chip->scrolling_rows = chip->arguments[1] % 128;
            expect_listed(module, time_ps, chip->fixed_rows + chip->scrolling_rows <= chip->rows);
        }
        break;
    case 0xA8:
        chip->rows = (uint8_t)(value % COMMONS + 1);
        expect_listed(module, time_ps, chip->rows >= 16 || is_chip(module, SH1106));
        break;
    case 0xD3:
        chip->offset = value % COMMONS;
        break;
    case 0xD5:
        chip->clock = value;
        break;
    case 0xD6:
        chip->zoom = value & 1;
        break;
    case 0xD9:
        expect_listed(module, time_ps, value >> 4 != 0 && (value & 15) != 0);
        chip->phases = value;
        break;
    case 0xDA:
        chip->com_pins = value & (is_chip(module, SH1106) ? 0x12 : 0x32);
        expect_listed(module, time_ps, (chip->com_pins | 2) == value);
        break;
    case 0xDB:
        expect_listed(module, time_ps, is_listed_level(module, value));
        chip->deselect_level = value;
        break;
    case COMMAND_LOCK:
        expect_listed(module, time_ps, (value | 4) == 0x16);
        chip->locked = value >> 2 & 1;
        break;
    default:
        break;
    }
    set_scan(module);
}

static void run_switch(struct ssd1306 *chip)
{
    const uint8_t code = chip->code;
    if (code >= 0x40 && code < 0x80) {
        chip->start_line = code % COMMONS;
    } else if (code >> 1 == 0xA0 >> 1) {
        chip->adc_reversed = code & 1;
    } else if (code >> 1 == 0xA4 >> 1) {
        chip->all_on = code & 1;
    } else if (code >> 1 == 0xA6 >> 1) {
        chip->inverse = code & 1;
    } else if (code == 0xAE) {
        chip->on = false;
    } else if (code >> 4 == 0xC) {
        chip->com_reversed = code >> 3 & 1;
    } else if (code == 0xE0) {
        chip->modifying = true;
        chip->saved_column = chip->column;
    } else if (code == 0xEE) {
        chip->column = chip->modifying ? chip->saved_column : chip->column;
        chip->modifying = false;
    }
}

static void run_command(struct module *module, int64_t time_ps)
{
    struct ssd1306 *chip = chip_of(module);
    const uint8_t code = chip->code;
    if (code < 0x20 || code == 0x21 || code == 0x22 || code >> 4 == 0xB) {
        set_address(module, time_ps);
    } else if (code >= 0x26 && code <= 0x2D) {
        set_up_scroll(module, time_ps);
    } else if (code == 0x2E || code == 0x2F) {
        switch_scroll(module, code & 1);
    } else if (code == 0x8D || code == 0xAD) {
        switch_pump(module, time_ps);
    } else if (code == 0xAF) {
        switch_on(module, time_ps);
    } else if (chip->argument_count > 0) {
        set_register(module, time_ps);
    } else {
        run_switch(chip);
    }
}

static void take_command_byte(struct module *module, const struct access *access)
{
    struct ssd1306 *chip = chip_of(module);
    const uint8_t byte = access->byte;
    const bool is_argument = chip->arguments_due > 0;
    const struct command *command =
        find_command(is_argument ? chip->code : byte, module->sheet->variant);
    if (command == NULL) {
        judge_tolerated(&module->judge, RULE_UNKNOWN_COMMAND, access->trail_ps,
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
        run_command(module, access->trail_ps);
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
    struct ssd1306 *chip = chip_of(module);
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

static void write_ram(struct module *module, const struct access *access, uint8_t *cell)
{
    struct ssd1306 *chip = chip_of(module);
    const uint32_t segment = mirrored(module, chip->adc_reversed, chip->column);
    const bool is_seen = is_showing(module) && !chip->all_on &&
                         segment - options_of(module)->first_segment < module->config.width;
    tears_see_page_write(module, access->trail_ps,
                         (uint32_t)chip->page * MOST_COLUMNS + chip->column, chip->page,
                         is_seen ? *cell ^ access->byte : 0, chip->scanned_start_line);
    *cell = access->byte;
    chip->read_latch = noise_byte(module);
    EXPLAIN(module, "write page %u, column %u", chip->page, chip->column);
}

static void access_ram(struct module *module, const struct access *access)
{
    struct ssd1306 *chip = chip_of(module);
    if (chip->arguments_due > 0) {
        judge_broken(&module->judge, RULE_ARGUMENT_COUNT, access->trail_ps,
                     "a data access where command 0x%02X needs an argument, with D/C low",
                     chip->code);
        chip->arguments_due = 0;
    }
    if (chip->scrolling) {
        judge_broken(&module->judge, RULE_SCROLLING, access->trail_ps,
                     "a RAM access while the picture scrolls; send 0x2E first");
    }
    if (chip->column >= options_of(module)->columns) {
        judge_broken(&module->judge, RULE_ADDRESS_RANGE, access->trail_ps,
                     "an access to column %u; the last is 131", chip->column);
        EXPLAIN(module, "lost: outside the RAM");
        return;
    }
    /* A read only fetches, and the byte that it fetches may never be asked for. */
    if (chip->has_passed_page_end && !access->is_read) {
        judge_tolerated(&module->judge, RULE_ADDRESS_RANGE, access->trail_ps,
                        "a write past the end of page %u; it goes to column %u", chip->page,
                        chip->column);
        chip->has_passed_page_end = false;
    }
    uint8_t *cell = &chip->ram[chip->page][stored_column(module, chip->column)];
    if (access->is_read) {
        chip->read_latch = *cell;
        EXPLAIN(module, "read, then fetch page %u, column %u", chip->page, chip->column);
    } else {
        write_ram(module, access, cell);
    }
    if (!access->is_read || !chip->modifying) {
        step_address(module);
    }
}

static uint8_t output(const struct module *module, uint32_t index, const struct access *access)
{
    const struct ssd1306 *chip = chip_of(module);
    const bool is_busy = is_chip(module, SH1106) && chip_is_busy(module, index, access->lead_ps);
    return (uint8_t)(access->is_data ? chip->read_latch : is_busy << 7 | !chip->on << 6);
}

static bool finish(struct module *module, uint32_t index, struct access *access)
{
    struct ssd1306 *chip = chip_of(module);
    if (module->config.bus == MODULE_8080) {
        module->state.limits.select_hold_ns =
            access->is_read ? 0 : module->sheet->bus_8080->select_hold_ns;
    }
    if (is_status_read(access)) {
        const bool is_busy = is_chip(module, SH1106) && access->byte & 0x80;
        access_saw_status(module, index, access, is_busy, is_busy);
        EXPLAIN(module, "status: display %s", access->byte & 0x40 ? "off" : "on");
        return true;
    }
    if (!access_is_accepted(module, index, access)) {
        return true;
    }
    catch_up_with_scroll(module, access->trail_ps);
    if (chip->locked &&
        (access->is_data || (access->byte != COMMAND_LOCK && chip->arguments_due == 0))) {
        EXPLAIN(module, "ignored: the chip is locked");
    } else if (access->is_data) {
        access_ram(module, access);
    } else {
        take_command_byte(module, access);
    }
    return true;
}

#define NAMED(member) REGISTER(struct ssd1306, member)
static const struct named_register registers[] = {
    NAMED(on),           NAMED(inverse), NAMED(all_on),    NAMED(contrast), NAMED(pump),
    NAMED(start_line),   NAMED(offset),  NAMED(rows),      NAMED(com_pins), NAMED(com_reversed),
    NAMED(adc_reversed), NAMED(clock),   NAMED(phases),    NAMED(mode),     NAMED(deselect_level),
    NAMED(page),         NAMED(column),  NAMED(scrolling), NAMED(locked),   {.name = NULL},
};

/* "ram" is page by page, as the host would read it now. */
static int32_t memory(const struct module *module, uint32_t chip, const char *name, uint32_t index)
{
    (void)chip;
    const uint32_t columns = options_of(module)->columns;
    if (strcmp(name, "ram") != 0 || index >= PAGES * columns) {
        return -1;
    }
    return chip_of(module)->ram[index / columns][stored_column(module, index % columns)];
}

const struct family ssd1306_family = {
    .datasheets = datasheets,
    .rules = rules,
    .chip_size = sizeof(struct ssd1306),
    .options_size = sizeof(struct options),
    .registers = registers,
    .ram_cells = PAGES * MOST_COLUMNS,
    .needs_reset = true,
    .serial_wires = {.clock = WIRE_D0, .data = WIRE_D1, .select = WIRE_CS0},
    .configure = configure,
    .power_up = power_up,
    .reset = reset,
    .corrupt = corrupt,
    .output = output,
    .finish = finish,
    .memory = memory,
    .line_of_row = line_of_glass_row,
    .draw_row = draw_row,
    .begin_scan = begin_scan,
    .is_scan_stopped = is_scan_stopped,
    .next_change_ps = next_scroll_ps,
    .fr_pulse = fr_pulse,
};
