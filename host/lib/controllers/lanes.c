#include "host/lib/controllers/lanes.h"

static uint32_t next_position(const struct ring *ring, uint32_t position)
{
    return position + 1 == ring->size ? 0 : position + 1;
}

/* Going round from the counter saves its address command, and keeps whole a run that wraps. */
uint8_t lane_add_ring(struct lane *lane, const struct ring *ring, uint8_t counter)
{
    const struct ring ram = *ring;
    uint16_t *step = lane->steps + lane->count;
    uint32_t address = counter;
    uint32_t position = address < ram.size ? address : 0;
    for (uint32_t left = ram.size; left > 0; left--, position = next_position(&ram, position)) {
        if (!ram.is_dirty[position]) {
            continue;
        }
        if (address != position) {
            /* Rewriting a gap of one takes the same cycle as an address, and fewer link bytes. */
            const bool is_gap_of_one =
                address < ram.size && next_position(&ram, address) == position;
            *step++ = (uint16_t)(is_gap_of_one ? (uint32_t)LANE_DATA | ram.wanted[address]
                                               : ram.address_command(position));
        }
        *step++ = LANE_DATA | ram.wanted[position];
        address = next_position(&ram, position);
    }
    lane->count = (size_t)(step - lane->steps);
    return (uint8_t)address;
}

static lcdbus_register register_of(uint16_t step)
{
    return step & LANE_DATA ? LCDBUS_DATA : LCDBUS_COMMAND;
}

static struct bus_transfer transfer_of(uint32_t chips, uint16_t step)
{
    return (struct bus_transfer){(uint8_t)chips, (uint8_t)register_of(step), (uint8_t)step};
}

/* The lanes that have steps left. */
struct active_lanes {
    uint32_t count;
    const uint16_t *steps[MAX_CHIPS];
    uint8_t chip_bit[MAX_CHIPS];
    size_t shortest;
};

static struct active_lanes find_active(const struct lanes *lanes, uint32_t chip_count, size_t done)
{
    struct active_lanes active = {.shortest = LANE_CAPACITY};
    for (uint32_t chip = 0; chip < chip_count; chip++) {
        const struct lane *lane = &lanes->of_chip[chip];
        if (lane->count > done) {
            active.steps[active.count] = lane->steps;
            active.chip_bit[active.count++] = (uint8_t)(1U << chip);
            active.shortest = lane->count < active.shortest ? lane->count : active.shortest;
        }
    }
    return active;
}

/* Folds the transfers of one round that carry the same byte, and returns how many are left. */
static size_t share_strobes(struct bus_transfer *round, size_t count, const struct bus *bus)
{
    size_t kept = 1;
    for (size_t next = 1; next < count; next++) {
        size_t twin = 0;
        while (twin < kept &&
               (round[twin].byte != round[next].byte || round[twin].reg != round[next].reg ||
                !bus_can_broadcast(bus, round[twin].chips | round[next].chips))) {
            twin++;
        }
        if (twin < kept) {
            round[twin].chips |= round[next].chips;
        } else {
            round[kept++] = round[next];
        }
    }
    return kept;
}

static struct bus_transfer *interleave(struct bus_transfer *transfers,
                                       const struct active_lanes *active, size_t done,
                                       const struct bus *bus)
{
    const struct active_lanes lanes = *active;
    const bool can_share = bus_can_broadcast(bus, lanes.chip_bit[0] | lanes.chip_bit[1]);
    for (size_t step = done; step < lanes.shortest; step++) {
        for (uint32_t lane = 0; lane < lanes.count; lane++) {
            transfers[lane] = transfer_of(lanes.chip_bit[lane], lanes.steps[lane][step]);
        }
        transfers += can_share ? share_strobes(transfers, lanes.count, bus) : lanes.count;
    }
    return transfers;
}

/* One chip's steps go as runs, which take half the link bytes of interleaved ones. */
static void send_runs(struct bus *bus, uint32_t chips, const uint16_t *steps, size_t count)
{
    uint8_t bytes[LANE_CAPACITY];
    for (size_t done = 0; done < count;) {
        const lcdbus_register reg = register_of(steps[done]);
        size_t length = 0;
        while (done < count && register_of(steps[done]) == reg) {
            bytes[length++] = (uint8_t)steps[done++];
        }
        bus_write(bus, chips, reg, bytes, length);
    }
}

void lanes_send(struct lanes *lanes, uint32_t chip_count, struct bus *bus)
{
    struct bus_transfer *end = lanes->transfers;
    size_t done = 0;
    struct active_lanes active = find_active(lanes, chip_count, done);
    while (active.count > 1) {
        end = interleave(end, &active, done, bus);
        done = active.shortest;
        active = find_active(lanes, chip_count, done);
    }
    if (end > lanes->transfers) {
        bus_write_mixed(bus, lanes->transfers, (size_t)(end - lanes->transfers));
    }
    if (active.count == 1) {
        send_runs(bus, active.chip_bit[0], active.steps[0] + done, active.shortest - done);
    }
    for (uint32_t chip = 0; chip < chip_count; chip++) {
        lanes->of_chip[chip].count = 0;
    }
}
