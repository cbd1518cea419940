/* The bulk transfers of one open FTDI channel.
 *
 * libftdi's blocking calls wait for each transfer to complete, and the chip's transmit buffer runs
 * dry meanwhile; its asynchronous calls have no deadline. So this uses libusb itself. One read is
 * always pending, and each write is submitted at once, so that it goes out even if the caller then
 * makes no further call.
 *
 * A transfer that fails loses whole USB packets, which is not reported: the link sends them again.
 * Only an unplugging, or a chip that takes no more bytes, fails these calls, and then for good. */
#ifndef LCDBUS_TRANSPORT_FTDI_PIPE_H
#define LCDBUS_TRANSPORT_FTDI_PIPE_H

#include "host/base/error.h"
#include "lcdbus_plugin.h"

enum {
    PIPE_TRANSFER_BYTES = 4096, /* also the size of the chip's buffers */
    PIPE_RECEIVED_BYTES = 16384
};

struct pipe_transfer {
    struct pipe *pipe;
    struct libusb_transfer *transfer;
    bool is_pending;
    uint8_t bytes[PIPE_TRANSFER_BYTES];
};

/* All zeros is a closed pipe. */
struct pipe {
    struct ftdi_context *ftdi;
    uint64_t byte_ns; /* on the wire */
    bool has_failed;

    struct pipe_transfer writes[USB_WRITES_IN_FLIGHT];
    size_t next_write;
    size_t bytes_in_flight;
    bool is_write_halted;

    struct pipe_transfer read;
    bool is_read_halted;
    uint8_t received[PIPE_RECEIVED_BYTES];
    size_t received_count;
};

/* Close and free the pipe even if this fails. */
lcdbus_status pipe_open(struct pipe *pipe, struct ftdi_context *ftdi, uint64_t byte_ns,
                        struct error *error);

/* Lets the chip take what was written, and ends the transfers. */
void pipe_close(struct pipe *pipe);

/* Call this once the device is closed too: libusb may hold a transfer until then. */
void pipe_free(struct pipe *pipe);

/* Fails if the pipe is closed or has failed. */
lcdbus_status pipe_check(const struct pipe *pipe, struct error *error);

/* The size of the USB packets that a write is cut into, counted from its first byte. */
size_t pipe_packet_bytes(const struct pipe *pipe);

/* Waits only while earlier writes are enough to keep the wire busy. */
lcdbus_status pipe_write(struct pipe *pipe, const uint8_t *bytes, size_t count,
                         struct error *error);

/* libusb rounds the timeout up to whole milliseconds. */
lcdbus_status pipe_read(struct pipe *pipe, uint8_t *bytes, size_t capacity, size_t *count,
                        uint64_t timeout_ns, struct error *error);

#endif
