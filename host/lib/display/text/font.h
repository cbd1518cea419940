/* The built-in font: 5x8 dots, for graphic panels and for the user glyphs of character panels. */
#ifndef LCDBUS_FONT_H
#define LCDBUS_FONT_H

#include <stdbool.h>
#include <stdint.h>

enum {
    GLYPH_WIDTH = 5,
    GLYPH_HEIGHT = 8
};

/* Rows from the top, leftmost dot in bit 4. False if the font lacks the character. */
bool font_glyph(uint32_t character, uint8_t rows[GLYPH_HEIGHT]);

/* The character that looks the same at this size, such as A for a Greek alpha, or else itself. */
uint32_t font_twin(uint32_t character);

#endif
