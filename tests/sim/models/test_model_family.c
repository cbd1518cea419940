/* What a family's descriptor can ask of the ports, the rules and the glass, tried on a made-up one.
 */
#include "sim/models/model.h"
#include "tests/support/pin_bench.h"

enum {
    WIDTH = 2,
    HEIGHT = 100,
    LINES = 125,
    LINE_US = 80,
    RULE_ODD_COMMAND = FIRST_OWN_RULE
};

struct chip {
    uint8_t ram[HEIGHT * WIDTH * 3];
    uint16_t address;
};

static struct pin_bench bench;

/* A command sets the row. An odd one is tolerated, and so is an access up to 1 us too soon. */
static bool finish(struct module *module, struct access *access)
{
    struct chip *chip = module->chip;
    if (access->is_read || !access_is_accepted(module, access)) {
        return true;
    }
    if (access->is_data) {
        const struct line_range row = {.first = chip->address / (WIDTH * 3), .count = 1};
        tears_see_write(module, &chip->ram[chip->address], row);
        chip->ram[chip->address++] = access->byte;
        return true;
    }
    if (access->byte % 2 == 1) {
        JUDGE_TOLERATED(module, RULE_ODD_COMMAND, "%d", access->byte);
    }
    chip->address = access->byte * WIDTH * 3;
    access_make_busy(module, access, 2 * PS_PER_US, PS_PER_US);
    return true;
}

static void draw_row(const struct module *module, struct view view, uint32_t row, uint8_t *dots)
{
    memcpy(dots, module->chip->ram + row * WIDTH * 3, WIDTH * 3);
}

static const char *configure(struct module *module)
{
    module->inverts_rs = true;
    if (module->family->draw_row != NULL) {
        glass_set_scan(module, LINES, LINES * LINE_US * PS_PER_US);
    }
    return NULL;
}

static int32_t probe(const struct module *module, uint32_t index, const char *name, uint32_t place)
{
    return value_named((struct named_value[]){{"address", module->chip->address}, {NULL}}, name);
}

static struct line_range blanking(const struct module *module)
{
    return (struct line_range){.first = HEIGHT, .count = LINES - HEIGHT};
}

static const struct datasheet sheet = {
    .name = "made-up",
    .bus_8080 = &(struct parallel_limits){.cycle_ns = 50,
                                          .read_cycle_ns = 400,
                                          .address_setup_ns = 100,
                                          .select_hold_ns = 20,
                                          .data_window_ns = 70,
                                          .address_setup_is_to_trail = true},
    .serial = &(struct serial_limits){.cycle_ns = 400},
};

static const struct family made_up = {
    .datasheets = &sheet,
    .rules = (const char *const[]){"odd command", NULL},
    .chip_size = sizeof(struct chip),
    .configure = configure,
    .probe = probe,
    .finish = finish,
    .is_colour = true,
    .draw_row = draw_row,
    .fr_pulse = blanking,
};

static struct module_config config_of(const struct family *family, enum module_bus bus)
{
    struct module_config config = pins_config_with(
        "gg1206", bus, "panel.width=%d panel.height=%d sim.eye=true", WIDTH, HEIGHT);
    config.family = family;
    config.sheet = &sheet;
    return config;
}

static void start(bool is_lenient)
{
    struct module_config config = config_of(&made_up, MODULE_8080);
    config.is_lenient = is_lenient;
    pins_power_up(&bench, &config);
    bench.rest_ps = 2 * US;
}

static void send_command(uint8_t byte)
{
    pins_write(&bench, true, &byte, 1);
}

#define send_data(...) pins_write(&bench, false, PINS_BYTES(__VA_ARGS__))

static void colour_and_grey_reach_both_views_of_an_instant_glass(void **state)
{
    uint8_t views[2][HEIGHT][WIDTH * 3];
    start(false);
    assert_int_equal(module_get_glass(bench.module).channels, 3);
    send_command(98);
    send_data(0, 17, 255, 1, 128, 254);
    assert_int_equal(module_value(bench.module, 0, "address"), 99 * WIDTH * 3);
    module_ideal_glass(bench.module, bench.now_ps, views[0][0]);
    module_eye_glass(bench.module, bench.now_ps + 10 * MS, views[1][0]);
    assert_memory_equal(views[0][98], ((uint8_t[]){0, 17, 255, 1, 128, 254}), 6);
    assert_memory_equal(views[0], views[1], sizeof views[0]);
    pins_finish(&bench);
}

static void fr_can_be_a_pulse(void **state)
{
    start(false);
    for (uint64_t edge = 0; edge < 4; edge++) {
        const struct module_outputs outputs = module_get_outputs(bench.module, bench.now_ps);
        assert_int_equal(outputs.fr, edge % 2);
        assert_int_equal(outputs.until_ps - bench.now_ps, (outputs.fr ? 25 : 100) * LINE_US * US);
        bench.now_ps = outputs.until_ps;
    }
    pins_finish(&bench);
}

static void tears_are_seen_past_64_lines(void **state)
{
    for (uint64_t line = 60; line <= 80; line += 20) {
        start(false);
        bench.now_ps = line * LINE_US * US;
        send_command(70);
        send_data(1);
        send_command(90);
        send_data(1);
        assert_int_equal(pins_counts(&bench).torn_scans, line == 80);
        pins_finish(&bench);
    }
}

static void what_is_tolerated_takes_effect_and_fails_unless_lenient(void **state)
{
    for (int is_lenient = 0; is_lenient < 2; is_lenient++) {
        start(is_lenient);
        bench.rest_ps = 300 * NS;
        send_command(1);
        send_data(255);
        assert_true(pins_dot(&bench, 0, 1));
        assert_int_equal(pins_counts(&bench).tolerated, 2);
        pins_finish_with(&bench, is_lenient ? 0 : 2, is_lenient ? "" : "odd command: 1");
    }
    start(true);
    bench.rest_ps = 300 * NS - 1;
    send_command(0);
    send_data(255);
    assert_false(pins_dot(&bench, 0, 0));
    pins_finish_with(&bench, 1, "busy time");
}

static void strobe(bool is_read, uint64_t active_ps, uint64_t idle_ps)
{
    pins_strobe(&bench, is_read, true);
    pins_hold(&bench, active_ps);
    pins_strobe(&bench, is_read, false);
    pins_hold(&bench, idle_ps);
}

static void the_rarer_rows_are_judged_exactly(void **state)
{
    static const char *const rules[] = {"address setup", "select hold", "data window",
                                        "cycle time"};
    for (size_t run = 0; run < 2 * COUNT(rules); run++) {
        const size_t row = run / 2;
        const uint64_t early_ps = run % 2;
        start(false);
        send_data(0);
        if (row == 0) {
            bench.pins.rs = true;
            strobe(false, 100 * NS - early_ps, US);
        } else if (row == 1) {
            strobe(false, US, 20 * NS - early_ps);
            bench.pins.cs = 7;
        } else if (row == 2) {
            bench.pins.data = 1;
            strobe(false, 40 * NS, 30 * NS - early_ps);
            bench.pins.data = 2;
        } else {
            bench.pins.data_driven = 0;
            strobe(true, 200 * NS, 200 * NS - early_ps);
            pins_strobe(&bench, true, true);
        }
        pins_hold(&bench, US);
        pins_finish_with(&bench, early_ps, early_ps ? rules[row] : "");
    }
}

static void a_serial_bus_can_use_the_control_pins(void **state)
{
    struct module_config config = config_of(&made_up, MODULE_SERIAL);
    config.serial_wires =
        (struct serial_wires){.clock = WIRE_RD_E, .data = WIRE_WR_RW, .select = WIRE_RS};
    pins_power_up(&bench, &config);
    bench.pins.rs = true;
    for (int edge = 0; edge < 16; edge++) {
        bench.pins.wr_rw = 0x4A << edge / 2 & 0x80;
        bench.pins.rd_e = edge % 2;
        pins_hold(&bench, 200 * NS);
    }
    assert_int_equal(module_value(bench.module, 0, "address"), 0x4A * WIDTH * 3);
    pins_finish(&bench);
}

static void a_family_needs_no_glass(void **state)
{
    struct family bare = made_up;
    bare.draw_row = NULL;
    const struct module_config config = config_of(&bare, MODULE_8080);
    pins_power_up(&bench, &config);
    send_command(2);
    assert_int_equal(module_get_glass(bench.module).width, 0);
    assert_int_equal(module_get_outputs(bench.module, bench.now_ps).until_ps, UINT64_MAX);
    assert_int_equal(pins_counts(&bench).writes, 1);
    assert_int_equal(pins_counts(&bench).scans, 0);
    pins_finish(&bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(colour_and_grey_reach_both_views_of_an_instant_glass),
        cmocka_unit_test(fr_can_be_a_pulse),
        cmocka_unit_test(tears_are_seen_past_64_lines),
        cmocka_unit_test(what_is_tolerated_takes_effect_and_fails_unless_lenient),
        cmocka_unit_test(the_rarer_rows_are_judged_exactly),
        cmocka_unit_test(a_serial_bus_can_use_the_control_pins),
        cmocka_unit_test(a_family_needs_no_glass),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
