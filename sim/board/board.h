/* The board from the FTDI's pins onwards: the engine, its wiring and the module. Time is in ps
 * since opening, and passes only in the calls that wait or send. */
#ifndef SIM_BOARD_H
#define SIM_BOARD_H

#include "sim/board/config.h"

#define PS_PER_NS UINT64_C(1000)
#define PS_PER_US UINT64_C(1000000)
#define PS_PER_MS UINT64_C(1000000000)
#define PS_PER_S UINT64_C(1000000000000)

enum {
    UART_FRAME_BITS = 10
};

struct board;

/* ---- Life (board.c) ---- */

/* Takes up the saved state, if there is one. The keys must work until the board is closed. */
lcdbus_status board_open(const struct board_config *config, struct board **board,
                         struct error *error);

/* Writes the waveform and the state, and frees the board even if that fails. */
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

/* Returns early if a byte comes in on the UART. */
void board_wait(struct board *board, uint64_t until_ps);

/* Sets the FTDI's rate, which need not be the bitstream's, and who gets the bytes. */
typedef void board_receiver(uint8_t byte, uint64_t time_ps, void *context);
void board_uart_setup(struct board *board, uint32_t baud, board_receiver *receiver, void *context);

/* Sends 8N1. `flips` inverts bits on the wire: bit 0 is the start bit. */
void board_uart_send(struct board *board, uint8_t byte, uint32_t flips);

void board_spi_select(struct board *board, bool is_selected);

/* Mode 0, MSB first. Returns MISO as the FTDI samples it, which is late above 26 MHz. */
uint8_t board_spi_exchange(struct board *board, uint8_t byte, uint32_t hz);

static inline uint64_t earlier(uint64_t a_ps, uint64_t b_ps)
{
    return a_ps < b_ps ? a_ps : b_ps;
}

static inline uint64_t later(uint64_t a_ps, uint64_t b_ps)
{
    return a_ps > b_ps ? a_ps : b_ps;
}

#endif
