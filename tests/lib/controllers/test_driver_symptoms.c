/* The ways in which these displays fail for people. Each cannot happen, or is reported. */
#include "host/lib/api/handle.h"
#include "lcdbus_plugin.h"
#include "tests/support/lab.h"

static bool noise_comes_out_right(const char *setup)
{
    struct lab *lab = lab_start(setup);
    lab_submit_noise(lab);
    const bool is_right = lab_shows_frame(lab, UPRIGHT);
    lab_close(lab);
    return is_right;
}

static void close_expecting_violation(struct lab *lab, const char *part)
{
    lab_expect_error(lab, lcdbus_close(lab->lcd), LCDBUS_ERROR_VIOLATION, part);
    lcdbus_free(lab->lcd);
    free(lab);
}

static void one_third_blank_or_thirds_in_the_wrong_order(void **state)
{
#define REVERSED_BOARD "powerlight-19264 busy.mode=timed sim.select=110,101,011"
    assert_false(noise_comes_out_right(REVERSED_BOARD));
    assert_true(noise_comes_out_right(REVERSED_BOARD " select.chips=110,101,011"));
    assert_true(noise_comes_out_right("powerlight-19264 busy.mode=timed select.chips=100,010,001"));
}

static void three_chips_behind_two_select_pins(void **state)
{
    assert_true(noise_comes_out_right("powerlight-19264 select.chips=00,10,01"));
    assert_true(noise_comes_out_right("powerlight-19264 select.chips=00,01,10 busy.mode=timed"));
    assert_true(noise_comes_out_right("ks0108-12864 select.chips=0,1 wiring.can_read=false"));
}

static void pixels_move_on_every_redraw_with_a_faster_processor(void **state)
{
    close_expecting_violation(lab_start("ks0108-12864 busy.mode=timed timing.write_active_ns=250"),
                              "450 ns");
    close_expecting_violation(lab_start("ks0108-12864 busy.mode=timed busy.time_ns=1000"), "busy");
    assert_true(noise_comes_out_right("ks0108-12864 busy.mode=timed timing.write_active_ns=2000"));
}

static void expect_border_both_ways_up(const char *setup)
{
    struct lab *lab = lab_start(setup);
    const size_t width = lab->settings->panel.width;
    for (size_t i = 0; i < lab->frame_bytes; i++) {
        const bool is_side = i % width == 0 || i % width == width - 1;
        lab->frame[i] = is_side ? 0xFF : (i < width) | (i >= lab->frame_bytes - width) << 7;
    }
    lab->frame[2] = 0x0F;
    lab_submit(lab);
    lab_expect_frame(lab, UPRIGHT);
    lab_control(lab, LCDBUS_ROTATE, 180);
    lab_expect_frame(lab, (struct view){.rotated = true});
    lab_close(lab);
}

static void picture_four_pixels_to_one_side(void **state)
{
    expect_border_both_ways_up("st7565-12864");
    expect_border_both_ways_up("st7565-12864 sim.first_segment=4 glass.column_offset=4");
    expect_border_both_ways_up("st7565-12864 sim.first_segment=1 glass.column_offset=1");
    expect_border_both_ways_up("st7565-12864 sim.segments_reversed=true glass.adc_reversed=true "
                               "glass.column_offset=4");
    assert_false(noise_comes_out_right("st7565-12864 sim.first_segment=4"));
}

static void picture_starts_half_way_down(void **state)
{
    assert_false(noise_comes_out_right("st7565-12864 sim.first_common=32"));
    expect_border_both_ways_up("st7565-12864 sim.first_common=32 glass.start_line=32");
    expect_border_both_ways_up("st7565-12864 sim.first_common=8 glass.start_line=8");
    expect_border_both_ways_up("st7565-12864 panel.height=32 sim.com0_on_top=true "
                               "glass.com_reversed=false");
}

static void stray_dots_at_the_edge(void **state)
{
    struct lab *lab = lab_start("st7565-12864 sim.first_segment=4");
    lab_expect_uniform_glass(lab, 0);
    for (uint32_t i = 0; i < 8 * 132; i++) {
        assert_int_equal(lab_memory(lab, 0, "ram", i), 0);
        assert_int_equal(lab_memory(lab, 0, "icons", i % 132), 0);
    }
    lab_close(lab);
}

static void nearly_blank_at_full_contrast_or_a_dark_background(void **state)
{
    struct lab *lab = lab_start("st7565-12864 drive.ratio=3 drive.bias=7 drive.volume=63");
    lab_expect(lab, "millivolts", 9450);
    lab_control(lab, LCDBUS_RATIO, 5);
    lab_expect(lab, "millivolts", 11550);
    lab_expect(lab, "bias", 7);
    lab_control(lab, LCDBUS_BIAS, 9);
    lab_expect(lab, "bias", 9);
    lab_expect(lab, "millivolts", 11550);
    lab_close(lab);
}

static void a_wrong_opcode_leaves_the_graphics_barely_visible(void **state)
{
    static const struct {
        const char *panel;
        int32_t bias;
        int32_t millivolts;
    } modules[] = {{"mi12864p", 7, 8900},
                   {"pacific-silk-12864", 7, 8900},
                   {"gg1206", 9, 8800},
                   {"st7565-12864", 9, 9000}};
    for (size_t i = 0; i < COUNT(modules); i++) {
        struct lab *lab = lab_start(modules[i].panel);
        lab_expect(lab, "power", 7);
        lab_expect(lab, "power_save", 0);
        lab_expect(lab, "on", 1);
        lab_expect(lab, "bias", modules[i].bias);
        assert_in_range(lab_value(lab, 0, "millivolts"), modules[i].millivolts - 40,
                        modules[i].millivolts + 40);
        lab_close(lab);
    }
}

static void expect_refresh_to_heal(const char *panel, uint32_t seeds)
{
    char setup[128];
    snprintf(setup, sizeof setup, "%s frames.refresh_ms=100", panel);
    struct lab *lab = lab_start(setup);
    lab_submit_noise(lab);
    const int32_t millivolts = lab_value(lab, 0, "millivolts");
    for (uint32_t seed = 1; seed <= seeds; seed++) {
        lab_ok(lab, sim_corrupt_module(lab->lcd, seed));
        assert_false(lab_shows_frame(lab, UPRIGHT));
        lab_ok(lab, lcdbus_idle(lab->lcd, 130000000));
        lab_expect_frame(lab, UPRIGHT);
        lab_expect(lab, "on", 1);
        lab_expect(lab, "millivolts", millivolts);
    }
    lab_submit_noise(lab);
    lab_expect_frame(lab, UPRIGHT);
    lab_close(lab);
}

static void display_mirrors_wraps_or_turns_off_after_a_while(void **state)
{
    expect_refresh_to_heal("gg1206", 24);
    expect_refresh_to_heal("st7565-12864 panel.bus=serial", 12);
    expect_refresh_to_heal("powerlight-19264", 2);
    expect_refresh_to_heal("jhd615 panel.bus=6800-4bit", 8);
    expect_refresh_to_heal("hd44780-40x4 wiring.can_read=false", 6);
}

static void a_data_byte_taken_as_a_command_swallows_the_next(void **state)
{
    struct lab *lab = lab_start("gg1206 frames.refresh_ms=20");
    lab_submit_noise(lab);
    lab_write(lab, 1, LCDBUS_COMMAND, "\xE0\x81"); /* read-modify-write, and half a volume */
    lab_ok(lab, lcdbus_idle(lab->lcd, 30000000));
    lab_expect(lab, "modifying", 0);
    lab_expect(lab, "volume", 37);
    lab_expect_frame(lab, UPRIGHT);
    lab_close(lab);
}

static void old_garbage_scrolls_into_view(void **state)
{
    struct lab *lab = lab_start("hd44780-16x2 busy.mode=timed frames.refresh_ms=50");
    lab_ok(lab, sim_corrupt_module(lab->lcd, 1));
    lab_ok(lab, lcdbus_idle(lab->lcd, 70000000));
    lab_control(lab, LCDBUS_SCROLL, 20);
    lab_expect_uniform_glass(lab, 0);
    lab_close(lab);
}

static void check_still_whole(lcdbus *lcd, uint64_t time_ns, void *context)
{
    uint8_t dots[128 * 64];
    size_t *looks = context;
    assert_int_equal(lcdbus_sim_glass(lcd, LCDBUS_VIEW_IDEAL, dots, sizeof dots), LCDBUS_OK);
    assert_null(memchr(dots, 0, sizeof dots));
    ++*looks;
}

static void the_picture_blinks_at_each_refresh(void **state)
{
    struct lab *lab = lab_start("gg1206 frames.refresh_ms=5");
    size_t looks = 0;
    memset(lab->frame, 0xFF, lab->frame_bytes);
    lab_submit(lab);
    lab_restart_log(lab);
    lab_ok(lab, lcdbus_sim_watch(lab->lcd, 20000, check_still_whole, &looks));
    lab_ok(lab, lcdbus_idle(lab->lcd, 8000000));
    assert_true(looks >= 399 && lab->logged > 1024);
    lab_close(lab);
}

/* One strobe too many, as a program that died between two nibbles leaves. */
static void send_stray_nibble(struct lab *lab, uint8_t nibble)
{
    struct probe probe;
    lab_ok(lab, lcdbus_wait(lab->lcd, 200000));
    lab_ok(lab, device_probe(lab->lcd, &probe));
    bus_write_strobe(probe.bus, 1, (uint8_t)(nibble << 4));
    lab_expect(lab, "mid_byte", 1);
}

static void garbage_that_survives_a_restart(void **state)
{
    /* Slow, because the first strobe turns a stray 0 into Home. */
    struct lab *lab = lab_start_lasting("hd44780-16x2 panel.bus=6800-4bit busy.mode=timed "
                                        "sim.oscillator_hz=190000");
    for (uint8_t nibble = 0; nibble <= 9; nibble++) {
        send_stray_nibble(lab, nibble);
        if (nibble % 2 == 0) {
            lab_ok(lab, lcdbus_init(lab->lcd, 0));
        } else {
            lab_next_run(lab);
        }
        lab_submit_noise(lab);
        lab_expect_frame(lab, UPRIGHT);
    }
    lab_write(lab, 1, LCDBUS_COMMAND, "\x38");
    lab_expect(lab, "eight_bit", 1);
    for (int restart = 0; restart < 2; restart++) {
        lab_ok(lab, lcdbus_init(lab->lcd, 0));
        lab_submit_noise(lab);
        lab_expect_frame(lab, UPRIGHT);
    }
    lab_close(lab);
}

static void the_program_hangs_on_the_busy_flag(void **state)
{
    struct lab *lab = lab_open("hd44780-40x4 sim.stuck_busy=2", LCDBUS_INIT_BUS_ONLY);
    const lcdbus_status status = lcdbus_init(lab->lcd, 0);
    lab_expect_error(lab, status ? status : lcdbus_flush(lab->lcd), LCDBUS_ERROR_PANEL, "chip 1");
    assert_true(lab_stats(lab).elapsed_ns < 1000000000);
    assert_int_equal(lab_status(lab, 0) & 0x80, 0);
    assert_int_equal(lab_status(lab, 1) & 0x80, 0x80);
    lcdbus_free(lab->lcd);
    free(lab);
}

static void rows_appear_as_1_3_2_4_or_are_indented(void **state)
{
    static const struct {
        const char *panel;
        uint32_t row_starts[4];
    } modules[] = {{"jhd615", {0x00, 0x40, 0x14, 0x54}},
                   {"hd44780-16x4", {0x00, 0x40, 0x10, 0x50}}};
    for (size_t i = 0; i < COUNT(modules); i++) {
        struct lab *lab = lab_start(modules[i].panel);
        lab_ok(lab, lcdbus_text(lab->lcd, "1\n2\n3\n4"));
        for (uint32_t row = 0; row < 4; row++) {
            assert_int_equal(lab_memory(lab, 0, "ddram", modules[i].row_starts[row]), '1' + row);
        }
        lab_close(lab);
    }
}

static struct lab *write_after_each_slow_instruction(const char *setup)
{
    struct lab *lab = lab_start(setup);
    lab_control(lab, LCDBUS_CLEAR, 1);
    lab_write(lab, 1, LCDBUS_DATA, "x");
    lab_write(lab, 1, LCDBUS_COMMAND, "\x01\xC0");
    lab_write(lab, 1, LCDBUS_DATA, "second");
    lab_write(lab, 1, LCDBUS_COMMAND, "\x03");
    lab_write(lab, 1, LCDBUS_DATA, "-irst");
    lab_control(lab, LCDBUS_HOME, 1);
    lab_write(lab, 1, LCDBUS_DATA, "f");
    return lab;
}

static void first_character_lost_on_a_slow_module(void **state)
{
#define SLOW_MODULE "hd44780-16x2 sim.oscillator_hz=190000"
    static const char *const setups[] = {SLOW_MODULE, SLOW_MODULE " wiring.can_read=false"};
    for (size_t i = 0; i < COUNT(setups); i++) {
        struct lab *lab = write_after_each_slow_instruction(setups[i]);
        lab_expect_text(lab, "first           \nsecond          \n");
        lab_close(lab);
    }
    close_expecting_violation(
        write_after_each_slow_instruction(SLOW_MODULE " busy.mode=timed busy.clear_us=1640"),
        "busy");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_third_blank_or_thirds_in_the_wrong_order),
        cmocka_unit_test(three_chips_behind_two_select_pins),
        cmocka_unit_test(pixels_move_on_every_redraw_with_a_faster_processor),
        cmocka_unit_test(picture_four_pixels_to_one_side),
        cmocka_unit_test(picture_starts_half_way_down),
        cmocka_unit_test(stray_dots_at_the_edge),
        cmocka_unit_test(nearly_blank_at_full_contrast_or_a_dark_background),
        cmocka_unit_test(a_wrong_opcode_leaves_the_graphics_barely_visible),
        cmocka_unit_test(display_mirrors_wraps_or_turns_off_after_a_while),
        cmocka_unit_test(a_data_byte_taken_as_a_command_swallows_the_next),
        cmocka_unit_test(old_garbage_scrolls_into_view),
        cmocka_unit_test(the_picture_blinks_at_each_refresh),
        cmocka_unit_test(garbage_that_survives_a_restart),
        cmocka_unit_test(the_program_hangs_on_the_busy_flag),
        cmocka_unit_test(rows_appear_as_1_3_2_4_or_are_indented),
        cmocka_unit_test(first_character_lost_on_a_slow_module),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
