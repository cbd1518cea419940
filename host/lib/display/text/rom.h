/* The HD44780's character ROMs. */
#ifndef LCDBUS_ROM_H
#define LCDBUS_ROM_H

#include "host/lib/config/settings.h"

bool rom_code(enum character_rom rom, uint32_t character, uint8_t *code);

/* A space for a blank code, or one that Unicode has nothing for. */
uint32_t rom_character(enum character_rom rom, uint8_t code);

#endif
