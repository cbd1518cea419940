/* The engine against docs/protocol.md, packet by packet, without the library's link layer. */
#include "tests/support/raw_engine.h"

#define SET_NOTE(value) 0xEF, (value), 0, 0

static void each_board_describes_itself(void **state)
{
    static const struct {
        const char *description;
        uint32_t words[3];
    } boards[] = {
        {"mi12864p", {0x11FF01, 48000, 0x100C07}},
        {"mi12864p link.mode=spi", {0x11FF01, 48000, 0x100C07}},
        {"mi12864p sim.board=hx8k", {0x0EBF01, 96000, 0x100C05}},
        {"mi12864p sim.board=icestick", {0x0D1001, 48000, 0x0F0702}},
    };
    for (size_t index = 0; index < COUNT(boards); index++) {
        take_over(boards[index].description);
        exchange(PACKET_PROBE, REPLY_INFO);
        assert_memory_equal(reply.words, boards[index].words, sizeof reply.words);
        hand_back();
    }
}

static void data_is_taken_once_in_order_and_runs_when_committed(void **state)
{
    take_over("mi12864p");
    assert_false(offer(PACKET_COMMIT, 1, BYTES(SET_NOTE(1), OP_END)));
    assert_false(offer(PACKET_COMMIT, 1 << 17, BYTES(SET_NOTE(1), OP_END)));
    assert_true(offer(0, 0, BYTES(SET_NOTE(2))));
    expect_status(0, 4, 0, 0);
    assert_false(offer(PACKET_COMMIT, 0, BYTES(SET_NOTE(3), OP_END)));
    expect_status(0, 4, 0, 0);
    assert_true(offer(PACKET_COMMIT, 4, BYTES(OP_END)));
    expect_status(0, 5, 5, 2);
    hand_back();
}

static void send_raw(const uint8_t *bytes, size_t count)
{
    struct transport *transport = raw_link(lcd);
    assert_done(lcd, transport->ops->write(transport, bytes, count, 0, device_error(lcd)));
}

static void no_damaged_or_short_packet_has_any_effect(void **state)
{
    take_over("mi12864p");
    uint8_t packet[MAX_PACKET_BYTES] = {0, 0, 0, 0, SET_NOTE(9), OP_END};
    uint8_t stuffed[MAX_STUFFED_BYTES];
    const uint8_t flags = PACKET_DATA | PACKET_COMMIT | REPLY_STATUS << PACKET_REPLY_SHIFT;
    const size_t count = wire_seal(&channel.wire, flags, 0, packet, 5, stuffed);
    for (size_t bit = 0; bit < 8 * (count - 1); bit++) {
        stuffed[bit / 8] ^= 1 << bit % 8;
        /* A longer last block with nothing more in it is the same packet. */
        if (bit / 8 + (stuffed[bit / 8] ^ 1 << bit % 8) != count - 1) {
            send_raw(stuffed, count);
        }
        stuffed[bit / 8] ^= 1 << bit % 8;
    }
    /* A good CRC after only the flags of a stop, which asks for a status. */
    const uint32_t crc = wire_crc32(&channel.wire, BYTES(0x0B));
    send_raw(BYTES(6, 0x0B, crc, crc >> 8, crc >> 16, crc >> 24, 0));
    await_reply(5 * NS_PER_MILLISECOND);
    assert_int_equal(reply.kind, REPLY_NONE);
    expect_status(0, 0, 0, 0);
    send_raw(stuffed, count);
    expect_status(0, 5, 5, 9);
    hand_back();
}

static void a_host_beyond_its_credit_cannot_overwrite_the_queue(void **state)
{
    take_over("mi12864p sim.board=icestick");
    uint8_t ends[1024];
    memset(ends, OP_END, sizeof ends);
    assert_true(offer(0, 0, BYTES(SET_NOTE(5))));
    for (uint32_t position = 4; position < 7 * 1024; position += 1024) {
        assert_true(offer(0, position, ends, sizeof ends));
    }
    assert_false(offer(PACKET_COMMIT, 7172, ends, 1024));
    assert_false(offer(PACKET_COMMIT, 7172, ends, 1017));
    assert_true(offer(PACKET_COMMIT, 7172, ends, 1016));
    expect_status(0, 8188, 8188, 5);
    hand_back();
}

static void blocks_of_every_length_near_the_longest_are_unstuffed(void **state)
{
    take_over("mi12864p");
    uint8_t ends[260];
    memset(ends, OP_END, sizeof ends);
    uint32_t position = 0;
    for (uint32_t count = 245; count <= sizeof ends; position += count++) {
        assert_true(offer(PACKET_COMMIT, position, ends, count));
    }
    expect_status(0, position, position, 0);
    hand_back();
}

static void spi_gives_zeros_when_there_is_no_reply(void **state)
{
    take_over("mi12864p link.mode=spi");
    struct transport *transport = raw_link(lcd);
    uint8_t bytes[16];
    assert_done(lcd, transport->ops->write(transport, BYTES(0), sizeof bytes, device_error(lcd)));
    for (size_t done = 0, count = 0; done < sizeof bytes; done += count) {
        assert_done(lcd, transport->ops->read(transport, bytes + done, sizeof bytes - done, &count,
                                              NS_PER_SECOND, device_error(lcd)));
        assert_true(count > 0);
    }
    assert_memory_equal(bytes, (uint8_t[sizeof bytes]){0}, sizeof bytes);
    hand_back();
}

static void an_unknown_instruction_halts_until_a_stop(void **state)
{
    static const uint8_t unknown[] = {0xC3, 0xCA, 0xCC, 0xD0, 0xF3, 0xF8, OP_SYNC};
    take_over("mi12864p sim.board=icestick");
    for (size_t index = 0; index < COUNT(unknown); index++) {
        assert_true(offer(PACKET_COMMIT, 0,
                          BYTES(unknown[index], OP_END, OP_END, OP_END, SET_NOTE(1), OP_END)));
        expect_status(STATUS_BAD_OPCODE, 9, 0, 0);
        exchange(PACKET_STOP, REPLY_STATUS);
        expect_status(0, 0, 0, 0);
    }
    hand_back();
}

static void a_stop_lets_the_program_finish_and_refuses_data_meanwhile(void **state)
{
    take_over("mi12864p");
    /* A wait of 11 ms inside one program, and another program behind it. */
    assert_true(
        offer(PACKET_COMMIT, 0,
              BYTES(SET_NOTE(1), OP_WAIT, 0, 0, 8, SET_NOTE(2), OP_END, SET_NOTE(3), OP_END)));
    exchange(PACKET_STOP, REPLY_STATUS);
    assert_false(offer(PACKET_COMMIT, 18, BYTES(OP_END)));
    expect_status(STATUS_STOPPING, 18, 0, 1);
    await_reply(12 * NS_PER_MILLISECOND);
    expect_status(0, 0, 0, 2);

    /* Between programs a wait gives way at once, and so does half an instruction. */
    assert_true(offer(PACKET_COMMIT, 0, BYTES(OP_WAIT, 0xFF, 0xFF, 0xFF, SET_NOTE(4))));
    exchange(PACKET_STOP, REPLY_STATUS);
    expect_status(0, 0, 0, 2);
    assert_true(offer(PACKET_COMMIT, 0, BYTES(SET_NOTE(5), OP_SET + REGISTER_NOTE, 6)));
    exchange(PACKET_STOP, REPLY_STATUS);
    expect_status(0, 0, 0, 5);
    hand_back();
}

static uint64_t writes_so_far(void)
{
    const struct sim_probe probe = probed(lcd);
    return module_get_counts(probe.module, probe.module_time_ps).writes;
}

#define SELECT_CHIP OP_SELECT, 0x60
#define WRITE_NOP OP_COMMANDS, 0xE3

static void a_loop_runs_its_passes_and_keeps_its_memory(void **state)
{
    take_over("mi12864p");
    const uint64_t before = writes_so_far();
    assert_true(offer(PACKET_COMMIT, 0, BYTES(SELECT_CHIP, OP_MARK, 5, 0, 1, WRITE_NOP, OP_LOOP)));
    expect_status(0, 9, 9, 0);
    assert_int_equal(writes_so_far() - before, 7);
    assert_true(offer(PACKET_COMMIT, 9,
                      BYTES(OP_MARK, 0, 0, 0, WRITE_NOP, OP_END, OP_LOOP + LOOP_UNTIL_MORE)));
    expect_status(0, 17, 13, 0);
    assert_true(writes_so_far() - before > 1000);
    assert_true(offer(PACKET_COMMIT, 17, BYTES(SET_NOTE(1), OP_END)));
    expect_status(0, 22, 22, 1);
    hand_back();
}

static void reads_can_be_fetched_again_without_reading_again(void **state)
{
    take_over("mi12864p");
    assert_true(
        offer(PACKET_COMMIT, 0, BYTES(SELECT_CHIP, OP_READ, OP_COMMANDS, 0xAE, OP_READ, OP_FENCE)));
    for (int fetch = 0; fetch < 2; fetch++) {
        exchange(PACKET_PROBE, REPLY_READS);
        assert_memory_equal(reply.reads, "\x40\x60", 2);
    }
    assert_true(offer(PACKET_COMMIT, 7, BYTES(OP_READ, OP_FENCE)));
    exchange(PACKET_PROBE, REPLY_READS);
    assert_int_equal(reply.reads[0], 0x60);
    hand_back();
}

static void a_poll_can_wait_for_ones(void **state)
{
    take_over("mi12864p");
    /* The status is 0x40: ready if bit 6 must be high, stuck if bit 5 must be too. */
    assert_true(offer(PACKET_COMMIT, 0,
                      BYTES(OP_SET + REGISTER_MODE, MODE_8080 | MODE_BUSY_POLLED, 0, 0,
                            OP_SET + REGISTER_BUSY, 9, 0, 0, OP_SET + REGISTER_POLL, 0x40, 1, 0,
                            OP_SELECT, 0x64, OP_READY, OP_FENCE, OP_SET + REGISTER_POLL, 0x60, 1, 0,
                            OP_READY, OP_FENCE)));
    expect_status(4, 22, 16, 0);
    hand_back();
}

/* With nothing selected the pull-ups answer each poll, so these chips are ready at once. */
static void a_poll_has_its_own_rs(void **state)
{
    static const char *const boards[] = {"mi12864p", "mi12864p sim.board=icestick"};
    for (uint32_t index = 0; index < 2 * COUNT(boards); index++) {
        const uint32_t poll = 3 | POLL_READY_HIGH | (index % 2 ? POLL_RS_HIGH : 0);
        take_over(boards[index / 2]);
        log_strobes();
        assert_true(offer(PACKET_COMMIT, 0,
                          BYTES(SET(REGISTER_MODE, MODE_8080 | MODE_BUSY_POLLED),
                                SET(REGISTER_POLL, poll), OP_MIXED + 1, 0x71, 1, 0xF1, 2, OP_END)));
        expect_status(0, 14, 14, 0);
        assert_int_equal(strobes.count, 4);
        for (size_t step = 0; step < 4; step++) {
            assert_int_equal(strobes.all[step].is_read, step % 2 == 0);
            assert_int_equal(strobes.all[step].rs, step % 2 == 0 ? index % 2 : step == 3);
        }
        hand_back();
    }
}

static void the_first_poll_can_wait_for_its_chips_timer(void **state)
{
    const uint32_t poll = 0x80 | POLL_READY_HIGH | (uint32_t)MAX_POLL_DELAY << POLL_DELAY_SHIFT;
    const uint64_t delay_ps = MAX_POLL_DELAY * UINT64_C(1000000) / 48;
    take_over("mi12864p");
    log_strobes();
    /* Chips 0, 1 and 0 again; then chip 1 never reads as ready. */
    assert_true(offer(PACKET_COMMIT, 0,
                      BYTES(SET(REGISTER_MODE, MODE_8080 | MODE_BUSY_TIMED | MODE_BUSY_POLLED),
                            SET(REGISTER_BUSY, 5), SET(REGISTER_POLL, poll), OP_MIXED + 2, 0x71, 1,
                            0x72, 2, 0x71, 3, SET(REGISTER_POLL, poll & ~(uint32_t)POLL_READY_HIGH),
                            OP_MIXED, 0x72, 4, OP_FENCE)));
    await_reply(NS_PER_MILLISECOND);
    expect_status(2, 27, 0, 0);
    const struct strobe *all = strobes.all;
    assert_int_equal(strobes.count, 6 + 6);
    assert_in_range(all[2].trail_ps - all[1].trail_ps, 0, 1000000);
    assert_in_range(all[4].trail_ps - all[1].trail_ps, delay_ps, delay_ps + 500000);
    assert_in_range(all[11].trail_ps - all[6].trail_ps, 0, 5 * 500000);
    hand_back();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_board_describes_itself),
        cmocka_unit_test(data_is_taken_once_in_order_and_runs_when_committed),
        cmocka_unit_test(no_damaged_or_short_packet_has_any_effect),
        cmocka_unit_test(a_host_beyond_its_credit_cannot_overwrite_the_queue),
        cmocka_unit_test(blocks_of_every_length_near_the_longest_are_unstuffed),
        cmocka_unit_test(spi_gives_zeros_when_there_is_no_reply),
        cmocka_unit_test(an_unknown_instruction_halts_until_a_stop),
        cmocka_unit_test(a_stop_lets_the_program_finish_and_refuses_data_meanwhile),
        cmocka_unit_test(a_loop_runs_its_passes_and_keeps_its_memory),
        cmocka_unit_test(reads_can_be_fetched_again_without_reading_again),
        cmocka_unit_test(a_poll_can_wait_for_ones),
        cmocka_unit_test(a_poll_has_its_own_rs),
        cmocka_unit_test(the_first_poll_can_wait_for_its_chips_timer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
