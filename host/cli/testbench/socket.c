#include "host/cli/testbench/socket.h"

#include "host/base/units.h"
#include "host/cli/capture/wires.h"

/* FR rests after this long on a quiet bus, so that a bench can end by running out of events. */
#define FR_RUNS_ON_PS UINT64_C(10000000000000)

struct socket socket_new(struct player *player, uint64_t from_ps)
{
    /* Simulators differ in which of the changes at time 0 a process gets to see. */
    struct socket socket = {
        .player = player, .pending.time_ps = most(from_ps, 1), .shown.until_ps = UINT64_MAX};
    for (enum module_wire wire = WIRE_RS; wire < WIRE_OE; wire++) {
        const int level = wire_resting_level(player->config, wire);
        if (wire_is_used(player->config, wire) && level >= 0) {
            socket.unconnected |= BIT(wire);
            socket.tied_levels |= (uint32_t)level << wire;
        }
    }
    return socket;
}

lcdbus_status socket_play(struct socket *socket, struct error *error)
{
    socket->is_pending = false;
    socket->played = socket->pending;
    return player_play(socket->player, socket->pending, error);
}

static bool is_read_strobe(const struct module_config *config, struct instant now)
{
    if (config->bus == MODULE_8080) {
        return now.known & ~now.levels & BIT(WIRE_RD_E);
    }
    return config->bus != MODULE_SERIAL && now.levels & BIT(WIRE_WR_RW) &&
           now.levels & strobe_wires(config);
}

/* A level that a resistor gives is good enough for a write, and is no fight in a read. While the
 * panel drives a line, the host shows there only by spoiling its level. */
static void take_data_lines(const struct socket *socket, struct wire_sample sample,
                            struct instant *now)
{
    const uint32_t own = socket->shown.data_driven;
    const uint32_t spoiled = ~sample.known | (sample.levels ^ socket->shown.data);
    const uint32_t others =
        is_read_strobe(socket->player->config, *now) ? sample.strong : sample.known;
    const uint32_t driven = (own & (spoiled | socket->played.known)) | (~own & others);
    now->known |= driven & DATA_WIRES;
    now->levels |= sample.levels & driven & ~own & DATA_WIRES;
}

static struct instant host_side(struct socket *socket, struct wire_sample sample)
{
    struct instant now = {.levels = BIT(WIRE_OE), .known = BIT(WIRE_OE)};
    socket->unconnected &= sample.floating;
    socket->floating = sample.floating;
    for (enum module_wire wire = WIRE_RS; wire < WIRE_OE; wire++) {
        if (socket->unconnected & BIT(wire)) {
            now.known |= BIT(wire);
            now.levels |= socket->tied_levels & BIT(wire);
        } else if (wire_is_used(socket->player->config, wire)) {
            now.known |= sample.known & BIT(wire);
            now.levels |= sample.known & sample.levels & BIT(wire);
        } else {
            now.known |= BIT(wire);
        }
    }
    take_data_lines(socket, sample, &now);
    return now;
}

/* A host may take the data at exactly the access time. So that it does not race with the panel in
 * that time step, the data comes 1 ps sooner. */
static struct module_outputs outputs_at(struct module *module, uint64_t time_ps)
{
    struct module_outputs outputs = module_get_outputs(module, time_ps);
    if (outputs.data_driven != 0 && outputs.until_ps != UINT64_MAX && module_is_strobed(module)) {
        if (outputs.until_ps == time_ps + 1) {
            outputs.data = module_get_outputs(module, time_ps + 1).data;
        } else {
            outputs.until_ps--;
        }
    }
    return outputs;
}

/* The simulator cannot take a request back, so none is made twice. */
static uint64_t ask_to_wake(struct socket *socket, uint64_t time_ps, uint64_t wake_ps)
{
    if (wake_ps == socket->latest_wake_ps || wake_ps == socket->furthest_wake_ps) {
        return 0;
    }
    socket->latest_wake_ps = wake_ps;
    socket->furthest_wake_ps = most(socket->furthest_wake_ps, wake_ps);
    return wake_ps - time_ps;
}

uint64_t socket_sample(struct socket *socket, uint64_t time_ps, struct wire_sample sample)
{
    struct module *module = socket->player->module;
    if (module != NULL) {
        socket->shown = outputs_at(module, time_ps);
    }
    struct instant now = host_side(socket, sample);
    now.time_ps = most(time_ps, socket->pending.time_ps);
    socket->pending = now;
    socket->is_pending =
        module == NULL || now.levels != socket->played.levels || now.known != socket->played.known;
    if (socket->is_pending) {
        return ask_to_wake(socket, time_ps, most(time_ps + 1, now.time_ps));
    }
    const uint64_t until_ps = socket->shown.until_ps;
    return until_ps - socket->played.time_ps > FR_RUNS_ON_PS
               ? 0
               : ask_to_wake(socket, time_ps, until_ps);
}
