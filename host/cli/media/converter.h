/* From decoded pictures to frames for the panel, as the options of show and play ask. The calls
 * give an exit status, and have printed the reason unless it is 0. */
#ifndef CLI_CONVERTER_H
#define CLI_CONVERTER_H

#include "host/cli/media/recipe.h"

struct converter;

/* Also changes the settings that the options stand for. Free it after a failure too. */
int converter_new(struct cli *cli, bool for_motion, struct converter **result);
void converter_free(struct converter *converter);

/* Looks through an animation's colours before it is played, and rewinds it. A failure is left in
 * the decoder. Other input is judged by its pictures so far. */
void converter_survey(struct converter *converter, struct decoder *decoder);

/* The picture stays for `duration_ns`, or 0 if it is not part of a motion. */
int converter_convert(struct converter *converter, const struct picture *picture, const char *name,
                      uint64_t duration_ns);

/* Call it after each input's last picture. */
void converter_end_input(struct converter *converter);

/* Open the device after the first picture is converted, so that a bad file leaves the panel alone.
 */
int converter_open_device(struct converter *converter, lcdbus **lcd);

/* Submits the picture that was converted last. */
int converter_submit(struct converter *converter, lcdbus *lcd);

#endif
