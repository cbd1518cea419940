/* The demos for graphic panels that need no geometry. */
#include <math.h>

#include "demos.h"

void demo_plasma(struct stage *stage)
{
    double phase = stage_phase(stage);
    double centre_x = stage->width * (0.5 + 0.3 * cos(phase));
    double centre_y = stage->height * (0.5 + 0.4 * sin(phase));

    for (int y = 0; y < stage->height; y++) {
        double row_wave = sin(y / 11.0 - phase);
        for (int x = 0; x < stage->width; x++) {
            double distance =
                sqrt((x - centre_x) * (x - centre_x) + (y - centre_y) * (y - centre_y));
            double field = sin(x / 17.0 + phase) + row_wave + cos(distance / 12);
            stage_shade(stage, x, y, 0.5 + 0.58 * sin(2.2 * field + 2 * phase));
        }
    }
}

/* From -1 to 1. */
static double spread(uint32_t seed)
{
    return scramble(seed) / (UINT32_MAX / 2.0) - 1;
}

void demo_starfield(struct stage *stage)
{
    double phase = stage_phase(stage);
    double centre_x = stage->width * (0.5 + 0.12 * sin(phase));
    double centre_y = stage->height * (0.5 + 0.12 * cos(phase));
    double roll = 0.25 * sin(phase);
    stage_clear(stage);
    for (uint32_t star = 0; star < (uint32_t)stage->width; star++) {
        double across = spread(3 * star) * stage->width * 0.4;
        double down = spread(3 * star + 1) * stage->height * 0.45;
        double x = across * cos(roll) - down * sin(roll);
        double y = across * sin(roll) + down * cos(roll);
        double depth = 1.05 - fmod(1 + spread(3 * star + 2) + phase / M_PI, 1);
        double tail = depth + 0.09 * (1.05 - depth);
        stage_line(stage, centre_x + x / depth, centre_y + y / depth, centre_x + x / tail,
                   centre_y + y / tail, 1);
    }
}

/* Truchet tiles: two quarter circles each, laid either way, join into endless ribbons. */
static void draw_ribbon_row(struct stage *stage, uint64_t row)
{
    enum {
        TILE = 16
    };
    uint32_t tile_row = (uint32_t)(row / TILE);
    for (int x = 0; x < stage->width; x++) {
        uint32_t tile_column = (uint32_t)x / TILE;
        bool is_flipped = scramble(tile_row * 64 + tile_column) & 1;
        double u = is_flipped ? TILE - 0.5 - x % TILE : x % TILE + 0.5;
        double v = (double)(row % TILE) + 0.5;
        double from_arc = fmin(hypot(u, v), hypot(TILE - u, TILE - v)) - TILE / 2.0;
        bool is_filled = (from_arc < 0) ^ is_flipped ^ ((tile_row + tile_column) & 1);
        stage_shade(stage, x, (int)(row % (uint64_t)stage->height),
                    fabs(from_arc) < 1.1 ? 1
                    : is_filled          ? 0.25
                                         : 0);
    }
}

/* The controller moves the picture. Each frame changes only the row that is about to come round. */
void demo_scroller(struct stage *stage)
{
    stage->scroll_period = (uint64_t)stage->height;
    while (stage->rows_drawn < stage->frame + stage->scroll_period) {
        draw_ribbon_row(stage, stage->rows_drawn++);
    }
}

static void draw_ball(struct stage *stage, double centre_x, double centre_y, double radius)
{
    for (int y = (int)(centre_y - radius); y <= centre_y + radius; y++) {
        for (int x = (int)(centre_x - radius); x <= centre_x + radius; x++) {
            double u = (x - centre_x) / radius;
            double v = (y - centre_y) / radius;
            if (u * u + v * v < 1) {
                double lit = -0.45 * u - 0.55 * v + 0.7 * sqrt(1 - u * u - v * v);
                stage_shade(stage, x, y, 1.05 - 1.05 * fmax(lit, 0) * fmax(lit, 0));
            }
        }
    }
}

/* Each level as a plain band, a smooth ramp above that, and a ball to show grey in motion. */
void demo_grey(struct stage *stage)
{
    int bands_top = stage->height * 3 / 4;
    int ramp_top = stage->height * 5 / 8;
    stage_clear(stage);
    for (int y = ramp_top; y < stage->height; y++) {
        for (int x = 0; x < stage->width; x++) {
            int band = x * stage->levels / stage->width;
            stage_shade(stage, x, y,
                        y < bands_top ? x / (stage->width - 1.0) : band / (stage->levels - 1.0));
        }
    }
    double radius = ramp_top * 0.45;
    double reach = stage->width / 2.0 - radius - 2;
    draw_ball(stage, stage->width / 2.0 + reach * sin(stage_phase(stage)), ramp_top / 2.0, radius);
}
