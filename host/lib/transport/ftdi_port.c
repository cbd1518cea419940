#include "host/lib/transport/ftdi_port.h"

#include <ftdi.h>
#include <libusb.h>
#include <string.h>
#include <time.h>

enum {
    STATUS_BYTES = 2, /* at the start of every packet from the chip */
    LATENCY_MS = 1,
    CONTROL_TIMEOUT_MS = 400,
    WRITE_MARGIN_MS = 1000,
    CANCEL_TIMEOUT_NS = 200000000,
    NS_PER_SECOND = 1000000000,
    /* Results of ftdi_usb_open_dev(). */
    OPEN_CLAIM_FAILED = -5,
    OPEN_FORBIDDEN = -8
};

uint64_t port_now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * NS_PER_SECOND + (uint64_t)now.tv_nsec;
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* What does not fit is lost, as it would be in the chip; the link asks again. */
static void keep_payload(struct port *port, size_t length)
{
    const size_t stride = port->ftdi->max_packet_size;
    for (size_t start = 0; start + STATUS_BYTES < length; start += stride) {
        const size_t count = smaller(smaller(stride, length - start) - STATUS_BYTES,
                                     sizeof port->received - port->received_count);
        memcpy(port->received + port->received_count, port->packets + start + STATUS_BYTES, count);
        port->received_count += count;
    }
}

static void submit(struct port *port)
{
    port->is_receiving = libusb_submit_transfer(port->transfer) == LIBUSB_SUCCESS;
    port->has_failed |= !port->is_receiving;
}

static void LIBUSB_CALL on_transfer(struct libusb_transfer *transfer)
{
    struct port *port = transfer->user_data;
    port->is_receiving = false;
    if (!port->keeps_receiving) {
        return;
    }
    if (transfer->status != LIBUSB_TRANSFER_COMPLETED) {
        port->has_failed = true;
        return;
    }
    keep_payload(port, (size_t)transfer->actual_length);
    submit(port);
}

/* Sleeps until a transfer ends, a signal comes or the time is up. */
static bool handle_events(struct port *port, uint64_t timeout_ns)
{
    const uint64_t timeout_us = (timeout_ns + 999) / 1000;
    struct timeval timeout = {.tv_sec = (time_t)(timeout_us / 1000000),
                              .tv_usec = (suseconds_t)(timeout_us % 1000000)};
    const int result = libusb_handle_events_timeout_completed(port->ftdi->usb_ctx, &timeout, NULL);
    return result == LIBUSB_SUCCESS || result == LIBUSB_ERROR_INTERRUPTED;
}

static lcdbus_status start_receiving(struct port *port, struct error *error)
{
    port->transfer = libusb_alloc_transfer(0);
    if (port->transfer == NULL) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory");
    }
    /* libftdi names the endpoints as the chip sees them. */
    libusb_fill_bulk_transfer(port->transfer, port->ftdi->usb_dev, (uint8_t)port->ftdi->out_ep,
                              port->packets, sizeof port->packets, on_transfer, port, 0);
    port->keeps_receiving = true;
    submit(port);
    return LCDBUS_OK;
}

static void stop_receiving(struct port *port)
{
    port->keeps_receiving = false;
    if (port->is_receiving) {
        libusb_cancel_transfer(port->transfer);
    }
    const uint64_t deadline_ns = port_now_ns() + CANCEL_TIMEOUT_NS;
    while (port->is_receiving && port_now_ns() < deadline_ns) {
        if (!handle_events(port, CANCEL_TIMEOUT_NS)) {
            break;
        }
    }
    port->is_receiving = false;
}

static lcdbus_status fail_to_set_up(struct port *port, struct error *error)
{
    return FAIL(error, LCDBUS_ERROR_LINK,
                "the FTDI chip could not be set up (%s). Plug the board in again, or try another "
                "cable or USB port",
                ftdi_get_error_string(port->ftdi));
}

static lcdbus_status claim(struct port *port, libusb_device *device, struct error *error)
{
    struct ftdi_context *ftdi = port->ftdi;
    ftdi->module_detach_mode = AUTO_DETACH_REATACH_SIO_MODULE;
    ftdi->usb_read_timeout = CONTROL_TIMEOUT_MS;
    ftdi->usb_write_timeout = CONTROL_TIMEOUT_MS;
    ftdi_set_interface(ftdi, port->mode.is_channel_b ? INTERFACE_B : INTERFACE_A);
    switch (ftdi_usb_open_dev(ftdi, device)) {
    case 0:
        return ftdi->max_packet_size > STATUS_BYTES ? LCDBUS_OK : fail_to_set_up(port, error);
    case OPEN_CLAIM_FAILED:
        return FAIL(error, LCDBUS_ERROR_BUSY,
                    "the FTDI board is busy: another program, such as lcdbus or iceprog, has its "
                    "channel %c. Stop that program; `fuser -v /dev/bus/usb/%03u/%03u` names it",
                    port->mode.is_channel_b ? 'B' : 'A', libusb_get_bus_number(device),
                    libusb_get_device_address(device));
    case OPEN_FORBIDDEN:
        return FAIL(error, LCDBUS_ERROR_FORBIDDEN, "no permission to claim the FTDI board. %s",
                    ADAPTER_PERMISSION_REMEDY);
    default:
        return fail_to_set_up(port, error);
    }
}

/* Opening leaves the mode and the buffers as the last program had them. DTR and RTS are never
 * touched: on channel A they are the flash's select and data lines. */
static bool set_mode(struct port *port)
{
    struct ftdi_context *ftdi = port->ftdi;
    if (ftdi_set_bitmode(ftdi, 0, BITMODE_RESET) != 0 ||
        (port->found_latency_ms == 0 &&
         ftdi_get_latency_timer(ftdi, &port->found_latency_ms) != 0) ||
        ftdi_set_latency_timer(ftdi, LATENCY_MS) != 0 ||
        ftdi_setflowctrl(ftdi, SIO_DISABLE_FLOW_CTRL) != 0) {
        return false;
    }
    if (port->mode.is_mpsse) {
        /* Flushed first, so that no stale byte is run as an opcode. */
        return ftdi_tcioflush(ftdi) == 0 && ftdi_set_bitmode(ftdi, 0, BITMODE_MPSSE) == 0;
    }
    /* Flushed last, since a change of rate can leave a stray byte. */
    return ftdi_set_line_property2(ftdi, BITS_8, STOP_BIT_1, NONE, BREAK_OFF) == 0 &&
           ftdi_set_baudrate(ftdi, (int)port->mode.baud) == 0 && ftdi_tcioflush(ftdi) == 0;
}

lcdbus_status port_open(struct port *port, struct libusb_device *device,
                        const struct port_mode *mode, struct error *error)
{
    port->mode = *mode;
    port->has_failed = false;
    port->received_count = 0;
    TRY(claim(port, device, error));
    if (!set_mode(port)) {
        return fail_to_set_up(port, error);
    }
    return start_receiving(port, error);
}

void port_close(struct port *port)
{
    struct ftdi_context *ftdi = port->ftdi;
    if (ftdi == NULL) {
        return;
    }
    stop_receiving(port);
    /* A chip that fails one request is gone, and needs no more. */
    if (ftdi->usb_dev != NULL && ftdi_set_bitmode(ftdi, 0, BITMODE_RESET) == 0 &&
        port->found_latency_ms != 0) {
        ftdi_set_latency_timer(ftdi, port->found_latency_ms);
    }
    ftdi_usb_close(ftdi);
    if (port->transfer != NULL) {
        libusb_free_transfer(port->transfer);
    }
    ftdi_free(ftdi);
    port->transfer = NULL;
    port->ftdi = NULL;
}

static lcdbus_status check_health(const struct port *port, struct error *error)
{
    if (port->ftdi == NULL || port->has_failed) {
        return FAIL(error, LCDBUS_ERROR_LINK,
                    "the FTDI board was unplugged or has stopped answering on USB. Check the "
                    "cable and plug it in again");
    }
    return LCDBUS_OK;
}

lcdbus_status port_write(struct port *port, const uint8_t *bytes, size_t count, struct error *error)
{
    TRY(check_health(port, error));
    /* The limit holds for each chunk, which may have to wait for the chip's whole buffer. */
    const uint32_t buffer_ms = PORT_CHIP_BUFFER_BYTES * 1000 / port->mode.bytes_per_second;
    port->ftdi->usb_write_timeout = WRITE_MARGIN_MS + (int)buffer_ms;
    const int written = ftdi_write_data(port->ftdi, bytes, (int)count);
    port->ftdi->usb_write_timeout = CONTROL_TIMEOUT_MS;
    port->has_failed |= written != (int)count;
    return check_health(port, error);
}

static void await_bytes(struct port *port, uint64_t timeout_ns)
{
    const uint64_t start_ns = port_now_ns();
    uint64_t waited_ns = 0;
    do {
        const uint64_t left_ns = timeout_ns - waited_ns;
        port->has_failed |= !handle_events(port, left_ns < NS_PER_SECOND ? left_ns : NS_PER_SECOND);
        waited_ns = port_now_ns() - start_ns;
    } while (port->received_count == 0 && !port->has_failed && waited_ns < timeout_ns);
}

lcdbus_status port_read(struct port *port, uint8_t *bytes, size_t capacity, size_t *count,
                        uint64_t timeout_ns, struct error *error)
{
    *count = 0;
    TRY(check_health(port, error));
    if (port->received_count == 0) {
        await_bytes(port, timeout_ns);
    }
    TRY(check_health(port, error));
    *count = smaller(capacity, port->received_count);
    memcpy(bytes, port->received, *count);
    port->received_count -= *count;
    memmove(port->received, port->received + *count, port->received_count);
    return LCDBUS_OK;
}
