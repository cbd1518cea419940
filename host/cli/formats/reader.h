/* What decoder.c asks of the reader of a family of formats. */
#ifndef CLI_READER_H
#define CLI_READER_H

#include <libavcodec/avcodec.h>

#include "host/cli/formats/complaints.h"
#include "host/cli/formats/input.h"
#include "host/cli/formats/picture.h"

enum format_kind {
    FORMAT_STILL,     /* the file is one picture */
    FORMAT_STILLS,    /* one picture, or several end to end */
    FORMAT_ANIMATION, /* each frame states its time; there may be only one */
    FORMAT_RAW_VIDEO, /* y4m */
    FORMAT_VIDEO      /* a frame lasts until the next one's time stamp */
};

struct format {
    const char *names; /* FFmpeg's, if it has any */
    const struct reader *reader;
    enum format_kind kind;
    enum AVCodecID codec; /* of the stills that FFmpeg decodes */
    bool must_seek;
};

struct source {
    const char *name;
    const struct format *format;
    const struct complaints *complaints;
    struct input input;
    AVIOContext *bytes; /* the input's */
    uint64_t pictures_read;
    /* An animation of unknown length is first skimmed, to count its frames and to see that it is
     * whole. A reader need not decode them then. */
    bool is_skimming;

    uint64_t frames; /* 0 if it is not known */
    uint32_t passes; /* 0 for ever */
    bool is_tiled;   /* a GIF whose images are the parts of one still */

    /* For the reader to use. All are new at each pass, and the decoder frees them. */
    void *state; /* starts as zeros */
    AVPacket *packet;
    AVCodecParserContext *parser;
    AVCodecContext *codec; /* not yet opened */
    AVFrame *frame;
    struct rgba rgba;
};

/* Only `next` is required. */
struct reader {
    size_t state_bytes;
    int (*open)(struct source *source);
    /* The picture starts as an upright still in source->frame. Gives AVERROR_EOF after the last. */
    int (*next)(struct source *source, struct picture *picture);
    void (*close)(void *state); /* after a failure too */
};

extern const struct reader avif_reader, bmp_reader, gif_reader, jpeg_reader, netpbm_reader,
    plain_reader, png_reader, tiff_reader, video_reader, webp_reader, xbm_reader;

#endif
