/* FFmpeg gives the cause of a failure, and of some damage that it passes over, only in its log.
 * This keeps that log off the terminal and remembers what matters. */
#ifndef CLI_COMPLAINTS_H
#define CLI_COMPLAINTS_H

#include <stdbool.h>

struct complaints {
    char first[160]; /* or empty */
    bool of_truncation;
    bool of_size;
};

/* Starts afresh. The result fills up as FFmpeg runs. */
const struct complaints *complaints_listen(void);

#endif
