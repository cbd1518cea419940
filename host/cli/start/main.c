/* A run from start to end. */
#include "host/cli/start/state.h"

#define COMMAND(name) extern const struct command command_##name;
#include "commands.inc"
#undef COMMAND

#define COMMAND(name) &command_##name,
static const struct command *const commands[] = {
#include "commands.inc"
    NULL};

static int check_arguments(struct cli *cli)
{
    const struct command *command = cli->command;
    if (command == NULL) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "no command given; try 'lcdbus demo -p mi12864p', or 'lcdbus --help'");
    }
    const char *usage = command->arguments ? command->arguments : "";
    if (cli->argument_count < command->min_arguments) {
        return cli_fail(cli, EXIT_BAD_INPUT, "an argument is missing; usage: lcdbus %s %s",
                        command->name, usage);
    }
    if (cli->argument_count > command->max_arguments) {
        return cli_fail(cli, EXIT_BAD_INPUT, "unexpected argument '%s'; usage: lcdbus %s %s",
                        cli->arguments[command->max_arguments], command->name, usage);
    }
    return EXIT_DONE;
}

static int dispatch(struct cli *cli, int argc, char **argv)
{
    TRY_EXIT(options_parse(cli, argc, argv));
    if (cli_option(cli, "help") != NULL) {
        help_print(cli);
        return EXIT_DONE;
    }
    if (cli_option(cli, "version") != NULL) {
        cli_print(cli, "lcdbus %s\n", LCDBUS_VERSION);
        cli_json_text(cli, "version", LCDBUS_VERSION);
        return EXIT_DONE;
    }
    TRY_EXIT(check_arguments(cli));
    cli_json_text(cli, "command", cli->command->name);
    if (cli->command->needs != NEEDS_NO_PANEL) {
        TRY_EXIT(cli_load_panel(cli));
    }
    TRY_EXIT(cli->command->run(cli));
    return device_refuse_unused_options(cli);
}

int main(int argc, char **argv)
{
    struct cli cli = {.commands = commands};
    signals_install();
    return run_finish(&cli, dispatch(&cli, argc, argv));
}
