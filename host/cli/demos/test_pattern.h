/* A picture that shows a wrong offset, orientation or chip order at a glance. */
#ifndef CLI_TEST_PATTERN_H
#define CLI_TEST_PATTERN_H

#include "host/cli/start/cli.h"

/* Submits the pattern that suits the panel, and gives an exit status. */
int test_pattern_submit(struct cli *cli, lcdbus *lcd, const struct settings *settings);

#endif
