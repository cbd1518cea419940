/* Usage: send-traffic uart|spi < RECORDING
 * Writes a recording's "> MICROSECONDS HEX" lines to the FTDI chip, never closer together than they
 * were, and prints what comes back as "< MICROSECONDS HEX". The last line, a probe, is sent again
 * once the engine has had time to finish. Run it only over the test libusb. */
#include <ftdi.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    CHIP_BUFFER_BYTES = 4096,
    /* A read may take a millisecond, so packets that went out together are not parted by one. */
    SHORTEST_PAUSE_US = 300,
    FINISH_US = 40000,
    LAST_REPLY_US = 5000
};

static void must(bool is_done, struct ftdi_context *ftdi)
{
    if (!is_done) {
        fprintf(stderr, "libftdi: %s\n", ftdi_get_error_string(ftdi));
        exit(1);
    }
}

static uint64_t now_us(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000;
}

static void open_chip(struct ftdi_context *ftdi, bool is_spi)
{
    must(ftdi_set_interface(ftdi, is_spi ? INTERFACE_A : INTERFACE_B) == 0, ftdi);
    must(ftdi_usb_open(ftdi, 0x0403, 0x6010) == 0, ftdi);
    must(ftdi_set_latency_timer(ftdi, 1) == 0, ftdi);
    if (is_spi) {
        must(ftdi_set_bitmode(ftdi, 0, BITMODE_MPSSE) == 0, ftdi);
    } else {
        must(ftdi_set_line_property(ftdi, BITS_8, STOP_BIT_1, NONE) == 0, ftdi);
        must(ftdi_set_baudrate(ftdi, 12000000) == 0, ftdi);
    }
}

static void listen_until(struct ftdi_context *ftdi, uint64_t start_us, uint64_t end_us)
{
    while (now_us() < end_us) {
        uint8_t byte;
        int count = ftdi_read_data(ftdi, &byte, 1);
        must(count >= 0, ftdi);
        if (count > 0) {
            printf("< %" PRIu64 " %02x", now_us() - start_us, byte);
            while (ftdi->readbuffer_remaining > 0 && ftdi_read_data(ftdi, &byte, 1) == 1) {
                printf("%02x", byte);
            }
            putchar('\n');
        }
    }
}

static void send_hex(struct ftdi_context *ftdi, const char *hex)
{
    uint8_t bytes[CHIP_BUFFER_BYTES];
    int count = 0;
    for (; hex[0] != '\0' && hex[1] != '\0' && count < CHIP_BUFFER_BYTES; hex += 2) {
        bytes[count++] = (uint8_t)strtoul((const char[]){hex[0], hex[1], '\0'}, NULL, 16);
    }
    must(ftdi_write_data(ftdi, bytes, count) == count, ftdi);
}

int main(int argc, char **argv)
{
    static char line[2 * CHIP_BUFFER_BYTES + 64];
    struct ftdi_context *ftdi = ftdi_new();
    if (argc != 2 || ftdi == NULL || getenv("TEST_USB_PANEL") == NULL) {
        fprintf(stderr, "give uart or spi, and run this over the test libusb\n");
        ftdi_free(ftdi);
        return 2;
    }
    open_chip(ftdi, strcmp(argv[1], "spi") == 0);
    const uint64_t start_us = now_us();
    uint64_t sent_us = start_us;
    uint64_t recorded_us = 0;
    static char hex[sizeof line];
    while (fgets(line, sizeof line, stdin) != NULL) {
        if (line[0] != '>') {
            continue;
        }
        char *rest = NULL;
        const uint64_t pause_us = strtoull(line + 1, &rest, 10) - recorded_us;
        if (pause_us >= SHORTEST_PAUSE_US) {
            listen_until(ftdi, start_us, sent_us + pause_us);
        }
        recorded_us += pause_us;
        sent_us = now_us();
        snprintf(hex, sizeof hex, "%s", rest + 1);
        send_hex(ftdi, hex);
    }
    listen_until(ftdi, start_us, now_us() + FINISH_US);
    send_hex(ftdi, hex);
    listen_until(ftdi, start_us, now_us() + LAST_REPLY_US);
    ftdi_free(ftdi);
    return 0;
}
