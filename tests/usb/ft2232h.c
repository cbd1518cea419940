/* The chip's vendor requests, buffers and UART. */
#include "tests/usb/ft2232h.h"

#include <inttypes.h>

enum request {
    RESET = 0x00,
    MODEM_CONTROL = 0x01,
    FLOW_CONTROL = 0x02,
    SET_BAUD = 0x03,
    SET_FORMAT = 0x04,
    GET_MODEM_STATUS = 0x05,
    SET_EVENT_CHARACTER = 0x06,
    SET_ERROR_CHARACTER = 0x07,
    SET_LATENCY = 0x09,
    GET_LATENCY = 0x0A,
    SET_BIT_MODE = 0x0B,
    READ_PINS = 0x0C,
    FIRST_EEPROM_REQUEST = 0x90,
    LAST_EEPROM_REQUEST = 0x92
};

enum {
    VENDOR_OUT = 0x40,
    VENDOR_IN = 0xC0,
    FLUSH_FROM_HOST = 1,
    FLUSH_TO_HOST = 2,
    MODE_UART = 0,
    MODE_MPSSE = 2,
    FORMAT_8N1 = 0x0008,
    DTR_ON = 0x0101,
    XON_XOFF = 0x0400,
    MODEM_STATUS = 0x32,
    LINE_IDLE = 0x60,
    LINE_OVERRUN = 0x02,
    STATUS_BYTES = 2,
    IS_STALE = 1 /* a timed_byte's kind */
};

struct channel channels[CHANNELS];
static struct channel *const channel_a = &channels[0];
static struct channel *const channel_b = &channels[1];

bool has_engine(bool is_spi)
{
    return rig.board->is_spi == is_spi && !rig.scene.has_no_engine && !rig.scene.is_unconfigured;
}

void ft2232h_receive(struct channel *channel, uint8_t byte)
{
    if (!byte_queue_push(&channel->to_host, (struct timed_byte){.byte = byte})) {
        channel->has_overrun = true;
        rig_fault("channel %c lost a byte: the host let the receive buffer fill", channel->name);
    }
}

static void receive_from_uart(uint8_t byte, uint64_t time_ps, void *context)
{
    if (channel_b->bit_mode == MODE_UART && has_engine(false)) {
        ft2232h_receive(channel_b, rig.scene.has_other_version ? other_version(byte) : byte);
    }
}

static void use_baud(struct channel *channel, uint32_t baud)
{
    channel->baud = baud;
    if (channel == channel_b) {
        rig.board->receiver = (struct uart_receiver){.baud = baud, .deliver = receive_from_uart};
    }
}

static void leave_stale_bytes(struct channel *channel, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        byte_queue_push(&channel->to_host, (struct timed_byte){0, (uint8_t)(i * 37), IS_STALE});
    }
}

void ft2232h_power_on(void)
{
    static struct timed_byte slots[CHANNELS][2][CHIP_BUFFER_BYTES];
    for (size_t i = 0; i < CHANNELS; i++) {
        channels[i] = (struct channel){.name = (char)('A' + i),
                                       .has_kernel_driver = !rig.scene.is_busy,
                                       .latency_ms = 16,
                                       .from_host = {slots[i][0], CHIP_BUFFER_BYTES, 0, 0},
                                       .to_host = {slots[i][1], CHIP_BUFFER_BYTES, 0, 0}};
        use_baud(&channels[i], 9600);
        leave_stale_bytes(&channels[i], rig.scene.is_stale ? 700 : 0);
    }
    if (rig.scene.is_stale && rig.board->is_spi) {
        channel_a->bit_mode = MODE_MPSSE;
        channel_a->mpsse =
            (struct mpsse){.outputs = 0x0B, .command = {0x11}, .bytes_to_shift = 999};
        board_spi_select(rig.board, true);
    }
}

static bool uart_step(struct channel *channel)
{
    if (channel->from_host.count == 0) {
        return false;
    }
    const uint8_t byte = byte_queue_pop(&channel->from_host).byte;
    if (channel == channel_a) {
        rig_fault("UART data on channel A clocks the flash");
    } else if (channel->line_format != FORMAT_8N1) {
        rig_fault("UART data in line format 0x%04x, which is not 8N1", channel->line_format);
    } else {
        board_uart_send(rig.board, byte, has_engine(false) ? 0 : (uint32_t)(byte ^ 0xFF) << 1 | 1);
    }
    return true;
}

static bool step(struct channel *channel)
{
    return channel->bit_mode == MODE_MPSSE ? mpsse_step(channel) : uart_step(channel);
}

void ft2232h_run(uint64_t until_ps)
{
    while (rig_now_ps() < until_ps) {
        if (!step(channel_a) && !step(channel_b)) {
            board_wait(rig.board, until_ps);
        }
    }
}

bool ft2232h_has_room(const struct channel *channel, size_t count)
{
    const uint64_t wedge_ps = rig.scene.wedge_ms * PS_PER_MS;
    return (wedge_ps == 0 || rig_now_ps() < wedge_ps) &&
           channel->from_host.count + count <= CHIP_BUFFER_BYTES;
}

void ft2232h_accept(struct channel *channel, const uint8_t *packet, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        byte_queue_push(&channel->from_host, (struct timed_byte){.byte = packet[i]});
    }
    channel->written_bytes += count;
}

static int give_status(struct channel *channel, uint8_t *bytes)
{
    bytes[0] = MODEM_STATUS;
    bytes[1] = channel->has_overrun ? LINE_IDLE | LINE_OVERRUN : LINE_IDLE;
    channel->has_overrun = false;
    return STATUS_BYTES;
}

size_t ft2232h_offer(struct channel *channel, uint8_t packet[PACKET_BYTES])
{
    if (channel->to_host.count < PACKET_BYTES - STATUS_BYTES && !channel->sends_at_once &&
        rig_now_ps() < channel->last_packet_ps + channel->latency_ms * PS_PER_MS) {
        return 0;
    }
    size_t length = (size_t)give_status(channel, packet);
    while (length < PACKET_BYTES && channel->to_host.count > 0) {
        const struct timed_byte entry = byte_queue_pop(&channel->to_host);
        if (entry.kind == IS_STALE) {
            rig_fault("a stale byte on channel %c reached the host", channel->name);
        }
        packet[length++] = entry.byte;
    }
    channel->sends_at_once &= length == PACKET_BYTES;
    channel->last_packet_ps = rig_now_ps();
    return length;
}

static void set_baud(struct channel *channel, uint16_t value, uint16_t index)
{
    static const uint32_t eighths_of_code[8] = {0, 4, 2, 1, 3, 5, 6, 7};
    const uint32_t code = (uint32_t)value >> 14 | (index & 0x100U) >> 6;
    const uint32_t base_hz = index & 0x200 ? 12000000 : 3000000;
    uint32_t eighths = (value & 0x3FFFU) * 8 + eighths_of_code[code];
    if (eighths == 0 || eighths == 8) {
        eighths = eighths == 0 ? 8 : 12;
    } else if (eighths < 16) {
        rig_fault("there is no baud divisor of %u eighths", eighths);
    }
    use_baud(channel, base_hz * 8 / eighths);
    rig_log("%c baud %u", channel->name, channel->baud);
    leave_stale_bytes(channel, rig.scene.is_stale ? 1 : 0);
}

static void set_bit_mode(struct channel *channel, uint8_t mode, uint8_t outputs)
{
    rig_log("%c bit mode %u", channel->name, mode);
    if (mode != MODE_UART && channel == channel_b) {
        rig_fault("bit mode %u on channel B fights the FPGA's UART output", mode);
    } else if (mode == MODE_MPSSE) {
        mpsse_check_outputs(channel, outputs);
    } else if (mode != MODE_UART) {
        rig_fault("bit mode %u on channel A puts data on the flash's pins", mode);
    }
    /* Only a reset gets the MPSSE out of a command that was cut short. */
    if (mode != channel->bit_mode) {
        mpsse_reset(channel);
    }
    channel->bit_mode = mode;
    if (mode == MODE_MPSSE && rig.scene.has_late_byte) {
        ft2232h_receive(channel, 0xFF);
    }
}

static void reset(struct channel *channel, uint16_t value)
{
    if (value == FLUSH_FROM_HOST) {
        channel->from_host.count = 0;
    } else if (value == FLUSH_TO_HOST) {
        channel->to_host.count = 0;
    }
}

static int take_request(struct channel *channel, uint8_t request, uint16_t value, uint16_t index)
{
    switch (request) {
    case RESET:
        reset(channel, value);
        return 0;
    case MODEM_CONTROL:
        if (channel == channel_a && (value & DTR_ON) == DTR_ON) {
            rig_fault("DTR on channel A selects the flash");
        }
        return 0;
    case FLOW_CONTROL:
        if (index & XON_XOFF) {
            rig_fault("XON/XOFF flow control damages binary data");
        }
        return 0;
    case SET_BAUD:
        set_baud(channel, value, index);
        return 0;
    case SET_FORMAT:
        channel->line_format = value;
        return 0;
    case SET_EVENT_CHARACTER:
    case SET_ERROR_CHARACTER:
        return value & 0x100 ? -1 : 0; /* not modelled, so they can only be switched off */
    case SET_LATENCY:
        channel->latency_ms = (uint8_t)value;
        rig_log("%c latency %u ms", channel->name, value);
        return value >= 1 && value <= UINT8_MAX ? 0 : -1;
    case SET_BIT_MODE:
        set_bit_mode(channel, (uint8_t)(value >> 8), (uint8_t)value);
        return 0;
    default:
        return -1;
    }
}

static int answer_request(struct channel *channel, uint8_t request, uint8_t *data, uint16_t length)
{
    if (request == GET_MODEM_STATUS && length >= STATUS_BYTES) {
        return give_status(channel, data);
    }
    if ((request == GET_LATENCY || request == READ_PINS) && length >= 1) {
        data[0] = request == GET_LATENCY ? channel->latency_ms : mpsse_read_pins(channel);
        return 1;
    }
    return -1;
}

int ft2232h_control(uint8_t type, uint8_t request, uint16_t value, uint16_t index, uint8_t *data,
                    uint16_t length)
{
    const size_t number = (index & 0xFFU) - 1;
    if (request >= FIRST_EEPROM_REQUEST && request <= LAST_EEPROM_REQUEST) {
        rig_fault("EEPROM request 0x%02x", request);
        return -1;
    }
    if (number >= CHANNELS || !channels[number].is_claimed) {
        rig_fault("request 0x%02x for a channel that is not claimed", request);
        return -1;
    }
    const int result = type == VENDOR_OUT ? take_request(&channels[number], request, value, index)
                       : type == VENDOR_IN
                           ? answer_request(&channels[number], request, data, length)
                           : -1;
    if (result < 0) {
        rig_fault("unknown request 0x%02x 0x%02x with value 0x%04x", type, request, value);
    }
    return result;
}

void ft2232h_report(void)
{
    for (const struct channel *channel = channels; channel < channels + CHANNELS; channel++) {
        rig_log("%c took %" PRIu64 " bytes in %u writes", channel->name, channel->written_bytes,
                channel->writes);
        rig_log("%c is left %s ftdi_sio, in bit mode %u, with latency %u ms", channel->name,
                channel->has_kernel_driver ? "with" : "without", channel->bit_mode,
                channel->latency_ms);
    }
}
