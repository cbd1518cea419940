/* Plays a waveform into the model of a module. */
#ifndef CLI_CAPTURE_H
#define CLI_CAPTURE_H

#include "host/cli/capture/player.h"
#include "host/cli/capture/wires.h"

enum {
    LOOKAHEAD_INSTANTS = 1024
};

struct capture {
    /* Set by the caller. */
    struct waveform *wave;
    struct wire_map map;
    struct module_config *config;
    uint64_t from_ps; /* earlier changes only set the levels */
    /* Called with each new model before it sees a change. */
    void (*prepare)(struct module *module, void *context);
    void *context;

    /* Results. The caller frees the module, which is NULL until the first levels are known. */
    struct player player;
    uint64_t time_ps;
    bool has_ended;
    bool ended_at_gap;      /* $dumpoff came after the first transfer */
    bool began_in_mid_byte; /* on a 4-bit bus, so the first strobe was left out */

    struct instant read; /* so far */
    /* The opening of a 4-bit capture is held back until it is clear where its bytes begin. */
    struct instant held[LOOKAHEAD_INSTANTS];
    size_t held_count;
    bool is_holding;
    bool has_values;
    bool is_paused;
};

/* Opens a waveform of either format. */
lcdbus_status capture_open(struct waveform *wave, FILE *stream, const char *file_name,
                           struct error *error);

void capture_start(struct capture *capture);

/* Plays the changes of one instant. */
lcdbus_status capture_step(struct capture *capture);

#endif
