/* What `check` does with a model, wherever the pins come from: the options that shape the verdict,
 * the report, and the glass at the end. */
#ifndef CLI_JUDGING_H
#define CLI_JUDGING_H

#include "host/cli/capture/report.h"
#include "lcdbus_plugin.h"

struct judging {
    struct cli *cli;
    struct plugin_settings settings;
    struct module_config config; /* the caller may change it before it makes a module */
    struct report report;
};

/* Takes the panel and the options, and refuses any that are wrong. Gives an exit status. */
int judging_configure(struct judging *judging, struct cli *cli);

/* Call with each new module, before its pins change. */
void judging_adopt(struct judging *judging, struct module *module);

/* Call after module_finish() and report_end_transfers(). Prints the margins and any advice, serves
 * --snapshot and --expect, and gives the exit status. `source` names where the pins came from. */
int judging_conclude(struct judging *judging, struct module *module, uint64_t time_ps,
                     const char *source);

#endif
