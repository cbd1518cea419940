/* The transport to a board: chooses a safe channel and mode, then passes bytes through the port. */
#include <ftdi.h>
#include <libusb.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/lib/transport/ftdi_port.h"
#include "host/lib/transport/ftdi_spi.h"
#include "host/lib/transport/transport.h"

enum {
    UART_FASTEST_BAUD = 12000000,
    UART_SLOWEST_BAUD = 1200,
    UART_BITS_PER_BYTE = 10,
    BAUD_TOLERANCE_PERCENT = 2
};

struct ftdi_transport {
    struct transport base;
    struct adapter_query query;
    uint32_t channel; /* enum link_channel */
    uint32_t spi_hz;
    struct port_mode mode;
    struct port port;
};

static struct ftdi_transport *as_ftdi(struct transport *transport)
{
    return (struct ftdi_transport *)transport;
}

/* The chip divides 12 MHz by 1, by 1.5, or by 2 and up in eighths. */
static uint32_t nearest_baud(uint32_t baud)
{
    const double divisor = (double)UART_FASTEST_BAUD / fmax(baud, UART_SLOWEST_BAUD);
    const double steps = divisor < 2 ? 2 : 8;
    return (uint32_t)lround(UART_FASTEST_BAUD / fmax(round(divisor * steps) / steps, 1));
}

static lcdbus_status plan_uart(struct ftdi_transport *link, uint32_t baud, struct error *error)
{
    const uint32_t nearest = nearest_baud(baud);
    if (fabs((double)nearest - baud) * 100 > (double)baud * BAUD_TOLERANCE_PERCENT) {
        return FAIL(error, LCDBUS_ERROR_SETTING,
                    "an FTDI chip cannot run at link.baud = %u; the nearest rate is %u. Use that "
                    "here and as the bitstream's BAUD",
                    baud, nearest);
    }
    link->mode.baud = nearest;
    link->mode.bytes_per_second = nearest / UART_BITS_PER_BYTE;
    return LCDBUS_OK;
}

static lcdbus_status plan_spi(struct ftdi_transport *link, uint32_t clock_hz, struct error *error)
{
    if (link->channel == CHANNEL_B) {
        return FAIL(error, LCDBUS_ERROR_UNSUPPORTED,
                    "SPI on channel B would drive the FPGA's UART output. Leave link.channel at "
                    "auto, or use --link uart");
    }
    if (clock_hz < SPI_SLOWEST_HZ || clock_hz > SPI_FASTEST_HZ) {
        return FAIL(error, LCDBUS_ERROR_SETTING, "link.spi_hz = %u: choose from %d to %d", clock_hz,
                    SPI_SLOWEST_HZ, SPI_FASTEST_HZ);
    }
    link->spi_hz = clock_hz;
    link->mode.is_mpsse = true;
    link->mode.bytes_per_second = spi_actual_hz(clock_hz) / 8;
    return LCDBUS_OK;
}

static lcdbus_status choose_channel(struct ftdi_transport *link, enum adapter_chip chip,
                                    struct error *error)
{
    if (chip == CHIP_FT232H && link->mode.is_mpsse) {
        return FAIL(error, LCDBUS_ERROR_UNSUPPORTED,
                    "SPI on an FT232H would drive the pins of the FPGA's UART. Use --link uart");
    }
    if (chip == CHIP_FT232H && link->channel == CHANNEL_B) {
        return FAIL(error, LCDBUS_ERROR_UNSUPPORTED,
                    "an FT232H has no channel B. Leave link.channel at auto");
    }
    link->mode.is_channel_b =
        chip == CHIP_FT2232H && !link->mode.is_mpsse && link->channel != CHANNEL_A;
    return LCDBUS_OK;
}

/* Addresses and places in the list change with a replug; the serial number does not. */
static void remember(struct adapter_query *query, const struct adapter *adapter)
{
    if (adapter->serial[0] != '\0') {
        query->kind = QUERY_SERIAL;
        query->vendor = adapter->vendor;
        query->product = adapter->product;
        query->index = 0;
        memcpy(query->serial, adapter->serial, sizeof query->serial);
    }
}

static lcdbus_status open_adapter(struct ftdi_transport *link, const struct adapter *adapter,
                                  libusb_device *device, struct error *error)
{
    TRY(choose_channel(link, adapter->chip, error));
    TRY(port_open(&link->port, device, &link->mode, error));
    remember(&link->query, adapter);
    return link->mode.is_mpsse ? spi_start(&link->port.pipe, error) : LCDBUS_OK;
}

static lcdbus_status link_connect(struct transport *transport, struct error *error)
{
    struct ftdi_transport *link = as_ftdi(transport);
    struct adapter adapter;
    libusb_device *device = NULL;
    port_close(&link->port);
    TRY(adapter_new_context(&link->port.ftdi, error));
    lcdbus_status status = adapter_find(link->port.ftdi, &link->query, &adapter, &device, error);
    if (status == LCDBUS_OK) {
        status = open_adapter(link, &adapter, device, error);
        libusb_unref_device(device);
    }
    if (status != LCDBUS_OK) {
        port_close(&link->port);
    }
    return status;
}

static lcdbus_status link_write(struct transport *transport, const uint8_t *bytes, size_t count,
                                size_t reply_bytes, struct error *error)
{
    struct ftdi_transport *link = as_ftdi(transport);
    if (link->mode.is_mpsse) {
        return spi_write(&link->port.pipe, link->spi_hz, bytes, count, reply_bytes, error);
    }
    return pipe_write(&link->port.pipe, bytes, count, error);
}

static lcdbus_status link_read(struct transport *transport, uint8_t *bytes, size_t capacity,
                               size_t *count, uint64_t timeout_ns, struct error *error)
{
    return pipe_read(&as_ftdi(transport)->port.pipe, bytes, capacity, count, timeout_ns, error);
}

static uint64_t link_now_ns(struct transport *transport)
{
    (void)transport;
    return pipe_now_ns();
}

static lcdbus_status link_close(struct transport *transport, struct error *error)
{
    (void)error;
    port_close(&as_ftdi(transport)->port);
    free(transport);
    return LCDBUS_OK;
}

static lcdbus_status start(struct ftdi_transport *link, const char *device,
                           const struct settings *settings, struct error *error)
{
    static const struct transport_ops ops = {.write = link_write,
                                             .read = link_read,
                                             .now_ns = link_now_ns,
                                             .reconnect = link_connect,
                                             .close = link_close};
    link->base.ops = &ops;
    link->channel = settings->link.channel;
    TRY(adapter_parse(device, &link->query, error));
    TRY(settings->link.mode == LINK_SPI ? plan_spi(link, settings->link.spi_hz, error)
                                        : plan_uart(link, settings->link.baud, error));
    return link_connect(&link->base, error);
}

lcdbus_status transport_open_ftdi(const char *device, const struct settings *settings,
                                  struct transport **transport, struct error *error)
{
    struct ftdi_transport *link = calloc(1, sizeof *link);
    if (link == NULL) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory");
    }
    const lcdbus_status status = start(link, device, settings, error);
    if (status != LCDBUS_OK) {
        free(link);
        return status;
    }
    *transport = &link->base;
    return LCDBUS_OK;
}
