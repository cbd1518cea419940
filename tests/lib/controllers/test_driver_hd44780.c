/* Every HD44780 instruction through the library, judged by the model. */
#include "tests/support/lab.h"

static void check_cursor(struct lab *lab)
{
    const uint32_t width = lab->settings->panel.width;
    const uint32_t last_chip = lab->settings->panel.chips - 1;
    const uint32_t chip_rows = lab->settings->panel.height / lab->settings->panel.chips;
    const int32_t address = 0x40 + (chip_rows == 4 ? (int32_t)width : 0) + 3;
    lab_control(lab, LCDBUS_CURSOR, 1);
    lab_control(lab, LCDBUS_BLINK, 1);
    lab_control(lab, LCDBUS_CURSOR_POSITION,
                (int32_t)((lab->settings->panel.height - 1) * width + 3));
    for (uint32_t chip = 0; chip <= last_chip; chip++) {
        assert_int_equal(lab_value(lab, chip, "cursor"), chip == last_chip);
        assert_int_equal(lab_value(lab, chip, "blink"), chip == last_chip);
    }
    assert_int_equal(lab_value(lab, last_chip, "address"), address);
    lab_control(lab, LCDBUS_MOVE_CURSOR, 3);
    lab_control(lab, LCDBUS_MOVE_CURSOR, -1);
    lab_change_byte(lab, 1);
    lab_change_byte(lab, width * lab->settings->panel.height - 1);
    lab_submit(lab);
    lab_expect_frame(lab, UPRIGHT);
    assert_int_equal(lab_value(lab, last_chip, "address"), address + 2);
    if (lab->settings->wiring.can_read) {
        assert_int_equal(lab_status(lab, last_chip), address + 2);
    }
    lab_control(lab, LCDBUS_CURSOR, 0);
    lab_expect(lab, "cursor", 0);
    assert_int_equal(lab_value(lab, last_chip, "blink"), 1);
    lab_control(lab, LCDBUS_BLINK, 0);
}

static void check_shift(struct lab *lab)
{
    lab_control(lab, LCDBUS_SCROLL, 3);
    lab_expect(lab, "shift", 3);
    lab_control(lab, LCDBUS_SCROLL, -2);
    lab_expect(lab, "shift", 38);
    lab_control(lab, LCDBUS_HOME, 1);
    lab_expect(lab, "shift", 0);
    lab_expect(lab, "address", 0);
    lab_expect_frame(lab, UPRIGHT);
}

static void check_entry_modes(struct lab *lab)
{
    for (int32_t mode = 3; mode >= 0; mode--) {
        lab_control(lab, LCDBUS_ENTRY_MODE, mode);
        lab_change_byte(lab, 4);
        lab_change_byte(lab, 5);
        lab_change_byte(lab, lab->frame_bytes - 1);
        lab_submit(lab);
        lab_expect_frame(lab, UPRIGHT);
        lab_expect(lab, "in_cgram", 0);
        lab_expect(lab, "counts_up", mode / 2);
        lab_expect(lab, "entry_shift", mode % 2);
    }
    lab_expect_read_back(lab);
    lab_control(lab, LCDBUS_CLEAR, 1);
    lab_expect_uniform_glass(lab, 0);
    lab_expect(lab, "counts_up", 0);
}

static void check_every_instruction(const char *setup)
{
    struct lab *lab = lab_start(setup);
    lab_expect(lab, "eight_bit", lab->settings->panel.bus == BUS_6800);
    lab_expect(lab, "two_lines", 1);
    lab_expect_frame(lab, UPRIGHT);
    lab_submit_noise(lab);
    lab_control(lab, LCDBUS_DISPLAY_ON, 0);
    lab_expect_uniform_glass(lab, 0);
    lab_control(lab, LCDBUS_DISPLAY_ON, 1);
    lab_expect_frame(lab, UPRIGHT);
    check_cursor(lab);
    check_shift(lab);
    check_entry_modes(lab);
    lab_close(lab);
}

static void every_instruction_works_on_every_panel_and_bus(void **state)
{
    lab_for_each_setup("hd44780", check_every_instruction);
}

static void slow_and_fast_oscillators_work(void **state)
{
    static const char *const wirings[] = {"panel.bus=6800", "panel.bus=6800-4bit",
                                          "panel.bus=6800-4bit busy.mode=timed",
                                          "wiring.can_read=false"};
    for (size_t i = 0; i < 2 * COUNT(wirings); i++) {
        char setup[128];
        snprintf(setup, sizeof setup, "jhd615 sim.oscillator_hz=%d %s", i % 2 ? 350000 : 190000,
                 wirings[i / 2]);
        check_every_instruction(setup);
    }
}

static void small_and_odd_sizes_work(void **state)
{
    static const int sizes[][2] = {{16, 1}, {8, 1}, {40, 1}, {8, 2}, {20, 2}, {40, 2}, {27, 4}};
    for (size_t i = 0; i < COUNT(sizes); i++) {
        char setup[128];
        snprintf(setup, sizeof setup, "jhd615 busy.mode=timed panel.width=%d panel.height=%d",
                 sizes[i][0], sizes[i][1]);
        struct lab *lab = lab_start(setup);
        lab_submit_noise(lab);
        lab_expect_frame(lab, UPRIGHT);
        lab_expect_read_back(lab);
        lab_control(lab, LCDBUS_SCROLL, -1);
        lab_expect(lab, "shift", lab_value(lab, 0, "two_lines") ? 39 : 79);
        lab_close(lab);
    }
}

static void one_row_is_split_or_linear_as_the_panel_says(void **state)
{
    static const struct {
        const char *setup;
        uint32_t ninth_address;
    } rows[] = {
        {"jhd615 panel.height=1 panel.width=16", 0x40},
        {"jhd615 panel.height=1 panel.width=16 panel.split=no", 0x08},
        {"jhd615 panel.height=1 panel.width=12 panel.split=yes", 0x42},
    };
    for (size_t i = 0; i < COUNT(rows); i++) {
        struct lab *lab = lab_start(rows[i].setup);
        lab_submit_noise(lab);
        lab_expect_frame(lab, UPRIGHT);
        lab_expect(lab, "two_lines", rows[i].ninth_address >= 0x40);
        assert_int_equal(lab_memory(lab, 0, "ddram", rows[i].ninth_address), lab->frame[8]);
        lab_close(lab);
    }
}

static void raw_data_goes_to_the_users_cursor_between_frames(void **state)
{
    struct lab *lab = lab_start("hd44780-16x2");
    lab_control(lab, LCDBUS_ENTRY_MODE, 0);
    lab_control(lab, LCDBUS_CURSOR_POSITION, 16 + 5);
    lab_write(lab, 1, LCDBUS_DATA, "ab");
    lab_ok(lab, lcdbus_text(lab->lcd, "frame"));
    lab_write(lab, 1, LCDBUS_DATA, "cd");
    lab_expect_text(lab, "frame           \n  dc            \n");
    lab_close(lab);
}

static void frames_keep_what_raw_instructions_chose(void **state)
{
    struct lab *lab = lab_start("hd44780-16x2");
    /* Underline, count down, address 47, one step right, then a glyph row. */
    lab_write(lab, 1, LCDBUS_COMMAND, "\x0E\x04\xC7\x14\x48");
    lab_write(lab, 1, LCDBUS_DATA, "\x1F");
    lab_submit_noise(lab);
    lab_expect_frame(lab, UPRIGHT);
    lab_expect(lab, "address", 0x48);
    lab_expect(lab, "counts_up", 0);
    lab_control(lab, LCDBUS_BLINK, 1);
    lab_expect(lab, "cursor", 1);
    lab_write(lab, 1, LCDBUS_COMMAND, "\x01");
    lab_submit(lab);
    lab_expect(lab, "counts_up", 1);
    lab_expect(lab, "address", 0);
    lab_close(lab);
}

static void a_shift_by_raw_writes_survives_a_reopening(void **state)
{
    struct lab *lab = lab_start("hd44780-16x2 busy.mode=timed");
    lab_control(lab, LCDBUS_ENTRY_MODE, 3);
    lab_write(lab, 1, LCDBUS_DATA, "abc");
    lab_write(lab, 1, LCDBUS_COMMAND, "\x18\x18\x1C");
    lab_expect(lab, "shift", 4);
    lab_ok(lab, lcdbus_reopen(lab->lcd));
    lab_expect(lab, "shift", 4);
    lab_expect(lab, "entry_shift", 1);
    lab_control(lab, LCDBUS_SCROLL, 1);
    lab_expect(lab, "shift", 1);
    lab_close(lab);
}

static void scrolling_goes_the_shorter_way(void **state)
{
    struct lab *lab = lab_start("hd44780-16x2");
    lab_restart_log(lab);
    lab_control(lab, LCDBUS_SCROLL, 38);
    lab_expect_log(lab, "1C 1C");
    lab_control(lab, LCDBUS_SCROLL, 41);
    lab_expect_log(lab, "18 18 18");
    lab_close(lab);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_instruction_works_on_every_panel_and_bus),
        cmocka_unit_test(slow_and_fast_oscillators_work),
        cmocka_unit_test(small_and_odd_sizes_work),
        cmocka_unit_test(one_row_is_split_or_linear_as_the_panel_says),
        cmocka_unit_test(raw_data_goes_to_the_users_cursor_between_frames),
        cmocka_unit_test(frames_keep_what_raw_instructions_chose),
        cmocka_unit_test(a_shift_by_raw_writes_survives_a_reopening),
        cmocka_unit_test(scrolling_goes_the_shorter_way),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
