/* A part of which only the bus is known. Its panel file is its datasheet: the limits come from the
 * "file." keys, which no override of the driver's settings moves. It has no RAM and no glass. */
#include "sim/models/model.h"

enum {
    RULE_POWER_UP = FIRST_OWN_RULE
};

static const struct parallel_limits from_the_file = {0};

static const struct datasheet datasheets[] = {
    {.name = "generic", .bus_8080 = &from_the_file, .bus_6800 = &from_the_file}, {.name = NULL}};

struct options {
    struct parallel_limits limits; /* here, so that a saved state is tied to them */
    uint32_t power_up_us;
    uint32_t busy_ns;
    uint8_t busy_mask;
    uint8_t ready_status;
};

struct chip {
    uint8_t read_latch;
};

static int32_t reset_time_ns(const struct keys *keys, const char *key)
{
    const uint32_t time_us = keys_number(keys, key, 0);
    return time_us < INT32_MAX / 1000 ? (int32_t)time_us * 1000 : INT32_MAX;
}

static void read_limits(const struct keys *keys, struct parallel_limits *limits)
{
    limits->selects_are_address = true;
    limits->cycle_ns = keys_figure(keys, "file.timing.cycle_ns", 0);
    limits->address_setup_ns = keys_figure(keys, "file.timing.address_setup_ns", 0);
    limits->address_hold_ns = keys_figure(keys, "file.timing.address_hold_ns", 0);
    limits->write_pulse_ns = keys_figure(keys, "file.timing.write_active_ns", 0);
    limits->write_idle_ns = keys_figure(keys, "file.timing.write_idle_ns", 0);
    limits->read_pulse_ns = keys_figure(keys, "file.timing.read_active_ns", 0);
    limits->read_idle_ns = keys_figure(keys, "file.timing.read_idle_ns", 0);
    limits->data_setup_ns = keys_figure(keys, "file.timing.data_setup_ns", 0);
    limits->data_hold_ns = keys_figure(keys, "file.timing.data_hold_ns", 0);
    limits->access_ns = keys_figure(keys, "file.timing.access_ns", 0);
    limits->release_ns = keys_figure(keys, "file.timing.release_ns", 0);
}

static const char *configure(struct module *module)
{
    const struct keys *keys = &module->config.keys;
    struct options *options = module->options;
    read_limits(keys, &options->limits);
    module->state.limits = options->limits;
    module->reset_pulse_ns =
        keys_figure(keys, "sim.reset_ns", reset_time_ns(keys, "file.reset.low_us"));
    module->reset_recovery_ns = reset_time_ns(keys, "file.reset.recovery_us");
    module->inverts_rs = keys_flag(keys, "panel.rs_inverted", false);
    options->power_up_us = keys_number(keys, "file.reset.power_up_us", 0);
    options->busy_ns = keys_number(keys, "file.busy.time_ns", 0);
    options->busy_mask =
        (uint8_t)keys_number(keys, "file.busy.mask", keys_number(keys, "busy.mask", 0));
    options->ready_status = keys_flag(keys, "file.busy.ready_high", false) ? options->busy_mask : 0;
    module->write_busy_ps = options->busy_ns * PS_PER_NS;
    return NULL;
}

/* The pin ends the busy time, and there is no register to clear. */
static void reset(struct module *module)
{
    (void)module;
}

static void corrupt(struct module *module)
{
    noise_fill(module, module->chip, module->chips_size);
}

static uint8_t output(const struct module *module, const struct access *access)
{
    const struct options *options = module->options;
    if (access->is_data) {
        return module->chip[access->chip].read_latch;
    }
    return options->ready_status ^
           (chip_is_busy(module, access->chip, access->lead_ps) ? options->busy_mask : 0);
}

static bool finish(struct module *module, struct access *access)
{
    const struct options *options = module->options;
    if (is_status_read(access)) {
        const bool is_busy = (access->byte & options->busy_mask) != options->ready_status;
        access_saw_status(module, access, is_busy, false);
        EXPLAIN(module, "status%s", options->busy_mask == 0 ? "" : is_busy ? ": busy" : ": ready");
        return true;
    }
    if (!module->config.starts_running && options->power_up_us > 0) {
        judge_time(module, RULE_POWER_UP, 0, access->lead_ps, options->power_up_us * PS_PER_US, 0);
    }
    if (access_is_accepted(module, access)) {
        module->chip[access->chip].read_latch = noise_byte(module);
        if (options->busy_ns > 0) {
            access_make_busy(module, access, module->write_busy_ps, 0);
        }
        EXPLAIN(module, "%s", access->is_read ? "read" : "write");
    }
    return true;
}

const struct family generic_family = {
    .datasheets = datasheets,
    .rules = (const char *const[]){"power-up time", NULL},
    .chip_size = sizeof(struct chip),
    .options_size = sizeof(struct options),
    .configure = configure,
    .power_up = corrupt,
    .reset = reset,
    .corrupt = corrupt,
    .output = output,
    .finish = finish,
};
