/* The rules that a host can break, and the record of how it has fared against each. */
#ifndef SIM_MODELS_RULES_H
#define SIM_MODELS_RULES_H

#include "sim/include/module.h"

#define PS_PER_NS INT64_C(1000)
#define PS_PER_US INT64_C(1000000)
#define PS_PER_MS INT64_C(1000000000)
#define PS_PER_S INT64_C(1000000000000)

/* The time of an event that has not been seen. Nothing is measured from it. */
#define UNSEEN INT64_C(-1)

/* The rules of the ports, the reset pin and the busy flag. A family numbers its own after them. */
enum {
    RULE_CYCLE,
    RULE_ADDRESS_SETUP,
    RULE_ADDRESS_HOLD,
    RULE_WRITE_PULSE,
    RULE_READ_PULSE,
    RULE_WRITE_IDLE,
    RULE_READ_IDLE,
    RULE_DATA_SETUP,
    RULE_DATA_HOLD,
    RULE_DATA_WINDOW,
    RULE_BUS_RELEASE,
    RULE_CLOCK_HIGH,
    RULE_CLOCK_LOW,
    RULE_SELECT_SETUP,
    RULE_SELECT_HOLD,
    RULE_RESET_PULSE,
    RULE_RESET_RECOVERY,
    RULE_BUSY,
    RULE_IN_RESET,
    RULE_NEVER_RESET,
    RULE_UNDRIVEN_DATA,
    RULE_UNKNOWN_LEVEL,
    RULE_BOTH_STROBES,
    RULE_CONTENTION,
    RULE_PARTIAL_BYTE,
    RULE_STUCK_POLLING,
    FIRST_OWN_RULE,
    MOST_RULES = FIRST_OWN_RULE + 24
};

enum {
    KEPT_VIOLATIONS = 100,
    MOST_SET_UP_STROBES = 4
};

/* A host brings its pins up one by one, and that can look like a strobe or two. Whatever they break
 * does no harm if the chip is reset next. Real traffic ends this stage. */
struct pin_set_up {
    bool is_over;
    uint32_t strobes;
    uint32_t proper_writes;
    bool is_garbled; /* in the present strobe, a pin has moved or had no level */
    uint64_t violations_at_lead;
    bool has_lost_write; /* a proper one, to the present reset pulse */
};

struct judge {
    struct module_rule rules[MOST_RULES]; /* those past the last have no name */
    bool waived[MOST_RULES];
    uint64_t violations;
    uint64_t tolerated;
    struct module_finding kept[KEPT_VIOLATIONS];
    struct module_finding findings[2 * MOST_RULES + 1];
    size_t finding_count;
    struct pin_set_up set_up;
    module_violation_listener *listener;
    void *context;
};

/* Forgets all measurements and violations. */
void judge_clear(struct judge *judge, const char *const *own_rules);

/* True if the user ignores the rule: the chip should then go on as if it had been kept. */
__attribute__((format(printf, 5, 6))) bool judge_report(struct module *module,
                                                        enum module_verdict verdict,
                                                        int64_t time_ps, uint32_t rule,
                                                        const char *format, ...);

/* Each reports a break that happens now, given the rule and a message. One is tolerated if real
 * chips are known to put up with it, for which docs/models.md gives the evidence. */
#define JUDGE_BROKEN(module, ...) judge_report(module, MODULE_BROKEN, (module)->now_ps, __VA_ARGS__)
#define JUDGE_TOLERATED(module, ...)                                                               \
    judge_report(module, MODULE_TOLERATED, (module)->now_ps, __VA_ARGS__)

/* The chip has been reset or restarted: if the pins were being set up, all so far is harmless. */
void judge_forgive_set_up(struct judge *judge);
void judge_end_set_up(struct judge *judge);

/* A proper instruction has started the chip afresh, as a reset pulse would. */
void judge_see_restart(struct judge *judge);

/* The slow half of judge_time(), for a measurement near or below its limit. */
bool judge_close_call(struct module *module, uint32_t rule, int64_t time_ps, int64_t measured_ps,
                      int64_t limit_ps, int64_t grace_ps);

/* The ports call this as each strobe or serial clock begins. */
static inline void judge_begin_strobe(struct judge *judge)
{
    judge->set_up.is_garbled = false;
    judge->set_up.violations_at_lead = judge->violations;
    if (!judge->set_up.is_over && ++judge->set_up.strobes > MOST_SET_UP_STROBES) {
        judge_end_set_up(judge);
    }
}

#endif
