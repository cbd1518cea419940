/* Decides what befalls each byte on one direction of the link. */
#ifndef SIM_LINK_FAULTS_H
#define SIM_LINK_FAULTS_H

#include "lcdbus_plugin.h"

struct link_noise {
    struct sim_link_faults rates;
    uint64_t random;
    uint64_t fault_count;
    uint64_t stalled_until_ps;
};

/* What goes on the wire in place of one byte. */
struct link_fate {
    size_t count;
    uint8_t bytes[3];
    uint32_t flips[3]; /* of the bits on the wire */
};

/* Takes the rates, unless they are meant for the other direction. Ends any stall. */
void link_noise_set(struct link_noise *noise, const struct sim_link_faults *faults,
                    enum sim_direction direction);

/* May also start a stall, which holds up the bytes that follow. */
struct link_fate link_noise_apply(struct link_noise *noise, uint8_t byte, uint32_t wire_bits,
                                  uint64_t time_ps);

#endif
