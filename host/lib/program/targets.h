/* From a panel's select table to the target bytes of bus programs. */
#ifndef LCDBUS_TARGETS_H
#define LCDBUS_TARGETS_H

#include "host/base/error.h"
#include "lcdbus_settings.h"

enum {
    CHIP_SETS = 1 << MAX_CHIPS,
    NO_TARGET = 0x100
};

/* Whether the chips are told apart by an E line each, having no select pins. */
bool has_second_e(const struct settings *settings);

/* For each mask of chips, the target that reaches exactly those with one strobe, or NO_TARGET. The
 * target of no chips rests the pins. */
void make_targets(const struct settings *settings, uint16_t targets[CHIP_SETS]);

#endif
