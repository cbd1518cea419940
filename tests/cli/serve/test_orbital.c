/* The Matrix Orbital parser, on a screen of 4x2. In the expected rows, a user glyph is its digit.
 */
#include "tests/support/testing.h"

#include "host/cli/serve/orbital.h"

static struct orbital display;
static char answers[16];
static size_t answer_count;

static void start(enum orbital_coding coding)
{
    static uint32_t cells[8], typed[8];
    static struct screen blank;
    blank = (struct screen){.columns = 4, .rows = 2, .cells = cells, .typed = typed};
    screen_blank_from(&blank, 0);
    orbital_start(&display, &blank, coding);
    answer_count = 0;
}

static void send_bytes(const char *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const size_t length = orbital_take(&display, (uint8_t)bytes[i]);
        memcpy(answers + answer_count, display.answer, length);
        answer_count += length;
    }
}

/* Octal escapes, as they cannot swallow the letter after them: 376 is FE. */
#define SEND(bytes) send_bytes(bytes, sizeof(bytes) - 1)

static const char *rows(void)
{
    static char text[9];
    for (size_t i = 0; i < 8; i++) {
        const uint32_t cell = display.screen->cells[i];
        text[i] = (char)(cell >= FIRST_OWN_GLYPH ? '0' + cell - FIRST_OWN_GLYPH : cell);
    }
    return text;
}

static void test_text_wraps_and_scrolls_as_told(void **state)
{
    start(ORBITAL_ROM_CODES);
    SEND("abcdefgh");
    assert_string_equal(rows(), "abcdefgh");
    SEND("i");
    assert_string_equal(rows(), "efghi   ");
    SEND("\376Rjklm");
    assert_string_equal(rows(), "mfghijkl");
    SEND("\376X\376Dabcdef");
    assert_string_equal(rows(), "abcd    ");
    SEND("\376Q\fab\r\ncd\nef\b\n");
    assert_string_equal(rows(), "cd  e   ");
}

static void test_the_cursor_moves_and_stays_on_the_screen(void **state)
{
    start(ORBITAL_ROM_CODES);
    SEND("\376G\3\2a\376L\376Lb\376H\376Mc\376G\0\0d\376G\1\77e\376J");
    assert_string_equal(rows(), "dc  eba ");
    assert_int_equal(display.screen->cursor, 5);
    assert_true(display.underlines && !display.blinks);
    SEND("\376K\376S");
    assert_true(!display.underlines && display.blinks);
}

static void test_arguments_are_counted_whatever_they_hold(void **state)
{
    start(ORBITAL_ROM_CODES);
    SEND("a\376P\376b\376\231\fc\376N\2\376\f\n\r\b\0\37X\2\376@12345678d");
    assert_string_equal(rows(), "abc2d   ");
    assert_memory_equal(display.screen->own_glyphs[2], "\36\f\n\r\b\0\37\30", GLYPH_HEIGHT);
    assert_int_equal(display.brightness, '\f');
    assert_int_equal(display.unknown_commands, 0);
    SEND("\376\1e");
    assert_string_equal(rows(), "abc2de  ");
    assert_int_equal(display.unknown_commands, 1);
}

static void test_outputs_are_switched_with_or_without_a_number(void **state)
{
    start(ORBITAL_ROM_CODES);
    SEND("\376V\1\376W\6\376V\376Fa\376Wb");
    assert_string_equal(rows(), "ab      ");
    assert_false(display.is_lit);
    SEND("\376B\0");
    assert_true(display.is_lit);
}

static void test_it_answers_as_an_lcd2041(void **state)
{
    start(ORBITAL_ROM_CODES);
    SEND("\3767\3766\3765");
    assert_int_equal(answer_count, 4);
    assert_int_equal(answers[0], 5);
}

static void test_characters_are_rom_codes_or_latin1(void **state)
{
    start(ORBITAL_ROM_CODES);
    SEND("\337~\377");
    assert_memory_equal(display.screen->cells, L"°→█", 3 * sizeof(uint32_t));
    start(ORBITAL_LATIN1);
    SEND("\260~\377");
    assert_memory_equal(display.screen->cells, L"°~█", 3 * sizeof(uint32_t));
    start(ORBITAL_LCDD);
    SEND("\260~\377\177");
    assert_memory_equal(display.screen->cells, L"°→█←", 4 * sizeof(uint32_t));
}

static void test_writing_outside_is_told_from_wrapping(void **state)
{
    static const char *const outside[] = {"\376G\1\3a", "\376G\5\1a", "\376G\3\1abc", "\376Dabcde"};
    for (size_t i = 0; i < COUNT(outside); i++) {
        start(ORBITAL_ROM_CODES);
        send_bytes(outside[i], strlen(outside[i]));
        assert_true(display.wrote_outside);
    }
    start(ORBITAL_ROM_CODES);
    SEND("abcdefghijk\376G\1\2abcd\376G\5\3\376Habcdef\376G\1\1ab\nabcdef");
    assert_false(display.wrote_outside);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_text_wraps_and_scrolls_as_told),
        cmocka_unit_test(test_the_cursor_moves_and_stays_on_the_screen),
        cmocka_unit_test(test_arguments_are_counted_whatever_they_hold),
        cmocka_unit_test(test_outputs_are_switched_with_or_without_a_number),
        cmocka_unit_test(test_it_answers_as_an_lcd2041),
        cmocka_unit_test(test_characters_are_rom_codes_or_latin1),
        cmocka_unit_test(test_writing_outside_is_told_from_wrapping),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
