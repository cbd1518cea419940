/* HD44780, SPLC780D and their kin: one controller of 80 cells, or two for 40x4.
 *
 * A "position" counts cells in the order of the address counter, which steps from 27 to 40 and from
 * 67 to 00, so the 80 form a ring. Frames borrow the counter and the entry mode from the user. The
 * mode goes back at once; the counter when the cursor shows or the user next needs it. */
#ifndef LCDBUS_HD44780_H
#define LCDBUS_HD44780_H

#include "host/lib/controllers/driver.h"
#include "host/lib/controllers/lanes.h"

enum {
    MOST_CHIPS = 2,
    CELLS = 80,
    LINE_CELLS = 40,
    SECOND_LINE_ADDRESS = 0x40,
    BLANK = 0x20,
    STATUS_BUSY = 0x80
};

/* An instruction is its highest bit; the bits below are its flags. */
enum {
    CLEAR = 0x01,
    HOME = 0x02,
    ENTRY_MODE = 0x04,
    ENTRY_COUNT_UP = 0x02,
    ENTRY_SHIFT = 0x01,
    DISPLAY = 0x08,
    DISPLAY_ON = 0x04,
    DISPLAY_CURSOR = 0x02,
    DISPLAY_BLINK = 0x01,
    SHIFT = 0x10,
    SHIFT_DISPLAY = 0x08,
    SHIFT_RIGHT = 0x04,
    FUNCTION = 0x20,
    FUNCTION_8_BIT = 0x10,
    FUNCTION_TWO_LINES = 0x08,
    SET_GLYPH_ADDRESS = 0x40,
    SET_CELL_ADDRESS = 0x80
};

struct chip {
    uint8_t counter;   /* the address counter as a position, or UNKNOWN_ADDRESS */
    uint8_t cursor;    /* the user's position */
    bool is_displaced; /* the counter is not where the user left it */
    bool is_in_glyphs; /* a raw write has selected the glyph RAM */
    uint8_t held[CELLS];
};

struct hd44780 {
    struct chip chips[MOST_CHIPS];
    uint32_t cursor_chip;
    bool are_cells_known;
    bool are_glyphs_known;
    bool is_entry_mode_known;
    bool is_shift_known;
    uint32_t shift;
    uint8_t held_glyphs[LCDBUS_GLYPH_BYTES];
    struct lanes lanes;
};

/* Between hd44780.c and hd44780_raw.c. */
uint8_t hd44780_position_of_address(const struct panel *panel, uint32_t address);
uint32_t hd44780_shift_period(const struct panel *panel);
void hd44780_return_counter(struct panel *panel, uint32_t index);
void hd44780_wait_for_slow_instruction(struct panel *panel);
void hd44780_write_raw(struct panel *panel, uint32_t chips, lcdbus_register reg,
                       const uint8_t *bytes, size_t count);

#endif
