#include "host/cli/media/packets.h"

#include <stdlib.h>
#include <string.h>

#include "host/base/text_input.h"
#include "host/cli/media/complaints.h"

enum {
    BLOCK_BYTES = 65536
};

static const struct format formats[] = {
    {"png_pipe", FORMAT_STILLS, AV_CODEC_ID_PNG, false},
    {"jpeg_pipe", FORMAT_STILLS, AV_CODEC_ID_MJPEG, false},
    {"mjpeg", FORMAT_STILLS, AV_CODEC_ID_MJPEG, false},
    {"bmp_pipe", FORMAT_STILLS, AV_CODEC_ID_BMP, false},
    {"pbm_pipe", FORMAT_STILLS, AV_CODEC_ID_PBM, false},
    {"pgm_pipe", FORMAT_STILLS, AV_CODEC_ID_PGM, false},
    {"ppm_pipe", FORMAT_STILLS, AV_CODEC_ID_PPM, false},
    {"pam_pipe", FORMAT_STILLS, AV_CODEC_ID_PAM, false},
    {"plain_pnm", FORMAT_STILL, AV_CODEC_ID_PPM, false},
    {"xbm_pipe", FORMAT_STILL, AV_CODEC_ID_XBM, false},
    {"xpm_pipe", FORMAT_STILL, AV_CODEC_ID_XPM, false},
    {"webp_pipe", FORMAT_STILL, AV_CODEC_ID_WEBP, false},
    {"tiff_pipe", FORMAT_STILL, AV_CODEC_ID_TIFF, false},
    {"gif", FORMAT_ANIMATION, AV_CODEC_ID_GIF, true},
    {"apng", FORMAT_ANIMATION, AV_CODEC_ID_APNG, true},
    {"yuv4mpegpipe", FORMAT_RAW_VIDEO, AV_CODEC_ID_NONE, false},
    {"mov,mp4,m4a,3gp,3g2,mj2", FORMAT_VIDEO, AV_CODEC_ID_NONE, true},
    {"matroska,webm", FORMAT_VIDEO, AV_CODEC_ID_NONE, false},
    {"avi", FORMAT_VIDEO, AV_CODEC_ID_NONE, false},
    {"asf", FORMAT_VIDEO, AV_CODEC_ID_NONE, false},
    {"flv", FORMAT_VIDEO, AV_CODEC_ID_NONE, false},
    {"h264", FORMAT_VIDEO, AV_CODEC_ID_NONE, false},
    {"mpeg", FORMAT_VIDEO, AV_CODEC_ID_NONE, false},
    {"mpegvideo", FORMAT_VIDEO, AV_CODEC_ID_NONE, false},
    {"mpegts", FORMAT_VIDEO, AV_CODEC_ID_NONE, false},
    {"nut", FORMAT_VIDEO, AV_CODEC_ID_NONE, false},
    {"ogg", FORMAT_VIDEO, AV_CODEC_ID_NONE, false},
};

const struct format *format_find(const char *name)
{
    for (size_t i = 0; i < FF_ARRAY_ELEMS(formats); i++) {
        if (strcmp(formats[i].name, name) == 0) {
            return &formats[i];
        }
    }
    return NULL;
}

/* ---- Stills: FFmpeg's demuxers would hold back a live stream's small pictures ---- */

static int open_stills(struct packets *packets)
{
    packets->codec->codec_type = AVMEDIA_TYPE_VIDEO;
    packets->codec->codec_id = packets->format->codec;
    packets->block = av_mallocz(BLOCK_BYTES + AV_INPUT_BUFFER_PADDING_SIZE);
    if (packets->format->kind == FORMAT_STILLS) {
        packets->parser = av_parser_init((int)packets->format->codec);
    }
    return packets->block ? 0 : AVERROR(ENOMEM);
}

static int append(AVPacket *packet, const uint8_t *bytes, int size)
{
    int error = av_grow_packet(packet, size);
    if (error == 0) {
        memcpy(packet->data + packet->size - size, bytes, (size_t)size);
    }
    return error;
}

static void blank_comments(char *text, const char *opening, const char *closing)
{
    while ((text = strstr(text, opening)) != NULL) {
        const char *end = strstr(text + strlen(opening), closing);
        size_t length = end ? (size_t)(end - text) + strlen(closing) : strlen(text);
        memset(text, '\n', length);
        text += length;
    }
}

/* An XBM or a plain PNM may have been through a text editor, and FFmpeg would take the numbers in
 * its comments for the picture's. */
static int normalise_text(AVPacket *packet, bool is_xbm)
{
    struct error problem;
    char *text;
    if (text_decode(packet->data, (size_t)packet->size, "", &text, &problem) != LCDBUS_OK) {
        return AVERROR_INVALIDDATA;
    }
    if (is_xbm) {
        blank_comments(text, "/*", "*/");
        text_lower(text);
    }
    blank_comments(text, is_xbm ? "//" : "#", "\n");
    av_packet_unref(packet);
    const char *start = text_trim(text);
    int error = !is_xbm || (strstr(text, "_width") && strstr(text, "_height"))
                    ? append(packet, (const uint8_t *)start, (int)strnlen(start, INT_MAX))
                    : AVERROR_INVALIDDATA;
    free(text);
    return error;
}

static int next_whole_file(struct packets *packets, AVPacket *packet)
{
    int error = 0;
    for (int size; !error && (size = input_read(packets->input, packets->block, BLOCK_BYTES));) {
        error = append(packet, packets->block, size);
    }
    return error == 0 && packet->size == 0 ? AVERROR_EOF : error;
}

static int next_parsed(struct packets *packets, AVPacket *packet)
{
    for (;;) {
        if (packets->block_used == packets->block_size) {
            packets->block_size = input_read(packets->input, packets->block, BLOCK_BYTES);
            packets->block_used = 0;
        }
        uint8_t *bytes;
        int size;
        packets->block_used += av_parser_parse2(
            packets->parser, packets->codec, &bytes, &size, packets->block + packets->block_used,
            packets->block_size - packets->block_used, AV_NOPTS_VALUE, AV_NOPTS_VALUE, 0);
        bool has_ended = packets->block_size == 0;
        /* Padding or a final newline does not start like a picture. */
        bool is_padding = size > 0 && packets->count > 0 && bytes[0] != packets->input->head[0];
        if (size > 0 && !is_padding) {
            packets->count++;
            return append(packet, bytes, size);
        }
        if (has_ended) {
            return AVERROR_EOF;
        }
    }
}

/* ---- Animations and video ---- */

static int refuse_to_open(AVFormatContext *container, AVIOContext **bytes, const char *url,
                          int flags, AVDictionary **options)
{
    (void)container, (void)bytes, (void)url, (void)flags, (void)options;
    return AVERROR(EPERM);
}

static int read_outline(struct packets *packets)
{
    bool is_gif = packets->format->codec == AV_CODEC_ID_GIF;
    packets->outline = is_gif ? outline_gif(packets->bytes) : outline_apng(packets->bytes);
    packets->input->bytes_since_frame = 0;
    if (!packets->outline.is_whole) {
        return ERROR_TRUNCATED;
    }
    return avio_seek(packets->bytes, 0, SEEK_SET) < 0 ? AVERROR(EIO) : 0;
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
        av_dict_set_int(&options[i], "max_pixels", MAX_PIXELS, 0);
    }
    int error = avformat_find_stream_info(container, options);
    for (unsigned i = 0; i < count; i++) {
        av_dict_free(&options[i]);
    }
    av_free(options);
    return FFMIN(error, 0);
}

static int choose_stream(struct packets *packets)
{
    AVFormatContext *container = packets->container;
    for (unsigned i = 0; i < container->nb_streams; i++) {
        AVStream *stream = container->streams[i];
        if (packets->stream == NULL && stream->codecpar->codec_type == AVMEDIA_TYPE_VIDEO &&
            !(stream->disposition & AV_DISPOSITION_ATTACHED_PIC)) {
            packets->stream = stream;
        } else {
            stream->discard = AVDISCARD_ALL;
        }
    }
    if (packets->stream == NULL) {
        bool has_sound = av_find_best_stream(container, AVMEDIA_TYPE_AUDIO, -1, -1, NULL, 0) >= 0;
        return has_sound ? AVERROR_STREAM_NOT_FOUND : AVERROR_EOF;
    }
    packets->codec->pkt_timebase = packets->stream->time_base;
    return FFMIN(avcodec_parameters_to_context(packets->codec, packets->stream->codecpar), 0);
}

static int open_container(struct packets *packets)
{
    const struct format *format = packets->format;
    packets->bytes = input_new_context(packets->input);
    if (packets->bytes == NULL) {
        return AVERROR(ENOMEM);
    }
    TRY_AV(format->kind == FORMAT_ANIMATION ? read_outline(packets) : 0);
    packets->container = avformat_alloc_context();
    if (packets->container == NULL) {
        return AVERROR(ENOMEM);
    }
    packets->container->pb = packets->bytes;
    packets->container->io_open = refuse_to_open;
    packets->container->protocol_whitelist = av_strdup("none");
    char short_name[16] = "";
    sscanf(format->name, "%15[^,]", short_name);
    TRY_AV(avformat_open_input(&packets->container, "", av_find_input_format(short_name), NULL));
    packets->end_of_last_packet = avio_tell(packets->bytes);
    TRY_AV(format->kind == FORMAT_VIDEO ? study_streams(packets->container) : 0);
    TRY_AV(choose_stream(packets));
    if (format->codec != AV_CODEC_ID_APNG) {
        return 0;
    }
    packets->codec->codec_id = AV_CODEC_ID_PNG;
    return png_read_preamble(&packets->png, packets->codec->extradata,
                             packets->codec->extradata_size);
}

/* Several demuxers take a file that stops in mid-frame for one that has ended. */
static bool ended_early(const struct packets *packets)
{
    if (packets->format->kind == FORMAT_RAW_VIDEO) {
        return packets->input->position > packets->end_of_last_packet;
    }
    int entries = avformat_index_get_entries_count(packets->stream);
    const AVIndexEntry *last = avformat_index_get_entry(packets->stream, entries - 1);
    return packets->input->can_seek && last != NULL &&
           last->pos + last->size > avio_size(packets->bytes);
}

static int next_demuxed(struct packets *packets, AVPacket *packet)
{
    int error;
    while ((error = av_read_frame(packets->container, packet)) == 0) {
        if (packet->stream_index == packets->stream->index) {
            packets->end_of_last_packet = avio_tell(packets->bytes);
            bool is_cut = (packet->flags & AV_PKT_FLAG_CORRUPT) && avio_feof(packets->bytes);
            return is_cut ? ERROR_TRUNCATED : 0;
        }
        av_packet_unref(packet);
    }
    return error == AVERROR_EOF && ended_early(packets) ? ERROR_TRUNCATED : error;
}

int packets_open(struct packets *packets, struct input *input, const struct format *format)
{
    *packets = (struct packets){.format = format, .input = input, .outline = {.passes = 1}};
    packets->codec = avcodec_alloc_context3(NULL);
    if (packets->codec == NULL) {
        return AVERROR(ENOMEM);
    }
    return format->kind <= FORMAT_STILLS ? open_stills(packets) : open_container(packets);
}

static int prepare_for_decoder(struct packets *packets, AVPacket *packet)
{
    switch (packets->format->codec) {
    case AV_CODEC_ID_PNG:
    case AV_CODEC_ID_APNG:
        return png_simplify(&packets->png, packet);
    case AV_CODEC_ID_XBM:
        return normalise_text(packet, true);
    case AV_CODEC_ID_PBM:
    case AV_CODEC_ID_PGM:
    case AV_CODEC_ID_PPM: /* P4 and later are binary */
        return packet->data[0] == 'P' && packet->data[1] >= '4' ? 0 : normalise_text(packet, false);
    default:
        return 0;
    }
}

int packets_next(struct packets *packets, AVPacket *packet)
{
    av_packet_unref(packet);
    packets->input->bytes_since_frame = 0;
    TRY_AV(packets->container ? next_demuxed(packets, packet)
           : packets->parser  ? next_parsed(packets, packet)
                              : next_whole_file(packets, packet));
    return prepare_for_decoder(packets, packet);
}

void packets_close(struct packets *packets)
{
    png_free(&packets->png);
    av_parser_close(packets->parser);
    av_free(packets->block);
    avformat_close_input(&packets->container);
    input_free_context(&packets->bytes);
    avcodec_free_context(&packets->codec);
    *packets = (struct packets){0};
}
