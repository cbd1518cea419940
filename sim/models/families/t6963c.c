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

struct options {
    uint32_t oscillator_hz;
    uint32_t font_width;
    uint32_t strapped_columns;
    uint32_t ram_bytes;
};

struct t6963c {
    uint8_t ram[MOST_RAM_BYTES];
    uint16_t text_home;
    uint16_t graphics_home;
    uint16_t scanned_text_home;
    uint16_t scanned_graphics_home;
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

static struct t6963c *chip_of(const struct module *module)
{
    return chip_state(module, 0);
}

static struct options *options_of(const struct module *module)
{
    return module->options;
}

static int64_t clocks_ps(const struct module *module, int64_t clocks)
{
    return clocks * PS_PER_S / options_of(module)->oscillator_hz;
}

/* The address lines that a smaller RAM lacks play no part. */
static uint8_t *cell_at(const struct module *module, uint32_t address)
{
    return &chip_of(module)->ram[address & (options_of(module)->ram_bytes - 1)];
}

/* ---- The glass ---- */

static uint32_t glass_columns(const struct module *module)
{
    const uint32_t font_width = options_of(module)->font_width;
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
    return chip_of(module)->display & SHOWS_TEXT ? (time_ps / phase_ps + 1) * phase_ps : INT64_MAX;
}

/* The Unicode character of a code, or 0 if its shape is in the RAM. */
static uint32_t rom_character(const struct t6963c *chip, uint8_t code)
{
    static const char16_t from_5f[] = u" ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒ";
    if (code >= 0x80 || chip->mix & FONT_IN_RAM) {
        return 0;
    }
    return code < 0x5F ? code + (uint32_t)' ' : from_5f[code - 0x5F];
}

static uint8_t character_dots(const struct module *module, uint8_t code, uint32_t line)
{
    const struct t6963c *chip = chip_of(module);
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
static uint8_t shown_byte(const struct module *module, int64_t time_ps, uint32_t column, uint32_t y,
                          bool as_scanned)
{
    const struct t6963c *chip = chip_of(module);
    const uint32_t home = as_scanned ? chip->scanned_graphics_home : chip->graphics_home;
    const uint8_t graphics = *cell_at(module, home + y * chip->graphics_area + column);
    if (!(chip->display & SHOWS_TEXT)) {
        return chip->display & SHOWS_GRAPHICS ? graphics : 0;
    }
    const uint32_t row = y / CELL_HEIGHT;
    const uint32_t text_home = as_scanned ? chip->scanned_text_home : chip->text_home;
    const uint8_t code = *cell_at(module, text_home + row * chip->text_area + column);
    const uint32_t mix = chip->mix % FONT_IN_RAM;
    const bool is_lit_phase = is_blink_lit(module, time_ps);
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

static void draw_row(const struct module *module, int64_t time_ps, uint32_t y, bool as_scanned,
                     uint8_t *dots)
{
    const uint32_t font_width = options_of(module)->font_width;
    for (uint32_t x = 0, column = 0; x < module->config.width; column++) {
        const uint8_t byte =
            module->state.was_reset ? shown_byte(module, time_ps, column, y, as_scanned) : 0;
        for (uint32_t bit = font_width; bit > 0 && x < module->config.width; bit--) {
            dots[x++] = byte >> (bit - 1) & 1 ? DOT_ON : 0;
        }
    }
}

static uint32_t text_character(const struct module *module, uint32_t row, uint32_t column,
                               uint32_t previous)
{
    (void)previous;
    const struct t6963c *chip = chip_of(module);
    const uint32_t character =
        rom_character(chip, *cell_at(module, chip->text_home + row * chip->text_area + column));
    return !(chip->display & SHOWS_TEXT) ? ' ' : character != 0 ? character : 0xFFFD;
}

static void begin_scan(struct module *module)
{
    struct t6963c *chip = chip_of(module);
    chip->scanned_text_home = chip->text_home;
    chip->scanned_graphics_home = chip->graphics_home;
}

static bool is_scan_stopped(const struct module *module)
{
    return is_in_reset(module);
}

/* ---- Power and reset ---- */

static const char *configure(struct module *module)
{
    const struct module_config *config = &module->config;
    const struct keys *keys = &config->keys;
    struct options *options = options_of(module);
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
    options->oscillator_hz = keys_number(
        keys, "sim.oscillator_hz", 60 * scan_clocks < FASTEST_HZ ? 60 * scan_clocks : FASTEST_HZ);
    if (options->oscillator_hz < 10000 || options->oscillator_hz > 10000000) {
        return "the oscillator must be from 10 kHz to 10 MHz";
    }
    glass_set_own_scan(module, config->height, clocks_ps(module, scan_clocks));
    module->glass.text_columns = config->width / options->font_width;
    module->glass.text_rows = config->height / CELL_HEIGHT;
    module->reset_pulse_ns = keys_figure(
        keys, "sim.reset_ns", (int32_t)((clocks_ps(module, RESET_CLOCKS) - 1) / PS_PER_NS + 1));
    module->write_busy_ps = clocks_ps(module, BYTE_CLOCKS);
    return NULL;
}

static void reset(struct module *module)
{
    struct t6963c *chip = chip_of(module);
    memset(&chip->display, 0, sizeof *chip - offsetof(struct t6963c, display));
    module->state.busy[0].from_ps = UNSEEN;
}

static void corrupt(struct module *module)
{
    struct t6963c *chip = chip_of(module);
    noise_fill(module, chip, offsetof(struct t6963c, auto_mode));
    chip->font_page %= 32;
    chip->cursor_lines = (uint8_t)(chip->cursor_lines % CELL_HEIGHT + 1);
    chip->mix %= 16;
    chip->display %= 16;
}

static void power_up(struct module *module)
{
    struct t6963c *chip = chip_of(module);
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
    const uint32_t offset = (address - home) & (options_of(module)->ram_bytes - 1);
    return area > 0 && offset % area < glass_columns(module) ? offset / area : MOST_ROWS;
}

static void store(struct module *module, int64_t time_ps, uint8_t byte)
{
    const struct t6963c *chip = chip_of(module);
    const uint32_t height = module->config.height;
    const uint32_t y =
        row_in_plane(module, chip->address, chip->scanned_graphics_home, chip->graphics_area);
    const uint32_t text_y =
        CELL_HEIGHT * row_in_plane(module, chip->address, chip->scanned_text_home, chip->text_area);
    uint8_t *cell = cell_at(module, chip->address);
    struct line_range lines = {0};
    if (*cell != byte && chip->display & SHOWS_TEXT && text_y < height) {
        lines = (struct line_range){text_y, CELL_HEIGHT};
    } else if (*cell != byte && chip->display & SHOWS_GRAPHICS && y < height) {
        lines = (struct line_range){y, 1};
    }
    tears_see_write(module, time_ps, (uint32_t)(cell - chip->ram), lines);
    *cell = byte;
}

static uint8_t pointed_byte(struct module *module, int64_t time_ps)
{
    const uint32_t address = chip_of(module)->address;
    if (address >= options_of(module)->ram_bytes) {
        judge_broken(&module->judge, RULE_ADDRESS_RANGE, time_ps,
                     "an access to 0x%04X, but the module has only %u KiB (panel.ram_kib)", address,
                     options_of(module)->ram_bytes / 1024);
    }
    return *cell_at(module, address);
}

/* ---- Commands ---- */

static bool has_arguments(struct module *module, const struct access *access, uint32_t count)
{
    const struct t6963c *chip = chip_of(module);
    if (chip->argument_count < count && !chip->is_guessed) {
        judge_broken(&module->judge, RULE_ARGUMENT_COUNT, access->trail_ps,
                     "command 0x%02X got %u of its %u arguments, which come before it",
                     access->byte, chip->argument_count, count);
    }
    if (chip->argument_count < count) {
        EXPLAIN(module, "lost: too few arguments");
    }
    return chip->argument_count >= count;
}

static void set_register(struct module *module, const struct access *access)
{
    struct t6963c *chip = chip_of(module);
    const uint8_t low = chip->arguments[0];
    const uint8_t high = chip->arguments[1];
    const uint16_t word = (uint16_t)(high << 8 | low);
    bool is_in_range = true;
    if (access->byte == 0x21) {
        chip->cursor_x = low % 128;
        chip->cursor_y = high % 32;
        is_in_range = chip->cursor_x < MOST_COLUMNS;
        EXPLAIN(module, "cursor at %u, %u", chip->cursor_x, chip->cursor_y);
    } else if (access->byte == 0x22) {
        chip->font_page = low % 32;
        is_in_range = word < 32;
        EXPLAIN(module, "font RAM at 0x%04X", chip->font_page * FONT_PAGE_BYTES);
    } else if (access->byte == 0x24) {
        chip->address = word;
        EXPLAIN(module, "address 0x%04X", word);
    } else if (access->byte & 1) {
        *(access->byte & 2 ? &chip->graphics_area : &chip->text_area) = low;
        is_in_range = high == 0;
        EXPLAIN(module, "%s rows of %u bytes", access->byte & 2 ? "graphics" : "text", low);
    } else {
        *(access->byte & 2 ? &chip->graphics_home : &chip->text_home) = word;
        EXPLAIN(module, "%s home 0x%04X", access->byte & 2 ? "graphics" : "text", word);
    }
    if (!is_in_range) {
        judge_broken(&module->judge, RULE_ARGUMENT_RANGE, access->trail_ps,
                     "command 0x%02X cannot take 0x%02X 0x%02X", access->byte, low, high);
    }
}

static void move_byte(struct module *module, const struct access *access)
{
    struct t6963c *chip = chip_of(module);
    const bool is_read = access->byte & 1;
    if (!is_read && !has_arguments(module, access, 1)) {
        return;
    }
    EXPLAIN(module, "%s 0x%04X", is_read ? "fetch" : "write", chip->address);
    chip->read_latch = pointed_byte(module, access->trail_ps);
    chip->has_fetched = is_read;
    if (!is_read) {
        store(module, access->trail_ps, chip->arguments[1]);
    }
    chip->address = (uint16_t)(chip->address + (access->byte & 4 ? 0 : access->byte & 2 ? -1 : 1));
}

/* Screen Peek and Screen Copy. Returns how many bytes were handled. */
static uint32_t read_screen(struct module *module, const struct access *access)
{
    struct t6963c *chip = chip_of(module);
    const uint32_t columns = options_of(module)->strapped_columns;
    const uint32_t offset = (uint16_t)(chip->address - chip->graphics_home);
    const bool copies = access->byte == 0xE8;
    const uint32_t count = copies ? columns - offset % columns : 1;
    EXPLAIN(module, "screen %s at 0x%04X", copies ? "copy" : "peek", chip->address);
    chip->has_fetched = !copies;
    chip->has_error = offset / columns >= module->config.height;
    if (chip->graphics_area != columns || (copies && chip->mix % FONT_IN_RAM == MIX_ATTRIBUTES)) {
        judge_broken(&module->judge, RULE_ARGUMENT_RANGE, access->trail_ps,
                     "Peek and Copy need graphics rows of %u bytes, and Copy no attributes",
                     columns);
        return 1;
    }
    for (uint32_t index = 0; index < count && !chip->has_error; index++) {
        chip->read_latch =
            shown_byte(module, access->trail_ps, offset % columns + index, offset / columns, false);
        if (copies) {
            store(module, access->trail_ps, chip->read_latch);
            chip->address++;
        }
    }
    return count;
}

/* The commands that carry their setting in their low bits. False for any other. */
static bool run_setter(struct module *module, const struct access *access)
{
    static const char *const mixes[8] = {"OR", "XOR", NULL, "AND", "attributes"};
    struct t6963c *chip = chip_of(module);
    const uint8_t code = access->byte;
    if (code >> 4 == 0x8 && mixes[code % 8] != NULL) {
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
    } else if (code >= 0xF0) {
        const uint32_t others = pointed_byte(module, access->trail_ps) & ~(1U << code % 8);
        store(module, access->trail_ps, (uint8_t)(others | (code >> 3 & 1U) << code % 8));
        EXPLAIN(module, "%s bit %d of 0x%04X", code & 8 ? "set" : "clear", code % 8, chip->address);
    } else {
        return false;
    }
    return true;
}

/* Returns the execution time in clocks. */
static int64_t run_command(struct module *module, const struct access *access)
{
    struct t6963c *chip = chip_of(module);
    const uint8_t code = access->byte;
    int64_t clocks = COMMAND_CLOCKS;
    if (chip->auto_mode != 0 && code >> 1 != 0xB2 >> 1) {
        judge_broken(&module->judge, RULE_AUTO_MODE, access->trail_ps,
                     "command 0x%02X in auto mode is lost; send 0xB2 first", code);
        EXPLAIN(module, "lost: in auto mode");
    } else if (code == 0x21 || code == 0x22 || code == 0x24 || code >> 2 == 0x40 >> 2) {
        chip->unchecked_code = code;
        if (has_arguments(module, access, 2)) {
            set_register(module, access);
        }
    } else if (code >= 0xC0 && code <= 0xC5) {
        move_byte(module, access);
    } else if (code == 0xE0 || code == 0xE8) {
        clocks *= read_screen(module, access);
    } else if (!run_setter(module, access)) {
        judge_broken(&module->judge, RULE_UNKNOWN_COMMAND, access->trail_ps,
                     "0x%02X is not a command of this controller; C/D is high for commands", code);
        EXPLAIN(module, "unknown");
    }
    chip->argument_count = 0;
    chip->is_guessed = false;
    return clocks;
}

static void access_data(struct module *module, const struct access *access)
{
    struct t6963c *chip = chip_of(module);
    if (chip->auto_mode == (access->is_read ? AUTO_READ : AUTO_WRITE)) {
        EXPLAIN(module, "%s 0x%04X", access->is_read ? "read" : "write", chip->address);
        (void)pointed_byte(module, access->trail_ps);
        if (!access->is_read) {
            store(module, access->trail_ps, access->byte);
        }
        chip->address++;
    } else if (chip->auto_mode != 0) {
        judge_broken(&module->judge, RULE_AUTO_MODE, access->trail_ps,
                     "a data %s goes against the auto mode", access->is_read ? "read" : "write");
        EXPLAIN(module, "lost: in the other auto mode");
    } else if (!access->is_read) {
        chip->arguments[0] = chip->arguments[1];
        chip->arguments[1] = access->byte;
        chip->argument_count = chip->argument_count == 0 ? 1 : 2;
        EXPLAIN(module, "argument");
    } else {
        if (!chip->has_fetched && !chip->is_guessed) {
            judge_broken(&module->judge, RULE_UNEXPECTED_READ, access->trail_ps,
                         "a data read that no command has fetched for; C/D is high for the status");
        }
        chip->has_fetched = false;
        EXPLAIN(module, "read");
    }
}

/* The bits that say "ready" in the present mode. The others are not valid, and read as 1. */
static uint8_t ready_bits(const struct t6963c *chip)
{
    return chip->auto_mode == AUTO_WRITE ? 0x08 : chip->auto_mode == AUTO_READ ? 0x04 : 0x03;
}

static uint8_t output(const struct module *module, uint32_t index, const struct access *access)
{
    const struct t6963c *chip = chip_of(module);
    const bool is_busy = chip_is_busy(module, index, access->lead_ps);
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

static bool finish(struct module *module, uint32_t index, struct access *access)
{
    struct t6963c *chip = chip_of(module);
    if (is_status_read(access)) {
        const bool is_busy = chip->is_guessed ? (access->byte & READY_FOR_ALL) == 0
                                              : (~access->byte & ready_bits(chip)) != 0;
        access_saw_status(module, index, access, is_busy, false);
        chip->unchecked_code = 0;
        EXPLAIN(module, "status: %s", is_busy ? "busy" : "ready");
        return true;
    }
    if (!access_is_accepted(module, index, access)) {
        return true;
    }
    if (chip->unchecked_code != 0) {
        judge_tolerated(&module->judge, RULE_STATUS_CHECK, access->trail_ps,
                        "no status read after command 0x%02X; a delay cannot replace it",
                        chip->unchecked_code);
        chip->unchecked_code = 0;
    }
    int64_t clocks = BYTE_CLOCKS;
    if (access->is_data) {
        access_data(module, access);
    } else {
        clocks = run_command(module, access);
    }
    module->state.busy[0] =
        (struct busy_period){.from_ps = access->trail_ps, .length_ps = clocks_ps(module, clocks)};
    return true;
}

#define NAMED(member) REGISTER(struct t6963c, member)
static const struct named_register registers[] = {
    NAMED(text_home), NAMED(text_area), NAMED(graphics_home), NAMED(graphics_area), NAMED(address),
    NAMED(mix),       NAMED(display),   NAMED(auto_mode),     {.name = NULL},
};

static int32_t value(const struct module *module, uint32_t index, const char *name)
{
    (void)index;
    return strcmp(name, "on") == 0 ? chip_of(module)->display >= SHOWS_TEXT : -1;
}

static int32_t memory(const struct module *module, uint32_t chip, const char *name, uint32_t index)
{
    (void)chip;
    return strcmp(name, "ram") == 0 && index < options_of(module)->ram_bytes
               ? *cell_at(module, index)
               : -1;
}

const struct family t6963c_family = {
    .datasheets = datasheets,
    .rules = rules,
    .chip_size = sizeof(struct t6963c),
    .options_size = sizeof(struct options),
    .registers = registers,
    .ram_cells = MOST_RAM_BYTES,
    .inverts_rs = true,
    .needs_reset = true,
    .busy_setting = "sim.oscillator_hz=HZ",
    .configure = configure,
    .power_up = power_up,
    .reset = reset,
    .corrupt = corrupt,
    .output = output,
    .finish = finish,
    .value = value,
    .memory = memory,
    .draw_row = draw_row,
    .begin_scan = begin_scan,
    .is_scan_stopped = is_scan_stopped,
    .next_change_ps = next_blink_ps,
    .character = text_character,
};
