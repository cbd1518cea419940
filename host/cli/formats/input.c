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
    if (input->bytes != NULL) {
        av_free(input->bytes->buffer);
    }
    avio_context_free(&input->bytes);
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

/* Returns as soon as there are some bytes; AVERROR_EOF at the end and after an error. */
static int read_some(void *context, uint8_t *bytes, int size)
{
    struct input *input = context;
    ssize_t count = 0;
    if (input->bytes_since_frame > (int64_t)INPUT_MAX_MIB << 20) {
        input->error = EFBIG;
    } else if (input->can_seek) {
        count = pread(input->descriptor, bytes, (size_t)size, input->position);
    } else if (input->position < input->head_size) {
        count = FFMIN(size, input->head_size - input->position);
        memcpy(bytes, input->head + input->position, (size_t)count);
    } else {
        count = read_pipe(input, bytes, (size_t)size);
    }
    if (count <= 0) {
        input->error = count < 0 ? errno : input->error;
        return AVERROR_EOF;
    }
    input->position += count;
    input->bytes_since_frame += count;
    return (int)count;
}

void input_probe(struct input *input)
{
    input->head = calloc(1, MAX_HEAD_BYTES + AVPROBE_PADDING_SIZE);
    if (input->head == NULL) {
        input->error = ENOMEM;
        return;
    }
    int score = 0;
    while (score <= AVPROBE_SCORE_RETRY && input->head_size < MAX_HEAD_BYTES) {
        int wanted = FFMIN(FFMAX(input->head_size, 4096), MAX_HEAD_BYTES - input->head_size);
        int count = read_some(input, input->head + input->head_size, wanted);
        if (count < 0) {
            break;
        }
        input->head_size += count;
        AVProbeData probe = {.filename = "", .buf = input->head, .buf_size = input->head_size};
        /* FFmpeg gives a score of 1 to almost anything. */
        score = 1;
        input->guess = av_probe_input_format2(&probe, 1, &score);
    }
    input->position = 0;
}

static void copy_to_scratch_file(struct input *input)
{
    const char *folder = getenv("TMPDIR");
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/lcdbus-XXXXXX", folder && folder[0] ? folder : "/tmp");
    const int copy = mkstemp(path);
    if (copy < 0) {
        input->error = errno;
        return;
    }
    unlink(path);
    uint8_t block[INPUT_BLOCK_BYTES];
    for (int count; input->error == 0 && (count = read_some(input, block, sizeof block)) > 0;) {
        input->error = write(copy, block, (size_t)count) == count ? 0 : ENOSPC;
    }
    close(input->descriptor);
    input->descriptor = copy;
    input->can_seek = true;
    input->position = 0;
}

static int64_t seek(void *context, int64_t offset, int whence)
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

AVIOContext *input_start(struct input *input, bool must_seek)
{
    if (must_seek && !input->can_seek) {
        copy_to_scratch_file(input);
    }
    if (input->error != 0 || input->was_abandoned) {
        return NULL;
    }
    uint8_t *buffer = av_malloc(INPUT_BLOCK_BYTES);
    input->bytes = buffer ? avio_alloc_context(buffer, INPUT_BLOCK_BYTES, 0, input, read_some, NULL,
                                               input->can_seek ? seek : NULL)
                          : NULL;
    if (input->bytes == NULL) {
        av_free(buffer);
        input->error = ENOMEM;
    }
    return input->bytes;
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
        const int step = (int)FFMIN(size, FFMAX(packet->size, INPUT_BLOCK_BYTES));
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
    const int error = packet_read(packet, bytes, INT_MAX);
    return error != ERROR_TRUNCATED ? error : packet->size > 0 ? 0 : AVERROR_EOF;
}
