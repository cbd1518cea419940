/* The inside of a module, and all that a family's file needs. A port turns pin changes into
 * accesses, the family carries them out, and the glass scans the result. */
#ifndef SIM_MODELS_MODEL_H
#define SIM_MODELS_MODEL_H

#include "sim/models/glass.h"
#include "sim/models/ports.h"
#include "sim/models/rules.h"

#define HASH_PRIME UINT64_C(0x100000001b3) /* FNV-1a */

struct busy_period {
    int64_t from_ps;
    int64_t length_ps;
    int64_t grace_ps; /* real chips take an access that comes this much too soon */
};

/* In a waveform, the status reads since the last write that did not say "ready". */
struct polling {
    uint64_t count;
    uint64_t late_count; /* long after the model was ready */
    bool was_ever_ready;
};

/* What changes with time, but for the chips. It holds no pointer, so that it can be saved. */
struct module_state {
    struct module_pins pins;
    struct parallel_limits limits; /* a family may change them for the accesses to come */
    int64_t address_changed_ps;
    int64_t data_changed_ps;
    struct strobe strobes[MOST_STROBES];
    struct serial_port serial;
    int64_t reset_fell_ps;
    struct busy_period recovery; /* from the end of the reset pulse */
    bool was_reset;
    bool has_missed_reset;
    struct busy_period busy[MODULE_MOST_CHIPS];
    struct polling polling;
    struct scan scan;
    struct tear_watch tears;
    struct module_counts counts;
    uint32_t noise;
};

struct module {
    struct module_config config;
    const struct datasheet *sheet;
    const struct family *family;
    void *options;
    struct serial_limits serial_limits;
    int32_t reset_pulse_ns;
    int32_t reset_recovery_ns;
    /* For module_get_pace(); configure() sets them unless they are 0. */
    int64_t write_busy_ps;
    uint32_t row_address_writes;
    uint8_t selected_chips[SELECT_PATTERNS];
    uint8_t data_lines; /* those that are wired */
    uint32_t strobe_count;
    bool inverts_rs; /* as the family, unless configure() says otherwise */
    struct module_state state;
    uint8_t *memory; /* each chip's state, then the tear watch's bit for each RAM cell */
    size_t memory_size;
    struct glass_model glass;
    module_listener *listener;
    void *context;
    char meaning[96];
    struct judge judge;
};

static inline void *chip_state(const struct module *module, uint32_t chip)
{
    return module->memory + chip * module->family->chip_size;
}

/* ---- access.c ---- */

/* For the ports: hands an access to its chips, then counts and announces it. */
void access_finish(struct module *module, const struct access *access);

/* Whether a chip can take a write or a data read now. If not, the reason has been reported. */
bool access_is_accepted(struct module *module, uint32_t chip, const struct access *access);

/* Takes in what a status read said. In a waveform, a real chip may be quicker than the model. */
void access_saw_status(struct module *module, uint32_t chip, const struct access *access,
                       bool is_busy, bool is_resetting);

/* At the end of a waveform, reports a host that is still waiting for an answer. */
void access_judge_polling(struct module *module, int64_t time_ps);

/* The first half of a byte on a 4-bit bus. */
struct half_byte {
    bool is_waiting;
    bool was_refused;
    struct access access;
};

/* Joins a second half to the first, and reports `rule` unless they are of one kind. */
void access_join_halves(struct module *module, struct half_byte *half, struct access *access,
                        uint32_t rule);

bool chip_is_resetting(const struct module *module, int64_t time_ps);
bool chip_is_busy(const struct module *module, uint32_t chip, int64_t time_ps);

uint8_t noise_byte(struct module *module);
void noise_fill(struct module *module, void *bytes, size_t size);

__attribute__((format(printf, 2, 3))) void access_explain(struct module *module, const char *format,
                                                          ...);

/* Says what the present access means, at no cost if nobody listens. */
#define EXPLAIN(module, ...) ((module)->listener ? access_explain((module), __VA_ARGS__) : (void)0)

static inline bool is_status_read(const struct access *access)
{
    return access->is_read && !access->is_data;
}

static inline bool is_in_reset(const struct module *module)
{
    return !module->state.pins.res_n && module->family->reset != NULL;
}

static inline bool judge_ns(struct module *module, uint32_t rule, int64_t from_ps, int64_t to_ps,
                            int32_t limit_ns)
{
    return judge_time(&module->judge, rule, from_ps, to_ps, limit_ns * PS_PER_NS, 0);
}

/* For a row that a datasheet may lack. */
static inline void judge_if_given(struct module *module, uint32_t rule, int64_t from_ps,
                                  int64_t to_ps, int32_t limit_ns)
{
    if (limit_ns > 0) {
        judge_ns(module, rule, from_ps, to_ps, limit_ns);
    }
}

/* Call before anything changes what the glass shows. */
static inline void scan_until(struct module *module, int64_t time_ps)
{
    if (time_ps >= module->state.scan.next_line_ps) {
        glass_advance(module, time_ps);
    }
}

static inline uint32_t line_of_row(const struct module *module, uint32_t row)
{
    return module->family->line_of_row != NULL ? module->family->line_of_row(module, row) : row;
}

#endif
