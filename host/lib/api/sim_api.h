/* How tests and benchmarks reach the simulated board of an open handle. Each call fails with
 * LCDBUS_ERROR_UNSUPPORTED on a real board. device_transport() gives the raw byte pipe. */
#ifndef LCDBUS_SIM_API_H
#define LCDBUS_SIM_API_H

#include "sim/board/probe.h"

/* May be called from a watcher, but not from a hook or a module's listener. */
lcdbus_status sim_probe(lcdbus *lcd, struct sim_probe *probe);

/* Calls `hook` now, and then for each change at the connector. NULL ends this. */
lcdbus_status sim_hook_connector(lcdbus *lcd, connector_hook *hook, void *context);

/* Unplugging cuts the power of board and module; the link is down until lcdbus_reopen(). */
lcdbus_status sim_set_plugged(lcdbus *lcd, bool is_plugged);

/* Replaces the link faults that the settings gave. */
lcdbus_status sim_set_link_faults(lcdbus *lcd, const struct sim_link_faults *faults);

/* Lets this many more bytes leave the host; then the link fails. With sim.state, closing the handle
 * leaves the board as a killed program would, for the next handle to find. */
lcdbus_status sim_kill_host(lcdbus *lcd, uint64_t after_bytes);

/* Scrambles the module's settings and RAM. */
lcdbus_status sim_corrupt_module(lcdbus *lcd, uint32_t seed);

#endif
