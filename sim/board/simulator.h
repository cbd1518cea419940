/* What liblcdbus-sim.so offers the library: a board behind a USB port. */
#ifndef SIM_SIMULATOR_H
#define SIM_SIMULATOR_H

#include "sim/board/probe.h"

#define SIMULATOR_FILE "liblcdbus-sim.so"
#define SIMULATOR_SYMBOL "lcdbus_simulator"

/* Raise the number with any change to the types here that leaves their sizes alone. */
#define SIMULATOR_ABI                                                                              \
    {                                                                                              \
        LCDBUS_VERSION, 1, sizeof(struct simulator), sizeof(struct sim_config),                    \
            sizeof(struct sim_probe)                                                               \
    }

struct simulator_abi {
    char version[16];
    uint32_t number;
    uint32_t table_bytes;
    uint32_t config_bytes;
    uint32_t probe_bytes;
};

struct usb_port;

typedef void port_watcher(uint64_t time_ns, void *context);

struct simulator {
    struct simulator_abi abi;
    lcdbus_status (*open)(const struct sim_config *config, struct usb_port **port,
                          struct error *error);

    /* As struct transport_ops. */
    lcdbus_status (*write)(struct usb_port *port, const uint8_t *bytes, size_t count,
                           size_t reply_bytes, struct error *error);
    lcdbus_status (*read)(struct usb_port *port, uint8_t *bytes, size_t capacity, size_t *count,
                          uint64_t timeout_ns, struct error *error);
    uint64_t (*now_ns)(struct usb_port *port);
    lcdbus_status (*reconnect)(struct usb_port *port, struct error *error);
    lcdbus_status (*close)(struct usb_port *port, struct error *error);

    /* As host/lib/api/sim_api.h and lcdbus.h. */
    void (*probe)(struct usb_port *port, struct sim_probe *probe);
    const char *(*violation)(struct usb_port *port, size_t index);
    void (*watch)(struct usb_port *port, uint64_t interval_ns, port_watcher *watcher,
                  void *context);
    void (*hook)(struct usb_port *port, connector_hook *hook, void *context);
    lcdbus_status (*set_plugged)(struct usb_port *port, bool is_plugged, struct error *error);
    void (*set_faults)(struct usb_port *port, const struct sim_link_faults *faults);
    void (*kill_host)(struct usb_port *port, uint64_t after_bytes);
    void (*corrupt)(struct usb_port *port, uint32_t seed);

    /* As sim/include/module.h, which the library does not link. */
    void (*glass_size)(const struct module *module, uint32_t *width, uint32_t *height);
    void (*ideal_glass)(struct module *module, uint64_t time_ps, uint8_t *dots);
    void (*eye_glass)(struct module *module, uint64_t time_ps, uint8_t *dots);
    bool (*text)(struct module *module, uint64_t time_ps, char *text, size_t size);
};

#endif
