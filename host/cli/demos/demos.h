/* The demos. They use nothing of lcdbus but its public header, so each is also an example. */
#ifndef DEMOS_H
#define DEMOS_H

#include <stdbool.h>

#include "lcdbus.h"

enum {
    /* The graphic demos repeat after this, so a recording loops without a jump. */
    LOOP_SECONDS = 4,
    /* In colour, the levels run through a few stops. 16 of them take only 4 bits a pixel. */
    RAMP_STOPS = 4,
    OWN_LEVELS = 16,
    SPARE_BYTES = 3 * 256 /* after the dots: for a palette, or for glyphs */
};

struct stage {
    lcdbus *lcd;
    int width; /* in dots, or in characters */
    int height;
    bool has_characters;
    int levels; /* of grey */
    bool light_is_on;
    const uint32_t *ramp; /* RAMP_STOPS of 0xRRGGBB, from level 0 up; NULL without colour */
    uint64_t frame;
    double seconds;
    uint64_t rows_drawn;    /* by the scroller */
    uint64_t scroll_period; /* if not 0, the controller scrolls by one more with each frame */
    uint8_t *dots;          /* kept from frame to frame, with room for SPARE_BYTES more */
};

/* Each draws one frame. Frames may be left out. */
typedef void demo_step(struct stage *stage);
demo_step demo_plasma, demo_solid, demo_starfield, demo_scroller, demo_grey, demo_valley;
demo_step demo_bars, demo_digits, demo_marquee;

/* The angle of something that goes round once in each loop. */
double stage_phase(const struct stage *stage);

/* Bits that look random, and are always the same for one seed. */
uint32_t scramble(uint32_t seed);

void stage_clear(struct stage *stage);

/* What follows the dots. */
uint8_t *stage_spare(const struct stage *stage);

/* Darkness is 0 to 1, and is dithered unless in colour. What falls outside the panel is left out.
 */
void stage_shade(struct stage *stage, int x, int y, double darkness);
void stage_line(struct stage *stage, double x0, double y0, double x1, double y1, double darkness);
lcdbus_status stage_submit(struct stage *stage);

#endif
