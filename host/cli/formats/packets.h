/* Splits an input into the coded pictures that FFmpeg decodes. */
#ifndef CLI_PACKETS_H
#define CLI_PACKETS_H

#include "host/cli/formats/reader.h"

/* Start with zeros. */
struct packets {
    struct source *source;
    AVCodecContext *codec; /* set up, but not yet opened */

    /* Video. */
    AVFormatContext *container;
    AVStream *stream;
    int64_t end_of_last_packet;

    /* Stills. */
    AVCodecParserContext *parser;
    uint8_t *block;
    int block_size;
    int block_used;
};

/* These return 0 or an AVERROR. Close it after a failure too. */
int packets_open(struct packets *packets, struct source *source);
int packets_next(struct packets *packets, AVPacket *packet);
void packets_close(struct packets *packets);

#endif
