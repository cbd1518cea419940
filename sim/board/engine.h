/* The Verilated engine, seen at the FPGA's pins. */
#ifndef SIM_ENGINE_H
#define SIM_ENGINE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The parameters of each board's bitstream. */
enum engine_board {
    ENGINE_ICEBREAKER,
    ENGINE_HX8K,
    ENGINE_ICESTICK
};

struct engine_inputs {
    bool uart_rx;
    bool spi_sck;
    bool spi_mosi;
    bool spi_cs_n;
    bool fr;
    uint8_t data;
};

struct engine_panel_pins {
    uint8_t data;
    bool drives_data;
    bool rs;
    bool wr_rw;
    bool rd_e;
    uint8_t cs; /* bit 0 is CS0 */
    bool res_n;
    bool shifter_oe_n;
    bool shifter_dir; /* high: towards the panel */
    bool backlight;
};

struct engine_outputs {
    struct engine_panel_pins panel;
    bool uart_tx;
    bool spi_miso;
};

struct engine;

/* A freshly configured FPGA. `baud` is that of its bitstream, and must divide the clock by at
 * least 4. Returns NULL if there is no such bitstream, or no memory. */
struct engine *engine_new(enum engine_board board, bool is_spi, uint32_t baud);
void engine_free(struct engine *engine);

uint32_t engine_clock_hz(const struct engine *engine);

/* One rising edge of the engine's clock, which samples `inputs`. */
void engine_clock(struct engine *engine, const struct engine_inputs *inputs,
                  struct engine_outputs *outputs);

/* A change of SCK or CS# between two clocks. Updates spi_miso. */
void engine_spi_edge(struct engine *engine, const struct engine_inputs *inputs,
                     struct engine_outputs *outputs);

/* Passes over up to `limit` clocks in which nothing but timers would change, and returns how many.
 * The inputs must stay as they were at the last clock for `limit` + 1 more: the clock after a skip
 * updates the wires that are made from timers. The answer is 0 unless it was also asked just before
 * the last clock. Asking costs a fraction of a clock. */
uint64_t engine_skip(struct engine *engine, uint64_t limit);

/* The whole state, in place. It may be overwritten with one that was saved from the same build and
 * the same engine_new() arguments. */
struct engine_state {
    uint8_t *bytes;
    size_t size;
};
struct engine_state engine_get_state(struct engine *engine);

#ifdef __cplusplus
}
#endif

#endif
