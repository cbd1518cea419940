#include "host/cli/shared/output_file.h"

#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

bool path_ends_with(const char *path, const char *ending)
{
    size_t length = strlen(path);
    return length >= strlen(ending) && strcasecmp(path + length - strlen(ending), ending) == 0;
}

int output_open(struct cli *cli, const char *path, struct whole_file *file)
{
    return cli_check(cli, whole_file_open(file, path, cli_error(cli)));
}

int output_check(struct cli *cli, const char *path)
{
    /* Opening and closing a pipe would end its reader. */
    struct stat existing;
    if (stat(path, &existing) == 0 && S_ISFIFO(existing.st_mode) && access(path, W_OK) == 0) {
        return EXIT_DONE;
    }
    struct whole_file file;
    int status = output_open(cli, path, &file);
    whole_file_discard(&file);
    return status;
}

int output_commit(struct cli *cli, struct whole_file *file)
{
    return cli_check(cli, whole_file_commit(file, cli_error(cli)));
}
