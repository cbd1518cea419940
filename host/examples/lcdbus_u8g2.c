/* u8g2's two callbacks. The panel file gives the timing, the select pins and the busy handling. */
#include "lcdbus_u8g2.h"

#include <string.h>

static bool has_setting(lcdbus *lcd, const char *key, const char *wanted)
{
    char value[32];
    return lcdbus_get(lcd, key, value, sizeof value) == LCDBUS_OK && strcmp(value, wanted) == 0;
}

static lcdbus_status learn_panel(struct lcdbus_u8g2 *bus)
{
    lcdbus_info info = {0};
    const lcdbus_status status = lcdbus_get_info(bus->lcd, &info, sizeof info);
    bus->chip_count = info.chips;
    /* u8g2 gives the level of the pin, and lcdbus wants its meaning. */
    bus->is_rs_inverted = has_setting(bus->lcd, "panel.controller", "t6963c") ||
                          (has_setting(bus->lcd, "panel.controller", "generic") &&
                           has_setting(bus->lcd, "panel.rs_inverted", "true"));
    return status;
}

/* For several chips, u8g2 gives the levels of its own module's select pins, where one pin stands
 * out: 1 and 2, or 6, 5 and 3. Anything else gives 0, which lcdbus_write() refuses. */
static uint32_t chips_for(const struct lcdbus_u8g2 *bus, uint8_t levels)
{
    static const uint8_t odd_pin[8] = {0, 1, 2, 4, 4, 2, 1, 0};
    return bus->chip_count == 1 ? 1 : odd_pin[levels % 8];
}

uint8_t lcdbus_u8g2_byte(u8x8_t *u8x8, uint8_t message, uint8_t number, void *pointer)
{
    struct lcdbus_u8g2 *bus = u8x8_GetUserPtr(u8x8);
    if (bus->status != LCDBUS_OK) {
        return 0;
    }
    switch (message) {
    case U8X8_MSG_BYTE_INIT:
        bus->status = learn_panel(bus);
        break;
    case U8X8_MSG_BYTE_SET_DC:
        bus->reg = (number != 0) != bus->is_rs_inverted ? LCDBUS_DATA : LCDBUS_COMMAND;
        break;
    case U8X8_MSG_BYTE_START_TRANSFER:
        bus->chips = chips_for(bus, number);
        break;
    case U8X8_MSG_BYTE_SEND:
        bus->status = lcdbus_write(bus->lcd, bus->chips, bus->reg, pointer, number);
        break;
    case U8X8_MSG_BYTE_END_TRANSFER:
        break;
    default:
        return 0;
    }
    return bus->status == LCDBUS_OK;
}

/* Delays are queued with the bytes, since a sleep here would not keep those apart. */
uint8_t lcdbus_u8g2_gpio_and_delay(u8x8_t *u8x8, uint8_t message, uint8_t number, void *pointer)
{
    struct lcdbus_u8g2 *bus = u8x8_GetUserPtr(u8x8);
    (void)pointer;
    if (bus->status != LCDBUS_OK) {
        return 0;
    }
    switch (message) {
    case U8X8_MSG_DELAY_MILLI:
        bus->status = lcdbus_wait(bus->lcd, number * UINT64_C(1000000));
        break;
    case U8X8_MSG_DELAY_10MICRO:
        bus->status = lcdbus_wait(bus->lcd, number * UINT64_C(10000));
        break;
    case U8X8_MSG_DELAY_100NANO:
        bus->status = lcdbus_wait(bus->lcd, number * UINT64_C(100));
        break;
    case U8X8_MSG_GPIO_RESET:
        /* The whole pulse is made when u8g2 ends its own, so that its wait comes after. */
        if (bus->is_reset_low && number != 0) {
            bus->status = lcdbus_reset(bus->lcd);
        }
        bus->is_reset_low = number == 0;
        break;
    default: /* strobes and single nanoseconds are the engine's work */
        break;
    }
    return bus->status == LCDBUS_OK;
}
