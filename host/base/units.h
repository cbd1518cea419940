/* Time units, and the smaller and larger of two counts. */
#ifndef LCDBUS_UNITS_H
#define LCDBUS_UNITS_H

#include <stdint.h>

#define NS_PER_MICROSECOND UINT64_C(1000)
#define NS_PER_MILLISECOND UINT64_C(1000000)
#define NS_PER_SECOND UINT64_C(1000000000)
#define NS_PER_HOUR (3600 * NS_PER_SECOND)

static inline uint64_t least(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t most(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

#endif
