/* What stands behind the Verilog module lcdbus_panel. The types are those of SystemVerilog's DPI,
 * through which Verilator calls these directly. */
#ifndef SIM_LIVE_PANEL_H
#define SIM_LIVE_PANEL_H

#include <stdint.h>

#define LIVE_PANEL_API __attribute__((visibility("default")))

/* The bits of the outputs. */
enum {
    LIVE_DATA_SHIFT = 0,
    LIVE_DRIVEN_SHIFT = 8,
    LIVE_FR_SHIFT = 16
};

/* Gives the panel's number, from 1; or 0, after it has said what is wrong. A panel that fails,
 * here or later, turns the exit status of the process from 0 into that of `lcdbus check`. */
LIVE_PANEL_API int32_t lcdbus_panel_open(const char *instance, const char *panel,
                                         const char *options);

/* Call at the start, when a pin changes, and when each delay that a call returned is over. A delay
 * is in ps, and 0 asks for nothing.
 *
 * The masks have a bit for each enum module_wire. `known` marks 0 and 1, `floating` marks z, and
 * `strong` marks the data lines that are sure to have more than a pull-up or pull-down on them. */
LIVE_PANEL_API uint64_t lcdbus_panel_step(int32_t number, uint64_t time_ps, uint32_t levels,
                                          uint32_t known, uint32_t floating, uint32_t strong,
                                          uint32_t *outputs);

/* Gives the verdict. A panel that is still open when the process exits is closed then. */
LIVE_PANEL_API void lcdbus_panel_close(int32_t number, uint64_t time_ps);

#endif
