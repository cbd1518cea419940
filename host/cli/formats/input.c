#include "host/cli/formats/input.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/cli/formats/complaints.h"

enum {
    BLOCK_BYTES = 32768,
    MAX_HEAD_BYTES = 1 << 20
};

bool input_open(struct input *input, const char *path, struct input_waiter waiter)
{
    *input = (struct input){.waiter = waiter};
    /* O_NONBLOCK, so that the waiter also runs while a named pipe has no writer. */
    input->descriptor =
        strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY);
    struct stat about;
    if (input->descriptor < 0 || fstat(input->descriptor, &about) != 0) {
        input->error = errno;
        return false;
    }
    input->can_seek = S_ISREG(about.st_mode) && lseek(input->descriptor, 0, SEEK_CUR) == 0;
    input->error = S_ISDIR(about.st_mode) ? EISDIR : isatty(input->descriptor) ? ENOTTY : 0;
    return input->error == 0;
}

void input_close(struct input *input)
{
    if (input->descriptor >= 0) {
        close(input->descriptor);
    }
    free(input->head);
}

static ssize_t read_pipe(struct input *input, uint8_t *bytes, size_t size)
{
    struct pollfd pipe = {.fd = input->descriptor, .events = POLLIN};
    while (!input->was_abandoned) {
        if (poll(&pipe, 1, INPUT_WAIT_MS) > 0) {
            ssize_t count = read(input->descriptor, bytes, size);
            if (count >= 0 || (errno != EAGAIN && errno != EINTR)) {
                return count;
            }
        }
        input->was_abandoned = !input->waiter.keep_waiting(input->waiter.context);
    }
    return 0;
}

/* Returns as soon as there are some bytes; 0 at the end and after an error. */
static int input_read(struct input *input, uint8_t *bytes, int size)
{
    ssize_t count;
    if (input->bytes_since_frame > (int64_t)INPUT_MAX_MIB << 20) {
        input->error = EFBIG;
        return 0;
    }
    if (input->can_seek) {
        count = pread(input->descriptor, bytes, (size_t)size, input->position);
    } else if (input->position < input->head_size) {
        count = FFMIN(size, input->head_size - input->position);
        memcpy(bytes, input->head + input->position, (size_t)count);
    } else {
        count = read_pipe(input, bytes, (size_t)size);
    }
    if (count < 0) {
        input->error = errno;
        return 0;
    }
    input->position += count;
    input->bytes_since_frame += count;
    return (int)count;
}

const AVInputFormat *input_probe(struct input *input)
{
    input->head = calloc(1, MAX_HEAD_BYTES + AVPROBE_PADDING_SIZE);
    if (input->head == NULL) {
        input->error = ENOMEM;
        return NULL;
    }
    const AVInputFormat *format = NULL;
    int score = 0;
    while (score <= AVPROBE_SCORE_RETRY && input->head_size < MAX_HEAD_BYTES) {
        int wanted = FFMIN(FFMAX(input->head_size, 4096), MAX_HEAD_BYTES - input->head_size);
        int count = input_read(input, input->head + input->head_size, wanted);
        if (count == 0) {
            break;
        }
        input->head_size += count;
        AVProbeData probe = {.filename = "", .buf = input->head, .buf_size = input->head_size};
        format = av_probe_input_format3(&probe, 1, &score);
    }
    input->position = 0;
    /* FFmpeg gives a score of 1 to almost anything. */
    return score > 1 ? format : NULL;
}

static int open_scratch_file(void)
{
    const char *folder = getenv("TMPDIR");
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/lcdbus-XXXXXX", folder && folder[0] ? folder : "/tmp");
    int descriptor = mkstemp(path);
    if (descriptor >= 0) {
        unlink(path);
    }
    return descriptor;
}

bool input_make_seekable(struct input *input)
{
    if (input->can_seek) {
        return true;
    }
    int copy = open_scratch_file();
    if (copy < 0) {
        input->error = errno;
        return false;
    }
    uint8_t block[BLOCK_BYTES];
    int count;
    while (input->error == 0 && (count = input_read(input, block, sizeof block)) > 0) {
        if (write(copy, block, (size_t)count) != count) {
            input->error = ENOSPC;
        }
    }
    close(input->descriptor);
    input->descriptor = copy;
    input->can_seek = true;
    input->position = input->bytes_since_frame = 0;
    return input->error == 0 && !input->was_abandoned;
}

static int read_for_ffmpeg(void *context, uint8_t *bytes, int size)
{
    int count = input_read(context, bytes, size);
    return count > 0 ? count : AVERROR_EOF;
}

static int64_t seek_for_ffmpeg(void *context, int64_t offset, int whence)
{
    struct input *input = context;
    if (whence == AVSEEK_SIZE) {
        return lseek(input->descriptor, 0, SEEK_END);
    }
    if (whence != SEEK_SET || offset < 0) {
        return AVERROR(EINVAL);
    }
    input->position = offset;
    return offset;
}

AVIOContext *input_new_context(struct input *input)
{
    input->position = input->bytes_since_frame = 0;
    uint8_t *buffer = av_malloc(BLOCK_BYTES);
    if (buffer == NULL) {
        return NULL;
    }
    AVIOContext *context = avio_alloc_context(buffer, BLOCK_BYTES, 0, input, read_for_ffmpeg, NULL,
                                              input->can_seek ? seek_for_ffmpeg : NULL);
    if (context == NULL) {
        av_free(buffer);
    }
    return context;
}

void input_free_context(AVIOContext **context)
{
    if (*context != NULL) {
        av_freep(&(*context)->buffer);
    }
    avio_context_free(context);
}

int packet_append(AVPacket *packet, const void *bytes, size_t size)
{
    TRY_AV(av_grow_packet(packet, (int)FFMIN(size, INT_MAX)));
    memcpy(packet->data + packet->size - size, bytes, size);
    return 0;
}

/* The packet grows as bytes come, so a false size takes no memory. */
int packet_read(AVPacket *packet, AVIOContext *bytes, int64_t size)
{
    while (size > 0) {
        const int step = (int)FFMIN(size, FFMAX(packet->size, BLOCK_BYTES));
        TRY_AV(av_grow_packet(packet, step));
        const int count = avio_read(bytes, packet->data + packet->size - step, step);
        if (count < step) {
            av_shrink_packet(packet, packet->size - step + FFMAX(count, 0));
            return ERROR_TRUNCATED;
        }
        size -= step;
    }
    return 0;
}

int packet_read_rest(AVPacket *packet, AVIOContext *bytes)
{
    const int error = packet ? packet_read(packet, bytes, INT_MAX) : AVERROR(ENOMEM);
    return error != ERROR_TRUNCATED ? error : packet->size > 0 ? 0 : AVERROR_EOF;
}
