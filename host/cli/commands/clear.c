/* lcdbus clear: a blank picture, with the controls as they were. */
#include "host/cli/shared/controls.h"

static int run(struct cli *cli)
{
    const struct control_change clear = {LCDBUS_CLEAR, 1};
    return controls_apply(cli, &clear, 1);
}

const struct command command_clear = {
    .name = "clear",
    .summary = "Blank the picture",
    .run = run,
};
