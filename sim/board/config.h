/* What a simulated set-up is made of. */
#ifndef SIM_CONFIG_H
#define SIM_CONFIG_H

#include "host/lib/config/sim_settings.h"
#include "sim/board/engine.h"
#include "sim/include/module.h"

/* The connector's lines, as bit numbers in a word. */
enum line {
    LINE_D0,
    LINE_D6 = 6,
    LINE_RS = 8,
    LINE_WR_RW,
    LINE_RD_E,
    LINE_CS0,
    LINE_RES_N = 14,
    LINE_FR,
    LINE_COUNT
};

static inline const char *line_name(uint32_t line)
{
    static const char *const names[LINE_COUNT] = {"d0",  "d1",  "d2",    "d3",    "d4",   "d5",
                                                  "d6",  "d7",  "rs",    "wr_rw", "rd_e", "cs0",
                                                  "cs1", "cs2", "res_n", "fr"};
    return names[line];
}

/* Masks of lines. */
struct wiring_faults {
    uint32_t stuck_low;
    uint32_t stuck_high;
    uint32_t open;
    uint32_t swapped; /* none, or two */
    bool has_no_panel;
};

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
    const char *vcd_path; /* these two: "" for none */
    const char *state_path;
};

struct sim_config {
    struct board_config board;
    uint32_t spi_hz;
    uint32_t round_trip_us;
    struct sim_link_faults faults;
    uint32_t unplug_at_ms;  /* 0: never */
    uint32_t unplug_for_ms; /* 0: for good */
};

#endif
