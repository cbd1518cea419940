/* For tests of when frames reach the simulated panel. */
#ifndef FRAME_TESTING_H
#define FRAME_TESTING_H

#include "tests/support/board_testing.h"

#define assert_near(value, wanted, tolerance)                                                      \
    do {                                                                                           \
        const double measured = (double)(value);                                                   \
        if (!(measured >= (double)(wanted) - (tolerance) &&                                        \
              measured <= (double)(wanted) + (tolerance))) {                                       \
            fail_msg("%s is %.3f, not %.3f", #value, measured, (double)(wanted));                  \
        }                                                                                          \
    } while (0)

lcdbus_stats stats_of(lcdbus *lcd);
uint64_t now_ns(lcdbus *lcd);
double clock_ns(lcdbus *lcd);

/* Lets time pass with the library not running. The replies that come meanwhile are lost too. */
void stay_away_until(lcdbus *lcd, uint64_t time_ns);

/* A blank 128x64 frame but for one byte, so that each after the first costs one data write. */
struct test_frame marked_frame(uint8_t mark);
lcdbus_status submit_mark(lcdbus *lcd, uint8_t mark);

/* The data writes, other than of 0, that the module sees. Only the first are kept. */
struct marks {
    size_t count;
    uint8_t bytes[2048];
    double time_ns[2048];
};

/* Empties the one list and fills it from now on. */
const struct marks *watch_marks(lcdbus *lcd);

/* Watches the board in a closed handle's sim.state for a while, and sends it nothing. */
const struct marks *watch_unopened(lcdbus *lcd, uint64_t duration_ns);

#endif
