/* Every KS0108 instruction through the library, judged by the model. */
#include "tests/support/lab.h"

static void check_view(struct lab *lab)
{
    lab_restart_log(lab);
    lab_control(lab, LCDBUS_SCROLL, 5);
    lab_expect(lab, "start_line", 5);
    assert_true(lab->logged <= lab->settings->panel.chips);
    lab_control(lab, LCDBUS_INVERT, 1);
    lab_expect_frame(lab, (struct view){.inverted = true, .scroll = 5});
    lab_control(lab, LCDBUS_ROTATE, 180);
    lab_expect_frame(lab, (struct view){true, true, 5});
    lab_expect_read_back(lab);
    lab_ok(lab, lcdbus_toggle(lab->lcd, 1, 63, (const uint8_t *)"\x03\x80", 2));
    lab->frame[lab->settings->panel.width + 63] ^= 0x03;
    lab->frame[lab->settings->panel.width + 64] ^= 0x80;
    lab_control(lab, LCDBUS_SCROLL, -70);
    lab_expect_frame(lab, (struct view){true, true, -6});
    lab_control(lab, LCDBUS_CLEAR, 1);
    lab_expect_uniform_glass(lab, 255);
}

static void check_every_instruction(const char *setup)
{
    struct lab *lab = lab_start(setup);
    lab_expect_uniform_glass(lab, 0);
    lab_submit_noise(lab);
    for (int32_t is_on = 0; is_on <= 1; is_on++) {
        lab_control(lab, LCDBUS_DISPLAY_ON, is_on);
        lab_expect(lab, "on", is_on);
        assert_int_equal(lab_shows_frame(lab, UPRIGHT), is_on);
        for (uint32_t chip = 0; lab->settings->wiring.can_read && chip < lab->settings->panel.chips;
             chip++) {
            assert_int_equal(lab_status(lab, chip), is_on ? 0 : 0x20);
        }
    }
    check_view(lab);
    lab_close(lab);
}

static void every_instruction_works_with_every_wiring(void **state)
{
    lab_for_each_setup("ks0108", check_every_instruction);
}

static void one_to_four_chips_and_short_glass_work(void **state)
{
    static const char *const setups[] = {
        "ks0108-12864 panel.width=64 select.chips=1",
        "ks0108-12864 panel.width=256 select.chips=00,10,11,01",
        "ks0108-12864 panel.height=32 busy.mode=timed",
        "ks0108-12864 select.chips=011,101 busy.mode=timed", /* a spare pin is no decoder */
    };
    for (size_t i = 0; i < COUNT(setups); i++) {
        struct lab *lab = lab_start(setups[i]);
        lab_submit_noise(lab);
        lab_expect_frame(lab, UPRIGHT);
        lab_control(lab, LCDBUS_SCROLL, 11);
        lab_control(lab, LCDBUS_ROTATE, 180);
        lab_expect_frame(lab, (struct view){.rotated = true, .scroll = 11});
        lab_close(lab);
    }
}

static void a_part_of_a_chip_and_two_rows_of_chips_work(void **state)
{
    static const char *const setups[] = {
        "ks0108-12864 panel.width=240 select.chips=00,10,01,11",
        "ks0108-12864 panel.height=128 select.chips=00,10,01,11",
        "ks0108-12864 panel.width=48 panel.height=96 glass.start_line=3 busy.mode=timed",
    };
    static const int32_t scrolls[] = {11, 64, 101};
    for (size_t i = 0; i < COUNT(setups); i++) {
        struct lab *lab = lab_start(setups[i]);
        lab_submit_noise(lab);
        lab_expect_frame(lab, UPRIGHT);
        for (size_t k = 0; k < COUNT(scrolls); k++) {
            lab_control(lab, LCDBUS_SCROLL, scrolls[k]);
            lab_expect_frame(lab, (struct view){.scroll = scrolls[k]});
        }
        lab_control(lab, LCDBUS_INVERT, 1);
        lab_control(lab, LCDBUS_ROTATE, 180);
        lab_expect_frame(lab, (struct view){true, true, 101});
        lab_expect_read_back(lab);
        lab_close(lab);
    }
}

static void the_slowest_chips_work_when_polled(void **state)
{
    struct lab *lab = lab_start("ks0108-12864 sim.busy_ns=60000");
    memset(lab->frame + 60, 0x5A, 8);
    lab_submit(lab);
    lab_expect_frame(lab, UPRIGHT);
    lab_close(lab);
}

struct frame_cost {
    uint64_t elapsed_ps;
    uint64_t reads;
    uint64_t writes;
};

static struct frame_cost cost_of_noise(const char *setup, const char *first_poll)
{
    char words[128];
    snprintf(words, sizeof words, "powerlight-19264 %s busy.first_poll_ns=%s", setup, first_poll);
    struct lab *lab = lab_start(words);
    struct sim_probe probe;
    lab_ok(lab, sim_probe(lab->lcd, &probe));
    const uint64_t start_ps = probe.module_time_ps;
    const struct module_counts before = module_get_counts(probe.module, start_ps);
    lab_submit_noise(lab);
    lab_expect_frame(lab, UPRIGHT);
    lab_ok(lab, sim_probe(lab->lcd, &probe));
    const struct module_counts after = module_get_counts(probe.module, probe.module_time_ps);
    lab_close(lab);
    return (struct frame_cost){after.last_write_ps - start_ps, after.reads - before.reads,
                               after.writes - before.writes};
}

static void waiting_for_the_first_poll_saves_polls_and_costs_no_time(void **state)
{
    static const char *const setups[] = {"", "sim.busy_ns=4000", "sim.busy_ns=9100 sim.board=hx8k"};
    for (size_t i = 0; i < COUNT(setups); i++) {
        const struct frame_cost measured = cost_of_noise(setups[i], "auto");
        assert_true(measured.elapsed_ps <= cost_of_noise(setups[i], "0").elapsed_ps);
        assert_in_range(measured.reads, measured.writes, measured.writes + measured.writes / 50);
    }
}

static void toggling_starts_from_what_raw_writes_left(void **state)
{
    struct lab *lab = lab_start("ks0108-12864 busy.mode=timed");
    lab_write(lab, 2, LCDBUS_COMMAND, "\xB9\x42");
    lab_write(lab, 2, LCDBUS_DATA, "\x0F");
    lab_ok(lab, lcdbus_toggle(lab->lcd, 1, 66, (const uint8_t *)"\x11", 1));
    lab->frame[128 + 66] = 0x1E;
    lab_expect_frame(lab, UPRIGHT);
    lab_close(lab);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_instruction_works_with_every_wiring),
        cmocka_unit_test(one_to_four_chips_and_short_glass_work),
        cmocka_unit_test(a_part_of_a_chip_and_two_rows_of_chips_work),
        cmocka_unit_test(the_slowest_chips_work_when_polled),
        cmocka_unit_test(waiting_for_the_first_poll_saves_polls_and_costs_no_time),
        cmocka_unit_test(toggling_starts_from_what_raw_writes_left),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
