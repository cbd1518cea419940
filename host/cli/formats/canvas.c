#include "host/cli/formats/canvas.h"

#include <string.h>

#include "host/cli/formats/complaints.h"

/* How much of a row of the patch lies on the canvas. */
static size_t visible_pixels(const struct canvas *canvas, uint32_t row)
{
    const struct patch *patch = &canvas->patch;
    int64_t room = (int64_t)canvas->rgba->width - patch->left;
    bool is_outside = room <= 0 || (int64_t)patch->top + row >= canvas->rgba->height;
    return is_outside ? 0 : (size_t)FFMIN(room, patch->width);
}

static void clear_patch(struct canvas *canvas)
{
    const struct patch *patch = &canvas->patch;
    for (uint32_t row = 0; row < patch->height && visible_pixels(canvas, row) > 0; row++) {
        memset(rgba_at(canvas->rgba, patch->left, patch->top + row), 0,
               4 * visible_pixels(canvas, row));
    }
}

int canvas_begin(struct canvas *canvas, uint32_t width, uint32_t height, struct patch patch)
{
    TRY_AV(canvas->rgba ? 0 : picture_new_frame(&canvas->rgba, AV_PIX_FMT_RGBA, width, height));
    if (canvas->covered != NULL) {
        FFSWAP(AVFrame *, canvas->rgba, canvas->covered);
        av_frame_free(&canvas->covered);
    } else if (canvas->patch.is_cleared_after) {
        clear_patch(canvas);
    }
    if (patch.is_undone_after && (canvas->covered = av_frame_clone(canvas->rgba)) == NULL) {
        return AVERROR(ENOMEM);
    }
    TRY_AV(av_frame_make_writable(canvas->rgba));
    canvas->patch = patch;
    if (!patch.blends) {
        clear_patch(canvas);
    }
    return 0;
}

static void blend(uint8_t *below, const uint8_t *above)
{
    int above_weight = 255 * above[3];
    int below_weight = below[3] * (255 - above[3]);
    int weight = above_weight + below_weight;
    for (int i = 0; i < 3; i++) {
        below[i] = (uint8_t)((above[i] * above_weight + below[i] * below_weight) / weight);
    }
    below[3] = (uint8_t)(weight / 255);
}

void canvas_draw(struct canvas *canvas, uint32_t row, const uint8_t *rgba)
{
    size_t count = visible_pixels(canvas, row);
    uint8_t *below =
        count ? rgba_at(canvas->rgba, canvas->patch.left, canvas->patch.top + row) : NULL;
    for (size_t at = 0; at < 4 * count; at += 4) {
        if (rgba[at + 3] == 255) {
            memcpy(below + at, rgba + at, 4);
        } else if (rgba[at + 3] > 0) {
            blend(below + at, rgba + at);
        }
    }
}

void canvas_free(struct canvas *canvas)
{
    av_frame_free(&canvas->rgba);
    av_frame_free(&canvas->covered);
}
