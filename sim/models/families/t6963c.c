/* The T6963C with its RAM, driving single-scan glass. */
#include <string.h>
#include <uchar.h>

#include "sim/models/glyphs.h"
#include "sim/models/model.h"

enum {
    MOST_RAM_BYTES = 65536,
    MOST_ROWS = 128,
    MOST_COLUMNS = 80,
    CELL_HEIGHT = 8,
    FONT_PAGE_BYTES = 2048,
    BLINK_SCANS = 32, /* unconfirmed */
    BYTE_CLOCKS = 16,
    COMMAND_CLOCKS = 32,
    RESET_CLOCKS = 5,
    FASTEST_HZ = 5500000,

    SHOWS_BLINK = 1,
    SHOWS_CURSOR = 2,
    SHOWS_TEXT = 4,
    SHOWS_GRAPHICS = 8,

    MIX_XOR = 1,
    MIX_AND = 3,
    MIX_ATTRIBUTES = 4,
    FONT_IN_RAM = 8,

    READY_FOR_ALL = 0x0F,
    STATUS_RUNNING = 0x20,
    STATUS_ERROR = 0x40,
    STATUS_BLINK = 0x80,

    AUTO_WRITE = 0xB0,
    AUTO_READ = 0xB1
};

enum {
    RULE_STATUS_CHECK = FIRST_OWN_RULE,
    RULE_UNKNOWN_COMMAND,
    RULE_ARGUMENT_COUNT,
    RULE_ARGUMENT_RANGE,
    RULE_AUTO_MODE,
    RULE_ADDRESS_RANGE,
    RULE_UNEXPECTED_READ
};
static const char *const rules[] = {
    "status check", "unknown command", "argument count",  "argument range",
    "auto mode",    "address range",   "unexpected read", NULL};

/* clang-format off */
static const struct parallel_limits bus_8080 = {
    .address_setup_ns = 100, .address_hold_ns = 10, .write_pulse_ns = 80, .read_pulse_ns = 80,
    .data_setup_ns = 80, .data_hold_ns = 40, .access_ns = 150, .output_hold_ns = 10,
    .release_ns = 50, .address_setup_is_to_trail = true};

static const struct datasheet datasheets[] = {
    {.name = "t6963c", .bus_8080 = &bus_8080, .rise_ms = 130, .fall_ms = 220}, {.name = NULL}};
/* clang-format on */

/* The home address of each is among the module's `starts`. */
enum plane {
    TEXT,
    GRAPHICS
};

struct options {
    uint32_t font_width;
    uint32_t strapped_columns;
    uint32_t ram_bytes;
};

struct chip {
    uint8_t ram[MOST_RAM_BYTES];
    uint16_t address;
    uint8_t text_area;
    uint8_t graphics_area;
    uint8_t font_page;
    uint8_t cursor_x;
    uint8_t cursor_y;
    uint8_t cursor_lines;
    uint8_t mix;
    uint8_t display;
    uint8_t auto_mode; /* the code that began it, or 0 */
    uint8_t arguments[2];
    uint8_t argument_count;
    uint8_t read_latch;
    uint8_t has_fetched;
    uint8_t has_error;
    uint8_t unchecked_code; /* a command that no status read has followed yet, or 0 */
    uint8_t is_guessed;     /* a waveform began in mid-run, and has shown no command yet */
};

/* The address lines that a smaller RAM lacks play no part. */
static uint8_t *cell_at(const struct module *module, uint32_t address)
{
    return &module->chip->ram[address & (module->options->ram_bytes - 1)];
}

/* ---- The glass ---- */

static uint32_t glass_columns(const struct module *module)
{
    const uint32_t font_width = module->options->font_width;
    return (module->config.width + font_width - 1) / font_width;
}

static int64_t blink_phase_ps(const struct module *module)
{
    return module->state.scan.line_ps * module->state.scan.lines * BLINK_SCANS;
}

static bool is_blink_lit(const struct module *module, int64_t time_ps)
{
    return time_ps / blink_phase_ps(module) % 2 == 0;
}

static int64_t next_blink_ps(const struct module *module, int64_t time_ps)
{
    const int64_t phase_ps = blink_phase_ps(module);
    return module->chip->display & SHOWS_TEXT ? (time_ps / phase_ps + 1) * phase_ps : INT64_MAX;
}

/* The Unicode character of a code, or 0 if its shape is in the RAM. */
static uint32_t rom_character(const struct chip *chip, uint8_t code)
{
    static const char16_t from_5f[] = u" ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒ";
    if (code >= 0x80 || chip->mix & FONT_IN_RAM) {
        return 0;
    }
    return code < 0x5F ? code + (uint32_t)' ' : from_5f[code - 0x5F];
}

static uint8_t character_dots(const struct module *module, uint8_t code, uint32_t line)
{
    const struct chip *chip = module->chip;
    const uint32_t character = rom_character(chip, code);
    if (character == 0) {
        return *cell_at(module, chip->font_page * (uint32_t)FONT_PAGE_BYTES +
                                    code * (uint32_t)CELL_HEIGHT + line);
    }
    return (uint8_t)(glyph_dots(character) >> 8 * (CELL_HEIGHT - 1 - line));
}

static uint8_t with_attribute(uint8_t dots, uint8_t attribute, bool is_lit_phase)
{
    const bool is_hidden = (attribute & 7) == 3 || (attribute & 8 && !is_lit_phase);
    return (uint8_t)((is_hidden ? 0 : dots) ^ ((attribute & 7) == 5 ? 0xFF : 0));
}

/* Both planes and the cursor, in the low bits. */
static uint8_t shown_byte(const struct module *module, struct view view, uint32_t column,
                          uint32_t y)
{
    const struct chip *chip = module->chip;
    const uint32_t home = view.starts[GRAPHICS];
    const uint8_t graphics = *cell_at(module, home + y * chip->graphics_area + column);
    if (!(chip->display & SHOWS_TEXT)) {
        return chip->display & SHOWS_GRAPHICS ? graphics : 0;
    }
    const uint32_t row = y / CELL_HEIGHT;
    const uint8_t code = *cell_at(module, view.starts[TEXT] + row * chip->text_area + column);
    const uint32_t mix = chip->mix % FONT_IN_RAM;
    const bool is_lit_phase = is_blink_lit(module, view.time_ps);
    uint8_t dots = character_dots(module, code, y % CELL_HEIGHT);
    if (chip->display & SHOWS_GRAPHICS && mix == MIX_ATTRIBUTES) {
        dots = with_attribute(dots, *cell_at(module, home + row * chip->graphics_area + column),
                              is_lit_phase);
    } else if (chip->display & SHOWS_GRAPHICS) {
        dots = mix == MIX_XOR   ? dots ^ graphics
               : mix == MIX_AND ? dots & graphics
                                : dots | graphics;
    }
    const bool has_cursor = chip->display & SHOWS_CURSOR && column == chip->cursor_x &&
                            row == chip->cursor_y &&
                            y % CELL_HEIGHT + chip->cursor_lines >= CELL_HEIGHT &&
                            (is_lit_phase || !(chip->display & SHOWS_BLINK));
    return has_cursor ? 0xFF : dots;
}

static void draw_row(const struct module *module, struct view view, uint32_t y, uint8_t *dots)
{
    const uint32_t font_width = module->options->font_width;
    for (uint32_t x = 0, column = 0; x < module->config.width; column++) {
        const uint8_t byte = module->state.was_reset ? shown_byte(module, view, column, y) : 0;
        for (uint32_t bit = font_width; bit > 0 && x < module->config.width; bit--) {
            dots[x++] = byte >> (bit - 1) & 1 ? DOT_ON : 0;
        }
    }
}

static uint32_t text_character(const struct module *module, uint32_t row, uint32_t column,
                               uint32_t previous)
{
    (void)previous;
    const struct chip *chip = module->chip;
    const uint32_t character = rom_character(
        chip, *cell_at(module, module->state.starts[TEXT] + row * chip->text_area + column));
    return !(chip->display & SHOWS_TEXT) ? ' ' : character != 0 ? character : 0xFFFD;
}

/* ---- Power and reset ---- */

static const char *configure(struct module *module)
{
    const struct module_config *config = &module->config;
    const struct keys *keys = &config->keys;
    struct options *options = module->options;
    options->font_width = keys_number(keys, "panel.font_width", 8);
    options->ram_bytes = 1024 * keys_number(keys, "panel.ram_kib", 8);
    if (options->font_width < 5 || options->font_width > 8 || options->ram_bytes == 0 ||
        options->ram_bytes > MOST_RAM_BYTES || options->ram_bytes & (options->ram_bytes - 1)) {
        return "the font is 5 to 8 dots wide, and the RAM a power of two up to 64 KiB";
    }
    if (config->chips != 1 || config->height > MOST_ROWS || glass_columns(module) > MOST_COLUMNS) {
        return "one chip drives at most 80 characters across, and 128 rows in a single scan";
    }
    /* Modules up to 240 dots wide are strapped to serve the 6x8 font too. */
    const uint32_t columns = config->width <= 240 && options->font_width > 6
                                 ? (config->width + 5) / 6
                                 : glass_columns(module);
    options->strapped_columns = columns <= 32 ? 32 : columns <= 40 ? 40 : columns <= 64 ? 64 : 80;
    const uint32_t scan_clocks = BYTE_CLOCKS * options->strapped_columns * config->height;
    module->oscillator_hz = keys_number(
        keys, "sim.oscillator_hz", 60 * scan_clocks < FASTEST_HZ ? 60 * scan_clocks : FASTEST_HZ);
    glass_set_scan(module, config->height, clocks_ps(module, scan_clocks));
    module->glass.text_columns = config->width / options->font_width;
    module->glass.text_rows = config->height / CELL_HEIGHT;
    module->reset_pulse_ns = keys_figure(
        keys, "sim.reset_ns", (int32_t)((clocks_ps(module, RESET_CLOCKS) - 1) / PS_PER_NS + 1));
    module->inverts_rs = true;
    module->write_busy_ps = clocks_ps(module, BYTE_CLOCKS);
    return NULL;
}

static void reset(struct module *module)
{
    struct chip *chip = module->chip;
    CLEAR_FROM(chip, display);
}

static void corrupt(struct module *module)
{
    struct chip *chip = module->chip;
    noise_fill(module, chip->ram, sizeof chip->ram);
    noise_fill(module, module->state.starts, 2 * sizeof(uint16_t));
    noise_fill(module, module->state.scan.starts, 2 * sizeof(uint16_t));
    noise_fill(module, &chip->address, offsetof(struct chip, auto_mode) - sizeof chip->ram);
    chip->font_page %= 32;
    chip->cursor_lines = (uint8_t)(chip->cursor_lines % CELL_HEIGHT + 1);
    chip->mix %= 16;
    chip->display %= 16;
}

static void power_up(struct module *module)
{
    struct chip *chip = module->chip;
    if (!module->config.starts_running) {
        corrupt(module);
        reset(module);
        return;
    }
    chip->display = SHOWS_GRAPHICS;
    chip->text_area = chip->graphics_area = (uint8_t)glass_columns(module);
    chip->cursor_lines = 1;
    chip->is_guessed = true;
}

/* ---- RAM ---- */

/* The row of a plane that shows an address, or one far below the glass. */
static uint32_t row_in_plane(const struct module *module, uint32_t address, uint32_t home,
                             uint32_t area)
{
    const uint32_t offset = (address - home) & (module->options->ram_bytes - 1);
    return area > 0 && offset % area < glass_columns(module) ? offset / area : MOST_ROWS;
}

static void store(struct module *module, uint8_t byte)
{
    const struct chip *chip = module->chip;
    const uint32_t height = module->config.height;
    const uint32_t y = row_in_plane(module, chip->address, module->state.scan.starts[GRAPHICS],
                                    chip->graphics_area);
    const uint32_t text_y =
        CELL_HEIGHT *
        row_in_plane(module, chip->address, module->state.scan.starts[TEXT], chip->text_area);
    uint8_t *cell = cell_at(module, chip->address);
    struct line_range lines = {0};
    if (*cell != byte && chip->display & SHOWS_TEXT && text_y < height) {
        lines = (struct line_range){text_y, CELL_HEIGHT};
    } else if (*cell != byte && chip->display & SHOWS_GRAPHICS && y < height) {
        lines = (struct line_range){y, 1};
    }
    tears_see_write(module, cell, lines);
    *cell = byte;
}

static uint8_t pointed_byte(struct module *module)
{
    const uint32_t address = module->chip->address;
    if (address >= module->options->ram_bytes) {
        JUDGE_BROKEN(module, RULE_ADDRESS_RANGE,
                     "an access to 0x%04X, but the module has only %u KiB (panel.ram_kib)", address,
                     module->options->ram_bytes / 1024);
    }
    return *cell_at(module, address);
}

/* ---- Commands ---- */

static bool has_arguments(struct module *module, uint8_t code, uint32_t count)
{
    const struct chip *chip = module->chip;
    if (chip->argument_count < count && !chip->is_guessed) {
        JUDGE_BROKEN(module, RULE_ARGUMENT_COUNT,
                     "command 0x%02X got %u of its %u arguments, which come before it", code,
                     chip->argument_count, count);
    }
    if (chip->argument_count < count) {
        EXPLAIN(module, "lost: too few arguments");
    }
    return chip->argument_count >= count;
}

static void set_register(struct module *module, uint8_t code)
{
    struct chip *chip = module->chip;
    const uint8_t low = chip->arguments[0];
    const uint8_t high = chip->arguments[1];
    const uint16_t word = (uint16_t)(high << 8 | low);
    bool is_in_range = true;
    if (code == 0x21) {
        chip->cursor_x = low % 128;
        chip->cursor_y = high % 32;
        is_in_range = chip->cursor_x < MOST_COLUMNS;
        EXPLAIN(module, "cursor at %u, %u", chip->cursor_x, chip->cursor_y);
    } else if (code == 0x22) {
        chip->font_page = low % 32;
        is_in_range = word < 32;
        EXPLAIN(module, "font RAM at 0x%04X", chip->font_page * FONT_PAGE_BYTES);
    } else if (code == 0x24) {
        chip->address = word;
        EXPLAIN(module, "address 0x%04X", word);
    } else if (code & 1) {
        *(code & 2 ? &chip->graphics_area : &chip->text_area) = low;
        is_in_range = high == 0;
        EXPLAIN(module, "%s rows of %u bytes", code & 2 ? "graphics" : "text", low);
    } else {
        module->state.starts[code & 2 ? GRAPHICS : TEXT] = word;
        EXPLAIN(module, "%s home 0x%04X", code & 2 ? "graphics" : "text", word);
    }
    if (!is_in_range) {
        JUDGE_BROKEN(module, RULE_ARGUMENT_RANGE, "command 0x%02X cannot take 0x%02X 0x%02X", code,
                     low, high);
    }
}

static void move_byte(struct module *module, uint8_t code)
{
    struct chip *chip = module->chip;
    const bool is_read = code & 1;
    if (!is_read && !has_arguments(module, code, 1)) {
        return;
    }
    EXPLAIN(module, "%s 0x%04X", is_read ? "fetch" : "write", chip->address);
    chip->read_latch = pointed_byte(module);
    chip->has_fetched = is_read;
    if (!is_read) {
        store(module, chip->arguments[1]);
    }
    chip->address = (uint16_t)(chip->address + (code & 4 ? 0 : code & 2 ? -1 : 1));
}

/* Screen Peek and Screen Copy. Returns how many bytes were handled. */
static uint32_t read_screen(struct module *module, uint8_t code)
{
    struct chip *chip = module->chip;
    const uint32_t columns = module->options->strapped_columns;
    const uint32_t offset = (uint16_t)(chip->address - module->state.starts[GRAPHICS]);
    const bool copies = code == 0xE8;
    const uint32_t count = copies ? columns - offset % columns : 1;
    EXPLAIN(module, "screen %s at 0x%04X", copies ? "copy" : "peek", chip->address);
    chip->has_fetched = !copies;
    chip->has_error = offset / columns >= module->config.height;
    if (chip->graphics_area != columns || (copies && chip->mix % FONT_IN_RAM == MIX_ATTRIBUTES)) {
        JUDGE_BROKEN(module, RULE_ARGUMENT_RANGE,
                     "Peek and Copy need graphics rows of %u bytes, and Copy no attributes",
                     columns);
        return 1;
    }
    const struct view now = {module->now_ps, module->state.starts};
    for (uint32_t index = 0; index < count && !chip->has_error; index++) {
        chip->read_latch = shown_byte(module, now, offset % columns + index, offset / columns);
        if (copies) {
            store(module, chip->read_latch);
            chip->address++;
        }
    }
    return count;
}

/* Returns the execution time in clocks. */
static int64_t run_command(struct module *module, uint8_t code)
{
    struct chip *chip = module->chip;
    static const char *const mixes[8] = {"OR", "XOR", NULL, "AND", "attributes"};
    int64_t clocks = COMMAND_CLOCKS;
    if (chip->auto_mode != 0 && code >> 1 != 0xB2 >> 1) {
        JUDGE_BROKEN(module, RULE_AUTO_MODE, "command 0x%02X in auto mode is lost; send 0xB2 first",
                     code);
        EXPLAIN(module, "lost: in auto mode");
    } else if (code == 0x21 || code == 0x22 || code == 0x24 || code >> 2 == 0x40 >> 2) {
        chip->unchecked_code = code;
        if (has_arguments(module, code, 2)) {
            set_register(module, code);
        }
    } else if (code >> 4 == 0x8 && mixes[code % 8] != NULL) {
        chip->mix = code % 16;
        EXPLAIN(module, "mode: %s, font in %s", mixes[code % 8], code & 8 ? "RAM" : "ROM");
    } else if (code >> 4 == 0x9) {
        chip->display = code % 16;
        EXPLAIN(module, "graphics %s, text %s, cursor %s", code & SHOWS_GRAPHICS ? "on" : "off",
                code & SHOWS_TEXT ? "on" : "off", code & SHOWS_CURSOR ? "on" : "off");
    } else if (code >> 3 == 0xA0 >> 3) {
        chip->cursor_lines = (uint8_t)(code % 8 + 1);
        EXPLAIN(module, "cursor of %u lines", chip->cursor_lines);
    } else if (code >> 2 == AUTO_WRITE >> 2) {
        chip->auto_mode = code & 2 ? 0 : code;
        EXPLAIN(module, "auto %s", code & 2 ? "mode ends" : code & 1 ? "read" : "write");
    } else if (code >= 0xC0 && code <= 0xC5) {
        move_byte(module, code);
    } else if (code == 0xE0 || code == 0xE8) {
        clocks *= read_screen(module, code);
    } else if (code >= 0xF0) {
        const uint32_t others = pointed_byte(module) & ~(1U << code % 8);
        store(module, (uint8_t)(others | (code >> 3 & 1U) << code % 8));
        EXPLAIN(module, "%s bit %d of 0x%04X", code & 8 ? "set" : "clear", code % 8, chip->address);
    } else {
        JUDGE_BROKEN(module, RULE_UNKNOWN_COMMAND,
                     "0x%02X is not a command of this controller; C/D is high for commands", code);
        EXPLAIN(module, "unknown");
    }
    chip->argument_count = 0;
    chip->is_guessed = false;
    return clocks;
}

static void access_data(struct module *module, const struct access *access)
{
    struct chip *chip = module->chip;
    if (chip->auto_mode == (access->is_read ? AUTO_READ : AUTO_WRITE)) {
        EXPLAIN(module, "%s 0x%04X", access->is_read ? "read" : "write", chip->address);
        (void)pointed_byte(module);
        if (!access->is_read) {
            store(module, access->byte);
        }
        chip->address++;
    } else if (chip->auto_mode != 0) {
        JUDGE_BROKEN(module, RULE_AUTO_MODE, "a data %s goes against the auto mode",
                     access->is_read ? "read" : "write");
        EXPLAIN(module, "lost: in the other auto mode");
    } else if (!access->is_read) {
        chip->arguments[0] = chip->arguments[1];
        chip->arguments[1] = access->byte;
        chip->argument_count = chip->argument_count == 0 ? 1 : 2;
        EXPLAIN(module, "argument");
    } else {
        if (!chip->has_fetched && !chip->is_guessed) {
            JUDGE_BROKEN(module, RULE_UNEXPECTED_READ,
                         "a data read that no command has fetched for; C/D is high for the status");
        }
        chip->has_fetched = false;
        EXPLAIN(module, "read");
    }
}

/* The bits that say "ready" in the present mode. The others are not valid, and read as 1. */
static uint8_t ready_bits(const struct chip *chip)
{
    return chip->auto_mode == AUTO_WRITE ? 0x08 : chip->auto_mode == AUTO_READ ? 0x04 : 0x03;
}

static uint8_t output(const struct module *module, const struct access *access)
{
    const struct chip *chip = module->chip;
    const bool is_busy = chip_is_busy(module, access->chip, access->lead_ps);
    if (access->is_data) {
        const uint8_t byte =
            chip->auto_mode == AUTO_READ ? *cell_at(module, chip->address) : chip->read_latch;
        return is_busy ? (uint8_t)~byte : byte;
    }
    return (uint8_t)((is_busy ? READY_FOR_ALL & ~ready_bits(chip) : READY_FOR_ALL) |
                     (is_in_reset(module) ? 0 : STATUS_RUNNING) |
                     (chip->has_error ? STATUS_ERROR : 0) |
                     (is_blink_lit(module, access->lead_ps) ? STATUS_BLINK : 0));
}

static bool finish(struct module *module, struct access *access)
{
    struct chip *chip = module->chip;
    if (is_status_read(access)) {
        const bool is_busy = chip->is_guessed ? (access->byte & READY_FOR_ALL) == 0
                                              : (~access->byte & ready_bits(chip)) != 0;
        access_saw_status(module, access, is_busy, false);
        chip->unchecked_code = 0;
        EXPLAIN(module, "status: %s", is_busy ? "busy" : "ready");
        return true;
    }
    if (!access_is_accepted(module, access)) {
        return true;
    }
    if (chip->unchecked_code != 0) {
        JUDGE_TOLERATED(module, RULE_STATUS_CHECK,
                        "no status read after command 0x%02X; a delay cannot replace it",
                        chip->unchecked_code);
        chip->unchecked_code = 0;
    }
    int64_t clocks = BYTE_CLOCKS;
    if (access->is_data) {
        access_data(module, access);
    } else {
        clocks = run_command(module, access->byte);
    }
    access_make_busy(module, access, clocks_ps(module, clocks), 0);
    return true;
}

static int32_t probe(const struct module *module, uint32_t index, const char *name, uint32_t place)
{
    const struct chip *chip = &module->chip[index];
    const struct named_value values[] = {
        {"on", chip->display >= SHOWS_TEXT},
        {"text_home", module->state.starts[TEXT]},
        {"ram", byte_at(chip->ram, module->options->ram_bytes, place)},
        {NULL, 0},
    };
    return value_named(values, name);
}

const struct family t6963c_family = {
    .datasheets = datasheets,
    .rules = rules,
    .chip_size = sizeof(struct chip),
    .options_size = sizeof(struct options),
    .needs_reset = true,
    .busy_setting = "sim.oscillator_hz=HZ",
    .configure = configure,
    .power_up = power_up,
    .reset = reset,
    .corrupt = corrupt,
    .output = output,
    .finish = finish,
    .probe = probe,
    .draw_row = draw_row,
    .is_scan_stopped = is_in_reset,
    .next_change_ps = next_blink_ps,
    .character = text_character,
};
