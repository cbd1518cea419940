/* The files that play's arguments stand for. */
#ifndef CLI_PLAYLIST_H
#define CLI_PLAYLIST_H

#include "host/cli/start/cli.h"

struct playlist {
    char **paths;
    int count;
};

/* A folder gives its pictures in natural order, and so does a list of stills unless `keeps_order`.
 * Gives an exit status. Start with a zeroed list, and free it after a failure too. */
int playlist_from_arguments(struct cli *cli, bool keeps_order, struct playlist *playlist);
void playlist_free(struct playlist *playlist);

#endif
