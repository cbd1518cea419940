#include "host/lib/transport/ftdi_port.h"

#include <ftdi.h>
#include <libusb.h>

enum {
    SMALLEST_PACKET_BYTES = 64, /* at full speed */
    LATENCY_MS = 1,
    CONTROL_TIMEOUT_MS = 400,
    /* Results of ftdi_usb_open_dev(). */
    OPEN_CLAIM_FAILED = -5,
    OPEN_FORBIDDEN = -8
};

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
        return ftdi->max_packet_size >= SMALLEST_PACKET_BYTES ? LCDBUS_OK
                                                              : fail_to_set_up(port, error);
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
    TRY(claim(port, device, error));
    if (!set_mode(port)) {
        return fail_to_set_up(port, error);
    }
    return pipe_open(&port->pipe, port->ftdi, mode->bytes_per_second, error);
}

void port_close(struct port *port)
{
    struct ftdi_context *ftdi = port->ftdi;
    if (ftdi == NULL) {
        return;
    }
    pipe_close(&port->pipe);
    /* A chip that fails one request is gone, and needs no more. */
    if (ftdi->usb_dev != NULL && ftdi_set_bitmode(ftdi, 0, BITMODE_RESET) == 0 &&
        port->found_latency_ms != 0) {
        ftdi_set_latency_timer(ftdi, port->found_latency_ms);
    }
    ftdi_usb_close(ftdi);
    pipe_free(&port->pipe);
    ftdi_free(ftdi);
    port->ftdi = NULL;
}
