/* What a simulated set-up is made of. */
#ifndef SIM_CONFIG_H
#define SIM_CONFIG_H

#include <limits.h>

#include "host/base/wiring_faults.h"
#include "lcdbus_plugin.h"
#include "sim/board/engine.h"
#include "sim/include/module.h"

struct wiring_config {
    bool can_read; /* SN74LVC8T245; otherwise 74HCT245 */
    uint32_t skew_ps;
    uint32_t cable_ps; /* pads and cable, out and back */
    struct wiring_faults faults;
};

struct board_config {
    enum engine_board board;
    bool is_spi;
    uint32_t baud; /* of the bitstream */
    bool skips_idle;
    struct wiring_config wiring;
    struct module_config module;
    char vcd_path[PATH_MAX]; /* these two: "" for none */
    char state_path[PATH_MAX];
};

struct sim_config {
    struct board_config board;
    uint32_t spi_hz;
    uint32_t round_trip_us;
    uint32_t transfer_us; /* from a transfer's last byte until the host learns that it has ended */
    struct sim_link_faults faults;
    uint32_t unplug_at_ms;  /* 0: never */
    uint32_t unplug_for_ms; /* 0: for good */
};

lcdbus_status sim_config_read(struct sim_config *config, struct keys keys, struct error *error);

#endif
