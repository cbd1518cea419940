/* The demos for character panels. They draw with the eight glyphs that a program may define. */
#include <math.h>
#include <string.h>
#include <sys/param.h>

#include "demos.h"

enum {
    GLYPH_COLUMNS = 5,
    GLYPH_ROWS = 8,
    FULL_ROW = 0x1f,
    LABEL_CELLS = 4,
    DIGIT_PITCH = 4,
    FACE_CELLS = 4 * DIGIT_PITCH - 1,
    SHIFT_PERIOD = 40 /* cells in a line of the controller's RAM */
};

/* The glyphs follow the cells in the frame. */
static uint8_t *glyph(struct stage *stage, int code)
{
    return stage_spare(stage) + (size_t)code * GLYPH_ROWS;
}

/* Glyph n is a bar of n + 1 steps. */
static uint8_t bar_cell(int steps_left, int steps_in_cell)
{
    return (uint8_t)(steps_left <= 0 ? ' ' : MIN(steps_left, steps_in_cell) - 1);
}

static void draw_upright_bars(struct stage *stage, double phase)
{
    for (int code = 0; code < GLYPH_ROWS; code++) {
        memset(glyph(stage, code) + GLYPH_ROWS - 1 - code, FULL_ROW, (size_t)code + 1);
    }
    for (int x = 0; x < stage->width; x++) {
        double level = 0.52 + 0.3 * sin(0.45 * x - 2 * phase) + 0.18 * sin(0.8 * x + 3 * phase);
        int steps = (int)ceil(level * stage->height * GLYPH_ROWS);
        for (int y = stage->height - 1; y >= 0; y--, steps -= GLYPH_ROWS) {
            stage->dots[y * stage->width + x] = bar_cell(steps, GLYPH_ROWS);
        }
    }
}

static void draw_level_bars(struct stage *stage, double phase)
{
    for (int code = 0; code < GLYPH_COLUMNS; code++) {
        memset(glyph(stage, code) + 1, FULL_ROW & ~(FULL_ROW >> (code + 1)), GLYPH_ROWS - 2);
    }
    for (int y = 0; y < stage->height; y++) {
        uint8_t *row = stage->dots + y * stage->width;
        double level = 0.5 - 0.49 * cos(phase + 0.7 * y);
        int percent = (int)(100 * level);
        row[0] = (uint8_t)(percent < 10 ? ' ' : '0' + percent / 10);
        row[1] = (uint8_t)('0' + percent % 10);
        row[2] = '%';
        int steps = (int)lround(level * (stage->width - LABEL_CELLS) * GLYPH_COLUMNS);
        for (int x = LABEL_CELLS; x < stage->width; x++, steps -= GLYPH_COLUMNS) {
            row[x] = bar_cell(steps, GLYPH_COLUMNS);
        }
    }
}

void demo_bars(struct stage *stage)
{
    stage_clear(stage);
    if (fmod(stage->seconds, 2 * LOOP_SECONDS) < LOOP_SECONDS) {
        draw_upright_bars(stage, stage_phase(stage));
    } else {
        draw_level_bars(stage, stage_phase(stage));
    }
}

enum digit_glyph {
    EMPTY,
    TOP_BAR = 1,
    BOTTOM_BAR = 2,
    BOTH_BARS = TOP_BAR | BOTTOM_BAR,
    BLOCK,
    POINT
};

/* Seven segments, three cells wide. They are lettered clockwise from the top, with g across. */
static void draw_digit(struct stage *stage, int left, int digit)
{
    static const char *const lit[] = {"abcdef", "bc",     "abdeg", "abcdg",   "bcfg",
                                      "acdfg",  "acdefg", "abc",   "abcdefg", "abcdfg"};
    const char *segments = lit[digit];
    for (int y = 0; y < stage->height; y++) {
        bool is_upper = y < stage->height / 2;
        bool has_bottom_bar = (y == stage->height / 2 - 1 && strchr(segments, 'g')) ||
                              (y == stage->height - 1 && strchr(segments, 'd'));
        uint8_t bars =
            (y == 0 && strchr(segments, 'a') ? TOP_BAR : 0) | (has_bottom_bar ? BOTTOM_BAR : 0);
        uint8_t *cells = stage->dots + y * stage->width + left;
        cells[0] = strchr(segments, is_upper ? 'f' : 'e') ? BLOCK : bars;
        cells[1] = bars;
        cells[2] = strchr(segments, is_upper ? 'b' : 'c') ? BLOCK : bars;
    }
}

/* A stopwatch: seconds, tenths and hundredths. */
void demo_digits(struct stage *stage)
{
    size_t bar_rows = stage->height > 2 ? 5 : 2;
    stage_clear(stage);
    for (int code = TOP_BAR; code <= BOTH_BARS; code++) {
        memset(glyph(stage, code), FULL_ROW, code & TOP_BAR ? bar_rows : 0);
        memset(glyph(stage, code) + GLYPH_ROWS - bar_rows, FULL_ROW,
               code & BOTTOM_BAR ? bar_rows : 0);
    }
    memset(glyph(stage, BLOCK), FULL_ROW, GLYPH_ROWS);
    memset(glyph(stage, POINT) + GLYPH_ROWS - 3, 0x0e, 3);
    int left = (stage->width - FACE_CELLS) / 2;
    int hundredths = (int)fmod(round(stage->seconds * 100), 10000);
    for (int place = 3; place >= 0; place--, hundredths /= 10) {
        draw_digit(stage, left + place * DIGIT_PITCH, hundredths % 10);
    }
    stage->dots[(stage->height - 1) * stage->width + left + 2 * DIGIT_PITCH - 1] = POINT;
}

/* The frame never changes; the controller shifts it. On 20x4, row 3 continues row 1. */
void demo_marquee(struct stage *stage)
{
    static const char *const rows[] = {
        "Hardware scroll:    one write a step", "<<< lcdbus <<<      <<< lcdbus <<<",
        "one write a step    Hardware scroll:", "<<< lcdbus <<<      <<< lcdbus <<<"};
    stage_clear(stage);
    for (int y = 0; y < stage->height; y++) {
        const char *text = rows[y % 4];
        memcpy(stage->dots + y * stage->width, text, strnlen(text, (size_t)stage->width));
    }
    stage->scroll_period = SHIFT_PERIOD;
}
