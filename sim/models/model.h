/* The inside of a module, shared by the files of this folder. A port turns pin changes into
 * accesses, a controller family carries them out, and the glass scans the result. */
#ifndef SIM_MODELS_MODEL_H
#define SIM_MODELS_MODEL_H

#include "sim/models/chips.h"
#include "sim/models/datasheets.h"
#include "sim/models/glass.h"
#include "sim/models/rules.h"

enum {
    MOST_CHIPS = 4,
    MOST_STROBES = 2,
    SELECT_PATTERNS = 8
};

/* One strobe, or one byte on the serial bus. */
struct access {
    int64_t lead_ps;
    int64_t trail_ps;
    uint8_t chips;
    bool is_read;
    bool rs;
    uint8_t byte;
};

enum strobe_kind {
    STROBE_NONE,
    STROBE_WRITE,
    STROBE_READ,
    STROBE_VOID /* has no effect: WR with RD, or begun before time 0 */
};

struct strobe {
    enum strobe_kind kind;
    struct access access;     /* the present one, or else the last */
    int64_t address_moved_ps; /* within the strobe */
    bool awaits_address_hold;
    bool awaits_data_hold;
    bool awaits_release;
};

struct serial_port {
    bool clock;
    int64_t rose_ps;
    int64_t fell_ps;
    int64_t selected_ps;
    int64_t byte_began_ps;
    int64_t byte_ended_ps; /* UNSEEN once A0 has been judged against it */
    bool awaits_data_hold;
    uint8_t shifter;
    uint8_t bit_count;
};

struct busy_period {
    int64_t from_ps;
    int64_t length_ps;
};

/* All that changes with time. It holds no pointer, so that it can be saved. */
struct module_state {
    struct module_pins pins;
    int64_t address_changed_ps;
    int64_t data_changed_ps;
    struct strobe strobes[MOST_STROBES];
    struct serial_port serial;
    int64_t reset_fell_ps;
    struct busy_period recovery;
    bool was_reset;
    bool has_missed_reset;
    struct busy_period busy[MOST_CHIPS];
    union {
        struct sed1565 sed1565;
        struct ks0108 ks0108[MOST_CHIPS];
        struct hd44780 hd44780[MOST_STROBES];
    };
    struct scan scan;
    struct tear_watch tears;
    struct module_counts counts;
    uint32_t noise;
};

struct module {
    struct module_config config;
    const struct datasheet *sheet;
    const struct family *family;
    const struct parallel_limits *limits;
    uint8_t selected_chips[SELECT_PATTERNS];
    uint8_t data_lines;      /* those that are wired */
    uint8_t address_selects; /* the select pins that are timed like RS */
    uint32_t strobe_count;
    struct module_state state;
    struct glass_model glass;
    module_listener *listener;
    void *context;
    char meaning[96];
    struct judge judge;
};

struct named_register {
    const char *name; /* NULL ends a table */
    size_t offset;
};

struct family {
    uint32_t scan_lines;
    bool is_character;    /* has cells, a 4-bit bus, one E for each chip, and no select or reset */
    bool is_clocked_by_e; /* selects are timed like RS, and a cycle runs from trail to trail */
    /* Returns what is wrong with the geometry, or NULL. */
    const char *(*check)(const struct module_config *config);
    void (*power_up)(struct module *module);
    void (*reset)(struct module *module);
    void (*corrupt)(struct module *module);
    /* What a chip puts on the bus for a read that begins now. */
    uint8_t (*output)(const struct module *module, uint32_t chip, const struct access *access);
    /* Carries out an access. False for half a byte; the second half sets the whole byte. */
    bool (*finish)(struct module *module, uint32_t chip, struct access *access);
    int32_t (*value)(const struct module *module, uint32_t chip, const char *name);
    int32_t (*memory)(const struct module *module, uint32_t chip, const char *name, uint32_t index);

    /* The step of a scan at which a row of the glass is driven; past the last for a gap. */
    uint32_t (*line_of_row)(const struct module *module, uint32_t row);
    /* `as_scanned` uses the registers as they were latched for the present scan. */
    void (*draw_row)(const struct module *module, int64_t time_ps, uint32_t row, bool as_scanned,
                     uint8_t *dots);
    /* These three may be NULL. */
    void (*begin_scan)(struct module *module);
    bool (*is_asleep)(const struct module *module);
    int64_t (*next_blink_ps)(const struct module *module, int64_t time_ps);
};

extern const struct family sed1565_family;
extern const struct family ks0108_family;
extern const struct family hd44780_family;

/* parallel.c and serial.c */
void parallel_start(struct module *module);
void parallel_set_pins(struct module *module, int64_t time_ps, const struct module_pins *pins);
void parallel_get_outputs(const struct module *module, int64_t time_ps,
                          struct module_outputs *outputs);
void serial_start(struct module *module);
void serial_set_pins(struct module *module, int64_t time_ps, const struct module_pins *pins);

/* access.c */

/* Hands an access to its chips, then counts and announces it. */
void access_finish(struct module *module, const struct access *access);

/* Whether a chip can take a write or a data read now. If not, the reason has been reported. */
bool access_is_accepted(struct module *module, uint32_t chip, const struct access *access);

/* Takes in a status read. In a waveform, a real chip may show that it is quicker than the model. */
void access_saw_status(struct module *module, uint32_t chip, const struct access *access);

bool chip_is_resetting(const struct module *module, int64_t time_ps);
bool chip_is_busy(const struct module *module, uint32_t chip, int64_t time_ps);

uint8_t noise_byte(struct module *module);
void noise_fill(struct module *module, void *bytes, size_t size);

int32_t register_value(const struct named_register *table, const void *chip, const char *name);

__attribute__((format(printf, 2, 3))) void access_explain(struct module *module, const char *format,
                                                          ...);

/* Says what the present access means, at no cost if nobody listens. */
#define EXPLAIN(module, ...) ((module)->listener ? access_explain((module), __VA_ARGS__) : (void)0)

static inline bool judge_ns(struct module *module, enum rule rule, int64_t from_ps, int64_t to_ps,
                            int32_t limit_ns)
{
    return judge_time(&module->judge, rule, from_ps, to_ps, limit_ns * PS_PER_NS);
}

static inline int32_t figure_or(uint32_t configured, int32_t usual)
{
    return configured != 0 ? (int32_t)configured : usual;
}

static inline bool is_in_reset(const struct module *module)
{
    return !module->state.pins.res_n && !module->family->is_character;
}

/* Call before anything changes what the glass shows. */
static inline void scan_until(struct module *module, int64_t time_ps)
{
    if (time_ps >= module->state.scan.next_line_ps) {
        glass_advance(module, time_ps);
    }
}

#endif
