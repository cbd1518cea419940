/* The live view on standard output: a picture with a line of progress below it. It is drawn in
 * place, not on a screen of its own, so the last picture stays above the prompt. */
#ifndef CLI_TERMINAL_H
#define CLI_TERMINAL_H

#include "host/cli/views/drawing.h"

struct terminal;

/* NULL if standard output is no terminal that can move its cursor. */
struct terminal *terminal_open(const struct look *look, bool has_greys);

/* The glass may be NULL. Progress also hides what is typed, which would shift the picture. */
void terminal_draw(struct terminal *terminal, const struct glass *glass, const char *progress);

/* Makes way for other output. The next drawing goes below that. Accepts NULL. */
void terminal_erase(struct terminal *terminal);

/* Leaves the picture, and restores cursor and echo. Accepts NULL. */
void terminal_close(struct terminal *terminal);

#endif
