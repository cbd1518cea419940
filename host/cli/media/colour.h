/* Reduces a picture to RGB565, and to a palette when that is asked for or the link needs it. */
#ifndef CLI_COLOUR_H
#define CLI_COLOUR_H

#include "host/cli/media/dither.h"
#include "host/cli/media/palette.h"

/* Set the first group and zero the rest. */
struct colour {
    uint32_t most_colours;        /* 0 for true colour */
    double link_bytes_per_second; /* lowers most_colours as needed, unless it is 0 */
    uint32_t engine_colours;      /* of the largest palette that the engine can expand */
    bool has_own_palette;         /* the caller has filled it, and it stays */
    bool chooses_method;
    enum dither_method method;

    struct palette palette;
    uint16_t *frame;
    uint16_t *last_frame;
    uint8_t *held_rgb;
    bool has_last;
    bool has_held;
    double backlog_bytes;
    double needed_bytes_per_second; /* in true colour, when most_colours was last lowered */
};

/* False when out of memory. The buffers belong to `cli`. */
bool colour_start(struct colour *colour, struct cli *cli, size_t dots);

/* Makes `frame` of what the scaler drew, and changes `rgb`. The duration is 0 for a still. False
 * when out of memory. */
bool colour_run(struct colour *colour, const struct scaler *scaler, uint8_t *rgb,
                uint64_t duration_ns);

#endif
