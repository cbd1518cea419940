/* USB and the FTDI chip in front of the board. Bytes take half the round trip each way, and the
 * host takes no time: the clock runs only while a call waits. */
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
    FASTEST_SPI_HZ = 30000000,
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
    struct board *board;
    bool is_spi;
    bool keeps_state;
    uint32_t data_hz;
    uint32_t reply_hz;
    uint64_t byte_ps;
    uint64_t one_way_ps;
    uint64_t transfer_ps;
    uint64_t wait_step_ps;
    uint64_t write_ends_ps[USB_WRITES_IN_FLIGHT]; /* when each of the latest writes completes */
    uint64_t write_count;

    struct byte_queue to_engine;
    struct byte_queue to_host;
    struct link_noise engine_noise;
    struct link_noise host_noise;
    uint64_t overflowed_bytes;

    bool is_plugged;
    bool is_connected; /* false from an unplugging until the host reconnects */
    uint64_t unplug_ps;
    uint64_t replug_ps;
    uint64_t bytes_until_death;

    lcdbus_watcher *watcher;
    lcdbus *watched;
    void *watcher_context;
    uint64_t watch_ps;
    uint64_t watch_interval_ps;
};

static struct usb_port *port_of(struct transport *transport)
{
    return (struct usb_port *)transport;
}

static uint64_t now_ps(const struct usb_port *port)
{
    return board_time_ps(port->board);
}

static uint64_t ps_from_ns(uint64_t duration_ns)
{
    return earlier(duration_ns, LONGEST_RUN_PS / PS_PER_NS) * PS_PER_NS;
}

static void receive(uint8_t byte, uint64_t time_ps, void *context)
{
    struct usb_port *port = context;
    const uint64_t due_ps =
        later(time_ps, port->host_noise.stalled_until_ps) + port->one_way_ps + port->transfer_ps;
    const struct link_fate fate = link_noise_apply(&port->host_noise, byte, 8, time_ps);
    for (size_t i = 0; i < fate.count; i++) {
        const struct timed_byte entry = {due_ps, (uint8_t)(fate.bytes[i] ^ fate.flips[i]), 0};
        port->overflowed_bytes += !byte_queue_push(&port->to_host, entry);
    }
}

static void transmit(struct usb_port *port, struct timed_byte entry)
{
    if (entry.kind == STEP_SELECT || entry.kind == STEP_DESELECT) {
        board_spi_select(port->board, entry.kind == STEP_SELECT);
        return;
    }
    const struct link_fate fate = link_noise_apply(
        &port->engine_noise, entry.byte, port->is_spi ? 8 : UART_FRAME_BITS, now_ps(port));
    for (size_t i = 0; i < fate.count; i++) {
        const uint8_t damaged = (uint8_t)(fate.bytes[i] ^ fate.flips[i]);
        if (!port->is_spi) {
            board_uart_send(port->board, fate.bytes[i], fate.flips[i]);
        } else if (entry.kind == STEP_DATA) {
            board_spi_exchange(port->board, damaged, port->data_hz);
        } else {
            const uint8_t reply = board_spi_exchange(port->board, damaged, port->reply_hz);
            receive(reply, now_ps(port), port);
        }
    }
}

static lcdbus_status set_plugged(struct transport *transport, bool is_plugged, struct error *error)
{
    struct usb_port *port = port_of(transport);
    TRY(board_set_power(port->board, is_plugged, error));
    port->is_plugged = is_plugged;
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
        later(byte_queue_due_ps(&port->to_engine), port->engine_noise.stalled_until_ps);
    if (ready_ps <= now_ps(port)) {
        transmit(port, byte_queue_pop(&port->to_engine));
    } else {
        const uint64_t timer_ps =
            earlier(port->watch_ps, earlier(port->unplug_ps, port->replug_ps));
        board_wait(port->board,
                   earlier(earlier(until_ps, ready_ps), earlier(timer_ps, LONGEST_RUN_PS)));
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
    if (port->is_spi) {
        TRY(enqueue(port, STEP_SELECT, 0, deadline_ps, error));
    }
    for (size_t i = 0; i < count; i++) {
        TRY(enqueue(port, STEP_DATA, bytes[i], deadline_ps, error));
    }
    if (!port->is_spi) {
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
    const uint64_t steps = (ps_from_ns(timeout_ns) + port->wait_step_ps - 1) / port->wait_step_ps;
    const uint64_t deadline_ps = now_ps(port) + steps * port->wait_step_ps;
    *count = 0;
    TRY(check_connection(port, error));
    while (now_ps(port) < earlier(deadline_ps, byte_queue_due_ps(&port->to_host))) {
        TRY(step(port, earlier(deadline_ps, byte_queue_due_ps(&port->to_host)), error));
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
    if (port->is_spi) {
        board_spi_select(port->board, false);
    }
}

static lcdbus_status port_reconnect(struct transport *transport, struct error *error)
{
    struct usb_port *port = port_of(transport);
    const uint64_t deadline_ps = now_ps(port) + RECONNECT_PS;
    while (!port->is_plugged && now_ps(port) < deadline_ps) {
        TRY(step(port, deadline_ps, error));
    }
    if (!port->is_plugged) {
        return FAIL(error, LCDBUS_ERROR_ABSENT,
                    "the simulated board is still unplugged. sim.unplug_for_ms brings it back");
    }
    connect_host(port);
    return LCDBUS_OK;
}

static void port_free(struct usb_port *port)
{
    free(port->to_engine.slots);
    free(port->to_host.slots);
    free(port);
}

static lcdbus_status port_close(struct transport *transport, struct error *error)
{
    struct usb_port *port = port_of(transport);
    /* The chip sends what it holds, whether or not the host is still there. */
    while (port->keeps_state && port->to_engine.count > 0) {
        const struct timed_byte entry = byte_queue_pop(&port->to_engine);
        while (now_ps(port) < entry.due_ps) {
            board_wait(port->board, entry.due_ps);
        }
        transmit(port, entry);
    }
    const lcdbus_status status = board_close(port->board, error);
    port_free(port);
    return status;
}

static void port_set_faults(struct transport *transport, const struct sim_link_faults *faults)
{
    struct usb_port *port = port_of(transport);
    link_noise_set(&port->engine_noise, faults, SIM_TO_ENGINE);
    link_noise_set(&port->host_noise, faults, SIM_TO_HOST);
}

/* MPSSE divides 30 MHz by a whole number. */
static uint32_t spi_rate_within(uint32_t hz)
{
    return FASTEST_SPI_HZ / ((FASTEST_SPI_HZ + hz - 1) / hz);
}

static void configure(struct usb_port *port, const struct sim_config *config)
{
    port->is_spi = config->board.is_spi;
    port->keeps_state = config->board.state_path[0] != '\0';
    port->data_hz = spi_rate_within(config->spi_hz);
    port->reply_hz = port->data_hz < FASTEST_REPLY_HZ ? port->data_hz : FASTEST_REPLY_HZ;
    port->byte_ps = port->is_spi ? 8 * PS_PER_S / port->data_hz
                                 : UART_FRAME_BITS * PS_PER_S / config->board.baud;
    port->one_way_ps = config->round_trip_us * PS_PER_US / 2;
    port->transfer_ps = config->transfer_us * PS_PER_US;
    /* libusb rounds every wait up. A host whose transfers cost nothing is ideal in that too. */
    port->wait_step_ps = config->transfer_us > 0 ? PS_PER_MS : 1;
    port->engine_noise.random = (uint64_t)config->board.module.seed << 32;
    port->host_noise.random = ~port->engine_noise.random;
    port_set_faults(&port->transport, &config->faults);
    port->is_plugged = true;
    port->watch_ps = port->unplug_ps = port->replug_ps = NEVER;
    if (config->unplug_at_ms > 0) {
        port->unplug_ps = config->unplug_at_ms * PS_PER_MS;
        if (config->unplug_for_ms > 0) {
            port->replug_ps = port->unplug_ps + config->unplug_for_ms * PS_PER_MS;
        }
    }
}

static lcdbus_status start(struct usb_port *port, const struct sim_config *config,
                           struct error *error)
{
    configure(port, config);
    const size_t in_flight_bytes = port->one_way_ps / port->byte_ps;
    if (!byte_queue_init(&port->to_engine, CHIP_BUFFER_BYTES + in_flight_bytes) ||
        !byte_queue_init(&port->to_host, CHIP_BUFFER_BYTES)) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory");
    }
    TRY(board_open(&config->board, &port->board, error));
    if (!port->is_spi) {
        board_uart_setup(port->board, config->board.baud, receive, port);
    }
    connect_host(port);
    return LCDBUS_OK;
}

static lcdbus_status port_open(plugin_getter *get, void *context, struct transport **transport,
                               struct error *error)
{
    static const struct transport_ops ops = {.write = port_write,
                                             .read = port_read,
                                             .now_ns = port_now_ns,
                                             .reconnect = port_reconnect,
                                             .close = port_close};
    struct sim_config config;
    TRY(sim_config_read(&config, (struct keys){get, context}, error));
    struct usb_port *made = calloc(1, sizeof *made);
    if (made == NULL) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory");
    }
    const lcdbus_status status = start(made, &config, error);
    if (status != LCDBUS_OK) {
        port_free(made);
        return status;
    }
    made->transport = (struct transport){&ops, &lcdbus_simulator};
    *transport = &made->transport;
    return LCDBUS_OK;
}

static void port_probe(struct transport *transport, struct sim_probe *probe)
{
    struct usb_port *port = port_of(transport);
    board_probe(port->board, probe);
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
