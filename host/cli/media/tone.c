#include "host/cli/media/tone.h"

#include <math.h>
#include <stdlib.h>

#define CLIPPED_SHARE 0.005F      /* at each end */
#define LEAST_RANGE (24.0F / 255) /* less is not stretched further, for it is mostly noise */
#define MOST_GAMMA 2.2F
#define LEVEL_SLACK (4.0F / 255)
#define GAMMA_SLACK 0.08F
#define SETTLING_NS 1.5e9F

enum {
    CUT_MEDIAN_STEP = 20,
    FLAT_RANGE = 3
};

float light_from_srgb(float value)
{
    return value <= 0.04045F ? value / 12.92F : powf((value + 0.055F) / 1.055F, 2.4F);
}

float srgb_from_light(float light)
{
    return light <= 0.0031308F ? light * 12.92F : 1.055F * powf(light, 1 / 2.4F) - 0.055F;
}

uint32_t histogram_quantile(const struct histogram *histogram, float share)
{
    const uint32_t rank = (uint32_t)(share * (float)(histogram->total - 1));
    uint32_t value = 0;
    for (uint32_t passed = histogram->counts[0]; passed <= rank && value < 255;) {
        passed += histogram->counts[++value];
    }
    return value;
}

static float stretch(float value, float black, float white)
{
    return fminf(fmaxf((value - black) / (white - black), 0), 1);
}

/* What is clipped does not count, so that black bars do not lighten a film. */
static float choose_gamma(const struct histogram *histogram, float black, float white,
                          float wanted_mean)
{
    float sum = 0;
    float count = 0;
    for (uint32_t i = 0; i < 256; i++) {
        const float value = stretch((float)i / 255, black, white);
        const float weight = value > 0 && value < 1 ? (float)histogram->counts[i] : 0;
        sum += weight * value;
        count += weight;
    }
    return count > 0 ? fminf(fmaxf(logf(sum / count) / logf(wanted_mean), 1), MOST_GAMMA) : 1;
}

static void approach(float *value, float target, float slack, float share)
{
    const float distance = fabsf(target - *value) - (share < 1 ? slack : 0);
    *value += copysignf(fmaxf(distance, 0) * share, target - *value);
}

void tone_follow(struct tone *tone, const struct histogram *histogram, uint64_t duration_ns)
{
    uint32_t low = histogram_quantile(histogram, CLIPPED_SHARE);
    uint32_t high = histogram_quantile(histogram, 1 - CLIPPED_SHARE);
    if (high - low <= FLAT_RANGE) { /* a few marks on a plain ground must not be clipped away */
        low = histogram_quantile(histogram, 0);
        high = histogram_quantile(histogram, 1);
    }
    const uint32_t median = histogram_quantile(histogram, 0.5F);
    const bool is_cut =
        duration_ns == 0 || abs((int)median - (int)tone->last_median) > CUT_MEDIAN_STEP;
    tone->last_median = median;
    tone->has_levels &= !is_cut;
    if (high - low <= FLAT_RANGE) {
        return;
    }
    const float range = fmaxf((float)(high - low) / 255, LEAST_RANGE);
    const float black = fminf(fmaxf((float)(low + high) / 510 - range / 2, 0), 1 - range);
    const float share = tone->has_levels ? 1 - expf(-(float)duration_ns / SETTLING_NS) : 1;
    approach(&tone->black, black, LEVEL_SLACK, share);
    approach(&tone->white, black + range, LEVEL_SLACK, share);
    approach(&tone->automatic_gamma,
             choose_gamma(histogram, black, black + range, tone->wanted_mean), GAMMA_SLACK, share);
    tone->has_levels = true;
}

float tone_apply(const struct tone *tone, float value)
{
    const float gamma = tone->gamma > 0    ? tone->gamma
                        : tone->has_levels ? tone->automatic_gamma
                                           : 1;
    value = tone->has_levels ? stretch(value, tone->black, tone->white) : value;
    /* A power would lift the rounding of black into specks. */
    return value < 1e-4F ? 0 : powf(value, 1 / gamma);
}
