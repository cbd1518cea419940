/* Text as people save it. Panel files, traces and text to show all come in through here. */
#ifndef LCDBUS_TEXT_INPUT_H
#define LCDBUS_TEXT_INPUT_H

#include <stdbool.h>
#include <stdio.h>

#include "host/base/error.h"

/* Turns UTF-8, UTF-16 or UTF-32 with any line ends into UTF-8 with newlines and no byte-order mark.
 * Bytes of a legacy code page pass through, as they do no harm in a comment: check what matters
 * with text_check(). `name` is for messages. The caller frees *text. */
lcdbus_status text_decode(const uint8_t *bytes, size_t size, const char *name, char **text,
                          struct error *error);

/* The same for a file of at most `max_bytes`, or for standard input if `path` is NULL. */
lcdbus_status text_read(const char *path, size_t max_bytes, char **text, struct error *error);
lcdbus_status text_read_stream(FILE *file, const char *name, size_t max_bytes, char **text,
                               struct error *error);

/* Refuses text that is not UTF-8, with its line. `name` is for the message. */
lcdbus_status text_check(const char *text, const char *name, struct error *error);

/* Cuts the next line out of *rest, without its comment and outer spaces, and with the spaces and
 * quotes of word processors made plain. NULL at the end. */
char *text_take_line(char **rest);

/* Removes the outer spaces, in place. */
char *text_trim(char *text);

/* Letter case in ASCII, whatever the locale. */
void text_lower(char *text);
bool text_equal(const char *a, const char *b);

/* Reads a whole string of decimal digits, or of hex digits after 0x. */
bool text_to_number(const char *text, uint64_t *number);

/* How many slips of the keyboard lie between two words. */
size_t text_distance(const char *a, const char *b);

#define NOT_A_CHARACTER UINT32_MAX

/* Steps over one character; over one byte, giving NOT_A_CHARACTER, if it is not valid UTF-8. */
uint32_t utf8_next(const char **text);

/* Writes 1 to 4 bytes, and returns how many. */
size_t utf8_put(uint32_t character, char *bytes);

/* The first byte that is not valid UTF-8, or NULL. */
const char *utf8_find_invalid(const char *text);

#endif
