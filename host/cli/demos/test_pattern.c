#include "host/cli/demos/test_pattern.h"

#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#include "host/cli/demos/demos.h"
#include "lcdbus_text.h"
#include "lcdbus_tools.h"

enum {
    LETTER_PITCH = GLYPH_WIDTH + 1,
    MARK_SIZE = 12,
    TICK_PITCH = 8
};

static void draw_centred(struct stage *stage, int centre, int top, const char *text)
{
    for (int left = centre - (int)strlen(text) * LETTER_PITCH / 2; *text != '\0'; text++) {
        uint8_t rows[GLYPH_HEIGHT] = {0};
        font_glyph((uint8_t)*text, rows);
        for (int dot = 0; dot < GLYPH_WIDTH * GLYPH_HEIGHT; dot++) {
            const int x = dot % GLYPH_WIDTH;
            const int y = dot / GLYPH_WIDTH;
            if (rows[y] >> (GLYPH_WIDTH - 1 - x) & 1) {
                stage_shade(stage, left + x, top + y, 1);
            }
        }
        left += LETTER_PITCH;
    }
}

/* Without touching the edges of its room. */
static bool fits(const char *text, int room)
{
    return (int)strlen(text) * LETTER_PITCH <= room - 4;
}

/* With a tick every 8 dots along the bottom and the right, to count an offset by. */
static void draw_border(struct stage *stage)
{
    for (int x = 0; x < stage->width; x++) {
        stage_shade(stage, x, 0, 1);
        stage_shade(stage, x, stage->height - 1, 1);
        stage_shade(stage, x - x % TICK_PITCH, stage->height - 2, 1);
    }
    for (int y = 0; y < stage->height; y++) {
        stage_shade(stage, 0, y, 1);
        stage_shade(stage, stage->width - 1, y, 1);
        stage_shade(stage, stage->width - 2, y - y % TICK_PITCH, 1);
    }
}

static void draw_corner_mark(struct stage *stage)
{
    for (int y = 0; y < MARK_SIZE && y + 4 < stage->height; y++) {
        for (int x = 0; x + y < MARK_SIZE; x++) {
            stage_shade(stage, 2 + x, 2 + y, 1);
        }
    }
}

/* Labels the part from this corner, and dots its inner edges. */
static void draw_chip(struct stage *stage, int chip, int left, int top, int width, int height)
{
    width = MIN(width, stage->width - left);
    height = MIN(height, stage->height - top);
    char label[48];
    snprintf(label, sizeof label, "CHIP %d", chip);
    draw_centred(stage, left + width / 2, top + height / 2 - (height >= 32 ? 9 : 3),
                 fits(label, width) ? label : label + strlen("CHIP "));
    if (height >= 32) {
        snprintf(label, sizeof label, "%d-%d", left, left + width - 1);
        draw_centred(stage, left + width / 2, top + height / 2 + 2,
                     fits(label, width) ? label : "");
    }
    for (int y = 0; left > 0 && y < height; y += 2) {
        stage_shade(stage, left, top + y, 1);
    }
    for (int x = 0; top > 0 && x < width; x += 2) {
        stage_shade(stage, left + x, top, 1);
    }
}

/* A named block of each primary colour, which shows whether red and blue are exchanged. The dots
 * become indices into a palette that follows them. */
static lcdbus_status submit_with_colours(struct stage *stage)
{
    static const char *const names[] = {"RED", "GREEN", "BLUE"};
    static const char *const initials[] = {"R", "G", "B"};
    uint8_t *palette = stage_spare(stage);
    const int pitch = stage->width / 4;
    const int top = stage->height * 2 / 3;
    for (int primary = 0; primary < 3; primary++) {
        const int centre = (primary + 1) * pitch;
        for (int y = top; y < top + stage->height / 8; y++) {
            memset(stage->dots + y * stage->width + centre - pitch / 2, primary + 1, (size_t)pitch);
        }
        draw_centred(stage, centre, top + stage->height / 8 + 2,
                     fits("GREEN", pitch + 2) ? names[primary] : initials[primary]);
        palette[3 * (primary + 1) + primary] = UINT8_MAX;
    }
    memset(palette + SPARE_BYTES - 3, UINT8_MAX, 3);
    return lcdbus_submit(stage->lcd, LCDBUS_INDEXED, stage->dots,
                         (size_t)(palette - stage->dots) + SPARE_BYTES);
}

static void draw_graphic(struct stage *stage, const struct settings *settings)
{
    const int chips = (int)settings->panel.chips;
    const int width = chips > 1 ? (int)settings->chip.width : stage->width;
    const int height = chips > 1 ? (int)settings->chip.height : stage->height;
    const int across = (stage->width + width - 1) / width;
    draw_border(stage);
    draw_corner_mark(stage);
    for (int chip = 0; chip < chips; chip++) {
        draw_chip(stage, chip, chip % across * width, chip / across * height, width, height);
    }
}

/* The corner mark is user glyph 0; the rest is the same in every ROM. */
static void draw_characters(struct stage *stage, int chips)
{
    static const uint8_t corner_mark[] = {0x1F, 0x1E, 0x1C, 0x18, 0x10};
    const int width = stage->width;
    for (int row = 0; row < stage->height; row++) {
        uint8_t *cells = stage->dots + row * width;
        const bool is_edge = row == 0 || row == stage->height - 1;
        char label[48];
        const int length =
            snprintf(label, sizeof label, "row %d chip %d", row, row * chips / stage->height);
        const int left = MAX((width - length) / 2, 1);
        memset(cells, is_edge ? '-' : ' ', (size_t)width);
        memcpy(cells + left, label, (size_t)MIN(length, width - left));
        cells[0] = cells[width - 1] = is_edge ? '+' : '|';
    }
    stage->dots[0] = 0;
    memcpy(stage_spare(stage), corner_mark, sizeof corner_mark);
}

int test_pattern_submit(struct cli *cli, lcdbus *lcd, const struct settings *settings)
{
    struct stage stage = {
        .lcd = lcd,
        .width = (int)settings->panel.width,
        .height = (int)settings->panel.height,
        .has_characters = shows_characters(settings),
        .levels = 2,
        .dots = cli_allocate(cli, settings->panel.width * settings->panel.height + SPARE_BYTES)};
    if (stage.dots == NULL) {
        return cli_out_of_memory(cli);
    }
    if (stage.has_characters) {
        draw_characters(&stage, (int)settings->panel.chips);
    } else {
        draw_graphic(&stage, settings);
    }
    return cli_check(cli, settings->panel.pixels == PIXELS_RGB565 ? submit_with_colours(&stage)
                                                                  : stage_submit(&stage));
}
