/* Text in a font from a file: ordered and joined by libraqm, drawn by FreeType. */
#ifndef CLI_TYPESET_H
#define CLI_TYPESET_H

#include "host/cli/text/font_file.h"
#include "lcdbus_text.h"

/* As screen_lay_out(), but straight into the frame. Each call starts a row. Lines wrap between
 * words, and those that run from the right start at the right edge. */
lcdbus_status typeset(struct screen *screen, const struct font_file *font, const char *text,
                      struct error *error);

#endif
