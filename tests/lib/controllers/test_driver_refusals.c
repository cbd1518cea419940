/* A bad control, icon or toggle is refused with its cause, and nothing reaches the panel. */
#include "tests/support/lab.h"

struct refusal {
    lcdbus_control control;
    int32_t value;
    lcdbus_status status;
    const char *message;
};

#define BAD(control, value, message)                                                               \
    {                                                                                              \
        LCDBUS_##control, value, LCDBUS_ERROR_ARGUMENT, message                                    \
    }
#define LACKS(control, message)                                                                    \
    {                                                                                              \
        LCDBUS_##control, 0, LCDBUS_ERROR_UNSUPPORTED, message                                     \
    }

static void expect_refusals(const char *setup, const struct refusal *refusals, size_t count)
{
    struct lab *lab = lab_start(setup);
    lab_restart_log(lab);
    for (const struct refusal *refusal = refusals; refusal < refusals + count; refusal++) {
        lab_expect_error(lab, lcdbus_set_control(lab->lcd, refusal->control, refusal->value),
                         refusal->status, refusal->message);
    }
    lab_expect_log(lab, "");
    lab_close(lab);
}

static void sed1565_controls_out_of_range_are_refused(void **state)
{
    static const struct refusal refusals[] = {
        BAD(DISPLAY_ON, 2, "0 or 1"),
        BAD(BACKLIGHT, 256, "0 to 255"),
        BAD(ROTATE, 90, "0 or 180"),
        BAD(VOLUME, 64, "0 to 63"),
        BAD(VOLUME, -1, "0 to 63"),
        BAD(RATIO, 8, "0 to 7"),
        BAD(BIAS, 8, "7 or 9"),
        BAD(POWER_CIRCUITS, 8, "0 to 7"),
        BAD(INDICATOR, 4, "0 to 3"),
        BAD(POWER_STATE, 4, "0 to 3"),
        BAD(MILLIVOLTS, 6000, "6.42 to 10.50 V"),
        BAD(CLEAR, 0, "give 1"),
        BAD(CLEAR + 1, 0, "not an lcdbus_control"),
        LACKS(CURSOR, "no cursor"),
    };
    expect_refusals("mi12864p", refusals, COUNT(refusals));
}

static void controls_of_another_family_are_refused(void **state)
{
    static const struct refusal graphic[] = {LACKS(VOLUME, "potentiometer"),
                                             LACKS(POWER_STATE, "no power state"),
                                             LACKS(BLINK, "no blink")};
    static const struct refusal character[] = {
        LACKS(MILLIVOLTS, "potentiometer"), LACKS(ROTATE, "no rotation"),
        BAD(CURSOR_POSITION, 32, "0 to 31"), BAD(MOVE_CURSOR, INT32_MIN, "-80 to 80"),
        BAD(ENTRY_MODE, 4, "0 to 3")};
    expect_refusals("ks0108-12864 busy.mode=timed", graphic, COUNT(graphic));
    expect_refusals("hd44780-16x2", character, COUNT(character));
}

static void icons_and_toggles_off_the_glass_are_refused(void **state)
{
    const uint8_t bytes[129] = {[127] = 2};
    struct lab *lab = lab_start("mi12864p");
    lcdbus *lcd = lab->lcd;
    lab_restart_log(lab);
    lab_expect_error(lab, lcdbus_set_icons(lcd, bytes, 129), LCDBUS_ERROR_ARGUMENT, "128 icons");
    lab_expect_error(lab, lcdbus_set_icons(lcd, bytes, 128), LCDBUS_ERROR_ARGUMENT, "0 or 1");
    assert_int_equal(lcdbus_set_icons(lcd, NULL, 1), LCDBUS_ERROR_ARGUMENT);
    lab_expect_error(lab, lcdbus_toggle(lcd, 8, 0, bytes, 1), LCDBUS_ERROR_ARGUMENT, "0 to 7");
    lab_expect_error(lab, lcdbus_toggle(lcd, 0, 127, bytes, 2), LCDBUS_ERROR_ARGUMENT, "0 to 127");
    assert_int_equal(lcdbus_toggle(lcd, 0, 1, bytes, SIZE_MAX), LCDBUS_ERROR_ARGUMENT);
    assert_int_equal(lcdbus_toggle(lcd, 0, 0, NULL, 1), LCDBUS_ERROR_ARGUMENT);
    lab_expect_log(lab, "");
    lab_close(lab);

    lab = lab_start("hd44780-16x2");
    lcd = lab->lcd;
    lab_expect_error(lab, lcdbus_set_icons(lcd, bytes, 1), LCDBUS_ERROR_UNSUPPORTED, "icon");
    lab_expect_error(lab, lcdbus_toggle(lcd, 0, 0, bytes, 1), LCDBUS_ERROR_UNSUPPORTED, "graphic");
    lab_close(lab);
}

static void the_largest_scrolls_wrap(void **state)
{
    struct lab *lab = lab_start("ks0108-12864 busy.mode=timed panel.rotate=180");
    lab_control(lab, LCDBUS_SCROLL, INT32_MIN);
    lab_expect(lab, "start_line", 0);
    lab_control(lab, LCDBUS_SCROLL, INT32_MAX);
    lab_expect(lab, "start_line", 1);
    lab_close(lab);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sed1565_controls_out_of_range_are_refused),
        cmocka_unit_test(controls_of_another_family_are_refused),
        cmocka_unit_test(icons_and_toggles_off_the_glass_are_refused),
        cmocka_unit_test(the_largest_scrolls_wrap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
