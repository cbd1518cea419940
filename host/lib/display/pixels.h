/* Conversions between the frame formats of the public header and a panel's own, its "native" one.
 */
#ifndef LCDBUS_PIXELS_H
#define LCDBUS_PIXELS_H

#include "host/base/error.h"
#include "lcdbus_settings.h"

size_t pixels_native_bytes(const struct settings *settings);

/* As pixel_bits in lcdbus_info. */
uint32_t pixels_shown_bits(const struct settings *settings);

/* Refuses a format that the panel does not take, or a size that is not a frame of it. */
lcdbus_status pixels_check(const struct settings *settings, lcdbus_format format,
                           const uint8_t *frame, size_t size, struct error *error);

/* Both take checked frames. Levels are rounded to the nearest that the other side has. Characters
 * without glyphs leave the glyphs as they are. */
void pixels_to_native(const struct settings *settings, lcdbus_format format, const uint8_t *frame,
                      size_t size, uint8_t *native);
void pixels_from_native(const struct settings *settings, lcdbus_format format,
                        const uint8_t *native, uint8_t *frame, size_t size);

/* Leaves glyphs as they are. */
void pixels_blank(const struct settings *settings, uint8_t *native);

/* As lcdbus_toggle(). */
void pixels_toggle(const struct settings *settings, uint8_t *native, uint32_t page, uint32_t column,
                   const uint8_t *bits, size_t count);

/* One of the frames.grey - 1 planes of a grey frame. A pixel of level n is on in n of them. */
void pixels_grey_plane(const struct settings *settings, const uint8_t *grey, uint32_t plane,
                       uint8_t *native);

#endif
