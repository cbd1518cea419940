/* Finds and loads the simulator, so that a program that drives a board never does. */
#include "host/lib/transport/transport.h"

#include <dlfcn.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/installation.h"

lcdbus_status transport_open_sim(plugin_getter *get, void *context, struct transport **transport,
                                 struct error *error)
{
    char path[PATH_MAX];
    const char *chosen = secure_getenv("LCDBUS_SIM_MODULE");
    if (chosen != NULL && chosen[0] != '\0') {
        if (realpath(chosen, path) == NULL) {
            return FAIL(error, LCDBUS_ERROR_ABSENT,
                        "there is no simulator at %s. Correct LCDBUS_SIM_MODULE, or unset it",
                        chosen);
        }
    } else if (!installation_find(SIMULATOR_FILE, path)) {
        return FAIL(error, LCDBUS_ERROR_ABSENT,
                    "the simulator, " SIMULATOR_FILE ", is not installed. Build lcdbus without "
                    "SIMULATOR=no, set LCDBUS_SIM_MODULE to its path, or use a board with the "
                    "device \"ftdi\"");
    }
    /* Verilator's run-time library has destructors for thread-local data, so it stays loaded. */
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (library == NULL) {
        return FAIL(error, LCDBUS_ERROR_ABSENT,
                    "cannot load the simulator: %s. Build or install lcdbus again", dlerror());
    }
    static const struct simulator_abi abi = SIMULATOR_ABI;
    const struct simulator *simulator = dlsym(library, SIMULATOR_SYMBOL);
    if (simulator == NULL || memcmp(&simulator->abi, &abi, sizeof abi) != 0) {
        return FAIL(error, LCDBUS_ERROR_VERSION,
                    "%s is not the simulator of this lcdbus (" LCDBUS_VERSION
                    "). Build or install the two together",
                    path);
    }
    return simulator->open(get, context, transport, error);
}

struct sim_probe transport_sim_probe(struct transport *transport)
{
    struct sim_probe probe = {0};
    if (transport->simulator != NULL) {
        transport->simulator->probe(transport, &probe);
    }
    return probe;
}

lcdbus_status transport_sim_verdict(struct transport *transport, struct error *error)
{
    const struct sim_probe probe = transport_sim_probe(transport);
    if (probe.violations == 0) {
        return LCDBUS_OK;
    }
    const char *first = transport->simulator->violation(probe.board, 0);
    if (probe.violations == 1) {
        return FAIL(error, LCDBUS_ERROR_VIOLATION, "the simulated panel saw a violation: %s",
                    first);
    }
    return FAIL(error, LCDBUS_ERROR_VIOLATION,
                "the simulated panel saw %" PRIu64 " violations, beginning with: %s",
                probe.violations, first);
}
