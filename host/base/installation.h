/* Finds the parts of lcdbus that are loaded only when they are needed. */
#ifndef LCDBUS_INSTALLATION_H
#define LCDBUS_INSTALLATION_H

#include <limits.h>
#include <stdbool.h>

/* `name` is a short path from the build folder, or from lib/lcdbus once installed. */
bool installation_find(const char *name, char found[PATH_MAX]);

#endif
