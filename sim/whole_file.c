#include "sim/whole_file.h"

#include <errno.h>
#include <fcntl.h>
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
static char *path_beside(const struct whole_file *file, const char *name)
{
    const char *slash = strrchr(file->path, '/');
    const int folder_length = slash == NULL ? 0 : (int)(slash - file->path) + 1;
    char *path = NULL;
    return asprintf(&path, "%.*s%s", folder_length, file->path, name) < 0 ? NULL : path;
}

/* Gives an unused name to the open draft, or with no stream yet to a new one. */
static bool name_draft(struct whole_file *file)
{
    char source[32];
    snprintf(source, sizeof source, "/proc/self/fd/%d", file->stream ? fileno(file->stream) : -1);
    for (int attempt = 0; attempt < DRAFT_NAMES; attempt++) {
        char name[48];
        snprintf(name, sizeof name, ".lcdbus-%ld-%d", (long)getpid(), attempt);
        char *path = path_beside(file, name);
        if (path == NULL) {
            return false;
        }
        if (file->stream != NULL ? linkat(AT_FDCWD, source, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0
                                 : (file->stream = fopen(path, "wxe")) != NULL) {
            file->draft_path = path;
            return true;
        }
        free(path);
        if (errno != EEXIST) {
            break;
        }
    }
    return false;
}

/* Where the system allows it the draft has no name, so that a killed program leaves no litter. */
static void open_draft(struct whole_file *file)
{
    char *folder = access("/proc/self/fd", X_OK) == 0 ? path_beside(file, ".") : NULL;
    const int descriptor =
        folder == NULL ? -1 : open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, DEFFILEMODE);
    free(folder);
    if (descriptor < 0) {
        name_draft(file);
    } else if ((file->stream = fdopen(descriptor, "w")) == NULL) {
        close(descriptor);
    }
}

lcdbus_status whole_file_open(struct whole_file *file, const char *path, struct error *error)
{
    struct stat old;
    const bool exists = stat(path, &old) == 0;
    const bool is_replaced = exists && S_ISREG(old.st_mode);
    *file = (struct whole_file){.path = is_replaced ? realpath(path, NULL) : strdup(path)};
    file->is_direct = exists && !is_replaced;
    if (file->path != NULL && file->is_direct) {
        file->stream = fopen(path, "we");
    } else if (file->path != NULL && (!exists || access(path, W_OK) == 0)) {
        open_draft(file);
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
    if (cause == 0 && !file->is_direct && file->draft_path == NULL && !name_draft(file)) {
        cause = errno;
    }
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
