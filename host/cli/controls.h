/* What the commands that change a running panel share. Calls give an exit status. */
#ifndef CLI_CONTROLS_H
#define CLI_CONTROLS_H

#include "host/cli/cli.h"
#include "host/lib/panel.h"

struct control_change {
    lcdbus_control control;
    int32_t value;
};

bool controls_has(const struct settings *settings, lcdbus_control control);

/* Refuses a change that the panel cannot make, without touching the device. */
int controls_check(struct cli *cli, struct control_change change);

/* Checks them all, then opens the device, keeping its picture, and makes them in order. */
int controls_apply(struct cli *cli, const struct control_change *changes, size_t count,
                   lcdbus **lcd);

/* Refuses write-only wiring, without touching the device. */
int controls_need_reads(struct cli *cli, const struct settings **settings);

#endif
