/* An LCD module: its controllers and its glass. It sees pins and time, and nothing else. Time
 * starts at 0 when VDD is up, and never goes back. */
#ifndef SIM_MODULE_H
#define SIM_MODULE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum module_bus {
    MODULE_8080,
    MODULE_6800,
    MODULE_6800_4BIT,
    MODULE_SERIAL
};

/* The serial bus's least times, around the clock's rising edge. */
enum serial_limit {
    SERIAL_CYCLE,
    SERIAL_CLOCK_HIGH,
    SERIAL_CLOCK_LOW,
    SERIAL_ADDRESS_SETUP,
    SERIAL_ADDRESS_HOLD,
    SERIAL_DATA_SETUP,
    SERIAL_DATA_HOLD,
    SERIAL_SELECT_SETUP,
    SERIAL_SELECT_HOLD,
    SERIAL_LIMITS
};

/* How the module is built and strapped. Nothing here comes from the host's timing. */
struct module_config {
    /* mi12864p, pacific-silk-12864, gg1206, st7565p, ks0108b or jhd615 */
    char datasheet[32];
    enum module_bus bus;
    uint32_t width; /* pixels, or characters */
    uint32_t height;
    uint32_t chips;           /* a second HD44780 takes its E from the res_n wire */
    uint32_t select_pins;     /* how many of CS0..CS2 are wired */
    uint8_t select_levels[4]; /* for each chip; bit 0 is CS0 */
    bool select_is_decoded;   /* a chip needs its whole pattern, not just its own pin */
    bool has_fr;
    bool has_rom_a02;
    bool is_split;          /* one row of characters, built as two lines side by side */
    uint32_t first_segment; /* SED1565 glass: 0 to 4 */
    bool segments_reversed; /* the highest segment is on the left */
    bool com0_on_top;
    bool tracks_eye;           /* the response time and DC balance of each dot */
    uint32_t first_common;     /* rotates the rows, for glass that needs a start line */
    uint32_t busy_ns;          /* KS0108 */
    uint32_t oscillator_hz;    /* HD44780 */
    double scan_hz;            /* graphic panels; 0 for the datasheet's */
    uint32_t stuck_busy_chips; /* a mask of dead chips */
    uint32_t seed;
    /* Figures that the datasheets leave unconfirmed; 0 for the usual one. */
    uint32_t reset_ns;
    uint32_t reset_ratio;
    uint32_t top_gain_tenths;
    uint32_t serial_ns[SERIAL_LIMITS];
    /* The idle pattern tells which select pin is whose. Without it, chip n is on CSn. */
    bool has_select_idle;
    uint8_t select_idle;
    /* For recorded waveforms. */
    bool starts_running;       /* time 0 is some time after power-up and initialisation */
    bool data_includes_reads;  /* the data lines show both sides, so a fight cannot be seen */
    uint64_t sample_period_ps; /* a rule is broken only if sampling cannot explain it */
};

struct module_pins {
    uint8_t data;
    uint8_t data_driven; /* the data lines that the host's side drives */
    bool rs;
    bool wr_rw;
    bool rd_e;
    uint8_t cs;
    bool res_n;
};

struct module_outputs {
    uint8_t data; /* noise before the access time and after the hold time */
    uint8_t data_driven;
    bool fr;
    uint64_t until_ps; /* these hold before this time unless a pin changes; may be UINT64_MAX */
};

struct module_counts {
    uint64_t violations;
    uint64_t writes;
    uint64_t reads;
    uint64_t write_hash;    /* of every write in order: chips, RS and byte */
    uint64_t last_write_ps; /* the trailing edge of the latest write */
    uint64_t scans;
    uint64_t torn_scans; /* scans that showed parts of two frames */
};

struct module;

/* Returns NULL and says why in `problem`. Before time 0 the pins are as in `pins`. */
struct module *module_new(const struct module_config *config, const struct module_pins *pins,
                          char *problem, size_t problem_size);
void module_free(struct module *module);

/* Call when any pin changes. Pins that change in one call change at the same instant. */
void module_set_pins(struct module *module, uint64_t time_ps, const struct module_pins *pins);
struct module_outputs module_get_outputs(struct module *module, uint64_t time_ps);

void module_glass_size(const struct module *module, uint32_t *width, uint32_t *height);

/* A byte a dot, row by row, 0 = off to 255 = on. */
void module_ideal_glass(struct module *module, uint64_t time_ps, uint8_t *dots);
void module_eye_glass(struct module *module, uint64_t time_ps, uint8_t *dots);

/* For each dot since the last call: the share of scans that lit it, and the net DC on it, as lit
 * scans of one polarity less those of the other. Needs tracks_eye. */
void module_take_exposure(struct module *module, uint64_t time_ps, double *duty, int32_t *net_dc);

/* UTF-8 rows, each ended by a newline. False on a graphic module, or if they do not fit. The user
 * glyphs appear as circled digits, U+24EA for 0 and U+2460 to U+2466 for 1 to 7. */
bool module_text(struct module *module, uint64_t time_ps, char *text, size_t size);

struct module_counts module_get_counts(struct module *module, uint64_t time_ps);

/* Rule, measured value, limit and time. NULL past those that are kept. */
const char *module_violation(struct module *module, size_t index);

/* Calls `listener` for each violation, kept or not. */
typedef void module_violation_listener(const char *rule, uint64_t time_ps, const char *message,
                                       void *context);
void module_listen_for_violations(struct module *module, module_violation_listener *listener,
                                  void *context);

struct module_rule {
    const char *name;
    uint64_t violations;
    /* Rules that set a least time also have the following. */
    uint64_t measurements;
    uint64_t doubts;  /* measurements within a sample period of the limit */
    int64_t worst_ps; /* the measurement with the least margin, its limit and its time */
    int64_t limit_ps;
    uint64_t worst_at_ps;
};

/* False past the last rule. */
bool module_get_rule(const struct module *module, size_t index, struct module_rule *rule);

/* Stops judging a rule. False if there is none of that name. */
bool module_waive_rule(struct module *module, const char *name);

/* For waveforms, in which a control wire can be neither high nor low. */
bool module_is_strobed(const struct module *module);
void module_report_unknown_level(struct module *module, uint64_t time_ps, const char *wire);

/* An exact time with its unit, such as "166 ns". */
struct time_text {
    char text[32];
};
struct time_text module_time_text(int64_t time_ps);

/* A controller's setting by name, or -1 if it has none such.
 * SED1565, ST7565P: on, start_line, page, column, adc_reversed, com_reversed, inverse, all_on,
 *   bias (7 or 9), ratio, volume, millivolts, power, power_save (0, 1 standby, 2 sleep),
 *   indicator_on, indicator (0 to 3), modifying, testing, booster (the register: 0, 1 or 3)
 * KS0108: on, start_line, page, column
 * HD44780: on, cursor, blink, address, in_cgram, counts_up, entry_shift, shift (cells to the left),
 *   eight_bit, two_lines, tall_font, mid_byte */
int32_t module_value(const struct module *module, uint32_t chip, const char *name);

/* A byte of a controller's memory, or -1 if it has none such. "ram" is indexed by page * columns +
 * column, with 132 or 64 columns; "icons" by column; "ddram" and "cgram" by address. */
int32_t module_memory(const struct module *module, uint32_t chip, const char *name, uint32_t index);

/* Calls `listener` for each completed transfer, which in 4-bit mode is a pair of strobes.
 * `meaning` is the decoded instruction. */
struct module_transfer {
    uint64_t lead_ps;
    uint64_t trail_ps;
    uint32_t chips;
    bool is_read;
    bool rs;
    uint8_t byte;
    const char *meaning;
};
typedef void module_listener(const struct module_transfer *transfer, void *context);
void module_listen(struct module *module, module_listener *listener, void *context);

/* Scrambles settings and RAM, as interference does. */
void module_corrupt(struct module *module, uint64_t time_ps, uint32_t seed);

/* The whole state, for the same build and configuration. module_save() returns the size, and
 * writes only if it fits. Restoring clears the violations. */
size_t module_save(const struct module *module, uint8_t *bytes, size_t capacity);
bool module_restore(struct module *module, const uint8_t *bytes, size_t size);

#endif
