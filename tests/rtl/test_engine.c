/* What the engine does at the panel's pins, on each board. */
#include "host/cli/bench/measure.h"
#include "host/lib/api/handle.h"
#include "tests/support/board_testing.h"

struct spacing {
    uint64_t transfers;
    uint64_t last_lead_ps;
    uint64_t longest_ps;
    uint64_t chip_trail_ps[MAX_CHIPS];
    uint64_t shortest_rest_ps; /* of any chip, from a strobe's end to its next strobe */
};

static void note_spacing(const struct module_transfer *transfer, void *context)
{
    struct spacing *spacing = context;
    if (spacing->transfers++ > 0 &&
        transfer->lead_ps - spacing->last_lead_ps > spacing->longest_ps) {
        spacing->longest_ps = transfer->lead_ps - spacing->last_lead_ps;
    }
    spacing->last_lead_ps = transfer->lead_ps;
    for (uint32_t chip = 0; chip < MAX_CHIPS; chip++) {
        if (transfer->chips >> chip & 1) {
            const uint64_t rest_ps = transfer->lead_ps - spacing->chip_trail_ps[chip];
            spacing->shortest_rest_ps =
                rest_ps < spacing->shortest_rest_ps ? rest_ps : spacing->shortest_rest_ps;
            spacing->chip_trail_ps[chip] = transfer->trail_ps;
        }
    }
}

static lcdbus *listened(const char *description, struct spacing *spacing)
{
    lcdbus *lcd = started(described_board("%s", description));
    *spacing = (struct spacing){.shortest_rest_ps = UINT64_MAX};
    module_listen(probed(lcd).module, note_spacing, spacing);
    return lcd;
}

static void there_is_no_dead_clock_across_descriptors_frames_and_loops(void **state)
{
    struct spacing spacing;
    lcdbus *lcd = listened("mi12864p", &spacing);
    assert_done(lcd, lcdbus_begin_clip(lcd));
    struct test_frame frame = random_frame(lcd, 1);
    uint64_t random = 1;
    for (int index = 0; index < 20; index++) {
        assert_done(lcd, submit_frame(lcd, &frame));
        change_frame(&frame, 1 + index, &random);
    }
    assert_done(lcd, lcdbus_end_clip(lcd, 3));
    finish_cleanly(lcd);
    assert_true(spacing.transfers > 3 * 1048);
    assert_int_equal(spacing.longest_ps, 166667);
}

static void reads_follow_each_other_without_a_gap(void **state)
{
    struct spacing spacing;
    lcdbus *lcd = listened("mi12864p", &spacing);
    uint8_t bytes[100];
    assert_done(lcd, lcdbus_read(lcd, 1, LCDBUS_COMMAND, bytes, sizeof bytes));
    finish_cleanly(lcd);
    assert_int_equal(spacing.transfers, sizeof bytes);
    assert_int_equal(spacing.longest_ps, 166667);
}

static void each_chip_rests_for_its_own_busy_time(void **state)
{
    static const struct {
        const char *board;
        uint64_t longest_ps;
    } boards[] = {{"icebreaker", 19000000}, {"hx8k", 19000000}, {"icestick", 21000000}};
    for (size_t index = 0; index < COUNT(boards); index++) {
        char description[128];
        snprintf(description, sizeof description,
                 "powerlight-19264 busy.mode=timed busy.time_ns=20000 sim.board=%s",
                 boards[index].board);
        struct spacing spacing;
        lcdbus *lcd = listened(description, &spacing);
        struct test_frame frame = random_frame(lcd, 1);
        memset(frame.bytes, 0, frame.size);
        for (size_t chip = 0; chip < 3; chip++) {
            memset(frame.bytes + 64 * chip + 1, (int)chip + 1, 20);
        }
        assert_can_show(lcd, &frame);
        finish_cleanly(lcd);
        assert_in_range(spacing.shortest_rest_ps, 20000000, index < 2 ? 20400000 : 21000000);
        /* With a timer each, the three chips share one wait; with one, each has its own. */
        assert_in_range(spacing.longest_ps, boards[index].longest_ps - 1000000,
                        boards[index].longest_ps + 2000000);
    }
}

struct pin_log {
    size_t changes;
    struct connector last;
};

static void note_pins(uint64_t time_ps, const struct connector *connector, void *context)
{
    struct pin_log *log = context;
    log->changes++;
    log->last = *connector;
}

static void the_pins_are_safe_until_a_bus_is_chosen(void **state)
{
    lcdbus *lcd = described_board("powerlight-19264");
    assert_done(lcd, lcdbus_open(lcd, "sim"));
    struct pin_log log = {0};
    assert_done(lcd, sim_hook_connector(lcd, note_pins, &log));
    assert_done(lcd, lcdbus_idle(lcd, 5000000));
    assert_int_equal(log.changes, 1);
    assert_int_equal(log.last.driven & 0xFF, 0);
    const uint32_t controls = (1U << LINE_FR) - (1U << LINE_RS);
    assert_int_equal(log.last.levels & controls, 1U << LINE_WR_RW | 7U << LINE_CS0);
    finish_cleanly(lcd);
}

static void a_flush_deselects_the_panel_and_drives_its_data_lines(void **state)
{
    lcdbus *lcd = started(described_board("mi12864p"));
    uint8_t status = 0;
    assert_done(lcd, lcdbus_read(lcd, 1, LCDBUS_COMMAND, &status, 1));
    struct pin_log log = {0};
    assert_done(lcd, sim_hook_connector(lcd, note_pins, &log));
    assert_int_equal(log.last.driven & 0xFF, 0xFF);
    assert_true(log.last.levels >> LINE_CS0 & 1);
    finish_cleanly(lcd);
}

/* Retries would mend many a fault of framing or credit, and so hide it. */
static void finish_without_a_retry(lcdbus *lcd)
{
    lcdbus_stats stats;
    assert_done(lcd, lcdbus_flush(lcd));
    assert_done(lcd, lcdbus_get_stats(lcd, &stats, sizeof stats));
    assert_int_equal(stats.retries, 0);
    finish_cleanly(lcd);
}

static void the_host_waits_for_credit_when_the_memory_is_full(void **state)
{
    lcdbus *lcd = started(described_board("powerlight-19264 sim.board=icestick"));
    struct measurement result;
    assert_done(lcd, measure(lcd, WORKLOAD_NOISE, 6, &result));
    assert_int_equal(result.frames_verified, 6);
    finish_without_a_retry(lcd);
}

static void only_chips_with_a_pin_each_are_written_at_once(void **state)
{
    static const struct {
        const char *settings;
        uint16_t first_and_last;
    } cases[] = {
        {"busy.mode=timed", 0x25},
        {"busy.mode=timed select.chips=100,010,001 select.idle=000", 0x55},
        {"busy.mode=timed select.chips=00,10,01 select.idle=11", NO_TARGET},
        {"busy.mode=poll", NO_TARGET},
    };
    for (size_t index = 0; index < COUNT(cases); index++) {
        lcdbus *lcd = described_board("powerlight-19264 %s", cases[index].settings);
        const struct settings *settings = NULL;
        uint16_t targets[CHIP_SETS];
        assert_done(lcd, device_settings(lcd, &settings));
        make_targets(settings, targets);
        assert_int_equal(targets[5], cases[index].first_and_last);
        lcdbus_free(lcd);
    }
}

static void every_board_and_rate_shows_and_reads_every_family(void **state)
{
    static const char *const setups[] = {
        "gg1206 sim.board=hx8k",
        "gg1206 sim.board=icestick",
        "ks0108-12864 sim.board=hx8k",
        "powerlight-19264 sim.board=icestick",
        "jhd615 sim.board=hx8k panel.bus=6800-4bit",
        "jhd615 sim.board=icestick panel.bus=6800-4bit",
        "hd44780-40x4 link.mode=spi",
        "mi12864p link.mode=spi link.spi_hz=6000000",
        "mi12864p link.baud=3000000",
        "hd44780-16x2 link.baud=921600",
    };
    for (size_t index = 0; index < COUNT(setups); index++) {
        lcdbus *lcd = started(described_board("%s", setups[index]));
        const struct test_frame frame = random_frame(lcd, index + 1);
        uint8_t read_back[sizeof frame.bytes];
        assert_can_show(lcd, &frame);
        assert_done(lcd, lcdbus_read_frame(lcd, frame.format, read_back, frame.size));
        assert_memory_equal(read_back, frame.bytes, frame.size);
        finish_without_a_retry(lcd);
    }
}

static void the_icestick_refuses_what_it_lacks_and_does_not_dim(void **state)
{
    static const char *const cases[][2] = {{"panel.bus=serial", "without the serial bus"},
                                           {"frames.sync=yes", "without FR sync"}};
    for (size_t index = 0; index < COUNT(cases); index++) {
        lcdbus *lcd = described_board("gg1206 sim.board=icestick %s", cases[index][0]);
        assert_int_equal(lcdbus_open(lcd, "sim"), LCDBUS_ERROR_UNSUPPORTED);
        assert_contains(lcdbus_message(lcd), cases[index][1]);
        lcdbus_free(lcd);
    }
    lcdbus *lcd = started(described_board("gg1206 sim.board=icestick panel.backlight=1"));
    const struct sim_probe before = probed(lcd);
    assert_done(lcd, lcdbus_idle(lcd, 2000000));
    const struct sim_probe after = probed(lcd);
    assert_int_equal(after.backlight_on_ps - before.backlight_on_ps,
                     after.time_ps - before.time_ps);
    finish_cleanly(lcd);
}

/* Simulated time is exact, so these are counts and not timings of this machine. */
static void the_frame_rates_reach_their_targets(void **state)
{
    static const struct {
        const char *description;
        enum workload_kind kind;
        uint64_t frames;
        uint64_t fps;
        const char *limit;
    } targets[] = {
        {"mi12864p", WORKLOAD_STORED, 10, 5600, "bus"},
        {"pacific-silk-12864", WORKLOAD_STORED, 10, 5000, "bus"},
        {"gg1206", WORKLOAD_STORED, 10, 4080, "bus"},
        {"mi12864p sim.usb_round_trip_us=2000", WORKLOAD_NOISE, 40, 1050, "link"},
        {"mi12864p sim.usb_round_trip_us=2000 link.mode=spi", WORKLOAD_NOISE, 80, 3000, "link"},
        {"mi12864p", WORKLOAD_SPRITE, 300, 8000, "link"},
        {"mi12864p", WORKLOAD_VIDEO, 10, 1050, "link"},
        {"powerlight-19264", WORKLOAD_NOISE, 4, 130, "busy"},
        {"powerlight-19264 busy.mode=timed busy.time_ns=12000", WORKLOAD_NOISE, 4, 145, "busy"},
        {"jhd615", WORKLOAD_NOISE, 6, 300, "busy"},
    };
    for (size_t index = 0; index < COUNT(targets); index++) {
        lcdbus *lcd = started(described_board("%s", targets[index].description));
        struct measurement result;
        assert_done(lcd, measure(lcd, targets[index].kind, targets[index].frames, &result));
        assert_int_equal(result.frames_verified, targets[index].frames);
        assert_in_range((uint64_t)result.fps, targets[index].fps, (uint64_t)result.limit.fps + 1);
        assert_string_equal(result.limit.name, targets[index].limit);
        if (index == 0) {
            assert_in_range((uint64_t)(result.latency_ms * 1000), 1500, 2000);
        }
        finish_without_a_retry(lcd);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(there_is_no_dead_clock_across_descriptors_frames_and_loops),
        cmocka_unit_test(reads_follow_each_other_without_a_gap),
        cmocka_unit_test(each_chip_rests_for_its_own_busy_time),
        cmocka_unit_test(the_pins_are_safe_until_a_bus_is_chosen),
        cmocka_unit_test(a_flush_deselects_the_panel_and_drives_its_data_lines),
        cmocka_unit_test(the_host_waits_for_credit_when_the_memory_is_full),
        cmocka_unit_test(only_chips_with_a_pin_each_are_written_at_once),
        cmocka_unit_test(every_board_and_rate_shows_and_reads_every_family),
        cmocka_unit_test(the_icestick_refuses_what_it_lacks_and_does_not_dim),
        cmocka_unit_test(the_frame_rates_reach_their_targets),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
