/* The commands of the ILI9341 and ST7789V, driven at the pins. */
#include "tests/support/pin_bench.h"

static struct pin_bench bench;

#define SEND(code, ...) (pins_command(&bench, code), pins_data(&bench, __VA_ARGS__))
#define WORD(value) (uint8_t)((value) >> 8), (uint8_t)(value)

/* Awake, on, upright and black, with 16-bit pixels. */
static void start_with(const char *chip, const char *words)
{
    pins_start_running(&bench, pins_config_with(chip, MODULE_8080, "%s", words));
}

static void start(const char *chip)
{
    start_with(chip, "");
}

static void start_bare(const char *chip)
{
    const struct module_config config = pins_config(chip, MODULE_8080);
    pins_start_bare(&bench, &config);
}

static void set_window(uint32_t left, uint32_t top, uint32_t right, uint32_t bottom)
{
    SEND(0x2A, WORD(left), WORD(right));
    SEND(0x2B, WORD(top), WORD(bottom));
}

static void plot(uint32_t x, uint32_t y, uint16_t colour)
{
    set_window(x, y, x, y);
    SEND(0x2C, WORD(colour));
}

static void expect_only(uint32_t x, uint32_t y)
{
    assert_true(pins_dot(&bench, x, y));
    assert_int_equal(pins_lit_dots(&bench), 1);
}

static uint32_t ask(uint8_t code, int count)
{
    uint32_t answer = 0;
    pins_command(&bench, code);
    pins_read(&bench, true);
    while (count-- > 0) {
        answer = answer << 8 | pins_read(&bench, true);
    }
    return answer;
}

static void the_least_start_shows_true_colours(void **state)
{
    for (int is_st7789v = 0; is_st7789v < 2; is_st7789v++) {
        start_bare(is_st7789v ? "st7789v" : "ili9341");
        assert_int_equal(ask(0x0A, 1), 0x08);
        pins_command(&bench, 0x11);
        bench.now_ps += 5 * MS;
        SEND(0x3A, 0x55);
        SEND(0x36, is_st7789v ? 0xC0 : 0x48);
        pins_command(&bench, 0x20 + is_st7789v);
        plot(3, 7, 0x1149);
        assert_int_equal(pins_shade(&bench, 3, 7), 0);
        pins_command(&bench, 0x29);
        assert_int_equal(pins_shade(&bench, 3, 7), 0x10284A);
        assert_int_equal(ask(0x0A, 1), 0x9C);
        pins_command(&bench, 0x21 - is_st7789v);
        assert_int_equal(pins_shade(&bench, 3, 7), 0xEFD7B5);
        SEND(0x36, is_st7789v ? 0xC8 : 0x40);
        assert_int_equal(pins_shade(&bench, 3, 7), 0xB5D7EF);
        pins_finish(&bench);
    }
}

static void madctl_steers_the_writes(void **state)
{
    static const uint16_t cases[][3] = {{0x48, 3, 7},     {0x08, 236, 7}, {0xC8, 3, 312},
                                        {0x88, 236, 312}, {0x68, 7, 3},   {0x28, 232, 3},
                                        {0xE8, 7, 316},   {0x58, 3, 7}};
    for (size_t index = 0; index < COUNT(cases); index++) {
        start("ili9341");
        SEND(0x36, (uint8_t)cases[index][0]);
        plot(3, 7, 0xFFFF);
        expect_only(cases[index][1], cases[index][2]);
        pins_finish(&bench);
    }
}

static void windows_wrap_restart_and_go_on(void **state)
{
    start("ili9341");
    set_window(10, 20, 11, 21);
    SEND(0x2C, WORD(0xFFFF), WORD(0), WORD(0), 0xFF);
    SEND(0x3C, WORD(0xFFFF), WORD(0));
    expect_only(11, 21);
    SEND(0x2C, WORD(0xFFFF));
    assert_true(pins_dot(&bench, 10, 20));
    SEND(0xF6, 0x00, 0x00, 0x20);
    SEND(0x2C, 0x00, 0xF8, WORD(0), WORD(0), WORD(0), WORD(0));
    assert_int_equal(pins_shade(&bench, 10, 20), 0xFF0000);
    pins_finish(&bench);
}

static void pixels_have_18_16_or_12_bits(void **state)
{
    start("st7789v");
    SEND(0x3A, 0x66);
    SEND(0x2C, 0xFF, 0x84, 0x0B);
    assert_int_equal(pins_shade(&bench, 0, 0), 0xFF8608);
    SEND(0x3A, 0x53);
    SEND(0x2C, 0x12, 0x34, 0x5F);
    assert_int_equal(pins_shade(&bench, 0, 0), 0x112233);
    assert_int_equal(pins_shade(&bench, 1, 0), 0x4455FF);
    pins_command(&bench, 0x39);
    assert_int_equal(pins_shade(&bench, 1, 0), 0x0000FF);
    SEND(0xC0, 0x0C);
    assert_int_equal(pins_shade(&bench, 1, 0), 0xFF0000);
    pins_finish(&bench);
    start("ili9341");
    SEND(0x3A, 0x53);
    pins_finish_broken(&bench, "argument range: command 0x3A");
}

static void small_glass_sits_at_its_offsets(void **state)
{
    start_with("st7789v",
               "panel.width=135 panel.height=240 glass.column_offset=53 glass.row_offset=40");
    plot(53, 40, 0xFFFF);
    plot(52, 40, 0xFFFF);
    expect_only(0, 0);
    SEND(0x36, 0x00);
    plot(52, 40, 0xFFFF);
    assert_true(pins_dot(&bench, 134, 239));
    pins_finish(&bench);
    start_with("st7789v", "panel.height=240 glass.row_offset=80");
    SEND(0x36, 0x00);
    plot(0, 0, 0xFFFF);
    expect_only(239, 239);
    pins_finish(&bench);
}

static void scrolling_and_the_partial_area_count_as_the_scan_does(void **state)
{
    start("ili9341");
    plot(0, 12, 0xFFFF);
    SEND(0x33, WORD(10), WORD(100), WORD(210));
    SEND(0x37, WORD(15));
    expect_only(0, 107);
    pins_command(&bench, 0x13);
    expect_only(0, 12);
    SEND(0x36, 0x58);
    SEND(0x33, WORD(0), WORD(320), WORD(0));
    SEND(0x37, WORD(5));
    expect_only(0, 17);
    SEND(0x30, WORD(300), WORD(309));
    pins_command(&bench, 0x12, 0x21);
    assert_int_equal(pins_lit_dots(&bench), 10 * 240 - 1);
    SEND(0x33, WORD(0), WORD(240), WORD(0));
    pins_finish_broken(&bench, "must add up to 320");
}

static void registers_and_ram_can_be_read(void **state)
{
    start("ili9341");
    assert_int_equal(ask(0xD3, 3), 0x009341);
    assert_int_equal(ask(0x09, 4), 0xA4530400);
    assert_int_equal(ask(0x0B, 1), 0x48);
    SEND(0x51, 0x77);
    assert_int_equal(ask(0x52, 1), 0x77);
    SEND(0x2C, WORD(0xF810), WORD(0x07E0));
    assert_int_equal(ask(0x2E, 3), 0xFC0084);
    assert_int_equal(ask(0x3E, 3), 0x00FC00);
    pins_command(&bench, 0x01);
    bench.now_ps += 5 * MS;
    assert_int_equal(ask(0x0A, 1), 0x08);
    assert_int_equal(ask(0x0C, 1), 0x55);
    pins_read(&bench, false);
    pins_finish_broken(&bench, "unexpected read: a read with D/C low");
    start("st7789v");
    assert_int_equal(ask(0x04, 3), 0x858552);
    ask(0x2E, 3);
    pins_finish_tolerating(&bench, 1, "needs the pixel format 0x66");
}

static void only_a_ram_read_gives_pixels(void **state)
{
    uint8_t answers[2];
    for (int is_white = 0; is_white < 2; is_white++) {
        start("ili9341");
        plot(0, 0, is_white ? 0xFFFF : 0);
        ask(0x0A, 1);
        pins_data(&bench, 0);
        answers[is_white] = pins_read(&bench, true);
        pins_finish_broken(&bench, "argument count");
    }
    assert_int_equal(answers[0], answers[1]);
}

static void sleep_and_reset_have_their_waits(void **state)
{
    static const struct {
        uint8_t first, second;
        uint64_t wait_ps;
        const char *rule;
    } cases[] = {{0x01, 0x00, 5 * MS, "busy time"},
                 {0x01, 0x11, 120 * MS, "sleep wait"},
                 {0x10, 0x00, 5 * MS, "sleep wait"},
                 {0x10, 0x11, 120 * MS, "sleep wait"}};
    for (size_t index = 0; index < 2 * COUNT(cases); index++) {
        const uint64_t early_ps = index % 2;
        start("ili9341");
        pins_command(&bench, cases[index / 2].first);
        bench.now_ps += cases[index / 2].wait_ps - 700 * NS - early_ps;
        pins_command(&bench, cases[index / 2].second);
        assert_int_equal(pins_counts(&bench).tolerated, early_ps && index > 1);
        pins_finish_with(&bench, early_ps, early_ps ? cases[index / 2].rule : "");
    }
}

static void one_time_memory_is_flagged_by_chip(void **state)
{
    start("ili9341");
    SEND(0xD0, 0xA4, 0xA1);
    pins_finish_broken(&bench, "one-time memory: command 0xD0");
    start("st7789v");
    SEND(0xD0, 0xA4, 0xA1);
    SEND(0xFE, 0x29, 0xA5);
    pins_finish_broken(&bench, "one-time memory: command 0xFE");
}

static void habits_of_common_drivers_are_tolerated(void **state)
{
    start("ili9341");
    SEND(0xEF, 0x03, 0x80, 0x02);
    SEND(0x2B, WORD(9));
    SEND(0x2A, WORD(239), WORD(240));
    SEND(0x2C, WORD(0), WORD(0xFFFF), WORD(0xFFFF));
    expect_only(239, 10);
    pins_finish_tolerating(&bench, 3, "unknown command: 0xEF");
    start("ili9341");
    SEND(0x2B, WORD(0), WORD(9), WORD(0xFFFF));
    assert_int_equal(pins_counts(&bench).tolerated, 1);
    pins_finish_with(&bench, 2, "argument count: command 0x2B");
    start("ili9341");
    SEND(0x01, 0x00);
    bench.now_ps += 150 * MS;
    SEND(0x11, 0x00);
    assert_int_equal(module_value(bench.module, 0, "awake"), 1);
    pins_finish_tolerating(&bench, 3, "busy time");
}

static void await_te(bool level)
{
    while (module_get_outputs(bench.module, bench.now_ps).fr != level) {
        bench.now_ps = module_get_outputs(bench.module, bench.now_ps).until_ps;
    }
}

static void te_marks_the_blanking(void **state)
{
    start_with("st7789v", "panel.has_fr=true");
    assert_false(module_get_outputs(bench.module, 330 * 49 * US).fr);
    bench.now_ps = 20 * MS;
    SEND(0x35, 0);
    await_te(true);
    const uint64_t rose_ps = bench.now_ps;
    assert_int_equal(ask(0x45, 2), 0);
    await_te(false);
    assert_int_equal(bench.now_ps - rose_ps, 24 * 49 * US);
    await_te(true);
    assert_int_equal(bench.now_ps - rose_ps, 344 * 49 * US);
    SEND(0x44, WORD(300));
    await_te(true);
    assert_int_equal(ask(0x45, 2), 300);
    pins_finish(&bench);
    start("ili9341");
    bench.now_ps = 1000 * MS;
    assert_in_range(pins_counts(&bench).scans, 70, 71);
    pins_finish(&bench);
}

/* Six frames of one column each, begun at an edge of TE and lasting some hundredths of a scan. */
static uint64_t count_tears(uint8_t madctl, bool level, uint64_t delay_ps, uint64_t percent)
{
    start_with("ili9341", "panel.has_fr=true sim.scan_hz=100");
    SEND(0x35, 0);
    SEND(0x36, madctl);
    set_window(0, 0, 0, 319);
    for (uint8_t frame = 1; frame <= 6; frame++) {
        await_te(!level);
        await_te(level);
        bench.now_ps += delay_ps;
        pins_command(&bench, 0x2C);
        for (int row = 0; row < 320; row++) {
            pins_data(&bench, frame, frame);
            bench.now_ps += percent * 100 * US / 320 - 2400 * NS;
        }
    }
    bench.now_ps += 30 * MS;
    const uint64_t tears = pins_counts(&bench).torn_scans;
    pins_finish(&bench);
    return tears;
}

static void a_frame_behind_the_scan_has_two_scans(void **state)
{
    assert_int_equal(count_tears(0x48, true, 0, 90), 0);
    assert_int_equal(count_tears(0x48, false, 100 * US, 190), 0);
    assert_int_equal(count_tears(0xD8, false, 100 * US, 190), 0);
    assert_int_equal(count_tears(0x48, true, 0, 130), 6);
    assert_int_equal(count_tears(0x48, false, 100 * US, 220), 6);
    assert_int_equal(count_tears(0xC8, true, 0, 90), 6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_least_start_shows_true_colours),
        cmocka_unit_test(madctl_steers_the_writes),
        cmocka_unit_test(windows_wrap_restart_and_go_on),
        cmocka_unit_test(pixels_have_18_16_or_12_bits),
        cmocka_unit_test(small_glass_sits_at_its_offsets),
        cmocka_unit_test(scrolling_and_the_partial_area_count_as_the_scan_does),
        cmocka_unit_test(registers_and_ram_can_be_read),
        cmocka_unit_test(only_a_ram_read_gives_pixels),
        cmocka_unit_test(sleep_and_reset_have_their_waits),
        cmocka_unit_test(one_time_memory_is_flagged_by_chip),
        cmocka_unit_test(habits_of_common_drivers_are_tolerated),
        cmocka_unit_test(te_marks_the_blanking),
        cmocka_unit_test(a_frame_behind_the_scan_has_two_scans),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
