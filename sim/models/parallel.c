/* The 8080 and 6800 buses: finds strobes, times them, and drives the data lines in a read.
 *
 * When pins change together, a strobe that ends sees the old levels and one that begins sees the
 * new, so that a setup or hold time of 0 can be met exactly. */
#include "sim/models/model.h"

#define RULE_BIT(rule) (UINT32_C(1) << (rule))

/* The chips that a strobe line reaches with these pins. */
static uint8_t reached_chips(const struct module *module, uint32_t line,
                             const struct module_pins *pins)
{
    if (module->family->has_enable_per_chip) {
        return (uint8_t)(1U << line);
    }
    return module->selected_chips[pins->cs % SELECT_PATTERNS];
}

static enum strobe_kind strobe_level(const struct module *module, uint32_t line,
                                     const struct module_pins *pins)
{
    if (reached_chips(module, line, pins) == 0) {
        return STROBE_NONE;
    }
    if (module->config.bus == MODULE_8080) {
        if (pins->wr_rw) {
            return pins->rd_e ? STROBE_NONE : STROBE_READ;
        }
        return pins->rd_e ? STROBE_WRITE : STROBE_VOID;
    }
    if (!(line == 0 ? pins->rd_e : pins->res_n)) {
        return STROBE_NONE;
    }
    /* R/W moving within a strobe breaks the address timing; it does not start another strobe. */
    const enum strobe_kind present = module->state.strobes[line].kind;
    if (present != STROBE_NONE) {
        return present;
    }
    return pins->wr_rw ? STROBE_READ : STROBE_WRITE;
}

void parallel_start(struct module *module)
{
    for (uint32_t line = 0; line < module->strobe_count; line++) {
        struct strobe *strobe = &module->state.strobes[line];
        strobe->access.lead_ps = UNSEEN;
        strobe->access.trail_ps = UNSEEN;
        if (strobe_level(module, line, &module->state.pins) != STROBE_NONE) {
            strobe->kind = STROBE_VOID;
        }
    }
}

static uint8_t host_lines(const struct module *module, const struct module_pins *pins)
{
    return pins->data_driven & module->data_lines;
}

static void report_host_in_read(struct module *module, uint8_t lines)
{
    if (lines != 0 && !module->config.data_includes_reads) {
        JUDGE_BROKEN(module, RULE_CONTENTION,
                     "the host drives data lines 0x%02X during a read, and must drive none", lines);
    }
}

static void begin_read(struct module *module, uint32_t line)
{
    struct access *access = &module->state.strobes[line].access;
    uint8_t drivers = access->chips;
    if (module->strobe_count > 1) {
        const struct strobe *other = &module->state.strobes[1 - line];
        if (other->kind == STROBE_READ) {
            drivers |= other->access.chips;
        } else if (other->awaited_rules & RULE_BIT(RULE_BUS_RELEASE)) {
            judge_since(module, RULE_BUS_RELEASE, other->access.trail_ps,
                        module->state.limits.release_ns);
        }
    }
    if (drivers & (drivers - 1)) {
        JUDGE_BROKEN(module, RULE_CONTENTION,
                     "%d chips (mask %u) are read at once, and only 1 may be",
                     __builtin_popcount(drivers), drivers);
    }
    report_host_in_read(module, host_lines(module, &module->state.pins));
    access->byte = UINT8_MAX;
    for (access->chip = 0; access->chip < module->config.chips; access->chip++) {
        if (access->chips >> access->chip & 1 && module->family->output != NULL) {
            access->byte &= module->family->output(module, access);
        }
    }
}

static bool is_data_selected(const struct module *module)
{
    return module->state.pins.rs != module->inverts_rs;
}

static void begin_strobe(struct module *module, uint32_t line, enum strobe_kind kind)
{
    const struct parallel_limits *limits = &module->state.limits;
    struct strobe *strobe = &module->state.strobes[line];
    struct access *access = &strobe->access;
    strobe->kind = kind;
    judge_begin_strobe(&module->judge);
    if (kind == STROBE_VOID) {
        JUDGE_BROKEN(module, RULE_BOTH_STROBES,
                     "/WR and /RD are both low while the chip is selected");
        return;
    }
    /* `access` is still the previous one. */
    if (!limits->cycle_is_between_trails) {
        const bool has_read_cycle = access->is_read && limits->read_cycle_ns > 0;
        judge_if_given(module, RULE_CYCLE, access->lead_ps,
                       has_read_cycle ? limits->read_cycle_ns : limits->cycle_ns);
    }
    judge_if_given(module, access->is_read ? RULE_READ_IDLE : RULE_WRITE_IDLE, access->trail_ps,
                   access->is_read ? limits->read_idle_ns : limits->write_idle_ns);
    if (!limits->address_setup_is_to_trail) {
        judge_since(module, RULE_ADDRESS_SETUP, module->state.address_changed_ps,
                    limits->address_setup_ns);
    }
    strobe->address_moved_ps = UNSEEN;
    access->lead_ps = module->now_ps;
    access->chips = reached_chips(module, line, &module->state.pins);
    access->is_read = kind == STROBE_READ;
    access->is_data = is_data_selected(module);
    if (access->is_read) {
        begin_read(module, line);
    }
}

/* An address that moved within the strobe came too late or left too early, whichever is nearer. */
static void judge_moved_address(struct module *module, const struct strobe *strobe)
{
    const struct parallel_limits *limits = &module->state.limits;
    const int64_t moved_ps = strobe->address_moved_ps;
    const int64_t lead_ps = strobe->access.lead_ps;
    module->judge.set_up.is_garbled = true;
    if (moved_ps - lead_ps < module->now_ps - moved_ps) {
        judge_time(module, RULE_ADDRESS_SETUP, moved_ps, lead_ps,
                   limits->address_setup_ns * PS_PER_NS, 0);
    } else {
        judge_time(module, RULE_ADDRESS_HOLD, module->now_ps, moved_ps,
                   limits->address_hold_ns * PS_PER_NS, 0);
    }
}

static void latch_write(struct module *module, struct strobe *strobe)
{
    const struct parallel_limits *limits = &module->state.limits;
    const struct module_pins *pins = &module->state.pins;
    const uint8_t driven = host_lines(module, pins);
    judge_since(module, RULE_WRITE_PULSE, strobe->access.lead_ps, limits->write_pulse_ns);
    judge_since(module, RULE_DATA_SETUP, module->state.data_changed_ps, limits->data_setup_ns);
    if (driven != module->data_lines) {
        JUDGE_BROKEN(module, RULE_UNDRIVEN_DATA,
                     "data lines 0x%02X have no level at the end of a write",
                     module->data_lines & ~driven);
    }
    /* Open lines read high, as a chip's own pull-ups make them. */
    strobe->access.byte = (uint8_t)(pins->data | ~driven);
    strobe->awaited_rules |= RULE_BIT(RULE_DATA_HOLD);
}

static void end_read(struct module *module, struct strobe *strobe)
{
    const struct module_pins *pins = &module->state.pins;
    judge_since(module, RULE_READ_PULSE, strobe->access.lead_ps,
                module->state.limits.read_pulse_ns);
    if (!module->config.data_includes_reads) {
        strobe->awaited_rules |= RULE_BIT(RULE_BUS_RELEASE);
        return;
    }
    /* A testbench may answer on the busy line alone. */
    const uint8_t driven = host_lines(module, pins);
    strobe->access.is_undriven = driven == 0;
    strobe->access.byte = (uint8_t)((pins->data & driven) | (strobe->access.byte & ~driven));
}

/* True if the strobe carried a transfer. */
static bool end_strobe(struct module *module, struct strobe *strobe, enum strobe_kind next)
{
    const struct parallel_limits *limits = &module->state.limits;
    const enum strobe_kind kind = strobe->kind;
    strobe->kind = STROBE_NONE;
    if (kind == STROBE_VOID || next == STROBE_VOID) {
        strobe->access.lead_ps = UNSEEN;
        strobe->access.trail_ps = UNSEEN;
        return false;
    }
    if (limits->cycle_is_between_trails) {
        judge_since(module, RULE_CYCLE, strobe->access.trail_ps, limits->cycle_ns);
    }
    if (limits->address_setup_is_to_trail) {
        strobe->access.is_data = is_data_selected(module);
        judge_since(module, RULE_ADDRESS_SETUP, module->state.address_changed_ps,
                    limits->address_setup_ns);
    } else if (strobe->address_moved_ps != UNSEEN) {
        judge_moved_address(module, strobe);
    }
    const bool holds_select =
        limits->select_hold_ns > 0 && (kind == STROBE_WRITE || !limits->select_hold_is_for_writes);
    strobe->awaited_rules =
        RULE_BIT(RULE_ADDRESS_HOLD) | (holds_select ? RULE_BIT(RULE_SELECT_HOLD) : 0);
    strobe->access.trail_ps = module->now_ps;
    if (kind == STROBE_WRITE) {
        latch_write(module, strobe);
    } else {
        end_read(module, strobe);
    }
    return true;
}

/* `lines` has a bit for each strobe that has just ended. */
static void finish_accesses(struct module *module, uint32_t lines)
{
    const struct access *first = &module->state.strobes[0].access;
    const struct access *second = &module->state.strobes[1].access;
    if (lines == 3 && first->lead_ps == second->lead_ps) {
        struct access both = *first;
        both.chips |= second->chips;
        access_finish(module, &both);
        return;
    }
    if (lines & 1) {
        access_finish(module, first);
    }
    if (lines & 2) {
        access_finish(module, second);
    }
}

/* Judges the first move of its kind after a trail. False for any later one. */
static bool judge_after_trail(struct module *module, struct strobe *strobe, uint32_t rule,
                              int32_t limit_ns)
{
    if (!(strobe->awaited_rules & RULE_BIT(rule))) {
        return false;
    }
    strobe->awaited_rules &= ~RULE_BIT(rule);
    judge_since(module, rule, strobe->access.trail_ps, limit_ns);
    return true;
}

static void change_address(struct module *module)
{
    module->state.address_changed_ps = module->now_ps;
    for (uint32_t line = 0; line < module->strobe_count; line++) {
        struct strobe *strobe = &module->state.strobes[line];
        if (strobe->kind != STROBE_NONE) {
            strobe->address_moved_ps = module->now_ps;
        } else {
            judge_after_trail(module, strobe, RULE_ADDRESS_HOLD,
                              module->state.limits.address_hold_ns);
        }
    }
}

static void change_data(struct module *module, uint8_t newly_driven)
{
    const struct parallel_limits *limits = &module->state.limits;
    for (uint32_t line = 0; line < module->strobe_count; line++) {
        struct strobe *strobe = &module->state.strobes[line];
        if (judge_after_trail(module, strobe, RULE_DATA_HOLD, limits->data_hold_ns)) {
            judge_if_given(module, RULE_DATA_WINDOW, module->state.data_changed_ps,
                           limits->data_window_ns);
        }
        if (strobe->kind == STROBE_READ) {
            report_host_in_read(module, newly_driven);
        } else if (newly_driven != 0) {
            judge_after_trail(module, strobe, RULE_BUS_RELEASE, limits->release_ns);
        }
    }
    module->state.data_changed_ps = module->now_ps;
}

static void take_levels(struct module *module, const struct module_pins *pins)
{
    const struct parallel_limits *limits = &module->state.limits;
    const struct module_pins *old = &module->state.pins;
    const bool selects_move = (pins->cs ^ old->cs) & ((1U << module->config.select_pins) - 1);
    if (selects_move) {
        judge_after_trail(module, &module->state.strobes[0], RULE_SELECT_HOLD,
                          limits->select_hold_ns);
    }
    if (pins->rs != old->rs || (selects_move && limits->selects_are_address) ||
        (pins->wr_rw != old->wr_rw && module->config.bus != MODULE_8080)) {
        change_address(module);
    }
    const uint8_t driven = host_lines(module, pins);
    const uint8_t was_driven = host_lines(module, old);
    if (driven != was_driven || (pins->data ^ old->data) & driven) {
        change_data(module, driven & (uint8_t)~was_driven);
    }
    module->state.pins = *pins;
}

void parallel_set_pins(struct module *module, const struct module_pins *pins)
{
    const uint32_t count = module->strobe_count;
    struct strobe *strobes = module->state.strobes;
    enum strobe_kind next[MOST_STROBES];
    uint32_t ended = 0;
    for (uint32_t line = 0; line < count; line++) {
        next[line] = strobe_level(module, line, pins);
        if (strobes[line].kind != STROBE_NONE && strobes[line].kind != next[line] &&
            end_strobe(module, &strobes[line], next[line])) {
            ended |= 1U << line;
        }
    }
    if (ended != 0) {
        finish_accesses(module, ended);
    }
    take_levels(module, pins);
    for (uint32_t line = 0; line < count; line++) {
        if (strobes[line].kind != next[line]) {
            begin_strobe(module, line, next[line]);
        }
    }
}

static void hold_until(struct module_outputs *outputs, int64_t time_ps, int64_t change_ps)
{
    if (change_ps > time_ps && (uint64_t)change_ps < outputs->until_ps) {
        outputs->until_ps = (uint64_t)change_ps;
    }
}

/* Never the right byte, and the same however often it is asked for. */
static uint8_t unsettled_byte(const struct access *access)
{
    const uint64_t mixed = (uint64_t)access->lead_ps * UINT64_C(0x9e3779b97f4a7c15);
    return (uint8_t)(access->byte ^ (mixed >> 56 | 0x10));
}

void parallel_get_outputs(const struct module *module, int64_t time_ps,
                          struct module_outputs *outputs)
{
    const struct parallel_limits *limits = &module->state.limits;
    for (uint32_t line = 0; line < module->strobe_count; line++) {
        const struct strobe *strobe = &module->state.strobes[line];
        const struct access *access = &strobe->access;
        if (!access->is_read || access->lead_ps == UNSEEN) {
            continue;
        }
        const int64_t valid_ps = access->lead_ps + limits->access_ns * PS_PER_NS;
        bool is_valid = time_ps >= valid_ps;
        if (strobe->kind != STROBE_READ) {
            const int64_t invalid_ps = access->trail_ps + limits->output_hold_ns * PS_PER_NS;
            const int64_t free_ps = access->trail_ps + limits->release_ns * PS_PER_NS;
            if (time_ps >= free_ps) {
                continue;
            }
            is_valid = is_valid && time_ps < invalid_ps;
            hold_until(outputs, time_ps, invalid_ps);
            hold_until(outputs, time_ps, free_ps);
        }
        hold_until(outputs, time_ps, valid_ps);
        is_valid = is_valid && outputs->data_driven == 0;
        outputs->data = (is_valid ? access->byte : unsettled_byte(access)) & module->data_lines;
        outputs->data_driven = module->data_lines;
    }
}
