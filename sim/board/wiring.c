#include "sim/board/wiring.h"

#include <string.h>

#include "host/base/units.h"
#include "sim/board/random.h"

enum {
    EARLY,
    ON_TIME,
    LATE
};

enum {
    SHORTEST_DELAY_PS = 500,
    RETURN_DELAY_PS = 6000, /* the SN74LVC8T245's longest, from the panel */

    DATA_LINES = 0xFF,
    FR = 1 << LINE_FR,
    CONTROL_LINES = (FR - 1) & ~DATA_LINES,
    /* The data shifter's state travels in the same word as the lines. */
    FACES_PANEL = 1 << LINE_COUNT,
    FACES_FPGA = 2 << LINE_COUNT
};

static bool has_two_way_shifter(const struct module_config *module)
{
    const char *shifter = keys_text(&module->keys, "sim.shifter", NULL);
    if (shifter != NULL) {
        return strcmp(shifter, "74lvc8t245") == 0;
    }
    /* A serial bus cannot be read whatever the parts, and has the usual ones. */
    return keys_flag(&module->keys, "wiring.can_read", true) || module->bus == MODULE_SERIAL;
}

lcdbus_status wiring_init(struct wiring *wiring, const struct module_config *module,
                          struct error *error)
{
    const struct keys *keys = &module->keys;
    const enum module_bus bus = module->bus;
    const bool is_6800 = bus == MODULE_6800 || bus == MODULE_6800_4BIT;
    const bool can_read = has_two_way_shifter(module);
    struct wiring_faults faults;
    TRY(wiring_faults_parse(keys_text(keys, "sim.fault", ""), &faults, error));
    uint64_t random = module->seed;
    *wiring = (struct wiring){
        .can_read = can_read,
        .faults = faults,
        .lag_ps = RETURN_DELAY_PS + keys_number(keys, "sim.cable_ns", 0) * 1000,
        .strobes = 1U << LINE_RD_E | 1U << LINE_RES_N |
                   (bus == MODULE_8080 ? 1U << LINE_WR_RW : 0) |
                   (bus == MODULE_SERIAL ? 1U << LINE_D6 : 0),
        .tied_low = !can_read && is_6800 ? 1U << LINE_WR_RW : 0,
        .tied_high = !can_read && bus == MODULE_8080 ? 1U << LINE_RD_E : 0,
        .open_levels = (uint32_t)random_next(&random) & faults.open,
        .has_fr = module->has_fr,
    };
    for (uint64_t tap = 0; tap < WIRING_TAPS; tap++) {
        wiring->delays_ps[tap] =
            SHORTEST_DELAY_PS + tap * keys_number(keys, "sim.skew_ns", 0) * 1000;
    }
    return LCDBUS_OK;
}

static bool is_reading(const struct wiring *wiring, const struct engine_panel_pins *fpga)
{
    return wiring->can_read && !fpga->shifter_oe_n && !fpga->shifter_dir;
}

static uint32_t word_of(const struct wiring *wiring, const struct engine_panel_pins *fpga)
{
    uint32_t word = (fpga->drives_data ? fpga->data : DATA_LINES) | (uint32_t)fpga->rs << LINE_RS |
                    (uint32_t)fpga->wr_rw << LINE_WR_RW | (uint32_t)fpga->rd_e << LINE_RD_E |
                    (fpga->cs & 7U) << LINE_CS0 | (uint32_t)fpga->res_n << LINE_RES_N;
    if (!fpga->shifter_oe_n) {
        word |= is_reading(wiring, fpga) ? FACES_FPGA : FACES_PANEL;
    }
    return (word & ~wiring->tied_low) | wiring->tied_high;
}

static uint32_t cross(const struct wiring *wiring, uint32_t lines)
{
    const uint32_t pair = wiring->faults.swapped;
    const uint32_t set = lines & pair;
    return set == 0 || set == pair ? lines : lines ^ pair;
}

static uint32_t stick(const struct wiring *wiring, uint32_t levels)
{
    return (levels & ~wiring->faults.stuck_low) | wiring->faults.stuck_high;
}

/* Works out what the shifters put on the connector. Undriven data lines are pulled up. */
static struct module_pins combine_taps(struct wiring *wiring)
{
    const uint32_t *taps = wiring->state.taps;
    const uint32_t open = wiring->faults.open;
    const uint32_t word =
        (taps[ON_TIME] & wiring->strobes) | (taps[EARLY] & taps[LATE] & ~wiring->strobes);
    const uint32_t driven = word & FACES_PANEL ? CONTROL_LINES | DATA_LINES : CONTROL_LINES;
    const uint32_t sent = cross(wiring, (word & driven) | (DATA_LINES & ~driven));
    const uint32_t levels = stick(wiring, (sent & ~open) | wiring->open_levels);
    wiring->faces_fpga = (word & FACES_FPGA) != 0;
    wiring->host_levels = levels;
    wiring->host_driven = cross(wiring, driven) & ~open;
    return (struct module_pins){.data = (uint8_t)levels,
                                .data_driven = (uint8_t)wiring->host_driven,
                                .rs = levels >> LINE_RS & 1,
                                .wr_rw = levels >> LINE_WR_RW & 1,
                                .rd_e = levels >> LINE_RD_E & 1,
                                .cs = levels >> LINE_CS0 & 7,
                                .res_n = levels >> LINE_RES_N & 1};
}

/* The module's outputs are followed only while something can see them, which saves time. */
static void listen_to_module(struct wiring *wiring)
{
    const bool is_heard = wiring->faces_fpga || wiring->has_fr || wiring->hook != NULL;
    wiring->module_levels = 0;
    wiring->module_driven = 0;
    wiring->module_until_ps = UINT64_MAX;
    if (!is_heard || wiring->faults.has_no_panel) {
        return;
    }
    const struct module_outputs outputs =
        module_get_outputs(wiring->module, wiring_module_time_ps(wiring));
    wiring->module_driven = outputs.data_driven | (wiring->has_fr ? FR : 0U);
    wiring->module_levels = (outputs.data | (outputs.fr ? FR : 0U)) & wiring->module_driven;
    if (outputs.until_ps != UINT64_MAX) {
        wiring->module_until_ps = wiring->state.power_on_ps + outputs.until_ps;
    }
}

static void show_connector(struct wiring *wiring)
{
    const struct wiring_faults *faults = &wiring->faults;
    const uint32_t levels = (wiring->host_levels & ~wiring->module_driven) | wiring->module_levels;
    const struct connector connector = {.levels = stick(wiring, levels),
                                        .driven = wiring->host_driven | wiring->module_driven |
                                                  faults->stuck_low | faults->stuck_high |
                                                  CONTROL_LINES | FR,
                                        .contested = wiring->host_driven & wiring->module_driven};
    if (memcmp(&connector, &wiring->shown, sizeof connector) != 0) {
        wiring->shown = connector;
        wiring->hook(wiring->state.time_ps, &connector, wiring->hook_context);
    }
}

static void settle(struct wiring *wiring)
{
    const struct module_pins pins = combine_taps(wiring);
    if (memcmp(&pins, &wiring->state.pins, sizeof pins) != 0 && !wiring->faults.has_no_panel) {
        wiring->state.pins = pins;
        module_set_pins(wiring->module, wiring_module_time_ps(wiring), &pins);
    }
    listen_to_module(wiring);
    if (wiring->hook != NULL) {
        show_connector(wiring);
    }
}

void wiring_power_on(struct wiring *wiring, uint64_t time_ps, const struct engine_panel_pins *fpga)
{
    const uint32_t word = word_of(wiring, fpga);
    wiring->state = (struct wiring_state){
        .taps = {word, word, word}, .fpga = *fpga, .power_on_ps = time_ps, .time_ps = time_ps};
    wiring->state.pins = combine_taps(wiring);
}

void wiring_resume(struct wiring *wiring)
{
    wiring->shown = (struct connector){0};
    settle(wiring);
}

/* The shifter takes about 8 ns to switch, so each step of a turn-around needs its own clock. */
static const char *broken_rule(const struct wiring *wiring, const struct engine_panel_pins *old,
                               const struct engine_panel_pins *new)
{
    const bool was_fighting = old->drives_data && is_reading(wiring, old);
    if (!was_fighting && (old->drives_data || new->drives_data) &&
        (is_reading(wiring, old) || is_reading(wiring, new))) {
        return "the FPGA and the level shifter drive the data lines against each other";
    }
    if (wiring->can_read && old->shifter_dir != new->shifter_dir &&
        !(old->shifter_oe_n && new->shifter_oe_n)) {
        return "the level shifter's DIR changes while it is enabled";
    }
    return NULL;
}

const char *wiring_drive(struct wiring *wiring, uint64_t time_ps,
                         const struct engine_panel_pins *fpga)
{
    struct wiring_state *state = &wiring->state;
    const char *rule = broken_rule(wiring, &state->fpga, fpga);
    const uint32_t word = word_of(wiring, fpga);
    if (word != word_of(wiring, &state->fpga)) {
        const uint32_t slot = state->change_count++ % WIRING_CHANGES;
        state->changes[slot].time_ps = time_ps;
        state->changes[slot].word = word;
    }
    state->fpga = *fpga;
    return rule;
}

static uint64_t tap_due_ps(const struct wiring *wiring, size_t tap)
{
    const struct wiring_state *state = &wiring->state;
    if (state->passed[tap] == state->change_count) {
        return UINT64_MAX;
    }
    return state->changes[state->passed[tap] % WIRING_CHANGES].time_ps + wiring->delays_ps[tap];
}

static uint64_t next_event_ps(const struct wiring *wiring)
{
    uint64_t next_ps = wiring->module_until_ps;
    for (size_t tap = 0; tap < WIRING_TAPS; tap++) {
        next_ps = least(next_ps, tap_due_ps(wiring, tap));
    }
    return next_ps;
}

/* Returns false if nothing comes of it, as when a strobe's edge passes the early tap. */
static bool pass_changes(struct wiring *wiring)
{
    struct wiring_state *state = &wiring->state;
    uint32_t *taps = state->taps;
    const uint32_t strobes = taps[ON_TIME];
    const uint32_t others = taps[EARLY] & taps[LATE];
    for (size_t tap = 0; tap < WIRING_TAPS; tap++) {
        if (tap_due_ps(wiring, tap) <= state->time_ps) {
            taps[tap] = state->changes[state->passed[tap]++ % WIRING_CHANGES].word;
        }
    }
    return ((strobes ^ taps[ON_TIME]) & wiring->strobes) != 0 ||
           ((others ^ (taps[EARLY] & taps[LATE])) & ~wiring->strobes) != 0;
}

uint64_t wiring_advance(struct wiring *wiring, uint64_t time_ps)
{
    struct wiring_state *state = &wiring->state;
    const uint64_t limit_ps = most(time_ps, state->time_ps + wiring->lag_ps) - wiring->lag_ps;
    uint64_t next_ps = next_event_ps(wiring);
    for (; next_ps <= limit_ps; next_ps = next_event_ps(wiring)) {
        state->time_ps = most(next_ps, state->time_ps);
        if (pass_changes(wiring) || wiring->module_until_ps <= next_ps) {
            settle(wiring);
        }
    }
    state->time_ps = limit_ps;
    return next_ps == UINT64_MAX ? next_ps : next_ps + wiring->lag_ps;
}

void wiring_sample(const struct wiring *wiring, struct engine_inputs *inputs)
{
    const uint32_t heard = wiring->module_driven & ~wiring->faults.open;
    const uint32_t pulled_up = cross(wiring, DATA_LINES) & ~heard;
    const uint32_t levels =
        cross(wiring, stick(wiring, (wiring->module_levels & heard) | pulled_up));
    const struct engine_panel_pins *fpga = &wiring->state.fpga;
    inputs->fr = (levels & FR) != 0;
    inputs->data = (uint8_t)(fpga->drives_data    ? fpga->data
                             : wiring->faces_fpga ? levels
                                                  : DATA_LINES);
}
