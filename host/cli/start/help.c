/* --help, made from the tables of commands and options. With --json it gives the tables. */
#include "host/cli/start/state.h"

enum {
    COMMAND_COLUMN = 12,
    OPTION_COLUMN = 26
};

static const char *or_empty(const char *text)
{
    return text ? text : "";
}

static void list_options(struct cli *cli, const char *title, const struct command_option *option)
{
    if (option != NULL) {
        cli_print(cli, "\n%s:\n", title);
    }
    cli_json_begin_array(cli, "options");
    for (; option != NULL && option->name != NULL; option++) {
        const char letter[] = {option_letter(option->name), '\0'};
        const char short_form[] = {'-', letter[0], ',', ' ', '\0'};
        char term[128];
        snprintf(term, sizeof term, "  %s--%s%s%s  ", letter[0] ? short_form : "", option->name,
                 option->value ? " " : "", or_empty(option->value));
        cli_print_wrapped(cli, term, OPTION_COLUMN, option->help);
        cli_json_begin_object(cli, NULL);
        cli_json_text(cli, "name", option->name);
        cli_json_text(cli, "letter", letter[0] ? letter : NULL);
        cli_json_text(cli, "value", option->value);
        cli_json_text(cli, "help", option->help);
        cli_json_end(cli);
    }
    cli_json_end(cli);
}

static void describe_command(struct cli *cli, const struct command *command)
{
    const char *arguments = or_empty(command->arguments);
    cli_print(cli, "Usage: lcdbus %s %s%s[OPTIONS]\n\n%s\n", command->name, arguments,
              arguments[0] ? " " : "", command->summary);
    cli_json_begin_object(cli, NULL);
    cli_json_text(cli, "name", command->name);
    cli_json_text(cli, "arguments", arguments);
    cli_json_text(cli, "summary", command->summary);
    list_options(cli, "Options", command->options);
    cli_json_end(cli);
}

void help_print(struct cli *cli)
{
    const bool is_overview = cli->command == NULL;
    if (is_overview) {
        cli_print(cli, "Usage: lcdbus COMMAND [ARGS] [OPTIONS]\n\n"
                       "Drive a parallel LCD through an iCE40 board, or in the simulator.\n\n"
                       "Commands:\n");
    }
    cli_json_begin_array(cli, "commands");
    for (const struct command *const *command = cli->commands; *command != NULL; command++) {
        if (*command == cli->command || (is_overview && cli_option(cli, "json") != NULL)) {
            describe_command(cli, *command);
        } else if (is_overview) {
            char term[64];
            snprintf(term, sizeof term, "  %s", (*command)->name);
            cli_print_wrapped(cli, term, COMMAND_COLUMN, (*command)->summary);
        }
    }
    cli_json_end(cli);
    list_options(cli, "Common options", common_options);
    if (is_overview) {
        cli_print(
            cli, "\nExit status: 0 done, 1 a check failed, 2 bad usage or input, 3 device or link\n"
                 "failure. 'lcdbus COMMAND --help' gives a command's own options.\n");
    }
}
