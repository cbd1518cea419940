#include "host/cli/bench/workload.h"

#include <math.h>
#include <string.h>

enum {
    BALL_SIZE = 16,
    FIRST_LETTER = '!',
    LETTERS = '[' - FIRST_LETTER
};

static bool is_character(const struct workload *workload)
{
    return workload->format == LCDBUS_CHARACTERS;
}

static uint32_t next_random(struct workload *workload)
{
    workload->random = workload->random * UINT64_C(6364136223846793005) + 1;
    return (uint32_t)(workload->random >> 33);
}

static void draw_noise(struct workload *workload)
{
    const uint32_t first = is_character(workload) ? FIRST_LETTER : 0;
    const uint32_t values = is_character(workload) ? LETTERS : 256;
    for (size_t index = 0; index < workload->size; index++) {
        const uint32_t step = 1 + next_random(workload) % (values - 1);
        const uint32_t value = (workload->frame[index] + values - first + step) % values;
        workload->frame[index] = (uint8_t)(first + value);
    }
}

static void set_pixel(struct workload *workload, uint32_t x, uint32_t y, bool is_on)
{
    uint8_t *byte = &workload->frame[y / 8 * workload->width + x];
    *byte = (uint8_t)((*byte & ~(1U << y % 8)) | (uint32_t)is_on << y % 8);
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
    for (size_t index = 0; index < workload->size; index++) {
        workload->frame[index] = index % 8 == 0 ? 0x55 : (uint8_t)(index % 2 == 0);
    }
    const uint32_t left = bounce(2 * workload->index, width > BALL_SIZE ? width - BALL_SIZE : 0);
    const uint32_t top = bounce(workload->index, height > BALL_SIZE ? height - BALL_SIZE : 0);
    for (uint32_t y = 0; y < BALL_SIZE && top + y < height; y++) {
        for (uint32_t x = 0; x < BALL_SIZE && left + x < width; x++) {
            /* Shaded, so that its inside changes too as it moves. */
            if (hypot(x - 7.5, y - 7.5) <= 8) {
                set_pixel(workload, left + x, top + y, (x + 2 * y) % 5 != 0);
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
            if (is_character(workload)) {
                const float shade = scene(6 * x, 9 * y, workload->index) * 9;
                workload->frame[y * workload->width + x] = (uint8_t)shades[lroundf(shade)];
            } else {
                const float level = scene(x, y, workload->index) * 16;
                set_pixel(workload, x, y, level > (float)thresholds[y % 4][x % 4] + 0.5F);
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
    } else if (workload->kind == WORKLOAD_STORED && workload->index >= STORED_FRAMES) {
        memcpy(workload->frame, workload->previous, workload->size);
    } else {
        draw_noise(workload);
    }
}

void workload_start(struct workload *workload, enum workload_kind kind, const lcdbus_info *info)
{
    *workload = (struct workload){
        .kind = kind,
        .format = info->is_character ? LCDBUS_CHARACTERS : LCDBUS_PAGES,
        .width = info->width,
        .height = info->height,
        .size = info->width * (info->is_character ? info->height : (info->height + 7) / 8)};
    draw(workload);
}

size_t workload_step(struct workload *workload)
{
    uint8_t before[MAX_FRAME_BYTES];
    memcpy(before, workload->frame, workload->size);
    workload->index++;
    draw(workload);
    memcpy(workload->previous, before, workload->size);
    size_t changed = 0;
    for (size_t index = 0; index < workload->size; index++) {
        changed += workload->frame[index] != before[index];
    }
    return changed;
}
