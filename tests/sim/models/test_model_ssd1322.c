/* The SSD1322's commands, driven at the pins. */
#include "tests/support/pin_bench.h"

static struct pin_bench bench;

#define SEND(code, ...) (pins_command(&bench, code), pins_data(&bench, __VA_ARGS__))

static void start_on(enum module_bus bus)
{
    static const uint8_t zeros[128 * 128];
    const struct module_config config = pins_config_with("ssd1322", bus, "sim.scan_hz=100");
    pins_start_bare(&bench, &config);
    SEND(0xCA, 63);
    SEND(0xA0, 0x06, 0x11);
    SEND(0x15, 0x1C, 0x5B);
    pins_command(&bench, 0x5C);
    pins_write(&bench, true, zeros, sizeof zeros);
    pins_command(&bench, 0xAF);
}

static void start(void)
{
    start_on(MODULE_8080);
}

static void every_bus_draws_sixteen_greys(void **state)
{
    static const enum module_bus buses[] = {MODULE_8080, MODULE_6800, MODULE_SERIAL};
    for (size_t index = 0; index < COUNT(buses); index++) {
        start_on(buses[index]);
        SEND(0x5C, 0x01, 0x23, 0x45, 0x67, 0x89, 0xAB, 0xCD, 0xEF);
        for (uint32_t x = 0; x < 16; x++) {
            assert_int_equal(pins_shade(&bench, x, 0), 17 * x);
        }
        pins_finish(&bench);
    }
}

static void the_modes_override_the_ram(void **state)
{
    static const uint8_t shades[] = {0, 255, 3 * 17, 12 * 17};
    start();
    SEND(0x5C, 0x30, 0x00);
    for (uint8_t mode = 0; mode < 4; mode++) {
        pins_command(&bench, 0xA4 + mode);
        assert_int_equal(pins_shade(&bench, 0, 0), shades[mode]);
    }
    pins_command(&bench, 0xA5);
    SEND(0xA8, 10, 12);
    assert_int_equal(pins_lit_dots(&bench), 3 * 256);
    pins_command(&bench, 0xA9);
    assert_int_equal(pins_lit_dots(&bench), 64 * 256);
    SEND(0xFD, 0x16);
    pins_command(&bench, 0xAE);
    assert_int_equal(pins_lit_dots(&bench), 64 * 256);
    SEND(0xFD, 0x12);
    pins_command(&bench, 0xAE);
    assert_int_equal(pins_lit_dots(&bench), 0);
    pins_finish(&bench);
}

static void windows_wrap_and_the_mapping_steers_writes(void **state)
{
    static const uint8_t cases[][3] = {{0x06, 8, 5}, {0x07, 4, 6}, {0x02, 11, 5}, {0x14, 247, 58}};
    for (size_t index = 0; index < COUNT(cases); index++) {
        start();
        SEND(0xA0, cases[index][0], 0x11);
        SEND(0x15, 0x1D, 0x1E);
        SEND(0x75, 5, 6);
        SEND(0x5C, 0xFF, 0xFF, 0, 0, 0, 0, 0, 0);
        SEND(0x5C, 0, 0, 0xF0, 0);
        assert_int_equal(pins_lit_dots(&bench), 1);
        assert_true(pins_dot(&bench, cases[index][1], cases[index][2]));
        pins_finish(&bench);
    }
}

static void a_hidden_frame_is_flipped_in_without_a_tear(void **state)
{
    static uint8_t frame[64 * 128];
    memset(frame, 0xFF, sizeof frame);
    for (uint8_t is_hidden = 0; is_hidden < 2; is_hidden++) {
        start();
        bench.now_ps += 35 * MS;
        SEND(0x75, 64 * is_hidden, 64 * is_hidden + 63);
        pins_command(&bench, 0x5C);
        bench.rest_ps = US;
        pins_write(&bench, true, frame, sizeof frame);
        SEND(0xA1, 64 * is_hidden);
        bench.now_ps += 30 * MS;
        assert_int_equal(pins_lit_dots(&bench), 64 * 256);
        assert_int_equal(pins_counts(&bench).torn_scans == 0, is_hidden);
        SEND(0xA2, 4);
        assert_int_equal(pins_lit_dots(&bench), 60 * 256);
        pins_finish(&bench);
    }
}

static void the_grey_table_waits_to_be_applied_and_sets_the_scan(void **state)
{
    const struct module_config config = pins_config("ssd1322", MODULE_8080);
    pins_start_bare(&bench, &config);
    pins_command(&bench, 0xAF);
    bench.now_ps += 1000 * MS;
    assert_in_range(pins_counts(&bench).scans, 109, 110);
    SEND(0xB8, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 43);
    assert_int_equal(module_memory(bench.module, 0, "pulses", 15), 112);
    pins_command(&bench, 0x00);
    assert_int_equal(module_memory(bench.module, 0, "pulses", 15), 43);
    bench.now_ps += 1000 * MS;
    assert_in_range(pins_counts(&bench).scans, 328, 331);
    pins_command(&bench, 0xB9);
    assert_int_equal(module_memory(bench.module, 0, "pulses", 2), 8);
    SEND(0xB8, 0, 1, 2, 3, 3, 5, 6, 7, 8, 9, 10, 11, 12, 13, 180);
    pins_finish_broken(&bench, "argument range: 0x03 cannot be argument 5 of command 0xB8");
}

static void reads_follow_a_dummy(void **state)
{
    start();
    SEND(0x5C, 0x12, 0x34, 0x56, 0x78);
    SEND(0x15, 0x1C, 0x5B);
    pins_command(&bench, 0x5D);
    pins_read(&bench, true);
    for (uint32_t byte = 0x12; byte <= 0x78; byte += 0x22) {
        assert_int_equal(pins_read(&bench, true), byte);
    }
    pins_command(&bench, 0xA6);
    pins_finish(&bench);
}

static void wrong_traffic_is_named(void **state)
{
    start();
    pins_data(&bench, 0xFF, 0xFF);
    assert_int_equal(pins_lit_dots(&bench), 0);
    pins_finish_broken(&bench, "argument count: a data write that no command expects");
    start();
    pins_command(&bench, 0xC1, 0xA6);
    pins_finish_broken(&bench, "argument count: command 0xC1 got 0 of its 1");
    start();
    SEND(0x5C, 0xFF);
    pins_command(&bench, 0xA6);
    pins_finish_broken(&bench, "half a column");
    start();
    SEND(0x15, 0, 120);
    pins_finish_broken(&bench, "argument range");
    start();
    SEND(0x81, 0x7F);
    pins_finish_broken(&bench, "unknown command: 0x81");
    start();
    SEND(0xB1, 0xF0);
    pins_finish_tolerating(&bench, 1, "argument range: the phase lengths");
}

static void a_hasty_start_is_tolerated(void **state)
{
    const struct module_config config = pins_config("ssd1322", MODULE_8080);
    for (int fault = 0; fault < 3; fault++) {
        pins_power_up(&bench, &config);
        pins_hold(&bench, 100 * US - (fault == 1));
        bench.pins.res_n = true;
        pins_hold(&bench, 0);
        bench.now_ps = 300 * MS - 200 * NS - (fault == 2);
        pins_command(&bench, 0xAF, 0xA5);
        assert_int_equal(pins_lit_dots(&bench), 64 * 256);
        pins_finish_tolerating(&bench, fault > 0,
                               (const char *[]){"", "reset pulse", "power-up time"}[fault]);
    }
}

static void a_waveform_may_begin_among_pixels(void **state)
{
    pins_start_running(&bench, pins_config("ssd1322", MODULE_8080));
    pins_data(&bench, 0xFF, 0xFF, 0xFF);
    SEND(0x5C, 0x0F, 0x00);
    assert_int_equal(pins_lit_dots(&bench), 1);
    assert_true(pins_dot(&bench, 1, 0));
    pins_finish(&bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_bus_draws_sixteen_greys),
        cmocka_unit_test(the_modes_override_the_ram),
        cmocka_unit_test(windows_wrap_and_the_mapping_steers_writes),
        cmocka_unit_test(a_hidden_frame_is_flipped_in_without_a_tear),
        cmocka_unit_test(the_grey_table_waits_to_be_applied_and_sets_the_scan),
        cmocka_unit_test(reads_follow_a_dummy),
        cmocka_unit_test(wrong_traffic_is_named),
        cmocka_unit_test(a_hasty_start_is_tolerated),
        cmocka_unit_test(a_waveform_may_begin_among_pixels),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
