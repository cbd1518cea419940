/* What all controllers do with an access: refuse it in reset or while busy, count and announce it.
 */
#include <stdarg.h>
#include <stdio.h>

#include "sim/models/model.h"

#define HASH_PRIME UINT64_C(0x100000001b3)

uint8_t noise_byte(struct module *module)
{
    module->state.noise = module->state.noise * 1664525U + 1013904223U;
    return (uint8_t)(module->state.noise >> 24);
}

void noise_fill(struct module *module, void *bytes, size_t size)
{
    for (size_t index = 0; index < size; index++) {
        ((uint8_t *)bytes)[index] = noise_byte(module);
    }
}

void access_explain(struct module *module, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(module->meaning, sizeof module->meaning, format, arguments);
    va_end(arguments);
}

static bool is_within(const struct busy_period *period, int64_t time_ps)
{
    return period->from_ps != UNSEEN && time_ps - period->from_ps < period->length_ps;
}

static void end_by(struct busy_period *period, int64_t time_ps)
{
    if (is_within(period, time_ps)) {
        period->length_ps = time_ps - period->from_ps;
    }
}

static bool is_dead(const struct module *module, uint32_t chip)
{
    return module->config.stuck_busy_chips >> chip & 1;
}

bool chip_is_resetting(const struct module *module, int64_t time_ps)
{
    return is_in_reset(module) || is_within(&module->state.recovery, time_ps);
}

bool chip_is_busy(const struct module *module, uint32_t chip, int64_t time_ps)
{
    return is_dead(module, chip) || chip_is_resetting(module, time_ps) ||
           is_within(&module->state.busy[chip], time_ps);
}

void access_saw_status(struct module *module, uint32_t chip, const struct access *access,
                       bool is_busy, bool is_resetting)
{
    if (!module->config.data_includes_reads || is_busy) {
        return;
    }
    end_by(&module->state.busy[chip], access->trail_ps);
    if (!is_resetting) {
        end_by(&module->state.recovery, access->trail_ps);
    }
}

void access_join_halves(struct module *module, struct half_byte *half, struct access *access,
                        uint32_t rule)
{
    const struct access *first = &half->access;
    if (first->is_data != access->is_data || first->is_read != access->is_read) {
        judge_broken(
            &module->judge, rule, access->trail_ps,
            "a byte begun with RS=%d R/W=%d ends with RS=%d R/W=%d; both halves must agree",
            first->is_data, first->is_read, access->is_data, access->is_read);
    }
    access->byte = (uint8_t)((first->byte & 0xF0) | access->byte >> 4);
    half->is_waiting = false;
}

static bool is_over(struct module *module, uint32_t rule, const struct busy_period *period,
                    const struct access *access)
{
    return judge_time(&module->judge, rule, period->from_ps, access->lead_ps, period->length_ps,
                      period->grace_ps);
}

static bool is_out_of_reset(struct module *module, const struct access *access)
{
    struct module_state *state = &module->state;
    if (is_in_reset(module)) {
        return judge_broken(&module->judge, RULE_IN_RESET, access->trail_ps,
                            "a %s while the reset line is low; only the status may be read",
                            access->is_read ? "data read" : "write");
    }
    if (!state->was_reset && !state->has_missed_reset) {
        state->has_missed_reset = true;
        judge_broken(&module->judge, RULE_NEVER_RESET, access->trail_ps,
                     "an access with no reset pulse since power-up; the glass stays blank");
    }
    return is_over(module, RULE_RESET_RECOVERY, &state->recovery, access);
}

bool access_is_accepted(struct module *module, uint32_t chip, const struct access *access)
{
    /* A dead chip is not the host's fault. */
    if (is_dead(module, chip)) {
        EXPLAIN(module, "lost: the chip is dead");
        return false;
    }
    if (!is_out_of_reset(module, access)) {
        EXPLAIN(module, "lost: the chip is resetting");
        return false;
    }
    if (!is_over(module, RULE_BUSY, &module->state.busy[chip], access)) {
        EXPLAIN(module, "lost: the chip is busy");
        return false;
    }
    return true;
}

static void count(struct module_counts *counts, const struct access *access)
{
    if (access->is_read) {
        counts->reads++;
        return;
    }
    const uint64_t word =
        (uint64_t)access->chips << 9 | (uint64_t)access->is_data << 8 | access->byte;
    const uint64_t mixed = (counts->write_hash ^ word) * HASH_PRIME;
    counts->write_hash = mixed ^ mixed >> 32;
    counts->writes++;
    counts->last_write_ps = (uint64_t)access->trail_ps;
}

void access_finish(struct module *module, const struct access *access)
{
    scan_until(module, access->trail_ps);
    struct access whole = {.chips = 0};
    for (uint32_t chip = 0; chip < module->config.chips; chip++) {
        struct access own = *access;
        if (access->chips >> chip & 1 && module->family->finish(module, chip, &own)) {
            whole = own;
        }
    }
    if (whole.chips == 0) {
        return;
    }
    count(&module->state.counts, &whole);
    if (module->listener != NULL) {
        const struct module_transfer transfer = {
            .lead_ps = (uint64_t)whole.lead_ps,
            .trail_ps = (uint64_t)whole.trail_ps,
            .chips = whole.chips,
            .is_read = whole.is_read,
            .rs = whole.is_data,
            .byte = whole.byte,
            .meaning = module->meaning,
        };
        module->listener(&transfer, module->context);
    }
}
