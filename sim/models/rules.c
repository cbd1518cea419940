#include "sim/models/rules.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

static const char *const rule_names[FIRST_OWN_RULE] = {
    [RULE_CYCLE] = "cycle time",
    [RULE_ADDRESS_SETUP] = "address setup",
    [RULE_ADDRESS_HOLD] = "address hold",
    [RULE_WRITE_PULSE] = "write pulse",
    [RULE_READ_PULSE] = "read pulse",
    [RULE_WRITE_IDLE] = "idle after write",
    [RULE_READ_IDLE] = "idle after read",
    [RULE_DATA_SETUP] = "data setup",
    [RULE_DATA_HOLD] = "data hold",
    [RULE_DATA_WINDOW] = "data window",
    [RULE_BUS_RELEASE] = "bus release",
    [RULE_CLOCK_HIGH] = "clock high",
    [RULE_CLOCK_LOW] = "clock low",
    [RULE_SELECT_SETUP] = "select setup",
    [RULE_SELECT_HOLD] = "select hold",
    [RULE_RESET_PULSE] = "reset pulse",
    [RULE_RESET_RECOVERY] = "reset recovery",
    [RULE_BUSY] = "busy time",
    [RULE_IN_RESET] = "access in reset",
    [RULE_NEVER_RESET] = "never reset",
    [RULE_UNDRIVEN_DATA] = "undriven data",
    [RULE_UNKNOWN_LEVEL] = "unknown level",
    [RULE_BOTH_STROBES] = "WR with RD",
    [RULE_CONTENTION] = "bus contention",
};

struct time_text module_time_text(int64_t time_ps)
{
    /* Datasheets give bus timing in ns up to a few thousand, so that unit reaches further. */
    static const struct {
        uint64_t from_ps;
        uint64_t unit_ps;
        int decimals;
        const char *name;
    } units[] = {
        {PS_PER_S, PS_PER_S, 12, "s"},
        {PS_PER_MS, PS_PER_MS, 9, "ms"},
        {10 * PS_PER_US, PS_PER_US, 6, "us"},
        {0, PS_PER_NS, 3, "ns"},
    };
    const uint64_t size_ps = time_ps < 0 ? -(uint64_t)time_ps : (uint64_t)time_ps;
    size_t unit = 0;
    while (size_ps < units[unit].from_ps) {
        unit++;
    }
    struct time_text result;
    size_t length = (size_t)snprintf(result.text, sizeof result.text, "%s%" PRIu64 ".%0*" PRIu64,
                                     time_ps < 0 ? "-" : "", size_ps / units[unit].unit_ps,
                                     units[unit].decimals, size_ps % units[unit].unit_ps);
    while (result.text[length - 1] == '0') {
        length--;
    }
    if (result.text[length - 1] == '.') {
        length--;
    }
    snprintf(result.text + length, sizeof result.text - length, " %s", units[unit].name);
    return result;
}

void judge_clear(struct judge *judge, const char *const *own_rules)
{
    judge->violations = 0;
    judge->tolerated = 0;
    for (size_t rule = 0; rule < MOST_RULES; rule++) {
        judge->rules[rule] = (struct module_rule){.name = NULL};
        if (rule < FIRST_OWN_RULE) {
            judge->rules[rule].name = rule_names[rule];
        } else if (own_rules != NULL && *own_rules != NULL) {
            judge->rules[rule].name = *own_rules++;
        }
    }
}

__attribute__((format(printf, 5, 0))) static void report(struct judge *judge, uint32_t rule,
                                                         bool is_tolerated, int64_t time_ps,
                                                         const char *format, va_list arguments)
{
    struct module_rule *record = &judge->rules[rule];
    if (judge->waived[rule]) {
        return;
    }
    record->tolerated += is_tolerated;
    judge->tolerated += is_tolerated;
    if (is_tolerated && judge->is_lenient) {
        return;
    }
    record->violations++;
    const uint64_t index = judge->violations++;
    if (index >= KEPT_VIOLATIONS && judge->listener == NULL) {
        return;
    }
    char detail[128];
    vsnprintf(detail, sizeof detail, format, arguments);
    char unkept[VIOLATION_SIZE];
    char *message = index < KEPT_VIOLATIONS ? judge->kept[index] : unkept;
    snprintf(message, VIOLATION_SIZE, "%s: %s, at %s", record->name, detail,
             module_time_text(time_ps).text);
    if (judge->listener != NULL) {
        judge->listener(record->name, (uint64_t)time_ps, message, judge->context);
    }
}

bool judge_broken(struct judge *judge, uint32_t rule, int64_t time_ps, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report(judge, rule, false, time_ps, format, arguments);
    va_end(arguments);
    return judge->waived[rule];
}

void judge_tolerated(struct judge *judge, uint32_t rule, int64_t time_ps, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report(judge, rule, true, time_ps, format, arguments);
    va_end(arguments);
}

#define TOO_SHORT "measured %s, needs at least %s"

bool judge_close_call(struct judge *judge, uint32_t rule, int64_t time_ps, int64_t measured_ps,
                      int64_t limit_ps, int64_t grace_ps)
{
    /* Each edge is seen up to a period late, so the true time is less than a period away. */
    if (measured_ps + judge->sample_period_ps > limit_ps) {
        judge->rules[rule].doubts++;
        return true;
    }
    const struct time_text measured = module_time_text(measured_ps);
    const struct time_text limit = module_time_text(limit_ps);
    if (grace_ps == 0 || measured_ps + judge->sample_period_ps < limit_ps - grace_ps) {
        return judge_broken(judge, rule, time_ps, TOO_SHORT, measured.text, limit.text);
    }
    judge_tolerated(judge, rule, time_ps, TOO_SHORT, measured.text, limit.text);
    return true;
}
