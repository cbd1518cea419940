/* The ST7920: a plane of text and one of graphics, each 256 dots wide and kept in 16-bit words. */
#include <string.h>

#include "sim/models/glyphs.h"
#include "sim/models/model.h"

enum {
    SEGMENTS = 256,
    COMMONS = 32,
    ROW_WORDS = 16,
    ROW_BYTES = 2 * ROW_WORDS,
    RAM_ROWS = 64,
    CELL_HEIGHT = 16,
    TEXT_LINES = RAM_ROWS / CELL_HEIGHT,
    ADDRESSES = 64,
    SCAN_LINES = 33,
    LINE_CLOCKS = 300,
    BLINK_SCANS = 32, /* unconfirmed */
    USUAL_HZ = 540000,

    FUNCTION_8_BIT = 0x10,
    FUNCTION_EXTENDED = 0x04,
    FUNCTION_GRAPHICS = 0x02,
    HEADER = 0xF8,
    HEADER_DATA = 0x02
};

/* The first three are at the usual oscillator. */
#define INSTRUCTION_PS (72 * PS_PER_US)
#define QUICKEST_CHIP_PS (20 * PS_PER_US)
#define CLEAR_PS (1600 * PS_PER_US)
#define POWER_UP_PS (40 * PS_PER_MS)
#define FIRST_FUNCTION_SET_PS (100 * PS_PER_US)
#define FIRST_CLEAR_PS (10 * PS_PER_MS)

enum {
    RULE_POWER_UP = FIRST_OWN_RULE,
    RULE_START_UP_WAIT,
    RULE_FUNCTION_SET,
    RULE_UNKNOWN_COMMAND,
    RULE_ADDRESS_RANGE,
    RULE_NIBBLE_ORDER,
    RULE_SERIAL_FRAMING
};
static const char *const rules[] = {
    "power-up time", "start-up wait", "function set",   "unknown command",
    "address range", "nibble order",  "serial framing", NULL};

/* For 4.5 V. No release time is given, so the chip may take as long as the shortest pulse. */
/* clang-format off */
static const struct parallel_limits parallel = {
    .cycle_ns = 1200, .address_setup_ns = 10, .address_hold_ns = 20, .write_pulse_ns = 140,
    .read_pulse_ns = 140, .data_setup_ns = 40, .data_hold_ns = 20, .access_ns = 100,
    .output_hold_ns = 20, .release_ns = 140};
static const struct serial_limits serial = {
    .cycle_ns = 400, .clock_high_ns = 200, .clock_low_ns = 200, .data_setup_ns = 40,
    .data_hold_ns = 40, .select_setup_ns = 60, .select_hold_ns = 60};

/* The response times are unconfirmed. */
static const struct datasheet datasheets[] = {
    {.name = "st7920", .bus_6800 = &parallel, .serial = &serial, .reset_pulse_ns = 10000,
     .rise_ms = 200, .fall_ms = 200},
    {.name = NULL}};
/* clang-format on */

enum target {
    DDRAM,
    CGRAM,
    GDRAM
};

enum serial_stage {
    NO_HEADER,
    HEADER_MISSED, /* and reported, or the waveform began after it */
    IN_INSTRUCTIONS,
    IN_DATA
};

struct chip {
    uint8_t gdram[RAM_ROWS][ROW_BYTES];
    uint8_t ddram[2 * ADDRESSES];
    uint8_t cgram[2 * ADDRESSES];
    uint8_t is_powering_up; /* time 0 is the power-up, and no access has been taken */
    uint8_t on;
    uint8_t cursor;
    uint8_t blink;
    uint8_t standby;
    uint8_t eight_bit;
    uint8_t extended;
    uint8_t graphics;
    uint8_t counts_up;
    uint8_t entry_shift;
    uint8_t shift;
    uint8_t reversed_lines;
    uint8_t takes_scroll;
    uint8_t target;
    uint8_t address; /* of a word; in the GDRAM, within the row */
    uint8_t row;
    uint8_t awaits_column;
    uint8_t is_low_byte;
    uint8_t read_latch;
    uint8_t function_sets_due; /* by the start-up sequence */
    uint8_t was_cleared;
    uint8_t is_guessed; /* the instruction set is that assumed for a waveform */
    uint8_t has_just_narrowed;
    uint8_t serial_stage;
    uint16_t serial_bits;     /* the latest */
    int64_t start_up_wait_ps; /* after the last instruction, or 0 */
    int64_t header_ps;        /* when the header of the coming byte began, or UNSEEN */
    struct half_byte half;
};

#define RAM_BYTES offsetof(struct chip, is_powering_up) /* all three memories */

static int64_t at_own_speed(const struct module *module, int64_t usual_ps)
{
    return usual_ps * USUAL_HZ / module->oscillator_hz;
}

/* ---- The glass ---- */

/* Glass of more than 32 rows is folded: its lower half goes on where the upper ends. */
static uint32_t first_segment(uint32_t y)
{
    return y / COMMONS * (SEGMENTS / 2);
}

static uint32_t common_of_row(const struct module *module, uint32_t y)
{
    (void)module;
    return y % COMMONS;
}

static bool is_scan_stopped(const struct module *module)
{
    return is_in_reset(module) || module->chip->standby;
}

static bool is_showing(const struct module *module)
{
    return module->chip->on && !module->chip->standby;
}

/* The DDRAM address of the word that shows at a place in a row of the RAM. */
static uint32_t shown_address(const struct chip *chip, uint32_t row, uint32_t word)
{
    return row / CELL_HEIGHT * ROW_WORDS + (word + chip->shift) % ROW_WORDS;
}

/* The ROM's own shapes are not modelled: ASCII is drawn from the 5x8 glyphs at twice the height,
 * and any other character as a box. */
static uint32_t character_of(uint8_t code)
{
    return code >= ' ' && code <= '~' ? code : code == 0 ? ' ' : 0xFFFD;
}

static uint32_t half_width_dots(uint8_t code, uint32_t y)
{
    if (character_of(code) == 0xFFFD) {
        return y == 1 || y == 13 ? 0x7E : y > 1 && y < 13 ? 0x42 : 0;
    }
    return (uint32_t)(glyph_dots(character_of(code)) >> 8 * (7 - y / 2) & 0x1F) << 2;
}

static bool is_user_glyph(const uint8_t *word)
{
    return word[0] == 0 && word[1] < 8;
}

static uint32_t text_dots(const struct chip *chip, uint32_t address, uint32_t y)
{
    const uint8_t *word = &chip->ddram[2 * (size_t)address];
    if (is_user_glyph(word)) {
        const uint8_t *dots = &chip->cgram[2 * ((size_t)word[1] / 2 * CELL_HEIGHT + y)];
        return (uint32_t)dots[0] << 8 | dots[1];
    }
    if (word[0] > 0xA0) {
        return y == 1 || y == 14 ? 0x7FFE : y > 1 && y < 14 ? 0x4002 : 0;
    }
    return half_width_dots(word[0], y) << 8 | half_width_dots(word[1], y);
}

static int64_t blink_phase_ps(const struct module *module)
{
    return module->state.scan.line_ps * SCAN_LINES * BLINK_SCANS;
}

static int64_t next_blink_ps(const struct module *module, int64_t time_ps)
{
    const int64_t phase_ps = blink_phase_ps(module);
    return module->chip->blink ? (time_ps / phase_ps + 1) * phase_ps : INT64_MAX;
}

static uint32_t word_dots(const struct module *module, int64_t time_ps, uint32_t row, uint32_t word)
{
    const struct chip *chip = module->chip;
    const uint32_t address = shown_address(chip, row, word);
    const uint32_t y = row % CELL_HEIGHT;
    uint32_t dots = text_dots(chip, address, y);
    if (chip->target == DDRAM && chip->address == address) {
        dots |= chip->cursor && y == CELL_HEIGHT - 1 ? 0xFFFF : 0;
        dots ^= chip->blink && time_ps / blink_phase_ps(module) % 2 == 0 ? 0xFFFF : 0;
    }
    dots ^= chip->reversed_lines >> row / CELL_HEIGHT & 1 ? 0xFFFF : 0;
    const uint8_t *bytes = &chip->gdram[row][2 * (size_t)word];
    return chip->graphics ? dots ^ ((uint32_t)bytes[0] << 8 | bytes[1]) : dots;
}

static void draw_row(const struct module *module, struct view view, uint32_t y, uint8_t *dots)
{
    const uint32_t row = (y % COMMONS + view.starts[0]) % RAM_ROWS;
    uint32_t word = 0;
    for (uint32_t x = 0; x < module->config.width; x++, word <<= 1) {
        if (x % 16 == 0 && is_showing(module)) {
            word = word_dots(module, view.time_ps, row, (first_segment(y) + x) / 16);
        }
        dots[x] = word & 0x8000 ? DOT_ON : 0;
    }
}

static uint32_t text_character(const struct module *module, uint32_t row, uint32_t column,
                               uint32_t previous)
{
    (void)previous;
    const struct chip *chip = module->chip;
    const uint32_t y = row * CELL_HEIGHT;
    const uint32_t address = shown_address(chip, (y % COMMONS + module->state.starts[0]) % RAM_ROWS,
                                           first_segment(y) / 16 + column / 2);
    const uint8_t *word = &chip->ddram[2 * (size_t)address];
    if (!is_showing(module)) {
        return ' ';
    }
    if (is_user_glyph(word)) {
        return column % 2 == 1 ? ' ' : word[1] < 2 ? 0x24EA : 0x245FU + word[1] / 2U;
    }
    return word[0] > 0xA0 ? 0xFFFD : character_of(word[column % 2]);
}

/* ---- Power and reset ---- */

static const char *configure(struct module *module)
{
    const struct module_config *config = &module->config;
    module->oscillator_hz = keys_number(&config->keys, "sim.oscillator_hz", USUAL_HZ);
    if (config->chips != 1 || config->height > 2 * COMMONS ||
        config->width > (config->height > COMMONS ? SEGMENTS / 2 : SEGMENTS)) {
        return "one chip drives at most 256x32 pixels, or 128x64 folded";
    }
    /* Only the serial bus has a select, and it is active high whatever the host believes. */
    const bool is_serial = config->bus == MODULE_SERIAL;
    for (uint32_t levels = 0; levels < SELECT_PATTERNS; levels++) {
        module->selected_chips[levels] = !is_serial || config->select_pins == 0 || levels & 1;
    }
    module->glass.text_columns = config->width / 8;
    module->glass.text_rows = config->height / CELL_HEIGHT;
    glass_set_scan(module, SCAN_LINES, clocks_ps(module, LINE_CLOCKS * SCAN_LINES));
    /* A serial byte travels as two. */
    module->write_busy_ps = at_own_speed(module, INSTRUCTION_PS) +
                            (is_serial ? 8 * PS_PER_NS * module->serial_limits.cycle_ns : 0);
    module->row_address_writes = config->height > COMMONS ? 1 : 2;
    return NULL;
}

static void reset(struct module *module)
{
    struct chip *chip = module->chip;
    CLEAR_FROM(chip, on);
    module->state.starts[0] = module->state.scan.starts[0] = 0;
    chip->eight_bit = true;
    chip->counts_up = true;
    chip->function_sets_due = 2;
    chip->header_ps = UNSEEN;
}

static void power_up(struct module *module)
{
    struct chip *chip = module->chip;
    reset(module);
    chip->is_powering_up = module->state.reset_fell_ps != UNSEEN;
    if (!module->config.starts_running) {
        noise_fill(module, chip, RAM_BYTES);
        return;
    }
    memset(chip->ddram, ' ', sizeof chip->ddram);
    chip->on = chip->graphics = chip->extended = chip->was_cleared = chip->is_guessed = true;
    chip->eight_bit = module->config.bus != MODULE_6800_4BIT;
    chip->function_sets_due = 0;
    chip->serial_stage = HEADER_MISSED;
}

static void corrupt(struct module *module)
{
    struct chip *chip = module->chip;
    const uint8_t flags = noise_byte(module);
    noise_fill(module, chip, RAM_BYTES);
    chip->on = flags & 1;
    chip->cursor = flags >> 1 & 1;
    chip->graphics = flags >> 2 & 1;
    chip->counts_up = flags >> 3 & 1;
    module->state.starts[0] = noise_byte(module) % RAM_ROWS;
    chip->shift = noise_byte(module) % ROW_WORDS;
    chip->address = noise_byte(module) % ROW_WORDS;
}

/* ---- Instructions ---- */

static void set_address(struct module *module, enum target target, uint32_t address)
{
    struct chip *chip = module->chip;
    chip->target = (uint8_t)target;
    chip->address = (uint8_t)address;
    chip->is_low_byte = false;
    chip->read_latch = noise_byte(module);
}

static void set_function(struct module *module, uint8_t byte)
{
    struct chip *chip = module->chip;
    /* On four wires, a chip that is still 8 bits wide gets only the upper half. */
    const bool is_nibble = module->config.bus == MODULE_6800_4BIT && chip->eight_bit;
    const bool eight_bit = byte & FUNCTION_8_BIT;
    const bool extended = is_nibble ? chip->extended : byte & FUNCTION_EXTENDED;
    const bool graphics = extended && !is_nibble ? byte & FUNCTION_GRAPHICS : chip->graphics;
    if (extended != chip->extended &&
        (eight_bit != chip->eight_bit || graphics != chip->graphics)) {
        JUDGE_TOLERATED(module, RULE_FUNCTION_SET, "0x%02X changes RE together with DL or G", byte);
    }
    chip->has_just_narrowed = is_nibble && !eight_bit;
    chip->eight_bit = eight_bit;
    chip->extended = extended;
    chip->graphics = graphics;
    EXPLAIN(module, "function set: %d-bit, %s set, graphics %s", eight_bit ? 8 : 4,
            extended ? "extended" : "basic", graphics ? "on" : "off");
}

static void set_graphics_address(struct module *module, uint8_t byte)
{
    struct chip *chip = module->chip;
    const uint32_t value = byte & 0x7FU;
    const uint32_t count = chip->awaits_column ? ROW_WORDS : RAM_ROWS;
    if (value >= count) {
        JUDGE_BROKEN(module, RULE_ADDRESS_RANGE,
                     "graphics %s %u; the last is %u, and the row comes first",
                     chip->awaits_column ? "word" : "row", value, count - 1);
    }
    EXPLAIN(module, "graphics %s %u", chip->awaits_column ? "word" : "row", value % count);
    chip->row = (uint8_t)(chip->awaits_column ? chip->row : value % count);
    set_address(module, GDRAM, chip->awaits_column ? value % count : chip->address % ROW_WORDS);
}

static void run_extended(struct module *module, uint8_t byte)
{
    struct chip *chip = module->chip;
    if (byte & 0x80) {
        set_graphics_address(module, byte);
    } else if (byte & 0x40 && chip->takes_scroll) {
        module->state.starts[0] = byte % RAM_ROWS;
        EXPLAIN(module, "scroll %u", module->state.starts[0]);
    } else if (byte & 0x40) {
        JUDGE_TOLERATED(module, RULE_UNKNOWN_COMMAND,
                        "0x%02X does nothing until 0x03 has chosen the scroll", byte);
        EXPLAIN(module, "ignored");
    } else if (byte >> 3 == 1) {
        JUDGE_TOLERATED(module, RULE_UNKNOWN_COMMAND,
                        "0x%02X belongs to the basic set, but switches the display in this one too",
                        byte);
        chip->on = byte >> 2 & 1;
        EXPLAIN(module, "display %s", chip->on ? "on" : "off");
    } else if (byte >= 0x10) {
        JUDGE_BROKEN(module, RULE_UNKNOWN_COMMAND, "0x%02X means nothing in the extended set",
                     byte);
        EXPLAIN(module, "unknown");
    } else if (byte & 0x04) {
        chip->reversed_lines ^= (uint8_t)(1U << byte % TEXT_LINES);
        EXPLAIN(module, "toggle the inversion of line %d", byte % TEXT_LINES);
    } else if (byte & 0x02) {
        chip->takes_scroll = byte & 1;
        EXPLAIN(module, "0x40 and up set the %s", byte & 1 ? "scroll" : "CGRAM address");
    } else {
        chip->standby = byte;
        EXPLAIN(module, "%s", byte != 0 ? "standby" : "no instruction");
    }
}

static void run_basic(struct module *module, uint8_t byte)
{
    struct chip *chip = module->chip;
    if (byte >= 0xC0) {
        JUDGE_BROKEN(module, RULE_ADDRESS_RANGE, "DDRAM address 0x%02X; the last is 0x3F",
                     byte & 0x7F);
    }
    if (byte >> 6 == 1 && chip->takes_scroll) {
        JUDGE_BROKEN(module, RULE_UNKNOWN_COMMAND,
                     "a CGRAM address needs the extended instruction 0x02 first");
        EXPLAIN(module, "unknown");
    } else if (byte >= 0x40) {
        set_address(module, byte & 0x80 ? DDRAM : CGRAM, byte % ADDRESSES);
        EXPLAIN(module, "%s address 0x%02X", byte & 0x80 ? "DDRAM" : "CGRAM", chip->address);
    } else if (byte >= 0x18) {
        chip->shift = stepped(chip->shift, !(byte & 4), ROW_WORDS);
        EXPLAIN(module, "shift display %s", byte & 4 ? "right" : "left");
    } else if (byte & 0x10) {
        set_address(module, DDRAM, stepped(chip->address, byte & 4, ADDRESSES));
        EXPLAIN(module, "shift cursor %s", byte & 4 ? "right" : "left");
    } else if (byte & 0x08) {
        chip->on = byte >> 2 & 1;
        chip->cursor = byte >> 1 & 1;
        chip->blink = byte & 1;
        EXPLAIN(module, "display %s, cursor %s, blink %s", chip->on ? "on" : "off",
                chip->cursor ? "on" : "off", chip->blink ? "on" : "off");
    } else if (byte & 0x04) {
        chip->counts_up = byte >> 1 & 1;
        chip->entry_shift = byte & 1;
        EXPLAIN(module, "entry mode: count %s%s", chip->counts_up ? "up" : "down",
                chip->entry_shift ? ", shift display" : "");
    } else if (byte != 0) {
        set_address(module, DDRAM, 0);
        chip->shift = 0;
        if (byte == 1) {
            memset(chip->ddram, ' ', sizeof chip->ddram);
            chip->counts_up = true;
        }
        EXPLAIN(module, "%s", byte == 1 ? "clear" : "home");
    } else {
        EXPLAIN(module, "no instruction");
    }
}

/* ---- RAM ---- */

/* Tells the tear watch of a changed byte at a place in `count` rows of the RAM. */
static void watch_tears(struct module *module, const uint8_t *cell, uint32_t place,
                        struct line_range rows)
{
    const uint32_t x = 8 * place % (module->config.height > COMMONS ? SEGMENTS / 2 : SEGMENTS);
    struct line_range lines = {0};
    for (uint32_t row = rows.first; row < rows.first + rows.count; row++) {
        const uint32_t line = (row + RAM_ROWS - module->state.scan.starts[0]) % RAM_ROWS;
        if (line < COMMONS && x < module->config.width && is_showing(module)) {
            lines.first = lines.count++ == 0 ? line : lines.first;
        }
    }
    tears_see_write(module, cell, lines);
}

static void access_ram(struct module *module, const struct access *access)
{
    static const char *const names[] = {"DDRAM", "CGRAM", "graphics word"};
    struct chip *chip = module->chip;
    const uint32_t index = 2U * chip->address + chip->is_low_byte;
    uint8_t *cell = chip->target == GDRAM   ? &chip->gdram[chip->row][index]
                    : chip->target == DDRAM ? &chip->ddram[index]
                                            : &chip->cgram[index];
    EXPLAIN(module, "%s %s 0x%02X", access->is_read ? "read, then fetch" : "write",
            names[chip->target], chip->address);
    if (access->is_read) {
        chip->read_latch = *cell;
    } else {
        const bool changes = *cell != access->byte;
        if (chip->target == GDRAM) {
            watch_tears(module, cell, index,
                        (struct line_range){chip->row, changes && chip->graphics});
        } else if (chip->target == DDRAM) {
            watch_tears(
                module, cell, (index + 2U * (ROW_WORDS - chip->shift)) % ROW_BYTES,
                (struct line_range){index / ROW_BYTES * CELL_HEIGHT, changes ? CELL_HEIGHT : 0});
        }
        *cell = access->byte;
        chip->read_latch = noise_byte(module);
    }
    chip->is_low_byte = !chip->is_low_byte;
    if (chip->is_low_byte) {
        return;
    }
    chip->address = chip->target == GDRAM ? stepped(chip->address, true, ROW_WORDS)
                                          : stepped(chip->address, chip->counts_up, ADDRESSES);
    if (chip->target == DDRAM && chip->entry_shift && !access->is_read) {
        chip->shift = stepped(chip->shift, chip->counts_up, ROW_WORDS);
    }
}

/* ---- Whole bytes ---- */

static bool is_function_set(const struct access *access)
{
    return !access->is_data && access->byte >> 5 == 1;
}

/* Holds the first instructions to the datasheet's flow chart. */
static void follow_start_up(struct module *module, const struct access *access, bool clears)
{
    struct chip *chip = module->chip;
    if (chip->start_up_wait_ps > 0) {
        judge_time(module, RULE_START_UP_WAIT, module->state.busy[0].from_ps, access->lead_ps,
                   chip->start_up_wait_ps, chip->start_up_wait_ps);
    }
    chip->start_up_wait_ps = clears && !chip->was_cleared ? FIRST_CLEAR_PS : 0;
    chip->was_cleared |= clears;
    if (chip->function_sets_due == 0) {
        return;
    }
    if (!is_function_set(access)) {
        JUDGE_TOLERATED(module, RULE_FUNCTION_SET, "the start-up must open with two Function Sets");
        chip->function_sets_due = 0;
    } else if (--chip->function_sets_due == 1) {
        chip->start_up_wait_ps = FIRST_FUNCTION_SET_PS;
    }
}

/* A waveform that begins in mid-run shows which instruction set is in force only by its addresses:
 * those of the graphics come in pairs. */
static void revise_guess(struct module *module, const struct access *access)
{
    struct chip *chip = module->chip;
    if (is_function_set(access)) {
        chip->extended = access->byte & FUNCTION_EXTENDED;
    } else if (!access->is_data && access->byte < 0x80) {
        chip->extended = false;
    } else if (!chip->awaits_column) {
        return;
    } else if (access->is_data) {
        chip->extended = false;
        set_address(module, DDRAM, chip->row);
    }
    chip->is_guessed = false;
}

static void carry_out(struct module *module, const struct access *access)
{
    struct chip *chip = module->chip;
    if (chip->is_guessed) {
        revise_guess(module, access);
    }
    const bool clears = !access->is_data && !chip->extended && access->byte == 1;
    const bool sets_row =
        !access->is_data && chip->extended && access->byte >= 0x80 && !chip->awaits_column;
    follow_start_up(module, access, clears);
    chip->standby = false;
    if (access->is_data && chip->is_guessed) {
        EXPLAIN(module, "data for an unknown address");
    } else if (access->is_data) {
        access_ram(module, access);
    } else if (is_function_set(access)) {
        set_function(module, access->byte);
    } else if (chip->extended) {
        run_extended(module, access->byte);
    } else {
        run_basic(module, access->byte);
    }
    chip->awaits_column = sets_row;
    const int64_t busy_ps = at_own_speed(module, clears ? CLEAR_PS : INSTRUCTION_PS);
    access_make_busy(module, access, busy_ps,
                     clears ? 0 : busy_ps - at_own_speed(module, QUICKEST_CHIP_PS));
}

static bool is_accepted(struct module *module, const struct access *access)
{
    struct chip *chip = module->chip;
    if (chip->is_powering_up &&
        !judge_time(module, RULE_POWER_UP, 0, access->lead_ps, POWER_UP_PS, 0)) {
        EXPLAIN(module, "lost: the chip is powering up");
        return false;
    }
    chip->is_powering_up = false;
    return access_is_accepted(module, access);
}

/* ---- The buses ---- */

static void break_framing(struct module *module, const struct access *access, const char *fault)
{
    struct chip *chip = module->chip;
    if (chip->serial_stage != HEADER_MISSED) {
        JUDGE_BROKEN(module, RULE_SERIAL_FRAMING, "0x%02X %s", access->byte, fault);
    }
    chip->serial_stage = HEADER_MISSED;
    chip->half.is_waiting = false;
}

/* Only a header has five ones in a row, and the chip counts its clocks afresh from there. */
static void regain_step(struct module *module, struct access *access)
{
    struct chip *chip = module->chip;
    chip->serial_bits =
        (uint16_t)((access->follows_select ? 0 : chip->serial_bits << 8) | access->byte);
    for (uint8_t late_bits = 1; late_bits < 8; late_bits++) {
        const uint8_t byte = (uint8_t)(chip->serial_bits >> late_bits);
        if ((byte & ~HEADER_DATA) == HEADER) {
            access->byte = byte;
            break_framing(module, access, "comes out of step with the bytes before it");
            chip->serial_bits = 0;
            module->state.serial.bit_count = late_bits;
            return;
        }
    }
}

/* A header, then each byte as two halves. True when `access` has become a whole byte. */
static bool finish_serial(struct module *module, struct access *access)
{
    struct chip *chip = module->chip;
    regain_step(module, access);
    const bool is_header = (access->byte & ~HEADER_DATA) == HEADER;
    if (chip->half.is_waiting && (is_header || access->follows_select)) {
        break_framing(module, access, "begins anew after half a byte, which is lost");
    } else if (access->follows_select) {
        chip->serial_stage = NO_HEADER;
    }
    if (is_header) {
        chip->serial_stage = access->byte & HEADER_DATA ? IN_DATA : IN_INSTRUCTIONS;
        chip->header_ps = access->lead_ps;
        return false;
    }
    if (chip->serial_stage < IN_INSTRUCTIONS || (access->byte & 0x0F) != 0) {
        break_framing(module, access,
                      chip->serial_stage == NO_HEADER ? "comes where a header, 0xF8 or 0xFA, is due"
                                                      : "is neither a header nor half a byte");
        return false;
    }
    access->is_data = chip->serial_stage == IN_DATA;
    if (!chip->half.is_waiting) {
        chip->half = (struct half_byte){.is_waiting = true, .access = *access};
        return false;
    }
    access_join_halves(module, &chip->half, access, RULE_NIBBLE_ORDER);
    access->lead_ps = chip->header_ps != UNSEEN ? chip->header_ps : chip->half.access.lead_ps;
    chip->header_ps = UNSEEN;
    /* Real chips need to be ready only when the byte is complete. */
    struct busy_period *busy = &module->state.busy[0];
    const int64_t grace_ps = busy->grace_ps;
    busy->grace_ps += access->trail_ps - access->lead_ps;
    const bool is_taken = is_accepted(module, access);
    busy->grace_ps = grace_ps;
    if (is_taken) {
        carry_out(module, access);
    }
    return true;
}

static uint8_t output(const struct module *module, const struct access *access)
{
    const struct chip *chip = module->chip;
    const uint8_t status =
        (uint8_t)(chip_is_busy(module, access->chip, access->lead_ps) << 7 | chip->address);
    const uint8_t byte = access->is_data ? chip->read_latch : status;
    return (uint8_t)(chip->eight_bit ? byte : (chip->half.is_waiting ? byte << 4 : byte) | 0x0F);
}

static bool finish(struct module *module, struct access *access)
{
    struct chip *chip = module->chip;
    if (module->config.bus == MODULE_SERIAL) {
        return finish_serial(module, access);
    }
    /* Many boards tie the reset pin, so the opening Function Set is the only fresh start. */
    if (!access->is_read && is_function_set(access)) {
        judge_see_restart(&module->judge);
    }
    /* The datasheet's 4-bit start sends both halves of 0x20, and counts on the second being lost.
     */
    const bool is_spare_half = chip->has_just_narrowed && !access->is_read && !access->is_data &&
                               chip_is_busy(module, access->chip, access->lead_ps);
    chip->has_just_narrowed = false;
    if (is_spare_half && access->byte >> 4 != 2) {
        return false;
    }
    const bool is_status = is_status_read(access);
    if (is_status && !chip->half.is_waiting) {
        access_saw_status(module, access, access->byte & 0x80, false);
    }
    bool is_refused = chip->half.is_waiting && chip->half.was_refused;
    if (chip->half.is_waiting) {
        access->lead_ps = chip->half.access.lead_ps;
        access_join_halves(module, &chip->half, access, RULE_NIBBLE_ORDER);
    } else {
        is_refused = !is_status && !is_accepted(module, access);
        if (!chip->eight_bit) {
            chip->half = (struct half_byte){
                .is_waiting = true, .was_refused = is_refused, .access = *access};
            return false;
        }
    }
    if (is_status_read(access)) {
        EXPLAIN(module, "status: %s, address 0x%02X", access->byte & 0x80 ? "busy" : "ready",
                access->byte & 0x7F);
    } else if (!is_refused) {
        carry_out(module, access);
    }
    return true;
}

static int32_t probe(const struct module *module, uint32_t index, const char *name, uint32_t place)
{
    const struct chip *chip = &module->chip[index];
    const struct named_value values[] = {
        {"on", chip->on},
        {"graphics", chip->graphics},
        {"scroll", module->state.starts[0]},
        {"ram", byte_at(chip->gdram, sizeof chip->gdram, place)},
        {NULL, 0},
    };
    return value_named(values, name);
}

const struct family st7920_family = {
    .datasheets = datasheets,
    .rules = rules,
    .chip_size = sizeof(struct chip),
    .has_4bit_bus = true,
    .serial_wires = {.clock = WIRE_RD_E, .data = WIRE_WR_RW, .select = WIRE_RS},
    .busy_setting = "sim.oscillator_hz=HZ",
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
    .next_change_ps = next_blink_ps,
    .character = text_character,
};
