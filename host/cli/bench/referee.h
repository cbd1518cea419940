/* Checks each frame of a workload on the simulated glass, at the moment of its last write. */
#ifndef CLI_REFEREE_H
#define CLI_REFEREE_H

#include "host/cli/bench/workload.h"
#include "sim/include/module.h"

/* More than the engine's queue can hold. */
enum {
    REFEREE_BACKLOG = 4096
};

/* All zeros until it is started. */
struct referee {
    lcdbus *lcd;
    const struct settings *settings;
    struct module *module;
    struct module_glass glass;
    uint8_t shown[3 * MAX_WIDTH * MAX_HEIGHT]; /* the glass's dots, or its text */
    struct workload workload;                  /* at the frame last checked */
    uint64_t writes_of[REFEREE_BACKLOG];
    uint64_t repeat; /* if not 0, the counts repeat after this many frames */
    uint64_t announced;
    uint64_t writes; /* of the frame now going out */

    uint64_t checked;
    uint64_t wrong;
    uint64_t first_done_ps;
    uint64_t last_done_ps;
};

/* `shown` is at the frame that the idle panel has now. Stop before the referee goes away. */
lcdbus_status referee_start(struct referee *referee, lcdbus *lcd, const struct workload *shown);
void referee_stop(struct referee *referee);

/* Says how many writes the next frame takes. */
void referee_announce(struct referee *referee, uint64_t writes);

#endif
