#include "host/lib/controllers/view.h"

#include <string.h>

enum {
    NOTE_ROTATED = 0x80,
    NOTE_INVERTED = 0x40,
    NOTE_DISPLAY_OFF = 0x20,
    NOTE_RESTING = 0x10,
    NOTE_SCROLLED = 0x08
};

uint8_t view_note(const struct panel *panel)
{
    /* A run that could not read the rows must not make the next one forget them. */
    const bool is_inherited =
        is_left_alone(panel, PART(LCDBUS_SCROLL)) && is_left_alone(panel, PART_PICTURE);
    const bool is_scrolled =
        is_inherited ? is_in_mode(panel, NOTE_SCROLLED) : view_scroll(panel) != 0;
    return (uint8_t)((is_rotated(panel) ? NOTE_ROTATED : 0U) |
                     (control(panel, LCDBUS_INVERT) ? NOTE_INVERTED : 0U) |
                     (control(panel, LCDBUS_DISPLAY_ON) ? 0U : NOTE_DISPLAY_OFF) |
                     (is_awake(panel) ? 0U : NOTE_RESTING) | (is_scrolled ? NOTE_SCROLLED : 0U) |
                     (bus_note(panel->bus) & NOTE_MODE_BITS));
}

void view_adopt(struct panel *panel, uint8_t note)
{
    int32_t *controls = panel->wanted.controls;
    controls[LCDBUS_ROTATE] = note & NOTE_ROTATED ? 180 : 0;
    controls[LCDBUS_INVERT] = (note & NOTE_INVERTED) != 0;
    controls[LCDBUS_DISPLAY_ON] = (note & NOTE_DISPLAY_OFF) == 0;
    controls[LCDBUS_POWER_STATE] = note & NOTE_RESTING ? LCDBUS_STANDBY : LCDBUS_AWAKE;
    if (!(note & NOTE_SCROLLED)) {
        controls[LCDBUS_SCROLL] = 0;
    }
}

uint8_t view_scroll(const struct panel *panel)
{
    return (uint8_t)wrap(panel->wanted.controls[LCDBUS_SCROLL], panel->settings->panel.height);
}

bool view_must_store_scroll(const struct panel *panel, uint32_t due)
{
    return due & (PART_REDRAW | PART(LCDBUS_SCROLL)) && view_scroll(panel) != 0;
}

bool view_must_load_scroll(const struct panel *panel, uint8_t note)
{
    return note & NOTE_SCROLLED && panel->settings->wiring.can_read;
}

static size_t frame_offset(const struct panel *panel, uint32_t y)
{
    const uint32_t height = panel->settings->panel.height;
    const size_t row = ((is_rotated(panel) ? height - 1 - y : y) + view_scroll(panel)) % height;
    return row * (panel->settings->panel.width / 8);
}

static uint8_t reverse_bits(uint8_t byte)
{
    static const uint8_t nibbles[16] = {0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15};
    return (uint8_t)(nibbles[byte & 15] << 4 | nibbles[byte >> 4]);
}

void view_convert(const struct panel *panel, const uint8_t *from, uint8_t *to, uint32_t count)
{
    const uint8_t inversion = control(panel, LCDBUS_INVERT) ? 0xFF : 0;
    const bool is_turned = is_rotated(panel);
    if (!is_turned && !inversion) {
        memcpy(to, from, count);
        return;
    }
    for (uint32_t x = 0; x < count; x++) {
        to[x] = (is_turned ? reverse_bits(from[count - 1 - x]) : from[x]) ^ inversion;
    }
}

void view_get_row(const struct panel *panel, uint32_t y, uint8_t *row)
{
    view_convert(panel, panel->wanted.frame + frame_offset(panel, y), row,
                 panel->settings->panel.width / 8);
}

void view_put_row(const struct panel *panel, uint32_t y, const uint8_t *row, uint8_t *frame)
{
    view_convert(panel, row, frame + frame_offset(panel, y), panel->settings->panel.width / 8);
}
