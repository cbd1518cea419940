/* The description of one key of a panel file. Tables of these drive parsing and printing. */
#ifndef LCDBUS_SETTING_H
#define LCDBUS_SETTING_H

#include <stddef.h>

#include "host/base/error.h"
#include "lcdbus_settings.h"

enum setting_type {
    SETTING_NUMBER, /* uint32_t within minimum..maximum, and among the choices if there are any */
    SETTING_REAL,   /* only as text: a number within minimum..maximum */
    SETTING_BOOL,   /* bool */
    SETTING_CHOICE, /* uint32_t: the index into choices */
    SETTING_TEXT,   /* char[maximum + 1] */
    SETTING_WORD,   /* the same, naming one of the families' chips or datasheets */
    SETTING_OUTPUT, /* the same, naming a file that is written; so never from a panel file */
    SETTING_PINS,   /* struct pin_patterns */
    SETTING_COLOUR, /* uint32_t: 0xRRGGBB */
    SETTING_LIST    /* uint32_t: a bit for each of the choices that is named */
};

struct setting {
    const char *key; /* "section.name"; NULL ends a table */
    size_t offset;   /* in struct settings, or NO_MEMBER if the value is kept only as text */
    const char *initial;
    enum setting_type type;
    bool is_auto; /* it follows from other keys unless it is given, and takes "auto" */
    double minimum;
    double maximum;
    const char *const *choices; /* ended by NULL */
};

enum {
    MAX_KEY_BYTES = 128,
    MAX_VALUE_BYTES = 4096 /* a path */
};

/* A table's row is {WHERE, "default", TYPE}, and then AUTO if that applies. */
#define NO_MEMBER SIZE_MAX
#define MEMBER(member) #member, offsetof(struct settings, member)
#define OWN_MEMBER(key, type, member) key, offsetof(struct settings, own) + offsetof(type, member)
#define TEXT_ONLY(key) key, NO_MEMBER

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define NUMBER(lowest, highest) SETTING_NUMBER, .minimum = (lowest), .maximum = (highest)
#define ONE_OF(...) SETTING_NUMBER, .maximum = UINT32_MAX, .choices = WORDS(__VA_ARGS__)
#define CHOICE(...) SETTING_CHOICE, .choices = WORDS(__VA_ARGS__)
#define AUTO .is_auto = true

/* `field` has the setting's type. A refused value changes nothing. */
bool setting_parse(const struct setting *setting, void *field, const char *value);
void setting_print(const struct setting *setting, const void *field, char text[MAX_VALUE_BYTES]);

/* Gives a value in the form in which it is printed, or says what it should have been. */
lcdbus_status setting_check(const struct setting *setting, const char *value,
                            char text[MAX_VALUE_BYTES], struct error *error);

/* The place of a word among WORDS(), in either case, or -1. */
int32_t find_word(const char *const *words, const char *word);

/* The first byte that a SETTING_TEXT cannot hold, or NULL. */
const char *find_unprintable(const char *text);

#endif
