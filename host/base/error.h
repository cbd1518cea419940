/* The message that goes with a failing lcdbus_status. */
#ifndef LCDBUS_ERROR_H
#define LCDBUS_ERROR_H

#include "lcdbus.h"

struct error {
    char message[768];
};

/* Stores the message. The arguments may include the old one. */
__attribute__((format(printf, 2, 3))) void error_format(struct error *error, const char *format,
                                                        ...);

/* Stores the message and gives the status; a macro so that static analysis sees which. */
#define FAIL(error, status, ...) (error_format((error), __VA_ARGS__), (status))

/* Returns from the calling function if the call failed. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        const lcdbus_status tried_status = (call);                                                 \
        if (tried_status != LCDBUS_OK) {                                                           \
            return tried_status;                                                                   \
        }                                                                                          \
    } while (0)

#endif
