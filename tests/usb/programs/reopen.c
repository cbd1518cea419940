/* Usage: usb-reopen LINK
 * Blackens the panel, waits for the link to fail, and reopens the board once it is back. */
#include <stdio.h>
#include <string.h>

#include "lcdbus.h"

enum {
    PATIENCE_NS = 1000000000,
    ATTEMPTS = 10000
};

static lcdbus_status outlast_unplugging(lcdbus *lcd)
{
    lcdbus_status status = lcdbus_idle(lcd, PATIENCE_NS);
    if (status != LCDBUS_ERROR_LINK) {
        return status;
    }
    puts(lcdbus_message(lcd));
    status = LCDBUS_ERROR_ABSENT;
    for (int attempt = 0; attempt < ATTEMPTS && status == LCDBUS_ERROR_ABSENT; attempt++) {
        status = lcdbus_reopen(lcd);
    }
    return status;
}

int main(int argc, char **argv)
{
    uint8_t frame[128 * 64 / 8];
    memset(frame, 0xFF, sizeof frame);
    lcdbus *lcd = lcdbus_new();
    const int has_failed = argc != 2 || lcdbus_load_panel(lcd, NULL) ||
                           lcdbus_set(lcd, "link.mode", argv[1]) || lcdbus_open(lcd, NULL) ||
                           lcdbus_init(lcd, 0) ||
                           lcdbus_submit(lcd, LCDBUS_ROWS, frame, sizeof frame) ||
                           outlast_unplugging(lcd) || lcdbus_close(lcd);
    if (has_failed) {
        fprintf(stderr, "%s\n", lcdbus_message(lcd));
    }
    lcdbus_free(lcd);
    return has_failed;
}
