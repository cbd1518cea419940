#include "host/cli/views/encoder.h"

#include <errno.h>
#include <gif_lib.h>

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/opt.h>
#include <libswscale/swscale.h>

#include "host/cli/formats/complaints.h"
#include "host/cli/shared/output_file.h"

enum {
    BLOCK_BYTES = 32768
};

struct container {
    const char *ending;
    const char *muxer;
    enum AVCodecID codec;
    const char *codec_options; /* for video only */
};

static const struct container containers[] = {
    {".gif", "gif", AV_CODEC_ID_GIF, NULL},
    {".mp4", "mp4", AV_CODEC_ID_H264, "preset=veryfast:crf=20"},
    {".mkv", "matroska", AV_CODEC_ID_H264, "preset=veryfast:crf=20"},
    {".webm", "webm", AV_CODEC_ID_VP9, "deadline=realtime:cpu-used=8:lag-in-frames=0:crf=24:b=0"},
    {"", "image2pipe", AV_CODEC_ID_PNG, NULL},
};

struct encoder {
    struct cli *cli;
    const struct container *container;
    struct whole_file file;
    AVFormatContext *muxer;
    AVCodecContext *codec;
    AVPacket *packet;
    int64_t last_duration_cs;
    struct SwsContext *converter; /* for video */
    AVFrame *converted;           /* for video, or a GIF in colour */
};

static int write_bytes(void *context, uint8_t *bytes, int size)
{
    struct encoder *encoder = context;
    whole_file_write(&encoder->file, bytes, (size_t)size);
    return encoder->file.first_errno ? AVERROR(EIO) : size;
}

static int64_t seek(void *context, int64_t offset, int whence)
{
    struct encoder *encoder = context;
    if (whence == AVSEEK_SIZE) {
        return AVERROR(ENOSYS);
    }
    if (fseeko(encoder->file.stream, offset, whence) != 0) {
        encoder->file.first_errno = errno;
        return AVERROR(EIO);
    }
    return ftello(encoder->file.stream);
}

static int check(struct encoder *encoder, int error)
{
    if (encoder->file.first_errno != 0) {
        return output_commit(encoder->cli, &encoder->file); /* which reports it */
    }
    if (error < 0) {
        return cli_fail(encoder->cli, EXIT_BAD_INPUT, "cannot encode %s: %s; try another format",
                        encoder->file.name, av_err2str(error));
    }
    return EXIT_DONE;
}

static bool needs_palette(const struct encoder *encoder, const AVFrame *drawing)
{
    return encoder->container->codec == AV_CODEC_ID_GIF && drawing->format != AV_PIX_FMT_PAL8;
}

static int open_codec(struct encoder *encoder, const AVFrame *model)
{
    const char *video_options = encoder->container->codec_options;
    const AVCodec *kind = avcodec_find_encoder(encoder->container->codec);
    AVCodecContext *codec = encoder->codec = avcodec_alloc_context3(kind);
    if (kind == NULL || codec == NULL) {
        return AVERROR_ENCODER_NOT_FOUND;
    }
    codec->width = model->width;
    codec->height = model->height;
    codec->pix_fmt = video_options                   ? AV_PIX_FMT_YUV420P
                     : needs_palette(encoder, model) ? AV_PIX_FMT_PAL8
                                                     : model->format;
    codec->time_base = (AVRational){1, 100};
    codec->thread_count = 1;
    if (encoder->muxer->oformat->flags & AVFMT_GLOBALHEADER) {
        codec->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
    }
    AVDictionary *options = NULL;
    if (video_options != NULL) {
        codec->framerate = (AVRational){50, 1};
        codec->colorspace = AVCOL_SPC_SMPTE170M;
        av_dict_parse_string(&options, video_options, "=", ":", 0);
    }
    if (needs_palette(encoder, model)) { /* it would compare indices of different palettes */
        av_dict_set(&options, "gifflags", "0", 0);
    }
    int error = avcodec_open2(codec, kind, &options);
    av_dict_free(&options);
    return error;
}

static int open_muxer(struct encoder *encoder, const AVFrame *model)
{
    int error =
        avformat_alloc_output_context2(&encoder->muxer, NULL, encoder->container->muxer, NULL);
    if (error < 0 || (error = open_codec(encoder, model)) < 0) {
        return error;
    }
    uint8_t *buffer = av_malloc(BLOCK_BYTES);
    if (buffer != NULL) {
        encoder->muxer->pb = avio_alloc_context(buffer, BLOCK_BYTES, 1, encoder, NULL, write_bytes,
                                                encoder->file.is_direct ? NULL : seek);
    }
    if (encoder->muxer->pb == NULL) {
        av_free(buffer);
        return AVERROR(ENOMEM);
    }
    AVStream *stream = avformat_new_stream(encoder->muxer, NULL);
    encoder->packet = av_packet_alloc();
    if (stream == NULL || encoder->packet == NULL) {
        return AVERROR(ENOMEM);
    }
    stream->time_base = encoder->codec->time_base;
    stream->avg_frame_rate = encoder->codec->framerate;
    error = avcodec_parameters_from_context(stream->codecpar, encoder->codec);
    return error < 0 ? error : avformat_write_header(encoder->muxer, NULL);
}

int encoder_open(struct cli *cli, const char *path, const AVFrame *model, struct encoder **result)
{
    struct encoder *encoder = *result = cli_allocate(cli, sizeof *encoder);
    if (encoder == NULL) {
        cli_out_of_memory(cli);
        return EXIT_BAD_INPUT;
    }
    complaints_listen();
    encoder->cli = cli;
    encoder->container = containers;
    while (!path_ends_with(path, encoder->container->ending)) {
        encoder->container++;
    }
    TRY_EXIT(output_open(cli, path, &encoder->file));
    return check(encoder, open_muxer(encoder, model));
}

/* A NULL frame drains the codec. */
static int encode(struct encoder *encoder, const AVFrame *frame)
{
    AVPacket *packet = encoder->packet;
    int error = avcodec_send_frame(encoder->codec, frame);
    while (error >= 0 && (error = avcodec_receive_packet(encoder->codec, packet)) >= 0) {
        packet->duration = encoder->last_duration_cs;
        av_packet_rescale_ts(packet, encoder->codec->time_base,
                             encoder->muxer->streams[0]->time_base);
        error = av_write_frame(encoder->muxer, packet);
        av_packet_unref(packet);
    }
    return error == AVERROR(EAGAIN) || error == AVERROR_EOF ? 0 : error;
}

static int renew_converted(struct encoder *encoder, const AVFrame *drawing)
{
    av_frame_free(&encoder->converted);
    encoder->converted = av_frame_alloc();
    if (encoder->converted == NULL) {
        return AVERROR(ENOMEM);
    }
    encoder->converted->format = encoder->codec->pix_fmt;
    encoder->converted->width = drawing->width;
    encoder->converted->height = drawing->height;
    return av_frame_get_buffer(encoder->converted, 0);
}

/* Gives an RGB drawing a palette of its own, in `converted`. giflib sorts the pixels into groups by
 * 5 bits a channel; each group then takes its exact mean, so that flat colours stay true. */
static int quantise(struct encoder *encoder, const AVFrame *drawing)
{
    const size_t width = (size_t)drawing->width;
    const size_t count = width * (size_t)drawing->height;
    uint8_t *planes = renew_converted(encoder, drawing) < 0 ? NULL : av_malloc(4 * count);
    if (planes == NULL) {
        return AVERROR(ENOMEM);
    }
    for (size_t i = 0; i < 3 * count; i++) {
        planes[i] = drawing->data[0][i % count / width * (size_t)drawing->linesize[0] +
                                     3 * (i % width) + i / count];
    }
    uint8_t *indices = planes + 3 * count;
    GifColorType rough[AVPALETTE_COUNT];
    int colours = AVPALETTE_COUNT;
    const bool is_done =
        GifQuantizeBuffer((unsigned)width, (unsigned)drawing->height, &colours, planes,
                          planes + count, planes + 2 * count, indices, rough) == GIF_OK;
    uint32_t sums[AVPALETTE_COUNT][4] = {{0}}; /* red, green, blue and the count */
    for (size_t i = 0; is_done && i < count; i++) {
        encoder->converted
            ->data[0][i / width * (size_t)encoder->converted->linesize[0] + i % width] = indices[i];
        for (size_t channel = 0; channel < 4; channel++) {
            sums[indices[i]][channel] += channel < 3 ? planes[channel * count + i] : 1U;
        }
    }
    for (size_t i = 0; i < AVPALETTE_COUNT; i++) {
        const uint32_t *sum = sums[i];
        const uint32_t pixels = FFMAX(sum[3], 1);
        const uint32_t colour =
            0xff000000 | sum[0] / pixels << 16 | sum[1] / pixels << 8 | sum[2] / pixels;
        memcpy(encoder->converted->data[1] + i * sizeof colour, &colour, sizeof colour);
    }
    av_free(planes);
    return is_done ? 0 : AVERROR(ENOMEM);
}

/* Video has a steady 50 frames a second, which editors and players prefer. */
static int encode_video(struct encoder *encoder, const AVFrame *drawing, int64_t start_cs,
                        int64_t end_cs)
{
    encoder->converter = sws_getCachedContext(encoder->converter, drawing->width, drawing->height,
                                              drawing->format, drawing->width, drawing->height,
                                              AV_PIX_FMT_YUV420P, SWS_AREA, NULL, NULL, NULL);
    if (encoder->converter == NULL || renew_converted(encoder, drawing) < 0) {
        return AVERROR(ENOMEM);
    }
    int error = sws_scale_frame(encoder->converter, encoder->converted, drawing);
    encoder->last_duration_cs = 2;
    for (int64_t time_cs = start_cs + start_cs % 2; error >= 0 && time_cs < end_cs; time_cs += 2) {
        encoder->converted->pts = time_cs;
        error = encode(encoder, encoder->converted);
    }
    return error;
}

int encoder_put(struct encoder *encoder, AVFrame *drawing, int64_t start_cs, int64_t duration_cs)
{
    if (encoder->container->codec_options != NULL) {
        return check(encoder, encode_video(encoder, drawing, start_cs, start_cs + duration_cs));
    }
    if (needs_palette(encoder, drawing)) {
        TRY_EXIT(check(encoder, quantise(encoder, drawing)));
        drawing = encoder->converted;
    }
    drawing->pts = start_cs;
    encoder->last_duration_cs = duration_cs;
    return check(encoder, encode(encoder, drawing));
}

int encoder_finish(struct encoder *encoder)
{
    if (encoder->container->codec == AV_CODEC_ID_GIF) {
        av_opt_set_int(encoder->muxer->priv_data, "final_delay", encoder->last_duration_cs, 0);
    }
    int error = encode(encoder, NULL);
    TRY_EXIT(check(encoder, error < 0 ? error : av_write_trailer(encoder->muxer)));
    return output_commit(encoder->cli, &encoder->file);
}

void encoder_free(struct encoder *encoder)
{
    if (encoder == NULL) {
        return;
    }
    if (encoder->muxer != NULL && encoder->muxer->pb != NULL) {
        av_freep(&encoder->muxer->pb->buffer);
        avio_context_free(&encoder->muxer->pb);
    }
    avformat_free_context(encoder->muxer);
    avcodec_free_context(&encoder->codec);
    av_packet_free(&encoder->packet);
    sws_freeContext(encoder->converter);
    av_frame_free(&encoder->converted);
    whole_file_discard(&encoder->file);
}

static int write_png(struct cli *cli, const char *path, AVFrame *drawing, struct encoder **encoder)
{
    TRY_EXIT(encoder_open(cli, path, drawing, encoder));
    TRY_EXIT(encoder_put(*encoder, drawing, 0, 1));
    return encoder_finish(*encoder);
}

int encoder_save_png(struct cli *cli, const char *path, AVFrame *drawing)
{
    struct encoder *encoder = NULL;
    const int status = write_png(cli, path, drawing, &encoder);
    encoder_free(encoder);
    return status;
}
