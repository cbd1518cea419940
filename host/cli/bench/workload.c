#include "host/cli/bench/workload.h"

#include <math.h>
#include <string.h>

#include "host/base/units.h"

enum {
    BALL_SIZE = 16,
    FIRST_LETTER = '!',
    LETTERS = '[' - FIRST_LETTER,
    GREYS = 16
};

static bool is_character(const struct workload *workload)
{
    return workload->format == LCDBUS_CHARACTERS;
}

static bool is_colour(const struct workload *workload)
{
    return workload->format == LCDBUS_RGB565;
}

static bool has_bits(const struct workload *workload)
{
    return workload->format == LCDBUS_PAGES || workload->format == LCDBUS_ROWS;
}

/* A cell is a pixel in colour, and otherwise a byte of the frame. */
static uint32_t get_cell(const struct workload *workload, const uint8_t *frame, size_t index)
{
    return is_colour(workload) ? ((const uint16_t *)frame)[index] : frame[index];
}

static void put_cell(struct workload *workload, size_t index, uint32_t value)
{
    if (is_colour(workload)) {
        ((uint16_t *)workload->frame)[index] = (uint16_t)value;
    } else {
        workload->frame[index] = (uint8_t)value;
    }
}

/* Two frames of full colour would not fit the engine, so the stored ones have 16 colours. */
static uint32_t colour_bits(const struct workload *workload)
{
    return workload->kind == WORKLOAD_NOISE ? 16 : workload->kind == WORKLOAD_NOISE256 ? 8 : 4;
}

static void draw_noise(struct workload *workload)
{
    const uint32_t first = is_character(workload) ? FIRST_LETTER : 0;
    const uint32_t values = is_character(workload) ? LETTERS
                            : is_colour(workload)  ? 1U << colour_bits(workload)
                            : has_bits(workload)   ? 256
                                                   : GREYS;
    const uint32_t spacing =
        is_character(workload) ? 1 : (is_colour(workload) ? UINT16_MAX : UINT8_MAX) / (values - 1);
    for (size_t index = 0; index < workload->size / (is_colour(workload) ? 2 : 1); index++) {
        workload->random = workload->random * UINT64_C(6364136223846793005) + 1;
        const uint32_t step = 1 + (uint32_t)(workload->random >> 33) % (values - 1);
        const uint32_t old = get_cell(workload, workload->previous, index) / spacing;
        put_cell(workload, index, first + (old + values - first + step) % values * spacing);
    }
}

static uint8_t *find_bit(const struct workload *workload, uint32_t x, uint32_t y, uint8_t *mask)
{
    const bool has_pages = workload->format == LCDBUS_PAGES;
    *mask = (uint8_t)(has_pages ? 1U << y % 8 : 0x80U >> x % 8);
    return workload->frame +
           (has_pages ? y / 8 * workload->row_bytes + x : y * workload->row_bytes + x / 8);
}

/* The level is 0 to 1. In colour it runs from blue through to orange. */
static void set_pixel(struct workload *workload, uint32_t x, uint32_t y, float level)
{
    if (has_bits(workload)) {
        uint8_t mask = 0;
        uint8_t *byte = find_bit(workload, x, y, &mask);
        *byte = level > 0.5F ? *byte | mask : *byte & (uint8_t)~mask;
        return;
    }
    const uint32_t steps = GREYS - 1;
    const uint8_t shade = (uint8_t)((uint32_t)lroundf(level * (float)steps) * UINT8_MAX / steps);
    const uint8_t colour[] = {shade, (uint8_t)(shade * 3 / 4), (uint8_t)((UINT8_MAX - shade) / 2)};
    put_cell(workload, y * workload->width + x, is_colour(workload) ? pack_rgb565(colour) : shade);
}

void workload_pixel(const struct workload *workload, uint32_t x, uint32_t y, uint8_t colour[3])
{
    uint8_t mask = 0;
    if (has_bits(workload)) {
        const uint8_t *byte = find_bit(workload, x, y, &mask);
        memset(colour, *byte & mask ? UINT8_MAX : 0, 3);
    } else if (is_colour(workload)) {
        unpack_rgb565((uint16_t)get_cell(workload, workload->frame, y * workload->width + x),
                      colour);
    } else {
        memset(colour, workload->frame[y * workload->width + x], 3);
    }
}

/* Goes from 0 to `range` and back. */
static uint32_t bounce(uint64_t distance, uint32_t range)
{
    const uint32_t phase = range == 0 ? 0 : (uint32_t)(distance % (2 * range));
    return phase <= range ? phase : 2 * range - phase;
}

static void draw_sprite(struct workload *workload)
{
    const uint32_t width = workload->width;
    const uint32_t height = workload->height;
    if (is_character(workload)) {
        memset(workload->frame, '.', workload->size);
        workload->frame[bounce(workload->index, height - 1) * width +
                        bounce(workload->index, width - 1)] = 'O';
        return;
    }
    for (uint32_t y = 0; y < height; y++) {
        for (uint32_t x = 0; x < width; x++) {
            set_pixel(workload, x, y, (float)(x % 8 == 0 ? y % 2 == 0 : x % 2 == 0 && y % 8 == 0));
        }
    }
    const uint32_t left = bounce(2 * workload->index, width > BALL_SIZE ? width - BALL_SIZE : 0);
    const uint32_t top = bounce(workload->index, height > BALL_SIZE ? height - BALL_SIZE : 0);
    for (uint32_t y = 0; y < BALL_SIZE && top + y < height; y++) {
        for (uint32_t x = 0; x < BALL_SIZE && left + x < width; x++) {
            /* Shaded, so that its inside changes too as it moves. */
            if (hypot(x - 7.5, y - 7.5) <= 8) {
                set_pixel(workload, left + x, top + y, (float)((x + 2 * y) % 5 != 0));
            }
        }
    }
}

/* Drifting waves of brightness, from 0 to 1. */
static float scene(uint32_t x, uint32_t y, uint64_t index)
{
    const float time = (float)(index % 62832) * 0.1F;
    return 0.5F + 0.25F * (sinf((float)x * 0.09F + time) + sinf((float)(x + 3 * y) * 0.05F - time));
}

static void draw_video(struct workload *workload)
{
    static const char shades[] = " .:-=+*#%@";
    static const uint8_t thresholds[4][4] = {
        {0, 8, 2, 10}, {12, 4, 14, 6}, {3, 11, 1, 9}, {15, 7, 13, 5}};
    for (uint32_t y = 0; y < workload->height; y++) {
        for (uint32_t x = 0; x < workload->width; x++) {
            const float threshold = thresholds[y % 4][x % 4];
            if (is_character(workload)) {
                const float shade = scene(6 * x, 9 * y, workload->index) * 9;
                workload->frame[y * workload->width + x] = (uint8_t)shades[lroundf(shade)];
            } else if (has_bits(workload)) {
                set_pixel(workload, x, y,
                          (float)(scene(x, y, workload->index) * 16 > threshold + 0.5F));
            } else {
                /* Colour is dithered to 16, as `play` does when the link cannot carry more. */
                const float dither =
                    is_colour(workload) ? (threshold - 7.5F) / 16 / (GREYS - 1) : 0;
                set_pixel(workload, x, y, scene(x, y, workload->index) + dither);
            }
        }
    }
}

static void draw(struct workload *workload)
{
    if (workload->kind == WORKLOAD_SPRITE) {
        draw_sprite(workload);
    } else if (workload->kind == WORKLOAD_VIDEO) {
        draw_video(workload);
    } else if (workload->kind != WORKLOAD_STORED || workload->index < STORED_FRAMES) {
        draw_noise(workload); /* later stored frames are there already, as the buffers alternate */
    }
}

void workload_start(struct workload *workload, enum workload_kind kind,
                    const struct settings *settings)
{
    static const lcdbus_format formats[] = {[PIXELS_PAGES] = LCDBUS_PAGES,
                                            [PIXELS_ROWS] = LCDBUS_ROWS,
                                            [PIXELS_GREY4] = LCDBUS_GREY,
                                            [PIXELS_RGB565] = LCDBUS_RGB565,
                                            [PIXELS_CHARACTERS] = LCDBUS_CHARACTERS};
    const uint32_t pixels = settings->panel.pixels;
    const uint32_t width = settings->panel.width;
    const uint32_t height = settings->panel.height;
    const size_t row_bytes =
        pixels == PIXELS_ROWS ? (width + 7) / 8 : width * (pixels == PIXELS_RGB565 ? 2 : 1);
    const size_t size = row_bytes * (pixels == PIXELS_PAGES ? (height + 7) / 8 : height);
    *workload = (struct workload){.kind = kind,
                                  .format = formats[pixels],
                                  .width = width,
                                  .height = height,
                                  .row_bytes = row_bytes,
                                  .size = size,
                                  .frame = (uint8_t *)workload->memory,
                                  .previous = (uint8_t *)workload->memory + size};
    draw(workload);
}

static struct frame_change compare(const struct workload *workload)
{
    /* Two bytes of the frame make one pixel in colour, and one byte of RAM in grey. */
    const size_t unit = is_colour(workload) || workload->format == LCDBUS_GREY ? 2 : 1;
    struct frame_change change = {0};
    uint64_t units = 0;
    for (size_t row = 0; row < workload->size; row += workload->row_bytes) {
        const uint64_t before = units;
        for (size_t at = row; at + unit <= row + workload->row_bytes; at += unit) {
            units += memcmp(workload->frame + at, workload->previous + at, unit) != 0;
        }
        change.whole_rows += units - before == workload->row_bytes / unit;
    }
    const bool is_picture = workload->kind == WORKLOAD_SPRITE || workload->kind == WORKLOAD_VIDEO;
    change.bytes = is_colour(workload) ? 2 * units : units;
    change.link_bits = units * (!is_colour(workload) ? 8 : is_picture ? 0 : colour_bits(workload));
    return change;
}

struct frame_change workload_step(struct workload *workload)
{
    uint8_t *const older = workload->previous;
    workload->previous = workload->frame;
    workload->frame = older;
    workload->index++;
    draw(workload);
    return compare(workload);
}
