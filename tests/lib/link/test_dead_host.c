/* The host dies, and the next program finds the board as it was left, through sim.state. */
#include <unistd.h>

#include "tests/support/board_testing.h"

static const char *const links[] = {"uart", "spi"};
static char state_path[] = "/tmp/lcdbus-board-XXXXXX";

static int make_state_file(void **state)
{
    return close(mkstemp(state_path));
}

static int remove_state_file(void **state)
{
    return unlink(state_path);
}

static lcdbus *described(const char *words, const char *link)
{
    return described_board("%s link.mode=%s sim.state=%s", words, link, state_path);
}

static lcdbus *fresh_board(const char *words, const char *link)
{
    assert_int_equal(truncate(state_path, 0), 0);
    return started(described(words, link));
}

/* A violation here would be a strobe that was cut short. */
static lcdbus *next_program(lcdbus *dead, const char *words, const char *link)
{
    assert_done(dead, sim_kill_host(dead, 0));
    assert_int_equal(probed(dead).violations, 0);
    lcdbus_free(dead);
    lcdbus *lcd = described(words, link);
    assert_done(lcd, lcdbus_open(lcd, "sim"));
    return lcd;
}

static uint64_t link_bytes(lcdbus *lcd)
{
    lcdbus_stats stats;
    assert_done(lcd, lcdbus_get_stats(lcd, &stats, sizeof stats));
    return stats.link_bytes;
}

/* Cuts later and later, until the frame gets through. */
static void cut_a_frame(const char *link, size_t changed_bytes, uint64_t stride)
{
    uint64_t random = 1;
    lcdbus *lcd = fresh_board("mi12864p", link);
    struct test_frame old = random_frame(lcd, 1);
    bool is_through = false;
    uint64_t cut = 0;
    for (; !is_through; cut += stride) {
        assert_can_show(lcd, &old);
        struct test_frame new = old;
        uint64_t same_place = 1;
        change_frame(&new, changed_bytes, &same_place);
        assert_done(lcd, sim_kill_host(lcd, cut));
        if (submit_frame(lcd, &new) == LCDBUS_OK) {
            is_through = lcdbus_flush(lcd) == LCDBUS_OK;
        }

        lcd = next_program(lcd, "mi12864p", link);
        assert_true(glass_shows(lcd, &new) || (!is_through && glass_shows(lcd, &old)));
        assert_done(lcd, lcdbus_init(lcd, LCDBUS_INIT_KEEP));
        change_frame(&old, 1, &random);
    }
    assert_true(cut > changed_bytes);
    finish_cleanly(lcd);
}

static void a_cut_at_any_byte_of_a_packet_leaves_a_whole_frame(void **state)
{
    for (size_t link = 0; link < COUNT(links); link++) {
        cut_a_frame(links[link], 6, 1);
    }
}

static void a_cut_in_a_frame_of_several_packets_leaves_a_whole_frame(void **state)
{
    for (size_t link = 0; link < COUNT(links); link++) {
        cut_a_frame(links[link], 1024, getenv("SOAK_EVERY_BYTE") != NULL ? 1 : 67);
    }
}

/* Stopping is what a program does first when it opens the device. */
static void a_cut_while_stopping_the_engine_does_no_harm(void **state)
{
    for (size_t link = 0; link < COUNT(links); link++) {
        lcdbus *lcd = fresh_board("mi12864p", links[link]);
        const struct test_frame frame = random_frame(lcd, 1);
        assert_can_show(lcd, &frame);
        lcd = next_program(lcd, "mi12864p", links[link]);
        const uint64_t greeting_bytes = link_bytes(lcd);
        for (uint64_t cut = 0; cut < greeting_bytes; cut++) {
            assert_done(lcd, sim_kill_host(lcd, cut));
            lcdbus_stop(lcd);
            lcd = next_program(lcd, "mi12864p", links[link]);
            assert_true(glass_shows(lcd, &frame));
        }
        finish_cleanly(lcd);
    }
}

static void assert_comes_back(lcdbus *lcd, uint32_t init_flags)
{
    const struct test_frame frame = random_frame(lcd, 99);
    assert_in_range(probed(lcd).time_ps, 0, 100 * PS_PER_MS);
    assert_done(lcd, lcdbus_init(lcd, init_flags));
    assert_can_show(lcd, &frame);
    finish_cleanly(lcd);
}

static void a_stored_clip_is_stopped_at_a_whole_frame(void **state)
{
    for (uint64_t i = 0; i < 8; i++) {
        lcdbus *lcd = fresh_board("mi12864p", links[i % 2]);
        const struct test_frame frames[] = {random_frame(lcd, 1), random_frame(lcd, 2)};
        assert_done(lcd, lcdbus_begin_clip(lcd));
        assert_done(lcd, submit_frame(lcd, &frames[0]));
        assert_done(lcd, submit_frame(lcd, &frames[1]));
        assert_done(lcd, lcdbus_end_clip(lcd, 0));
        assert_done(lcd, lcdbus_flush(lcd));
        assert_done(lcd, lcdbus_idle(lcd, 47000 * i));

        lcd = next_program(lcd, "mi12864p", links[i % 2]);
        assert_true(glass_shows(lcd, &frames[0]) || glass_shows(lcd, &frames[1]));
        assert_comes_back(lcd, LCDBUS_INIT_KEEP);
    }
}

static void die(lcdbus *lcd, uint64_t time_ns, void *context)
{
    assert_done(lcd, sim_kill_host(lcd, 0));
}

static void a_long_wait_is_ended(void **state)
{
    for (size_t link = 0; link < COUNT(links); link++) {
        lcdbus *lcd = fresh_board("mi12864p", links[link]);
        const struct test_frame frame = random_frame(lcd, 1);
        assert_can_show(lcd, &frame);
        assert_done(lcd, lcdbus_sim_watch(lcd, 100 * NS_PER_MS, die, NULL));
        const lcdbus_status status = lcdbus_wait(lcd, 3600000 * NS_PER_MS);
        assert_gives(lcd, status == LCDBUS_OK ? lcdbus_flush(lcd) : status, LCDBUS_ERROR_LINK);

        lcd = next_program(lcd, "mi12864p", links[link]);
        assert_true(glass_shows(lcd, &frame));
        assert_comes_back(lcd, LCDBUS_INIT_KEEP);
    }
}

static uint64_t reads_of(lcdbus *lcd)
{
    const struct sim_probe probe = probed(lcd);
    return module_get_counts(probe.module, probe.module_time_ps).reads;
}

static void a_poll_is_ended(void **state)
{
    for (size_t link = 0; link < COUNT(links); link++) {
        const char *stuck = "ks0108-12864 busy.timeout_us=20000 sim.stuck_busy=2";
        lcdbus *lcd = next_program(fresh_board("ks0108-12864", links[link]), stuck, links[link]);
        assert_done(lcd, lcdbus_init(lcd, LCDBUS_INIT_BUS_ONLY));
        assert_done(lcd, lcdbus_write(lcd, 2, LCDBUS_DATA, (const uint8_t *)"ab", 2));
        assert_done(lcd, lcdbus_idle(lcd, 2 * NS_PER_MS));
        const uint64_t reads = reads_of(lcd);
        assert_done(lcd, lcdbus_idle(lcd, NS_PER_MS / 10));
        assert_true(reads_of(lcd) > reads);

        assert_comes_back(next_program(lcd, "ks0108-12864", links[link]), 0);
    }
}

static void count_change(uint64_t time_ps, const struct connector *connector, void *context)
{
    ++*(uint64_t *)context;
}

/* Zeros end packets, so their share sets how long the would-be packets are. */
static void assert_noise_moves_nothing(lcdbus *lcd, uint64_t *random)
{
    static const double zero_shares[] = {0, 0.004, 0.1};
    struct transport *link = raw_link(lcd);
    uint64_t changes = 0;
    assert_done(lcd, sim_hook_connector(lcd, count_change, &changes));
    for (size_t burst = 0; burst < 60; burst++) {
        uint8_t bytes[301];
        for (size_t i = 0; i < sizeof bytes; i++) {
            const bool is_zero = random_happens(random, zero_shares[burst / 20]);
            bytes[i] = is_zero ? 0 : (uint8_t)(1 + random_next(random) % (burst % 2 ? 255 : 9));
        }
        assert_done(lcd, link->ops->write(link, bytes, sizeof bytes, 0, device_error(lcd)));
    }
    assert_done(lcd, lcdbus_idle(lcd, 10 * NS_PER_MS));
    assert_done(lcd, sim_hook_connector(lcd, NULL, NULL));
    assert_int_equal(changes, 1); /* the hook's first call */
}

static void random_bytes_move_no_pin_and_wedge_nothing(void **state)
{
    uint64_t random = 1;
    for (size_t link = 0; link < COUNT(links); link++) {
        lcdbus *lcd = described_board("mi12864p link.mode=%s", links[link]);
        const struct test_frame frames[] = {random_frame(lcd, 1), random_frame(lcd, 2)};
        assert_done(lcd, lcdbus_open(lcd, "sim"));
        assert_noise_moves_nothing(lcd, &random);
        assert_done(lcd, lcdbus_init(lcd, 0));
        assert_can_show(lcd, &frames[0]);
        assert_noise_moves_nothing(lcd, &random);
        assert_can_show(lcd, &frames[1]);
        finish_cleanly(lcd);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cut_at_any_byte_of_a_packet_leaves_a_whole_frame),
        cmocka_unit_test(a_cut_in_a_frame_of_several_packets_leaves_a_whole_frame),
        cmocka_unit_test(a_cut_while_stopping_the_engine_does_no_harm),
        cmocka_unit_test(a_stored_clip_is_stopped_at_a_whole_frame),
        cmocka_unit_test(a_long_wait_is_ended),
        cmocka_unit_test(a_poll_is_ended),
        cmocka_unit_test(random_bytes_move_no_pin_and_wedge_nothing),
    };
    return cmocka_run_group_tests(tests, make_state_file, remove_state_file);
}
