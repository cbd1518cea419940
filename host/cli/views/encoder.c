#include "host/cli/views/encoder.h"

#include <errno.h>
#include <gif_lib.h>

#include <libavutil/opt.h>
#include <libswscale/swscale.h>

#include "host/cli/formats/complaints.h"
#include "host/cli/formats/picture.h"

static const struct container {
    const char *ending;
    const char *muxer;
    enum AVCodecID codec;
    const char *video_options; /* NULL for other codecs */
} containers[] = {
    {".gif", "gif", AV_CODEC_ID_GIF, NULL},
    {".mp4", "mp4", AV_CODEC_ID_H264, "preset=veryfast:crf=20"},
    {".mkv", "matroska", AV_CODEC_ID_H264, "preset=veryfast:crf=20"},
    {".webm", "webm", AV_CODEC_ID_VP9, "deadline=realtime:cpu-used=8:lag-in-frames=0:crf=24:b=0"},
    {"", "image2pipe", AV_CODEC_ID_PNG, NULL},
};

static int write_bytes(void *context, uint8_t *bytes, int size)
{
    struct whole_file *file = context;
    whole_file_write(file, bytes, (size_t)size);
    return file->first_errno ? AVERROR(EIO) : size;
}

static int64_t seek(void *context, int64_t offset, int whence)
{
    struct whole_file *file = context;
    if (whence == AVSEEK_SIZE) {
        return AVERROR(ENOSYS);
    }
    if (fseeko(file->stream, offset, whence) != 0) {
        file->first_errno = errno;
        return AVERROR(EIO);
    }
    return ftello(file->stream);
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

static int open_codec(struct encoder *encoder, const AVFrame *model)
{
    const char *options = encoder->container->video_options;
    const AVCodec *kind = avcodec_find_encoder(encoder->container->codec);
    AVCodecContext *codec = encoder->codec = avcodec_alloc_context3(kind);
    if (kind == NULL || codec == NULL) {
        return AVERROR_ENCODER_NOT_FOUND;
    }
    codec->width = model->width;
    codec->height = model->height;
    codec->pix_fmt = model->format;
    codec->time_base = (AVRational){1, 100};
    codec->thread_count = 1;
    if (encoder->muxer->oformat->flags & AVFMT_GLOBALHEADER) {
        codec->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
    }
    if (options != NULL) {
        codec->pix_fmt = AV_PIX_FMT_YUV420P;
        codec->framerate = (AVRational){50, 1};
        codec->colorspace = AVCOL_SPC_SMPTE170M;
    } else if (kind->id == AV_CODEC_ID_GIF && model->format != AV_PIX_FMT_PAL8) {
        codec->pix_fmt = AV_PIX_FMT_PAL8;
        options = "gifflags=0"; /* or it would compare indices of different palettes */
    }
    AVDictionary *parsed = NULL;
    av_dict_parse_string(&parsed, options, "=", ":", 0);
    int error = avcodec_open2(codec, kind, &parsed);
    av_dict_free(&parsed);
    return error;
}

static int open_muxer(struct encoder *encoder, const AVFrame *model)
{
    TRY_AV(avformat_alloc_output_context2(&encoder->muxer, NULL, encoder->container->muxer, NULL));
    TRY_AV(open_codec(encoder, model));
    AVStream *stream = avformat_new_stream(encoder->muxer, NULL);
    encoder->packet = av_packet_alloc();
    AVIOContext *bytes = encoder->muxer->pb =
        avio_alloc_context(av_malloc(BUFSIZ), BUFSIZ, 1, &encoder->file, NULL, write_bytes,
                           encoder->file.is_direct ? NULL : seek);
    if (stream == NULL || encoder->packet == NULL || bytes == NULL || bytes->buffer == NULL) {
        return AVERROR(ENOMEM);
    }
    stream->time_base = encoder->codec->time_base;
    stream->avg_frame_rate = encoder->codec->framerate;
    TRY_AV(avcodec_parameters_from_context(stream->codecpar, encoder->codec));
    return avformat_write_header(encoder->muxer, NULL);
}

int encoder_open(struct encoder *encoder, struct cli *cli, const char *path, const AVFrame *model)
{
    *encoder = (struct encoder){.cli = cli, .container = containers};
    complaints_listen();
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

/* Gives an RGB drawing a palette of its own, in `converted`. giflib sorts the pixels into groups by
 * 5 bits a channel; each group then takes its exact mean, so that flat colours stay true. */
static int quantise(const AVFrame *drawing, AVFrame *converted)
{
    const size_t width = (size_t)drawing->width;
    const size_t count = width * (size_t)drawing->height;
    uint8_t *planes = av_malloc(4 * count); /* red, green, blue and the index */
    if (planes == NULL) {
        return AVERROR(ENOMEM);
    }
    for (size_t i = 0; i < 3 * count; i++) {
        planes[i] = frame_row(drawing, (int64_t)(i % count / width))[3 * (i % width) + i / count];
    }
    uint8_t *indices = planes + 3 * count;
    GifColorType rough[AVPALETTE_COUNT];
    int colours = AVPALETTE_COUNT;
    const bool is_done =
        GifQuantizeBuffer((unsigned)width, (unsigned)drawing->height, &colours, planes,
                          planes + count, planes + 2 * count, indices, rough) == GIF_OK;
    uint32_t sums[AVPALETTE_COUNT][4] = {{0}}; /* red, green, blue and the count */
    for (size_t i = 0; is_done && i < count; i++) {
        frame_row(converted, (int64_t)(i / width))[i % width] = indices[i];
        for (size_t channel = 0; channel < 4; channel++) {
            sums[indices[i]][channel] += channel < 3 ? planes[channel * count + i] : 1U;
        }
    }
    for (size_t i = 0; i < AVPALETTE_COUNT; i++) {
        const uint32_t *sum = sums[i];
        const uint32_t pixels = FFMAX(sum[3], 1);
        ((uint32_t *)converted->data[1])[i] =
            0xff000000 | sum[0] / pixels << 16 | sum[1] / pixels << 8 | sum[2] / pixels;
    }
    av_free(planes);
    return is_done ? 0 : AVERROR(ENOMEM);
}

static int convert(struct encoder *encoder, const AVFrame *drawing)
{
    const enum AVPixelFormat format = encoder->codec->pix_fmt;
    TRY_AV(picture_new_frame(&encoder->converted, format, drawing->width, drawing->height));
    if (format == AV_PIX_FMT_PAL8) {
        return quantise(drawing, encoder->converted);
    }
    encoder->converter =
        sws_getCachedContext(encoder->converter, drawing->width, drawing->height, drawing->format,
                             drawing->width, drawing->height, format, SWS_AREA, NULL, NULL, NULL);
    return encoder->converter ? sws_scale_frame(encoder->converter, encoder->converted, drawing)
                              : AVERROR(ENOMEM);
}

int encoder_put(struct encoder *encoder, AVFrame *drawing, int64_t start_cs, int64_t duration_cs)
{
    if (drawing->format != encoder->codec->pix_fmt) {
        TRY_EXIT(check(encoder, convert(encoder, drawing)));
        drawing = encoder->converted;
    }
    /* Video has a steady 50 frames a second, which editors and players prefer. */
    const bool is_video = encoder->container->video_options != NULL;
    encoder->last_duration_cs = is_video ? 2 : duration_cs;
    for (drawing->pts = start_cs + (is_video ? start_cs % 2 : 0);
         drawing->pts < start_cs + duration_cs; drawing->pts += encoder->last_duration_cs) {
        TRY_EXIT(check(encoder, encode(encoder, drawing)));
    }
    return EXIT_DONE;
}

int encoder_finish(struct encoder *encoder)
{
    if (encoder->container->codec == AV_CODEC_ID_GIF) {
        av_opt_set_int(encoder->muxer->priv_data, "final_delay", encoder->last_duration_cs, 0);
    }
    TRY_EXIT(check(encoder, encode(encoder, NULL)));
    TRY_EXIT(check(encoder, av_write_trailer(encoder->muxer)));
    return output_commit(encoder->cli, &encoder->file);
}

void encoder_free(struct encoder *encoder)
{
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

int encoder_save_png(struct cli *cli, const char *path, AVFrame *drawing)
{
    struct encoder encoder;
    const bool is_saved = encoder_open(&encoder, cli, path, drawing) == EXIT_DONE &&
                          encoder_put(&encoder, drawing, 0, 1) == EXIT_DONE &&
                          encoder_finish(&encoder) == EXIT_DONE;
    encoder_free(&encoder);
    return is_saved ? EXIT_DONE : EXIT_BAD_INPUT;
}
