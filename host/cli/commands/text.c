/* lcdbus text: UTF-8 on a panel of either kind. */
#include <stdlib.h>
#include <string.h>

#include "host/base/text_input.h"
#include "host/base/units.h"
#include "host/cli/shared/controls.h"
#include "host/cli/text/standard_input.h"
#include "host/cli/text/typeset.h"

enum {
    FOLLOW_TICK_MS = 20,
    DEFAULT_FONT_PIXELS = 12
};

struct job {
    const char *font_path; /* NULL for the built-in font */
    int64_t font_pixels;
    uint32_t cursor_column; /* from 1, or 0 for the end of the text */
    uint32_t cursor_row;
    struct font_file font;
    struct screen *screen;
};

static bool reads_standard_input(const struct cli *cli)
{
    const size_t count = cli_argument_count(cli);
    return count == 0 || (count == 1 && strcmp(cli_argument(cli, 0), "-") == 0);
}

static int read_options(struct cli *cli, struct job *job)
{
    static const char *const graphic_options[] = {"font", "font-size", NULL};
    static const char *const character_options[] = {"cursor", "blink", "cursor-at", NULL};
    const struct settings *settings = cli_settings(cli);
    const uint32_t height = settings->panel.height;
    const bool is_character = shows_characters(settings);
    for (const char *const *name = is_character ? graphic_options : character_options;
         *name != NULL; name++) {
        if (cli_option(cli, *name) != NULL) {
            return cli_fail(cli, EXIT_BAD_INPUT,
                            "--%s is for %s panels, and %s is not one; leave it out", *name,
                            is_character ? "graphic" : "character", settings->panel.name);
        }
    }
    if (cli_option(cli, "follow") != NULL && !reads_standard_input(cli)) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "--follow reads standard input; pipe the lines in, as in tail -f FILE | "
                        "lcdbus text --follow");
    }
    job->font_path = cli_option(cli, "font");
    const bool is_built_in = job->font_path == NULL;
    job->font_pixels = is_built_in ? GLYPH_HEIGHT : DEFAULT_FONT_PIXELS;
    TRY_EXIT(cli_integer_option(cli, "font-size", 4, is_built_in ? height : 2 * height,
                                &job->font_pixels));
    if (is_built_in && job->font_pixels % GLYPH_HEIGHT != 0) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "the built-in font comes in multiples of 8 pixels; change --font-size, or "
                        "add --font FILE");
    }
    return cli_pair_option(cli, "cursor-at", ',', settings->panel.width, height,
                           &job->cursor_column, &job->cursor_row);
}

static int open_font(struct cli *cli, struct job *job)
{
    TRY_EXIT(cli_check(cli, font_file_open(&job->font, job->font_path, (uint32_t)job->font_pixels,
                                           cli_error(cli))));
    if (cli_option(cli, "font-size") != NULL && job->font.pixels != job->font_pixels) {
        cli_note(
            cli,
            "%s is a bitmap font and cannot take --font-size %u; using its own size of %u pixels",
            job->font_path, (uint32_t)job->font_pixels, job->font.pixels);
    }
    return EXIT_DONE;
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

static lcdbus_status draw(const struct job *job, const char *text, struct error *error)
{
    if (job->font_path != NULL) {
        return typeset(job->screen, &job->font, text, error);
    }
    screen_lay_out(job->screen, text);
    screen_draw(job->screen);
    return LCDBUS_OK;
}

static void note_losses(struct cli *cli, const struct text_losses *losses)
{
    if (losses->replaced > 0) {
        char first[5] = "";
        utf8_put(losses->first_replaced, first);
        cli_note(cli, "%u character%s had to be replaced, first %s (U+%04X)%s", losses->replaced,
                 losses->replaced == 1 ? "" : "s", first, losses->first_replaced,
                 losses->first_replaced == REPLACEMENT_CHARACTER
                     ? ", which stands for a byte that is not UTF-8"
                     : "");
    }
    if (losses->is_cut) {
        cli_note(cli, "the text is longer than the panel, so its end is cut");
    }
}

static lcdbus_status show(const struct cli *cli, const struct job *job)
{
    lcdbus *lcd = cli_lcd(cli);
    const struct screen *screen = job->screen;
    TRY(lcdbus_submit(lcd, screen->frame.format, screen->frame.bytes, screen->frame.size));
    if (screen->frame.format != LCDBUS_CHARACTERS) {
        return LCDBUS_OK;
    }
    const bool blinks = cli_option(cli, "blink") != NULL;
    const bool underlines =
        cli_option(cli, "cursor") != NULL || (cli_option(cli, "cursor-at") != NULL && !blinks);
    const uint32_t cursor = job->cursor_row == 0
                                ? screen->cursor
                                : (job->cursor_row - 1) * screen->columns + job->cursor_column - 1;
    TRY(lcdbus_set_control(lcd, LCDBUS_CURSOR_POSITION, (int32_t)cursor));
    TRY(lcdbus_set_control(lcd, LCDBUS_CURSOR, underlines));
    return lcdbus_set_control(lcd, LCDBUS_BLINK, blinks);
}

static int show_whole_text(struct cli *cli, const struct job *job)
{
    char *text = NULL;
    lcdbus_status status = reads_standard_input(cli)
                               ? standard_input_read_all(cli, &text, cli_error(cli))
                               : join_arguments(cli, &text, cli_error(cli));
    if (status == LCDBUS_OK) {
        status = draw(job, text, cli_error(cli));
    }
    free(text);
    if (status != LCDBUS_OK) {
        return cli_interrupted(cli) ? EXIT_DONE : cli_check(cli, status);
    }
    note_losses(cli, &job->screen->losses);
    TRY_EXIT(cli_open(cli, 0));
    return cli_check(cli, show(cli, job));
}

/* Lines that arrive together make one frame, so the panel never lags behind a fast source. */
static int follow(struct cli *cli, const struct job *job)
{
    const struct text_losses *losses = &job->screen->losses;
    struct line_reader reader = {0};
    job->screen->scrolls = true;
    TRY_EXIT(cli_open(cli, 0));
    while (!reader.has_ended && !cli_interrupted(cli)) {
        TRY_EXIT(
            cli_check(cli, standard_input_read_lines(&reader, FOLLOW_TICK_MS, cli_error(cli))));
        if (reader.lines[0] != '\0') {
            const bool was_whole = losses->replaced == 0 && !losses->is_cut;
            TRY_EXIT(cli_check(cli, draw(job, reader.lines, cli_error(cli))));
            if (was_whole) {
                note_losses(cli, losses);
            }
            TRY_EXIT(cli_check(cli, show(cli, job)));
            TRY_EXIT(cli_check(cli, lcdbus_flush(cli_lcd(cli))));
        } else if (!reader.has_ended) {
            TRY_EXIT(cli_check(cli, cli_catch_up(cli, FOLLOW_TICK_MS * NS_PER_MILLISECOND)));
        }
    }
    return EXIT_DONE;
}

static int show_text(struct cli *cli, struct job *job)
{
    if (job->font_path != NULL) {
        TRY_EXIT(open_font(cli, job));
    }
    const int status =
        cli_option(cli, "follow") != NULL ? follow(cli, job) : show_whole_text(cli, job);
    cli_json_integer(cli, "replaced", job->screen->losses.replaced);
    cli_json_bool(cli, "cut", job->screen->losses.is_cut);
    return status;
}

static int run(struct cli *cli)
{
    struct job job = {0};
    TRY_EXIT(controls_take_orientation(cli));
    TRY_EXIT(read_options(cli, &job));
    const uint32_t scale = job.font_path == NULL ? (uint32_t)job.font_pixels / GLYPH_HEIGHT : 1;
    job.screen = screen_new(cli_settings(cli), scale);
    const int status = job.screen != NULL ? show_text(cli, &job) : cli_out_of_memory(cli);
    font_file_close(&job.font);
    free(job.screen);
    return status;
}

static const struct command_option options[] = {
    {"font", "FILE", "A TrueType, OpenType, BDF or PCF font, on a graphic panel"},
    {"font-size", "PIXELS", "Default 12 with --font; the built-in font takes 8, 16, 24 and so on"},
    {ROTATE_OPTION},
    {INVERT_OPTION},
    {"cursor", NULL, "Underline the cell after the text, on a character panel"},
    {"blink", NULL, "Blink that cell"},
    {"cursor-at", "COLUMN,ROW", "Put the cursor here instead, counting from 1,1"},
    {"follow", NULL, "Scroll in each line of standard input as it comes, as from tail -f"},
    {RECONNECT_OPTION},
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
