/* The [sim] section: the simulated board and module, as opposed to how the host drives them. */
#ifndef LCDBUS_SIM_SETTINGS_H
#define LCDBUS_SIM_SETTINGS_H

#include <stdbool.h>

#include "host/base/error.h"
#include "host/base/setting.h"
#include "lcdbus_plugin.h"

enum sim_datasheet {
    SIM_MI12864P,
    SIM_PACIFIC_SILK,
    SIM_GG1206,
    SIM_ST7565P,
    SIM_KS0108B,
    SIM_JHD615
};

enum sim_shifter {
    SIM_SHIFTER_AUTO, /* follows wiring.can_read */
    SIM_SHIFTER_LVC,
    SIM_SHIFTER_HCT
};

enum {
    SIM_PATH_BYTES = 4096,
    SIM_SERIAL_LIMITS = 9
};

struct sim_settings {
    uint32_t datasheet; /* enum sim_datasheet: whose limits the model holds the bus to */
    uint32_t seed;
    uint32_t board; /* enum engine_board */
    uint32_t usb_round_trip_us;
    bool skip_idle;

    uint32_t busy_ns;
    uint32_t oscillator_hz;
    double scan_hz;
    bool eye;
    uint32_t first_segment;
    bool segments_reversed;
    bool com0_on_top;
    uint32_t first_common;
    struct pin_patterns select;
    struct pin_patterns select_idle;
    uint32_t stuck_busy;
    uint32_t reset_ns;
    uint32_t reset_ratio;
    uint32_t top_gain_tenths;
    uint32_t serial_ns[SIM_SERIAL_LIMITS];

    uint32_t shifter; /* enum sim_shifter */
    uint32_t skew_ns;
    uint32_t cable_ns;
    char fault[128];

    struct sim_link_faults link;
    uint32_t unplug_at_ms;
    uint32_t unplug_for_ms;

    char vcd[SIM_PATH_BYTES];
    char state[SIM_PATH_BYTES];
};

extern const struct setting sim_setting_table[];

struct settings;

lcdbus_status sim_check_faults(const struct sim_settings *sim, struct error *error);
bool sim_shifter_can_read(const struct settings *settings);

#endif
