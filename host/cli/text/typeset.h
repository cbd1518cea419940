/* Text in a font from a file, through FreeType. */
#ifndef CLI_TYPESET_H
#define CLI_TYPESET_H

#include "host/base/error.h"
#include "lcdbus_text.h"

/* Draws in a blank screen's frame. Lines wrap between words. A bitmap font takes its size nearest
 * to `pixels`. */
lcdbus_status typeset(const char *font_path, uint32_t pixels, const char *text,
                      struct screen *screen, struct error *error);

#endif
