#include "host/lib/channel.h"

#include <inttypes.h>

#define FIRST_RETRY_NS (4 * NS_PER_MILLISECOND)
#define SLOWEST_RETRY_NS (32 * NS_PER_MILLISECOND)

/* The engine starts a reply within this many bytes of the request. */
enum {
    REPLY_DELAY_BYTES = 4
};

void channel_init(struct channel *channel, struct transport *transport,
                  const struct settings *settings, struct error *error)
{
    channel->transport = transport;
    channel->error = error;
    wire_init(&channel->wire);
    channel->byte_ns = settings->link.mode == LINK_SPI ? 8 * NS_PER_SECOND / settings->link.spi_hz
                                                       : 10 * NS_PER_SECOND / settings->link.baud;
    channel->drained_ns = 0;
    channel->bytes_sent = 0;
    /* Unlike an earlier run's, whose replies may still be on their way. */
    channel->token = channel_now_ns(channel) / NS_PER_MICROSECOND & TOKEN_MASK;
}

uint64_t channel_now_ns(const struct channel *channel)
{
    return channel->transport->ops->now_ns(channel->transport);
}

uint8_t *channel_payload(struct channel *channel)
{
    return channel->packet + PACKET_HEADER_BYTES;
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
    channel->drained_ns =
        most(channel->drained_ns, channel_now_ns(channel)) + count * channel->byte_ns;
    channel->bytes_sent += count;
    return channel->transport->ops->write(channel->transport, stuffed, count, reply_bytes,
                                          channel->error);
}

lcdbus_status channel_receive(struct channel *channel, uint64_t timeout_ns)
{
    size_t capacity = 0;
    size_t count = 0;
    uint8_t *inbox = wire_inbox(&channel->wire, &capacity);
    TRY(channel->transport->ops->read(channel->transport, inbox, capacity, &count, timeout_ns,
                                      channel->error));
    wire_received(&channel->wire, count);
    return LCDBUS_OK;
}

lcdbus_status channel_exchange(struct channel *channel, uint8_t flags, enum reply_kind kind,
                               struct reply *reply, bool *is_silent)
{
    const uint64_t token = ++channel->token & TOKEN_MASK;
    const uint64_t reply_ns = wire_reply_bytes(&channel->wire, kind) * channel->byte_ns;
    uint64_t now_ns = channel_now_ns(channel);
    const uint64_t deadline_ns = most(now_ns, channel->drained_ns) + reply_ns + SILENCE_LIMIT_NS;
    uint64_t retry_ns = now_ns;
    uint64_t patience_ns = FIRST_RETRY_NS;
    *is_silent = false;
    for (; now_ns < deadline_ns; now_ns = channel_now_ns(channel)) {
        if (now_ns >= retry_ns) {
            TRY(channel_send(channel, flags, kind, token, 0));
            retry_ns = channel->drained_ns + reply_ns + patience_ns;
            patience_ns = least(2 * patience_ns, SLOWEST_RETRY_NS);
        }
        TRY(channel_receive(channel, retry_ns - now_ns));
        while (wire_take_reply(&channel->wire, reply)) {
            if (reply->kind == kind && reply->token == token) {
                return LCDBUS_OK;
            }
        }
    }
    *is_silent = true;
    return FAIL(channel->error, LCDBUS_ERROR_LINK,
                "the link failed: the engine stopped answering. Check the USB cable and the "
                "board's power");
}

lcdbus_status channel_greet(struct channel *channel, struct engine_info *info)
{
    struct reply reply;
    bool is_silent = false;
    const lcdbus_status status =
        channel_exchange(channel, PACKET_PROBE, REPLY_INFO, &reply, &is_silent);
    if (is_silent) {
        return FAIL(channel->error, LCDBUS_ERROR_NO_ENGINE,
                    "no engine answers on this link. Load the bitstream with `make flash`, check "
                    "that --link and link.baud match it, and check the cable");
    }
    TRY(status);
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
