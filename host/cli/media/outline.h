/* What FFmpeg does not tell of a GIF or an APNG, from a walk over the file's blocks. */
#ifndef CLI_OUTLINE_H
#define CLI_OUTLINE_H

#include <stdbool.h>
#include <stdint.h>

#include <libavformat/avio.h>

struct outline {
    bool is_whole; /* it does not stop in the middle of a frame */
    uint32_t frames;
    uint32_t passes; /* 0 for ever */
};

/* These read from the start of the file. */
struct outline outline_gif(AVIOContext *file);
struct outline outline_apng(AVIOContext *file);

#endif
