#include "host/cli/text/typeset.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <utf8proc.h>

#include <ft2build.h>
#include FT_FREETYPE_H

enum {
    UNITS_PER_PIXEL = 64,
    TAB_SPACES = 4
};

struct pen {
    FT_Face face;
    struct screen *screen;
    int64_t x;
    int64_t baseline;
    FT_UInt previous; /* the glyph to kern against */
};

static void new_line(struct pen *pen)
{
    pen->x = 0;
    pen->previous = 0;
    pen->baseline += pen->face->size->metrics.height / UNITS_PER_PIXEL;
}

/* Leaves the glyph in the face's slot and the pen at its origin, and returns its advance. */
static int64_t load(struct pen *pen, uint32_t character)
{
    const FT_UInt glyph = FT_Get_Char_Index(pen->face, character);
    FT_Vector kerning = {0, 0};
    if (pen->previous != 0 &&
        FT_Get_Kerning(pen->face, pen->previous, glyph, FT_KERNING_DEFAULT, &kerning) == 0) {
        pen->x += kerning.x / UNITS_PER_PIXEL;
    }
    pen->previous = glyph;
    if (FT_Load_Glyph(pen->face, glyph, FT_LOAD_RENDER | FT_LOAD_TARGET_MONO) != 0) {
        pen->face->glyph->bitmap.rows = 0;
        return 0;
    }
    return pen->face->glyph->advance.x / UNITS_PER_PIXEL;
}

static bool is_lit(const FT_Bitmap *bitmap, uint32_t x, uint32_t y)
{
    const uint8_t *row = bitmap->buffer + (ptrdiff_t)y * bitmap->pitch;
    if (bitmap->pixel_mode == FT_PIXEL_MODE_MONO) {
        return row[x / 8] >> (7 - x % 8) & 1;
    }
    return bitmap->pixel_mode == FT_PIXEL_MODE_GRAY && row[x] >= bitmap->num_grays / 2;
}

static void put(struct pen *pen, uint32_t character)
{
    const int64_t advance = load(pen, character);
    if (pen->x > 0 && pen->x + advance > pen->screen->frame.width) {
        new_line(pen);
    }
    const FT_GlyphSlotRec *glyph = pen->face->glyph;
    const int64_t top = pen->baseline - glyph->bitmap_top;
    for (uint32_t y = 0; y < glyph->bitmap.rows; y++) {
        for (uint32_t x = 0; x < glyph->bitmap.width; x++) {
            if (is_lit(&glyph->bitmap, x, y)) {
                screen_light(pen->screen, pen->x + glyph->bitmap_left + x, top + y);
            }
        }
    }
    pen->x += advance;
    pen->screen->losses.is_cut |= pen->baseline > pen->screen->frame.height;
    if (FT_Get_Char_Index(pen->face, character) == 0) {
        screen_note_replaced(pen->screen, character);
    }
}

static bool ends_word(uint32_t character)
{
    return character == 0 || character == ' ' || character == '\t' || character == '\n';
}

static bool word_fits(struct pen pen, const char *text)
{
    for (uint32_t character; !ends_word(character = unicode_next_visible(&text));) {
        const int64_t advance = load(&pen, character);
        pen.x += advance;
        if (pen.x > pen.screen->frame.width) {
            return false;
        }
    }
    return true;
}

static void draw_text(struct pen *pen, const char *text)
{
    bool is_in_word = false;
    while (!pen->screen->losses.is_cut) {
        const char *start = text;
        const uint32_t character = unicode_next_visible(&text);
        if (character == 0) {
            return;
        }
        if (character == '\n') {
            new_line(pen);
        } else if (ends_word(character)) {
            const int64_t advance = load(pen, ' ');
            pen->x += advance * (character == '\t' ? TAB_SPACES : 1);
        } else {
            if (!is_in_word && pen->x > 0 && !word_fits(*pen, start)) {
                new_line(pen);
            }
            put(pen, character);
        }
        is_in_word = !ends_word(character);
    }
}

static FT_Error choose_size(FT_Face face, uint32_t pixels)
{
    if (FT_IS_SCALABLE(face) || face->num_fixed_sizes == 0) {
        return FT_Set_Pixel_Sizes(face, 0, pixels);
    }
    int nearest = 0;
    for (int i = 1; i < face->num_fixed_sizes; i++) {
        if (abs(face->available_sizes[i].height - (int)pixels) <
            abs(face->available_sizes[nearest].height - (int)pixels)) {
            nearest = i;
        }
    }
    return FT_Select_Size(face, nearest);
}

static lcdbus_status open_face(FT_Library library, const char *path, uint32_t pixels, FT_Face *face,
                               struct error *error)
{
    struct stat file;
    if (stat(path, &file) != 0 || access(path, R_OK) != 0) {
        return FAIL(error, LCDBUS_ERROR_FILE,
                    "cannot read the font %s: %s; give the path of a font file, such as one that "
                    "fc-list shows",
                    path, strerror(errno));
    }
    if (!S_ISREG(file.st_mode) || FT_New_Face(library, path, 0, face) != 0 ||
        choose_size(*face, pixels) != 0) {
        return FAIL(error, LCDBUS_ERROR_FILE,
                    "%s is not a font, or is damaged; give a TrueType, OpenType, BDF or PCF file",
                    path);
    }
    if ((*face)->charmap == NULL && (*face)->num_charmaps > 0) {
        FT_Set_Charmap(*face, (*face)->charmaps[0]); /* a bitmap font that names no encoding */
    }
    return LCDBUS_OK;
}

lcdbus_status typeset(const char *font_path, uint32_t pixels, const char *text,
                      struct screen *screen, struct error *error)
{
    FT_Library library = NULL;
    char *composed = (char *)utf8proc_NFC((const utf8proc_uint8_t *)text);
    if (composed == NULL || FT_Init_FreeType(&library) != 0) {
        free(composed);
        return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory while loading the font");
    }
    struct pen pen = {.screen = screen};
    const lcdbus_status status = open_face(library, font_path, pixels, &pen.face, error);
    if (status == LCDBUS_OK) {
        /* A size near the panel's height gives up the room for accents, to stay whole. */
        const int64_t ascent = pen.face->size->metrics.ascender / UNITS_PER_PIXEL;
        pen.baseline = ascent < screen->frame.height ? ascent : screen->frame.height;
        draw_text(&pen, composed);
    }
    FT_Done_FreeType(library);
    free(composed);
    return status;
}
