/* Settings, read by key as the text that lcdbus_get() gives. The library has checked them. */
#ifndef SIM_KEYS_H
#define SIM_KEYS_H

#include <stdbool.h>
#include <stdint.h>

struct keys {
    /* NULL for a key that does not exist. The text lasts until the next call. */
    const char *(*get)(void *context, const char *key);
    void *context;
};

/* Each gives `usual` if the key does not exist or is "auto". */
const char *keys_text(const struct keys *keys, const char *key, const char *usual);
uint32_t keys_number(const struct keys *keys, const char *key, uint32_t usual);
double keys_real(const struct keys *keys, const char *key, double usual);
bool keys_flag(const struct keys *keys, const char *key, bool usual);

/* For a figure that the datasheet leaves unconfirmed: 0 too gives `usual`. */
int32_t keys_figure(const struct keys *keys, const char *key, int32_t usual);

/* The place of the value among `choices`, which are written "uart|spi"; 0 if it is not there. */
uint32_t keys_choice(const struct keys *keys, const char *key, const char *choices);

#endif
