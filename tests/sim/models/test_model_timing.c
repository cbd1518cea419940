/* Every row of every timing table: met at exactly its limit, and broken by one picosecond. */
#include "tests/support/pin_bench.h"

enum row {
    CYCLE,
    ADDRESS_SETUP,
    ADDRESS_HOLD,
    WRITE_PULSE,
    READ_PULSE,
    WRITE_IDLE,
    READ_IDLE,
    DATA_SETUP,
    DATA_HOLD,
    RELEASE,
    ACCESS,
    OUTPUT_HOLD,
    ROWS
};

static const char *const rule_names[] = {
    "cycle time",       "address setup",   "address hold", "write pulse", "read pulse",
    "idle after write", "idle after read", "data setup",   "data hold",   "bus release"};

/* In ns; -1 where a datasheet has no such row. */
static const struct table {
    const char *datasheet;
    enum module_bus bus;
    int64_t ns[ROWS];
} tables[] = {
    {"pacific-silk-12864", MODULE_8080, {186, 0, 0, 30, 70, 30, 30, 30, 10, 60, 70, 5}},
    {"pacific-silk-12864", MODULE_6800, {186, 0, 0, 30, 70, 30, 30, 30, 10, 50, 70, 10}},
    {"mi12864p", MODULE_8080, {166, 0, 0, 30, 70, 30, 30, 30, 10, 50, 70, 5}},
    {"mi12864p", MODULE_6800, {166, 0, 0, 30, 70, 30, 30, 30, 10, 50, 70, 10}},
    {"gg1206", MODULE_6800, {200, 10, 10, 22, 77, 172, 117, 20, 10, 50, 70, 10}},
    {"gg1206", MODULE_8080, {166, 0, 0, 30, 70, 30, 30, 30, 10, 50, 70, 5}},
    {"st7565p", MODULE_8080, {240, 0, 0, 80, 140, 80, 80, 40, 0, 50, 70, 5}},
    {"st7565p", MODULE_6800, {240, 0, 0, 80, 140, 80, 80, 40, 0, 50, 70, 5}},
    {"ks0108b", MODULE_6800, {1000, 140, 10, 450, 450, 450, 450, 200, 10, 450, 320, 20}},
    {"jhd615", MODULE_6800, {1000, 60, 20, 450, 450, -1, -1, 195, 10, 450, 360, 5}},
    {"jhd615", MODULE_6800_4BIT, {1000, 60, 20, 450, 450, -1, -1, 195, 10, 450, 360, 5}},
    {"ssd1306", MODULE_8080, {300, 10, 0, 60, 120, 60, 60, 40, 7, 70, 140, 20}},
    {"ssd1306", MODULE_6800, {300, 5, 0, 60, 120, 60, 60, 40, 7, 70, 140, 20}},
    {"ssd1309", MODULE_8080, {300, 20, 0, 60, 120, 60, 60, 40, 15, 70, 140, 20}},
    {"ssd1309", MODULE_6800, {300, 20, 0, 60, 120, 60, 60, 40, 20, 70, 140, 20}},
    {"sh1106", MODULE_8080, {300, 0, 0, 100, 120, 100, 100, 40, 15, 70, 140, 10}},
    {"sh1106", MODULE_6800, {300, 0, 0, 100, 120, 100, 100, 40, 15, 70, 140, 10}},
    {"ssd1322", MODULE_8080, {300, 10, 0, 60, 150, 60, 60, 40, 7, 70, 140, 20}},
    {"ssd1322", MODULE_6800, {300, 10, 0, 60, 120, 60, 60, 40, 7, 70, 140, 20}},
    {"ili9341", MODULE_8080, {66, 0, 0, 15, 45, 15, 90, 10, 10, 80, 40, 20}},
    {"st7789v", MODULE_8080, {66, 0, 10, 15, 45, 15, 90, 10, 10, 80, 40, 20}},
    {"st7920", MODULE_6800, {1200, 10, 20, 140, 140, -1, -1, 40, 20, 140, 100, 20}},
    {"st7920", MODULE_6800_4BIT, {1200, 10, 20, 140, 140, -1, -1, 40, 20, 140, 100, 20}},
    {"t6963c", MODULE_8080, {-1, -1, 10, 80, 80, -1, -1, 80, 40, 50, 150, 10}},
};

/* The bench can initialise these. The others are only reset, and the bytes' meaning is not judged.
 */
static bool can_be_initialised(const char *datasheet)
{
    return strstr("pacific-silk-12864 mi12864p gg1206 st7565p ks0108b jhd615", datasheet) != NULL;
}

static void start(struct pin_bench *bench, const char *datasheet, enum module_bus bus)
{
    static const char *const meanings[] = {"unknown command", "argument count", "unexpected read",
                                           "function set",    "address range",  "serial framing"};
    const struct module_config config = pins_config(datasheet, bus);
    if (can_be_initialised(datasheet)) {
        pins_start(bench, &config);
        return;
    }
    pins_start_bare(bench, &config);
    for (size_t index = 0; index < COUNT(meanings); index++) {
        assert_true(module_waive_rule(bench->module, meanings[index]));
    }
}

enum action {
    END,
    LEAD,
    TRAIL,
    FLIP_RS,
    FLIP_RW,
    FLIP_DATA,
    FLIP_CLOCK,
    FLIP_CS0,
    FLIP_CS1,
    DRIVE
};

struct step {
    int64_t at_ps;
    enum action action;
};

#define LONG ((int64_t)(2 * US))
#define STEPS(...) ((const struct step[]){__VA_ARGS__, {0, END}})

static void act(struct pin_bench *bench, enum action action, bool is_read)
{
    struct module_pins *pins = &bench->pins;
    if (action == LEAD || action == TRAIL) {
        pins_strobe(bench, is_read, action == LEAD);
    }
    pins->rs ^= action == FLIP_RS;
    pins->wr_rw ^= action == FLIP_RW;
    pins->data ^= action == FLIP_DATA ? 0x80 : action == FLIP_CLOCK ? 0x40 : 0;
    pins->cs ^= action == FLIP_CS0 ? 1 : action == FLIP_CS1 ? 2 : 0;
    pins->data_driven |= action == DRIVE ? 0xFF : 0;
}

/* Plays steps in order of time, and those of one instant together. */
static void play(struct pin_bench *bench, bool is_read, const struct step *steps)
{
    const uint64_t origin_ps = bench->now_ps + 2 * LONG;
    for (int64_t last_ps = INT64_MIN;;) {
        int64_t next_ps = INT64_MAX;
        for (const struct step *step = steps; step->action != END; step++) {
            next_ps = step->at_ps > last_ps && step->at_ps < next_ps ? step->at_ps : next_ps;
        }
        if (next_ps == INT64_MAX) {
            return;
        }
        for (const struct step *step = steps; step->action != END; step++) {
            act(bench, step->at_ps == next_ps ? step->action : END, is_read);
        }
        bench->now_ps = origin_ps + next_ps;
        pins_hold(bench, 0);
        last_ps = next_ps;
    }
}

/* Ready to write a byte that is harmless as data and as a command, or to read the status. */
static void get_ready(struct pin_bench *bench, const struct table *table, bool is_read)
{
    start(bench, table->datasheet, table->bus);
    assert_true(module_waive_rule(bench->module, "busy time"));
    pins_address(bench, false, is_read);
    bench->pins.data = 0x40;
    bench->pins.data_driven = is_read ? 0 : 0xFF;
    pins_hold(bench, LONG);
}

static void play_row(struct pin_bench *bench, const struct table *table, enum row row, int64_t ps)
{
    const bool is_read = row == READ_PULSE || row == READ_IDLE || row == RELEASE;
    const int64_t pulse_ps = table->ns[WRITE_PULSE] * 1000;
    get_ready(bench, table, is_read);
    switch (row) {
    case CYCLE:
        play(bench, false, STEPS({0, LEAD}, {pulse_ps, TRAIL}, {ps, LEAD}, {ps + pulse_ps, TRAIL}));
        break;
    case ADDRESS_SETUP:
        play(bench, false, STEPS({-ps, FLIP_RS}, {0, LEAD}, {LONG, TRAIL}));
        break;
    case ADDRESS_HOLD:
        play(bench, false, STEPS({-LONG, LEAD}, {0, TRAIL}, {ps, FLIP_RS}));
        break;
    case WRITE_PULSE:
    case READ_PULSE:
        play(bench, is_read, STEPS({0, LEAD}, {ps, TRAIL}));
        break;
    case WRITE_IDLE:
    case READ_IDLE:
        play(bench, is_read, STEPS({-LONG, LEAD}, {0, TRAIL}, {ps, LEAD}, {LONG, TRAIL}));
        break;
    case DATA_SETUP:
        bench->pins.data ^= 0x80;
        pins_hold(bench, 0);
        play(bench, false, STEPS({-LONG, LEAD}, {-ps, FLIP_DATA}, {0, TRAIL}));
        break;
    case DATA_HOLD:
        bench->pins.rs = true;
        pins_hold(bench, 0);
        play(bench, false, STEPS({-LONG, LEAD}, {0, TRAIL}, {ps, FLIP_DATA}));
        break;
    default:
        play(bench, true, STEPS({-LONG, LEAD}, {0, TRAIL}, {ps, DRIVE}));
    }
}

static void expect_broken(struct pin_bench *bench, const char *rule, int64_t limit_ns)
{
    char message[128];
    if (limit_ns == 0) {
        snprintf(message, sizeof message, "%s: measured -0.001 ns, needs at least 0 ns, at", rule);
    } else {
        snprintf(message, sizeof message, "%s: measured %d.999 ns, needs at least %d ns, at", rule,
                 (int)limit_ns - 1, (int)limit_ns);
    }
    pins_finish_with(bench, 1, message);
}

static void every_parallel_row_is_judged_exactly(void **state)
{
    struct pin_bench bench;
    for (const struct table *table = tables; table < tables + COUNT(tables); table++) {
        for (enum row row = CYCLE; row <= RELEASE; row++) {
            const int64_t limit_ns = table->ns[row];
            if (limit_ns < 0) {
                continue;
            }
            play_row(&bench, table, row, limit_ns * 1000);
            pins_finish(&bench);
            play_row(&bench, table, row, limit_ns * 1000 - 1);
            if (row == DATA_HOLD && limit_ns == 0) {
                /* Data that changes before the trail is the next byte, come too late. */
                pins_finish_with(&bench, 1, "data setup: measured 0.001 ns");
            } else {
                expect_broken(&bench, rule_names[row], limit_ns);
            }
        }
    }
}

static struct module_outputs outputs_at(struct pin_bench *bench, uint64_t time_ps)
{
    return module_get_outputs(bench->module, time_ps);
}

static void read_data_is_good_only_from_access_to_hold(void **state)
{
    struct pin_bench bench;
    for (const struct table *table = tables; table < tables + COUNT(tables); table++) {
        get_ready(&bench, table, true);
        const uint8_t lines = table->bus == MODULE_6800_4BIT ? 0xF0 : 0xFF;
        assert_int_equal(outputs_at(&bench, bench.now_ps).data_driven, 0);
        play(&bench, true, STEPS({0, LEAD}));
        const uint64_t valid_ps = bench.now_ps + table->ns[ACCESS] * NS;
        const uint8_t status = outputs_at(&bench, bench.now_ps + LONG).data;
        if (can_be_initialised(table->datasheet)) {
            assert_int_equal(status, table->ns[CYCLE] < 1000 ? 0x40 : 0x00);
        }
        assert_int_equal(outputs_at(&bench, bench.now_ps).data_driven, lines);
        assert_int_equal(outputs_at(&bench, bench.now_ps).until_ps, valid_ps);
        assert_int_not_equal(outputs_at(&bench, valid_ps - 1).data, status);
        assert_int_equal(outputs_at(&bench, valid_ps).data, status);

        play(&bench, true, STEPS({0, TRAIL}));
        const uint64_t invalid_ps = bench.now_ps + table->ns[OUTPUT_HOLD] * NS;
        const uint64_t free_ps = bench.now_ps + table->ns[RELEASE] * NS;
        assert_int_equal(outputs_at(&bench, bench.now_ps).until_ps, invalid_ps);
        assert_int_equal(outputs_at(&bench, invalid_ps - 1).data, status);
        assert_int_not_equal(outputs_at(&bench, invalid_ps).data, status);
        assert_int_equal(outputs_at(&bench, invalid_ps).until_ps, free_ps);
        assert_int_equal(outputs_at(&bench, free_ps - 1).data_driven, lines);
        assert_int_equal(outputs_at(&bench, free_ps).data_driven, 0);
        pins_finish(&bench);
    }
}

static const struct table *const mi_8080 = &tables[2];
static const struct table *const gg_6800 = &tables[4];
static const struct table *const ks0108 = &tables[8];
static const struct table *const jhd615 = &tables[9];

static void the_ks0108_cycle_runs_from_trail_to_trail(void **state)
{
    struct pin_bench bench;
    get_ready(&bench, ks0108, false);
    play(&bench, false, STEPS({0, LEAD}, {450000, TRAIL}, {900000, LEAD}, {1450000, TRAIL}));
    pins_finish(&bench);
    get_ready(&bench, ks0108, false);
    play(&bench, false, STEPS({0, LEAD}, {550000, TRAIL}, {1000000, LEAD}, {1450000, TRAIL}));
    pins_finish_with(&bench, 1, "cycle time: measured 900 ns");
}

static void rw_and_the_ks0108_selects_are_timed_as_address(void **state)
{
    struct pin_bench bench;
    get_ready(&bench, gg_6800, false);
    play(&bench, false, STEPS({-LONG, LEAD}, {0, TRAIL}, {9999, FLIP_RW}));
    expect_broken(&bench, "address hold", 10);
    get_ready(&bench, gg_6800, false);
    play(&bench, false, STEPS({-LONG, LEAD}, {-5000, FLIP_RW}, {0, TRAIL}));
    assert_int_equal(pins_counts(&bench).reads, 0);
    pins_finish_with(&bench, 1, "address hold: measured -5 ns");
    get_ready(&bench, ks0108, false);
    play(&bench, false, STEPS({-139999, FLIP_CS1}, {0, LEAD}, {LONG, TRAIL}));
    expect_broken(&bench, "address setup", 140);
    get_ready(&bench, ks0108, false);
    play(&bench, false, STEPS({-LONG, LEAD}, {0, FLIP_CS0}, {LONG, TRAIL}));
    pins_finish_with(&bench, 1, "address hold: measured 0 ns");
}

static void a_sed1565_strobe_counts_only_while_selected(void **state)
{
    struct pin_bench bench;
    get_ready(&bench, mi_8080, false);
    const uint64_t writes = pins_counts(&bench).writes;
    play(&bench, false, STEPS({-LONG, FLIP_CS0}, {0, LEAD}, {1, TRAIL}, {2, LEAD}, {3, TRAIL}));
    assert_int_equal(pins_counts(&bench).writes, writes);
    play(&bench, false, STEPS({-LONG, LEAD}, {0, FLIP_CS0}, {29999, FLIP_CS0}, {LONG, TRAIL}));
    expect_broken(&bench, "write pulse", 30);
}

static void a_write_needs_every_data_line(void **state)
{
    struct pin_bench bench;
    get_ready(&bench, mi_8080, false);
    bench.pins.data_driven = 0xF7;
    pins_hold(&bench, 0);
    play(&bench, false, STEPS({0, LEAD}, {LONG, TRAIL}));
    pins_finish_with(&bench, 1, "undriven data: data lines 0x08");
}

static void wr_with_rd_is_reported_and_moves_nothing(void **state)
{
    struct pin_bench bench;
    get_ready(&bench, mi_8080, false);
    const struct module_counts before = pins_counts(&bench);
    play(&bench, false, STEPS({0, LEAD}));
    play(&bench, true, STEPS({0, LEAD}, {LONG, TRAIL}, {LONG, FLIP_RW}));
    assert_int_equal(pins_counts(&bench).writes, before.writes);
    pins_finish_with(&bench, 1, "WR with RD");
}

static void the_host_must_leave_the_bus_for_a_read(void **state)
{
    struct pin_bench bench;
    get_ready(&bench, mi_8080, false);
    play(&bench, true, STEPS({0, LEAD}, {LONG, TRAIL}));
    pins_finish_with(&bench, 1, "bus contention: the host drives data lines 0xFF");
    get_ready(&bench, jhd615, true);
    play(&bench, true, STEPS({0, LEAD}, {LONG - 1, DRIVE}, {LONG, TRAIL}));
    pins_finish_with(&bench, 1, "bus contention: the host drives");
}

static void two_chips_must_not_be_read_together(void **state)
{
    struct pin_bench bench;
    get_ready(&bench, ks0108, true);
    bench.chips = 5;
    pins_read(&bench, false);
    pins_finish_with(&bench, 1, "bus contention: 2 chips (mask 5)");

    struct module_config config = pins_config("jhd615", MODULE_6800);
    config.width = 40;
    config.chips = 2;
    pins_start(&bench, &config);
    bench.chips = 3;
    pins_read(&bench, false);
    pins_finish_with(&bench, 1, "bus contention: 2 chips (mask 3)");

    for (int early_ps = 0; early_ps < 2; early_ps++) {
        pins_start(&bench, &config);
        pins_read_once(&bench, false);
        bench.now_ps -= 50 * NS + early_ps;
        bench.chips = 2;
        play(&bench, true, STEPS({-2 * LONG, LEAD}, {0, TRAIL}));
        pins_finish_with(&bench, early_ps, early_ps ? "bus release: measured 449.999 ns" : "");
    }
}

/* Sends seven bits, so that the next rising clock edge ends a byte. */
static void begin_serial_byte(struct pin_bench *bench, const char *datasheet)
{
    start(bench, datasheet, MODULE_SERIAL);
    pins_command(bench, 0x00);
    bench->pins.rs = true;
    for (int edge = 0; edge < 14; edge++) {
        play(bench, false, STEPS({0, FLIP_CLOCK}));
    }
}

static void play_serial_row(struct pin_bench *bench, size_t row, const int64_t *ns, int64_t ps)
{
    const struct step fall = {-LONG, FLIP_CLOCK};
    const struct step rise = {0, FLIP_CLOCK};
    const struct step *const rows[] = {
        STEPS(fall, rise, {ns[1] * 1000, FLIP_CLOCK}, {ps, FLIP_CLOCK}),
        STEPS(fall, rise, {ps, FLIP_CLOCK}),
        STEPS({-ps, FLIP_CLOCK}, rise),
        STEPS(fall, {-ps, FLIP_RS}, rise),
        STEPS(fall, rise, {ps, FLIP_RS}),
        STEPS(fall, {-ps, FLIP_DATA}, rise),
        STEPS(fall, rise, {ps, FLIP_DATA}),
        STEPS({-LONG - 1, FLIP_CS0}, fall, {-ps, FLIP_CS0}, rise),
        STEPS(fall, rise, {ps, FLIP_CS0}),
    };
    play(bench, false, rows[row]);
}

static void every_serial_row_is_judged_exactly(void **state)
{
    static const char *const rules[] = {"cycle time",    "clock high",   "clock low",
                                        "address setup", "address hold", "data setup",
                                        "data hold",     "select setup", "select hold"};
    static const char *const datasheets[] = {"gg1206", "st7565p", "ssd1306", "ssd1309",
                                             "sh1106", "ssd1322", "st7920"};
    static const int64_t ns[][9] = {
        {200, 75, 75, 50, 100, 50, 50, 100, 100},     {50, 25, 25, 20, 10, 20, 10, 20, 40},
        {100, 20, 20, 15, 15, 15, 15, 20, 10},        {100, 50, 50, 15, 15, 15, 15, 20, 50},
        {250, 100, 100, 150, 150, 100, 100, 120, 60}, {100, 20, 20, 15, 15, 15, 15, 20, 10},
        {400, 200, 200, -1, -1, 40, 40, 60, 60}};
    struct pin_bench bench;
    for (size_t sheet = 0; sheet < COUNT(datasheets); sheet++) {
        for (size_t row = 0; row < COUNT(rules); row++) {
            if (ns[sheet][row] < 0) {
                continue;
            }
            begin_serial_byte(&bench, datasheets[sheet]);
            assert_true(row != 7 || module_waive_rule(bench.module, "partial byte"));
            play_serial_row(&bench, row, ns[sheet], ns[sheet][row] * 1000);
            pins_finish(&bench);
            begin_serial_byte(&bench, datasheets[sheet]);
            assert_true(row != 7 || module_waive_rule(bench.module, "partial byte"));
            /* The ST7565P's period is just its two halves, so one cannot be broken alone. */
            assert_true(row != 0 || module_waive_rule(bench.module, "clock low"));
            play_serial_row(&bench, row, ns[sheet], ns[sheet][row] * 1000 - 1);
            expect_broken(&bench, rules[row], ns[sheet][row]);
        }
    }
}

#define TABLE(name, bus) (&(const struct table){name, bus, {0}})

static void expect_verdict(struct pin_bench *bench, int64_t short_ps, const char *rule, int64_t ns)
{
    if (short_ps == 0) {
        pins_finish(bench);
    } else {
        expect_broken(bench, rule, ns);
    }
}

static void the_select_is_held_after_a_write(void **state)
{
    static const char *const datasheets[] = {"ssd1306", "ssd1309", "ssd1322", "st7789v"};
    struct pin_bench bench;
    for (size_t index = 0; index < 2 * COUNT(datasheets); index++) {
        const int64_t ns = index / 2 < 3 ? 20 : 10;
        const int64_t short_ps = (int64_t)(index % 2);
        get_ready(&bench, TABLE(datasheets[index / 2], MODULE_8080), false);
        play(&bench, false, STEPS({-LONG, LEAD}, {0, TRAIL}, {ns * 1000 - short_ps, FLIP_CS0}));
        expect_verdict(&bench, short_ps, "select hold", ns);
    }
    get_ready(&bench, TABLE("ssd1306", MODULE_8080), true);
    play(&bench, true, STEPS({-LONG, LEAD}, {0, TRAIL}, {0, FLIP_CS0}));
    pins_finish(&bench);
}

static void the_ssd1309_needs_more_than_setup_and_hold(void **state)
{
    struct pin_bench bench;
    for (int64_t short_ps = 0; short_ps < 2; short_ps++) {
        for (enum module_bus bus = MODULE_8080; bus <= MODULE_6800; bus++) {
            const int64_t ns = bus == MODULE_8080 ? 70 : 80;
            get_ready(&bench, TABLE("ssd1309", bus), false);
            play(&bench, false,
                 STEPS({-LONG, LEAD}, {-40000, FLIP_DATA}, {0, TRAIL},
                       {(ns - 40) * 1000 - short_ps, FLIP_DATA}));
            expect_verdict(&bench, short_ps, "data window", ns);
        }
        begin_serial_byte(&bench, "ssd1309");
        play(&bench, false,
             STEPS({-LONG, FLIP_CLOCK}, {-15000, FLIP_DATA}, {0, FLIP_CLOCK},
                   {40000 - short_ps, FLIP_DATA}));
        expect_verdict(&bench, short_ps, "data window", 55);
    }
}

static void the_t6963c_address_is_set_up_to_the_trail(void **state)
{
    struct pin_bench bench;
    for (int64_t short_ps = 0; short_ps < 2; short_ps++) {
        get_ready(&bench, TABLE("t6963c", MODULE_8080), false);
        play(&bench, false, STEPS({-LONG, LEAD}, {short_ps - 100000, FLIP_RS}, {0, TRAIL}));
        expect_verdict(&bench, short_ps, "address setup", 100);
    }
}

static void begin_tft_read(struct pin_bench *bench, const char *datasheet, uint8_t code)
{
    start(bench, datasheet, MODULE_8080);
    pins_command(bench, code);
    pins_read(bench, true);
}

static void a_tft_reads_its_ram_more_slowly_than_its_registers(void **state)
{
    static const struct {
        uint8_t code;
        int64_t cycle_ns, pulse_ns, access_ns;
    } reads[] = {{0x0A, 160, 45, 40}, {0x2E, 450, 355, 340}};
    struct pin_bench bench;
    for (size_t index = 0; index < 8; index++) {
        const char *datasheet = index & 4 ? "st7789v" : "ili9341";
        const int64_t short_ps = (int64_t)(index & 1);
        const size_t read = index >> 1 & 1;
        const int64_t pulse_ps = reads[read].pulse_ns * 1000;
        begin_tft_read(&bench, datasheet, reads[read].code);
        play(&bench, true, STEPS({0, LEAD}));
        assert_int_equal(outputs_at(&bench, bench.now_ps).until_ps,
                         bench.now_ps + reads[read].access_ns * NS);
        play(&bench, true, STEPS({pulse_ps - short_ps - 2 * LONG, TRAIL}));
        expect_verdict(&bench, short_ps, "read pulse", reads[read].pulse_ns);
        begin_tft_read(&bench, datasheet, reads[read].code);
        play(&bench, true,
             STEPS({0, LEAD}, {pulse_ps, TRAIL}, {reads[read].cycle_ns * 1000 - short_ps, LEAD}));
        expect_verdict(&bench, short_ps, "cycle time", reads[read].cycle_ns);
        begin_tft_read(&bench, datasheet, reads[read].code);
        play(&bench, true, STEPS({-LONG, LEAD}, {0, TRAIL}, {90000 - short_ps, LEAD}));
        expect_verdict(&bench, short_ps, "idle after read", 90);
    }
}

static void reset_pulses_and_recoveries_are_judged_exactly(void **state)
{
    static const struct {
        const char *datasheet;
        int64_t pulse_ns;
        uint64_t recovery_ps;
    } resets[] = {{"ssd1306", 3000, 0},       {"ssd1309", 3000, 0},       {"sh1106", 10000, 2 * US},
                  {"ssd1322", 3000, 0},       {"ili9341", 10000, 5 * MS}, {"st7920", 10000, 0},
                  {"st7789v", 10000, 5 * MS}, {"t6963c", 1250, 0}};
    struct pin_bench bench;
    for (size_t index = 0; index < 3 * COUNT(resets); index++) {
        const size_t chip = index / 3;
        const bool is_pulse_short = index % 3 == 1;
        const bool is_early = index % 3 == 2 && resets[chip].recovery_ps > 0;
        const bool is_6800 = strcmp(resets[chip].datasheet, "st7920") == 0;
        get_ready(&bench, TABLE(resets[chip].datasheet, is_6800 ? MODULE_6800 : MODULE_8080),
                  false);
        pins_command(&bench, 0x00, 0x00, 0x00);
        bench.pins.res_n = false;
        pins_hold(&bench, resets[chip].pulse_ns * NS - is_pulse_short);
        bench.pins.res_n = true;
        pins_hold(&bench, resets[chip].recovery_ps - is_early);
        play(&bench, false, STEPS({-2 * LONG, LEAD}, {0, TRAIL}));
        pins_finish_with(&bench, is_pulse_short || is_early,
                         is_pulse_short ? "reset pulse"
                         : is_early     ? "reset recovery"
                                        : "");
    }
}

static void deselecting_drops_a_part_of_a_serial_byte(void **state)
{
    struct pin_bench bench;
    begin_serial_byte(&bench, "gg1206");
    play(&bench, false, STEPS({0, FLIP_CS0}));
    pins_command(&bench, 0x65);
    assert_int_equal(module_value(bench.module, 0, "start_line"), 0x25);
    pins_finish_with(&bench, 1, "partial byte: the select ends after 7");
    pins_start_usual(&bench, "gg1206", MODULE_SERIAL);
    bench.pins.data_driven = 0x40;
    play(&bench, false, STEPS({0, FLIP_CLOCK}, {LONG, FLIP_CLOCK}));
    pins_finish_with(&bench, 1, "undriven data: D7");
}

static void sampling_excuses_only_what_it_can_explain(void **state)
{
    static const struct {
        int64_t pulse_ps;
        uint64_t violations;
        uint64_t doubts;
    } cases[] = {{20000, 1, 0}, {20001, 0, 1}, {39999, 0, 1}, {40000, 0, 0}};
    struct module_config config = pins_config("mi12864p", MODULE_8080);
    config.sample_period_ps = 10 * NS;
    for (size_t index = 0; index < COUNT(cases); index++) {
        struct pin_bench bench;
        pins_start(&bench, &config);
        play(&bench, false, STEPS({0, LEAD}, {cases[index].pulse_ps, TRAIL}));
        struct module_rule rule = {.name = ""};
        for (size_t at = 0; strcmp(rule.name, "write pulse") != 0; at++) {
            assert_true(module_get_rule(bench.module, at, &rule));
        }
        assert_int_equal(rule.doubts, cases[index].doubts);
        assert_int_equal(rule.worst_ps, cases[index].pulse_ps);
        assert_int_equal(rule.worst_at_ps, bench.now_ps);
        pins_finish_with(&bench, cases[index].violations, "");
    }
}

static void times_are_printed_exactly(void **state)
{
    assert_string_equal(module_time_text(0).text, "0 ns");
    assert_string_equal(module_time_text(1000000).text, "1000 ns");
    assert_string_equal(module_time_text(-37037037).text, "-37.037037 us");
    assert_string_equal(module_time_text(4100000000).text, "4.1 ms");
    assert_string_equal(module_time_text(10000000000001).text, "10.000000000001 s");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_parallel_row_is_judged_exactly),
        cmocka_unit_test(read_data_is_good_only_from_access_to_hold),
        cmocka_unit_test(the_ks0108_cycle_runs_from_trail_to_trail),
        cmocka_unit_test(rw_and_the_ks0108_selects_are_timed_as_address),
        cmocka_unit_test(a_sed1565_strobe_counts_only_while_selected),
        cmocka_unit_test(a_write_needs_every_data_line),
        cmocka_unit_test(wr_with_rd_is_reported_and_moves_nothing),
        cmocka_unit_test(the_host_must_leave_the_bus_for_a_read),
        cmocka_unit_test(two_chips_must_not_be_read_together),
        cmocka_unit_test(every_serial_row_is_judged_exactly),
        cmocka_unit_test(the_select_is_held_after_a_write),
        cmocka_unit_test(the_ssd1309_needs_more_than_setup_and_hold),
        cmocka_unit_test(the_t6963c_address_is_set_up_to_the_trail),
        cmocka_unit_test(a_tft_reads_its_ram_more_slowly_than_its_registers),
        cmocka_unit_test(reset_pulses_and_recoveries_are_judged_exactly),
        cmocka_unit_test(deselecting_drops_a_part_of_a_serial_byte),
        cmocka_unit_test(sampling_excuses_only_what_it_can_explain),
        cmocka_unit_test(times_are_printed_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
