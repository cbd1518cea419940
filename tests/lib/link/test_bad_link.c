/* A link that damages bytes changes nothing at the panel, and a hopeless one is given up in time.
 */
#include "tests/support/board_testing.h"

static const char *const links[] = {"uart", "spi"};

struct outcome {
    struct module_counts counts;
    uint64_t faults;
    uint64_t retries;
};

/* Whole frames and small ones, a control, a stored clip and a read. */
static struct outcome play(const char *panel, const char *link, const char *faults, uint32_t seed)
{
    uint64_t random = 7;
    lcdbus *lcd =
        started(described_board("%s link.mode=%s %s sim.seed=%u", panel, link, faults, seed));
    struct test_frame frame = random_frame(lcd, 1);
    for (size_t i = 0; i < 24; i++) {
        change_frame(&frame, i % 8 == 0 ? frame.size : 1 + i, &random);
        assert_done(lcd, submit_frame(lcd, &frame));
    }
    assert_done(lcd, lcdbus_set_control(lcd, LCDBUS_DISPLAY_ON, 1));
    assert_done(lcd, lcdbus_begin_clip(lcd));
    for (size_t i = 0; i < 2; i++) {
        change_frame(&frame, 9, &random);
        assert_done(lcd, submit_frame(lcd, &frame));
    }
    assert_done(lcd, lcdbus_end_clip(lcd, 2));
    assert_done(lcd, lcdbus_flush(lcd));
    assert_true(glass_shows(lcd, &frame));

    uint8_t read[sizeof frame.bytes];
    assert_done(lcd, lcdbus_read_frame(lcd, frame.format, read, frame.size));
    assert_memory_equal(read, frame.bytes, frame.size);

    lcdbus_stats stats;
    const struct sim_probe probe = probed(lcd);
    assert_done(lcd, lcdbus_get_stats(lcd, &stats, sizeof stats));
    assert_int_equal(stats.frames_presented, 24);
    const struct outcome outcome = {module_get_counts(probe.module, probe.module_time_ps),
                                    probe.link_faults, stats.retries};
    finish_cleanly(lcd);
    return outcome;
}

/* Returns the retries of all the runs. */
static uint64_t assert_same_writes(const char *panel, const char *faults, uint32_t seeds)
{
    uint64_t retries = 0;
    for (size_t link = 0; link < COUNT(links); link++) {
        const struct outcome clean = play(panel, links[link], "", 1);
        assert_int_equal(clean.retries, 0);
        for (uint32_t seed = 1; seed <= seeds; seed++) {
            const struct outcome noisy = play(panel, links[link], faults, seed);
            assert_true(noisy.faults > 0);
            assert_int_equal(noisy.counts.writes, clean.counts.writes);
            assert_int_equal(noisy.counts.write_hash, clean.counts.write_hash);
            retries += noisy.retries;
        }
    }
    return retries;
}

static void flipped_bits_change_no_write(void **state)
{
    assert_true(assert_same_writes("mi12864p", "sim.bit_error_rate=1e-4", 5) >= 10);
}

static void dropped_repeated_and_inserted_bytes_change_no_write(void **state)
{
    assert_true(assert_same_writes("mi12864p", "sim.drop_rate=1e-3", 1) > 0);
    assert_true(assert_same_writes("mi12864p", "sim.repeat_rate=1e-3", 1) > 0);
    assert_true(assert_same_writes("mi12864p", "sim.insert_rate=1e-3", 1) > 0);
}

static void damaged_replies_change_no_write(void **state)
{
    assert_same_writes("mi12864p",
                       "sim.error_direction=to-host sim.bit_error_rate=3e-4 sim.drop_rate=1e-3 "
                       "sim.repeat_rate=1e-3 sim.insert_rate=1e-3",
                       2);
}

static void stalls_change_no_write(void **state)
{
    assert_same_writes("mi12864p", "sim.stall_rate=1e-3 sim.stall_us=150000", 2);
}

static void a_polled_panel_gets_the_same_writes(void **state)
{
    assert_same_writes("hd44780-16x2 sim.oscillator_hz=2000000", "sim.bit_error_rate=5e-4", 1);
}

static void a_small_engine_gets_the_same_writes(void **state)
{
    const struct outcome clean = play("mi12864p sim.board=hx8k", "uart", "", 1);
    const struct outcome noisy =
        play("mi12864p sim.board=hx8k", "uart", "sim.bit_error_rate=1e-4", 1);
    assert_true(noisy.retries > 0);
    assert_int_equal(noisy.counts.write_hash, clean.counts.write_hash);
}

static void a_hopeless_link_fails_within_two_seconds_and_can_be_reopened(void **state)
{
    static const struct sim_link_faults hopeless[] = {
        {.bit_error_rate = 0.1},
        {.bit_error_rate = 0.04, .direction = SIM_TO_ENGINE},
        {.drop_rate = 1, .direction = SIM_TO_ENGINE},
        {.drop_rate = 1, .direction = SIM_TO_HOST},
        {.insert_rate = 1, .direction = SIM_TO_HOST},
        {.stall_rate = 1, .stall_us = 60000000}};
    for (size_t i = 0; i < COUNT(hopeless) * COUNT(links); i++) {
        lcdbus *lcd = started(described_board("mi12864p link.mode=%s", links[i % 2]));
        const struct test_frame frame = random_frame(lcd, i);
        const uint64_t start_ps = probed(lcd).time_ps;
        assert_done(lcd, sim_set_link_faults(lcd, &hopeless[i / 2]));
        lcdbus_status status = submit_frame(lcd, &frame);
        status = status == LCDBUS_OK ? lcdbus_flush(lcd) : status;
        assert_gives(lcd, status, LCDBUS_ERROR_LINK);
        assert_in_range(probed(lcd).time_ps - start_ps, 0, 2 * PS_PER_S);

        assert_done(lcd, sim_set_link_faults(lcd, &(struct sim_link_faults){0}));
        assert_done(lcd, lcdbus_reopen(lcd));
        assert_can_show(lcd, &frame);
        finish_cleanly(lcd);
    }
}

static void a_link_that_is_hopeless_from_the_start_fails_to_open(void **state)
{
    lcdbus_stats stats;
    lcdbus *lcd = described_board("mi12864p sim.bit_error_rate=0.3");
    assert_gives(lcd, lcdbus_open(lcd, "sim"), LCDBUS_ERROR_NO_ENGINE);
    assert_done(lcd, lcdbus_get_stats(lcd, &stats, sizeof stats));
    assert_in_range(stats.elapsed_ns, 0, 2000 * NS_PER_MS);
    lcdbus_free(lcd);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flipped_bits_change_no_write),
        cmocka_unit_test(dropped_repeated_and_inserted_bytes_change_no_write),
        cmocka_unit_test(damaged_replies_change_no_write),
        cmocka_unit_test(stalls_change_no_write),
        cmocka_unit_test(a_polled_panel_gets_the_same_writes),
        cmocka_unit_test(a_small_engine_gets_the_same_writes),
        cmocka_unit_test(a_hopeless_link_fails_within_two_seconds_and_can_be_reopened),
        cmocka_unit_test(a_link_that_is_hopeless_from_the_start_fails_to_open),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
