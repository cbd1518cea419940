/* The state behind cli.h, and the calls between the files of this folder. The files are listed from
 * the bottom up: each calls only those before it. */
#ifndef CLI_STATE_H
#define CLI_STATE_H

#include <stdio.h>

#include "host/cli/start/cli.h"

enum {
    JSON_MAX_DEPTH = 16,
    MESSAGE_BYTES = 2048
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
    int depth;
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
    struct allocation *allocations;
    bool is_quiet;
    const char *label; /* begins each line, where several runs share the output; or NULL */
    bool is_mid_line;  /* of standard output, so no label is due and nothing may be drawn */
    bool records_without_device;
    struct json json;
    char first_error[MESSAGE_BYTES];
    int output_errno; /* of the first failed write to standard output */

    lcdbus *lcd;
    const struct settings *settings;
    const char *device_name;
    bool is_open;
    bool is_simulated;
    int64_t reconnect_seconds; /* 0 unless it was asked for and the panel is started */
    lcdbus_view view;
    bool serves_glass_files;
    bool hides_glass;
    uint64_t hold_ns;
    uint64_t frames_dropped; /* as of the last frame before Ctrl-C */

    struct watch *watch;
    struct terminal *terminal; /* NULL without the live view */
};

static inline int worse_status(int status, int other)
{
    return status > other ? status : other;
}

/* memory.c */
void memory_free(struct cli *cli);

/* signals.c: the handle may be NULL. */
void signals_install(void);
void signals_direct_to(lcdbus *lcd);

/* json.c */
bool json_start(struct json *json);
void json_end_nested(struct cli *cli);
void json_print(struct cli *cli);

/* options.c */
extern const struct command_option common_options[];
char option_letter(const char *name); /* or 0 */
/* Begins the run: it also makes the handle, and starts the JSON. */
int options_parse(struct cli *cli, int argc, char **argv);
const char *option_or_environment(const struct cli *cli, const char *name, const char *variable);

/* help.c */
void help_print(struct cli *cli);

/* glass_files.c */
/* Copies the simulated glass. The first call for a zeroed `glass` allocates. */
int glass_take(struct cli *cli, lcdbus_view view, struct glass *glass);
int glass_files_prepare(struct cli *cli);
int glass_files_serve(struct cli *cli);

/* watch.c */
int watch_start(struct cli *cli);
bool watch_follows_glass(const struct cli *cli);
int watch_finish(struct cli *cli, bool keeps_recording);

/* device.c */
int device_refuse_unused_options(struct cli *cli);
/* Ends what cli_open() began, and returns the final exit status. */
int device_close(struct cli *cli, int status);

/* run_finish.c: closes the device, prints the JSON, frees all, and returns the exit status. */
int run_finish(struct cli *cli, int status);

#endif
