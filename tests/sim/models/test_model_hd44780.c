/* The HD44780's instructions, times and glass, driven at the pins. */
#include "tests/support/pin_bench.h"

/* What the bench leaves from a trail to the next lead. */
#define GAP_PS (700 * NS)

static struct pin_bench bench;

static void start_sized(uint32_t width, uint32_t height, enum module_bus bus)
{
    struct module_config config = pins_config_with("jhd615", bus, "panel.split=%s",
                                                   width == 16 && height == 1 ? "true" : "false");
    config.width = width;
    config.height = height;
    config.chips = width * height > 80 ? 2 : 1;
    pins_start(&bench, &config);
}

static void start(void)
{
    start_sized(4, 2, MODULE_6800);
}

static void print(const char *text)
{
    pins_write(&bench, true, (const uint8_t *)text, strlen(text));
}

static const char *shown(void)
{
    static char text[1024];
    assert_true(module_text(bench.module, text, sizeof text));
    return text;
}

static int32_t value(const char *name)
{
    return module_value(bench.module, 0, name);
}

/* A byte for each row of the first cell, with the top row in the top byte. */
static uint64_t first_cell(void)
{
    uint8_t dots[23 * 17];
    uint64_t rows = 0;
    module_ideal_glass(bench.module, bench.now_ps, dots);
    for (uint32_t dot = 0; dot < 40; dot++) {
        rows |= (uint64_t)(dots[dot / 5 * 23 + dot % 5] != 0) << (60 - dot / 5 * 8 - dot % 5);
    }
    return rows;
}

static void rows_2_and_3_continue_rows_0_and_1(void **state)
{
    for (enum module_bus bus = MODULE_6800; bus <= MODULE_6800_4BIT; bus++) {
        start_sized(20, 4, bus);
        print("aaaaaaaaaaaaaaaaaaaabbbbbbbbbbbbbbbbbbbbccccccccccccccccccccdddddddddddddddddddde");
        assert_string_equal(shown(), "eaaaaaaaaaaaaaaaaaaa\ncccccccccccccccccccc\n"
                                     "bbbbbbbbbbbbbbbbbbbb\ndddddddddddddddddddd\n");
        pins_finish(&bench);
    }
    start_sized(16, 4, MODULE_6800);
    pins_command(&bench, 0x80 | 0x50);
    print("x");
    assert_int_equal(shown()[3 * 17], 'x');
    pins_finish(&bench);
}

static void a_16x1_module_is_split(void **state)
{
    start_sized(16, 1, MODULE_6800);
    print("0123456789");
    pins_command(&bench, 0xC0);
    print("ab");
    assert_string_equal(shown(), "01234567ab      \n");
    pins_finish(&bench);
}

static void a_40x4_module_has_a_chip_for_each_half(void **state)
{
    start_sized(40, 4, MODULE_6800_4BIT);
    const uint64_t writes = pins_counts(&bench).writes;
    bench.chips = 3;
    print("a");
    bench.chips = 2;
    print("b");
    assert_memory_equal(shown(), "a ", 2);
    assert_memory_equal(shown() + 2 * 41, "ab", 2);
    assert_int_equal(pins_counts(&bench).writes, writes + 2);
    const uint32_t width = module_get_glass(bench.module).width;
    const uint32_t height = module_get_glass(bench.module).height;
    assert_true(width == 239 && height == 35);
    pins_finish(&bench);
}

static void one_line_mode_has_80_addresses_and_no_second_row(void **state)
{
    start();
    pins_command(&bench, 0x30, 0x80 | 0x4F);
    print("ab");
    pins_command(&bench, 0x1C);
    assert_string_equal(shown(), "ab  \n    \n");
    pins_command(&bench, 0x80 | 0x50);
    print("c");
    pins_finish_with(&bench, 1, "address range: an access to DDRAM 0x50");
}

/* As a user found on a real module, writing "0123456789" from each of these addresses. */
static void addresses_between_the_lines_lead_to_the_second(void **state)
{
    static const struct {
        uint8_t address;
        const char *row;
        uint64_t lost;
    } cases[] = {{40, "0123\n", 0}, {41, "0123\n", 0}, {47, "0123\n", 0}, {48, "89  \n", 8},
                 {49, "789 \n", 7}, {56, "0123\n", 0}, {57, "0123\n", 0}};
    for (size_t index = 0; index < COUNT(cases); index++) {
        start();
        pins_command(&bench, 0x80 | cases[index].address);
        print("0123456789");
        assert_string_equal(shown() + 5, cases[index].row);
        assert_int_equal(pins_counts(&bench).tolerated, 1);
        pins_finish_with(&bench, 1 + cases[index].lost, "address range");
    }
}

static void the_russian_rom_has_a_shape_for_each_letter(void **state)
{
    const struct module_config config =
        pins_config_with("jhd615", MODULE_6800, "panel.width=8 panel.height=1 panel.rom=RU");
    pins_start(&bench, &config);
    print("\xA8p\xB8\xB3"
          "e\xBF\xE6\x5C");
    assert_string_equal(shown(), "Пpивeтщ¢\n");
    for (int code = 0xA0; code < 0x100; code++) {
        pins_command(&bench, 0x01);
        pins_data(&bench, code);
        assert_true(pins_lit_dots(&bench) > 0);
    }
    pins_finish(&bench);
}

static void a_missing_address_matters_only_when_used(void **state)
{
    start();
    pins_command(&bench, 0x80 | 0x28, 0x80 | 0x27);
    print("a");
    assert_int_equal(value("address"), 0x40);
    pins_command(&bench, 0x80 | 0x28);
    print("b");
    pins_finish_with(&bench, 1, "address range: an access to DDRAM 0x28");
}

static void shifts_move_the_display_or_the_cursor(void **state)
{
    start();
    print("abc");
    pins_command(&bench, 0x18);
    assert_string_equal(shown(), "bc  \n    \n");
    pins_command(&bench, 0x1C, 0x1C);
    assert_string_equal(shown(), " abc\n    \n");
    assert_int_equal(value("shift"), 39);
    pins_command(&bench, 0x14);
    assert_int_equal(value("address"), 4);
    pins_command(&bench, 0x02, 0x10);
    assert_string_equal(shown(), "abc \n    \n");
    assert_int_equal(value("address"), 0x67);
    pins_finish(&bench);
}

static void entry_modes_count_and_shift(void **state)
{
    start();
    pins_command(&bench, 0x04, 0x82);
    print("ab");
    assert_string_equal(shown(), " ba \n    \n");
    pins_command(&bench, 0x05);
    print("c");
    assert_string_equal(shown(), " cba\n    \n");
    pins_command(&bench, 0x03);
    assert_int_equal(value("counts_up"), 0);
    pins_command(&bench, 0x01, 0x83);
    print("de");
    assert_string_equal(shown(), " de \n    \n");
    pins_command(&bench, 0x40);
    pins_data(&bench, 0);
    pins_command(&bench, 0x80);
    pins_read(&bench, true);
    assert_int_equal(value("shift"), 2);
    pins_finish(&bench);
}

static void user_glyphs_cursor_and_blink_appear_as_dots(void **state)
{
    start();
    pins_command(&bench, 0x48);
    pins_data(&bench, 0xF0, 0x08, 0x04, 0x02, 0x01, 0, 0, 0x04);
    assert_int_equal(module_memory(bench.module, 0, "cgram", 8), 0xF0);
    pins_command(&bench, 0x80);
    pins_data(&bench, 0x09);
    assert_string_equal(shown(), "①   \n    \n");
    assert_int_equal(first_cell(), 0x1008040201000004);
    pins_command(&bench, 0x80, 0x0E);
    assert_int_equal(first_cell(), 0x100804020100001F);
    pins_command(&bench, 0x0D);
    bench.now_ps = 409600 * US - 1;
    assert_int_equal(first_cell(), 0x1F1F1F1F1F1F1F1F);
    assert_int_equal(pins_lit_dots(&bench), 40);
    bench.now_ps++;
    assert_int_equal(first_cell(), 0x1008040201000004);
    pins_command(&bench, 0x0B);
    assert_int_equal(pins_lit_dots(&bench), 0);
    assert_string_equal(shown(), "    \n    \n");
    pins_finish(&bench);
}

static void the_tall_font_takes_user_glyphs_of_16_bytes(void **state)
{
    start();
    pins_command(&bench, 0x34, 0x50);
    pins_data(&bench, 1, 2, 3, 4, 5, 6, 7, 8);
    pins_command(&bench, 0x80);
    pins_data(&bench, 0x03);
    assert_int_equal(first_cell(), 0x0102030405060708);
    pins_finish(&bench);
}

static void the_roms_differ_and_have_dots_for_every_character(void **state)
{
    static const char *const texts[] = {"¥→°α\nﾊﾟx\u0304█\n", "\\~ßà\nÊßøÿ\n"};
    for (int is_a02 = 0; is_a02 < 2; is_a02++) {
        const struct module_config config = pins_config_with(
            "jhd615", MODULE_6800, "panel.width=4 panel.height=2 panel.rom=A0%d", 2 * is_a02);
        pins_start(&bench, &config);
        print("\x5C\x7E\xDF\xE0");
        pins_command(&bench, 0xC0);
        print("\xCA\xDF\xF8\xFF");
        assert_string_equal(shown(), texts[is_a02]);
        for (int code = 0x10; code < 0x100; code++) {
            pins_command(&bench, 0x80);
            pins_data(&bench, code);
            assert_int_equal(first_cell() == 0, shown()[0] == ' ');
            assert_true(code != 'F' || first_cell() == 0x1F10101E10101000);
        }
        pins_finish(&bench);
    }
}

static void reads_need_no_dummy_but_do_need_an_address(void **state)
{
    for (enum module_bus bus = MODULE_6800; bus <= MODULE_6800_4BIT; bus++) {
        start_sized(4, 2, bus);
        print("abc");
        pins_command(&bench, 0x10);
        assert_int_equal(pins_read(&bench, true), 'c');
        pins_command(&bench, 0x7F);
        pins_data(&bench, 0x15, 0x0A);
        pins_command(&bench, 0x7F);
        assert_int_equal(pins_read(&bench, true), 0x15);
        assert_int_equal(pins_read(&bench, true), 0x0A);
        pins_command(&bench, 0x80 | 0x45);
        assert_int_equal(pins_read(&bench, false), 0x45);
        print("x");
        assert_int_not_equal(pins_read(&bench, true), ' ');
        pins_finish_with(&bench, 1, "read after write");
    }
}

static void execution_times_follow_the_oscillator(void **state)
{
    static const struct {
        uint32_t hz;
        uint8_t instruction;
        uint64_t busy_ps;
    } cases[] = {{250000, 0x06, 40 * US},    {250000, 0x01, 1640 * US}, {190000, 0x06, 52631578},
                 {190000, 0x02, 2157894736}, {270000, 0x06, 37037037},  {350000, 0x01, 1171428571}};
    for (size_t index = 0; index < 4 * COUNT(cases); index++) {
        /* On time, too soon by 1 ps, by as much as is tolerated, and by 1 ps more. */
        const uint64_t grace_ps = cases[index / 4].busy_ps / 20;
        const uint64_t early_ps = index % 2 + index / 2 % 2 * grace_ps;
        const struct module_config config =
            pins_config_with("jhd615", MODULE_6800, "sim.oscillator_hz=%u", cases[index / 4].hz);
        pins_start(&bench, &config);
        bench.rest_ps = cases[index / 4].busy_ps - GAP_PS - early_ps;
        pins_command(&bench, cases[index / 4].instruction);
        print("a");
        assert_int_equal(shown()[0], early_ps > grace_ps ? ' ' : 'a');
        assert_int_equal(pins_counts(&bench).tolerated, early_ps > 0 && early_ps <= grace_ps);
        pins_finish_with(&bench, early_ps > 0, early_ps ? "busy time" : "");
    }
}

static void the_address_moves_tadd_after_busy_clears(void **state)
{
    static const struct {
        uint64_t after_ps;
        uint8_t status;
    } cases[] = {{40 * US - 1, 0x80}, {40 * US, 0x00}, {46 * US - 1, 0x00}, {46 * US, 0x01}};
    for (size_t index = 0; index < COUNT(cases); index++) {
        start();
        bench.rest_ps = cases[index].after_ps - GAP_PS;
        print("a");
        assert_int_equal(pins_read(&bench, false), cases[index].status);
        pins_finish(&bench);
    }
}

static void power_up_and_start_up_waits_are_judged_exactly(void **state)
{
    static const uint64_t waits_ps[] = {15 * MS - 200 * NS, 4100 * US - GAP_PS, 100 * US - GAP_PS};
    static const char *const messages[] = {
        "power-up time: measured 14.999999999 ms, needs at least 15 ms",
        "start-up wait: measured 4.099999999 ms, needs at least 4.1 ms",
        "start-up wait: measured 99.999999 us, needs at least 100 us", ""};
    const struct module_config config = pins_config("jhd615", MODULE_6800_4BIT);
    for (size_t early = 0; early < 4; early++) {
        pins_power_up(&bench, &config);
        for (size_t step = 0; step < 3 && step <= early; step++) {
            pins_hold(&bench, waits_ps[step] - (step == early));
            pins_write_once(&bench, false, 0x30);
        }
        pins_finish_with(&bench, early < 3, messages[early]);
    }
    pins_power_up(&bench, &config);
    assert_int_equal(pins_read_once(&bench, false), 0x80);
    pins_hold(&bench, 10 * MS);
    assert_int_equal(pins_read_once(&bench, false), 0x00);
    pins_finish(&bench);
}

static void a_restart_recovers_from_any_half_byte(void **state)
{
    for (int half = 0; half < 35; half++) {
        start_sized(4, 2, MODULE_6800_4BIT);
        if (half < 32) {
            pins_write_once(&bench, half >= 16, (uint8_t)(half << 4));
        } else if (half < 34) {
            pins_read_once(&bench, half == 33);
        }
        assert_int_equal(value("mid_byte"), half < 34);
        for (int step = 0; step < 4; step++) {
            pins_write_once(&bench, false, step < 3 ? 0x30 : 0x20);
            pins_hold(&bench, step == 0 ? 4100 * US : 100 * US);
        }
        pins_command(&bench, 0x28, 0x01, 0x06, 0x0C);
        print("ok");
        assert_string_equal(shown(), "ok  \n    \n");
        pins_finish(&bench);
    }
}

static void polling_between_the_halves_of_a_byte_is_reported(void **state)
{
    start_sized(4, 2, MODULE_6800_4BIT);
    pins_write_once(&bench, true, 0x40);
    pins_read_once(&bench, false);
    pins_finish_with(&bench, 1, "nibble order: a byte begun with RS=1 R/W=0 ends with RS=0 R/W=1");
}

static void a_byte_begun_while_busy_is_lost_whole(void **state)
{
    start_sized(4, 2, MODULE_6800_4BIT);
    bench.rest_ps = 38 * US - GAP_PS - 1;
    print("abc");
    assert_string_equal(shown(), "ac  \n    \n");
    char small[10];
    assert_false(module_text(bench.module, small, sizeof small));
    pins_finish_with(&bench, 1, "busy time");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_2_and_3_continue_rows_0_and_1),
        cmocka_unit_test(a_16x1_module_is_split),
        cmocka_unit_test(a_40x4_module_has_a_chip_for_each_half),
        cmocka_unit_test(one_line_mode_has_80_addresses_and_no_second_row),
        cmocka_unit_test(addresses_between_the_lines_lead_to_the_second),
        cmocka_unit_test(the_russian_rom_has_a_shape_for_each_letter),
        cmocka_unit_test(a_missing_address_matters_only_when_used),
        cmocka_unit_test(shifts_move_the_display_or_the_cursor),
        cmocka_unit_test(entry_modes_count_and_shift),
        cmocka_unit_test(user_glyphs_cursor_and_blink_appear_as_dots),
        cmocka_unit_test(the_tall_font_takes_user_glyphs_of_16_bytes),
        cmocka_unit_test(the_roms_differ_and_have_dots_for_every_character),
        cmocka_unit_test(reads_need_no_dummy_but_do_need_an_address),
        cmocka_unit_test(execution_times_follow_the_oscillator),
        cmocka_unit_test(the_address_moves_tadd_after_busy_clears),
        cmocka_unit_test(power_up_and_start_up_waits_are_judged_exactly),
        cmocka_unit_test(a_restart_recovers_from_any_half_byte),
        cmocka_unit_test(polling_between_the_halves_of_a_byte_is_reported),
        cmocka_unit_test(a_byte_begun_while_busy_is_lost_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
