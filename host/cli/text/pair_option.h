/* An option that holds columns and rows. */
#ifndef CLI_PAIR_OPTION_H
#define CLI_PAIR_OPTION_H

#include "host/cli/start/cli.h"

/* Reads a value such as 20x4 or 3,1, each number from 1. Changes nothing if the option is absent.
 */
int pair_option(struct cli *cli, const char *name, char separator, uint32_t max_column,
                uint32_t max_row, uint32_t *column, uint32_t *row);

#endif
