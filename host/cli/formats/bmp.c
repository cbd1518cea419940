/* BMP, through FFmpeg. */
#include <libavutil/intreadwrite.h>

#include "host/cli/formats/stills.h"

/* FFmpeg leaves the alpha of a 16-bit BMP in the spare bits. As in browsers, a picture in which
 * they are all 0 is opaque. */
static int next_bmp(struct source *source, struct picture *picture)
{
    TRY_AV(stills_split(source));
    TRY_AV(stills_decode(source));
    const uint8_t *bmp = source->packet->data;
    const bool has_masks = source->packet->size >= 70 && AV_RL32(bmp + 14) >= 56 &&
                           AV_RL16(bmp + 28) == 16 && AV_RL32(bmp + 30) == 3;
    const uint32_t mask = has_masks ? AV_RL16(bmp + 66) : 0;
    if (mask == 0) {
        return 0;
    }
    const AVFrame *words = source->frame;
    TRY_AV(rgba_make(&source->rgba, words, words->width, words->height));
    for (uint32_t y = 0; y < (uint32_t)words->height; y++) {
        const uint8_t *row = words->data[0] + (ptrdiff_t)y * words->linesize[0];
        for (uint32_t x = 0; x < (uint32_t)words->width; x++) {
            const uint32_t alpha = (AV_RN16(row + (size_t)2 * x) & mask) * 255 / mask;
            rgba_at(source->rgba.frame, x, y)[3] = (uint8_t)alpha;
            picture->frame = alpha > 0 ? source->rgba.frame : picture->frame;
        }
    }
    return 0;
}

const struct reader bmp_reader = {.next = next_bmp};
