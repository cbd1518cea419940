/* lcdbus text: UTF-8 on a panel of either kind. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/base/text_input.h"
#include "host/cli/controls.h"
#include "host/cli/text/options.h"
#include "host/cli/text/typeset.h"

enum {
    MAX_TEXT_BYTES = 16 * 1024 * 1024,
    DEFAULT_FONT_PIXELS = 12
};

struct job {
    const struct settings *settings;
    int64_t font_pixels;
    int32_t cursor; /* a cell, or -1 for the end of the text */
    struct text_frame frame;
    struct text_losses losses;
};

static bool is_character(const struct job *job)
{
    return job->settings->panel.controller == CONTROLLER_HD44780;
}

static int read_character_options(struct cli *cli, struct job *job)
{
    uint32_t column = 0;
    uint32_t row = 0;
    const int status = pair_option(cli, "cursor-at", ',', job->settings->panel.width,
                                   job->settings->panel.height, &column, &row);
    job->cursor = row == 0 ? -1 : (int32_t)((row - 1) * job->settings->panel.width + column - 1);
    return status;
}

static int read_graphic_options(struct cli *cli, struct job *job)
{
    const bool is_built_in = cli_option(cli, "font") == NULL;
    const int64_t height = job->settings->panel.height;
    job->font_pixels = is_built_in ? GLYPH_HEIGHT : DEFAULT_FONT_PIXELS;
    const int status = cli_integer_option(cli, "font-size", 4, is_built_in ? height : 2 * height,
                                          &job->font_pixels);
    if (status == EXIT_DONE && is_built_in && job->font_pixels % GLYPH_HEIGHT != 0) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "the built-in font comes in multiples of 8 pixels; change --font-size, or "
                        "add --font FILE");
    }
    return status;
}

static int read_options(struct cli *cli, struct job *job)
{
    static const char *const graphic_options[] = {"font", "font-size", NULL};
    static const char *const character_options[] = {"cursor", "blink", "cursor-at", NULL};
    for (const char *const *name = is_character(job) ? graphic_options : character_options;
         *name != NULL; name++) {
        if (cli_option(cli, *name) != NULL) {
            return cli_fail(cli, EXIT_BAD_INPUT,
                            "--%s is for %s panels, and %s is not one; leave it out", *name,
                            is_character(job) ? "graphic" : "character", job->settings->panel.name);
        }
    }
    return is_character(job) ? read_character_options(cli, job) : read_graphic_options(cli, job);
}

static lcdbus_status join_arguments(const struct cli *cli, char **text, struct error *error)
{
    size_t size = 1;
    for (size_t i = 0; i < cli_argument_count(cli); i++) {
        size += strlen(cli_argument(cli, i)) + 1;
    }
    char *end = *text = calloc(size, 1);
    if (end == NULL) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory for the text");
    }
    for (size_t i = 0; i < cli_argument_count(cli); i++) {
        end = stpcpy(stpcpy(end, cli_argument(cli, i)), "\n");
    }
    return text_check(*text, "the text", error);
}

static lcdbus_status get_text(struct cli *cli, char **text, struct error *error)
{
    const size_t count = cli_argument_count(cli);
    if (count > 1 || (count == 1 && strcmp(cli_argument(cli, 0), "-") != 0)) {
        return join_arguments(cli, text, error);
    }
    if (isatty(STDIN_FILENO)) {
        cli_note(cli, "type the text, then Ctrl-D");
    }
    TRY(text_read(NULL, MAX_TEXT_BYTES, text, error));
    return text_check(*text, "standard input", error);
}

static lcdbus_status draw(const struct cli *cli, struct job *job, const char *text,
                          struct error *error)
{
    if (cli_option(cli, "font") != NULL) {
        return typeset(cli_option(cli, "font"), (uint32_t)job->font_pixels, text, job->settings,
                       &job->frame, &job->losses, error);
    }
    struct screen screen;
    screen_start(&screen, job->settings,
                 is_character(job) ? 1 : (uint32_t)job->font_pixels / GLYPH_HEIGHT);
    screen_lay_out(&screen, text, &job->losses);
    screen_draw(&screen, job->settings, &job->frame, &job->losses);
    if (job->cursor < 0) {
        job->cursor = (int32_t)screen.cursor;
    }
    return LCDBUS_OK;
}

static void report_losses(struct cli *cli, const struct text_losses *losses)
{
    if (losses->replaced > 0) {
        char first[5] = "";
        utf8_put(losses->first_replaced, first);
        cli_note(cli, "%u character%s had to be replaced, first %s (U+%04X)", losses->replaced,
                 losses->replaced == 1 ? "" : "s", first, losses->first_replaced);
    }
    if (losses->is_cut) {
        cli_note(cli, "the text is longer than the panel, so its end is cut");
    }
    cli_json_integer(cli, "replaced", losses->replaced);
    cli_json_bool(cli, "cut", losses->is_cut);
}

static lcdbus_status show(const struct cli *cli, lcdbus *lcd, const struct job *job)
{
    TRY(lcdbus_submit(lcd, job->frame.format, job->frame.bytes, job->frame.size));
    if (!is_character(job)) {
        return LCDBUS_OK;
    }
    const bool blinks = cli_option(cli, "blink") != NULL;
    const bool underlines =
        cli_option(cli, "cursor") != NULL || (cli_option(cli, "cursor-at") != NULL && !blinks);
    TRY(lcdbus_set_control(lcd, LCDBUS_CURSOR_POSITION, job->cursor));
    TRY(lcdbus_set_control(lcd, LCDBUS_CURSOR, underlines));
    return lcdbus_set_control(lcd, LCDBUS_BLINK, blinks);
}

static int run(struct cli *cli)
{
    struct job job = {0};
    int status = controls_take_orientation(cli, &job.settings);
    status = status ? status : read_options(cli, &job);
    if (status != EXIT_DONE) {
        return status;
    }
    struct error error;
    char *text = NULL;
    const bool is_drawn =
        get_text(cli, &text, &error) == LCDBUS_OK && draw(cli, &job, text, &error) == LCDBUS_OK;
    free(text);
    if (!is_drawn) {
        return cli_interrupted(cli) ? EXIT_DONE
                                    : cli_fail(cli, EXIT_BAD_INPUT, "%s", error.message);
    }
    report_losses(cli, &job.losses);
    lcdbus *lcd = NULL;
    status = cli_open(cli, cli_option(cli, "keep") != NULL ? LCDBUS_INIT_KEEP : 0, &lcd);
    return status ? status : cli_check(cli, show(cli, lcd, &job));
}

static const struct command_option options[] = {
    {"font", "FILE", "A TrueType, OpenType, BDF or PCF font, on a graphic panel"},
    {"font-size", "PIXELS", "Default 12 with --font; the built-in font takes 8, 16, 24 and so on"},
    {ROTATE_OPTION},
    {INVERT_OPTION},
    {"cursor", NULL, "Underline the cell after the text, on a character panel"},
    {"blink", NULL, "Blink that cell"},
    {"cursor-at", "COLUMN,ROW", "Put the cursor here instead, counting from 1,1"},
    {"keep", NULL, "Do not reset a running panel: no flash, and its contrast stays"},
    {0},
};

const struct command command_text = {
    .name = "text",
    .arguments = "[LINE...]",
    .summary = "Show text: each argument on its own line, or standard input",
    .max_arguments = SIZE_MAX,
    .options = options,
    .run = run,
};
