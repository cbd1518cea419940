/* Text from standard input: all at once, or line by line as it comes. */
#ifndef CLI_STANDARD_INPUT_H
#define CLI_STANDARD_INPUT_H

#include "host/base/error.h"
#include "host/cli/start/cli.h"

/* Waits for the end, and names --follow if that is slow to come. The caller frees *text. */
lcdbus_status standard_input_read_all(struct cli *cli, char **text, struct error *error);

enum {
    LINE_READER_BYTES = 4096,
    REPLACEMENT_CHARACTER = 0xFFFD
};

/* Starts as zeros. */
struct line_reader {
    bool has_ended;
    char lines[3 * LINE_READER_BYTES + 1]; /* the latest: UTF-8, with U+FFFD for any other byte */

    char waiting[LINE_READER_BYTES + 1];
    size_t waiting_count;
    bool is_after_return;
};

/* Gives the whole lines that arrive within the time, if any. A very long one comes in pieces. */
lcdbus_status standard_input_read_lines(struct line_reader *reader, int timeout_ms,
                                        struct error *error);

#endif
