/* lcdbus clear: a blank picture, with the controls as they were. */
#include "host/cli/shared/controls.h"

static int run(struct cli *cli)
{
    return controls_set(cli, LCDBUS_CLEAR, 1);
}

const struct command command_clear = {
    .name = "clear",
    .summary = "Blank the picture",
    .run = run,
};
