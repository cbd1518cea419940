/* cmocka, with the headers that must come before it. */
#ifndef TESTING_H
#define TESTING_H

#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

#define assert_contains(text, part)                                                                \
    do {                                                                                           \
        const char *whole_text = (text);                                                           \
        if (whole_text == NULL || strstr(whole_text, (part)) == NULL) {                            \
            fail_msg("\"%s\" lacks \"%s\"", whole_text ? whole_text : "(null)", (part));           \
        }                                                                                          \
    } while (0)

#endif
