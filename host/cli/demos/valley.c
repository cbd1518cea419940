/* A flight past moonlit hills. Their edges are shaded, so they glide by parts of a dot, which only
 * a panel with many greys and quick dots can show. Lengths are in heights of the panel. */
#include <math.h>

#include "demos.h"

static const struct ridge {
    double top;
    double roughness;
    double length; /* after which it repeats; it passes once in each loop */
    double light;
    int trees;
} ridges[] = {{0.50, 0.085, 1.7, 0.53, 0},
              {0.65, 0.075, 2.9, 0.33, 0},
              {0.80, 0.060, 4.6, 0.20, 0},
              {0.97, 0.035, 7.5, 0.00, 34}};

enum {
    RIDGES = sizeof ridges / sizeof ridges[0]
};

static double chance(uint32_t seed)
{
    return scramble(seed) / (double)UINT32_MAX;
}

static double mix(double behind, double in_front, double cover)
{
    return behind + (in_front - behind) * fmin(fmax(cover, 0), 1);
}

/* `along` counts the ridge's lengths. */
static double skyline(uint32_t index, double along)
{
    static const double waves[] = {1, 2, 5, 11};
    const struct ridge *ridge = &ridges[index];
    double top = ridge->top;
    for (uint32_t wave = 0; wave < sizeof waves / sizeof waves[0]; wave++) {
        const double angle = 2 * M_PI * (waves[wave] * along + chance(8 * index + wave));
        top += ridge->roughness * asin(0.95 * sin(angle)) / pow(waves[wave], 0.8) * 0.7;
    }
    if (ridge->trees > 0) {
        const double place = fmod(along, 1) * ridge->trees;
        const double tallness = 0.62 * chance(100 + (uint32_t)place) - 0.12;
        top -= fmax(0, tallness * (1 - 2.2 * fabs(fmod(place, 1) - 0.5)));
    }
    return top;
}

static double sky(const struct stage *stage, int x, int y)
{
    const double from_moon =
        hypot(x - 0.72 * stage->width, y - 0.24 * stage->height) / stage->height;
    const double glow = 0.16 + 1.35 * y / stage->height + 0.3 * exp(-4 * from_moon);
    const bool is_star = y < stage->height / 4 && chance((uint32_t)(y * 1000 + x)) < 0.008;
    return mix(fmin(glow + (is_star ? 0.5 : 0), 0.87), 1, (0.13 - from_moon) * stage->height + 0.5);
}

void demo_valley(struct stage *stage)
{
    const double height = stage->height;
    for (int x = 0; x < stage->width; x++) {
        double left[RIDGES]; /* the skyline at the dot's two sides, in dots */
        double right[RIDGES];
        for (uint32_t index = 0; index < RIDGES; index++) {
            const double dot = 1 / height / ridges[index].length;
            const double along = x * dot + stage->seconds / LOOP_SECONDS;
            left[index] = skyline(index, along) * height;
            right[index] = skyline(index, along + dot) * height;
        }
        for (int y = 0; y < stage->height; y++) {
            double light = sky(stage, x, y);
            for (uint32_t index = 0; index < RIDGES; index++) {
                const double depth = y + 0.5 - (left[index] + right[index]) / 2;
                const double edge = hypot(1, right[index] - left[index]);
                light = mix(light, ridges[index].light, depth / edge + 0.5);
            }
            /* With many greys, dithering would only add grain. */
            light = stage->levels > 8 ? round(light * 15) / 15 : light;
            stage_shade(stage, x, y, stage->light_is_on ? light : 1 - light);
        }
    }
}
