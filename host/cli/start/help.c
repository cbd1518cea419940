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
    if (option != NULL && option->name != NULL) {
        cli_print(cli, "\n%s:\n", title);
    }
    for (; option != NULL && option->name != NULL; option++) {
        char letter[] = {'-', option_letter(option->name), ',', ' ', '\0'};
        char term[128];
        snprintf(term, sizeof term, "  %s--%s%s%s  ", letter[1] ? letter : "", option->name,
                 option->value ? " " : "", or_empty(option->value));
        cli_print_wrapped(cli, term, OPTION_COLUMN, option->help);
    }
}

static void describe_options(struct cli *cli, const struct command_option *option)
{
    cli_json_begin_array(cli, "options");
    for (; option != NULL && option->name != NULL; option++) {
        char letter[] = {option_letter(option->name), '\0'};
        cli_json_begin_object(cli, NULL);
        cli_json_text(cli, "name", option->name);
        cli_json_text(cli, "letter", letter[0] ? letter : NULL);
        cli_json_text(cli, "value", option->value);
        cli_json_text(cli, "help", option->help);
        cli_json_end(cli);
    }
    cli_json_end(cli);
}

static void describe_tables(struct cli *cli)
{
    cli_json_begin_array(cli, "commands");
    for (const struct command *const *command = cli->commands; *command != NULL; command++) {
        if (cli->command == NULL || cli->command == *command) {
            cli_json_begin_object(cli, NULL);
            cli_json_text(cli, "name", (*command)->name);
            cli_json_text(cli, "arguments", or_empty((*command)->arguments));
            cli_json_text(cli, "summary", (*command)->summary);
            describe_options(cli, (*command)->options);
            cli_json_end(cli);
        }
    }
    cli_json_end(cli);
    describe_options(cli, common_options);
}

static void print_overview(struct cli *cli)
{
    cli_print(cli, "Usage: lcdbus COMMAND [ARGS] [OPTIONS]\n\n"
                   "Drive a parallel LCD through an iCE40 board, or in the simulator.\n\n"
                   "Commands:\n");
    for (const struct command *const *command = cli->commands; *command != NULL; command++) {
        char term[64];
        snprintf(term, sizeof term, "  %s", (*command)->name);
        cli_print_wrapped(cli, term, COMMAND_COLUMN, (*command)->summary);
    }
    list_options(cli, "Common options", common_options);
    cli_print(cli,
              "\nExit status: 0 done, 1 a check failed, 2 bad usage or input, 3 device or link\n"
              "failure. 'lcdbus COMMAND --help' gives a command's own options.\n");
}

void help_print(struct cli *cli)
{
    const struct command *command = cli->command;
    describe_tables(cli);
    if (command == NULL) {
        print_overview(cli);
        return;
    }
    const char *arguments = or_empty(command->arguments);
    cli_print(cli, "Usage: lcdbus %s %s%s[OPTIONS]\n\n%s\n", command->name, arguments,
              arguments[0] ? " " : "", command->summary);
    list_options(cli, "Options", command->options);
    list_options(cli, "Common options", common_options);
}
