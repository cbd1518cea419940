/* What the HD44780's instruction set, its glass and its character ROMs know of each other. */
#ifndef SIM_MODELS_HD44780_H
#define SIM_MODELS_HD44780_H

#include "sim/models/model.h"

enum {
    CELL_WIDTH = 5,
    CELL_HEIGHT = 8,
    HD44780_LINE_LENGTH = 40,
    HD44780_SCAN_CLOCKS = 3200
};

static inline int64_t hd44780_clocks_ps(const struct module *module, int64_t clocks)
{
    return clocks * PS_PER_S / module->config.oscillator_hz;
}

/* hd44780.c: where a DDRAM address is stored, or -1 if there is no such address. */
int32_t hd44780_ddram_index(const struct hd44780 *chip, uint32_t address);

/* hd44780_glass.c */
uint32_t hd44780_line_of_row(const struct module *module, uint32_t row);
void hd44780_draw_row(const struct module *module, int64_t time_ps, uint32_t row, bool as_scanned,
                      uint8_t *dots);
int64_t hd44780_next_blink_ps(const struct module *module, int64_t time_ps);

/* The lines of a scan that would change if this code were stored in this DDRAM cell of a chip. */
uint64_t hd44780_changed_lines(const struct module *module, uint32_t index, uint32_t cell,
                               uint8_t code);

/* hd44780_rom.c: a ROM code's Unicode character, and its dots with the top row in the top byte. */
uint32_t hd44780_rom_character(bool is_a02, uint8_t code);
uint64_t hd44780_rom_dots(bool is_a02, uint8_t code);

/* glyphs.c: blank for a character that neither ROM has. */
uint64_t hd44780_glyph_dots(uint32_t character);

#endif
