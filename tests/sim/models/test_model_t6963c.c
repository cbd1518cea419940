/* The T6963C's commands and status, driven at the pins. The bench's oscillator is 4 MHz. */
#include "tests/support/pin_bench.h"

static struct pin_bench bench;

enum {
    TEXT = 0x1000,
    ROW = 40
};

static void set(uint8_t code, uint32_t word)
{
    pins_data(&bench, (uint8_t)word, (uint8_t)(word >> 8));
    pins_command(&bench, code);
    pins_read(&bench, false);
}

static void put(uint32_t address, uint8_t byte)
{
    set(0x24, address);
    pins_data(&bench, byte);
    pins_command(&bench, 0xC4);
}

/* Cleared, with graphics on at address 0. */
static void start_with(const char *words)
{
    static const uint8_t zeros[8192];
    const struct module_config config = pins_config_with("t6963c", MODULE_8080, "%s", words);
    pins_start_bare(&bench, &config);
    bench.rest_ps = 8 * US;
    set(0x40, TEXT);
    set(0x41, ROW);
    set(0x42, 0);
    set(0x43, ROW);
    set(0x24, 0);
    pins_command(&bench, 0xB0);
    pins_write(&bench, true, zeros, sizeof zeros);
    pins_command(&bench, 0xB2, 0x80, 0x98);
}

static void start(void)
{
    start_with("");
}

static void commands_go_with_cd_high(void **state)
{
    start();
    assert_true(bench.pins.rs);
    assert_int_equal(module_value(bench.module, 0, "on"), 1);
    pins_reset(&bench);
    assert_int_equal(module_value(bench.module, 0, "on"), 0);
    assert_int_equal(module_value(bench.module, 0, "text_home"), TEXT);
    pins_finish(&bench);
}

static void the_font_strap_sets_the_bits_of_a_byte(void **state)
{
    for (uint32_t width = 6; width <= 8; width += 2) {
        start_with(width == 6 ? "panel.font_width=6" : "");
        put(3 * ROW + 2, 0xA1);
        assert_true(pins_dot(&bench, 3 * width - 1, 3) && pins_dot(&bench, 3 * width - 6, 3));
        assert_int_equal(pins_lit_dots(&bench), width == 6 ? 2 : 3);
        set(0x42, ROW);
        assert_true(pins_dot(&bench, 3 * width - 1, 2));
        pins_finish(&bench);
    }
}

static void single_bytes_and_bits_move_the_pointer_as_told(void **state)
{
    start();
    set(0x24, 5);
    pins_data(&bench, 0x99, 0x11);
    pins_command(&bench, 0xC0);
    pins_data(&bench, 0x22);
    pins_command(&bench, 0xC2, 0xFF, 0xF0, 0xC1);
    assert_int_equal(pins_read(&bench, true), 0x90);
    pins_command(&bench, 0xC3);
    assert_int_equal(pins_read(&bench, true), 0x22);
    pins_command(&bench, 0xB1);
    assert_int_equal(pins_read(&bench, true), 0x90);
    assert_int_equal(pins_read(&bench, true), 0x22);
    pins_command(&bench, 0xB2);
    pins_read(&bench, true);
    pins_finish_broken(&bench, "unexpected read");
}

static void text_mixes_with_graphics_or_takes_attributes(void **state)
{
    static const uint8_t cases[][2] = {{0x80, 12}, {0x81, 11}, {0x83, 1}, {0x84, 11}};
    char text[1024];
    start();
    put(TEXT + ROW + 1, 'L' - 0x20);
    put(8 * ROW + 1, 0x90);
    pins_command(&bench, 0x9C);
    for (size_t index = 0; index < COUNT(cases); index++) {
        pins_command(&bench, cases[index][0]);
        assert_int_equal(pins_lit_dots(&bench), cases[index][1]);
    }
    assert_true(module_text(bench.module, text, sizeof text));
    assert_memory_equal(text + 30, "\n L ", 4);
    put(ROW + 1, 5);
    assert_int_equal(pins_lit_dots(&bench), 64 - 11);
    put(ROW + 1, 3);
    assert_int_equal(pins_lit_dots(&bench), 0);
    pins_finish(&bench);
}

static void the_cursor_and_the_font_ram_show(void **state)
{
    start();
    set(0x22, 3);
    put(0x1800 + 8 * 0x81 + 2, 0x40);
    put(TEXT, 0x81);
    set(0x21, 0x0203);
    pins_command(&bench, 0xA1, 0x96);
    assert_true(pins_dot(&bench, 1, 2) && pins_dot(&bench, 24, 22));
    assert_int_equal(pins_lit_dots(&bench), 1 + 16);
    set(0x24, 2 * ROW);
    pins_command(&bench, 0xE0);
    assert_int_equal(pins_read(&bench, true), 0x40);
    pins_command(&bench, 0xE8);
    bench.now_ps += MS;
    assert_int_equal(module_memory(bench.module, 0, "ram", 2 * ROW), 0x40);
    set(0x24, TEXT);
    pins_command(&bench, 0xE0);
    assert_int_equal(pins_read(&bench, false) & 0x40, 0x40);
    pins_finish(&bench);
}

static void the_status_has_other_bits_in_auto_mode(void **state)
{
    static const uint8_t cases[][2] = {{0xB2, 0x2C}, {0xB0, 0x27}, {0xB1, 0x2B}};
    for (size_t index = 0; index < COUNT(cases); index++) {
        start();
        pins_write_once(&bench, false, cases[index][0]);
        assert_int_equal(pins_read(&bench, false) & 0x7F, cases[index][1]);
        assert_int_equal(pins_read(&bench, false) & 0x7F, 0x2F);
        pins_finish(&bench);
    }
}

static void a_byte_takes_16_clocks_and_a_command_32(void **state)
{
    for (uint64_t index = 0; index < 4; index++) {
        const bool is_data = index & 2;
        const uint64_t early_ps = index & 1;
        start();
        pins_write_once(&bench, is_data, 0x80);
        bench.now_ps += (is_data ? 4 : 8) * US - 700 * NS - early_ps;
        pins_command(&bench, 0x90);
        assert_int_equal(module_value(bench.module, 0, "on"), early_ps);
        pins_finish_with(&bench, early_ps, early_ps ? "busy time" : "");
    }
}

static void a_missing_status_read_is_tolerated(void **state)
{
    start();
    pins_data(&bench, ROW, 0);
    pins_command(&bench, 0x24, 0xFF);
    assert_true(pins_dot(&bench, 0, 1));
    pins_finish_tolerating(&bench, 1, "status check: no status read after command 0x24");
}

static void wrong_traffic_is_named(void **state)
{
    start();
    pins_command(&bench, 0xB0, 0x90);
    assert_int_equal(module_value(bench.module, 0, "on"), 1);
    pins_finish_broken(&bench, "auto mode: command 0x90");
    start();
    pins_data(&bench, 1);
    pins_command(&bench, 0x42);
    pins_finish_broken(&bench, "argument count: command 0x42 got 1 of its 2");
    start();
    put(0x2000, 0x80);
    assert_true(pins_dot(&bench, 0, 0));
    pins_finish_broken(&bench, "address range: an access to 0x2000");
    start_with("panel.ram_kib=32");
    put(0x2000, 0x80);
    assert_int_equal(pins_lit_dots(&bench), 0);
    pins_command(&bench, 0x82);
    pins_finish_broken(&bench, "unknown command: 0x82");
}

static void the_usual_clock_scans_at_60_hz(void **state)
{
    pins_start_running(&bench, pins_config_with("t6963c", MODULE_8080, "sim.oscillator_hz=auto"));
    pins_write_once(&bench, true, 0);
    pins_command(&bench, 0x98);
    bench.now_ps = 1000 * MS - US;
    assert_int_equal(pins_counts(&bench).scans, 60);
    pins_finish_broken(&bench, "needs at least 6510.416 ns");
}

static void a_waveform_may_begin_in_auto_mode(void **state)
{
    pins_start_running(&bench, pins_config("t6963c", MODULE_8080));
    bench.rest_ps = 8 * US;
    pins_data(&bench, 1, 2, 3);
    pins_command(&bench, 0xB2);
    put(31, 0x80);
    assert_true(pins_dot(&bench, 8, 1));
    assert_int_equal(pins_lit_dots(&bench), 1);
    pins_finish(&bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(commands_go_with_cd_high),
        cmocka_unit_test(the_font_strap_sets_the_bits_of_a_byte),
        cmocka_unit_test(single_bytes_and_bits_move_the_pointer_as_told),
        cmocka_unit_test(text_mixes_with_graphics_or_takes_attributes),
        cmocka_unit_test(the_cursor_and_the_font_ram_show),
        cmocka_unit_test(the_status_has_other_bits_in_auto_mode),
        cmocka_unit_test(a_byte_takes_16_clocks_and_a_command_32),
        cmocka_unit_test(a_missing_status_read_is_tolerated),
        cmocka_unit_test(wrong_traffic_is_named),
        cmocka_unit_test(the_usual_clock_scans_at_60_hz),
        cmocka_unit_test(a_waveform_may_begin_in_auto_mode),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
