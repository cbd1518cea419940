/* Serves --snapshot and --expect, and checks the files that the options name. */
#include <string.h>

#include "host/cli/frame/frame.h"
#include "host/cli/glass/recorder.h"
#include "host/cli/glass/snapshot.h"
#include "host/cli/output_file.h"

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

int cli_prepare_report(struct cli *cli)
{
    if (cli->is_report_prepared) {
        return EXIT_DONE;
    }
    cli->is_report_prepared = true;
    const char *snapshot = cli_option(cli, "snapshot");
    const char *expected = cli_option(cli, "expect");
    const char *difference = cli_option(cli, "diff");
    const char *recording = cli_option(cli, "record");
    const char *waveform = cli_option(cli, "vcd");
    if (difference != NULL && (expected == NULL || !path_ends_with(difference, ".png"))) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "--diff takes a name that ends in .png, and needs --expect");
    }
    int status = snapshot ? cli_check_glass_path(cli, snapshot) : EXIT_DONE;
    status = status || !difference ? status : output_check(cli, difference);
    status = status || !recording ? status : recorder_check_path(cli, recording);
    status = status || !waveform ? status : output_check(cli, waveform);
    return status || !expected ? status : expectation_load(cli, expected, &cli->expectation);
}

static int report(struct cli *cli, const struct glass *to_save, const struct glass *to_compare)
{
    cli->glass_was_reported = true;
    const char *snapshot = cli_option(cli, "snapshot");
    int status = snapshot ? cli_save_glass(cli, snapshot, to_save) : EXIT_DONE;
    if (status == EXIT_DONE && cli->expectation != NULL) {
        status = expectation_compare(cli, cli->expectation, to_compare);
    }
    return status;
}

int cli_report_glass(struct cli *cli, const struct glass *glass)
{
    int status = cli_prepare_report(cli);
    return status ? status : report(cli, glass, glass);
}

/* Only a PNG can hold the eye's greys. */
static lcdbus_view view_for(const struct cli *cli, const char *option)
{
    const char *path = cli_option(cli, option);
    return path != NULL && path_ends_with(path, ".png") ? cli->view : LCDBUS_VIEW_IDEAL;
}

int report_simulated_glass(struct cli *cli)
{
    struct glass_copy to_save;
    struct glass_copy to_compare;
    lcdbus_status result = glass_copy_take(&to_save, cli->lcd, view_for(cli, "snapshot"));
    result = result ? result : glass_copy_take(&to_compare, cli->lcd, view_for(cli, "expect"));
    return result ? cli_check(cli, result) : report(cli, &to_save.glass, &to_compare.glass);
}
