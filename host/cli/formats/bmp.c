/* BMP, through FFmpeg. It knows only the usual bit masks, and garbles some damaged files without
 * failing. */
#include <libavutil/intreadwrite.h>

#include "host/cli/formats/stills.h"

/* Places in a file whose header is of Windows 3 or later. */
enum {
    AT_PIXELS_START = 10,
    AT_HEADER_BYTES = 14,
    AT_DEPTH = 28,
    AT_CODING = 30,
    AT_COLOURS = 46,
    AT_MASKS = 54
};

enum {
    PLAIN_HEADER_BYTES = 40,
    ALPHA_HEADER_BYTES = 56,
    CODING_RUNS_8 = 1,
    CODING_RUNS_4 = 2,
    CODING_MASKS = 3, /* but for OS/2, which has it mean Huffman coding */
    CODING_ALPHA_MASKS = 6,
    END_OF_ROW = 0,
    END_OF_PICTURE = 1,
    JUMP = 2
};

/* FFmpeg is told that the pixels are plain, and so gives their bits as they are. */
static int decode_with_masks(struct source *source, uint8_t *bmp, bool has_alpha)
{
    uint32_t masks[4] = {0};
    for (size_t i = 0; i < 3U + has_alpha; i++) {
        masks[i] = AV_RL32(bmp + AT_MASKS + 4 * i);
    }
    if ((masks[0] | masks[1] | masks[2]) == 0) {
        return COMPLAIN(ERROR_DAMAGED, "its bit masks are empty");
    }
    AV_WL32(bmp + AT_HEADER_BYTES, PLAIN_HEADER_BYTES);
    AV_WL32(bmp + AT_CODING, 0);
    TRY_AV(stills_decode(source));
    const AVFrame *words = source->frame;
    TRY_AV(picture_new_frame(&source->rgba.frame, AV_PIX_FMT_RGB0, words->width, words->height));
    AVFrame *rgba = source->rgba.frame;
    for (uint32_t y = 0; y < (uint32_t)words->height; y++) {
        const uint8_t *row = frame_row(words, y);
        for (size_t x = 0; x < (size_t)words->width; x++) {
            const uint64_t word = bmp[AT_DEPTH] == 16 ? AV_RN16(row + 2 * x) : AV_RL32(row + 4 * x);
            uint8_t *pixel = frame_row(rgba, y) + 4 * x;
            for (size_t i = 0; i < 4; i++) {
                pixel[i] = (uint8_t)(((word & masks[i]) * 255 + masks[i] / 2) / FFMAX(masks[i], 1));
            }
            /* As in browsers, a picture whose alpha is all 0 is opaque. */
            rgba->format = pixel[3] > 0 ? AV_PIX_FMT_RGBA : rgba->format;
        }
    }
    return 0;
}

/* A run may reach into its row's padding. One that goes further makes FFmpeg garble the rest. */
static int check_runs(const AVPacket *file, const AVFrame *frame)
{
    const uint8_t *bmp = file->data;
    const int depth = bmp[AT_DEPTH];
    int64_t at = AV_RL32(bmp + AT_PIXELS_START);
    int x = 0;
    int y = 0;
    for (; y < frame->height && at + 2 <= file->size; at += 2) {
        const int count = bmp[at];
        const int code = bmp[at + 1];
        if (count > 0) {
            x += count;
        } else if (code == END_OF_ROW) {
            x = 0;
            y++;
        } else if (code == END_OF_PICTURE) {
            return 0;
        } else if (code == JUMP) {
            at += 2;
            x += bmp[at];
            y += bmp[at + 1];
        } else { /* so many single pixels, in whole words */
            at += FFALIGN(code * depth, 16) / 8;
            x += code;
        }
        if (x > (depth == 4 ? frame->width + (count > 0) : FFALIGN(frame->width, 4))) {
            return COMPLAIN(ERROR_DAMAGED, "a run goes past the end of its row");
        }
    }
    return at <= file->size && y + (x >= frame->width) >= frame->height ? 0 : ERROR_TRUNCATED;
}

/* FFmpeg leaves the colours that the file does not give transparent. */
static int check_indices(const AVFrame *frame)
{
    const uint32_t *colours = (const uint32_t *)frame->data[1];
    for (int y = 0; frame->format == AV_PIX_FMT_PAL8 && y < frame->height; y++) {
        for (int x = 0; x < frame->width; x++) {
            if (colours[frame_row(frame, y)[x]] == 0) {
                return COMPLAIN(ERROR_DAMAGED, "a pixel's colour is not in the palette");
            }
        }
    }
    return 0;
}

static int next_bmp(struct source *source, struct picture *picture)
{
    TRY_AV(stills_split(source));
    uint8_t *bmp = source->packet->data; /* padded, so the masks can be read */
    const uint32_t header_bytes = AV_RL32(bmp + AT_HEADER_BYTES);
    const bool has_coding = source->packet->size >= AT_MASKS && header_bytes >= PLAIN_HEADER_BYTES;
    const uint32_t coding = has_coding ? AV_RL32(bmp + AT_CODING) : 0;
    const uint32_t depth = AV_RL16(bmp + AT_DEPTH);
    if (coding == CODING_MASKS && depth < 16) {
        return COMPLAIN(ERROR_UNSUPPORTED, "Huffman coding");
    }
    if ((coding == CODING_MASKS || coding == CODING_ALPHA_MASKS) && (depth == 16 || depth == 32)) {
        TRY_AV(decode_with_masks(
            source, bmp, coding == CODING_ALPHA_MASKS || header_bytes >= ALPHA_HEADER_BYTES));
        picture->frame = source->rgba.frame;
        return 0;
    }
    if (has_coding && depth <= 8) {
        /* FFmpeg takes a palette that is shorter than stated for OS/2's, of 3 bytes a colour. */
        const uint32_t room = (AV_RL32(bmp + AT_PIXELS_START) - AT_HEADER_BYTES - header_bytes) / 4;
        const uint32_t stated = AV_RL32(bmp + AT_COLOURS);
        AV_WL32(bmp + AT_COLOURS, FFMIN3(room, 1U << depth, stated ? stated : room));
    }
    TRY_AV(stills_decode(source));
    const bool has_runs = coding == CODING_RUNS_8 || coding == CODING_RUNS_4;
    TRY_AV(has_runs ? check_runs(source->packet, source->frame) : 0);
    return check_indices(source->frame);
}

const struct reader bmp_reader = {.next = next_bmp};
