/* The built-in font, beyond font_glyph(). */
#ifndef LCDBUS_FONT_H
#define LCDBUS_FONT_H

#include "lcdbus_text.h"

/* The character that looks the same at this size, such as A for a Greek alpha, or else itself. */
uint32_t font_twin(uint32_t character);

#endif
