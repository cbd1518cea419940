/* A dead chip, and a cable that is pulled out. */
#include "tests/support/board_testing.h"

static lcdbus_status start_and_flush(lcdbus *lcd)
{
    TRY(lcdbus_init(lcd, 0));
    return lcdbus_flush(lcd);
}

static void a_stuck_chip_is_named_and_the_link_stays_usable(void **state)
{
    for (uint32_t chip = 0; chip < 3; chip++) {
        char name[16];
        uint8_t status = 0;
        lcdbus *lcd = described_board("powerlight-19264 sim.stuck_busy=%u link.mode=%s", 1U << chip,
                                      chip == 1 ? "spi" : "uart");
        assert_done(lcd, lcdbus_open(lcd, "sim"));
        assert_gives(lcd, start_and_flush(lcd), LCDBUS_ERROR_PANEL);
        snprintf(name, sizeof name, "chip %u", chip);
        assert_contains(lcdbus_message(lcd), name);

        const uint32_t healthy = 1U << (chip + 1) % 3;
        assert_done(lcd, lcdbus_write(lcd, healthy, LCDBUS_COMMAND, (const uint8_t[]){0x3F}, 1));
        assert_done(lcd, lcdbus_wait(lcd, 100000));
        assert_done(lcd, lcdbus_read(lcd, healthy, LCDBUS_COMMAND, &status, 1));
        assert_int_equal(status, 0x00);
        assert_done(lcd, lcdbus_read(lcd, 1U << chip, LCDBUS_COMMAND, &status, 1));
        assert_true(status & 0x80);
        finish_cleanly(lcd);
    }
}

static void reopening_after_an_unplug_restores_the_picture(void **state)
{
    static const char *const set_ups[] = {"mi12864p", "gg1206 link.mode=spi",
                                          "ks0108-12864 busy.mode=timed",
                                          "jhd615 panel.bus=6800-4bit busy.mode=timed"};
    for (size_t i = 0; i < COUNT(set_ups); i++) {
        lcdbus *lcd = started(described_board("%s", set_ups[i]));
        const struct test_frame frames[] = {random_frame(lcd, 1), random_frame(lcd, 2)};
        assert_can_show(lcd, &frames[0]);

        const uint64_t unplugged_ps = probed(lcd).time_ps;
        assert_done(lcd, sim_set_plugged(lcd, false));
        assert_false(glass_shows(lcd, &frames[0]));
        const lcdbus_status status = submit_frame(lcd, &frames[1]);
        assert_gives(lcd, status == LCDBUS_OK ? lcdbus_flush(lcd) : status, LCDBUS_ERROR_LINK);
        assert_in_range(probed(lcd).time_ps, unplugged_ps, unplugged_ps + 2 * PS_PER_S);
        assert_gives(lcd, lcdbus_reopen(lcd), LCDBUS_ERROR_ABSENT);

        const uint64_t replugged_ps = probed(lcd).time_ps;
        assert_done(lcd, sim_set_plugged(lcd, true));
        assert_done(lcd, lcdbus_reopen(lcd));
        assert_done(lcd, lcdbus_flush(lcd));
        assert_true(glass_shows(lcd, &frames[1]));
        const struct sim_probe probe = probed(lcd);
        assert_in_range(probe.time_ps - probe.module_time_ps, replugged_ps,
                        replugged_ps + PS_PER_US);
        assert_can_show(lcd, &frames[0]);
        finish_cleanly(lcd);
    }
}

static void an_animation_goes_on_after_a_timed_unplug(void **state)
{
    uint64_t random = 1;
    size_t reopenings = 0;
    lcdbus *lcd = started(described_board("mi12864p sim.unplug_at_ms=300 sim.unplug_for_ms=400"));
    struct test_frame frame = random_frame(lcd, 1);
    assert_done(lcd, lcdbus_set_frame_rate(lcd, 50));
    for (int i = 0; i < 60; i++) {
        change_frame(&frame, 8, &random);
        const lcdbus_status status = submit_frame(lcd, &frame);
        if (status != LCDBUS_OK) {
            assert_gives(lcd, status, LCDBUS_ERROR_LINK);
            assert_int_equal(probed(lcd).time_ps / PS_PER_MS, 300);
            assert_done(lcd, lcdbus_reopen(lcd));
            assert_in_range(probed(lcd).time_ps / PS_PER_MS, 700, 800);
            reopenings++;
        }
    }
    assert_int_equal(reopenings, 1);
    assert_done(lcd, lcdbus_flush(lcd));
    assert_true(glass_shows(lcd, &frame));
    finish_cleanly(lcd);
}

static void only_a_periodic_refresh_mends_a_corrupted_controller(void **state)
{
    for (uint32_t refresh_ms = 0; refresh_ms <= 100; refresh_ms += 100) {
        lcdbus *lcd = started(described_board("gg1206 frames.refresh_ms=%u", refresh_ms));
        const struct test_frame frame = random_frame(lcd, 1);
        assert_can_show(lcd, &frame);
        assert_done(lcd, sim_corrupt_module(lcd, 1));
        assert_false(glass_shows(lcd, &frame));
        assert_done(lcd, lcdbus_idle(lcd, 250 * NS_PER_MS));
        assert_int_equal(glass_shows(lcd, &frame), refresh_ms > 0);
        finish_cleanly(lcd);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_stuck_chip_is_named_and_the_link_stays_usable),
        cmocka_unit_test(reopening_after_an_unplug_restores_the_picture),
        cmocka_unit_test(an_animation_goes_on_after_a_timed_unplug),
        cmocka_unit_test(only_a_periodic_refresh_mends_a_corrupted_controller),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
