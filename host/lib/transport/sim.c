/* Finds and loads the simulator, so that a program that drives a board never does. */
#include "host/lib/transport/sim.h"

#include <dlfcn.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/installation.h"

static const struct transport_ops sim_ops;

static lcdbus_status load_simulator(struct sim_transport *sim, struct error *error)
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
    /* Verilator's run-time library has destructors for thread-local data, so it must stay. */
    sim->library = dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
    if (sim->library == NULL) {
        return FAIL(error, LCDBUS_ERROR_ABSENT,
                    "cannot load the simulator: %s. Build or install lcdbus again", dlerror());
    }
    static const struct simulator_abi abi = SIMULATOR_ABI;
    sim->simulator = dlsym(sim->library, SIMULATOR_SYMBOL);
    if (sim->simulator == NULL || memcmp(&sim->simulator->abi, &abi, sizeof abi) != 0) {
        return FAIL(error, LCDBUS_ERROR_VERSION,
                    "%s is not the simulator of this lcdbus (" LCDBUS_VERSION
                    "). Build or install the two together",
                    path);
    }
    return LCDBUS_OK;
}

static void sim_free(struct sim_transport *sim)
{
    if (sim->library != NULL) {
        dlclose(sim->library);
    }
    free(sim);
}

lcdbus_status transport_open_sim(plugin_getter *get, void *context, struct transport **transport,
                                 struct error *error)
{
    struct sim_transport *sim = calloc(1, sizeof *sim);
    if (sim == NULL) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory");
    }
    sim->transport.ops = &sim_ops;
    lcdbus_status status = load_simulator(sim, error);
    if (status == LCDBUS_OK) {
        status = sim->simulator->open(get, context, &sim->port, error);
    }
    if (status != LCDBUS_OK) {
        sim_free(sim);
        return status;
    }
    *transport = &sim->transport;
    return LCDBUS_OK;
}

static lcdbus_status sim_write(struct transport *transport, const uint8_t *bytes, size_t count,
                               size_t reply_bytes, struct error *error)
{
    const struct sim_transport *sim = as_sim(transport);
    return sim->simulator->write(sim->port, bytes, count, reply_bytes, error);
}

static lcdbus_status sim_read(struct transport *transport, uint8_t *bytes, size_t capacity,
                              size_t *count, uint64_t timeout_ns, struct error *error)
{
    const struct sim_transport *sim = as_sim(transport);
    return sim->simulator->read(sim->port, bytes, capacity, count, timeout_ns, error);
}

static uint64_t sim_now_ns(struct transport *transport)
{
    const struct sim_transport *sim = as_sim(transport);
    return sim->simulator->now_ns(sim->port);
}

static lcdbus_status sim_reconnect(struct transport *transport, struct error *error)
{
    const struct sim_transport *sim = as_sim(transport);
    return sim->simulator->reconnect(sim->port, error);
}

static lcdbus_status sim_close(struct transport *transport, struct error *error)
{
    struct sim_transport *sim = as_sim(transport);
    const lcdbus_status status = sim->simulator->close(sim->port, error);
    sim_free(sim);
    return status;
}

static const struct transport_ops sim_ops = {.write = sim_write,
                                             .read = sim_read,
                                             .now_ns = sim_now_ns,
                                             .reconnect = sim_reconnect,
                                             .close = sim_close};

bool transport_is_sim(const struct transport *transport)
{
    return transport->ops == &sim_ops;
}

struct sim_probe transport_sim_probe(struct transport *transport)
{
    struct sim_probe probe = {0};
    if (transport_is_sim(transport)) {
        as_sim(transport)->simulator->probe(as_sim(transport)->port, &probe);
    }
    return probe;
}

lcdbus_status transport_sim_verdict(struct transport *transport, struct error *error)
{
    const uint64_t count = transport_sim_probe(transport).violations;
    if (count == 0) {
        return LCDBUS_OK;
    }
    const struct sim_transport *sim = as_sim(transport);
    const char *first = sim->simulator->violation(sim->port, 0);
    if (count == 1) {
        return FAIL(error, LCDBUS_ERROR_VIOLATION, "the simulated panel saw a violation: %s",
                    first);
    }
    return FAIL(error, LCDBUS_ERROR_VIOLATION,
                "the simulated panel saw %" PRIu64 " violations, beginning with: %s", count, first);
}
