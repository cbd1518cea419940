/* For tests that talk to the engine packet by packet, without the library's link layer. */
#ifndef RAW_ENGINE_H
#define RAW_ENGINE_H

#include "host/lib/link/channel.h"
#include "tests/support/board_testing.h"

#define BYTES(...) (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__})
#define SET(reg, value) OP_SET + (reg), (value)&0xFF, (value) >> 8 & 0xFF, (value) >> 16

extern lcdbus *lcd;
extern struct channel channel;
extern struct reply reply; /* the latest */

/* Starts a board as described_board() has it, and leaves its queue empty. */
void take_over(const char *description);
void hand_back(void);

void exchange(uint8_t flags, enum reply_kind kind);
void await_reply(uint64_t patience_ns);

/* Sends data, and returns whether the status that it asks for says it was taken. */
bool offer(uint8_t flags, uint32_t position, const uint8_t *bytes, size_t count);
void expect_status(uint32_t flags, uint32_t accepted, uint32_t released, uint8_t note);

/* The 8080 strobes at the connector, since log_strobes(). */
extern struct strobes {
    size_t count;
    uint32_t levels;
    struct strobe {
        uint64_t trail_ps;
        bool is_read;
        bool rs;
        uint8_t data;
    } all[1 << 18];
} strobes;

void log_strobes(void);

#endif
