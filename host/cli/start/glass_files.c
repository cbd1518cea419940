/* Serves --snapshot and --expect, and checks the files that the options name. */
#include <string.h>
#include <sys/stat.h>

#include "host/cli/shared/output_file.h"
#include "host/cli/start/state.h"
#include "host/cli/views/expect.h"
#include "host/cli/views/recorder.h"
#include "host/cli/views/snapshot.h"
#include "lcdbus_plugin.h"

int glass_take(struct cli *cli, lcdbus_view view, struct glass *glass)
{
    struct sim_probe probe;
    TRY_EXIT(cli_check(cli, sim_probe(cli->lcd, &probe)));
    const size_t size = (size_t)probe.glass_width * probe.glass_height * probe.glass_channels;
    uint8_t *dots =
        glass->dots ? (uint8_t *)glass->dots : cli_allocate(cli, size + probe.text_bytes);
    if (dots == NULL) {
        return cli_out_of_memory(cli);
    }
    char *text = probe.text_bytes > 0 ? (char *)dots + size : NULL;
    const bool is_colour = probe.glass_channels == 3;
    *glass = (struct glass){probe.glass_width, probe.glass_height, dots, text, is_colour};
    TRY_EXIT(text ? cli_check(cli, lcdbus_sim_text(cli->lcd, text, probe.text_bytes)) : EXIT_DONE);
    return cli_check(cli,
                     lcdbus_sim_glass(cli->lcd, is_colour ? LCDBUS_VIEW_COLOUR : view, dots, size));
}

static bool is_an_argument(const struct cli *cli, const char *path)
{
    struct stat output;
    if (stat(path, &output) != 0 || !S_ISREG(output.st_mode)) {
        return false;
    }
    for (size_t i = 0; i < cli->argument_count; i++) {
        struct stat input;
        if (stat(cli->arguments[i], &input) == 0 && input.st_dev == output.st_dev &&
            input.st_ino == output.st_ino) {
            return true;
        }
    }
    return false;
}

static int prepare_option(struct cli *cli, struct given_option *option)
{
    const char *path = option->value;
    if (strcmp(option->name, "expect") == 0) {
        return expectation_load(cli, path, &option->expectation);
    }
    if (!is_among("snapshot|record|diff|vcd", option->name)) {
        return EXIT_DONE;
    }
    if (is_an_argument(cli, path)) {
        return cli_fail(cli, EXIT_BAD_INPUT, "--%s would replace the input %s; choose another name",
                        option->name, path);
    }
    if (strcmp(option->name, "snapshot") == 0) {
        return cli_check_glass_path(cli, path);
    }
    if (cli_option_at(cli, option->name, 1) != NULL) {
        return cli_fail(cli, EXIT_BAD_INPUT, "--%s writes one file; give it once", option->name);
    }
    if (strcmp(option->name, "diff") == 0 &&
        (!cli_option(cli, "expect") || cli_option_at(cli, "expect", 1) ||
         !path_ends_with(path, ".png"))) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "--diff takes a name that ends in .png, and goes with one --expect");
    }
    return strcmp(option->name, "record") == 0 ? recorder_check_path(cli, path)
                                               : output_check(cli, path);
}

int glass_files_prepare(struct cli *cli)
{
    static const char *const needs_glass[] = {"--snapshot", "--expect", "--diff", "--record",
                                              "--view"};
    cli->serves_glass_files = true;
    for (size_t i = 0; i < sizeof needs_glass / sizeof *needs_glass; i++) {
        if (cli_option(cli, needs_glass[i] + strlen("--")) != NULL) {
            TRY_EXIT(cli_check(cli, require_glass(cli->settings, needs_glass[i], cli_error(cli))));
        }
    }
    if (cli->settings->chip.lacks_glass) {
        cli_note(cli,
                 "the model of %s has no glass and no RAM; it judges the bus by the figures in "
                 "the panel file",
                 cli->settings->panel.name);
        cli_json_bool(cli, "has_glass", false);
    }
    for (size_t i = 0; i < cli->option_count; i++) {
        TRY_EXIT(prepare_option(cli, &cli->options[i]));
    }
    return EXIT_DONE;
}

/* A bitmap or text cannot hold the eye's greys. */
static int report(struct cli *cli, const struct glass *ideal, const struct glass *viewed)
{
    int worst = EXIT_DONE;
    for (size_t i = 0; i < cli->option_count; i++) {
        const struct given_option *option = &cli->options[i];
        const enum snapshot_format format = snapshot_format(option->value);
        const struct glass *glass =
            format == SNAPSHOT_PBM || format == SNAPSHOT_TEXT ? ideal : viewed;
        if (strcmp(option->name, "snapshot") == 0) {
            worst = worse_status(worst, cli_save_glass(cli, option->value, glass));
        } else if (option->expectation != NULL) {
            worst = worse_status(worst, expectation_compare(cli, option->expectation, glass,
                                                            cli->view == LCDBUS_VIEW_EYE));
        }
    }
    return worst;
}

int cli_report_glass(struct cli *cli, const struct glass *glass)
{
    return report(cli, glass, glass);
}

int glass_files_serve(struct cli *cli)
{
    if (cli_option(cli, "snapshot") == NULL && cli_option(cli, "expect") == NULL) {
        return EXIT_DONE;
    }
    struct glass ideal = {0};
    struct glass viewed = {0};
    TRY_EXIT(glass_take(cli, LCDBUS_VIEW_IDEAL, &ideal));
    TRY_EXIT(glass_take(cli, cli->view, &viewed));
    return report(cli, &ideal, &viewed);
}
