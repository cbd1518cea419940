/* The two transports: a board's FTDI chip, and the simulator. lcdbus_plugin.h has their calls. */
#ifndef LCDBUS_TRANSPORT_H
#define LCDBUS_TRANSPORT_H

#include "host/base/error.h"
#include "lcdbus_plugin.h"
#include "lcdbus_settings.h"

lcdbus_status transport_open_ftdi(const char *device, const struct settings *settings,
                                  struct transport **transport, struct error *error);

/* The getter must work until the transport is closed. */
lcdbus_status transport_open_sim(plugin_getter *get, void *context, struct transport **transport,
                                 struct error *error);

/* All zeros on a real board. */
struct sim_probe transport_sim_probe(struct transport *transport);

/* Gives LCDBUS_ERROR_VIOLATION, describing the first, if the models have seen any. */
lcdbus_status transport_sim_verdict(struct transport *transport, struct error *error);

#endif
