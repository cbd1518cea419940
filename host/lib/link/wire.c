#include "host/lib/link/wire.h"

#include <string.h>

#include "host/base/units.h"

enum {
    WORD_BYTES = 3,
    LONGEST_BLOCK = 254 /* which no zero follows */
};

void wire_init(struct wire *wire)
{
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t crc = byte;
        for (uint32_t bit = 0; bit < 8; bit++) {
            crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320U : 0);
        }
        wire->crc_table[0][byte] = crc;
    }
    /* Table n is for a byte that n more follow, so that eight can be looked up side by side.
     * One table is five times slower, and would nearly double the library's time for a frame. */
    for (size_t table = 1; table < 8; table++) {
        for (size_t byte = 0; byte < 256; byte++) {
            const uint32_t crc = wire->crc_table[table - 1][byte];
            wire->crc_table[table][byte] = crc >> 8 ^ wire->crc_table[0][crc & 0xFF];
        }
    }
    wire->read_bytes = wire->inbox_start = wire->inbox_end = 0;
}

static uint32_t get_number(const uint8_t *bytes, size_t count)
{
    uint32_t value = 0;
    for (size_t index = 0; index < count; index++) {
        value |= (uint32_t)bytes[index] << 8 * index;
    }
    return value;
}

static void put_number(uint8_t *bytes, size_t count, uint32_t value)
{
    for (size_t index = 0; index < count; index++) {
        bytes[index] = (uint8_t)(value >> 8 * index);
    }
}

uint32_t wire_crc32(const struct wire *wire, const uint8_t *bytes, size_t count)
{
    const uint32_t(*table)[256] = wire->crc_table;
    uint32_t crc = UINT32_MAX;
    for (; count >= 8; count -= 8, bytes += 8) {
        crc = table[7][(crc ^ bytes[0]) & 0xFF] ^ table[6][(crc >> 8 ^ bytes[1]) & 0xFF] ^
              table[5][(crc >> 16 ^ bytes[2]) & 0xFF] ^ table[4][crc >> 24 ^ bytes[3]] ^
              table[3][bytes[4]] ^ table[2][bytes[5]] ^ table[1][bytes[6]] ^ table[0][bytes[7]];
    }
    for (; count > 0; count--, bytes++) {
        crc = crc >> 8 ^ table[0][(crc ^ *bytes) & 0xFF];
    }
    return ~crc;
}

/* Consistent Overhead Byte Stuffing: each zero becomes the distance to the next. */
static size_t stuff(const uint8_t *bytes, size_t count, uint8_t *stuffed)
{
    uint8_t *out = stuffed;
    for (size_t done = 0; done <= count;) {
        size_t length = 0;
        /* Blank areas are common, and not worth a search for each byte. */
        if (done < count && bytes[done] != 0) {
            length = strnlen((const char *)bytes + done, least(count - done, LONGEST_BLOCK));
            memcpy(out + 1, bytes + done, length);
        }
        *out = (uint8_t)(length + 1);
        out += length + 1;
        done += length + (length < LONGEST_BLOCK);
    }
    *out++ = 0;
    return (size_t)(out - stuffed);
}

size_t wire_seal(const struct wire *wire, uint8_t flags, uint32_t position, uint8_t *packet,
                 size_t payload_bytes, uint8_t *stuffed)
{
    const size_t checked_bytes = PACKET_HEADER_BYTES + payload_bytes;
    packet[0] = flags;
    put_number(packet + 1, WORD_BYTES, position);
    put_number(packet + checked_bytes, CRC_BYTES, wire_crc32(wire, packet, checked_bytes));
    return stuff(packet, checked_bytes + CRC_BYTES, stuffed);
}

size_t wire_reply_bytes(const struct wire *wire, enum reply_kind kind)
{
    if (kind == REPLY_STATUS || kind == REPLY_INFO) {
        return REPLY_HEAD_BYTES + 3 * WORD_BYTES + CRC_BYTES;
    }
    if (kind == REPLY_READS && wire->read_bytes > 0) {
        return REPLY_HEAD_BYTES + wire->read_bytes + CRC_BYTES;
    }
    return 0;
}

uint8_t *wire_inbox(struct wire *wire, size_t *capacity)
{
    wire->inbox_end -= wire->inbox_start;
    memmove(wire->inbox, wire->inbox + wire->inbox_start, wire->inbox_end);
    wire->inbox_start = 0;
    *capacity = sizeof wire->inbox - wire->inbox_end;
    return wire->inbox + wire->inbox_end;
}

void wire_received(struct wire *wire, size_t count)
{
    wire->inbox_end += count;
}

bool wire_take_reply(struct wire *wire, struct reply *reply)
{
    for (; wire->inbox_end - wire->inbox_start >= REPLY_HEAD_BYTES; wire->inbox_start++) {
        const uint8_t *bytes = wire->inbox + wire->inbox_start;
        const size_t size = wire_reply_bytes(wire, (enum reply_kind)bytes[2]);
        if (bytes[0] != 'L' || bytes[1] != 'B' || size == 0) {
            continue;
        }
        if (wire->inbox_end - wire->inbox_start < size) {
            return false;
        }
        const size_t checked_bytes = size - CRC_BYTES;
        if (wire_crc32(wire, bytes, checked_bytes) !=
            get_number(bytes + checked_bytes, CRC_BYTES)) {
            continue;
        }
        *reply = (struct reply){.kind = (enum reply_kind)bytes[2],
                                .token = get_number(bytes + WORD_BYTES, 2) & TOKEN_MASK,
                                .note = bytes[REPLY_HEAD_BYTES - 1],
                                .reads = bytes + REPLY_HEAD_BYTES};
        for (size_t word = 0; word < 3 && reply->kind != REPLY_READS; word++) {
            reply->words[word] = get_number(reply->reads + word * WORD_BYTES, WORD_BYTES);
        }
        wire->inbox_start += size;
        return true;
    }
    return false;
}

static bool is_within(uint32_t value, uint32_t minimum, uint32_t maximum)
{
    return value >= minimum && value <= maximum;
}

bool wire_decode_info(const struct reply *reply, struct engine_info *info)
{
    const uint32_t address_bits = reply->words[0] >> 16;
    const uint32_t clock_khz = reply->words[1];
    const uint32_t read_bits = reply->words[2] & 0xFF;
    const uint32_t timing_bits = reply->words[2] >> 8 & 0xFF;
    const uint32_t busy_bits = reply->words[2] >> 16;
    *info = (struct engine_info){.version = reply->words[0] & 0xFF};
    if (!is_within(address_bits, 12, 22) || !is_within(clock_khz, 1000, 1000000) ||
        !is_within(read_bits, 1, 8) || !is_within(timing_bits, 6, 15) ||
        !is_within(busy_bits, 8, 16)) {
        return false;
    }
    info->features = reply->words[0] >> 8 & 0xFF;
    info->clock_hz = clock_khz * 1000;
    info->memory_bytes = 1U << address_bits;
    info->read_bytes = 1U << read_bits;
    info->max_phase_clocks = (1U << timing_bits) - 1;
    info->max_busy_count = (1U << busy_bits) - 1;
    return true;
}
