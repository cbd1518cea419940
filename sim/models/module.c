/* Builds a module from its configuration, and passes pins to its port and its reset input. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/models/model.h"

#define HASH_SEED UINT64_C(0xcbf29ce484222325)

static const char *find_problem(const struct module_config *config)
{
    const bool has_bus[] = {[MODULE_8080] = config->sheet->bus_8080 != NULL,
                            [MODULE_6800] = config->sheet->bus_6800 != NULL,
                            [MODULE_6800_4BIT] = config->family->has_4bit_bus,
                            [MODULE_SERIAL] = config->sheet->serial != NULL};
    const uint32_t oscillator_hz = keys_number(&config->keys, "sim.oscillator_hz", 10000);
    if (!has_bus[config->bus]) {
        return "the module does not have this bus";
    }
    if (config->width == 0 || config->height == 0) {
        return "the glass has no size";
    }
    if (config->chips == 0 || config->chips > MODULE_MOST_CHIPS || config->select_pins > 3) {
        return "a module has 1 to 4 chips and at most 3 select pins";
    }
    if (config->scan_hz != 0 && !(config->scan_hz >= 1 && config->scan_hz <= 10000)) {
        return "the scan rate must be from 1 to 10000 Hz";
    }
    if (oscillator_hz < 10000 || oscillator_hz > 10000000) {
        return "the oscillator must be from 10 kHz to 10 MHz";
    }
    return NULL;
}

static void take_limits(struct module *module)
{
    const struct keys *keys = &module->config.keys;
    const struct datasheet *sheet = module->sheet;
    module->reset_pulse_ns = keys_figure(keys, "sim.reset_ns", sheet->reset_pulse_ns);
    module->reset_recovery_ns = sheet->reset_recovery_ns;
    if (module->config.bus != MODULE_SERIAL) {
        module->state.limits =
            module->config.bus == MODULE_8080 ? *sheet->bus_8080 : *sheet->bus_6800;
        return;
    }
#define FIGURE(name) .name = keys_figure(keys, "sim.serial." #name, sheet->serial->name)
    module->serial_limits = (struct serial_limits){
        FIGURE(cycle_ns),        FIGURE(clock_high_ns),
        FIGURE(clock_low_ns),    FIGURE(address_setup_ns),
        FIGURE(address_hold_ns), FIGURE(data_setup_ns),
        FIGURE(data_hold_ns),    FIGURE(select_setup_ns),
        FIGURE(select_hold_ns),  .data_window_ns = sheet->serial->data_window_ns};
}

static void wire_up(struct module *module)
{
    const struct module_config *config = &module->config;
    for (uint32_t chip = 0; chip < config->chips; chip++) {
        for (uint32_t levels = 0; levels < SELECT_PATTERNS; levels++) {
            if (((levels ^ config->select_levels[chip]) & config->select_masks[chip]) == 0) {
                module->selected_chips[levels] |= (uint8_t)(1U << chip);
            }
        }
    }
    module->data_lines = config->bus == MODULE_6800_4BIT ? 0xF0 : 0xFF;
    module->strobe_count = module->family->has_enable_per_chip ? config->chips : 1;
}

/* Returns what is wrong, or NULL. */
static const char *build(struct module *module, const struct module_config *config)
{
    const struct family *family = config->family;
    const char *problem = find_problem(config);
    if (problem != NULL) {
        return problem;
    }
    module->config = *config;
    module->sheet = config->sheet;
    module->family = family;
    module->chips_size = config->chips * family->chip_size;
    module->memory_size = module->chips_size + module->chips_size / 8 + 1;
    module->memory = calloc(1, module->memory_size);
    module->chip = (struct chip *)module->memory;
    module->options = calloc(1, family->options_size + 1);
    if (module->memory == NULL || module->options == NULL) {
        return "out of memory";
    }
    judge_clear(&module->judge, family->rules);
    take_limits(module);
    wire_up(module);
    if (family->draw_row != NULL) {
        module->glass = (struct glass_model){.width = config->width, .height = config->height};
    } else {
        module->state.scan.next_line_ps = INT64_MAX;
    }
    problem = family->configure != NULL ? family->configure(module) : NULL;
    return problem != NULL || glass_allocate(module) ? problem : "out of memory";
}

static void end_busy_periods(struct module *module)
{
    for (uint32_t chip = 0; chip < MODULE_MOST_CHIPS; chip++) {
        module->state.busy[chip].from_ps = UNSEEN;
    }
}

static void power_up(struct module *module, const struct module_pins *pins)
{
    struct module_state *state = &module->state;
    state->pins = *pins;
    state->noise = module->config.seed;
    state->counts.write_hash = HASH_SEED;
    state->address_changed_ps = UNSEEN;
    state->data_changed_ps = UNSEEN;
    state->recovery.from_ps = UNSEEN;
    end_busy_periods(module);
    state->was_reset = !module->family->needs_reset || module->config.starts_running;
    state->reset_fell_ps = module->config.starts_running ? UNSEEN : 0;
    /* A waveform that opens in reset shows a start-up, though not when the pulse began. */
    module->config.starts_running = module->config.starts_running && !is_in_reset(module);
    if (module->family->power_up != NULL) {
        module->family->power_up(module);
    }
    if (module->config.bus == MODULE_SERIAL) {
        serial_start(module);
    } else {
        parallel_start(module);
    }
}

struct module *module_new(const struct module_config *config, const struct module_pins *pins,
                          char *problem, size_t problem_size)
{
    struct module *module = calloc(1, sizeof *module);
    const char *reason = module != NULL ? build(module, config) : "out of memory";
    if (reason != NULL) {
        snprintf(problem, problem_size, "cannot model a %ux%u \"%s\" module: %s", config->width,
                 config->height, config->datasheet, reason);
        module_free(module);
        return NULL;
    }
    power_up(module, pins);
    return module;
}

void module_free(struct module *module)
{
    if (module != NULL) {
        glass_free(&module->glass);
        free(module->memory);
        free(module->options);
        free(module);
    }
}

void module_narrow_bus(struct module *module)
{
    module->config.bus = MODULE_6800_4BIT;
    wire_up(module);
    /* A chip that was found running has been set up for this bus. */
    if (module->state.reset_fell_ps == UNSEEN) {
        module->family->power_up(module);
    }
}

static void change_reset(struct module *module, bool level)
{
    struct module_state *state = &module->state;
    scan_until(module, module->now_ps);
    state->pins.res_n = level;
    state->serial.bit_count = 0;
    if (!level) {
        state->reset_fell_ps = module->now_ps;
        module->judge.set_up.has_lost_write = false;
        end_busy_periods(module);
        module->family->reset(module);
        return;
    }
    if (judge_since(module, RULE_RESET_PULSE, state->reset_fell_ps, module->reset_pulse_ns)) {
        state->was_reset = true;
        /* The host meant that write, and no later reset has made up for it. */
        if (module->judge.set_up.has_lost_write) {
            judge_end_set_up(&module->judge);
        }
        judge_forgive_set_up(&module->judge);
    }
    state->recovery.from_ps = module->now_ps;
    state->recovery.length_ps = module->reset_recovery_ns * PS_PER_NS;
}

void module_set_pins(struct module *module, uint64_t time_ps, const struct module_pins *pins)
{
    module->now_ps = (int64_t)time_ps;
    if (pins->res_n != module->state.pins.res_n && module->family->reset != NULL) {
        change_reset(module, pins->res_n);
    }
    if (module->config.bus == MODULE_SERIAL) {
        serial_set_pins(module, pins);
    } else {
        parallel_set_pins(module, pins);
    }
}

struct module_outputs module_get_outputs(struct module *module, uint64_t time_ps)
{
    struct module_outputs outputs = {.until_ps = UINT64_MAX};
    if (module->config.has_fr) {
        glass_get_fr(module, (int64_t)time_ps, &outputs);
    }
    parallel_get_outputs(module, (int64_t)time_ps, &outputs);
    return outputs;
}

struct module_counts module_get_counts(struct module *module, uint64_t time_ps)
{
    scan_until(module, (int64_t)time_ps);
    module->state.counts.violations = module->judge.violations;
    module->state.counts.tolerated = module->judge.tolerated;
    return module->state.counts;
}

const char *module_violation(struct module *module, size_t index)
{
    return index < module->judge.violations && index < KEPT_VIOLATIONS
               ? module->judge.kept[index].message
               : NULL;
}

const struct module_finding *module_finding(const struct module *module, size_t index)
{
    return index < module->judge.finding_count ? &module->judge.findings[index] : NULL;
}

void module_finish(struct module *module, uint64_t time_ps)
{
    module->now_ps = (int64_t)time_ps;
    judge_end_set_up(&module->judge);
    access_judge_polling(module);
}

void module_listen_for_violations(struct module *module, module_violation_listener *listener,
                                  void *context)
{
    module->judge.listener = listener;
    module->judge.context = context;
}

bool module_get_rule(const struct module *module, size_t index, struct module_rule *rule)
{
    if (index >= MOST_RULES || module->judge.rules[index].name == NULL) {
        return false;
    }
    *rule = module->judge.rules[index];
    return true;
}

bool module_waive_rule(struct module *module, const char *name)
{
    struct module_rule rule;
    for (size_t index = 0; module_get_rule(module, index, &rule); index++) {
        if (strcmp(rule.name, name) == 0) {
            module->judge.waived[index] = true;
            return true;
        }
    }
    /* One list of ignored rules may serve panels of several families. */
    bool is_known = false;
    for (size_t index = 0; all_families[index] != NULL; index++) {
        for (const char *const *own = all_families[index]->rules; own != NULL && *own != NULL;
             own++) {
            is_known |= strcmp(*own, name) == 0;
        }
    }
    return is_known;
}

bool module_is_strobed(const struct module *module)
{
    const struct module_state *state = &module->state;
    return state->strobes[0].kind != STROBE_NONE || state->strobes[1].kind != STROBE_NONE ||
           state->serial.bit_count != 0;
}

void module_report_unknown_level(struct module *module, uint64_t time_ps, const char *wire)
{
    judge_report(module, MODULE_BROKEN, (int64_t)time_ps, RULE_UNKNOWN_LEVEL,
                 "%s is x or z where it must be 0 or 1", wire);
}

int32_t module_value(const struct module *module, uint32_t chip, const char *name)
{
    return module_memory(module, chip, name, 0);
}

int32_t module_memory(const struct module *module, uint32_t chip, const char *name, uint32_t index)
{
    return chip < module->config.chips && module->family->probe != NULL
               ? module->family->probe(module, chip, name, index)
               : -1;
}

void module_listen(struct module *module, module_listener *listener, void *context)
{
    module->listener = listener;
    module->context = context;
}

void module_corrupt(struct module *module, uint64_t time_ps, uint32_t seed)
{
    scan_until(module, (int64_t)time_ps);
    module->state.noise = seed * 2654435761U + 1;
    if (module->family->corrupt != NULL) {
        module->family->corrupt(module);
    }
}

/* A cycle is also at least as long as its two halves. */
static int64_t cycle_ps(int32_t cycle_ns, int32_t halves_ns)
{
    return (cycle_ns > halves_ns ? cycle_ns : halves_ns) * PS_PER_NS;
}

struct module_pace module_get_pace(const struct module *module)
{
    const struct parallel_limits *parallel = &module->state.limits;
    const struct serial_limits *serial = &module->serial_limits;
    const bool is_serial = module->config.bus == MODULE_SERIAL;
    const int64_t strobes = is_serial ? 8 : module->config.bus == MODULE_6800_4BIT ? 2 : 1;
    const int64_t strobe_ps =
        is_serial
            ? cycle_ps(serial->cycle_ns, serial->clock_high_ns + serial->clock_low_ns)
            : cycle_ps(parallel->cycle_ns, parallel->write_pulse_ns + parallel->write_idle_ns);
    /* A chip is busy from the end of one byte's last strobe, and the next byte must wait for it. */
    const int64_t access_ps =
        (strobes - 1) * strobe_ps + (is_serial ? 0 : parallel->write_pulse_ns * PS_PER_NS);
    return (struct module_pace){.bus_byte_ps = (uint64_t)(strobes * strobe_ps),
                                .busy_byte_ps = module->write_busy_ps > 0
                                                    ? (uint64_t)(module->write_busy_ps + access_ps)
                                                    : 0,
                                .row_address_writes = module->row_address_writes};
}
