/* Lets u8g2's own drivers use the lcdbus bus. Compile lcdbus_u8g2.c with u8g2's csrc folder.
 *
 *     struct lcdbus_u8g2 bus = {.lcd = lcd};   (after lcdbus_init() with LCDBUS_INIT_BUS_ONLY)
 *     u8g2_Setup_..._f(&u8g2, U8G2_R0, lcdbus_u8g2_byte, lcdbus_u8g2_gpio_and_delay);
 *     u8g2_SetUserPtr(&u8g2, &bus);
 *     u8g2_InitDisplay(&u8g2);
 *     ...
 *     if (bus.status || lcdbus_flush(lcd)) { puts(lcdbus_message(lcd)); }
 */
#ifndef LCDBUS_U8G2_H
#define LCDBUS_U8G2_H

#include <lcdbus.h>
#include <stdbool.h>
#include <u8x8.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Set `lcd`, and leave the rest 0. */
struct lcdbus_u8g2 {
    lcdbus *lcd;
    /* u8g2 ignores failures, so the first is kept here. Nothing is sent until you clear it. */
    lcdbus_status status;
    uint32_t chip_count;
    uint32_t chips;
    lcdbus_register reg;
    bool is_rs_inverted;
    bool is_reset_low;
};

uint8_t lcdbus_u8g2_byte(u8x8_t *u8x8, uint8_t message, uint8_t number, void *pointer);
uint8_t lcdbus_u8g2_gpio_and_delay(u8x8_t *u8x8, uint8_t message, uint8_t number, void *pointer);

#ifdef __cplusplus
}
#endif

#endif
