/* The level shifters and the cable, from the FPGA's pins to the module and back.
 *
 * Strobes take the shifter's longest delay. Every other line rises later than that by the skew and
 * falls earlier by it, so that ordinary traffic meets the worst case for both setup and hold.
 *
 * What the FPGA samples left the connector some time before, so the module is kept that far behind
 * the engine. Times are the board's. */
#ifndef SIM_WIRING_H
#define SIM_WIRING_H

#include "host/base/wiring_faults.h"
#include "lcdbus_plugin.h"
#include "sim/board/engine.h"
#include "sim/include/module.h"

enum {
    WIRING_TAPS = 3,
    WIRING_CHANGES = 128 /* more than the clocks that fit in the longest delay */
};

/* Plain data, so that it can be saved. */
struct wiring_state {
    struct {
        uint64_t time_ps;
        uint32_t word;
    } changes[WIRING_CHANGES]; /* of the FPGA's pins, on their way through the shifters */
    uint32_t change_count;
    uint32_t passed[WIRING_TAPS]; /* changes that have come out early, on time and late */
    uint32_t taps[WIRING_TAPS];
    struct engine_panel_pins fpga;
    struct module_pins pins;
    uint64_t power_on_ps;
    uint64_t time_ps; /* at the connector */
};

struct wiring {
    bool can_read; /* SN74LVC8T245; otherwise 74HCT245 */
    struct wiring_faults faults;
    struct wiring_state state;
    struct module *module;
    uint64_t delays_ps[WIRING_TAPS];
    uint64_t lag_ps;
    uint32_t strobes;
    uint32_t tied_low;
    uint32_t tied_high;
    uint32_t open_levels;
    bool has_fr;

    bool faces_fpga;
    uint32_t host_levels; /* what reaches the connector from the shifters */
    uint32_t host_driven;
    uint32_t module_levels;
    uint32_t module_driven;
    uint64_t module_until_ps;

    connector_hook *hook;
    void *hook_context;
    struct connector shown;
};

/* Takes the shifter, the cable and the faults from the module's keys. */
lcdbus_status wiring_init(struct wiring *wiring, const struct module_config *module,
                          struct error *error);

/* Starts afresh. Give `module` a new one, made with state.pins, and call wiring_resume(). */
void wiring_power_on(struct wiring *wiring, uint64_t time_ps, const struct engine_panel_pins *fpga);

/* Takes up a new module, state or hook. The hook is told how the lines stand. */
void wiring_resume(struct wiring *wiring);

/* A change of the FPGA's pins. Returns the shifter's rule that it breaks, or NULL. */
const char *wiring_drive(struct wiring *wiring, uint64_t time_ps,
                         const struct engine_panel_pins *fpga);

/* Brings the module up to date for an engine at this time. Returns when to call again. */
uint64_t wiring_advance(struct wiring *wiring, uint64_t time_ps);

/* Sets the FPGA's data and FR inputs, as of the last wiring_advance(). */
void wiring_sample(const struct wiring *wiring, struct engine_inputs *inputs);

static inline uint64_t wiring_module_time_ps(const struct wiring *wiring)
{
    return wiring->state.time_ps - wiring->state.power_on_ps;
}

#endif
