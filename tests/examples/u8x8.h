/* Stands in for u8g2's header, with the few names that the example needs. */
#ifndef TESTS_U8X8_H
#define TESTS_U8X8_H

typedef struct {
    void *context;
} u8x8_t;

#define u8x8_GetUserPtr(u8x8) ((u8x8)->context)

enum {
    U8X8_MSG_BYTE_INIT,
    U8X8_MSG_BYTE_SET_DC,
    U8X8_MSG_BYTE_START_TRANSFER,
    U8X8_MSG_BYTE_SEND,
    U8X8_MSG_BYTE_END_TRANSFER,
    U8X8_MSG_DELAY_MILLI,
    U8X8_MSG_DELAY_10MICRO,
    U8X8_MSG_DELAY_100NANO,
    U8X8_MSG_GPIO_RESET
};

#endif
