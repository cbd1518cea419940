/* Single packets out and replies in over a transport, the exchanges that need no more, and what a
 * link of this quality can be given.
 *
 * Limits count only time spent listening, so a host that was busy or suspended blames no cable. */
#ifndef LCDBUS_CHANNEL_H
#define LCDBUS_CHANNEL_H

#include "host/base/units.h"
#include "host/lib/link/wire.h"
#include "host/lib/transport/transport.h"

struct channel {
    struct transport *transport;
    struct error *error;
    struct wire wire;
    uint64_t byte_ns;
    uint64_t patience_ns; /* for which next to nothing may get through, before the link is dead */
    uint64_t drained_ns;  /* when all that was written will have left the FTDI */
    uint64_t token;       /* of the latest probe or stop; the wire carries its low bits */
    uint64_t bytes_sent;
    uint64_t bytes_received;
    uint64_t listened_ns;   /* in the latest channel_receive() */
    bool clocks_replies;    /* SPI: a reply keeps the line from sending */
    uint64_t round_trip_ns; /* of the quickest exchange */
    size_t usual_payload;
    size_t largest_payload;
    size_t payload_limit; /* halves at each loss, and grows back */
    uint64_t losses;      /* those that deliveries have not yet made up for */
    uint64_t wasted_ns;   /* spent waiting for deliveries since the link was last sound */
    uint8_t packet[MAX_PACKET_BYTES];
};

void channel_init(struct channel *channel, struct transport *transport,
                  const struct settings *settings, struct error *error);

uint64_t channel_now_ns(const struct channel *channel);

/* The payload is what stands in `packet` after PACKET_HEADER_BYTES. */
lcdbus_status channel_send(struct channel *channel, uint8_t flags, enum reply_kind reply,
                           uint64_t position, size_t payload_bytes);

/* Reads once. wire_take_reply() then has whatever came. */
lcdbus_status channel_receive(struct channel *channel, uint64_t timeout_ns);

/* Fails if a status's flags show a fault. */
lcdbus_status channel_report_fault(const struct channel *channel, uint32_t flags);

/* How many payload bytes may be on their way. */
size_t channel_window(const struct channel *channel);

void channel_note_delivery(struct channel *channel, size_t payload_bytes);
void channel_note_loss(struct channel *channel);

/* Sends a probe or a stop with a new token, again and again until a reply has that token. Returns
 * LCDBUS_ERROR_LINK if none does, or LCDBUS_ERROR_NO_ENGINE if it was the greeting's info. */
lcdbus_status channel_exchange(struct channel *channel, uint8_t flags, enum reply_kind kind,
                               struct reply *reply);

/* Finds the engine, and checks that it speaks our protocol. Forgets earlier losses. */
lcdbus_status channel_greet(struct channel *channel, struct engine_info *info);

#endif
