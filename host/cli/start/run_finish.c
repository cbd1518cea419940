/* The end of a run. */
#include <errno.h>
#include <string.h>

#include "host/cli/start/state.h"
#include "host/cli/views/expect.h"

int run_finish(struct cli *cli, int status)
{
    json_end_nested(cli);
    if (cli->is_open) {
        status = device_close(cli, status);
    }
    cli_json_bool(cli, "ok", status == EXIT_DONE);
    cli_json_integer(cli, "exit_status", status);
    if (status != EXIT_DONE && cli->first_error[0] != '\0') {
        cli_json_text(cli, "error", cli->first_error);
    }
    json_print(cli);
    cli_flush_output(cli);
    for (size_t i = 0; i < cli->option_count; i++) {
        expectation_free(cli->options[i].expectation);
    }
    lcdbus_free(cli->lcd);
    memory_free(cli);
    /* A reader that has seen enough, such as head, is no failure. */
    if (cli->output_errno != 0 && cli->output_errno != EPIPE) {
        return cli_fail(cli, status ? status : EXIT_BAD_INPUT, "cannot write standard output: %s",
                        strerror(cli->output_errno));
    }
    return status;
}
