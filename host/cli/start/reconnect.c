/* Waits for a board whose link has failed, as when its cable was pulled. */
#include <inttypes.h>
#include <time.h>

#include "host/cli/start/state.h"

enum {
    PAUSE_NS = 250000000
};

static double now_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

lcdbus_status cli_reconnect(struct cli *cli, int64_t seconds, cli_pause *pause, void *context)
{
    cli_note(cli, "%s; trying again for %" PRId64 " s", lcdbus_message(cli->lcd), seconds);
    const double deadline = now_seconds() + (double)seconds;
    lcdbus_status status = lcdbus_reopen(cli->lcd);
    while (status != LCDBUS_OK && now_seconds() < deadline && !cli_interrupted(cli)) {
        if (pause != NULL) {
            pause(context, PAUSE_NS);
        } else {
            nanosleep(&(struct timespec){.tv_nsec = PAUSE_NS}, NULL);
        }
        status = lcdbus_reopen(cli->lcd);
    }
    if (status == LCDBUS_OK) {
        cli_note(cli, "the device is back");
    }
    return status;
}
