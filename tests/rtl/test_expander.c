/* Long spans, from hand-made programs to the pins. */
#include "tests/support/raw_engine.h"

/* A program for a bus of 4 clocks a byte with no chip selected, and the bytes that it must write.
 */
static struct {
    uint8_t bytes[80000];
    size_t size;
    uint8_t wanted[COUNT(strobes.all)];
    size_t wanted_size;
    uint8_t table[256][2];
    uint64_t random;
} program;

static void append(const uint8_t *bytes, size_t count)
{
    assert_true(program.size + count <= sizeof program.bytes);
    memcpy(program.bytes + program.size, bytes, count);
    program.size += count;
}

static void want(const uint8_t *bytes, size_t count)
{
    assert_true(program.wanted_size + count <= sizeof program.wanted);
    memcpy(program.wanted + program.wanted_size, bytes, count);
    program.wanted_size += count;
}

static uint32_t pick(uint32_t limit)
{
    return (uint32_t)(random_next(&program.random) >> 16) % limit;
}

static void begin_program(const char *description)
{
    take_over(description);
    log_strobes();
    program.size = program.wanted_size = 0;
    program.random = 1;
    append(BYTES(SET(0, 1), SET(1, 1), SET(2, 1), SET(3, 1), OP_SELECT, 0x70));
}

static void append_random_span(uint8_t opcode, uint32_t count)
{
    const uint32_t bits = opcode == OP_INDEX1 ? 1 : opcode == OP_INDEX4 ? 4 : 8;
    const uint32_t size = opcode == OP_RUN     ? 2
                          : opcode == OP_TABLE ? 2 * count
                                               : (count * bits + 7) / 8;
    append(BYTES(opcode, count - 1, (count - 1) >> 8));
    const uint8_t *payload = program.bytes + program.size;
    for (uint32_t index = 0; index < size; index++) {
        append(BYTES(pick(256)));
    }
    if (opcode == OP_TABLE) {
        memcpy(program.table, payload, size);
    } else if (opcode == OP_BYTES) {
        want(payload, size);
    } else {
        for (uint32_t bit = 0; bit < count * bits; bit += bits) {
            want(opcode == OP_RUN
                     ? payload
                     : program.table[(uint8_t)(payload[bit / 8] << bit % 8) >> (8 - bits)],
                 2);
        }
    }
}

/* Committing every packet starves the expander in mid-span, since the link is slower. */
static void send_program(bool commits_each_packet)
{
    for (size_t done = 0, count = 0; done < program.size; done += count) {
        count = least(program.size - done, commits_each_packet ? 1 + pick(40) : MAX_PAYLOAD_BYTES);
        const bool commits = commits_each_packet || done + count == program.size;
        assert_true(offer(commits ? PACKET_COMMIT : 0, done, program.bytes + done, count));
    }
}

static void expect_wanted_bytes(void)
{
    assert_int_equal(strobes.count, program.wanted_size);
    for (size_t index = 0; index < strobes.count; index++) {
        assert_int_equal(strobes.all[index].data, program.wanted[index]);
    }
}

static void run_program(bool commits_each_packet)
{
    append(BYTES(OP_FENCE));
    send_program(commits_each_packet);
    await_reply(NS_PER_MILLISECOND + 100 * program.wanted_size);
    expect_status(0, program.size, program.size, 0);
    expect_wanted_bytes();
}

static void expect_no_dead_clock(uint64_t clock_mhz)
{
    const struct strobe *all = strobes.all;
    for (size_t index = 1; index < strobes.count; index++) {
        assert_in_range(all[index].trail_ps - all[index - 1].trail_ps, 4000000 / clock_mhz,
                        4000000 / clock_mhz + 1);
        assert_true(all[index].rs);
    }
}

static void long_spans_of_16_bytes_join_with_no_dead_clock(void **state)
{
    static const uint8_t forms[] = {OP_BYTES, OP_RUN, OP_INDEX1, OP_INDEX4, OP_INDEX8};
    for (uint32_t is_hx8k = 0; is_hx8k < 2; is_hx8k++) {
        begin_program(is_hx8k ? "mi12864p sim.board=hx8k" : "mi12864p link.mode=spi");
        append_random_span(OP_TABLE, is_hx8k ? 16 : 256);
        /* The slowest form comes first, while the FIFO has nothing in hand. */
        append_random_span(OP_BYTES, 16);
        append_random_span(OP_RUN, 8);
        for (uint32_t span = 0; span < 600; span++) {
            const uint8_t opcode = forms[pick(COUNT(forms) - is_hx8k)];
            append_random_span(opcode, (opcode == OP_BYTES ? 16 : 8) + (span < 300 ? 0 : pick(20)));
        }
        run_program(false);
        expect_no_dead_clock(is_hx8k ? 96 : 48);
        hand_back();
    }
}

static void without_the_expander_each_span_costs_two_clocks(void **state)
{
    begin_program("mi12864p sim.board=icestick");
    for (uint32_t index = 0; index < 3 * MAX_SPAN; index++) {
        if (index % MAX_SPAN == 0) {
            append(BYTES(OP_DATA + MAX_SPAN - 1));
        }
        append(BYTES(index));
        want(BYTES(index));
    }
    run_program(false);
    const uint64_t taken_ps = strobes.all[strobes.count - 1].trail_ps - strobes.all[0].trail_ps;
    assert_int_equal((taken_ps * 48 + 500000) / 1000000, 4 * (strobes.count - 1) + 2 * 2);
    hand_back();
}

static void the_longest_spans_are_whole(void **state)
{
    begin_program("mi12864p link.mode=spi");
    append_random_span(OP_TABLE, 256);
    append_random_span(OP_INDEX8, 2000);
    append_random_span(OP_RUN, MAX_LONG_SPAN);
    append_random_span(OP_INDEX1, MAX_LONG_SPAN / 2 + 1);
    run_program(false);
    expect_no_dead_clock(48);
    hand_back();
}

static void short_spans_tables_and_commands_keep_their_order(void **state)
{
    for (uint32_t variant = 0; variant < 3; variant++) {
        begin_program("mi12864p link.mode=spi");
        append(BYTES(SET(REGISTER_WRITE_PHASES + 1, variant == 2 ? 9 : 1)));
        append_random_span(OP_TABLE, 256);
        size_t commands = 0;
        for (uint32_t span = 0; span < 300; span++) {
            append_random_span(OP_BYTES + pick(6), 1 + pick(pick(2) ? 2 : 18));
            if (pick(4) == 0) {
                append(BYTES(OP_COMMANDS, 0x2C));
                want(BYTES(0x2C));
                commands++;
            }
        }
        run_program(variant == 1);
        for (size_t index = 0; index < strobes.count; index++) {
            assert_true(strobes.all[index].rs || strobes.all[index].data == 0x2C);
            commands -= !strobes.all[index].rs;
        }
        assert_int_equal(commands, 0);
        hand_back();
    }
}

static void long_spans_loop_and_their_table_outlasts_a_stop(void **state)
{
    begin_program("mi12864p");
    append(BYTES(OP_TABLE, 1, 0, 0x00, 0x1F, 0xF8, 0x00));
    run_program(false);
    exchange(PACKET_STOP, REPLY_STATUS);
    program.size = 0;
    append(BYTES(OP_MARK, 0, 0, 1, OP_INDEX1, 2, 0, 0xA0, OP_LOOP));
    want(BYTES(0xF8, 0x00, 0x00, 0x1F, 0xF8, 0x00, 0xF8, 0x00, 0x00, 0x1F, 0xF8, 0x00));
    run_program(false);
    hand_back();
}

static void a_stop_waits_for_a_long_span_but_not_for_its_missing_bytes(void **state)
{
    begin_program("mi12864p");
    append_random_span(OP_RUN, 30000);
    append(BYTES(OP_BYTES, 9, 0, 1, 2));
    want(BYTES(1, 2));
    send_program(false);
    exchange(PACKET_STOP, REPLY_STATUS);
    expect_status(STATUS_STOPPING, program.size, 0, 0);
    await_reply(6 * NS_PER_MILLISECOND);
    expect_status(0, 0, 0, 0);
    program.size = 0;
    append_random_span(OP_BYTES, 3);
    run_program(false);
    hand_back();
}

static void a_stuck_chip_ends_a_long_span_and_nothing_of_it_comes_later(void **state)
{
    begin_program("mi12864p");
    append(BYTES(SET(REGISTER_MODE, MODE_8080 | MODE_BUSY_POLLED), SET(REGISTER_BUSY, 3),
                 SET(REGISTER_POLL, 0x80), OP_SELECT, 0x71, OP_RUN, 0xFF, 0xFF, 1, 2, OP_END));
    send_program(false);
    expect_status(1, program.size, 0, 0);
    exchange(PACKET_STOP, REPLY_STATUS);
    assert_int_equal(strobes.count, 4); /* the polls */
    strobes.count = program.size = 0;
    append(BYTES(OP_SELECT, 0x70));
    append_random_span(OP_RUN, 2);
    run_program(false);
    hand_back();
}

static void a_long_span_that_the_board_lacks_is_an_unknown_instruction(void **state)
{
    static const struct {
        const char *description;
        uint8_t first_unknown;
    } boards[] = {{"mi12864p", OP_INDEX8 + 1},
                  {"mi12864p sim.board=hx8k", OP_INDEX8},
                  {"mi12864p sim.board=icestick", OP_BYTES}};
    for (size_t index = 0; index < COUNT(boards); index++) {
        take_over(boards[index].description);
        for (uint8_t opcode = boards[index].first_unknown; opcode != OP_SET; opcode++) {
            assert_true(offer(PACKET_COMMIT, 0, BYTES(opcode, 0, 0, OP_END, OP_END, OP_END)));
            expect_status(STATUS_BAD_OPCODE, 6, 0, 0);
            exchange(PACKET_STOP, REPLY_STATUS);
        }
        hand_back();
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(long_spans_of_16_bytes_join_with_no_dead_clock),
        cmocka_unit_test(without_the_expander_each_span_costs_two_clocks),
        cmocka_unit_test(the_longest_spans_are_whole),
        cmocka_unit_test(short_spans_tables_and_commands_keep_their_order),
        cmocka_unit_test(long_spans_loop_and_their_table_outlasts_a_stop),
        cmocka_unit_test(a_stop_waits_for_a_long_span_but_not_for_its_missing_bytes),
        cmocka_unit_test(a_stuck_chip_ends_a_long_span_and_nothing_of_it_comes_later),
        cmocka_unit_test(a_long_span_that_the_board_lacks_is_an_unknown_instruction),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
