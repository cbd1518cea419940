/* The drivers that there are. */
#ifndef LCDBUS_REGISTRY_H
#define LCDBUS_REGISTRY_H

#include "host/lib/controllers/driver.h"

family_list registered_family;

const struct driver *driver_of(const struct settings *settings);

#endif
