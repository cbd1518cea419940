/* lcdbus pattern: shows the test pattern. */
#include "host/cli/demos/test_pattern.h"
#include "host/cli/shared/controls.h"

static int run(struct cli *cli)
{
    const struct settings *settings = cli_settings(cli);
    lcdbus *lcd = cli_lcd(cli);
    TRY_EXIT(controls_take_orientation(cli));
    TRY_EXIT(cli_open(cli, 0));
    TRY_EXIT(test_pattern_submit(cli, lcd, settings));
    cli_note(cli, "expect a whole border, a triangle at the top left, and %s numbered from 0",
             shows_characters(settings) ? "rows" : "chips");
    return EXIT_DONE;
}

static const struct command_option options[] = {{ROTATE_OPTION}, {INVERT_OPTION}, {0}};

const struct command command_pattern = {
    .name = "pattern",
    .summary = "Show a border, an orientation mark and a label on each chip",
    .options = options,
    .run = run,
};
