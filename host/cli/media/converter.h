/* From decoded pictures to frames for the panel, as the options of show and play ask. The calls
 * give an exit status, and have printed the reason unless it is 0. */
#ifndef CLI_CONVERTER_H
#define CLI_CONVERTER_H

#include "host/cli/media/decoder.h"
#include "host/cli/shared/presentation.h"

// clang-format off
#define CONVERTER_OPTIONS \
    {"fit", NULL, "Scale so that all of the picture shows (the default)"}, \
    {"fill", NULL, "Scale to cover the panel, and crop the rest"}, \
    {"stretch", NULL, "Scale to the panel's shape"}, \
    {"rotate", "0|90|180|270", "Turn the picture clockwise"}, \
    {"invert", NULL, "Swap on and off"}, \
    {"background", "white|black", "For borders and transparent areas (default: white)"}, \
    {"dither", "diffuse|ordered|none", "Default: diffuse for show, ordered for play"}, \
    {"threshold", "LEVEL", "No dither: what is darker than this, 0 to 255, is on"}, \
    {"keep", NULL, "Do not reset a running panel, so that its contrast stays"}, \
    PRESENTATION_OPTIONS
// clang-format on

/* For cli_open(), which comes after the first picture, so that a bad file leaves the panel alone.
 */
#define CONVERTER_INIT_FLAGS(cli) (cli_option(cli, "keep") ? LCDBUS_INIT_KEEP : 0)

struct converter;

/* Also changes the settings that the options stand for. Free it after a failure too. */
int converter_new(struct cli *cli, bool for_motion, struct converter **result);
void converter_free(struct converter *converter);

int converter_convert(struct converter *converter, const struct picture *picture, const char *name);

/* Submits the picture that was converted last. */
int converter_submit(struct converter *converter, lcdbus *lcd);

#endif
