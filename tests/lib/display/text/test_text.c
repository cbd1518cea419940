/* From saved bytes to cells, ROM codes and dots. */
#include "tests/support/testing.h"

#include <utf8proc.h>

#include "host/base/text_input.h"
#include "host/lib/config/config.h"
#include "host/lib/controllers/registry.h"
#include "host/lib/display/text/unicode.h"

static struct config config;
static struct error error;
static struct screen *screen;

static void use(const char *panel, const char *rom)
{
    assert_int_equal(config_load(&config, registered_family, panel, &error), LCDBUS_OK);
    assert_int_equal(config_set(&config, "panel.rom", rom, &error), LCDBUS_OK);
}

static void draw(const char *text)
{
    free(screen);
    screen = screen_new(&config.settings, 1);
    screen_lay_out(screen, text);
    screen_draw(screen);
}

static bool draw_alike(const char *text, const char *other_text)
{
    draw(text);
    struct screen *first = screen;
    screen = NULL;
    draw(other_text);
    const bool are_alike = memcmp(first->frame.bytes, screen->frame.bytes, screen->frame.size) == 0;
    free(first);
    return are_alike;
}

#define assert_codes(text, codes)                                                                  \
    do {                                                                                           \
        draw(text);                                                                                \
        assert_memory_equal(screen->frame.bytes, codes, sizeof(codes) - 1);                        \
    } while (0)

#define SAVED(bytes) (const uint8_t *)(bytes), sizeof(bytes) - 1

static void assert_decodes(const uint8_t *bytes, size_t size, const char *wanted)
{
    char *text = NULL;
    assert_int_equal(text_decode(bytes, size, "x", &text, &error),
                     wanted != NULL ? LCDBUS_OK : LCDBUS_ERROR_FILE);
    if (wanted != NULL) {
        assert_string_equal(text, wanted);
    }
    free(text);
}

static void test_every_way_of_saving_gives_the_same_text(void **state)
{
    assert_decodes(SAVED("\xEF\xBB\xBFé\r\nz\rx\r\r\ny\x1A"), "é\nz\nx\ny");
    assert_decodes(SAVED("\xFF\xFE\xE9\0\r\0\n\0\x3D\xD8\x14\xDD"), "é\n🔔");
    assert_decodes(SAVED("\xFE\xFF\0\xE9\x20\xAC"), "é€");
    assert_decodes(SAVED("h\0i\0"), "hi");
    assert_decodes(SAVED("\0h\0i"), "hi");
    assert_decodes(SAVED("\xFF\xFE\0\0\xAC\x20\0\0"), "€");
    assert_decodes(SAVED(""), "");
    assert_decodes(SAVED("\xFF\xFEh\0i"), NULL);
    assert_decodes(SAVED("\xFF\xFE\x3D\xD8"), NULL);
    assert_decodes(SAVED("\x89PNG\r\n\x1A\n\0\0\0\rIHDR"), NULL);
}

static void test_text_that_is_not_utf8_is_refused_with_its_line(void **state)
{
    static const char *const bad[] = {"\n21\xB0", "\n\xC0\x80", "\n\xED\xA0\x80", "\n\xE2\x82",
                                      "\n\xF4\x90\x80\x80"};
    for (size_t i = 0; i < COUNT(bad); i++) {
        assert_int_equal(text_check(bad[i], "note", &error), LCDBUS_ERROR_ARGUMENT);
        assert_contains(error.message, "note, line 2");
    }
}

static void test_the_degree_sign_is_one_cell(void **state)
{
    use("jhd615", "A00");
    assert_codes("21°C", "21\xDF"
                         "C ");
    use("jhd615", "A02");
    assert_codes("21°C", "21\xB0"
                         "C ");
}

static void test_each_rom_gives_what_it_has(void **state)
{
    use("jhd615", "A00");
    assert_codes("äöüßñµμΩ\u2126π¥→←█÷gy ｱガぱ",
                 "\xE1\xEF\xF5\xE2\xEE\xE4\xE4\xF4\xF4\xF7\x5C\x7E\x7F"
                 "\xFF\xFDgy \xB1\xB6\xDE\xCA\xDF");
    assert_codes("\\~‘A’–С", "\0\1'A'-C");
    use("jhd615", "A02");
    assert_codes("\\~Éÿ“→ДПЯ♥Ø█", "\\~\xC9\xFF\x12\x1A\x81\x87\xAD\x9D\0\1");
    assert_int_equal(rom_character(ROM_A00, 0xFF), L'█');
    assert_int_equal(rom_character(ROM_A02, 0x7F), L'⌂');
}

static void test_missing_letters_take_the_user_glyphs_and_then_lose_their_accents(void **state)
{
    use("jhd615", "A00");
    assert_codes("ąćęłńóśźą żŁ€ж漢", "\0\1\2\3\4\5\6\7\0 zL???");
    assert_int_equal(screen->losses.replaced, 5);
    assert_int_equal(screen->losses.first_replaced, L'ż');
    static const uint8_t o_acute[] = {0x02, 0x04, 0x0E, 0x11, 0x11, 0x11, 0x0E, 0x00};
    assert_int_equal(screen->frame.size, 80 + LCDBUS_GLYPH_BYTES);
    assert_memory_equal(screen->frame.bytes + 80 + 5 * GLYPH_HEIGHT, o_acute, sizeof o_acute);
    assert_codes("漢ł", "?\0");
}

static void test_a_screens_own_glyphs_keep_their_places(void **state)
{
    use("jhd615", "A02");
    draw("");
    screen->cells[0] = L'█';
    screen->cells[1] = FIRST_OWN_GLYPH;
    screen->own_glyphs[0][0] = 0x15;
    screen_draw(screen);
    assert_memory_equal(screen->frame.bytes, "\1\0", 2);
    assert_int_equal(screen->frame.bytes[80], 0x15);
    assert_int_equal(screen->frame.bytes[80 + GLYPH_HEIGHT], 0x1F);
}

static void test_lines_wrap_and_the_excess_is_cut(void **state)
{
    use("hd44780-16x2", "A00");
    assert_codes("0123456789abcdefgh", "0123456789abcdefgh              ");
    assert_int_equal(screen->cursor, 18);
    assert_codes("0123456789abcdef  \r\ngh\n\n ", "0123456789abcdefgh              ");
    assert_false(screen->losses.is_cut);
    assert_codes("\na\tb\033[1;31mc\033[0m\a\u00A0d\u200B!", "                a   bc d!       ");
    assert_codes("a\rb\nc", "a               b               ");
    assert_true(screen->losses.is_cut);
    draw("0123456789abcdef0123456789abcdef");
    assert_false(screen->losses.is_cut);
    assert_int_equal(screen->cursor, 31);
}

static void test_decomposed_characters_draw_as_composed_ones(void **state)
{
    static const uint32_t ranges[][2] = {
        {0xA0, 0x52F}, {0x1E00, 0x2ADB}, {0x3041, 0x3098}, {0x30A1, 0x30FF}};
    size_t compared = 0;
    use("hd44780-16x2", "A00");
    for (size_t i = 0; i < COUNT(ranges); i++) {
        for (uint32_t character = ranges[i][0]; character <= ranges[i][1]; character++) {
            char text[8] = "x";
            utf8_put(character, text + 1);
            char *decomposed = (char *)utf8proc_NFD((const uint8_t *)text);
            if (strcmp(text, decomposed) != 0) {
                if (!draw_alike(text, decomposed)) {
                    fail_msg("U+%04X draws differently when decomposed", character);
                }
                compared++;
            }
            free(decomposed);
        }
    }
    assert_true(compared > 900);
    assert_codes("a\u0308u\u0308 e\u0323\u0302e\u0302\u0323ê", "\xE1\xF5 \0\0\0 ");
}

static void test_the_font_tells_all_latin_characters_apart(void **state)
{
    static uint8_t glyphs[0x180][GLYPH_HEIGHT];
    for (uint32_t character = ' '; character < COUNT(glyphs); character++) {
        if ((character >= 0x7F && character <= 0xA0) || character == 0xAD ||
            font_twin(character) != character) {
            continue;
        }
        assert_true(font_glyph(character, glyphs[character]));
        for (uint32_t other = ' '; other < character; other++) {
            if (memcmp(glyphs[character], glyphs[other], GLYPH_HEIGHT) == 0) {
                fail_msg("U+%04X looks like U+%04X", character, other);
            }
        }
    }
    use("powerlight-19264", "A00");
    draw("Съешь же ещё этих мягких булок Їжак Ґ Ξεσκεπάζω την ψυχοφθόρα șțĐ €…•™←↑→↓≤≥≠√∞✓♥┌─┐▁▄█");
    assert_int_equal(screen->losses.replaced, 0);
}

static void test_graphic_panels_get_cells_of_6_by_8(void **state)
{
    use("mi12864p", "A00");
    draw("L漢\n██");
    assert_int_equal(screen->frame.format, LCDBUS_PAGES);
    assert_int_equal(screen->frame.size, 1024);
    assert_int_equal(screen->columns, 21);
    assert_memory_equal(screen->frame.bytes, "\x7F\x40\x40\x40\x40\0", 6);
    assert_memory_equal(screen->frame.bytes + 128,
                        "\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0", 13);
    assert_true(draw_alike("L漢\n██", "L?\n██"));
}

static void test_the_frame_has_the_size_of_any_panel(void **state)
{
    use("mi12864p", "A00");
    config.settings.panel.width = 320;
    config.settings.panel.height = 135;
    draw("");
    assert_int_equal(screen->columns * screen->rows, 53 * 16);
    assert_int_equal(screen->frame.size, 320 * 17);
    screen_light(screen, 319, 134);
    screen_light(screen, 319, 135);
    assert_int_equal(screen->frame.bytes[320 * 17 - 1], 0x40);
}

static void test_graphic_panels_wrap_between_words(void **state)
{
    static const char *const pairs[][2] = {
        {"The quick brown fox jumps", "The quick brown fox\njumps"},
        {"twenty-one characters   more", "twenty-one characters\nmore"},
        {"a 0123456789012345678901", "a 0123456789012345678\n901"},
        {"5℃", "5°C"},
    };
    use("mi12864p", "A00");
    for (size_t i = 0; i < COUNT(pairs); i++) {
        assert_true(draw_alike(pairs[i][0], pairs[i][1]));
    }
}

static void test_the_public_call_reaches_the_glass_and_refuses_bad_text(void **state)
{
    char rows[256];
    lcdbus *lcd = lcdbus_new();
    assert_int_equal(lcdbus_text(NULL, "x"), LCDBUS_ERROR_ARGUMENT);
    assert_int_equal(lcdbus_load_panel(lcd, "hd44780-16x2"), LCDBUS_OK);
    assert_int_equal(lcdbus_text(lcd, "too early"), LCDBUS_ERROR_ARGUMENT);
    assert_false(lcdbus_open(lcd, "sim") || lcdbus_init(lcd, 0) ||
                 lcdbus_text(lcd, "a longer text, replaced") ||
                 lcdbus_text(lcd, "21°C\r\nu\u0308ber"));
    assert_int_equal(lcdbus_text(lcd, NULL), LCDBUS_ERROR_ARGUMENT);
    assert_int_equal(lcdbus_text(lcd, "21\xB0"), LCDBUS_ERROR_ARGUMENT);
    assert_contains(lcdbus_message(lcd), "UTF-8");
    assert_false(lcdbus_flush(lcd) || lcdbus_sim_text(lcd, rows, sizeof rows));
    assert_string_equal(rows, "21°C            \nüber            \n");
    lcdbus_free(lcd);
}

static void test_a_letters_other_case_comes_before_a_question_mark(void **state)
{
    use("jhd615", "A02");
    assert_codes("ąćęłńśźż жйгяв ь", "\0\1\2\3\4\5\6\7 \x82\x85\x92\xAD"
                                     "B b");
    assert_int_equal(screen->losses.replaced, 6);
    use("jhd615", "A00");
    assert_codes("Жиęłńśźż жИйώю", "\0\1\2\3\4\5\6\7 \0\1\1\xF4?");
    for (uint32_t character = 0xC0; character < 0x500; character++) {
        const int32_t other = (int32_t)unicode_other_case(character);
        const int32_t small = utf8proc_tolower((int32_t)character);
        if (other != (int32_t)character) {
            assert_int_equal(other, small != (int32_t)character ? small : utf8proc_toupper(small));
        }
    }
}

static void test_the_russian_rom_has_the_whole_alphabet(void **state)
{
    use("jhd615", "RU");
    assert_codes("АБВГДЕЁЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ",
                 "A\xA0"
                 "B\xA1\xE0"
                 "E\xA2\xA3\xA4\xA5\xA6K\xA7MHO\xA8PCT\xA9\xAAX\xE1\xAB\xAC\xE2\xAD\xAE"
                 "b\xAF\xB0\xB1");
    assert_codes("абвгдеёжзийклмнопрстуфхцчшщъыьэюя",
                 "a\xB2\xB3\xB4\xE3"
                 "e\xB5\xB6\xB7\xB8\xB9\xBA\xBB\xBC\xBDo\xBEpc\xBFy\xE4x\xE5\xC0\xC1\xE6\xC2\xC3"
                 "\xC4\xC5\xC6\xC7");
    assert_codes("«№»£¢↑↓z\\{|}~°█", "\xC8\xCC\xC9\xCF\x5C\xD9\xDAz\0\1\2\3\4\5\6");
    assert_int_equal(screen->losses.replaced, 0);
}

static void test_the_first_loss_is_named_as_it_was_typed(void **state)
{
    static const struct {
        const char *text;
        uint32_t first;
        uint32_t count;
    } cases[] = {
        {"Việt", L'ệ', 1}, {"Vie\u0323\u0302t", L'ệ', 1}, {"漢ệ", L'漢', 2}, {"x\u0301", 0x301, 1},
        {"ἄ", L'ἄ', 1},    {"\u2329", 0x2329, 1},         {"が", L'が', 2}};
    use("mi12864p", "A00");
    for (size_t i = 0; i < COUNT(cases); i++) {
        draw(cases[i].text);
        screen_draw(screen);
        assert_int_equal(screen->losses.first_replaced, cases[i].first);
        assert_int_equal(screen->losses.replaced, cases[i].count);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_every_way_of_saving_gives_the_same_text),
        cmocka_unit_test(test_text_that_is_not_utf8_is_refused_with_its_line),
        cmocka_unit_test(test_the_degree_sign_is_one_cell),
        cmocka_unit_test(test_each_rom_gives_what_it_has),
        cmocka_unit_test(test_missing_letters_take_the_user_glyphs_and_then_lose_their_accents),
        cmocka_unit_test(test_a_screens_own_glyphs_keep_their_places),
        cmocka_unit_test(test_lines_wrap_and_the_excess_is_cut),
        cmocka_unit_test(test_decomposed_characters_draw_as_composed_ones),
        cmocka_unit_test(test_the_font_tells_all_latin_characters_apart),
        cmocka_unit_test(test_graphic_panels_get_cells_of_6_by_8),
        cmocka_unit_test(test_the_frame_has_the_size_of_any_panel),
        cmocka_unit_test(test_graphic_panels_wrap_between_words),
        cmocka_unit_test(test_the_public_call_reaches_the_glass_and_refuses_bad_text),
        cmocka_unit_test(test_a_letters_other_case_comes_before_a_question_mark),
        cmocka_unit_test(test_the_russian_rom_has_the_whole_alphabet),
        cmocka_unit_test(test_the_first_loss_is_named_as_it_was_typed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
