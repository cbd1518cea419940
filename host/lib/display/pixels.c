#include "host/lib/display/pixels.h"

#include <inttypes.h>
#include <string.h>

#include "host/base/units.h"

enum {
    MAX_PLANES = 7
};

static size_t row_bytes(const struct settings *settings)
{
    return (settings->panel.width + 7) / 8;
}

static size_t frame_bytes(const struct settings *settings, lcdbus_format format)
{
    const size_t width = settings->panel.width;
    const size_t height = settings->panel.height;
    return format == LCDBUS_ROWS    ? row_bytes(settings) * height
           : format == LCDBUS_PAGES ? width * ((height + 7) / 8)
                                    : width * height;
}

lcdbus_status pixels_check(const struct settings *settings, lcdbus_format format, size_t size,
                           struct error *error)
{
    const bool is_character = settings->panel.controller == CONTROLLER_HD44780;
    if ((uint32_t)format > LCDBUS_CHARACTERS) {
        return FAIL(error, LCDBUS_ERROR_ARGUMENT, "%d is not a frame format", (int)format);
    }
    if (is_character != (format == LCDBUS_CHARACTERS)) {
        return FAIL(error, LCDBUS_ERROR_UNSUPPORTED, "%s shows %s, not %s", settings->panel.name,
                    is_character ? "characters" : "pixels", is_character ? "pixels" : "characters");
    }
    const size_t expected = frame_bytes(settings, format);
    if (size != expected && !(is_character && size == expected + LCDBUS_GLYPH_BYTES)) {
        return FAIL(error, LCDBUS_ERROR_ARGUMENT,
                    "a %" PRIu32 "x%" PRIu32 " frame in this format has %zu bytes, not %zu",
                    settings->panel.width, settings->panel.height, expected, size);
    }
    return LCDBUS_OK;
}

/* Mirrors an 8x8 bit matrix in its diagonal, by swapping ever larger blocks. */
static uint64_t transpose(uint64_t block)
{
    uint64_t moved = (block ^ block >> 7) & UINT64_C(0x00AA00AA00AA00AA);
    block ^= moved ^ moved << 7;
    moved = (block ^ block >> 14) & UINT64_C(0x0000CCCC0000CCCC);
    block ^= moved ^ moved << 14;
    moved = (block ^ block >> 28) & UINT64_C(0x00000000F0F0F0F0);
    return block ^ moved ^ moved << 28;
}

static void rows_to_pages(const struct settings *settings, const uint8_t *rows, uint8_t *pages)
{
    const size_t width = settings->panel.width;
    const size_t stride = row_bytes(settings);
    for (size_t top = 0; top < settings->panel.height; top += 8, pages += width) {
        const size_t lines = least(8, settings->panel.height - top);
        for (size_t left = 0; left < width; left += 8) {
            uint64_t block = 0;
            for (size_t line = 0; line < lines; line++) {
                block |= (uint64_t)rows[(top + line) * stride + left / 8] << 8 * line;
            }
            block = transpose(block);
            const size_t columns = least(8, width - left);
            for (size_t column = 0; column < columns; column++, block <<= 8) {
                pages[left + column] = (uint8_t)(block >> 56);
            }
        }
    }
}

/* Neighbours take their turns at different times, so that an area does not blink as one. */
static void grey_to_pages(const struct settings *settings, const uint8_t *grey, uint32_t planes,
                          uint32_t plane, uint8_t *pages)
{
    /* The least value that is on at each turn. Stepping by 3 spreads a level's turns evenly. */
    uint8_t thresholds[MAX_PLANES];
    for (uint32_t turn = 0; turn < planes; turn++) {
        const uint32_t rank = turn * (planes == MAX_PLANES ? 3 : 1) % planes;
        thresholds[turn] = (uint8_t)((2 * rank + 1) * 255 / (2 * planes) + 1);
    }
    const size_t width = settings->panel.width;
    memset(pages, 0, frame_bytes(settings, LCDBUS_PAGES));
    for (size_t y = 0; y < settings->panel.height; y++) {
        size_t turn = (plane + 2 * y) % planes;
        for (size_t x = 0; x < width; x++) {
            pages[y / 8 * width + x] |= (uint8_t)((*grey++ >= thresholds[turn]) << y % 8);
            turn = turn + 1 == planes ? 0 : turn + 1;
        }
    }
}

void pixels_to_pages(const struct settings *settings, lcdbus_format format, const uint8_t *frame,
                     uint8_t *pages)
{
    if (format == LCDBUS_ROWS) {
        rows_to_pages(settings, frame, pages);
    } else if (format == LCDBUS_GREY) {
        grey_to_pages(settings, frame, 1, 0, pages);
    } else {
        memcpy(pages, frame, frame_bytes(settings, format));
    }
}

void pixels_from_pages(const struct settings *settings, lcdbus_format format, const uint8_t *pages,
                       uint8_t *frame)
{
    if (format == LCDBUS_PAGES) {
        memcpy(frame, pages, frame_bytes(settings, format));
        return;
    }
    const size_t width = settings->panel.width;
    memset(frame, 0, frame_bytes(settings, format));
    for (size_t y = 0; y < settings->panel.height; y++) {
        for (size_t x = 0; x < width; x++) {
            if (!(pages[y / 8 * width + x] >> y % 8 & 1)) {
                continue;
            }
            if (format == LCDBUS_GREY) {
                frame[y * width + x] = UINT8_MAX;
            } else {
                frame[y * row_bytes(settings) + x / 8] |= (uint8_t)(0x80 >> x % 8);
            }
        }
    }
}

void pixels_grey_plane(const struct settings *settings, const uint8_t *grey, uint32_t plane,
                       uint8_t *pages)
{
    grey_to_pages(settings, grey, (uint32_t)most(settings->frames.grey - 1, 1), plane, pages);
}
