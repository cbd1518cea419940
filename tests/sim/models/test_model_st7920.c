/* The ST7920's instructions and its three buses, driven at the pins. */
#include "tests/support/pin_bench.h"

static struct pin_bench bench;

static void send(bool is_data, const uint8_t *bytes, size_t count)
{
    if (bench.config.bus != MODULE_SERIAL) {
        pins_write(&bench, is_data, bytes, count);
        return;
    }
    pins_write_once(&bench, false, is_data ? 0xFA : 0xF8);
    for (size_t index = 0; index < count; index++) {
        pins_write_once(&bench, false, bytes[index] & 0xF0);
        pins_write_once(&bench, false, (uint8_t)(bytes[index] << 4));
        bench.now_ps += bench.rest_ps;
    }
}

#define COMMAND(...) send(false, PINS_BYTES(__VA_ARGS__))
#define DATA(...) send(true, PINS_BYTES(__VA_ARGS__))

static uint8_t function(uint8_t bits)
{
    return bits | (bench.config.bus == MODULE_6800_4BIT ? 0x20 : 0x30);
}

static void start_bare(enum module_bus bus, const char *words)
{
    const struct module_config config = pins_config_with("st7920", bus, "%s", words);
    pins_start_bare(&bench, &config);
    bench.rest_ps = 150 * US;
}

/* The datasheet's start-up, which leaves blank text and no graphics. */
static void start_with(enum module_bus bus, const char *words)
{
    start_bare(bus, words);
    COMMAND(function(0), function(0), 0x0C, 0x01);
    bench.now_ps += 10 * MS;
    COMMAND(0x06);
}

static void start(enum module_bus bus)
{
    start_with(bus, "");
}

static void start_graphics(enum module_bus bus)
{
    static const uint8_t zeros[32];
    start(bus);
    COMMAND(function(4), function(6));
    for (uint8_t row = 0; row < 64; row++) {
        COMMAND(0x80 + row, 0x80);
        send(true, zeros, sizeof zeros);
    }
}

static void expect_text(const char *start_of_text)
{
    char text[512];
    assert_true(module_text(bench.module, text, sizeof text));
    text[strlen(start_of_text)] = '\0';
    assert_string_equal(text, start_of_text);
}

static void every_bus_draws_on_the_folded_glass(void **state)
{
    for (enum module_bus bus = MODULE_6800; bus <= MODULE_SERIAL; bus++) {
        start_graphics(bus);
        const uint64_t writes = pins_counts(&bench).writes;
        COMMAND(0x85, 0x8F);
        DATA(0x00, 0x01, 0x80, 0x00);
        assert_int_equal(pins_counts(&bench).writes, writes + 6);
        assert_true(pins_dot(&bench, 127, 37) && pins_dot(&bench, 0, 5));
        COMMAND(0x03, 0x40 + 2, function(2));
        assert_true(pins_dot(&bench, 0, 3));
        assert_int_equal(pins_lit_dots(&bench), 2);
        COMMAND(function(6), function(4));
        assert_int_equal(pins_lit_dots(&bench), 0);
        pins_finish(&bench);
    }
}

static void text_lies_over_the_graphics(void **state)
{
    start_graphics(MODULE_6800);
    COMMAND(0x30, 0x80);
    DATA('L', 'o');
    COMMAND(0x89);
    DATA('3', 0x01, 0xB0, 0xA1);
    expect_text("Lo              \n                \n  3���          \n");
    assert_true(pins_dot(&bench, 1, 0) && pins_dot(&bench, 5, 13) && !pins_dot(&bench, 2, 0));
    COMMAND(0x36, 0x80, 0x80);
    DATA(0x60, 0x00);
    assert_true(!pins_dot(&bench, 1, 0) && pins_dot(&bench, 2, 0));
    COMMAND(0x30, 0x1C);
    expect_text("  Lo");
    COMMAND(0x01);
    assert_int_equal(pins_lit_dots(&bench), 2);
    pins_finish(&bench);
}

static void user_glyphs_cursor_inversion_and_standby_show(void **state)
{
    start(MODULE_6800);
    COMMAND(0x50);
    for (int row = 0; row < 16; row++) {
        DATA(0x00, row == 3);
    }
    COMMAND(0x90);
    DATA(0x00, 0x02);
    assert_true(pins_dot(&bench, 15, 19));
    COMMAND(0x0E);
    assert_int_equal(pins_lit_dots(&bench), 1 + 16);
    COMMAND(0x0C, 0x34, 0x04);
    assert_int_equal(pins_lit_dots(&bench), 1 + 256 * 16);
    COMMAND(0x01);
    assert_int_equal(pins_lit_dots(&bench), 0);
    COMMAND(0x04);
    assert_int_equal(pins_lit_dots(&bench), 1);
    pins_finish(&bench);
}

static void status_and_ram_can_be_read(void **state)
{
    for (enum module_bus bus = MODULE_6800; bus <= MODULE_6800_4BIT; bus++) {
        start_graphics(bus);
        COMMAND(0x81, 0x82);
        DATA(0x12, 0x34);
        COMMAND(0x81);
        bench.rest_ps = 0;
        COMMAND(0x82);
        bench.rest_ps = 72 * US;
        assert_int_equal(pins_read(&bench, false), 0x82);
        assert_int_equal(pins_read(&bench, false), 0x02);
        pins_read(&bench, true);
        assert_int_equal(pins_read(&bench, true), 0x12);
        assert_int_equal(pins_read(&bench, true), 0x34);
        pins_finish(&bench);
    }
}

/* The bench spends 700 ns from a trail to the next lead. */
static void send_after(uint8_t first, uint64_t gap_ps, uint8_t second)
{
    bench.rest_ps = gap_ps - 700 * NS;
    COMMAND(first, second);
}

static void busy_times_follow_the_oscillator(void **state)
{
    static const struct {
        const char *words;
        uint8_t code;
        uint64_t gap_ps, violations, tolerated;
    } cases[] = {{"", 0x06, 72 * US, 0, 0},
                 {"", 0x06, 72 * US - 1, 1, 1},
                 {"", 0x06, 20 * US, 1, 1},
                 {"", 0x06, 20 * US - 1, 1, 0},
                 {"", 0x01, 1600 * US, 0, 0},
                 {"", 0x01, 1600 * US - 1, 1, 0},
                 {"sim.oscillator_hz=480000", 0x06, 81 * US, 0, 0},
                 {"sim.oscillator_hz=480000", 0x06, 81 * US - 1, 1, 1}};
    for (size_t index = 0; index < COUNT(cases); index++) {
        start_with(MODULE_6800, cases[index].words);
        send_after(cases[index].code, cases[index].gap_ps, 0x08);
        assert_int_equal(module_value(bench.module, 0, "on"),
                         cases[index].violations - cases[index].tolerated);
        assert_int_equal(pins_counts(&bench).tolerated, cases[index].tolerated);
        pins_finish_with(&bench, cases[index].violations,
                         cases[index].violations ? "busy time" : "");
    }
}

static void the_start_up_is_timed(void **state)
{
    const struct module_config config = pins_config("st7920", MODULE_6800);
    for (uint64_t early_ps = 0; early_ps < 2; early_ps++) {
        pins_power_up(&bench, &config);
        pins_reset(&bench);
        bench.now_ps = 40 * MS - 200 * NS - early_ps;
        COMMAND(0x30);
        pins_finish_with(&bench, early_ps, early_ps ? "power-up time" : "");
        start_bare(MODULE_6800, "");
        send_after(0x30, 100 * US - early_ps, 0x30);
        send_after(0x01, 10 * MS - early_ps, 0x06);
        pins_finish_tolerating(&bench, 2 * early_ps, early_ps ? "start-up wait" : "");
    }
}

static void habits_of_common_drivers_are_tolerated(void **state)
{
    start_bare(MODULE_6800, "");
    COMMAND(0x38, 0x0C, 0x3E);
    assert_int_equal(module_value(bench.module, 0, "graphics"), 1);
    pins_finish_tolerating(&bench, 2, "function set: the start-up must open with two");
    start(MODULE_SERIAL);
    COMMAND(0x34, 0x45);
    assert_int_equal(module_value(bench.module, 0, "scroll"), 0);
    pins_finish_tolerating(&bench, 1, "unknown command: 0x45");
    start(MODULE_SERIAL);
    COMMAND(0x08, 0x34, 0x36, 0x0C);
    assert_int_equal(module_value(bench.module, 0, "on"), 1);
    pins_finish_tolerating(&bench, 1, "unknown command: 0x0C");
    start(MODULE_SERIAL);
    bench.rest_ps = 15 * US;
    DATA('a', 'b');
    expect_text("ab ");
    pins_finish_tolerating(&bench, 1, "busy time");
    start_bare(MODULE_6800_4BIT, "");
    for (int step = 0; step < 4; step++) {
        pins_write_once(&bench, false, step < 3 ? 0x30 : 0x20);
        bench.now_ps += 150 * US;
    }
    COMMAND(0x28, 0x0C, 0x80);
    DATA('a', 'b');
    expect_text("ab");
    pins_finish(&bench);
}

static void serial_bytes_need_their_frame(void **state)
{
    start(MODULE_SERIAL);
    bench.pins.cs = 0;
    pins_hold(&bench, US);
    pins_command(&bench, 0x00, 0x80);
    assert_int_equal(module_value(bench.module, 0, "on"), 1);
    pins_finish_broken(&bench, "serial framing: 0x00 comes where a header");
    start(MODULE_SERIAL);
    pins_command(&bench, 0x00);
    COMMAND(0x08);
    assert_int_equal(module_value(bench.module, 0, "on"), 0);
    pins_finish_broken(&bench, "after half a byte");
    start(MODULE_SERIAL);
    pins_command(&bench, 0xF8, 0x0C);
    pins_finish_broken(&bench, "0x0C is neither");
    start_with(MODULE_SERIAL, "select.chips=0");
    assert_int_equal(pins_counts(&bench).writes, 0);
    pins_finish(&bench);
}

static void a_header_brings_the_clocks_back_in_step(void **state)
{
    for (int stray = 1; stray < 8; stray++) {
        start(MODULE_SERIAL);
        for (int edge = 0; edge < 2 * stray; edge++) {
            bench.pins.data = edge % 2 * 0x40;
            pins_hold(&bench, 200 * NS);
        }
        DATA('o', 'k');
        expect_text("ok ");
        pins_finish_broken(&bench, "serial framing");
    }
}

static void wrong_addresses_are_named(void **state)
{
    start(MODULE_6800);
    COMMAND(0x34, 0x80, 0x90);
    pins_finish_broken(&bench, "address range: graphics word 16");
    start(MODULE_6800);
    COMMAND(0xC0);
    pins_finish_broken(&bench, "address range: DDRAM address 0x40");
    start(MODULE_6800);
    COMMAND(0x34, 0x14);
    pins_finish_broken(&bench, "unknown command: 0x14");
}

static void a_waveform_may_begin_in_mid_run(void **state)
{
    pins_start_running(&bench, pins_config("st7920", MODULE_SERIAL));
    bench.rest_ps = 80 * US;
    pins_command(&bench, 0x30, 0x50, 0x70);
    DATA('x');
    COMMAND(0x82, 0x81);
    DATA(0x80, 0x00);
    assert_true(pins_dot(&bench, 16, 2));
    assert_int_equal(pins_lit_dots(&bench), 1);
    pins_finish(&bench);
    pins_start_running(&bench, pins_config("st7920", MODULE_6800));
    bench.rest_ps = 80 * US;
    COMMAND(0x81);
    DATA('o', 'k');
    expect_text("  ok");
    pins_finish(&bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_bus_draws_on_the_folded_glass),
        cmocka_unit_test(text_lies_over_the_graphics),
        cmocka_unit_test(user_glyphs_cursor_inversion_and_standby_show),
        cmocka_unit_test(status_and_ram_can_be_read),
        cmocka_unit_test(busy_times_follow_the_oscillator),
        cmocka_unit_test(the_start_up_is_timed),
        cmocka_unit_test(habits_of_common_drivers_are_tolerated),
        cmocka_unit_test(serial_bytes_need_their_frame),
        cmocka_unit_test(a_header_brings_the_clocks_back_in_step),
        cmocka_unit_test(wrong_addresses_are_named),
        cmocka_unit_test(a_waveform_may_begin_in_mid_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
