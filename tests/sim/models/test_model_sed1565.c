/* The SED1565's and ST7565P's commands, driven at the pins. */
#include "tests/support/pin_bench.h"

static struct pin_bench bench;

static void start(void)
{
    pins_start_usual(&bench, "mi12864p", MODULE_8080);
}

static int32_t value(const char *name)
{
    return module_value(bench.module, 0, name);
}

static int32_t ram(uint32_t page, uint32_t column)
{
    return module_memory(bench.module, 0, "ram", page * 132 + column);
}

static void a_byte_lands_on_the_glass_over_every_bus(void **state)
{
    const enum module_bus buses[] = {MODULE_8080, MODULE_6800, MODULE_SERIAL};
    for (size_t index = 0; index < COUNT(buses); index++) {
        pins_start_usual(&bench, "gg1206", buses[index]);
        pins_command(&bench, 0xB2, 0x12, 0x03);
        pins_data(&bench, 0x01, 0x40);
        assert_true(pins_dot(&bench, 35, 16) && pins_dot(&bench, 36, 22));
        assert_int_equal(pins_lit_dots(&bench), 2);
        pins_finish(&bench);
    }
}

static void ram_powers_up_with_noise_that_follows_the_seed(void **state)
{
    struct module_config config = pins_config("mi12864p", MODULE_8080);
    uint32_t lit[3];
    for (uint32_t run = 0; run < 3; run++) {
        config.seed = run / 2;
        pins_power_up(&bench, &config);
        pins_reset(&bench);
        pins_command(&bench, 0x2F, 0xAF);
        lit[run] = pins_lit_dots(&bench);
        assert_in_range(lit[run], 3600, 4600);
        pins_finish(&bench);
    }
    assert_int_equal(lit[0], lit[1]);
    assert_int_not_equal(lit[0], lit[2]);
}

static void directions_and_start_line_move_the_picture(void **state)
{
    start();
    pins_command(&bench, 0x05);
    pins_data(&bench, 0x02);
    assert_true(pins_dot(&bench, 5, 1));
    pins_command(&bench, 0x43);
    assert_true(pins_dot(&bench, 5, 62));
    pins_command(&bench, 0xC7);
    assert_true(pins_dot(&bench, 5, 1));
    pins_command(&bench, 0x40, 0xA1);
    assert_true(pins_dot(&bench, 126, 62));
    assert_int_equal(pins_lit_dots(&bench), 1);
    pins_finish(&bench);
}

static void the_wiring_of_the_glass_is_a_setting(void **state)
{
    const struct module_config config = pins_config_with(
        "mi12864p", MODULE_8080,
        "sim.first_segment=4 sim.segments_reversed=true sim.com0_on_top=true sim.first_common=10");
    pins_start(&bench, &config);
    pins_command(&bench, 0xC0, 0xA1, 0x4A, 0x07);
    pins_data(&bench, 0x04);
    assert_true(pins_dot(&bench, 7, 2));
    pins_finish(&bench);
}

static void all_points_on_beats_inverse(void **state)
{
    start();
    pins_data(&bench, 0x07);
    pins_command(&bench, 0xA7);
    assert_int_equal(pins_lit_dots(&bench), 8192 - 3);
    pins_command(&bench, 0xA5);
    assert_int_equal(pins_lit_dots(&bench), 8192);
    pins_command(&bench, 0xA4, 0xA6);
    assert_int_equal(pins_lit_dots(&bench), 3);
    pins_finish(&bench);
}

static void the_glass_needs_display_on_and_all_power_circuits(void **state)
{
    start();
    pins_data(&bench, 0xFF);
    for (uint8_t power = 0; power < 8; power++) {
        pins_command(&bench, 0x28 | power);
        assert_int_equal(value("power"), power);
        assert_int_equal(pins_lit_dots(&bench), power == 7 ? 8 : 0);
    }
    pins_command(&bench, 0xAE);
    assert_int_equal(pins_lit_dots(&bench), 0);
    pins_finish(&bench);
}

static void power_save_is_entered_in_either_order_and_left_by_a4(void **state)
{
    start();
    pins_command(&bench, 0xA5, 0xAE);
    assert_int_equal(value("power_save"), 2);
    pins_data(&bench, 0x01);
    pins_command(&bench, 0xAF);
    assert_int_equal(pins_lit_dots(&bench), 0);
    pins_command(&bench, 0xA4);
    assert_int_equal(pins_lit_dots(&bench), 1);
    pins_command(&bench, 0xAD, 0x02, 0xAE, 0xA5);
    assert_int_equal(value("indicator"), 2);
    assert_int_equal(value("power_save"), 1);
    pins_command(&bench, 0xE2);
    assert_int_equal(value("power_save"), 2);
    pins_command(&bench, 0xAD, 0x03, 0xAC, 0xA4);
    assert_int_equal(value("indicator_on") + value("indicator") + value("power_save"), 0);
    pins_finish(&bench);
}

static void ratio_and_volume_give_the_lcd_voltage(void **state)
{
    start();
    pins_command(&bench, 0xA3, 0x24, 0x81, 0xE6);
    assert_int_equal(value("bias"), 7);
    assert_int_equal(value("volume"), 0x26);
    assert_int_equal(value("millivolts"), 8880);
    pins_command(&bench, 0xA2, 0x27, 0x81, 0x3F);
    assert_int_equal(value("bias"), 9);
    assert_int_equal(value("millivolts"), 13440);
    assert_int_equal(value("nothing"), -1);
    pins_finish(&bench);
}

static void the_column_stops_at_131_and_page_8_has_one_bit(void **state)
{
    start();
    pins_command(&bench, 0x18, 0x02);
    pins_data(&bench, 1, 2, 3);
    assert_int_equal(ram(0, 130), 1);
    assert_int_equal(ram(0, 131), 3);
    assert_int_equal(value("page"), 0);
    pins_command(&bench, 0xB8, 0x10, 0x00);
    pins_data(&bench, 0xFF, 0xFE);
    assert_int_equal(module_memory(bench.module, 0, "icons", 0), 1);
    assert_int_equal(module_memory(bench.module, 0, "icons", 1), 0);
    assert_int_equal(pins_lit_dots(&bench), 0);
    pins_finish(&bench);
}

static void an_address_outside_the_ram_matters_only_when_used(void **state)
{
    start();
    pins_command(&bench, 0x0F, 0x18, 0x03, 0xB9, 0xB0);
    pins_data(&bench, 0);
    pins_command(&bench, 0x04);
    pins_data(&bench, 0);
    pins_command(&bench, 0x00, 0xB9);
    pins_read(&bench, true);
    pins_finish_with(&bench, 2, "address range: an access to page 0, column 132");
}

static void reads_lag_by_a_dummy_that_also_moves_the_column(void **state)
{
    start();
    pins_data(&bench, 0x11, 0x22, 0x33);
    pins_command(&bench, 0x00);
    assert_int_not_equal(pins_read(&bench, true), 0x11);
    assert_int_equal(value("column"), 1);
    assert_int_equal(pins_read(&bench, false), 0x40);
    assert_int_equal(pins_read(&bench, true), 0x11);
    assert_int_equal(pins_read(&bench, true), 0x22);
    pins_finish(&bench);
}

static void read_modify_write_moves_on_writes_alone(void **state)
{
    start();
    pins_data(&bench, 0x11, 0x22, 0x33);
    pins_command(&bench, 0x01, 0xE0);
    for (int byte = 0; byte < 2; byte++) {
        pins_read(&bench, true);
        const uint8_t old = pins_read(&bench, true);
        pins_data(&bench, old ^ 0xFF);
    }
    pins_command(&bench, 0xEE);
    assert_int_equal(value("column"), 1);
    assert_int_equal(ram(0, 1), 0xDD);
    assert_int_equal(ram(0, 2), 0xCC);
    pins_command(&bench, 0x05, 0xEE);
    assert_int_equal(value("column"), 5);
    pins_command(&bench, 0xE0, 0x10);
    pins_finish_with(&bench, 1, "forbidden command: column command 0x10");
}

static void the_two_resets_differ_and_keep_the_ram(void **state)
{
    start();
    pins_data(&bench, 0x5A);
    pins_command(&bench, 0xA1, 0xA3, 0xA7, 0x25, 0x81, 0x01, 0x47, 0xB3, 0xE0, 0xE2);
    assert_int_equal(value("start_line") + value("column") + value("page") + value("ratio") +
                         value("com_reversed") + value("modifying"),
                     0);
    assert_int_equal(value("volume"), 32);
    assert_int_equal(value("on") + value("adc_reversed") + value("inverse"), 3);
    assert_int_equal(pins_read(&bench, false), 0x00);
    pins_command(&bench, 0xA5, 0x81);
    pins_reset(&bench);
    assert_int_equal(value("inverse") + value("power") + value("all_on"), 0);
    assert_int_equal(value("bias"), 9);
    assert_int_equal(pins_read(&bench, false), 0x60);
    assert_int_equal(ram(0, 0), 0x5A);
    pins_command(&bench, 0xAF);
    assert_int_equal(value("on"), 1);
    pins_finish(&bench);
}

static void reset_pulse_and_recovery_are_judged_exactly(void **state)
{
    static const struct {
        const char *datasheet;
        uint64_t pulse_ps;
        uint64_t recovery_ps;
        const char *message;
    } cases[] = {
        {"mi12864p", 500000, 500000, ""},
        {"mi12864p", 499999, 500000, "reset pulse: measured 499.999 ns, needs at least 500 ns"},
        {"mi12864p", 500000, 499999, "reset recovery: measured 499.999 ns, needs at least 500 ns"},
        {"st7565p", 1000000, 1000000, ""},
        {"st7565p", 999999, 1000000, "reset pulse: measured 999.999 ns"},
        {"st7565p", 1000000, 999999, "reset recovery: measured 999.999 ns"},
        {"ks0108b", 1000000, 12000000, ""},
        {"ks0108b", 999999, 12000000, "reset pulse: measured 999.999 ns"},
        {"ks0108b", 1000000, 11999999, "reset recovery: measured 11.999999 us"},
    };
    for (size_t index = 0; index < COUNT(cases); index++) {
        pins_start_usual(&bench, cases[index].datasheet, MODULE_6800);
        bench.pins.res_n = false;
        pins_hold(&bench, cases[index].pulse_ps);
        bench.pins.res_n = true;
        pins_hold(&bench, cases[index].recovery_ps - 200 * NS);
        pins_command(&bench, 0x40);
        pins_finish_with(&bench, cases[index].message[0] != '\0', cases[index].message);
    }
}

static void in_reset_only_the_status_works(void **state)
{
    const struct module_config config = pins_config("mi12864p", MODULE_8080);
    pins_power_up(&bench, &config);
    assert_int_equal(pins_read(&bench, false), 0xF0);
    pins_command(&bench, 0xAF);
    assert_int_equal(value("on"), 0);
    pins_finish_with(&bench, 1, "access in reset");
}

static void a_chip_that_was_never_reset_shows_nothing(void **state)
{
    const struct module_config config = pins_config("mi12864p", MODULE_8080);
    pins_power_up(&bench, &config);
    module_free(bench.module);
    bench.pins.res_n = true;
    bench.module = module_new(&config, &bench.pins, NULL, 0);
    pins_command(&bench, 0xE2, 0x2F, 0xAF, 0xA5);
    assert_int_equal(pins_lit_dots(&bench), 0);
    pins_finish_with(&bench, 1, "never reset");
}

static void test_commands_are_forbidden_but_the_st7565p_has_a_booster(void **state)
{
    start();
    pins_command(&bench, 0xF8);
    assert_int_equal(value("testing"), 1);
    pins_command(&bench, 0xE3);
    assert_int_equal(value("testing"), 0);
    pins_finish_with(&bench, 1, "forbidden command: 0xF8 is the Test command");
    pins_start_usual(&bench, "st7565p", MODULE_8080);
    pins_command(&bench, 0xF8, 0x03, 0x27, 0x81, 0x3F);
    assert_int_equal(value("booster"), 3);
    assert_int_equal(value("millivolts"), 13650);
    pins_command(&bench, 0xF0);
    pins_finish_with(&bench, 1, "forbidden command: 0xF0");
}

static void unknown_commands_and_missing_second_bytes_are_reported(void **state)
{
    start();
    pins_command(&bench, 0x30, 0x80, 0xA8, 0xD0, 0xE1);
    pins_finish_with(&bench, 5, "unknown command: 0x30");
    start();
    pins_command(&bench, 0x81);
    pins_data(&bench, 0x20);
    pins_finish_with(&bench, 1, "second byte: a data access where command 0x81");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_byte_lands_on_the_glass_over_every_bus),
        cmocka_unit_test(ram_powers_up_with_noise_that_follows_the_seed),
        cmocka_unit_test(directions_and_start_line_move_the_picture),
        cmocka_unit_test(the_wiring_of_the_glass_is_a_setting),
        cmocka_unit_test(all_points_on_beats_inverse),
        cmocka_unit_test(the_glass_needs_display_on_and_all_power_circuits),
        cmocka_unit_test(power_save_is_entered_in_either_order_and_left_by_a4),
        cmocka_unit_test(ratio_and_volume_give_the_lcd_voltage),
        cmocka_unit_test(the_column_stops_at_131_and_page_8_has_one_bit),
        cmocka_unit_test(an_address_outside_the_ram_matters_only_when_used),
        cmocka_unit_test(reads_lag_by_a_dummy_that_also_moves_the_column),
        cmocka_unit_test(read_modify_write_moves_on_writes_alone),
        cmocka_unit_test(the_two_resets_differ_and_keep_the_ram),
        cmocka_unit_test(reset_pulse_and_recovery_are_judged_exactly),
        cmocka_unit_test(in_reset_only_the_status_works),
        cmocka_unit_test(a_chip_that_was_never_reset_shows_nothing),
        cmocka_unit_test(test_commands_are_forbidden_but_the_st7565p_has_a_booster),
        cmocka_unit_test(unknown_commands_and_missing_second_bytes_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
