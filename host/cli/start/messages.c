/* Results on standard output, and notes and errors on standard error. */
#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "host/cli/start/state.h"
#include "host/cli/views/terminal.h"

enum {
    LINE_COLUMNS = 80
};

void cli_flush_output(struct cli *cli)
{
    if (fflush(stdout) != 0 && cli->output_errno == 0) {
        cli->output_errno = errno;
    }
}

/* Messages quote names and file contents, which must not steer the terminal. */
__attribute__((format(printf, 3, 0))) static void print_message(struct cli *cli, bool is_error,
                                                                const char *format, va_list values)
{
    char message[MESSAGE_BYTES];
    vsnprintf(message, sizeof message, format, values);
    if (is_error && cli->first_error[0] == '\0') {
        memcpy(cli->first_error, message, sizeof message);
    }
    for (char *letter = message; *letter != '\0'; letter++) {
        if ((unsigned char)*letter < ' ' && *letter != '\n' && *letter != '\t') {
            *letter = '?';
        }
    }
    terminal_erase(cli->terminal);
    cli_flush_output(cli);
    fprintf(stderr, "%s: %s\n", cli->label ? cli->label : "lcdbus", message);
}

int cli_fail(struct cli *cli, int exit_status, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    print_message(cli, true, format, values);
    va_end(values);
    return exit_status;
}

int cli_out_of_memory(struct cli *cli)
{
    return cli_fail(cli, EXIT_BAD_INPUT,
                    "out of memory; close other programs or use smaller input");
}

void cli_note(struct cli *cli, const char *format, ...)
{
    if (cli->is_quiet) {
        return;
    }
    va_list values;
    va_start(values, format);
    print_message(cli, false, format, values);
    va_end(values);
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
    for (const char *line = text; *line != '\0'; line += length) {
        terminal_erase(cli->terminal);
        if (cli->label != NULL && !cli->is_mid_line && *line != '\n') {
            printf("%s: ", cli->label);
        }
        length = (int)strcspn(line, "\n");
        cli->is_mid_line = line[length] != '\n';
        length += !cli->is_mid_line;
        if (printf("%.*s", length, line) < 0 && cli->output_errno == 0) {
            cli->output_errno = errno;
        }
    }
    free(text);
}

void cli_print_wrapped(struct cli *cli, const char *term, int column, const char *text)
{
    int used = (int)strlen(term);
    cli_print(cli, "%s", term);
    if (used > column) {
        cli_print(cli, "\n");
        used = 0;
    }
    do {
        int length = (int)strlen(text);
        if (length > LINE_COLUMNS - column) {
            const char *space = memrchr(text, ' ', (size_t)(LINE_COLUMNS - column) + 1);
            length = space ? (int)(space - text) : length;
        }
        cli_print(cli, "%*s%.*s\n", column - used, "", length, text);
        text += length + (text[length] == ' ');
        used = 0;
    } while (*text != '\0');
}
