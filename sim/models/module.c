/* Builds a module from its configuration, and passes pins to its port and its reset input. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/models/model.h"

#define HASH_SEED UINT64_C(0xcbf29ce484222325)

static bool has_bus(const struct datasheet *sheet, enum module_bus bus)
{
    switch (bus) {
    case MODULE_8080:
        return sheet->bus_8080 != NULL;
    case MODULE_6800:
        return true;
    case MODULE_6800_4BIT:
        return sheet->family->is_character;
    case MODULE_SERIAL:
        return sheet->serial_ns != NULL;
    }
    return false;
}

static const char *find_problem(const struct module_config *config, const struct datasheet *sheet)
{
    if (sheet == NULL) {
        return "the datasheets are mi12864p, pacific-silk-12864, gg1206, st7565p, ks0108b and "
               "jhd615";
    }
    if (!has_bus(sheet, config->bus)) {
        return "the module does not have this bus";
    }
    if (config->width == 0 || config->height == 0) {
        return "the glass has no size";
    }
    if (config->chips == 0 || config->chips > MOST_CHIPS || config->select_pins > 3) {
        return "a module has 1 to 4 chips and at most 3 select pins";
    }
    if (config->scan_hz != 0 && !(config->scan_hz >= 1 && config->scan_hz <= 10000)) {
        return "the scan rate must be from 1 to 10000 Hz";
    }
    if (config->sample_period_ps > (uint64_t)PS_PER_S) {
        return "the sample period must be at most 1 s";
    }
    return sheet->family->check(config);
}

/* The select pins that a chip looks at. */
static uint32_t own_pins(const struct module_config *config, uint32_t chip)
{
    const uint32_t wired = (1U << config->select_pins) - 1;
    if (config->select_is_decoded || config->chips == 1) {
        return wired;
    }
    const uint32_t off_idle = config->select_levels[chip] ^ config->select_idle;
    return wired & (config->has_select_idle ? off_idle : 1U << chip);
}

static void wire_up(struct module *module)
{
    const struct module_config *config = &module->config;
    for (uint32_t chip = 0; chip < config->chips; chip++) {
        const uint32_t pins = own_pins(config, chip);
        for (uint32_t levels = 0; levels < SELECT_PATTERNS; levels++) {
            if (((levels ^ config->select_levels[chip]) & pins) == 0) {
                module->selected_chips[levels] |= (uint8_t)(1U << chip);
            }
        }
    }
    module->limits = config->bus == MODULE_8080 ? module->sheet->bus_8080 : module->sheet->bus_6800;
    module->data_lines = config->bus == MODULE_6800_4BIT ? 0xF0 : 0xFF;
    module->strobe_count = module->family->is_character ? config->chips : 1;
    if (module->family->is_clocked_by_e) {
        module->address_selects = (uint8_t)((1U << config->select_pins) - 1);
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
    for (uint32_t chip = 0; chip < MOST_CHIPS; chip++) {
        state->busy[chip].from_ps = UNSEEN;
    }
    state->was_reset = module->family->is_character || module->config.starts_running;
    state->reset_fell_ps = module->config.starts_running ? UNSEEN : 0;
    /* A waveform that opens in reset shows a start-up, though not when the pulse began. */
    module->config.starts_running = module->config.starts_running && !is_in_reset(module);
    module->family->power_up(module);
    if (module->config.bus == MODULE_SERIAL) {
        serial_start(module);
    } else {
        parallel_start(module);
    }
}

struct module *module_new(const struct module_config *config, const struct module_pins *pins,
                          char *problem, size_t problem_size)
{
    const struct datasheet *sheet = datasheet_find(config->datasheet);
    const char *reason = find_problem(config, sheet);
    if (reason != NULL) {
        snprintf(problem, problem_size, "cannot model a %ux%u \"%s\" module: %s", config->width,
                 config->height, config->datasheet, reason);
        return NULL;
    }
    struct module *module = calloc(1, sizeof *module);
    if (module != NULL) {
        module->config = *config;
        module->sheet = sheet;
        module->family = sheet->family;
    }
    if (module == NULL || !glass_start(module)) {
        snprintf(problem, problem_size, "out of memory for the model of the module");
        module_free(module);
        return NULL;
    }
    module->judge.sample_period_ps = (int64_t)config->sample_period_ps;
    judge_clear(&module->judge);
    wire_up(module);
    power_up(module, pins);
    return module;
}

void module_free(struct module *module)
{
    if (module != NULL) {
        free(module->glass.dots);
        free(module);
    }
}

static void change_reset(struct module *module, int64_t time_ps, bool level)
{
    struct module_state *state = &module->state;
    scan_until(module, time_ps);
    state->pins.res_n = level;
    state->serial.bit_count = 0;
    if (!level) {
        state->reset_fell_ps = time_ps;
        module->family->reset(module);
        return;
    }
    const int32_t reset_ns = figure_or(module->config.reset_ns, module->sheet->reset_ns);
    if (judge_ns(module, RULE_RESET_PULSE, state->reset_fell_ps, time_ps, reset_ns)) {
        state->was_reset = true;
    }
    /* The KS0108's datasheet gives no recovery time, so it takes as long as an instruction. */
    const int64_t recovery_ns =
        module->family->is_clocked_by_e ? (int64_t)module->config.busy_ns : reset_ns;
    state->recovery = (struct busy_period){time_ps, recovery_ns * PS_PER_NS};
}

void module_set_pins(struct module *module, uint64_t time_ps, const struct module_pins *pins)
{
    if (pins->res_n != module->state.pins.res_n && !module->family->is_character) {
        change_reset(module, (int64_t)time_ps, pins->res_n);
    }
    if (module->config.bus == MODULE_SERIAL) {
        serial_set_pins(module, (int64_t)time_ps, pins);
    } else {
        parallel_set_pins(module, (int64_t)time_ps, pins);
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
    return module->state.counts;
}

const char *module_violation(struct module *module, size_t index)
{
    return index < module->judge.violations && index < KEPT_VIOLATIONS ? module->judge.kept[index]
                                                                       : NULL;
}

void module_listen_for_violations(struct module *module, module_violation_listener *listener,
                                  void *context)
{
    module->judge.listener = listener;
    module->judge.context = context;
}

bool module_get_rule(const struct module *module, size_t index, struct module_rule *rule)
{
    if (index < RULE_COUNT) {
        *rule = module->judge.rules[index];
    }
    return index < RULE_COUNT;
}

bool module_waive_rule(struct module *module, const char *name)
{
    for (size_t rule = 0; rule < RULE_COUNT; rule++) {
        if (strcmp(module->judge.rules[rule].name, name) == 0) {
            module->judge.waived[rule] = true;
            return true;
        }
    }
    return false;
}

bool module_is_strobed(const struct module *module)
{
    const struct module_state *state = &module->state;
    return state->strobes[0].kind != STROBE_NONE || state->strobes[1].kind != STROBE_NONE ||
           state->serial.bit_count != 0;
}

void module_report_unknown_level(struct module *module, uint64_t time_ps, const char *wire)
{
    judge_report(&module->judge, RULE_UNKNOWN_LEVEL, (int64_t)time_ps,
                 "%s is x or z where it must be 0 or 1", wire);
}

int32_t module_value(const struct module *module, uint32_t chip, const char *name)
{
    return chip < module->config.chips ? module->family->value(module, chip, name) : -1;
}

int32_t module_memory(const struct module *module, uint32_t chip, const char *name, uint32_t index)
{
    return chip < module->config.chips ? module->family->memory(module, chip, name, index) : -1;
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
    module->family->corrupt(module);
}
