/* Finds and loads the simulator, so that a program that drives a board never does. */
#include "host/lib/transport/sim.h"

#include <dlfcn.h>
#include <glob.h>
#include <inttypes.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef LCDBUS_LIBDIR
#define LCDBUS_LIBDIR "/usr/local/lib"
#endif

static const struct transport_ops sim_ops;

/* Looks around a file's folder, as it would lie in a build tree or an installation. */
static bool find_near(const char *file, char *found)
{
    static const char *const places[] = {".", "lcdbus", "..", "../lib/lcdbus", "../lib/*/lcdbus"};
    const char *slash = strrchr(file, '/');
    char folder[2 * PATH_MAX];
    size_t length = 0;
    for (const char *next = file; slash != NULL && next < slash; next++) {
        if (strchr("\\*?[", *next) != NULL) {
            folder[length++] = '\\';
        }
        folder[length++] = *next;
    }
    bool is_found = false;
    for (size_t i = 0; i < sizeof places / sizeof *places && !is_found; i++) {
        char pattern[sizeof folder + 64];
        glob_t matches;
        snprintf(pattern, sizeof pattern, "%.*s/%s/" SIMULATOR_FILE, (int)length, folder,
                 places[i]);
        is_found =
            glob(pattern, 0, NULL, &matches) == 0 && realpath(matches.gl_pathv[0], found) != NULL;
        globfree(&matches);
    }
    return is_found;
}

static bool find_simulator(char *found)
{
    Dl_info symbol;
    struct link_map *object = NULL;
    dladdr1(&sim_ops, &symbol, (void **)&object, RTLD_DL_LINKMAP);
    /* The library's name is empty if it is linked into the program. Such a program may lie
     * anywhere, so the installation's folder is tried last. */
    char origin[PATH_MAX];
    return (object != NULL && realpath(object->l_name, origin) != NULL &&
            find_near(origin, found)) ||
           (realpath("/proc/self/exe", origin) != NULL && find_near(origin, found)) ||
           find_near(LCDBUS_LIBDIR "/", found);
}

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
    } else if (!find_simulator(path)) {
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
