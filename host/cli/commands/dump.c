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

struct dump {
    struct glass glass;
    uint8_t *frame;
    uint8_t *dots;
    char *text;
};

static lcdbus_status read_graphic(lcdbus *lcd, const struct settings *settings, struct dump *dump)
{
    lcdbus_info info;
    TRY(lcdbus_get_info(lcd, &info, sizeof info));
    const bool is_colour = settings->panel.pixels == PIXELS_RGB565;
    dump->glass = (struct glass){info.width, info.height, dump->dots, NULL, is_colour};
    return lcdbus_read_frame(lcd, is_colour ? LCDBUS_RGB888 : LCDBUS_GREY, dump->dots,
                             glass_bytes(&dump->glass));
}

/* User glyphs are written as circled digits, as in a snapshot. */
static uint32_t character_of(const struct settings *settings, uint8_t code)
{
    if (code >= FIRST_ROM_CODE) {
        return rom_character((enum character_rom)settings->panel.rom, code);
    }
    return code % USER_GLYPHS == 0 ? 0x24EA : 0x2460U + code % USER_GLYPHS - 1;
}

static void draw_cell(struct dump *dump, uint32_t row, uint32_t column, const uint8_t *glyph)
{
    uint8_t *corner = dump->dots + row * CELL_HEIGHT * dump->glass.width + column * CELL_WIDTH;
    for (uint32_t y = 0; y < GLYPH_HEIGHT; y++) {
        for (uint32_t x = 0; x < GLYPH_WIDTH; x++) {
            corner[y * dump->glass.width + x] = glyph[y] >> (GLYPH_WIDTH - 1 - x) & 1 ? 255 : 0;
        }
    }
}

/* The ROM cannot be read, so its characters are drawn in the built-in font. */
static lcdbus_status read_characters(lcdbus *lcd, const struct settings *settings,
                                     struct dump *dump)
{
    const uint32_t width = settings->panel.width;
    const uint32_t height = settings->panel.height;
    uint8_t *frame = dump->frame;
    TRY(lcdbus_read_frame(lcd, LCDBUS_CHARACTERS, frame, width * height + LCDBUS_GLYPH_BYTES));
    dump->glass = (struct glass){width * CELL_WIDTH - 1, height * CELL_HEIGHT - 1, dump->dots,
                                 dump->text, false};
    char *end = dump->text;
    for (uint32_t cell = 0; cell < width * height; cell++) {
        const uint8_t code = frame[cell];
        const uint32_t character = character_of(settings, code);
        uint8_t glyph[GLYPH_HEIGHT];
        if (code < FIRST_ROM_CODE) {
            memcpy(glyph, frame + width * height + code % USER_GLYPHS * GLYPH_HEIGHT, sizeof glyph);
        } else if (!font_glyph(character, glyph)) {
            font_glyph('?', glyph);
        }
        draw_cell(dump, cell / width, cell % width, glyph);
        end += utf8_put(character, end);
        if (cell % width == width - 1) {
            *end++ = '\n';
        }
    }
    return LCDBUS_OK;
}

static int check_destination(struct cli *cli, const struct settings *settings, const char *path)
{
    if (path == NULL && !shows_characters(settings)) {
        return cli_fail(cli, EXIT_BAD_INPUT, "name a file that ends in .pgm, .ppm, .pbm or .png");
    }
    return path == NULL ? EXIT_DONE : cli_check_glass_path(cli, path);
}

static int run(struct cli *cli)
{
    const char *path = cli_argument(cli, 0);
    const struct settings *settings = cli_settings(cli);
    lcdbus *lcd = cli_lcd(cli);
    cli_hide_glass(cli);
    TRY_EXIT(controls_need_reads(cli));
    TRY_EXIT(check_destination(cli, settings, path));
    TRY_EXIT(cli_open(cli, LCDBUS_INIT_KEEP));
    const size_t cells = settings->panel.width * settings->panel.height;
    const size_t cell_bytes = shows_characters(settings) ? CELL_WIDTH * CELL_HEIGHT : 3;
    struct dump dump = {.frame = cli_allocate(cli, cells + LCDBUS_GLYPH_BYTES),
                        .dots = cli_allocate(cli, cells * cell_bytes),
                        .text = cli_allocate(cli, 4 * cells + settings->panel.height + 1)};
    if (dump.frame == NULL || dump.dots == NULL || dump.text == NULL) {
        return cli_out_of_memory(cli);
    }
    const lcdbus_status result = shows_characters(settings) ? read_characters(lcd, settings, &dump)
                                                            : read_graphic(lcd, settings, &dump);
    if (result != LCDBUS_OK) {
        return cli_check(cli, result);
    }
    if (dump.glass.text != NULL) {
        cli_json_text(cli, "text", dump.text);
    }
    if (path == NULL) {
        cli_print(cli, "%s", dump.text);
        return EXIT_DONE;
    }
    cli_json_text(cli, "file", path);
    return cli_save_glass(cli, path, &dump.glass);
}

const struct command command_dump = {
    .name = "dump",
    .arguments = "[FILE]",
    .summary = "Read the panel's RAM back into a picture or a text file",
    .max_arguments = 1,
    .run = run,
};
