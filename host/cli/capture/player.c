#include "host/cli/capture/player.h"

#include "host/cli/capture/wires.h"

static const uint32_t select_wires = BIT(WIRE_CS0) | BIT(WIRE_CS1) | BIT(WIRE_CS2);

uint32_t strobe_wires(const struct module_config *config)
{
    if (config->bus == MODULE_8080) {
        return BIT(WIRE_RD_E) | BIT(WIRE_WR_RW);
    }
    return BIT(WIRE_RD_E) | (config->has_enable_per_chip ? BIT(WIRE_RES_N) : 0);
}

/* What a wire is taken to be while it is x or z: inactive if it is a strobe, and else as it was. */
static uint32_t fallback_levels(const struct player *player)
{
    const uint32_t strobes = strobe_wires(player->config);
    return (player->applied.levels & ~strobes) | (player->config->bus == MODULE_8080 ? strobes : 0);
}

static struct module_pins pins_of(uint32_t levels, uint32_t known)
{
    return (struct module_pins){
        .data = (uint8_t)levels,
        .data_driven = levels & BIT(WIRE_OE) ? (uint8_t)known : 0,
        .rs = levels & BIT(WIRE_RS),
        .wr_rw = levels & BIT(WIRE_WR_RW),
        .rd_e = levels & BIT(WIRE_RD_E),
        .cs = (uint8_t)((levels & select_wires) >> WIRE_CS0),
        .res_n = levels & BIT(WIRE_RES_N),
    };
}

/* A strobe must never lose its level; the other control wires need one during a strobe. */
static void report_unknown_wires(struct player *player, struct instant now)
{
    uint32_t needed = strobe_wires(player->config) & player->applied.known;
    if (module_is_strobed(player->module)) {
        needed |= ~DATA_WIRES;
    }
    const uint32_t wrong = needed & ~now.known & ~player->reported;
    for (enum module_wire wire = WIRE_RS; wire < WIRE_COUNT; wire++) {
        if (wrong & BIT(wire)) {
            module_report_unknown_level(player->module, now.time_ps, wire_name(wire));
        }
    }
    player->reported = (player->reported | wrong) & ~now.known;
}

/* An address that gains or loses its level has changed, whichever level that is. */
static void move_pins(struct player *player, struct instant now)
{
    const struct instant *old = &player->applied;
    const uint32_t address = (BIT(WIRE_RS) | BIT(WIRE_WR_RW)) & ~strobe_wires(player->config);
    const uint32_t unseen_changes =
        (now.known ^ old->known) & ~(now.levels ^ old->levels) & address;
    const struct module_pins pins = pins_of(now.levels, now.known);
    if (unseen_changes != 0) {
        /* After a strobe that ends at this instant, but before one that begins. */
        const uint32_t base = module_is_strobed(player->module) ? now.levels : old->levels;
        const struct module_pins moved = pins_of(base ^ unseen_changes, now.known);
        module_set_pins(player->module, now.time_ps, &moved);
    }
    module_set_pins(player->module, now.time_ps, &pins);
    report_unknown_wires(player, now);
}

struct player player_new(const struct module_config *config)
{
    const uint32_t deselected = ~((uint32_t)config->select_levels[0] << WIRE_CS0);
    return (struct player){.config = config,
                           .applied.levels = BIT(WIRE_RES_N) | (deselected & select_wires)};
}

lcdbus_status player_play(struct player *player, struct instant now, struct error *error)
{
    now.levels = (now.levels & now.known) | (fallback_levels(player) & ~now.known);
    if (player->module == NULL) {
        const struct module_pins pins = pins_of(now.levels, now.known);
        player->module = module_new(player->config, &pins, error->message, sizeof error->message);
        if (player->module == NULL) {
            return LCDBUS_ERROR_SETTING;
        }
        if (player->prepare != NULL) {
            player->prepare(player->module, player->context);
        }
    } else if (now.levels != player->applied.levels || now.known != player->applied.known) {
        move_pins(player, now);
    }
    player->applied = now;
    return LCDBUS_OK;
}

bool player_has_transfers(const struct player *player, uint64_t time_ps)
{
    if (player->module == NULL) {
        return false;
    }
    const struct module_counts counts = module_get_counts(player->module, time_ps);
    return counts.writes + counts.reads + counts.violations > 0;
}
