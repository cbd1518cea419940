/* A few colours that stand for all, and stay the same for as long as they serve. */
#ifndef CLI_PALETTE_H
#define CLI_PALETTE_H

#include "host/cli/media/scaler.h"

enum {
    PALETTE_COLOURS = 256
};

/* Start with zeros. */
struct palette {
    uint32_t size;
    uint16_t colours[PALETTE_COLOURS]; /* RGB565 */
    uint16_t places[1 << 16];          /* of the nearest to each colour, plus 1; 0 until asked */
    float error;                       /* mean square, on the picture that it was made for */
    uint64_t age_ns;
};

/* The nearest, with factors that are 31/255 and 63/255 in fixed point; and back, by repeating bits.
 */
static inline uint16_t rgb565_of(const uint8_t *rgb)
{
    return (uint16_t)((rgb[0] * 249 + 1014) >> 11 << 11 | (rgb[1] * 253 + 505) >> 10 << 5 |
                      (rgb[2] * 249 + 1014) >> 11);
}

static inline int rgb565_part(uint16_t colour, int channel)
{
    const int bits = channel == 0 ? colour >> 11 : channel == 1 ? colour >> 5 & 63 : colour & 31;
    return channel == 1 ? bits << 2 | bits >> 4 : bits << 3 | bits >> 2;
}

void palette_clear(struct palette *palette);

/* Does nothing if it has that colour, or is full. Add them all before the first search. */
void palette_add(struct palette *palette, uint16_t colour);

/* Fills in this colour's entry of `places`. */
void palette_search(struct palette *palette, uint16_t colour);

static inline uint16_t palette_nearest(struct palette *palette, uint16_t colour)
{
    if (palette->places[colour] == 0) {
        palette_search(palette, colour);
    }
    return palette->colours[palette->places[colour] - 1];
}

/* Makes a palette of up to `size` colours for what the scaler drew, unless the present one is good
 * enough. Colours that still serve are kept. False when out of memory. */
bool palette_follow(struct palette *palette, uint32_t size, const struct scaler *scaler,
                    const uint8_t *rgb, uint64_t duration_ns);

#endif
