/* A run of `check` whose pins come from a running HDL simulation. */
#ifndef CLI_LIVE_CHECK_H
#define CLI_LIVE_CHECK_H

#include "host/cli/testbench/socket.h"

struct live_check;

/* The int results are exit statuses, whose reasons have been printed. */

/* Leaves *result alone unless it succeeds. */
int live_check_open(const char *instance, const char *panel, const char *options,
                    struct live_check **result);

/* As socket_sample(). */
uint64_t live_check_step(struct live_check *check, uint64_t time_ps, struct wire_sample sample,
                         struct module_outputs *outputs);

/* Frees the check. Time does not go back, so 0 means the time of the latest step. */
int live_check_close(struct live_check *check, uint64_t time_ps, bool gives_verdict);

#endif
