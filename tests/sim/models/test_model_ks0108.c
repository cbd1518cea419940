/* The KS0108's instructions, busy time and selects, driven at the pins. */
#include "tests/support/pin_bench.h"

static struct pin_bench bench;

static void start(void)
{
    pins_start_usual(&bench, "ks0108b", MODULE_6800);
}

static void each_chip_draws_its_own_third(void **state)
{
    start();
    for (uint32_t chip = 0; chip < 3; chip++) {
        bench.chips = 1U << chip;
        pins_command(&bench, 0xB9 + chip, 0x45);
        pins_data(&bench, 1U << chip);
        assert_true(pins_dot(&bench, 64 * chip + 5, 8 + 9 * chip));
    }
    assert_int_equal(pins_lit_dots(&bench), 3);
    bench.chips = 5;
    pins_command(&bench, 0x3E);
    assert_int_equal(pins_lit_dots(&bench), 1);
    pins_finish(&bench);
}

static void decoded_selects_reach_four_chips_by_two_pins(void **state)
{
    const struct module_config config =
        pins_config_with("ks0108b", MODULE_6800,
                         "panel.width=256 panel.chips=4 select.chips=00,10,11,01 select.idle=00");
    pins_start(&bench, &config);
    for (uint32_t chip = 0; chip < 4; chip++) {
        bench.chips = 1U << chip;
        pins_data(&bench, 1U << chip);
        assert_true(pins_dot(&bench, 64 * chip, chip));
        assert_int_equal(pins_lit_dots(&bench), chip + 1);
    }
    pins_finish(&bench);
}

static void four_chips_can_lie_two_by_two_or_end_short(void **state)
{
    for (uint32_t across = 2; across <= 4; across += 2) {
        const struct module_config config =
            pins_config_with("ks0108b", MODULE_6800, "%s panel.chips=4 select.chips=00,10,01,11",
                             across == 2 ? "panel.width=128 panel.height=128" : "panel.width=240");
        pins_start(&bench, &config);
        for (uint32_t chip = 0; chip < 4; chip++) {
            bench.chips = 1U << chip;
            pins_command(&bench, 0xBF, 0x40 + 47);
            pins_data(&bench, 0x80 >> chip, 0x01);
            assert_true(pins_dot(&bench, chip % across * 64 + 47, chip / across * 64 + 63 - chip));
        }
        assert_int_equal(pins_lit_dots(&bench), across == 2 ? 8 : 7);
        pins_finish(&bench);
    }
}

static void the_idle_pattern_tells_which_pin_is_whose(void **state)
{
    const struct module_config config =
        pins_config_with("ks0108b", MODULE_6800, "select.chips=110,101,011");
    pins_start(&bench, &config);
    bench.chips = 3;
    pins_data(&bench, 0x01);
    assert_true(pins_dot(&bench, 0, 0) && pins_dot(&bench, 64, 0) && !pins_dot(&bench, 128, 0));
    pins_finish(&bench);
}

static void the_column_wraps_and_the_page_stays(void **state)
{
    start();
    pins_command(&bench, 0xBA, 0x7F);
    pins_data(&bench, 0x01, 0x02);
    assert_int_equal(module_memory(bench.module, 0, "ram", 2 * 64 + 63), 0x01);
    assert_int_equal(module_memory(bench.module, 0, "ram", 2 * 64), 0x02);
    assert_int_equal(module_value(bench.module, 0, "page"), 2);
    pins_command(&bench, 0xC0 + 20);
    assert_true(pins_dot(&bench, 63, 60) && pins_dot(&bench, 0, 61));
    pins_finish(&bench);
}

static void reads_lag_by_a_dummy(void **state)
{
    start();
    pins_data(&bench, 0x11, 0x22);
    pins_command(&bench, 0x40);
    assert_int_not_equal(pins_read(&bench, true), 0x11);
    assert_int_equal(pins_read(&bench, true), 0x11);
    assert_int_equal(pins_read(&bench, true), 0x22);
    assert_int_equal(module_value(bench.module, 0, "column"), 3);
    pins_finish(&bench);
}

static void a_write_one_picosecond_too_soon_is_lost(void **state)
{
    for (uint64_t early_ps = 0; early_ps < 2; early_ps++) {
        start();
        /* The bench leaves 700 ns from a trail to the next lead. */
        bench.rest_ps = 11300 * NS - early_ps;
        pins_data(&bench, 0x01, 0x01);
        assert_int_equal(pins_lit_dots(&bench), 2 - early_ps);
        pins_finish_with(&bench, early_ps,
                         early_ps ? "busy time: measured 11.999999 us, needs at least 12 us" : "");
    }
}

static void each_chip_has_its_own_busy_flag(void **state)
{
    start();
    bench.rest_ps = 0;
    pins_data(&bench, 0x01);
    assert_int_equal(pins_read(&bench, false), 0x80);
    bench.chips = 2;
    assert_int_equal(pins_read(&bench, false), 0x00);
    pins_read(&bench, true);
    assert_int_equal(pins_read(&bench, false), 0x80);
    pins_hold(&bench, 12 * US);
    assert_int_equal(pins_read(&bench, false), 0x00);
    pins_finish(&bench);
}

static void reset_switches_off_and_unscrolls_every_chip(void **state)
{
    start();
    bench.chips = 4;
    pins_data(&bench, 0x01);
    pins_command(&bench, 0xC5);
    bench.chips = 1;
    bench.pins.res_n = false;
    assert_int_equal(pins_read(&bench, false), 0xB0);
    pins_reset(&bench);
    assert_int_equal(pins_read(&bench, false), 0x20);
    assert_int_equal(pins_lit_dots(&bench), 0);
    bench.chips = 4;
    pins_command(&bench, 0x3F);
    assert_true(pins_dot(&bench, 128, 0));
    pins_command(&bench, 0xAF);
    pins_finish_with(&bench, 1, "unknown command: 0xAF");
}

static void a_dead_chip_stays_busy_and_blank(void **state)
{
    struct module_config config = pins_config("ks0108b", MODULE_6800);
    config.stuck_busy_chips = 2;
    pins_start(&bench, &config);
    assert_int_equal(pins_read(&bench, false), 0x00);
    bench.chips = 2;
    assert_int_equal(pins_read(&bench, false), 0xA0);
    pins_finish(&bench);
}

static void a_recorded_chip_may_be_quicker_than_the_model(void **state)
{
    struct module_config config = pins_config("ks0108b", MODULE_6800);
    config.data_includes_reads = true;
    for (int is_busy = 0; is_busy < 2; is_busy++) {
        pins_start(&bench, &config);
        pins_write_once(&bench, true, 0x01);
        pins_address(&bench, false, true);
        pins_hold(&bench, 200 * NS);
        pins_strobe(&bench, true, true);
        bench.pins.data = is_busy ? 0x80 : 0x00;
        pins_hold(&bench, 500 * NS);
        pins_strobe(&bench, true, false);
        pins_hold(&bench, 500 * NS);
        pins_write_once(&bench, true, 0x01);
        pins_finish_with(&bench, is_busy, is_busy ? "busy time" : "");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_chip_draws_its_own_third),
        cmocka_unit_test(decoded_selects_reach_four_chips_by_two_pins),
        cmocka_unit_test(four_chips_can_lie_two_by_two_or_end_short),
        cmocka_unit_test(the_idle_pattern_tells_which_pin_is_whose),
        cmocka_unit_test(the_column_wraps_and_the_page_stays),
        cmocka_unit_test(reads_lag_by_a_dummy),
        cmocka_unit_test(a_write_one_picosecond_too_soon_is_lost),
        cmocka_unit_test(each_chip_has_its_own_busy_flag),
        cmocka_unit_test(reset_switches_off_and_unscrolls_every_chip),
        cmocka_unit_test(a_dead_chip_stays_busy_and_blank),
        cmocka_unit_test(a_recorded_chip_may_be_quicker_than_the_model),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
