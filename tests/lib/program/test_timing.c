#include "host/lib/api/handle.h"
#include "host/lib/program/timing.h"
#include "tests/support/board_testing.h"

static const struct engine_info engine = {
    .clock_hz = 48000000, .max_phase_clocks = 4095, .max_busy_count = 65535};

static lcdbus_status convert(const char *description, struct clock_timing *timing,
                             struct error *error)
{
    lcdbus *lcd = described_board("%s", description);
    const struct settings *settings = NULL;
    assert_done(lcd, device_settings(lcd, &settings));
    const lcdbus_status status = timing_convert(settings, &engine, timing, error);
    lcdbus_free(lcd);
    return status;
}

static void time_is_rounded_up_and_never_overflows(void **state)
{
    assert_int_equal(clocks_for_ns(&engine, 0), 0);
    assert_int_equal(clocks_for_ns(&engine, 1), 1);
    assert_int_equal(clocks_for_ns(&engine, 125), 6);
    assert_int_equal(clocks_for_ns(&engine, 126), 7);
    assert_int_equal(clocks_for_ns(&engine, UINT64_C(86400000000000)), UINT64_C(4147200000000));
    assert_int_equal(ns_for_clocks(&engine, 1), 21);
}

static void each_datasheet_gives_its_clocks(void **state)
{
    static const struct {
        const char *description;
        uint32_t write[PHASES];
        uint32_t read[PHASES];
    } cases[] = {
        {"mi12864p", {1, 2, 1, 4}, {1, 5, 1, 1}},
        {"pacific-silk-12864", {1, 2, 1, 5}, {1, 5, 1, 2}},
        {"gg1206", {1, 2, 1, 7}, {1, 5, 1, 4}},
        {"powerlight-19264", {7, 22, 1, 18}, {7, 22, 1, 18}},
        {"jhd615", {4, 22, 2, 20}, {4, 22, 2, 20}},
        {"mi12864p wiring.skew_ns=28", {2, 3, 2, 1}, {2, 5, 2, 1}},
        {"mi12864p timing.data_setup_ns=100", {3, 2, 1, 2}, {1, 5, 1, 1}},
        {"mi12864p timing.write_active_ns=200", {1, 10, 1, 1}, {1, 10, 1, 1}},
    };
    for (size_t index = 0; index < COUNT(cases); index++) {
        struct clock_timing timing;
        struct error error;
        assert_int_equal(convert(cases[index].description, &timing, &error), LCDBUS_OK);
        assert_memory_equal(timing.write, cases[index].write, sizeof timing.write);
        assert_memory_equal(timing.read, cases[index].read, sizeof timing.read);
    }
}

static void the_turnaround_covers_the_release_and_a_long_read(void **state)
{
    struct clock_timing timing;
    struct error error;
    /* 204 ns are 10 clocks, of which hold, idle and the shifter's steps give 4. */
    assert_int_equal(convert("mi12864p timing.release_ns=200", &timing, &error), LCDBUS_OK);
    assert_int_equal(timing.turnaround, 6);
    /* A read of 44 clocks leaves 15 of the 26 that must pass before the write's 22. */
    assert_int_equal(convert("powerlight-19264 timing.release_ns=0 timing.read_idle_ns=0 "
                             "timing.access_ns=880",
                             &timing, &error),
                     LCDBUS_OK);
    assert_int_equal(timing.turnaround, 15);
}

static void what_the_engine_cannot_count_is_refused(void **state)
{
    static const char *const cases[][2] = {
        {"mi12864p timing.cycle_ns=90000", "timing.cycle_ns"},
        {"mi12864p timing.access_ns=90000", "timing.access_ns"},
        {"mi12864p timing.release_ns=90000", "timing.release_ns"},
        {"jhd615 busy.mode=timed busy.time_ns=1400000", "busy.time_ns is beyond the 1365 us"},
        {"jhd615 busy.timeout_us=70000", "busy.timeout_us"},
    };
    for (size_t index = 0; index < COUNT(cases); index++) {
        struct clock_timing timing;
        struct error error;
        assert_int_equal(convert(cases[index][0], &timing, &error), LCDBUS_ERROR_SETTING);
        assert_contains(error.message, cases[index][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(time_is_rounded_up_and_never_overflows),
        cmocka_unit_test(each_datasheet_gives_its_clocks),
        cmocka_unit_test(the_turnaround_covers_the_release_and_a_long_read),
        cmocka_unit_test(what_the_engine_cannot_count_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
