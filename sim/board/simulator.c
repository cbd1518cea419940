/* USB and the FTDI chip in front of the board. Bytes take half the round trip each way, and the
 * host takes no time: the clock runs only while a call waits. */
#include <stdlib.h>

#include "lcdbus_settings.h"
#include "sim/board/board.h"
#include "sim/board/byte_queue.h"
#include "sim/board/link_faults.h"

#define NEVER UINT64_MAX
#define WRITE_GRACE_PS (1400 * PS_PER_MS)
#define RECONNECT_PS PS_PER_S
#define LONGEST_RUN_DAYS 100
#define LONGEST_RUN_PS (PS_PER_S * 86400 * LONGEST_RUN_DAYS)

enum {
    CHIP_BUFFER_BYTES = 4096,
    MOST_BYTES_IN_FLIGHT = 200000, /* over half the longest round trip at the fastest rate */
    FASTEST_REPLY_HZ = 15000000
};

enum step {
    STEP_DATA,
    STEP_REPLY,
    STEP_SELECT,
    STEP_DESELECT
};

LCDBUS_API extern const struct simulator lcdbus_simulator;

struct usb_port {
    struct transport transport;
    struct board board;
    uint32_t data_hz;
    uint32_t reply_hz;
    uint64_t byte_ps;
    uint64_t one_way_ps;
    uint64_t transfer_ps; /* from a transfer's last byte until the host learns that it has ended */
    uint64_t write_ends_ps[USB_WRITES_IN_FLIGHT]; /* when each of the latest writes completes */
    uint64_t write_count;

    struct byte_queue to_engine;
    struct byte_queue to_host;
    struct link_noise engine_noise;
    struct link_noise host_noise;
    uint64_t overflowed_bytes;

    bool is_connected; /* false from an unplugging until the host reconnects */
    uint64_t unplug_ps;
    uint64_t replug_ps;
    uint64_t bytes_until_death;

    lcdbus_watcher *watcher;
    lcdbus *watched;
    void *watcher_context;
    uint64_t watch_ps;
    uint64_t watch_interval_ps;

    struct timed_byte to_host_slots[CHIP_BUFFER_BYTES];
    struct timed_byte to_engine_slots[CHIP_BUFFER_BYTES + MOST_BYTES_IN_FLIGHT];
};

static struct usb_port *port_of(struct transport *transport)
{
    return (struct usb_port *)transport;
}

static uint64_t now_ps(const struct usb_port *port)
{
    return board_time_ps(&port->board);
}

static uint64_t ps_from_ns(uint64_t duration_ns)
{
    return least(duration_ns, LONGEST_RUN_PS / PS_PER_NS) * PS_PER_NS;
}

static void receive(uint8_t byte, uint64_t time_ps, void *context)
{
    struct usb_port *port = context;
    const uint64_t due_ps =
        most(time_ps, port->host_noise.stalled_until_ps) + port->one_way_ps + port->transfer_ps;
    const struct link_fate fate = link_noise_apply(&port->host_noise, byte, 8, time_ps);
    for (size_t i = 0; i < fate.count; i++) {
        const struct timed_byte entry = {due_ps, (uint8_t)(fate.bytes[i] ^ fate.flips[i]), 0};
        port->overflowed_bytes += !byte_queue_push(&port->to_host, entry);
    }
}

static void transmit(struct usb_port *port, struct timed_byte entry)
{
    if (entry.kind == STEP_SELECT || entry.kind == STEP_DESELECT) {
        board_spi_select(&port->board, entry.kind == STEP_SELECT);
        return;
    }
    const struct link_fate fate = link_noise_apply(
        &port->engine_noise, entry.byte, port->board.is_spi ? 8 : UART_FRAME_BITS, now_ps(port));
    for (size_t i = 0; i < fate.count; i++) {
        const uint8_t damaged = (uint8_t)(fate.bytes[i] ^ fate.flips[i]);
        if (!port->board.is_spi) {
            board_uart_send(&port->board, fate.bytes[i], fate.flips[i]);
        } else if (entry.kind == STEP_DATA) {
            board_spi_exchange(&port->board, damaged, port->data_hz);
        } else {
            const uint8_t reply = board_spi_exchange(&port->board, damaged, port->reply_hz);
            receive(reply, now_ps(port), port);
        }
    }
}

static lcdbus_status set_plugged(struct transport *transport, bool is_plugged, struct error *error)
{
    struct usb_port *port = port_of(transport);
    TRY(board_set_power(&port->board, is_plugged, error));
    if (!is_plugged) {
        port->is_connected = false;
        port->to_engine.count = port->to_host.count = 0;
    }
    return LCDBUS_OK;
}

static lcdbus_status serve_timers(struct usb_port *port, struct error *error)
{
    while (port->watch_ps <= now_ps(port)) {
        const uint64_t time_ns = port->watch_ps / PS_PER_NS;
        port->watch_ps += port->watch_interval_ps;
        port->watcher(port->watched, time_ns, port->watcher_context);
    }
    if (port->unplug_ps <= now_ps(port)) {
        port->unplug_ps = NEVER;
        TRY(set_plugged(&port->transport, false, error));
    }
    if (port->replug_ps <= now_ps(port)) {
        port->replug_ps = NEVER;
        TRY(set_plugged(&port->transport, true, error));
    }
    if (now_ps(port) >= LONGEST_RUN_PS) {
        return FAIL(error, LCDBUS_ERROR_UNSUPPORTED, "a simulation cannot last over %d days",
                    LONGEST_RUN_DAYS);
    }
    return LCDBUS_OK;
}

/* Sends one byte, or waits for the next thing that happens. */
static lcdbus_status step(struct usb_port *port, uint64_t until_ps, struct error *error)
{
    const uint64_t ready_ps =
        most(byte_queue_due_ps(&port->to_engine), port->engine_noise.stalled_until_ps);
    if (ready_ps <= now_ps(port)) {
        transmit(port, byte_queue_pop(&port->to_engine));
    } else {
        const uint64_t timer_ps = least(port->watch_ps, least(port->unplug_ps, port->replug_ps));
        board_wait(&port->board, least(least(until_ps, ready_ps), least(timer_ps, LONGEST_RUN_PS)));
    }
    return serve_timers(port, error);
}

static lcdbus_status check_connection(const struct usb_port *port, struct error *error)
{
    if (!port->is_connected) {
        return FAIL(error, LCDBUS_ERROR_LINK,
                    "the simulated board was unplugged. Reopen it once it is back, or unset "
                    "sim.unplug_at_ms");
    }
    if (port->bytes_until_death == 0) {
        return FAIL(error, LCDBUS_ERROR_LINK, "the simulated host was killed");
    }
    return LCDBUS_OK;
}

static lcdbus_status enqueue(struct usb_port *port, enum step kind, uint8_t byte,
                             uint64_t deadline_ps, struct error *error)
{
    TRY(check_connection(port, error));
    while (port->to_engine.count == port->to_engine.capacity) {
        if (now_ps(port) >= deadline_ps) {
            return FAIL(error, LCDBUS_ERROR_LINK,
                        "the simulated link has stalled. Lower sim.stall_us or sim.stall_rate");
        }
        TRY(step(port, deadline_ps, error));
        TRY(check_connection(port, error));
    }
    byte_queue_push(&port->to_engine,
                    (struct timed_byte){now_ps(port) + port->one_way_ps, byte, (uint8_t)kind});
    port->bytes_until_death -= kind == STEP_DATA;
    return LCDBUS_OK;
}

static lcdbus_status fill_chip(struct usb_port *port, const uint8_t *bytes, size_t count,
                               size_t reply_bytes, struct error *error)
{
    const uint64_t wire_ps = (port->to_engine.count + count + 2 * reply_bytes) * port->byte_ps;
    const uint64_t deadline_ps = now_ps(port) + wire_ps + WRITE_GRACE_PS;
    if (port->board.is_spi) {
        TRY(enqueue(port, STEP_SELECT, 0, deadline_ps, error));
    }
    for (size_t i = 0; i < count; i++) {
        TRY(enqueue(port, STEP_DATA, bytes[i], deadline_ps, error));
    }
    if (!port->board.is_spi) {
        return check_connection(port, error);
    }
    for (size_t i = 0; i < reply_bytes; i++) {
        TRY(enqueue(port, STEP_REPLY, 0, deadline_ps, error));
    }
    return enqueue(port, STEP_DESELECT, 0, deadline_ps, error);
}

static lcdbus_status port_write(struct transport *transport, const uint8_t *bytes, size_t count,
                                size_t reply_bytes, struct error *error)
{
    struct usb_port *port = port_of(transport);
    uint64_t *end_ps = &port->write_ends_ps[port->write_count++ % USB_WRITES_IN_FLIGHT];
    while (now_ps(port) < *end_ps) {
        TRY(step(port, *end_ps, error));
    }
    TRY(fill_chip(port, bytes, count, reply_bytes, error));
    *end_ps = now_ps(port) + port->transfer_ps;
    return LCDBUS_OK;
}

static lcdbus_status port_read(struct transport *transport, uint8_t *bytes, size_t capacity,
                               size_t *count, uint64_t timeout_ns, struct error *error)
{
    struct usb_port *port = port_of(transport);
    /* libusb rounds every wait up. A host whose transfers cost nothing is ideal in that too. */
    const uint64_t step_ps = port->transfer_ps > 0 ? PS_PER_MS : 1;
    const uint64_t steps = (ps_from_ns(timeout_ns) + step_ps - 1) / step_ps;
    const uint64_t deadline_ps = now_ps(port) + steps * step_ps;
    *count = 0;
    TRY(check_connection(port, error));
    while (now_ps(port) < least(deadline_ps, byte_queue_due_ps(&port->to_host))) {
        TRY(step(port, least(deadline_ps, byte_queue_due_ps(&port->to_host)), error));
        TRY(check_connection(port, error));
    }
    while (*count < capacity && byte_queue_due_ps(&port->to_host) <= now_ps(port)) {
        bytes[(*count)++] = byte_queue_pop(&port->to_host).byte;
    }
    return LCDBUS_OK;
}

static uint64_t port_now_ns(struct transport *transport)
{
    return now_ps(port_of(transport)) / PS_PER_NS;
}

/* As a host does on opening the chip: both buffers emptied, and CS# high. */
static void connect_host(struct usb_port *port)
{
    port->to_engine.count = port->to_host.count = 0;
    port->engine_noise.stalled_until_ps = port->host_noise.stalled_until_ps = 0;
    port->bytes_until_death = NEVER;
    port->is_connected = true;
    if (port->board.is_spi) {
        board_spi_select(&port->board, false);
    }
}

static lcdbus_status port_reconnect(struct transport *transport, struct error *error)
{
    struct usb_port *port = port_of(transport);
    const uint64_t deadline_ps = now_ps(port) + RECONNECT_PS;
    while (!port->board.is_powered && now_ps(port) < deadline_ps) {
        TRY(step(port, deadline_ps, error));
    }
    if (!port->board.is_powered) {
        return FAIL(error, LCDBUS_ERROR_ABSENT,
                    "the simulated board is still unplugged. sim.unplug_for_ms brings it back");
    }
    connect_host(port);
    return LCDBUS_OK;
}

static lcdbus_status port_close(struct transport *transport, struct error *error)
{
    struct usb_port *port = port_of(transport);
    /* The chip sends what it holds, whether or not the host is still there. */
    while (port->board.state_file.stream != NULL && port->to_engine.count > 0) {
        const struct timed_byte entry = byte_queue_pop(&port->to_engine);
        while (now_ps(port) < entry.due_ps) {
            board_wait(&port->board, entry.due_ps);
        }
        transmit(port, entry);
    }
    const lcdbus_status status = board_close(&port->board, error);
    free(port);
    return status;
}

static void port_set_faults(struct transport *transport, const struct sim_link_faults *faults)
{
    struct usb_port *port = port_of(transport);
    link_noise_set(&port->engine_noise, faults, SIM_TO_ENGINE);
    link_noise_set(&port->host_noise, faults, SIM_TO_HOST);
}

static void configure_link(struct usb_port *port, const struct keys *keys)
{
    port->data_hz = SPI_FASTEST_HZ / spi_divisor(keys_number(keys, "link.spi_hz", 0));
    port->reply_hz = (uint32_t)least(port->data_hz, FASTEST_REPLY_HZ);
    port->byte_ps = port->board.is_spi ? 8 * PS_PER_S / port->data_hz
                                       : UART_FRAME_BITS * PS_PER_S / port->board.baud;
    port->one_way_ps = keys_number(keys, "sim.usb_round_trip_us", 0) * PS_PER_US / 2;
    port->transfer_ps = keys_number(keys, "sim.usb_transfer_us", 0) * PS_PER_US;
    const size_t in_flight_bytes = least(port->one_way_ps / port->byte_ps, MOST_BYTES_IN_FLIGHT);
    port->to_engine = (struct byte_queue){.slots = port->to_engine_slots,
                                          .capacity = CHIP_BUFFER_BYTES + in_flight_bytes};
    port->to_host =
        (struct byte_queue){.slots = port->to_host_slots, .capacity = CHIP_BUFFER_BYTES};
    if (!port->board.is_spi) {
        port->board.receiver.deliver = receive;
        port->board.receiver.context = port;
    }
}

static void configure_faults(struct usb_port *port, const struct keys *keys)
{
    const struct sim_link_faults faults = {
        .bit_error_rate = keys_real(keys, "sim.bit_error_rate", 0),
        .drop_rate = keys_real(keys, "sim.drop_rate", 0),
        .repeat_rate = keys_real(keys, "sim.repeat_rate", 0),
        .insert_rate = keys_real(keys, "sim.insert_rate", 0),
        .stall_rate = keys_real(keys, "sim.stall_rate", 0),
        .stall_us = keys_number(keys, "sim.stall_us", 0),
        .direction = keys_choice(keys, "sim.error_direction", "both|to-engine|to-host")};
    port_set_faults(&port->transport, &faults);
    port->engine_noise.random = (uint64_t)port->board.module_config.seed << 32;
    port->host_noise.random = ~port->engine_noise.random;
    const uint64_t unplug_ps = keys_number(keys, "sim.unplug_at_ms", 0) * PS_PER_MS;
    const uint64_t away_ps = keys_number(keys, "sim.unplug_for_ms", 0) * PS_PER_MS;
    port->unplug_ps = unplug_ps > 0 ? unplug_ps : NEVER;
    port->replug_ps = unplug_ps > 0 && away_ps > 0 ? unplug_ps + away_ps : NEVER;
}

static lcdbus_status port_open(plugin_getter *get, void *context, struct transport **transport,
                               struct error *error)
{
    static const struct transport_ops ops = {.write = port_write,
                                             .read = port_read,
                                             .now_ns = port_now_ns,
                                             .reconnect = port_reconnect,
                                             .close = port_close};
    struct usb_port *port = calloc(1, sizeof *port);
    if (port == NULL) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory");
    }
    const struct keys keys = {get, context};
    const lcdbus_status status = board_open(&port->board, keys, error);
    if (status != LCDBUS_OK) {
        free(port);
        return status;
    }
    port->transport = (struct transport){&ops, &lcdbus_simulator};
    port->watch_ps = NEVER;
    configure_link(port, &keys);
    configure_faults(port, &keys);
    connect_host(port);
    *transport = &port->transport;
    return LCDBUS_OK;
}

static void port_probe(struct transport *transport, struct sim_probe *probe)
{
    struct usb_port *port = port_of(transport);
    board_probe(&port->board, probe);
    probe->link_faults = port->engine_noise.fault_count + port->host_noise.fault_count;
    probe->overflowed_bytes = port->overflowed_bytes;
}

static void port_watch(struct transport *transport, uint64_t interval_ns, lcdbus_watcher *watcher,
                       lcdbus *lcd, void *context)
{
    struct usb_port *port = port_of(transport);
    port->watcher = watcher;
    port->watched = lcd;
    port->watcher_context = context;
    port->watch_interval_ps = ps_from_ns(interval_ns);
    port->watch_ps = watcher == NULL ? NEVER : now_ps(port) + port->watch_interval_ps;
}

static void port_kill_host(struct transport *transport, uint64_t after_bytes)
{
    port_of(transport)->bytes_until_death = after_bytes;
}

const struct simulator lcdbus_simulator = {
    .abi = SIMULATOR_ABI,
    .open = port_open,
    .probe = port_probe,
    .violation = board_violation,
    .watch = port_watch,
    .hook = board_hook,
    .set_plugged = set_plugged,
    .set_faults = port_set_faults,
    .kill_host = port_kill_host,
    .corrupt = board_corrupt,
    .ideal_glass = module_ideal_glass,
    .eye_glass = module_eye_glass,
    .text = module_text,
};
