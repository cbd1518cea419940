#include "host/cli/media/census.h"

#include <string.h>

#include <libavutil/intreadwrite.h>

/* One ink may vary this much, as lossy codecs and scaled edges make it. */
enum {
    SOLID_ALPHA = 240,
    INK_RANGE = 64,
    INK_DEVIATION = 4
};

static void count_colour(struct census *census, const uint8_t *pixel)
{
    const uint32_t slots = FF_ARRAY_ELEMS(census->slots);
    uint32_t slot = (AV_RL32(pixel) * UINT32_C(0x9e3779b1) >> 16) % slots;
    for (; census->slots[slot] != 0; slot = (slot + 1) % slots) {
        if (memcmp(census->colours[census->slots[slot] - 1], pixel, 4) == 0) {
            return;
        }
    }
    if (census->count++ < CENSUS_COLOURS) {
        memcpy(census->colours[census->count - 1], pixel, 4);
        census->slots[slot] = (uint16_t)census->count;
    }
}

static void add_run(struct census *census, const uint8_t *pixel, uint64_t length)
{
    if (pixel[3] == 0) {
        census->has_clear = true;
        return;
    }
    census->has_partial_alpha |= pixel[3] < 255;
    if (census->count <= CENSUS_COLOURS) {
        count_colour(census, pixel);
    }
    struct tally *tally = pixel[3] >= SOLID_ALPHA ? &census->solid : &census->faint;
    const uint32_t value = ((uint32_t)pixel[0] + pixel[1] + pixel[2]) / 3;
    tally->darkest = tally->pixels ? FFMIN(tally->darkest, value) : value;
    tally->lightest = FFMAX(tally->lightest, value);
    tally->pixels += length;
    tally->sum_of_squares += length * value * value;
    for (int i = 0; i < 3; i++) {
        tally->sums[i] += length * pixel[i];
    }
}

void census_add(struct census *census, const AVFrame *rgba)
{
    const uint32_t width = (uint32_t)rgba->width;
    for (uint32_t y = 0; y < (uint32_t)rgba->height && !census_is_settled(census, CENSUS_COLOURS);
         y++) {
        for (uint32_t x = 0, end = 0; x < width; x = end) {
            while (end < width &&
                   AV_RN32A(rgba_at(rgba, end, y)) == AV_RN32A(rgba_at(rgba, x, y))) {
                end++;
            }
            add_run(census, rgba_at(rgba, x, y), end - x);
        }
    }
}

bool census_is_settled(const struct census *census, uint32_t colours)
{
    return census->count > colours && census->solid.lightest - census->solid.darkest > INK_RANGE;
}

bool census_is_two_coloured(const struct census *census)
{
    const bool is_pure = census->solid.darkest == 255 || census->solid.lightest == 0;
    return !census->has_partial_alpha && census->count <= 2 &&
           (census->count == 2 || census->has_clear || is_pure);
}

bool census_has_one_ink(const struct census *census, uint8_t ink[3])
{
    const struct tally *tally = census->solid.pixels ? &census->solid : &census->faint;
    const bool has_shape = census->has_clear || (census->faint.pixels > 0 && census->count > 1);
    if (!has_shape || tally->pixels == 0 || tally->lightest - tally->darkest > INK_RANGE) {
        return false;
    }
    double mean = 0;
    for (int i = 0; i < 3; i++) {
        ink[i] = (uint8_t)(tally->sums[i] / tally->pixels);
        mean += (double)tally->sums[i] / (double)tally->pixels / 3;
    }
    return (double)tally->sum_of_squares / (double)tally->pixels - mean * mean <=
           INK_DEVIATION * INK_DEVIATION;
}
