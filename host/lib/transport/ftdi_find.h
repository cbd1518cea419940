/* Finds FTDI adapters without claiming them. libftdi's own search stops at the first adapter that
 * it may not open, and cannot tell why it failed, so this one takes the same strings. */
#ifndef LCDBUS_TRANSPORT_FTDI_FIND_H
#define LCDBUS_TRANSPORT_FTDI_FIND_H

#include <stdbool.h>

#include "host/base/error.h"
#include "lcdbus_tools.h"

struct ftdi_context;
struct libusb_device;

struct adapter_query {
    bool by_address; /* and not by IDs */
    struct adapter
        wanted;     /* its bus and address; or its IDs and, unless empty, its serial number */
    uint32_t index; /* among those that match */
    char name[ADAPTER_TEXT_BYTES + 32]; /* as the user wrote it */
};

/* Takes "ftdi", "d:BUS/ADDRESS", "i:VENDOR:PRODUCT[:INDEX]" or "s:VENDOR:PRODUCT:SERIAL". */
lcdbus_status adapter_parse(const char *device, struct adapter_query *query, struct error *error);

/* Finds an adapter that may be opened. The caller gives *device to libusb_unref_device(), and
 * *ftdi, a new context, to ftdi_free(): that one even after a failure. */
lcdbus_status adapter_find(struct ftdi_context **ftdi, const struct adapter_query *query,
                           struct adapter *adapter, struct libusb_device **device,
                           struct error *error);

#endif
