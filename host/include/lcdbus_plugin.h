/* Between the library and liblcdbus-sim.so, which offers it a transport with a board behind it;
 * and how tests and `bench` reach that board. Not installed: both sides come from one build. */
#ifndef LCDBUS_PLUGIN_H
#define LCDBUS_PLUGIN_H

#include <stdbool.h>

#include "lcdbus.h"

#define SIMULATOR_FILE "liblcdbus-sim.so"
#define SIMULATOR_SYMBOL "lcdbus_simulator"

/* The most USB writes that the library has pending, on a board and so in the simulator: enough for
 * the smallest frames to fill the SPI link when each write takes 1 ms to complete. */
enum {
    USB_WRITES_IN_FLIGHT = 128
};

/* Raise the number with any change to the types here that leaves their sizes alone. */
/* clang-format off */
#define SIMULATOR_ABI {LCDBUS_VERSION, 3, sizeof(struct simulator), sizeof(struct sim_probe)}
/* clang-format on */

struct error;

/* A byte pipe to the engine, with its own clock. Bytes may be lost or damaged either way. */
struct transport {
    const struct transport_ops *ops;
    const struct simulator *simulator; /* NULL on a real board */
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

/* The simulator reads its settings as text, by key. NULL means that there is no such key. The text
 * lasts until the next call. */
typedef const char *plugin_getter(void *context, const char *key);

struct plugin_settings {
    lcdbus *lcd;
    char value[4096];
};

/* A plugin_getter whose context is a struct plugin_settings. */
static inline const char *plugin_get_setting(void *context, const char *key)
{
    struct plugin_settings *settings = context;
    const lcdbus_status status =
        lcdbus_get(settings->lcd, key, settings->value, sizeof settings->value);
    return status == LCDBUS_OK ? settings->value : NULL;
}

enum sim_direction {
    SIM_BOTH_WAYS,
    SIM_TO_ENGINE,
    SIM_TO_HOST
};

struct sim_link_faults {
    double bit_error_rate;
    double drop_rate; /* this and the next three: for each byte */
    double repeat_rate;
    double insert_rate;
    double stall_rate;
    uint32_t stall_us;
    uint32_t direction; /* enum sim_direction */
};

/* Words of `enum line` bits, at the module's connector. Only data lines are ever undriven. */
struct connector {
    uint32_t levels;
    uint32_t driven;
    uint32_t contested; /* driven from both ends */
};

typedef void connector_hook(uint64_t time_ps, const struct connector *connector, void *context);

struct sim_probe {
    struct board *board;
    /* For the calls of sim/include/module.h, with this time. A loss of power replaces both. */
    struct module *module;
    uint64_t module_time_ps;
    uint32_t glass_width; /* these four as in struct module_glass */
    uint32_t glass_height;
    uint32_t glass_channels;
    size_t text_bytes;
    bool tracks_eye;
    /* The rest counts from opening, through any loss of power. */
    uint64_t time_ps;
    uint64_t clocks; /* skipped ones included */
    uint64_t skipped_clocks;
    uint64_t backlight_on_ps;
    uint64_t violations; /* the module's and the wiring's */
    uint64_t scans;
    uint64_t torn_scans;
    uint64_t link_faults;
    uint64_t overflowed_bytes; /* lost because the host did not read */
};

struct simulator {
    struct simulator_abi {
        char version[16];
        uint32_t number;
        uint32_t table_bytes;
        uint32_t probe_bytes;
    } abi;
    lcdbus_status (*open)(plugin_getter *get, void *context, struct transport **transport,
                          struct error *error);

    /* As sim_probe() and the lcdbus_sim_ calls; from `hook` on, tests/support/sim_controls.h. */
    void (*probe)(struct transport *transport, struct sim_probe *probe);
    const char *(*violation)(struct board *board, size_t index);
    void (*watch)(struct transport *transport, uint64_t interval_ns, lcdbus_watcher *watcher,
                  lcdbus *lcd, void *context);
    void (*hook)(struct board *board, connector_hook *hook, void *context);
    void (*corrupt)(struct board *board, uint32_t seed);
    lcdbus_status (*set_plugged)(struct transport *transport, bool is_plugged, struct error *error);
    void (*set_faults)(struct transport *transport, const struct sim_link_faults *faults);
    void (*kill_host)(struct transport *transport, uint64_t after_bytes);

    /* As sim/include/module.h, which the library does not link. */
    void (*ideal_glass)(struct module *module, uint64_t time_ps, uint8_t *dots);
    void (*eye_glass)(struct module *module, uint64_t time_ps, uint8_t *dots);
    bool (*text)(const struct module *module, char *text, size_t size);
};

/* The simulated board of an open handle; LCDBUS_ERROR_UNSUPPORTED on a real one. May be called from
 * a watcher, but not from a hook or a module's listener. The shared library hides it. */
lcdbus_status sim_probe(lcdbus *lcd, struct sim_probe *probe);

#endif
