#include "host/cli/text/standard_input.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "host/base/text_input.h"
#include "host/base/units.h"

enum {
    MAX_TEXT_BYTES = 16 * 1024 * 1024,
    MAX_UTF8_BYTES = 4
};

struct patience {
    struct cli *cli; /* NULL once it has run out */
    uint64_t end_ns;
};

static int wait_for_input(int timeout_ms)
{
    return poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, timeout_ms);
}

static ssize_t read_with_hint(void *cookie, char *bytes, size_t size)
{
    struct patience *patience = cookie;
    if (patience->cli != NULL) {
        const int64_t left_ms = (int64_t)(patience->end_ns - real_now_ns()) / 1000000;
        const int ready = left_ms > 0 ? wait_for_input((int)left_ms) : 0;
        if (ready < 0) {
            return -1;
        }
        if (ready == 0) {
            cli_note(patience->cli, "waiting for the end of the input; add --follow to show each "
                                    "line as it comes");
            patience->cli = NULL;
        }
    }
    return read(STDIN_FILENO, bytes, size);
}

lcdbus_status standard_input_read_all(struct cli *cli, char **text, struct error *error)
{
    struct patience patience = {cli, real_now_ns() + NS_PER_SECOND};
    if (isatty(STDIN_FILENO)) {
        cli_note(cli, "type the text, then Ctrl-D");
        patience.cli = NULL;
    }
    FILE *stream = fopencookie(&patience, "r", (cookie_io_functions_t){.read = read_with_hint});
    if (stream == NULL) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory for the text");
    }
    const lcdbus_status status =
        text_read_stream(stream, "standard input", MAX_TEXT_BYTES, text, error);
    fclose(stream);
    TRY(status);
    return text_check(*text, "standard input", error);
}

static size_t count_ready(const struct line_reader *reader)
{
    size_t count = reader->waiting_count;
    if (reader->has_ended) {
        return count;
    }
    while (count > 0 && strchr("\r\n", reader->waiting[count - 1]) == NULL) {
        count--;
    }
    /* A piece of a line leaves its last character, which may be unfinished. */
    const bool is_full = reader->waiting_count == LINE_READER_BYTES;
    return count == 0 && is_full ? LINE_READER_BYTES - MAX_UTF8_BYTES : count;
}

static void take_lines(struct line_reader *reader)
{
    const char *in = reader->waiting;
    char *out = reader->lines;
    for (const char *end = in + count_ready(reader); in < end;) {
        const uint32_t character = utf8_next(&in);
        if (character != '\n' || !reader->is_after_return) {
            out += utf8_put(character == NOT_A_CHARACTER ? REPLACEMENT_CHARACTER : character, out);
        }
        reader->is_after_return = character == '\r';
    }
    *out = '\0';
    reader->waiting_count -= (size_t)(in - reader->waiting);
    memmove(reader->waiting, in, reader->waiting_count);
}

lcdbus_status standard_input_read_lines(struct line_reader *reader, int timeout_ms,
                                        struct error *error)
{
    reader->lines[0] = '\0';
    if (wait_for_input(timeout_ms) <= 0) {
        return LCDBUS_OK;
    }
    char *end = reader->waiting + reader->waiting_count;
    const ssize_t count = read(STDIN_FILENO, end, LINE_READER_BYTES - reader->waiting_count);
    if (count < 0) {
        return errno == EINTR || errno == EAGAIN
                   ? LCDBUS_OK
                   : FAIL(error, LCDBUS_ERROR_FILE, "cannot read standard input: %s",
                          strerror(errno));
    }
    if (memchr(end, '\0', (size_t)count) != NULL) {
        return FAIL(error, LCDBUS_ERROR_FILE,
                    "standard input holds a zero byte, so it is UTF-16 or no text at all; --follow "
                    "takes UTF-8");
    }
    end[count] = '\0';
    reader->waiting_count += (size_t)count;
    reader->has_ended = count == 0;
    take_lines(reader);
    return LCDBUS_OK;
}
