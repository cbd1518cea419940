/* The engine against docs/protocol.md, packet by packet, without the library's link layer. */
#include "host/lib/api/device.h"
#include "host/lib/link/channel.h"
#include "host/lib/program/bus.h"
#include "tests/support/board_testing.h"

static lcdbus *lcd;
static struct channel channel;
static struct reply reply;

#define BYTES(...) (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__})
#define SET_NOTE(value) 0xEF, (value), 0, 0

static void exchange(uint8_t flags, enum reply_kind kind)
{
    assert_done(lcd, channel_exchange(&channel, flags, kind, &reply));
}

static void take_over(const char *description)
{
    lcd = started(described_board("%s", description));
    struct bus *bus = NULL;
    assert_done(lcd, device_bus(lcd, &bus));
    bus_set_note(bus, 0);
    assert_done(lcd, lcdbus_flush(lcd));
    const struct settings *settings = NULL;
    struct engine_info info;
    assert_done(lcd, device_settings(lcd, &settings));
    channel_init(&channel, raw_link(lcd), settings, device_error(lcd));
    assert_done(lcd, channel_greet(&channel, &info));
    exchange(PACKET_STOP, REPLY_STATUS);
}

static void hand_back(void)
{
    assert_done(lcd, lcdbus_stop(lcd));
    finish_cleanly(lcd);
}

static void await_reply(uint64_t patience_ns)
{
    const uint64_t deadline_ns = channel_now_ns(&channel) + patience_ns;
    reply.kind = REPLY_NONE;
    while (!wire_take_reply(&channel.wire, &reply) && channel_now_ns(&channel) < deadline_ns) {
        assert_done(lcd, channel_receive(&channel, NS_PER_MILLISECOND));
    }
}

/* Sends data, and returns whether the status that it asks for says it was taken. */
static bool offer(uint8_t flags, uint32_t position, const uint8_t *bytes, size_t count)
{
    memcpy(channel_payload(&channel), bytes, count);
    assert_done(lcd, channel_send(&channel, PACKET_DATA | flags, REPLY_STATUS, position, count));
    await_reply(10 * NS_PER_MILLISECOND);
    assert_int_equal(reply.kind, REPLY_STATUS);
    return !(reply.words[0] & STATUS_REJECTED);
}

static void expect_status(uint32_t flags, uint32_t accepted, uint32_t released, uint8_t note)
{
    exchange(PACKET_PROBE, REPLY_STATUS);
    assert_int_equal(reply.words[0] & 0xFF, flags);
    assert_int_equal(reply.words[1], accepted);
    assert_int_equal(reply.words[2], released);
    assert_int_equal(reply.note, note);
}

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

/* The 8080 strobes at the connector. */
static struct {
    size_t count;
    uint32_t levels;
    struct strobe {
        uint64_t trail_ps;
        bool is_read;
        bool rs;
        uint8_t data;
    } all[1 << 18];
} strobes;

static void note_strobe(uint64_t time_ps, const struct connector *connector, void *context)
{
    const uint32_t rose = connector->levels & ~strobes.levels;
    strobes.levels = connector->levels;
    if (rose & (1U << LINE_WR_RW | 1U << LINE_RD_E)) {
        assert_true(strobes.count < COUNT(strobes.all));
        strobes.all[strobes.count++] = (struct strobe){
            time_ps, rose >> LINE_RD_E & 1, strobes.levels >> LINE_RS & 1, (uint8_t)strobes.levels};
    }
}

static void log_strobes(void)
{
    strobes.count = 0;
    strobes.levels = UINT32_MAX;
    assert_done(lcd, sim_hook_connector(lcd, note_strobe, NULL));
}

#define SET(reg, value) OP_SET + (reg), (value)&0xFF, (value) >> 8 & 0xFF, (value) >> 16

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
        for (uint8_t opcode = boards[index].first_unknown; opcode < OP_SET; opcode++) {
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
        cmocka_unit_test(long_spans_of_16_bytes_join_with_no_dead_clock),
        cmocka_unit_test(the_longest_spans_are_whole),
        cmocka_unit_test(short_spans_tables_and_commands_keep_their_order),
        cmocka_unit_test(long_spans_loop_and_their_table_outlasts_a_stop),
        cmocka_unit_test(a_stop_waits_for_a_long_span_but_not_for_its_missing_bytes),
        cmocka_unit_test(a_stuck_chip_ends_a_long_span_and_nothing_of_it_comes_later),
        cmocka_unit_test(a_long_span_that_the_board_lacks_is_an_unknown_instruction),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
