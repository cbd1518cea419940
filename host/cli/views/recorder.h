/* --record: the glass over time. The calls give an exit status, and have printed the reason unless
 * it is 0. */
#ifndef CLI_RECORDER_H
#define CLI_RECORDER_H

#include "host/cli/views/drawing.h"

struct recorder;

int recorder_check_path(struct cli *cli, const char *path);
/* The glass gives only the size. */
int recorder_open(struct cli *cli, const char *path, const struct look *look,
                  const struct glass *glass, struct recorder **result);

/* The glass shows these dots from this time on. */
int recorder_add(struct recorder *recorder, const uint8_t *dots, uint64_t time_ns);
int recorder_finish(struct recorder *recorder, uint64_t time_ns);

/* Discards the file unless it was finished. Accepts NULL. */
void recorder_free(struct recorder *recorder);

#endif
