/* As much of Unicode as it takes to give each thing that a reader sees one cell. */
#ifndef LCDBUS_UNICODE_H
#define LCDBUS_UNICODE_H

#include <wchar.h>

#include "lcdbus_text.h"

enum {
    MARK_WAS_LOST = 1 << 30 /* a flag in a screen's `typed` */
};

/* Two strings of one length. */
struct unicode_map {
    const wchar_t *from;
    const wchar_t *to;
};

bool unicode_find(const wchar_t *characters, uint32_t character, size_t *index);

/* A character that is not in the map stays as it is. */
uint32_t unicode_translate(const struct unicode_map *map, uint32_t character);

bool unicode_is_mark(uint32_t character);

/* For the letters of the built-in font that have no accent, and Й. Others stay as they are. */
uint32_t unicode_other_case(uint32_t character);

/* Takes the outermost mark off. The mark is 0 where one character merely stands for another. */
bool unicode_split(uint32_t character, uint32_t *base, uint32_t *mark);

/* The character for this base and mark, or 0. */
uint32_t unicode_join(uint32_t base, uint32_t mark);

#endif
