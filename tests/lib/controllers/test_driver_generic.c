/* The library's calls on a part of which only the bus is known. */
#include "lcdbus.h"
#include "lcdbus_plugin.h"
#include "sim/include/module.h"
#include "tests/support/testing.h"

static const uint8_t bytes[1024] = {1, 2, 3};

/* The figures are those of the panel's file. */
static lcdbus *open_generic(void)
{
    lcdbus *lcd = lcdbus_new();
    assert_false(lcdbus_load_panel(lcd, "pacific-silk-12864") ||
                 lcdbus_set(lcd, "panel.controller", "generic") ||
                 lcdbus_set(lcd, "panel.buses", "8080") || lcdbus_set(lcd, "panel.bus", "8080") ||
                 lcdbus_open(lcd, "sim"));
    return lcd;
}

static uint64_t writes_seen(lcdbus *lcd)
{
    struct sim_probe probe = {0};
    assert_false(lcdbus_flush(lcd) || sim_probe(lcd, &probe));
    return module_get_counts(probe.module, probe.module_time_ps).writes;
}

static void any_start_sends_no_byte_and_allows_raw_access(void **state)
{
    for (uint32_t flags = 0; flags <= (LCDBUS_INIT_KEEP | LCDBUS_INIT_BUS_ONLY); flags++) {
        lcdbus *lcd = open_generic();
        uint8_t status = UINT8_MAX;
        for (uint64_t round = 0; round < 2; round++) {
            assert_false(lcdbus_init(lcd, flags) || lcdbus_write(lcd, 1, LCDBUS_DATA, bytes, 3) ||
                         lcdbus_read(lcd, 1, LCDBUS_COMMAND, &status, 1) || lcdbus_stop(lcd));
            assert_int_equal(writes_seen(lcd), 3 * (round + 1));
        }
        assert_false(status || lcdbus_reopen(lcd) || lcdbus_reset(lcd));
        assert_int_equal(writes_seen(lcd), 6);
        lcdbus_free(lcd);
    }
}

static void a_clip_can_hold_raw_writes(void **state)
{
    lcdbus *lcd = open_generic();
    assert_false(lcdbus_init(lcd, 0) || lcdbus_begin_clip(lcd) ||
                 lcdbus_write(lcd, 1, LCDBUS_DATA, bytes, 3) || lcdbus_end_clip(lcd, 5));
    assert_int_equal(writes_seen(lcd), 15);
    lcdbus_free(lcd);
}

static void assert_no_glass(lcdbus *lcd, lcdbus_status status)
{
    assert_int_equal(status, LCDBUS_ERROR_UNSUPPORTED);
    assert_contains(lcdbus_message(lcd), "no glass");
}

static void what_needs_a_glass_is_refused(void **state)
{
    lcdbus *lcd = open_generic();
    uint8_t buffer[1024];
    lcdbus_info info = {0};
    assert_false(lcdbus_init(lcd, 0) || lcdbus_get_info(lcd, &info, sizeof info));
    assert_int_equal(info.width + info.height + info.glass_width + info.pixel_bits, 0);
    assert_no_glass(lcd, lcdbus_submit(lcd, LCDBUS_ROWS, bytes, sizeof bytes));
    assert_no_glass(lcd, lcdbus_read_frame(lcd, LCDBUS_ROWS, buffer, sizeof buffer));
    assert_no_glass(lcd, lcdbus_text(lcd, "hello"));
    assert_no_glass(lcd, lcdbus_toggle(lcd, 0, 0, bytes, 1));
    assert_no_glass(lcd, lcdbus_set_control(lcd, LCDBUS_CLEAR, 1));
    assert_no_glass(lcd, lcdbus_sim_glass(lcd, LCDBUS_VIEW_IDEAL, buffer, sizeof buffer));
    assert_no_glass(lcd, lcdbus_sim_text(lcd, (char *)buffer, sizeof buffer));
    assert_int_equal(writes_seen(lcd), 0);
    lcdbus_free(lcd);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_start_sends_no_byte_and_allows_raw_access),
        cmocka_unit_test(a_clip_can_hold_raw_writes),
        cmocka_unit_test(what_needs_a_glass_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
