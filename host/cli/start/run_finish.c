/* The last words of a run. */
#include <errno.h>
#include <string.h>

#include "host/cli/start/state.h"

int run_finish(struct cli *cli, int status)
{
    cli_json_bool(cli, "ok", status == EXIT_DONE);
    cli_json_integer(cli, "exit_status", status);
    if (status != EXIT_DONE && cli->first_error[0] != '\0') {
        cli_json_text(cli, "error", cli->first_error);
    }
    json_print(cli);
    cli_flush_output(cli);
    memory_free(cli);
    /* A reader that has seen enough, such as head, is no failure. */
    if (cli->output_errno != 0 && cli->output_errno != EPIPE) {
        return cli_fail(cli, status ? status : EXIT_BAD_INPUT, "cannot write standard output: %s",
                        strerror(cli->output_errno));
    }
    return status;
}
