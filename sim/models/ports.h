/* The parallel and the serial port, which time the pins and turn them into accesses. */
#ifndef SIM_MODELS_PORTS_H
#define SIM_MODELS_PORTS_H

#include "sim/models/family.h"

enum {
    MOST_STROBES = 2,
    SELECT_PATTERNS = 8
};

enum strobe_kind {
    STROBE_NONE,
    STROBE_WRITE,
    STROBE_READ,
    STROBE_VOID /* has no effect: WR with RD, or begun before time 0 */
};

struct strobe {
    enum strobe_kind kind;
    struct access access;     /* the present one, or else the last */
    int64_t address_moved_ps; /* within the strobe */
    uint32_t awaited_rules;   /* a bit for each that runs from the trail to a move still to come */
};

struct serial_port {
    bool clock;
    int64_t rose_ps;
    int64_t fell_ps;
    int64_t selected_ps;
    bool has_seen_select;
    struct access access;  /* the byte that is coming in */
    int64_t byte_ended_ps; /* UNSEEN once RS has been judged against it */
    bool awaits_data_hold;
    uint8_t bit_count;
};

void parallel_start(struct module *module);
void parallel_set_pins(struct module *module, const struct module_pins *pins);
void parallel_get_outputs(const struct module *module, int64_t time_ps,
                          struct module_outputs *outputs);
void serial_start(struct module *module);
void serial_set_pins(struct module *module, const struct module_pins *pins);

#endif
