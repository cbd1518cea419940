/* lcdbus on: undoes every kind of `lcdbus off`. */
#include "host/cli/shared/controls.h"

static int run(struct cli *cli)
{
    TRY_EXIT(controls_set(cli, LCDBUS_DISPLAY_ON, 1));
    return controls_has(cli_settings(cli), LCDBUS_POWER_STATE)
               ? controls_set(cli, LCDBUS_POWER_STATE, LCDBUS_AWAKE)
               : EXIT_DONE;
}

const struct command command_on = {
    .name = "on",
    .summary = "Switch the display on, with the picture that it had",
    .run = run,
};
