/* The u8g2 example, given its messages in the order in which u8g2 sends them. */
#include "host/examples/lcdbus_u8g2.h"
#include "tests/support/testing.h"

static struct lcdbus_u8g2 bus;
static u8x8_t u8x8 = {&bus};

static void tell_pins(uint8_t message, uint8_t number)
{
    assert_true(lcdbus_u8g2_gpio_and_delay(&u8x8, message, number, NULL));
}

static void start(const char *panel, const char *key, const char *value)
{
    bus = (struct lcdbus_u8g2){.lcd = lcdbus_new()};
    assert_false(lcdbus_load_panel(bus.lcd, panel) || lcdbus_set(bus.lcd, key, value) ||
                 lcdbus_open(bus.lcd, "sim") || lcdbus_init(bus.lcd, LCDBUS_INIT_BUS_ONLY));
    assert_true(lcdbus_u8g2_byte(&u8x8, U8X8_MSG_BYTE_INIT, 0, NULL));
}

static void pulse_reset(void)
{
    for (uint8_t step = 0; step < 3; step++) {
        tell_pins(U8X8_MSG_GPIO_RESET, step != 1);
        tell_pins(U8X8_MSG_DELAY_MILLI, 1);
    }
}

static bool transfer(uint8_t selects, uint8_t dc, const char *bytes)
{
    lcdbus_u8g2_byte(&u8x8, U8X8_MSG_BYTE_START_TRANSFER, selects, NULL);
    lcdbus_u8g2_byte(&u8x8, U8X8_MSG_BYTE_SET_DC, dc, NULL);
    lcdbus_u8g2_byte(&u8x8, U8X8_MSG_BYTE_SEND, (uint8_t)strlen(bytes), (void *)bytes);
    return lcdbus_u8g2_byte(&u8x8, U8X8_MSG_BYTE_END_TRANSFER, 0, NULL);
}

static uint8_t column_at(uint32_t x, uint32_t width)
{
    static uint8_t dots[192 * 64];
    assert_false(lcdbus_flush(bus.lcd) ||
                 lcdbus_sim_glass(bus.lcd, LCDBUS_VIEW_IDEAL, dots, sizeof dots));
    uint8_t byte = 0;
    for (uint32_t y = 0; y < 8; y++) {
        byte |= (uint8_t)((dots[y * width + x] != 0) << y);
    }
    return byte;
}

static void selects_reach_the_chips_from_the_left_however_they_are_wired(void **state)
{
    static const struct {
        const char *panel;
        const char *wiring;
        const char *selects;
    } cases[] = {{"ks0108-12864", "01, 10", "\1\2"}, {"powerlight-19264", "00, 10, 01", "\6\5\3"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const uint32_t chips = (uint32_t)strlen(cases[i].selects);
        start(cases[i].panel, "select.chips", cases[i].wiring);
        pulse_reset();
        for (uint32_t chip = 0; chip < chips; chip++) {
            const uint8_t selects = (uint8_t)cases[i].selects[chip];
            assert_true(transfer(selects, 0, "\x3F\xB8\x40"));
            assert_true(transfer(selects, 1, (const char[]){(char)('a' + chip), 0}));
        }
        for (uint32_t chip = 0; chip < chips; chip++) {
            assert_int_equal(column_at(64 * chip, 64 * chips), 'a' + chip);
        }
        lcdbus_free(bus.lcd);
    }
}

static void only_a_whole_pulse_resets_the_chip(void **state)
{
    start("st7565-12864", "panel.bus", "6800");
    assert_true(transfer(0, 0, "\xC8\x2F\xAF\xB0\x10\x01") && transfer(0, 1, "\x5A"));
    tell_pins(U8X8_MSG_GPIO_RESET, 1);
    assert_int_equal(column_at(1, 128), 0x5A);
    pulse_reset();
    assert_int_equal(column_at(1, 128), 0);
    lcdbus_free(bus.lcd);
}

static void delays_are_timed_by_the_engine(void **state)
{
    lcdbus_stats before = {0};
    lcdbus_stats after = {0};
    start("st7565-12864", "sim.usb_round_trip_us", "0");
    assert_false(lcdbus_get_stats(bus.lcd, &before, sizeof before));
    tell_pins(U8X8_MSG_DELAY_MILLI, 200);
    tell_pins(U8X8_MSG_DELAY_10MICRO, 250);
    assert_false(lcdbus_flush(bus.lcd) || lcdbus_get_stats(bus.lcd, &after, sizeof after));
    assert_in_range(after.elapsed_ns - before.elapsed_ns, 202500000, 204000000);
    lcdbus_free(bus.lcd);
}

static void the_first_failure_is_kept(void **state)
{
    start("ks0108-12864", "panel.bus", "6800");
    assert_false(transfer(0, 0, "\x3F"));
    assert_false(transfer(1, 0, "\x3F"));
    assert_false(lcdbus_u8g2_gpio_and_delay(&u8x8, U8X8_MSG_DELAY_MILLI, 1, NULL));
    assert_int_equal(bus.status, LCDBUS_ERROR_ARGUMENT);
    assert_contains(lcdbus_message(bus.lcd), "chip mask");
    lcdbus_free(bus.lcd);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(selects_reach_the_chips_from_the_left_however_they_are_wired),
        cmocka_unit_test(only_a_whole_pulse_resets_the_chip),
        cmocka_unit_test(delays_are_timed_by_the_engine),
        cmocka_unit_test(the_first_failure_is_kept),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
