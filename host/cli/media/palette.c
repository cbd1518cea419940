#include "host/cli/media/palette.h"

#include <gif_lib.h>
#include <string.h>

#include "host/base/units.h"

enum {
    SAMPLES = 8192,
    REFINEMENTS = 3,
    SHORTEST_LIFE_NS = 1000000000,
    WORN_ERROR_FACTOR = 2, /* after that time, this much more error ends a palette */
    CUT_ERROR_FACTOR = 5,  /* and this much at once */
    UNSEEN_ERROR = 4
};

struct samples {
    const uint8_t *rgb[SAMPLES];
    uint16_t colours[SAMPLES];
};

/* How each colour serves a picture. */
struct service {
    uint32_t uses[PALETTE_COLOURS];
    uint64_t errors[PALETTE_COLOURS];
    uint32_t sums[PALETTE_COLOURS][3];
    float mean_error;
};

/* Weighted for the eye, and scaled to one channel. */
static uint32_t square_distance(uint16_t a, uint16_t b)
{
    const int red = rgb565_part(a, 0) - rgb565_part(b, 0);
    const int green = rgb565_part(a, 1) - rgb565_part(b, 1);
    const int blue = rgb565_part(a, 2) - rgb565_part(b, 2);
    return (uint32_t)(3 * red * red + 3 * green * green + 2 * blue * blue) / 8;
}

void palette_clear(struct palette *palette)
{
    memset(palette, 0, sizeof *palette);
}

void palette_add(struct palette *palette, uint16_t colour)
{
    if (palette->places[colour] == 0 && palette->size < PALETTE_COLOURS) {
        palette->colours[palette->size++] = colour;
        palette->places[colour] = (uint16_t)palette->size;
    }
}

void palette_search(struct palette *palette, uint16_t colour)
{
    uint32_t least = UINT32_MAX;
    for (uint32_t i = 0; i < palette->size; i++) {
        const uint32_t distance = square_distance(colour, palette->colours[i]);
        if (distance < least) {
            least = distance;
            palette->places[colour] = (uint16_t)(i + 1);
        }
    }
}

/* Spread over the picture by the golden ratio, so that no pattern in it hides from them. */
static void take_samples(const struct scaler *scaler, const uint8_t *rgb, struct samples *samples)
{
    const struct area area = scaler->area;
    for (uint32_t i = 0; i < SAMPLES; i++) {
        const uint64_t fraction = (uint32_t)(i * UINT32_C(0x9e3779b9));
        const size_t x = area.left + (fraction * (area.right - area.left) >> 32);
        const size_t y = area.top + i * (area.bottom - area.top) / SAMPLES;
        samples->rgb[i] = rgb + 3 * (y * scaler->width + x);
        samples->colours[i] = rgb565_of(samples->rgb[i]);
    }
}

static void judge(struct palette *palette, const struct samples *samples, struct service *service)
{
    *service = (struct service){0};
    for (uint32_t i = 0; i < SAMPLES; i++) {
        const uint16_t colour = samples->colours[i];
        const uint32_t error = square_distance(colour, palette_nearest(palette, colour));
        const uint32_t place = palette->places[colour] - 1U;
        service->uses[place]++;
        service->errors[place] += error;
        service->mean_error += (float)error / SAMPLES;
        for (size_t channel = 0; channel < 3; channel++) {
            service->sums[place][channel] += samples->rgb[i][channel];
        }
    }
}

/* After `colours` and `size` were changed: drops doubles, and forgets the searches. */
static void renew(struct palette *palette)
{
    const uint32_t count = palette->size;
    uint16_t colours[PALETTE_COLOURS];
    memcpy(colours, palette->colours, sizeof colours);
    palette_clear(palette);
    for (uint32_t i = 0; i < count; i++) {
        palette_add(palette, colours[i]);
    }
}

/* Leaves the border's colour, and up to half that still fit well, so that still parts stay. */
static void keep_useful(struct palette *palette, uint32_t size, const struct scaler *scaler,
                        const struct service *service)
{
    uint16_t kept[PALETTE_COLOURS];
    uint32_t count = 0;
    const struct area area = scaler->area;
    if (area.right - area.left < scaler->width || area.bottom - area.top < scaler->height) {
        kept[count++] = scaler->background > 0 ? UINT16_MAX : 0;
    }
    for (uint32_t i = 0; i < palette->size && count < size / 2; i++) {
        if (service->uses[i] >= SAMPLES / size / 2 &&
            (float)service->errors[i] <= palette->error * (float)service->uses[i]) {
            kept[count++] = palette->colours[i];
        }
    }
    memcpy(palette->colours, kept, count * sizeof *kept);
    palette->size = count;
    renew(palette);
}

/* giflib's median cut, of the samples that the kept colours do not serve. It gets each colour
 * once, or it would spend the palette on large dull areas. */
static bool fill_up(struct palette *palette, uint32_t size, const struct samples *samples,
                    float served_error)
{
    uint8_t rest[3][SAMPLES]; /* red, green and blue */
    bool is_seen[1 << 16] = {false};
    uint32_t count = 0;
    for (uint32_t i = 0; i < SAMPLES; i++) {
        const uint16_t colour = samples->colours[i];
        const bool is_new = !is_seen[colour];
        is_seen[colour] = true;
        if (is_new &&
            (palette->size == 0 ||
             (float)square_distance(colour, palette_nearest(palette, colour)) > served_error)) {
            for (size_t channel = 0; channel < 3; channel++) {
                rest[channel][count] = samples->rgb[i][channel];
            }
            count++;
        }
    }
    GifColorType made[PALETTE_COLOURS];
    GifByteType indices[SAMPLES];
    int added = count > 0 ? (int)(size - palette->size) : 0;
    if (added > 0 &&
        GifQuantizeBuffer(count, 1, &added, rest[0], rest[1], rest[2], indices, made) != GIF_OK) {
        return false;
    }
    for (uint32_t i = 0; i < (uint32_t)added; i++) {
        palette->colours[palette->size++] = rgb565_of((const uint8_t *)&made[i]);
    }
    renew(palette);
    return true;
}

/* A median cut is coarse, so each new colour moves to the mean of what it stands for. */
static void refine(struct palette *palette, uint32_t kept, const struct service *service)
{
    for (uint32_t i = kept; i < palette->size; i++) {
        const uint32_t uses = service->uses[i];
        uint8_t mean[3] = {0};
        for (size_t channel = 0; uses > 0 && channel < 3; channel++) {
            mean[channel] = (uint8_t)((service->sums[i][channel] + uses / 2) / uses);
        }
        palette->colours[i] = uses > 0 ? rgb565_of(mean) : palette->colours[i];
    }
    renew(palette);
}

/* A median cut overlooks small bright things, so the last places go to the worst served. */
static void add_outliers(struct palette *palette, uint32_t size, const uint16_t *samples)
{
    uint32_t distances[SAMPLES];
    for (uint32_t i = 0; i < SAMPLES; i++) {
        distances[i] = square_distance(samples[i], palette_nearest(palette, samples[i]));
    }
    for (uint32_t worst = 0; palette->size < size;) {
        for (uint32_t i = 0; i < SAMPLES; i++) {
            worst = distances[i] > distances[worst] ? i : worst;
        }
        palette->colours[palette->size++] = samples[worst];
        for (uint32_t i = 0; i < SAMPLES; i++) {
            distances[i] =
                (uint32_t)least(distances[i], square_distance(samples[i], samples[worst]));
        }
    }
    renew(palette);
}

bool palette_follow(struct palette *palette, uint32_t size, const struct scaler *scaler,
                    const uint8_t *rgb, uint64_t duration_ns)
{
    struct samples samples;
    struct service service = {0};
    take_samples(scaler, rgb, &samples);
    palette->age_ns += duration_ns;
    if (palette->size > 0 && palette->size <= size && duration_ns > 0) {
        judge(palette, &samples, &service);
        const float factor =
            palette->age_ns < SHORTEST_LIFE_NS ? CUT_ERROR_FACTOR : WORN_ERROR_FACTOR;
        if (service.mean_error <= factor * (palette->error + UNSEEN_ERROR)) {
            return true;
        }
    }
    const float served_error = palette->error;
    keep_useful(palette, size, scaler, &service);
    const uint32_t kept = palette->size;
    if (!fill_up(palette, size - size / 8, &samples, served_error)) {
        return false;
    }
    add_outliers(palette, size, samples.colours);
    judge(palette, &samples, &service);
    for (int i = 0; i < REFINEMENTS; i++) {
        refine(palette, kept, &service);
        judge(palette, &samples, &service);
    }
    palette->error = service.mean_error;
    return true;
}
