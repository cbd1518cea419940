/* Character generators: which character a ROM's code stands for, and its shape. The shapes are
 * drawn for this project, so they read the same as a real module's but need not match it dot for
 * dot. */
#ifndef SIM_MODELS_GLYPHS_H
#define SIM_MODELS_GLYPHS_H

#include <stdint.h>

#define ROM_NAMES "A00|A02|RU"
enum character_rom {
    ROM_A00,
    ROM_A02,
    ROM_RU
};

uint32_t glyph_of_code(enum character_rom rom, uint8_t code);

/* 5x8 dots: a byte a row, the top row in the top byte and the leftmost dot in bit 4. Blank for a
 * character that no ROM has. */
uint64_t glyph_dots(uint32_t character);

#endif
