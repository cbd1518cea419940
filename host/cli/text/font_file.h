/* A font file, opened through FreeType at one size. */
#ifndef CLI_FONT_FILE_H
#define CLI_FONT_FILE_H

#include <ft2build.h>
#include FT_FREETYPE_H

#include <iconv.h>
#include <stdbool.h>

#include "host/base/error.h"

struct font_file {
    FT_Library library;
    FT_Face face;
    uint32_t pixels; /* a bitmap font takes its size nearest to the one asked for */
    char *mended_bdf;
    bool has_own_codes; /* a bitmap font in KOI8-R, ISO 8859-2, JIS X 0208 or the like */
    iconv_t to_own_codes;
};

/* Call font_file_close() whatever the result. */
lcdbus_status font_file_open(struct font_file *font, const char *path, uint32_t pixels,
                             struct error *error);
void font_file_close(struct font_file *font);

/* The index of a character's glyph, or 0 if the font lacks it. */
uint32_t font_file_glyph(const struct font_file *font, uint32_t character);

#endif
