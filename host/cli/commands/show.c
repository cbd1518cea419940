/* lcdbus show: one picture, or a file that keeps being replaced. */
#include <string.h>
#include <sys/stat.h>

#include "host/cli/media/converter.h"

enum {
    POLL_NS = 20000000,
    POLLS_BEFORE_COMPLAINT = 50 /* a file may be caught while it is being written */
};

struct show {
    struct cli *cli;
    struct converter converter;
    const char *path;
    struct decoder decoder;
    int64_t pictures;
};

/* A file that cannot be read leaves its problem in the decoder, and the panel as it is. */
static int try_to_show(struct show *show)
{
    struct picture picture;
    const bool is_read = decoder_read_first(&show->decoder, show->cli, show->path, &picture);
    const int status =
        is_read ? converter_convert(&show->converter, &picture, show->decoder.source.name, 0)
                : EXIT_DONE;
    show->pictures += is_read;
    converter_end_input(&show->converter);
    decoder_close(&show->decoder);
    return is_read && status == EXIT_DONE ? converter_submit(&show->converter) : status;
}

/* All zeros if there is no such file. */
static struct stat look_at(const char *path)
{
    struct stat about;
    return stat(path, &about) == 0 && S_ISREG(about.st_mode) ? about : (struct stat){0};
}

static bool is_same_version(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino && a->st_size == b->st_size &&
           a->st_ctim.tv_sec == b->st_ctim.tv_sec && a->st_ctim.tv_nsec == b->st_ctim.tv_nsec;
}

static int follow(struct show *show, struct stat seen, int64_t max_pictures)
{
    uint64_t polls_unchanged = 0;
    cli_note(show->cli, "following %s", show->path);
    while (show->pictures < max_pictures && !cli_interrupted(show->cli)) {
        cli_progress(show->cli, 0);
        TRY_EXIT(cli_pass_real_time(show->cli, POLL_NS));
        struct stat now = look_at(show->path);
        if (S_ISREG(now.st_mode) && !is_same_version(&now, &seen)) {
            seen = now;
            polls_unchanged = 0;
            TRY_EXIT(try_to_show(show));
        } else if (++polls_unchanged == POLLS_BEFORE_COMPLAINT &&
                   show->decoder.problem[0] != '\0') {
            cli_note(show->cli, "%s (the last picture stays)", show->decoder.problem);
        }
    }
    return EXIT_DONE;
}

static int show_and_follow(struct show *show)
{
    struct cli *cli = show->cli;
    bool follows = cli_option(cli, "follow") != NULL;
    int64_t max_pictures = MAX_FRAMES;
    TRY_EXIT(converter_start(&show->converter, cli, false));
    TRY_EXIT(cli_integer_option(cli, "frames", 1, MAX_FRAMES, &max_pictures));
    struct stat seen = look_at(show->path);
    if (follows && (strcmp(show->path, "-") == 0 || !S_ISREG(seen.st_mode))) {
        return cli_fail(
            cli, EXIT_BAD_INPUT,
            "%s: --follow needs a file that exists; for a pipe, use 'lcdbus play --live'",
            show->path);
    }
    TRY_EXIT(try_to_show(show));
    if (show->decoder.problem[0] != '\0') {
        return cli_fail(cli, EXIT_BAD_INPUT, "%s", show->decoder.problem);
    }
    return follows ? follow(show, seen, max_pictures) : EXIT_DONE;
}

static int run(struct cli *cli)
{
    struct show show = {.cli = cli, .path = cli_argument(cli, 0)};
    int status = show_and_follow(&show);
    cli_json_integer(cli, "frames", show.pictures);
    return status;
}

static const struct command_option options[] = {
    {"follow", NULL, "Keep running, and redraw whenever the file is replaced"},
    {"frames", "N", "With --follow, end after this many pictures"},
    {RECONNECT_OPTION},
    RECIPE_OPTIONS,
    {NULL, NULL, NULL}};

const struct command command_show = {
    .name = "show",
    .arguments = "FILE",
    .summary = "Show a picture",
    .min_arguments = 1,
    .max_arguments = 1,
    .options = options,
    .run = run,
};
