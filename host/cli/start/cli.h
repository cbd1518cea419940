/* What every command is given. A command is a file commands/NAME.c that defines
 * `const struct command command_NAME`; the build collects them. */
#ifndef CLI_H
#define CLI_H

#include <stdbool.h>

#include "host/base/error.h"
#include "lcdbus_tools.h"

enum {
    EXIT_DONE = 0,
    EXIT_CHECK_FAILED = 1,
    EXIT_BAD_INPUT = 2,
    EXIT_DEVICE = 3
};

/* Returns from the calling function unless the call gave EXIT_DONE. */
#define TRY_EXIT(call)                                                                             \
    do {                                                                                           \
        const int tried_exit = (call);                                                             \
        if (tried_exit != EXIT_DONE) {                                                             \
            return tried_exit;                                                                     \
        }                                                                                          \
    } while (0)

struct cli;

struct command_option {
    const char *name;  /* without the dashes; NULL ends a table */
    const char *value; /* its name in the help, or NULL for a flag; "[N]" if optional */
    const char *help;
};

/* The panel is loaded and checked before a command that needs one runs. */
enum command_needs {
    NEEDS_GLASS,
    NEEDS_ANY_PANEL,
    NEEDS_NO_PANEL
};

struct command {
    const char *name;
    const char *arguments; /* for the usage line */
    const char *summary;
    size_t min_arguments;
    size_t max_arguments;
    const struct command_option *options; /* beyond the common ones; may be NULL */
    enum command_needs needs;
    /* Returns the exit status. If it opened the device, the program then flushes, reports
     * violations, serves --snapshot, --expect and --record, and closes. Last comes --json. */
    int (*run)(struct cli *cli);
};

size_t cli_argument_count(const struct cli *cli);
const char *cli_argument(const struct cli *cli, size_t index);

/* The last value given, "" for a flag, or NULL. The second call goes through repeats. */
const char *cli_option(const struct cli *cli, const char *name);
const char *cli_option_at(const struct cli *cli, const char *name, size_t index);

/* Whether the command has an option of its own, written "--name". */
bool cli_takes_option(const struct cli *cli, const char *word);

/* Calls that return an int give an exit status, and have printed the reason unless it is 0. */

/* These leave *value alone if the option is absent. */
int cli_integer_option(struct cli *cli, const char *name, int64_t minimum, int64_t maximum,
                       int64_t *value);
int cli_real_option(struct cli *cli, const char *name, double minimum, double maximum,
                    double *value);

/* Gives the position of the value in `choices`, which are written "fit|fill|stretch". */
int cli_choice_option(struct cli *cli, const char *name, const char *choices, uint32_t *index);
bool find_choice(const char *choices, const char *text, uint32_t *index);
bool is_among(const char *choices, const char *text);

/* Reads a value such as 20x4 or 3,1, each number from 1 to its limit. */
int cli_pair_option(struct cli *cli, const char *name, char separator, uint32_t max_column,
                    uint32_t max_row, uint32_t *column, uint32_t *row);

/* Whole numbers in decimal, or after 0x in hex. Gives how many, or 0 if the text is anything else
 * or holds more than `most`. */
size_t parse_integers(const char *text, char separator, int64_t *numbers, size_t most);

/* From the option or the environment, or NULL. */
const char *cli_panel_name(const struct cli *cli);

/* Loads the panel and applies the common options. The device is not touched yet. */
int cli_load_panel(struct cli *cli);

/* The handle of the loaded panel, and its settings. Both last for the run. */
lcdbus *cli_lcd(const struct cli *cli);
const struct settings *cli_settings(const struct cli *cli);

/* Changes a setting, unless that makes them impossible. */
int cli_set(struct cli *cli, const char *key, const char *value);
int cli_set_number(struct cli *cli, const char *key, uint64_t value);

/* Opens and initialises the device, and starts the live view and the recording. --keep adds
 * LCDBUS_INIT_KEEP. Only the first call does anything. */
int cli_open(struct cli *cli, uint32_t init_flags);

/* The handle's message. Give it to a call that takes an error, and cli_check() can report that. */
struct error *cli_error(const struct cli *cli);

/* Prints the library's message if the status is a failure. An interruption is not one, and with
 * RECONNECT_OPTION neither is a failed link that comes back. */
int cli_check(struct cli *cli, lcdbus_status status);

/* For a command that can go on after frames were lost. cli_open() reads it. */
#define RECONNECT_OPTION                                                                           \
    "reconnect", "[SECONDS]", "If the board is unplugged, wait this long for it (60) and go on"
#define USUAL_RECONNECT_SECONDS 60

/* After LCDBUS_ERROR_LINK, tries lcdbus_reopen() for this long. Between the tries it sleeps, or
 * calls `pause` if that is not NULL. */
typedef void cli_pause(void *context, int64_t duration_ns);
lcdbus_status cli_reconnect(struct cli *cli, int64_t seconds, cli_pause *pause, void *context);

/* Print "lcdbus: ..." on standard error. cli_fail() returns `exit_status`. */
__attribute__((format(printf, 3, 4))) int cli_fail(struct cli *cli, int exit_status,
                                                   const char *format, ...);
__attribute__((format(printf, 2, 3))) void cli_note(struct cli *cli, const char *format, ...);
int cli_out_of_memory(struct cli *cli);

/* Zeroed memory that is freed at the end of the run, or NULL. */
void *cli_allocate(struct cli *cli, size_t size);

/* Results on standard output; silent under --json. */
__attribute__((format(printf, 2, 3))) void cli_print(struct cli *cli, const char *format, ...);
void cli_flush_output(struct cli *cli);

/* Prints a term, and beside it a text that is wrapped between `column` and column 80. */
void cli_print_wrapped(struct cli *cli, const char *term, int column, const char *text);

/* Members of the --json object. The key is NULL inside an array. Give each key once, and none of
 * those that docs/command.md lists for every run. */
void cli_json_text(struct cli *cli, const char *key, const char *value);
void cli_json_integer(struct cli *cli, const char *key, int64_t value);
void cli_json_real(struct cli *cli, const char *key, double value);
void cli_json_bool(struct cli *cli, const char *key, bool value);
void cli_json_begin_object(struct cli *cli, const char *key);
void cli_json_begin_array(struct cli *cli, const char *key);
void cli_json_end(struct cli *cli);

/* True after Ctrl-C or SIGTERM, which also call lcdbus_interrupt(). */
bool cli_interrupted(const struct cli *cli);

/* Call before cli_open() if the live view would say nothing, or would disturb a measurement. */
void cli_hide_glass(struct cli *cli);

/* False in the simulator without the live view, where nothing endless should be begun. */
bool cli_has_audience(const struct cli *cli);

/* Shows progress on a terminal; call it for each frame. The total is 0 if it is not known. */
void cli_progress(struct cli *cli, uint64_t total_frames);

/* The library's figures, but frames that Ctrl-C took out of the queue do not count as dropped. */
lcdbus_stats cli_stats(struct cli *cli);

/* Whether to leave the next frame out, so that the live view holds real time. If not, *duration_ns
 * grows by the time of those just left out. Submit the last frame of all whatever this says. */
bool cli_drop_frame(struct cli *cli, uint64_t *duration_ns);

/* How long the recording and the live view go on after the final flush. */
void cli_hold_last_frame(struct cli *cli, uint64_t duration_ns);

/* lcdbus_idle(), but it takes that long in the simulator too. */
int cli_pass_real_time(struct cli *cli, uint64_t duration_ns);

/* After a wait in real time: lets as much pass in the simulator, or serves a board's link. */
lcdbus_status cli_catch_up(struct cli *cli, uint64_t waited_ns);

/* How the module is drawn. */
struct look {
    uint32_t colour_on; /* 0xRRGGBB */
    uint32_t colour_off;
    bool has_cells;
    bool has_true_greys; /* 16, from the controller itself */
    bool is_colour;
    bool light_is_on;
};
struct look cli_look(const struct cli *cli);

/* A byte a dot, 0 = off to 255 = on; `text` only for a panel that has some. */
struct glass {
    uint32_t width;
    uint32_t height;
    const uint8_t *dots;
    const char *text;
    bool is_colour; /* then a dot is 3 bytes: red, green and blue */
};

/* Saves a picture as the panel would show it, in the format that the file's ending names. */
int cli_save_glass(struct cli *cli, const char *path, const struct glass *glass);

/* Refuses beforehand a path that cli_save_glass() would refuse. */
int cli_check_glass_path(struct cli *cli, const char *path);

/* Checks the files of --snapshot and --expect, as cli_open() does, for a command that opens no
 * device. Refuses the options that need one. */
int cli_prepare_without_device(struct cli *cli);

/* Serves --snapshot and --expect, for a command that has a glass but no device. */
int cli_report_glass(struct cli *cli, const struct glass *glass);

#endif
