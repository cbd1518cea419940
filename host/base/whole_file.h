/* An output file that appears whole or not at all. Pipes and devices are written directly. */
#ifndef LCDBUS_WHOLE_FILE_H
#define LCDBUS_WHOLE_FILE_H

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

#include "host/base/error.h"

/* A path that had to be cut to this size is still too long for the system, which refuses it. */
#define WHOLE_FILE_PATH_BYTES (PATH_MAX + 1)

struct whole_file {
    FILE *stream;                           /* NULL unless open */
    char name[WHOLE_FILE_PATH_BYTES];       /* as the user gave it */
    char path[WHOLE_FILE_PATH_BYTES];       /* behind any symbolic link, which stays */
    char draft_path[WHOLE_FILE_PATH_BYTES]; /* empty while the draft has no name */
    bool is_direct;
    int first_errno;
};

lcdbus_status whole_file_open(struct whole_file *file, const char *path, struct error *error);

/* A failure is kept for whole_file_commit(), which also notices one on the stream itself. */
void whole_file_write(struct whole_file *file, const void *bytes, size_t count);

/* Both close the file, and do nothing if it is not open. */
lcdbus_status whole_file_commit(struct whole_file *file, struct error *error);
void whole_file_discard(struct whole_file *file);

#endif
