/* The state behind cli.h, shared by the files of this folder. */
#ifndef CLI_FRAME_H
#define CLI_FRAME_H

#include <stdio.h>

#include "host/cli/cli.h"

enum {
    JSON_MAX_DEPTH = 16,
    MESSAGE_BYTES = 2048
};

struct given_option {
    const char *name;
    const char *value;
};

struct json {
    FILE *stream; /* NULL without --json */
    char *text;
    size_t size;
    size_t depth;
    char closers[JSON_MAX_DEPTH];
    bool needs_comma;
};

struct cli {
    const struct command *const *commands; /* ended by NULL */
    const struct command *command;
    const char **arguments;
    size_t argument_count;
    struct given_option *options;
    size_t option_count;
    struct json json;
    char first_error[MESSAGE_BYTES];
    int output_errno; /* of the first failed write to standard output */

    lcdbus *lcd;
    bool is_open;
    bool is_simulated;
    bool glass_was_reported;
    bool hides_glass;
    uint64_t hold_ns;
    struct expectation *expectation;
    struct watch *watch;
};

int cli_main(const struct command *const *commands, int argc, char **argv);

/* options.c */
extern const struct command_option common_options[];
char option_letter(const char *name); /* or 0 */
bool options_ask_for_json(int argc, char **argv);
int options_parse(struct cli *cli, int argc, char **argv);
int options_check_arguments(struct cli *cli);

/* help.c */
void help_print(struct cli *cli);

/* json.c */
bool json_start(struct json *json);
void json_end_nested(struct cli *cli);
/* Whether the outermost object has this member already. */
bool json_has(struct json *json, const char *key);
void json_print(struct cli *cli);

/* signals.c: the handle may be NULL. */
void signals_install(void);
void signals_direct_to(lcdbus *lcd);

/* session.c: ends what cli_open() began, and returns the final exit status. */
int session_finish(struct cli *cli, int status);

#endif
