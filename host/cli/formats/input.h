/* The bytes of a local file or a pipe. FFmpeg is given these and never a name, so neither a name
 * nor a file's content can make it open anything else. */
#ifndef CLI_INPUT_H
#define CLI_INPUT_H

#include <stdbool.h>
#include <stdint.h>

#include <libavformat/avformat.h>

enum {
    INPUT_MAX_MIB = 1024, /* for one picture, and for a piped file that has to be read twice */
    INPUT_BLOCK_BYTES = 32768,
    INPUT_WAIT_MS = 5
};

/* Called every INPUT_WAIT_MS while a pipe is silent. Returning false ends the input. */
struct input_waiter {
    bool (*keep_waiting)(void *context);
    void *context;
};

struct input {
    int descriptor;
    bool can_seek;
    bool was_abandoned; /* by the waiter */
    int error;          /* an errno value; EFBIG past the limit */
    int64_t position;
    int64_t bytes_since_frame; /* the reader zeroes this */
    uint8_t *head;             /* what was read to tell the format */
    int head_size;
    const AVInputFormat *guess; /* FFmpeg's, or NULL */
    AVIOContext *bytes;
    struct input_waiter waiter;
};

/* "-" is standard input. Sets `error` on failure, to ENOTTY for a terminal. Close it either way. */
bool input_open(struct input *input, const char *path, struct input_waiter waiter);
void input_close(struct input *input);

/* Fills in `head` and `guess`, and consumes nothing. */
void input_probe(struct input *input);

/* Gives the bytes from the start, or NULL. If it must seek, a pipe is first copied to a file. */
AVIOContext *input_start(struct input *input, bool must_seek);

/* These add to the packet, and give 0 or an AVERROR. */
int packet_append(AVPacket *packet, const void *bytes, size_t size);
int packet_read(AVPacket *packet, AVIOContext *bytes, int64_t size);
int packet_read_rest(AVPacket *packet, AVIOContext *bytes);

#endif
