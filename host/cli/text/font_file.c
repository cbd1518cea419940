#include "host/cli/text/font_file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>
#include FT_BDF_H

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

static bool open_converter(struct font_file *font, const char *charset)
{
    font->to_own_codes = iconv_open(charset, "UTF-8");
    return (intptr_t)font->to_own_codes != -1;
}

/* X11 names a charset in two parts, as KOI8-R or MICROSOFT-CP1251. The Asian ones are EUC without
 * the top bits. In a font that names none of these, a character's number is its code. */
static bool find_own_codes(struct font_file *font)
{
    static const char *const asian[][2] = {
        {"JISX0208", "EUC-JP"}, {"GB2312", "EUC-CN"}, {"KSC5601", "EUC-KR"}};
    const char *encoding = NULL;
    const char *registry = NULL;
    if (FT_Get_BDF_Charset_ID(font->face, &encoding, &registry) != 0 || registry == NULL ||
        encoding == NULL || *encoding == '\0') {
        return false;
    }
    for (size_t i = 0; i < sizeof asian / sizeof asian[0]; i++) {
        if (strncasecmp(registry, asian[i][0], strlen(asian[i][0])) == 0) {
            return open_converter(font, asian[i][1]);
        }
    }
    char charset[64];
    snprintf(charset, sizeof charset, "%s-%s", registry, encoding);
    return open_converter(font, charset) || open_converter(font, encoding);
}

uint32_t font_file_glyph(const struct font_file *font, uint32_t character)
{
    if (!font->has_own_codes) {
        return FT_Get_Char_Index(font->face, character);
    }
    char utf8[4];
    uint8_t code[2];
    char *in = utf8;
    char *out = (char *)code;
    size_t in_left = utf8_put(character, utf8);
    size_t out_left = sizeof code;
    if (iconv(font->to_own_codes, &in, &in_left, &out, &out_left) != 0 || out_left == sizeof code) {
        return 0;
    }
    return FT_Get_Char_Index(font->face,
                             out_left == 1 ? code[0] : (uint32_t)(code[0] << 8 | code[1]) & 0x7F7F);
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
        FT_Set_Charmap(font->face, font->face->charmaps[0]); /* a bitmap font that is not Unicode */
        font->has_own_codes = find_own_codes(font);
    }
    return LCDBUS_OK;
}

void font_file_close(struct font_file *font)
{
    if (font->has_own_codes) {
        iconv_close(font->to_own_codes);
    }
    FT_Done_FreeType(font->library);
    free(font->mended_bdf);
}
