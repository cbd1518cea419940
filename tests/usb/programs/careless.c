/* Usage: usb-careless MISTAKE
 * Makes one mistake through libftdi1, to show that the test libusb notices it. */
#include <dlfcn.h>
#include <ftdi.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static const struct {
    const char *name;
    uint8_t bytes[3];
} opcodes[] = {{"none", {SET_BITS_LOW, 0x08, 0x0B}},
               {"flash", {SET_BITS_LOW, 0x08, 0x1B}},
               {"creset", {SET_BITS_LOW, 0x08, 0x8B}},
               {"miso", {SET_BITS_LOW, 0x08, 0x0F}},
               {"wrong-edge", {MPSSE_DO_WRITE, 0, 0}}};

static void make_mistake(struct ftdi_context *ftdi, const char *mistake)
{
    uint8_t bytes[64];
    unsigned short word = 0;
    for (size_t i = 0; i < sizeof opcodes / sizeof *opcodes; i++) {
        if (strcmp(mistake, opcodes[i].name) == 0) {
            ftdi_set_bitmode(ftdi, 0, BITMODE_MPSSE);
            ftdi_write_data(ftdi, opcodes[i].bytes, sizeof opcodes[i].bytes);
        }
    }
    if (strcmp(mistake, "eeprom") == 0) {
        ftdi_read_eeprom_location(ftdi, 0, &word);
    } else if (strcmp(mistake, "dtr") == 0) {
        ftdi_setdtr(ftdi, 1);
    } else if (strcmp(mistake, "mpsse-on-b") == 0) {
        ftdi_set_bitmode(ftdi, 0, BITMODE_MPSSE);
    }
    printf("read %d\n", ftdi_read_data(ftdi, bytes, sizeof bytes));
}

int main(int argc, char **argv)
{
    Dl_info owner;
    if (argc != 2 || dladdr(dlsym(RTLD_DEFAULT, "libusb_init"), &owner) == 0 ||
        strstr(owner.dli_fname, "libusb-test") == NULL) {
        fputs("This would harm a real board: run it over the test libusb, naming a mistake.\n",
              stderr);
        return 2;
    }
    struct ftdi_context *ftdi = ftdi_new();
    ftdi_set_interface(ftdi, strcmp(argv[1], "mpsse-on-b") == 0 ? INTERFACE_B : INTERFACE_A);
    const bool is_open = ftdi_usb_open(ftdi, 0x0403, 0x6010) == 0;
    if (is_open) {
        make_mistake(ftdi, argv[1]);
        ftdi_usb_close(ftdi);
    }
    ftdi_free(ftdi);
    return is_open ? 0 : 3;
}
