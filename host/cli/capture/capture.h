/* Plays a waveform into the model of a module. */
#ifndef CLI_CAPTURE_H
#define CLI_CAPTURE_H

#include "host/cli/capture/player.h"
#include "host/cli/capture/wires.h"

enum {
    LOOKAHEAD_INSTANTS = 1024
};

struct capture {
    struct waveform wave;
    struct wire_map map; /* for the caller to fill in */
    struct player *player;
    uint64_t from_ps; /* earlier changes only set the levels */

    /* Results. */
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

/* Opens a waveform of either format. Close `wave` whether or not this fails. */
lcdbus_status capture_open(struct capture *capture, struct module_config *config, FILE *stream,
                           const char *file_name, struct error *error);

void capture_start(struct capture *capture, struct player *player);

/* Plays the changes of one instant. */
lcdbus_status capture_step(struct capture *capture);

#endif
