/* lcdbus on: undoes every kind of `lcdbus off`. */
#include "host/cli/shared/controls.h"

static int run(struct cli *cli)
{
    const struct settings *settings = cli_settings(cli);
    const struct control_change changes[] = {{LCDBUS_DISPLAY_ON, 1},
                                             {LCDBUS_POWER_STATE, LCDBUS_AWAKE}};
    return controls_apply(cli, changes, controls_has(settings, LCDBUS_POWER_STATE) ? 2 : 1);
}

const struct command command_on = {
    .name = "on",
    .summary = "Switch the display on, with the picture that it had",
    .run = run,
};
