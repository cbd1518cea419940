/* From decoded pictures to frames for the panel, as the options of show and play ask. The calls
 * give an exit status, and have printed the reason unless it is 0. */
#ifndef CLI_CONVERTER_H
#define CLI_CONVERTER_H

#include "host/cli/media/census.h"
#include "host/cli/media/recipe.h"

/* Start with zeros. */
struct converter {
    struct cli *cli;
    bool for_motion;
    struct recipe recipe;
    struct census census;
    bool is_surveyed;
    float *light;  /* without colour: a value a dot, */
    uint8_t *dots; /* and the frame; with colour, three bytes a dot */
    lcdbus
        *lcd; /* NULL until the first picture is converted, so a bad file leaves the panel alone */
    lcdbus_info device;
};

/* Also changes the settings that the options stand for. */
int converter_start(struct converter *converter, struct cli *cli, bool for_motion);

/* Looks through an animation's colours before it is played, and rewinds it. A failure is left in
 * the decoder. Other input is judged by its pictures so far. */
void converter_survey(struct converter *converter, struct decoder *decoder);

/* Opens the device if this is the first. The picture stays for `duration_ns`, or 0 if it is not
 * part of a motion. */
int converter_convert(struct converter *converter, const struct picture *picture, const char *name,
                      uint64_t duration_ns);

/* Call it after each input's last picture. It frees what that took. */
void converter_end_input(struct converter *converter);

/* Submits the picture that was converted last. */
int converter_submit(struct converter *converter);

#endif
