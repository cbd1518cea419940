/* The board from the FTDI's pins onwards: the engine, its wiring and the module. Time passes only
 * in the calls that wait or send. They count it from opening; the structs count it from the first
 * power-up, which with a saved state was in an earlier run. */
#ifndef SIM_BOARD_H
#define SIM_BOARD_H

#include "host/base/units.h"
#include "sim/board/vcd_writer.h"
#include "sim/board/wiring.h"

#define PS_PER_NS UINT64_C(1000)
#define PS_PER_US UINT64_C(1000000)
#define PS_PER_MS UINT64_C(1000000000)
#define PS_PER_S UINT64_C(1000000000000)

enum {
    UART_FRAME_BITS = 10,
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

/* The FTDI's side of the UART. Whoever plays that chip sets the first three members. */
struct uart_receiver {
    uint32_t baud; /* for sending too; it need not be the bitstream's */
    void (*deliver)(uint8_t byte, uint64_t time_ps, void *context);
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

    enum engine_board model;
    bool is_spi;
    uint32_t baud; /* of the bitstream */
    bool skips_idle;
    struct module_config module_config;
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

/* ---- Life (board.c) ---- */

/* Takes up the saved state, if there is one. The keys must work until the board is closed. */
lcdbus_status board_open(struct board *board, struct keys keys, struct error *error);

/* Writes the waveform and the state, and frees the board's parts even if that fails. */
lcdbus_status board_close(struct board *board, struct error *error);

/* Either change wipes the engine and the module. Without power, only time passes. */
lcdbus_status board_set_power(struct board *board, bool is_on, struct error *error);

/* The link's counts are left at 0. */
void board_probe(struct board *board, struct sim_probe *probe);
void board_hook(struct board *board, connector_hook *hook, void *context);
void board_corrupt(struct board *board, uint32_t seed);

/* NULL past those that are kept. */
const char *board_violation(struct board *board, size_t index);

/* ---- Time and the serial pins (board_pins.c) ---- */

uint64_t board_time_ps(const struct board *board);
void board_keep_violation(struct board *board, const char *text);

/* Returns early if a byte comes in on the UART. */
void board_wait(struct board *board, uint64_t until_ps);

/* Sends 8N1. `flips` inverts bits on the wire: bit 0 is the start bit. */
void board_uart_send(struct board *board, uint8_t byte, uint32_t flips);

void board_spi_select(struct board *board, bool is_selected);

/* Mode 0, MSB first. Returns MISO as the FTDI samples it, which is late above 26 MHz. */
uint8_t board_spi_exchange(struct board *board, uint8_t byte, uint32_t hz);

/* ---- The saved state (state_file.c) ---- */

/* Takes up the file, unless it is absent or empty, and opens it for board_save(). Refuses one that
 * is damaged, or from another build or set-up. */
lcdbus_status board_restore(struct board *board, const char *path, struct error *error);
lcdbus_status board_save(struct board *board, struct error *error);

#endif
