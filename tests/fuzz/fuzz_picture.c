/* Our own walks over GIF and PNG. FFmpeg's decoders are left out: a blank frame stands for them. */
#include <libavutil/crc.h>
#include <libavutil/intreadwrite.h>

#include "host/cli/media/complaints.h"
#include "host/cli/media/outline.h"
#include "host/cli/media/png.h"
#include "tests/fuzz/fuzzing.h"

enum {
    MAX_SIDE = 64
};

static void walk(struct outline (*outline)(AVIOContext *), uint8_t *data, int size)
{
    AVIOContext *file = avio_alloc_context(data, size, 0, NULL, NULL, NULL, NULL);
    assert(outline(file).is_whole <= (size > 0));
    avio_context_free(&file);
}

/* Or no mutation would get past them. */
static void mend_crcs(uint8_t *data, size_t size)
{
    for (size_t at = 8; at + 12 <= size && AV_RB32(data + at) <= size - at - 12;) {
        const size_t length = AV_RB32(data + at);
        const AVCRC *table = av_crc_get_table(AV_CRC_32_IEEE_LE);
        AV_WB32(data + at + 8 + length, ~av_crc(table, UINT32_MAX, data + at + 4, length + 4));
        at += length + 12;
    }
}

static void compose_blank(struct png *png)
{
    AVFrame *frame = av_frame_alloc();
    frame->format = AV_PIX_FMT_RGBA;
    frame->width = (int)png->placement.width;
    frame->height = (int)png->placement.height;
    if (png->placement.width <= MAX_SIDE && png->placement.height <= MAX_SIDE &&
        av_frame_get_buffer(frame, 0) == 0) {
        memset(frame->buf[0]->data, 0x80, frame->buf[0]->size);
        if (png_compose(png, frame, (int64_t)MAX_SIDE * MAX_SIDE) == 0) {
            assert(frame->width == (int)AV_RB32(png->header.bytes));
        }
    }
    av_frame_free(&frame);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    complaints_listen();
    struct png png = {0};
    AVPacket *packet = av_packet_alloc();
    assert(av_new_packet(packet, (int)size) == 0);
    memcpy(packet->data, data, size);
    walk(outline_gif, packet->data, packet->size);
    walk(outline_apng, packet->data, packet->size);
    mend_crcs(packet->data, size);
    if (png_simplify(&png, packet) == 0) {
        compose_blank(&png);
        compose_blank(&png); /* which disposes of the first */
    }
    av_packet_free(&packet);
    png_free(&png);
    return 0;
}
