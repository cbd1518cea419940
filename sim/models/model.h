/* The inside of a module, and all that a family's file needs. A port turns pin changes into
 * accesses, the family carries them out, and the glass scans the result. */
#ifndef SIM_MODELS_MODEL_H
#define SIM_MODELS_MODEL_H

#include <string.h>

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
    /* Where in the RAM the picture starts: a line for each chip, or an address for each plane. */
    uint16_t starts[MODULE_MOST_CHIPS];
    struct scan scan;
    struct tear_watch tears;
    struct module_counts counts;
    uint32_t noise;
};

struct module {
    struct module_config config;
    const struct datasheet *sheet;
    const struct family *family;
    struct options *options; /* each family's file defines these two types for itself */
    struct chip *chip;       /* the first of config.chips */
    struct glass_wiring wiring;
    uint32_t oscillator_hz;
    struct serial_limits serial_limits;
    int32_t reset_pulse_ns;
    int32_t reset_recovery_ns;
    /* For module_get_pace(); configure() sets them unless they are 0. */
    int64_t write_busy_ps;
    uint32_t row_address_writes;
    uint8_t selected_chips[SELECT_PATTERNS];
    uint8_t data_lines; /* those that are wired */
    uint32_t strobe_count;
    bool inverts_rs; /* RS is low for data */
    int64_t now_ps;  /* of the pins' latest move */
    struct module_state state;
    uint8_t *memory; /* the chips, then the tear watch's bit for each of their bytes */
    size_t chips_size;
    size_t memory_size;
    struct glass_model glass;
    module_listener *listener;
    void *context;
    char meaning[96];
    struct judge judge;
};

/* ---- access.c ---- */

/* For the ports: hands an access to its chips, then counts and announces it. */
void access_finish(struct module *module, const struct access *access);

/* Whether a chip can take a write or a data read now. If not, the reason has been reported. */
bool access_is_accepted(struct module *module, const struct access *access);

/* The chip is busy from the end of the access. */
void access_make_busy(struct module *module, const struct access *access, int64_t length_ps,
                      int64_t grace_ps);

/* A data access to a RAM of 64 lines in pages of 8. Returns what the read latch holds after it. */
uint8_t access_page_ram(struct module *module, const struct access *access, uint8_t *cell,
                        uint32_t page, uint32_t column, bool is_seen);

/* Takes in what a status read said. In a waveform, a real chip may be quicker than the model. */
void access_saw_status(struct module *module, const struct access *access, bool is_busy,
                       bool is_resetting);

/* At the end of a waveform, reports a host that is still waiting for an answer. */
void access_judge_polling(struct module *module);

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

/* For a reset: zeros a member of the chip's state, and all that follow it. */
#define CLEAR_FROM(state, member)                                                                  \
    memset(&(state)->member, 0, sizeof *(state)-offsetof(struct chip, member))

/* For a family's probe(). Both give -1 for what is not there. */
struct named_value {
    const char *name; /* NULL ends a table */
    int32_t value;
};
int32_t value_named(const struct named_value *values, const char *name);
int32_t byte_at(const void *bytes, size_t size, size_t place);

static inline int64_t clocks_ps(const struct module *module, int64_t clocks)
{
    return clocks * PS_PER_S / module->oscillator_hz;
}

static inline uint8_t stepped(uint32_t value, bool up, uint32_t modulus)
{
    return (uint8_t)((value + (up ? 1 : modulus - 1)) % modulus);
}

static inline uint32_t flipped(bool is_flipped, uint32_t count, uint32_t place)
{
    return is_flipped ? count - 1 - place : place;
}

static inline bool is_status_read(const struct access *access)
{
    return access->is_read && !access->is_data;
}

static inline bool is_in_reset(const struct module *module)
{
    return !module->state.pins.res_n && module->family->reset != NULL;
}

/* Holds the time from one event to another to a least value. To fall short by no more than
 * `grace_ps` is tolerated. False if the chip cannot cope. */
static inline bool judge_time(struct module *module, uint32_t rule, int64_t from_ps, int64_t to_ps,
                              int64_t limit_ps, int64_t grace_ps)
{
    if (from_ps == UNSEEN) {
        return true;
    }
    struct module_rule *record = &module->judge.rules[rule];
    const int64_t measured_ps = to_ps - from_ps;
    const int64_t margin_ps = measured_ps - limit_ps;
    if (record->measurements++ == 0 || margin_ps < record->worst_ps - record->limit_ps) {
        record->worst_ps = measured_ps;
        record->limit_ps = limit_ps;
        record->worst_at_ps = (uint64_t)to_ps;
    }
    return margin_ps >= (int64_t)module->config.sample_period_ps ||
           judge_close_call(module, rule, to_ps, measured_ps, limit_ps, grace_ps);
}

/* The same up to now, with no grace. */
static inline bool judge_since(struct module *module, uint32_t rule, int64_t from_ps,
                               int32_t limit_ns)
{
    return judge_time(module, rule, from_ps, module->now_ps, limit_ns * PS_PER_NS, 0);
}

/* For a row that a datasheet may lack. */
static inline void judge_if_given(struct module *module, uint32_t rule, int64_t from_ps,
                                  int32_t limit_ns)
{
    if (limit_ns > 0) {
        judge_since(module, rule, from_ps, limit_ns);
    }
}

/* Call before anything changes what the glass shows. */
static inline void scan_until(struct module *module, int64_t time_ps)
{
    if (time_ps >= module->state.scan.next_line_ps) {
        glass_advance(module, time_ps);
    }
}

static inline uint32_t segment_of_dot(const struct module *module, uint32_t x)
{
    const struct glass_wiring *wiring = &module->wiring;
    return wiring->first_segment + flipped(wiring->segments_reversed, module->config.width, x);
}

static inline uint32_t line_of_row(const struct module *module, uint32_t row)
{
    return module->family->line_of_row != NULL ? module->family->line_of_row(module, row) : row;
}

#endif
