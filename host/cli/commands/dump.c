/* lcdbus dump: the controller's RAM, read back over the bus into a picture or text. */
#include <string.h>

#include "host/base/text_input.h"
#include "host/cli/shared/controls.h"
#include "host/cli/views/glass.h"
#include "lcdbus_text.h"

enum {
    CELL_HEIGHT = GLYPH_HEIGHT + 1,
    FIRST_ROM_CODE = 16 /* codes 8 to 15 repeat the user glyphs */
};

/* User glyphs are written as circled digits, as in a snapshot. The ROM cannot be read, so its
 * characters are drawn in the built-in font. */
static uint32_t look_up(uint32_t rom, const uint8_t *user_glyphs, uint8_t code,
                        uint8_t glyph[GLYPH_HEIGHT])
{
    if (code < FIRST_ROM_CODE) {
        memcpy(glyph, user_glyphs + code % USER_GLYPHS * GLYPH_HEIGHT, GLYPH_HEIGHT);
        return (uint32_t)L"⓪①②③④⑤⑥⑦"[code % USER_GLYPHS];
    }
    if (!font_glyph(rom_character(rom, code), glyph)) {
        font_glyph('?', glyph);
    }
    return rom_character(rom, code);
}

static int draw_characters(struct cli *cli, const uint8_t *frame, struct glass *glass)
{
    const struct settings *settings = cli_settings(cli);
    const uint32_t columns = settings->panel.width;
    const uint32_t rows = settings->panel.height;
    uint8_t *dots = cli_allocate(cli, columns * CELL_WIDTH * rows * CELL_HEIGHT);
    char *text = cli_allocate(cli, (4 * columns + 1) * rows + 1);
    if (dots == NULL || text == NULL) {
        return cli_out_of_memory(cli);
    }
    *glass = (struct glass){columns * CELL_WIDTH - 1, rows * CELL_HEIGHT - 1, dots, text, false};
    for (uint32_t cell = 0; cell < columns * rows; cell++) {
        uint8_t glyph[GLYPH_HEIGHT];
        text += utf8_put(look_up(settings->panel.rom, frame + columns * rows, frame[cell], glyph),
                         text);
        if (cell % columns == columns - 1) {
            *text++ = '\n';
        }
        uint8_t *corner =
            dots + cell / columns * CELL_HEIGHT * glass->width + cell % columns * CELL_WIDTH;
        for (uint32_t y = 0; y < GLYPH_HEIGHT; y++) {
            for (uint32_t x = 0; x < GLYPH_WIDTH; x++) {
                corner[y * glass->width + x] = glyph[y] >> (GLYPH_WIDTH - 1 - x) & 1 ? 255 : 0;
            }
        }
    }
    cli_json_text(cli, "text", glass->text);
    return EXIT_DONE;
}

static int run(struct cli *cli)
{
    const char *path = cli_argument(cli, 0);
    const struct settings *settings = cli_settings(cli);
    const struct look look = cli_look(cli);
    cli_hide_glass(cli);
    TRY_EXIT(controls_need_reads(cli));
    if (path == NULL && !look.has_cells) {
        return cli_fail(cli, EXIT_BAD_INPUT, "name a file that ends in .pgm, .ppm, .pbm or .png");
    }
    TRY_EXIT(path == NULL ? EXIT_DONE : cli_check_glass_path(cli, path));
    TRY_EXIT(cli_open(cli, LCDBUS_INIT_KEEP));

    struct glass glass = {settings->panel.width, settings->panel.height, NULL, NULL,
                          look.is_colour};
    const size_t size = glass_bytes(&glass) + (look.has_cells ? LCDBUS_GLYPH_BYTES : 0);
    const lcdbus_format format = look.has_cells   ? LCDBUS_CHARACTERS
                                 : look.is_colour ? LCDBUS_RGB888
                                                  : LCDBUS_GREY;
    uint8_t *frame = cli_allocate(cli, size);
    if (frame == NULL) {
        return cli_out_of_memory(cli);
    }
    const lcdbus_status result = lcdbus_read_frame(cli_lcd(cli), format, frame, size);
    if (result != LCDBUS_OK) {
        return cli_check(cli, result);
    }
    glass.dots = frame;
    TRY_EXIT(look.has_cells ? draw_characters(cli, frame, &glass) : EXIT_DONE);
    if (path == NULL) {
        cli_print(cli, "%s", glass.text);
        return EXIT_DONE;
    }
    cli_json_text(cli, "file", path);
    return cli_save_glass(cli, path, &glass);
}

const struct command command_dump = {
    .name = "dump",
    .arguments = "[FILE]",
    .summary = "Read the panel's RAM back into a picture or a text file",
    .max_arguments = 1,
    .run = run,
};
