/* The simulator's transport. */
#ifndef LCDBUS_TRANSPORT_SIM_H
#define LCDBUS_TRANSPORT_SIM_H

#include "host/lib/transport/transport.h"
#include "lcdbus_plugin.h"

struct sim_transport {
    struct transport transport;
    void *library;
    const struct simulator *simulator;
    struct usb_port *port;
    lcdbus *watched;
    lcdbus_watcher *watcher;
    void *watcher_context;
};

/* The getter must work until the transport is closed. */
lcdbus_status transport_open_sim(plugin_getter *get, void *context, struct transport **transport,
                                 struct error *error);

bool transport_is_sim(const struct transport *transport);

/* All zeros on a real board. */
struct sim_probe transport_sim_probe(struct transport *transport);

/* Gives LCDBUS_ERROR_VIOLATION, describing the first, if the models have seen any. */
lcdbus_status transport_sim_verdict(struct transport *transport, struct error *error);

/* Only for a transport of which transport_is_sim() is true. */
static inline struct sim_transport *as_sim(struct transport *transport)
{
    return (struct sim_transport *)transport;
}

#endif
