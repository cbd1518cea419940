/* A golden-picture test: runs drawing code on the simulator, and fails if the glass differs from
 * a recorded picture or a datasheet rule was broken.
 *
 *     cc golden.c $(pkg-config --cflags --libs lcdbus) -o golden
 *     ./golden gauge.pbm record      # once; look at the picture, then commit it
 *     ./golden gauge.pbm
 */
#include <lcdbus.h>
#include <stdio.h>
#include <string.h>

#define PBM_HEADER "P4\n128 64\n"

enum {
    WIDTH = 128,
    HEIGHT = 64,
    HEADER_BYTES = sizeof PBM_HEADER - 1,
    PBM_BYTES = HEADER_BYTES + WIDTH * HEIGHT / 8
};

/* The code under test. It would run on a board unchanged. */
static lcdbus_status draw_gauge(lcdbus *lcd, int percent)
{
    uint8_t pages[HEIGHT / 8][WIDTH] = {{0}};
    for (int x = 0; x <= 101; x++) {
        pages[3][13 + x] = x <= percent || x == 101 ? 0xFF : 0x81;
    }
    return lcdbus_submit(lcd, LCDBUS_PAGES, pages, sizeof pages);
}

static lcdbus_status photograph(lcdbus *lcd, uint8_t pbm[PBM_BYTES])
{
    uint8_t dots[WIDTH * HEIGHT] = {0};
    const lcdbus_status status = lcdbus_sim_glass(lcd, LCDBUS_VIEW_IDEAL, dots, sizeof dots);
    for (size_t i = 0; i < sizeof dots; i++) {
        pbm[HEADER_BYTES + i / 8] |= dots[i] ? 0x80 >> i % 8 : 0;
    }
    return status;
}

static int run_on_simulator(uint8_t pbm[PBM_BYTES])
{
    lcdbus *lcd = lcdbus_new();
    /* After a violation, lcdbus_close() fails and describes it. */
    const int failed = lcdbus_load_panel(lcd, "mi12864p") || lcdbus_open(lcd, "sim") ||
                       lcdbus_init(lcd, 0) || draw_gauge(lcd, 70) || lcdbus_flush(lcd) ||
                       photograph(lcd, pbm) || lcdbus_close(lcd);
    if (failed) {
        fprintf(stderr, "%s\n", lcdbus_message(lcd));
    }
    lcdbus_free(lcd);
    return failed;
}

int main(int argc, char **argv)
{
    const int records = argc == 3 && strcmp(argv[2], "record") == 0;
    if (argc != 2 && !records) {
        fputs("Usage: golden PICTURE.pbm [record]\n", stderr);
        return 2;
    }
    uint8_t seen[PBM_BYTES] = PBM_HEADER;
    if (run_on_simulator(seen)) {
        return 1;
    }
    FILE *file = fopen(argv[1], records ? "wb" : "rb");
    if (file == NULL) {
        perror(argv[1]);
        return 2;
    }
    uint8_t golden[PBM_BYTES];
    const int passed =
        records ? fwrite(seen, PBM_BYTES, 1, file) == 1
                : fread(golden, PBM_BYTES, 1, file) == 1 && memcmp(golden, seen, PBM_BYTES) == 0;
    if (fclose(file) != 0 || !passed) {
        fprintf(stderr, "%s %s\n", argv[1], records ? "was not written" : "differs from the glass");
        return 1;
    }
    return 0;
}
