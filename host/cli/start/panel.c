/* The library's handle, with the panel and the settings that the options give. */
#include <stdlib.h>
#include <string.h>

#include "host/cli/start/state.h"
#include "lcdbus_tools.h"

int cli_check(struct cli *cli, lcdbus_status status)
{
    if (status == LCDBUS_ERROR_LINK && cli->reconnect_seconds > 0) {
        status = cli_reconnect(cli, cli->reconnect_seconds, NULL, NULL);
    }
    switch (status) {
    case LCDBUS_OK:
    case LCDBUS_ERROR_INTERRUPTED:
        return EXIT_DONE;
    case LCDBUS_ERROR_VIOLATION: /* they are listed before the device closes */
        return cli->is_open ? EXIT_CHECK_FAILED
                            : cli_fail(cli, EXIT_CHECK_FAILED, "%s", lcdbus_message(cli->lcd));
    case LCDBUS_ERROR_ARGUMENT:
    case LCDBUS_ERROR_SETTING:
    case LCDBUS_ERROR_UNSUPPORTED:
    case LCDBUS_ERROR_TOO_LARGE:
    case LCDBUS_ERROR_MEMORY:
    case LCDBUS_ERROR_FILE:
        return cli_fail(cli, EXIT_BAD_INPUT, "%s", lcdbus_message(cli->lcd));
    default:
        return cli_fail(cli, EXIT_DEVICE, "%s", lcdbus_message(cli->lcd));
    }
}

static int apply_assignment(struct cli *cli, const char *assignment)
{
    const char *equals = strchr(assignment, '=');
    if (equals == NULL) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "--set takes SECTION.KEY=VALUE, such as timing.cycle_ns=200, not '%s'",
                        assignment);
    }
    char *key = strndup(assignment, (size_t)(equals - assignment));
    if (key == NULL) {
        return cli_out_of_memory(cli);
    }
    int status = cli_check(cli, lcdbus_set(cli->lcd, key, equals + 1));
    free(key);
    return status;
}

static int apply_option(struct cli *cli, const struct given_option *option)
{
    static const struct {
        const char *name;
        const char *key;
    } shorthands[] = {{"bus", "panel.bus"},
                      {"link", "link.mode"},
                      {"backlight", "panel.backlight"},
                      {"vcd", "sim.vcd"}};
    for (size_t i = 0; i < sizeof shorthands / sizeof *shorthands; i++) {
        if (strcmp(option->name, shorthands[i].name) == 0 &&
            lcdbus_set(cli->lcd, shorthands[i].key, option->value) != LCDBUS_OK) {
            return cli_fail(cli, EXIT_BAD_INPUT, "--%s: %s", option->name,
                            lcdbus_message(cli->lcd));
        }
    }
    if (strcmp(option->name, "lenient") == 0) {
        return cli_check(cli, lcdbus_set(cli->lcd, "sim.lenient", "yes"));
    }
    return strcmp(option->name, "set") == 0 ? apply_assignment(cli, option->value) : EXIT_DONE;
}

static const char *option_or_environment(const struct cli *cli, const char *name,
                                         const char *variable)
{
    const char *value = getenv(variable);
    return cli_option(cli, name) ? cli_option(cli, name) : value && value[0] ? value : NULL;
}

const char *cli_panel_name(const struct cli *cli)
{
    return option_or_environment(cli, "panel", "LCDBUS_PANEL");
}

bool device_is_named(const struct cli *cli)
{
    return option_or_environment(cli, "device", "LCDBUS_DEVICE") != NULL;
}

const char *cli_device_name(const struct cli *cli)
{
    const char *name = option_or_environment(cli, "device", "LCDBUS_DEVICE");
    return name ? name : "sim";
}

static int load_panel(struct cli *cli)
{
    if (cli_panel_name(cli) == NULL) {
        return cli_fail(
            cli, EXIT_BAD_INPUT,
            "no panel given; add -p NAME or set LCDBUS_PANEL ('lcdbus panels' lists them)");
    }
    cli->lcd = lcdbus_new();
    if (cli->lcd == NULL) {
        return cli_out_of_memory(cli);
    }
    TRY_EXIT(cli_check(cli, lcdbus_load_panel(cli->lcd, cli_panel_name(cli))));
    for (size_t i = 0; i < cli->option_count; i++) {
        TRY_EXIT(apply_option(cli, &cli->options[i]));
    }
    return EXIT_DONE;
}

int cli_panel(struct cli *cli, lcdbus **lcd)
{
    int status = cli->lcd ? EXIT_DONE : load_panel(cli);
    *lcd = cli->lcd;
    return status;
}

int cli_set(struct cli *cli, const char *key, const char *value)
{
    lcdbus *lcd;
    TRY_EXIT(cli_panel(cli, &lcd));
    return cli_check(cli, lcdbus_set(lcd, key, value));
}

int cli_settings(struct cli *cli, const struct settings **settings)
{
    lcdbus *lcd;
    TRY_EXIT(cli_panel(cli, &lcd));
    TRY_EXIT(cli_check(cli, device_settings(lcd, settings)));
    return cli->command->needs_no_glass
               ? EXIT_DONE
               : cli_check(cli, require_glass(*settings, cli->command->name, device_error(lcd)));
}

int cli_look(struct cli *cli, struct look *look)
{
    const struct settings *settings = NULL;
    TRY_EXIT(cli_settings(cli, &settings));
    *look = (struct look){.colour_on = settings->panel.colour_on,
                          .colour_off = settings->panel.colour_off,
                          .has_cells = shows_characters(settings),
                          .has_true_greys = settings->panel.pixels == PIXELS_GREY4,
                          .is_colour = settings->panel.pixels == PIXELS_RGB565,
                          .light_is_on = settings->panel.light_is_on};
    return EXIT_DONE;
}
