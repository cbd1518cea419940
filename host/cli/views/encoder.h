/* Writes drawings as a PNG, a GIF or a video, whole or not at all. Times are in centiseconds, the
 * unit of a GIF. The calls give an exit status, and have printed the reason unless it is 0. */
#ifndef CLI_ENCODER_H
#define CLI_ENCODER_H

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>

#include "host/cli/shared/output_file.h"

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

/* The ending of the path chooses the format. `model` gives the size. Free it after a failure too.
 */
int encoder_open(struct encoder *encoder, struct cli *cli, const char *path, const AVFrame *model);
int encoder_put(struct encoder *encoder, AVFrame *drawing, int64_t start_cs, int64_t duration_cs);
int encoder_finish(struct encoder *encoder);

/* Discards the file unless it was finished. */
void encoder_free(struct encoder *encoder);

int encoder_save_png(struct cli *cli, const char *path, AVFrame *drawing);

#endif
