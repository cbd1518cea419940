/* What `lcdbus check` prints: transfers and violations as they come, then each rule's margin. */
#ifndef CLI_REPORT_H
#define CLI_REPORT_H

#include "host/cli/start/cli.h"
#include "sim/include/module.h"

struct report {
    struct cli *cli;
    bool lists_transfers;
    bool lists_all;  /* status reads too, and repeated violations */
    bool joins_data; /* into one line for each run */
    uint64_t lines;
    struct module_transfer first; /* of the run that has not been printed yet */
    char meaning[96];
    uint64_t run_length;
};

void report_begin(struct report *report, struct cli *cli, const struct module_config *config);
void report_listen(struct report *report, struct module *module);
void report_end_transfers(struct report *report);
void report_results(struct report *report, struct module *module, uint64_t time_ps);

/* Each rule's breaks as one entry, in the JSON and on standard error. `check` has printed its
 * violations already, and asks for only the notes there. */
void report_findings(struct cli *cli, const struct module *module, bool prints_violations);

#endif
