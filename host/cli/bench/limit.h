/* The frame rate that no driver could beat. It comes from the model's datasheet, the bytes that the
 * frames change and the link's speed: never from the driver's timing, or from what it sent. */
#ifndef CLI_LIMIT_H
#define CLI_LIMIT_H

#include "host/cli/bench/workload.h"

struct limit {
    const char *name; /* "bus", "busy" or "link" */
    double fps;
};

/* `total` is the sum over `frames` frames. */
lcdbus_status limit_find(lcdbus *lcd, struct frame_change total, uint64_t frames,
                         struct limit *limit);

#endif
