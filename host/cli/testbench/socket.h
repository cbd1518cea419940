/* Where a panel plugs into a running HDL simulation: it takes the wires as the simulator resolves
 * them, works out the host's share of the data lines, and says what the panel drives.
 *
 * Wires may change several times within one time step. As in a waveform only their last levels
 * count, so the model hears of a step 1 ps after it. */
#ifndef CLI_SOCKET_H
#define CLI_SOCKET_H

#include "host/cli/capture/player.h"

/* As lcdbus_panel_step() takes them. */
struct wire_sample {
    uint32_t levels;
    uint32_t known;
    uint32_t floating;
    uint32_t strong;
};

struct socket {
    struct player *player;
    struct instant pending; /* the time step that the model has not heard of */
    struct instant played;
    bool is_pending;
    uint32_t unconnected; /* wires that may be tied, and have floated so far */
    uint32_t tied_levels;
    uint32_t floating; /* in the latest sample */
    struct module_outputs shown;
    uint64_t furthest_wake_ps;
    uint64_t latest_wake_ps;
};

/* The levels at `from_ps` are taken as those that the wires always had. */
struct socket socket_new(struct player *player, uint64_t from_ps);

/* Plays the pending time step. The first makes the model. */
lcdbus_status socket_play(struct socket *socket, struct error *error);

/* Call once any earlier time step has been played. Updates `shown`, and gives the delay after
 * which to call again even if nothing changes, or 0. */
uint64_t socket_sample(struct socket *socket, uint64_t time_ps, struct wire_sample sample);

#endif
