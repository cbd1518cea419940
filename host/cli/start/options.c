/* Splits the command line into a command, its arguments and its options.
 *
 * getopt_long() does not fit: it takes the -5 of `set scroll -5` for an option, misses the 3 of
 * `--loop 3`, and accepts abbreviations, which any new option could break. */
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "host/base/text_input.h"
#include "host/cli/start/state.h"

const struct command_option common_options[] = {
    {"panel", "NAME|FILE", "The panel; see 'lcdbus panels' (default: $LCDBUS_PANEL)"},
    {"device", "DEV", "sim, ftdi or a libftdi string (default: $LCDBUS_DEVICE, or sim)"},
    {"bus", "8080|6800|6800-4bit|serial", "The bus, where the module offers a choice"},
    {"link", "uart|spi", "The FTDI mode, on a board or simulated"},
    {"backlight", "LEVEL", "The backlight's brightness, 0 to 255"},
    {"set", "SECTION.KEY=VALUE", "Override a setting; may be repeated"},
    {"snapshot", "FILE",
     "Save the simulated glass at the end, as .pbm, .pgm, .ppm, .png or .txt; may be repeated"},
    {"expect", "FILE", "Fail if the simulated glass differs from this snapshot"},
    {"diff", "FILE", "Where a failed --expect draws the difference, as .png"},
    {"record", "FILE", "Record the simulated glass, as .gif, .mp4, .mkv or .webm"},
    {"view", "ideal|eye", "Draw what the controller drives, or what an eye would see"},
    {"vcd", "FILE", "Save the waveform at the simulated panel's connector"},
    {"json", NULL, "Print one JSON object on standard output"},
    {"quiet", NULL, "No live view, progress or notes"},
    {"help", NULL, "Print this help"},
    {"version", NULL, "Print the version"},
    {NULL, NULL, NULL}};

char option_letter(const char *name)
{
    return (char)(is_among("panel|device|quiet|help", name) ? name[0] : 0);
}

/* Known before the options are parsed, as a mistake in them is reported in JSON too. */
static bool asks_for_json(int argc, char **argv)
{
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++) {
        if (strcmp(argv[i], "--json") == 0) {
            return true;
        }
    }
    return false;
}

static const struct command_option *find_in(const struct command_option *table, const char *word)
{
    size_t length = strcspn(word + 2, "=");
    for (; table != NULL && table->name != NULL; table++) {
        if (word[1] == '-' ? strlen(table->name) == length && !memcmp(table->name, word + 2, length)
                           : word[1] == option_letter(table->name)) {
            return table;
        }
    }
    return NULL;
}

static bool is_number(const char *word)
{
    word += word[0] == '-';
    return word[0] != '\0' && word[strspn(word, "0123456789")] == '\0';
}

/* "-" and negative numbers are arguments. */
static bool is_option(const char *word)
{
    return word[0] == '-' && word[1] != '\0' && !isdigit((unsigned char)word[1]);
}

/* The value in "--name=value" or "-nvalue", or NULL. */
static const char *attached_value(const char *word)
{
    if (word[1] != '-') {
        return word[2] != '\0' ? word + 2 : NULL;
    }
    const char *equals = strchr(word, '=');
    return equals ? equals + 1 : NULL;
}

/* One slip of the keyboard away, or two in a longer name. */
static const char *near_option(const struct command_option *table, const char *written)
{
    for (; table != NULL && table->name != NULL; table++) {
        if (text_distance(written, table->name) <= (strlen(table->name) > 5 ? 2 : 1)) {
            return table->name;
        }
    }
    return NULL;
}

static int refuse_option(struct cli *cli, const char *word)
{
    for (size_t i = 0; cli->command == NULL && cli->commands[i] != NULL; i++) {
        if (find_in(cli->commands[i]->options, word) != NULL) {
            return cli_fail(cli, EXIT_BAD_INPUT, "%s belongs to a command; put it after that",
                            word);
        }
    }
    char written[32] = "";
    sscanf(word + strspn(word, "-"), "%31[^=]", written);
    const char *near = near_option(cli->command ? cli->command->options : NULL, written);
    near = near ? near : near_option(common_options, written);
    if (near != NULL) {
        return cli_fail(cli, EXIT_BAD_INPUT, "unknown option %s; did you mean --%s?", word, near);
    }
    return cli_fail(cli, EXIT_BAD_INPUT, "unknown option %s; see 'lcdbus %s --help'", word,
                    cli->command ? cli->command->name : "COMMAND");
}

/* Takes the option at words[*index], and moves on to its value if that is the next word. */
static int take_option(struct cli *cli, char **words, int *index)
{
    const char *word = words[*index];
    const char *next = words[*index + 1];
    const struct command_option *option =
        find_in(cli->command ? cli->command->options : NULL, word);
    option = option ? option : find_in(common_options, word);
    if (option == NULL) {
        return refuse_option(cli, word);
    }
    const char *value = attached_value(word);
    if (option->value == NULL && value != NULL) {
        return cli_fail(cli, EXIT_BAD_INPUT, "--%s takes no value, but got %s", option->name, word);
    }
    if (option->value != NULL && value == NULL) {
        bool is_optional = option->value[0] == '[';
        if (next != NULL && (is_optional ? is_number(next) : strncmp(next, "--", 2) != 0)) {
            value = words[++*index];
        } else if (!is_optional) {
            return cli_fail(cli, EXIT_BAD_INPUT, "--%s needs a value: --%s %s", option->name,
                            option->name, option->value);
        }
    }
    cli->options[cli->option_count++] =
        (struct given_option){option->name, value ? value : "", NULL};
    return EXIT_DONE;
}

static int take_command(struct cli *cli, const char *word)
{
    if (strcmp(word, "help") == 0) {
        cli->options[cli->option_count++] = (struct given_option){"help", "", NULL};
        return EXIT_DONE;
    }
    for (const struct command *const *command = cli->commands; *command != NULL; command++) {
        if (strcmp((*command)->name, word) == 0) {
            cli->command = *command;
            return EXIT_DONE;
        }
    }
    return cli_fail(cli, EXIT_BAD_INPUT, "unknown command '%s'; 'lcdbus --help' lists them", word);
}

int options_parse(struct cli *cli, int argc, char **argv)
{
    cli->arguments = cli_allocate(cli, (size_t)argc * sizeof *cli->arguments);
    cli->options = cli_allocate(cli, (size_t)argc * sizeof *cli->options);
    cli->lcd = lcdbus_new();
    if ((asks_for_json(argc, argv) && !json_start(&cli->json)) || cli->arguments == NULL ||
        cli->options == NULL || cli->lcd == NULL) {
        return cli_out_of_memory(cli);
    }
    bool options_ended = false;
    for (int i = 1; i < argc; i++) {
        if (!options_ended && strcmp(argv[i], "--") == 0) {
            options_ended = true;
        } else if (!options_ended && is_option(argv[i])) {
            TRY_EXIT(take_option(cli, argv, &i));
        } else if (cli->command == NULL) {
            TRY_EXIT(take_command(cli, argv[i]));
        } else {
            cli->arguments[cli->argument_count++] = argv[i];
        }
    }
    cli->is_quiet = cli_option(cli, "quiet") != NULL;
    return EXIT_DONE;
}

size_t cli_argument_count(const struct cli *cli)
{
    return cli->argument_count;
}

const char *cli_argument(const struct cli *cli, size_t index)
{
    return index < cli->argument_count ? cli->arguments[index] : NULL;
}

bool cli_takes_option(const struct cli *cli, const char *word)
{
    return find_in(cli->command->options, word) != NULL;
}

const char *cli_option(const struct cli *cli, const char *name)
{
    for (size_t i = cli->option_count; i-- > 0;) {
        if (strcmp(cli->options[i].name, name) == 0) {
            return cli->options[i].value;
        }
    }
    return NULL;
}

const char *cli_option_at(const struct cli *cli, const char *name, size_t index)
{
    for (size_t i = 0; i < cli->option_count; i++) {
        if (strcmp(cli->options[i].name, name) == 0 && index-- == 0) {
            return cli->options[i].value;
        }
    }
    return NULL;
}

const char *option_or_environment(const struct cli *cli, const char *name, const char *variable)
{
    const char *value = getenv(variable);
    return cli_option(cli, name) ? cli_option(cli, name) : value && value[0] ? value : NULL;
}

size_t parse_integers(const char *text, char separator, int64_t *numbers, size_t most)
{
    for (size_t count = 0; count < most;) {
        char *end;
        errno = 0;
        numbers[count++] = strtoll(text, &end, strncasecmp(text, "0x", 2) == 0 ? 16 : 10);
        const char next = end[strspn(end, " ")];
        if (end == text || errno != 0 ||
            (next != '\0' && tolower((unsigned char)next) != separator)) {
            break;
        }
        if (next == '\0') {
            return count;
        }
        text = strchr(end, next) + 1;
    }
    return 0;
}

int cli_integer_option(struct cli *cli, const char *name, int64_t minimum, int64_t maximum,
                       int64_t *value)
{
    const char *text = cli_option(cli, name);
    if (text != NULL &&
        (parse_integers(text, ',', value, 1) == 0 || *value < minimum || *value > maximum)) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "--%s takes a whole number from %" PRId64 " to %" PRId64 ", not '%s'", name,
                        minimum, maximum, text);
    }
    return EXIT_DONE;
}

int cli_pair_option(struct cli *cli, const char *name, char separator, uint32_t max_column,
                    uint32_t max_row, uint32_t *column, uint32_t *row)
{
    const char *text = cli_option(cli, name);
    int64_t pair[2] = {*column, *row};
    if (text != NULL && (parse_integers(text, separator, pair, 2) != 2 || pair[0] < 1 ||
                         pair[0] > max_column || pair[1] < 1 || pair[1] > max_row)) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "--%s cannot be '%s' on this panel; give 1%c1 to %u%c%u", name, text,
                        separator, max_column, separator, max_row);
    }
    *column = (uint32_t)pair[0];
    *row = (uint32_t)pair[1];
    return EXIT_DONE;
}

int cli_real_option(struct cli *cli, const char *name, double minimum, double maximum,
                    double *value)
{
    const char *text = cli_option(cli, name);
    if (text == NULL) {
        return EXIT_DONE;
    }
    char *end;
    double number = strtod(text, &end);
    if (end != text && *end == '/') { /* frame rates are written like 30000/1001 */
        number /= strtod(end + 1, &end);
    }
    if (end == text || *end != '\0' || !(number >= minimum && number <= maximum)) {
        return cli_fail(cli, EXIT_BAD_INPUT, "--%s takes a number from %g to %g, not '%s'", name,
                        minimum, maximum, text);
    }
    *value = number;
    return EXIT_DONE;
}

bool find_choice(const char *choices, const char *text, uint32_t *index)
{
    for (uint32_t i = 0; *choices != '\0'; i++) {
        const size_t length = strcspn(choices, "|");
        if (length == strlen(text) && strncasecmp(choices, text, length) == 0) {
            *index = i;
            return true;
        }
        choices += length + (choices[length] == '|');
    }
    return false;
}

bool is_among(const char *choices, const char *text)
{
    uint32_t index;
    return find_choice(choices, text, &index);
}

int cli_choice_option(struct cli *cli, const char *name, const char *choices, uint32_t *index)
{
    const char *text = cli_option(cli, name);
    if (text != NULL && !find_choice(choices, text, index)) {
        return cli_fail(cli, EXIT_BAD_INPUT, "--%s takes %s, not '%s'", name, choices, text);
    }
    return EXIT_DONE;
}
