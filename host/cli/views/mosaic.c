#include "host/cli/views/mosaic.h"

#include <math.h>

#include "host/base/text_input.h"

enum {
    UPPER_HALF = 0x2580,
    LOWER_HALF = 0x2584,
    FULL_BLOCK = 0x2588,
    BRAILLE = 0x2800,
    LIT_LEVEL = 100 /* under a half, so that thin lines outlive shrinking */
};

/* The glass, cut into squares of `size` dots a side. */
struct grid {
    const struct glass *glass;
    const struct look *look;
    double size;
};

static void take_mean(const struct grid *grid, uint32_t column, uint32_t row, uint8_t mean[3])
{
    const struct glass *glass = grid->glass;
    const double size = grid->size;
    const double left = column * size;
    const double top = row * size;
    double sums[3] = {0};
    for (uint32_t y = (uint32_t)top; y < top + size && y < glass->height; y++) {
        for (uint32_t x = (uint32_t)left; x < left + size && x < glass->width; x++) {
            const double area = (FFMIN(x + 1, left + size) - FFMAX(x, left)) *
                                (FFMIN(y + 1, top + size) - FFMAX(y, top));
            for (size_t channel = 0; channel < 3; channel++) {
                sums[channel] += area * glass_channel(glass, y * glass->width + x, channel);
            }
        }
    }
    for (size_t channel = 0; channel < 3; channel++) {
        mean[channel] = (uint8_t)lround(sums[channel] / (size * size));
    }
}

static bool is_lit(const struct grid *grid, uint32_t column, uint32_t row)
{
    uint8_t mean[3];
    take_mean(grid, column, row, mean);
    return brightness(mean) > LIT_LEVEL;
}

static uint32_t colour_of(const struct grid *grid, uint32_t column, uint32_t row)
{
    uint8_t mean[3];
    take_mean(grid, column, row, mean);
    return grid->glass->is_colour ? (uint32_t)(mean[0] << 16 | mean[1] << 8 | mean[2])
                                  : look_colour(grid->look, mean[0]);
}

static uint32_t block_of(const struct grid *grid, uint32_t column, uint32_t row)
{
    static const uint32_t blocks[2][2] = {{' ', LOWER_HALF}, {UPPER_HALF, FULL_BLOCK}};
    return blocks[is_lit(grid, column, 2 * row)][is_lit(grid, column, 2 * row + 1)];
}

static uint32_t braille_of(const struct grid *grid, uint32_t column, uint32_t row)
{
    static const uint32_t bits[4][2] = {{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}};
    uint32_t character = BRAILLE;
    for (uint32_t y = 0; y < 4; y++) {
        for (uint32_t x = 0; x < 2; x++) {
            character |= is_lit(grid, 2 * column + x, 4 * row + y) ? bits[y][x] : 0;
        }
    }
    return character;
}

static void make_from_text(struct mosaic *mosaic, const char *text, const struct look *look,
                           uint32_t max_columns, uint32_t max_rows)
{
    struct tile *tile = mosaic->tiles;
    uint32_t column = 0;
    mosaic->columns = mosaic->rows = 0;
    while (*text != '\0' && mosaic->rows < max_rows) {
        uint32_t code = utf8_next(&text);
        if (code == '\n') {
            mosaic->columns = column;
            mosaic->rows++;
            column = 0;
        } else if (column < max_columns) {
            bool is_printable = code >= ' ' && code <= UINT16_MAX && (code < 0x7f || code >= 0xa0);
            *tile++ = (struct tile){is_printable ? code : '?', look->colour_on, look->colour_off};
            column++;
        }
    }
}

void mosaic_make(struct mosaic *mosaic, const struct glass *glass, const struct look *look,
                 bool has_greys, uint32_t max_columns, uint32_t max_rows)
{
    /* How many dots each column has to hold. A character is twice as high as it is wide. */
    double density = fmax((double)glass->width / max_columns, glass->height / (2.0 * max_rows));
    if (look->has_cells && density > 2) {
        make_from_text(mosaic, glass->text, look, max_columns, max_rows);
        return;
    }
    const bool is_shaded = has_greys && (!look->has_cells || density <= 1);
    const bool is_braille = density > 1 && !is_shaded;
    density = fmax(density, density > 1 ? 2 : 1);
    const struct grid grid = {glass, look, is_braille ? density / 2 : density};
    mosaic->columns = FFMIN((uint32_t)ceil(glass->width / density), max_columns);
    mosaic->rows = FFMIN((uint32_t)ceil(glass->height / (2 * density)), max_rows);
    struct tile *tile = mosaic->tiles;
    for (uint32_t row = 0; row < mosaic->rows; row++) {
        for (uint32_t column = 0; column < mosaic->columns; column++) {
            *tile++ = is_shaded
                          ? (struct tile){UPPER_HALF, colour_of(&grid, column, 2 * row),
                                          colour_of(&grid, column, 2 * row + 1)}
                          : (struct tile){(is_braille ? braille_of : block_of)(&grid, column, row),
                                          look->colour_on, look->colour_off};
        }
    }
}
