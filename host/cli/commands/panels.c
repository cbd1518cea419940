/* lcdbus panels: the built-in panels, and a file to start one's own from. */
#include <stdio.h>
#include <string.h>

#include "host/cli/start/cli.h"

enum {
    VALUE_BYTES = 4096
};

static const char *value_of(lcdbus *lcd, const char *key, char value[VALUE_BYTES])
{
    return lcdbus_get(lcd, key, value, VALUE_BYTES) == LCDBUS_OK ? value : "";
}

/* As it is, without the changes that options make. */
static int load(struct cli *cli, const char *name, const struct settings **settings)
{
    TRY_EXIT(cli_check(cli, lcdbus_load_panel(cli_lcd(cli), name)));
    return cli_check(cli, device_settings(cli_lcd(cli), settings));
}

static int list_panels(struct cli *cli)
{
    cli_json_begin_array(cli, "panels");
    for (size_t i = 0; lcdbus_panel_name(i) != NULL; i++) {
        const struct settings *settings = NULL;
        TRY_EXIT(load(cli, lcdbus_panel_name(i), &settings));
        char buses[VALUE_BYTES];
        char size[32];
        snprintf(size, sizeof size, "%ux%u", settings->panel.width, settings->panel.height);
        cli_print(cli, "%-18s  %-7s  %-7s  %s\n", lcdbus_panel_name(i), size,
                  settings->panel.controller, settings->panel.description);
        cli_json_begin_object(cli, NULL);
        cli_json_text(cli, "name", settings->panel.name);
        cli_json_text(cli, "description", settings->panel.description);
        cli_json_text(cli, "controller", settings->panel.controller);
        cli_json_integer(cli, "width", settings->panel.width);
        cli_json_integer(cli, "height", settings->panel.height);
        cli_json_text(cli, "buses", value_of(cli_lcd(cli), "panel.buses", buses));
        cli_json_end(cli);
    }
    cli_json_end(cli);
    return EXIT_DONE;
}

/* Keys that follow from others stay "auto", so that the file still adapts when it is edited. */
static void print_every_key(struct cli *cli, lcdbus *lcd)
{
    const char *section = "";
    struct key_info info;
    for (size_t i = 0; device_key(lcd, i, &info); i++) {
        if (info.is_output || info.is_unused) {
            continue;
        }
        const char *name = strrchr(info.key, '.') + 1;
        const int length = (int)(name - info.key) - 1;
        if (strncmp(section, info.key, (size_t)length + 1) != 0 ||
            strchr(section + length + 1, '.') != NULL) {
            cli_print(cli, "%s[%.*s]\n", i > 0 ? "\n" : "", length, info.key);
            section = info.key;
        }
        char value[VALUE_BYTES];
        const char *quote = info.is_text ? "\"" : "";
        if (info.written == NULL) {
            cli_print(cli, "%s = auto  # %s\n", name, value_of(lcd, info.key, value));
        } else {
            cli_print(cli, "%s = %s%s%s\n", name, quote, info.written, quote);
        }
    }
}

/* Prints a built-in panel's file, unless --all is given; otherwise every key. */
static void print_panel(struct cli *cli, lcdbus *lcd, const char *name)
{
    const char *file = lcdbus_panel_file(name);
    char value[VALUE_BYTES];
    if (file != NULL && cli_option(cli, "all") == NULL) {
        cli_print(cli, "%s", file);
    } else {
        print_every_key(cli, lcd);
    }
    cli_json_text(cli, "name", value_of(lcd, "panel.name", value));
    if (file != NULL) {
        cli_json_text(cli, "file", file);
    }
    cli_json_begin_object(cli, "settings");
    struct key_info info;
    for (size_t i = 0; device_key(lcd, i, &info); i++) {
        cli_json_text(cli, info.key, value_of(lcd, info.key, value));
    }
    cli_json_end(cli);
}

static int run(struct cli *cli)
{
    const char *name = cli_argument(cli, 0);
    const struct settings *settings = NULL;
    if (name == NULL && !cli_option(cli, "panel") && !cli_option(cli, "set") &&
        !cli_option(cli, "all")) {
        return list_panels(cli);
    }
    if (name != NULL && (cli_option(cli, "set") || cli_option(cli, "bus"))) {
        return cli_fail(cli, EXIT_BAD_INPUT, "to print a panel with changes, name it with -p");
    }
    TRY_EXIT(name != NULL ? load(cli, name, &settings) : cli_load_panel(cli));
    print_panel(cli, cli_lcd(cli), name);
    return EXIT_DONE;
}

static const struct command_option options[] = {
    {"all", NULL, "Print every key, with the defaults"},
    {0},
};

const struct command command_panels = {
    .name = "panels",
    .arguments = "[NAME|FILE]",
    .summary = "List the built-in panels, print one's file, or check your own",
    .max_arguments = 1,
    .options = options,
    .needs = NEEDS_NO_PANEL,
    .run = run,
};
