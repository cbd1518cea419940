/* The simulator's transport, for sim_api.c. */
#ifndef LCDBUS_TRANSPORT_SIM_H
#define LCDBUS_TRANSPORT_SIM_H

#include "host/lib/transport/transport.h"
#include "sim/board/simulator.h"

struct sim_transport {
    struct transport transport;
    void *library;
    const struct simulator *simulator;
    struct usb_port *port;
    bool tracks_eye;
    lcdbus *watched;
    lcdbus_watcher *watcher;
    void *watcher_context;
};

/* Only for a transport of which transport_is_sim() is true. */
static inline struct sim_transport *as_sim(struct transport *transport)
{
    return (struct sim_transport *)transport;
}

#endif
