/* Serves --snapshot and --expect, and checks the files that the options name. */
#include <string.h>
#include <sys/stat.h>

#include "host/cli/output_file.h"
#include "host/cli/start/frame.h"
#include "host/cli/views/recorder.h"
#include "host/cli/views/snapshot.h"

lcdbus_status glass_copy_take(struct glass_copy *copy, lcdbus *lcd, lcdbus_view view)
{
    lcdbus_info info = {0};
    lcdbus_status status = lcdbus_get_info(lcd, &info, sizeof info);
    size_t size = (size_t)info.glass_width * info.glass_height;
    if (status != LCDBUS_OK || size > sizeof copy->dots) {
        return status ? status : LCDBUS_ERROR_TOO_LARGE;
    }
    copy->glass = (struct glass){info.glass_width, info.glass_height, copy->dots,
                                 info.is_character ? copy->text : NULL};
    status = info.is_character ? lcdbus_sim_text(lcd, copy->text, sizeof copy->text) : LCDBUS_OK;
    return status ? status : lcdbus_sim_glass(lcd, view, copy->dots, size);
}

void glass_copy_assign(struct glass_copy *copy, const struct glass_copy *original)
{
    *copy = *original;
    copy->glass.dots = copy->dots;
    copy->glass.text = original->glass.text ? copy->text : NULL;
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
    bool is_snapshot = strcmp(option->name, "snapshot") == 0;
    bool is_recording = strcmp(option->name, "record") == 0;
    bool is_difference = strcmp(option->name, "diff") == 0;
    if (!is_snapshot && !is_recording && !is_difference && strcmp(option->name, "vcd") != 0) {
        return EXIT_DONE;
    }
    if (is_an_argument(cli, path)) {
        return cli_fail(cli, EXIT_BAD_INPUT, "--%s would replace the input %s; choose another name",
                        option->name, path);
    }
    if (is_snapshot) {
        return cli_check_glass_path(cli, path);
    }
    if (cli_option_at(cli, option->name, 1) != NULL) {
        return cli_fail(cli, EXIT_BAD_INPUT, "--%s writes one file; give it once", option->name);
    }
    if (is_difference && (!cli_option(cli, "expect") || cli_option_at(cli, "expect", 1) ||
                          !path_ends_with(path, ".png"))) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "--diff takes a name that ends in .png, and goes with one --expect");
    }
    return is_recording ? recorder_check_path(cli, path) : output_check(cli, path);
}

int cli_prepare_report(struct cli *cli)
{
    int status = EXIT_DONE;
    for (size_t i = 0; i < cli->option_count && !cli->is_report_prepared && !status; i++) {
        status = prepare_option(cli, &cli->options[i]);
    }
    cli->is_report_prepared = true;
    return status;
}

/* Only a PNG can hold the eye's greys. */
static int report(struct cli *cli, const struct glass *ideal, const struct glass *viewed)
{
    cli->glass_was_reported = true;
    int worst = EXIT_DONE;
    for (size_t i = 0; i < cli->option_count; i++) {
        const struct given_option *option = &cli->options[i];
        const struct glass *glass = path_ends_with(option->value, ".png") ? viewed : ideal;
        if (strcmp(option->name, "snapshot") == 0) {
            worst = worse_status(worst, cli_save_glass(cli, option->value, glass));
        } else if (option->expectation != NULL) {
            worst = worse_status(worst, expectation_compare(cli, option->expectation, glass));
        }
    }
    return worst;
}

int cli_report_glass(struct cli *cli, const struct glass *glass)
{
    int status = cli_prepare_report(cli);
    return status ? status : report(cli, glass, glass);
}

int report_simulated_glass(struct cli *cli)
{
    struct glass_copy ideal;
    struct glass_copy viewed;
    lcdbus_status result = glass_copy_take(&ideal, cli->lcd, LCDBUS_VIEW_IDEAL);
    result = result ? result : glass_copy_take(&viewed, cli->lcd, cli->view);
    return result ? cli_check(cli, result) : report(cli, &ideal.glass, &viewed.glass);
}
