/* The ROMs of character panels, beyond rom_character(). */
#ifndef LCDBUS_ROM_H
#define LCDBUS_ROM_H

#include "lcdbus_text.h"

/* False if the ROM has neither the character nor one that looks the same. */
bool rom_code(uint32_t rom, uint32_t character, uint8_t *code);

#endif
