#include "host/cli/controls.h"

/* The value does not matter: only a missing control is "unsupported". */
bool controls_has(const struct settings *settings, lcdbus_control control)
{
    struct error error;
    return panel_check_control(settings, control, 0, &error) != LCDBUS_ERROR_UNSUPPORTED;
}

int controls_check(struct cli *cli, struct control_change change)
{
    const struct settings *settings = NULL;
    struct error error;
    const int status = cli_settings(cli, &settings);
    if (status == EXIT_DONE &&
        panel_check_control(settings, change.control, change.value, &error) != LCDBUS_OK) {
        return cli_fail(cli, EXIT_BAD_INPUT, "%s", error.message);
    }
    return status;
}

int controls_apply(struct cli *cli, const struct control_change *changes, size_t count,
                   lcdbus **lcd)
{
    int status = EXIT_DONE;
    for (size_t i = 0; i < count && status == EXIT_DONE; i++) {
        status = controls_check(cli, changes[i]);
    }
    status = status ? status : cli_open(cli, LCDBUS_INIT_KEEP, lcd);
    for (size_t i = 0; i < count && status == EXIT_DONE && !cli_interrupted(cli); i++) {
        status = cli_check(cli, lcdbus_set_control(*lcd, changes[i].control, changes[i].value));
    }
    return status;
}

int controls_orient(struct cli *cli, bool is_half_turn)
{
    lcdbus *lcd = NULL;
    const struct settings *settings = NULL;
    int status = cli_panel(cli, &lcd);
    status = status ? status : cli_settings(cli, &settings);
    if (status == EXIT_DONE && is_half_turn) {
        status =
            cli_check(cli, lcdbus_set(lcd, "panel.rotate", settings->panel.rotate ? "0" : "180"));
    }
    if (status == EXIT_DONE && cli_option(cli, "invert") != NULL) {
        status =
            cli_check(cli, lcdbus_set(lcd, "panel.invert", settings->panel.invert ? "no" : "yes"));
    }
    return status;
}

int controls_take_orientation(struct cli *cli, const struct settings **settings)
{
    uint32_t turns = 0;
    int status = cli_choice_option(cli, "rotate", "0|180", &turns);
    status = status ? status : controls_orient(cli, turns != 0);
    return status ? status : cli_settings(cli, settings);
}

int controls_need_reads(struct cli *cli, const struct settings **settings)
{
    const int status = cli_settings(cli, settings);
    if (status == EXIT_DONE && !(*settings)->wiring.can_read) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "%s; reading the panel needs a parallel bus with R/W connected, and "
                        "wiring.can_read = true",
                        (*settings)->panel.bus == BUS_SERIAL ? "the serial bus is write-only"
                                                             : "the wiring is write-only");
    }
    return status;
}
