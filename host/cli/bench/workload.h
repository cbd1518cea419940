/* The runs of frames that benchmarks send. Two of the same kind give the same frames. */
#ifndef CLI_WORKLOAD_H
#define CLI_WORKLOAD_H

#include "lcdbus.h"
#include "lcdbus_settings.h"

#define WORKLOAD_NAMES "noise|stored|sprite|video|noise256|noise16"
enum workload_kind {
    WORKLOAD_NOISE,
    WORKLOAD_STORED,
    WORKLOAD_SPRITE,
    WORKLOAD_VIDEO,
    WORKLOAD_NOISE256, /* these two only in colour */
    WORKLOAD_NOISE16
};

/* WORKLOAD_STORED repeats after this many frames, so that they fit the smallest engine. */
enum {
    STORED_FRAMES = 2
};

struct workload {
    enum workload_kind kind;
    lcdbus_format format; /* the nearest to the panel's own; characters are the same in every ROM */
    uint32_t width;
    uint32_t height;
    size_t row_bytes; /* of a row or a page */
    size_t size;
    uint64_t index;
    uint64_t random;
    uint8_t *frame;
    uint8_t *previous;
    uint16_t memory[2 * MAX_WIDTH * MAX_HEIGHT]; /* for those two */
};

/* What a step changed, in the controller's RAM. */
struct frame_change {
    uint64_t bytes;
    uint64_t whole_rows;
    uint64_t link_bits; /* the fewest that can carry it; 0 if it may be compressed */
};

/* Makes frame 0. */
void workload_start(struct workload *workload, enum workload_kind kind,
                    const struct settings *settings);

/* Makes the next frame. */
struct frame_change workload_step(struct workload *workload);

/* A pixel of a graphic frame as red, green and blue. */
void workload_pixel(const struct workload *workload, uint32_t x, uint32_t y, uint8_t colour[3]);

#endif
