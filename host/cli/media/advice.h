/* Notes on a picture that has come out badly on a panel without colour, and on the option that
 * helps. Each is given once. */
#ifndef CLI_ADVICE_H
#define CLI_ADVICE_H

#include "host/cli/media/scaler.h"
#include "host/cli/media/tone.h"

/* Set the first group and zero the rest. */
struct advice {
    struct cli *cli;
    bool shows_negatives;
    bool hides_dark_tones; /* as dither to two levels does */

    bool has_told_of_flatness;
    bool has_shown_detail;
    uint32_t flat_frames;
    char flatness[1024];
};

struct outcome {
    const char *name;
    const struct scaler *scaler;
    const float *light;
    const uint8_t *dots;
    const struct histogram *histogram; /* of the picture as it came */
    bool has_colours;                  /* more than one, even if they are equally light */
    bool has_alpha;
};

/* Whether advice_see() has any use for a histogram. */
bool advice_is_watching(const struct advice *advice);
void advice_see(struct advice *advice, const struct outcome *outcome);

/* A video may fade in, so a flat picture is told of only if it lasts, or when the input ends. */
void advice_end_input(struct advice *advice);

#endif
