/* A run from start to end, and its messages. */
#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "host/cli/start/frame.h"

/* Messages quote names and file contents, which must not steer the terminal. */
static void print_message(char *message)
{
    for (char *letter = message; *letter != '\0'; letter++) {
        if ((unsigned char)*letter < ' ' && *letter != '\n' && *letter != '\t') {
            *letter = '?';
        }
    }
    fprintf(stderr, "lcdbus: %s\n", message);
}

void cli_flush_output(struct cli *cli)
{
    if (fflush(stdout) != 0 && cli->output_errno == 0) {
        cli->output_errno = errno;
    }
}

int cli_fail(struct cli *cli, int exit_status, const char *format, ...)
{
    char message[MESSAGE_BYTES];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    if (cli->first_error[0] == '\0') {
        memcpy(cli->first_error, message, sizeof message);
    }
    watch_make_way(cli, true);
    cli_flush_output(cli);
    print_message(message);
    return exit_status;
}

int cli_out_of_memory(struct cli *cli)
{
    return cli_fail(cli, EXIT_BAD_INPUT,
                    "out of memory; close other programs or use smaller input");
}

void cli_note(struct cli *cli, const char *format, ...)
{
    if (cli_option(cli, "quiet") != NULL) {
        return;
    }
    char message[MESSAGE_BYTES];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    watch_make_way(cli, true);
    cli_flush_output(cli);
    print_message(message);
}

void cli_print(struct cli *cli, const char *format, ...)
{
    if (cli->json.stream != NULL) {
        return;
    }
    va_list values;
    va_start(values, format);
    char *text;
    int length = vasprintf(&text, format, values);
    va_end(values);
    if (length < 0) {
        cli->output_errno = ENOMEM;
        return;
    }
    if (length > 0) {
        watch_make_way(cli, text[length - 1] == '\n');
    }
    if (fwrite(text, 1, (size_t)length, stdout) != (size_t)length && cli->output_errno == 0) {
        cli->output_errno = errno;
    }
    free(text);
}

static int dispatch(struct cli *cli)
{
    if (cli_option(cli, "help") != NULL) {
        help_print(cli);
        return EXIT_DONE;
    }
    if (cli_option(cli, "version") != NULL) {
        cli_print(cli, "lcdbus %s\n", LCDBUS_VERSION);
        cli_json_text(cli, "version", LCDBUS_VERSION);
        return EXIT_DONE;
    }
    int status = options_check_arguments(cli);
    if (status != EXIT_DONE) {
        return status;
    }
    cli_json_text(cli, "command", cli->command->name);
    status = cli->command->run(cli);
    json_end_nested(cli);
    return session_finish(cli, status);
}

static int finish_output(struct cli *cli, int status)
{
    if (!json_has(&cli->json, "ok")) {
        cli_json_bool(cli, "ok", status == EXIT_DONE);
    }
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

int cli_main(const struct command *const *commands, int argc, char **argv)
{
    struct cli cli = {.commands = commands};
    if (options_ask_for_json(argc, argv) && !json_start(&cli.json)) {
        return cli_out_of_memory(&cli);
    }
    signals_install();
    int status = options_parse(&cli, argc, argv);
    status = finish_output(&cli, status ? status : dispatch(&cli));
    free(cli.arguments);
    free(cli.options);
    return status;
}
