/* What the files behind the public calls, and tests, may know of a handle. */
#ifndef LCDBUS_DEVICE_H
#define LCDBUS_DEVICE_H

#include "host/lib/transport/transport.h"
#include "lcdbus_tools.h"

/* Fails if the handle is NULL or not open. */
lcdbus_status device_transport(lcdbus *lcd, struct transport **transport);

/* Append to the bus of an initialised device, then call bus_read() or lcdbus_flush(). */
struct bus;
lcdbus_status device_bus(lcdbus *lcd, struct bus **bus);

/* What the engine said of itself. Fails if the device is not open. */
struct engine_info;
lcdbus_status device_engine(lcdbus *lcd, const struct engine_info **engine);

#endif
