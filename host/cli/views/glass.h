/* The dots of a glass of either kind, as colours or as brightness. */
#ifndef CLI_GLASS_H
#define CLI_GLASS_H

#include "host/base/units.h"
#include "host/cli/start/cli.h"

static inline size_t glass_bytes(const struct glass *glass)
{
    return (size_t)glass->width * glass->height * (glass->is_colour ? 3 : 1);
}

static inline uint8_t glass_channel(const struct glass *glass, size_t dot, size_t channel)
{
    return glass->dots[glass->is_colour ? 3 * dot + channel : dot];
}

static inline uint8_t glass_level(const struct glass *glass, size_t dot)
{
    return glass->is_colour ? brightness(glass->dots + 3 * dot) : glass->dots[dot];
}

#endif
