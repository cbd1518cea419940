/* WebP, still and animated, through libwebp. */
#include <libavutil/imgutils.h>
#include <libavutil/intreadwrite.h>
#include <webp/demux.h>

#include "host/cli/formats/reader.h"

enum {
    RIFF_HEADER_BYTES = 8
};

struct webp {
    WebPAnimDecoder *decoder;
    struct orientation orientation;
    int time_ms;
};

/* libwebp does not say why it failed. If the structure is sound, try for the memory it needed. */
static int failure(const AVFrame *rgba, const char *cause)
{
    void *room = malloc(2 * rgba->buf[0]->size);
    int error = room ? COMPLAIN(ERROR_DAMAGED, "%s", cause) : AVERROR(ENOMEM);
    free(room);
    return error;
}

static int open_webp(struct source *source)
{
    struct webp *webp = source->state;
    TRY_AV(packet_read_rest(source->packet, source->bytes));
    const WebPData data = {source->packet->data, (size_t)source->packet->size};
    if (data.size < RIFF_HEADER_BYTES || AV_RL32(data.bytes + 4) > data.size - RIFF_HEADER_BYTES) {
        return ERROR_TRUNCATED;
    }
    WebPBitstreamFeatures features;
    if (WebPGetFeatures(data.bytes, data.size, &features) != VP8_STATUS_OK) {
        return COMPLAIN(ERROR_DAMAGED, "a bad header");
    }
    TRY_AV(picture_new_frame(&source->frame, AV_PIX_FMT_RGBA, features.width, features.height));
    webp->decoder = WebPAnimDecoderNew(&data, NULL);
    if (webp->decoder == NULL) {
        return failure(source->frame, "a bad chunk");
    }
    const WebPDemuxer *chunks = WebPAnimDecoderGetDemuxer(webp->decoder);
    source->frames = WebPDemuxGetI(chunks, WEBP_FF_FRAME_COUNT);
    source->passes = WebPDemuxGetI(chunks, WEBP_FF_LOOP_COUNT);
    webp->orientation = orientation_of_tag(1);
    WebPChunkIterator exif;
    return WebPDemuxGetChunk(chunks, "EXIF", 1, &exif)
               ? orientation_of_exif(exif.chunk.bytes, exif.chunk.size, &webp->orientation)
               : 0;
}

static int next_webp(struct source *source, struct picture *picture)
{
    struct webp *webp = source->state;
    if (source->pictures_read == source->frames) {
        return AVERROR_EOF;
    }
    uint8_t *pixels;
    int end_ms;
    if (!WebPAnimDecoderGetNext(webp->decoder, &pixels, &end_ms)) {
        return failure(source->frame, "a frame does not decode");
    }
    AVFrame *rgba = source->frame;
    av_image_copy_plane(rgba->data[0], rgba->linesize[0], pixels, 4 * rgba->width, 4 * rgba->width,
                        rgba->height);
    picture->orientation = webp->orientation;
    picture->duration_ns =
        source->frames > 1 ? picture_delay_ns((uint32_t)end_ms - (uint32_t)webp->time_ms) : 0;
    webp->time_ms = end_ms;
    return 0;
}

static void close_webp(void *state)
{
    struct webp *webp = state;
    WebPAnimDecoderDelete(webp->decoder);
}

const struct reader webp_reader = {sizeof(struct webp), open_webp, next_webp, close_webp};
