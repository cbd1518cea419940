/* What the command needs of the library beyond lcdbus.h. Not installed, and free to change. */
#ifndef LCDBUS_TOOLS_H
#define LCDBUS_TOOLS_H

#include "lcdbus.h"
#include "lcdbus_settings.h"

/* Where lcdbus_message() takes its text from. */
struct error *device_error(lcdbus *lcd);

/* ---- Settings ---- */

/* The resolved settings. Fails if the handle is NULL, has no panel, or they are impossible. */
lcdbus_status device_settings(lcdbus *lcd, const struct settings **settings);

struct key_info {
    const char *key;
    const char *written; /* as it was given, or its default; NULL if it follows from other keys */
    bool is_text;
    bool is_output; /* names a file to write, so a panel file may not hold it */
    bool is_unused; /* another family's, and not given */
};

/* Every key of a handle that has a panel, in turn. False past the end. */
bool device_key(lcdbus *lcd, size_t index, struct key_info *info);

/* ---- What a panel's driver knows ---- */

/* The values from minimum to maximum, in steps. A control that a family lacks has no step. */
struct control_range {
    int32_t minimum;
    int32_t maximum;
    int32_t step;
};
struct control_range control_range(const struct settings *settings, lcdbus_control control);

/* The name in messages and in `lcdbus set`; NULL past the last control. */
const char *control_name(lcdbus_control control);

/* Names for its values from 0 up, such as "off|on"; NULL if they are just numbers. */
const char *control_words(lcdbus_control control);

/* Refuses a panel of which only the bus is known. `purpose` is what needs more. */
lcdbus_status require_glass(const struct settings *settings, const char *purpose,
                            struct error *error);

/* Whether a panel with these settings has the control and takes the value. */
lcdbus_status control_check(const struct settings *settings, lcdbus_control control, int32_t value,
                            struct error *error);

/* The value that the settings give a control. */
int32_t control_initial(const struct settings *settings, lcdbus_control control);

/* For panels that have LCDBUS_MILLIVOLTS: the LCD voltage that a ratio and a volume give, and the
 * nearest volume, which fails if the voltage is out of this ratio's reach. */
uint32_t control_millivolts(const struct settings *settings, uint32_t ratio, uint32_t volume);
lcdbus_status control_volume_for(const struct settings *settings, uint32_t ratio,
                                 uint32_t millivolts, uint32_t *volume, struct error *error);

/* A status byte taken apart: each member is 0, 1, or -1 where the family does not report it. */
struct chip_status {
    int32_t is_busy;
    int32_t is_resetting;
    int32_t is_on;
    int32_t is_rotated;
    int32_t address; /* the address counter */
};
struct chip_status status_decode(const struct settings *settings, uint8_t byte);

/* ---- Boards on USB ---- */

enum {
    ADAPTER_TEXT_BYTES = 128 /* a USB string has at most 126 characters */
};

#define ADAPTER_PERMISSION_REMEDY                                                                  \
    "Install the udev rule 60-lcdbus.rules, join the group plugdev if you log in remotely, and "   \
    "plug the board in again"

enum adapter_chip {
    CHIP_OTHER,
    CHIP_FT2232H,
    CHIP_FT232H
};

struct adapter {
    uint32_t vendor;
    uint32_t product;
    uint32_t bus;
    uint32_t address;
    enum adapter_chip chip;
    /* LCDBUS_OK, or why it did not open. The texts are then empty. */
    lcdbus_status access;
    char description[ADAPTER_TEXT_BYTES];
    char serial[ADAPTER_TEXT_BYTES];
};

/* Calls `visitor` for each FT2232H and FT232H that has its factory IDs. */
typedef void adapter_visitor(const struct adapter *adapter, void *context);
lcdbus_status adapter_list(adapter_visitor *visitor, void *context, struct error *error);

#endif
