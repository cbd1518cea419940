#include "host/lib/display/pixels.h"

#include <inttypes.h>
#include <string.h>

#include "host/base/units.h"

enum {
    MAX_PLANES = 7,
    MAX_PALETTE_COLOURS = 256
};

/* The panels' own layouts, and three more. */
#define PIXELS_GREY8 ((enum pixels)(PIXELS_CHARACTERS + 1))
#define PIXELS_RGB888 ((enum pixels)(PIXELS_CHARACTERS + 2))
#define PIXELS_INDEXED ((enum pixels)(PIXELS_CHARACTERS + 3))

static const enum pixels layout_of[] = {
    [LCDBUS_ROWS] = PIXELS_ROWS,      [LCDBUS_PAGES] = PIXELS_PAGES,
    [LCDBUS_GREY] = PIXELS_GREY8,     [LCDBUS_CHARACTERS] = PIXELS_CHARACTERS,
    [LCDBUS_RGB565] = PIXELS_RGB565,  [LCDBUS_RGB888] = PIXELS_RGB888,
    [LCDBUS_INDEXED] = PIXELS_INDEXED};

static const uint32_t bits_of[] = {
    [PIXELS_PAGES] = 1,      [PIXELS_ROWS] = 1,  [PIXELS_GREY4] = 4,   [PIXELS_RGB565] = 16,
    [PIXELS_CHARACTERS] = 8, [PIXELS_GREY8] = 8, [PIXELS_RGB888] = 24, [PIXELS_INDEXED] = 8};

uint32_t pixels_shown_bits(const struct settings *settings)
{
    const uint32_t plane_bits = (uint32_t)__builtin_ctz(settings->frames.grey);
    return shows_characters(settings) ? 0
                                      : (uint32_t)most(bits_of[settings->panel.pixels], plane_bits);
}

/* Without glyphs or palette. */
static size_t picture_bytes(const struct settings *settings, enum pixels layout)
{
    const size_t width = settings->panel.width;
    const size_t height = settings->panel.height;
    return layout == PIXELS_PAGES ? width * ((height + 7) / 8)
                                  : (width * bits_of[layout] + 7) / 8 * height;
}

size_t pixels_native_bytes(const struct settings *settings)
{
    return picture_bytes(settings, settings->panel.pixels) +
           (shows_characters(settings) ? LCDBUS_GLYPH_BYTES : 0);
}

static lcdbus_status check_indexed(const struct settings *settings, const uint8_t *frame,
                                   size_t size, struct error *error)
{
    const size_t count = picture_bytes(settings, PIXELS_INDEXED);
    const size_t colours = (size - least(size, count)) / 3;
    if (colours == 0 || colours > MAX_PALETTE_COLOURS || size != count + 3 * colours) {
        return FAIL(error, LCDBUS_ERROR_ARGUMENT,
                    "an indexed %" PRIu32 "x%" PRIu32
                    " frame has %zu bytes, and 3 more for each of 1 to 256 colours; not %zu",
                    settings->panel.width, settings->panel.height, count, size);
    }
    for (size_t index = 0; index < count; index++) {
        if (frame[index] >= colours) {
            return FAIL(error, LCDBUS_ERROR_ARGUMENT,
                        "pixel %zu has index %u, and the palette has only %zu colours", index,
                        frame[index], colours);
        }
    }
    return LCDBUS_OK;
}

lcdbus_status pixels_check(const struct settings *settings, lcdbus_format format,
                           const uint8_t *frame, size_t size, struct error *error)
{
    const bool is_character = shows_characters(settings);
    if ((uint32_t)format > LCDBUS_INDEXED) {
        return FAIL(error, LCDBUS_ERROR_ARGUMENT, "%d is not a frame format", (int)format);
    }
    if (is_character != (format == LCDBUS_CHARACTERS)) {
        return FAIL(error, LCDBUS_ERROR_UNSUPPORTED, "%s shows %s, not %s", settings->panel.name,
                    is_character ? "characters" : "pixels", is_character ? "pixels" : "characters");
    }
    if (format == LCDBUS_INDEXED) {
        return check_indexed(settings, frame, size, error);
    }
    const size_t expected = picture_bytes(settings, layout_of[format]);
    if (size != expected && !(is_character && size == expected + LCDBUS_GLYPH_BYTES)) {
        return FAIL(error, LCDBUS_ERROR_ARGUMENT,
                    "a %" PRIu32 "x%" PRIu32 " frame in this format has %zu bytes, not %zu",
                    settings->panel.width, settings->panel.height, expected, size);
    }
    return LCDBUS_OK;
}

/* ---- Any layout, a pixel at a time, as a level from 0 to 255 ---- */

static inline uint8_t get_level(size_t width, enum pixels layout, const uint8_t *frame, size_t x,
                                size_t y)
{
    uint16_t packed = 0;
    uint8_t colour[3];
    switch (layout) {
    case PIXELS_PAGES:
        return frame[y / 8 * width + x] >> y % 8 & 1 ? UINT8_MAX : 0;
    case PIXELS_ROWS:
        return frame[y * ((width + 7) / 8) + x / 8] << x % 8 & 0x80 ? UINT8_MAX : 0;
    case PIXELS_GREY4:
        return (uint8_t)((frame[y * ((width + 1) / 2) + x / 2] >> (x % 2 ? 0 : 4) & 15) * 17);
    case PIXELS_RGB565:
        memcpy(&packed, frame + 2 * (y * width + x), sizeof packed);
        unpack_rgb565(packed, colour);
        return brightness(colour);
    default:
        return layout == PIXELS_RGB888 ? brightness(frame + 3 * (y * width + x))
                                       : frame[y * width + x];
    }
}

static inline void put_bits(uint8_t *byte, uint32_t mask, uint32_t bits)
{
    *byte = (uint8_t)((*byte & ~mask) | (bits & mask));
}

static inline void put_level(size_t width, enum pixels layout, uint8_t *frame, size_t x, size_t y,
                             uint32_t level)
{
    switch (layout) {
    case PIXELS_PAGES:
        put_bits(&frame[y / 8 * width + x], 1U << y % 8, level >= 128 ? UINT8_MAX : 0);
        break;
    case PIXELS_ROWS:
        put_bits(&frame[y * ((width + 7) / 8) + x / 8], 0x80U >> x % 8,
                 level >= 128 ? UINT8_MAX : 0);
        break;
    case PIXELS_GREY4:
        put_bits(&frame[y * ((width + 1) / 2) + x / 2], x % 2 ? 0x0F : 0xF0, (level + 8) / 17 * 17);
        break;
    case PIXELS_RGB565: {
        const uint16_t colour = (uint16_t)(level >> 3 << 11 | level >> 2 << 5 | level >> 3);
        memcpy(frame + 2 * (y * width + x), &colour, sizeof colour);
        break;
    }
    default:
        if (layout == PIXELS_RGB888) {
            memset(frame + 3 * (y * width + x), (int)level, 3);
        } else {
            frame[y * width + x] = (uint8_t)level;
        }
        break;
    }
}

void pixels_toggle(const struct settings *settings, uint8_t *native, uint32_t page, uint32_t column,
                   const uint8_t *bits, size_t count)
{
    const enum pixels layout = settings->panel.pixels;
    const size_t width = settings->panel.width;
    for (size_t y = 8 * page; y < least(8 * page + 8, settings->panel.height); y++) {
        for (size_t x = column; x < column + count; x++) {
            const bool is_flipped = bits[x - column] >> y % 8 & 1;
            if (is_flipped && layout == PIXELS_RGB565) {
                uint8_t *colour = native + 2 * (y * width + x);
                colour[0] ^= UINT8_MAX;
                colour[1] ^= UINT8_MAX;
            } else if (is_flipped) {
                put_level(width, layout, native, x, y,
                          UINT8_MAX - get_level(width, layout, native, x, y));
            }
        }
    }
}

void pixels_blank(const struct settings *settings, uint8_t *native)
{
    memset(native, shows_characters(settings) ? ' ' : 0,
           picture_bytes(settings, settings->panel.pixels));
}

/* ---- Whole frames ---- */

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
    const size_t stride = (width + 7) / 8;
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

static void convert(const struct settings *settings, enum pixels from_layout, const uint8_t *from,
                    enum pixels to_layout, uint8_t *to, size_t size)
{
    const size_t width = settings->panel.width;
    /* Rows and pages that end inside a byte go the slow way, which clears their padding. */
    const bool is_padded = (from_layout == PIXELS_ROWS && width % 8 != 0) ||
                           (from_layout == PIXELS_PAGES && settings->panel.height % 8 != 0);
    const size_t count = width * settings->panel.height;
    if (from_layout == to_layout && !is_padded) {
        memcpy(to, from, size);
    } else if (from_layout == PIXELS_ROWS && to_layout == PIXELS_PAGES) {
        rows_to_pages(settings, from, to);
    } else if (from_layout == PIXELS_RGB888 && to_layout == PIXELS_RGB565) {
        for (size_t i = 0; i < count; i++) {
            memcpy(to + 2 * i, &(uint16_t){pack_rgb565(from + 3 * i)}, 2);
        }
    } else if (from_layout == PIXELS_INDEXED && to_layout == PIXELS_RGB565) {
        uint16_t palette[MAX_PALETTE_COLOURS] = {0};
        for (size_t colour = 0; colour < (size - count) / 3; colour++) {
            palette[colour] = pack_rgb565(from + count + 3 * colour);
        }
        for (size_t i = 0; i < count; i++) {
            memcpy(to + 2 * i, &palette[from[i]], 2);
        }
    } else if (from_layout == PIXELS_RGB565 && to_layout == PIXELS_RGB888) {
        for (size_t i = 0; i < count; i++) {
            uint16_t packed = 0;
            memcpy(&packed, from + 2 * i, sizeof packed);
            unpack_rgb565(packed, to + 3 * i);
        }
    } else {
        memset(to, 0, picture_bytes(settings, to_layout));
        for (size_t y = 0; y < settings->panel.height; y++) {
            for (size_t x = 0; x < width; x++) {
                const uint8_t level = from_layout == PIXELS_INDEXED
                                          ? brightness(from + count + 3 * from[y * width + x])
                                          : get_level(width, from_layout, from, x, y);
                put_level(width, to_layout, to, x, y, level);
            }
        }
    }
}

void pixels_to_native(const struct settings *settings, lcdbus_format format, const uint8_t *frame,
                      size_t size, uint8_t *native)
{
    convert(settings, layout_of[format], frame, settings->panel.pixels, native, size);
}

void pixels_from_native(const struct settings *settings, lcdbus_format format,
                        const uint8_t *native, uint8_t *frame, size_t size)
{
    convert(settings, settings->panel.pixels, native, layout_of[format], frame, size);
}

/* Neighbours take their turns at different times, so that an area does not blink as one. */
void pixels_grey_plane(const struct settings *settings, const uint8_t *grey, uint32_t plane,
                       uint8_t *native)
{
    const uint32_t planes = (uint32_t)most(settings->frames.grey - 1, 1);
    /* The least value that is on at each turn. Stepping by 3 spreads a level's turns evenly. */
    uint8_t thresholds[MAX_PLANES];
    for (uint32_t turn = 0; turn < planes; turn++) {
        const uint32_t rank = turn * (planes == MAX_PLANES ? 3 : 1) % planes;
        thresholds[turn] = (uint8_t)((2 * rank + 1) * 255 / (2 * planes) + 1);
    }
    const size_t width = settings->panel.width;
    pixels_blank(settings, native);
    for (size_t y = 0; y < settings->panel.height; y++) {
        size_t turn = (plane + 2 * y) % planes;
        for (size_t x = 0; x < width; x++) {
            put_level(width, settings->panel.pixels, native, x, y,
                      *grey++ >= thresholds[turn] ? UINT8_MAX : 0);
            turn = turn + 1 == planes ? 0 : turn + 1;
        }
    }
}
