/* The state behind cli.h, shared by the files of this folder. */
#ifndef CLI_FRAME_H
#define CLI_FRAME_H

#include <stdio.h>

#include "host/cli/start/cli.h"

enum {
    JSON_MAX_DEPTH = 16,
    MESSAGE_BYTES = 2048,
    MAX_GLASS_DOTS = 256 * 64,
    MAX_GLASS_TEXT_BYTES = 1024
};

struct given_option {
    const char *name;
    const char *value;
    struct expectation *expectation; /* of an --expect, once it is loaded */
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
    lcdbus_view view;
    bool is_report_prepared;
    bool glass_was_reported;
    bool hides_glass;
    uint64_t hold_ns;

    struct watch *watch;
};

static inline int worse_status(int status, int other)
{
    return status > other ? status : other;
}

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
void signals_interrupt(void);

/* report.c */
struct glass_copy {
    struct glass glass; /* points into the members below */
    uint8_t dots[MAX_GLASS_DOTS];
    char text[MAX_GLASS_TEXT_BYTES];
};
lcdbus_status glass_copy_take(struct glass_copy *copy, lcdbus *lcd, lcdbus_view view);
void glass_copy_assign(struct glass_copy *copy, const struct glass_copy *original);
int report_simulated_glass(struct cli *cli);

/* watch.c */
int watch_start(struct cli *cli);
bool watch_follows_glass(const struct cli *cli);
/* Call before any other output. */
void watch_make_way(struct cli *cli, bool ends_line);
int watch_finish(struct cli *cli, bool keeps_recording);

/* session.c: ends what cli_open() began, and returns the final exit status. */
int session_finish(struct cli *cli, int status);

#endif
