/* Rewrites the engine's INFO replies as they pass (docs/protocol.md). */
#include "tests/usb/ft2232h.h"

enum {
    INFO_START = 'L' << 16 | 'B' << 8 | 2,
    START_BYTES = 3,
    VERSION_AT = 6,
    CRC_AT = 15,
    INFO_BYTES = 19
};

#define CRC32_POLYNOMIAL 0xEDB88320U

static uint32_t add_to_crc(uint32_t crc, uint32_t byte)
{
    crc ^= byte;
    for (int bit = 0; bit < 8; bit++) {
        crc = crc >> 1 ^ (crc & 1 ? CRC32_POLYNOMIAL : 0);
    }
    return crc;
}

/* A CRC is linear, so the change to it is the bare CRC of the change to the message. */
uint8_t other_version(uint8_t byte)
{
    static uint32_t recent;
    static uint32_t position = INFO_BYTES;
    static uint32_t crc_change;
    recent = (recent << 8 | byte) & 0xFFFFFF;
    if (position == INFO_BYTES) {
        position = recent == INFO_START ? START_BYTES : INFO_BYTES;
        return byte;
    }
    uint32_t change = position == VERSION_AT ? byte ^ (byte + 1U) : 0;
    if (position++ < CRC_AT) {
        crc_change = add_to_crc(crc_change, change);
    } else {
        change = crc_change & 0xFF;
        crc_change >>= 8;
    }
    return (uint8_t)(byte ^ change);
}
