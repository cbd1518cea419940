/* The test libusb: the functions that libftdi1 and the library import, and no others. */
#ifndef TESTS_USB_LIBUSB_PRIVATE_H
#define TESTS_USB_LIBUSB_PRIVATE_H

#pragma GCC visibility push(default)
#include <libusb.h>
#pragma GCC visibility pop

#include "tests/usb/ft2232h.h"

struct libusb_device_handle {
    uint32_t plugging;
    bool detaches_on_claim;
    bool has_claimed[CHANNELS];
};

/* For a call that blocks: runs to the next microframe, and serves the transfers that end. */
void pass_microframe(void);

static inline bool is_gone(const libusb_device_handle *handle)
{
    return handle->plugging != rig.pluggings;
}

#endif
