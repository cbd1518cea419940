/* A font file, opened through FreeType at one size. */
#ifndef CLI_FONT_FILE_H
#define CLI_FONT_FILE_H

#include <ft2build.h>
#include FT_FREETYPE_H

#include "host/base/error.h"

struct font_file {
    FT_Library library;
    FT_Face face;
    uint32_t pixels; /* a bitmap font takes its size nearest to the one asked for */
    char *mended_bdf;
};

/* Call font_file_close() whatever the result. */
lcdbus_status font_file_open(struct font_file *font, const char *path, uint32_t pixels,
                             struct error *error);
void font_file_close(struct font_file *font);

#endif
