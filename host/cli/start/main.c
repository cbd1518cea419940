/* A run from start to end. */
#include "host/cli/start/state.h"

#define COMMAND(name) extern const struct command command_##name;
#include "commands.inc"
#undef COMMAND

#define COMMAND(name) &command_##name,
static const struct command *const commands[] = {
#include "commands.inc"
    NULL};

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
    TRY_EXIT(options_check_arguments(cli));
    cli_json_text(cli, "command", cli->command->name);
    if (cli->command->needs != NEEDS_NO_PANEL) {
        TRY_EXIT(cli_load_panel(cli));
    }
    return cli->command->run(cli);
}

int main(int argc, char **argv)
{
    struct cli cli = {.commands = commands};
    if (options_ask_for_json(argc, argv) && !json_start(&cli.json)) {
        return cli_out_of_memory(&cli);
    }
    signals_install();
    const int status = dispatch(&cli, argc, argv);
    json_end_nested(&cli);
    return run_finish(&cli, device_finish(&cli, status));
}
