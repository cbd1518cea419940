/* Public structs grow, so a caller built against another release has a shorter or a longer one. */
#ifndef LCDBUS_GROWING_STRUCT_H
#define LCDBUS_GROWING_STRUCT_H

#include <string.h>

#include "host/base/error.h"
#include "host/base/units.h"

enum {
    LARGEST_STRUCT_BYTES = 4096
};

static inline lcdbus_status struct_check(const void *theirs, size_t size, struct error *error)
{
    if (theirs == NULL || size == 0 || size > LARGEST_STRUCT_BYTES) {
        return FAIL(error, LCDBUS_ERROR_ARGUMENT, "pass a struct and its size");
    }
    return LCDBUS_OK;
}

static inline lcdbus_status struct_copy_out(void *out, size_t size, const void *ours,
                                            size_t our_size, struct error *error)
{
    TRY(struct_check(out, size, error));
    const size_t shared = least(size, our_size);
    memmove(out, ours, shared);
    memset((uint8_t *)out + shared, 0, size - shared);
    return LCDBUS_OK;
}

#endif
