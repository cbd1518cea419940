#include "host/cli/media/playlist.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include <libavformat/avformat.h>

#include "host/cli/shared/output_file.h"

enum {
    MAX_FILES = 1000000
};

#define STILL_ENDINGS "png,jpg,jpeg,bmp,pbm,pgm,ppm,pnm,pam,xbm,xpm,webp,tif,tiff"
#define MOTION_ENDINGS "gif,apng,mp4,m4v,mov,webm,mkv,avi,y4m"

/* Steps over both runs of digits. */
static int compare_numbers(const char **a, const char **b)
{
    *a += strspn(*a, "0");
    *b += strspn(*b, "0");
    size_t a_length = strspn(*a, "0123456789");
    size_t b_length = strspn(*b, "0123456789");
    int order = a_length != b_length ? (a_length < b_length ? -1 : 1) : memcmp(*a, *b, a_length);
    *a += a_length;
    *b += b_length;
    return order;
}

/* As strcmp(), but runs of digits compare as numbers and letter case comes last. */
static int natural_compare(const void *first, const void *second)
{
    const char *a = *(char *const *)first;
    const char *b = *(char *const *)second;
    int order = 0;
    while (order == 0 && (*a != '\0' || *b != '\0')) {
        const bool are_digits = isdigit((unsigned char)*a) && isdigit((unsigned char)*b);
        order = are_digits ? compare_numbers(&a, &b)
                           : tolower((unsigned char)*a++) - tolower((unsigned char)*b++);
    }
    return order ? order : strcmp(*(char *const *)first, *(char *const *)second);
}

static int add(struct cli *cli, struct playlist *playlist, const char *path)
{
    if (playlist->count == MAX_FILES) {
        return cli_fail(cli, EXIT_BAD_INPUT, "more than %d files; make a video of them", MAX_FILES);
    }
    char *copy = av_strdup(path);
    if (copy == NULL || av_dynarray_add_nofree(&playlist->paths, &playlist->count, copy) < 0) {
        av_free(copy);
        return cli_out_of_memory(cli);
    }
    return EXIT_DONE;
}

static bool is_folder(const char *path)
{
    struct stat about;
    return strcmp(path, "-") != 0 && stat(path, &about) == 0 && S_ISDIR(about.st_mode);
}

static int add_folder(struct cli *cli, struct playlist *playlist, const char *name)
{
    DIR *folder = opendir(name);
    if (folder == NULL) {
        return cli_fail(cli, EXIT_BAD_INPUT, "%s: %s; check the permissions", name,
                        strerror(errno));
    }
    int first = playlist->count;
    int status = EXIT_DONE;
    for (struct dirent *entry; status == EXIT_DONE && (entry = readdir(folder)) != NULL;) {
        char path[PATH_MAX + NAME_MAX + 1];
        snprintf(path, sizeof path, "%s%s%s", name, path_ends_with(name, "/") ? "" : "/",
                 entry->d_name);
        if (entry->d_name[0] != '.' && av_match_ext(path, STILL_ENDINGS "," MOTION_ENDINGS) &&
            !is_folder(path)) {
            status = add(cli, playlist, path);
        }
    }
    closedir(folder);
    TRY_EXIT(status);
    if (playlist->count == first) {
        return cli_fail(
            cli, EXIT_BAD_INPUT,
            "%s: no pictures in this folder; their names must end in .png, .jpg or the like", name);
    }
    qsort(playlist->paths + first, (size_t)(playlist->count - first), sizeof(char *),
          natural_compare);
    return EXIT_DONE;
}

int playlist_from_arguments(struct cli *cli, bool keeps_order, struct playlist *playlist)
{
    bool are_stills = true;
    for (size_t i = 0; i < cli_argument_count(cli); i++) {
        const char *path = cli_argument(cli, i);
        TRY_EXIT(is_folder(path) ? add_folder(cli, playlist, path) : add(cli, playlist, path));
        are_stills &= av_match_ext(path, STILL_ENDINGS) != 0;
    }
    if (are_stills && !keeps_order && playlist->count > 1) {
        qsort(playlist->paths, (size_t)playlist->count, sizeof(char *), natural_compare);
    }
    return EXIT_DONE;
}

void playlist_free(struct playlist *playlist)
{
    for (int i = 0; i < playlist->count; i++) {
        av_free(playlist->paths[i]);
    }
    av_free(playlist->paths);
}
