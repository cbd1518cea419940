/* What board.c and board_pins.c share. Times here count from the board's first power-up, which
 * with a saved state was in an earlier run. */
#ifndef SIM_BOARD_PRIVATE_H
#define SIM_BOARD_PRIVATE_H

#include "sim/board/board.h"
#include "sim/board/vcd_writer.h"
#include "sim/board/wiring.h"

enum {
    KEPT_VIOLATIONS = 32,
    VIOLATION_BYTES = 256
};

/* Plain data, so that it can be saved. */
struct board_state {
    uint64_t now_ps;
    uint64_t edge_ps;       /* the next rising edge of the clock */
    uint64_t edge_fraction; /* and the rest of it, in units of 1 / clock_hz ps */
    struct engine_inputs inputs;
    struct engine_outputs outputs;
};

struct uart_receiver {
    uint32_t baud;
    board_receiver *deliver;
    void *context;
    bool is_receiving;
    uint64_t start_ps;
    uint32_t bit_count;
    uint32_t bits;
};

struct board {
    struct board_state state;
    struct engine *engine;
    uint64_t clock_hz;
    uint64_t period_ps;
    uint64_t period_fraction;
    uint64_t stop_ps;
    uint64_t wiring_due_ps;
    uint64_t next_skip_clock;
    bool is_powered;
    bool wakes_on_byte;
    bool settled_miso; /* as it was before the last edge of SCK */

    struct board_config config;
    struct wiring wiring;
    struct uart_receiver receiver;
    uint64_t opened_ps;
    uint64_t backlight_since_ps;
    uint32_t power_cycles;

    struct sim_probe totals; /* the present module's counts are added to these */
    char violations[KEPT_VIOLATIONS][VIOLATION_BYTES]; /* the wiring's, and earlier modules' */
    size_t violation_count;

    struct vcd_writer vcd;
    struct whole_file state_file;
    connector_hook *hook;
    void *hook_context;
};

void board_keep_violation(struct board *board, const char *text);

#endif
