#include "host/lib/controllers/lanes.h"

#include "host/base/units.h"

static uint32_t next_position(struct ring ring, uint32_t position)
{
    return position + 1 == ring.size ? 0 : position + 1;
}

/* Going round from the counter saves its address command, and keeps whole a run that wraps. */
uint8_t lane_add_ring(struct lane *lane, struct ring ring, const uint8_t *held,
                      const uint8_t *wanted, uint8_t counter)
{
    uint16_t *step = lane->steps + lane->count;
    uint32_t address = counter;
    uint32_t position = address < ring.size ? address : 0;
    for (uint32_t left = ring.size; left > 0; left--, position = next_position(ring, position)) {
        if (held != NULL && held[position] == wanted[position]) {
            continue;
        }
        if (address != position) {
            /* Rewriting a gap of one takes the same cycle as an address, and fewer link bytes. */
            const bool is_gap_of_one =
                address < ring.size && next_position(ring, address) == position;
            *step++ = (uint16_t)(is_gap_of_one ? (uint32_t)LANE_DATA | wanted[address]
                                               : ring_command(ring, position));
        }
        *step++ = LANE_DATA | wanted[position];
        address = next_position(ring, position);
    }
    lane->count = (size_t)(step - lane->steps);
    return (uint8_t)address;
}

static uint8_t register_of(uint16_t step)
{
    return step & LANE_DATA ? LCDBUS_DATA : LCDBUS_COMMAND;
}

/* Returns the new end of the round, which stays if the step can share an earlier one's strobe. */
static struct bus_transfer *join_round(struct bus_transfer *round, struct bus_transfer *end,
                                       uint32_t chip, uint16_t step, const struct bus *bus)
{
    const struct bus_transfer next = {(uint8_t)(1U << chip), register_of(step), (uint8_t)step};
    for (struct bus_transfer *twin = round; twin < end; twin++) {
        if (twin->byte == next.byte && twin->reg == next.reg &&
            bus_can_broadcast(bus, twin->chips | next.chips)) {
            twin->chips |= next.chips;
            return end;
        }
    }
    *end = next;
    return end + 1;
}

/* One chip's steps go as runs, which take half the link bytes of interleaved ones. */
static void send_runs(struct bus *bus, uint32_t chip, const struct lane *lane, size_t done)
{
    uint8_t bytes[LANE_CAPACITY];
    while (done < lane->count) {
        const lcdbus_register reg = register_of(lane->steps[done]);
        size_t length = 0;
        while (done < lane->count && register_of(lane->steps[done]) == reg) {
            bytes[length++] = (uint8_t)lane->steps[done++];
        }
        bus_write(bus, 1U << chip, reg, bytes, length);
    }
}

void lanes_send(const struct lane *lanes, uint32_t chip_count, struct bus *bus)
{
    uint32_t longest = 0;
    size_t rounds = 0; /* in which two or more chips have a step */
    for (uint32_t chip = 1; chip < chip_count; chip++) {
        rounds = most(rounds, least(lanes[chip].count, lanes[longest].count));
        longest = lanes[chip].count > lanes[longest].count ? chip : longest;
    }
    struct bus_transfer transfers[MAX_CHIPS * LANE_CAPACITY];
    struct bus_transfer *end = transfers;
    const bool can_share = bus_can_broadcast(bus, (1U << chip_count) - 1);
    for (size_t step = 0; step < rounds; step++) {
        struct bus_transfer *round = end;
        for (uint32_t chip = 0; chip < chip_count; chip++) {
            if (step < lanes[chip].count) {
                end = join_round(can_share ? round : end, end, chip, lanes[chip].steps[step], bus);
            }
        }
    }
    if (rounds > 0) {
        bus_write_mixed(bus, transfers, (size_t)(end - transfers));
    }
    send_runs(bus, longest, &lanes[longest], rounds);
}
