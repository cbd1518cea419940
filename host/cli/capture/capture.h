/* Plays a waveform into the model of a module. */
#ifndef CLI_CAPTURE_H
#define CLI_CAPTURE_H

#include "host/cli/capture/wires.h"

struct capture {
    /* Set by the caller. */
    struct vcd *vcd;
    struct wire_map map;
    struct module_config *config;
    uint64_t from_ps; /* earlier changes only set the levels */
    /* Called with each new model before it sees a change. */
    void (*prepare)(struct module *module, void *context);
    void *context;

    /* Results. The caller frees the module, which is NULL until the first levels are known. */
    struct module *module;
    uint64_t time_ps;
    bool has_ended;
    bool ended_at_gap; /* $dumpoff came after the first transfer */

    /* Each has a bit for each wire. */
    uint32_t levels;
    uint32_t known;
    uint32_t applied_levels;
    uint32_t applied_known;
    uint32_t reported;
    bool has_values;
    bool is_paused;
};

void capture_start(struct capture *capture);

/* Plays the changes of one instant. */
lcdbus_status capture_step(struct capture *capture);

#endif
