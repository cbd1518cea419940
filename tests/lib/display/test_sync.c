/* Updates that are locked to the panel's FR pin. */
#include "tests/support/frame_testing.h"

/* Each frame changes the first page, the last, and those beside the end of the first quarter. */
static uint64_t torn_in_1000_scans(const char *board, double rate, int32_t scroll)
{
    lcdbus *lcd = started(described_board("gg1206 %s", board));
    struct test_frame frame = marked_frame(0);
    assert_done(lcd, lcdbus_set_control(lcd, LCDBUS_SCROLL, scroll));
    assert_done(lcd, lcdbus_idle(lcd, 50 * NS_PER_MS));
    assert_done(lcd, lcdbus_set_frame_rate(lcd, rate));
    const lcdbus_stats before = stats_of(lcd);
    while (stats_of(lcd).scans < before.scans + 1000) {
        static const size_t pages[] = {0, 1, 2, 7};
        for (size_t i = 0; i < COUNT(pages); i++) {
            frame.bytes[(pages[i] + (size_t)scroll / 8) % 8 * 128] ^= 0xFF;
        }
        assert_done(lcd, submit_frame(lcd, &frame));
    }
    assert_done(lcd, lcdbus_flush(lcd));
    const lcdbus_stats after = stats_of(lcd);
    assert_true(after.frames_presented >= 250);
    assert_int_equal(after.underruns, 0);
    finish_cleanly(lcd);
    return after.torn_scans - before.torn_scans;
}

static void split_frames_appear_only_without_the_lock(void **state)
{
    static const uint32_t scans_hz[] = {69, 85, 100};
    for (size_t i = 0; i < COUNT(scans_hz); i++) {
        char board[64];
        snprintf(board, sizeof board, "sim.scan_hz=%u frames.sync=yes", scans_hz[i]);
        assert_int_equal(torn_in_1000_scans(board, 47, 0), 0);
        snprintf(board, sizeof board, "sim.scan_hz=%u", scans_hz[i]);
        assert_in_range(torn_in_1000_scans(board, 47, 0), 300, 1000);
    }
}

static void a_frame_in_every_scan_does_not_tear_when_scrolled_or_rotated(void **state)
{
    assert_int_equal(torn_in_1000_scans("frames.sync=yes panel.rotate=180 sim.scan_hz=100", 0, 24),
                     0);
}

static void whole_frames_do_not_tear_on_the_slowest_bus_that_is_allowed(void **state)
{
    lcdbus *lcd = described_board("gg1206 frames.sync=yes timing.cycle_ns=8800");
    assert_gives(lcd, lcdbus_open(lcd, "sim"), LCDBUS_ERROR_SETTING);
    assert_contains(lcdbus_message(lcd), "turn frames.sync off");
    assert_done(lcd, lcdbus_set(lcd, "timing.cycle_ns", "8500"));
    assert_done(lcd, lcdbus_set(lcd, "sim.scan_hz", "100"));
    started(lcd);
    assert_done(lcd, lcdbus_idle(lcd, 50 * NS_PER_MS));
    const uint64_t torn_before = stats_of(lcd).torn_scans;
    for (uint64_t seed = 0; seed < 4; seed++) {
        const struct test_frame frame = random_frame(lcd, seed);
        assert_done(lcd, submit_frame(lcd, &frame));
    }
    assert_done(lcd, lcdbus_flush(lcd));
    assert_int_equal(stats_of(lcd).torn_scans, torn_before);
    finish_cleanly(lcd);
}

static void waiting_for_the_scan_does_not_slow_an_animation(void **state)
{
    lcdbus *lcd = started(described_board("gg1206 frames.sync=yes sim.scan_hz=69"));
    const struct marks *marks = watch_marks(lcd);
    assert_done(lcd, lcdbus_set_frame_rate(lcd, 60));
    for (uint8_t mark = 1; mark <= 121; mark++) {
        assert_done(lcd, submit_mark(lcd, mark));
    }
    assert_done(lcd, lcdbus_flush(lcd));
    assert_near(marks->time_ns[120] - marks->time_ns[0], 2e9, 1e9 / 69);
    finish_cleanly(lcd);
}

static void redrawn_text_does_not_flash_blank(void **state)
{
    lcdbus *lcd = started(described_board("gg1206"));
    assert_done(lcd, lcdbus_text(lcd, "Temperature 21"));
    const uint64_t cycles = stats_of(lcd).bus_cycles;
    assert_done(lcd, lcdbus_text(lcd, "Temperature 21"));
    assert_int_equal(stats_of(lcd).bus_cycles, cycles);
    assert_done(lcd, lcdbus_text(lcd, "Temperature 22"));
    assert_in_range(stats_of(lcd).bus_cycles - cycles, 1, 12); /* one character, once */
    finish_cleanly(lcd);
}

static void a_missing_fr_times_out_and_the_handle_stays_usable(void **state)
{
    lcdbus *lcd = started(described_board("gg1206 frames.sync=yes sim.fault=fr-low"));
    for (uint8_t mark = 1; mark <= 2; mark++) {
        const uint64_t began_ns = now_ns(lcd);
        assert_done(lcd, submit_mark(lcd, mark));
        assert_gives(lcd, lcdbus_flush(lcd), LCDBUS_ERROR_PANEL);
        assert_contains(lcdbus_message(lcd), "edge on FR");
        assert_in_range(now_ns(lcd) - began_ns, 100 * NS_PER_MS, 400 * NS_PER_MS);
        assert_int_equal(stats_of(lcd).frames_dropped, mark);
    }
    assert_done(lcd, lcdbus_set_control(lcd, LCDBUS_INVERT, 1));
    assert_done(lcd, lcdbus_flush(lcd));
    assert_int_equal(module_value(probed(lcd).module, 0, "inverse"), 1);
    finish_cleanly(lcd);
}

static void frames_go_on_once_a_sleeping_panel_is_woken(void **state)
{
    lcdbus *lcd = started(described_board("gg1206 frames.sync=yes"));
    const struct test_frame frame = random_frame(lcd, 1);
    assert_done(lcd, lcdbus_set_control(lcd, LCDBUS_POWER_STATE, LCDBUS_SLEEP));
    assert_done(lcd, submit_mark(lcd, 1));
    assert_gives(lcd, lcdbus_flush(lcd), LCDBUS_ERROR_PANEL);
    assert_done(lcd, lcdbus_set_control(lcd, LCDBUS_POWER_STATE, LCDBUS_AWAKE));
    assert_can_show(lcd, &frame);
    finish_cleanly(lcd);
}

static void a_dead_fr_is_reported_though_its_last_edge_is_recent(void **state)
{
    lcdbus *lcd = started(described_board("gg1206 frames.sync=yes"));
    assert_done(lcd, submit_mark(lcd, 1));
    assert_done(lcd, lcdbus_set_control(lcd, LCDBUS_POWER_STATE, LCDBUS_SLEEP));
    assert_done(lcd, lcdbus_flush(lcd));
    assert_done(lcd, submit_mark(lcd, 2));
    assert_gives(lcd, lcdbus_flush(lcd), LCDBUS_ERROR_PANEL);
    assert_contains(lcdbus_message(lcd), "edge on FR");
    finish_cleanly(lcd);
}

static void a_module_without_the_pin_is_refused(void **state)
{
    lcdbus *lcd = described_board("mi12864p frames.sync=yes");
    assert_gives(lcd, lcdbus_open(lcd, "sim"), LCDBUS_ERROR_SETTING);
    assert_contains(lcdbus_message(lcd), "FR pin");
    lcdbus_free(lcd);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(split_frames_appear_only_without_the_lock),
        cmocka_unit_test(a_frame_in_every_scan_does_not_tear_when_scrolled_or_rotated),
        cmocka_unit_test(whole_frames_do_not_tear_on_the_slowest_bus_that_is_allowed),
        cmocka_unit_test(waiting_for_the_scan_does_not_slow_an_animation),
        cmocka_unit_test(redrawn_text_does_not_flash_blank),
        cmocka_unit_test(a_missing_fr_times_out_and_the_handle_stays_usable),
        cmocka_unit_test(frames_go_on_once_a_sleeping_panel_is_woken),
        cmocka_unit_test(a_dead_fr_is_reported_though_its_last_edge_is_recent),
        cmocka_unit_test(a_module_without_the_pin_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
