/* lcdbus off: the display off, or one of the controller's deeper states. */
#include "host/cli/shared/controls.h"

/* In the order of lcdbus_power_state, from LCDBUS_STANDBY on. */
static const struct command_option options[] = {
    {"standby", NULL, "Stop the glass's supply too; an indicator stays"},
    {"sleep", NULL, "Stop the glass's supply and the oscillator"},
    {"power-down", NULL, "Make it safe to remove the module's supply; the picture may be lost"},
    {0},
};

static int run(struct cli *cli)
{
    const struct settings *settings = cli_settings(cli);
    const char *mode = NULL;
    int32_t state = LCDBUS_AWAKE;
    for (int32_t i = 0; options[i].name != NULL; i++) {
        if (cli_option(cli, options[i].name) == NULL) {
            continue;
        }
        if (mode != NULL) {
            return cli_fail(cli, EXIT_BAD_INPUT,
                            "give only one of --standby, --sleep and --power-down");
        }
        mode = options[i].name;
        state = LCDBUS_STANDBY + i;
    }
    if (mode != NULL &&
        control_check(settings, LCDBUS_POWER_STATE, state, cli_error(cli)) == LCDBUS_OK) {
        TRY_EXIT(controls_set(cli, LCDBUS_POWER_STATE, state));
    } else if (mode == NULL || state == LCDBUS_POWERED_DOWN) {
        TRY_EXIT(controls_set(cli, LCDBUS_DISPLAY_ON, 0));
    } else {
        return cli_fail(cli, EXIT_BAD_INPUT, "the controller of %s has no %s mode; leave out --%s",
                        settings->panel.name, mode, mode);
    }
    TRY_EXIT(cli_check(cli, lcdbus_flush(cli_lcd(cli))));
    if (state == LCDBUS_POWERED_DOWN && !cli_interrupted(cli)) {
        cli_note(cli, "the module's supply can now be removed");
    }
    return EXIT_DONE;
}

const struct command command_off = {
    .name = "off",
    .summary = "Switch the display off, keeping the picture for 'on'",
    .options = options,
    .run = run,
};
