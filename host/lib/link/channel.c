#include "host/lib/link/channel.h"

#include <inttypes.h>

#define FIRST_RETRY_NS (4 * NS_PER_MILLISECOND)
#define SLOWEST_RETRY_NS (16 * NS_PER_MILLISECOND)
#define SLOWEST_SILENT_RETRY_NS (256 * NS_PER_MILLISECOND)
#define PATIENCE_NS (1200 * NS_PER_MILLISECOND)
#define SLOWEST_SOUND_EXCHANGE_NS (250 * NS_PER_MILLISECOND)
#define LONGEST_OVERSLEEP_NS (50 * NS_PER_MILLISECOND)
#define LONGEST_PACKET_NS (10 * NS_PER_MILLISECOND)
#define LONGEST_WINDOW_NS (250 * NS_PER_MILLISECOND)

enum {
    REPLY_DELAY_BYTES = 4, /* the engine starts a reply within this many bytes of the request */
    MIN_PAYLOAD_BYTES = 32,
    USUAL_PAYLOAD_BYTES = 1280, /* framing is under 1% of this */
    WINDOW_PACKETS = 24,
    LOSSY_WINDOW_PACKETS = 2,
    PATIENCE_BYTES = 400, /* for a few repeats on a slow link */
    /* A link that loses more than this many of its smallest packets for each that it delivers is
     * given up, however long it might limp on. */
    LOSSES_FOR_A_DELIVERY = 2,
    MOST_LOSSES = 32
};

void channel_init(struct channel *channel, struct transport *transport,
                  const struct settings *settings, struct error *error)
{
    const uint64_t byte_ns = link_byte_ps(settings) / 1000;
    const bool is_spi = settings->link.mode == LINK_SPI;
    const size_t longest = most(MIN_PAYLOAD_BYTES, LONGEST_PACKET_NS / byte_ns);
    *channel = (struct channel){
        .transport = transport,
        .error = error,
        .byte_ns = byte_ns,
        .patience_ns = PATIENCE_NS + PATIENCE_BYTES * byte_ns,
        .clocks_replies = is_spi,
        .usual_payload = least(longest, USUAL_PAYLOAD_BYTES),
        /* A status is asked for with each full packet, and on SPI it holds the line for as long as
         * 46 bytes would. So there the packets go on growing while none is lost. */
        .largest_payload = least(longest, is_spi ? MAX_PAYLOAD_BYTES : USUAL_PAYLOAD_BYTES)};
    wire_init(&channel->wire);
    /* Unlike an earlier run's, whose replies may still be on their way. */
    channel->token = channel_now_ns(channel) / NS_PER_MICROSECOND & TOKEN_MASK;
}

uint64_t channel_now_ns(const struct channel *channel)
{
    return channel->transport->ops->now_ns(channel->transport);
}

lcdbus_status channel_send(struct channel *channel, uint8_t flags, enum reply_kind reply,
                           uint64_t position, size_t payload_bytes)
{
    /* A zero before a probe or a stop ends any rubbish that the engine is in the middle of. */
    uint8_t stuffed[1 + MAX_STUFFED_BYTES];
    stuffed[0] = 0;
    size_t count = payload_bytes == 0;
    count += wire_seal(&channel->wire, (uint8_t)(flags | (uint32_t)reply << PACKET_REPLY_SHIFT),
                       (uint32_t)position, channel->packet, payload_bytes, stuffed + count);

    const size_t reply_bytes =
        reply == REPLY_NONE ? 0 : REPLY_DELAY_BYTES + wire_reply_bytes(&channel->wire, reply);
    channel->drained_ns = most(channel->drained_ns, channel_now_ns(channel)) +
                          (count + (channel->clocks_replies ? reply_bytes : 0)) * channel->byte_ns;
    channel->bytes_sent += count;
    return channel->transport->ops->write(channel->transport, stuffed, count, reply_bytes,
                                          channel->error);
}

lcdbus_status channel_receive(struct channel *channel, uint64_t timeout_ns)
{
    size_t capacity = 0;
    size_t count = 0;
    uint8_t *inbox = wire_inbox(&channel->wire, &capacity);
    const uint64_t began_ns = channel_now_ns(channel);
    TRY(channel->transport->ops->read(channel->transport, inbox, capacity, &count, timeout_ns,
                                      channel->error));
    wire_received(&channel->wire, count);
    channel->bytes_received += count;
    channel->listened_ns =
        least(channel_now_ns(channel) - began_ns, timeout_ns + LONGEST_OVERSLEEP_NS);
    return LCDBUS_OK;
}

lcdbus_status channel_report_fault(const struct channel *channel, uint32_t flags)
{
    const uint32_t stuck = flags & STATUS_STUCK_CHIPS;
    if (stuck != 0) {
        return FAIL(channel->error, LCDBUS_ERROR_PANEL,
                    "chip %d stayed busy past busy.timeout_us (chip 0 is the first). Check its "
                    "power, its select line, R/W and D7, or run `lcdbus doctor`; for write-only "
                    "wiring set wiring.can_read=no",
                    __builtin_ctz(stuck));
    }
    if (flags & STATUS_NO_SYNC) {
        return FAIL(channel->error, LCDBUS_ERROR_PANEL,
                    "timed out waiting for an edge on FR. Check the FR wire and that the panel is "
                    "awake, or turn frames.sync off");
    }
    if (flags & STATUS_BAD_OPCODE) {
        return FAIL(channel->error, LCDBUS_ERROR_LINK,
                    "the engine met an instruction that it does not know. Load this release's "
                    "bitstream with `make flash`");
    }
    return LCDBUS_OK;
}

/* ---- The link's quality ---- */

/* All that follows a lost packet is sent in vain, so a lossy link gets only what keeps it busy. */
size_t channel_window(const struct channel *channel)
{
    const size_t payload = channel->payload_limit;
    const size_t bytes =
        payload >= channel->usual_payload
            ? LONGEST_WINDOW_NS / channel->byte_ns
            : channel->round_trip_ns / channel->byte_ns + LOSSY_WINDOW_PACKETS * payload;
    return least(bytes, WINDOW_PACKETS * payload);
}

void channel_note_delivery(struct channel *channel, size_t payload_bytes)
{
    const size_t packets = most(1, payload_bytes / MIN_PAYLOAD_BYTES);
    channel->payload_limit =
        least(channel->payload_limit + (payload_bytes + 15) / 16, channel->largest_payload);
    channel->losses -= least(channel->losses, LOSSES_FOR_A_DELIVERY * packets);
    if (channel->losses == 0) {
        channel->wasted_ns = 0;
    }
}

void channel_note_loss(struct channel *channel)
{
    channel->payload_limit = most(channel->payload_limit / 2, MIN_PAYLOAD_BYTES);
    channel->losses = least(channel->losses + 1, MOST_LOSSES);
}

/* ---- Exchanges ---- */

static void note_exchange(struct channel *channel, uint64_t waited_ns, uint64_t wire_ns)
{
    channel->round_trip_ns = least(channel->round_trip_ns, waited_ns);
    if (waited_ns > wire_ns + SLOWEST_SOUND_EXCHANGE_NS) {
        channel->wasted_ns += waited_ns - wire_ns;
        channel->losses = least(channel->losses + LOSSES_FOR_A_DELIVERY, MOST_LOSSES);
    }
}

lcdbus_status channel_exchange(struct channel *channel, uint8_t flags, enum reply_kind kind,
                               struct reply *reply)
{
    const uint64_t token = ++channel->token & TOKEN_MASK;
    const uint64_t reply_ns = wire_reply_bytes(&channel->wire, kind) * channel->byte_ns;
    uint64_t retry_ns = channel_now_ns(channel);
    const uint64_t wire_ns = most(retry_ns, channel->drained_ns) - retry_ns + reply_ns;
    const uint64_t limit_ns = wire_ns + channel->patience_ns;
    uint64_t interval_ns = FIRST_RETRY_NS;
    uint64_t waited_ns = 0;
    uint64_t heard = channel->bytes_received;
    while (channel->wasted_ns + waited_ns < limit_ns) {
        const uint64_t now_ns = channel_now_ns(channel);
        if (now_ns >= retry_ns) {
            /* A damaged reply is worth another try soon, but on a stalled link tries pile up. */
            interval_ns =
                least(interval_ns,
                      channel->bytes_received > heard ? SLOWEST_RETRY_NS : SLOWEST_SILENT_RETRY_NS);
            heard = channel->bytes_received;
            TRY(channel_send(channel, flags, kind, token, 0));
            retry_ns = channel->drained_ns + reply_ns + interval_ns;
            interval_ns *= 4;
        }
        TRY(channel_receive(channel, least(retry_ns - now_ns, limit_ns - waited_ns)));
        waited_ns += channel->listened_ns;
        while (wire_take_reply(&channel->wire, reply)) {
            if (reply->kind == kind && reply->token == token) {
                note_exchange(channel, waited_ns, wire_ns);
                return LCDBUS_OK;
            }
        }
    }
    if (kind == REPLY_INFO) {
        return FAIL(channel->error, LCDBUS_ERROR_NO_ENGINE,
                    "no engine answers on this link. Load the bitstream with `make flash`, check "
                    "that --link and link.baud match it, and check the cable");
    }
    return FAIL(channel->error, LCDBUS_ERROR_LINK,
                "the link failed: the engine stopped answering. Check the USB cable and the "
                "board's power");
}

lcdbus_status channel_greet(struct channel *channel, struct engine_info *info)
{
    channel->payload_limit = channel->usual_payload;
    channel->round_trip_ns = SLOWEST_SOUND_EXCHANGE_NS;
    channel->losses = channel->wasted_ns = 0;
    struct reply reply;
    TRY(channel_exchange(channel, PACKET_PROBE, REPLY_INFO, &reply));
    const bool is_possible = wire_decode_info(&reply, info);
    if (info->version != PROTOCOL_VERSION) {
        return FAIL(channel->error, LCDBUS_ERROR_VERSION,
                    "the engine speaks protocol version %" PRIu32 " and this library version %d. "
                    "Load this release's bitstream with `make flash`",
                    info->version, PROTOCOL_VERSION);
    }
    if (!is_possible) {
        return FAIL(channel->error, LCDBUS_ERROR_VERSION,
                    "the engine reports an impossible clock or memory size. Check its parameters, "
                    "or load this release's bitstream with `make flash`");
    }
    channel->wire.read_bytes = info->read_bytes;
    return LCDBUS_OK;
}
