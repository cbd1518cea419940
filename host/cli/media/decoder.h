/* The pictures of one still, animation or video, one at a time. Memory does not grow with its
 * length. */
#ifndef CLI_DECODER_H
#define CLI_DECODER_H

#include "host/cli/media/packets.h"
#include "host/cli/start/cli.h"

/* Maps a direction in the stored picture to one on the screen, with y downwards:
 * x' = xx * x + xy * y and y' = yx * x + yy * y. Members are -1, 0 or 1. */
struct orientation {
    int xx, xy, yx, yy;
};

struct picture {
    const AVFrame *frame; /* valid until the next call */
    struct orientation orientation;
    double pixel_aspect;  /* width over height */
    uint64_t duration_ns; /* 0 for a still */
    bool is_video;
};

struct decoder {
    char problem[1024]; /* name, cause and remedy; empty unless something failed */
    const char *name;
    struct input input;
    struct packets packets;
    const struct format *format;
    const struct complaints *complaints;
    AVPacket *packet;
    AVFrame *frame;
    AVFrame *next_frame;
    int next_error; /* 0 if next_frame holds one */
    uint64_t frames_read;
    uint64_t last_duration_ns;
};

/* "-" is standard input. The path is kept. Close it after a failure too. */
bool decoder_open(struct decoder *decoder, const char *path, struct input_waiter waiter);
void decoder_close(struct decoder *decoder);

/* False at the end, and on failure. Input without any picture is a failure, unless the waiter gave
 * up. */
bool decoder_next(struct decoder *decoder, struct picture *picture);

/* Both of the above, with a wait on a pipe that Ctrl-C ends. */
bool decoder_read_first(struct decoder *decoder, struct cli *cli, const char *path,
                        struct picture *picture);

/* Only if input.can_seek. */
bool decoder_rewind(struct decoder *decoder);

/* 0 if it is not known. */
uint64_t decoder_frame_count(const struct decoder *decoder);

#endif
