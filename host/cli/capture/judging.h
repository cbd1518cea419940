/* What `check` does with a model, wherever the pins come from: the options that shape the verdict,
 * the report, and the glass at the end. */
#ifndef CLI_JUDGING_H
#define CLI_JUDGING_H

#include "host/cli/capture/player.h"
#include "host/cli/capture/report.h"
#include "lcdbus_plugin.h"

struct judging {
    struct cli *cli;
    struct plugin_settings settings;
    struct module_config config; /* the caller may change it until judging_begin() */
    struct player player;        /* the caller frees its module */
    struct report report;
    uint8_t *dots; /* of the latest look at the glass */
};

/* Takes the panel and the options, and refuses any that are wrong. Gives an exit status. */
int judging_configure(struct judging *judging, struct cli *cli);

/* Takes --power-up, --sample-period and --from. The last two leave their values alone if absent. */
int judging_take_times(struct judging *judging, uint64_t *from_ps);

/* Begins the report. The pins may then be played. */
void judging_begin(struct judging *judging);

/* The glass, which lasts until the next call. */
int judging_look(struct judging *judging, uint64_t time_ps, struct glass *glass);

/* Call after module_finish() and report_end_transfers(). Prints the margins and any advice, serves
 * --snapshot and --expect, and gives the exit status. `source` names where the pins came from. */
int judging_conclude(struct judging *judging, uint64_t time_ps, const char *source);

#endif
