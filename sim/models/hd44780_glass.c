/* What a character module shows, as dots and as text. */
#include <string.h>

#include "sim/models/hd44780.h"

enum {
    BLINK_CLOCKS = 102400,
    USER_CODES = 16,
    WHOLE_ROW = 0x1F,
    COMBINING_MACRON = 0x0304
};

/* Where a row of characters comes from. Rows 2 and 3 of one chip continue its rows 0 and 1. */
struct text_row {
    const struct hd44780 *chip;
    uint32_t line;
    uint32_t first_place;
    uint32_t columns_per_line;
};

static struct text_row find_row(const struct module *module, uint32_t row)
{
    const uint32_t rows_per_chip = module->config.height / module->config.chips;
    const uint32_t own_row = row % rows_per_chip;
    const uint32_t width = module->config.width;
    return (struct text_row){&module->state.hd44780[row / rows_per_chip], own_row % 2,
                             own_row / 2 * width, module->config.is_split ? width / 2 : width};
}

/* The DDRAM index that a cell shows, or -1 if the cell is not driven. */
static int32_t shown_index(const struct text_row *row, uint32_t column)
{
    const struct hd44780 *chip = row->chip;
    const uint32_t line = row->line + column / row->columns_per_line;
    const uint32_t place = row->first_place + column % row->columns_per_line;
    if (!chip->on || (line == 1 && !chip->two_lines)) {
        return -1;
    }
    const uint32_t length = chip->two_lines ? HD44780_LINE_LENGTH : HD44780_DDRAM_BYTES;
    return (int32_t)(line * length + (place + chip->shift) % length);
}

static uint8_t character_row(const struct module *module, const struct hd44780 *chip, uint8_t code,
                             uint32_t y)
{
    if (code >= USER_CODES) {
        return (uint8_t)(hd44780_rom_dots(module->config.has_rom_a02, code) >>
                         8 * (CELL_HEIGHT - 1 - y));
    }
    /* The tall font has four user glyphs of 16 bytes, chosen by bits 2 and 1. */
    return chip->cgram[(code & (chip->tall_font ? 6U : 7U)) * CELL_HEIGHT + y] & WHOLE_ROW;
}

static bool is_under_cursor(const struct module *module, const struct hd44780 *chip,
                            int64_t time_ps, uint32_t y)
{
    /* The tall font's underline falls below a cell of 8 rows. */
    return (chip->cursor && y == CELL_HEIGHT - 1 && !chip->tall_font) ||
           (chip->blink && time_ps / hd44780_clocks_ps(module, BLINK_CLOCKS) % 2 == 0);
}

void hd44780_draw_row(const struct module *module, int64_t time_ps, uint32_t row, bool as_scanned,
                      uint8_t *dots)
{
    (void)as_scanned;
    memset(dots, 0, module->glass.width);
    const uint32_t y = row % (CELL_HEIGHT + 1);
    if (y == CELL_HEIGHT) {
        return;
    }
    const struct text_row source = find_row(module, row / (CELL_HEIGHT + 1));
    const struct hd44780 *chip = source.chip;
    const int32_t cursor_index = chip->in_cgram ? -1 : hd44780_ddram_index(chip, chip->address);
    for (uint32_t column = 0; column < module->config.width; column++) {
        const int32_t index = shown_index(&source, column);
        if (index < 0) {
            return;
        }
        const uint8_t bits = index == cursor_index && is_under_cursor(module, chip, time_ps, y)
                                 ? WHOLE_ROW
                                 : character_row(module, chip, chip->ddram[index], y);
        for (uint32_t x = 0; x < CELL_WIDTH; x++) {
            dots[column * (CELL_WIDTH + 1) + x] = bits >> (CELL_WIDTH - 1 - x) & 1 ? DOT_ON : 0;
        }
    }
}

uint32_t hd44780_line_of_row(const struct module *module, uint32_t row)
{
    const uint32_t y = row % (CELL_HEIGHT + 1);
    if (y == CELL_HEIGHT) {
        return UINT32_MAX;
    }
    return find_row(module, row / (CELL_HEIGHT + 1)).line * CELL_HEIGHT + y;
}

int64_t hd44780_next_blink_ps(const struct module *module, int64_t time_ps)
{
    const int64_t phase_ps = hd44780_clocks_ps(module, BLINK_CLOCKS);
    for (uint32_t index = 0; index < module->config.chips; index++) {
        if (module->state.hd44780[index].on && module->state.hd44780[index].blink) {
            return (time_ps / phase_ps + 1) * phase_ps;
        }
    }
    return INT64_MAX;
}

uint64_t hd44780_changed_lines(const struct module *module, uint32_t index, uint32_t cell,
                               uint8_t code)
{
    const struct hd44780 *chip = &module->state.hd44780[index];
    const uint32_t length = chip->two_lines ? HD44780_LINE_LENGTH : HD44780_DDRAM_BYTES;
    const uint32_t line = cell / length;
    const uint32_t rows_on_line = (module->config.height / module->config.chips + 1 - line) / 2;
    const uint32_t place = (cell + HD44780_DDRAM_BYTES - chip->shift) % length;
    const uint32_t places_shown =
        module->config.is_split ? module->config.width / 2 : rows_on_line * module->config.width;
    if (!chip->on || place >= places_shown) {
        return 0;
    }
    uint64_t lines = 0;
    for (uint32_t y = 0; y < CELL_HEIGHT; y++) {
        if (character_row(module, chip, code, y) !=
            character_row(module, chip, chip->ddram[cell], y)) {
            lines |= UINT64_C(1) << (line * CELL_HEIGHT + y);
        }
    }
    return lines;
}

/* `previous` settles the two A00 codes that are one mark in Japanese and another elsewhere. */
static uint32_t text_character(const struct module *module, uint8_t code, uint32_t previous)
{
    if (code < USER_CODES) {
        return code % 8 == 0 ? 0x24EA : 0x245FU + code % 8U;
    }
    const uint32_t character = hd44780_rom_character(module->config.has_rom_a02, code);
    const bool follows_katakana = previous >= 0xFF66 && previous <= 0xFF9F;
    if (character == 0xFF9F && !follows_katakana) {
        return 0xB0;
    }
    return character == 0xFF65 && !follows_katakana ? 0xB7 : character;
}

static size_t encode_utf8(uint32_t character, char *bytes)
{
    if (character < 0x80) {
        bytes[0] = (char)character;
        return 1;
    }
    size_t count = 0;
    if (character < 0x800) {
        bytes[count++] = (char)(0xC0 | character >> 6);
    } else {
        bytes[count++] = (char)(0xE0 | character >> 12);
        bytes[count++] = (char)(0x80 | (character >> 6 & 0x3F));
    }
    bytes[count++] = (char)(0x80 | (character & 0x3F));
    return count;
}

bool module_text(struct module *module, uint64_t time_ps, char *text, size_t size)
{
    (void)time_ps;
    if (!module->family->is_character) {
        return false;
    }
    char rows[2 * HD44780_DDRAM_BYTES * 3 + 5];
    size_t length = 0;
    for (uint32_t row = 0; row < module->config.height; row++) {
        const struct text_row source = find_row(module, row);
        uint32_t character = 0;
        for (uint32_t column = 0; column < module->config.width; column++) {
            const int32_t index = shown_index(&source, column);
            character =
                index < 0 ? ' ' : text_character(module, source.chip->ddram[index], character);
            if (character == COMBINING_MACRON) {
                rows[length++] = 'x';
            }
            length += encode_utf8(character, rows + length);
        }
        rows[length++] = '\n';
    }
    if (length >= size) {
        return false;
    }
    memcpy(text, rows, length);
    text[length] = '\0';
    return true;
}
