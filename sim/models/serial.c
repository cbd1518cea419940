/* The write-only serial bus of the SED1565 family: data on D7, sampled as the clock on D6 rises. */
#include "sim/models/model.h"

enum {
    DATA_LINE = 0x80,
    CLOCK_LINE = 0x40
};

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
             module->sheet->serial->address_setup);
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
    const struct serial_limits *limits = module->sheet->serial;
    const struct module_pins *pins = &module->state.pins;
    struct serial_port *port = &module->state.serial;
    judge_ns(module, RULE_CYCLE, port->rose_ps, time_ps, limits->period);
    judge_ns(module, RULE_CLOCK_LOW, port->fell_ps, time_ps, limits->low);
    judge_ns(module, RULE_SELECT_SETUP, port->selected_ps, time_ps, limits->select_setup);
    judge_ns(module, RULE_DATA_SETUP, module->state.data_changed_ps, time_ps, limits->data_setup);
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
                 module->sheet->serial->select_hold);
    }
    port->bit_count = 0;
}

static void take_levels(struct module *module, int64_t time_ps, const struct module_pins *pins)
{
    const struct serial_limits *limits = module->sheet->serial;
    const struct module_pins *old = &module->state.pins;
    struct serial_port *port = &module->state.serial;
    if (pins->rs != old->rs) {
        judge_ns(module, RULE_ADDRESS_HOLD, port->byte_ended_ps, time_ps, limits->address_hold);
        port->byte_ended_ps = UNSEEN;
        module->state.address_changed_ps = time_ps;
    }
    if (((pins->data_driven ^ old->data_driven) | ((pins->data ^ old->data) & pins->data_driven)) &
        DATA_LINE) {
        if (port->awaits_data_hold) {
            judge_ns(module, RULE_DATA_HOLD, port->rose_ps, time_ps, limits->data_hold);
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
            judge_ns(module, RULE_CLOCK_HIGH, port->rose_ps, time_ps, module->sheet->serial->high);
        }
        port->fell_ps = time_ps;
    }
    port->clock = clock;
    if (was_selected && !selected) {
        change_select(module, time_ps, false);
    }
    take_levels(module, time_ps, pins);
}
