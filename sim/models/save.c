/* A module's state as bytes: a checksum, then the state as it lies in memory. */
#include <stdio.h>
#include <string.h>

#include "sim/models/model.h"

enum {
    SAVED_SIZE = sizeof(uint64_t) + sizeof(struct module_state)
};

static uint64_t add_to_sum(uint64_t sum, const void *bytes, size_t size)
{
    for (size_t index = 0; index < size; index++) {
        sum = (sum ^ ((const uint8_t *)bytes)[index]) * UINT64_C(0x100000001b3);
    }
    return sum;
}

/* Covers the kind of module too, so that one kind never takes another's state. */
static uint64_t checksum(const struct module *module, const void *state)
{
    const struct module_config *config = &module->config;
    char kind[96];
    const int length = snprintf(kind, sizeof kind, "%s %d %u %u %u", config->datasheet,
                                (int)config->bus, config->width, config->height, config->chips);
    const uint64_t sum = add_to_sum(1, kind, (size_t)length);
    return add_to_sum(sum, state, sizeof(struct module_state));
}

size_t module_save(const struct module *module, uint8_t *bytes, size_t capacity)
{
    if (capacity >= SAVED_SIZE) {
        const uint64_t sum = checksum(module, &module->state);
        memcpy(bytes, &sum, sizeof sum);
        memcpy(bytes + sizeof sum, &module->state, sizeof module->state);
    }
    return SAVED_SIZE;
}

bool module_restore(struct module *module, const uint8_t *bytes, size_t size)
{
    uint64_t sum = 0;
    if (size != SAVED_SIZE) {
        return false;
    }
    memcpy(&sum, bytes, sizeof sum);
    if (sum != checksum(module, bytes + sizeof sum)) {
        return false;
    }
    memcpy(&module->state, bytes + sizeof sum, sizeof module->state);
    judge_clear(&module->judge);
    glass_settle(module);
    return true;
}
