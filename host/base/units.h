/* Time and its units, the smaller and larger of two counts, and colours. */
#ifndef LCDBUS_UNITS_H
#define LCDBUS_UNITS_H

#include <stdint.h>
#include <time.h>

#define NS_PER_MICROSECOND UINT64_C(1000)
#define NS_PER_MILLISECOND UINT64_C(1000000)
#define NS_PER_SECOND UINT64_C(1000000000)
#define NS_PER_HOUR (3600 * NS_PER_SECOND)

static inline uint64_t real_now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * NS_PER_SECOND + (uint64_t)now.tv_nsec;
}

static inline uint64_t least(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t most(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

static inline uint16_t pack_rgb565(const uint8_t colour[3])
{
    return (uint16_t)(colour[0] >> 3 << 11 | colour[1] >> 2 << 5 | colour[2] >> 3);
}

/* Each channel is widened by repeating its bits. */
static inline void unpack_rgb565(uint16_t packed, uint8_t colour[3])
{
    colour[0] = (uint8_t)((packed >> 11) * 33 >> 2);
    colour[1] = (uint8_t)((packed >> 5 & 63) * 65 >> 4);
    colour[2] = (uint8_t)((packed & 31) * 33 >> 2);
}

/* From red, green and blue, with the weights of BT.601. */
static inline uint8_t brightness(const uint8_t colour[3])
{
    return (uint8_t)((77 * colour[0] + 150 * colour[1] + 29 * colour[2] + 128) >> 8);
}

#endif
