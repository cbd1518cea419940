/* --expect: reads a snapshot back, and shows how the glass differs from it. The calls give an exit
 * status, and have printed the reason unless it is 0. */
#ifndef CLI_EXPECT_H
#define CLI_EXPECT_H

#include "host/cli/start/cli.h"

struct expectation;

int expectation_load(struct cli *cli, const char *path, struct expectation **result);

/* Shows where the glass differs, and draws the difference. The eye's view may be a little off. */
int expectation_compare(struct cli *cli, struct expectation *expectation, const struct glass *glass,
                        bool is_eye_view);

/* Accepts NULL. */
void expectation_free(struct expectation *expectation);

#endif
