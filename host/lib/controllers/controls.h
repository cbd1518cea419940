/* What is true of the controls on every family. lcdbus_tools.h has the rest of these calls. */
#ifndef LCDBUS_CONTROLS_H
#define LCDBUS_CONTROLS_H

#include "host/lib/controllers/driver.h"

/* Controls that are not states: each changes other parts, and is itself never sent twice. */
#define ACTIONS                                                                                    \
    (PART(LCDBUS_MILLIVOLTS) | PART(LCDBUS_SOFT_RESET) | PART(LCDBUS_MOVE_CURSOR) |                \
     PART(LCDBUS_HOME) | PART(LCDBUS_CLEAR))

/* The controls that a driver has, without the actions. */
uint32_t controls_with_state(const struct driver *driver);

void controls_initial(const struct settings *settings, int32_t controls[CONTROL_COUNT]);

#endif
