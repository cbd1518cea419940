/* The command's side of host/base/whole_file.h: files that appear whole or not at all. */
#ifndef CLI_OUTPUT_FILE_H
#define CLI_OUTPUT_FILE_H

#include "host/base/whole_file.h"
#include "host/cli/start/cli.h"

/* These give an exit status, and have printed the reason unless it is 0. */

/* Refuses a path that could not be written, and leaves nothing behind. */
int output_check(struct cli *cli, const char *path);

int output_open(struct cli *cli, const char *path, struct whole_file *file);

/* Closes the file and gives it its name, unless any write to the stream failed. */
int output_commit(struct cli *cli, struct whole_file *file);

/* In any letter case. */
bool path_ends_with(const char *path, const char *ending);

#endif
