/* Packets and replies as bytes: CRC-32, byte stuffing, and finding replies in a damaged stream. */
#ifndef LCDBUS_WIRE_H
#define LCDBUS_WIRE_H

#include <stdbool.h>
#include <stddef.h>

#include "host/lib/link/protocol.h"

enum {
    MAX_PAYLOAD_BYTES = 4096,
    MAX_PACKET_BYTES = PACKET_HEADER_BYTES + MAX_PAYLOAD_BYTES + CRC_BYTES,
    MAX_STUFFED_BYTES = MAX_PACKET_BYTES + MAX_PACKET_BYTES / 254 + 2,
    MAX_READ_BYTES = 256,
    REPLY_HEAD_BYTES = 6,
    MAX_REPLY_BYTES = REPLY_HEAD_BYTES + MAX_READ_BYTES + CRC_BYTES
};

struct wire {
    uint32_t crc_table[8][256];
    size_t read_bytes; /* in a REPLY_READS; 0 until the engine has said */
    uint8_t inbox[4096];
    size_t inbox_start;
    size_t inbox_end;
};

struct reply {
    enum reply_kind kind;
    uint32_t token;
    uint8_t note;
    uint32_t words[3];    /* of a status or of info */
    const uint8_t *reads; /* valid until the next call of wire_inbox() */
};

void wire_init(struct wire *wire);

uint32_t wire_crc32(const struct wire *wire, const uint8_t *bytes, size_t count);

/* `packet` has its payload after room for the header, and room for the CRC after that. Fills those
 * in, and returns the size of the stuffed packet with its final zero. */
size_t wire_seal(const struct wire *wire, uint8_t flags, uint32_t position, uint8_t *packet,
                 size_t payload_bytes, uint8_t *stuffed);

size_t wire_reply_bytes(const struct wire *wire, enum reply_kind kind);

/* Where to put received bytes, and how many fit. Take all replies before asking again. */
uint8_t *wire_inbox(struct wire *wire, size_t *capacity);
void wire_received(struct wire *wire, size_t count);
bool wire_take_reply(struct wire *wire, struct reply *reply);

/* False if the engine's description of itself is impossible. The version is filled in anyway. */
bool wire_decode_info(const struct reply *reply, struct engine_info *info);

#endif
