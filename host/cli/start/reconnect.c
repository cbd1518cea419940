/* Waits for a board whose link has failed, as when its cable was pulled. */
#include <inttypes.h>

#include "host/base/units.h"
#include "host/cli/start/state.h"

enum {
    PAUSE_NS = 250000000
};

lcdbus_status cli_reconnect(struct cli *cli, int64_t seconds, cli_pause *pause, void *context)
{
    cli_note(cli, "%s; trying again for %" PRId64 " s", lcdbus_message(cli->lcd), seconds);
    const uint64_t end_ns = real_now_ns() + (uint64_t)seconds * NS_PER_SECOND;
    lcdbus_status status = lcdbus_reopen(cli->lcd);
    while (status != LCDBUS_OK && real_now_ns() < end_ns && !cli_interrupted(cli)) {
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
