/* The HD44780 and SPLC780D: one chip, or two with an E each. */
#include <endian.h>
#include <string.h>

#include "sim/models/glyphs.h"
#include "sim/models/model.h"

enum {
    DDRAM_BYTES = 80,
    CGRAM_BYTES = 64,
    LINE_LENGTH = 40,
    USER_CODES = 16,
    CELL_WIDTH = 5,
    CELL_HEIGHT = 8,
    SCAN_CLOCKS = 3200,
    BLINK_CLOCKS = 102400,
    SECOND_LINE = 0x40,
    INSTRUCTION_CLOCKS = 10,
    HOME_CLOCKS = 410,
    START_UP_DONE = 3,
    GRACE_PERCENT = 5 /* of an execution time, which comes from an RC oscillator */
};

#define WHOLE_CELL UINT64_C(0x1F1F1F1F1F1F1F1F)
#define INTERNAL_RESET_PS (10 * PS_PER_MS)
#define POWER_UP_PS (15 * PS_PER_MS)

enum {
    RULE_POWER_UP = FIRST_OWN_RULE,
    RULE_START_UP_WAIT,
    RULE_ADDRESS_RANGE,
    RULE_READ_AFTER_WRITE,
    RULE_NIBBLE_ORDER
};
static const char *const rules[] = {"power-up time",    "start-up wait", "address range",
                                    "read after write", "nibble order",  NULL};

/* No release time is given, so the chip may take the shortest phase of E. */
/* clang-format off */
static const struct parallel_limits jhd615 = {
    .cycle_ns = 1000, .address_setup_ns = 60, .address_hold_ns = 20, .write_pulse_ns = 450,
    .read_pulse_ns = 450, .data_setup_ns = 195, .data_hold_ns = 10, .access_ns = 360,
    .output_hold_ns = 5, .release_ns = 450};
/* clang-format on */

static const struct datasheet datasheets[] = {
    {.name = "jhd615", .bus_6800 = &jhd615, .rise_ms = 130, .fall_ms = 130}, {.name = NULL}};

struct options {
    enum character_rom rom;
    bool is_split; /* one row of characters, built as two lines side by side */
};

struct chip {
    uint8_t ddram[DDRAM_BYTES]; /* with two lines, the second starts at index 40 */
    uint8_t cgram[CGRAM_BYTES];
    uint8_t on;
    uint8_t cursor;
    uint8_t blink;
    uint8_t address;
    uint8_t in_cgram;
    uint8_t counts_up;
    uint8_t entry_shift;
    uint8_t shift;
    uint8_t eight_bit;
    uint8_t two_lines;
    uint8_t tall_font;
    uint8_t has_prefetched;
    struct half_byte half;
    uint8_t start_up_step; /* how many Function Sets of the start-up sequence have come */
    uint8_t is_guessed;    /* the state is that assumed for a waveform, and no write has come */
    uint8_t stale_address; /* what the status shows until tADD has passed */
    int64_t address_settles_ps;
};

static const char *configure(struct module *module)
{
    const struct module_config *config = &module->config;
    struct options *options = module->options;
    module->oscillator_hz = keys_number(&config->keys, "sim.oscillator_hz", 270000);
    options->rom = (enum character_rom)keys_choice(&config->keys, "panel.rom", ROM_NAMES);
    options->is_split = keys_flag(&config->keys, "panel.split", false);
    const uint32_t rows = config->height / config->chips;
    const uint32_t most_columns = rows == 1 ? 80 : rows == 2 ? 40 : 20;
    if (config->chips > 2 || rows * config->chips != config->height || rows > 4 ||
        config->width > most_columns || config->height > 4) {
        return "one chip drives at most 80x1, 40x2 or 20x4 characters, and two drive 40x4";
    }
    module->write_busy_ps = clocks_ps(module, INSTRUCTION_CLOCKS);
    /* Rows that fill the RAM follow each other without an address. */
    module->row_address_writes = rows <= 2 && config->width < most_columns;
    module->glass.text_columns = config->width;
    module->glass.text_rows = config->height;
    module->glass.width = config->width * (CELL_WIDTH + 1) - 1;
    module->glass.height = config->height * (CELL_HEIGHT + 1) - 1;
    module->config.scan_hz = 0; /* the setting is for graphic panels */
    glass_set_scan(module, 2 * CELL_HEIGHT, clocks_ps(module, SCAN_CLOCKS));
    return NULL;
}

static void reset_internally(struct module *module, struct chip *chip)
{
    *chip = (struct chip){.eight_bit = true, .counts_up = true};
    memset(chip->ddram, ' ', sizeof chip->ddram);
    noise_fill(module, chip->cgram, sizeof chip->cgram);
}

static void power_up(struct module *module)
{
    for (uint32_t index = 0; index < module->config.chips; index++) {
        struct chip *chip = &module->chip[index];
        reset_internally(module, chip);
        if (module->config.starts_running) {
            chip->on = true;
            chip->two_lines = module->config.height > 1 || module->options->is_split;
            chip->eight_bit = module->config.bus != MODULE_6800_4BIT;
            chip->has_prefetched = true;
            chip->start_up_step = START_UP_DONE;
            chip->is_guessed = true;
        } else {
            module->state.busy[index] = (struct busy_period){.length_ps = INTERNAL_RESET_PS};
        }
    }
}

static void corrupt(struct module *module)
{
    for (uint32_t index = 0; index < module->config.chips; index++) {
        struct chip *chip = &module->chip[index];
        const uint8_t flags = noise_byte(module);
        noise_fill(module, chip->ddram, sizeof chip->ddram);
        noise_fill(module, chip->cgram, sizeof chip->cgram);
        chip->on = flags & 1;
        chip->cursor = flags >> 1 & 1;
        chip->blink = flags >> 2 & 1;
        chip->counts_up = flags >> 3 & 1;
        chip->entry_shift = flags >> 4 & 1;
        chip->shift = noise_byte(module) % DDRAM_BYTES;
        chip->address = noise_byte(module) % LINE_LENGTH;
    }
}

static uint32_t line_length(const struct chip *chip)
{
    return chip->two_lines ? LINE_LENGTH : DDRAM_BYTES;
}

/* Where a DDRAM address is stored, or -1 if there is no such address. */
static int32_t ddram_index(const struct chip *chip, uint32_t address)
{
    const uint32_t line = chip->two_lines && address >= SECOND_LINE;
    const uint32_t place = address - line * SECOND_LINE;
    return place < line_length(chip) ? (int32_t)(line * LINE_LENGTH + place) : -1;
}

/* ---- The glass ---- */

static uint32_t rows_per_chip(const struct module *module)
{
    return module->config.height / module->config.chips;
}

/* The DDRAM index that a cell shows, or -1 if the cell is not driven. Rows 2 and 3 of one chip
 * continue its rows 0 and 1. */
static int32_t shown_index(const struct module *module, uint32_t row, uint32_t column)
{
    const struct chip *chip = &module->chip[row / rows_per_chip(module)];
    const uint32_t own_row = row % rows_per_chip(module);
    const uint32_t columns_per_line = module->config.width / (module->options->is_split ? 2 : 1);
    const uint32_t line = own_row % 2 + column / columns_per_line;
    const uint32_t place = own_row / 2 * module->config.width + column % columns_per_line;
    if (!chip->on || (line == 1 && !chip->two_lines)) {
        return -1;
    }
    return (int32_t)(line * line_length(chip) + (place + chip->shift) % line_length(chip));
}

/* In the form of glyph_dots(). */
static uint64_t character_dots(const struct module *module, const struct chip *chip, uint8_t code)
{
    if (code >= USER_CODES) {
        return glyph_dots(glyph_of_code(module->options->rom, code));
    }
    /* The tall font has four user glyphs of 16 bytes, chosen by bits 2 and 1. */
    uint64_t rows = 0;
    memcpy(&rows, &chip->cgram[(code & (chip->tall_font ? 6U : 7U)) * CELL_HEIGHT], CELL_HEIGHT);
    return be64toh(rows) & WHOLE_CELL;
}

static bool is_under_cursor(const struct module *module, const struct chip *chip, int64_t time_ps,
                            uint32_t y)
{
    /* The tall font's underline falls below a cell of 8 rows. */
    return (chip->cursor && y == CELL_HEIGHT - 1 && !chip->tall_font) ||
           (chip->blink && time_ps / clocks_ps(module, BLINK_CLOCKS) % 2 == 0);
}

static void draw_row(const struct module *module, struct view view, uint32_t row,
                     uint8_t *restrict dots)
{
    memset(dots, 0, module->glass.width);
    const uint32_t y = row % (CELL_HEIGHT + 1);
    if (y == CELL_HEIGHT) {
        return;
    }
    const uint32_t text_row = row / (CELL_HEIGHT + 1);
    const struct chip *chip = &module->chip[text_row / rows_per_chip(module)];
    const int32_t cursor_index = chip->in_cgram ? -1 : ddram_index(chip, chip->address);
    for (uint32_t column = 0; column < module->config.width; column++) {
        const int32_t index = shown_index(module, text_row, column);
        if (index < 0) {
            return;
        }
        const uint64_t cell =
            index == cursor_index && is_under_cursor(module, chip, view.time_ps, y)
                ? WHOLE_CELL
                : character_dots(module, chip, chip->ddram[index]);
        const uint64_t bits = cell >> 8 * (CELL_HEIGHT - 1 - y);
        for (uint32_t x = 0; x < CELL_WIDTH; x++) {
            dots[column * (CELL_WIDTH + 1) + x] = bits >> (CELL_WIDTH - 1 - x) & 1 ? DOT_ON : 0;
        }
    }
}

static uint32_t common_of_row(const struct module *module, uint32_t row)
{
    const uint32_t y = row % (CELL_HEIGHT + 1);
    const uint32_t line = row / (CELL_HEIGHT + 1) % rows_per_chip(module) % 2;
    return y < CELL_HEIGHT ? line * CELL_HEIGHT + y : UINT32_MAX;
}

static int64_t next_blink_ps(const struct module *module, int64_t time_ps)
{
    const int64_t phase_ps = clocks_ps(module, BLINK_CLOCKS);
    for (uint32_t index = 0; index < module->config.chips; index++) {
        if (module->chip[index].on && module->chip[index].blink) {
            return (time_ps / phase_ps + 1) * phase_ps;
        }
    }
    return INT64_MAX;
}

/* The lines of a scan that would change if this code were stored in this cell of a chip. */
static struct line_range changed_lines(const struct module *module, const struct chip *chip,
                                       uint32_t cell, uint8_t code)
{
    const uint32_t line = cell / line_length(chip);
    const uint32_t rows_on_line = (rows_per_chip(module) + 1 - line) / 2;
    const uint32_t place = (cell + DDRAM_BYTES - chip->shift) % line_length(chip);
    const uint32_t places_shown =
        module->options->is_split ? module->config.width / 2 : rows_on_line * module->config.width;
    const uint64_t changed =
        character_dots(module, chip, code) ^ character_dots(module, chip, chip->ddram[cell]);
    if (!chip->on || place >= places_shown || changed == 0) {
        return (struct line_range){0};
    }
    const uint32_t above = (uint32_t)__builtin_clzll(changed) / 8;
    const uint32_t below = (uint32_t)__builtin_ctzll(changed) / 8;
    return (struct line_range){line * CELL_HEIGHT + above, CELL_HEIGHT - above - below};
}

/* `previous` settles the two A00 codes that are one mark in Japanese and another elsewhere. */
static uint32_t text_character(const struct module *module, uint32_t row, uint32_t column,
                               uint32_t previous)
{
    const int32_t index = shown_index(module, row, column);
    const uint8_t code = index < 0 ? ' ' : module->chip[row / rows_per_chip(module)].ddram[index];
    if (code < USER_CODES) {
        return code % 8 == 0 ? 0x24EA : 0x245FU + code % 8U;
    }
    const uint32_t character = glyph_of_code(module->options->rom, code);
    const bool follows_katakana = previous >= 0xFF66 && previous <= 0xFF9F;
    if (character == 0xFF9F && !follows_katakana) {
        return 0xB0;
    }
    return character == 0xFF65 && !follows_katakana ? 0xB7 : character;
}

/* ---- Instructions ---- */

/* NULL if the address counter points at nothing. */
static uint8_t *addressed_cell(struct chip *chip)
{
    if (chip->in_cgram) {
        return &chip->cgram[chip->address % CGRAM_BYTES];
    }
    const int32_t index = ddram_index(chip, chip->address);
    return index < 0 ? NULL : &chip->ddram[index];
}

static void step_address(struct chip *chip, bool up)
{
    const int32_t index = ddram_index(chip, chip->address);
    if (chip->in_cgram || index < 0) {
        chip->address = stepped(chip->address, up, chip->in_cgram ? CGRAM_BYTES : 128);
        return;
    }
    chip->address = stepped((uint32_t)index, up, DDRAM_BYTES);
    if (chip->two_lines && chip->address >= LINE_LENGTH) {
        chip->address += SECOND_LINE - LINE_LENGTH;
    }
}

static void set_address(struct chip *chip, bool in_cgram, uint8_t address)
{
    chip->in_cgram = in_cgram;
    chip->address = address;
    chip->has_prefetched = true;
}

/* Returns the execution time in oscillator clocks. */
static int64_t run_instruction(struct module *module, struct chip *chip, uint8_t byte)
{
    if (byte & 0x80) {
        set_address(chip, false, byte & 0x7F);
        EXPLAIN(module, "DDRAM address 0x%02X", chip->address);
    } else if (byte & 0x40) {
        set_address(chip, true, byte & 0x3F);
        EXPLAIN(module, "CGRAM address 0x%02X", chip->address);
    } else if (byte & 0x20) {
        chip->eight_bit = byte >> 4 & 1;
        chip->two_lines = byte >> 3 & 1;
        chip->tall_font = byte >> 2 & 1 && !chip->two_lines;
        EXPLAIN(module, "function set: %d-bit, %s, 5x%d", chip->eight_bit ? 8 : 4,
                chip->two_lines ? "2 lines" : "1 line", chip->tall_font ? 10 : 8);
    } else if (byte >= 0x18) {
        chip->shift = stepped(chip->shift, !(byte & 4), DDRAM_BYTES);
        EXPLAIN(module, "shift display %s", byte & 4 ? "right" : "left");
    } else if (byte & 0x10) {
        step_address(chip, byte & 4);
        chip->has_prefetched = !chip->in_cgram;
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
        set_address(chip, false, 0);
        chip->shift = 0;
        if (byte == 1) {
            memset(chip->ddram, ' ', sizeof chip->ddram);
            chip->counts_up = true;
        }
        EXPLAIN(module, "%s", byte == 1 ? "clear" : "home");
        return HOME_CLOCKS;
    } else {
        EXPLAIN(module, "no instruction");
    }
    return INSTRUCTION_CLOCKS;
}

static void write_ram(struct module *module, struct chip *chip, uint8_t *cell, uint8_t byte)
{
    chip->has_prefetched = false;
    if (chip->in_cgram) {
        *cell = byte;
        EXPLAIN(module, "write CGRAM 0x%02X", chip->address);
        return;
    }
    tears_see_write(module, cell,
                    changed_lines(module, chip, (uint32_t)(cell - chip->ddram), byte));
    *cell = byte;
    if (chip->entry_shift) {
        chip->shift = stepped(chip->shift, chip->counts_up, DDRAM_BYTES);
    }
    if (byte >= ' ' && byte <= '~' && glyph_of_code(module->options->rom, byte) == byte) {
        EXPLAIN(module, "write DDRAM 0x%02X '%c'", chip->address, byte);
    } else {
        EXPLAIN(module, "write DDRAM 0x%02X", chip->address);
    }
}

static void access_ram(struct module *module, struct chip *chip, const struct access *access)
{
    /* The chip finds the end of the first line by two bits of the address alone. */
    if (!chip->in_cgram && chip->two_lines &&
        (chip->address & (SECOND_LINE | LINE_LENGTH)) == LINE_LENGTH) {
        JUDGE_TOLERATED(module, RULE_ADDRESS_RANGE,
                        "an access to DDRAM 0x%02X, past the first line; it goes to 0x40",
                        chip->address);
        chip->address = SECOND_LINE;
    }
    if (addressed_cell(chip) == NULL) {
        JUDGE_BROKEN(module, RULE_ADDRESS_RANGE, "an access to DDRAM 0x%02X; there is only %s",
                     chip->address,
                     chip->two_lines ? "0x00-0x27 and 0x40-0x67" : "0x00-0x4F with one line");
        EXPLAIN(module, "lost: outside the RAM");
    } else if (!access->is_read) {
        write_ram(module, chip, addressed_cell(chip), access->byte);
    } else {
        if (!chip->has_prefetched) {
            JUDGE_BROKEN(module, RULE_READ_AFTER_WRITE,
                         "a data read needs an address set since the last write");
        }
        chip->has_prefetched = true;
        EXPLAIN(module, "read %s 0x%02X", chip->in_cgram ? "CGRAM" : "DDRAM", chip->address);
    }
    /* tADD: the counter moves 1.5 clocks after the busy flag clears. */
    chip->stale_address = chip->address;
    chip->address_settles_ps = access->trail_ps + clocks_ps(module, 2 * INSTRUCTION_CLOCKS + 3) / 2;
    step_address(chip, chip->counts_up);
}

static bool is_eight_bit_function_set(const struct access *access)
{
    return !access->is_read && !access->is_data && access->byte >> 4 == 3;
}

/* Holds the first instructions after power-up to the waits of the datasheet's flow chart. */
static bool is_start_up_timed(struct module *module, struct chip *chip, const struct access *access)
{
    static const int64_t waits_ps[START_UP_DONE] = {0, 4100 * PS_PER_US, 100 * PS_PER_US};
    if (chip->start_up_step == START_UP_DONE) {
        return true;
    }
    struct busy_period *busy = &module->state.busy[access->chip];
    if (chip->start_up_step == 0 && !module->config.starts_running) {
        if (!judge_time(module, RULE_POWER_UP, 0, access->lead_ps, POWER_UP_PS, 0)) {
            EXPLAIN(module, "lost: the chip is powering up");
            return false;
        }
        /* If that rule is ignored, the internal reset must not lose the access either. */
        busy->from_ps = busy->from_ps == 0 ? UNSEEN : busy->from_ps;
    }
    if (!is_eight_bit_function_set(access)) {
        /* The start-up may yet follow a strobe that the host's pins made as they came up. */
        const bool may_follow = chip->start_up_step == 0 && !module->judge.set_up.is_over;
        chip->start_up_step = may_follow ? 0 : START_UP_DONE;
        return true;
    }
    if (chip->start_up_step > 0) {
        /* The waits are for a chip whose own reset has failed. The busy time still holds. */
        const int64_t wait_ps = waits_ps[chip->start_up_step];
        judge_time(module, RULE_START_UP_WAIT, busy->from_ps, access->lead_ps, wait_ps, wait_ps);
    }
    chip->start_up_step++;
    return true;
}

static uint8_t output(const struct module *module, const struct access *access)
{
    struct chip *chip = &module->chip[access->chip];
    const int64_t grace_ps = access->is_data ? module->state.busy[access->chip].grace_ps : 0;
    const bool is_busy = chip_is_busy(module, access->chip, access->lead_ps + grace_ps);
    uint8_t byte = 0;
    if (!access->is_data) {
        const bool is_stale = access->lead_ps < chip->address_settles_ps;
        byte = (uint8_t)(is_busy << 7 | (is_stale ? chip->stale_address : chip->address));
    } else if (addressed_cell(chip) != NULL) {
        byte = chip->has_prefetched && !is_busy ? *addressed_cell(chip)
                                                : (uint8_t) ~*addressed_cell(chip);
    }
    if (chip->eight_bit) {
        return byte;
    }
    return (uint8_t)((chip->half.is_waiting ? byte << 4 : byte) | 0x0F);
}

/* A waveform whose first write is a Function Set shows a start-up, not a running display. */
static void revise_guess(struct module *module, struct chip *chip, const struct access *access)
{
    if (!chip->is_guessed || access->is_read) {
        return;
    }
    chip->is_guessed = false;
    if (!access->is_data && access->byte >> 5 == 1) {
        reset_internally(module, chip);
    }
}

static bool finish(struct module *module, struct access *access)
{
    struct chip *chip = &module->chip[access->chip];
    revise_guess(module, chip, access);
    if (is_eight_bit_function_set(access)) {
        judge_see_restart(&module->judge);
    }
    const bool is_status = is_status_read(access);
    if (is_status && !chip->half.is_waiting) {
        access_saw_status(module, access, access->byte & 0x80, false);
    }
    const bool is_refused = !is_status && ((chip->half.is_waiting && chip->half.was_refused) ||
                                           !is_start_up_timed(module, chip, access) ||
                                           !access_is_accepted(module, access));
    if (chip->half.is_waiting) {
        /* A restart sends 3 whatever the phase, and so may finish any kind of transfer. */
        if (is_eight_bit_function_set(access)) {
            chip->half.access.is_data = chip->half.access.is_read = false;
        }
        access_join_halves(module, &chip->half, access, RULE_NIBBLE_ORDER);
    } else if (!chip->eight_bit) {
        chip->half =
            (struct half_byte){.is_waiting = true, .was_refused = is_refused, .access = *access};
        return false;
    }
    if (is_status) {
        EXPLAIN(module, "status: %s, address 0x%02X", access->byte & 0x80 ? "busy" : "ready",
                access->byte & 0x7F);
    } else if (!is_refused) {
        int64_t clocks = INSTRUCTION_CLOCKS;
        if (access->is_data) {
            access_ram(module, chip, access);
        } else {
            chip->address_settles_ps = 0;
            clocks = run_instruction(module, chip, access->byte);
        }
        const int64_t busy_ps = clocks_ps(module, clocks);
        access_make_busy(module, access, busy_ps, busy_ps * GRACE_PERCENT / 100);
    }
    return true;
}

static int32_t probe(const struct module *module, uint32_t index, const char *name, uint32_t place)
{
    const struct chip *chip = &module->chip[index];
    const int32_t shift = chip->shift % (int32_t)line_length(chip); /* cells to the left */
    const int32_t cgram = byte_at(chip->cgram, CGRAM_BYTES, place);
    const int32_t ddram = byte_at(chip->ddram, DDRAM_BYTES, (size_t)ddram_index(chip, place));
    const struct named_value values[] = {
        {"on", chip->on},
        {"cursor", chip->cursor},
        {"blink", chip->blink},
        {"address", chip->address},
        {"in_cgram", chip->in_cgram},
        {"counts_up", chip->counts_up},
        {"entry_shift", chip->entry_shift},
        {"eight_bit", chip->eight_bit},
        {"two_lines", chip->two_lines},
        {"shift", shift},
        {"mid_byte", chip->half.is_waiting},
        {"cgram", cgram},
        {"ddram", ddram},
        {NULL, 0},
    };
    return value_named(values, name);
}

const struct family hd44780_family = {
    .datasheets = datasheets,
    .rules = rules,
    .chip_size = sizeof(struct chip),
    .options_size = sizeof(struct options),
    .has_4bit_bus = true,
    .has_enable_per_chip = true,
    .counts_characters = true,
    .busy_setting = "sim.oscillator_hz=HZ",
    .configure = configure,
    .power_up = power_up,
    .corrupt = corrupt,
    .output = output,
    .finish = finish,
    .probe = probe,
    .line_of_row = common_of_row,
    .draw_row = draw_row,
    .next_change_ps = next_blink_ps,
    .character = text_character,
};
