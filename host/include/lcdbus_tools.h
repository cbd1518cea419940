/* What the command needs of the library beyond lcdbus.h. Not installed, and free to change. */
#ifndef LCDBUS_TOOLS_H
#define LCDBUS_TOOLS_H

#include "lcdbus.h"
#include "lcdbus_settings.h"

struct error;

/* ---- Keys ---- */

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

#endif
