#include "host/cli/testbench/live_check.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/units.h"
#include "host/cli/capture/judging.h"
#include "host/cli/capture/wires.h"
#include "host/cli/start/state.h"
#include "host/cli/views/recorder.h"

#define FILM_STEP_PS UINT64_C(10000000000)
#define LONGEST_FILMED_REST_PS (6000 * FILM_STEP_PS)

enum {
    LOW_NIBBLE = 0x0F,
    HIGH_NIBBLE = 0xF0
};

extern const struct command command_check;

struct live_check {
    struct cli cli;
    struct judging judging;
    struct socket socket;
    struct recorder *recorder;
    uint64_t next_film_ps;
    uint64_t time_ps;
    bool may_narrow;
    int status; /* of a failure that has stopped the model */
    char instance[];
};

/* Splits at spaces, but not within quotes. `words` has room for one for each letter. */
static int split_words(struct cli *cli, const char *text, char **words, int *count)
{
    char *copy = cli_allocate(cli, strlen(text) + 1);
    if (copy == NULL) {
        return cli_out_of_memory(cli);
    }
    char quote = '\0';
    bool is_in_word = false;
    for (; *text != '\0'; text++) {
        if (quote == '\0' && isspace((unsigned char)*text)) {
            copy += is_in_word;
            is_in_word = false;
            continue;
        }
        if (!is_in_word) {
            words[(*count)++] = copy;
            is_in_word = true;
        }
        if (*text == quote) {
            quote = '\0';
        } else if (quote == '\0' && (*text == '\'' || *text == '"')) {
            quote = *text;
        } else {
            *copy++ = *text;
        }
    }
    return quote == '\0' ? EXIT_DONE
                         : cli_fail(cli, EXIT_BAD_INPUT, "OPTIONS lacks a closing %c", quote);
}

static int take_options(struct cli *cli, const char *panel, const char *options)
{
    static const struct command *const commands[] = {&command_check, NULL};
    static const char *const meaningless[] = {"map", "device", "help", "version"};
    char **words = cli_allocate(cli, (strlen(options) + 3) * sizeof *words);
    char *panel_option = cli_allocate(cli, sizeof "--panel=" + strlen(panel));
    if (words == NULL || panel_option == NULL) {
        return cli_out_of_memory(cli);
    }
    int count = 1; /* after the program's name */
    if (panel[0] != '\0') {
        stpcpy(stpcpy(panel_option, "--panel="), panel);
        words[count++] = panel_option;
    }
    TRY_EXIT(split_words(cli, options, words, &count));
    cli->commands = commands;
    cli->command = &command_check;
    TRY_EXIT(options_parse(cli, count, words));
    if (cli_argument_count(cli) > 0) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "'%s' in OPTIONS is no option; put quotes round a name that has spaces",
                        cli_argument(cli, 0));
    }
    for (size_t index = 0; index < sizeof meaningless / sizeof *meaningless; index++) {
        if (cli_option(cli, meaningless[index]) != NULL) {
            return cli_fail(cli, EXIT_BAD_INPUT,
                            "--%s does not apply to lcdbus_panel; leave it out",
                            meaningless[index]);
        }
    }
    if (cli_panel_name(cli) == NULL) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "no panel given; set the parameter PANEL ('lcdbus panels' lists them)");
    }
    return EXIT_DONE;
}

static int configure(struct live_check *check, const char *panel, const char *options)
{
    struct cli *cli = &check->cli;
    struct module_config *config = &check->judging.config;
    uint64_t from_ps = 0;
    TRY_EXIT(take_options(cli, panel, options));
    TRY_EXIT(cli_load_panel(cli));
    TRY_EXIT(cli_prepare_without_device(cli));
    TRY_EXIT(judging_configure(&check->judging, cli));
    TRY_EXIT(judging_take_times(&check->judging, &from_ps));
    config->serial_wires = config->own_serial_wires;
    check->may_narrow =
        config->bus == MODULE_6800 && config->has_4bit_bus && cli_option(cli, "bus") == NULL;
    cli_json_text(cli, "instance", check->instance);
    if (config->starts_running) {
        cli_print(cli, "The panel is taken to be running; --power-up judges its start-up too.\n");
    }
    judging_begin(&check->judging);
    check->socket = socket_new(&check->judging.player, from_ps);
    return EXIT_DONE;
}

static int end_run(struct live_check *check, int status)
{
    recorder_free(check->recorder);
    module_free(check->judging.player.module);
    status = run_finish(&check->cli, status);
    free(check);
    return status;
}

int live_check_open(const char *instance, const char *panel, const char *options,
                    struct live_check **result)
{
    struct live_check *check = calloc(1, sizeof *check + strlen(instance) + 1);
    if (check == NULL) {
        return cli_out_of_memory(&(struct cli){.label = instance});
    }
    stpcpy(check->instance, instance);
    check->cli = (struct cli){.label = check->instance, .records_without_device = true};
    const int status = configure(check, panel, options);
    if (status != EXIT_DONE) {
        return end_run(check, status);
    }
    *result = check;
    return EXIT_DONE;
}

static int film(struct live_check *check, uint64_t time_ps)
{
    struct glass glass;
    TRY_EXIT(judging_look(&check->judging, time_ps, &glass));
    if (check->recorder == NULL) {
        const struct look look = cli_look(&check->cli);
        TRY_EXIT(recorder_open(&check->cli, cli_option(&check->cli, "record"), &look, &glass,
                               &check->recorder));
    }
    check->next_film_ps = time_ps + FILM_STEP_PS;
    return recorder_add(check->recorder, glass.dots, time_ps / 1000);
}

/* The glass may blink or scroll by itself, which is followed for the first minute of a rest. */
static int film_until(struct live_check *check, uint64_t time_ps)
{
    while (check->recorder != NULL && check->next_film_ps <= time_ps) {
        const uint64_t rest_ps = check->next_film_ps - check->socket.played.time_ps;
        TRY_EXIT(film(check, rest_ps > LONGEST_FILMED_REST_PS ? time_ps : check->next_film_ps));
    }
    return EXIT_DONE;
}

/* The first write shows whether D0 to D3 are wired. */
static void fit_bus(struct live_check *check)
{
    const struct socket *socket = &check->socket;
    struct module *module = socket->player->module;
    check->may_narrow = (socket->played.known & LOW_NIBBLE) == 0 &&
                        module_get_counts(module, socket->played.time_ps).writes == 0;
    if (check->may_narrow && module_is_strobed(module) &&
        (socket->floating & LOW_NIBBLE) == LOW_NIBBLE &&
        (socket->played.known & HIGH_NIBBLE) == HIGH_NIBBLE) {
        module_narrow_bus(module);
        check->judging.config.bus = MODULE_6800_4BIT;
        check->may_narrow = false;
        cli_note(&check->cli,
                 "only D4 to D7 are driven, so the bus is taken as 4-bit (--bus 6800-4bit)");
    }
}

static int play_pending(struct live_check *check)
{
    struct socket *socket = &check->socket;
    const bool is_first = socket->player->module == NULL;
    if (!is_first && check->may_narrow) {
        fit_bus(check);
    }
    TRY_EXIT(cli_check(&check->cli, socket_play(socket, cli_error(&check->cli))));
    cli_flush_output(&check->cli);
    const bool starts_film = is_first && cli_option(&check->cli, "record") != NULL;
    return starts_film ? film(check, socket->played.time_ps) : EXIT_DONE;
}

static int advance(struct live_check *check, uint64_t time_ps, bool is_end)
{
    const struct socket *socket = &check->socket;
    if (time_ps > MODULE_LONGEST_RUN_PS) {
        return cli_fail(&check->cli, EXIT_BAD_INPUT,
                        "the simulation has passed 30 days; check its `timescale");
    }
    check->time_ps = most(check->time_ps, time_ps);
    if (socket->is_pending && socket->pending.time_ps < check->time_ps + is_end) {
        TRY_EXIT(play_pending(check));
    }
    return film_until(check, check->time_ps);
}

uint64_t live_check_step(struct live_check *check, uint64_t time_ps, struct wire_sample sample,
                         struct module_outputs *outputs)
{
    *outputs = (struct module_outputs){.data_driven = 0};
    if (check->status != EXIT_DONE || (check->status = advance(check, time_ps, false)) != 0) {
        return 0;
    }
    const uint64_t delay_ps = socket_sample(&check->socket, check->time_ps, sample);
    *outputs = check->socket.shown;
    return delay_ps;
}

static int finish_film(struct live_check *check)
{
    if (check->recorder == NULL) {
        return EXIT_DONE;
    }
    TRY_EXIT(film(check, check->time_ps));
    return recorder_finish(check->recorder, check->time_ps / 1000);
}

static void note_unconnected_wires(struct live_check *check)
{
    const struct socket *socket = &check->socket;
    for (enum module_wire wire = 0; wire < WIRE_OE; wire++) {
        if (socket->unconnected & BIT(wire)) {
            cli_note(&check->cli, "nothing drives %s, so it is taken as tied to %u",
                     wire_name(wire), socket->tied_levels >> wire & 1);
        }
    }
}

static int give_verdict(struct live_check *check, uint64_t time_ps)
{
    struct cli *cli = &check->cli;
    TRY_EXIT(advance(check, time_ps, true));
    if (check->judging.player.module != NULL) {
        module_finish(check->judging.player.module, check->time_ps);
    }
    report_end_transfers(&check->judging.report);
    note_unconnected_wires(check);
    if (!player_has_transfers(&check->judging.player, check->time_ps)) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "no transfer reached this panel; check --bus, the ports and the level of "
                        "the select wires");
    }
    const int status = judging_conclude(&check->judging, check->time_ps, "the simulation");
    return worse_status(status, finish_film(check));
}

int live_check_close(struct live_check *check, uint64_t time_ps, bool gives_verdict)
{
    if (gives_verdict && check->status == EXIT_DONE) {
        return end_run(check, give_verdict(check, time_ps));
    }
    return end_run(check, gives_verdict ? check->status : EXIT_BAD_INPUT);
}
