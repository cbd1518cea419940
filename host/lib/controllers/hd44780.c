/* The HD44780's frames, controls and start-up. */
#include "host/lib/controllers/hd44780.h"

#include <stdlib.h>
#include <string.h>

/* ---- Geometry ---- */

static uint32_t chip_rows(const struct panel *panel)
{
    return panel->settings->panel.height / panel->settings->panel.chips;
}

static uint32_t chip_cells(const struct panel *panel)
{
    return chip_rows(panel) * panel->settings->panel.width;
}

static bool has_two_lines(const struct panel *panel)
{
    return chip_rows(panel) > 1 || panel->settings->panel.split;
}

/* Rows 2 and 3 continue rows 0 and 1. `cell` counts row by row within one chip. */
static uint8_t position_of_cell(const struct panel *panel, uint32_t cell)
{
    const uint32_t width = panel->settings->panel.width / (panel->settings->panel.split ? 2 : 1);
    const uint32_t row = cell / width;
    return (uint8_t)(row % 2 * LINE_CELLS + row / 2 * width + cell % width);
}

uint8_t hd44780_position_of_address(const struct panel *panel, uint32_t address)
{
    const bool is_second_line = has_two_lines(panel) && address >= SECOND_LINE_ADDRESS;
    return (uint8_t)((is_second_line ? address - SECOND_LINE_ADDRESS + LINE_CELLS : address) %
                     CELLS);
}

static uint32_t one_line_command(uint32_t position)
{
    return SET_CELL_ADDRESS + position;
}

static uint32_t two_line_command(uint32_t position)
{
    return SET_CELL_ADDRESS + position / LINE_CELLS * SECOND_LINE_ADDRESS + position % LINE_CELLS;
}

static uint32_t glyph_command(uint32_t position)
{
    return SET_GLYPH_ADDRESS + position;
}

static uint32_t cell_command(const struct panel *panel, uint32_t position)
{
    return has_two_lines(panel) ? two_line_command(position) : one_line_command(position);
}

uint32_t hd44780_shift_period(const struct panel *panel)
{
    return has_two_lines(panel) ? LINE_CELLS : CELLS;
}

/* ---- The user's cursor and entry mode ---- */

static void forget(struct panel *panel)
{
    struct hd44780 *state = panel->state;
    state->are_cells_known = false;
    state->are_glyphs_known = false;
    state->is_entry_mode_known = false;
    state->is_shift_known = false;
    for (size_t index = 0; index < MOST_CHIPS; index++) {
        state->chips[index].counter = UNKNOWN_ADDRESS;
    }
}

static void displace_counter(struct chip *chip, uint8_t counter)
{
    chip->counter = counter;
    chip->is_displaced = true;
    chip->is_in_glyphs = false;
}

void hd44780_return_counter(struct panel *panel, uint32_t index)
{
    struct hd44780 *state = panel->state;
    struct chip *chip = &state->chips[index];
    if (chip->is_displaced && chip->counter != chip->cursor) {
        send_command(panel, 1U << index, cell_command(panel, chip->cursor));
        chip->counter = chip->cursor;
    }
    chip->is_displaced = false;
}

static void return_visible_cursor(struct panel *panel)
{
    const struct hd44780 *state = panel->state;
    if (panel->controls[LCDBUS_CURSOR] || panel->controls[LCDBUS_BLINK]) {
        hd44780_return_counter(panel, state->cursor_chip);
    }
}

static void send_entry_mode(struct panel *panel, int32_t mode)
{
    send_command(panel, all_chips(panel), ENTRY_MODE | (uint32_t)mode);
}

static void borrow_entry_mode(struct panel *panel)
{
    struct hd44780 *state = panel->state;
    if (!state->is_entry_mode_known || panel->controls[LCDBUS_ENTRY_MODE] != ENTRY_COUNT_UP) {
        send_entry_mode(panel, ENTRY_COUNT_UP);
    }
    state->is_entry_mode_known = true;
}

static void return_entry_mode(struct panel *panel)
{
    if (panel->controls[LCDBUS_ENTRY_MODE] != ENTRY_COUNT_UP) {
        send_entry_mode(panel, panel->controls[LCDBUS_ENTRY_MODE]);
    }
}

/* ---- Frames ---- */

static const uint8_t *frame_glyphs(const struct panel *panel)
{
    return panel->frame + panel->settings->panel.chips * chip_cells(panel);
}

static void plan_glyphs(struct panel *panel, uint32_t index)
{
    struct hd44780 *state = panel->state;
    const uint8_t *wanted = frame_glyphs(panel);
    uint8_t is_dirty[LCDBUS_GLYPH_BYTES];
    for (size_t row = 0; row < LCDBUS_GLYPH_BYTES; row++) {
        is_dirty[row] = !state->are_glyphs_known || wanted[row] != state->held_glyphs[row];
    }
    const struct ring ring = {LCDBUS_GLYPH_BYTES, wanted, is_dirty, glyph_command};
    if (lane_add_ring(&state->lanes.of_chip[index], &ring, UNKNOWN_ADDRESS) != UNKNOWN_ADDRESS) {
        displace_counter(&state->chips[index], UNKNOWN_ADDRESS);
    }
}

static void plan_cells(struct panel *panel, uint32_t index, bool blanks_hidden_cells)
{
    struct hd44780 *state = panel->state;
    struct chip *chip = &state->chips[index];
    struct lane *lane = &state->lanes.of_chip[index];
    const uint32_t cell_count = chip_cells(panel);
    const uint8_t *cells = panel->frame + index * cell_count;
    uint8_t wanted[CELLS];
    uint8_t is_dirty[CELLS];
    memset(wanted, BLANK, CELLS);
    memset(is_dirty, blanks_hidden_cells, CELLS);
    for (uint32_t cell = 0; cell < cell_count; cell++) {
        const uint8_t position = position_of_cell(panel, cell);
        wanted[position] = cells[cell];
        is_dirty[position] = !state->are_cells_known || cells[cell] != chip->held[position];
    }
    const struct ring ring = {CELLS, wanted, is_dirty,
                              has_two_lines(panel) ? two_line_command : one_line_command};
    uint8_t counter = lane_add_ring(lane, &ring, chip->counter);
    memcpy(chip->held, wanted, CELLS);
    if (lane->count == 0) {
        return;
    }
    if (counter == UNKNOWN_ADDRESS) {
        /* Only glyphs changed: do not leave their RAM selected. */
        lane_add_command(lane, cell_command(panel, chip->cursor));
        counter = chip->cursor;
    }
    displace_counter(chip, counter);
}

static void write_frame(struct panel *panel, bool blanks_hidden_cells)
{
    struct hd44780 *state = panel->state;
    size_t writes = 0;
    for (uint32_t index = 0; index < panel->settings->panel.chips; index++) {
        plan_glyphs(panel, index);
        plan_cells(panel, index, blanks_hidden_cells);
        writes += state->lanes.of_chip[index].count;
    }
    if (writes == 0) {
        return;
    }
    borrow_entry_mode(panel);
    lanes_send(&state->lanes, panel->settings->panel.chips, panel->bus);
    return_entry_mode(panel);
    return_visible_cursor(panel);
    memcpy(state->held_glyphs, frame_glyphs(panel), LCDBUS_GLYPH_BYTES);
    state->are_glyphs_known = true;
    state->are_cells_known = true;
}

static void plan(struct panel *panel)
{
    write_frame(panel, false);
}

/* An address command fetches the first byte, so there is no dummy read. */
static lcdbus_status read_ram(struct panel *panel, uint32_t index, uint32_t address_command,
                              uint8_t *bytes, size_t count)
{
    struct hd44780 *state = panel->state;
    displace_counter(&state->chips[index], UNKNOWN_ADDRESS);
    send_command(panel, 1U << index, address_command);
    return bus_read(panel->bus, 1U << index, LCDBUS_DATA, bytes, count);
}

static lcdbus_status read_frame(struct panel *panel, uint8_t *frame)
{
    const uint32_t chip_count = panel->settings->panel.chips;
    borrow_entry_mode(panel);
    TRY(read_ram(panel, 0, SET_GLYPH_ADDRESS, frame + chip_count * chip_cells(panel),
                 LCDBUS_GLYPH_BYTES));
    for (uint32_t index = 0; index < chip_count; index++) {
        uint8_t ram[CELLS];
        TRY(read_ram(panel, index, SET_CELL_ADDRESS, ram, CELLS));
        for (uint32_t cell = 0; cell < chip_cells(panel); cell++) {
            *frame++ = ram[position_of_cell(panel, cell)];
        }
        hd44780_return_counter(panel, index);
    }
    return_entry_mode(panel);
    return LCDBUS_OK;
}

/* ---- Controls ---- */

/* The bus waits only the ordinary time by itself. */
void hd44780_wait_for_slow_instruction(struct panel *panel)
{
    if (panel->settings->busy.mode != BUSY_POLL) {
        wait_us(panel, panel->settings->busy.clear_us);
    }
}

/* Clear and Home both zero the counters and the shift. */
static void send_slow_instruction(struct panel *panel, uint32_t instruction)
{
    struct hd44780 *state = panel->state;
    send_command(panel, all_chips(panel), instruction);
    hd44780_wait_for_slow_instruction(panel);
    for (size_t index = 0; index < MOST_CHIPS; index++) {
        displace_counter(&state->chips[index], 0);
    }
    state->shift = 0;
    state->is_shift_known = true;
}

static void send_display(struct panel *panel)
{
    const struct hd44780 *state = panel->state;
    const uint32_t display = DISPLAY | (panel->controls[LCDBUS_DISPLAY_ON] ? DISPLAY_ON : 0U);
    const uint32_t cursor = (panel->controls[LCDBUS_CURSOR] ? DISPLAY_CURSOR : 0U) |
                            (panel->controls[LCDBUS_BLINK] ? DISPLAY_BLINK : 0U);
    return_visible_cursor(panel);
    for (uint32_t index = 0; index < panel->settings->panel.chips; index++) {
        send_command(panel, 1U << index, display | (index == state->cursor_chip ? cursor : 0));
    }
}

static void send_shifts(struct panel *panel, uint32_t chips, uint32_t what, int32_t rightwards)
{
    for (int32_t step = 0; step < abs(rightwards); step++) {
        send_command(panel, chips, SHIFT | what | (rightwards > 0 ? SHIFT_RIGHT : 0U));
    }
}

/* The controller only shifts by one, so a shift that is not known starts from Home. */
static void send_scroll(struct panel *panel)
{
    struct hd44780 *state = panel->state;
    const uint32_t period = hd44780_shift_period(panel);
    if (!state->is_shift_known) {
        send_slow_instruction(panel, HOME);
        return_visible_cursor(panel);
    }
    const uint32_t wanted = wrap(panel->controls[LCDBUS_SCROLL], period);
    const int32_t leftwards = (int32_t)((wanted + period - state->shift) % period);
    send_shifts(panel, all_chips(panel), SHIFT_DISPLAY,
                2 * leftwards > (int32_t)period ? (int32_t)period - leftwards : -leftwards);
    state->shift = wanted;
}

static void place_cursor(struct panel *panel, uint32_t cell)
{
    struct hd44780 *state = panel->state;
    const uint32_t index = cell / chip_cells(panel);
    struct chip *chip = &state->chips[index];
    chip->cursor = position_of_cell(panel, cell % chip_cells(panel));
    displace_counter(chip, chip->counter);
    hd44780_return_counter(panel, index);
    if (state->cursor_chip != index) {
        state->cursor_chip = index;
        send_display(panel);
    }
}

static void move_cursor(struct panel *panel, int32_t rightwards)
{
    struct hd44780 *state = panel->state;
    struct chip *chip = &state->chips[state->cursor_chip];
    if (chip->is_in_glyphs) {
        displace_counter(chip, UNKNOWN_ADDRESS);
    }
    hd44780_return_counter(panel, state->cursor_chip);
    send_shifts(panel, 1U << state->cursor_chip, 0, rightwards);
    chip->cursor = (uint8_t)wrap(chip->cursor + rightwards, CELLS);
    chip->counter = UNKNOWN_ADDRESS;
}

static void clear_cells(struct panel *panel)
{
    struct hd44780 *state = panel->state;
    send_slow_instruction(panel, CLEAR);
    for (size_t index = 0; index < MOST_CHIPS; index++) {
        memset(state->chips[index].held, BLANK, CELLS);
    }
    state->are_cells_known = true;
    return_entry_mode(panel); /* Clear has made it count up */
}

static void follow_home(struct panel *panel)
{
    struct hd44780 *state = panel->state;
    store_control(panel, LCDBUS_SCROLL, 0);
    for (size_t index = 0; index < MOST_CHIPS; index++) {
        state->chips[index].cursor = 0;
    }
    place_cursor(panel, 0);
}

static void apply(struct panel *panel, lcdbus_control control)
{
    const int32_t value = panel->controls[control];
    switch (control) {
    case LCDBUS_SCROLL:
        send_scroll(panel);
        break;
    case LCDBUS_CURSOR_POSITION:
        place_cursor(panel, (uint32_t)value);
        break;
    case LCDBUS_MOVE_CURSOR:
        move_cursor(panel, value);
        break;
    case LCDBUS_ENTRY_MODE:
        send_entry_mode(panel, value);
        break;
    case LCDBUS_HOME:
        send_slow_instruction(panel, HOME);
        follow_home(panel);
        break;
    case LCDBUS_CLEAR:
        clear_cells(panel);
        follow_home(panel);
        break;
    default:
        send_display(panel);
        break;
    }
}

/* ---- Starting ---- */

/* The datasheet asks for more than 4.1 ms and more than 100 us while initialising. */
enum {
    FIRST_STROBE_US = 4200,
    LATER_STROBE_US = 110
};

static uint64_t longer(uint64_t one, uint64_t other)
{
    return one > other ? one : other;
}

/* Reaches the wanted bus width from 8 bits or from either half of a 4-bit byte. The busy flag means
 * nothing until then, so every wait is timed. The controller may be in a slow instruction at first,
 * and the first strobe may complete another. */
static void synchronise(struct panel *panel, uint64_t first_wait_us)
{
    const struct settings *settings = panel->settings;
    const uint32_t chips = all_chips(panel);
    const uint8_t function = FUNCTION | (has_two_lines(panel) ? FUNCTION_TWO_LINES : 0);
    const bool is_4_bit = settings->panel.bus == BUS_6800_4BIT;
    const uint64_t slow_us = longer(FIRST_STROBE_US, settings->busy.clear_us);
    const uint64_t ordinary_us = longer(LATER_STROBE_US, settings->busy.time_ns / 1000 + 1);
    wait_us(panel, longer(first_wait_us, slow_us));
    for (int strobe = 0; strobe < 3; strobe++) {
        bus_write_strobe(panel->bus, chips, function | FUNCTION_8_BIT);
        wait_us(panel, strobe == 0 ? slow_us : ordinary_us);
    }
    if (is_4_bit) {
        bus_write_strobe(panel->bus, chips, function);
        wait_us(panel, ordinary_us);
    }
    send_command(panel, chips, function | (is_4_bit ? 0U : FUNCTION_8_BIT));
}

static void reset_state(struct panel *panel)
{
    struct hd44780 *state = panel->state;
    memset(state->chips, 0, sizeof state->chips);
    state->cursor_chip = 0;
}

static void start(struct panel *panel)
{
    synchronise(panel, panel->settings->reset.power_up_us);
    send_command(panel, all_chips(panel), DISPLAY);
    clear_cells(panel);
    plan(panel);
    send_scroll(panel);
    send_display(panel);
}

static void refresh(struct panel *panel)
{
    synchronise(panel, 0);
    if (panel->has_frame) {
        write_frame(panel, true);
    }
    if (!is_inherited(panel, LCDBUS_SCROLL)) {
        send_scroll(panel);
    }
    send_display(panel);
}

/* The low two bits of the note are the entry mode, with counting up as 0. */
enum {
    NOTE_SECOND_CHIP = 0x20,
    NOTE_DISPLAY_OFF = 0x10,
    NOTE_CURSOR = 0x08,
    NOTE_BLINK = 0x04
};

static uint8_t note(const struct panel *panel)
{
    const struct hd44780 *state = panel->state;
    return (uint8_t)((state->cursor_chip ? NOTE_SECOND_CHIP : 0) |
                     (panel->controls[LCDBUS_DISPLAY_ON] ? 0 : NOTE_DISPLAY_OFF) |
                     (panel->controls[LCDBUS_CURSOR] ? NOTE_CURSOR : 0) |
                     (panel->controls[LCDBUS_BLINK] ? NOTE_BLINK : 0) |
                     (panel->controls[LCDBUS_ENTRY_MODE] ^ ENTRY_COUNT_UP));
}

static lcdbus_status adopt(struct panel *panel)
{
    struct hd44780 *state = panel->state;
    const uint8_t noted = bus_note(panel->bus);
    state->cursor_chip = noted & NOTE_SECOND_CHIP ? panel->settings->panel.chips - 1 : 0;
    panel->controls[LCDBUS_DISPLAY_ON] = (noted & NOTE_DISPLAY_OFF) == 0;
    panel->controls[LCDBUS_CURSOR] = (noted & NOTE_CURSOR) != 0;
    panel->controls[LCDBUS_BLINK] = (noted & NOTE_BLINK) != 0;
    panel->controls[LCDBUS_ENTRY_MODE] = (noted % ENTRY_MODE) ^ ENTRY_COUNT_UP;
    synchronise(panel, 0);
    if (!panel->settings->wiring.can_read) {
        return LCDBUS_OK;
    }
    bus_wait_ready(panel->bus, all_chips(panel));
    for (uint32_t index = 0; index < panel->settings->panel.chips; index++) {
        uint8_t status = 0;
        TRY(bus_read(panel->bus, 1U << index, LCDBUS_COMMAND, &status, 1));
        state->chips[index].cursor = hd44780_position_of_address(panel, status % STATUS_BUSY);
    }
    return LCDBUS_OK;
}

static void decode_status(const struct settings *settings, uint8_t byte, struct chip_status *status)
{
    (void)settings;
    status->is_busy = (byte & STATUS_BUSY) != 0;
    status->address = byte % STATUS_BUSY;
}

const struct driver hd44780_driver = {
    .is_character = true,
    .busy_mask = STATUS_BUSY,
    .controls = COMMON_CONTROLS | CONTROL_BIT(LCDBUS_CURSOR) | CONTROL_BIT(LCDBUS_BLINK) |
                CONTROL_BIT(LCDBUS_CURSOR_POSITION) | CONTROL_BIT(LCDBUS_MOVE_CURSOR) |
                CONTROL_BIT(LCDBUS_ENTRY_MODE) | CONTROL_BIT(LCDBUS_HOME),
    .state_bytes = sizeof(struct hd44780),
    .start = start,
    .adopt = adopt,
    .note = note,
    .refresh = refresh,
    .forget = forget,
    .plan = plan,
    .apply = apply,
    .read_frame = read_frame,
    .decode_status = decode_status,
    .reset_state = reset_state,
    .write_raw = hd44780_write_raw,
};
