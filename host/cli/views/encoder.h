/* Writes drawings as a PNG, a GIF or a video, whole or not at all. Times are in centiseconds, the
 * unit of a GIF. The calls give an exit status, and have printed the reason unless it is 0. */
#ifndef CLI_ENCODER_H
#define CLI_ENCODER_H

#include <libavutil/frame.h>

#include "host/cli/start/cli.h"

struct encoder;

/* The ending of the path chooses the format. `model` gives the size. */
int encoder_open(struct cli *cli, const char *path, const AVFrame *model, struct encoder **result);
int encoder_put(struct encoder *encoder, AVFrame *drawing, int64_t start_cs, int64_t duration_cs);
int encoder_finish(struct encoder *encoder);

/* Discards the file unless it was finished. Accepts NULL. */
void encoder_free(struct encoder *encoder);

int encoder_save_png(struct cli *cli, const char *path, AVFrame *drawing);

#endif
