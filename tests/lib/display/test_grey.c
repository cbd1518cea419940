/* Grey, made by the engine cycling planes, as the glass model sees it. */
#include <math.h>
#include <unistd.h>

#include "tests/support/frame_testing.h"

enum {
    WIDTH = 128,
    DOTS = WIDTH * 64
};

static const struct lock {
    uint32_t levels;
    uint32_t scan_hz;
    const char *board;
} locks[] = {{4, 69, "icebreaker"}, {4, 85, "icebreaker"}, {4, 100, "hx8k"},
             {8, 69, "hx8k"},       {8, 85, "icebreaker"}, {8, 100, "icebreaker"}};

static uint8_t picture[DOTS];
static double duty[DOTS];
static int32_t net_dc[DOTS];

static lcdbus *locked(struct lock lock)
{
    return started(described_board(
        "gg1206 frames.sync=yes sim.eye=yes frames.grey=%u sim.scan_hz=%u sim.board=%s",
        lock.levels, lock.scan_hz, lock.board));
}

/* A column of each level at the left, and beside them one that moves through the levels. */
static lcdbus_status submit_ramp(lcdbus *lcd, uint32_t levels, size_t step)
{
    memset(picture, 0, sizeof picture);
    for (size_t y = 0; y < 64; y++) {
        for (size_t x = 0; x <= levels; x++) {
            const size_t level = x < levels ? x : (y + step * (1 + y / 8)) % levels;
            picture[y * WIDTH + x] = (uint8_t)(level * 255 / (levels - 1));
        }
    }
    return lcdbus_submit(lcd, LCDBUS_GREY, picture, sizeof picture);
}

/* One page byte that differs in each of three planes, and is never 0. */
static lcdbus_status submit_speck(lcdbus *lcd)
{
    memset(picture, 0, sizeof picture);
    picture[40] = 255;
    picture[40 + WIDTH] = picture[40 + 2 * WIDTH] = 85;
    return lcdbus_submit(lcd, LCDBUS_GREY, picture, sizeof picture);
}

static void take_exposure(lcdbus *lcd)
{
    const struct sim_probe probe = probed(lcd);
    module_take_exposure(probe.module, probe.module_time_ps, duty, net_dc);
}

static void assert_levels(uint32_t levels, double share)
{
    for (size_t y = 0; y < 64; y++) {
        for (size_t x = 0; x < levels; x++) {
            const double wanted = (double)x / (levels - 1);
            assert_near(duty[y * WIDTH + x], wanted, wanted * share);
            assert_true(x == 0 || duty[y * WIDTH + x] > duty[y * WIDTH + x - 1]);
        }
    }
}

static void assert_no_dc(void)
{
    static const int32_t none[DOTS];
    assert_memory_equal(net_dc, none, sizeof none);
}

static void assert_cycles_steadily(lcdbus *lcd, struct lock lock)
{
    const uint64_t pass_ns = UINT64_C(2000000000) * (lock.levels - 1) / lock.scan_hz;
    assert_done(lcd, lcdbus_flush(lcd));
    stay_away_until(lcd, now_ns(lcd) + 30 * NS_PER_MS);
    take_exposure(lcd);
    const uint64_t began_ns = now_ns(lcd);
    for (uint64_t pass = 1; pass <= 5; pass++) {
        stay_away_until(lcd, began_ns + pass * pass_ns);
        take_exposure(lcd);
        assert_levels(lock.levels, 1e-9);
        assert_no_dc();
    }
}

static void locked_grey_has_its_levels_and_no_dc_with_the_link_idle(void **state)
{
    for (size_t i = 0; i < COUNT(locks); i++) {
        lcdbus *lcd = locked(locks[i]);
        assert_done(lcd, submit_ramp(lcd, locks[i].levels, 0));
        assert_cycles_steadily(lcd, locks[i]);
        finish_cleanly(lcd);
    }
}

/* The most that a grey dot's duty changes from some six scans to the next. */
static double band_depth(const char *board)
{
    double before[64];
    lcdbus *lcd = started(described_board("gg1206 frames.grey=4 sim.eye=yes %s", board));
    double depth = 0;
    assert_done(lcd, submit_ramp(lcd, 4, 0));
    assert_done(lcd, lcdbus_idle(lcd, 200 * NS_PER_MS));
    take_exposure(lcd);
    for (size_t look = 0; look < 10; look++) {
        assert_done(lcd, lcdbus_idle(lcd, 60 * NS_PER_MS));
        take_exposure(lcd);
        for (size_t y = 0; y < 64; y++) {
            depth = look == 0 ? 0 : fmax(depth, fabs(duty[y * WIDTH + 1] - before[y]));
            before[y] = duty[y * WIDTH + 1];
        }
    }
    finish_cleanly(lcd);
    return depth;
}

static void unsteady_grey_with_a_moving_band_is_cured_by_the_lock_or_the_period(void **state)
{
    assert_true(band_depth("sim.scan_hz=100") > 0.15);
    assert_near(band_depth("sim.scan_hz=100 frames.sync=yes"), 0, 1e-9);
    assert_near(band_depth("sim.scan_hz=100 frames.plane_ns=10000000"), 0, 1e-9);
}

/* Returns how long it took, up to a blank frame that follows it. */
static uint64_t play_video(lcdbus *lcd, uint32_t levels, double rate, size_t frames)
{
    const uint64_t began_ns = now_ns(lcd);
    assert_done(lcd, lcdbus_set_frame_rate(lcd, rate));
    for (size_t step = 0; step < frames; step++) {
        assert_done(lcd, submit_ramp(lcd, levels, step));
    }
    assert_done(lcd, lcdbus_set_frame_rate(lcd, 0));
    assert_done(lcd, submit_mark(lcd, 0));
    assert_done(lcd, lcdbus_flush(lcd));
    const lcdbus_stats stats = stats_of(lcd);
    assert_int_equal(stats.frames_presented + stats.frames_dropped, stats.frames_submitted);
    assert_int_equal(stats.underruns, 0);
    return now_ns(lcd) - began_ns;
}

static void locked_video_keeps_its_time_and_leaves_no_dc(void **state)
{
    for (size_t i = 0; i < COUNT(locks); i++) {
        /* A frame for each round of the planes would light a pixel in one polarity only. */
        const struct lock lock = locks[i];
        const double pass_ns = 2e9 * (lock.levels - 1) / lock.scan_hz;
        const double rate = i % 3 == 1 ? 1 : 2e9 / pass_ns;
        const size_t frames = (size_t)(3 * rate);
        lcdbus *lcd = locked(lock);
        take_exposure(lcd);
        assert_near(play_video(lcd, lock.levels, rate, frames), 1e9 * (double)frames / rate,
                    pass_ns + 100e6);
        assert_done(lcd, lcdbus_idle(lcd, 30 * NS_PER_MS));
        take_exposure(lcd);
        assert_levels(lock.levels, 0.05);
        assert_no_dc();
        finish_cleanly(lcd);
    }
}

static void free_running_video_keeps_its_time(void **state)
{
    static const double rates[] = {60, 25, 2};
    for (size_t i = 0; i < COUNT(rates); i++) {
        const uint32_t levels = i % 2 ? 8 : 4;
        lcdbus *lcd = started(described_board(
            "mi12864p frames.grey=%u frames.plane_ns=10000000 frames.lead_ms=0", levels));
        assert_near(play_video(lcd, levels, rates[i], (size_t)(2 * rates[i])), 2e9,
                    (levels - 1) * 5e6 + 10e6);
        finish_cleanly(lcd);
    }
}

static void a_source_that_idles_between_frames_does_not_fall_behind(void **state)
{
    lcdbus *lcd = locked(locks[1]);
    const uint64_t began_ns = now_ns(lcd);
    assert_done(lcd, lcdbus_set_frame_rate(lcd, 50));
    for (size_t step = 0; step < 75; step++) {
        assert_done(lcd, submit_ramp(lcd, 4, step));
        assert_done(lcd, lcdbus_idle(lcd, 20 * NS_PER_MS));
    }
    assert_done(lcd, lcdbus_flush(lcd));
    assert_in_range(now_ns(lcd) - began_ns, 1500 * NS_PER_MS, 1750 * NS_PER_MS);
    assert_in_range(stats_of(lcd).frames_presented, 20, 24);
    assert_int_equal(stats_of(lcd).underruns, 0);

    assert_done(lcd, lcdbus_idle(lcd, 500 * NS_PER_MS));
    assert_done(lcd, submit_ramp(lcd, 4, 0));
    assert_int_equal(stats_of(lcd).underruns, 1);
    finish_cleanly(lcd);
}

static void assert_plane_period(const struct marks *marks, double plane_ns, double clock)
{
    assert_true(marks->count >= 6);
    for (size_t i = 3; i < marks->count; i++) {
        assert_int_equal(marks->bytes[i], marks->bytes[i - 3]);
        assert_near((marks->time_ns[i] - marks->time_ns[i - 3]) / 3, plane_ns, clock);
        assert_near(marks->time_ns[i] - marks->time_ns[i - 1], plane_ns, 10e3);
    }
}

static void the_period_follows_the_setting_to_a_clock(void **state)
{
    static const uint32_t periods_ns[] = {11764706, 11764731, 300000, 1000000000};
    for (size_t i = 0; i < 2 * COUNT(periods_ns); i++) {
        const uint32_t plane_ns = periods_ns[i / 2];
        lcdbus *lcd =
            started(described_board("mi12864p frames.grey=4 frames.plane_ns=%u sim.board=%s",
                                    plane_ns, i % 2 ? "hx8k" : "icebreaker"));
        assert_done(lcd, submit_speck(lcd));
        assert_done(lcd, lcdbus_idle(lcd, 59 * NS_PER_MS));
        const struct marks *marks = watch_marks(lcd);
        assert_done(lcd, lcdbus_idle(lcd, 3 * NS_PER_MS + UINT64_C(7) * plane_ns));
        assert_plane_period(marks, plane_ns, clock_ns(lcd));
        assert_int_equal(stats_of(lcd).underruns, 0);
        finish_cleanly(lcd);
    }
}

static void the_planes_cycle_after_the_handle_is_closed(void **state)
{
    for (int is_locked = 0; is_locked <= 1; is_locked++) {
        char path[] = "/tmp/lcdbus-grey-XXXXXX";
        close(mkstemp(path));
        unlink(path);
        lcdbus *lcd = started(described_board(
            "gg1206 frames.grey=4 frames.plane_ns=10000000 sim.scan_hz=100 frames.sync=%s "
            "sim.state=%s",
            is_locked ? "yes" : "no", path));
        assert_done(lcd, submit_speck(lcd));
        assert_done(lcd, lcdbus_close(lcd));
        const struct marks *marks = watch_unopened(lcd, 300 * NS_PER_MS);
        assert_int_equal(marks->count, 30);
        assert_near(marks->time_ns[24] - marks->time_ns[0], 240e6, 21);
        lcdbus_free(lcd);
        unlink(path);
    }
}

static void a_period_too_short_for_a_plane_is_refused(void **state)
{
    static const char *const boards[] = {"mi12864p frames.plane_ns=170000",
                                         "gg1206 panel.bus=serial frames.plane_ns=1000000",
                                         "powerlight-19264 frames.plane_ns=6000000"};
    for (size_t i = 0; i < COUNT(boards); i++) {
        lcdbus *lcd = described_board("%s frames.grey=4", boards[i]);
        assert_gives(lcd, lcdbus_open(lcd, "sim"), LCDBUS_ERROR_SETTING);
        assert_contains(lcdbus_message(lcd), "ns to write");
        assert_contains(lcdbus_message(lcd), "Raise frames.plane_ns");
        assert_done(lcd, lcdbus_set(lcd, "frames.plane_ns", "0"));
        assert_done(lcd, lcdbus_open(lcd, "sim"));
        finish_cleanly(lcd);
    }
}

static void grey_that_does_not_fit_is_refused_with_the_sizes(void **state)
{
    lcdbus *lcd = started(described_board("mi12864p frames.grey=8 sim.board=icestick"));
    const struct test_frame frame = random_frame(lcd, 1);
    memset(picture, 128, sizeof picture);
    assert_gives(lcd, lcdbus_submit(lcd, LCDBUS_GREY, picture, sizeof picture),
                 LCDBUS_ERROR_TOO_LARGE);
    assert_contains(lcdbus_message(lcd), "holds 8188");
    assert_int_equal(stats_of(lcd).frames_dropped, 1);
    assert_can_show(lcd, &frame);
    finish_cleanly(lcd);
}

static void grey_that_does_not_fit_does_not_replace_a_held_frame(void **state)
{
    lcdbus *lcd = started(
        described_board("mi12864p frames.grey=8 frames.newest_wins=yes sim.board=icestick"));
    struct test_frame frame;
    for (uint32_t seed = 1; seed <= 3; seed++) {
        frame = random_frame(lcd, seed);
        assert_done(lcd, submit_frame(lcd, &frame));
    }
    memset(picture, 128, sizeof picture);
    const lcdbus_status status = lcdbus_submit(lcd, LCDBUS_GREY, picture, sizeof picture);
    assert_gives(lcd, status == LCDBUS_OK ? lcdbus_flush(lcd) : status, LCDBUS_ERROR_TOO_LARGE);
    assert_done(lcd, lcdbus_flush(lcd));
    assert_true(glass_shows(lcd, &frame));
    finish_cleanly(lcd);
}

static void grey_goes_on_after_other_work(void **state)
{
    const struct lock lock = locks[2];
    uint8_t pages[1024];
    lcdbus *lcd = locked(lock);
    assert_done(lcd, submit_ramp(lcd, 4, 0));
    assert_done(lcd, lcdbus_set_control(lcd, LCDBUS_BACKLIGHT, 255));
    assert_done(lcd, lcdbus_read_frame(lcd, LCDBUS_PAGES, pages, sizeof pages));
    assert_done(lcd, lcdbus_wait(lcd, 20 * NS_PER_MS));
    assert_cycles_steadily(lcd, lock);

    memset(picture, 128, sizeof picture);
    assert_done(lcd, lcdbus_begin_clip(lcd));
    assert_done(lcd, lcdbus_set_frame_rate(lcd, 1));
    assert_done(lcd, lcdbus_submit(lcd, LCDBUS_GREY, picture, sizeof picture));
    assert_gives(lcd, lcdbus_end_clip(lcd, 1), LCDBUS_ERROR_TOO_LARGE);
    assert_cycles_steadily(lcd, lock);

    assert_done(lcd, sim_set_plugged(lcd, false));
    assert_gives(lcd, submit_ramp(lcd, 4, 1), LCDBUS_ERROR_LINK);
    assert_done(lcd, sim_set_plugged(lcd, true));
    assert_done(lcd, lcdbus_reopen(lcd));
    assert_cycles_steadily(lcd, lock);
    finish_cleanly(lcd);
}

static void a_scroll_that_grey_cannot_follow_is_reported_and_can_be_undone(void **state)
{
    lcdbus *lcd = locked(locks[1]);
    assert_done(lcd, submit_ramp(lcd, 4, 0));
    assert_gives(lcd, lcdbus_set_control(lcd, LCDBUS_SCROLL, 3), LCDBUS_ERROR_UNSUPPORTED);
    assert_contains(lcdbus_message(lcd), "multiple of 8");
    assert_done(lcd, lcdbus_set_control(lcd, LCDBUS_SCROLL, 0));
    assert_done(lcd, submit_ramp(lcd, 4, 0));
    assert_cycles_steadily(lcd, locks[1]);
    finish_cleanly(lcd);
}

static void a_stored_clip_has_its_greys_and_its_last_frame_keeps_them(void **state)
{
    for (uint32_t passes = 0; passes <= 2; passes += 2) {
        lcdbus *lcd = locked(locks[1]);
        assert_done(lcd, lcdbus_set_frame_rate(lcd, 10));
        assert_done(lcd, lcdbus_begin_clip(lcd));
        assert_done(lcd, submit_ramp(lcd, 4, 0));
        assert_done(lcd, submit_ramp(lcd, 4, passes));
        assert_done(lcd, lcdbus_end_clip(lcd, passes));
        assert_cycles_steadily(lcd, locks[1]);
        finish_cleanly(lcd);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(locked_grey_has_its_levels_and_no_dc_with_the_link_idle),
        cmocka_unit_test(unsteady_grey_with_a_moving_band_is_cured_by_the_lock_or_the_period),
        cmocka_unit_test(locked_video_keeps_its_time_and_leaves_no_dc),
        cmocka_unit_test(free_running_video_keeps_its_time),
        cmocka_unit_test(a_source_that_idles_between_frames_does_not_fall_behind),
        cmocka_unit_test(the_period_follows_the_setting_to_a_clock),
        cmocka_unit_test(the_planes_cycle_after_the_handle_is_closed),
        cmocka_unit_test(a_period_too_short_for_a_plane_is_refused),
        cmocka_unit_test(grey_that_does_not_fit_is_refused_with_the_sizes),
        cmocka_unit_test(grey_that_does_not_fit_does_not_replace_a_held_frame),
        cmocka_unit_test(grey_goes_on_after_other_work),
        cmocka_unit_test(a_scroll_that_grey_cannot_follow_is_reported_and_can_be_undone),
        cmocka_unit_test(a_stored_clip_has_its_greys_and_its_last_frame_keeps_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
