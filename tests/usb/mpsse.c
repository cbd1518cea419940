/* Channel A's serial engine. */
#include "tests/usb/ft2232h.h"

enum pin {
    SCK = 0x01,
    MOSI = 0x02,
    MISO = 0x04,
    SELECT_N = 0x08,
    FLASH_SELECT_N = 0x10,
    CDONE = 0x40,
    CRESET_N = 0x80
};

enum opcode {
    WRITE = 0x11,
    READ = 0x20,
    EXCHANGE = 0x31,
    SET_PINS = 0x80,
    GET_PINS = 0x81,
    LOOPBACK_OFF = 0x85,
    SET_DIVISOR = 0x86,
    SEND_NOW = 0x87,
    DIVIDE_BY_5_OFF = 0x8A,
    DIVIDE_BY_5_ON = 0x8B,
    THREE_PHASE_OFF = 0x8D,
    ADAPTIVE_CLOCK_OFF = 0x97,
    BAD_ON_PURPOSE = 0xAB,
    BAD_OPCODE_REPLY = 0xFA
};

enum {
    FASTEST_HZ = 30000000
};

void mpsse_check_outputs(const struct channel *channel, uint8_t outputs)
{
    static const struct {
        uint8_t pin;
        const char *harm;
    } inputs[] = {{MISO, "ADBUS2 fights the FPGA's MISO"},
                  {FLASH_SELECT_N, "ADBUS4 can select the flash"},
                  {CDONE, "ADBUS6 fights CDONE"},
                  {CRESET_N, "ADBUS7 can reset the FPGA"}};
    for (size_t i = 0; i < sizeof inputs / sizeof *inputs; i++) {
        if (outputs & inputs[i].pin) {
            rig_fault("as an output, %s", inputs[i].harm);
        }
    }
    if ((outputs & (SCK | MOSI)) != 0 && rig.scene.is_unconfigured) {
        rig_fault("channel %c drives the flash's pins while the FPGA reads it", channel->name);
    }
}

uint8_t mpsse_read_pins(const struct channel *channel)
{
    const uint32_t inputs = rig.scene.is_unconfigured ? 0xFF & ~(CDONE | FLASH_SELECT_N) : 0xFF;
    const struct mpsse *mpsse = &channel->mpsse;
    return (uint8_t)((inputs & ~mpsse->outputs) | (mpsse->levels & mpsse->outputs));
}

static void follow_select(const struct channel *channel)
{
    board_spi_select(rig.board, has_engine(true) && !(mpsse_read_pins(channel) & SELECT_N));
}

void mpsse_reset(struct channel *channel)
{
    channel->mpsse = (struct mpsse){.divides_by_5 = true};
    follow_select(channel);
}

static void set_pins(struct channel *channel, uint8_t levels, uint8_t outputs)
{
    mpsse_check_outputs(channel, outputs);
    if (levels & outputs & SCK) {
        rig_fault("SCK idles high, which is not mode 0");
    }
    channel->mpsse.levels = levels;
    channel->mpsse.outputs = outputs;
    follow_select(channel);
}

static void shift(struct channel *channel, uint8_t byte)
{
    struct mpsse *mpsse = &channel->mpsse;
    if ((mpsse->outputs & (SCK | MOSI)) != (SCK | MOSI)) {
        rig_fault("a shift while SCK or MOSI is an input");
    }
    const uint32_t hz = FASTEST_HZ / (mpsse->divides_by_5 ? 5 : 1) / (mpsse->divisor + 1);
    const uint8_t miso = board_spi_exchange(rig.board, byte, hz);
    mpsse->levels = (uint8_t)((mpsse->levels & ~MOSI) | (byte & 1 ? MOSI : 0));
    mpsse->bytes_to_shift--;
    if (mpsse->command[0] == WRITE) {
        return;
    }
    if (!has_engine(true) || (mpsse_read_pins(channel) & SELECT_N)) {
        ft2232h_receive(channel, 0xFF);
    } else {
        ft2232h_receive(channel, rig.scene.has_other_version ? other_version(miso) : miso);
    }
}

static void execute(struct channel *channel)
{
    struct mpsse *mpsse = &channel->mpsse;
    const uint8_t *command = mpsse->command;
    const uint32_t operand = command[1] | (uint32_t)command[2] << 8;
    switch (command[0]) {
    case WRITE:
    case READ:
    case EXCHANGE:
        mpsse->bytes_to_shift = operand + 1;
        break;
    case SET_PINS:
        set_pins(channel, command[1], command[2]);
        break;
    case GET_PINS:
        ft2232h_receive(channel, mpsse_read_pins(channel));
        break;
    case SET_DIVISOR:
        mpsse->divisor = operand;
        break;
    case SEND_NOW:
        channel->sends_at_once = true;
        break;
    case DIVIDE_BY_5_OFF:
    case DIVIDE_BY_5_ON:
        mpsse->divides_by_5 = command[0] == DIVIDE_BY_5_ON;
        break;
    case LOOPBACK_OFF:
    case THREE_PHASE_OFF:
    case ADAPTIVE_CLOCK_OFF:
        break;
    case BAD_ON_PURPOSE:
        ft2232h_receive(channel, BAD_OPCODE_REPLY);
        ft2232h_receive(channel, command[0]);
        break;
    default:
        rig_fault("MPSSE opcode 0x%02x is no part of SPI mode 0", command[0]);
    }
}

static size_t length_of(uint8_t opcode)
{
    const bool has_operand = opcode == WRITE || opcode == READ || opcode == EXCHANGE ||
                             opcode == SET_PINS || opcode == SET_DIVISOR;
    return has_operand ? 3 : 1;
}

bool mpsse_step(struct channel *channel)
{
    struct mpsse *mpsse = &channel->mpsse;
    /* Unlike the UART, it waits for room and loses nothing. */
    if (channel->to_host.count + 2 > CHIP_BUFFER_BYTES) {
        return false;
    }
    if (mpsse->bytes_to_shift > 0 && mpsse->command[0] == READ) {
        shift(channel, mpsse->levels & MOSI ? 0xFF : 0);
        return true;
    }
    if (channel->from_host.count == 0) {
        return false;
    }
    const uint8_t byte = byte_queue_pop(&channel->from_host).byte;
    if (mpsse->bytes_to_shift > 0) {
        shift(channel, byte);
        return true;
    }
    mpsse->command[mpsse->command_bytes++] = byte;
    if (mpsse->command_bytes == length_of(mpsse->command[0])) {
        mpsse->command_bytes = 0;
        execute(channel);
    }
    return true;
}
