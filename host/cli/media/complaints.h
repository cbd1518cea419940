/* FFmpeg gives the cause of a failure, and of some damage that it passes over, only in its log.
 * This keeps that log off the terminal and remembers what matters. */
#ifndef CLI_COMPLAINTS_H
#define CLI_COMPLAINTS_H

#include <stdbool.h>

/* Returns from the calling function if the call gave an AVERROR. */
#define TRY_AV(call)                                                                               \
    do {                                                                                           \
        const int tried_error = (call);                                                            \
        if (tried_error < 0) {                                                                     \
            return tried_error;                                                                    \
        }                                                                                          \
    } while (0)

struct complaints {
    char first[160]; /* or empty */
    bool of_truncation;
    bool of_size;
};

/* Starts afresh. The result fills up as FFmpeg runs. */
const struct complaints *complaints_listen(void);

#endif
