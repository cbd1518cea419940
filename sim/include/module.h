/* An LCD module: its controllers and its glass. It sees pins and time, and nothing else. Time
 * starts at 0 when VDD is up, and never goes back. */
#ifndef SIM_MODULE_H
#define SIM_MODULE_H

#include <stddef.h>

#include "sim/include/keys.h"

#define MODULE_LONGEST_RUN_PS (UINT64_C(1000000000000) * 30 * 24 * 3600)

enum module_bus {
    MODULE_8080,
    MODULE_6800,
    MODULE_6800_4BIT,
    MODULE_SERIAL
};

enum module_wire {
    WIRE_D0,
    WIRE_D1,
    WIRE_D4 = 4,
    WIRE_D6 = 6,
    WIRE_D7,
    WIRE_RS,
    WIRE_WR_RW,
    WIRE_RD_E,
    WIRE_CS0,
    WIRE_CS1,
    WIRE_CS2,
    WIRE_RES_N,
    WIRE_OE, /* in waveforms only: high while the host drives the data lines */
    WIRE_COUNT
};

/* Where a serial bus arrives. A select on another wire than CS0 is active high. */
struct serial_wires {
    enum module_wire clock;
    enum module_wire data;
    enum module_wire select;
};

enum {
    MODULE_MOST_CHIPS = 4
};

/* How the module is built and strapped. Nothing here comes from the host's timing. */
struct module_config {
    struct keys keys; /* must work for as long as modules are made from this */
    const struct family *family;
    const struct datasheet *sheet;
    const char *datasheet; /* its name */
    enum module_bus bus;
    uint32_t width; /* pixels, or characters */
    uint32_t height;
    uint32_t chips;
    uint32_t select_pins; /* how many of CS0..CS2 are wired */
    /* For each chip, the select pins that it looks at and the levels that it needs. */
    uint8_t select_masks[MODULE_MOST_CHIPS];
    uint8_t select_levels[MODULE_MOST_CHIPS];
    struct serial_wires serial_wires; /* as on the lcdbus connector: D6, D7 and CS0 */
    bool has_fr;
    bool tracks_eye;           /* the response time and DC balance of each dot */
    bool is_lenient;           /* what real chips tolerate is not counted as a violation */
    double scan_hz;            /* 0 for the datasheet's */
    uint32_t stuck_busy_chips; /* a mask of dead chips */
    uint32_t seed;

    /* What the family is like. */
    struct serial_wires own_serial_wires; /* for a host that is wired to the chip's own pins */
    bool has_serial_bus;
    bool serial_has_rs;
    bool has_4bit_bus;
    bool has_reset;
    bool has_enable_per_chip; /* a second chip takes its E from the res_n wire */
    bool counts_characters;
    bool has_text;            /* on graphic glass too, if the chip has a plane of text */
    const char *busy_setting; /* the KEY=VALUE that moves the busy time, or NULL */

    /* For recorded waveforms; no key sets these. */
    bool starts_running;       /* time 0 is some time after power-up and initialisation */
    bool data_includes_reads;  /* the data lines show both sides, so a fight cannot be seen */
    uint64_t sample_period_ps; /* a rule is broken only if sampling cannot explain it */
};

/* Returns false and says why in `problem`. */
bool module_config_read(struct module_config *config, struct keys keys, char *problem,
                        size_t problem_size);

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
    uint64_t tolerated; /* among the violations, unless the module is lenient */
    uint64_t writes;
    uint64_t reads;
    uint64_t undriven_reads; /* in a waveform that should show the answers */
    uint64_t write_hash;     /* of every write in order: chips, RS and byte */
    uint64_t last_write_ps;  /* the trailing edge of the latest write */
    uint64_t scans;
    uint64_t torn_scans; /* scans that showed parts of two frames */
};

struct module;

/* Returns NULL and says why in `problem`. Before time 0 the pins are as in `pins`. */
struct module *module_new(const struct module_config *config, const struct module_pins *pins,
                          char *problem, size_t problem_size);
void module_free(struct module *module);

/* Turns the 8-bit 6800 bus of a family that has a 4-bit one into that, before the first write. */
void module_narrow_bus(struct module *module);

/* Call when any pin changes. Pins that change in one call change at the same instant. */
void module_set_pins(struct module *module, uint64_t time_ps, const struct module_pins *pins);
struct module_outputs module_get_outputs(struct module *module, uint64_t time_ps);

struct module_glass {
    uint32_t width; /* in dots; 0 if the model has no glass */
    uint32_t height;
    uint32_t channels; /* bytes for each dot: 1, or 3 for red, green and blue */
    size_t text_bytes; /* enough for module_text(); 0 if the module shows no text */
};
struct module_glass module_get_glass(const struct module *module);

/* The best that the datasheet allows when a picture is written. */
struct module_pace {
    uint64_t bus_byte_ps;        /* from one byte on the bus to the next */
    uint64_t busy_byte_ps;       /* from one byte to the same chip's next; 0 if it is never busy */
    uint32_t row_address_writes; /* that a row or page needs even when all of it is written */
};
struct module_pace module_get_pace(const struct module *module);

/* Row by row, 0 = off to 255 = on. */
void module_ideal_glass(struct module *module, uint64_t time_ps, uint8_t *dots);
void module_eye_glass(struct module *module, uint64_t time_ps, uint8_t *dots);

/* For each byte of the glass since the last call: the share of scans that lit it, and the net DC on
 * it, as lit scans of one polarity less those of the other. Needs tracks_eye. */
void module_take_exposure(struct module *module, uint64_t time_ps, double *duty, int32_t *net_dc);

/* UTF-8 rows, each ended by a newline. False if there are none, or they do not fit. User
 * glyphs appear as circled digits, U+24EA for 0 and U+2460 to U+2466 for 1 to 7. */
bool module_text(const struct module *module, char *text, size_t size);

struct module_counts module_get_counts(struct module *module, uint64_t time_ps);

/* Rule, measured value, limit and time. NULL past those that are kept. */
const char *module_violation(struct module *module, size_t index);

enum module_verdict {
    MODULE_BROKEN,
    MODULE_TOLERATED, /* outside the datasheet, but real chips put up with it */
    MODULE_HARMLESS   /* the host's pins were still coming up, and a reset or restart followed */
};

/* All the breaks of one rule that have one verdict. */
struct module_finding {
    const char *rule;
    enum module_verdict verdict;
    bool is_violation; /* otherwise it is only a note */
    uint64_t count;
    uint64_t time_ps; /* these two are of the first */
    char message[200];
};

/* In the order in which they came. NULL past the last. */
const struct module_finding *module_finding(const struct module *module, size_t index);

/* Calls `listener` for each break, with its own time and message. Those of the first few strobes
 * may yet prove harmless, so they are held back until that is settled, and then given as groups. */
typedef void module_violation_listener(const struct module_finding *finding, bool is_repeat,
                                       void *context);
void module_listen_for_violations(struct module *module, module_violation_listener *listener,
                                  void *context);

/* Call when the pins have made their last move, before asking for the verdict. */
void module_finish(struct module *module, uint64_t time_ps);

struct module_rule {
    const char *name;
    uint64_t violations;
    uint64_t tolerated;
    /* Rules that set a least time also have the following. */
    uint64_t measurements;
    uint64_t doubts;  /* measurements within a sample period of the limit */
    int64_t worst_ps; /* the measurement with the least margin, its limit and its time */
    int64_t limit_ps;
    uint64_t worst_at_ps;
};

/* False past the last rule. */
bool module_get_rule(const struct module *module, size_t index, struct module_rule *rule);

/* Stops judging a rule. False if no family has one of that name. */
bool module_waive_rule(struct module *module, const char *name);

/* For waveforms, in which a control wire can be neither high nor low. */
bool module_is_strobed(const struct module *module);
void module_report_unknown_level(struct module *module, uint64_t time_ps, const char *wire);

/* An exact time with its unit, such as "166 ns". */
struct time_text {
    char text[32];
};
struct time_text module_time_text(int64_t time_ps);

/* A register of a chip, by the name in its family's file, or -1 if it has none such. */
int32_t module_value(const struct module *module, uint32_t chip, const char *name);

/* The same for a byte of one of its memories. */
int32_t module_memory(const struct module *module, uint32_t chip, const char *name, uint32_t index);

/* Calls `listener` for each completed transfer, which in 4-bit mode is a pair of strobes.
 * `meaning` is the decoded instruction. */
struct module_transfer {
    uint64_t lead_ps;
    uint64_t trail_ps;
    uint32_t chips;
    bool is_read;
    bool rs; /* true for data, even on a chip that takes data with the pin low */
    uint8_t byte;
    const char *meaning;
};
typedef void module_listener(const struct module_transfer *transfer, void *context);
void module_listen(struct module *module, module_listener *listener, void *context);

/* Scrambles settings and RAM, as interference does. */
void module_corrupt(struct module *module, uint64_t time_ps, uint32_t seed);

/* A sum of all that describes the module, apart from its faults, its seed and how it is watched. */
uint64_t module_identity(const struct module *module);

/* The whole state, for the same build and configuration. module_save() returns the size, and
 * writes only if it fits. Restoring clears the violations. */
size_t module_save(const struct module *module, uint8_t *bytes, size_t capacity);
bool module_restore(struct module *module, const uint8_t *bytes, size_t size);

#endif
