#include "host/cli/output_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

bool path_ends_with(const char *path, const char *ending)
{
    size_t length = strlen(path);
    return length >= strlen(ending) && strcasecmp(path + length - strlen(ending), ending) == 0;
}

static int report(struct cli *cli, const char *path, int cause)
{
    const char *remedy = "choose another name";
    if (cause == ENOSPC || cause == EDQUOT || cause == EFBIG) {
        remedy = "free some space or choose another disk";
    } else if (cause == ENOENT) {
        remedy = "make its folder first";
    } else if (cause == EACCES || cause == EROFS) {
        remedy = "choose a place that you may write to";
    }
    return cli_fail(cli, EXIT_BAD_INPUT, "cannot write %s: %s; %s", path, strerror(cause), remedy);
}

static mode_t mode_of_new_files(void)
{
    mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

/* Returns 0 or an errno value. */
static int open_temporary(struct output_file *file, mode_t mode)
{
    /* A symbolic link stays, and the file behind it is replaced. */
    if (realpath(file->name, file->target) == NULL &&
        snprintf(file->target, PATH_MAX, "%s", file->name) >= PATH_MAX) {
        return ENAMETOOLONG;
    }
    const char *slash = strrchr(file->target, '/');
    int folder_length = slash ? (int)(slash - file->target) + 1 : 0;
    int length =
        snprintf(file->temporary, PATH_MAX, "%.*s.lcdbus-XXXXXX", folder_length, file->target);
    int descriptor = length < PATH_MAX ? mkstemp(file->temporary) : -1;
    if (descriptor < 0) {
        file->temporary[0] = '\0';
        return length < PATH_MAX ? errno : ENAMETOOLONG;
    }
    (void)fchmod(descriptor, mode); /* some file systems have no modes */
    file->stream = fdopen(descriptor, "wb");
    if (file->stream == NULL) {
        close(descriptor);
        return ENOMEM;
    }
    return 0;
}

static int open_stream(struct output_file *file)
{
    struct stat existing;
    if (stat(file->name, &existing) != 0) {
        bool is_new = errno == ENOENT && file->name[0] != '\0';
        return is_new ? open_temporary(file, mode_of_new_files()) : errno;
    }
    if (S_ISREG(existing.st_mode)) {
        return access(file->name, W_OK) ? errno : open_temporary(file, existing.st_mode & 0777);
    }
    file->stream = fopen(file->name, "wb");
    return file->stream ? 0 : errno;
}

int output_open(struct cli *cli, const char *path, struct output_file *file)
{
    *file = (struct output_file){.name = path};
    int cause = open_stream(file);
    return cause ? output_fail(cli, file, cause) : EXIT_DONE;
}

int output_check(struct cli *cli, const char *path)
{
    /* Opening and closing a pipe would end its reader. */
    struct stat existing;
    if (stat(path, &existing) == 0 && S_ISFIFO(existing.st_mode)) {
        return access(path, W_OK) ? report(cli, path, errno) : EXIT_DONE;
    }
    struct output_file file;
    int status = output_open(cli, path, &file);
    output_discard(&file);
    return status;
}

void output_discard(struct output_file *file)
{
    if (file->stream != NULL) {
        fclose(file->stream);
        file->stream = NULL;
    }
    if (file->temporary[0] != '\0') {
        unlink(file->temporary);
        file->temporary[0] = '\0';
    }
}

int output_fail(struct cli *cli, struct output_file *file, int cause)
{
    output_discard(file);
    return report(cli, file->name, cause ? cause : EIO);
}

int output_commit(struct cli *cli, struct output_file *file)
{
    bool is_direct = file->temporary[0] == '\0';
    if (fflush(file->stream) != 0 || ferror(file->stream) ||
        (!is_direct && fsync(fileno(file->stream)) != 0)) {
        return output_fail(cli, file, errno);
    }
    int closed = fclose(file->stream);
    file->stream = NULL;
    if (closed != 0 || (!is_direct && rename(file->temporary, file->target) != 0)) {
        return output_fail(cli, file, errno);
    }
    file->temporary[0] = '\0';
    return EXIT_DONE;
}

int output_save(struct cli *cli, const char *path, const void *bytes, size_t size)
{
    struct output_file file;
    int status = output_open(cli, path, &file);
    if (status != EXIT_DONE) {
        return status;
    }
    fwrite(bytes, 1, size, file.stream);
    return output_commit(cli, &file);
}
