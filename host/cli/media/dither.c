#include "host/cli/media/dither.h"

#include <math.h>
#include <string.h>

#include "host/cli/media/tone.h"

#define NOISE_SRGB (6.0F / 255)

/* A dot keeps its value until its pixel has really changed. What is within the noise of white
 * counts as white, or a held value would leave specks where something has passed. So does
 * black, where its noise would show. */
static void hold_still(struct dither *dither, float *light)
{
    for (uint32_t i = 0; i < dither->width * dither->height; i++) {
        float value = srgb_from_light(light[i]);
        value = value > 1 - NOISE_SRGB ? 1 : value;
        value = dither->is_coded && value < NOISE_SRGB ? 0 : value;
        float *held = &dither->held_srgb[i];
        float tolerance =
            *held == 1 || (dither->is_coded && *held == 0) ? 2 * NOISE_SRGB : NOISE_SRGB;
        if (!dither->has_held || fabsf(value - *held) > tolerance) {
            *held = value;
        }
        light[i] = light_from_srgb(*held);
    }
    dither->has_held = true;
}

float dither_bayer(uint32_t x, uint32_t y)
{
    uint32_t rank = 0;
    for (uint32_t bit = 0; bit < 3; bit++) {
        rank = rank << 2 | ((x ^ y) >> bit & 1) << 1 | (y >> bit & 1);
    }
    return ((float)rank + 0.5F) / 64;
}

/* Rounds down to one of the levels, after adding `bias` of a step. */
static float quantise(const struct dither *dither, float light, float bias)
{
    float steps = (float)(dither->levels - 1);
    return fminf(fmaxf(floorf(light * steps + bias), 0), steps) / steps;
}

static uint8_t dot_of(const struct dither *dither, float light)
{
    return (uint8_t)lroundf(255 * (dither->is_light_on ? light : 1 - light));
}

static void diffuse(const struct dither *dither, const float *light, uint8_t *dots)
{
    float errors[2][dither->width + 2]; /* of two rows, each with a spare at both ends */
    memset(errors, 0, sizeof errors);
    for (uint32_t y = 0; y < dither->height; y++) {
        float *here = errors[y & 1] + 1;
        float *below = errors[~y & 1] + 1;
        int step = y & 1 ? -1 : 1; /* to and fro, so that patterns do not lean */
        for (uint32_t i = 0; i < dither->width; i++) {
            int x = (int)(step > 0 ? i : dither->width - 1 - i);
            uint32_t index = y * dither->width + (uint32_t)x;
            /* Pure black and white stay pure: no specks in borders or text. */
            bool is_pure = light[index] < 1e-4F || light[index] > 1 - 1e-4F;
            float wanted = light[index] + (is_pure ? 0 : here[x]);
            float shown = quantise(dither, wanted, 0.5F);
            float error = (wanted - shown) / 16;
            here[x] = 0;
            here[x + step] += 7 * error;
            below[x - step] += 3 * error;
            below[x] += 5 * error;
            below[x + step] += error;
            dots[index] = dot_of(dither, shown);
        }
    }
}

void dither_run(struct dither *dither, bool is_plain, float *light, uint8_t *dots)
{
    const enum dither_method method = is_plain ? DITHER_NONE : dither->method;
    if (dither->holds_still && !is_plain) {
        hold_still(dither, light);
    }
    for (uint32_t i = 0; dither->is_coded && i < dither->width * dither->height; i++) {
        light[i] = srgb_from_light(light[i]);
    }
    if (method == DITHER_DIFFUSE) {
        diffuse(dither, light, dots);
        return;
    }
    float plain_bias = dither->levels == 2 ? 1 - light_from_srgb(dither->threshold) + 1e-5F : 0.5F;
    for (uint32_t y = 0; y < dither->height; y++) {
        for (uint32_t x = 0; x < dither->width; x++) {
            float bias = method == DITHER_ORDERED ? dither_bayer(x, y) : plain_bias;
            *dots++ = dot_of(dither, quantise(dither, *light++, bias));
        }
    }
}
