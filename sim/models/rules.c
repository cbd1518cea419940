#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "sim/models/model.h"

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
    [RULE_PARTIAL_BYTE] = "partial byte",
    [RULE_STUCK_POLLING] = "stuck polling",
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
    judge->finding_count = 0;
    for (size_t rule = 0; rule < MOST_RULES; rule++) {
        judge->rules[rule] = (struct module_rule){.name = NULL};
        if (rule < FIRST_OWN_RULE) {
            judge->rules[rule].name = rule_names[rule];
        } else if (own_rules != NULL && *own_rules != NULL) {
            judge->rules[rule].name = *own_rules++;
        }
    }
}

static struct module_finding *find_group(struct judge *judge, const char *rule,
                                         enum module_verdict verdict)
{
    struct module_finding *group = judge->findings;
    for (; group < judge->findings + judge->finding_count; group++) {
        if (group->rule == rule && group->verdict == verdict) {
            return group;
        }
    }
    judge->finding_count++;
    *group = (struct module_finding){.rule = rule, .verdict = verdict};
    return group;
}

bool judge_report(struct module *module, enum module_verdict verdict, int64_t time_ps,
                  uint32_t rule, const char *format, ...)
{
    struct judge *judge = &module->judge;
    struct module_rule *record = &judge->rules[rule];
    judge->set_up.is_garbled |= rule == RULE_UNKNOWN_LEVEL || rule == RULE_UNDRIVEN_DATA;
    if (judge->waived[rule]) {
        return true;
    }
    struct module_finding *group = find_group(judge, record->name, verdict);
    group->is_violation = verdict == MODULE_BROKEN || !module->config.is_lenient;
    const bool is_repeat = group->count++ > 0;
    const bool is_kept = group->is_violation && judge->violations < KEPT_VIOLATIONS;
    record->tolerated += verdict == MODULE_TOLERATED;
    judge->tolerated += verdict == MODULE_TOLERATED;
    record->violations += group->is_violation;
    judge->violations += group->is_violation;
    if (is_repeat && !is_kept && judge->listener == NULL) {
        return false;
    }
    char detail[128];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    struct module_finding finding = *group;
    finding.time_ps = (uint64_t)time_ps;
    snprintf(finding.message, sizeof finding.message, "%s: %s, at %s", record->name, detail,
             module_time_text(time_ps).text);
    if (!is_repeat) {
        *group = finding;
    }
    if (is_kept) {
        judge->kept[judge->violations - 1] = finding;
    }
    if (judge->set_up.is_over && judge->listener != NULL) {
        judge->listener(&finding, is_repeat, judge->context);
    }
    return false;
}

void judge_end_set_up(struct judge *judge)
{
    const bool holds_back = !judge->set_up.is_over && judge->listener != NULL;
    for (size_t index = 0; holds_back && index < judge->finding_count; index++) {
        judge->listener(&judge->findings[index], false, judge->context);
    }
    judge->set_up.is_over = true;
}

void judge_forgive_set_up(struct judge *judge)
{
    if (judge->set_up.is_over || judge->finding_count == 0) {
        return;
    }
    struct module_finding *note = &judge->findings[0];
    for (size_t index = 1; index < judge->finding_count; index++) {
        note->count += judge->findings[index].count;
    }
    note->rule = "pin set-up";
    note->verdict = MODULE_HARMLESS;
    note->is_violation = false;
    judge->finding_count = 1;
    judge->violations = judge->tolerated = judge->set_up.violations_at_lead = 0;
    for (struct module_rule *record = judge->rules; record < judge->rules + MOST_RULES; record++) {
        if (record->violations + record->tolerated > 0) {
            *record = (struct module_rule){.name = record->name};
        }
    }
}

void judge_see_restart(struct judge *judge)
{
    if (!judge->set_up.is_garbled) {
        judge_forgive_set_up(judge);
        judge_end_set_up(judge);
    }
}

bool judge_close_call(struct module *module, uint32_t rule, int64_t time_ps, int64_t measured_ps,
                      int64_t limit_ps, int64_t grace_ps)
{
    /* Each edge is seen up to a period late, so the true time is less than a period away. */
    const int64_t longest_ps = measured_ps + (int64_t)module->config.sample_period_ps;
    if (longest_ps > limit_ps) {
        module->judge.rules[rule].doubts++;
        return true;
    }
    const bool is_tolerated = grace_ps != 0 && longest_ps >= limit_ps - grace_ps;
    const bool is_ignored =
        judge_report(module, is_tolerated ? MODULE_TOLERATED : MODULE_BROKEN, time_ps, rule,
                     "measured %s, needs at least %s", module_time_text(measured_ps).text,
                     module_time_text(limit_ps).text);
    return is_tolerated || is_ignored;
}
