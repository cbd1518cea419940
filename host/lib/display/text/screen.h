/* A grid of characters, and the frame that shows it on a panel of either kind. */
#ifndef LCDBUS_SCREEN_H
#define LCDBUS_SCREEN_H

#include "host/lib/display/panel.h"
#include "host/lib/display/text/font.h"

enum {
    CELL_WIDTH = GLYPH_WIDTH + 1,
    MAX_CELLS = (MAX_WIDTH / CELL_WIDTH) * (MAX_HEIGHT / GLYPH_HEIGHT),
    USER_GLYPHS = 8,
    FIRST_OWN_GLYPH = 0x110000 /* past Unicode: a cell that shows one of `own_glyphs` */
};

struct screen {
    uint32_t columns;
    uint32_t rows;
    uint32_t cells[MAX_CELLS]; /* row by row */
    uint8_t own_glyphs[USER_GLYPHS][GLYPH_HEIGHT];
    uint32_t cursor; /* a cell */

    /* On graphic panels. */
    uint32_t scale_x;
    uint32_t scale_y;
    uint32_t left;
    bool wraps_words;
    bool joins_boxes; /* blocks and lines fill the gap between cells */
    bool draws_cursor;
};

/* What could not be shown as it was given. */
struct text_losses {
    bool is_cut;
    uint32_t replaced;
    uint32_t first_replaced;
};

void text_note_replaced(struct text_losses *losses, uint32_t character);

/* A blank screen as large as the panel holds, with the font `scale` times its size. */
void screen_start(struct screen *screen, const struct settings *settings, uint32_t scale);

/* Fills a blank screen with UTF-8 text, and leaves the cursor after it. */
void screen_lay_out(struct screen *screen, const char *text, struct text_losses *losses);

struct text_frame {
    lcdbus_format format;
    size_t size;
    uint8_t bytes[MAX_FRAME_BYTES];
};

/* Blank, for a graphic panel. Dots outside the panel are left out. */
void text_frame_start(struct text_frame *frame, const struct settings *settings);
void text_frame_light(struct text_frame *frame, const struct settings *settings, int64_t x,
                      int64_t y);

void screen_draw(const struct screen *screen, const struct settings *settings,
                 struct text_frame *frame, struct text_losses *losses);

/* Refuses text that is not UTF-8, with its line. `name` is for the message. */
lcdbus_status text_check(const char *text, const char *name, struct error *error);

#endif
