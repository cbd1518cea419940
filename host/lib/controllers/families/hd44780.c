/* HD44780, SPLC780D and their kin: one controller of 80 cells, or two for 40x4.
 *
 * A "position" counts cells in the order of the address counter, which steps from 27 to 40 and from
 * 67 to 00, so the 80 form a ring. Frames borrow the counter and the entry mode from the user. The
 * mode goes back at once; the counter when the cursor shows or the user next needs it. */
#include <stdlib.h>
#include <string.h>

#include "host/base/units.h"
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
    bool is_displaced; /* the counter is not where the user left it */
    bool is_in_glyphs; /* a raw write has selected the glyph RAM */
    uint8_t held[CELLS];
};

struct hd44780 {
    struct chip chips[MOST_CHIPS];
    bool are_cells_known;
    bool are_glyphs_known;
    bool is_entry_mode_known;
    bool is_shift_known;
    uint32_t shift;
    uint8_t held_glyphs[LCDBUS_GLYPH_BYTES];
};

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

static uint8_t position_of_address(const struct panel *panel, uint32_t address)
{
    const bool is_second_line = has_two_lines(panel) && address >= SECOND_LINE_ADDRESS;
    return (uint8_t)((is_second_line ? address - SECOND_LINE_ADDRESS + LINE_CELLS : address) %
                     CELLS);
}

static struct ring cell_ring(const struct panel *panel)
{
    return (struct ring){CELLS, has_two_lines(panel) ? LINE_CELLS : CELLS, SET_CELL_ADDRESS};
}

/* ---- The user's cursor and entry mode ---- */

static void forget(struct panel *panel, bool is_raw_access)
{
    struct hd44780 *copy = panel->queued.copy;
    copy->are_cells_known = false;
    copy->are_glyphs_known = false;
    copy->is_entry_mode_known = false;
    copy->is_shift_known = false;
    for (size_t index = 0; index < MOST_CHIPS; index++) {
        copy->chips[index].counter = UNKNOWN_ADDRESS;
        copy->chips[index].is_displaced |=
            !is_raw_access && !is_left_alone(panel, PART(LCDBUS_CURSOR_POSITION));
    }
}

static void command_to(struct panel *panel, uint32_t chips, uint32_t code)
{
    bus_write(panel->bus, chips, LCDBUS_COMMAND, &(uint8_t){(uint8_t)code}, 1);
}

static void displace_counter(struct chip *chip, uint8_t counter)
{
    chip->counter = counter;
    chip->is_displaced = true;
    chip->is_in_glyphs = false;
}

static void return_counter_to(struct panel *panel, uint32_t index, uint8_t position)
{
    struct hd44780 *copy = panel->queued.copy;
    struct chip *chip = &copy->chips[index];
    if (chip->is_displaced && chip->counter != position) {
        command_to(panel, 1U << index, ring_command(cell_ring(panel), position));
        chip->counter = position;
        chip->is_in_glyphs = false;
    }
    chip->is_displaced = false;
}

static void return_counter(struct panel *panel, uint32_t index)
{
    return_counter_to(panel, index, panel->wanted.cursors[index]);
}

static void return_visible_cursor(struct panel *panel)
{
    if (control(panel, LCDBUS_CURSOR) || control(panel, LCDBUS_BLINK)) {
        return_counter(panel, panel->wanted.cursor_chip);
    }
}

static void borrow_entry_mode(struct panel *panel)
{
    struct hd44780 *copy = panel->queued.copy;
    if (!copy->is_entry_mode_known || control(panel, LCDBUS_ENTRY_MODE) != ENTRY_COUNT_UP) {
        command(panel, ENTRY_MODE | ENTRY_COUNT_UP);
    }
    copy->is_entry_mode_known = true;
}

static void return_entry_mode(struct panel *panel)
{
    if (control(panel, LCDBUS_ENTRY_MODE) != ENTRY_COUNT_UP) {
        command(panel, ENTRY_MODE | control(panel, LCDBUS_ENTRY_MODE));
    }
}

/* ---- Frames ---- */

static const uint8_t *frame_glyphs(const struct panel *panel)
{
    return panel->wanted.frame + panel->settings->panel.chips * chip_cells(panel);
}

static void plan_chip(struct panel *panel, uint32_t index, bool blanks_hidden_cells,
                      struct lane *lane)
{
    struct hd44780 *copy = panel->queued.copy;
    struct chip *chip = &copy->chips[index];
    const struct ring glyphs = {LCDBUS_GLYPH_BYTES, LCDBUS_GLYPH_BYTES, SET_GLYPH_ADDRESS};
    lane->count = 0;
    lane_add_ring(lane, glyphs, copy->are_glyphs_known ? copy->held_glyphs : NULL,
                  frame_glyphs(panel), UNKNOWN_ADDRESS);

    const uint32_t cell_count = chip_cells(panel);
    const uint8_t *cells = panel->wanted.frame + index * cell_count;
    uint8_t wanted[CELLS];
    uint8_t held[CELLS]; /* what must be written counts as holding something else */
    memset(wanted, BLANK, CELLS);
    memset(held, blanks_hidden_cells ? 0 : BLANK, CELLS);
    for (uint32_t cell = 0; cell < cell_count; cell++) {
        const uint8_t position = position_of_cell(panel, cell);
        wanted[position] = cells[cell];
        held[position] = copy->are_cells_known ? chip->held[position] : (uint8_t)~cells[cell];
    }
    uint8_t counter = lane_add_ring(lane, cell_ring(panel), held, wanted,
                                    lane->count > 0 ? UNKNOWN_ADDRESS : chip->counter);
    memcpy(chip->held, wanted, CELLS);
    if (lane->count == 0) {
        return;
    }
    if (counter == UNKNOWN_ADDRESS) {
        /* Only glyphs changed: do not leave their RAM selected. */
        counter = panel->wanted.cursors[index];
        lane_add_command(lane, ring_command(cell_ring(panel), counter));
    }
    displace_counter(chip, counter);
}

static void write_frame(struct panel *panel, bool blanks_hidden_cells)
{
    struct hd44780 *copy = panel->queued.copy;
    struct lane lanes[MOST_CHIPS];
    size_t writes = 0;
    for (uint32_t index = 0; index < panel->settings->panel.chips; index++) {
        plan_chip(panel, index, blanks_hidden_cells, &lanes[index]);
        writes += lanes[index].count;
    }
    if (writes == 0) {
        return;
    }
    borrow_entry_mode(panel);
    lanes_send(lanes, panel->settings->panel.chips, panel->bus);
    return_entry_mode(panel);
    return_visible_cursor(panel);
    memcpy(copy->held_glyphs, frame_glyphs(panel), LCDBUS_GLYPH_BYTES);
    copy->are_glyphs_known = true;
    copy->are_cells_known = true;
}

/* An address command fetches the first byte, so there is no dummy read. */
static lcdbus_status read_ram(struct panel *panel, uint32_t index, uint32_t address_command,
                              uint8_t *bytes, size_t count)
{
    struct hd44780 *copy = panel->queued.copy;
    displace_counter(&copy->chips[index], UNKNOWN_ADDRESS);
    command_to(panel, 1U << index, address_command);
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
        return_counter(panel, index);
    }
    return_entry_mode(panel);
    return LCDBUS_OK;
}

/* ---- Controls ---- */

/* The bus waits only the ordinary time by itself. */
static void wait_for_slow_instruction(struct panel *panel)
{
    if (panel->settings->busy.mode != BUSY_POLL) {
        wait_us(panel, panel->settings->busy.clear_us);
    }
}

/* Clear and Home both zero the counters and the shift. */
static void send_slow_instruction(struct panel *panel, uint32_t instruction)
{
    struct hd44780 *copy = panel->queued.copy;
    command(panel, instruction);
    wait_for_slow_instruction(panel);
    for (size_t index = 0; index < MOST_CHIPS; index++) {
        displace_counter(&copy->chips[index], 0);
    }
    copy->shift = 0;
    copy->is_shift_known = true;
}

static void send_display(struct panel *panel)
{
    const uint32_t display = DISPLAY | (control(panel, LCDBUS_DISPLAY_ON) ? DISPLAY_ON : 0U);
    const uint32_t cursor = (control(panel, LCDBUS_CURSOR) ? DISPLAY_CURSOR : 0U) |
                            (control(panel, LCDBUS_BLINK) ? DISPLAY_BLINK : 0U);
    return_visible_cursor(panel);
    for (uint32_t index = 0; index < panel->settings->panel.chips; index++) {
        command_to(panel, 1U << index, display | (index == panel->wanted.cursor_chip ? cursor : 0));
    }
}

static void send_shifts(struct panel *panel, uint32_t chips, uint32_t what, int32_t rightwards)
{
    for (int32_t step = 0; step < abs(rightwards); step++) {
        command_to(panel, chips, SHIFT | what | (rightwards > 0 ? SHIFT_RIGHT : 0U));
    }
}

/* The controller only shifts by one, so a shift that is not known starts from Home. */
static void send_scroll(struct panel *panel)
{
    struct hd44780 *copy = panel->queued.copy;
    const uint32_t period = cell_ring(panel).line_bytes;
    if (!copy->is_shift_known) {
        send_slow_instruction(panel, HOME);
        return_visible_cursor(panel);
    }
    const uint32_t wanted = wrap(panel->wanted.controls[LCDBUS_SCROLL], period);
    const int32_t leftwards = (int32_t)((wanted + period - copy->shift) % period);
    send_shifts(panel, all_chips(panel), SHIFT_DISPLAY,
                2 * leftwards > (int32_t)period ? (int32_t)period - leftwards : -leftwards);
    copy->shift = wanted;
}

/* A move is sent as one, which is right even for a cursor that an earlier run left. */
static void send_cursor(struct panel *panel, int32_t moved_rightwards)
{
    struct hd44780 *copy = panel->queued.copy;
    const uint32_t index = panel->wanted.cursor_chip;
    struct chip *chip = &copy->chips[index];
    if (moved_rightwards == 0 || chip->is_in_glyphs) {
        displace_counter(chip, chip->counter);
    }
    return_counter_to(panel, index,
                      (uint8_t)wrap(panel->wanted.cursors[index] - moved_rightwards, CELLS));
    if (moved_rightwards != 0) {
        send_shifts(panel, 1U << index, 0, moved_rightwards);
        chip->counter = UNKNOWN_ADDRESS;
    }
}

static void clear_cells(struct panel *panel)
{
    struct hd44780 *copy = panel->queued.copy;
    send_slow_instruction(panel, CLEAR);
    for (size_t index = 0; index < MOST_CHIPS; index++) {
        memset(copy->chips[index].held, BLANK, CELLS);
    }
    copy->are_cells_known = true;
    return_entry_mode(panel); /* Clear has made it count up */
}

static void want_cursor_on(struct panel *panel, uint32_t cell)
{
    const uint32_t index = cell / chip_cells(panel);
    panel->wanted.cursors[index] = position_of_cell(panel, cell % chip_cells(panel));
    want_parts(panel, PART(LCDBUS_CURSOR_POSITION) |
                          (index != panel->wanted.cursor_chip ? PART(LCDBUS_CURSOR) : 0));
    panel->wanted.cursor_chip = index;
}

static void want(struct panel *panel, lcdbus_control which)
{
    struct wanted *wanted = &panel->wanted;
    if (which == LCDBUS_CURSOR_POSITION) {
        want_cursor_on(panel, control(panel, which));
    } else if (which == LCDBUS_MOVE_CURSOR) {
        uint8_t *cursor = &wanted->cursors[wanted->cursor_chip];
        *cursor = (uint8_t)wrap(*cursor + wanted->controls[which], CELLS);
        panel->queued.due |= wanted->controls[which] != 0 ? PART(LCDBUS_CURSOR_POSITION) : 0;
    } else if (which == LCDBUS_HOME || which == LCDBUS_CLEAR) {
        memset(wanted->cursors, 0, sizeof wanted->cursors);
        want_cursor_on(panel, 0);
        want_value(panel, LCDBUS_SCROLL, 0);
    }
}

/* ---- Starting ---- */

/* The datasheet asks for more than 4.1 ms and more than 100 us while initialising. */
enum {
    FIRST_STROBE_US = 4200,
    LATER_STROBE_US = 110
};

/* Reaches the wanted bus width from 8 bits or from either half of a 4-bit byte. The busy flag means
 * nothing until then, so every wait is timed. The controller may be in a slow instruction at first,
 * and the first strobe may complete another. */
static void synchronise(struct panel *panel, uint64_t first_wait_us)
{
    const struct settings *settings = panel->settings;
    const uint32_t chips = all_chips(panel);
    const uint8_t function = FUNCTION | (has_two_lines(panel) ? FUNCTION_TWO_LINES : 0);
    const bool is_4_bit = settings->panel.bus == BUS_6800_4BIT;
    const uint64_t slow_us = most(FIRST_STROBE_US, settings->busy.clear_us);
    const uint64_t ordinary_us = most(LATER_STROBE_US, settings->busy.time_ns / 1000 + 1);
    wait_us(panel, most(first_wait_us, slow_us));
    for (int strobe = 0; strobe < 3; strobe++) {
        bus_write_strobe(panel->bus, chips, function | FUNCTION_8_BIT);
        wait_us(panel, strobe == 0 ? slow_us : ordinary_us);
    }
    if (is_4_bit) {
        bus_write_strobe(panel->bus, chips, function);
        wait_us(panel, ordinary_us);
    }
    command(panel, function | (is_4_bit ? 0U : FUNCTION_8_BIT));
}

static void update(struct panel *panel, uint32_t due)
{
    if (due & PART_SETUP) {
        synchronise(panel, due & PART_START ? panel->settings->reset.power_up_us : 0);
    }
    if (due & PART_START) {
        command(panel, DISPLAY);
    }
    if (due & (PART_START | PART(LCDBUS_CLEAR))) {
        clear_cells(panel);
    } else if (due & PART(LCDBUS_HOME)) {
        send_slow_instruction(panel, HOME);
    }
    /* Clear needs no more, and keeps the glyphs that raw writes gave. */
    if (due & PART_PICTURE && (due & PART_START || !(due & PART(LCDBUS_CLEAR)))) {
        write_frame(panel, due & PART_REDRAW && !(due & PART_START));
    }
    if (due & PART(LCDBUS_ENTRY_MODE)) {
        command(panel, ENTRY_MODE | control(panel, LCDBUS_ENTRY_MODE));
    }
    if (due & PART(LCDBUS_SCROLL)) {
        send_scroll(panel);
    }
    if (due & (PART(LCDBUS_CURSOR_POSITION) | PART(LCDBUS_MOVE_CURSOR))) {
        send_cursor(
            panel, due & PART(LCDBUS_MOVE_CURSOR) ? panel->wanted.controls[LCDBUS_MOVE_CURSOR] : 0);
    }
    if (due & (PART(LCDBUS_DISPLAY_ON) | PART(LCDBUS_CURSOR) | PART(LCDBUS_BLINK))) {
        send_display(panel);
    }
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
    return (uint8_t)((panel->wanted.cursor_chip ? NOTE_SECOND_CHIP : 0U) |
                     (control(panel, LCDBUS_DISPLAY_ON) ? 0U : NOTE_DISPLAY_OFF) |
                     (control(panel, LCDBUS_CURSOR) ? NOTE_CURSOR : 0U) |
                     (control(panel, LCDBUS_BLINK) ? NOTE_BLINK : 0U) |
                     (control(panel, LCDBUS_ENTRY_MODE) ^ ENTRY_COUNT_UP));
}

static lcdbus_status adopt(struct panel *panel, uint8_t noted)
{
    panel->wanted.cursor_chip = noted & NOTE_SECOND_CHIP ? panel->settings->panel.chips - 1 : 0;
    panel->wanted.controls[LCDBUS_DISPLAY_ON] = (noted & NOTE_DISPLAY_OFF) == 0;
    panel->wanted.controls[LCDBUS_CURSOR] = (noted & NOTE_CURSOR) != 0;
    panel->wanted.controls[LCDBUS_BLINK] = (noted & NOTE_BLINK) != 0;
    panel->wanted.controls[LCDBUS_ENTRY_MODE] = (noted % ENTRY_MODE) ^ ENTRY_COUNT_UP;
    synchronise(panel, 0);
    if (!panel->settings->wiring.can_read) {
        return LCDBUS_OK;
    }
    bus_wait_ready(panel->bus, all_chips(panel));
    for (uint32_t index = 0; index < panel->settings->panel.chips; index++) {
        uint8_t status = 0;
        TRY(bus_read(panel->bus, 1U << index, LCDBUS_COMMAND, &status, 1));
        panel->wanted.cursors[index] = position_of_address(panel, status % STATUS_BUSY);
    }
    panel->wanted.left_alone &= ~PART(LCDBUS_CURSOR_POSITION);
    return LCDBUS_OK;
}

/* ---- Raw writes are followed, so that frames keep their cursor, mode and shift ---- */

static void scroll_by(struct panel *panel, int32_t leftwards)
{
    const int64_t scroll = (int64_t)panel->wanted.controls[LCDBUS_SCROLL] + leftwards;
    panel->wanted.controls[LCDBUS_SCROLL] = (int32_t)wrap(scroll, cell_ring(panel).line_bytes);
}

static void follow_raw_cursor(struct panel *panel, uint32_t index, lcdbus_register reg,
                              uint8_t byte)
{
    struct chip *chip = &((struct hd44780 *)panel->queued.copy)->chips[index];
    uint8_t *cursor = &panel->wanted.cursors[index];
    int32_t step = 0;
    if (reg == LCDBUS_DATA) {
        step = control(panel, LCDBUS_ENTRY_MODE) & ENTRY_COUNT_UP ? 1 : -1;
    } else if (byte >= SET_CELL_ADDRESS || (byte >= CLEAR && byte < ENTRY_MODE)) {
        chip->is_in_glyphs = false;
        *cursor = position_of_address(panel, byte < ENTRY_MODE ? 0 : byte % SET_CELL_ADDRESS);
    } else if (byte >= SET_GLYPH_ADDRESS) {
        chip->is_in_glyphs = true;
    } else if (byte >= SHIFT && byte < (SHIFT | SHIFT_DISPLAY)) {
        step = byte & SHIFT_RIGHT ? 1 : -1;
    }
    if (!chip->is_in_glyphs) {
        *cursor = (uint8_t)wrap(*cursor + step, CELLS);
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
        want_value(panel, LCDBUS_DISPLAY_ON, (byte & DISPLAY_ON) != 0);
        want_value(panel, LCDBUS_CURSOR, (byte & DISPLAY_CURSOR) != 0);
        want_value(panel, LCDBUS_BLINK, (byte & DISPLAY_BLINK) != 0);
    } else if (byte >= ENTRY_MODE) {
        want_value(panel, LCDBUS_ENTRY_MODE, byte % ENTRY_MODE);
    } else if (byte >= CLEAR) {
        want_value(panel, LCDBUS_SCROLL, 0);
        panel->wanted.controls[LCDBUS_ENTRY_MODE] |= byte == CLEAR ? ENTRY_COUNT_UP : 0;
    }
}

static void follow_raw(struct panel *panel, uint32_t chips, lcdbus_register reg, uint8_t byte)
{
    struct hd44780 *copy = panel->queued.copy;
    bool is_in_cells = false;
    for (uint32_t index = 0; index < MOST_CHIPS; index++) {
        if (chips >> index & 1) {
            follow_raw_cursor(panel, index, reg, byte);
            is_in_cells |= !copy->chips[index].is_in_glyphs;
        }
    }
    const uint32_t entry_mode = control(panel, LCDBUS_ENTRY_MODE);
    if (reg == LCDBUS_COMMAND) {
        follow_raw_instruction(panel, byte);
    } else if (is_in_cells && entry_mode & ENTRY_SHIFT) {
        scroll_by(panel, entry_mode & ENTRY_COUNT_UP ? 1 : -1);
    }
}

static void write_raw(struct panel *panel, uint32_t chips, lcdbus_register reg,
                      const uint8_t *bytes, size_t count)
{
    for (uint32_t index = 0; index < MOST_CHIPS; index++) {
        if (chips >> index & 1) {
            return_counter(panel, index);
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
            wait_for_slow_instruction(panel);
        }
    }
}

/* ---- Settings ---- */

static void settle(struct config *config)
{
    struct settings *settings = &config->settings;
    /* On the 4-bit bus the start takes lone nibbles, which raw writes cannot give. */
    settings->chip.start_command = settings->panel.bus == BUS_6800 ? FUNCTION | FUNCTION_8_BIT : 0;
    SETTLE(config, panel.chips, settings->panel.width * settings->panel.height > CELLS ? 2 : 1);
    SETTLE(config, panel.split, settings->panel.width == 16 && settings->panel.height == 1);
}

static void check(const struct settings *settings, struct verdict *verdict)
{
    const uint32_t width = settings->panel.width;
    const uint32_t height = settings->panel.height;
    const uint32_t chips = settings->panel.chips;
    refuse_if(verdict, height == 3, "panel.controller panel.height",
              "an HD44780 panel cannot have 3 rows; give a panel.height of 1, 2 or 4");
    refuse_if(verdict, chips > (height == 4 ? 2 : 1) || width * height > chips * CELLS,
              "panel.width panel.height panel.chips",
              "%ux%u characters cannot be on %u HD44780 chips; set panel.chips to %u", width,
              height, chips, width * height > CELLS ? 2U : 1U);
    refuse_if(verdict, settings->panel.split && (height != 1 || width % 2 != 0),
              "panel.split panel.width panel.height",
              "panel.split is for one row of even width, not %ux%u; leave it out", width, height);
}

static const struct chip_name names[] = {
    {WORDS("hd44780", "hd44780u", "splc780", "splc780d", "st7066", "st7066u", "ks0066", "ks0066u",
           "s6a0069", "aip31066", "sed1278"),
     0, WORDS("jhd615")},
    {0},
};

/* ---- For the doctor ---- */

static void probe_initialise(struct probe *probe)
{
    const uint64_t clear_ns = 5 * NS_PER_MILLISECOND;
    const bool is_four_bit = probe->settings->panel.bus == BUS_6800_4BIT;
    probe_wait(probe, clear_ns); /* what went before may have arrived as Clear */
    for (int step = 0; step < 3 + is_four_bit; step++) {
        probe_strobe(probe, step < 3 ? FUNCTION | FUNCTION_8_BIT : FUNCTION);
        probe_wait(probe, step == 0 ? clear_ns : 200 * NS_PER_MICROSECOND);
    }
    probe_command(probe, FUNCTION | FUNCTION_TWO_LINES | (is_four_bit ? 0 : FUNCTION_8_BIT));
}

static void probe_seek(struct probe *probe, uint8_t address, bool is_read)
{
    (void)is_read;
    probe_command(probe, ENTRY_MODE | ENTRY_COUNT_UP);
    probe_command(probe, SET_CELL_ADDRESS | address);
}

static const struct probes probes = {
    .seek = probe_seek,
    .addresses = LINE_CELLS,
    .start = probe_initialise,
    .fill_bytes = 168, /* more than twice round the address counter */
    .flag = {.set_command = SET_CELL_ADDRESS | 0x59,
             .set_status = 0x59,
             .clear_command = SET_CELL_ADDRESS | 0x26,
             .clear_status = 0x26,
             .status_mask = 0xFF},
    .clear_command = CLEAR,
    .has_4bit_mode = true,
};

const struct driver hd44780_driver = {
    .family =
        {
            .names = names,
            .pixels = PIXELS_CHARACTERS,
            .chip = {.poll_mask = STATUS_BUSY, .status = {STATUS_BUSY, .address = STATUS_BUSY - 1}},
            .buses = BUS_BIT(BUS_6800) | BUS_BIT(BUS_6800_4BIT),
            .most_width = LINE_CELLS,
            .most_height = 4,
            .most_chips = MOST_CHIPS,
            .power_up_us = 50000,
            /* An instruction and the address update after it, with the oscillator at 190 kHz. */
            .busy_ns = 62000,
            .busy_timeout_us = 20000,
            .settle = settle,
            .check = check,
        },
    .controls =
        {
            COMMON_CONTROLS,
            [LCDBUS_CURSOR] = {0, 1, 1},
            [LCDBUS_BLINK] = {0, 1, 1},
            [LCDBUS_CURSOR_POSITION] = {0, MOST_CHIPS *CELLS - 1, 1},
            [LCDBUS_MOVE_CURSOR] = {-CELLS, CELLS, 1},
            [LCDBUS_ENTRY_MODE] = {0, 3, 1},
            [LCDBUS_HOME] = {1, 1, 1},
        },
    .copy_bytes = sizeof(struct hd44780),
    .update = update,
    .probes = &probes,
    .forget = forget,
    .want = want,
    .note = note,
    .adopt = adopt,
    .read_frame = read_frame,
    .write_raw = write_raw,
};
