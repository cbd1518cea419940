/* For tests that drive the simulated board through the library. */
#ifndef BOARD_TESTING_H
#define BOARD_TESTING_H

#include "host/lib/api/handle.h"
#include "lcdbus_plugin.h"
#include "sim/board/board.h"
#include "sim/board/random.h"
#include "tests/support/sim_controls.h"
#include "tests/support/testing.h"

#define NS_PER_MS UINT64_C(1000000)

#define assert_gives(lcd, call, wanted)                                                            \
    do {                                                                                           \
        const lcdbus_status given = (call);                                                        \
        if (given != (wanted)) {                                                                   \
            fail_msg("%s gave %d: %s", #call, given, lcdbus_message(lcd));                         \
        }                                                                                          \
    } while (0)

#define assert_done(lcd, call) assert_gives(lcd, call, LCDBUS_OK)

/* The description is a panel's name and then KEY=VALUE words. The handle is not yet open. */
__attribute__((format(printf, 1, 2))) lcdbus *described_board(const char *format, ...);

/* Opens the simulator, initialises the panel and flushes. */
lcdbus *started(lcdbus *lcd);

/* Closes and frees, and fails on any violation. */
void finish_cleanly(lcdbus *lcd);

struct sim_probe probed(lcdbus *lcd);
struct transport *raw_link(lcdbus *lcd);

/* A frame for a panel of either kind. */
struct test_frame {
    lcdbus_format format;
    uint32_t width;
    uint32_t height;
    size_t size;
    uint8_t bytes[MAX_WIDTH * MAX_HEIGHT / 8];
};

struct test_frame random_frame(lcdbus *lcd, uint64_t seed);

/* Gives new values to this many bytes in a row, somewhere. Returns the first one's index. */
size_t change_frame(struct test_frame *frame, size_t count, uint64_t *random);

lcdbus_status submit_frame(lcdbus *lcd, const struct test_frame *frame);
bool glass_shows(lcdbus *lcd, const struct test_frame *frame);

/* Submits, flushes and checks the glass. */
void assert_can_show(lcdbus *lcd, const struct test_frame *frame);

#endif
