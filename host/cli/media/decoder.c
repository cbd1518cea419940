#include "host/cli/media/decoder.h"

#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/text_input.h"
#include "host/cli/media/complaints.h"
#include "host/cli/shared/output_file.h"

#define NS_PER_SECOND 1000000000
#define USUAL_FRAME_NS UINT64_C(40000000)
#define LONGEST_FRAME_NS (UINT64_C(3600) * NS_PER_SECOND)

__attribute__((format(printf, 2, 3))) static bool fail(struct decoder *decoder, const char *format,
                                                       ...)
{
    if (decoder->input.was_abandoned) {
        return false;
    }
    int used = snprintf(decoder->problem, sizeof decoder->problem, "%.700s: ", decoder->name);
    va_list values;
    va_start(values, format);
    vsnprintf(decoder->problem + used, sizeof decoder->problem - (size_t)used, format, values);
    va_end(values);
    return false;
}

static bool fail_to_read(struct decoder *decoder)
{
    switch (decoder->input.error) {
    case ENOTTY:
        return fail(decoder, "is a terminal; pipe a picture in, or name a file");
    case EFBIG:
        return fail(decoder,
                    "too large: the limit for one picture, or for a piped GIF, APNG or "
                    "MP4, is %d MiB",
                    INPUT_MAX_MIB);
    case ENOSPC:
        return fail(decoder, "no space for a temporary copy; free some, or name the file");
    case EISDIR:
        return fail(decoder, "is a folder; name a picture in it, or use 'lcdbus play'");
    default:
        return fail(decoder, "%s; %s", strerror(decoder->input.error),
                    strstr(decoder->name, "://") ? "only local files and pipes are read"
                                                 : "check the name and the permissions");
    }
}

static bool fail_to_decode(struct decoder *decoder, int error)
{
    const struct complaints *complaints = decoder->complaints;
    if (decoder->input.error != 0) {
        return fail_to_read(decoder);
    }
    if (complaints->of_size) {
        return fail(decoder, "%s; the limit is %d megapixels, so scale it down first",
                    complaints->first, MAX_MEGAPIXELS);
    }
    if (error == AVERROR_STREAM_NOT_FOUND) {
        return fail(decoder, "has no video in it; choose a picture or a video");
    }
    if (error == AVERROR_DECODER_NOT_FOUND || error == AVERROR_PATCHWELCOME) {
        return fail(decoder, "this FFmpeg cannot decode it; convert it to PNG or MP4");
    }
    if (error == ERROR_TRUNCATED || complaints->of_truncation) {
        return fail(decoder, "truncated: it stops before its end; copy or export it again");
    }
    return fail(decoder, "truncated or damaged (%s); copy or export it again",
                complaints->first[0]   ? complaints->first
                : error == AVERROR_EOF ? "no picture in it"
                                       : av_err2str(error));
}

static int pnm_kind(const char *head)
{
    bool is_pnm =
        head[0] == 'P' && head[1] >= '1' && head[1] <= '7' && isspace((unsigned char)head[2]);
    return is_pnm ? head[1] - '0' : 0;
}

/* PNM may have any white space after its mark. The formats that are text may be in any encoding,
 * and an XBM may start with a comment. */
static const struct format *format_ffmpeg_missed(const struct input *input, const char *path)
{
    static const char *const pnm_formats[] = {"",         "pbm_pipe", "pgm_pipe", "ppm_pipe",
                                              "pbm_pipe", "pgm_pipe", "ppm_pipe", "pam_pipe"};
    const char *name = path_ends_with(path, ".xbm")
                           ? "xbm_pipe"
                           : pnm_formats[pnm_kind((const char *)input->head)];
    struct error problem;
    char *text = NULL;
    if (name[0] == '\0' &&
        text_decode(input->head, (size_t)input->head_size, "", &text, &problem) == LCDBUS_OK) {
        if (pnm_kind(text_trim(text)) != 0) {
            name = "plain_pnm";
        } else if (strstr(text, "#define") && strstr(text, "_width") && strstr(text, "_bits")) {
            name = "xbm_pipe";
        }
    }
    free(text);
    return format_find(name);
}

/* FFmpeg knows their containers, and would call them damaged. The head is padded with zeros. */
static const char *unreadable_kind(const uint8_t *head)
{
    if (memcmp(head + 4, "ftyphei", 7) == 0) {
        return "a HEIC picture";
    }
    bool is_extended_webp = memcmp(head + 8, "WEBPVP8X", 8) == 0;
    return is_extended_webp && (head[20] & 2) ? "an animated WebP" : NULL;
}

static bool identify(struct decoder *decoder, const char *path)
{
    const AVInputFormat *guess = input_probe(&decoder->input);
    if (decoder->input.error != 0) {
        return fail_to_read(decoder);
    }
    if (decoder->input.head_size == 0) {
        return fail(decoder, "is empty; check the program that made it");
    }
    const char *kind = unreadable_kind(decoder->input.head);
    if (kind != NULL) {
        return fail(decoder, "is %s, which lcdbus does not read; convert it to PNG or GIF", kind);
    }
    /* FFmpeg doubts a JPEG with other data after it, such as a phone's motion photo. */
    bool is_jpeg = memcmp(decoder->input.head, "\xff\xd8\xff", 3) == 0;
    decoder->format = format_find(is_jpeg ? "jpeg_pipe" : guess ? guess->name : "");
    if (decoder->format == NULL) {
        decoder->format = format_ffmpeg_missed(&decoder->input, path);
    }
    if (decoder->format == NULL) {
        return fail(decoder,
                    "not a picture or video that lcdbus reads, or truncated; use PNG, JPEG, "
                    "GIF, BMP, PNM, XBM, MP4, WebM or y4m");
    }
    return !decoder->format->must_seek || input_make_seekable(&decoder->input) ||
           fail_to_read(decoder);
}

static int open_codec(struct decoder *decoder)
{
    TRY_AV(packets_open(&decoder->packets, &decoder->input, decoder->format));
    AVCodecContext *context = decoder->packets.codec;
    const AVCodec *codec = avcodec_find_decoder(context->codec_id);
    if (codec == NULL) {
        return AVERROR_DECODER_NOT_FOUND;
    }
    context->thread_count = 1; /* each further thread holds further frames */
    context->max_pixels = MAX_PIXELS;
    /* Strictness would make the TIFF decoder refuse tags that it has no use for. */
    if (decoder->format->kind != FORMAT_VIDEO && context->codec_id != AV_CODEC_ID_TIFF) {
        context->err_recognition = AV_EF_EXPLODE;
    }
    return avcodec_open2(context, codec, NULL);
}

bool decoder_rewind(struct decoder *decoder)
{
    packets_close(&decoder->packets);
    decoder->complaints = complaints_listen();
    decoder->input.position = 0;
    decoder->frames_read = 0;
    int error = open_codec(decoder);
    return error == 0 || fail_to_decode(decoder, error);
}

bool decoder_open(struct decoder *decoder, const char *path, struct input_waiter waiter)
{
    *decoder = (struct decoder){.name = strcmp(path, "-") == 0 ? "standard input" : path,
                                .complaints = complaints_listen(),
                                .packet = av_packet_alloc(),
                                .frame = av_frame_alloc(),
                                .next_frame = av_frame_alloc()};
    if (!input_open(&decoder->input, path, waiter)) {
        return fail_to_read(decoder);
    }
    if (!decoder->packet || !decoder->frame || !decoder->next_frame) {
        return fail(decoder, "out of memory");
    }
    return identify(decoder, path) && decoder_rewind(decoder);
}

void decoder_close(struct decoder *decoder)
{
    av_frame_free(&decoder->frame);
    av_frame_free(&decoder->next_frame);
    av_packet_free(&decoder->packet);
    packets_close(&decoder->packets);
    input_close(&decoder->input);
}

static int decode(struct decoder *decoder, AVFrame *frame)
{
    AVCodecContext *codec = decoder->packets.codec;
    bool is_video = decoder->format->kind == FORMAT_VIDEO;
    for (;;) {
        int error = avcodec_receive_frame(codec, frame);
        if (error == AVERROR(EAGAIN)) {
            error = packets_next(&decoder->packets, decoder->packet);
            if (error != 0 && error != AVERROR_EOF) {
                return error;
            }
            error = avcodec_send_packet(codec, error ? NULL : decoder->packet);
        } else if (error == 0 || error == AVERROR_EOF) {
            /* A video's complaint may come early, from reading ahead. */
            bool is_cut = decoder->complaints->of_truncation && (error != 0 || !is_video);
            return is_cut ? ERROR_TRUNCATED : error;
        }
        /* Like any player, go on past a video frame that will not decode. */
        if (error != 0 && !(is_video && error == AVERROR_INVALIDDATA)) {
            return error;
        }
    }
}

/* A video frame's time is known only from the next one, so video is read one frame ahead. */
static int advance(struct decoder *decoder)
{
    if (decoder->format->kind != FORMAT_VIDEO) {
        return decode(decoder, decoder->frame);
    }
    int error = decoder->frames_read ? decoder->next_error : decode(decoder, decoder->next_frame);
    if (error == 0) {
        av_frame_unref(decoder->frame);
        av_frame_move_ref(decoder->frame, decoder->next_frame);
        decoder->next_error = decode(decoder, decoder->next_frame);
    }
    return error;
}

static uint64_t frame_duration_ns(const struct decoder *decoder)
{
    const AVStream *stream = decoder->packets.stream;
    if (stream == NULL) {
        return 0;
    }
    double ticks = (double)decoder->frame->pkt_duration;
    if (decoder->format->kind == FORMAT_VIDEO && decoder->next_error == 0) {
        int64_t start = decoder->frame->best_effort_timestamp;
        int64_t end = decoder->next_frame->best_effort_timestamp;
        if (start != AV_NOPTS_VALUE && end > start) {
            ticks = (double)end - (double)start;
        }
    }
    double duration_ns = ticks * av_q2d(stream->time_base) * NS_PER_SECOND;
    if (duration_ns >= 1 && duration_ns <= (double)LONGEST_FRAME_NS) {
        return (uint64_t)llround(duration_ns);
    }
    return decoder->last_duration_ns ? decoder->last_duration_ns : USUAL_FRAME_NS;
}

/* From a JPEG's EXIF data, or a phone's video. */
static struct orientation read_orientation(const struct decoder *decoder)
{
    const AVFrameSideData *own =
        av_frame_get_side_data(decoder->frame, AV_FRAME_DATA_DISPLAYMATRIX);
    const uint8_t *bytes = own ? own->data : NULL;
    if (bytes == NULL && decoder->packets.stream != NULL) {
        bytes = av_stream_get_side_data(decoder->packets.stream, AV_PKT_DATA_DISPLAYMATRIX, NULL);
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
static bool is_one_photograph(const struct decoder *decoder)
{
    return decoder->format->codec == AV_CODEC_ID_MJPEG &&
           (path_ends_with(decoder->name, ".jpg") || path_ends_with(decoder->name, ".jpeg"));
}

bool decoder_next(struct decoder *decoder, struct picture *picture)
{
    if (decoder->frames_read > 0 && is_one_photograph(decoder)) {
        return false;
    }
    int error = advance(decoder);
    if (error == 0 && decoder->format->codec == AV_CODEC_ID_APNG) {
        error = png_compose(&decoder->packets.png, decoder->frame, MAX_PIXELS);
    }
    if (error == AVERROR_EOF && decoder->frames_read > 0 && decoder->input.error == 0) {
        return false;
    }
    if (error != 0) {
        return fail_to_decode(decoder, error);
    }
    decoder->frames_read++;
    decoder->last_duration_ns = frame_duration_ns(decoder);
    *picture = (struct picture){.frame = decoder->frame,
                                .orientation = read_orientation(decoder),
                                .pixel_aspect = 1,
                                .duration_ns = decoder->last_duration_ns,
                                .is_video = decoder->format->kind >= FORMAT_RAW_VIDEO};
    if (picture->is_video) { /* viewers ignore the print resolution of stills */
        AVRational aspect = av_guess_sample_aspect_ratio(decoder->packets.container,
                                                         decoder->packets.stream, decoder->frame);
        picture->pixel_aspect = aspect.num > 0 ? av_q2d(aspect) : 1;
    }
    return true;
}

static bool until_interrupted(void *cli)
{
    return !cli_interrupted(cli);
}

bool decoder_read_first(struct decoder *decoder, struct cli *cli, const char *path,
                        struct picture *picture)
{
    return decoder_open(decoder, path, (struct input_waiter){until_interrupted, cli}) &&
           decoder_next(decoder, picture);
}

uint64_t decoder_frame_count(const struct decoder *decoder)
{
    const struct packets *packets = &decoder->packets;
    if (decoder->format->kind != FORMAT_VIDEO) {
        return packets->outline.frames;
    }
    if (packets->stream->nb_frames > 0) {
        return (uint64_t)packets->stream->nb_frames;
    }
    double frames = (double)packets->container->duration / AV_TIME_BASE *
                    av_q2d(packets->stream->avg_frame_rate);
    return frames >= 1 && frames < 1e12 ? (uint64_t)llround(frames) : 0;
}
