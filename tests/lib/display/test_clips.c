/* Clips that the engine stores and plays by itself. */
#include <unistd.h>

#include "tests/support/frame_testing.h"

static void store_marks(lcdbus *lcd, uint8_t count, uint64_t time_ms)
{
    assert_done(lcd, lcdbus_set_frame_time(lcd, time_ms * NS_PER_MS));
    for (uint8_t mark = 1; mark <= count; mark++) {
        assert_done(lcd, submit_mark(lcd, mark));
    }
}

static void play_marks(lcdbus *lcd, uint8_t count, uint64_t time_ms, uint32_t passes)
{
    assert_done(lcd, lcdbus_begin_clip(lcd));
    store_marks(lcd, count, time_ms);
    assert_done(lcd, lcdbus_end_clip(lcd, passes));
    assert_done(lcd, lcdbus_set_frame_time(lcd, 0));
}

/* Three frames of 20 ms, round and round. */
static void assert_loops(const struct marks *marks)
{
    for (size_t i = 3; i < marks->count; i++) {
        assert_int_equal(marks->bytes[i], marks->bytes[i - 1] % 3 + 1);
        assert_near(marks->time_ns[i] - marks->time_ns[i - 3], 60e6, 0.002);
    }
}

static int32_t value_of(lcdbus *lcd, const char *name)
{
    return module_value(probed(lcd).module, 0, name);
}

static void a_finite_clip_plays_exactly_its_passes(void **state)
{
    static const char *const boards[] = {"", "link.mode=spi", "sim.board=hx8k",
                                         "sim.board=icestick"};
    static const uint32_t passes[] = {1, 2, 3, 7};
    for (size_t i = 0; i < COUNT(boards); i++) {
        lcdbus *lcd = started(described_board("mi12864p %s", boards[i]));
        const struct marks *marks = watch_marks(lcd);
        const struct test_frame last = marked_frame(3);
        play_marks(lcd, 3, 20, passes[i]);
        assert_done(lcd, lcdbus_flush(lcd));
        assert_true(glass_shows(lcd, &last));
        assert_done(lcd, lcdbus_idle(lcd, 100 * NS_PER_MS));
        assert_int_equal(marks->count, 3 * passes[i]);
        assert_loops(marks);
        assert_int_equal(stats_of(lcd).underruns, 0);
        finish_cleanly(lcd);
    }
}

static void a_clip_may_play_65535_times(void **state)
{
    const uint8_t no_operation = 0xE3;
    lcdbus *lcd = started(described_board("mi12864p"));
    struct sim_probe probe = probed(lcd);
    const uint64_t writes = module_get_counts(probe.module, probe.module_time_ps).writes;
    assert_done(lcd, lcdbus_begin_clip(lcd));
    assert_done(lcd, lcdbus_write(lcd, 1, LCDBUS_COMMAND, &no_operation, 1));
    assert_gives(lcd, lcdbus_end_clip(lcd, 65536), LCDBUS_ERROR_ARGUMENT);
    assert_done(lcd, lcdbus_end_clip(lcd, 65535));
    assert_done(lcd, lcdbus_flush(lcd));
    probe = probed(lcd);
    assert_int_equal(module_get_counts(probe.module, probe.module_time_ps).writes - writes, 65535);
    finish_cleanly(lcd);
}

static void an_endless_clip_loops_after_the_handle_is_closed(void **state)
{
    char path[] = "/tmp/lcdbus-clip-XXXXXX";
    close(mkstemp(path));
    unlink(path);
    lcdbus *lcd = started(described_board("mi12864p sim.state=%s", path));
    play_marks(lcd, 3, 20, 0);
    finish_cleanly(lcd);

    /* Opening would stop it, so the next program only looks. */
    lcd = described_board("mi12864p sim.state=%s", path);
    const struct marks *marks = watch_unopened(lcd, 600 * NS_PER_MS);
    assert_int_equal(marks->count, 30);
    assert_loops(marks);

    assert_done(lcd, lcdbus_open(lcd, "sim"));
    marks = watch_marks(lcd);
    assert_done(lcd, lcdbus_idle(lcd, 100 * NS_PER_MS));
    assert_int_equal(marks->count, 0);
    finish_cleanly(lcd);
    unlink(path);
}

static void a_flush_returns_with_the_first_frame_of_an_endless_clip_whole(void **state)
{
    static const char *const panels[] = {"mi12864p",
                                         "powerlight-19264",
                                         "jhd615",
                                         "gg1206 panel.bus=serial",
                                         "gg1206 frames.sync=yes",
                                         "st7920-12864 panel.width=32 panel.height=24",
                                         "t6963c-24064 panel.width=32 panel.height=24"};
    for (size_t i = 0; i < COUNT(panels); i++) {
        lcdbus *lcd = started(described_board("%s", panels[i]));
        const struct test_frame frames[] = {random_frame(lcd, 1), random_frame(lcd, 2)};
        assert_done(lcd, lcdbus_set_frame_time(lcd, 40 * NS_PER_MS));
        assert_done(lcd, lcdbus_begin_clip(lcd));
        assert_done(lcd, submit_frame(lcd, &frames[0]));
        assert_done(lcd, lcdbus_set_frame_time(lcd, 5000 * NS_PER_MS));
        assert_done(lcd, submit_frame(lcd, &frames[1]));
        assert_done(lcd, lcdbus_end_clip(lcd, 0));
        assert_done(lcd, lcdbus_flush(lcd));
        assert_true(glass_shows(lcd, &frames[0]));
        const uint64_t flushed_ns = now_ns(lcd);
        assert_done(lcd, lcdbus_flush(lcd));
        assert_int_equal(now_ns(lcd), flushed_ns);
        finish_cleanly(lcd);
    }
}

static lcdbus_status queue_something(lcdbus *lcd, size_t kind)
{
    uint8_t bytes[1024] = {0xE3};
    switch (kind) {
    case 0:
        return submit_mark(lcd, 9);
    case 1:
        return lcdbus_set_control(lcd, LCDBUS_BACKLIGHT, 9);
    case 2:
        return lcdbus_write(lcd, 1, LCDBUS_COMMAND, bytes, 1);
    case 3:
        return lcdbus_read_frame(lcd, LCDBUS_PAGES, bytes, sizeof bytes);
    case 4:
        return lcdbus_wait(lcd, 1);
    case 5:
        return lcdbus_init(lcd, LCDBUS_INIT_KEEP);
    default:
        return lcdbus_stop(lcd);
    }
}

static void the_next_call_ends_an_endless_clip_without_waiting_for_its_pass(void **state)
{
    lcdbus *lcd = started(described_board("mi12864p"));
    for (size_t kind = 0; kind <= 6; kind++) {
        play_marks(lcd, 3, 100, 0);
        assert_done(lcd, lcdbus_idle(lcd, 450 * NS_PER_MS));
        const uint64_t began_ns = now_ns(lcd);
        assert_done(lcd, queue_something(lcd, kind));
        assert_done(lcd, lcdbus_flush(lcd));
        assert_in_range(now_ns(lcd) - began_ns, 0, 45 * NS_PER_MS);

        const struct test_frame kept = marked_frame(kind == 0 ? 9 : 2);
        const struct marks *marks = watch_marks(lcd);
        assert_done(lcd, lcdbus_idle(lcd, 400 * NS_PER_MS));
        assert_int_equal(marks->count, 0);
        assert_true(glass_shows(lcd, &kept));
    }
    finish_cleanly(lcd);
}

static void ending_an_endless_clip_drops_nothing_that_was_queued_before_it(void **state)
{
    lcdbus *lcd = started(described_board("mi12864p"));
    const struct marks *marks = watch_marks(lcd);
    store_marks(lcd, 5, 10);
    play_marks(lcd, 1, 10, 0);
    assert_done(lcd, submit_mark(lcd, 9));
    assert_done(lcd, lcdbus_flush(lcd));
    assert_int_equal(marks->count, 7);
    assert_memory_equal(marks->bytes, "\1\2\3\4\5\1\11", 7);
    assert_int_equal(stats_of(lcd).frames_dropped, 0);
    finish_cleanly(lcd);
}

static void controls_and_waits_are_stored_too(void **state)
{
    lcdbus *lcd = started(described_board("mi12864p"));
    const struct marks *marks = watch_marks(lcd);
    assert_done(lcd, lcdbus_begin_clip(lcd));
    store_marks(lcd, 1, 10);
    assert_done(lcd, lcdbus_set_control(lcd, LCDBUS_INVERT, 1));
    assert_done(lcd, lcdbus_wait(lcd, 150 * NS_PER_MS));
    assert_done(lcd, lcdbus_set_control(lcd, LCDBUS_INVERT, 0));
    assert_done(lcd, lcdbus_wait(lcd, 50 * NS_PER_MS));
    assert_done(lcd, lcdbus_idle(lcd, 10 * NS_PER_MS));
    assert_int_equal(marks->count, 0);
    assert_done(lcd, lcdbus_end_clip(lcd, 0));
    assert_done(lcd, lcdbus_idle(lcd, 25 * NS_PER_MS));
    for (size_t step = 0; step < 12; step++) {
        assert_int_equal(value_of(lcd, "inverse"), step % 4 < 3);
        assert_done(lcd, lcdbus_idle(lcd, 50 * NS_PER_MS));
    }
    assert_near(marks->time_ns[2] - marks->time_ns[1], 200e6, 250e3);
    assert_int_equal(stats_of(lcd).underruns, 0);

    /* It is stopped while inverted, but its last word was not. */
    const struct test_frame frame = marked_frame(9);
    assert_int_equal(value_of(lcd, "inverse"), 1);
    assert_can_show(lcd, &frame);
    finish_cleanly(lcd);
}

static void the_last_frame_has_its_time_whatever_the_first_has(void **state)
{
    for (uint64_t first_ms = 0; first_ms <= 30; first_ms += 30) {
        lcdbus *lcd = started(described_board("mi12864p"));
        const struct marks *marks = watch_marks(lcd);
        assert_done(lcd, lcdbus_begin_clip(lcd));
        store_marks(lcd, 1, first_ms);
        assert_done(lcd, lcdbus_set_frame_time(lcd, (30 - first_ms) * NS_PER_MS));
        assert_done(lcd, submit_mark(lcd, 2));
        assert_done(lcd, lcdbus_end_clip(lcd, 3));
        assert_done(lcd, lcdbus_flush(lcd));
        assert_int_equal(marks->count, 6);
        assert_near(marks->time_ns[4] - marks->time_ns[2], 30e6, 250e3);
        assert_int_equal(stats_of(lcd).underruns, 0);
        finish_cleanly(lcd);
    }
}

static void store_too_much(lcdbus *lcd)
{
    assert_done(lcd, lcdbus_begin_clip(lcd));
    assert_done(lcd, lcdbus_set_control(lcd, LCDBUS_INVERT, 1));
    assert_done(lcd, lcdbus_set_control(lcd, LCDBUS_SCROLL, 8));
    for (uint64_t seed = 10; seed < 30; seed++) {
        const struct test_frame frame = random_frame(lcd, seed);
        assert_done(lcd, submit_frame(lcd, &frame));
    }
}

/* Toggling and rotating start from the picture that the host believes to be there. */
static void assert_still_has(lcdbus *lcd, struct test_frame frame)
{
    const uint8_t bits[20] = {0x55};
    assert_done(lcd, lcdbus_set_control(lcd, LCDBUS_ROTATE, 180));
    assert_done(lcd, lcdbus_set_control(lcd, LCDBUS_ROTATE, 0));
    assert_done(lcd, lcdbus_toggle(lcd, 0, 0, bits, sizeof bits));
    assert_done(lcd, lcdbus_flush(lcd));
    frame.bytes[0] ^= bits[0];
    assert_true(glass_shows(lcd, &frame));
}

static void a_clip_that_does_not_fit_is_refused_with_the_sizes_and_leaves_no_trace(void **state)
{
    static const char *const panels[] = {"mi12864p", "ks0108-12864"};
    for (size_t i = 0; i < COUNT(panels); i++) {
        lcdbus *lcd = started(described_board("%s sim.board=hx8k", panels[i]));
        const struct test_frame frame = marked_frame(9);
        assert_can_show(lcd, &frame);
        store_too_much(lcd);
        assert_gives(lcd, lcdbus_end_clip(lcd, 0), LCDBUS_ERROR_TOO_LARGE);
        assert_contains(lcdbus_message(lcd), "memory holds 16380");
        assert_contains(lcdbus_message(lcd), "the clip needs ");
        const char *needs = lcdbus_message(lcd) + strlen("the clip needs ");
        assert_in_range(strtoul(needs, NULL, 10), 20 * 1024, 50 * 1024);
        assert_still_has(lcd, frame);
        finish_cleanly(lcd);
    }
}

static void an_unfinished_clip_leaves_no_trace(void **state)
{
    lcdbus *lcd = started(described_board("mi12864p"));
    for (uint8_t way = 1; way <= 3; way++) {
        const struct test_frame frame = marked_frame(way);
        assert_can_show(lcd, &frame);
        store_too_much(lcd);
        if (way == 1) {
            assert_done(lcd, lcdbus_stop(lcd));
        } else if (way == 2) {
            assert_done(lcd, lcdbus_reopen(lcd));
        } else {
            lcdbus_interrupt(lcd);
            assert_gives(lcd, lcdbus_idle(lcd, NS_PER_MS), LCDBUS_ERROR_INTERRUPTED);
        }
        assert_gives(lcd, lcdbus_end_clip(lcd, 1), LCDBUS_ERROR_ARGUMENT);
        assert_still_has(lcd, frame);
    }
    store_too_much(lcd);
    assert_done(lcd, lcdbus_close(lcd));
    lcdbus_free(lcd);
}

static void an_empty_clip_is_refused(void **state)
{
    lcdbus *lcd = started(described_board("mi12864p"));
    assert_done(lcd, lcdbus_begin_clip(lcd));
    assert_gives(lcd, lcdbus_end_clip(lcd, 0), LCDBUS_ERROR_ARGUMENT);
    assert_contains(lcdbus_message(lcd), "empty");
    assert_still_has(lcd, marked_frame(0));
    finish_cleanly(lcd);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_finite_clip_plays_exactly_its_passes),
        cmocka_unit_test(a_clip_may_play_65535_times),
        cmocka_unit_test(an_endless_clip_loops_after_the_handle_is_closed),
        cmocka_unit_test(a_flush_returns_with_the_first_frame_of_an_endless_clip_whole),
        cmocka_unit_test(the_next_call_ends_an_endless_clip_without_waiting_for_its_pass),
        cmocka_unit_test(ending_an_endless_clip_drops_nothing_that_was_queued_before_it),
        cmocka_unit_test(controls_and_waits_are_stored_too),
        cmocka_unit_test(the_last_frame_has_its_time_whatever_the_first_has),
        cmocka_unit_test(a_clip_that_does_not_fit_is_refused_with_the_sizes_and_leaves_no_trace),
        cmocka_unit_test(an_unfinished_clip_leaves_no_trace),
        cmocka_unit_test(an_empty_clip_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
