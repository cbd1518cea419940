#include "host/cli/shared/controls.h"

int controls_check(struct cli *cli, lcdbus_control control, int32_t value)
{
    return cli_check(cli, control_check(cli_settings(cli), control, value, cli_error(cli)));
}

int controls_set(struct cli *cli, lcdbus_control control, int32_t value)
{
    TRY_EXIT(controls_check(cli, control, value));
    TRY_EXIT(cli_open(cli, LCDBUS_INIT_KEEP));
    return cli_interrupted(cli) ? EXIT_DONE
                                : cli_check(cli, lcdbus_set_control(cli_lcd(cli), control, value));
}

int controls_orient(struct cli *cli, uint32_t degrees)
{
    const struct settings *settings = cli_settings(cli);
    if (degrees != 0) {
        TRY_EXIT(cli_set_number(cli, "panel.rotate", (settings->panel.rotate + degrees) % 360));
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
