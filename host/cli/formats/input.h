/* The bytes of a local file or a pipe. FFmpeg is given these and never a name, so neither a name
 * nor a file's content can make it open anything else. */
#ifndef CLI_INPUT_H
#define CLI_INPUT_H

#include <stdbool.h>
#include <stdint.h>

#include <libavformat/avformat.h>

enum {
    INPUT_MAX_MIB = 1024 /* for one picture, and for a piped file that has to be read twice */
};

/* Called every INPUT_WAIT_MS while a pipe is silent. Returning false ends the input. */
struct input_waiter {
    bool (*keep_waiting)(void *context);
    void *context;
};
enum {
    INPUT_WAIT_MS = 5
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
    struct input_waiter waiter;
};

/* "-" is standard input. Sets `error` on failure, to ENOTTY for a terminal. Close it either way. */
bool input_open(struct input *input, const char *path, struct input_waiter waiter);
void input_close(struct input *input);

/* Tells the format from the first bytes, and consumes none. NULL if it is unknown. */
const AVInputFormat *input_probe(struct input *input);

/* Copies a pipe to a temporary file, so that it can seek. */
bool input_make_seekable(struct input *input);

/* Reads from the start. Free it with input_free_context(). */
AVIOContext *input_new_context(struct input *input);
void input_free_context(AVIOContext **context);

/* These add to the packet, and give 0 or an AVERROR. */
int packet_append(AVPacket *packet, const void *bytes, size_t size);
int packet_read(AVPacket *packet, AVIOContext *bytes, int64_t size);
int packet_read_rest(AVPacket *packet, AVIOContext *bytes);

#endif
