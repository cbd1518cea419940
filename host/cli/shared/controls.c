#include "host/cli/shared/controls.h"

#include <stdio.h>

int controls_check(struct cli *cli, struct control_change change)
{
    return cli_check(
        cli, control_check(cli_settings(cli), change.control, change.value, cli_error(cli)));
}

int controls_apply(struct cli *cli, const struct control_change *changes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        TRY_EXIT(controls_check(cli, changes[i]));
    }
    TRY_EXIT(cli_open(cli, LCDBUS_INIT_KEEP));
    for (size_t i = 0; i < count && !cli_interrupted(cli); i++) {
        TRY_EXIT(
            cli_check(cli, lcdbus_set_control(cli_lcd(cli), changes[i].control, changes[i].value)));
    }
    return EXIT_DONE;
}

int controls_orient(struct cli *cli, uint32_t degrees)
{
    const struct settings *settings = cli_settings(cli);
    if (degrees != 0) {
        char text[16];
        snprintf(text, sizeof text, "%u", (settings->panel.rotate + degrees) % 360);
        TRY_EXIT(cli_set(cli, "panel.rotate", text));
    }
    if (cli_option(cli, "invert") != NULL) {
        TRY_EXIT(cli_set(cli, "panel.invert", settings->panel.invert ? "no" : "yes"));
    }
    return EXIT_DONE;
}

int controls_take_orientation(struct cli *cli)
{
    uint32_t turns = 0;
    TRY_EXIT(cli_choice_option(cli, "rotate", "0|90|180|270", &turns));
    return controls_orient(cli, 90 * turns);
}

int controls_need_reads(struct cli *cli)
{
    const struct settings *settings = cli_settings(cli);
    if (!settings->wiring.can_read) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "%s; reading the panel needs a parallel bus with R/W connected, and "
                        "wiring.can_read = true",
                        settings->panel.bus == BUS_SERIAL ? "the serial bus is write-only"
                                                          : "the wiring is write-only");
    }
    return EXIT_DONE;
}
