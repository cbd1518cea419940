/* The description of one key of a panel file. Tables of these drive parsing and printing. */
#ifndef LCDBUS_SETTING_H
#define LCDBUS_SETTING_H

#include <stddef.h>
#include <stdint.h>

#include "host/base/error.h"

enum setting_type {
    SETTING_NUMBER, /* uint32_t within minimum..maximum, and among the choices if there are any */
    SETTING_REAL,   /* double within minimum..maximum */
    SETTING_BOOL,   /* bool */
    SETTING_CHOICE, /* uint32_t: the index into choices */
    SETTING_TEXT,   /* char[maximum + 1] */
    SETTING_OUTPUT, /* the same, naming a file that is written; so never from a panel file */
    SETTING_PINS,   /* struct pin_patterns */
    SETTING_COLOUR, /* uint32_t: 0xRRGGBB */
    SETTING_LIST    /* uint32_t: a bit for each of the choices that is named */
};

/* Levels of the select pins, written "011, 101, 110" with CS0 first. Bit 0 is CS0. */
struct pin_patterns {
    uint32_t count;
    uint32_t pins; /* digits in each pattern */
    uint8_t levels[4];
};

struct setting {
    const char *key; /* "section.name"; NULL ends a table */
    enum setting_type type;
    size_t offset;       /* in struct settings */
    const char *initial; /* NULL: the key takes "auto", and settings_resolve() settles it */
    double minimum;
    double maximum;
    const char *const *choices; /* ended by NULL */
};

enum {
    MAX_VALUE_BYTES = 4096 /* a path */
};

/* `base` is what the offset counts from. A refused value changes nothing. */
lcdbus_status setting_parse(const struct setting *setting, void *base, const char *value,
                            struct error *error);
void setting_print(const struct setting *setting, const void *base, char text[MAX_VALUE_BYTES]);

#endif
