/* An output file that appears whole or not at all. Pipes and devices are written directly. The
 * command writes its own files with this too. */
#ifndef SIM_WHOLE_FILE_H
#define SIM_WHOLE_FILE_H

#include <stdbool.h>
#include <stdio.h>

#include "host/base/error.h"

struct whole_file {
    FILE *stream; /* NULL unless open */
    char *name;   /* as the user gave it */
    char *path;   /* behind any symbolic link, which stays */
    bool is_direct;
    char *draft_path; /* NULL while the draft has no name */
    int first_errno;
};

lcdbus_status whole_file_open(struct whole_file *file, const char *path, struct error *error);

/* A failure is kept for whole_file_commit(), which also notices one on the stream itself. */
void whole_file_write(struct whole_file *file, const void *bytes, size_t count);

/* Both close the file, and do nothing if it is not open. */
lcdbus_status whole_file_commit(struct whole_file *file, struct error *error);
void whole_file_discard(struct whole_file *file);

#endif
