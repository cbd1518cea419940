#include "tests/support/raw_engine.h"

#include "host/lib/program/bus.h"

lcdbus *lcd;
struct channel channel;
struct reply reply;
struct strobes strobes;

void exchange(uint8_t flags, enum reply_kind kind)
{
    assert_done(lcd, channel_exchange(&channel, flags, kind, &reply));
}

void take_over(const char *description)
{
    lcd = started(described_board("%s", description));
    bus_set_note(lcd->bus, 0);
    assert_done(lcd, lcdbus_flush(lcd));
    const struct settings *settings = NULL;
    struct engine_info info;
    assert_done(lcd, device_settings(lcd, &settings));
    channel_init(&channel, raw_link(lcd), settings, device_error(lcd));
    assert_done(lcd, channel_greet(&channel, &info));
    exchange(PACKET_STOP, REPLY_STATUS);
}

void hand_back(void)
{
    assert_done(lcd, lcdbus_stop(lcd));
    finish_cleanly(lcd);
}

void await_reply(uint64_t patience_ns)
{
    const uint64_t deadline_ns = channel_now_ns(&channel) + patience_ns;
    reply.kind = REPLY_NONE;
    while (!wire_take_reply(&channel.wire, &reply) && channel_now_ns(&channel) < deadline_ns) {
        assert_done(lcd, channel_receive(&channel, NS_PER_MILLISECOND));
    }
}

bool offer(uint8_t flags, uint32_t position, const uint8_t *bytes, size_t count)
{
    memcpy(channel.packet + PACKET_HEADER_BYTES, bytes, count);
    assert_done(lcd, channel_send(&channel, PACKET_DATA | flags, REPLY_STATUS, position, count));
    await_reply(10 * NS_PER_MILLISECOND);
    assert_int_equal(reply.kind, REPLY_STATUS);
    return !(reply.words[0] & STATUS_REJECTED);
}

void expect_status(uint32_t flags, uint32_t accepted, uint32_t released, uint8_t note)
{
    exchange(PACKET_PROBE, REPLY_STATUS);
    assert_int_equal(reply.words[0] & 0xFF, flags);
    assert_int_equal(reply.words[1], accepted);
    assert_int_equal(reply.words[2], released);
    assert_int_equal(reply.note, note);
}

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

void log_strobes(void)
{
    strobes.count = 0;
    strobes.levels = UINT32_MAX;
    assert_done(lcd, sim_hook_connector(lcd, note_strobe, NULL));
}
