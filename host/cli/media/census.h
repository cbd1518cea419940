/* Which colours a picture or an animation has, which tells pixel art and icons from photographs. */
#ifndef CLI_CENSUS_H
#define CLI_CENSUS_H

#include "host/cli/formats/picture.h"

enum {
    CENSUS_COLOURS = 256
};

/* Of the mean of red, green and blue. */
struct tally {
    uint64_t pixels;
    uint64_t sums[3];
    uint64_t sum_of_squares;
    uint32_t darkest, lightest;
};

/* Start with zeros. */
struct census {
    uint32_t count; /* of the colours that can be seen; one over CENSUS_COLOURS for more */
    uint8_t colours[CENSUS_COLOURS][4];
    uint16_t slots[4 * CENSUS_COLOURS]; /* a hash table: 1 + a place in `colours`, or 0 */
    bool has_clear;
    bool has_partial_alpha;
    struct tally solid, faint;
};

void census_add(struct census *census, const AVFrame *rgba);

/* Whether more pixels could change no answer, to someone who cares for up to `colours`. */
bool census_is_settled(const struct census *census, uint32_t colours);

/* Two colours, or one and transparency, or both; or plain black or white. */
bool census_is_two_coloured(const struct census *census);

/* Whether only the alpha has a shape. If so, gives the one colour. */
bool census_has_one_ink(const struct census *census, uint8_t ink[3]);

#endif
