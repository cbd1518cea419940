/* What only tests do to the simulated board of an open handle. */
#ifndef SIM_CONTROLS_H
#define SIM_CONTROLS_H

#include "host/lib/api/handle.h"
#include "tests/support/testing.h"

static inline struct transport *simulated(lcdbus *lcd)
{
    assert_non_null(lcd->transport);
    assert_non_null(lcd->transport->simulator);
    return lcd->transport;
}

#define SIM_CONTROL(lcd, call, ...) simulated(lcd)->simulator->call(simulated(lcd), __VA_ARGS__)
#define BOARD_CONTROL(lcd, call, ...)                                                              \
    simulated(lcd)->simulator->call(transport_sim_probe(simulated(lcd)).board, __VA_ARGS__)

/* Calls the hook now, and then for each change at the connector. NULL ends this. */
#define sim_hook_connector(lcd, to, context) (BOARD_CONTROL(lcd, hook, to, context), LCDBUS_OK)

/* Unplugging cuts the power of board and module; the link is down until lcdbus_reopen(). */
#define sim_set_plugged(lcd, is_plugged)                                                           \
    SIM_CONTROL(lcd, set_plugged, is_plugged, device_error(lcd))

/* Replaces the link faults that the settings gave. */
#define sim_set_link_faults(lcd, ...) (SIM_CONTROL(lcd, set_faults, __VA_ARGS__), LCDBUS_OK)

/* Lets this many more bytes leave the host; then the link fails. With sim.state, closing the handle
 * leaves the board as a killed program would, for the next handle to find. */
#define sim_kill_host(lcd, after_bytes) (SIM_CONTROL(lcd, kill_host, after_bytes), LCDBUS_OK)

/* Scrambles the module's settings and RAM. */
#define sim_corrupt_module(lcd, seed) (BOARD_CONTROL(lcd, corrupt, seed), LCDBUS_OK)

#endif
