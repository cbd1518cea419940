/* The write-only serial bus of the SED1565 family: data on D7, sampled as the clock on D6 rises. */
#include "sim/models/model.h"

enum {
    DATA_LINE = 0x80,
    CLOCK_LINE = 0x40
};

static int32_t limit_ns(const struct module *module, enum serial_limit limit)
{
    return figure_or(module->config.serial_ns[limit], module->sheet->serial_ns[limit]);
}

static bool is_selected(const struct module *module, const struct module_pins *pins)
{
    return module->selected_chips[pins->cs % SELECT_PATTERNS] != 0;
}

/* An undriven clock keeps its level. */
static bool clock_level(const struct module_pins *pins, bool last_level)
{
    return pins->data_driven & CLOCK_LINE ? pins->data & CLOCK_LINE : last_level;
}

void serial_start(struct module *module)
{
    module->state.serial = (struct serial_port){
        .clock = clock_level(&module->state.pins, true),
        .rose_ps = UNSEEN,
        .fell_ps = UNSEEN,
        .selected_ps = UNSEEN,
        .byte_ended_ps = UNSEEN,
    };
}

static void end_byte(struct module *module, int64_t time_ps)
{
    struct serial_port *port = &module->state.serial;
    judge_ns(module, RULE_ADDRESS_SETUP, module->state.address_changed_ps, time_ps,
             limit_ns(module, SERIAL_ADDRESS_SETUP));
    port->bit_count = 0;
    port->byte_ended_ps = time_ps;
    const struct access access = {
        .lead_ps = port->byte_began_ps,
        .trail_ps = time_ps,
        .chips = 1,
        .rs = module->state.pins.rs,
        .byte = port->shifter,
    };
    access_finish(module, &access);
}

static void clock_rises(struct module *module, int64_t time_ps)
{
    const struct module_pins *pins = &module->state.pins;
    struct serial_port *port = &module->state.serial;
    judge_ns(module, RULE_CYCLE, port->rose_ps, time_ps, limit_ns(module, SERIAL_CYCLE));
    judge_ns(module, RULE_CLOCK_LOW, port->fell_ps, time_ps, limit_ns(module, SERIAL_CLOCK_LOW));
    judge_ns(module, RULE_SELECT_SETUP, port->selected_ps, time_ps,
             limit_ns(module, SERIAL_SELECT_SETUP));
    judge_ns(module, RULE_DATA_SETUP, module->state.data_changed_ps, time_ps,
             limit_ns(module, SERIAL_DATA_SETUP));
    if (!(pins->data_driven & DATA_LINE)) {
        judge_report(&module->judge, RULE_UNDRIVEN_DATA, time_ps,
                     "D7 has no level as the serial clock rises");
    }
    if (port->bit_count == 0) {
        port->byte_began_ps = port->fell_ps > port->selected_ps ? port->fell_ps : time_ps;
    }
    port->selected_ps = UNSEEN;
    port->rose_ps = time_ps;
    port->awaits_data_hold = true;
    port->shifter = (uint8_t)(port->shifter << 1 | pins->data >> 7);
    if (++port->bit_count == 8) {
        end_byte(module, time_ps);
    }
}

static void change_select(struct module *module, int64_t time_ps, bool selected)
{
    struct serial_port *port = &module->state.serial;
    if (selected) {
        port->selected_ps = time_ps;
    } else if (port->selected_ps == UNSEEN) {
        judge_ns(module, RULE_SELECT_HOLD, port->rose_ps, time_ps,
                 limit_ns(module, SERIAL_SELECT_HOLD));
    }
    port->bit_count = 0;
}

static void take_levels(struct module *module, int64_t time_ps, const struct module_pins *pins)
{
    const struct module_pins *old = &module->state.pins;
    struct serial_port *port = &module->state.serial;
    if (pins->rs != old->rs) {
        judge_ns(module, RULE_ADDRESS_HOLD, port->byte_ended_ps, time_ps,
                 limit_ns(module, SERIAL_ADDRESS_HOLD));
        port->byte_ended_ps = UNSEEN;
        module->state.address_changed_ps = time_ps;
    }
    if (((pins->data_driven ^ old->data_driven) | ((pins->data ^ old->data) & pins->data_driven)) &
        DATA_LINE) {
        if (port->awaits_data_hold) {
            judge_ns(module, RULE_DATA_HOLD, port->rose_ps, time_ps,
                     limit_ns(module, SERIAL_DATA_HOLD));
        }
        port->awaits_data_hold = false;
        module->state.data_changed_ps = time_ps;
    }
    module->state.pins = *pins;
}

void serial_set_pins(struct module *module, int64_t time_ps, const struct module_pins *pins)
{
    struct serial_port *port = &module->state.serial;
    const bool was_selected = is_selected(module, &module->state.pins);
    const bool selected = is_selected(module, pins);
    const bool clock = clock_level(pins, port->clock);
    if (selected && !was_selected) {
        change_select(module, time_ps, true);
    }
    if (clock && !port->clock && (selected || was_selected)) {
        clock_rises(module, time_ps);
    } else if (!clock && port->clock) {
        if (selected) {
            judge_ns(module, RULE_CLOCK_HIGH, port->rose_ps, time_ps,
                     limit_ns(module, SERIAL_CLOCK_HIGH));
        }
        port->fell_ps = time_ps;
    }
    port->clock = clock;
    if (was_selected && !selected) {
        change_select(module, time_ps, false);
    }
    take_levels(module, time_ps, pins);
}
