/* Video, through FFmpeg. */
#include <string.h>

#include "host/base/units.h"
#include "host/cli/formats/reader.h"

#define USUAL_FRAME_NS (40 * NS_PER_MILLISECOND)

struct video {
    AVFormatContext *container;
    AVStream *stream;
    int64_t end_of_last_packet;
    AVFrame *next_frame;
    int next_error; /* 0 if next_frame holds one */
    uint64_t duration_ns;
};

/* ---- Opening ---- */

static int refuse_to_open(AVFormatContext *container, AVIOContext **bytes, const char *url,
                          int flags, AVDictionary **options)
{
    (void)container, (void)bytes, (void)url, (void)flags, (void)options;
    return AVERROR(EPERM);
}

/* FFmpeg decodes a little to learn about the streams, so the size limit applies here too. */
static int study_streams(AVFormatContext *container)
{
    unsigned count = container->nb_streams;
    AVDictionary **options = av_calloc(count + 1, sizeof(AVDictionary *));
    if (options == NULL) {
        return AVERROR(ENOMEM);
    }
    for (unsigned i = 0; i < count; i++) {
        av_dict_set_int(&options[i], "max_pixels", MAX_PADDED_PIXELS, 0);
    }
    int error = avformat_find_stream_info(container, options);
    for (unsigned i = 0; i < count; i++) {
        av_dict_free(&options[i]);
    }
    av_free(options);
    return error;
}

static int choose_stream(struct video *video)
{
    AVFormatContext *container = video->container;
    for (unsigned i = 0; i < container->nb_streams; i++) {
        AVStream *stream = container->streams[i];
        if (video->stream == NULL && stream->codecpar->codec_type == AVMEDIA_TYPE_VIDEO &&
            !(stream->disposition & AV_DISPOSITION_ATTACHED_PIC)) {
            video->stream = stream;
        } else {
            stream->discard = AVDISCARD_ALL;
        }
    }
    if (video->stream == NULL) {
        bool has_sound = av_find_best_stream(container, AVMEDIA_TYPE_AUDIO, -1, -1, NULL, 0) >= 0;
        return has_sound ? AVERROR_STREAM_NOT_FOUND : AVERROR_EOF;
    }
    return 0;
}

/* WebM keeps alpha beside the picture, where only libvpx looks for it. */
static int open_codec(AVCodecContext *context, const AVStream *stream)
{
    const enum AVCodecID id = stream->codecpar->codec_id;
    const AVDictionaryEntry *alpha = av_dict_get(stream->metadata, "alpha_mode", NULL, 0);
    const AVCodec *codec = avcodec_find_decoder(id);
    if (alpha != NULL && strcmp(alpha->value, "1") == 0 &&
        (id == AV_CODEC_ID_VP8 || id == AV_CODEC_ID_VP9)) {
        codec = avcodec_find_decoder_by_name(id == AV_CODEC_ID_VP8 ? "libvpx" : "libvpx-vp9");
    }
    if (codec == NULL) {
        return COMPLAIN(ERROR_UNSUPPORTED, "this FFmpeg has no decoder for %s",
                        avcodec_get_name(id));
    }
    context->pkt_timebase = stream->time_base;
    TRY_AV(avcodec_parameters_to_context(context, stream->codecpar));
    return avcodec_open2(context, codec, NULL);
}

static uint64_t count_frames(const struct video *video)
{
    if (video->stream->nb_frames > 0) {
        return (uint64_t)video->stream->nb_frames;
    }
    double frames =
        (double)video->container->duration / AV_TIME_BASE * av_q2d(video->stream->avg_frame_rate);
    return frames >= 1 && frames < 1e12 ? (uint64_t)llround(frames) : 0;
}

static int open_video(struct source *source)
{
    struct video *video = source->state;
    video->next_frame = av_frame_alloc();
    video->container = avformat_alloc_context();
    if (video->next_frame == NULL || video->container == NULL) {
        return AVERROR(ENOMEM);
    }
    video->container->pb = source->bytes;
    video->container->io_open = refuse_to_open;
    video->container->protocol_whitelist = av_strdup("none");
    TRY_AV(avformat_open_input(&video->container, "", source->input.guess, NULL));
    video->end_of_last_packet = avio_tell(source->bytes);
    video->duration_ns = USUAL_FRAME_NS;
    const bool is_raw = source->format->kind == FORMAT_RAW_VIDEO;
    TRY_AV(is_raw ? 0 : study_streams(video->container));
    TRY_AV(choose_stream(video));
    source->frames = is_raw ? 0 : count_frames(video);
    return open_codec(source->codec, video->stream);
}

/* ---- Decoding ---- */

/* Several demuxers take a file that stops in mid-frame for one that has ended. */
static bool ended_early(const struct source *source, const struct video *video)
{
    if (source->format->kind == FORMAT_RAW_VIDEO) {
        return source->input.position > video->end_of_last_packet;
    }
    int entries = avformat_index_get_entries_count(video->stream);
    const AVIndexEntry *last = avformat_index_get_entry(video->stream, entries - 1);
    return source->input.can_seek && last != NULL &&
           last->pos + last->size > avio_size(source->bytes);
}

/* Gives the codec the stream's next packet, or tells it that there are no more. */
static int feed_codec(struct source *source, struct video *video)
{
    AVPacket *packet = source->packet;
    int error;
    source->input.bytes_since_frame = 0;
    do {
        av_packet_unref(packet);
        error = av_read_frame(video->container, packet);
    } while (error == 0 && packet->stream_index != video->stream->index);
    const bool has_ended = error == AVERROR_EOF;
    if (has_ended ? ended_early(source, video)
                  : (packet->flags & AV_PKT_FLAG_CORRUPT) && avio_feof(source->bytes)) {
        return ERROR_TRUNCATED;
    }
    TRY_AV(has_ended ? 0 : error);
    video->end_of_last_packet = avio_tell(source->bytes);
    error = avcodec_send_packet(source->codec, has_ended ? NULL : packet);
    return error == ERROR_DAMAGED ? 0 : error;
}

/* Like any player, this goes on past a frame that will not decode. */
static int decode(struct source *source, struct video *video, AVFrame *frame)
{
    int error;
    while ((error = avcodec_receive_frame(source->codec, frame)) == AVERROR(EAGAIN) ||
           error == ERROR_DAMAGED) {
        TRY_AV(error == ERROR_DAMAGED ? 0 : feed_codec(source, video));
    }
    /* The complaint may have come early, from reading ahead. */
    return error == AVERROR_EOF && source->complaints->of_truncation ? ERROR_TRUNCATED : error;
}

/* A frame's time is known only from the next one, so this reads one frame ahead. */
static int advance(struct source *source, struct video *video)
{
    TRY_AV(source->pictures_read ? video->next_error : decode(source, video, video->next_frame));
    FFSWAP(AVFrame *, source->frame, video->next_frame);
    video->next_error = decode(source, video, video->next_frame);
    const int64_t start = source->frame->best_effort_timestamp;
    const int64_t end = video->next_frame->best_effort_timestamp;
    if (video->next_error == 0 && start != AV_NOPTS_VALUE && end > start) {
        source->frame->pkt_duration = av_sat_sub64(end, start);
    }
    return 0;
}

/* From a phone's video. */
static struct orientation read_orientation(const AVStream *stream, const AVFrame *frame)
{
    const AVFrameSideData *own = av_frame_get_side_data(frame, AV_FRAME_DATA_DISPLAYMATRIX);
    const uint8_t *bytes =
        own ? own->data : av_stream_get_side_data(stream, AV_PKT_DATA_DISPLAYMATRIX, NULL);
    int32_t matrix[5] = {1, 0, 0, 0, 1};
    if (bytes != NULL) {
        memcpy(matrix, bytes, sizeof matrix);
    }
    if (llabs(matrix[1]) > llabs(matrix[0])) {
        return (struct orientation){.xy = matrix[3] < 0 ? -1 : 1, .yx = matrix[1] < 0 ? -1 : 1};
    }
    return (struct orientation){.xx = matrix[0] < 0 ? -1 : 1, .yy = matrix[4] < 0 ? -1 : 1};
}

static int next_video(struct source *source, struct picture *picture)
{
    struct video *video = source->state;
    TRY_AV(source->format->kind == FORMAT_RAW_VIDEO ? decode(source, video, source->frame)
                                                    : advance(source, video));
    AVFrame *frame = source->frame;
    const double duration_ns =
        (double)frame->pkt_duration * av_q2d(video->stream->time_base) * NS_PER_SECOND;
    if (duration_ns >= 1 && duration_ns <= NS_PER_HOUR) {
        video->duration_ns = (uint64_t)llround(duration_ns);
    }
    const AVRational aspect = av_guess_sample_aspect_ratio(video->container, video->stream, frame);
    *picture = (struct picture){.frame = frame,
                                .orientation = read_orientation(video->stream, frame),
                                .pixel_aspect = aspect.num > 0 ? av_q2d(aspect) : 1,
                                .duration_ns = video->duration_ns,
                                .is_video = true};
    return picture_check_size(frame->width, frame->height);
}

static void close_video(void *state)
{
    struct video *video = state;
    av_frame_free(&video->next_frame);
    avformat_close_input(&video->container);
}

const struct reader video_reader = {sizeof(struct video), open_video, next_video, close_video};
