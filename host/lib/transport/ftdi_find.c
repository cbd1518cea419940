#include "host/lib/transport/ftdi_find.h"

#include <ctype.h>
#include <ftdi.h>
#include <libusb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    VENDOR_FTDI = 0x0403,
    PRODUCT_FT2232H = 0x6010,
    PRODUCT_FT232H = 0x6014,
    RELEASE_FT2232H = 0x0700,
    RELEASE_FT232H = 0x0900
};

/* Takes a mark and the number after it. */
static bool take_field(const char **text, char mark, int base, uint32_t maximum, uint32_t *number)
{
    if (**text != mark || !isdigit((unsigned char)(*text)[1])) {
        return false;
    }
    char *end = NULL;
    const unsigned long value = strtoul(*text + 1, &end, base);
    *number = (uint32_t)value;
    *text = end;
    return value <= maximum;
}

static bool parse_string(char kind, const char *text, struct adapter_query *query)
{
    struct adapter *wanted = &query->wanted;
    if (kind == 'd') {
        query->by_address = true;
        return take_field(&text, ':', 10, UINT8_MAX, &wanted->bus) &&
               take_field(&text, '/', 10, UINT8_MAX, &wanted->address) && *text == '\0';
    }
    if (!take_field(&text, ':', 0, UINT16_MAX, &wanted->vendor) ||
        !take_field(&text, ':', 0, UINT16_MAX, &wanted->product)) {
        return false;
    }
    if (kind == 'i') {
        return *text == '\0' ||
               (take_field(&text, ':', 0, UINT8_MAX, &query->index) && *text == '\0');
    }
    return kind == 's' && text[0] == ':' && text[1] != '\0' &&
           snprintf(wanted->serial, sizeof wanted->serial, "%s", text + 1) < ADAPTER_TEXT_BYTES;
}

lcdbus_status adapter_parse(const char *device, struct adapter_query *query, struct error *error)
{
    *query = (struct adapter_query){.wanted = {.vendor = VENDOR_FTDI, .product = PRODUCT_FT2232H}};
    snprintf(query->name, sizeof query->name, "%s", device);
    if (strcmp(device, "ftdi") == 0 ||
        (device[0] != '\0' && parse_string(device[0], device + 1, query))) {
        return LCDBUS_OK;
    }
    return FAIL(error, LCDBUS_ERROR_ARGUMENT,
                "\"%s\" is not a device%s. Use sim, ftdi, d:BUS/ADDRESS, i:0x0403:0x6010:INDEX or "
                "s:0x0403:0x6010:SERIAL; `lcdbus devices` lists the boards",
                query->name,
                strncmp(device, "/dev/", 5) == 0 ? ": lcdbus uses USB directly, not a tty" : "");
}

static lcdbus_status list_devices(struct ftdi_context **ftdi, libusb_device ***devices,
                                  struct error *error)
{
    *ftdi = ftdi_new();
    if (*ftdi == NULL) {
        return FAIL(error, LCDBUS_ERROR_ABSENT,
                    "USB is not available here. In a container or a virtual machine, pass the "
                    "board through (/dev/bus/usb)");
    }
    if (libusb_get_device_list((*ftdi)->usb_ctx, devices) < 0) {
        return FAIL(error, LCDBUS_ERROR_ABSENT,
                    "the USB devices could not be listed. Check that `lsusb` works here");
    }
    return LCDBUS_OK;
}

/* Uses only what the system already knows, so it is harmless on any device. */
static struct adapter identify(libusb_device *device)
{
    struct libusb_device_descriptor descriptor = {0};
    libusb_get_device_descriptor(device, &descriptor);
    return (struct adapter){
        .vendor = descriptor.idVendor,
        .product = descriptor.idProduct,
        .bus = libusb_get_bus_number(device),
        .address = libusb_get_device_address(device),
        .chip = descriptor.bcdDevice == RELEASE_FT2232H  ? CHIP_FT2232H
                : descriptor.bcdDevice == RELEASE_FT232H ? CHIP_FT232H
                                                         : CHIP_OTHER,
    };
}

static void read_text(libusb_device_handle *handle, uint8_t index, char text[ADAPTER_TEXT_BYTES])
{
    int length = 0;
    if (index != 0) {
        length = libusb_get_string_descriptor_ascii(handle, index, (unsigned char *)text,
                                                    ADAPTER_TEXT_BYTES - 1);
    }
    text[length > 0 ? length : 0] = '\0';
    /* These come from an EEPROM, and end up on a terminal. */
    for (char *letter = text; *letter != '\0'; letter++) {
        if (*letter < ' ' || *letter > '~') {
            *letter = '?';
        }
    }
}

/* Opening claims nothing and leaves ftdi_sio attached. */
static void read_texts(libusb_device *device, struct adapter *adapter)
{
    libusb_device_handle *handle = NULL;
    const int result = libusb_open(device, &handle);
    if (result != LIBUSB_SUCCESS) {
        adapter->access =
            result == LIBUSB_ERROR_ACCESS ? LCDBUS_ERROR_FORBIDDEN : LCDBUS_ERROR_ABSENT;
        return;
    }
    struct libusb_device_descriptor descriptor = {0};
    libusb_get_device_descriptor(device, &descriptor);
    read_text(handle, descriptor.iProduct, adapter->description);
    read_text(handle, descriptor.iSerialNumber, adapter->serial);
    libusb_close(handle);
}

static bool is_candidate(const struct adapter_query *query, const struct adapter *adapter)
{
    if (query->by_address) {
        return adapter->bus == query->wanted.bus && adapter->address == query->wanted.address;
    }
    return adapter->vendor == query->wanted.vendor && adapter->product == query->wanted.product;
}

/* Claiming anything else would take a keyboard or a disk from its driver. */
static bool is_supported(const struct adapter_query *query, const struct adapter *adapter)
{
    return adapter->chip != CHIP_OTHER && (!query->by_address || adapter->vendor == VENDOR_FTDI);
}

/* Failing a match, gives a forbidden adapter whose serial number may be the one. */
static libusb_device *search(libusb_device **devices, const struct adapter_query *query,
                             struct adapter *found)
{
    libusb_device *forbidden = NULL;
    uint32_t passed = 0;
    for (; *devices != NULL; devices++) {
        struct adapter adapter = identify(*devices);
        if (!is_candidate(query, &adapter) || passed++ < query->index) {
            continue;
        }
        if (is_supported(query, &adapter)) {
            read_texts(*devices, &adapter);
        }
        if (query->wanted.serial[0] == '\0' || strcmp(adapter.serial, query->wanted.serial) == 0) {
            *found = adapter;
            return *devices;
        }
        if (adapter.access == LCDBUS_ERROR_FORBIDDEN) {
            *found = adapter;
            forbidden = *devices;
        }
    }
    return forbidden;
}

static lcdbus_status fail_absent(const struct adapter_query *query, struct error *error)
{
    const char *hint = "";
    if (query->by_address) {
        hint = " An address changes whenever the board is plugged in.";
    } else if (strcmp(query->name, "ftdi") != 0 && strncmp(query->name + 2, "0x", 2) != 0) {
        hint = " Hexadecimal IDs need 0x, as in 0x0403:0x6010.";
    }
    return FAIL(error, LCDBUS_ERROR_ABSENT,
                "no FTDI board found for \"%s\".%s Plug the board in with a cable that carries "
                "data; `lcdbus devices` lists the boards",
                query->name, hint);
}

static lcdbus_status check_found(const struct adapter_query *query, const struct adapter *adapter,
                                 struct error *error)
{
    if (!is_supported(query, adapter)) {
        return FAIL(error, LCDBUS_ERROR_UNSUPPORTED,
                    "\"%s\" (%04x:%04x) is not an FT2232H or FT232H, and was left alone. "
                    "`lcdbus devices` lists the boards",
                    query->name, adapter->vendor, adapter->product);
    }
    if (adapter->access == LCDBUS_ERROR_FORBIDDEN) {
        return FAIL(error, LCDBUS_ERROR_FORBIDDEN,
                    "no permission to open the FTDI board at /dev/bus/usb/%03u/%03u. %s",
                    adapter->bus, adapter->address, ADAPTER_PERMISSION_REMEDY);
    }
    if (adapter->access != LCDBUS_OK) {
        return FAIL(error, LCDBUS_ERROR_ABSENT,
                    "the FTDI board at /dev/bus/usb/%03u/%03u is listed but does not open. Plug "
                    "it in again; in a container, pass that file through",
                    adapter->bus, adapter->address);
    }
    return LCDBUS_OK;
}

lcdbus_status adapter_find(struct ftdi_context **ftdi, const struct adapter_query *query,
                           struct adapter *adapter, struct libusb_device **device,
                           struct error *error)
{
    libusb_device **devices = NULL;
    TRY(list_devices(ftdi, &devices, error));
    *device = search(devices, query, adapter);
    const lcdbus_status status =
        *device == NULL ? fail_absent(query, error) : check_found(query, adapter, error);
    if (status == LCDBUS_OK) {
        libusb_ref_device(*device);
    }
    libusb_free_device_list(devices, 1);
    return status;
}

lcdbus_status adapter_list(adapter_visitor *visitor, void *context, struct error *error)
{
    struct ftdi_context *ftdi = NULL;
    libusb_device **devices = NULL;
    const lcdbus_status status = list_devices(&ftdi, &devices, error);
    for (libusb_device **device = devices; status == LCDBUS_OK && *device != NULL; device++) {
        struct adapter adapter = identify(*device);
        if (adapter.vendor == VENDOR_FTDI && adapter.chip != CHIP_OTHER &&
            (adapter.product == PRODUCT_FT2232H || adapter.product == PRODUCT_FT232H)) {
            read_texts(*device, &adapter);
            visitor(&adapter, context);
        }
    }
    libusb_free_device_list(devices, 1);
    ftdi_free(ftdi);
    return status;
}
