/* lcdbus hdl: prints what an HDL simulator needs on its command line to have lcdbus_panel. */
#include <string.h>

#include "host/base/installation.h"
#include "host/cli/start/cli.h"

enum {
    MOST_WORDS = 8
};

/* A word that begins with a slash is a path within the module's folder. The module is given as a
 * library, so that it is never the top, and its `timescale reaches no other file. */
static const struct simulator {
    const char *name;
    const char *needed_file;
    const char *remedy;
    const char *words[MOST_WORDS];
} simulators[] = {
    {"icarus",
     "hdl/lcdbus.vpi",
     "install Icarus Verilog, then build and install lcdbus again",
     {"-c", "/icarus.cf", "-y", "/", "-m", "/lcdbus.vpi"}},
    {"verilator",
     "hdl/liblcdbus-hdl.so",
     "build and install lcdbus again",
     {"--timing", "--timescale", "1ns/1ps", "-y", "/", "/liblcdbus-hdl.so"}},
};

static int print_words(struct cli *cli, const struct simulator *simulator)
{
    char folder[PATH_MAX];
    if (!installation_find(simulator->needed_file, folder)) {
        return cli_fail(cli, EXIT_BAD_INPUT, "%s is missing; %s", simulator->needed_file,
                        simulator->remedy);
    }
    *strrchr(folder, '/') = '\0';
    if (strpbrk(folder, " \t\n") != NULL && cli_option(cli, "json") == NULL) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "the shell would split \"%s\" at its spaces; install lcdbus elsewhere, or "
                        "take the arguments from --json",
                        folder);
    }
    cli_json_begin_array(cli, "arguments");
    for (const char *const *word = simulator->words; *word != NULL; word++) {
        char text[PATH_MAX + 32];
        stpcpy(stpcpy(text, **word == '/' ? folder : ""), strcmp(*word, "/") == 0 ? "" : *word);
        cli_print(cli, "%s%s", text, word[1] != NULL ? " " : "\n");
        cli_json_text(cli, NULL, text);
    }
    cli_json_end(cli);
    return EXIT_DONE;
}

static int run(struct cli *cli)
{
    for (size_t index = 0; index < sizeof simulators / sizeof *simulators; index++) {
        if (strcmp(cli_argument(cli, 0), simulators[index].name) == 0) {
            return print_words(cli, &simulators[index]);
        }
    }
    return cli_fail(cli, EXIT_BAD_INPUT, "the simulator is icarus or verilator, not '%s'",
                    cli_argument(cli, 0));
}

const struct command command_hdl = {
    .name = "hdl",
    .arguments = "icarus|verilator",
    .summary = "Print the arguments that add lcdbus_panel to a Verilog testbench",
    .min_arguments = 1,
    .max_arguments = 1,
    .needs = NEEDS_NO_PANEL,
    .run = run,
};
