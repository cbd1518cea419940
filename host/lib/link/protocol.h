/* The numbers of the wire protocol and of bus programs. docs/protocol.md explains them. */
#ifndef LCDBUS_PROTOCOL_H
#define LCDBUS_PROTOCOL_H

#include <stdint.h>

enum {
    PROTOCOL_VERSION = 1
};

enum packet_flags {
    PACKET_DATA = 1,
    PACKET_PROBE = 2,
    PACKET_STOP = 3,
    PACKET_COMMIT = 4
};
enum {
    PACKET_REPLY_SHIFT = 3,
    PACKET_HEADER_BYTES = 4,
    CRC_BYTES = 4,
    TOKEN_MASK = 0xFFF
};

enum reply_kind {
    REPLY_NONE,
    REPLY_STATUS,
    REPLY_INFO,
    REPLY_READS
};

enum status_flags {
    STATUS_STUCK_CHIPS = 0x0F,
    STATUS_NO_SYNC = 0x10,
    STATUS_BAD_OPCODE = 0x20,
    STATUS_STOPPING = 0x40,
    STATUS_REJECTED = 0x80,
    STATUS_STARTED = 0x100
};
enum {
    STATUS_UNDERRUNS_SHIFT = 12,
    UNDERRUNS_MASK = 0xFFF
};

enum features {
    FEATURE_SYNC = 1,
    FEATURE_SERIAL = 2,
    FEATURE_DIMMING = 4,
    FEATURE_TIMER_EACH_CHIP = 8,
    FEATURE_POLL_RS = 0x10,
    FEATURE_EXPANDER = 0x20,  /* long spans but OP_INDEX8, with a table of 16 values */
    FEATURE_INDEX8 = 0x40,    /* and a table of 256 */
    FEATURE_POLL_DELAY = 0x80 /* MODE_BUSY_TIMED and MODE_BUSY_POLLED together */
};

struct engine_info {
    uint32_t version;
    uint32_t features;
    uint32_t clock_hz;
    uint32_t memory_bytes;
    uint32_t read_bytes;
    uint32_t max_phase_clocks;
    uint32_t max_busy_count;
};

enum opcode {
    OP_COMMANDS = 0x00, /* these three: + count - 1 */
    OP_DATA = 0x40,
    OP_MIXED = 0x80,
    OP_END = 0xC0,
    OP_FENCE = 0xC1,
    OP_SELECT = 0xC2,
    OP_READ = 0xC4, /* + RS */
    OP_PARK = 0xC6,
    OP_READY = 0xC7,
    OP_LOOP = 0xC8,  /* + loop_flags */
    OP_BYTES = 0xD8, /* these six are long spans, with a 16-bit count - 1 */
    OP_RUN = 0xD9,
    OP_TABLE = 0xDA,
    OP_INDEX1 = 0xDB,
    OP_INDEX4 = 0xDC,
    OP_INDEX8 = 0xDD,
    OP_SET = 0xE0, /* + engine_register; from here on, with a 24-bit operand */
    OP_WAIT = 0xF0,
    OP_SYNC = 0xF1,
    OP_MARK = 0xF2,
    OP_TICK = 0xF4 /* + tick_flags */
};

enum {
    MAX_SPAN = 64,
    MAX_LONG_SPAN = 0x10000,
    MAX_OPERAND = 0xFFFFFF,
    MAX_PASSES = 65535,
    MARK_REPEATS = 0x10000
};
enum loop_flags {
    LOOP_UNTIL_MORE = 1
};
enum tick_flags {
    TICK_FIRST = 1,
    TICK_ELASTIC = 2
};
enum {
    TARGET_PINS_SHIFT = 4,
    TARGET_RS_SHIFT = 7
};

enum engine_register {
    REGISTER_WRITE_PHASES = 0,
    REGISTER_READ_PHASES = 4,
    REGISTER_TURNAROUND = 8,
    REGISTER_MODE,
    REGISTER_BUSY,
    REGISTER_POLL,
    REGISTER_BACKLIGHT,
    REGISTER_RESET,
    REGISTER_STARTED,
    REGISTER_NOTE
};

enum mode_flags {
    MODE_8080 = 0x01,
    MODE_4BIT = 0x02,
    MODE_SERIAL = 0x04,
    MODE_SECOND_E = 0x08,
    MODE_BUSY_TIMED = 0x10,
    MODE_BUSY_POLLED = 0x20,
    MODE_SYNC_RISING = 0x40,
    MODE_SYNC_FALLING = 0x80,
    MODE_SYNC_BOTH_EDGES = 0xC0
};

/* REGISTER_POLL, above the mask. */
enum poll_flags {
    POLL_READY_HIGH = 0x100,
    POLL_RS_HIGH = 0x200
};
enum {
    POLL_DELAY_SHIFT = 10,
    MAX_POLL_DELAY = 0x3FFF
};

#endif
