/* The transport to a board: chooses a safe channel of its FTDI chip, and sets that up as a UART or
 * for SPI. */
#include <ftdi.h>
#include <libusb.h>
#include <math.h>
#include <stdlib.h>

#include "host/base/units.h"
#include "host/lib/transport/ftdi_find.h"
#include "host/lib/transport/ftdi_spi.h"
#include "host/lib/transport/transport.h"

enum {
    UART_FASTEST_BAUD = 12000000,
    BAUD_TOLERANCE_PERCENT = 2,
    SMALLEST_PACKET_BYTES = 64, /* at full speed */
    LATENCY_MS = 1,
    CONTROL_TIMEOUT_MS = 400,
    /* Results of ftdi_usb_open_dev(). */
    OPEN_CLAIM_FAILED = -5,
    OPEN_FORBIDDEN = -8
};

struct ftdi_transport {
    struct transport base;
    struct adapter_query query;
    uint32_t channel; /* enum link_channel */
    bool is_mpsse;
    uint32_t spi_hz;
    uint32_t baud;
    uint64_t byte_ns;
    struct ftdi_context *ftdi; /* NULL while the board is away */
    uint8_t found_latency_ms;  /* from the first opening; 0 until known */
    struct pipe pipe;
};

static struct ftdi_transport *as_ftdi(struct transport *transport)
{
    return (struct ftdi_transport *)transport;
}

/* The chip divides 12 MHz by 1, by 1.5, or by 2 and up in eighths. */
static uint32_t nearest_baud(uint32_t baud)
{
    const double divisor = (double)UART_FASTEST_BAUD / baud;
    const double steps = divisor < 2 ? 2 : 8;
    return (uint32_t)lround(UART_FASTEST_BAUD / (round(divisor * steps) / steps));
}

static lcdbus_status check_settings(const struct settings *settings, struct error *error)
{
    const uint32_t baud = settings->link.baud;
    const uint32_t nearest = nearest_baud(baud);
    if (settings->link.mode == LINK_UART &&
        fabs((double)nearest - baud) * 100 > (double)baud * BAUD_TOLERANCE_PERCENT) {
        return FAIL(error, LCDBUS_ERROR_SETTING,
                    "an FTDI chip cannot run at link.baud = %u; the nearest rate is %u. Use that "
                    "here and as the bitstream's BAUD",
                    baud, nearest);
    }
    if (settings->link.mode == LINK_SPI && settings->link.channel == CHANNEL_B) {
        return FAIL(error, LCDBUS_ERROR_UNSUPPORTED,
                    "SPI on channel B would drive the FPGA's UART output. Leave link.channel at "
                    "auto, or use --link uart");
    }
    return LCDBUS_OK;
}

static lcdbus_status fail_to_set_up(struct ftdi_transport *link, struct error *error)
{
    return FAIL(error, LCDBUS_ERROR_LINK,
                "the FTDI chip could not be set up (%s). Plug the board in again, or try another "
                "cable or USB port",
                ftdi_get_error_string(link->ftdi));
}

static lcdbus_status claim(struct ftdi_transport *link, libusb_device *device,
                           enum adapter_chip chip, struct error *error)
{
    if (chip == CHIP_FT232H && link->is_mpsse) {
        return FAIL(error, LCDBUS_ERROR_UNSUPPORTED,
                    "SPI on an FT232H would drive the pins of the FPGA's UART. Use --link uart");
    }
    if (chip == CHIP_FT232H && link->channel == CHANNEL_B) {
        return FAIL(error, LCDBUS_ERROR_UNSUPPORTED,
                    "an FT232H has no channel B. Leave link.channel at auto");
    }
    const bool is_channel_b = chip == CHIP_FT2232H && !link->is_mpsse && link->channel != CHANNEL_A;
    struct ftdi_context *ftdi = link->ftdi;
    ftdi->module_detach_mode = AUTO_DETACH_REATACH_SIO_MODULE;
    ftdi->usb_read_timeout = CONTROL_TIMEOUT_MS;
    ftdi->usb_write_timeout = CONTROL_TIMEOUT_MS;
    ftdi_set_interface(ftdi, is_channel_b ? INTERFACE_B : INTERFACE_A);
    switch (ftdi_usb_open_dev(ftdi, device)) {
    case 0:
        return ftdi->max_packet_size >= SMALLEST_PACKET_BYTES ? LCDBUS_OK
                                                              : fail_to_set_up(link, error);
    case OPEN_CLAIM_FAILED:
        return FAIL(error, LCDBUS_ERROR_BUSY,
                    "the FTDI board is busy: another program, such as lcdbus or iceprog, has its "
                    "channel %c. Stop that program; `fuser -v /dev/bus/usb/%03u/%03u` names it",
                    is_channel_b ? 'B' : 'A', libusb_get_bus_number(device),
                    libusb_get_device_address(device));
    case OPEN_FORBIDDEN:
        return FAIL(error, LCDBUS_ERROR_FORBIDDEN, "no permission to claim the FTDI board. %s",
                    ADAPTER_PERMISSION_REMEDY);
    default:
        return fail_to_set_up(link, error);
    }
}

/* Opening leaves the mode and the buffers as the last program had them. DTR and RTS are never
 * touched: on channel A they are the flash's select and data lines. */
static bool set_mode(struct ftdi_transport *link)
{
    struct ftdi_context *ftdi = link->ftdi;
    if (ftdi_set_bitmode(ftdi, 0, BITMODE_RESET) != 0 ||
        (link->found_latency_ms == 0 &&
         ftdi_get_latency_timer(ftdi, &link->found_latency_ms) != 0) ||
        ftdi_set_latency_timer(ftdi, LATENCY_MS) != 0 ||
        ftdi_setflowctrl(ftdi, SIO_DISABLE_FLOW_CTRL) != 0) {
        return false;
    }
    if (link->is_mpsse) {
        /* Flushed first, so that no stale byte is run as an opcode. */
        return ftdi_tcioflush(ftdi) == 0 && ftdi_set_bitmode(ftdi, 0, BITMODE_MPSSE) == 0;
    }
    /* Flushed last, since a change of rate can leave a stray byte. */
    return ftdi_set_line_property2(ftdi, BITS_8, STOP_BIT_1, NONE, BREAK_OFF) == 0 &&
           ftdi_set_baudrate(ftdi, (int)link->baud) == 0 && ftdi_tcioflush(ftdi) == 0;
}

/* Puts the bit mode and the latency timer back, and returns the channel to ftdi_sio. */
static void release(struct ftdi_transport *link)
{
    struct ftdi_context *ftdi = link->ftdi;
    if (ftdi == NULL) {
        return;
    }
    pipe_close(&link->pipe);
    /* A chip that fails one request is gone, and needs no more. */
    if (ftdi->usb_dev != NULL && ftdi_set_bitmode(ftdi, 0, BITMODE_RESET) == 0 &&
        link->found_latency_ms != 0) {
        ftdi_set_latency_timer(ftdi, link->found_latency_ms);
    }
    ftdi_usb_close(ftdi);
    pipe_free(&link->pipe);
    ftdi_free(ftdi);
    link->ftdi = NULL;
}

static lcdbus_status open_adapter(struct ftdi_transport *link, const struct adapter *adapter,
                                  libusb_device *device, struct error *error)
{
    TRY(claim(link, device, adapter->chip, error));
    if (!set_mode(link)) {
        return fail_to_set_up(link, error);
    }
    TRY(pipe_open(&link->pipe, link->ftdi, link->byte_ns, error));
    /* Addresses and places in the list change with a replug; the serial number does not. */
    if (adapter->serial[0] != '\0') {
        link->query.by_address = false;
        link->query.index = 0;
        link->query.wanted = *adapter;
    }
    return link->is_mpsse ? spi_start(&link->pipe, error) : LCDBUS_OK;
}

static lcdbus_status usb_connect(struct transport *transport, struct error *error)
{
    struct ftdi_transport *link = as_ftdi(transport);
    struct ftdi_context *ftdi = NULL;
    struct adapter adapter;
    libusb_device *device = NULL;
    release(link);
    lcdbus_status status = adapter_find(&ftdi, &link->query, &adapter, &device, error);
    link->ftdi = ftdi;
    if (status == LCDBUS_OK) {
        status = open_adapter(link, &adapter, device, error);
        libusb_unref_device(device);
    }
    if (status != LCDBUS_OK) {
        release(link);
    }
    return status;
}

static lcdbus_status usb_write(struct transport *transport, const uint8_t *bytes, size_t count,
                               size_t reply_bytes, struct error *error)
{
    struct ftdi_transport *link = as_ftdi(transport);
    if (link->is_mpsse) {
        return spi_write(&link->pipe, link->spi_hz, bytes, count, reply_bytes, error);
    }
    return pipe_write(&link->pipe, bytes, count, error);
}

static lcdbus_status usb_read(struct transport *transport, uint8_t *bytes, size_t capacity,
                              size_t *count, uint64_t timeout_ns, struct error *error)
{
    return pipe_read(&as_ftdi(transport)->pipe, bytes, capacity, count, timeout_ns, error);
}

static uint64_t usb_now_ns(struct transport *transport)
{
    (void)transport;
    return real_now_ns();
}

static lcdbus_status usb_close(struct transport *transport, struct error *error)
{
    (void)error;
    release(as_ftdi(transport));
    free(transport);
    return LCDBUS_OK;
}

lcdbus_status transport_open_ftdi(const char *device, const struct settings *settings,
                                  struct transport **transport, struct error *error)
{
    static const struct transport_ops ops = {.write = usb_write,
                                             .read = usb_read,
                                             .now_ns = usb_now_ns,
                                             .reconnect = usb_connect,
                                             .close = usb_close};
    struct adapter_query query;
    TRY(adapter_parse(device, &query, error));
    TRY(check_settings(settings, error));
    struct ftdi_transport *link = calloc(1, sizeof *link);
    if (link == NULL) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory");
    }
    link->base.ops = &ops;
    link->query = query;
    link->channel = settings->link.channel;
    link->is_mpsse = settings->link.mode == LINK_SPI;
    link->spi_hz = settings->link.spi_hz;
    link->baud = nearest_baud(settings->link.baud);
    link->byte_ns = link_byte_ps(settings) / 1000;
    const lcdbus_status status = usb_connect(&link->base, error);
    if (status != LCDBUS_OK) {
        free(link);
        return status;
    }
    *transport = &link->base;
    return LCDBUS_OK;
}
