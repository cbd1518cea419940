/* What waiting costs, and when the link gives up. */
#include "host/lib/api/handle.h"
#include "sim/board/random.h"
#include "tests/support/frame_testing.h"

/* Stands between the library and the simulator. */
static struct {
    const struct transport_ops *real;
    struct transport_ops ops;
    uint64_t calls;
    uint64_t suspend_ns; /* the next read returns this late, and with nothing */
    uint64_t skipped_ns;
} spy;

static lcdbus_status spy_write(struct transport *transport, const uint8_t *bytes, size_t count,
                               size_t reply_bytes, struct error *error)
{
    spy.calls++;
    return spy.real->write(transport, bytes, count, reply_bytes, error);
}

static lcdbus_status spy_read(struct transport *transport, uint8_t *bytes, size_t capacity,
                              size_t *count, uint64_t timeout_ns, struct error *error)
{
    if (spy.suspend_ns > 0) {
        spy.skipped_ns += spy.suspend_ns;
        spy.suspend_ns = *count = 0;
        return LCDBUS_OK;
    }
    const lcdbus_status status =
        spy.real->read(transport, bytes, capacity, count, timeout_ns, error);
    spy.calls += *count == 0; /* the simulator, unlike USB, brings a reply byte by byte */
    return status;
}

static uint64_t spy_now_ns(struct transport *transport)
{
    return spy.real->now_ns(transport) + spy.skipped_ns;
}

static lcdbus *spied_on(const char *board)
{
    lcdbus *lcd = started(described_board("mi12864p %s", board));
    memset(&spy, 0, sizeof spy);
    spy.real = raw_link(lcd)->ops;
    spy.ops = *spy.real;
    spy.ops.write = spy_write;
    spy.ops.read = spy_read;
    spy.ops.now_ns = spy_now_ns;
    raw_link(lcd)->ops = &spy.ops;
    return lcd;
}

static void finish_spying(lcdbus *lcd, uint64_t most_calls)
{
    assert_done(lcd, lcdbus_flush(lcd));
    assert_in_range(spy.calls, 1, most_calls);
    raw_link(lcd)->ops = spy.real;
    assert_int_equal(probed(lcd).violations, 0);
    raw_link(lcd)->ops = &spy.ops;
    lcdbus_free(lcd);
}

/* A poll is two calls: the question, and the sleep until the next. */
static void ten_idle_seconds_take_ten_polls_each(void **state)
{
    static const char *const boards[] = {"", "link.mode=spi", "frames.refresh_ms=60000"};
    for (size_t i = 0; i < COUNT(boards); i++) {
        lcdbus *lcd = spied_on(boards[i]);
        assert_done(lcd, lcdbus_idle(lcd, 10 * NS_PER_SECOND));
        finish_spying(lcd, 2 * 100 + 2);
    }
}

static void a_long_clip_is_polled_seldom_and_its_end_seen_at_once(void **state)
{
    lcdbus *lcd = spied_on("");
    assert_done(lcd, lcdbus_begin_clip(lcd));
    assert_done(lcd, lcdbus_wait(lcd, NS_PER_SECOND));
    assert_done(lcd, lcdbus_end_clip(lcd, 10));
    const uint64_t began_ns = now_ns(lcd);
    assert_done(lcd, lcdbus_flush(lcd));
    assert_in_range(now_ns(lcd) - began_ns, 10000 * NS_PER_MS, 10004 * NS_PER_MS);
    finish_spying(lcd, 2 * 160);
}

static void pauses_and_slow_frames_do_not_spin(void **state)
{
    lcdbus *lcd = spied_on("");
    assert_done(lcd, lcdbus_wait(lcd, 10 * NS_PER_SECOND));
    finish_spying(lcd, 2 * 500);

    lcd = spied_on("");
    assert_done(lcd, lcdbus_set_frame_rate(lcd, 0.5));
    for (uint8_t mark = 1; mark <= 5; mark++) {
        assert_done(lcd, submit_mark(lcd, mark));
    }
    finish_spying(lcd, 2 * 300);
}

static void paced_frames_take_a_few_calls_each(void **state)
{
    lcdbus *lcd = spied_on("");
    assert_done(lcd, lcdbus_set_frame_rate(lcd, 60));
    for (uint8_t mark = 1; mark <= 200; mark++) {
        assert_done(lcd, submit_mark(lcd, mark));
    }
    finish_spying(lcd, 4 * 200);
}

static void a_suspended_host_does_not_blame_the_link(void **state)
{
    uint8_t status = 0;
    lcdbus *lcd = spied_on("");
    assert_done(lcd, submit_mark(lcd, 1));
    spy.suspend_ns = 60 * NS_PER_SECOND;
    assert_done(lcd, lcdbus_flush(lcd));
    spy.suspend_ns = 60 * NS_PER_SECOND;
    assert_done(lcd, lcdbus_stop(lcd));
    assert_done(lcd, lcdbus_read(lcd, 1, LCDBUS_COMMAND, &status, 1));
    assert_int_equal(spy.skipped_ns, 120 * NS_PER_SECOND);
    finish_spying(lcd, 100);
}

static void a_stuck_engine_is_noticed_in_time_after_a_long_program(void **state)
{
    uint8_t stuck[4 * 30 + 1];
    memset(stuck, 0xFF, sizeof stuck);
    for (size_t i = 0; i < sizeof stuck; i += 4) {
        stuck[i] = i + 1 < sizeof stuck ? OP_WAIT : OP_END;
    }
    const struct program programs[] = {
        {.bytes = &stuck[sizeof stuck - 1], .size = 1, .longest_ns = NS_PER_HOUR},
        {.bytes = stuck, .size = sizeof stuck, .longest_ns = NS_PER_MS}};
    lcdbus *lcd = started(described_board("mi12864p"));
    const uint64_t began_ns = now_ns(lcd);
    assert_done(lcd, link_send(lcd->link, &programs[0]));
    assert_done(lcd, link_send(lcd->link, &programs[1]));
    assert_gives(lcd, lcdbus_flush(lcd), LCDBUS_ERROR_LINK);
    assert_contains(lcdbus_message(lcd), "stopped running its queue");
    assert_in_range(now_ns(lcd) - began_ns, NS_PER_SECOND, 2 * NS_PER_SECOND);
    lcdbus_free(lcd);
}

/* ---- Long programs ---- */

/* Half a colour frame's worth of noise, written to no chip. Two do not fit the queue together. */
static void long_programs_get_nearly_all_of_the_spi_link(void **state)
{
    enum {
        SPANS = 1200,
        PROGRAMS = 2,
        LINK_BYTES_PER_MS = 3750
    };
    static uint8_t bytes[SPANS * (1 + MAX_SPAN) + 1];
    uint64_t random = 1;
    for (size_t i = 0; i < sizeof bytes; i++) {
        bytes[i] = i % (1 + MAX_SPAN) ? (uint8_t)random_next(&random) : OP_DATA + MAX_SPAN - 1;
    }
    bytes[sizeof bytes - 1] = OP_END;
    const struct program program = {.bytes = bytes,
                                    .size = sizeof bytes,
                                    .typical_ns = 13 * NS_PER_MS,
                                    .longest_ns = 13 * NS_PER_MS};
    lcdbus *lcd = started(described_board("mi12864p link.mode=spi sim.usb_transfer_us=250"));
    assert_done(lcd, link_send(lcd->link, &program));
    const uint64_t began_ns = now_ns(lcd);
    for (size_t i = 0; i < PROGRAMS; i++) {
        assert_done(lcd, link_send(lcd->link, &program));
    }
    const uint64_t bytes_per_ms = PROGRAMS * sizeof bytes * NS_PER_MS / (now_ns(lcd) - began_ns);
    assert_in_range(100 * bytes_per_ms / LINK_BYTES_PER_MS, 95, 100);
    finish_cleanly(lcd);
}

/* ---- Poor links ---- */

static lcdbus_status stream(lcdbus *lcd, size_t frames, size_t changed_bytes)
{
    uint64_t random = 1;
    struct test_frame frame = marked_frame(0);
    for (size_t i = 0; i < frames; i++) {
        change_frame(&frame, changed_bytes, &random);
        TRY(submit_frame(lcd, &frame));
    }
    TRY(lcdbus_flush(lcd));
    assert_true(glass_shows(lcd, &frame));
    return LCDBUS_OK;
}

static void a_barely_working_link_is_given_up_within_two_seconds(void **state)
{
    static const double rates[] = {6e-3, 1.5e-2};
    for (size_t i = 0; i < 2 * COUNT(rates); i++) {
        lcdbus *lcd = started(described_board("mi12864p link.mode=%s", i % 2 ? "spi" : "uart"));
        const struct sim_link_faults faults = {.bit_error_rate = rates[i / 2]};
        const uint64_t began_ns = now_ns(lcd);
        assert_done(lcd, sim_set_link_faults(lcd, &faults));
        assert_gives(lcd, stream(lcd, 100, 1024), LCDBUS_ERROR_LINK);
        assert_in_range(now_ns(lcd) - began_ns, NS_PER_SECOND, 2 * NS_PER_SECOND);
        lcdbus_free(lcd);
    }
}

static void poor_links_still_work(void **state)
{
    static const char *const boards[] = {"sim.bit_error_rate=1e-3",
                                         "sim.bit_error_rate=1e-3 link.mode=spi",
                                         "sim.bit_error_rate=1e-4 sim.usb_round_trip_us=100000"};
    for (size_t i = 0; i < COUNT(boards); i++) {
        lcdbus *lcd = started(described_board("mi12864p %s", boards[i]));
        assert_done(lcd, stream(lcd, 6, 1024));
        assert_true(stats_of(lcd).retries > 0);
        finish_cleanly(lcd);
    }
}

/* Every clock of a byte on the wire is simulated, so these send little. */
static void the_slowest_links_recover_from_a_loss(void **state)
{
    static const char *const boards[] = {"link.baud=9600", "link.mode=spi link.spi_hz=10000"};
    const struct sim_link_faults cut = {.drop_rate = 1, .direction = SIM_TO_ENGINE};
    const uint8_t display_on = 0xAF;
    for (size_t i = 0; i < COUNT(boards); i++) {
        lcdbus *lcd = described_board("mi12864p %s", boards[i]);
        assert_done(lcd, lcdbus_open(lcd, "sim"));
        assert_done(lcd, lcdbus_init(lcd, LCDBUS_INIT_BUS_ONLY));
        assert_done(lcd, sim_set_link_faults(lcd, &cut));
        assert_done(lcd, lcdbus_write(lcd, 1, LCDBUS_COMMAND, &display_on, 1));
        stay_away_until(lcd, now_ns(lcd) + 50 * NS_PER_MS);
        assert_done(lcd, sim_set_link_faults(lcd, &(struct sim_link_faults){0}));
        assert_done(lcd, lcdbus_flush(lcd));
        assert_int_equal(stats_of(lcd).retries, 1);
        assert_int_equal(module_value(probed(lcd).module, 0, "on"), 1);
        finish_cleanly(lcd);
    }
}

static void a_loss_costs_little_more_than_a_round_trip(void **state)
{
    const uint64_t round_trip_bytes = 1200;
    lcdbus *lcd = started(described_board("mi12864p sim.bit_error_rate=1e-4"));
    const lcdbus_stats before = stats_of(lcd);
    assert_done(lcd, stream(lcd, 40, 1024));
    const lcdbus_stats after = stats_of(lcd);
    assert_in_range(after.link_bytes - before.link_bytes - 40 * 1084, 1,
                    2 * round_trip_bytes * (after.retries - before.retries));
    finish_cleanly(lcd);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ten_idle_seconds_take_ten_polls_each),
        cmocka_unit_test(a_long_clip_is_polled_seldom_and_its_end_seen_at_once),
        cmocka_unit_test(pauses_and_slow_frames_do_not_spin),
        cmocka_unit_test(paced_frames_take_a_few_calls_each),
        cmocka_unit_test(a_suspended_host_does_not_blame_the_link),
        cmocka_unit_test(a_stuck_engine_is_noticed_in_time_after_a_long_program),
        cmocka_unit_test(long_programs_get_nearly_all_of_the_spi_link),
        cmocka_unit_test(a_barely_working_link_is_given_up_within_two_seconds),
        cmocka_unit_test(poor_links_still_work),
        cmocka_unit_test(the_slowest_links_recover_from_a_loss),
        cmocka_unit_test(a_loss_costs_little_more_than_a_round_trip),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
