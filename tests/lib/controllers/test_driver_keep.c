/* Taking over a panel that an earlier run left, and restoring one that lost its power. */
#include "lcdbus_plugin.h"
#include "tests/support/lab.h"

static struct lab *leave_altered_sed1565(const char *setup)
{
    struct lab *lab = lab_start_lasting(setup);
    lab_submit_noise(lab);
    lab_control(lab, LCDBUS_ROTATE, 180);
    lab_control(lab, LCDBUS_INVERT, 1);
    lab_control(lab, LCDBUS_SCROLL, 9);
    lab_control(lab, LCDBUS_RATIO, 5);
    lab_control(lab, LCDBUS_VOLUME, 20);
    lab_next_run(lab);
    lab_expect_frame(lab, (struct view){true, true, 9});
    return lab;
}

static void a_later_sed1565_control_sends_only_itself(void **state)
{
    static const struct {
        lcdbus_control control;
        int32_t value;
        const char *log;
    } cases[] = {{LCDBUS_VOLUME, 30, "81 1E"},
                 {LCDBUS_DISPLAY_ON, 0, "A4 AE"},
                 {LCDBUS_ALL_POINTS_ON, 1, "A4 AE"},
                 {LCDBUS_SCROLL, 2, "42"},
                 {LCDBUS_INVERT, 0, "A6"},
                 {LCDBUS_INDICATOR, 1, "AD 01"},
                 {LCDBUS_BIAS, 9, "A2"},
                 {LCDBUS_BACKLIGHT, 7, ""}};
    struct lab *lab = leave_altered_sed1565("mi12864p");
    for (size_t i = 0; i < COUNT(cases); i++) {
        lab_control(lab, cases[i].control, cases[i].value);
        lab_expect_log(lab, cases[i].log);
        lab_next_run(lab);
    }
    lab_control(lab, LCDBUS_MILLIVOLTS, 8900);
    lab_expect(lab, "ratio", 5);
    lab_expect(lab, "volume", 26);
    lab_close(lab);
}

static void a_later_run_reads_and_turns_a_rotated_picture(void **state)
{
    struct lab *lab = leave_altered_sed1565("mi12864p");
    lab_expect_read_back(lab);
    lab_control(lab, LCDBUS_ROTATE, 0);
    lab_expect_frame(lab, (struct view){.inverted = true, .scroll = 9});
    lab_close(lab);
}

static void a_later_clear_keeps_the_controls(void **state)
{
    struct lab *lab = leave_altered_sed1565("gg1206 panel.bus=serial");
    lab_control(lab, LCDBUS_CLEAR, 1);
    lab_expect_uniform_glass(lab, 255);
    lab_expect(lab, "adc_reversed", 1);
    lab_expect(lab, "start_line", 9);
    lab_close(lab);
}

static void a_later_frame_comes_out_right_and_keeps_the_contrast(void **state)
{
    static const char *const setups[] = {"mi12864p", "gg1206 panel.bus=serial"};
    for (size_t i = 0; i < COUNT(setups); i++) {
        struct lab *lab = leave_altered_sed1565(setups[i]);
        lab_submit_noise(lab);
        lab_expect_frame(lab, UPRIGHT);
        lab_expect(lab, "volume", 20);
        lab_expect(lab, "ratio", 5);
        lab_close(lab);
    }
}

static void a_later_run_wakes_a_sleeping_panel_and_starts_a_powered_down_one(void **state)
{
    struct lab *lab = leave_altered_sed1565("mi12864p");
    lab_control(lab, LCDBUS_POWER_STATE, LCDBUS_SLEEP);
    lab_next_run(lab);
    lab_expect(lab, "power_save", 2);
    lab_control(lab, LCDBUS_POWER_STATE, LCDBUS_AWAKE);
    lab_expect_frame(lab, (struct view){true, true, 9});
    lab_control(lab, LCDBUS_POWER_STATE, LCDBUS_POWERED_DOWN);
    lab_next_run(lab);
    lab_submit_noise(lab);
    lab_expect_frame(lab, UPRIGHT);
    lab_close(lab);
}

static void write_only_wiring_refuses_to_turn_an_unknown_picture(void **state)
{
    struct lab *lab = leave_altered_sed1565("mi12864p wiring.can_read=false");
    lab_expect_error(lab, lcdbus_set_control(lab->lcd, LCDBUS_ROTATE, 0), LCDBUS_ERROR_UNSUPPORTED,
                     "send the picture again");
    lab_expect_log(lab, "");
    lab_close(lab);
}

static void a_later_ks0108_run_changes_only_what_it_names(void **state)
{
    struct lab *lab = lab_start_lasting("ks0108-12864 busy.mode=timed");
    lab_submit_noise(lab);
    lab_control(lab, LCDBUS_SCROLL, 9);
    lab_next_run(lab);
    lab_control(lab, LCDBUS_INVERT, 1);
    lab_expect_frame(lab, (struct view){.inverted = true, .scroll = 9});
    lab_next_run(lab);
    lab_control(lab, LCDBUS_INVERT, 1);
    lab_control(lab, LCDBUS_ROTATE, 180);
    lab_expect_frame(lab, (struct view){true, true, 9});
    lab_next_run(lab);
    lab_expect_read_back(lab);
    assert_in_range(lab_submit_noise(lab), 1024, 2 * 522);
    lab_expect_frame(lab, UPRIGHT);
    lab_close(lab);
}

static void a_later_hd44780_frame_comes_out_right_and_keeps_the_cursor(void **state)
{
    static const char *const setups[] = {"jhd615", "jhd615 panel.bus=6800-4bit busy.mode=timed"};
    for (size_t i = 0; i < COUNT(setups); i++) {
        struct lab *lab = lab_start_lasting(setups[i]);
        lab_submit_noise(lab);
        lab_control(lab, LCDBUS_CURSOR, 1);
        lab_control(lab, LCDBUS_CURSOR_POSITION, 22);
        lab_control(lab, LCDBUS_ENTRY_MODE, 1);
        lab_control(lab, LCDBUS_SCROLL, 7);
        lab_next_run(lab);
        lab_expect(lab, "shift", 7);
        lab_expect(lab, "entry_shift", 1);
        lab_expect_read_back(lab);
        lab_submit_noise(lab);
        lab_expect_frame(lab, UPRIGHT);
        lab_expect(lab, "cursor", 1);
        lab_expect(lab, "address", 0x42);
        lab_close(lab);
    }
}

static void a_later_hd44780_control_keeps_those_in_the_same_instruction(void **state)
{
    struct lab *lab = lab_start_lasting("hd44780-40x4 wiring.can_read=false");
    lab_control(lab, LCDBUS_CURSOR_POSITION, 2 * 40 + 5);
    lab_control(lab, LCDBUS_CURSOR, 1);
    lab_control(lab, LCDBUS_ENTRY_MODE, 0);
    lab_control(lab, LCDBUS_DISPLAY_ON, 0);
    lab_next_run(lab);
    lab_control(lab, LCDBUS_BLINK, 1);
    lab_expect_log(lab, "08 0B");
    lab_next_run(lab);
    lab_control(lab, LCDBUS_DISPLAY_ON, 1);
    lab_expect_log(lab, "0C 0F");
    assert_int_equal(lab_value(lab, 1, "address"), 5);
    lab_control(lab, LCDBUS_CLEAR, 1);
    lab_expect(lab, "counts_up", 0);
    lab_close(lab);
}

static void all_points_stay_on_through_another_runs_sleep(void **state)
{
    struct lab *lab = lab_start_lasting("mi12864p");
    lab_control(lab, LCDBUS_ALL_POINTS_ON, 1);
    lab_control(lab, LCDBUS_POWER_STATE, LCDBUS_SLEEP);
    lab_next_run(lab);
    lab_control(lab, LCDBUS_POWER_STATE, LCDBUS_AWAKE);
    lab_expect_uniform_glass(lab, 255);
    lab_close(lab);
}

static void the_periodic_refresh_leaves_an_earlier_runs_picture_alone(void **state)
{
    static const char *const setups[] = {"mi12864p frames.refresh_ms=40",
                                         "ks0108-12864 busy.mode=timed frames.refresh_ms=40",
                                         "hd44780-16x2 busy.mode=timed frames.refresh_ms=40"};
    for (size_t i = 0; i < COUNT(setups); i++) {
        struct lab *lab = lab_start_lasting(setups[i]);
        lab_submit_noise(lab);
        lab_next_run(lab);
        lab_ok(lab, lcdbus_idle(lab->lcd, 100000000));
        lab_expect_frame(lab, UPRIGHT);
        lab_close(lab);
    }
}

static void cut_power(struct lab *lab)
{
    lab_ok(lab, lcdbus_flush(lab->lcd));
    lab_ok(lab, sim_set_plugged(lab->lcd, false));
    lab_ok(lab, sim_set_plugged(lab->lcd, true));
    lab_ok(lab, lcdbus_reopen(lab->lcd));
}

static void reopening_restores_a_graphic_panels_controls(void **state)
{
    static const char *const setups[] = {"mi12864p", "ks0108-12864 busy.mode=timed"};
    for (size_t i = 0; i < COUNT(setups); i++) {
        struct lab *lab = lab_start(setups[i]);
        lab_submit_noise(lab);
        lab_control(lab, LCDBUS_ROTATE, 180);
        lab_control(lab, LCDBUS_INVERT, 1);
        lab_control(lab, LCDBUS_SCROLL, 9);
        cut_power(lab);
        lab_expect_frame(lab, (struct view){true, true, 9});
        lab_close(lab);
    }
}

static void reopening_restores_the_cursor_on_the_second_chip(void **state)
{
    struct lab *lab = lab_start("hd44780-40x4 busy.mode=timed");
    lab_submit_noise(lab);
    lab_control(lab, LCDBUS_BLINK, 1);
    lab_control(lab, LCDBUS_CURSOR_POSITION, 3 * 40 + 7);
    cut_power(lab);
    lab_expect_frame(lab, UPRIGHT);
    assert_int_equal(lab_value(lab, 0, "blink"), 0);
    assert_int_equal(lab_value(lab, 1, "blink"), 1);
    assert_int_equal(lab_value(lab, 1, "address"), 0x47);
    lab_close(lab);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_later_sed1565_control_sends_only_itself),
        cmocka_unit_test(a_later_run_reads_and_turns_a_rotated_picture),
        cmocka_unit_test(a_later_clear_keeps_the_controls),
        cmocka_unit_test(a_later_frame_comes_out_right_and_keeps_the_contrast),
        cmocka_unit_test(a_later_run_wakes_a_sleeping_panel_and_starts_a_powered_down_one),
        cmocka_unit_test(write_only_wiring_refuses_to_turn_an_unknown_picture),
        cmocka_unit_test(a_later_ks0108_run_changes_only_what_it_names),
        cmocka_unit_test(a_later_hd44780_frame_comes_out_right_and_keeps_the_cursor),
        cmocka_unit_test(a_later_hd44780_control_keeps_those_in_the_same_instruction),
        cmocka_unit_test(all_points_stay_on_through_another_runs_sleep),
        cmocka_unit_test(the_periodic_refresh_leaves_an_earlier_runs_picture_alone),
        cmocka_unit_test(reopening_restores_a_graphic_panels_controls),
        cmocka_unit_test(reopening_restores_the_cursor_on_the_second_chip),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
