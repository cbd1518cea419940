/* A frame loop: a bar sweeps across a graphic panel at 60 frames a second.
 *
 *     cc frames.c $(pkg-config --cflags --libs lcdbus) -o frames
 *     LCDBUS_PANEL=mi12864p ./frames
 */
#include <lcdbus.h>
#include <stdio.h>
#include <string.h>

static lcdbus_status sweep(lcdbus *lcd)
{
    lcdbus_info info = {0};
    lcdbus_status status = lcdbus_get_info(lcd, &info, sizeof info);
    const size_t row_bytes = (info.width + 7) / 8;
    uint8_t frame[320 / 8 * 320]; /* enough for the largest panel */
    for (size_t step = 0; step < row_bytes && status == LCDBUS_OK; step++) {
        memset(frame, 0, sizeof frame);
        for (size_t y = 0; y < info.height; y++) {
            frame[y * row_bytes + step] = 0xFF;
        }
        /* This waits while the queue is full, so the loop needs no sleep. */
        status = lcdbus_submit(lcd, LCDBUS_ROWS, frame, row_bytes * info.height);
    }
    return status;
}

int main(void)
{
    lcdbus *lcd = lcdbus_new();
    lcdbus_stats stats;
    const int failed = lcdbus_load_panel(lcd, NULL) || lcdbus_open(lcd, NULL) ||
                       lcdbus_init(lcd, 0) || lcdbus_set_frame_rate(lcd, 60) || sweep(lcd) ||
                       lcdbus_close(lcd) || lcdbus_get_stats(lcd, &stats, sizeof stats);
    if (failed) {
        fprintf(stderr, "%s\n", lcdbus_message(lcd));
    } else {
        printf("%llu frames shown\n", (unsigned long long)stats.frames_presented);
    }
    lcdbus_free(lcd);
    return failed;
}
