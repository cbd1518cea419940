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
    struct converter *converter;
    const char *path;
    struct decoder decoder;
    int64_t pictures;
};

static bool until_interrupted(void *cli)
{
    return !cli_interrupted(cli);
}

/* A file that cannot be read leaves its problem in the decoder, and the panel as it is. */
static int try_to_show(struct show *show)
{
    struct picture picture;
    int status = EXIT_DONE;
    if (decoder_open(&show->decoder, show->path,
                     (struct input_waiter){until_interrupted, show->cli}) &&
        decoder_next(&show->decoder, &picture)) {
        lcdbus *lcd;
        status = converter_convert(show->converter, &picture, show->decoder.name);
        status = status ? status : converter_open_device(show->converter, &lcd);
        status = status ? status : converter_submit(show->converter);
        show->pictures++;
    }
    decoder_close(&show->decoder);
    return status;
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
    int status = EXIT_DONE;
    uint64_t polls_unchanged = 0;
    cli_note(show->cli, "following %s", show->path);
    while (status == EXIT_DONE && show->pictures < max_pictures && !cli_interrupted(show->cli)) {
        cli_progress(show->cli, 0);
        status = cli_pass_real_time(show->cli, POLL_NS);
        struct stat now = look_at(show->path);
        if (status == EXIT_DONE && S_ISREG(now.st_mode) && !is_same_version(&now, &seen)) {
            seen = now;
            polls_unchanged = 0;
            status = try_to_show(show);
        } else if (++polls_unchanged == POLLS_BEFORE_COMPLAINT &&
                   show->decoder.problem[0] != '\0') {
            cli_note(show->cli, "%s (the last picture stays)", show->decoder.problem);
        }
    }
    return status;
}

static int show_and_follow(struct show *show)
{
    struct cli *cli = show->cli;
    bool follows = cli_option(cli, "follow") != NULL;
    int64_t max_pictures = MAX_FRAMES;
    int status = cli_integer_option(cli, "frames", 1, MAX_FRAMES, &max_pictures);
    if (status != EXIT_DONE) {
        return status;
    }
    struct stat seen = look_at(show->path);
    if (follows && (strcmp(show->path, "-") == 0 || !S_ISREG(seen.st_mode))) {
        return cli_fail(
            cli, EXIT_BAD_INPUT,
            "%s: --follow needs a file that exists; for a pipe, use 'lcdbus play --live'",
            show->path);
    }
    status = try_to_show(show);
    if (show->decoder.problem[0] != '\0') {
        return cli_fail(cli, EXIT_BAD_INPUT, "%s", show->decoder.problem);
    }
    return status == EXIT_DONE && follows ? follow(show, seen, max_pictures) : status;
}

static int run(struct cli *cli)
{
    struct show show = {.cli = cli, .path = cli_argument(cli, 0)};
    int status = converter_new(cli, false, &show.converter);
    status = status ? status : show_and_follow(&show);
    converter_free(show.converter);
    cli_json_integer(cli, "frames", show.pictures);
    return status;
}

static const struct command_option options[] = {
    {"follow", NULL, "Keep running, and redraw whenever the file is replaced"},
    {"frames", "N", "With --follow, end after this many pictures"},
    CONVERTER_OPTIONS,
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
