/* The simulated board's time, USB link and public calls. */
#include <math.h>

#include "sim/board/link_faults.h"
#include "tests/support/board_testing.h"

struct waveform {
    uint64_t hash;
    uint64_t changes;
    struct sim_probe end;
};

static void hash_change(uint64_t time_ps, const struct connector *connector, void *context)
{
    struct waveform *waveform = context;
    uint64_t mixed = waveform->hash ^ time_ps ^ (uint64_t)connector->levels << 48 ^
                     (uint64_t)connector->driven << 32;
    waveform->hash = random_next(&mixed);
    waveform->changes++;
}

/* Uses every timer that the engine has: tick, wait, busy, scan and backlight. */
static struct waveform record(const char *words, const char *skips)
{
    struct waveform waveform = {0};
    uint64_t random = 1;
    lcdbus *lcd = described_board("%s sim.skip_idle=%s frames.lead_ms=1", words, skips);
    assert_done(lcd, lcdbus_open(lcd, "sim"));
    assert_done(lcd, sim_hook_connector(lcd, hash_change, &waveform));
    assert_done(lcd, lcdbus_init(lcd, 0));
    lcdbus_set_control(lcd, LCDBUS_BACKLIGHT, 77); /* not on every board */
    assert_done(lcd, lcdbus_set_frame_time(lcd, 700001));
    struct test_frame frame = random_frame(lcd, 1);
    for (int i = 0; i < 3; i++) {
        change_frame(&frame, 5, &random);
        assert_done(lcd, submit_frame(lcd, &frame));
    }
    assert_done(lcd, lcdbus_wait(lcd, 333333));
    assert_done(lcd, lcdbus_idle(lcd, 2 * NS_PER_MS));
    change_frame(&frame, 5, &random);
    assert_can_show(lcd, &frame);
    waveform.end = probed(lcd);
    finish_cleanly(lcd);
    return waveform;
}

static void skipping_idle_time_leaves_the_waveform_alone(void **state)
{
    static const char *const set_ups[] = {"mi12864p",
                                          "mi12864p link.mode=spi",
                                          "mi12864p sim.board=icestick link.baud=3000000",
                                          "gg1206 frames.sync=yes",
                                          "ks0108-12864 busy.mode=timed",
                                          "ks0108-12864 sim.board=hx8k",
                                          "jhd615 busy.mode=timed"};
    for (size_t i = 0; i < COUNT(set_ups); i++) {
        const struct waveform skipped = record(set_ups[i], "yes");
        const struct waveform whole = record(set_ups[i], "no");
        assert_int_equal(whole.end.skipped_clocks, 0);
        assert_true(skipped.end.skipped_clocks > skipped.end.clocks / 10);
        assert_true(whole.changes > 500);
        assert_int_equal(skipped.changes, whole.changes);
        if (skipped.hash != whole.hash) {
            fail_msg("the waveforms differ for %s", set_ups[i]);
        }
        assert_int_equal(skipped.end.time_ps, whole.end.time_ps);
        assert_int_equal(skipped.end.clocks, whole.end.clocks);
        assert_int_equal(skipped.end.backlight_on_ps, whole.end.backlight_on_ps);
    }
}

static uint64_t clocks_run(const struct sim_probe *probe)
{
    return probe->clocks - probe->skipped_clocks;
}

/* A minute takes every timer of the engine round many times. This panel has no FR. */
static void a_long_rest_moves_no_pin_and_costs_few_clocks(void **state)
{
    static lcdbus_status (*const rests[])(lcdbus *, uint64_t) = {lcdbus_idle, lcdbus_wait};
    const uint64_t minute_ns = 60000 * NS_PER_MS;
    lcdbus *lcd = started(described_board("ks0108-12864"));
    for (size_t i = 0; i < COUNT(rests); i++) {
        const struct test_frame frame = random_frame(lcd, i + 1);
        struct waveform waveform = {0};
        assert_can_show(lcd, &frame);
        assert_done(lcd, sim_hook_connector(lcd, hash_change, &waveform));
        waveform.changes = 0;
        const struct sim_probe before = probed(lcd);
        assert_done(lcd, rests[i](lcd, minute_ns));
        assert_done(lcd, lcdbus_flush(lcd));
        const struct sim_probe after = probed(lcd);
        assert_done(lcd, sim_hook_connector(lcd, NULL, NULL));
        assert_int_equal(waveform.changes, 0);
        assert_in_range((after.time_ps - before.time_ps) / PS_PER_NS, minute_ns,
                        minute_ns + 20 * NS_PER_MS);
        assert_in_range(clocks_run(&after) - clocks_run(&before), 1, i == 0 ? 40000 : 250000);
    }
    finish_cleanly(lcd);
}

static lcdbus *opened(const char *words)
{
    lcdbus *lcd = described_board("mi12864p %s", words);
    assert_done(lcd, lcdbus_open(lcd, "sim"));
    return lcd;
}

static size_t read_raw(lcdbus *lcd, uint8_t *bytes, size_t capacity, uint64_t timeout_ns)
{
    struct transport *link = raw_link(lcd);
    size_t count = 0;
    assert_done(lcd, link->ops->read(link, bytes, capacity, &count, timeout_ns, device_error(lcd)));
    return count;
}

static lcdbus_status write_zeros(lcdbus *lcd, size_t count, size_t reply_bytes)
{
    static const uint8_t zeros[16384];
    struct transport *link = raw_link(lcd);
    return link->ops->write(link, zeros, count, reply_bytes, device_error(lcd));
}

static void time_does_not_drift_from_the_clock_count(void **state)
{
    uint8_t byte = 0;
    lcdbus *lcd = opened("");
    const uint64_t start_ps = probed(lcd).time_ps;
    assert_int_equal(read_raw(lcd, &byte, 1, 10000 * NS_PER_MS), 0);
    const struct sim_probe probe = probed(lcd);
    assert_int_equal(probe.time_ps - start_ps, 10 * PS_PER_S);
    /* 48 MHz is 3 clocks in 62,500 ps, and the first edge is at 0. */
    assert_int_equal(probe.clocks, (probe.time_ps * 3 + 2) / 62500 + 1);
    finish_cleanly(lcd);
}

static void a_reply_takes_the_round_trip(void **state)
{
    static const uint32_t round_trips_us[] = {0, 1000, 7000};
    for (size_t i = 0; i < 2 * COUNT(round_trips_us); i++) {
        uint8_t status = 0;
        lcdbus *lcd = started(described_board("mi12864p link.mode=%s sim.usb_round_trip_us=%u",
                                              i % 2 ? "spi" : "uart", round_trips_us[i / 2]));
        const uint64_t start_ps = probed(lcd).time_ps;
        assert_done(lcd, lcdbus_read(lcd, 1, LCDBUS_COMMAND, &status, 1));
        const uint64_t taken_us = (probed(lcd).time_ps - start_ps) / PS_PER_US;
        assert_in_range(taken_us, round_trips_us[i / 2] + 1, 3 * round_trips_us[i / 2] + 1000);
        finish_cleanly(lcd);
    }
}

/* At 12 Mbaud, 600 bytes are in flight, and 1,200 leave in each millisecond. */
static void a_write_blocks_while_the_chip_is_full(void **state)
{
    lcdbus *lcd = opened("");
    const uint64_t start_ps = probed(lcd).time_ps;
    assert_done(lcd, write_zeros(lcd, 4096 + 600, 0));
    assert_int_equal(probed(lcd).time_ps, start_ps);
    assert_done(lcd, write_zeros(lcd, 1200, 0));
    assert_int_equal((probed(lcd).time_ps - start_ps) / PS_PER_US, 500 + 1000);
    finish_cleanly(lcd);
}

static void transfers_that_cost_time_hold_up_writes_and_round_waits_up(void **state)
{
    uint8_t byte = 0;
    lcdbus *lcd = opened("sim.usb_transfer_us=700");
    const uint64_t start_ps = probed(lcd).time_ps;
    assert_int_equal(read_raw(lcd, &byte, 1, NS_PER_MS + 1), 0);
    for (size_t i = 0; i < USB_WRITES_IN_FLIGHT; i++) {
        assert_done(lcd, write_zeros(lcd, 1, 0));
    }
    assert_int_equal((probed(lcd).time_ps - start_ps) / PS_PER_US, 2000);
    assert_done(lcd, write_zeros(lcd, 1, 0));
    assert_int_equal((probed(lcd).time_ps - start_ps) / PS_PER_US, 2000 + 700);
    finish_cleanly(lcd);
}

static void a_stalled_write_fails_in_time(void **state)
{
    lcdbus *lcd = opened("");
    assert_done(lcd, sim_set_link_faults(
                         lcd, &(struct sim_link_faults){.stall_rate = 1, .stall_us = 9000000}));
    assert_gives(lcd, write_zeros(lcd, 8000, 0), LCDBUS_ERROR_LINK);
    assert_in_range(probed(lcd).time_ps / PS_PER_MS, 1000, 1500);
    lcdbus_free(lcd);
}

/* A byte of data takes 8 clocks of 30 MHz, and a byte of reply 8 of 15 MHz. */
static void spi_gives_only_the_reply_and_loses_what_is_not_read(void **state)
{
    static uint8_t bytes[8192];
    lcdbus *lcd = opened("link.mode=spi link.spi_hz=30000000 sim.usb_round_trip_us=0");
    while (read_raw(lcd, bytes, sizeof bytes, NS_PER_MS) > 0) {
    }
    const uint64_t start_ps = probed(lcd).time_ps;
    assert_done(lcd, write_zeros(lcd, 1500, 1500));
    size_t count = 0;
    while (count < 1500) {
        count += read_raw(lcd, bytes, sizeof bytes, NS_PER_MS);
    }
    assert_int_equal((probed(lcd).time_ps - start_ps) / PS_PER_US, 400 + 800);
    assert_int_equal(count + read_raw(lcd, bytes, sizeof bytes, NS_PER_MS), 1500);

    assert_done(lcd, write_zeros(lcd, 0, 5000));
    assert_done(lcd, write_zeros(lcd, 5000, 0));
    assert_int_equal(read_raw(lcd, bytes, sizeof bytes, 0), 4096);
    assert_int_equal(probed(lcd).overflowed_bytes, 5000 - 4096);
    finish_cleanly(lcd);
}

static void each_link_fault_strikes_at_its_rate(void **state)
{
    enum {
        BYTES = 100000
    };
    static const struct {
        struct sim_link_faults rates;
        double bytes, flips, stalls; /* for each byte sent */
    } cases[] = {{{.bit_error_rate = 0.01}, 1, 0.1, 0},
                 {{.drop_rate = 0.1}, 0.9, 0, 0},
                 {{.repeat_rate = 0.1}, 1.1, 0, 0},
                 {{.insert_rate = 0.1, .direction = SIM_TO_ENGINE}, 1.1, 0, 0},
                 {{.insert_rate = 0.1, .direction = SIM_TO_HOST}, 1, 0, 0},
                 {{.stall_rate = 0.1, .stall_us = 1}, 1, 0, 0.1}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct link_noise noise = {0};
        double bytes = 0;
        double flips = 0;
        double stalls = 0;
        link_noise_set(&noise, &cases[i].rates, SIM_TO_ENGINE);
        for (uint64_t time_ps = 0; time_ps < BYTES * PS_PER_MS; time_ps += PS_PER_MS) {
            const struct link_fate fate = link_noise_apply(&noise, 0x55, 10, time_ps);
            bytes += (double)fate.count;
            flips += __builtin_popcount(fate.flips[0]);
            stalls += noise.stalled_until_ps == time_ps + PS_PER_US;
        }
        assert_true(fabs(bytes / BYTES - cases[i].bytes) < 0.004);
        assert_true(fabs(flips / BYTES - cases[i].flips) < 0.004);
        assert_true(fabs(stalls / BYTES - cases[i].stalls) < 0.004);
    }
}

static void backlight_duty_follows_its_level(void **state)
{
    static const int32_t levels[] = {0, 1, 64, 200, 255};
    lcdbus *lcd = started(described_board("mi12864p"));
    for (size_t i = 0; i < COUNT(levels); i++) {
        assert_done(lcd, lcdbus_set_control(lcd, LCDBUS_BACKLIGHT, levels[i]));
        assert_done(lcd, lcdbus_flush(lcd));
        const struct sim_probe before = probed(lcd);
        assert_done(lcd, lcdbus_idle(lcd, 200 * NS_PER_MS));
        const struct sim_probe after = probed(lcd);
        const double duty = (double)(after.backlight_on_ps - before.backlight_on_ps) /
                            (double)(after.time_ps - before.time_ps);
        assert_true(fabs(duty * 256 - (levels[i] == 255 ? 256 : levels[i])) < 0.25);
    }
    finish_cleanly(lcd);
}

static void count_call(lcdbus *lcd, uint64_t time_ns, void *context)
{
    lcdbus_stats stats;
    assert_done(lcd, lcdbus_get_stats(lcd, &stats, sizeof stats));
    assert_in_range(probed(lcd).time_ps / PS_PER_NS - time_ns, 0, 1000);
    ++*(uint64_t *)context;
}

static void a_watcher_is_called_on_time_until_it_is_ended(void **state)
{
    uint64_t calls = 0;
    lcdbus *lcd = started(described_board("mi12864p"));
    const struct test_frame frame = random_frame(lcd, 1);
    const uint64_t start_ns = probed(lcd).time_ps / PS_PER_NS;
    assert_done(lcd, lcdbus_sim_watch(lcd, 100000, count_call, &calls));
    assert_can_show(lcd, &frame);
    assert_done(lcd, lcdbus_idle(lcd, 10 * NS_PER_MS));
    const uint64_t wanted = (probed(lcd).time_ps / PS_PER_NS - start_ns) / 100000;
    assert_done(lcd, lcdbus_sim_watch(lcd, 0, NULL, NULL));
    assert_done(lcd, lcdbus_idle(lcd, NS_PER_MS));
    assert_int_equal(calls, wanted);
    finish_cleanly(lcd);
}

static void the_public_calls_refuse_bad_arguments(void **state)
{
    static uint8_t dots[128 * 64];
    char text[64];
    lcdbus *lcd = described_board("mi12864p");
    assert_int_not_equal(lcdbus_sim_glass(NULL, LCDBUS_VIEW_IDEAL, dots, sizeof dots), LCDBUS_OK);
    assert_null(lcdbus_sim_violation(NULL, 0));
    assert_gives(lcd, lcdbus_sim_watch(lcd, 1, count_call, NULL), LCDBUS_ERROR_ARGUMENT);
    assert_done(lcd, lcdbus_open(lcd, "sim"));
    assert_gives(lcd, lcdbus_sim_watch(lcd, 0, count_call, NULL), LCDBUS_ERROR_ARGUMENT);
    assert_gives(lcd, lcdbus_sim_glass(lcd, LCDBUS_VIEW_IDEAL, NULL, 9999), LCDBUS_ERROR_ARGUMENT);
    assert_gives(lcd, lcdbus_sim_glass(lcd, LCDBUS_VIEW_IDEAL, dots, 8191), LCDBUS_ERROR_ARGUMENT);
    assert_contains(lcdbus_message(lcd), "8192 bytes");
    assert_gives(lcd, lcdbus_sim_glass(lcd, 7, dots, sizeof dots), LCDBUS_ERROR_ARGUMENT);
    assert_gives(lcd, lcdbus_sim_glass(lcd, LCDBUS_VIEW_EYE, dots, 8192), LCDBUS_ERROR_UNSUPPORTED);
    assert_contains(lcdbus_message(lcd), "sim.eye");
    assert_gives(lcd, lcdbus_sim_text(lcd, text, sizeof text), LCDBUS_ERROR_UNSUPPORTED);
    assert_null(lcdbus_sim_violation(lcd, SIZE_MAX));
    lcdbus_free(lcd);

    lcd = started(described_board("jhd615"));
    assert_gives(lcd, lcdbus_sim_text(lcd, text, sizeof text), LCDBUS_ERROR_ARGUMENT);
    assert_gives(lcd, lcdbus_sim_text(lcd, NULL, 999), LCDBUS_ERROR_ARGUMENT);
    finish_cleanly(lcd);
}

static void violations_outlast_a_loss_of_power(void **state)
{
    lcdbus *lcd = described_board("mi12864p timing.cycle_ns=125");
    assert_done(lcd, lcdbus_open(lcd, "sim"));
    lcdbus_init(lcd, 0);
    lcdbus_flush(lcd);
    const uint64_t violations = probed(lcd).violations;
    assert_done(lcd, sim_set_plugged(lcd, false));
    assert_true(violations > 0);
    assert_int_equal(probed(lcd).violations, violations);
    assert_contains(lcdbus_sim_violation(lcd, 0), "166 ns");
    lcdbus_free(lcd);
}

static void the_simulated_select_wiring_can_differ_from_the_panel_file(void **state)
{
    lcdbus *lcd = started(described_board("powerlight-19264 sim.select=110,101,011"));
    const struct test_frame frame = random_frame(lcd, 1);
    struct test_frame mirrored = frame;
    for (size_t i = 0; i < frame.size; i++) {
        mirrored.bytes[i] = frame.bytes[i - i % 192 + (2 - i % 192 / 64) * 64 + i % 64];
    }
    assert_done(lcd, submit_frame(lcd, &frame));
    assert_done(lcd, lcdbus_flush(lcd));
    assert_true(glass_shows(lcd, &mirrored));
    finish_cleanly(lcd);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(skipping_idle_time_leaves_the_waveform_alone),
        cmocka_unit_test(a_long_rest_moves_no_pin_and_costs_few_clocks),
        cmocka_unit_test(time_does_not_drift_from_the_clock_count),
        cmocka_unit_test(a_reply_takes_the_round_trip),
        cmocka_unit_test(a_write_blocks_while_the_chip_is_full),
        cmocka_unit_test(transfers_that_cost_time_hold_up_writes_and_round_waits_up),
        cmocka_unit_test(a_stalled_write_fails_in_time),
        cmocka_unit_test(spi_gives_only_the_reply_and_loses_what_is_not_read),
        cmocka_unit_test(each_link_fault_strikes_at_its_rate),
        cmocka_unit_test(backlight_duty_follows_its_level),
        cmocka_unit_test(a_watcher_is_called_on_time_until_it_is_ended),
        cmocka_unit_test(the_public_calls_refuse_bad_arguments),
        cmocka_unit_test(violations_outlast_a_loss_of_power),
        cmocka_unit_test(the_simulated_select_wiring_can_differ_from_the_panel_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
