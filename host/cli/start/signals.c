/* Turns Ctrl-C, SIGTERM and a closed terminal into an orderly end. */
#include <signal.h>
#include <stdatomic.h>

#include "host/cli/start/state.h"

static volatile sig_atomic_t was_interrupted;
static lcdbus *_Atomic interruptible;

static void interrupt(int number)
{
    (void)number;
    was_interrupted = 1;
    lcdbus *lcd = interruptible;
    if (lcd != NULL) {
        lcdbus_interrupt(lcd);
    }
}

void signals_install(void)
{
    /* Without SA_RESTART, so that a read that is waiting returns. */
    struct sigaction action = {.sa_handler = interrupt};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    if (signal(SIGHUP, SIG_IGN) != SIG_IGN) { /* nohup keeps its meaning */
        sigaction(SIGHUP, &action, NULL);
    }
    /* These become failed writes, so that the device is still closed. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

void signals_direct_to(lcdbus *lcd)
{
    interruptible = lcd;
}

bool cli_interrupted(const struct cli *cli)
{
    (void)cli;
    return was_interrupted != 0;
}
