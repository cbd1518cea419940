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

enum rule {
    RULE_CYCLE,
    RULE_ADDRESS_SETUP,
    RULE_ADDRESS_HOLD,
    RULE_WRITE_PULSE,
    RULE_READ_PULSE,
    RULE_WRITE_IDLE,
    RULE_READ_IDLE,
    RULE_DATA_SETUP,
    RULE_DATA_HOLD,
    RULE_BUS_RELEASE,
    RULE_CLOCK_HIGH,
    RULE_CLOCK_LOW,
    RULE_SELECT_SETUP,
    RULE_SELECT_HOLD,
    RULE_RESET_PULSE,
    RULE_RESET_RECOVERY,
    RULE_POWER_UP,
    RULE_START_UP_WAIT,
    RULE_BUSY,
    RULE_IN_RESET,
    RULE_NEVER_RESET,
    RULE_UNDRIVEN_DATA,
    RULE_UNKNOWN_LEVEL,
    RULE_BOTH_STROBES,
    RULE_CONTENTION,
    RULE_FORBIDDEN_COMMAND,
    RULE_UNKNOWN_COMMAND,
    RULE_SECOND_BYTE,
    RULE_ADDRESS_RANGE,
    RULE_READ_AFTER_WRITE,
    RULE_NIBBLE_ORDER,
    RULE_COUNT
};

enum {
    KEPT_VIOLATIONS = 100,
    VIOLATION_SIZE = 200
};

struct judge {
    int64_t sample_period_ps;
    struct module_rule rules[RULE_COUNT];
    bool waived[RULE_COUNT];
    uint64_t violations;
    char kept[KEPT_VIOLATIONS][VIOLATION_SIZE];
    module_violation_listener *listener;
    void *context;
};

/* Forgets all measurements and violations. */
void judge_clear(struct judge *judge);

__attribute__((format(printf, 4, 5))) void judge_report(struct judge *judge, enum rule rule,
                                                        int64_t time_ps, const char *format, ...);

/* The slow half of judge_time(), for a measurement near or below its limit. */
bool judge_close_call(struct judge *judge, enum rule rule, int64_t time_ps, int64_t measured_ps,
                      int64_t limit_ps);

/* Holds the time from one event to another to a least value. False if that breaks the rule. */
static inline bool judge_time(struct judge *judge, enum rule rule, int64_t from_ps, int64_t to_ps,
                              int64_t limit_ps)
{
    if (from_ps == UNSEEN) {
        return true;
    }
    struct module_rule *record = &judge->rules[rule];
    const int64_t measured_ps = to_ps - from_ps;
    const int64_t margin_ps = measured_ps - limit_ps;
    if (record->measurements++ == 0 || margin_ps < record->worst_ps - record->limit_ps) {
        record->worst_ps = measured_ps;
        record->limit_ps = limit_ps;
        record->worst_at_ps = (uint64_t)to_ps;
    }
    return margin_ps >= judge->sample_period_ps ||
           judge_close_call(judge, rule, to_ps, measured_ps, limit_ps);
}

#endif
