/* Listing, opening and claiming. The bus holds a keyboard, which must be left alone, and the board.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/usb/libusb_private.h"

struct libusb_context {
    int unused;
};

struct libusb_device {
    struct libusb_device_descriptor descriptor;
    uint8_t address;
};

static libusb_device keyboard = {{.idVendor = 0x046D, .idProduct = 0xC31C, .bcdDevice = 0x0700}, 2};
static libusb_device board = {{.idVendor = 0x0403,
                               .idProduct = 0x6010,
                               .bcdDevice = 0x0700,
                               .iManufacturer = 1,
                               .iProduct = 2,
                               .iSerialNumber = 3,
                               .bNumConfigurations = 1},
                              5};

static const struct libusb_endpoint_descriptor endpoints[CHANNELS][2] = {
    {{.bEndpointAddress = 0x81, .wMaxPacketSize = PACKET_BYTES},
     {.bEndpointAddress = 0x02, .wMaxPacketSize = PACKET_BYTES}},
    {{.bEndpointAddress = 0x83, .wMaxPacketSize = PACKET_BYTES},
     {.bEndpointAddress = 0x04, .wMaxPacketSize = PACKET_BYTES}}};
static const struct libusb_interface_descriptor alternatives[CHANNELS] = {
    {.bInterfaceNumber = 0, .bNumEndpoints = 2, .endpoint = endpoints[0]},
    {.bInterfaceNumber = 1, .bNumEndpoints = 2, .endpoint = endpoints[1]}};
static const struct libusb_interface interfaces[CHANNELS] = {{&alternatives[0], 1},
                                                             {&alternatives[1], 1}};

/* What libusb would allocate is allocated here too, so that the sanitizer sees leaks. */
static void *copy_of(const void *bytes, size_t size)
{
    void *copy = malloc(size);
    if (copy == NULL) {
        abort();
    }
    return memcpy(copy, bytes, size);
}

int libusb_init(libusb_context **ctx)
{
    rig_start();
    if (ctx != NULL) {
        *ctx = copy_of(&(libusb_context){0}, sizeof **ctx);
    }
    return LIBUSB_SUCCESS;
}

void libusb_exit(libusb_context *ctx)
{
    free(ctx);
}

ssize_t libusb_get_device_list(libusb_context *ctx, libusb_device ***list)
{
    pass_microframe();
    libusb_device *const devices[] = {&keyboard, rig.is_plugged ? &board : NULL, NULL};
    *list = copy_of(devices, sizeof devices);
    return rig.is_plugged ? 2 : 1;
}

void libusb_free_device_list(libusb_device **list, int unref_devices)
{
    free(list);
}

libusb_device *libusb_ref_device(libusb_device *dev)
{
    return dev;
}

void libusb_unref_device(libusb_device *dev)
{
}

int libusb_get_device_descriptor(libusb_device *dev, struct libusb_device_descriptor *desc)
{
    *desc = dev->descriptor;
    return LIBUSB_SUCCESS;
}

int libusb_get_config_descriptor(libusb_device *dev, uint8_t config_index,
                                 struct libusb_config_descriptor **config)
{
    const struct libusb_config_descriptor only = {
        .bNumInterfaces = CHANNELS, .bConfigurationValue = 1, .interface = interfaces};
    *config = copy_of(&only, sizeof only);
    return LIBUSB_SUCCESS;
}

void libusb_free_config_descriptor(struct libusb_config_descriptor *config)
{
    free(config);
}

uint8_t libusb_get_bus_number(libusb_device *dev)
{
    return 1;
}

uint8_t libusb_get_device_address(libusb_device *dev)
{
    return (uint8_t)(dev == &board ? dev->address + rig.pluggings : dev->address);
}

int libusb_open(libusb_device *dev, libusb_device_handle **dev_handle)
{
    if (dev != &board) {
        rig_fault("the keyboard was opened");
    }
    if (dev != &board || rig.scene.is_forbidden) {
        return LIBUSB_ERROR_ACCESS;
    }
    if (!rig.is_plugged) {
        return LIBUSB_ERROR_NO_DEVICE;
    }
    *dev_handle = copy_of(&(libusb_device_handle){.plugging = rig.pluggings}, sizeof **dev_handle);
    return LIBUSB_SUCCESS;
}

/* The kernel drops the claims, but does not bring ftdi_sio back. */
void libusb_close(libusb_device_handle *dev_handle)
{
    for (size_t i = 0; dev_handle != NULL && i < CHANNELS; i++) {
        channels[i].is_claimed &= is_gone(dev_handle) || !dev_handle->has_claimed[i];
    }
    free(dev_handle);
}

int libusb_get_string_descriptor_ascii(libusb_device_handle *dev_handle, uint8_t desc_index,
                                       unsigned char *data, int length)
{
    static const char *const texts[] = {"1BitSquared", "iCEBreaker V1.0e", "ibTEST01"};
    if (is_gone(dev_handle)) {
        return LIBUSB_ERROR_NO_DEVICE;
    }
    if (desc_index < 1 || desc_index > 3 || length < 1) {
        return LIBUSB_ERROR_INVALID_PARAM;
    }
    snprintf((char *)data, (size_t)length, "%s", texts[desc_index - 1]);
    return (int)strlen((char *)data);
}

int libusb_get_configuration(libusb_device_handle *dev, int *config)
{
    *config = 1;
    return is_gone(dev) ? LIBUSB_ERROR_NO_DEVICE : LIBUSB_SUCCESS;
}

int libusb_set_configuration(libusb_device_handle *dev_handle, int configuration)
{
    rig_fault("setting the configuration resets the other channel");
    return LIBUSB_ERROR_BUSY;
}

static int check_interface(const libusb_device_handle *handle, int number)
{
    if (number < 0 || number >= CHANNELS) {
        return LIBUSB_ERROR_NOT_FOUND;
    }
    return is_gone(handle) ? LIBUSB_ERROR_NO_DEVICE : LIBUSB_SUCCESS;
}

int libusb_set_auto_detach_kernel_driver(libusb_device_handle *dev_handle, int enable)
{
    dev_handle->detaches_on_claim = enable != 0;
    return LIBUSB_SUCCESS;
}

int libusb_detach_kernel_driver(libusb_device_handle *dev_handle, int interface_number)
{
    const int result = check_interface(dev_handle, interface_number);
    if (result != LIBUSB_SUCCESS) {
        return result;
    }
    struct channel *channel = &channels[interface_number];
    if (!channel->has_kernel_driver) {
        return LIBUSB_ERROR_NOT_FOUND;
    }
    channel->has_kernel_driver = false;
    rig_log("%c detached from ftdi_sio", channel->name);
    return LIBUSB_SUCCESS;
}

int libusb_claim_interface(libusb_device_handle *dev_handle, int interface_number)
{
    const int result = check_interface(dev_handle, interface_number);
    if (result != LIBUSB_SUCCESS || dev_handle->has_claimed[interface_number]) {
        return result;
    }
    struct channel *channel = &channels[interface_number];
    if (dev_handle->detaches_on_claim) {
        libusb_detach_kernel_driver(dev_handle, interface_number);
    }
    if (rig.scene.is_busy || channel->is_claimed || channel->has_kernel_driver) {
        return LIBUSB_ERROR_BUSY;
    }
    channel->is_claimed = dev_handle->has_claimed[interface_number] = true;
    rig_log("%c claimed", channel->name);
    return LIBUSB_SUCCESS;
}

int libusb_release_interface(libusb_device_handle *dev_handle, int interface_number)
{
    const int result = check_interface(dev_handle, interface_number);
    if (result != LIBUSB_SUCCESS) {
        return result;
    }
    if (!dev_handle->has_claimed[interface_number]) {
        return LIBUSB_ERROR_NOT_FOUND;
    }
    struct channel *channel = &channels[interface_number];
    channel->is_claimed = dev_handle->has_claimed[interface_number] = false;
    channel->has_kernel_driver = dev_handle->detaches_on_claim;
    rig_log("%c released", channel->name);
    return LIBUSB_SUCCESS;
}
