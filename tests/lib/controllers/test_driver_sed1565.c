/* Every SED1565 and ST7565 command through the library, judged by the model. */
#include "host/base/wiring_faults.h"
#include "lcdbus_plugin.h"
#include "tests/support/lab.h"

static void expect_control(struct lab *lab, lcdbus_control control, int32_t value, const char *name)
{
    lab_control(lab, control, value);
    lab_expect(lab, name, value);
}

static void check_view(struct lab *lab)
{
    lab_control(lab, LCDBUS_INVERT, 1);
    lab_expect_frame(lab, (struct view){.inverted = true});
    lab_control(lab, LCDBUS_SCROLL, 70);
    lab_expect(lab, "start_line", 6);
    lab_control(lab, LCDBUS_ROTATE, 180);
    lab_expect_frame(lab, (struct view){true, true, 6});
    lab_expect_read_back(lab);
    lab_control(lab, LCDBUS_SCROLL, -3);
    lab_submit_noise(lab);
    lab_expect_frame(lab, (struct view){true, true, -3});
    lab_control(lab, LCDBUS_INVERT, 0);
    lab_control(lab, LCDBUS_ROTATE, 0);
    lab_control(lab, LCDBUS_SCROLL, 0);
    lab_expect_frame(lab, UPRIGHT);
}

static void check_visibility(struct lab *lab)
{
    lab_control(lab, LCDBUS_ALL_POINTS_ON, 1);
    lab_expect_uniform_glass(lab, 255);
    expect_control(lab, LCDBUS_DISPLAY_ON, 0, "on");
    lab_expect(lab, "power_save", 0);
    lab_expect_uniform_glass(lab, 0);
    if (lab->settings->wiring.can_read) {
        assert_int_equal(lab_status(lab, 0), 0x60);
    }
    lab_control(lab, LCDBUS_DISPLAY_ON, 1);
    lab_expect_uniform_glass(lab, 255);
    lab_control(lab, LCDBUS_ALL_POINTS_ON, 0);
    lab_expect_frame(lab, UPRIGHT);
}

static void check_drive(struct lab *lab)
{
    expect_control(lab, LCDBUS_BIAS, 7, "bias");
    expect_control(lab, LCDBUS_BIAS, 9, "bias");
    expect_control(lab, LCDBUS_VOLUME, 63, "volume");
    expect_control(lab, LCDBUS_RATIO, 3, "ratio");
    lab_control(lab, LCDBUS_MILLIVOLTS, 8900);
    lab_expect(lab, "volume", 54);
    expect_control(lab, LCDBUS_POWER_CIRCUITS, 0, "power");
    lab_expect_uniform_glass(lab, 0);
    expect_control(lab, LCDBUS_POWER_CIRCUITS, 7, "power");
}

static void check_power_save(struct lab *lab)
{
    for (int32_t mode = 0; mode <= 3; mode++) {
        lab_control(lab, LCDBUS_INDICATOR, mode);
        lab_expect(lab, "indicator_on", mode != 0);
        for (int32_t state = LCDBUS_STANDBY; state <= LCDBUS_SLEEP; state++) {
            expect_control(lab, LCDBUS_POWER_STATE, state, "power_save");
            lab_expect_uniform_glass(lab, 0);
        }
        expect_control(lab, LCDBUS_POWER_STATE, LCDBUS_AWAKE, "power_save");
        lab_expect(lab, "indicator_on", mode != 0);
        assert_true(mode == 0 || lab_value(lab, 0, "indicator") == mode);
    }
    lab_expect_frame(lab, UPRIGHT);
}

static void check_ram(struct lab *lab)
{
    const uint8_t icons[128] = {[0] = 1, [126] = 1};
    lab_ok(lab, lcdbus_set_icons(lab->lcd, icons, sizeof icons));
    for (uint32_t column = 0; column < 132; column++) {
        assert_int_equal(lab_memory(lab, 0, "icons", column), column == 0 || column == 126);
    }
    const uint8_t bits[40] = {0x81, 0xFF, 0x0F, [39] = 0x55};
    lab_submit(lab); /* whole, after the raw status read */
    for (size_t count = 3; count <= sizeof bits; count += 37) {
        lab_ok(lab, lcdbus_toggle(lab->lcd, 7, 128 - count, bits, count));
        for (size_t i = 0; i < count; i++) {
            lab->frame[1024 - count + i] ^= bits[i];
        }
        lab_expect_frame(lab, UPRIGHT);
        assert_int_equal(lab_submit(lab), 0);
    }
    lab_control(lab, LCDBUS_CLEAR, 1);
    lab_expect_uniform_glass(lab, 0);
    assert_int_equal(lab_memory(lab, 0, "icons", 0), 0);
}

static void check_soft_reset(struct lab *lab)
{
    lab_control(lab, LCDBUS_SCROLL, 9);
    lab_restart_log(lab);
    lab_control(lab, LCDBUS_SOFT_RESET, 1);
    assert_memory_equal(lab_log_text(lab), "E2", 2);
    lab_expect(lab, "volume", 54);
    lab_expect(lab, "ratio", 3);
    lab_expect(lab, "indicator", 3);
    lab_submit_noise(lab);
    lab_expect_frame(lab, (struct view){.scroll = 9});
}

static void check_every_command(const char *setup)
{
    struct lab *lab = lab_start(setup);
    lab_submit_noise(lab);
    lab_expect_frame(lab, UPRIGHT);
    lab_expect_read_back(lab);
    check_view(lab);
    check_visibility(lab);
    check_drive(lab);
    check_power_save(lab);
    check_ram(lab);
    check_soft_reset(lab);
    lab_close(lab);
}

static void every_command_works_on_every_sed1565_bus(void **state)
{
    lab_for_each_setup("sed1565", check_every_command);
}

static void every_command_works_on_every_st7565_bus(void **state)
{
    lab_for_each_setup("st7565", check_every_command);
}

static void start_up_follows_the_datasheets_order(void **state)
{
    struct lab *lab = lab_start("mi12864p reset.power_up_us=30000");
    const char *log = lab_log_text(lab);
    const char *beginning = "A3 A0 C8 24 81 26 2F B0 10 00 =00";
    const char *end = "=00 A6 40 AC A4 AF";
    assert_memory_equal(log, beginning, strlen(beginning));
    assert_string_equal(log + strlen(log) - strlen(end), end);
    assert_true(lab->log[0].lead_ps > 30000 * UINT64_C(1000000));
    lab_close(lab);
}

static void power_circuits_start_in_stages_when_asked(void **state)
{
    struct lab *lab = lab_start("mi12864p drive.stage_ms=50");
    assert_contains(lab_log_text(lab), "81 26 2C 2E 2F B0");
    for (size_t stage = 6; stage < 9; stage++) {
        assert_true(lab->log[stage + 1].lead_ps - lab->log[stage].trail_ps >= 50000000000);
    }
    lab_close(lab);
}

static void only_the_st7565_gets_a_booster_command(void **state)
{
    static const int32_t codes[] = {0, 1, 3};
    for (int boost = 4; boost <= 6; boost++) {
        char setup[64];
        snprintf(setup, sizeof setup, "st7565-12864 drive.booster=%d", boost);
        struct lab *lab = lab_start(setup);
        lab_expect(lab, "booster", codes[boost - 4]);
        lab_close(lab);
    }
    struct lab *lab = lab_start("gg1206");
    assert_null(strstr(lab_log_text(lab), " F"));
    lab_close(lab);
}

static void the_test_command_is_flagged_when_written_raw(void **state)
{
    struct lab *lab = lab_start("mi12864p");
    lab_write(lab, 1, LCDBUS_COMMAND, "\xF0");
    assert_int_equal(lcdbus_close(lab->lcd), LCDBUS_ERROR_VIOLATION);
    assert_contains(lcdbus_message(lab->lcd), "est");
    lcdbus_free(lab->lcd);
    free(lab);
}

static void note_reset(uint64_t time_ps, const struct connector *connector, void *context)
{
    uint64_t *fell_ps = context;
    if (connector->levels >> LINE_RES_N & 1) {
        *fell_ps = 0;
    } else if (*fell_ps == 0) {
        *fell_ps = time_ps;
    }
}

static void power_down_saves_power_then_holds_reset_for_the_discharge(void **state)
{
    struct lab *lab = lab_start("gg1206 drive.discharge_ms=80");
    uint64_t fell_ps = 0;
    lab_submit_noise(lab);
    lab_restart_log(lab);
    lab_ok(lab, sim_hook_connector(lab->lcd, note_reset, &fell_ps));
    lab_control(lab, LCDBUS_POWER_STATE, LCDBUS_POWERED_DOWN);
    assert_string_equal(lab_log_text(lab), "AC AE A5");
    assert_true(fell_ps > lab->log[2].trail_ps);
    assert_true(lab_stats(lab).elapsed_ns * 1000 >= fell_ps + 80000000000);

    assert_int_equal(lab_submit_noise(lab), 0);
    lab_expect_error(lab, lcdbus_set_control(lab->lcd, LCDBUS_DISPLAY_ON, 1), LCDBUS_ERROR_ARGUMENT,
                     "powered down");
    lab_ok(lab, lcdbus_init(lab->lcd, 0));
    lab_submit_noise(lab);
    lab_expect_frame(lab, UPRIGHT);
    lab_close(lab);
}

static void toggling_uses_read_modify_write(void **state)
{
    struct lab *lab = lab_start("mi12864p");
    lab_write(lab, 1, LCDBUS_COMMAND, "\xB2\x11\x01");
    lab_write(lab, 1, LCDBUS_DATA, "\x0F\x33");
    lab_restart_log(lab);
    lab_ok(lab, lcdbus_toggle(lab->lcd, 2, 0x11, (const uint8_t *)"\xFF\x01", 2));
    lab_expect_log(lab, "B2 11 01 E0 ? ? =F0 ? ? =32 EE");
    lab_ok(lab, lcdbus_toggle(lab->lcd, 2, 0x11, (const uint8_t *)"\xFF", 1));
    lab_expect_log(lab, "E0 ? ? =0F EE");
    lab_close(lab);
}

static void icons_stay_in_place_when_the_picture_turns(void **state)
{
    struct lab *lab = lab_start_lasting("mi12864p");
    const uint8_t icons[] = {0, 1};
    lab_ok(lab, lcdbus_set_icons(lab->lcd, icons, sizeof icons));
    lab_next_run(lab);
    lab_control(lab, LCDBUS_ROTATE, 180);
    for (uint32_t column = 0; column < 132; column++) {
        assert_int_equal(lab_memory(lab, 0, "icons", column), 131 - column == 1);
    }
    lab_next_run(lab);
    lab_submit_noise(lab); /* which turns it back */
    for (uint32_t column = 0; column < 132; column++) {
        assert_int_equal(lab_memory(lab, 0, "icons", column), column == 1);
    }
    lab_close(lab);
}

static void volts_give_the_nearest_volume_or_the_reach(void **state)
{
    struct lab *lab = lab_start("mi12864p drive.ratio=5 drive.millivolts=8800");
    lab_expect(lab, "volume", 24);
    for (int32_t millivolts = 7060; millivolts <= 11550; millivolts += 449) {
        lab_control(lab, LCDBUS_MILLIVOLTS, millivolts);
        assert_in_range(lab_value(lab, 0, "millivolts"), millivolts - 37, millivolts + 37);
    }
    lab_restart_log(lab);
    lab_expect_error(lab, lcdbus_set_control(lab->lcd, LCDBUS_MILLIVOLTS, 11700),
                     LCDBUS_ERROR_ARGUMENT, "ratio 5 gives 7.06 to 11.55 V");
    lab_expect_log(lab, "");
    lab_close(lab);
}

static void the_unconfirmed_gain_and_reset_ratio_are_settings(void **state)
{
    struct lab *lab = lab_start("mi12864p drive.ratio=7 drive.top_gain_tenths=70 "
                                "sim.top_gain_tenths=70 sim.reset_ratio=3");
    lab_control(lab, LCDBUS_MILLIVOLTS, 14700);
    lab_expect(lab, "volume", 63);
    lab_expect(lab, "millivolts", 14700);
    lab_write(lab, 1, LCDBUS_COMMAND, "\xE2");
    lab_expect(lab, "ratio", 3);
    lab_close(lab);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_command_works_on_every_sed1565_bus),
        cmocka_unit_test(every_command_works_on_every_st7565_bus),
        cmocka_unit_test(start_up_follows_the_datasheets_order),
        cmocka_unit_test(power_circuits_start_in_stages_when_asked),
        cmocka_unit_test(only_the_st7565_gets_a_booster_command),
        cmocka_unit_test(the_test_command_is_flagged_when_written_raw),
        cmocka_unit_test(power_down_saves_power_then_holds_reset_for_the_discharge),
        cmocka_unit_test(toggling_uses_read_modify_write),
        cmocka_unit_test(icons_stay_in_place_when_the_picture_turns),
        cmocka_unit_test(volts_give_the_nearest_volume_or_the_reach),
        cmocka_unit_test(the_unconfirmed_gain_and_reset_ratio_are_settings),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
