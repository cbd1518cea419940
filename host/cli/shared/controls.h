/* What the commands that change a running panel share. Calls give an exit status. */
#ifndef CLI_CONTROLS_H
#define CLI_CONTROLS_H

#include "host/cli/start/cli.h"

struct control_change {
    lcdbus_control control;
    int32_t value;
};

static inline bool controls_has(const struct settings *settings, lcdbus_control control)
{
    return control_range(settings, control).step != 0;
}

/* Refuses a change that the panel cannot make, without touching the device. */
int controls_check(struct cli *cli, struct control_change change);

/* Checks them all, then opens the device, keeping its picture, and makes them in order. */
int controls_apply(struct cli *cli, const struct control_change *changes, size_t count);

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
