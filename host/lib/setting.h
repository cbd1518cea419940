/* The description of one key of a panel file. Tables of these drive parsing and printing. */
#ifndef LCDBUS_SETTING_H
#define LCDBUS_SETTING_H

#include <stddef.h>
#include <stdint.h>

enum setting_type {
    SETTING_NUMBER, /* uint32_t within minimum..maximum */
    SETTING_REAL,   /* double within minimum..maximum */
    SETTING_BOOL,   /* bool */
    SETTING_CHOICE, /* uint32_t: the index into choices */
    SETTING_TEXT,   /* char[maximum + 1] */
    SETTING_PINS    /* struct pin_patterns */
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
    size_t offset; /* in struct settings */
    const char *initial;
    double minimum;
    double maximum;
    const char *const *choices; /* ended by NULL */
};

#endif
