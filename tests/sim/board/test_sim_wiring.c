/* The level shifters and the cable, with the test in place of the FPGA. */
#include "sim/board/wiring.h"
#include "tests/support/board_testing.h"

enum {
    STEP_NS = 1000
};

struct bench {
    struct wiring wiring;
    struct engine_panel_pins fpga;
    uint64_t time_ps;
    struct connector connector;
    uint64_t changed_ps[LINE_COUNT];
};

static void follow(uint64_t time_ps, const struct connector *connector, void *context)
{
    struct bench *bench = context;
    for (uint32_t line = 0; line < LINE_COUNT; line++) {
        if ((connector->levels ^ bench->connector.levels) >> line & 1) {
            bench->changed_ps[line] = time_ps;
        }
    }
    bench->connector = *connector;
}

static void wait_ns(struct bench *bench, uint64_t duration_ns)
{
    bench->time_ps += duration_ns * PS_PER_NS;
    wiring_advance(&bench->wiring, bench->time_ps);
}

/* Puts out the FPGA's pins, and holds them. */
static const char *drive(struct bench *bench, uint64_t duration_ns)
{
    const char *rule = wiring_drive(&bench->wiring, bench->time_ps, &bench->fpga);
    wait_ns(bench, duration_ns);
    return rule;
}

/* A GG1206 on the 6800 bus, out of reset and selected, with the shifter facing it. */
static struct bench *new_bench(const char *words)
{
    lcdbus *lcd = described_board("gg1206 panel.bus=6800 %s", words);
    struct plugin_settings settings = {.lcd = lcd};
    struct module_config config;
    char problem[200];
    assert_true(module_config_read(&config, (struct keys){plugin_get_setting, &settings}, problem,
                                   sizeof problem));

    struct bench *bench = test_calloc(1, sizeof *bench);
    bench->fpga = (struct engine_panel_pins){
        .drives_data = true, .shifter_dir = true, .cs = config.select_levels[0]};
    assert_done(lcd, wiring_init(&bench->wiring, &config, device_error(lcd)));
    wiring_power_on(&bench->wiring, 0, &bench->fpga);
    bench->wiring.module = module_new(&config, &bench->wiring.state.pins, problem, sizeof problem);
    bench->wiring.hook = follow;
    bench->wiring.hook_context = bench;
    wiring_resume(&bench->wiring);
    wait_ns(bench, 100 * STEP_NS);
    bench->fpga.res_n = true;
    drive(bench, 100 * STEP_NS);
    lcdbus_free(lcd);
    return bench;
}

static void free_bench(struct bench *bench)
{
    module_free(bench->wiring.module);
    test_free(bench);
}

static const char *write_violation(const char *words, uint64_t setup_ns, uint64_t hold_ns)
{
    static char text[256];
    struct bench *bench = new_bench(words);
    bench->fpga.rs = true;
    drive(bench, STEP_NS);
    bench->fpga.rd_e = true;
    drive(bench, STEP_NS);
    bench->fpga.data = 0x0F;
    drive(bench, setup_ns);
    bench->fpga.rd_e = false;
    drive(bench, hold_ns);
    bench->fpga.data = 0xF0;
    drive(bench, STEP_NS);
    const char *violation = module_violation(bench->wiring.module, 0);
    snprintf(text, sizeof text, "%s", violation == NULL ? "" : violation);
    free_bench(bench);
    return text;
}

/* The GG1206 asks for 20 ns of data setup and 10 ns of hold. */
static void skew_works_against_both_setup_and_hold(void **state)
{
    static const struct {
        const char *words;
        uint64_t skew_ns;
    } cases[] = {{"", 4},
                 {"wiring.can_read=no", 28},
                 {"sim.shifter=74hct245", 28},
                 {"sim.skew_ns=0", 0},
                 {"sim.skew_ns=200", 200}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const uint64_t skew_ns = cases[i].skew_ns;
        assert_string_equal(write_violation(cases[i].words, 20 + skew_ns, 10 + skew_ns), "");
        assert_contains(write_violation(cases[i].words, 19 + skew_ns, 10 + skew_ns), "setup");
        assert_contains(write_violation(cases[i].words, 20 + skew_ns, 9 + skew_ns), "hold");
    }
}

static void turn_around(struct bench *bench)
{
    bench->fpga.drives_data = false;
    bench->fpga.shifter_oe_n = true;
    bench->fpga.wr_rw = true;
    assert_null(drive(bench, STEP_NS));
    bench->fpga.shifter_dir = false;
    assert_null(drive(bench, STEP_NS));
    bench->fpga.shifter_oe_n = false;
    assert_null(drive(bench, STEP_NS));
}

static uint8_t status_after(const char *words, uint64_t wait_time_ns)
{
    struct engine_inputs inputs;
    struct bench *bench = new_bench(words);
    turn_around(bench);
    bench->fpga.rd_e = true;
    drive(bench, wait_time_ns);
    wiring_sample(&bench->wiring, &inputs);
    free_bench(bench);
    return inputs.data;
}

/* 4.5 ns out, 70 ns of access time, 6 ns back, and the cable. After a reset the status is 0x60. */
static void read_data_reaches_the_fpga_late(void **state)
{
    assert_int_not_equal(status_after("", 88), 0x60);
    assert_int_equal(status_after("", 89), 0x60);
    assert_int_not_equal(status_after("sim.cable_ns=50", 130), 0x60);
    assert_int_equal(status_after("sim.cable_ns=50", 131), 0x60);
}

static void faults_change_what_is_read(void **state)
{
    assert_int_equal(status_after("sim.fault=d5-low", STEP_NS), 0x40);
    assert_int_equal(status_after("sim.fault=D0:High,d1-open", STEP_NS), 0x63);
    assert_int_equal(status_after("sim.fault=d2-d6-swapped", STEP_NS), 0x24);
    assert_int_equal(status_after("sim.fault=rd_e-low", STEP_NS), 0xFF);
    assert_int_equal(status_after("sim.fault=no-panel", STEP_NS), 0xFF);
    assert_int_equal(status_after("sim.shifter=74hct245", STEP_NS), 0xFF);
}

static uint32_t levels_with(const char *words, bool level)
{
    struct bench *bench = new_bench(words);
    bench->fpga.data = level ? 0xFF : 0;
    bench->fpga.cs = level ? 7 : 0;
    bench->fpga.rs = bench->fpga.wr_rw = bench->fpga.rd_e = bench->fpga.res_n = level;
    drive(bench, STEP_NS);
    const uint32_t levels = bench->connector.levels;
    free_bench(bench);
    return levels;
}

static void every_line_can_be_stuck_or_open(void **state)
{
    const uint32_t all = (1U << LINE_FR) - 1;
    for (uint32_t line = 0; line < LINE_FR; line++) {
        char words[64];
        snprintf(words, sizeof words, "sim.fault=%s-high,fr-low", line_name(line));
        assert_int_equal(levels_with(words, false), 1U << line);
        snprintf(words, sizeof words, "sim.fault=no-panel,%s-low", line_name(line));
        assert_int_equal(levels_with(words, true), all & ~(1U << line));
        snprintf(words, sizeof words, "sim.fault=no-panel,%s-open", line_name(line));
        assert_int_equal(levels_with(words, false) ^ levels_with(words, true), all & ~(1U << line));
    }
}

static void control_lines_can_be_swapped(void **state)
{
    struct bench *bench = new_bench("sim.fault=rs-wr_rw-swapped");
    bench->fpga.rs = true;
    drive(bench, STEP_NS);
    assert_int_equal(bench->connector.levels >> LINE_RS & 3, 2);
    assert_int_equal(bench->changed_ps[LINE_WR_RW], bench->time_ps - STEP_NS * PS_PER_NS + 8500);
    free_bench(bench);
}

static void write_only_wiring_ties_rw_low(void **state)
{
    assert_false(levels_with("wiring.can_read=no", true) & 1U << LINE_WR_RW);
    assert_true(levels_with("wiring.can_read=no sim.shifter=74lvc8t245", true) & 1U << LINE_WR_RW);
    assert_true(levels_with("wiring.can_read=no panel.bus=8080", false) & 1U << LINE_RD_E);
}

static void data_lines_are_released_with_the_shifter(void **state)
{
    struct bench *bench = new_bench("");
    assert_int_equal(bench->connector.driven & 0xFF, 0xFF);
    turn_around(bench);
    assert_int_equal(bench->connector.driven & 0xFF, 0);
    bench->fpga.rd_e = true;
    drive(bench, STEP_NS);
    assert_int_equal(bench->connector.driven & 0xFF, 0xFF);
    assert_int_equal(bench->connector.contested, 0);
    free_bench(bench);
}

static void misuse_of_the_shifter_is_reported(void **state)
{
    struct bench *bench = new_bench("");
    turn_around(bench);
    bench->fpga.drives_data = true;
    assert_contains(drive(bench, STEP_NS), "against each other");
    bench->fpga.drives_data = false;
    assert_null(drive(bench, STEP_NS));
    bench->fpga.drives_data = bench->fpga.shifter_oe_n = true;
    assert_contains(drive(bench, STEP_NS), "against each other");

    bench->fpga.shifter_oe_n = false;
    bench->fpga.shifter_dir = true;
    assert_contains(drive(bench, STEP_NS), "DIR changes");
    bench->fpga.drives_data = false;
    assert_null(drive(bench, STEP_NS));
    bench->fpga.shifter_dir = false;
    assert_contains(drive(bench, STEP_NS), "DIR changes");
    free_bench(bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(skew_works_against_both_setup_and_hold),
        cmocka_unit_test(read_data_reaches_the_fpga_late),
        cmocka_unit_test(faults_change_what_is_read),
        cmocka_unit_test(every_line_can_be_stuck_or_open),
        cmocka_unit_test(control_lines_can_be_swapped),
        cmocka_unit_test(write_only_wiring_ties_rw_low),
        cmocka_unit_test(data_lines_are_released_with_the_shifter),
        cmocka_unit_test(misuse_of_the_shifter_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
