#include "host/cli/serve/orbital.h"

#include <string.h>

#include "lcdbus_settings.h"

enum {
    COMMAND_PREFIX = 0xFE,
    RIGHT_ARROW = 0x7E,
    LEFT_ARROW = 0x7F,
    SOLID_BLOCK = 0xFF,
    TYPE_LCD2041 = 0x05,
    FIRMWARE_VERSION = 0x10,
    LAST_OUTPUT = 6
};

enum opcode {
    ASK_SERIAL_NUMBER = 0x35,
    ASK_FIRMWARE = 0x36,
    ASK_TYPE = 0x37,
    SAVE_START_SCREEN = 0x40,
    BACKLIGHT_ON = 0x42,
    WRAP_ON = 0x43,
    WRAP_OFF = 0x44,
    BACKLIGHT_OFF = 0x46,
    MOVE = 0x47,
    HOME = 0x48,
    UNDERLINE_ON = 0x4A,
    UNDERLINE_OFF = 0x4B,
    LEFT = 0x4C,
    RIGHT = 0x4D,
    DEFINE_GLYPH = 0x4E,
    SCROLL_ON = 0x51,
    SCROLL_OFF = 0x52,
    BLINK_ON = 0x53,
    BLINK_OFF = 0x54,
    OUTPUT_OFF = 0x56,
    OUTPUT_ON = 0x57,
    CLEAR = 0x58,
    SAVE_BRIGHTNESS = 0x98,
    BRIGHTNESS = 0x99
};

/* Commands for what this display lacks, which are taken and dropped. */
static const struct {
    uint8_t opcode;
    uint8_t arguments;
} dropped[] = {
    {0x50, 1}, {0x91, 1}, {0x59, 1}, /* contrast, and the brightness of a fluorescent display */
    {0x26, 0}, {0x41, 0}, {0x45, 0}, {0x4F, 0}, {0x55, 1}, {0x60, 0}, /* keypad */
    {0x7E, 1}, {0x33, 1}, {0x34, 2}, {0x39, 1}, /* key repeat, address, serial number, baud */
};

static bool is_dropped(uint8_t opcode, size_t *arguments)
{
    for (size_t i = 0; i < sizeof dropped / sizeof dropped[0]; i++) {
        if (dropped[i].opcode == opcode) {
            *arguments = dropped[i].arguments;
            return true;
        }
    }
    return false;
}

static size_t argument_count(const struct orbital *display)
{
    size_t count = 0;
    switch (display->opcode) {
    case BACKLIGHT_ON:
    case SAVE_BRIGHTNESS:
    case BRIGHTNESS:
        return 1;
    case MOVE:
        return 2;
    case DEFINE_GLYPH:
        return 1 + GLYPH_HEIGHT;
    case SAVE_START_SCREEN:
        return display->screen->columns * display->screen->rows;
    default:
        return is_dropped(display->opcode, &count) ? count : 0;
    }
}

static void move(struct orbital *display, uint32_t column, uint32_t row)
{
    display->was_placed = display->was_placed_below = false;
    display->column = column < display->screen->columns ? column : display->screen->columns;
    display->row = row < display->screen->rows ? row : display->screen->rows;
}

static void clear(struct orbital *display)
{
    screen_blank_from(display->screen, 0);
    move(display, 0, 0);
}

/* Scrolling waits for a character to make room for, so that a full screen stays whole. */
static void leave_bottom(struct orbital *display)
{
    struct screen *screen = display->screen;
    if (display->row < screen->rows) {
        return;
    }
    display->row = display->scrolls ? screen->rows - 1 : 0;
    if (display->scrolls) {
        screen_scroll(screen);
    }
}

static void new_line(struct orbital *display)
{
    leave_bottom(display);
    move(display, 0, display->row + 1);
}

static void step(struct orbital *display, bool is_forwards)
{
    const uint32_t columns = display->screen->columns;
    const uint32_t cells = columns * display->screen->rows;
    const uint32_t cell =
        (display->row * columns + display->column + (is_forwards ? 1 : cells - 1)) % cells;
    move(display, cell % columns, cell / columns);
}

static uint32_t character_of(const struct orbital *display, uint8_t byte)
{
    if (byte < ' ') {
        return byte < 2 * USER_GLYPHS ? FIRST_OWN_GLYPH + byte % (uint32_t)USER_GLYPHS : ' ';
    }
    const bool is_arrow =
        display->coding == ORBITAL_LCDD && (byte == RIGHT_ARROW || byte == LEFT_ARROW);
    if (display->coding == ORBITAL_ROM_CODES || is_arrow || byte == SOLID_BLOCK) {
        return rom_character(ROM_A00, byte);
    }
    return byte >= 0x7F && byte <= 0xA0 ? ' ' : byte;
}

/* The starts of accented letters, Cyrillic and signs. As Latin-1 these pairs are nonsense. */
static bool looks_like_utf8(uint8_t first, uint8_t second)
{
    return first != 0 && strchr("\xC2\xC3\xC5\xD0\xD1\xE2", first) != NULL &&
           (second & 0xC0) == 0x80;
}

static void put(struct orbital *display, uint8_t byte)
{
    struct screen *screen = display->screen;
    display->wrote_utf8 |=
        display->coding != ORBITAL_ROM_CODES && looks_like_utf8(display->last_character, byte);
    display->last_character = byte;
    display->wrote_outside |= display->was_placed_below;
    if (display->column == screen->columns) {
        /* A client that places each row itself does not mean one to wrap. */
        display->wrote_outside |= display->was_placed || !display->wraps;
        if (!display->wraps) {
            return;
        }
        new_line(display);
    }
    leave_bottom(display);
    screen->cells[display->row * screen->columns + display->column++] = character_of(display, byte);
}

static void take_text(struct orbital *display, uint8_t byte)
{
    switch (byte) {
    case COMMAND_PREFIX:
        display->state = ORBITAL_OPCODE;
        break;
    case '\f':
        clear(display);
        break;
    case '\r':
        display->column = 0;
        break;
    case '\n':
        new_line(display);
        break;
    case '\b':
        step(display, false);
        display->screen->cells[display->row * display->screen->columns + display->column] = ' ';
        break;
    default:
        put(display, byte);
    }
}

static void move_as_told(struct orbital *display)
{
    const uint32_t column = display->arguments[0] > 0 ? display->arguments[0] - 1U : 0;
    const uint32_t row = display->arguments[1] > 0 ? display->arguments[1] - 1U : 0;
    move(display, column, row < display->screen->rows ? row : display->screen->rows - 1);
    display->was_placed = true;
    display->was_placed_below = row >= display->screen->rows;
}

static void define_glyph(struct orbital *display)
{
    uint8_t *rows = display->screen->own_glyphs[display->arguments[0] % USER_GLYPHS];
    for (size_t y = 0; y < GLYPH_HEIGHT; y++) {
        rows[y] = display->arguments[1 + y] & ((1U << GLYPH_WIDTH) - 1);
    }
}

static bool switch_mode(struct orbital *display)
{
    const struct {
        uint8_t on;
        uint8_t off;
        bool *mode;
    } modes[] = {{WRAP_ON, WRAP_OFF, &display->wraps},
                 {SCROLL_ON, SCROLL_OFF, &display->scrolls},
                 {UNDERLINE_ON, UNDERLINE_OFF, &display->underlines},
                 {BLINK_ON, BLINK_OFF, &display->blinks},
                 {BACKLIGHT_ON, BACKLIGHT_OFF, &display->is_lit}};
    for (size_t i = 0; i < sizeof modes / sizeof modes[0]; i++) {
        if (display->opcode == modes[i].on || display->opcode == modes[i].off) {
            *modes[i].mode = display->opcode == modes[i].on;
            return true;
        }
    }
    return false;
}

static size_t answer(struct orbital *display)
{
    display->answer[0] = display->opcode == ASK_TYPE       ? TYPE_LCD2041
                         : display->opcode == ASK_FIRMWARE ? FIRMWARE_VERSION
                                                           : 0;
    display->answer[1] = 1;
    return display->opcode == ASK_SERIAL_NUMBER ? 2 : 1;
}

static size_t obey(struct orbital *display)
{
    size_t count = 0;
    display->state = ORBITAL_TEXT;
    switch (display->opcode) {
    case ASK_SERIAL_NUMBER:
    case ASK_FIRMWARE:
    case ASK_TYPE:
        return answer(display);
    case CLEAR:
        clear(display);
        break;
    case HOME:
        move(display, 0, 0);
        break;
    case MOVE:
        move_as_told(display);
        break;
    case LEFT:
    case RIGHT:
        step(display, display->opcode == RIGHT);
        break;
    case DEFINE_GLYPH:
        define_glyph(display);
        break;
    case SAVE_BRIGHTNESS:
    case BRIGHTNESS:
        display->brightness = display->arguments[0];
        break;
    case OUTPUT_OFF:
    case OUTPUT_ON:
        display->state = ORBITAL_OUTPUT_NUMBER;
        break;
    case SAVE_START_SCREEN:
        break;
    default:
        display->unknown_commands += !switch_mode(display) && !is_dropped(display->opcode, &count);
    }
    return 0;
}

static size_t take(struct orbital *display, uint8_t byte)
{
    switch (display->state) {
    case ORBITAL_OUTPUT_NUMBER:
        /* Only clients set up for a keypad model send one; the others go on with a command. */
        display->state = ORBITAL_TEXT;
        if (byte < 1 || byte > LAST_OUTPUT) {
            take_text(display, byte);
        }
        return 0;
    case ORBITAL_TEXT:
        take_text(display, byte);
        return 0;
    case ORBITAL_OPCODE:
        display->state = ORBITAL_ARGUMENTS;
        display->opcode = byte;
        display->arguments_taken = 0;
        break;
    case ORBITAL_ARGUMENTS:
        display->arguments[display->arguments_taken++ % ORBITAL_MAX_ARGUMENTS] = byte;
        break;
    }
    return display->arguments_taken == argument_count(display) ? obey(display) : 0;
}

size_t orbital_take(struct orbital *display, uint8_t byte)
{
    const size_t answer_length = take(display, byte);
    struct screen *screen = display->screen;
    const uint32_t cell = display->row * screen->columns + display->column;
    const uint32_t cells = screen->columns * screen->rows;
    screen->cursor = cell < cells ? cell : cells - 1;
    screen->draws_cursor = display->underlines || display->blinks;
    return answer_length;
}

void orbital_start(struct orbital *display, struct screen *blank, enum orbital_coding coding)
{
    *display = (struct orbital){.screen = blank,
                                .coding = coding,
                                .is_lit = true,
                                .brightness = UINT8_MAX,
                                .wraps = true,
                                .scrolls = true};
}

void orbital_resynchronise(struct orbital *display)
{
    display->state = ORBITAL_TEXT;
}
