/* Text in a font from a file, through FreeType. */
#ifndef CLI_TYPESET_H
#define CLI_TYPESET_H

#include "host/lib/display/text/screen.h"

/* Lines wrap between words. A bitmap font takes its size nearest to `pixels`. */
lcdbus_status typeset(const char *font_path, uint32_t pixels, const char *text,
                      const struct settings *settings, struct text_frame *frame,
                      struct text_losses *losses, struct error *error);

#endif
