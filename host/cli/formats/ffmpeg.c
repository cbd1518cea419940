/* Video, JPEG, BMP, Netpbm and XPM, through FFmpeg. */
#include <string.h>

#include <libavutil/intreadwrite.h>

#include "host/cli/formats/packets.h"
#include "host/cli/shared/output_file.h"

#define NS_PER_SECOND 1000000000
#define USUAL_FRAME_NS UINT64_C(40000000)
#define LONGEST_FRAME_NS (UINT64_C(3600) * NS_PER_SECOND)

enum {
    JPEG_FRAME = 0xc0, /* and the next three */
    JPEG_APP1 = 0xe1,
    JPEG_SCAN = 0xda
};

struct ffmpeg {
    struct orientation exif_orientation;
    struct packets packets;
    AVPacket *packet;
    AVFrame *frame;
    AVFrame *next_frame;
    int next_error; /* 0 if next_frame holds one */
    uint64_t last_duration_ns;
    struct rgba rgba;
};

/* WebM keeps alpha beside the picture, where only libvpx looks for it. */
static const AVCodec *choose_codec(const struct packets *packets)
{
    const enum AVCodecID id = packets->codec->codec_id;
    const AVDictionaryEntry *alpha =
        packets->stream ? av_dict_get(packets->stream->metadata, "alpha_mode", NULL, 0) : NULL;
    if (alpha != NULL && strcmp(alpha->value, "1") == 0 &&
        (id == AV_CODEC_ID_VP8 || id == AV_CODEC_ID_VP9)) {
        return avcodec_find_decoder_by_name(id == AV_CODEC_ID_VP8 ? "libvpx" : "libvpx-vp9");
    }
    return avcodec_find_decoder(id);
}

static uint64_t count_frames(const struct packets *packets)
{
    if (packets->stream->nb_frames > 0) {
        return (uint64_t)packets->stream->nb_frames;
    }
    double frames = (double)packets->container->duration / AV_TIME_BASE *
                    av_q2d(packets->stream->avg_frame_rate);
    return frames >= 1 && frames < 1e12 ? (uint64_t)llround(frames) : 0;
}

static int open_ffmpeg(struct source *source, void *state)
{
    struct ffmpeg *ffmpeg = state;
    ffmpeg->packet = av_packet_alloc();
    ffmpeg->frame = av_frame_alloc();
    ffmpeg->next_frame = av_frame_alloc();
    if (!ffmpeg->packet || !ffmpeg->frame || !ffmpeg->next_frame) {
        return AVERROR(ENOMEM);
    }
    TRY_AV(packets_open(&ffmpeg->packets, source));
    AVCodecContext *context = ffmpeg->packets.codec;
    const AVCodec *codec = choose_codec(&ffmpeg->packets);
    if (codec == NULL) {
        return complain(ERROR_UNSUPPORTED, "this FFmpeg has no decoder for %s",
                        avcodec_get_name(context->codec_id));
    }
    context->thread_count = 1; /* each further thread holds further frames */
    context->max_pixels = MAX_PADDED_PIXELS;
    if (source->format->kind == FORMAT_VIDEO) {
        source->frames = count_frames(&ffmpeg->packets);
    } else {
        context->err_recognition = AV_EF_EXPLODE;
    }
    return avcodec_open2(context, codec, NULL);
}

/* FFmpeg gives up on a sound JPEG if its EXIF data is not, so that is read here and hidden. It
 * also takes subsampled RGB for YUV. */
static int prepare_jpeg(struct ffmpeg *ffmpeg)
{
    uint8_t *jpeg = ffmpeg->packet->data;
    const size_t size = (size_t)ffmpeg->packet->size;
    ffmpeg->exif_orientation = orientation_of_tag(1);
    for (size_t at = 2; at + 12 < size && jpeg[at] == 0xff && jpeg[at + 1] != JPEG_SCAN;
         at += 2U + AV_RB16(jpeg + at + 2)) {
        uint8_t *segment = jpeg + at;
        if (segment[1] == JPEG_APP1 && memcmp(segment + 4, "Exif\0", 6) == 0) {
            segment[4] = 0;
            TRY_AV(orientation_of_exif(segment + 10, size - at - 10, &ffmpeg->exif_orientation));
        } else if ((segment[1] & 0xfc) == JPEG_FRAME && segment[10] == 'R' && segment[11] != 0x11) {
            return complain(ERROR_UNSUPPORTED, "subsampled RGB");
        }
    }
    return 0;
}

static int decode(struct ffmpeg *ffmpeg, AVFrame *frame)
{
    AVCodecContext *codec = ffmpeg->packets.codec;
    bool is_video = ffmpeg->packets.source->format->kind == FORMAT_VIDEO;
    for (;;) {
        int error = avcodec_receive_frame(codec, frame);
        if (error == AVERROR(EAGAIN)) {
            error = packets_next(&ffmpeg->packets, ffmpeg->packet);
            if (error != 0 && error != AVERROR_EOF) {
                return error;
            }
            TRY_AV(error == 0 && ffmpeg->packets.source->format->codec == AV_CODEC_ID_MJPEG
                       ? prepare_jpeg(ffmpeg)
                       : 0);
            error = avcodec_send_packet(codec, error ? NULL : ffmpeg->packet);
        } else if (error == 0 || error == AVERROR_EOF) {
            /* A video's complaint may come early, from reading ahead. */
            bool is_cut =
                ffmpeg->packets.source->complaints->of_truncation && (error != 0 || !is_video);
            return is_cut ? ERROR_TRUNCATED : error;
        }
        /* Like any player, go on past a video frame that will not decode. */
        if (error != 0 && !(is_video && error == AVERROR_INVALIDDATA)) {
            return error;
        }
    }
}

/* A video frame's time is known only from the next one, so video is read one frame ahead. */
static int advance(struct ffmpeg *ffmpeg)
{
    if (ffmpeg->packets.source->format->kind != FORMAT_VIDEO) {
        return decode(ffmpeg, ffmpeg->frame);
    }
    int error = ffmpeg->packets.source->pictures_read ? ffmpeg->next_error
                                                      : decode(ffmpeg, ffmpeg->next_frame);
    if (error == 0) {
        av_frame_unref(ffmpeg->frame);
        av_frame_move_ref(ffmpeg->frame, ffmpeg->next_frame);
        ffmpeg->next_error = decode(ffmpeg, ffmpeg->next_frame);
    }
    return error;
}

static uint64_t frame_duration_ns(const struct ffmpeg *ffmpeg)
{
    const AVStream *stream = ffmpeg->packets.stream;
    if (stream == NULL) {
        return 0;
    }
    double ticks = (double)ffmpeg->frame->pkt_duration;
    if (ffmpeg->packets.source->format->kind == FORMAT_VIDEO && ffmpeg->next_error == 0) {
        int64_t start = ffmpeg->frame->best_effort_timestamp;
        int64_t end = ffmpeg->next_frame->best_effort_timestamp;
        if (start != AV_NOPTS_VALUE && end > start) {
            ticks = (double)end - (double)start;
        }
    }
    double duration_ns = ticks * av_q2d(stream->time_base) * NS_PER_SECOND;
    if (duration_ns >= 1 && duration_ns <= (double)LONGEST_FRAME_NS) {
        return (uint64_t)llround(duration_ns);
    }
    return ffmpeg->last_duration_ns ? ffmpeg->last_duration_ns : USUAL_FRAME_NS;
}

/* From a phone's video. */
static struct orientation read_orientation(const struct ffmpeg *ffmpeg)
{
    const AVFrameSideData *own = av_frame_get_side_data(ffmpeg->frame, AV_FRAME_DATA_DISPLAYMATRIX);
    const uint8_t *bytes = own ? own->data : NULL;
    if (bytes == NULL && ffmpeg->packets.stream != NULL) {
        bytes = av_stream_get_side_data(ffmpeg->packets.stream, AV_PKT_DATA_DISPLAYMATRIX, NULL);
    }
    int32_t matrix[5] = {1, 0, 0, 0, 1};
    if (bytes != NULL) {
        memcpy(matrix, bytes, sizeof matrix);
    }
    if (llabs(matrix[1]) > llabs(matrix[0])) {
        return (struct orientation){.xy = matrix[3] < 0 ? -1 : 1, .yx = matrix[1] < 0 ? -1 : 1};
    }
    return (struct orientation){.xx = matrix[0] < 0 ? -1 : 1, .yy = matrix[4] < 0 ? -1 : 1};
}

/* A camera's JPEG may carry previews and depth maps after the photograph. */
static bool is_one_photograph(const struct source *source)
{
    return source->format->codec == AV_CODEC_ID_MJPEG &&
           (path_ends_with(source->name, ".jpg") || path_ends_with(source->name, ".jpeg"));
}

/* FFmpeg leaves the alpha of a 16-bit BMP in the spare bits. As in browsers, a picture in which
 * they are all 0 is opaque. */
static int add_bmp_alpha(struct ffmpeg *ffmpeg, struct picture *picture)
{
    const uint8_t *bmp = ffmpeg->packet->data;
    const bool has_masks = ffmpeg->packet->size >= 70 && AV_RL32(bmp + 14) >= 56 &&
                           AV_RL16(bmp + 28) == 16 && AV_RL32(bmp + 30) == 3;
    const uint32_t mask = has_masks ? AV_RL16(bmp + 66) : 0;
    if (mask == 0) {
        return 0;
    }
    const AVFrame *words = ffmpeg->frame;
    TRY_AV(rgba_make(&ffmpeg->rgba, words, words->width, words->height));
    for (uint32_t y = 0; y < (uint32_t)words->height; y++) {
        const uint8_t *row = words->data[0] + (ptrdiff_t)y * words->linesize[0];
        for (uint32_t x = 0; x < (uint32_t)words->width; x++) {
            const uint32_t alpha = (AV_RN16(row + (size_t)2 * x) & mask) * 255 / mask;
            rgba_at(ffmpeg->rgba.frame, x, y)[3] = (uint8_t)alpha;
            picture->frame = alpha > 0 ? ffmpeg->rgba.frame : picture->frame;
        }
    }
    return 0;
}

static int next_ffmpeg(struct source *source, void *state, struct picture *picture)
{
    struct ffmpeg *ffmpeg = state;
    TRY_AV(source->pictures_read > 0 && is_one_photograph(source) ? AVERROR_EOF : advance(ffmpeg));
    AVFrame *frame = ffmpeg->frame;
    TRY_AV(picture_check_size((uint32_t)frame->width, (uint32_t)frame->height));
    picture->frame = frame;
    picture->orientation = source->format->codec == AV_CODEC_ID_MJPEG ? ffmpeg->exif_orientation
                                                                      : read_orientation(ffmpeg);
    picture->duration_ns = ffmpeg->last_duration_ns = frame_duration_ns(ffmpeg);
    picture->is_bitmap =
        source->format->codec == AV_CODEC_ID_PPM && frame->format == AV_PIX_FMT_MONOWHITE;
    picture->is_video = source->format->kind >= FORMAT_RAW_VIDEO;
    if (picture->is_video) { /* viewers ignore the print resolution of stills */
        AVRational aspect =
            av_guess_sample_aspect_ratio(ffmpeg->packets.container, ffmpeg->packets.stream, frame);
        picture->pixel_aspect = aspect.num > 0 ? av_q2d(aspect) : 1;
    }
    return source->format->codec == AV_CODEC_ID_BMP ? add_bmp_alpha(ffmpeg, picture) : 0;
}

static void close_ffmpeg(void *state)
{
    struct ffmpeg *ffmpeg = state;
    av_frame_free(&ffmpeg->frame);
    av_frame_free(&ffmpeg->next_frame);
    av_packet_free(&ffmpeg->packet);
    rgba_free(&ffmpeg->rgba);
    packets_close(&ffmpeg->packets);
}

const struct reader ffmpeg_reader = {sizeof(struct ffmpeg), open_ffmpeg, next_ffmpeg, close_ffmpeg};
