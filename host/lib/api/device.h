/* What the files behind the public calls, and the command, may know of a handle. */
#ifndef LCDBUS_DEVICE_H
#define LCDBUS_DEVICE_H

#include "host/lib/transport/transport.h"

struct error *device_error(lcdbus *lcd);

/* The resolved settings. Fails if the handle is NULL, has no panel, or they are impossible. */
lcdbus_status device_settings(lcdbus *lcd, const struct settings **settings);

/* Fails if the handle is NULL or not open. */
lcdbus_status device_transport(lcdbus *lcd, struct transport **transport);

/* For diagnosis: append to the bus of an initialised device, then call bus_read() or
 * lcdbus_flush(). What is appended in between runs without a break, so its timing is exact. */
struct bus;
lcdbus_status device_bus(lcdbus *lcd, struct bus **bus);

/* What the engine said of itself. Fails if the device is not open. */
struct engine_info;
lcdbus_status device_engine(lcdbus *lcd, const struct engine_info **engine);

/* The length of a write and of a read on the bus, lead to lead, as the engine will time them. */
lcdbus_status device_cycle_ps(lcdbus *lcd, uint64_t *write_ps, uint64_t *read_ps);

#endif
