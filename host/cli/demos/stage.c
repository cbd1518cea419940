#include <math.h>
#include <string.h>

#include "demos.h"

double stage_phase(const struct stage *stage)
{
    return 2 * M_PI * stage->seconds / LOOP_SECONDS;
}

uint32_t scramble(uint32_t seed)
{
    for (int round = 0; round < 3; round++) {
        seed = (seed + 1) * 0x9e3779b1U;
        seed ^= seed >> 15;
    }
    return seed;
}

static size_t dot_count(const struct stage *stage)
{
    return (size_t)stage->width * (size_t)stage->height;
}

uint8_t *stage_spare(const struct stage *stage)
{
    return stage->dots + dot_count(stage);
}

void stage_clear(struct stage *stage)
{
    memset(stage->dots, stage->has_characters ? ' ' : 0, dot_count(stage));
    memset(stage_spare(stage), 0, LCDBUS_GLYPH_BYTES);
}

void stage_shade(struct stage *stage, int x, int y, double darkness)
{
    static const int ranks[4][4] = {{0, 8, 2, 10}, {12, 4, 14, 6}, {3, 11, 1, 9}, {15, 7, 13, 5}};
    if (x < 0 || x >= stage->width || y < 0 || y >= stage->height) {
        return;
    }
    int steps = stage->levels - 1;
    double rounding = stage->ramp != NULL ? 0.5 : (ranks[y % 4][x % 4] + 0.5) / 16;
    int level = (int)(fmin(fmax(darkness, 0), 1) * steps + rounding);
    stage->dots[y * stage->width + x] = (uint8_t)(level * 255 / steps);
}

void stage_line(struct stage *stage, double x0, double y0, double x1, double y1, double darkness)
{
    x0 = floor(x0), y0 = floor(y0), x1 = floor(x1), y1 = floor(y1);
    int steps = (int)fmax(1, fmax(fabs(x1 - x0), fabs(y1 - y0)));
    for (int i = 0; i <= steps; i++) {
        stage_shade(stage, (int)lround(x0 + (x1 - x0) * i / steps),
                    (int)lround(y0 + (y1 - y0) * i / steps), darkness);
    }
}

static lcdbus_status submit_dots(struct stage *stage)
{
    size_t size = dot_count(stage);
    if (stage->has_characters) {
        return lcdbus_submit(stage->lcd, LCDBUS_CHARACTERS, stage->dots, size + LCDBUS_GLYPH_BYTES);
    }
    if (stage->ramp == NULL) {
        return lcdbus_submit(stage->lcd, LCDBUS_GREY, stage->dots, size);
    }
    for (int byte = 0; byte < SPARE_BYTES; byte++) {
        int place = byte / 3 * (RAMP_STOPS - 1);
        int shift = 16 - 8 * (byte % 3);
        int from = (uint8_t)(stage->ramp[place / 256] >> shift);
        int to = (uint8_t)(stage->ramp[place / 256 + 1] >> shift);
        stage->dots[size + (size_t)byte] = (uint8_t)(from + (to - from) * (place % 256) / 256);
    }
    return lcdbus_submit(stage->lcd, LCDBUS_INDEXED, stage->dots, size + SPARE_BYTES);
}

lcdbus_status stage_submit(struct stage *stage)
{
    const lcdbus_status status = submit_dots(stage);
    if (status != LCDBUS_OK || stage->scroll_period == 0) {
        return status;
    }
    return lcdbus_set_control(stage->lcd, LCDBUS_SCROLL,
                              (int32_t)(stage->frame % stage->scroll_period));
}
