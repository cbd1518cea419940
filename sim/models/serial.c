/* The write-only serial bus: 8 bits from the highest, each taken as the clock rises. */
#include "sim/models/model.h"

enum level {
    LOW,
    HIGH,
    UNDRIVEN
};

static enum level level_of(const struct module_pins *pins, enum module_wire wire)
{
    if (wire <= WIRE_D7) {
        return pins->data_driven >> wire & 1 ? pins->data >> wire & 1 : UNDRIVEN;
    }
    return wire == WIRE_RS ? pins->rs : wire == WIRE_WR_RW ? pins->wr_rw : pins->rd_e;
}

static bool is_selected(const struct module *module, const struct module_pins *pins)
{
    const enum module_wire wire = module->config.serial_wires.select;
    return wire == WIRE_CS0 ? module->selected_chips[pins->cs % SELECT_PATTERNS] != 0
                            : level_of(pins, wire) == HIGH;
}

/* An undriven clock keeps its level. */
static bool clock_level(const struct module *module, const struct module_pins *pins,
                        bool last_level)
{
    const enum level level = level_of(pins, module->config.serial_wires.clock);
    return level == UNDRIVEN ? last_level : level == HIGH;
}

void serial_start(struct module *module)
{
    module->state.serial = (struct serial_port){
        .clock = clock_level(module, &module->state.pins, true),
        .rose_ps = UNSEEN,
        .fell_ps = UNSEEN,
        .selected_ps = UNSEEN,
        .has_seen_select = !module->config.starts_running,
        .access = {.chips = 1},
        .byte_ended_ps = UNSEEN,
    };
}

static void end_byte(struct module *module)
{
    struct serial_port *port = &module->state.serial;
    judge_if_given(module, RULE_ADDRESS_SETUP, module->state.address_changed_ps,
                   module->serial_limits.address_setup_ns);
    port->bit_count = 0;
    port->byte_ended_ps = module->now_ps;
    port->access.trail_ps = module->now_ps;
    port->access.is_data = module->state.pins.rs != module->inverts_rs;
    access_finish(module, &port->access);
}

static void clock_rises(struct module *module)
{
    const struct serial_limits *limits = &module->serial_limits;
    const struct module_pins *pins = &module->state.pins;
    struct serial_port *port = &module->state.serial;
    judge_begin_strobe(&module->judge);
    judge_since(module, RULE_CYCLE, port->rose_ps, limits->cycle_ns);
    judge_since(module, RULE_CLOCK_LOW, port->fell_ps, limits->clock_low_ns);
    judge_since(module, RULE_SELECT_SETUP, port->selected_ps, limits->select_setup_ns);
    judge_since(module, RULE_DATA_SETUP, module->state.data_changed_ps, limits->data_setup_ns);
    const enum module_wire wire = module->config.serial_wires.data;
    const enum level level = level_of(pins, wire);
    if (level == UNDRIVEN) {
        JUDGE_BROKEN(module, RULE_UNDRIVEN_DATA, "D%d has no level as the serial clock rises",
                     (int)wire);
    }
    if (port->bit_count == 0) {
        /* If the clock rests low, its last fall belongs to the byte before. */
        const bool rests_low = module->now_ps - port->fell_ps > 4 * (port->fell_ps - port->rose_ps);
        port->access.lead_ps =
            port->fell_ps > port->selected_ps && !rests_low ? port->fell_ps : module->now_ps;
        port->access.follows_select = port->selected_ps != UNSEEN;
    }
    port->selected_ps = UNSEEN;
    port->rose_ps = module->now_ps;
    port->awaits_data_hold = true;
    port->access.byte = (uint8_t)(port->access.byte << 1 | (level != LOW));
    if (++port->bit_count == 8) {
        end_byte(module);
    }
}

static void change_select(struct module *module, bool selected)
{
    struct serial_port *port = &module->state.serial;
    if (selected) {
        port->selected_ps = module->now_ps;
    } else if (port->selected_ps == UNSEEN) {
        judge_since(module, RULE_SELECT_HOLD, port->rose_ps, module->serial_limits.select_hold_ns);
    }
    /* A waveform may have begun in the middle of a byte, with the chip selected. */
    if (port->bit_count != 0 && port->has_seen_select) {
        JUDGE_BROKEN(module, RULE_PARTIAL_BYTE,
                     "the select ends after %u of a byte's 8 clocks, so the byte is lost",
                     port->bit_count);
    }
    /* One edge before any traffic is the clock going to its resting level. */
    if (port->bit_count == 1) {
        judge_forgive_set_up(&module->judge);
    }
    port->has_seen_select |= selected;
    port->bit_count = 0;
}

static void take_levels(struct module *module, const struct module_pins *pins)
{
    const struct serial_limits *limits = &module->serial_limits;
    const struct module_pins *old = &module->state.pins;
    struct serial_port *port = &module->state.serial;
    if (pins->rs != old->rs) {
        judge_if_given(module, RULE_ADDRESS_HOLD, port->byte_ended_ps, limits->address_hold_ns);
        port->byte_ended_ps = UNSEEN;
        module->state.address_changed_ps = module->now_ps;
    }
    const enum module_wire data = module->config.serial_wires.data;
    if (level_of(pins, data) != level_of(old, data)) {
        if (port->awaits_data_hold) {
            judge_since(module, RULE_DATA_HOLD, port->rose_ps, limits->data_hold_ns);
            judge_if_given(module, RULE_DATA_WINDOW, module->state.data_changed_ps,
                           limits->data_window_ns);
        }
        port->awaits_data_hold = false;
        module->state.data_changed_ps = module->now_ps;
    }
    module->state.pins = *pins;
}

void serial_set_pins(struct module *module, const struct module_pins *pins)
{
    struct serial_port *port = &module->state.serial;
    const bool was_selected = is_selected(module, &module->state.pins);
    const bool selected = is_selected(module, pins);
    const bool clock = clock_level(module, pins, port->clock);
    if (selected && !was_selected) {
        change_select(module, true);
    }
    if (clock && !port->clock && (selected || was_selected)) {
        clock_rises(module);
    } else if (!clock && port->clock) {
        if (selected) {
            judge_since(module, RULE_CLOCK_HIGH, port->rose_ps,
                        module->serial_limits.clock_high_ns);
        }
        port->fell_ps = module->now_ps;
    }
    port->clock = clock;
    if (was_selected && !selected) {
        change_select(module, false);
    }
    take_levels(module, pins);
}
