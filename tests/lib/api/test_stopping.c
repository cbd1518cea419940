/* lcdbus_interrupt() and lcdbus_stop(), in each kind of wait. */
#include "tests/support/frame_testing.h"

#define HOUR_NS (3600000 * NS_PER_MS)

/* Each queues work and leaves the engine in a wait. With `waits`, the host then waits too. */
typedef lcdbus_status scenario(lcdbus *lcd, bool waits);

static lcdbus_status full_queue(lcdbus *lcd, bool waits)
{
    TRY(lcdbus_set_frame_rate(lcd, 20));
    for (size_t i = 0; i < (waits ? 1000 : 4); i++) {
        TRY(submit_mark(lcd, 1 + i % 2));
    }
    return LCDBUS_OK;
}

static lcdbus_status long_frame(lcdbus *lcd, bool waits)
{
    TRY(lcdbus_set_frame_time(lcd, waits ? HOUR_NS : 300 * NS_PER_MS));
    return submit_mark(lcd, 1);
}

static lcdbus_status long_pause(lcdbus *lcd, bool waits)
{
    return lcdbus_wait(lcd, waits ? HOUR_NS : 300 * NS_PER_MS);
}

static lcdbus_status store_clip(lcdbus *lcd, uint32_t passes)
{
    TRY(lcdbus_begin_clip(lcd));
    TRY(full_queue(lcd, false));
    return lcdbus_end_clip(lcd, passes);
}

static lcdbus_status finite_clip(lcdbus *lcd, bool waits)
{
    TRY(store_clip(lcd, 60000));
    return waits ? lcdbus_flush(lcd) : LCDBUS_OK;
}

static lcdbus_status endless_clip(lcdbus *lcd, bool waits)
{
    TRY(store_clip(lcd, 0));
    return waits ? lcdbus_idle(lcd, HOUR_NS) : LCDBUS_OK;
}

static lcdbus_status read_behind_a_clip(lcdbus *lcd, bool waits)
{
    uint8_t status = 0;
    TRY(store_clip(lcd, 60000));
    return waits ? lcdbus_read(lcd, 1, LCDBUS_COMMAND, &status, 1) : LCDBUS_OK;
}

static lcdbus_status long_grey(lcdbus *lcd, bool waits)
{
    static uint8_t grey[128 * 64] = {[40] = 85};
    TRY(lcdbus_set_frame_time(lcd, waits ? HOUR_NS : 300 * NS_PER_MS));
    TRY(lcdbus_submit(lcd, LCDBUS_GREY, grey, sizeof grey));
    return waits ? lcdbus_submit(lcd, LCDBUS_GREY, grey, sizeof grey) : LCDBUS_OK;
}

static scenario *const scenarios[] = {full_queue,   long_frame,         long_pause, finite_clip,
                                      endless_clip, read_behind_a_clip, long_grey};
static const char *const boards[] = {"gg1206 frames.grey=4",
                                     "gg1206 frames.grey=4 frames.sync=yes link.mode=spi"};

static void assert_stopped_at_a_whole_frame(lcdbus *lcd)
{
    const struct marks *marks = watch_marks(lcd);
    bool is_whole = false;
    for (uint8_t mark = 0; mark <= 2; mark++) {
        const struct test_frame frame = marked_frame(mark);
        is_whole |= glass_shows(lcd, &frame);
    }
    assert_true(is_whole);
    assert_done(lcd, lcdbus_idle(lcd, 400 * NS_PER_MS));
    assert_done(lcd, lcdbus_flush(lcd));
    assert_int_equal(marks->count, 0);

    /* Nothing that was dropped shows before the next frame. */
    const struct test_frame next = marked_frame(9);
    assert_done(lcd, lcdbus_set_frame_time(lcd, 0));
    assert_can_show(lcd, &next);
    assert_int_equal(marks->count, 1);
    assert_can_show(lcd, &(struct test_frame){LCDBUS_PAGES, 128, 64, 1024, {0}});
}

static void interrupt(lcdbus *lcd, uint64_t time_ns, void *context)
{
    lcdbus_interrupt(lcd);
}

static void an_interrupt_ends_each_kind_of_wait(void **state)
{
    for (size_t board = 0; board < COUNT(boards); board++) {
        lcdbus *lcd = started(described_board("%s", boards[board]));
        for (size_t i = 0; i < COUNT(scenarios); i++) {
            const uint64_t began_ns = now_ns(lcd);
            assert_done(lcd, lcdbus_sim_watch(lcd, 130 * NS_PER_MS, interrupt, NULL));
            assert_gives(lcd, scenarios[i](lcd, true), LCDBUS_ERROR_INTERRUPTED);
            assert_done(lcd, lcdbus_sim_watch(lcd, 0, NULL, NULL));
            assert_in_range(now_ns(lcd) - began_ns, 130 * NS_PER_MS, 245 * NS_PER_MS);
            assert_stopped_at_a_whole_frame(lcd);
        }
        finish_cleanly(lcd);
    }
}

static void a_stop_ends_each_kind_of_wait(void **state)
{
    for (size_t board = 0; board < COUNT(boards); board++) {
        lcdbus *lcd = started(described_board("%s", boards[board]));
        for (size_t i = 0; i < COUNT(scenarios); i++) {
            assert_done(lcd, scenarios[i](lcd, false));
            assert_done(lcd, lcdbus_idle(lcd, 90 * NS_PER_MS));
            const uint64_t began_ns = now_ns(lcd);
            assert_done(lcd, lcdbus_stop(lcd));
            assert_in_range(now_ns(lcd) - began_ns, 0, (board == 0 ? 4 : 10) * NS_PER_MS);
            assert_stopped_at_a_whole_frame(lcd);
        }
        finish_cleanly(lcd);
    }
}

static void a_stop_counts_as_dropped_only_the_frames_that_were_not_shown(void **state)
{
    lcdbus *lcd = started(described_board("mi12864p"));
    const struct marks *marks = watch_marks(lcd);
    assert_done(lcd, lcdbus_set_frame_rate(lcd, 100));
    for (uint8_t mark = 1; mark <= 15; mark++) {
        assert_done(lcd, submit_mark(lcd, mark));
    }
    stay_away_until(lcd, now_ns(lcd) + 125 * NS_PER_MS);
    assert_done(lcd, lcdbus_stop(lcd));
    assert_int_equal(marks->count, 7);
    assert_int_equal(stats_of(lcd).frames_presented, 7);
    assert_int_equal(stats_of(lcd).frames_dropped, 8);
    finish_cleanly(lcd);
}

static void a_dropped_control_comes_with_the_next_frame(void **state)
{
    lcdbus *lcd = started(described_board("mi12864p"));
    assert_done(lcd, long_pause(lcd, false));
    assert_done(lcd, lcdbus_set_control(lcd, LCDBUS_VOLUME, 5));
    assert_done(lcd, lcdbus_stop(lcd));
    assert_int_not_equal(module_value(probed(lcd).module, 0, "volume"), 5);
    assert_done(lcd, submit_mark(lcd, 1));
    assert_done(lcd, lcdbus_flush(lcd));
    assert_int_equal(module_value(probed(lcd).module, 0, "volume"), 5);
    finish_cleanly(lcd);
}

static void an_early_interrupt_takes_the_next_wait_and_only_that(void **state)
{
    const struct test_frame frame = marked_frame(1);
    lcdbus *lcd = described_board("mi12864p");
    lcdbus_interrupt(lcd);
    assert_done(lcd, lcdbus_open(lcd, "sim"));
    assert_gives(lcd, lcdbus_init(lcd, 0), LCDBUS_ERROR_INTERRUPTED);
    assert_done(lcd, lcdbus_init(lcd, 0));
    assert_can_show(lcd, &frame);

    assert_done(lcd, long_pause(lcd, false));
    lcdbus_interrupt(lcd);
    assert_gives(lcd, lcdbus_close(lcd), LCDBUS_ERROR_INTERRUPTED);
    assert_can_show(started(lcd), &frame);
    finish_cleanly(lcd);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_interrupt_ends_each_kind_of_wait),
        cmocka_unit_test(a_stop_ends_each_kind_of_wait),
        cmocka_unit_test(a_stop_counts_as_dropped_only_the_frames_that_were_not_shown),
        cmocka_unit_test(a_dropped_control_comes_with_the_next_frame),
        cmocka_unit_test(an_early_interrupt_takes_the_next_wait_and_only_that),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
