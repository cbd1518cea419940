/* The library's handle, with the panel and the settings that the options give. */
#include <inttypes.h>
#include <string.h>

#include "host/cli/start/state.h"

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
    char key[MESSAGE_BYTES];
    snprintf(key, sizeof key, "%.*s", (int)(equals - assignment), assignment);
    return cli_check(cli, lcdbus_set(cli->lcd, key, equals + 1));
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

const char *cli_panel_name(const struct cli *cli)
{
    return option_or_environment(cli, "panel", "LCDBUS_PANEL");
}

int cli_load_panel(struct cli *cli)
{
    if (cli_panel_name(cli) == NULL) {
        return cli_fail(
            cli, EXIT_BAD_INPUT,
            "no panel given; add -p NAME or set LCDBUS_PANEL ('lcdbus panels' lists them)");
    }
    TRY_EXIT(cli_check(cli, lcdbus_load_panel(cli->lcd, cli_panel_name(cli))));
    for (size_t i = 0; i < cli->option_count; i++) {
        TRY_EXIT(apply_option(cli, &cli->options[i]));
    }
    TRY_EXIT(cli_check(cli, device_settings(cli->lcd, &cli->settings)));
    return cli->command->needs == NEEDS_GLASS
               ? cli_check(cli, require_glass(cli->settings, cli->command->name, cli_error(cli)))
               : EXIT_DONE;
}

lcdbus *cli_lcd(const struct cli *cli)
{
    return cli->lcd;
}

const struct settings *cli_settings(const struct cli *cli)
{
    return cli->settings;
}

struct error *cli_error(const struct cli *cli)
{
    return device_error(cli->lcd);
}

int cli_set(struct cli *cli, const char *key, const char *value)
{
    TRY_EXIT(cli_check(cli, lcdbus_set(cli->lcd, key, value)));
    return cli_check(cli, device_settings(cli->lcd, &cli->settings));
}

int cli_set_number(struct cli *cli, const char *key, uint64_t value)
{
    char text[24];
    snprintf(text, sizeof text, "%" PRIu64, value);
    return cli_set(cli, key, text);
}

struct look cli_look(const struct cli *cli)
{
    const struct settings *settings = cli->settings;
    return (struct look){.colour_on = settings->panel.colour_on,
                         .colour_off = settings->panel.colour_off,
                         .has_cells = shows_characters(settings),
                         .has_true_greys = settings->panel.pixels == PIXELS_GREY4,
                         .is_colour = settings->panel.pixels == PIXELS_RGB565,
                         .light_is_on = settings->panel.light_is_on};
}
