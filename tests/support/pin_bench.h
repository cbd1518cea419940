/* Drives a module's pins directly, with no engine and no driver. */
#ifndef PIN_BENCH_H
#define PIN_BENCH_H

#include "sim/include/module.h"
#include "tests/support/testing.h"

#define NS UINT64_C(1000)
#define US UINT64_C(1000000)
#define MS UINT64_C(1000000000)

struct pin_bench {
    struct module *module;
    struct module_config config;
    struct module_pins pins;
    uint64_t now_ps;
    uint32_t chips;   /* those that the next transfers go to */
    uint64_t rest_ps; /* after each transfer */
};

/* The usual build of the module that a datasheet describes. Selects are active low, a pin each. */
struct module_config pins_config(const char *datasheet, enum module_bus bus);

/* The same with other settings, as KEY=VALUE words. They last for the next 63 such calls. */
__attribute__((format(printf, 3, 4))) struct module_config
pins_config_with(const char *datasheet, enum module_bus bus, const char *format, ...);

/* At time 0, in reset. */
void pins_power_up(struct pin_bench *bench, const struct module_config *config);

/* Reset, initialised, cleared and switched on, with every chip's address at 0. */
void pins_start(struct pin_bench *bench, const struct module_config *config);
void pins_start_usual(struct pin_bench *bench, const char *datasheet, enum module_bus bus);

/* Reset and past every wait of the start-up, but sent nothing. */
void pins_start_bare(struct pin_bench *bench, const struct module_config *config);

/* As for a waveform that begins in mid-run. */
void pins_start_running(struct pin_bench *bench, struct module_config config);

/* Fails unless the only violations are `count` of them, the first of which contains `part`. */
void pins_finish_with(struct pin_bench *bench, uint64_t count, const char *part);
void pins_finish(struct pin_bench *bench);

/* The same for violations that real chips tolerate, and for a single one that they do not. */
void pins_finish_tolerating(struct pin_bench *bench, uint64_t count, const char *part);
void pins_finish_broken(struct pin_bench *bench, const char *part);

/* Applies bench->pins, then lets time pass. */
void pins_hold(struct pin_bench *bench, uint64_t duration_ps);

/* These two change bench->pins without applying them. */
void pins_address(struct pin_bench *bench, bool rs, bool is_read);
void pins_strobe(struct pin_bench *bench, bool is_read, bool is_active);

/* One slow strobe, or eight serial clocks, with no rest after it. */
void pins_write_once(struct pin_bench *bench, bool rs, uint8_t byte);
uint8_t pins_read_once(struct pin_bench *bench, bool rs);

/* Whole bytes, each followed by the rest. */
void pins_write(struct pin_bench *bench, bool rs, const uint8_t *bytes, size_t count);
uint8_t pins_read(struct pin_bench *bench, bool rs);
void pins_reset(struct pin_bench *bench);

#define PINS_BYTES(...) (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__})
#define pins_command(bench, ...) pins_write((bench), false, PINS_BYTES(__VA_ARGS__))
#define pins_data(bench, ...) pins_write((bench), true, PINS_BYTES(__VA_ARGS__))

/* From 0 to 255, or 0xRRGGBB. */
uint32_t pins_shade(struct pin_bench *bench, uint32_t x, uint32_t y);
bool pins_dot(struct pin_bench *bench, uint32_t x, uint32_t y);
uint32_t pins_lit_dots(struct pin_bench *bench);
struct module_counts pins_counts(struct pin_bench *bench);

#endif
