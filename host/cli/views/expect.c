#include "host/cli/views/expect.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <utf8proc.h>

#include "host/base/text_input.h"
#include "host/cli/formats/decoder.h"
#include "host/cli/views/drawing.h"
#include "host/cli/views/encoder.h"
#include "host/cli/views/snapshot.h"

enum {
    MAX_TEXT_BYTES = 65536,
    EYE_TOLERANCE = 32 /* of 255: less than one step of 8 greys */
};

struct expectation {
    const char *path;
    enum snapshot_format format;
    struct look look;
    bool has_levels;
    bool is_black_on; /* in a file with a pixel for each dot */
    char *text;
    struct rgba rgba;
};

struct difference {
    AVFrame *drawing;
    uint32_t count;
    uint32_t left, top, right, bottom;
};

static int load_text(struct cli *cli, struct expectation *expectation)
{
    struct error error = {0};
    char *text;
    if (text_read(expectation->path, MAX_TEXT_BYTES, &text, &error) != LCDBUS_OK) {
        return cli_fail(cli, EXIT_BAD_INPUT, "%s", error.message);
    }
    expectation->text = (char *)utf8proc_NFC((const uint8_t *)text);
    free(text);
    if (expectation->text == NULL) {
        return cli_fail(cli, EXIT_BAD_INPUT, "%s is not Unicode text; save it as UTF-8",
                        expectation->path);
    }
    return EXIT_DONE;
}

static int load_picture(struct cli *cli, struct expectation *expectation)
{
    struct decoder decoder;
    struct picture picture;
    const bool is_read = decoder_read_first(&decoder, cli, expectation->path, &picture) &&
                         rgba_make(&expectation->rgba, picture.frame, picture.frame->width,
                                   picture.frame->height) == 0;
    decoder_close(&decoder);
    if (!is_read) {
        return cli_fail(cli, EXIT_BAD_INPUT, "--expect %s",
                        decoder.problem[0] ? decoder.problem : "could not read its picture");
    }
    return EXIT_DONE;
}

int expectation_load(struct cli *cli, const char *path, struct expectation **result)
{
    struct expectation *expectation = *result = cli_allocate(cli, sizeof *expectation);
    if (expectation == NULL) {
        return cli_out_of_memory(cli);
    }
    *expectation = (struct expectation){.path = path, .format = snapshot_format(path)};
    TRY_EXIT(snapshot_check_name(cli, path));
    expectation->look = cli_look(cli);
    expectation->has_levels = expectation->look.has_true_greys || expectation->look.is_colour;
    expectation->is_black_on = expectation->format == SNAPSHOT_PBM ||
                               (expectation->format == SNAPSHOT_PNG && !expectation->has_levels &&
                                !expectation->look.light_is_on);
    return expectation->format == SNAPSHOT_TEXT ? load_text(cli, expectation)
                                                : load_picture(cli, expectation);
}

void expectation_free(struct expectation *expectation)
{
    if (expectation != NULL) {
        free(expectation->text);
        rgba_free(&expectation->rgba);
    }
}

static void mark(struct difference *difference, uint32_t x, uint32_t y, enum mark kind)
{
    drawing_mark(difference->drawing, x, y, kind);
    difference->count++;
    difference->left = FFMIN(difference->left, x);
    difference->top = FFMIN(difference->top, y);
    difference->right = FFMAX(difference->right, x);
    difference->bottom = FFMAX(difference->bottom, y);
}

/* In the channel that differs most: how much brighter the glass is than the file. */
static int excess_at(const struct expectation *expectation, const struct glass *glass, uint32_t x,
                     uint32_t y)
{
    const AVFrame *rgba = expectation->rgba.frame;
    uint8_t wanted[3];
    if (rgba->width != (int)glass->width) {
        drawing_read_dot(rgba, &expectation->look, x, y, wanted);
    } else if (expectation->is_black_on) {
        memset(wanted, UINT8_MAX - rgba_at(rgba, x, y)[1], 3);
    } else {
        memcpy(wanted, rgba_at(rgba, x, y), 3);
    }
    int worst = 0;
    for (size_t channel = 0; channel < 3; channel++) {
        const int excess =
            snapshot_value(glass, expectation->format, y * glass->width + x, channel) -
            wanted[channel];
        worst = abs(excess) > abs(worst) ? excess : worst;
    }
    return worst;
}

static int compare_dots(struct cli *cli, const struct expectation *expectation,
                        const struct glass *glass, int tolerance, struct difference *difference)
{
    const AVFrame *rgba = expectation->rgba.frame;
    bool is_plain = rgba->width == (int)glass->width && rgba->height == (int)glass->height;
    if (!is_plain && (rgba->width != drawing_pixels(&expectation->look, glass->width) ||
                      rgba->height != drawing_pixels(&expectation->look, glass->height))) {
        return cli_fail(
            cli, EXIT_CHECK_FAILED,
            "%s is %dx%d, but the glass is %ux%u; make it with --snapshot on this panel",
            expectation->path, rgba->width, rgba->height, glass->width, glass->height);
    }
    for (uint32_t y = 0; y < glass->height; y++) {
        for (uint32_t x = 0; x < glass->width; x++) {
            const int excess = excess_at(expectation, glass, x, y);
            if (abs(excess) > tolerance) {
                mark(difference, x, y, excess > 0 ? MARK_EXTRA : MARK_MISSING);
            }
        }
    }
    if (difference->count == 0) {
        return EXIT_DONE;
    }
    return cli_fail(cli, EXIT_CHECK_FAILED,
                    "the glass differs from %s in %u dot%s, within x %u to %u and y %u to %u",
                    expectation->path, difference->count, difference->count == 1 ? "" : "s",
                    difference->left, difference->right, difference->top, difference->bottom);
}

/* A row goes on with spaces, since editors remove those at the end. Composes as the file was. */
static uint32_t next_cell(const char **row)
{
    if (**row == '\0' || **row == '\n') {
        return ' ';
    }
    uint32_t code = utf8_next(row);
    char bytes[5] = {0};
    utf8_put(code, bytes);
    char *composed = (char *)utf8proc_NFC((const uint8_t *)bytes);
    const char *start = composed;
    code = composed ? utf8_next(&start) : code;
    free(composed);
    return code;
}

/* Red where the cell is lit, and blue around that. */
static void mark_cell(struct difference *difference, const struct glass *glass, uint32_t column,
                      uint32_t row)
{
    uint32_t columns = 0;
    uint32_t rows = 0;
    for (const char *byte = glass->text; *byte != '\0'; byte += *byte == '\n') {
        for (columns = 0, rows++; *byte != '\n' && *byte != '\0'; columns++) {
            next_cell(&byte);
        }
    }
    /* A character panel's last cells have no gap after them. */
    const uint32_t pitch_x = (glass->width + 1) / FFMAX(columns, 1);
    const uint32_t pitch_y = (glass->height + 1) / FFMAX(rows, 1);
    uint32_t right = FFMIN((column + 1) * pitch_x - 1, glass->width);
    uint32_t bottom = FFMIN((row + 1) * pitch_y - 1, glass->height);
    for (uint32_t y = row * pitch_y; y < bottom; y++) {
        for (uint32_t x = column * pitch_x; x < right; x++) {
            mark(difference, x, y, glass->dots[y * glass->width + x] ? MARK_EXTRA : MARK_MISSING);
        }
    }
}

static int compare_text(struct cli *cli, const struct expectation *expectation,
                        const struct glass *glass, struct difference *difference)
{
    int status = EXIT_DONE;
    const char *wanted = expectation->text;
    const char *found = glass->text;
    for (uint32_t row = 0; *wanted != '\0' || *found != '\0'; row++) {
        const char *wanted_end = strchrnul(wanted, '\n');
        const char *found_end = strchrnul(found, '\n');
        uint32_t first = UINT32_MAX;
        const char *wanted_cell = wanted;
        const char *found_cell = found;
        for (uint32_t column = 0; wanted_cell < wanted_end || found_cell < found_end; column++) {
            if (next_cell(&wanted_cell) != next_cell(&found_cell)) {
                mark_cell(difference, glass, column, row);
                first = FFMIN(first, column);
            }
        }
        if (first != UINT32_MAX) {
            status = cli_fail(cli, EXIT_CHECK_FAILED,
                              "the glass differs from %s in row %u, from column %u:\n"
                              "  expected |%.*s|\n  found    |%.*s|",
                              expectation->path, row + 1, first + 1, (int)(wanted_end - wanted),
                              wanted, (int)(found_end - found), found);
        }
        if (first != UINT32_MAX && *found == '\0') {
            break; /* one row too many says it all */
        }
        wanted = wanted_end + (*wanted_end != '\0');
        found = found_end + (*found_end != '\0');
    }
    return status;
}

/* Beside the expected file, or in the working folder if that one's is read-only. */
static void name_difference(const char *expected, char path[PATH_MAX])
{
    const char *slash = strrchr(expected, '/');
    const char *name = slash ? slash + 1 : expected;
    snprintf(path, PATH_MAX, "%.*s.", (int)(name - expected), expected);
    struct stat folder;
    bool is_writable = stat(path, &folder) == 0 && folder.st_mode & 0222 && access(path, W_OK) == 0;
    const char *start = is_writable ? expected : name;
    snprintf(path, PATH_MAX, "%.*s.diff.png", (int)(strrchr(name, '.') - start), start);
}

static void save_difference(struct cli *cli, const struct expectation *expectation,
                            AVFrame *drawing)
{
    char usual_path[PATH_MAX];
    name_difference(expectation->path, usual_path);
    const char *path = cli_option(cli, "diff") ? cli_option(cli, "diff") : usual_path;
    if (encoder_save_png(cli, path, drawing) == EXIT_DONE) {
        cli_fail(cli, EXIT_CHECK_FAILED, "%s shows the difference: %s", path,
                 expectation->text         ? "the wrong cells are in colour"
                 : expectation->has_levels ? "red dots are too bright, and blue dots too dark"
                                           : "red dots should be off, blue dots should be on");
    }
}

int expectation_compare(struct cli *cli, struct expectation *expectation, const struct glass *glass,
                        bool is_eye_view)
{
    const int tolerance = expectation->has_levels && !is_eye_view ? 0 : EYE_TOLERANCE;
    /* The module's own colours could hide the marks. */
    const struct look neutral = {.colour_on = expectation->has_levels ? 0xffffff : 0xa0a0a0,
                                 .colour_off = expectation->has_levels ? 0 : 0xffffff,
                                 .has_cells = expectation->look.has_cells};
    struct difference difference = {.left = UINT32_MAX, .top = UINT32_MAX};
    if (!drawing_make(&neutral, glass, &difference.drawing)) {
        return cli_out_of_memory(cli);
    }
    int status = expectation->text ? compare_text(cli, expectation, glass, &difference)
                                   : compare_dots(cli, expectation, glass, tolerance, &difference);
    if (difference.count > 0) {
        save_difference(cli, expectation, difference.drawing);
    }
    av_frame_free(&difference.drawing);
    return status;
}
