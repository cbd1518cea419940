/* lcdbus panels: the built-in panels, and a file to start one's own from. */
#include <stdio.h>
#include <string.h>

#include "host/cli/start/cli.h"
#include "host/lib/config/settings.h"

static const char *value_of(const struct settings *settings, const char *key,
                            char value[MAX_VALUE_BYTES])
{
    struct error error;
    return settings_get(settings, key, value, MAX_VALUE_BYTES, &error) == LCDBUS_OK ? value : "";
}

static int load(struct cli *cli, const char *name, struct settings *settings)
{
    struct error error;
    if (settings_load(settings, name, &error) != LCDBUS_OK ||
        settings_resolve(settings, &error) != LCDBUS_OK) {
        return cli_fail(cli, EXIT_BAD_INPUT, "%s", error.message);
    }
    return EXIT_DONE;
}

static void list_panel(struct cli *cli, const struct settings *settings)
{
    char controller[MAX_VALUE_BYTES];
    char buses[MAX_VALUE_BYTES];
    char size[32];
    value_of(settings, "panel.controller", controller);
    value_of(settings, "panel.buses", buses);
    snprintf(size, sizeof size, "%ux%u", settings->panel.width, settings->panel.height);
    cli_print(cli, "%-18s  %-6s  %-7s  %s\n", settings->panel.name, size, controller,
              settings->panel.description);
    cli_json_begin_object(cli, NULL);
    cli_json_text(cli, "name", settings->panel.name);
    cli_json_text(cli, "description", settings->panel.description);
    cli_json_text(cli, "controller", controller);
    cli_json_integer(cli, "width", settings->panel.width);
    cli_json_integer(cli, "height", settings->panel.height);
    cli_json_text(cli, "buses", buses);
    cli_json_end(cli);
}

static int list_panels(struct cli *cli)
{
    cli_json_begin_array(cli, "panels");
    for (size_t i = 0; lcdbus_panel_name(i) != NULL; i++) {
        struct settings settings;
        TRY_EXIT(load(cli, lcdbus_panel_name(i), &settings));
        list_panel(cli, &settings);
    }
    cli_json_end(cli);
    return EXIT_DONE;
}

/* Keys that follow from others stay "auto", so that the file still adapts when it is edited. */
static void print_key(struct cli *cli, const struct settings *settings,
                      const struct setting *setting, const char *value)
{
    const char *name = strrchr(setting->key, '.') + 1;
    if (setting->initial == NULL && !settings_is_given(settings, setting->key)) {
        cli_print(cli, "%s = auto  # %s\n", name, value);
    } else {
        const char *quote = setting->type == SETTING_TEXT ? "\"" : "";
        cli_print(cli, "%s = %s%s%s\n", name, quote, value, quote);
    }
}

static void print_every_key(struct cli *cli, const struct settings *settings)
{
    const char *section = "";
    const struct setting *setting;
    for (size_t i = 0; (setting = settings_key_at(i)) != NULL; i++) {
        if (setting->type == SETTING_OUTPUT) {
            continue;
        }
        const int length = (int)(strrchr(setting->key, '.') - setting->key);
        if (strncmp(section, setting->key, (size_t)length + 1) != 0) {
            cli_print(cli, "%s[%.*s]\n", i > 0 ? "\n" : "", length, setting->key);
            section = setting->key;
        }
        char value[MAX_VALUE_BYTES] = "";
        if (setting->initial == NULL) {
            value_of(settings, setting->key, value);
        } else {
            setting_print(setting, settings, value);
        }
        print_key(cli, settings, setting, value);
    }
}

/* Prints `file`, if there is one and --all is not given; otherwise every key. */
static void print_panel(struct cli *cli, const struct settings *settings, const char *file)
{
    if (file != NULL && cli_option(cli, "all") == NULL) {
        cli_print(cli, "%s", file);
    } else {
        print_every_key(cli, settings);
    }
    cli_json_text(cli, "name", settings->panel.name);
    if (file != NULL) {
        cli_json_text(cli, "file", file);
    }
    cli_json_begin_object(cli, "settings");
    const struct setting *setting;
    for (size_t i = 0; (setting = settings_key_at(i)) != NULL; i++) {
        char value[MAX_VALUE_BYTES];
        cli_json_text(cli, setting->key, value_of(settings, setting->key, value));
    }
    cli_json_end(cli);
}

static int print_named_panel(struct cli *cli, const char *name)
{
    if (cli_option(cli, "set") != NULL || cli_option(cli, "bus") != NULL) {
        return cli_fail(cli, EXIT_BAD_INPUT, "to print a panel with changes, name it with -p");
    }
    struct settings settings;
    TRY_EXIT(load(cli, name, &settings));
    print_panel(cli, &settings, lcdbus_panel_file(name));
    return EXIT_DONE;
}

static int print_chosen_panel(struct cli *cli)
{
    const struct settings *settings = NULL;
    TRY_EXIT(cli_settings(cli, &settings));
    print_panel(cli, settings, NULL);
    return EXIT_DONE;
}

static int run(struct cli *cli)
{
    if (cli_argument_count(cli) == 1) {
        return print_named_panel(cli, cli_argument(cli, 0));
    }
    const bool is_about_one = cli_option(cli, "panel") != NULL || cli_option(cli, "set") != NULL ||
                              cli_option(cli, "all") != NULL;
    return is_about_one ? print_chosen_panel(cli) : list_panels(cli);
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
    .run = run,
};
