#include "host/cli/shared/controls.h"

/* The value does not matter: only a missing control is "unsupported". */
bool controls_has(const struct settings *settings, lcdbus_control control)
{
    struct error error;
    return control_check(settings, control, 0, &error) != LCDBUS_ERROR_UNSUPPORTED;
}

int controls_check(struct cli *cli, struct control_change change)
{
    const struct settings *settings = NULL;
    struct error error;
    TRY_EXIT(cli_settings(cli, &settings));
    if (control_check(settings, change.control, change.value, &error) != LCDBUS_OK) {
        return cli_fail(cli, EXIT_BAD_INPUT, "%s", error.message);
    }
    return EXIT_DONE;
}

int controls_apply(struct cli *cli, const struct control_change *changes, size_t count,
                   lcdbus **lcd)
{
    for (size_t i = 0; i < count; i++) {
        TRY_EXIT(controls_check(cli, changes[i]));
    }
    TRY_EXIT(cli_open(cli, LCDBUS_INIT_KEEP, lcd));
    for (size_t i = 0; i < count && !cli_interrupted(cli); i++) {
        TRY_EXIT(cli_check(cli, lcdbus_set_control(*lcd, changes[i].control, changes[i].value)));
    }
    return EXIT_DONE;
}

int controls_orient(struct cli *cli, bool is_half_turn)
{
    const struct settings *settings = NULL;
    TRY_EXIT(cli_settings(cli, &settings));
    if (is_half_turn) {
        TRY_EXIT(cli_set(cli, "panel.rotate", settings->panel.rotate ? "0" : "180"));
    }
    if (cli_option(cli, "invert") != NULL) {
        TRY_EXIT(cli_set(cli, "panel.invert", settings->panel.invert ? "no" : "yes"));
    }
    return EXIT_DONE;
}

int controls_take_orientation(struct cli *cli, const struct settings **settings)
{
    uint32_t turns = 0;
    TRY_EXIT(cli_choice_option(cli, "rotate", "0|180", &turns));
    TRY_EXIT(controls_orient(cli, turns != 0));
    return cli_settings(cli, settings);
}

int controls_need_reads(struct cli *cli, const struct settings **settings)
{
    TRY_EXIT(cli_settings(cli, settings));
    if (!(*settings)->wiring.can_read) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "%s; reading the panel needs a parallel bus with R/W connected, and "
                        "wiring.can_read = true",
                        (*settings)->panel.bus == BUS_SERIAL ? "the serial bus is write-only"
                                                             : "the wiring is write-only");
    }
    return EXIT_DONE;
}
