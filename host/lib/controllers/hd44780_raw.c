/* Raw writes to an HD44780. They are followed, so that later frames keep the cursor, the entry mode
 * and the shift that they chose. */
#include "host/lib/controllers/hd44780.h"

static void scroll_by(struct panel *panel, int32_t leftwards)
{
    const int64_t scroll = (int64_t)panel->controls[LCDBUS_SCROLL] + leftwards;
    panel->controls[LCDBUS_SCROLL] = (int32_t)wrap(scroll, hd44780_shift_period(panel));
}

static void follow_raw_cursor(struct panel *panel, struct chip *chip, lcdbus_register reg,
                              uint8_t byte)
{
    int32_t step = 0;
    if (reg == LCDBUS_DATA) {
        step = panel->controls[LCDBUS_ENTRY_MODE] & ENTRY_COUNT_UP ? 1 : -1;
    } else if (byte >= SET_CELL_ADDRESS || (byte >= CLEAR && byte < ENTRY_MODE)) {
        chip->is_in_glyphs = false;
        chip->cursor =
            hd44780_position_of_address(panel, byte < ENTRY_MODE ? 0 : byte % SET_CELL_ADDRESS);
    } else if (byte >= SET_GLYPH_ADDRESS) {
        chip->is_in_glyphs = true;
    } else if (byte >= SHIFT && byte < (SHIFT | SHIFT_DISPLAY)) {
        step = byte & SHIFT_RIGHT ? 1 : -1;
    }
    if (!chip->is_in_glyphs) {
        chip->cursor = (uint8_t)wrap(chip->cursor + step, CELLS);
    }
}

static void follow_raw_instruction(struct panel *panel, uint8_t byte)
{
    if (byte >= FUNCTION) {
        return;
    }
    if (byte >= SHIFT) {
        scroll_by(panel, byte & SHIFT_DISPLAY ? (byte & SHIFT_RIGHT ? -1 : 1) : 0);
    } else if (byte >= DISPLAY) {
        store_control(panel, LCDBUS_DISPLAY_ON, (byte & DISPLAY_ON) != 0);
        store_control(panel, LCDBUS_CURSOR, (byte & DISPLAY_CURSOR) != 0);
        store_control(panel, LCDBUS_BLINK, (byte & DISPLAY_BLINK) != 0);
    } else if (byte >= ENTRY_MODE) {
        store_control(panel, LCDBUS_ENTRY_MODE, byte % ENTRY_MODE);
    } else if (byte >= CLEAR) {
        store_control(panel, LCDBUS_SCROLL, 0);
        panel->controls[LCDBUS_ENTRY_MODE] |= byte == CLEAR ? ENTRY_COUNT_UP : 0;
    }
}

static void follow_raw(struct panel *panel, uint32_t chips, lcdbus_register reg, uint8_t byte)
{
    struct hd44780 *state = panel->state;
    bool is_in_cells = false;
    for (uint32_t index = 0; index < MOST_CHIPS; index++) {
        if (chips >> index & 1) {
            follow_raw_cursor(panel, &state->chips[index], reg, byte);
            is_in_cells |= !state->chips[index].is_in_glyphs;
        }
    }
    const int32_t entry_mode = panel->controls[LCDBUS_ENTRY_MODE];
    if (reg == LCDBUS_COMMAND) {
        follow_raw_instruction(panel, byte);
    } else if (is_in_cells && entry_mode & ENTRY_SHIFT) {
        scroll_by(panel, entry_mode & ENTRY_COUNT_UP ? 1 : -1);
    }
}

void hd44780_write_raw(struct panel *panel, uint32_t chips, lcdbus_register reg,
                       const uint8_t *bytes, size_t count)
{
    for (uint32_t index = 0; index < MOST_CHIPS; index++) {
        if (chips >> index & 1) {
            hd44780_return_counter(panel, index);
        }
    }
    size_t sent = 0;
    for (size_t next = 0; next < count; next++) {
        const bool is_slow = reg == LCDBUS_COMMAND && bytes[next] < ENTRY_MODE;
        follow_raw(panel, chips, reg, bytes[next]);
        if (is_slow || next + 1 == count) {
            bus_write(panel->bus, chips, reg, bytes + sent, next + 1 - sent);
            sent = next + 1;
        }
        if (is_slow) {
            hd44780_wait_for_slow_instruction(panel);
        }
    }
}
