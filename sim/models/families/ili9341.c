/* The 240x320 colour TFT controllers ILI9341 and ST7789V, on the 8-bit 8080 bus. */
#include <string.h>

#include "sim/models/model.h"

enum {
    ILI9341,
    ST7789V
};

enum {
    COLUMNS = 240,
    ROWS = 320,
    CHANNELS = 3,
    KEPT_ARGUMENTS = 6,

    /* Bits of the memory access control, MADCTL. */
    ROWS_MIRRORED = 0x80,
    COLUMNS_MIRRORED = 0x40,
    AXES_EXCHANGED = 0x20,
    SCAN_REVERSED = 0x10,
    BLUE_FIRST = 0x08,

    BITS_12 = 3,
    BITS_16 = 5,
    BITS_18 = 6,

    COMMAND_NOP = 0x00,
    COMMAND_RESET = 0x01,
    COMMAND_SLEEP = 0x10,
    COMMAND_COLUMNS = 0x2A,
    COMMAND_ROWS = 0x2B,
    COMMAND_WRITE = 0x2C,
    COMMAND_READ = 0x2E,
    COMMAND_PARTIAL_AREA = 0x30,
    COMMAND_SCROLL_AREA = 0x33,
    COMMAND_TE_ON = 0x35,
    COMMAND_MADCTL = 0x36,
    COMMAND_SCROLL = 0x37,
    COMMAND_FORMAT = 0x3A,
    COMMAND_TE_LINE = 0x44,
    COMMAND_SCAN_LINE = 0x45
};

#define SETTLE_PS (5 * PS_PER_MS)
#define SLEEP_CHANGE_PS (120 * PS_PER_MS)

enum {
    RULE_SLEEP_WAIT = FIRST_OWN_RULE,
    RULE_UNKNOWN_COMMAND,
    RULE_ONE_TIME_MEMORY,
    RULE_ARGUMENT_COUNT,
    RULE_ARGUMENT_RANGE,
    RULE_UNEXPECTED_READ
};
static const char *const rules[] = {"sleep wait",
                                    "unknown command",
                                    "one-time memory",
                                    "argument count",
                                    "argument range",
                                    "unexpected read",
                                    NULL};

/* The read figures are for registers; expect() changes them for the RAM. */
/* clang-format off */
#define SHARED_ROWS .cycle_ns = 66, .write_pulse_ns = 15, .write_idle_ns = 15, \
    .data_setup_ns = 10, .data_hold_ns = 10, .read_cycle_ns = 160, .read_pulse_ns = 45, \
    .read_idle_ns = 90, .access_ns = 40, .output_hold_ns = 20, .release_ns = 80
static const struct parallel_limits ili9341 = {SHARED_ROWS};
static const struct parallel_limits st7789v = {
    SHARED_ROWS, .address_hold_ns = 10, .select_hold_ns = 10};

/* The response times are unconfirmed. */
#define SHARED_FIGURES .reset_pulse_ns = 10000, .reset_recovery_ns = 5000000, .rise_ms = 15, \
    .fall_ms = 15
static const struct datasheet datasheets[] = {
    {.name = "ili9341", .bus_8080 = &ili9341, SHARED_FIGURES, .variant = ILI9341},
    {.name = "st7789v", .bus_8080 = &st7789v, SHARED_FIGURES, .variant = ST7789V},
    {.name = NULL}};
/* clang-format on */

/* What the data accesses after a command are. */
enum kind {
    UNKNOWN,
    SETTING,
    QUESTION,
    PIXELS_IN,
    PIXELS_OUT,
    BURNING
};

struct command {
    const char *name;
    enum kind kind;
    uint8_t arguments;
    uint8_t usual[KEPT_ARGUMENTS]; /* after reset; for a question, its fixed answer */
};

/* clang-format off */
#define SET(name, count, ...) {name, SETTING, count, {__VA_ARGS__}}
#define ASK(name, ...) {"read " name, QUESTION, 0, {__VA_ARGS__}}
#define BURN(count) {"program one-time memory", BURNING, count, {0}}
static const struct command shared_commands[256] = {
    [0x00] = SET("no operation", 0, 0),        [0x01] = SET("reset", 0, 0),
    [0x04] = ASK("ID", 0),                     [0x09] = ASK("status", 0),
    [0x0A] = ASK("power mode", 0),             [0x0B] = ASK("MADCTL", 0),
    [0x0C] = ASK("pixel format", 0),           [0x0D] = ASK("image mode", 0),
    [0x0E] = ASK("signal mode", 0),            [0x0F] = ASK("self-test", 0),
    [0x10] = SET("sleep in", 0, 0),            [0x11] = SET("sleep out", 0, 0),
    [0x12] = SET("partial mode", 0, 0),        [0x13] = SET("normal mode", 0, 0),
    [0x20] = SET("inversion off", 0, 0),       [0x21] = SET("inversion on", 0, 0),
    [0x26] = SET("gamma curve", 1, 1),         [0x28] = SET("display off", 0, 0),
    [0x29] = SET("display on", 0, 0),          [0x2A] = SET("column window", 4, 0, 0, 0, 0xEF),
    [0x2B] = SET("row window", 4, 0, 0, 1, 0x3F),
    [0x2C] = {"write RAM", PIXELS_IN, 0, {0}}, [0x2E] = {"read RAM", PIXELS_OUT, 0, {0}},
    [0x30] = SET("partial area", 4, 0, 0, 1, 0x3F),
    [0x33] = SET("scroll area", 6, 0, 0, 1, 0x40),
    [0x34] = SET("TE off", 0, 0),              [0x35] = SET("TE on", 1, 0),
    [0x36] = SET("MADCTL", 1, 0),              [0x37] = SET("scroll start", 2, 0),
    [0x38] = SET("idle off", 0, 0),            [0x39] = SET("idle on", 0, 0),
    [0x3A] = SET("pixel format", 1, 0x66),
    [0x3C] = {"write on", PIXELS_IN, 0, {0}},  [0x3E] = {"read on", PIXELS_OUT, 0, {0}},
    [0x44] = SET("TE line", 2, 0),             [0x45] = ASK("scan line", 0),
    [0x51] = SET("brightness", 1, 0),          [0x52] = ASK("brightness", 0),
    [0x53] = SET("brightness control", 1, 0),  [0x54] = ASK("brightness control", 0),
    [0x55] = SET("adaptive brightness", 1, 0), [0x56] = ASK("adaptive brightness", 0),
    [0x5E] = SET("least brightness", 1, 0),    [0x5F] = ASK("least brightness", 0),
    [0xDA] = ASK("ID 1", 0), [0xDB] = ASK("ID 2", 0), [0xDC] = ASK("ID 3", 0),
    [0xE2] = SET("red gamma table", 64, 0),    [0xE3] = SET("blue gamma table", 64, 0),
};

#define TUNE(count) SET("vendor setting", count, 0)
static const struct command own_commands[][256] = {
    [ILI9341] = {
        [0x2D] = SET("colour table", 128, 0),      [0xB1] = SET("frame rate", 2, 0, 0x1B),
        [0xB5] = SET("porches", 4, 2, 2),          [0xB6] = SET("display function", 4, 0x0A, 0x82),
        [0xF6] = SET("interface control", 3, 1),   [0xD3] = ASK("ID 4", 0x00, 0x93, 0x41),
        [0xD2] = ASK("one-time memory's state", 0), [0xE2] = SET("red gamma table", 16, 0),
        [0xD0] = BURN(2), [0xD1] = BURN(3),
        [0xB0] = TUNE(1), [0xB2] = TUNE(2), [0xB3] = TUNE(2), [0xB4] = TUNE(1), [0xB7] = TUNE(1),
        [0xB8] = TUNE(1), [0xB9] = TUNE(1), [0xBA] = TUNE(1), [0xBB] = TUNE(1), [0xBC] = TUNE(1),
        [0xBE] = TUNE(1), [0xBF] = TUNE(1), [0xC0] = TUNE(1), [0xC1] = TUNE(1), [0xC5] = TUNE(2),
        [0xC7] = TUNE(1), [0xCB] = TUNE(5), [0xCF] = TUNE(3), [0xE0] = TUNE(15), [0xE1] = TUNE(15),
        [0xE8] = TUNE(3), [0xE9] = TUNE(3), [0xEA] = TUNE(2), [0xED] = TUNE(4), [0xF2] = TUNE(1),
        [0xF7] = TUNE(1)},
    [ST7789V] = {
        [0x04] = ASK("ID", 0x85, 0x85, 0x52),      [0x68] = ASK("brightness self-test", 0),
        [0xDA] = ASK("ID 1", 0x85), [0xDB] = ASK("ID 2", 0x85), [0xDC] = ASK("ID 3", 0x52),
        [0xB0] = SET("RAM control", 2, 0, 0xF0),   [0xB2] = SET("porches", 5, 12, 12),
        [0xC0] = SET("panel control", 1, 0x2C),    [0xC6] = SET("frame rate", 1, 0x0F),
        [0xFA] = BURN(4), [0xFC] = BURN(2), [0xFE] = BURN(2),
        [0xB1] = TUNE(3), [0xB3] = TUNE(3), [0xB5] = TUNE(1), [0xB7] = TUNE(1), [0xBA] = TUNE(1),
        [0xBB] = TUNE(1), [0xC1] = TUNE(3), [0xC2] = TUNE(2), [0xC3] = TUNE(1), [0xC4] = TUNE(1),
        [0xC5] = TUNE(1), [0xC7] = TUNE(1), [0xD0] = TUNE(2), [0xD2] = TUNE(1), [0xDF] = TUNE(4),
        [0xE0] = TUNE(14), [0xE1] = TUNE(14), [0xE4] = TUNE(3), [0xE7] = TUNE(1), [0xE8] = TUNE(1),
        [0xE9] = TUNE(3)},
};
/* clang-format on */

/* The first column and row are those of the RAM, whatever MADCTL says. */
struct options {
    uint32_t first_column;
    uint32_t first_row;
    uint8_t upright_madctl;
    bool is_inverted;
};

struct span {
    uint32_t first;
    uint32_t last;
};

/* What follows from the settings, worked out when they change and not for each pixel. */
struct derived {
    struct span columns;
    struct span rows;
    uint32_t scroll_top;
    uint32_t scroll_height;
    uint32_t blank_lines;
    uint8_t madctl;
    uint8_t bits;
    bool is_little_endian;
    bool wraps;
    bool inverts;
    bool flips_columns;
    bool flips_rows;
};

struct chip {
    uint8_t ram[ROWS][COLUMNS][CHANNELS]; /* widened to 8 bits */
    uint8_t settings[256][KEPT_ARGUMENTS];
    struct derived now;
    uint8_t awake;
    uint8_t on;
    uint8_t partial;
    uint8_t scrolling;
    uint8_t inverse;
    uint8_t idle;
    uint8_t te_on;
    uint8_t code;
    enum kind kind;
    uint32_t arguments; /* that the command takes */
    uint32_t count;     /* of data accesses since the command, or within a pixel */
    uint32_t pixel_bits;
    uint32_t column;
    uint32_t row;
    uint8_t is_window_full;
    uint8_t had_dummy_read;
    int64_t sleep_changed_ps; /* by command */
    int64_t software_reset_ps;
};

static bool is_st7789v(const struct module *module)
{
    return module->sheet->variant == ST7789V;
}

static const struct command *command_of(const struct module *module, uint32_t code)
{
    const struct command *own = &own_commands[module->sheet->variant][code];
    return own->kind != UNKNOWN ? own : &shared_commands[code];
}

static uint32_t setting_word(const struct chip *chip, uint8_t code, size_t index)
{
    return (uint32_t)chip->settings[code][2 * index] << 8 | chip->settings[code][2 * index + 1];
}

static struct span setting_span(const struct chip *chip, uint8_t code)
{
    return (struct span){setting_word(chip, code, 0), setting_word(chip, code, 1)};
}

/* Each vendor has its own bits that mirror, swap and invert. They count from their reset values,
 * since the glass is described as it looks with those. Returns the time of a line. */
static int64_t derive_for_ili9341(struct chip *chip)
{
    struct derived *now = &chip->now;
    const uint8_t *control = chip->settings[0xF6];
    const uint8_t function = chip->settings[0xB6][1];
    const int64_t clocks = chip->settings[0xB1][1] & 0x1F;
    now->madctl ^= control[0] & (ROWS_MIRRORED | COLUMNS_MIRRORED | AXES_EXCHANGED | BLUE_FIRST);
    now->wraps = control[0] & 1;
    now->is_little_endian = control[2] & 0x20;
    now->inverts ^= !(function & 0x80);
    now->flips_rows = function & 0x40;
    now->flips_columns = function & 0x20;
    now->blank_lines = (chip->settings[0xB5][0] & 0x7FU) + (chip->settings[0xB5][1] & 0x7FU);
    return ((clocks > 16 ? clocks : 16) << (chip->settings[0xB1][0] & 3)) * PS_PER_S / 615000;
}

static int64_t derive_for_st7789v(struct chip *chip)
{
    struct derived *now = &chip->now;
    const uint8_t control = chip->settings[0xC0][0] ^ 0x2C;
    now->madctl ^=
        (uint8_t)((control & 0x40 ? ROWS_MIRRORED : 0) | (control & 0x20 ? BLUE_FIRST : 0) |
                  (control & 0x08 ? COLUMNS_MIRRORED : 0) | (control & 0x02 ? AXES_EXCHANGED : 0));
    now->wraps = true;
    now->is_little_endian = chip->settings[0xB0][1] & 0x08;
    now->inverts ^= control >> 4 & 1;
    now->flips_rows = control & 0x01;
    now->blank_lines = (chip->settings[0xB2][0] & 0x7FU) + (chip->settings[0xB2][1] & 0x7FU);
    return (250 + 16 * (chip->settings[0xC6][0] & 0x1F)) * PS_PER_S / 10000000;
}

static void derive(struct module *module)
{
    struct chip *chip = module->chip;
    struct derived *now = &chip->now;
    *now = (struct derived){
        .columns = setting_span(chip, COMMAND_COLUMNS),
        .rows = setting_span(chip, COMMAND_ROWS),
        .scroll_top = setting_word(chip, COMMAND_SCROLL_AREA, 0),
        .scroll_height = setting_word(chip, COMMAND_SCROLL_AREA, 1),
        .madctl = chip->settings[COMMAND_MADCTL][0],
        .bits = chip->settings[COMMAND_FORMAT][0] & 7,
        .inverts = chip->inverse != module->options->is_inverted,
    };
    if (!chip->scrolling || now->scroll_top + now->scroll_height > ROWS) {
        now->scroll_height = 0;
    }
    module->state.starts[0] = (uint16_t)setting_word(chip, COMMAND_SCROLL, 0);
    const int64_t line_ps =
        is_st7789v(module) ? derive_for_st7789v(chip) : derive_for_ili9341(chip);
    const uint32_t lines = ROWS + now->blank_lines;
    glass_set_scan(module, lines, line_ps * lines);
}

/* ---- The glass ---- */

/* Turns a row of the RAM into its place in the scan, and back. */
static uint32_t in_scan_order(const struct chip *chip, uint32_t row)
{
    return flipped(chip->now.madctl & SCAN_REVERSED, ROWS, row);
}

static uint32_t line_of_glass_row(const struct module *module, uint32_t y)
{
    const struct options *options = module->options;
    const struct chip *chip = module->chip;
    const uint32_t gate = options->first_row + flipped(options->upright_madctl & ROWS_MIRRORED,
                                                       module->config.height, y);
    return in_scan_order(chip, flipped(chip->now.flips_rows, ROWS, gate));
}

/* Moves a line within the scrolling area, by as much as `start` lies below the area's top. */
static uint32_t scrolled(const struct derived *now, uint32_t line, uint32_t start, bool is_undone)
{
    const uint32_t height = now->scroll_height;
    if (line - now->scroll_top >= height) {
        return line;
    }
    const uint32_t shift = (start + height - now->scroll_top % height) % height;
    return now->scroll_top +
           (line - now->scroll_top + (is_undone ? height - shift : shift)) % height;
}

static bool is_line_lit(const struct chip *chip, uint32_t line)
{
    if (!chip->awake || !chip->on || !chip->partial) {
        return chip->awake && chip->on;
    }
    const struct span area = setting_span(chip, COMMAND_PARTIAL_AREA);
    return area.first <= area.last ? line >= area.first && line <= area.last
                                   : line >= area.first || line <= area.last;
}

static void draw_row(const struct module *module, struct view view, uint32_t y, uint8_t *dots)
{
    const struct options *options = module->options;
    const struct chip *chip = module->chip;
    const struct derived *now = &chip->now;
    const uint32_t width = module->config.width;
    const uint32_t line = line_of_glass_row(module, y);
    if (!is_line_lit(chip, line)) {
        memset(dots, 0, (size_t)width * CHANNELS);
        return;
    }
    const uint32_t row = in_scan_order(chip, scrolled(now, line, view.starts[0], false));
    const bool swaps_colours = (now->madctl ^ options->upright_madctl) & BLUE_FIRST;
    const uint8_t inversion = now->inverts ? DOT_ON : 0;
    for (uint32_t x = 0; x < width; x++) {
        const uint32_t source =
            options->first_column + flipped(options->upright_madctl & COLUMNS_MIRRORED, width, x);
        const uint8_t *pixel = chip->ram[row][flipped(now->flips_columns, COLUMNS, source)];
        for (uint32_t channel = 0; channel < CHANNELS; channel++) {
            const uint8_t level = pixel[flipped(swaps_colours, CHANNELS, channel)];
            *dots++ = (uint8_t)((chip->idle ? (level >> 7) * DOT_ON : level) ^ inversion);
        }
    }
}

static bool is_scan_stopped(const struct module *module)
{
    return !module->chip->awake;
}

/* The chip counts its lines from the start of the blanking, which follows the last row. */
static struct line_range te_pulse(const struct module *module)
{
    const struct chip *chip = module->chip;
    return (struct line_range){ROWS + setting_word(chip, COMMAND_TE_LINE, 0) % 512,
                               chip->te_on ? chip->now.blank_lines : 0};
}

static uint32_t scan_line_at(const struct module *module, int64_t time_ps)
{
    const struct scan *scan = &module->state.scan;
    const int64_t scan_ps = scan->line_ps * scan->lines;
    const int64_t passed = (time_ps - scan->next_line_ps + 2 * scan_ps) / scan->line_ps;
    return (uint32_t)((scan->next_line + passed - ROWS) % scan->lines);
}

/* ---- Power and reset ---- */

static const char *configure(struct module *module)
{
    const struct module_config *config = &module->config;
    const struct keys *keys = &config->keys;
    struct options *options = module->options;
    const uint32_t left = keys_number(keys, "glass.column_offset", 0);
    const uint32_t top = keys_number(keys, "glass.row_offset", 0);
    if (config->chips != 1 || (uint64_t)left + config->width > COLUMNS ||
        (uint64_t)top + config->height > ROWS) {
        return "one chip drives at most 240x320 pixels, counting from the offsets";
    }
    options->upright_madctl =
        (uint8_t)(COLUMNS_MIRRORED | (is_st7789v(module) ? ROWS_MIRRORED : 0) |
                  (keys_flag(keys, "glass.bgr", !is_st7789v(module)) ? BLUE_FIRST : 0));
    options->is_inverted = keys_flag(keys, "glass.inverted", is_st7789v(module));
    options->first_column = COLUMNS - config->width - left;
    options->first_row = is_st7789v(module) ? ROWS - config->height - top : top;
    return NULL;
}

static void expect(struct module *module, enum kind kind)
{
    struct chip *chip = module->chip;
    struct parallel_limits *limits = &module->state.limits;
    chip->kind = kind;
    chip->count = 0;
    chip->had_dummy_read = false;
    *limits = *module->sheet->bus_8080;
    if (kind == PIXELS_OUT) {
        limits->read_cycle_ns = 450;
        limits->read_pulse_ns = 355;
        limits->access_ns = 340;
    }
}

static void set_span(struct chip *chip, uint8_t code, uint32_t first, uint32_t count)
{
    const uint32_t last = first + count - 1;
    const uint8_t bytes[] = {(uint8_t)(first >> 8), (uint8_t)first, (uint8_t)(last >> 8),
                             (uint8_t)last};
    memcpy(chip->settings[code], bytes, sizeof bytes);
}

static void reset(struct module *module)
{
    struct chip *chip = module->chip;
    CLEAR_FROM(chip, now);
    for (uint32_t code = 0; code < 256; code++) {
        memcpy(chip->settings[code], command_of(module, code)->usual, KEPT_ARGUMENTS);
    }
    chip->sleep_changed_ps = chip->software_reset_ps = UNSEEN;
    module->state.scan.starts[0] = 0;
    expect(module, SETTING);
    derive(module);
}

static void reset_by_command(struct module *module)
{
    struct chip *chip = module->chip;
    const uint8_t madctl = chip->settings[COMMAND_MADCTL][0];
    const uint8_t format = chip->settings[COMMAND_FORMAT][0];
    reset(module);
    chip->settings[COMMAND_MADCTL][0] = madctl;
    chip->settings[COMMAND_FORMAT][0] = format;
    if (madctl & AXES_EXCHANGED) {
        set_span(chip, COMMAND_COLUMNS, 0, ROWS);
        set_span(chip, COMMAND_ROWS, 0, COLUMNS);
    }
    chip->code = COMMAND_RESET;
    chip->software_reset_ps = module->now_ps;
    module->state.busy[0] = (struct busy_period){.from_ps = module->now_ps, .length_ps = SETTLE_PS};
}

static void power_up(struct module *module)
{
    struct chip *chip = module->chip;
    const struct options *options = module->options;
    const struct module_config *config = &module->config;
    reset(module);
    if (!config->starts_running) {
        noise_fill(module, chip->ram, sizeof chip->ram);
        return;
    }
    chip->awake = chip->on = true;
    chip->inverse = options->is_inverted;
    chip->settings[COMMAND_MADCTL][0] = options->upright_madctl;
    chip->settings[COMMAND_FORMAT][0] = 0x55;
    set_span(chip, COMMAND_COLUMNS, COLUMNS - config->width - options->first_column, config->width);
    set_span(chip, COMMAND_ROWS,
             is_st7789v(module) ? ROWS - config->height - options->first_row : options->first_row,
             config->height);
    chip->kind = UNKNOWN;
    derive(module);
}

static void corrupt(struct module *module)
{
    struct chip *chip = module->chip;
    const uint8_t flags = noise_byte(module);
    noise_fill(module, chip->ram, sizeof chip->ram);
    chip->on = flags & 1;
    chip->inverse = flags >> 1 & 1;
    chip->idle = flags >> 2 & 1;
    chip->scrolling = true;
    chip->settings[COMMAND_FORMAT][0] = flags & 8 ? 0x55 : 0x66;
    chip->settings[COMMAND_MADCTL][0] = noise_byte(module) & 0xD8;
    chip->settings[COMMAND_SCROLL][1] = noise_byte(module);
    derive(module);
}

/* ---- RAM ---- */

/* False if the pointer is outside the RAM. */
static bool find_pixel(const struct chip *chip, uint32_t *column, uint32_t *row)
{
    const uint8_t madctl = chip->now.madctl;
    const uint32_t across = madctl & AXES_EXCHANGED ? chip->row : chip->column;
    const uint32_t down = madctl & AXES_EXCHANGED ? chip->column : chip->row;
    *column = flipped(madctl & COLUMNS_MIRRORED, COLUMNS, across);
    *row = flipped(madctl & ROWS_MIRRORED, ROWS, down);
    return across < COLUMNS && down < ROWS && !chip->is_window_full;
}

static void step_address(struct chip *chip)
{
    const struct derived *now = &chip->now;
    if (chip->column++ < now->columns.last) {
        return;
    }
    chip->column = now->columns.first;
    if (chip->row++ >= now->rows.last) {
        chip->row = now->rows.first;
        chip->is_window_full = !now->wraps;
    }
}

static uint8_t widened(uint32_t bits, uint32_t count)
{
    const uint32_t value = bits & ((1U << count) - 1);
    return (uint8_t)(value << (8 - count) | value >> (2 * count - 8));
}

static void store_pixel(struct module *module, uint8_t red, uint8_t green, uint8_t blue)
{
    struct chip *chip = module->chip;
    const struct options *options = module->options;
    const struct derived *now = &chip->now;
    uint32_t column = 0;
    uint32_t row = 0;
    if (find_pixel(chip, &column, &row)) {
        uint8_t *pixel = chip->ram[row][column];
        const uint32_t line =
            scrolled(now, in_scan_order(chip, row), module->state.scan.starts[0], true);
        const uint32_t gate = flipped(now->flips_rows, ROWS, in_scan_order(chip, line));
        const uint32_t source = flipped(now->flips_columns, COLUMNS, column);
        const bool is_seen = (pixel[0] != red || pixel[1] != green || pixel[2] != blue) &&
                             is_line_lit(chip, line) &&
                             gate - options->first_row < module->config.height &&
                             source - options->first_column < module->config.width;
        tears_see_write(module, pixel, (struct line_range){line, is_seen});
        pixel[0] = red;
        pixel[1] = green;
        pixel[2] = blue;
    }
    step_address(chip);
}

static void take_pixel_byte(struct module *module, const struct access *access)
{
    struct chip *chip = module->chip;
    uint32_t bits = chip->pixel_bits = chip->pixel_bits << 8 | access->byte;
    const uint32_t count = ++chip->count;
    EXPLAIN(module, "write row %u, column %u", chip->row, chip->column);
    if (count == 1) {
        return;
    }
    if (chip->now.bits == BITS_16) {
        bits = chip->now.is_little_endian ? __builtin_bswap16((uint16_t)bits) : bits;
        store_pixel(module, widened(bits >> 11, 5), widened(bits >> 5, 6), widened(bits, 5));
        chip->count = 0;
        return;
    }
    if (chip->now.bits == BITS_12) {
        bits >>= count == 2 ? 4 : 0;
        store_pixel(module, widened(bits >> 8, 4), widened(bits >> 4, 4), widened(bits, 4));
    } else if (count == 3) {
        store_pixel(module, widened(bits >> 18, 6), widened(bits >> 10, 6), widened(bits >> 2, 6));
    }
    chip->count %= 3;
}

/* ---- Reads ---- */

static uint32_t status_bits(const struct chip *chip)
{
    return (uint32_t)chip->awake << 31 | (chip->settings[COMMAND_MADCTL][0] & 0xFCU) << 23 |
           (uint32_t)(chip->now.bits << 20 | chip->idle << 19 | chip->partial << 18 |
                      chip->awake << 17 | !chip->partial << 16 | chip->scrolling << 15 |
                      chip->inverse << 13 | chip->on << 10 | chip->te_on << 9 |
                      (chip->settings[COMMAND_TE_ON][0] & 1) << 5);
}

static uint8_t answer(const struct module *module)
{
    const struct chip *chip = module->chip;
    const uint32_t index = chip->count;
    switch (chip->code) {
    case 0x09:
        return (uint8_t)(index < 4 ? status_bits(chip) >> (24 - 8 * index) : 0);
    case 0x0A:
        return (uint8_t)(chip->awake << 7 | chip->idle << 6 | chip->partial << 5 |
                         chip->awake << 4 | !chip->partial << 3 | chip->on << 2);
    case 0x0B:
        return chip->settings[COMMAND_MADCTL][0] & 0xFC;
    case 0x0C:
        return chip->settings[COMMAND_FORMAT][0] & 0x77;
    case 0x0D:
        return (uint8_t)(is_st7789v(module) ? chip->scrolling << 7 | chip->inverse << 5 : 0);
    case 0x0E:
        return (uint8_t)(chip->te_on << 7 | (chip->settings[COMMAND_TE_ON][0] & 1) << 6);
    case COMMAND_SCAN_LINE:
        return (
            uint8_t)((index == 0 ? scan_line_at(module, module->now_ps) >> 8 : chip->pixel_bits));
    case 0x52:
    case 0x54:
    case 0x56:
    case 0x5F:
        return chip->settings[chip->code - 1][0];
    default:
        return index < KEPT_ARGUMENTS ? chip->settings[chip->code][index] : 0;
    }
}

static uint8_t output(const struct module *module, const struct access *access)
{
    const struct chip *chip = module->chip;
    const bool answers = access->is_data && chip->had_dummy_read;
    uint32_t column = 0;
    uint32_t row = 0;
    if (answers && chip->kind == QUESTION) {
        return answer(module);
    }
    if (answers && chip->kind == PIXELS_OUT && find_pixel(chip, &column, &row)) {
        return chip->ram[row][column][chip->count] & 0xFC;
    }
    return (uint8_t)(module->state.noise >> 24);
}

static void finish_read(struct module *module, const struct access *access)
{
    struct chip *chip = module->chip;
    (void)noise_byte(module);
    EXPLAIN(module, "no answer");
    if (access->is_data && chip->kind == UNKNOWN) {
        return;
    }
    if (!access->is_data || (chip->kind != QUESTION && chip->kind != PIXELS_OUT)) {
        JUDGE_BROKEN(module, RULE_UNEXPECTED_READ, "%s",
                     access->is_data ? "a read that follows no read command"
                                     : "a read with D/C low; the chip has no status cycle");
    } else if (!chip->had_dummy_read) {
        chip->had_dummy_read = true;
        EXPLAIN(module, "dummy read");
    } else if (chip->kind == QUESTION) {
        /* Both bytes of the scan line must be of one moment. */
        chip->pixel_bits = scan_line_at(module, access->lead_ps);
        chip->count++;
        EXPLAIN(module, "%s, byte %u", command_of(module, chip->code)->name, chip->count);
    } else {
        EXPLAIN(module, "read row %u, column %u", chip->row, chip->column);
        chip->count = (chip->count + 1) % CHANNELS;
        if (chip->count == 0) {
            step_address(chip);
        }
    }
}

/* ---- Commands ---- */

static void change_sleep(struct module *module, const struct access *access, bool wakes)
{
    struct chip *chip = module->chip;
    if (wakes == chip->awake) {
        return;
    }
    const int64_t reset_ps = chip->software_reset_ps != UNSEEN ? chip->software_reset_ps
                                                               : module->state.recovery.from_ps;
    judge_time(module, RULE_SLEEP_WAIT,
               chip->sleep_changed_ps != UNSEEN ? chip->sleep_changed_ps : reset_ps,
               access->lead_ps, SLEEP_CHANGE_PS, SLEEP_CHANGE_PS);
    chip->awake = wakes;
    chip->sleep_changed_ps = access->trail_ps;
}

/* The commands that come in pairs, off and on. */
static void run_switch(struct module *module, const struct access *access)
{
    struct chip *chip = module->chip;
    const uint8_t pair = access->byte & 0xFE;
    const bool is_odd = access->byte & 1;
    if (access->byte == COMMAND_RESET) {
        reset_by_command(module);
    } else if (pair == COMMAND_SLEEP) {
        change_sleep(module, access, is_odd);
    } else if (pair == 0x12) {
        chip->partial = !is_odd;
        chip->scrolling = false;
    } else if (pair == 0x20) {
        chip->inverse = is_odd;
    } else if (pair == 0x28) {
        chip->on = is_odd;
    } else if (pair == 0x34) {
        chip->te_on = is_odd;
    } else if (pair == 0x38) {
        chip->idle = is_odd;
    }
    derive(module);
}

static void run_command(struct module *module, const struct access *access)
{
    struct chip *chip = module->chip;
    const uint8_t code = access->byte;
    const struct command *command = command_of(module, code);
    if (chip->kind == SETTING && chip->count < chip->arguments) {
        JUDGE_TOLERATED(module, RULE_ARGUMENT_COUNT,
                        "command 0x%02X got %u of its %u arguments; those are kept", chip->code,
                        chip->count, chip->arguments);
    }
    judge_time(module, RULE_SLEEP_WAIT, chip->sleep_changed_ps, access->lead_ps, SETTLE_PS,
               SETTLE_PS);
    chip->code = code;
    chip->arguments = command->arguments;
    expect(module, command->kind);
    EXPLAIN(module, "%s", command->kind != UNKNOWN ? command->name : "unknown");
    if (command->kind == UNKNOWN) {
        JUDGE_TOLERATED(module, RULE_UNKNOWN_COMMAND,
                        "0x%02X is not in the datasheet; it and its arguments do nothing here",
                        code);
    } else if (command->kind == BURNING) {
        JUDGE_BROKEN(module, RULE_ONE_TIME_MEMORY,
                     "command 0x%02X is for programming memory that can never be erased", code);
    } else if (command->kind == SETTING && (command->arguments == 0 || code == COMMAND_TE_ON)) {
        run_switch(module, access);
    } else if (code == COMMAND_WRITE || code == COMMAND_READ) {
        chip->column = chip->now.columns.first;
        chip->row = chip->now.rows.first;
        chip->is_window_full = false;
    }
    if (command->kind == PIXELS_OUT && is_st7789v(module) && chip->now.bits != BITS_18) {
        JUDGE_TOLERATED(module, RULE_UNEXPECTED_READ, "a RAM read needs the pixel format 0x66");
    }
}

static void judge_window(struct module *module, struct span span)
{
    const struct chip *chip = module->chip;
    const bool is_exchanged = chip->now.madctl & AXES_EXCHANGED;
    const uint32_t count = (chip->code == COMMAND_COLUMNS) != is_exchanged ? COLUMNS : ROWS;
    if (span.first > span.last) {
        JUDGE_BROKEN(module, RULE_ARGUMENT_RANGE,
                     "a window from %u to %u; the first must not exceed the last", span.first,
                     span.last);
    } else if (span.last >= count) {
        JUDGE_TOLERATED(module, RULE_ARGUMENT_RANGE,
                        "a window ends at %u; pixels past %u are dropped", span.last, count - 1);
    }
}

/* Judges a setting that has just been completed. */
static void judge_setting(struct module *module)
{
    const struct chip *chip = module->chip;
    const uint8_t code = chip->code;
    const uint32_t bits = chip->now.bits;
    const struct span span = setting_span(chip, code);
    const char *fault = NULL;
    if (code == COMMAND_COLUMNS || code == COMMAND_ROWS) {
        judge_window(module, span);
    } else if (code == COMMAND_FORMAT && bits != BITS_16 && bits != BITS_18 &&
               (bits != BITS_12 || !is_st7789v(module))) {
        fault = "the chip has no such pixel format";
    } else if (code == COMMAND_SCROLL_AREA &&
               span.first + span.last + setting_word(chip, code, 2) != ROWS) {
        fault = "the three parts of the scroll area must add up to 320 rows";
    } else if ((code == COMMAND_SCROLL || code == COMMAND_PARTIAL_AREA) &&
               (span.first >= ROWS || span.last >= ROWS)) {
        fault = "the last row is 319";
    }
    if (fault != NULL) {
        JUDGE_BROKEN(module, RULE_ARGUMENT_RANGE, "command 0x%02X: %s", code, fault);
    }
}

static void take_argument(struct module *module, const struct access *access)
{
    struct chip *chip = module->chip;
    EXPLAIN(module, "ignored");
    if (chip->kind == UNKNOWN || chip->kind == BURNING) {
        return;
    }
    /* Two bytes could be a pixel whose 0x2C was forgotten. */
    if (chip->count == chip->arguments) {
        JUDGE_TOLERATED(module, RULE_ARGUMENT_COUNT,
                        "command 0x%02X got a byte too many, which is ignored", chip->code);
        chip->count++;
        return;
    }
    if (chip->count > chip->arguments) {
        JUDGE_BROKEN(module, RULE_ARGUMENT_COUNT,
                     "command 0x%02X got more arguments than its %u; pixels need 0x2C first",
                     chip->code, chip->arguments);
        chip->kind = UNKNOWN;
        return;
    }
    if (chip->count < KEPT_ARGUMENTS) {
        chip->settings[chip->code][chip->count] = access->byte;
    }
    chip->count++;
    chip->scrolling |= chip->code == COMMAND_SCROLL;
    derive(module);
    EXPLAIN(module, "%s, argument %u", command_of(module, chip->code)->name, chip->count);
    if (chip->count == chip->arguments) {
        judge_setting(module);
    }
}

/* A byte that would do nothing loses nothing by coming too soon after a reset. */
static bool is_accepted(struct module *module, const struct access *access)
{
    struct busy_period *recovery = &module->state.recovery;
    struct busy_period *busy = &module->state.busy[0];
    const bool is_nop = !access->is_read && !access->is_data && access->byte == COMMAND_NOP;
    const bool is_spare =
        !access->is_read && access->is_data && module->chip->code == COMMAND_RESET;
    recovery->grace_ps = is_nop ? recovery->length_ps : 0;
    busy->grace_ps = is_spare ? busy->length_ps : 0;
    return access_is_accepted(module, access);
}

static bool finish(struct module *module, struct access *access)
{
    /* Pixels follow a command that was accepted, and a reset would have ended it. */
    if (module->chip->kind == PIXELS_IN && access->is_data && !access->is_read) {
        take_pixel_byte(module, access);
    } else if (!is_accepted(module, access)) {
        module->chip->kind = UNKNOWN;
    } else if (access->is_read) {
        finish_read(module, access);
    } else if (access->is_data) {
        take_argument(module, access);
    } else {
        run_command(module, access);
    }
    return true;
}

static int32_t probe(const struct module *module, uint32_t index, const char *name, uint32_t place)
{
    const struct chip *chip = &module->chip[index];
    const struct named_value values[] = {
        {"awake", chip->awake},
        {"on", chip->on},
        {"ram", byte_at(chip->ram, sizeof chip->ram, place)},
        {NULL, 0},
    };
    return value_named(values, name);
}

const struct family ili9341_family = {
    .datasheets = datasheets,
    .rules = rules,
    .chip_size = sizeof(struct chip),
    .options_size = sizeof(struct options),
    .configure = configure,
    .power_up = power_up,
    .reset = reset,
    .corrupt = corrupt,
    .output = output,
    .finish = finish,
    .probe = probe,
    .is_colour = true,
    .line_of_row = line_of_glass_row,
    .draw_row = draw_row,
    .is_scan_stopped = is_scan_stopped,
    .fr_pulse = te_pulse,
};
