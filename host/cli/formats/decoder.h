/* The pictures of one still, animation or video, one at a time. Memory does not grow with its
 * length. */
#ifndef CLI_DECODER_H
#define CLI_DECODER_H

#include "host/cli/formats/reader.h"
#include "host/cli/start/cli.h"

struct decoder {
    char problem[1024]; /* name, cause and remedy; empty unless something failed */
    struct source source;
};

/* "-" is standard input. The path is kept. Close it after a failure too. */
bool decoder_open(struct decoder *decoder, const char *path, struct input_waiter waiter);
void decoder_close(struct decoder *decoder);

/* False at the end, and from a failure on. Input without any picture is a failure, unless the
 * waiter gave up. */
bool decoder_next(struct decoder *decoder, struct picture *picture);

/* Both of the above, with a wait on a pipe that Ctrl-C ends. */
bool decoder_read_first(struct decoder *decoder, struct cli *cli, const char *path,
                        struct picture *picture);

/* Only if source.input.can_seek. False after a failure. */
bool decoder_rewind(struct decoder *decoder);

#endif
