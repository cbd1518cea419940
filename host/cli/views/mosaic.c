#include "host/cli/views/mosaic.h"

#include <math.h>

#include <libavutil/macros.h>

#include "host/base/text_input.h"

enum {
    UPPER_HALF = 0x2580,
    LOWER_HALF = 0x2584,
    FULL_BLOCK = 0x2588,
    BRAILLE = 0x2800,
    LIT_LEVEL = 100 /* under a half, so that thin lines outlive shrinking */
};

/* The mean of a square of `size` dots a side, in a grid of such squares. */
static uint8_t sample(const struct glass *glass, double size, uint32_t column, uint32_t row)
{
    double left = column * size;
    double top = row * size;
    double sum = 0;
    for (uint32_t y = (uint32_t)top; y < top + size && y < glass->height; y++) {
        for (uint32_t x = (uint32_t)left; x < left + size && x < glass->width; x++) {
            sum += glass->dots[y * glass->width + x] * (fmin(x + 1, left + size) - fmax(x, left)) *
                   (fmin(y + 1, top + size) - fmax(y, top));
        }
    }
    return (uint8_t)lround(sum / (size * size));
}

static struct tile shaded_tile(const struct glass *glass, double size, uint32_t column,
                               uint32_t row)
{
    return (struct tile){UPPER_HALF, sample(glass, size, column, 2 * row),
                         sample(glass, size, column, 2 * row + 1)};
}

static struct tile block_tile(const struct glass *glass, double size, uint32_t column, uint32_t row)
{
    static const uint16_t blocks[2][2] = {{' ', LOWER_HALF}, {UPPER_HALF, FULL_BLOCK}};
    struct tile halves = shaded_tile(glass, size, column, row);
    return (struct tile){blocks[halves.ink > LIT_LEVEL][halves.paper > LIT_LEVEL], 255, 0};
}

static struct tile braille_tile(const struct glass *glass, double size, uint32_t column,
                                uint32_t row)
{
    static const uint8_t bits[4][2] = {{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}};
    struct tile tile = {BRAILLE, 255, 0};
    for (uint32_t y = 0; y < 4; y++) {
        for (uint32_t x = 0; x < 2; x++) {
            if (sample(glass, size, 2 * column + x, 4 * row + y) > LIT_LEVEL) {
                tile.character |= bits[y][x];
            }
        }
    }
    return tile;
}

static void make_from_text(struct mosaic *mosaic, const char *text, uint32_t max_columns,
                           uint32_t max_rows)
{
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
            mosaic->tiles[mosaic->rows][column++] =
                (struct tile){is_printable ? (uint16_t)code : '?', 255, 0};
        }
    }
}

void mosaic_make(struct mosaic *mosaic, const struct glass *glass, bool has_greys,
                 uint32_t max_columns, uint32_t max_rows)
{
    max_columns = FFMIN(max_columns, MOSAIC_MAX_COLUMNS);
    max_rows = FFMIN(max_rows, MOSAIC_MAX_ROWS);
    /* How many dots each column has to hold. A character is twice as high as it is wide. */
    double density = fmax((double)glass->width / max_columns, glass->height / (2.0 * max_rows));
    if (glass->text != NULL && density > 2) {
        make_from_text(mosaic, glass->text, max_columns, max_rows);
        return;
    }
    bool is_shaded = has_greys && (glass->text == NULL || density <= 1);
    bool is_braille = density > 1 && !is_shaded;
    density = fmax(density, density > 1 ? 2 : 1);
    mosaic->columns = FFMIN((uint32_t)ceil(glass->width / density), max_columns);
    mosaic->rows = FFMIN((uint32_t)ceil(glass->height / (2 * density)), max_rows);
    for (uint32_t row = 0; row < mosaic->rows; row++) {
        for (uint32_t column = 0; column < mosaic->columns; column++) {
            mosaic->tiles[row][column] = is_braille  ? braille_tile(glass, density / 2, column, row)
                                         : is_shaded ? shaded_tile(glass, density, column, row)
                                                     : block_tile(glass, density, column, row);
        }
    }
}
