/* The runs of frames that benchmarks send. Two of the same kind give the same frames. */
#ifndef CLI_WORKLOAD_H
#define CLI_WORKLOAD_H

#include "host/base/error.h"
#include "lcdbus_tools.h"

enum workload_kind {
    WORKLOAD_NOISE,
    WORKLOAD_STORED,
    WORKLOAD_SPRITE,
    WORKLOAD_VIDEO
};

/* WORKLOAD_STORED repeats after this many frames, so that they fit the smallest engine. */
enum {
    STORED_FRAMES = 2
};

struct workload {
    enum workload_kind kind;
    lcdbus_format format; /* pages, or characters that are the same in ASCII and every ROM */
    uint32_t width;
    uint32_t height;
    size_t size;
    uint64_t index;
    uint64_t random;
    uint8_t frame[MAX_FRAME_BYTES];
    uint8_t previous[MAX_FRAME_BYTES];
};

/* Makes frame 0. */
void workload_start(struct workload *workload, enum workload_kind kind, const lcdbus_info *info);

/* Makes the next frame, and returns how many of its bytes differ from the one before. */
size_t workload_step(struct workload *workload);

#endif
