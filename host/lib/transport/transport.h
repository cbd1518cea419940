/* A byte pipe to the engine, with its own clock. Bytes may be lost or damaged either way. */
#ifndef LCDBUS_TRANSPORT_H
#define LCDBUS_TRANSPORT_H

#include "host/base/error.h"
#include "lcdbus_settings.h"

struct transport {
    const struct transport_ops *ops;
};

struct transport_ops {
    /* Returns once the bytes are on their way and need no further call, or fails within 1.5 s of
     * their time on the wire. The engine speaks only when asked: reply_bytes is the size of the
     * reply that these bytes ask for, which an SPI transport must clock in by sending zeros. The
     * caller keeps unread replies under 2 KiB. */
    lcdbus_status (*write)(struct transport *transport, const uint8_t *bytes, size_t count,
                           size_t reply_bytes, struct error *error);
    /* Returns as soon as it has any bytes, or with none after the timeout. Sleeps meanwhile,
     * and may round the timeout up to whole milliseconds. */
    lcdbus_status (*read)(struct transport *transport, uint8_t *bytes, size_t capacity,
                          size_t *count, uint64_t timeout_ns, struct error *error);
    uint64_t (*now_ns)(struct transport *transport);
    /* Gets the device back after a failure, which may have cut its power. */
    lcdbus_status (*reconnect)(struct transport *transport, struct error *error);
    /* Frees the transport, even on failure. */
    lcdbus_status (*close)(struct transport *transport, struct error *error);
};

lcdbus_status transport_open_ftdi(const char *device, const struct settings *settings,
                                  struct transport **transport, struct error *error);

#endif
