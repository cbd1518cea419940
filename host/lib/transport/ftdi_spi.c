#include "host/lib/transport/ftdi_spi.h"

#include <ftdi.h>
#include <string.h>

#include "host/base/units.h"
#include "lcdbus_settings.h"

enum {
    PIN_SCK = 0x01,
    PIN_MOSI = 0x02,
    PIN_SELECT_N = 0x08,
    PIN_FLASH_SELECT_N = 0x10,
    PIN_CDONE = 0x40,
    /* Never more: ADBUS4 selects the flash and ADBUS7 resets the FPGA. */
    OUTPUTS = PIN_SCK | PIN_MOSI | PIN_SELECT_N,
    HIGH_WHEN_FREE = PIN_SELECT_N | PIN_FLASH_SELECT_N | PIN_CDONE,

    SEND = MPSSE_DO_WRITE | MPSSE_WRITE_NEG,
    EXCHANGE = SEND | MPSSE_DO_READ,
    OPCODE_BYTES = 3,
    PADDING = LOOPBACK_END, /* which changes nothing */
    /* The MPSSE answers an opcode that it does not know with these two. */
    BAD_OPCODE_REPORT = 0xFA,
    BAD_OPCODE = 0xAB,
    /* At 30 MHz, MISO would have under 6 ns to reach the chip. */
    REPLY_FASTEST_HZ = 15000000,

    ANSWER_TIMEOUT_NS = 50000000,
    ANSWER_TRIES = 10,
    BOOT_TIMEOUT_NS = 600000000,
    BOOT_POLL_NS = 20000000
};

/* Opcodes are gathered so that a selection costs few USB transfers. No opcode, with its data,
 * runs on from one USB packet into the next. Otherwise, after a lost packet, the MPSSE would take
 * data for opcodes, and those can drive the flash and CRESET. */
struct batch {
    struct pipe *pipe;
    struct error *error;
    size_t count;
    uint8_t bytes[PIPE_TRANSFER_BYTES];
};

static size_t room_in_packet(const struct batch *batch)
{
    const size_t packet_bytes = pipe_packet_bytes(batch->pipe);
    return least(packet_bytes - batch->count % packet_bytes, sizeof batch->bytes - batch->count);
}

/* A pipe that has failed stays so, and spi_write()'s last write reports it. */
static void make_room(struct batch *batch, size_t count)
{
    const size_t room = room_in_packet(batch);
    if (room < count) {
        memset(batch->bytes + batch->count, PADDING, room);
        batch->count += room;
    }
    if (batch->count == sizeof batch->bytes) {
        (void)pipe_write(batch->pipe, batch->bytes, batch->count, batch->error);
        batch->count = 0;
    }
}

static void add_opcode(struct batch *batch, uint8_t opcode, size_t operand)
{
    make_room(batch, OPCODE_BYTES);
    batch->bytes[batch->count++] = opcode;
    batch->bytes[batch->count++] = (uint8_t)operand;
    batch->bytes[batch->count++] = (uint8_t)(operand >> 8);
}

/* NULL stands for zeros. */
static void add_shift(struct batch *batch, uint8_t opcode, uint32_t clock_hz, const uint8_t *bytes,
                      size_t count)
{
    if (count > 0) {
        add_opcode(batch, TCK_DIVISOR, spi_divisor(clock_hz) - 1);
    }
    for (size_t done = 0; done < count;) {
        make_room(batch, OPCODE_BYTES + 1);
        const size_t piece = least(count - done, room_in_packet(batch) - OPCODE_BYTES);
        add_opcode(batch, opcode, piece - 1);
        if (bytes == NULL) {
            memset(batch->bytes + batch->count, 0, piece);
        } else {
            memcpy(batch->bytes + batch->count, bytes + done, piece);
        }
        batch->count += piece;
        done += piece;
    }
}

lcdbus_status spi_write(struct pipe *pipe, uint32_t clock_hz, const uint8_t *bytes, size_t count,
                        size_t reply_bytes, struct error *error)
{
    TRY(pipe_check(pipe, error));
    struct batch batch = {.pipe = pipe, .error = error};
    const uint32_t reply_hz = clock_hz < REPLY_FASTEST_HZ ? clock_hz : REPLY_FASTEST_HZ;
    add_opcode(&batch, SET_BITS_LOW, OUTPUTS << 8);
    add_shift(&batch, SEND, clock_hz, bytes, count);
    add_shift(&batch, EXCHANGE, reply_hz, NULL, reply_bytes);
    add_opcode(&batch, SET_BITS_LOW, OUTPUTS << 8 | PIN_SELECT_N);
    if (reply_bytes > 0) {
        make_room(&batch, 1);
        batch.bytes[batch.count++] = SEND_IMMEDIATE;
    }
    return pipe_write(pipe, batch.bytes, batch.count, error);
}

/* The clock's settings go in the same USB packet, so that the answer vouches for them too. */
static lcdbus_status read_pins(struct pipe *pipe, uint8_t *levels, struct error *error)
{
    static const uint8_t request[] = {DIS_DIV_5,  DIS_ADAPTIVE, DIS_3_PHASE,   LOOPBACK_END,
                                      BAD_OPCODE, GET_BITS_LOW, SEND_IMMEDIATE};
    for (uint32_t tries = 0; tries < ANSWER_TRIES; tries++) {
        TRY(pipe_write(pipe, request, sizeof request, error));
        /* Skips whatever comes before the bad opcode's report, and takes the byte after it. */
        const uint64_t deadline_ns = real_now_ns() + ANSWER_TIMEOUT_NS;
        uint16_t last_two = 0;
        for (uint64_t now_ns = real_now_ns(); now_ns < deadline_ns; now_ns = real_now_ns()) {
            size_t count = 0;
            TRY(pipe_read(pipe, levels, 1, &count, deadline_ns - now_ns, error));
            if (count == 1 && last_two == (BAD_OPCODE_REPORT << 8 | BAD_OPCODE)) {
                return LCDBUS_OK;
            }
            last_two = (uint16_t)(count == 1 ? last_two << 8 | *levels : last_two);
        }
    }
    return FAIL(error, LCDBUS_ERROR_LINK,
                "the FTDI chip does not answer in MPSSE mode. Plug the board in again");
}

/* A booting FPGA drives SCK and MOSI itself, and another design may light the LED on CS#. */
lcdbus_status spi_start(struct pipe *pipe, struct error *error)
{
    static const uint8_t deselect[] = {SET_BITS_LOW, PIN_SELECT_N, OUTPUTS};
    const uint64_t deadline_ns = real_now_ns() + BOOT_TIMEOUT_NS;
    uint8_t levels = 0;
    do {
        TRY(read_pins(pipe, &levels, error));
        if ((levels & HIGH_WHEN_FREE) == HIGH_WHEN_FREE) {
            return pipe_write(pipe, deselect, sizeof deselect, error);
        }
        uint8_t stray = 0;
        size_t count = 0;
        TRY(pipe_read(pipe, &stray, 1, &count, BOOT_POLL_NS, error));
    } while (real_now_ns() < deadline_ns);
    return FAIL(error, LCDBUS_ERROR_NO_ENGINE,
                "no engine answers: %s, so SPI was not started. Load the bitstream with "
                "`make flash BOARD=icebreaker LINK=spi`",
                levels & PIN_CDONE ? "another design is driving the SPI pins"
                                   : "the FPGA is not configured (CDONE is low)");
}
