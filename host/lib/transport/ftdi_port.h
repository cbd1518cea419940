/* One claimed channel of an FTDI chip, set up as a UART or for MPSSE. */
#ifndef LCDBUS_TRANSPORT_FTDI_PORT_H
#define LCDBUS_TRANSPORT_FTDI_PORT_H

#include "host/lib/transport/ftdi_pipe.h"

struct port_mode {
    bool is_channel_b;
    bool is_mpsse;
    uint32_t baud;             /* unless is_mpsse */
    uint32_t bytes_per_second; /* on the wire */
};

/* All zeros is a closed port. */
struct port {
    struct ftdi_context *ftdi; /* made by the caller before port_open(); freed by port_close() */
    struct port_mode mode;
    uint8_t found_latency_ms; /* from the first opening; 0 until known */
    struct pipe pipe;
};

/* Call port_close() even if this fails. In MPSSE mode no pin is driven yet. */
lcdbus_status port_open(struct port *port, struct libusb_device *device,
                        const struct port_mode *mode, struct error *error);

/* Puts the bit mode and the latency timer back, and returns the channel to ftdi_sio. */
void port_close(struct port *port);

#endif
