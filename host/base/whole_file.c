#include "host/base/whole_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    DRAFT_NAMES = 100,
    MOST_LINKS = 40
};

static lcdbus_status refuse(const char *path, int cause, struct error *error)
{
    const char *remedy = "choose another name";
    if (cause == ENOSPC || cause == EDQUOT || cause == EFBIG) {
        remedy = "free some space or choose another disk";
    } else if (cause == ENOENT && path[0] != '\0') {
        remedy = "make its folder first";
    } else if (cause == EACCES || cause == EROFS) {
        remedy = "choose a place that you may write to";
    }
    return FAIL(error, LCDBUS_ERROR_FILE, "cannot write %s: %s; %s", path, strerror(cause), remedy);
}

/* A name as seen from the file's folder. The draft lies there: a rename cannot leave its disk. */
static void path_beside(const char *file, const char *name, char path[WHOLE_FILE_PATH_BYTES])
{
    const char *slash = strrchr(file, '/');
    const int folder_length = slash == NULL || name[0] == '/' ? 0 : (int)(slash - file) + 1;
    snprintf(path, WHOLE_FILE_PATH_BYTES, "%.*s%s", folder_length, file, name);
}

/* Unlike realpath(), this also follows a link to a file that is not there yet. */
static void follow_links(char path[WHOLE_FILE_PATH_BYTES])
{
    for (int links = 0; links < MOST_LINKS; links++) {
        char target[WHOLE_FILE_PATH_BYTES] = "";
        if (readlink(path, target, PATH_MAX) < 0) {
            return;
        }
        char next[WHOLE_FILE_PATH_BYTES];
        path_beside(path, target, next);
        memcpy(path, next, sizeof next);
    }
}

/* Gives an unused name to the open draft, or with no stream yet to a new one. */
static bool name_draft(struct whole_file *file)
{
    char source[32];
    snprintf(source, sizeof source, "/proc/self/fd/%d", file->stream ? fileno(file->stream) : -1);
    for (int attempt = 0; attempt < DRAFT_NAMES; attempt++) {
        char name[48];
        snprintf(name, sizeof name, ".lcdbus-%ld-%d", (long)getpid(), attempt);
        char path[WHOLE_FILE_PATH_BYTES];
        path_beside(file->path, name, path);
        if (file->stream != NULL ? linkat(AT_FDCWD, source, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0
                                 : (file->stream = fopen(path, "wxe")) != NULL) {
            memcpy(file->draft_path, path, sizeof path);
            return true;
        }
        if (errno != EEXIST) {
            break;
        }
    }
    return false;
}

/* Where the system allows it the draft has no name, so that a killed program leaves no litter. */
static void open_draft(struct whole_file *file)
{
    char folder[WHOLE_FILE_PATH_BYTES];
    path_beside(file->path, ".", folder);
    const int descriptor = access("/proc/self/fd", X_OK) != 0
                               ? -1
                               : open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, DEFFILEMODE);
    if (descriptor < 0) {
        name_draft(file);
    } else if ((file->stream = fdopen(descriptor, "w")) == NULL) {
        close(descriptor);
    }
}

lcdbus_status whole_file_open(struct whole_file *file, const char *path, struct error *error)
{
    *file = (struct whole_file){0};
    struct stat old;
    const bool exists = stat(path, &old) == 0;
    if (!exists && (errno != ENOENT || path[0] == '\0')) {
        return refuse(path, errno, error);
    }
    const bool is_replaced = exists && S_ISREG(old.st_mode);
    snprintf(file->name, sizeof file->name, "%s", path);
    snprintf(file->path, sizeof file->path, "%s", path);
    file->is_direct = exists && !is_replaced;
    if (file->is_direct) {
        file->stream = fopen(path, "we");
    } else if (!exists || access(path, W_OK) == 0) {
        follow_links(file->path);
        open_draft(file);
    }
    if (file->stream == NULL) {
        return refuse(path, errno, error);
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

/* Returns 0 or an errno value. */
static int finish(struct whole_file *file)
{
    if (fflush(file->stream) != 0 || ferror(file->stream)) {
        return errno ? errno : EIO;
    }
    if (!file->is_direct &&
        (fsync(fileno(file->stream)) != 0 || (file->draft_path[0] == '\0' && !name_draft(file)))) {
        return errno;
    }
    const int closed = fclose(file->stream);
    file->stream = NULL;
    if (closed != 0 || (!file->is_direct && rename(file->draft_path, file->path) != 0)) {
        return errno;
    }
    file->draft_path[0] = '\0';
    return 0;
}

lcdbus_status whole_file_commit(struct whole_file *file, struct error *error)
{
    if (file->stream == NULL) {
        return LCDBUS_OK;
    }
    const int cause = file->first_errno ? file->first_errno : finish(file);
    const lcdbus_status status = cause == 0 ? LCDBUS_OK : refuse(file->name, cause, error);
    whole_file_discard(file);
    return status;
}

void whole_file_discard(struct whole_file *file)
{
    if (file->stream != NULL) {
        fclose(file->stream);
    }
    if (file->draft_path[0] != '\0') {
        unlink(file->draft_path);
    }
    *file = (struct whole_file){0};
}
