// How long a timer can run before something that reads it would see a change. Each answer is the
// first clock, counting from 1, at which it might. describe.py writes the calls.
#ifndef SIM_TIMERS_H
#define SIM_TIMERS_H

#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>

constexpr uint64_t FOREVER = UINT64_MAX;

struct Timer {
    uint64_t value;
    int32_t step; // each clock: -1, 0 or 1
};

// (timer >> shift) & mask, where the mask is all ones.
struct Field {
    Timer timer;
    uint32_t shift;
    uint64_t mask;
};

inline uint64_t least(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

inline Field steady_field(uint64_t value)
{
    return {{value, 0}, 0, UINT64_MAX};
}

inline uint64_t value_of(const Field &field)
{
    return field.timer.value >> field.shift & field.mask;
}

// Until this bit changes, which the bits above it do no sooner.
inline uint64_t until_carry(const Timer &timer, uint32_t bit)
{
    if (timer.step == 0) {
        return FOREVER;
    }
    const uint64_t below = (UINT64_C(1) << bit) - 1;
    return ((timer.step > 0 ? ~timer.value : timer.value) & below) + 1;
}

// Until a running field next takes this value.
inline uint64_t until_value(const Field &field, uint64_t value)
{
    const uint64_t ahead = field.timer.step > 0 ? value - value_of(field) : value_of(field) - value;
    return until_carry(field.timer, field.shift) + (((ahead - 1) & field.mask) << field.shift);
}

// A comparison with a steady bound can change only beside the bound, or as the field wraps.
template <class Test> uint64_t until_test_changes(const Field &field, uint64_t bound, Test test)
{
    uint64_t clocks = FOREVER;
    for (const uint64_t value : {bound - 1, bound, bound + 1, UINT64_C(0), field.mask}) {
        if (value <= field.mask && test(value) != test(value_of(field))) {
            clocks = least(clocks, until_value(field, value));
        }
    }
    return clocks;
}

template <class Comparison>
uint64_t until_comparison_changes(const Field &left, const Field &right, Comparison compare)
{
    if (left.timer.step == 0 && right.timer.step == 0) {
        return FOREVER;
    }
    const uint64_t a = value_of(left);
    const uint64_t b = value_of(right);
    if (right.timer.step == 0) {
        return until_test_changes(left, b, [&](uint64_t value) { return compare(value, b); });
    }
    if (left.timer.step == 0) {
        return until_test_changes(right, a, [&](uint64_t value) { return compare(a, value); });
    }
    // Until either wraps, two running fields close their gap by at most 2 a clock.
    const auto until_wrap = [](const Field &field) {
        return until_value(field, field.timer.step > 0 ? 0 : field.mask);
    };
    return least((a > b ? a - b : b - a) / 2, least(until_wrap(left), until_wrap(right)));
}

#endif
