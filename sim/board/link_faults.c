#include "sim/board/link_faults.h"

#include "sim/board/board.h"
#include "sim/board/random.h"

void link_noise_set(struct link_noise *noise, const struct sim_link_faults *faults,
                    enum sim_direction direction)
{
    const bool applies = faults->direction == SIM_BOTH_WAYS || faults->direction == direction;
    noise->rates = applies ? *faults : (struct sim_link_faults){0};
    noise->stalled_until_ps = 0;
}

static bool strikes(struct link_noise *noise, double rate)
{
    const bool happens = random_happens(&noise->random, rate);
    noise->fault_count += happens;
    return happens;
}

struct link_fate link_noise_apply(struct link_noise *noise, uint8_t byte, uint32_t wire_bits,
                                  uint64_t time_ps)
{
    const struct sim_link_faults *rates = &noise->rates;
    struct link_fate fate = {0};
    if (strikes(noise, rates->insert_rate)) {
        fate.bytes[fate.count++] = (uint8_t)random_next(&noise->random);
    }
    if (!strikes(noise, rates->drop_rate)) {
        fate.bytes[fate.count++] = byte;
        if (strikes(noise, rates->repeat_rate)) {
            fate.bytes[fate.count++] = byte;
        }
    }
    for (size_t i = 0; i < fate.count && rates->bit_error_rate > 0; i++) {
        for (uint32_t bit = 0; bit < wire_bits; bit++) {
            fate.flips[i] |= (uint32_t)strikes(noise, rates->bit_error_rate) << bit;
        }
    }
    if (strikes(noise, rates->stall_rate)) {
        noise->stalled_until_ps = time_ps + rates->stall_us * PS_PER_US;
    }
    return fate;
}
