/* The scan, FR, torn scans, response time and exposure. */
#include "tests/support/pin_bench.h"

enum {
    DOTS = 128 * 64
};

/* At 100 Hz, rounded down to a whole picosecond a line. */
#define LINE_PS UINT64_C(153846153)
#define SCAN_PS (65 * LINE_PS)

static struct pin_bench bench;
static uint8_t dots[DOTS];
static double duty[DOTS];
static int32_t net_dc[DOTS];

static struct module_outputs outputs(void)
{
    return module_get_outputs(bench.module, bench.now_ps);
}

/* Waits for the next FR edge, and then for some lines. */
static void wait_for_line(uint64_t line)
{
    bench.now_ps = outputs().until_ps + line * LINE_PS;
}

static void start(bool tracks_eye)
{
    struct module_config config = pins_config("gg1206", MODULE_6800);
    config.scan_hz = 100;
    config.tracks_eye = tracks_eye;
    pins_start(&bench, &config);
    wait_for_line(0);
}

static void write_pages(int first, int last, uint8_t byte)
{
    for (int page = first; page <= last; page++) {
        pins_command(&bench, 0xB0 + page % 8, 0x10, 0x00);
        pins_data(&bench, byte, byte, byte, byte);
    }
}

static void finish_with_tears(uint64_t count)
{
    bench.now_ps += 3 * SCAN_PS;
    assert_int_equal(pins_counts(&bench).torn_scans, count);
    pins_finish(&bench);
}

static void fr_toggles_once_a_scan_but_not_in_reset_or_sleep(void **state)
{
    start(false);
    const struct module_outputs first = outputs();
    assert_int_equal(first.until_ps, bench.now_ps + SCAN_PS);
    bench.now_ps = first.until_ps - 1;
    assert_int_equal(outputs().fr, first.fr);
    bench.now_ps++;
    assert_int_not_equal(outputs().fr, first.fr);
    const uint64_t scans = pins_counts(&bench).scans;
    bench.now_ps += 8640001 * SCAN_PS;
    assert_int_equal(outputs().fr, first.fr);
    assert_int_equal(pins_counts(&bench).scans, scans + 8640001);

    pins_command(&bench, 0xAD, 0x03, 0xAE, 0xA5);
    assert_int_not_equal(outputs().until_ps, UINT64_MAX);
    pins_command(&bench, 0xAC);
    bench.now_ps += SCAN_PS;
    assert_int_equal(outputs().until_ps, UINT64_MAX);
    assert_int_equal(outputs().fr, first.fr);
    bench.pins.res_n = false;
    pins_hold(&bench, SCAN_PS);
    assert_int_equal(outputs().until_ps, UINT64_MAX);
    assert_int_equal(pins_counts(&bench).scans, scans + 8640001);
    pins_finish(&bench);
}

static void each_module_scans_at_its_own_rate(void **state)
{
    static const char *const datasheets[] = {"mi12864p", "gg1206", "st7565p", "ks0108b", "jhd615"};
    static const uint64_t scans_in_8_s[] = {672, 680, 616, 560, 625};
    for (size_t index = 0; index < COUNT(datasheets); index++) {
        pins_start_usual(&bench, datasheets[index], MODULE_6800);
        const uint64_t before = pins_counts(&bench).scans;
        bench.now_ps += 8000 * MS;
        assert_int_equal(pins_counts(&bench).scans - before, scans_in_8_s[index]);
        assert_int_equal(outputs().until_ps == UINT64_MAX, !bench.config.has_fr);
        pins_finish(&bench);
    }
}

static void a_whole_frame_in_mid_scan_tears_it(void **state)
{
    for (uint64_t line = 1; line < 65; line++) {
        start(false);
        wait_for_line(line);
        write_pages(0, 7, 0xFF);
        finish_with_tears(line < 63);
    }
}

static void a_frame_just_after_the_edge_misses_line_0(void **state)
{
    start(false);
    write_pages(0, 7, 0xFF);
    finish_with_tears(1);
    start(false);
    write_pages(0, 7, 0xFE);
    finish_with_tears(0);
}

static void the_first_quarter_early_and_the_rest_after_the_edge_never_tears(void **state)
{
    for (int first_page = 0; first_page < 8; first_page++) {
        start(false);
        pins_command(&bench, 0x40 + 8 * first_page);
        wait_for_line(0);
        for (int frame = 1; frame < 40; frame++) {
            bench.now_ps += 39 * LINE_PS;
            if (frame % 3 != 0) {
                write_pages(first_page, first_page + 1, frame);
            }
            wait_for_line(0);
            if (frame % 5 != 0) {
                write_pages(first_page + 2, first_page + 7, frame);
            }
        }
        finish_with_tears(0);
    }
}

static void the_same_method_tears_if_either_part_is_mistimed(void **state)
{
    start(false);
    wait_for_line(10);
    write_pages(0, 1, 0xFF);
    wait_for_line(0);
    write_pages(2, 7, 0xFF);
    finish_with_tears(1);
    start(false);
    wait_for_line(39);
    write_pages(0, 1, 0xFF);
    wait_for_line(17);
    write_pages(2, 7, 0xFF);
    finish_with_tears(1);
}

static void showing_a_later_frame_while_missing_an_earlier_is_a_tear(void **state)
{
    start(false);
    bench.now_ps += 10 * LINE_PS;
    write_pages(0, 0, 0xFF);
    bench.now_ps += 30 * LINE_PS;
    write_pages(7, 7, 0xFF);
    finish_with_tears(1);
}

static void a_pause_or_a_repeat_parts_two_frames(void **state)
{
    for (int gap = 0; gap < 3; gap++) {
        start(false);
        bench.now_ps += 10 * LINE_PS;
        write_pages(7, 7, 0xFF);
        bench.now_ps += gap == 0 ? 17 * LINE_PS : 16 * LINE_PS;
        if (gap == 1) {
            write_pages(7, 7, 0xFF);
        }
        write_pages(0, 0, 0xFF);
        finish_with_tears(gap == 2);
    }
}

static void a_slow_frame_tears_every_scan_that_shows_a_part_of_it(void **state)
{
    start(false);
    wait_for_line(20);
    for (int step = 0; step < 16; step++) {
        pins_data(&bench, 0x01);
        bench.now_ps += 13 * LINE_PS;
    }
    finish_with_tears(3);
}

static void what_cannot_be_seen_cannot_tear(void **state)
{
    start(false);
    wait_for_line(30);
    write_pages(0, 7, 0x00);
    for (int page = 0; page < 8; page++) {
        pins_command(&bench, 0xB0 + page, 0x18, 0x00);
        pins_data(&bench, 0xFF);
    }
    pins_command(&bench, 0xAE);
    write_pages(0, 7, 0xFF);
    finish_with_tears(0);

    struct module_config config = pins_config("gg1206", MODULE_6800);
    config.scan_hz = 100;
    config.height = 32;
    pins_start(&bench, &config);
    wait_for_line(40);
    write_pages(0, 7, 0xFF);
    finish_with_tears(0);
}

static void the_other_families_tear_too(void **state)
{
    pins_start_usual(&bench, "ks0108b", MODULE_6800);
    bench.now_ps = 1007 * MS;
    pins_data(&bench, 0xFF);
    pins_command(&bench, 0xBF);
    pins_data(&bench, 0xFF);
    finish_with_tears(1);
    pins_start_usual(&bench, "jhd615", MODULE_6800);
    bench.now_ps = 1283 * MS;
    pins_data(&bench, 'H');
    finish_with_tears(1);
}

static uint8_t eye(size_t index)
{
    module_eye_glass(bench.module, bench.now_ps, dots);
    return dots[index];
}

static void dots_take_the_response_time_to_go_nine_tenths_of_the_way(void **state)
{
    start(true);
    pins_data(&bench, 0x01);
    assert_int_equal(eye(0), 0);
    bench.now_ps += 250 * MS;
    assert_in_range(eye(0), 229, 230);
    bench.now_ps += MS * 1000 * 3600;
    assert_int_equal(eye(0), 255);
    assert_int_equal(eye(1), 0);
    pins_command(&bench, 0xAE, 0xA5);
    bench.now_ps += 300 * MS;
    assert_in_range(eye(0), 25, 26);
    pins_finish(&bench);
}

static void lines_are_scanned_from_the_start_line_taken_at_the_edge(void **state)
{
    start(true);
    pins_command(&bench, 0xC0);
    wait_for_line(0);
    write_pages(0, 7, 0xFF);
    pins_command(&bench, 0x60, 0xB1, 0x00);
    pins_data(&bench, 0x00);
    bench.now_ps += 20 * LINE_PS;
    for (size_t line = 0; line < 64; line++) {
        assert_int_equal(eye((63 - line) * 128) > 0, line >= 1 && line <= 20 && line / 8 != 1);
    }
    pins_finish(&bench);
}

static void one_long_step_equals_many_short_ones(void **state)
{
    uint8_t levels[2];
    double duties[2];
    for (int is_stepped = 0; is_stepped < 2; is_stepped++) {
        struct module_config config = pins_config("jhd615", MODULE_6800);
        config.tracks_eye = true;
        pins_start(&bench, &config);
        pins_command(&bench, 0x0D);
        for (int step = 0; step < 1700; step++) {
            bench.now_ps += MS;
            (void)(is_stepped && pins_counts(&bench).scans);
        }
        levels[is_stepped] = eye(0);
        module_take_exposure(bench.module, bench.now_ps, duty, net_dc);
        duties[is_stepped] = duty[0];
        pins_finish(&bench);
    }
    assert_in_range(levels[0], 30, 250);
    assert_int_equal(levels[0], levels[1]);
    assert_true(duties[0] == duties[1] && duties[0] > 0.45 && duties[0] < 0.55);
}

static void a_dot_lit_every_other_scan_gathers_dc(void **state)
{
    start(true);
    module_take_exposure(bench.module, bench.now_ps, duty, net_dc);
    for (int scan = 0; scan < 60; scan++) {
        pins_command(&bench, 0x00);
        pins_data(&bench, scan % 2 == 0, scan % 2 == 1, scan % 3 == 0, scan % 4 < 2, 1);
        wait_for_line(0);
    }
    module_take_exposure(bench.module, bench.now_ps, duty, net_dc);
    assert_true(duty[0] == 0.5 && duty[2] == 20.0 / 60 && duty[3] == 0.5 && duty[4] == 1);
    assert_int_equal(abs(net_dc[0]), 30);
    assert_int_equal(net_dc[1], -net_dc[0]);
    assert_true(net_dc[2] == 0 && net_dc[3] == 0 && net_dc[4] == 0 && duty[5] == 0);
    bench.now_ps += 1001 * SCAN_PS;
    module_take_exposure(bench.module, bench.now_ps, duty, net_dc);
    assert_true(duty[4] == 1 && net_dc[4] == (outputs().fr ? 1 : -1));
    pins_finish(&bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fr_toggles_once_a_scan_but_not_in_reset_or_sleep),
        cmocka_unit_test(each_module_scans_at_its_own_rate),
        cmocka_unit_test(a_whole_frame_in_mid_scan_tears_it),
        cmocka_unit_test(a_frame_just_after_the_edge_misses_line_0),
        cmocka_unit_test(the_first_quarter_early_and_the_rest_after_the_edge_never_tears),
        cmocka_unit_test(the_same_method_tears_if_either_part_is_mistimed),
        cmocka_unit_test(showing_a_later_frame_while_missing_an_earlier_is_a_tear),
        cmocka_unit_test(a_pause_or_a_repeat_parts_two_frames),
        cmocka_unit_test(a_slow_frame_tears_every_scan_that_shows_a_part_of_it),
        cmocka_unit_test(what_cannot_be_seen_cannot_tear),
        cmocka_unit_test(the_other_families_tear_too),
        cmocka_unit_test(dots_take_the_response_time_to_go_nine_tenths_of_the_way),
        cmocka_unit_test(lines_are_scanned_from_the_start_line_taken_at_the_edge),
        cmocka_unit_test(one_long_step_equals_many_short_ones),
        cmocka_unit_test(a_dot_lit_every_other_scan_gathers_dc),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
