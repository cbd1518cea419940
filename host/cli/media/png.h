/* FFmpeg's PNG decoder ignores the transparency of grey below 8 bits, and refuses or miscomposes an
 * APNG of most colour types. So it gets each picture as a plain PNG, and frames are composed here.
 */
#ifndef CLI_PNG_H
#define CLI_PNG_H

#include <stdbool.h>

#include <libavcodec/packet.h>
#include <libavutil/frame.h>

/* Where a frame lies on the canvas, and how it comes and goes. */
struct png_placement {
    uint32_t left, top, width, height;
    uint8_t disposal;
    bool blends;
};

struct png_chunk {
    uint8_t bytes[3 * 256];
    uint32_t size;
};

/* Start with zeros. */
struct png {
    struct png_chunk header, palette, transparency;
    struct png_placement placement; /* of the last packet */
    struct png_placement drawn;
    AVFrame *canvas;
    AVFrame *covered; /* the canvas before the last frame, if that is to come back */
    struct SwsContext *converter;
};

/* These return 0 or an AVERROR. */

/* Takes the chunks that come before an APNG's first frame. */
int png_read_preamble(struct png *png, const uint8_t *bytes, int size);

/* Turns a whole file, or the chunks of one APNG frame, into a plain PNG. */
int png_simplify(struct png *png, AVPacket *packet);

/* Draws the decoded frame of the last packet, and replaces it with the whole canvas. */
int png_compose(struct png *png, AVFrame *frame, int64_t max_pixels);

void png_free(struct png *png);

#endif
