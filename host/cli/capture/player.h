/* Plays wires that may be x or z into a model, which knows only 0 and 1. */
#ifndef CLI_PLAYER_H
#define CLI_PLAYER_H

#include "host/base/error.h"
#include "sim/include/module.h"

#define BIT(wire) (1U << (wire))
#define DATA_WIRES 0xFFU

/* The wires after all the changes of one time, with a bit for each. */
struct instant {
    uint64_t time_ps;
    uint32_t levels;
    uint32_t known;
};

struct player {
    const struct module_config *config;
    struct module *module;  /* made by the first instant; the caller frees it */
    struct instant applied; /* with a stand-in for each level that is not known */
    uint32_t reported;      /* wires without a level */
    /* If set, called with each new module before it sees a change. */
    void (*prepare)(struct module *module, void *context);
    void *context;
};

struct player player_new(const struct module_config *config);
lcdbus_status player_play(struct player *player, struct instant now, struct error *error);

/* Whether anything has reached the module. */
bool player_has_transfers(const struct player *player, uint64_t time_ps);

uint32_t strobe_wires(const struct module_config *config);

#endif
