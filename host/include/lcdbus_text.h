/* The library's text layer, which the command uses too. Not installed. */
#ifndef LCDBUS_TEXT_H
#define LCDBUS_TEXT_H

#include <stdbool.h>

#include "lcdbus.h"

enum {
    GLYPH_WIDTH = 5,
    GLYPH_HEIGHT = 8,
    CELL_WIDTH = GLYPH_WIDTH + 1,
    USER_GLYPHS = 8,
    FIRST_OWN_GLYPH = 0x110000 /* past Unicode: a cell that shows one of `own_glyphs` */
};

/* The built-in font: rows from the top, leftmost dot in bit 4. False if it lacks the character. */
bool font_glyph(uint32_t character, uint8_t rows[GLYPH_HEIGHT]);

/* The character that looks the same in that font, such as A for a Greek alpha, or else itself. */
uint32_t font_twin(uint32_t character);

/* What a code shows in the ROM that panel.rom names. A space if Unicode has nothing for it. */
uint32_t rom_character(uint32_t rom, uint8_t code);

/* False if the ROM has neither the character nor one that looks the same. */
bool rom_code(uint32_t rom, uint32_t character, uint8_t *code);

/* The next character of UTF-8 text, or 0 at its end. Steps over colour escapes and invisible
 * characters; gives any line end as a newline, and any space but a tab as a plain one. */
uint32_t unicode_next_visible(const char **text);

/* The same, but it keeps the invisible characters that join letters or set their direction. */
uint32_t unicode_next_for_shaping(const char **text);

/* Ready for lcdbus_submit(): LCDBUS_CHARACTERS on a character panel, or else LCDBUS_PAGES. */
struct text_frame {
    lcdbus_format format;
    uint32_t width;
    uint32_t height;
    size_t size;
    uint8_t *bytes;
};

/* What could not be shown as it was given. */
struct text_losses {
    bool is_cut;
    uint32_t replaced;
    uint32_t first_replaced;
};

/* A grid of characters, and the frame that shows it. The grid may be made smaller. */
struct screen {
    uint32_t columns;
    uint32_t rows;
    uint32_t *cells; /* row by row */
    uint32_t *typed; /* for each cell, what the text had there, until its loss has been counted */
    uint32_t cursor; /* a cell */
    uint32_t pen_column; /* where text goes on; a full row stays open, so its newline adds no row */
    uint32_t pen_row;
    bool scrolls; /* text past the last row moves the rest up, and is not cut */
    uint8_t own_glyphs[USER_GLYPHS][GLYPH_HEIGHT];
    uint32_t rom;
    struct text_frame frame;
    struct text_losses losses;

    /* On graphic panels. */
    uint32_t scale_x;
    uint32_t scale_y;
    uint32_t left;
    bool joins_boxes; /* blocks and lines fill the gap between cells */
    bool draws_cursor;
};

/* Blank, and as large as the panel holds with the font `scale` times its size. NULL when out of
 * memory. One free() releases it. */
struct settings;
struct screen *screen_new(const struct settings *settings, uint32_t scale);

/* Blanks the cells from this one to the last. */
void screen_blank_from(struct screen *screen, uint32_t first);

/* Moves the cells up a row. */
void screen_scroll(struct screen *screen);

/* Lights a dot of a graphic panel's frame, unless it lies outside. */
void screen_light(struct screen *screen, int64_t x, int64_t y);

void screen_note_replaced(struct screen *screen, uint32_t character);

/* Adds UTF-8 text to the cells, and leaves the cursor after it. */
void screen_lay_out(struct screen *screen, const char *text);

/* Makes the frame show the cells, and counts the characters that it had to replace. */
void screen_draw(struct screen *screen);

#endif
