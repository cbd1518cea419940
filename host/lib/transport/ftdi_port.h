/* One claimed channel of an FTDI chip, as a byte pipe.
 *
 * ftdi_read_data() blocks for up to a latency period, in which the chip's transmit buffer would run
 * dry, and libftdi's asynchronous reads have no deadline. So the port keeps a libusb transfer of
 * its own pending. That also takes replies in during a blocking write. */
#ifndef LCDBUS_TRANSPORT_FTDI_PORT_H
#define LCDBUS_TRANSPORT_FTDI_PORT_H

#include "host/lib/transport/ftdi_find.h"

enum {
    PORT_CHIP_BUFFER_BYTES = 4096,
    PORT_RECEIVED_BYTES = 16384
};

struct port_mode {
    bool is_channel_b;
    bool is_mpsse;
    uint32_t baud;             /* unless is_mpsse */
    uint32_t bytes_per_second; /* on the wire, for the limit on a write */
};

/* All zeros is a closed port. */
struct port {
    struct ftdi_context *ftdi; /* made by the caller before port_open(); freed by port_close() */
    struct port_mode mode;
    uint8_t found_latency_ms; /* from the first opening; 0 until known */
    bool has_failed;
    struct libusb_transfer *transfer;
    bool is_receiving;
    bool keeps_receiving;
    uint8_t packets[PORT_CHIP_BUFFER_BYTES];
    uint8_t received[PORT_RECEIVED_BYTES];
    size_t received_count;
};

/* Call port_close() even if this fails. In MPSSE mode no pin is driven yet. */
lcdbus_status port_open(struct port *port, struct libusb_device *device,
                        const struct port_mode *mode, struct error *error);

/* Puts the bit mode and the latency timer back, and returns the channel to ftdi_sio. */
void port_close(struct port *port);

/* After a failure both calls fail until the port is opened again. Part of a write may have gone
 * out, and the MPSSE would take what follows for opcodes that can drive the flash and CRESET. */
lcdbus_status port_write(struct port *port, const uint8_t *bytes, size_t count,
                         struct error *error);
lcdbus_status port_read(struct port *port, uint8_t *bytes, size_t capacity, size_t *count,
                        uint64_t timeout_ns, struct error *error);

uint64_t port_now_ns(void);

#endif
