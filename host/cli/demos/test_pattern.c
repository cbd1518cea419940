#include "host/cli/demos/test_pattern.h"

#include <stdio.h>
#include <string.h>

#include "host/base/error.h"
#include "lcdbus_text.h"
#include "lcdbus_tools.h"

enum {
    LETTER_PITCH = GLYPH_WIDTH + 1,
    MARK_SIZE = 12,
    TICK_PITCH = 8,
    PALETTE_BYTES = 3 * 256 /* more than the glyphs take */
};

struct canvas {
    int width;
    int height;
    uint8_t *dots;
};

static void plot(struct canvas *canvas, int x, int y)
{
    if (x >= 0 && x < canvas->width && y >= 0 && y < canvas->height) {
        canvas->dots[y * canvas->width + x] = UINT8_MAX;
    }
}

static void draw_centred(struct canvas *canvas, int centre, int top, const char *text)
{
    for (int left = centre - (int)strlen(text) * LETTER_PITCH / 2; *text != '\0'; text++) {
        uint8_t rows[GLYPH_HEIGHT] = {0};
        font_glyph((uint8_t)*text, rows);
        for (int dot = 0; dot < GLYPH_WIDTH * GLYPH_HEIGHT; dot++) {
            const int x = dot % GLYPH_WIDTH;
            const int y = dot / GLYPH_WIDTH;
            if (rows[y] >> (GLYPH_WIDTH - 1 - x) & 1) {
                plot(canvas, left + x, top + y);
            }
        }
        left += LETTER_PITCH;
    }
}

/* With a tick every 8 dots along the bottom and the right, to count an offset by. */
static void draw_border(struct canvas *canvas)
{
    for (int x = 0; x < canvas->width; x++) {
        plot(canvas, x, 0);
        plot(canvas, x, canvas->height - 1);
        plot(canvas, x - x % TICK_PITCH, canvas->height - 2);
    }
    for (int y = 0; y < canvas->height; y++) {
        plot(canvas, 0, y);
        plot(canvas, canvas->width - 1, y);
        plot(canvas, canvas->width - 2, y - y % TICK_PITCH);
    }
}

static void draw_corner_mark(struct canvas *canvas)
{
    for (int y = 0; y < MARK_SIZE && y + 4 < canvas->height; y++) {
        for (int x = 0; x + y < MARK_SIZE; x++) {
            plot(canvas, 2 + x, 2 + y);
        }
    }
}

/* Labels the part from this corner, and dots its inner edges. */
static void draw_chip(struct canvas *canvas, int chip, int left, int top, int width, int height)
{
    width = width < canvas->width - left ? width : canvas->width - left;
    height = height < canvas->height - top ? height : canvas->height - top;
    char label[48];
    snprintf(label, sizeof label, "CHIP %d", chip);
    draw_centred(canvas, left + width / 2, top + height / 2 - (height >= 32 ? 9 : 3), label);
    if (height >= 32) {
        snprintf(label, sizeof label, "%d-%d", left, left + width - 1);
        draw_centred(canvas, left + width / 2, top + height / 2 + 2, label);
    }
    for (int y = 0; left > 0 && y < height; y += 2) {
        plot(canvas, left, top + y);
    }
    for (int x = 0; top > 0 && x < width; x += 2) {
        plot(canvas, left + x, top);
    }
}

/* A named block of each primary colour, which shows whether red and blue are exchanged. The dots
 * become indices into a palette that follows them. */
static lcdbus_status submit_with_colours(lcdbus *lcd, struct canvas *canvas)
{
    static const char *const names[] = {"RED", "GREEN", "BLUE"};
    const size_t size = (size_t)canvas->width * (size_t)canvas->height;
    uint8_t *palette = canvas->dots + size;
    const int pitch = canvas->width / 4;
    const int top = canvas->height * 2 / 3;
    for (int primary = 0; primary < 3; primary++) {
        const int centre = (primary + 1) * pitch;
        for (int y = top; y < top + canvas->height / 8; y++) {
            memset(canvas->dots + y * canvas->width + centre - pitch / 2, primary + 1,
                   (size_t)pitch);
        }
        draw_centred(canvas, centre, top + canvas->height / 8 + 2, names[primary]);
        palette[3 * (primary + 1) + primary] = UINT8_MAX;
    }
    memset(palette + PALETTE_BYTES - 3, UINT8_MAX, 3);
    return lcdbus_submit(lcd, LCDBUS_INDEXED, canvas->dots, size + PALETTE_BYTES);
}

static lcdbus_status submit_graphic(lcdbus *lcd, const struct settings *settings, uint8_t *frame)
{
    lcdbus_info info;
    TRY(lcdbus_get_info(lcd, &info, sizeof info));
    struct canvas canvas = {(int)info.width, (int)info.height, frame};
    const int width = info.chips > 1 ? (int)settings->chip.width : canvas.width;
    const int height = info.chips > 1 ? (int)settings->chip.height : canvas.height;
    const int across = (canvas.width + width - 1) / width;
    draw_border(&canvas);
    draw_corner_mark(&canvas);
    for (int chip = 0; chip < (int)settings->panel.chips; chip++) {
        draw_chip(&canvas, chip, chip % across * width, chip / across * height, width, height);
    }
    if (settings->panel.pixels == PIXELS_RGB565) {
        return submit_with_colours(lcd, &canvas);
    }
    return lcdbus_submit(lcd, LCDBUS_GREY, frame, settings->panel.width * settings->panel.height);
}

/* The corner mark is user glyph 0; the rest is the same in every ROM. */
static lcdbus_status submit_characters(lcdbus *lcd, const struct settings *settings, uint8_t *frame)
{
    static const uint8_t corner_mark[] = {0x1F, 0x1E, 0x1C, 0x18, 0x10};
    const uint32_t width = settings->panel.width;
    const uint32_t height = settings->panel.height;
    for (uint32_t row = 0; row < height; row++) {
        uint8_t *cells = frame + row * width;
        const bool is_edge = row == 0 || row == height - 1;
        char label[48];
        const uint32_t length = (uint32_t)snprintf(label, sizeof label, "row %u chip %u", row,
                                                   row * settings->panel.chips / height);
        const uint32_t left = width > length + 1 ? (width - length) / 2 : 1;
        memset(cells, is_edge ? '-' : ' ', width);
        memcpy(cells + left, label, length < width - left ? length : width - left);
        cells[0] = cells[width - 1] = is_edge ? '+' : '|';
    }
    frame[0] = 0;
    memcpy(frame + width * height, corner_mark, sizeof corner_mark);
    return lcdbus_submit(lcd, LCDBUS_CHARACTERS, frame, width * height + LCDBUS_GLYPH_BYTES);
}

int test_pattern_submit(struct cli *cli, lcdbus *lcd, const struct settings *settings)
{
    uint8_t *frame =
        cli_allocate(cli, settings->panel.width * settings->panel.height + PALETTE_BYTES);
    if (frame == NULL) {
        return cli_out_of_memory(cli);
    }
    return cli_check(cli, shows_characters(settings) ? submit_characters(lcd, settings, frame)
                                                     : submit_graphic(lcd, settings, frame));
}
