/* Snapshot files. Calls that return an int give an exit status, and have printed the reason unless
 * it is 0. */
#ifndef CLI_SNAPSHOT_H
#define CLI_SNAPSHOT_H

#include "host/cli/start/cli.h"

enum snapshot_format {
    SNAPSHOT_PBM,
    SNAPSHOT_PGM,
    SNAPSHOT_PPM,
    SNAPSHOT_PNG,
    SNAPSHOT_TEXT,
    SNAPSHOT_UNKNOWN
};

/* By the ending of the name. */
enum snapshot_format snapshot_format(const char *path);

/* Refuses an ending that is no snapshot's, or that this panel cannot give. */
int snapshot_check_name(struct cli *cli, const char *path);

/* A dot's red, green or blue as a file of this format holds it, from 0 = off to 255 = on. */
uint8_t snapshot_value(const struct glass *glass, enum snapshot_format format, size_t dot,
                       size_t channel);

#endif
