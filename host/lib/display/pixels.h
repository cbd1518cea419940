/* Conversions between the frame formats of the public header and page order. */
#ifndef LCDBUS_PIXELS_H
#define LCDBUS_PIXELS_H

#include "host/lib/config/settings.h"

/* Refuses a format that the panel does not take, or a size that is not a frame of it. */
lcdbus_status pixels_check(const struct settings *settings, lcdbus_format format, size_t size,
                           struct error *error);

/* For graphic panels. Grey is cut at half. */
void pixels_to_pages(const struct settings *settings, lcdbus_format format, const uint8_t *frame,
                     uint8_t *pages);
void pixels_from_pages(const struct settings *settings, lcdbus_format format, const uint8_t *pages,
                       uint8_t *frame);

/* One of the frames.grey - 1 planes of a grey frame. A pixel of level n is on in n of them. */
void pixels_grey_plane(const struct settings *settings, const uint8_t *grey, uint32_t plane,
                       uint8_t *pages);

#endif
