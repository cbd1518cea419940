/* A run from start to end. */
#include <errno.h>
#include <string.h>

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
    const int status = cli->command->run(cli);
    json_end_nested(cli);
    return device_finish(cli, status);
}

static int finish_output(struct cli *cli, int status)
{
    cli_json_bool(cli, "ok", status == EXIT_DONE);
    cli_json_integer(cli, "exit_status", status);
    if (status != EXIT_DONE && cli->first_error[0] != '\0') {
        cli_json_text(cli, "error", cli->first_error);
    }
    json_print(cli);
    cli_flush_output(cli);
    /* A reader that has seen enough, such as head, is no failure. */
    if (cli->output_errno != 0 && cli->output_errno != EPIPE) {
        return cli_fail(cli, status ? status : EXIT_BAD_INPUT, "cannot write standard output: %s",
                        strerror(cli->output_errno));
    }
    return status;
}

int main(int argc, char **argv)
{
    struct cli cli = {.commands = commands};
    if (options_ask_for_json(argc, argv) && !json_start(&cli.json)) {
        return cli_out_of_memory(&cli);
    }
    signals_install();
    const int status = finish_output(&cli, dispatch(&cli, argc, argv));
    memory_free(&cli);
    return status;
}
