#ifndef CLI_PATTERN_H
#define CLI_PATTERN_H

#include "host/lib/config/settings.h"

/* Submits the test pattern that suits the panel. */
lcdbus_status pattern_submit(lcdbus *lcd, const struct settings *settings);

#endif
