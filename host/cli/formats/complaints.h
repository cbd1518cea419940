/* The libraries give the cause of a failure, and of some damage that they pass over, only as a
 * message. This keeps those off the terminal and remembers what matters. */
#ifndef CLI_COMPLAINTS_H
#define CLI_COMPLAINTS_H

#include <stdbool.h>

#include <libavutil/error.h>
#include <libavutil/log.h>

/* Calls that give an int give 0 or an AVERROR, such as these. */
enum {
    ERROR_DAMAGED = AVERROR_INVALIDDATA,
    ERROR_UNSUPPORTED = AVERROR_PATCHWELCOME,
    ERROR_TRUNCATED = FFERRTAG('T', 'R', 'N', 'C'),
    ERROR_TOO_LARGE = FFERRTAG('L', 'R', 'G', 'E')
};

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
    bool of_memory;
    bool of_support;
};

/* Starts afresh. The result fills up as FFmpeg runs. */
const struct complaints *complaints_listen(void);

/* Adds a cause that is not FFmpeg's, and gives the error. */
#define COMPLAIN(error, ...) (av_log(NULL, AV_LOG_ERROR, __VA_ARGS__), (error))

#endif
