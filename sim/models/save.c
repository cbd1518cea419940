/* A module's state as bytes: a checksum, then the state and the chips as they lie in memory. */
#include <string.h>

#include "sim/models/model.h"

static uint64_t add_to_sum(uint64_t sum, const void *bytes, size_t size)
{
    for (size_t index = 0; index < size; index++) {
        sum = (sum ^ ((const uint8_t *)bytes)[index]) * HASH_PRIME;
    }
    return sum;
}

uint64_t module_identity(const struct module *module)
{
    const struct module_config *config = &module->config;
    const uint32_t parts[] = {config->bus,          config->width,       config->height,
                              config->chips,        config->select_pins, config->has_fr,
                              module->oscillator_hz};
    uint64_t sum = add_to_sum(1, config->datasheet, strlen(config->datasheet));
    for (size_t index = 0; index < sizeof parts / sizeof parts[0]; index++) {
        sum = (sum ^ parts[index]) * HASH_PRIME;
    }
    sum = add_to_sum(sum, &module->wiring, sizeof module->wiring);
    sum = add_to_sum(sum, module->selected_chips, sizeof module->selected_chips);
    sum = add_to_sum(sum, &config->scan_hz, sizeof config->scan_hz);
    return add_to_sum(sum, module->options, module->family->options_size);
}

size_t module_save(const struct module *module, uint8_t *bytes, size_t capacity)
{
    const size_t size = sizeof(uint64_t) + sizeof module->state + module->memory_size;
    if (bytes != NULL && capacity >= size) {
        uint8_t *body = bytes + sizeof(uint64_t);
        memcpy(body, &module->state, sizeof module->state);
        memcpy(body + sizeof module->state, module->memory, module->memory_size);
        const uint64_t sum = add_to_sum(module_identity(module), body, size - sizeof sum);
        memcpy(bytes, &sum, sizeof sum);
    }
    return size;
}

bool module_restore(struct module *module, const uint8_t *bytes, size_t size)
{
    uint64_t sum = 0;
    if (size != module_save(module, NULL, 0)) {
        return false;
    }
    const uint8_t *body = bytes + sizeof sum;
    memcpy(&sum, bytes, sizeof sum);
    if (sum != add_to_sum(module_identity(module), body, size - sizeof sum)) {
        return false;
    }
    memcpy(&module->state, body, sizeof module->state);
    memcpy(module->memory, body + sizeof module->state, module->memory_size);
    judge_clear(&module->judge, module->family->rules);
    judge_end_set_up(&module->judge);
    /* The scans so far were counted in the earlier run, so none is counted as torn in this one. */
    module->state.tears.is_torn = true;
    module->state.tears.exposed_scans = 0;
    glass_settle(module);
    return true;
}
