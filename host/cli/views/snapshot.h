/* Snapshot files, and --expect. The calls give an exit status, and have printed the reason unless
 * it is 0. */
#ifndef CLI_SNAPSHOT_H
#define CLI_SNAPSHOT_H

#include "host/cli/start/cli.h"

/* Refuses an ending that is no snapshot's, or that this panel cannot give. */
int snapshot_check_name(struct cli *cli, const char *path);

struct expectation;

int expectation_load(struct cli *cli, const char *path, struct expectation **result);

/* Shows where the glass differs, and draws the difference. */
int expectation_compare(struct cli *cli, struct expectation *expectation,
                        const struct glass *glass);

/* Accepts NULL. */
void expectation_free(struct expectation *expectation);

#endif
