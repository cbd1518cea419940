/* An FT2232H as an iCEBreaker wires it: channel A to the flash and the SPI pins, B to the UART. */
#ifndef TESTS_USB_FT2232H_H
#define TESTS_USB_FT2232H_H

#include "sim/board/byte_queue.h"
#include "tests/usb/rig.h"

enum {
    CHANNELS = 2,
    PACKET_BYTES = 512,
    CHIP_BUFFER_BYTES = 4096
};

struct mpsse {
    bool divides_by_5;
    uint32_t divisor;
    uint8_t levels;
    uint8_t outputs;
    uint8_t command[3];
    size_t command_bytes;
    uint32_t bytes_to_shift;
};

struct endpoint {
    bool is_halted;
    uint32_t packets; /* that had data */
};

struct channel {
    char name;
    bool has_kernel_driver;
    bool is_claimed;
    uint8_t bit_mode;
    uint8_t latency_ms;
    uint16_t line_format;
    uint32_t baud;
    bool has_overrun;
    bool sends_at_once;
    uint64_t last_packet_ps;
    struct byte_queue from_host;
    struct byte_queue to_host;
    struct mpsse mpsse;
    struct endpoint in, out;
    uint32_t writes;
    uint64_t written_bytes;
};

extern struct channel channels[CHANNELS];

void ft2232h_power_on(void);
void ft2232h_run(uint64_t until_ps);

/* Logs the state in which the chip was left. */
void ft2232h_report(void);

/* A vendor request. Returns the bytes given back, or -1 to stall. */
int ft2232h_control(uint8_t type, uint8_t request, uint16_t value, uint16_t index, uint8_t *data,
                    uint16_t length);

/* The chip takes a packet from the host only if there is room for all of it. */
bool ft2232h_has_room(const struct channel *channel, size_t count);
void ft2232h_accept(struct channel *channel, const uint8_t *packet, size_t count);

/* Gives a packet and its length, or 0 if it is not yet time for one. */
size_t ft2232h_offer(struct channel *channel, uint8_t packet[PACKET_BYTES]);

/* A byte from the FPGA's pin, or from the MPSSE itself. */
void ft2232h_receive(struct channel *channel, uint8_t byte);

/* Whether the engine, with this link, is what the FPGA holds. */
bool has_engine(bool is_spi);

/* ---- mpsse.c ---- */

/* Works on one byte from the host. Returns false if it has to wait. */
bool mpsse_step(struct channel *channel);
void mpsse_reset(struct channel *channel);
void mpsse_check_outputs(const struct channel *channel, uint8_t outputs);
uint8_t mpsse_read_pins(const struct channel *channel);

/* ---- other_version.c ---- */

/* Makes the engine's bytes those of an engine with the next protocol version. */
uint8_t other_version(uint8_t byte);

#endif
