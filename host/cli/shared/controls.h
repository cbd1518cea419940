/* What the commands that change a running panel share. Calls give an exit status. */
#ifndef CLI_CONTROLS_H
#define CLI_CONTROLS_H

#include "host/cli/start/cli.h"

static inline bool controls_has(const struct settings *settings, lcdbus_control control)
{
    return control_range(settings, control).step != 0;
}

/* Refuses a change that the panel cannot make, without touching the device. */
int controls_check(struct cli *cli, lcdbus_control control, int32_t value);

/* Checks it, opens the device if need be, keeping its picture, and makes the change. */
int controls_set(struct cli *cli, lcdbus_control control, int32_t value);

#define ROTATE_OPTION                                                                              \
    "rotate", "0|90|180|270", "Turn the picture, on a graphic panel; few can make a quarter turn"
#define INVERT_OPTION "invert", NULL, "Swap on and off, on a graphic panel"

/* Applies a clockwise turn and --invert on top of what the panel file says. Call it before opening.
 */
int controls_orient(struct cli *cli, uint32_t degrees);

/* The same, with the turn from --rotate. */
int controls_take_orientation(struct cli *cli);

/* Refuses write-only wiring, without touching the device. */
int controls_need_reads(struct cli *cli);

#endif
