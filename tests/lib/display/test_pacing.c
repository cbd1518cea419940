/* The engine, not the host, decides when a frame goes out. */
#include "tests/support/frame_testing.h"

/* The simulator rounds each edge to a picosecond. */
#define ROUNDING_NS 0.002

static uint8_t mark_of(size_t frame)
{
    return (uint8_t)(1 + frame % 254);
}

/* A source that makes each frame when it is due, and hands it over up to 50 ms late. The frame
 * times are taken in turn. */
static void assert_on_time(const char *board, const double *times_ns, size_t times, size_t frames)
{
    lcdbus *lcd = started(described_board("mi12864p %s", board));
    assert_done(lcd, submit_mark(lcd, 255)); /* after which all frames take the same writes */
    assert_done(lcd, lcdbus_idle(lcd, 5 * NS_PER_MS));
    const struct marks *marks = watch_marks(lcd);
    uint64_t random = frames;
    double due_ns = (double)now_ns(lcd);
    for (size_t i = 0; i < frames; i++) {
        const uint64_t late_ms = i == 0 ? 0 : i % 7 == 1 ? 50 : random_next(&random) % 51;
        stay_away_until(lcd, (uint64_t)due_ns + late_ms * NS_PER_MS);
        assert_done(lcd, lcdbus_set_frame_rate(lcd, 1e9 / times_ns[i % times]));
        assert_done(lcd, submit_mark(lcd, mark_of(i)));
        due_ns += times_ns[i % times];
    }
    assert_done(lcd, lcdbus_flush(lcd));

    assert_int_equal(marks->count, frames);
    double tick_ns = marks->time_ns[0];
    for (size_t i = 0; i < frames; i++) {
        assert_int_equal(marks->bytes[i], mark_of(i));
        assert_near(marks->time_ns[i], tick_ns, clock_ns(lcd) / 2 + ROUNDING_NS);
        tick_ns += times_ns[i % times];
    }
    assert_int_equal(stats_of(lcd).underruns, 0);
    assert_int_equal(stats_of(lcd).frames_presented, frames + 1);
    finish_cleanly(lcd);
}

static const char *const boards[] = {"link.mode=uart", "link.mode=spi", "sim.board=hx8k"};

static void frames_keep_their_ticks_while_the_host_is_late(void **state)
{
    static const double rates[] = {10, 60, 1000};
    for (size_t i = 0; i < COUNT(boards) * COUNT(rates); i++) {
        const double rate = rates[i / COUNT(boards)];
        assert_on_time(boards[i % COUNT(boards)], &(double){1e9 / rate}, 1, rate > 100 ? 200 : 20);
    }
    assert_on_time("sim.board=icestick", &(double){1e9 / 60}, 1, 20);
}

static void fractional_rates_do_not_drift(void **state)
{
    assert_on_time("link.mode=uart", &(double){1e9 / 29.97}, 1, 200);
    assert_on_time("link.mode=spi", &(double){1e9 / 997.3}, 1, 600);
    assert_on_time("sim.board=hx8k", &(double){1e9 / 59.94}, 1, 100);
}

static void each_frame_may_have_its_own_time(void **state)
{
    static const double times_ns[] = {10e6, 70e6, 33333333, 250e3, 120e6, 1234567};
    for (size_t i = 0; i < COUNT(boards); i++) {
        assert_on_time(boards[i], times_ns, COUNT(times_ns), 25);
    }
}

static void a_frame_may_outlast_the_tick_counter(void **state)
{
    /* One clock under, at and over the counter's reach at 48 MHz, and many times it. */
    static const double times_ns[] = {0xFFFFFE / 0.048, 0xFFFFFF / 0.048, 0x1000000 / 0.048, 5e6,
                                      2500000007};
    for (size_t i = 0; i < COUNT(boards); i++) {
        assert_on_time(boards[i], times_ns, COUNT(times_ns), 7);
    }
}

static void a_dry_queue_keeps_the_last_frame_and_counts_an_underrun(void **state)
{
    lcdbus *lcd = started(described_board("mi12864p"));
    const struct test_frame last = random_frame(lcd, 1);
    assert_done(lcd, lcdbus_set_frame_rate(lcd, 100));
    assert_done(lcd, submit_mark(lcd, 1));
    assert_done(lcd, submit_frame(lcd, &last));
    stay_away_until(lcd, now_ns(lcd) + 500 * NS_PER_MS);
    assert_true(glass_shows(lcd, &last));

    const struct marks *marks = watch_marks(lcd);
    for (uint8_t mark = 1; mark <= 4; mark++) {
        assert_done(lcd, submit_mark(lcd, mark));
    }
    assert_done(lcd, lcdbus_flush(lcd));
    assert_int_equal(stats_of(lcd).underruns, 1);
    assert_int_equal(marks->count, 4);
    assert_near(marks->time_ns[3] - marks->time_ns[2], 10e6, ROUNDING_NS); /* no catching up */
    finish_cleanly(lcd);
}

static void an_unpaced_frame_leaves_the_one_before_its_time(void **state)
{
    lcdbus *lcd = started(described_board("mi12864p"));
    const struct marks *marks = watch_marks(lcd);
    assert_done(lcd, lcdbus_set_frame_time(lcd, 40 * NS_PER_MS));
    assert_done(lcd, submit_mark(lcd, 1));
    assert_done(lcd, lcdbus_set_frame_time(lcd, 0));
    assert_done(lcd, submit_mark(lcd, 2));
    assert_done(lcd, submit_mark(lcd, 3));
    assert_done(lcd, lcdbus_flush(lcd));
    assert_near(marks->time_ns[1] - marks->time_ns[0], 40e6, 1000);
    assert_near(marks->time_ns[2] - marks->time_ns[1], 0, 2000);
    finish_cleanly(lcd);
}

static void a_frame_after_a_pause_is_not_late(void **state)
{
    lcdbus *lcd = started(described_board("mi12864p"));
    const struct marks *marks = watch_marks(lcd);
    assert_done(lcd, lcdbus_set_frame_rate(lcd, 100));
    assert_done(lcd, submit_mark(lcd, 1));
    assert_done(lcd, lcdbus_wait(lcd, 150 * NS_PER_MS));
    assert_done(lcd, submit_mark(lcd, 2));
    assert_done(lcd, lcdbus_flush(lcd));
    assert_near(marks->time_ns[1] - marks->time_ns[0], 150e6, 3000);
    assert_int_equal(stats_of(lcd).underruns, 0);
    finish_cleanly(lcd);
}

static void the_newest_frame_wins_and_never_waits(void **state)
{
    static const uint64_t times_ms[] = {20, 1000};
    for (size_t i = 0; i < COUNT(times_ms); i++) {
        lcdbus *lcd = started(described_board("mi12864p frames.newest_wins=yes"));
        const struct marks *marks = watch_marks(lcd);
        assert_done(lcd, lcdbus_set_frame_time(lcd, times_ms[i] * NS_PER_MS));
        for (uint8_t mark = 1; mark <= 100; mark++) {
            const uint64_t before_ns = now_ns(lcd);
            assert_done(lcd, submit_mark(lcd, mark));
            assert_int_equal(now_ns(lcd), before_ns);
            assert_done(lcd, lcdbus_idle(lcd, 2 * NS_PER_MS));
        }
        assert_done(lcd, lcdbus_idle(lcd, 3 * times_ms[i] * NS_PER_MS));
        const struct test_frame newest = marked_frame(100);
        assert_true(glass_shows(lcd, &newest));
        assert_done(lcd, lcdbus_flush(lcd));

        const lcdbus_stats stats = stats_of(lcd);
        assert_in_range(marks->count, 200 / times_ms[i] + 2, 200 / times_ms[i] + 4);
        assert_int_equal(stats.frames_presented, marks->count);
        assert_int_equal(stats.frames_dropped, 100 - marks->count);
        assert_int_equal(stats.underruns, 0);
        finish_cleanly(lcd);
    }
}

static void the_queue_holds_as_much_time_as_is_set(void **state)
{
    static const uint32_t queues_ms[] = {30, 250, 600};
    for (size_t i = 0; i < COUNT(queues_ms); i++) {
        lcdbus *lcd = started(described_board("mi12864p frames.queue_ms=%u", queues_ms[i]));
        const struct marks *marks = watch_marks(lcd);
        assert_done(lcd, lcdbus_set_frame_rate(lcd, 100));
        size_t deepest = 0;
        for (size_t frame = 0; frame < 100; frame++) {
            assert_done(lcd, submit_mark(lcd, mark_of(frame)));
            probed(lcd);
            deepest = most(deepest, frame + 1 - marks->count);
        }
        assert_done(lcd, lcdbus_flush(lcd));
        assert_int_equal(deepest, queues_ms[i] / 10 + 1);
        assert_int_equal(stats_of(lcd).underruns, 0);
        finish_cleanly(lcd);
    }
}

static void the_refresh_keeps_its_period_while_idle(void **state)
{
    lcdbus *lcd = started(described_board("mi12864p frames.refresh_ms=300"));
    assert_done(lcd, submit_mark(lcd, 7));
    assert_done(lcd, lcdbus_flush(lcd));
    const struct marks *marks = watch_marks(lcd);
    assert_done(lcd, lcdbus_idle(lcd, 1000 * NS_PER_MS));
    assert_int_equal(marks->count, 3);
    assert_near(marks->time_ns[2] - marks->time_ns[1], 300e6, 1e5);
    finish_cleanly(lcd);
}

/* ---- Allocation ---- */

typedef void malloc_hook(const volatile void *block, size_t size);
typedef void free_hook(const volatile void *block);
extern int install_hooks(malloc_hook *on_malloc,
                         free_hook *on_free) __asm__("__sanitizer_install_malloc_and_free_hooks")
    __attribute__((weak));

static volatile size_t allocations;

static void count_malloc(const volatile void *block, size_t size)
{
    allocations++;
}

static void ignore_free(const volatile void *block)
{
}

static void frames_allocate_nothing(void **state)
{
    static const char *const panels[] = {"mi12864p", "powerlight-19264", "jhd615",
                                         "gg1206 frames.grey=4 frames.sync=yes"};
    static uint8_t grey[128 * 64];
    if (install_hooks == NULL) {
        skip(); /* only the sanitized build can count */
        return;
    }
    install_hooks(count_malloc, ignore_free);
    for (size_t i = 0; i < COUNT(panels); i++) {
        uint64_t random = i;
        allocations = 0;
        lcdbus *lcd = started(described_board("%s", panels[i]));
        struct test_frame frame = random_frame(lcd, i);
        assert_true(allocations > 0);
        assert_done(lcd, lcdbus_set_frame_rate(lcd, 100));
        allocations = 0;
        for (size_t count = 0; count < 10; count++) {
            change_frame(&frame, 4, &random);
            assert_done(lcd, i == 3 ? lcdbus_submit(lcd, LCDBUS_GREY, grey, sizeof grey)
                                    : submit_frame(lcd, &frame));
        }
        assert_done(lcd, lcdbus_flush(lcd));
        assert_int_equal(allocations, 0);
        finish_cleanly(lcd);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frames_keep_their_ticks_while_the_host_is_late),
        cmocka_unit_test(fractional_rates_do_not_drift),
        cmocka_unit_test(each_frame_may_have_its_own_time),
        cmocka_unit_test(a_frame_may_outlast_the_tick_counter),
        cmocka_unit_test(a_dry_queue_keeps_the_last_frame_and_counts_an_underrun),
        cmocka_unit_test(an_unpaced_frame_leaves_the_one_before_its_time),
        cmocka_unit_test(a_frame_after_a_pause_is_not_late),
        cmocka_unit_test(the_newest_frame_wins_and_never_waits),
        cmocka_unit_test(the_queue_holds_as_much_time_as_is_set),
        cmocka_unit_test(the_refresh_keeps_its_period_while_idle),
        cmocka_unit_test(frames_allocate_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
