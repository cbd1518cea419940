/* The commands of the SSD1306, SSD1309 and SH1106, driven at the pins. */
#include "tests/support/pin_bench.h"

static struct pin_bench bench;

static void start_bare(const char *chip, const char *words)
{
    const struct module_config config = pins_config_with(chip, MODULE_8080, "%s", words);
    pins_start_bare(&bench, &config);
}

/* Upright, cleared and on, in page mode at address 0. */
static void start_on(const char *chip, enum module_bus bus, const char *words)
{
    static const uint8_t zeros[132];
    const struct module_config config = pins_config_with(chip, bus, "%s", words);
    pins_start_bare(&bench, &config);
    if (strcmp(chip, "ssd1306") == 0) {
        pins_command(&bench, 0x8D, 0x14);
    }
    pins_command(&bench, 0xA1, 0xC8, 0xAF);
    for (int page = 7; page >= 0; page--) {
        pins_write(&bench, false, PINS_BYTES(0xB0 + page, 0x10, 0x00));
        pins_write(&bench, true, zeros, strcmp(chip, "sh1106") == 0 ? 132 : 128);
    }
    pins_command(&bench, 0x10, 0x00);
}

static void start(const char *chip)
{
    start_on(chip, MODULE_8080, "");
}

static void expect_only(uint32_t x, uint32_t y)
{
    assert_true(pins_dot(&bench, x, y));
    assert_int_equal(pins_lit_dots(&bench), 1);
}

static void every_chip_draws_on_every_bus(void **state)
{
    static const char *const chips[] = {"ssd1306", "ssd1309", "sh1106"};
    static const enum module_bus buses[] = {MODULE_8080, MODULE_6800, MODULE_SERIAL};
    for (size_t index = 0; index < 9; index++) {
        start_on(chips[index / 3], buses[index % 3], "");
        pins_command(&bench, 0xB2, 0x11, 0x05);
        pins_data(&bench, 0x08);
        expect_only(index / 3 == 2 ? 19 : 21, 19);
        pins_command(&bench, 0xA7);
        assert_int_equal(pins_lit_dots(&bench), 128 * 64 - 1);
        pins_command(&bench, 0xA5);
        assert_int_equal(pins_lit_dots(&bench), 128 * 64);
        pins_command(&bench, 0xAE);
        assert_int_equal(pins_lit_dots(&bench), 0);
        pins_finish(&bench);
    }
}

static void windows_wrap_across_or_down(void **state)
{
    for (uint8_t is_vertical = 0; is_vertical < 2; is_vertical++) {
        start("ssd1306");
        pins_command(&bench, 0x20, is_vertical, 0x21, 10, 12, 0x22, 3, 4);
        pins_data(&bench, 0xFF, 0, 0, 1, 0, 0, 0);
        expect_only(is_vertical ? 11 : 10, 32);
        pins_finish(&bench);
    }
}

static void page_mode_stays_on_its_page(void **state)
{
    start("ssd1306");
    pins_command(&bench, 0xB1, 0x17, 0x0F);
    pins_data(&bench, 0, 1);
    expect_only(0, 8);
    pins_finish_tolerating(&bench, 1, "address range: a write past the end of page 1");
    start("sh1106");
    pins_command(&bench, 0x18, 0x03);
    pins_data(&bench, 0, 1);
    pins_finish_broken(&bench, "address range: an access to column 132");
}

static void solomon_mirrors_only_later_writes(void **state)
{
    start("ssd1306");
    pins_data(&bench, 1);
    pins_command(&bench, 0xA0);
    expect_only(0, 0);
    pins_data(&bench, 1);
    assert_true(pins_dot(&bench, 126, 0));
    pins_finish(&bench);
    start("sh1106");
    pins_command(&bench, 0x02);
    pins_data(&bench, 1);
    pins_command(&bench, 0xA0, 0xC0);
    expect_only(127, 63);
    pins_finish(&bench);
}

/* The cases of the datasheet's tables 10-1 and 10-2, on glass that has COM63 on top. */
static void rows_follow_multiplex_offset_and_start_line(void **state)
{
    static const uint8_t cases[][6] = {
        /* direction, rows, offset, start, RAM line, COM */
        {0xC0, 64, 8, 0, 8, 0},  {0xC0, 64, 0, 8, 8, 0},   {0xC0, 56, 8, 0, 0, 56},
        {0xC8, 48, 0, 0, 0, 47}, {0xC8, 48, 8, 0, 0, 55},  {0xC8, 48, 8, 16, 16, 55},
        {0xC8, 64, 0, 8, 8, 63}, {0xC0, 56, 0, 0, 56, 64},
    };
    for (size_t index = 0; index < COUNT(cases); index++) {
        const uint8_t *row = cases[index];
        start("ssd1306");
        pins_command(&bench, row[0], 0xA8, row[1] - 1, 0xD3, row[2], 0x40 + row[3],
                     0xB0 + row[4] / 8);
        pins_data(&bench, 1);
        assert_int_equal(pins_lit_dots(&bench), row[5] < 64);
        assert_true(row[5] == 64 || pins_dot(&bench, 0, 63 - row[5]));
        pins_finish(&bench);
    }
}

static void the_com_pins_must_suit_the_glass(void **state)
{
    start_on("ssd1306", MODULE_8080, "panel.height=32 glass.commons=sequential");
    pins_command(&bench, 0xA8, 31, 0xDA, 0x02);
    pins_data(&bench, 0x06);
    assert_true(pins_dot(&bench, 0, 1) && pins_dot(&bench, 0, 2));
    pins_command(&bench, 0xDA, 0x12);
    expect_only(0, 16);
    pins_finish(&bench);
    start("ssd1306");
    pins_data(&bench, 0x04);
    pins_command(&bench, 0xDA, 0x32);
    expect_only(0, 3);
    pins_command(&bench, 0xDA, 0x12, 0xD6, 1);
    assert_true(pins_dot(&bench, 0, 4) && pins_dot(&bench, 0, 5));
    pins_finish(&bench);
}

static void the_glass_needs_its_supply(void **state)
{
    start_bare("ssd1306", "");
    pins_command(&bench, 0xA5, 0xAF);
    assert_int_equal(pins_lit_dots(&bench), 0);
    pins_command(&bench, 0x8D, 0x14);
    assert_int_equal(pins_lit_dots(&bench), 128 * 64);
    pins_finish_tolerating(&bench, 2, "power order: Display On comes before the charge pump");
    start_bare("ssd1306", "drive.pump=false");
    pins_command(&bench, 0xA5, 0xAF);
    assert_int_equal(pins_lit_dots(&bench), 128 * 64);
    pins_finish(&bench);
    for (uint64_t early_ps = 0; early_ps < 2; early_ps++) {
        start_bare("sh1106", "");
        pins_command(&bench, 0xAD, 0x8B);
        bench.now_ps += 100 * MS - 1200 * NS - early_ps;
        pins_command(&bench, 0xAF);
        pins_finish_tolerating(&bench, early_ps, early_ps ? "power order: measured 99.9999" : "");
    }
}

static void reads_follow_a_dummy(void **state)
{
    start("ssd1309");
    pins_data(&bench, 0x12, 0x34);
    pins_command(&bench, 0x00);
    pins_read(&bench, true);
    assert_int_equal(pins_read(&bench, true), 0x12);
    assert_int_equal(pins_read(&bench, true), 0x34);
    assert_int_equal(pins_read(&bench, false), 0x00);
    pins_command(&bench, 0xAE);
    assert_int_equal(pins_read(&bench, false), 0x40);
    pins_finish(&bench);
    start("sh1106");
    pins_command(&bench, 0x05, 0xE0);
    pins_read(&bench, true);
    pins_data(&bench, pins_read(&bench, true) | 2);
    pins_command(&bench, 0xEE);
    expect_only(3, 1);
    assert_int_equal(module_value(bench.module, 0, "column"), 5);
    pins_finish(&bench);
}

static void a_scroll_steps_with_the_scans_and_moves_the_ram(void **state)
{
    start_on("ssd1306", MODULE_8080, "sim.scan_hz=100");
    pins_data(&bench, 1);
    pins_command(&bench, 0x27, 0, 0, 7, 0, 0, 0xFF, 0x2F);
    bench.now_ps += 70 * MS;
    expect_only(125, 0);
    pins_command(&bench, 0x2E);
    bench.now_ps += 70 * MS;
    expect_only(125, 0);
    assert_int_equal(module_memory(bench.module, 0, "ram", 125), 1);
    pins_command(&bench, 0xA3, 0, 32, 0x29, 0, 0, 0, 7, 3, 0x2F);
    bench.now_ps += 110 * MS;
    expect_only(127, 26);
    pins_data(&bench, 0);
    pins_finish_broken(&bench, "scrolling: a RAM access");
}

static void the_ssd1309_shifts_a_span_and_locks(void **state)
{
    start("ssd1309");
    pins_command(&bench, 0x05);
    pins_data(&bench, 1);
    pins_command(&bench, 0x2C, 0, 0, 1, 0, 0, 2, 5);
    expect_only(2, 0);
    pins_command(&bench, 0xFD, 0x16, 0xAE);
    pins_data(&bench, 0xFF);
    expect_only(2, 0);
    pins_command(&bench, 0xFD, 0x12, 0xAE);
    assert_int_equal(pins_lit_dots(&bench), 0);
    pins_finish(&bench);
}

static void the_scan_follows_the_clock_and_pulses_fr(void **state)
{
    static const struct {
        const char *chip;
        uint8_t code, argument, scans;
    } cases[] = {{"ssd1306", 0xD9, 0x22, 107},
                 {"ssd1306", 0xD9, 0xF1, 87},
                 {"ssd1309", 0xD5, 0x71, 50},
                 {"sh1106", 0xA8, 31, 208}};
    for (size_t index = 0; index < COUNT(cases); index++) {
        start(cases[index].chip);
        pins_command(&bench, cases[index].code, cases[index].argument);
        bench.now_ps += 50 * MS;
        const uint64_t before = pins_counts(&bench).scans;
        bench.now_ps += 1000 * MS;
        assert_in_range(pins_counts(&bench).scans - before, cases[index].scans,
                        cases[index].scans + 1);
        pins_finish(&bench);
    }
    start_on("ssd1306", MODULE_8080, "panel.has_fr=true sim.scan_hz=125");
    while (!module_get_outputs(bench.module, bench.now_ps).fr) {
        bench.now_ps = module_get_outputs(bench.module, bench.now_ps).until_ps;
    }
    bench.now_ps = module_get_outputs(bench.module, bench.now_ps).until_ps;
    assert_int_equal(module_get_outputs(bench.module, bench.now_ps).until_ps,
                     bench.now_ps + 8 * MS - 125 * US);
    pins_finish(&bench);
}

static void habits_of_common_drivers_are_tolerated(void **state)
{
    start("ssd1306");
    pins_command(&bench, 0x20, 0, 0xB3);
    pins_data(&bench, 1);
    expect_only(0, 24);
    pins_finish_tolerating(&bench, 1, "address mode: command 0xB3 is only for page mode");
    start("ssd1306");
    pins_command(&bench, 0x20, 0, 0x22, 7, 0xFF, 0xDB, 0x40, 0x21, 127, 127);
    pins_data(&bench, 0xFF, 1);
    expect_only(127, 56);
    pins_finish_tolerating(&bench, 2, "argument range: command 0x22");
    start("sh1106");
    pins_command(&bench, 0x8D, 0x14, 0x2E);
    pins_data(&bench, 1);
    expect_only(0x40 - 2, 0);
    pins_finish_tolerating(&bench, 2, "a sister chip has it");
    start("ssd1306");
    pins_command(&bench, 0xD4, 0x80, 0xA5);
    assert_int_equal(pins_lit_dots(&bench), 128 * 64);
    pins_finish_tolerating(&bench, 2, "unknown command: 0xD4");
}

static void wrong_commands_are_broken_rules(void **state)
{
    start("ssd1306");
    pins_command(&bench, 0x81);
    pins_data(&bench, 0x7F);
    pins_finish_broken(&bench, "argument count: a data access where command 0x81");
    start("ssd1306");
    pins_command(&bench, 0x20, 3);
    pins_finish_broken(&bench, "argument range");
}

static void a_waveform_in_mid_run_shows_its_mode(void **state)
{
    static const uint8_t zeros[128];
    pins_start_running(&bench, pins_config("ssd1306", MODULE_SERIAL));
    pins_write(&bench, true, zeros, 128);
    pins_data(&bench, 1);
    expect_only(0, 8);
    pins_command(&bench, 0xB1, 0x00);
    pins_data(&bench, 2);
    pins_command(&bench, 0x21, 0, 127, 0x22, 0, 7);
    expect_only(0, 9);
    pins_finish(&bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_chip_draws_on_every_bus),
        cmocka_unit_test(windows_wrap_across_or_down),
        cmocka_unit_test(page_mode_stays_on_its_page),
        cmocka_unit_test(solomon_mirrors_only_later_writes),
        cmocka_unit_test(rows_follow_multiplex_offset_and_start_line),
        cmocka_unit_test(the_com_pins_must_suit_the_glass),
        cmocka_unit_test(the_glass_needs_its_supply),
        cmocka_unit_test(reads_follow_a_dummy),
        cmocka_unit_test(a_scroll_steps_with_the_scans_and_moves_the_ram),
        cmocka_unit_test(the_ssd1309_shifts_a_span_and_locks),
        cmocka_unit_test(the_scan_follows_the_clock_and_pulses_fr),
        cmocka_unit_test(habits_of_common_drivers_are_tolerated),
        cmocka_unit_test(wrong_commands_are_broken_rules),
        cmocka_unit_test(a_waveform_in_mid_run_shows_its_mode),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
