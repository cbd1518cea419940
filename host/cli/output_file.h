/* A file that appears whole or not at all: it is written under a hidden name beside its own, then
 * renamed. Pipes and devices are written directly. */
#ifndef CLI_OUTPUT_FILE_H
#define CLI_OUTPUT_FILE_H

#include <limits.h>
#include <stdio.h>

#include "host/cli/cli.h"

struct output_file {
    FILE *stream;
    const char *name; /* as the user gave it */
    char target[PATH_MAX];
    char temporary[PATH_MAX]; /* empty when written directly */
};

/* These give an exit status, and have printed the reason unless it is 0. */

/* Refuses a path that could not be written, and leaves nothing behind. */
int output_check(struct cli *cli, const char *path);

int output_open(struct cli *cli, const char *path, struct output_file *file);

/* Closes the file and gives it its name, unless any write to the stream failed. */
int output_commit(struct cli *cli, struct output_file *file);

/* Discards the file, and reports this errno value as the cause. */
int output_fail(struct cli *cli, struct output_file *file, int cause);

/* Does nothing to a file that is zeroed or closed. */
void output_discard(struct output_file *file);

int output_save(struct cli *cli, const char *path, const void *bytes, size_t size);

/* In any letter case. */
bool path_ends_with(const char *path, const char *ending);

#endif
