/* lcdbus replay: a trace of raw bus traffic. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/text_input.h"
#include "host/cli/start/cli.h"
#include "host/cli/trace/trace.h"

enum {
    MAX_TRACE_BYTES = 64 * 1024 * 1024,
    MISMATCHES_PRINTED = 10
};

struct replay {
    struct cli *cli;
    const char *name;
    struct trace trace;
    int64_t mismatches;
};

static void compare(struct replay *replay, const struct step *step)
{
    for (uint32_t i = 0; i < step->count; i++) {
        const uint8_t expected = replay->trace.bytes[step->first + i];
        const uint8_t mask = replay->trace.masks[step->first + i];
        if (((replay->trace.received[i] ^ expected) & mask) == 0 ||
            replay->mismatches++ >= MISMATCHES_PRINTED) {
            continue;
        }
        char masked[8] = "";
        if (mask != UINT8_MAX) {
            snprintf(masked, sizeof masked, "/%02x", mask);
        }
        cli_fail(replay->cli, EXIT_CHECK_FAILED, "%s:%u: byte %u read as %02x, not %02x%s",
                 replay->name, step->line, i + 1, replay->trace.received[i], expected, masked);
    }
}

/* As a line of a trace, so that a good run's output can be pasted in as what to expect. */
static void print_read(struct replay *replay, const struct step *step)
{
    struct cli *cli = replay->cli;
    cli_print(cli, "%s %u", step->reg == LCDBUS_DATA ? "read" : "status", step->chips);
    cli_json_begin_object(cli, NULL);
    cli_json_integer(cli, "line", step->line);
    cli_json_begin_array(cli, "bytes");
    for (uint32_t i = 0; i < step->count; i++) {
        cli_print(cli, " %02x", replay->trace.received[i]);
        cli_json_integer(cli, NULL, replay->trace.received[i]);
    }
    cli_json_end(cli);
    cli_json_end(cli);
    cli_print(cli, "  # line %u\n", step->line);
}

static lcdbus_status take_step(struct replay *replay, const struct step *step)
{
    lcdbus *lcd = cli_lcd(replay->cli);
    switch (step->kind) {
    case STEP_WRITE:
        return lcdbus_write(lcd, step->chips, step->reg, replay->trace.bytes + step->first,
                            step->count);
    case STEP_WAIT:
        return lcdbus_wait(lcd, (uint64_t)step->wait_us * 1000);
    case STEP_RESET:
        return lcdbus_reset(lcd);
    case STEP_READ:
        TRY(lcdbus_read(lcd, step->chips, step->reg, replay->trace.received, step->count));
        print_read(replay, step);
        compare(replay, step);
        break;
    }
    return LCDBUS_OK;
}

static int play(struct replay *replay)
{
    struct cli *cli = replay->cli;
    const bool is_bare = cli_option(cli, "bare") != NULL ||
                         trace_starts_controller(&replay->trace, cli_settings(cli));
    TRY_EXIT(cli_open(cli, is_bare ? LCDBUS_INIT_BUS_ONLY : LCDBUS_INIT_KEEP));
    int status = EXIT_DONE;
    size_t done = 0;
    cli_json_begin_array(cli, "reads");
    for (; done < replay->trace.step_count && status == EXIT_DONE && !cli_interrupted(cli);
         done++) {
        status = cli_check(cli, take_step(replay, &replay->trace.steps[done]));
    }
    cli_json_end(cli);
    cli_json_integer(cli, "steps", (int64_t)done);
    cli_json_integer(cli, "mismatches", replay->mismatches);
    cli_json_bool(cli, "bare", is_bare);
    if (replay->mismatches > MISMATCHES_PRINTED) {
        cli_note(cli, "in all, %lld bytes were not as expected", (long long)replay->mismatches);
    }
    return status == EXIT_DONE && replay->mismatches > 0 ? EXIT_CHECK_FAILED : status;
}

static int run(struct cli *cli)
{
    const char *path = cli_argument(cli, 0);
    const bool is_piped = strcmp(path, "-") == 0;
    struct replay replay = {.cli = cli, .name = is_piped ? "standard input" : path};
    char *text = NULL;
    lcdbus_status loaded =
        text_read(is_piped ? NULL : path, MAX_TRACE_BYTES, &text, cli_error(cli));
    if (loaded == LCDBUS_OK) {
        loaded = trace_parse(&replay.trace, replay.name, text, cli_settings(cli), cli_error(cli));
    }
    free(text);
    const int status = loaded == LCDBUS_OK    ? play(&replay)
                       : cli_interrupted(cli) ? EXIT_DONE
                                              : cli_check(cli, loaded);
    trace_free(&replay.trace);
    return status;
}

static const struct command_option options[] = {
    {"bare", NULL, "Send nothing but the trace, even if it does not start the controller"},
    {"lenient", NULL, "Only note what real chips tolerate, and do not fail for it"},
    {0},
};

const struct command command_replay = {
    .name = "replay",
    .arguments = "FILE|-",
    .summary = "Send a trace of raw commands and data, and check what it reads",
    .min_arguments = 1,
    .max_arguments = 1,
    .options = options,
    .needs = NEEDS_ANY_PANEL,
    .run = run,
};
