/* Splits an input into the coded pictures of its video stream. */
#ifndef CLI_PACKETS_H
#define CLI_PACKETS_H

#include <libavcodec/avcodec.h>

#include "host/cli/media/input.h"
#include "host/cli/media/outline.h"
#include "host/cli/media/png.h"

enum {
    MAX_MEGAPIXELS = 200,
    MAX_PIXELS = MAX_MEGAPIXELS * 1000000,
    ERROR_TRUNCATED = FFERRTAG('T', 'R', 'N', 'C')
};

enum format_kind {
    FORMAT_STILL,     /* the file is one picture */
    FORMAT_STILLS,    /* one picture, or several end to end */
    FORMAT_ANIMATION, /* GIF and APNG: each frame states its time */
    FORMAT_RAW_VIDEO, /* y4m */
    FORMAT_VIDEO      /* a frame lasts until the next one's time stamp */
};

struct format {
    const char *name; /* FFmpeg's, if it has one */
    enum format_kind kind;
    enum AVCodecID codec; /* of stills */
    bool must_seek;
};

/* NULL unless it is a format that keeps all of its pictures in the one file. */
const struct format *format_find(const char *name);

struct packets {
    const struct format *format;
    struct input *input;
    AVCodecContext *codec; /* set up, but not yet opened */
    struct outline outline;
    struct png png;

    /* Animations and video. */
    AVIOContext *bytes;
    AVFormatContext *container;
    AVStream *stream;
    int64_t end_of_last_packet;

    /* Stills. */
    AVCodecParserContext *parser;
    uint8_t *block;
    int block_size;
    int block_used;
    uint64_t count;
};

/* These return 0 or an AVERROR. Close it after a failure too. */
int packets_open(struct packets *packets, struct input *input, const struct format *format);
int packets_next(struct packets *packets, AVPacket *packet);
void packets_close(struct packets *packets);

#endif
