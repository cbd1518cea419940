/* How the picture is shown: keeping that for a later run, and making it in software for chips that
 * cannot turn, invert or scroll a picture themselves. */
#ifndef LCDBUS_VIEW_H
#define LCDBUS_VIEW_H

#include "host/lib/controllers/driver.h"

/* ---- The note ----
 * Its low three bits are the driver's, for the mode that the chip is in. A stop or a new run then
 * cannot lose that mode. A reset makes them 0. */

enum {
    NOTE_MODE_BITS = 0x07
};

uint8_t view_note(const struct panel *panel);
void view_adopt(struct panel *panel, uint8_t note);

static inline bool is_in_mode(const struct panel *panel, uint32_t bits)
{
    return (bus_note(panel->bus) & bits) != 0;
}

static inline void note_mode(struct panel *panel, uint32_t bits, bool is_set)
{
    bus_set_note(panel->bus, (uint8_t)((bus_note(panel->bus) & ~bits) | (is_set ? bits : 0)));
}

static inline bool is_awake(const struct panel *panel)
{
    return control(panel, LCDBUS_POWER_STATE) == LCDBUS_AWAKE;
}

static inline bool is_showing(const struct panel *panel)
{
    return is_awake(panel) && control(panel, LCDBUS_DISPLAY_ON);
}

/* ---- Scrolling in software ----
 * The note has no room for the rows, so a driver keeps them in spare RAM. Where that cannot be
 * read, an earlier run's scroll lasts only as long as its picture. */

uint8_t view_scroll(const struct panel *panel);
bool view_must_store_scroll(const struct panel *panel, uint32_t due);
bool view_must_load_scroll(const struct panel *panel, uint8_t note);

/* Turns and inverts a row of bytes, from the frame to RAM or back: it is its own inverse. */
void view_convert(const struct panel *panel, const uint8_t *from, uint8_t *to, uint32_t count);

/* ---- Turning, inverting and scrolling PIXELS_ROWS, of a width in whole bytes ---- */

#define SOFTWARE_VIEW (PART(LCDBUS_INVERT) | PART(LCDBUS_ROTATE) | PART(LCDBUS_SCROLL))

/* Row `y` of the glass from the wanted frame, and back into another frame. */
void view_get_row(const struct panel *panel, uint32_t y, uint8_t *row);
void view_put_row(const struct panel *panel, uint32_t y, const uint8_t *row, uint8_t *frame);

#endif
