#include "tests/support/pin_bench.h"

#include "tests/support/setting_words.h"

static bool is_named(const struct module_config *config, const char *datasheet)
{
    return strcmp(config->datasheet, datasheet) == 0;
}

static const char *usual_words(const char *datasheet)
{
    static const char *const modules[][2] = {
        {"gg1206", "panel.has_fr=true"},
        {"ks0108b", "panel.width=192 panel.chips=3 select.chips=011,101,110 select.idle=111"},
        {"jhd615", "panel.width=20 panel.height=4 select.chips=none sim.oscillator_hz=250000"},
        {"ssd1306", "sim.segments_reversed=true glass.commons=alternating"},
        {"ssd1309", "sim.segments_reversed=true glass.commons=alternating"},
        {"sh1106", "sim.first_segment=2 sim.segments_reversed=true glass.commons=alternating"},
        {"ssd1322",
         "panel.width=256 sim.first_segment=112 sim.segments_reversed=true sim.com0_on_top=true"},
        {"ili9341", "panel.width=240 panel.height=320"},
        {"st7789v", "panel.width=240 panel.height=320"},
        {"st7920", "select.chips=1"},
        {"t6963c", "panel.width=240 sim.oscillator_hz=4000000"},
    };
    for (size_t index = 0; index < COUNT(modules); index++) {
        if (strcmp(modules[index][0], datasheet) == 0) {
            return modules[index][1];
        }
    }
    return "";
}

struct module_config pins_config_with(const char *datasheet, enum module_bus bus,
                                      const char *format, ...)
{
    static char recent[64][512];
    static size_t count;
    char *words = recent[count++ % COUNT(recent)];
    va_list arguments;
    va_start(arguments, format);
    const size_t length = (size_t)vsnprintf(words, sizeof recent[0] / 2, format, arguments);
    va_end(arguments);
    assert_true(length < sizeof recent[0] / 2);
    snprintf(words + length, sizeof recent[0] - length,
             " %s sim.datasheet=%s panel.width=128 panel.height=64 select.chips=0",
             usual_words(datasheet), datasheet);

    struct module_config config;
    char problem[256] = "";
    module_config_read(&config, (struct keys){setting_from_words, words}, problem, sizeof problem);
    assert_string_equal(problem, "");
    config.bus = bus;
    return config;
}

struct module_config pins_config(const char *datasheet, enum module_bus bus)
{
    return pins_config_with(datasheet, bus, "%s", "");
}

void pins_power_up(struct pin_bench *bench, const struct module_config *config)
{
    *bench = (struct pin_bench){
        .config = *config,
        .pins = {.wr_rw = true,
                 .rd_e = config->bus == MODULE_8080,
                 .cs = 7,
                 .res_n = config->starts_running},
        .chips = 1,
        .rest_ps = is_named(config, "jhd615")    ? 2200 * US
                   : is_named(config, "ks0108b") ? 12 * US
                                                 : 0,
    };
    char problem[256] = "";
    bench->module = module_new(config, &bench->pins, problem, sizeof problem);
    assert_string_equal(problem, "");
}

static void clear_pages(struct pin_bench *bench, bool is_ks0108)
{
    static const uint8_t zeros[132];
    for (int page = 7; page >= 0; page--) {
        if (is_ks0108) {
            pins_command(bench, 0xB8 + page, 0x40);
            pins_write(bench, true, zeros, 64);
        } else {
            pins_command(bench, 0xB0 + page, 0x10, 0x00);
            pins_write(bench, true, zeros, 132);
        }
    }
}

static void start_hd44780(struct pin_bench *bench)
{
    const bool is_narrow = bench->config.bus == MODULE_6800_4BIT;
    pins_hold(bench, 15 * MS);
    for (int step = 0; step < 3 + is_narrow; step++) {
        pins_write_once(bench, false, step < 3 ? 0x30 : 0x20);
        pins_hold(bench, 4100 * US);
    }
    pins_command(bench, is_narrow ? 0x28 : 0x38, 0x08, 0x01, 0x06, 0x0C);
}

void pins_start(struct pin_bench *bench, const struct module_config *config)
{
    pins_power_up(bench, config);
    if (is_named(config, "jhd615")) {
        bench->chips = (1U << config->chips) - 1;
        start_hd44780(bench);
    } else if (is_named(config, "ks0108b")) {
        pins_reset(bench);
        for (uint32_t chip = 0; chip < config->chips; chip++) {
            bench->chips = 1U << chip;
            clear_pages(bench, true);
            pins_command(bench, 0x3F);
        }
    } else {
        pins_reset(bench);
        clear_pages(bench, false);
        pins_command(bench, 0xC8, 0x2F, 0xAF, 0x10, 0x00);
    }
    bench->chips = 1;
}

void pins_start_bare(struct pin_bench *bench, const struct module_config *config)
{
    pins_power_up(bench, config);
    pins_hold(bench, 100 * US);
    pins_reset(bench);
    pins_hold(bench, 300 * MS);
}

void pins_start_running(struct pin_bench *bench, struct module_config config)
{
    config.starts_running = true;
    pins_power_up(bench, &config);
}

void pins_start_usual(struct pin_bench *bench, const char *datasheet, enum module_bus bus)
{
    const struct module_config config = pins_config(datasheet, bus);
    pins_start(bench, &config);
}

struct module_counts pins_counts(struct pin_bench *bench)
{
    return module_get_counts(bench->module, bench->now_ps);
}

void pins_finish_with(struct pin_bench *bench, uint64_t count, const char *part)
{
    const uint64_t seen = pins_counts(bench).violations;
    char first[256];
    snprintf(first, sizeof first, "%s", seen > 0 ? module_violation(bench->module, 0) : "");
    module_free(bench->module);
    if (seen != count || strstr(first, part) == NULL) {
        fail_msg("%s, bus %d: wanted %d violations with \"%s\", but saw %d: \"%s\"",
                 bench->config.datasheet, bench->config.bus, (int)count, part, (int)seen, first);
    }
}

void pins_finish_tolerating(struct pin_bench *bench, uint64_t count, const char *part)
{
    assert_int_equal(pins_counts(bench).tolerated, count);
    pins_finish_with(bench, count, part);
}

void pins_finish_broken(struct pin_bench *bench, const char *part)
{
    assert_int_equal(pins_counts(bench).tolerated, 0);
    pins_finish_with(bench, 1, part);
}

void pins_finish(struct pin_bench *bench)
{
    pins_finish_with(bench, 0, "");
}

void pins_hold(struct pin_bench *bench, uint64_t duration_ps)
{
    module_set_pins(bench->module, bench->now_ps, &bench->pins);
    bench->now_ps += duration_ps;
}

void pins_address(struct pin_bench *bench, bool rs, bool is_read)
{
    bench->pins.rs = rs != is_named(&bench->config, "t6963c");
    bench->pins.wr_rw = is_read || bench->config.bus == MODULE_8080;
    bench->pins.cs = 7;
    for (uint32_t chip = 0; chip < bench->config.chips; chip++) {
        bench->pins.cs &= bench->chips >> chip & 1 ? bench->config.select_levels[chip] : 7;
    }
}

void pins_strobe(struct pin_bench *bench, bool is_read, bool is_active)
{
    if (bench->config.bus == MODULE_8080) {
        *(is_read ? &bench->pins.rd_e : &bench->pins.wr_rw) = !is_active;
    } else if (bench->config.has_enable_per_chip) {
        bench->pins.rd_e = is_active && bench->chips & 1;
        bench->pins.res_n = is_active && bench->chips & 2;
    } else {
        bench->pins.rd_e = is_active;
    }
}

void pins_write_once(struct pin_bench *bench, bool rs, uint8_t byte)
{
    pins_address(bench, rs, false);
    if (bench->config.bus == MODULE_SERIAL) {
        bench->pins.data_driven = 0xC0;
        for (int bit = 0; bit < 8; bit++) {
            bench->pins.data = byte << bit & 0x80;
            pins_hold(bench, 200 * NS);
            bench->pins.data |= 0x40;
            pins_hold(bench, 200 * NS);
        }
        return;
    }
    bench->pins.data = byte;
    bench->pins.data_driven = bench->config.bus == MODULE_6800_4BIT ? 0xF0 : 0xFF;
    pins_hold(bench, 200 * NS);
    pins_strobe(bench, false, true);
    pins_hold(bench, 500 * NS);
    pins_strobe(bench, false, false);
    pins_hold(bench, 500 * NS);
}

uint8_t pins_read_once(struct pin_bench *bench, bool rs)
{
    pins_address(bench, rs, true);
    bench->pins.data_driven = 0;
    pins_hold(bench, 200 * NS);
    pins_strobe(bench, true, true);
    pins_hold(bench, 500 * NS);
    const uint8_t byte = module_get_outputs(bench->module, bench->now_ps).data;
    pins_strobe(bench, true, false);
    pins_hold(bench, 500 * NS);
    return byte;
}

void pins_write(struct pin_bench *bench, bool rs, const uint8_t *bytes, size_t count)
{
    for (size_t index = 0; index < count; index++) {
        pins_write_once(bench, rs, bytes[index]);
        if (bench->config.bus == MODULE_6800_4BIT) {
            pins_write_once(bench, rs, (uint8_t)(bytes[index] << 4));
        }
        bench->now_ps += bench->rest_ps;
    }
}

uint8_t pins_read(struct pin_bench *bench, bool rs)
{
    uint8_t byte = pins_read_once(bench, rs);
    if (bench->config.bus == MODULE_6800_4BIT) {
        byte |= pins_read_once(bench, rs) >> 4;
    }
    bench->now_ps += bench->rest_ps;
    return byte;
}

void pins_reset(struct pin_bench *bench)
{
    bench->pins.res_n = false;
    pins_hold(bench, 10 * US);
    bench->pins.res_n = true;
    pins_hold(bench, 100 * US);
}

/* The caller frees it. */
static uint8_t *ideal_glass(struct pin_bench *bench, struct module_glass *glass)
{
    *glass = module_get_glass(bench->module);
    uint8_t *dots = test_malloc((size_t)glass->width * glass->height * glass->channels);
    module_ideal_glass(bench->module, bench->now_ps, dots);
    return dots;
}

uint32_t pins_shade(struct pin_bench *bench, uint32_t x, uint32_t y)
{
    struct module_glass glass;
    uint8_t *dots = ideal_glass(bench, &glass);
    assert_true(x < glass.width && y < glass.height);
    uint32_t shade = 0;
    for (uint32_t channel = 0; channel < glass.channels; channel++) {
        shade = shade << 8 | dots[(y * glass.width + x) * glass.channels + channel];
    }
    test_free(dots);
    return shade;
}

bool pins_dot(struct pin_bench *bench, uint32_t x, uint32_t y)
{
    return pins_shade(bench, x, y) != 0;
}

uint32_t pins_lit_dots(struct pin_bench *bench)
{
    struct module_glass glass;
    uint8_t *dots = ideal_glass(bench, &glass);
    uint32_t count = 0;
    for (size_t index = 0; index < (size_t)glass.width * glass.height; index++) {
        count += dots[index * glass.channels] == 255;
    }
    test_free(dots);
    return count;
}
