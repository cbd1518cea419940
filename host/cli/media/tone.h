/* Gamma and automatic levels. Values are sRGB, 0 to 1, and black and white stay as they are. */
#ifndef CLI_TONE_H
#define CLI_TONE_H

#include <stdbool.h>
#include <stdint.h>

struct histogram {
    uint32_t counts[256];
    uint32_t total;
};

/* The lowest value, 0 to 255, that more than this share of the pixels do not pass. */
uint32_t histogram_quantile(const struct histogram *histogram, float share);

/* Set the first group and zero the rest. */
struct tone {
    float gamma; /* above 1 lightens; 0 if it is not given */
    bool is_automatic;
    float wanted_mean; /* what automatic gamma lifts a dark picture towards */

    bool has_levels;
    float black, white, automatic_gamma;
    uint32_t last_median;
};

/* Moves the automatic levels towards this picture's: at once for a still (0 ns) or after a cut, and
 * otherwise slowly, and not at all for small changes. */
void tone_follow(struct tone *tone, const struct histogram *histogram, uint64_t duration_ns);

float tone_apply(const struct tone *tone, float value);

/* From an sRGB value to linear light and back. */
float light_from_srgb(float value);
float srgb_from_light(float light);

/* The linear light of a colour, from that of its three parts. */
static inline float luminance(float red, float green, float blue)
{
    return 0.2126F * red + 0.7152F * green + 0.0722F * blue;
}

#endif
