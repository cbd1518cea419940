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

static void make_way(struct cli *cli, bool ends_line)
{
    if (cli->terminal != NULL) {
        terminal_erase(cli->terminal);
        cli->is_mid_line = !ends_line;
    }
}

void cli_flush_output(struct cli *cli)
{
    if (fflush(stdout) != 0 && cli->output_errno == 0) {
        cli->output_errno = errno;
    }
}

/* Messages quote names and file contents, which must not steer the terminal. */
static void print_message(struct cli *cli, char *message)
{
    for (char *letter = message; *letter != '\0'; letter++) {
        if ((unsigned char)*letter < ' ' && *letter != '\n' && *letter != '\t') {
            *letter = '?';
        }
    }
    make_way(cli, true);
    cli_flush_output(cli);
    fprintf(stderr, "%s: %s\n", cli->label ? cli->label : "lcdbus", message);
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
    print_message(cli, message);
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
    char message[MESSAGE_BYTES];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    print_message(cli, message);
}

static void write_labelled(struct cli *cli, const char *text)
{
    while (*text != '\0') {
        const size_t length = strcspn(text, "\n");
        if (length > 0 && !cli->has_printed_label) {
            printf("%s: ", cli->label);
        }
        cli->has_printed_label = text[length] != '\n';
        printf("%.*s%s", (int)length, text, cli->has_printed_label ? "" : "\n");
        text += length + !cli->has_printed_label;
    }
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
        make_way(cli, text[length - 1] == '\n');
    }
    if (cli->label != NULL) {
        write_labelled(cli, text);
    } else if (fwrite(text, 1, (size_t)length, stdout) != (size_t)length &&
               cli->output_errno == 0) {
        cli->output_errno = errno;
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
