#include "host/cli/text/font_file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/base/text_input.h"

enum {
    MAX_BDF_BYTES = 64 * 1024 * 1024,
    UNITS_PER_PIXEL = 64
};

/* BDF fonts get edited by hand. Gives the file as plain text and with the CHARS line that FreeType
 * insists on, or NULL if it is no BDF font. */
static char *mend_bdf(const char *path)
{
    char *text = NULL;
    struct error ignored;
    if (text_read(path, MAX_BDF_BYTES, &text, &ignored) != LCDBUS_OK ||
        strncmp(text, "STARTFONT", strlen("STARTFONT")) != 0) {
        free(text);
        return NULL;
    }
    const char *glyphs = strstr(text, "\nSTARTCHAR");
    if (glyphs == NULL || strstr(text, "\nCHARS ") != NULL) {
        return text;
    }
    size_t count = 0;
    for (const char *at = glyphs; at != NULL; at = strstr(at + 1, "\nSTARTCHAR")) {
        count++;
    }
    char *mended = NULL;
    const int length =
        asprintf(&mended, "%.*s\nCHARS %zu%s", (int)(glyphs - text), text, count, glyphs);
    free(text);
    return length < 0 ? NULL : mended;
}

static const char *missing_bdf_line(FT_Error failure)
{
    static const struct {
        FT_Error failure;
        const char *line;
    } causes[] = {{FT_Err_Missing_Font_Field, "FONT"},
                  {FT_Err_Missing_Size_Field, "SIZE"},
                  {FT_Err_Missing_Fontboundingbox_Field, "FONTBOUNDINGBOX"},
                  {FT_Err_Missing_Startchar_Field, "STARTCHAR"},
                  {FT_Err_Missing_Encoding_Field, "ENCODING"},
                  {FT_Err_Missing_Bbx_Field, "BBX"}};
    for (size_t i = 0; i < sizeof causes / sizeof causes[0]; i++) {
        if (causes[i].failure == failure) {
            return causes[i].line;
        }
    }
    return NULL;
}

static FT_Error open_face(struct font_file *font, const char *path)
{
    const FT_Error failure = FT_New_Face(font->library, path, 0, &font->face);
    if (failure == 0 || (font->mended_bdf = mend_bdf(path)) == NULL) {
        return failure;
    }
    return FT_New_Memory_Face(font->library, (const FT_Byte *)font->mended_bdf,
                              (FT_Long)strlen(font->mended_bdf), 0, &font->face);
}

static FT_Error choose_size(struct font_file *font)
{
    if (FT_IS_SCALABLE(font->face) || font->face->num_fixed_sizes == 0) {
        return FT_Set_Pixel_Sizes(font->face, 0, font->pixels);
    }
    const FT_Bitmap_Size *sizes = font->face->available_sizes;
    const int wanted = (int)font->pixels;
    int nearest = 0;
    for (int i = 1; i < font->face->num_fixed_sizes; i++) {
        if (abs(sizes[i].height - wanted) < abs(sizes[nearest].height - wanted)) {
            nearest = i;
        }
    }
    /* The size that a font calls itself may differ from the height of its lines. */
    if (sizes[nearest].y_ppem / UNITS_PER_PIXEL != wanted) {
        font->pixels = (uint32_t)sizes[nearest].height;
    }
    return FT_Select_Size(font->face, nearest);
}

lcdbus_status font_file_open(struct font_file *font, const char *path, uint32_t pixels,
                             struct error *error)
{
    *font = (struct font_file){.pixels = pixels};
    struct stat file;
    if (stat(path, &file) != 0 || access(path, R_OK) != 0) {
        return FAIL(error, LCDBUS_ERROR_FILE,
                    "cannot read the font %s: %s; give the path of a font file, such as one that "
                    "fc-list shows",
                    path, strerror(errno));
    }
    if (FT_Init_FreeType(&font->library) != 0) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory while loading the font");
    }
    const FT_Error failure =
        S_ISREG(file.st_mode) ? open_face(font, path) : FT_Err_Cannot_Open_Resource;
    if (missing_bdf_line(failure) != NULL) {
        return FAIL(error, LCDBUS_ERROR_FILE, "the BDF font %s lacks a %s line; add it", path,
                    missing_bdf_line(failure));
    }
    if (failure != 0 || choose_size(font) != 0) {
        return FAIL(error, LCDBUS_ERROR_FILE,
                    "%s is not a font, or is damaged; give a TrueType, OpenType, BDF or PCF file",
                    path);
    }
    if (font->face->charmap == NULL && font->face->num_charmaps > 0) {
        FT_Set_Charmap(font->face, font->face->charmaps[0]); /* a bitmap font with no encoding */
    }
    return LCDBUS_OK;
}

void font_file_close(struct font_file *font)
{
    FT_Done_FreeType(font->library);
    free(font->mended_bdf);
}
