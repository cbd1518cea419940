/* What all controllers do with an access: refuse it in reset or while busy, and count it. */
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "sim/models/model.h"

enum {
    SLOWEST_CHIP_FACTOR = 5, /* no datasheet lets a chip be slower than this against its model */
    LATE_POLLS_WHEN_STUCK = 8
};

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

int32_t value_named(const struct named_value *values, const char *name)
{
    while (values->name != NULL && strcmp(values->name, name) != 0) {
        values++;
    }
    return values->name != NULL ? values->value : -1;
}

int32_t byte_at(const void *bytes, size_t size, size_t place)
{
    return place < size ? ((const uint8_t *)bytes)[place] : -1;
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

void access_saw_status(struct module *module, const struct access *access, bool is_busy,
                       bool is_resetting)
{
    struct polling *polling = &module->state.polling;
    struct busy_period *busy = &module->state.busy[access->chip];
    if (!module->config.data_includes_reads) {
        return;
    }
    if (is_busy || access->is_undriven) {
        const struct busy_period slowest = {.from_ps = busy->from_ps,
                                            .length_ps = SLOWEST_CHIP_FACTOR * busy->length_ps};
        polling->count++;
        polling->late_count +=
            !is_within(&slowest, access->lead_ps) && !chip_is_resetting(module, access->lead_ps);
        return;
    }
    *polling = (struct polling){.was_ever_ready = true};
    end_by(busy, access->trail_ps);
    if (!is_resetting) {
        end_by(&module->state.recovery, access->trail_ps);
    }
}

void access_judge_polling(struct module *module)
{
    const struct polling *polling = &module->state.polling;
    const bool is_all = module->state.counts.writes == 0 && !polling->was_ever_ready;
    if (polling->late_count >= LATE_POLLS_WHEN_STUCK || (is_all && polling->count > 0)) {
        JUDGE_BROKEN(module, RULE_STUCK_POLLING, "%s %" PRIu64 " status reads %s",
                     is_all ? "nothing was written, and all" : "the last", polling->count,
                     module->state.counts.undriven_reads > 0 ? "were undriven or said busy"
                                                             : "said busy");
    }
}

void access_join_halves(struct module *module, struct half_byte *half, struct access *access,
                        uint32_t rule)
{
    const struct access *first = &half->access;
    if (first->is_data != access->is_data || first->is_read != access->is_read) {
        JUDGE_BROKEN(
            module, rule,
            "a byte begun with RS=%d R/W=%d ends with RS=%d R/W=%d; both halves must agree",
            first->is_data, first->is_read, access->is_data, access->is_read);
    }
    access->byte = (uint8_t)((first->byte & 0xF0) | access->byte >> 4);
    half->is_waiting = false;
}

static bool is_over(struct module *module, uint32_t rule, const struct busy_period *period,
                    const struct access *access)
{
    return judge_time(module, rule, period->from_ps, access->lead_ps, period->length_ps,
                      period->grace_ps);
}

static bool is_out_of_reset(struct module *module, const struct access *access)
{
    struct module_state *state = &module->state;
    if (is_in_reset(module)) {
        module->judge.set_up.has_lost_write |= !module->judge.set_up.is_garbled;
        const bool is_ignored = JUDGE_BROKEN(
            module, RULE_IN_RESET, "a %s while the reset line is low; only the status may be read",
            access->is_read ? "data read" : "write");
        state->was_reset |= is_ignored;
        return is_ignored;
    }
    if (!state->was_reset && !state->has_missed_reset) {
        state->has_missed_reset = true;
        state->was_reset =
            JUDGE_BROKEN(module, RULE_NEVER_RESET,
                         "an access with no reset pulse since power-up; the glass stays blank");
    }
    return is_over(module, RULE_RESET_RECOVERY, &state->recovery, access);
}

bool access_is_accepted(struct module *module, const struct access *access)
{
    /* A dead chip is not the host's fault. */
    if (is_dead(module, access->chip)) {
        EXPLAIN(module, "lost: the chip is dead");
        return false;
    }
    if (!is_out_of_reset(module, access)) {
        EXPLAIN(module, "lost: the chip is resetting");
        return false;
    }
    if (!is_over(module, RULE_BUSY, &module->state.busy[access->chip], access)) {
        EXPLAIN(module, "lost: the chip is busy");
        return false;
    }
    return true;
}

void access_make_busy(struct module *module, const struct access *access, int64_t length_ps,
                      int64_t grace_ps)
{
    module->state.busy[access->chip] = (struct busy_period){access->trail_ps, length_ps, grace_ps};
}

uint8_t access_page_ram(struct module *module, const struct access *access, uint8_t *cell,
                        uint32_t page, uint32_t column, bool is_seen)
{
    EXPLAIN(module, "%s page %u, column %u", access->is_read ? "read, then fetch" : "write", page,
            column);
    if (access->is_read) {
        return *cell;
    }
    /* A ninth page holds icons, which the glass does not show. */
    if (page < 8) {
        const uint64_t changed_bits = is_seen ? *cell ^ access->byte : 0U;
        tears_see_page_write(module, cell, changed_bits << 8 * page,
                             module->state.scan.starts[access->chip]);
    }
    *cell = access->byte;
    return noise_byte(module);
}

static void count(struct module_counts *counts, const struct access *access)
{
    if (access->is_read) {
        counts->reads++;
        counts->undriven_reads += access->is_undriven;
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
    struct pin_set_up *set_up = &module->judge.set_up;
    /* A strobe that is in order but for its timing was meant. */
    if (!set_up->is_garbled && module->judge.violations != set_up->violations_at_lead) {
        judge_end_set_up(&module->judge);
    }
    struct access whole = {.chips = 0};
    for (uint32_t chip = 0; chip < module->config.chips; chip++) {
        struct access own = *access;
        own.chip = chip;
        if (access->chips >> chip & 1 && module->family->finish(module, &own)) {
            whole = own;
        }
    }
    if (!access->is_read) {
        module->state.polling.count = module->state.polling.late_count = 0;
        if (!set_up->is_over && !set_up->is_garbled && ++set_up->proper_writes > 1) {
            judge_end_set_up(&module->judge);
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
