#include "host/lib/controllers/rectangles.h"

#include <string.h>

#include "host/base/units.h"

_Static_assert(MAX_WIDTH / BLOCK_PIXELS < 64, "a row's blocks are the bits of one word");

static uint64_t changed_blocks(const uint16_t *held, const uint16_t *wanted, uint32_t width)
{
    uint64_t blocks = 0;
    for (uint32_t x = 0; x < width; x += BLOCK_PIXELS) {
        const size_t size = least(BLOCK_PIXELS, width - x) * sizeof held[0];
        blocks |= (uint64_t)(memcmp(held + x, wanted + x, size) != 0) << x / BLOCK_PIXELS;
    }
    return blocks;
}

static bool column_differs(const uint16_t *held, const uint16_t *wanted, uint32_t width,
                           const struct rectangle *area, uint32_t x)
{
    uint32_t y = area->top;
    while (y < area->bottom && held[y * width + x] == wanted[y * width + x]) {
        y++;
    }
    return y < area->bottom;
}

size_t find_rectangles(const uint16_t *held, const uint16_t *wanted, struct rectangle strip,
                       bool wants_one, struct rectangle found[MAX_RECTANGLES])
{
    const uint32_t width = strip.right;
    uint64_t of_row[STRIP_ROWS] = {0};
    uint64_t left = 0;
    for (uint32_t y = strip.top; y < strip.bottom; y++) {
        of_row[y - strip.top] = changed_blocks(held + y * width, wanted + y * width, width);
        left |= of_row[y - strip.top];
    }
    size_t count = 0;
    while (left != 0) {
        /* Adding the lowest bit carries through its run of neighbours. */
        const uint64_t blocks = wants_one ? left : left & ~(left + (left & -left));
        left &= ~blocks;
        struct rectangle area = strip;
        area.left = (uint32_t)__builtin_ctzll(blocks) * BLOCK_PIXELS;
        area.right =
            (uint32_t)least((64 - (uint32_t)__builtin_clzll(blocks)) * BLOCK_PIXELS, width);
        while (!(of_row[area.top - strip.top] & blocks)) {
            area.top++;
        }
        while (!(of_row[area.bottom - 1 - strip.top] & blocks)) {
            area.bottom--;
        }
        while (!column_differs(held, wanted, width, &area, area.left)) {
            area.left++;
        }
        while (!column_differs(held, wanted, width, &area, area.right - 1)) {
            area.right--;
        }
        found[count++] = area;
    }
    return count;
}
