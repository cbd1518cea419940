#include "host/cli/formats/packets.h"

#include <stdlib.h>
#include <string.h>

#include "host/cli/formats/netpbm.h"

enum {
    BLOCK_BYTES = 65536
};

/* ---- Stills: FFmpeg's demuxers would hold back a live stream's small pictures ---- */

static int open_stills(struct packets *packets)
{
    const struct format *format = packets->source->format;
    packets->codec->codec_type = AVMEDIA_TYPE_VIDEO;
    packets->codec->codec_id = format->codec;
    if (format->kind == FORMAT_STILL || format->codec == AV_CODEC_ID_PPM) {
        return 0;
    }
    packets->block = av_mallocz(BLOCK_BYTES + AV_INPUT_BUFFER_PADDING_SIZE);
    packets->parser = av_parser_init((int)format->codec);
    return packets->block && packets->parser ? 0 : AVERROR(ENOMEM);
}

static int next_parsed(struct packets *packets, AVPacket *packet)
{
    const struct source *source = packets->source;
    for (;;) {
        if (packets->block_used == packets->block_size) {
            const int count = avio_read_partial(source->bytes, packets->block, BLOCK_BYTES);
            packets->block_size = FFMAX(count, 0);
            packets->block_used = 0;
        }
        uint8_t *bytes;
        int size;
        packets->block_used += av_parser_parse2(
            packets->parser, packets->codec, &bytes, &size, packets->block + packets->block_used,
            packets->block_size - packets->block_used, AV_NOPTS_VALUE, AV_NOPTS_VALUE, 0);
        bool has_ended = packets->block_size == 0;
        /* Padding or a final newline does not start like a picture. */
        bool is_padding =
            size > 0 && source->pictures_read > 0 && bytes[0] != source->input.head[0];
        if (size > 0 && !is_padding) {
            return packet_append(packet, bytes, (size_t)size);
        }
        if (has_ended) {
            return AVERROR_EOF;
        }
    }
}

/* ---- Video ---- */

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
    return avcodec_parameters_to_context(packets->codec, packets->stream->codecpar);
}

static int open_container(struct packets *packets)
{
    const struct format *format = packets->source->format;
    packets->container = avformat_alloc_context();
    if (packets->container == NULL) {
        return AVERROR(ENOMEM);
    }
    packets->container->pb = packets->source->bytes;
    packets->container->io_open = refuse_to_open;
    packets->container->protocol_whitelist = av_strdup("none");
    char short_name[16] = "";
    sscanf(format->name, "%15[^,]", short_name);
    TRY_AV(avformat_open_input(&packets->container, "", av_find_input_format(short_name), NULL));
    packets->end_of_last_packet = avio_tell(packets->source->bytes);
    TRY_AV(format->kind == FORMAT_VIDEO ? study_streams(packets->container) : 0);
    return choose_stream(packets);
}

/* Several demuxers take a file that stops in mid-frame for one that has ended. */
static bool ended_early(const struct packets *packets)
{
    if (packets->source->format->kind == FORMAT_RAW_VIDEO) {
        return packets->source->input.position > packets->end_of_last_packet;
    }
    int entries = avformat_index_get_entries_count(packets->stream);
    const AVIndexEntry *last = avformat_index_get_entry(packets->stream, entries - 1);
    return packets->source->input.can_seek && last != NULL &&
           last->pos + last->size > avio_size(packets->source->bytes);
}

static int next_demuxed(struct packets *packets, AVPacket *packet)
{
    int error;
    while ((error = av_read_frame(packets->container, packet)) == 0) {
        if (packet->stream_index == packets->stream->index) {
            packets->end_of_last_packet = avio_tell(packets->source->bytes);
            bool is_cut =
                (packet->flags & AV_PKT_FLAG_CORRUPT) && avio_feof(packets->source->bytes);
            return is_cut ? ERROR_TRUNCATED : 0;
        }
        av_packet_unref(packet);
    }
    return error == AVERROR_EOF && ended_early(packets) ? ERROR_TRUNCATED : error;
}

int packets_open(struct packets *packets, struct source *source)
{
    packets->source = source;
    packets->codec = avcodec_alloc_context3(NULL);
    if (packets->codec == NULL) {
        return AVERROR(ENOMEM);
    }
    return source->format->kind <= FORMAT_STILLS ? open_stills(packets) : open_container(packets);
}

int packets_next(struct packets *packets, AVPacket *packet)
{
    struct source *source = packets->source;
    av_packet_unref(packet);
    source->input.bytes_since_frame = 0;
    return packets->container                         ? next_demuxed(packets, packet)
           : packets->parser                          ? next_parsed(packets, packet)
           : source->format->codec == AV_CODEC_ID_PPM ? netpbm_next(source, packet)
                                                      : packet_read_rest(packet, source->bytes);
}

void packets_close(struct packets *packets)
{
    av_parser_close(packets->parser);
    av_free(packets->block);
    avformat_close_input(&packets->container);
    avcodec_free_context(&packets->codec);
}
