#include "host/cli/capture/capture.h"

#include <stdlib.h>
#include <string.h>

#define BIT(wire) (1U << (wire))

static const uint32_t data_wires = 0xFF;
static const uint32_t select_wires = BIT(WIRE_CS0) | BIT(WIRE_CS1) | BIT(WIRE_CS2);

static uint32_t strobe_wires(const struct capture *capture)
{
    const struct module_config *config = capture->config;
    if (config->bus == MODULE_8080) {
        return BIT(WIRE_RD_E) | BIT(WIRE_WR_RW);
    }
    return BIT(WIRE_RD_E) | (config->has_enable_per_chip ? BIT(WIRE_RES_N) : 0);
}

/* What a wire is taken to be while it is x or z: inactive if it is a strobe, and else as it was. */
static uint32_t fallback_levels(const struct capture *capture)
{
    const uint32_t strobes = strobe_wires(capture);
    return (capture->applied_levels & ~strobes) |
           (capture->config->bus == MODULE_8080 ? strobes : 0);
}

void capture_start(struct capture *capture)
{
    const struct wire_source *enable = &capture->map.sources[WIRE_OE];
    capture->config->data_includes_reads = !enable->is_given;
    for (enum module_wire wire = 0; wire < WIRE_COUNT; wire++) {
        const struct wire_source *source = &capture->map.sources[wire];
        if (source->signal == NULL) {
            capture->known |= BIT(wire);
            capture->levels |= source->tied_level ? BIT(wire) : 0;
        }
    }
    capture->levels |= enable->is_given ? 0 : BIT(WIRE_OE);
    const uint32_t deselected = ~((uint32_t)capture->config->select_levels[0] << WIRE_CS0);
    capture->applied_levels = BIT(WIRE_RES_N) | (deselected & select_wires);
}

static void take_value(struct capture *capture, const struct vcd_event *event)
{
    capture->has_values = true;
    for (enum module_wire wire = 0; wire < WIRE_COUNT; wire++) {
        const struct wire_source *source = &capture->map.sources[wire];
        const struct vcd_signal *signal = source->signal;
        if (signal == NULL || signal->code[0] != event->code[0] ||
            strcmp(signal->code, event->code) != 0) {
            continue;
        }
        const char level = vcd_level(event, (uint64_t)llabs(source->index - signal->right));
        capture->known &= ~BIT(wire);
        capture->levels &= ~BIT(wire);
        if (level != 'x') {
            capture->known |= BIT(wire);
            capture->levels |= (level == '1') != source->is_inverted ? BIT(wire) : 0;
        }
    }
}

static struct module_pins pins_of(uint32_t levels, uint32_t known)
{
    return (struct module_pins){
        .data = (uint8_t)levels,
        .data_driven = levels & BIT(WIRE_OE) ? (uint8_t)known : 0,
        .rs = levels & BIT(WIRE_RS),
        .wr_rw = levels & BIT(WIRE_WR_RW),
        .rd_e = levels & BIT(WIRE_RD_E),
        .cs = (uint8_t)((levels & select_wires) >> WIRE_CS0),
        .res_n = levels & BIT(WIRE_RES_N),
    };
}

/* A strobe must never lose its level; the other control wires need one during a strobe. */
static void report_unknown_wires(struct capture *capture)
{
    uint32_t needed = strobe_wires(capture) & capture->applied_known;
    if (module_is_strobed(capture->module)) {
        needed |= ~data_wires;
    }
    const uint32_t wrong = needed & ~capture->known & ~capture->reported;
    for (enum module_wire wire = WIRE_RS; wire < WIRE_COUNT; wire++) {
        if (wrong & BIT(wire)) {
            module_report_unknown_level(capture->module, capture->time_ps, wire_name(wire));
        }
    }
    capture->reported = (capture->reported | wrong) & ~capture->known;
}

/* An address that gains or loses its level has changed, whichever level that is. */
static void apply_levels(struct capture *capture, uint32_t levels)
{
    const uint32_t address = (BIT(WIRE_RS) | BIT(WIRE_WR_RW)) & ~strobe_wires(capture);
    const uint32_t unseen_changes =
        (capture->known ^ capture->applied_known) & ~(levels ^ capture->applied_levels) & address;
    const struct module_pins pins = pins_of(levels, capture->known);
    if (unseen_changes != 0) {
        /* After a strobe that ends at this instant, but before one that begins. */
        const uint32_t base = module_is_strobed(capture->module) ? levels : capture->applied_levels;
        const struct module_pins moved = pins_of(base ^ unseen_changes, capture->known);
        module_set_pins(capture->module, capture->time_ps, &moved);
    }
    module_set_pins(capture->module, capture->time_ps, &pins);
    report_unknown_wires(capture);
}

static lcdbus_status end_instant(struct capture *capture)
{
    if (!capture->has_values || capture->is_paused) {
        return LCDBUS_OK;
    }
    const uint32_t levels =
        (capture->levels & capture->known) | (fallback_levels(capture) & ~capture->known);
    if (capture->module == NULL) {
        const struct module_pins pins = pins_of(levels, capture->known);
        struct error *error = capture->vcd->error;
        capture->module = module_new(capture->config, &pins, error->message, sizeof error->message);
        if (capture->module == NULL) {
            return LCDBUS_ERROR_SETTING;
        }
        capture->prepare(capture->module, capture->context);
    } else if (levels != capture->applied_levels || capture->known != capture->applied_known) {
        apply_levels(capture, levels);
    }
    capture->applied_levels = levels;
    capture->applied_known = capture->known;
    return LCDBUS_OK;
}

/* What happens in a gap is unknown. Before the first transfer it only puts off the start. */
static void begin_gap(struct capture *capture)
{
    if (capture->module != NULL) {
        const struct module_counts counts = module_get_counts(capture->module, capture->time_ps);
        capture->ended_at_gap = counts.writes + counts.reads + counts.violations > 0;
    }
    capture->has_ended = capture->ended_at_gap;
    capture->is_paused = true;
    if (!capture->has_ended) {
        module_free(capture->module);
        capture->module = NULL;
    }
}

lcdbus_status capture_step(struct capture *capture)
{
    for (;;) {
        struct vcd_event event = {.kind = VCD_END};
        TRY(vcd_next(capture->vcd, &event));
        switch (event.kind) {
        case VCD_VALUE:
            take_value(capture, &event);
            break;
        case VCD_DUMP_ON:
            capture->is_paused = false;
            break;
        case VCD_DUMP_OFF:
            TRY(end_instant(capture));
            begin_gap(capture);
            return LCDBUS_OK;
        case VCD_END:
            capture->has_ended = true;
            return capture->time_ps >= capture->from_ps ? end_instant(capture) : LCDBUS_OK;
        case VCD_TIME:
            if (event.time_ps > capture->time_ps && event.time_ps >= capture->from_ps) {
                TRY(end_instant(capture));
            }
            capture->time_ps = event.time_ps;
            return LCDBUS_OK;
        }
    }
}
