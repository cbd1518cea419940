/* The registers and memory of each kind of controller. Flags are bytes, so that one table can
 * name every register. */
#ifndef SIM_MODELS_CHIPS_H
#define SIM_MODELS_CHIPS_H

#include <stdint.h>

enum {
    SED1565_COLUMNS = 132,
    SED1565_PAGES = 9,
    KS0108_COLUMNS = 64,
    KS0108_PAGES = 8,
    HD44780_DDRAM_BYTES = 80,
    HD44780_CGRAM_BYTES = 64
};

struct sed1565 {
    uint8_t ram[SED1565_PAGES][SED1565_COLUMNS];
    uint8_t on;
    uint8_t start_line;
    uint8_t scanned_start_line; /* as it was when this scan began */
    uint8_t page;
    uint8_t column;
    uint8_t adc_reversed;
    uint8_t com_reversed;
    uint8_t inverse;
    uint8_t all_on;
    uint8_t bias;
    uint8_t ratio;
    uint8_t volume;
    uint8_t power;
    uint8_t saving_power;
    uint8_t indicator_on;
    uint8_t indicator;
    uint8_t booster;
    uint8_t modifying;
    uint8_t saved_column;
    uint8_t testing;
    uint8_t first_byte; /* of a two-byte command that waits for its second, or 0 */
    uint8_t read_latch;
};

struct ks0108 {
    uint8_t ram[KS0108_PAGES][KS0108_COLUMNS];
    uint8_t on;
    uint8_t start_line;
    uint8_t scanned_start_line;
    uint8_t page;
    uint8_t column;
    uint8_t read_latch;
};

struct hd44780 {
    uint8_t ddram[HD44780_DDRAM_BYTES]; /* with two lines, the second starts at index 40 */
    uint8_t cgram[HD44780_CGRAM_BYTES];
    uint8_t on;
    uint8_t cursor;
    uint8_t blink;
    uint8_t address;
    uint8_t in_cgram;
    uint8_t counts_up;
    uint8_t entry_shift;
    uint8_t shift;
    uint8_t eight_bit;
    uint8_t two_lines;
    uint8_t tall_font;
    uint8_t has_prefetched;
    /* The first half of a byte in 4-bit mode. */
    uint8_t mid_byte;
    uint8_t half_nibble;
    uint8_t half_rs;
    uint8_t half_is_read;
    uint8_t half_was_refused;
    uint8_t start_up_step; /* how many Function Sets of the start-up sequence have come */
    uint8_t is_guessed;    /* the state is that assumed for a waveform, and no write has come */
    uint8_t stale_address; /* what the status shows until tADD has passed */
    int64_t address_settles_ps;
};

#endif
