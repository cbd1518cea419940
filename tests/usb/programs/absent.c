/* Usage: usb-absent LINK
 * Submits a burst of frames, of which the last is all black, and never calls the library again. */
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "lcdbus.h"

enum {
    FRAMES = 30,
    AWAY_NS = 40000000
};

static lcdbus *lcd; /* stays reachable for the leak checker */

int main(int argc, char **argv)
{
    lcd = lcdbus_new();
    int has_failed = argc != 2 || lcdbus_load_panel(lcd, NULL) ||
                     lcdbus_set(lcd, "link.mode", argv[1]) || lcdbus_open(lcd, NULL) ||
                     lcdbus_init(lcd, 0) || lcdbus_flush(lcd);
    for (int left = FRAMES - 1; left >= 0 && !has_failed; left--) {
        uint8_t frame[128 * 64 / 8];
        memset(frame, 0xFF - left, sizeof frame);
        has_failed = lcdbus_submit(lcd, LCDBUS_PAGES, frame, sizeof frame) != LCDBUS_OK;
    }
    if (has_failed) {
        fprintf(stderr, "%s\n", lcdbus_message(lcd));
    }
    nanosleep(&(struct timespec){.tv_nsec = AWAY_NS}, NULL);
    return has_failed;
}
