#include "sim/whole_file.h"

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    DRAFT_NAMES = 100
};

static lcdbus_status refuse(const char *path, int cause, struct error *error)
{
    const bool is_full = cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
    return FAIL(error, LCDBUS_ERROR_FILE, "cannot write %s: %s. %s", path, strerror(cause),
                is_full ? "Free some space, or name a file on another disk"
                        : "Name a file in a folder that you can write to");
}

/* The draft lies beside the file, because a rename cannot cross file systems. */
static FILE *open_draft(struct whole_file *file)
{
    const char *slash = strrchr(file->path, '/');
    const int folder_length = slash == NULL ? 0 : (int)(slash - file->path) + 1;
    for (int attempt = 0; attempt < DRAFT_NAMES; attempt++) {
        char *name = NULL;
        if (asprintf(&name, "%.*s.lcdbus-%ld-%d", folder_length, file->path, (long)getpid(),
                     attempt) < 0) {
            return NULL;
        }
        FILE *stream = fopen(name, "wxe");
        if (stream != NULL) {
            file->draft_path = name;
            return stream;
        }
        free(name);
        if (errno != EEXIST) {
            break;
        }
    }
    return NULL;
}

lcdbus_status whole_file_open(struct whole_file *file, const char *path, struct error *error)
{
    struct stat old;
    const bool exists = stat(path, &old) == 0;
    const bool is_replaced = exists && S_ISREG(old.st_mode);
    *file = (struct whole_file){.path = is_replaced ? realpath(path, NULL) : strdup(path)};
    if (file->path != NULL && (!is_replaced || access(path, W_OK) == 0)) {
        file->stream = exists && !is_replaced ? fopen(path, "we") : open_draft(file);
    }
    if (file->stream == NULL) {
        const lcdbus_status status = refuse(path, errno, error);
        whole_file_discard(file);
        return status;
    }
    if (is_replaced) {
        fchmod(fileno(file->stream), old.st_mode & ACCESSPERMS);
    }
    return LCDBUS_OK;
}

void whole_file_write(struct whole_file *file, const void *bytes, size_t count)
{
    if (file->first_errno == 0 && fwrite(bytes, 1, count, file->stream) != count) {
        file->first_errno = errno;
    }
}

lcdbus_status whole_file_commit(struct whole_file *file, struct error *error)
{
    if (file->stream == NULL) {
        return LCDBUS_OK;
    }
    int cause = file->first_errno;
    if (fclose(file->stream) != 0 && cause == 0) {
        cause = errno;
    }
    file->stream = NULL;
    if (cause == 0 && file->draft_path != NULL && rename(file->draft_path, file->path) != 0) {
        cause = errno;
    }
    if (cause == 0) {
        free(file->draft_path);
        file->draft_path = NULL;
    }
    const lcdbus_status status = cause == 0 ? LCDBUS_OK : refuse(file->path, cause, error);
    whole_file_discard(file);
    return status;
}

void whole_file_discard(struct whole_file *file)
{
    if (file->stream != NULL) {
        fclose(file->stream);
    }
    if (file->draft_path != NULL) {
        unlink(file->draft_path);
    }
    free(file->draft_path);
    free(file->path);
    *file = (struct whole_file){0};
}
