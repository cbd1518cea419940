/* What a controller family gives the library: one descriptor. The library checks every argument and
 * keeps track of what is due; a driver only turns that into bus transfers. */
#ifndef LCDBUS_DRIVER_H
#define LCDBUS_DRIVER_H

#include "host/lib/config/config.h"
#include "host/lib/controllers/panel_state.h"
#include "lcdbus_probes.h"
#include "lcdbus_tools.h"

#define COMMON_CONTROLS                                                                            \
    [LCDBUS_DISPLAY_ON] = {0, 1, 1}, [LCDBUS_BACKLIGHT] = {0, 255, 1},                             \
    [LCDBUS_SCROLL] = {INT32_MIN, INT32_MAX, 1}, [LCDBUS_CLEAR] = {1, 1, 1}
#define GRAPHIC_CONTROLS                                                                           \
    COMMON_CONTROLS, [LCDBUS_INVERT] = {0, 1, 1}, [LCDBUS_ROTATE] = {0, 180, 180}

/* A frame locked to the scan is written in two goes, each while the scan is in the other. */
enum scan_part {
    SCAN_FIRST_QUARTER,
    SCAN_REST
};

struct driver {
    struct family family;
    struct control_range controls[CONTROL_COUNT];
    uint32_t redrawing_controls; /* those after which RAM must be written again */
    size_t copy_bytes;           /* of panel->queued.copy */

    /* Appends the transfers that bring the `due` parts to what is wanted, in the order that the
     * chip needs. It must be right from any state of those parts, and allocates nothing. The
     * library sends the backlight. A powered-down panel is due only START, SETUP or its power
     * state. */
    void (*update)(struct panel *panel, uint32_t due);

    /* The rest may be NULL. */

    const struct probes *probes; /* for `lcdbus doctor` and `lcdbus status` */

    /* Marks the copy unknown; by default it is zeroed. After raw access, though not after a stop,
     * the address counters are at least where the user means them to be. */
    void (*forget)(struct panel *panel, bool is_raw_access);
    /* Fills in the first values of the controls that have no common key. */
    void (*initial_controls)(const struct settings *settings, int32_t controls[CONTROL_COUNT]);
    /* Changes what else is wanted when this control is set. It appends nothing. */
    void (*want)(struct panel *panel, lcdbus_control control);

    /* The byte that the engine keeps for a later run: controls that it will need and cannot read
     * back. 0 must stand for the usual state. */
    uint8_t (*note)(const struct panel *panel);
    /* Learns from that byte, and from the status, how an earlier run left the controls. */
    lcdbus_status (*adopt)(struct panel *panel, uint8_t note);

    /* These two are called only if the wiring can read. `toggle` flips a few bytes in RAM. */
    lcdbus_status (*read_frame)(struct panel *panel, uint8_t *frame);
    lcdbus_status (*toggle)(struct panel *panel, uint32_t page, uint32_t column,
                            const uint8_t *bits, size_t count);

    /* A command that changes nothing on a started panel. With it, the chips' busy time is measured
     * and busy.first_poll_ns follows. */
    uint8_t (*idle_command)(const struct panel *panel);

    /* A raw write, for chips that need more than bus_write(). */
    void (*write_raw)(struct panel *panel, uint32_t chips, lcdbus_register reg,
                      const uint8_t *bytes, size_t count);

    /* For frames.sync: refuses controls with which it cannot work, and writes a part. Without
     * write_part, a frame is written in one go, from the start of a scan. */
    lcdbus_status (*check_sync)(const struct settings *settings, const int32_t *controls,
                                struct error *error);
    void (*write_part)(struct panel *panel, enum scan_part part);

    /* As control_millivolts() and control_volume_for(). */
    uint32_t (*millivolts)(const struct settings *settings, uint32_t ratio, uint32_t volume);
    lcdbus_status (*volume_for)(const struct settings *settings, uint32_t ratio,
                                uint32_t millivolts, uint32_t *volume, struct error *error);
    bool has_bands; /* it calls bus_allow_cut(), so its frames need not fit the engine */
};

/* The controls that a driver has, without the actions. */
uint32_t controls_with_state(const struct driver *driver);

/* ---- What most drivers need ---- */

enum {
    CHIP = 1, /* the mask of the only one */
    UNKNOWN_ADDRESS = 0xFF
};

static inline uint32_t control(const struct panel *panel, lcdbus_control which)
{
    return (uint32_t)panel->wanted.controls[which];
}

static inline bool is_rotated(const struct panel *panel)
{
    return control(panel, LCDBUS_ROTATE) != 0;
}

static inline bool is_powered_down(const struct panel *panel)
{
    return control(panel, LCDBUS_POWER_STATE) == LCDBUS_POWERED_DOWN;
}

/* The column of RAM that holds the left edge of the frame. */
static inline uint32_t first_column(const struct panel *panel)
{
    return is_rotated(panel) ? panel->settings->glass.column_offset_rotated
                             : panel->settings->glass.column_offset;
}

static inline uint32_t all_chips(const struct panel *panel)
{
    return (1U << panel->settings->panel.chips) - 1;
}

static inline uint32_t page_count(const struct panel *panel)
{
    return (panel->settings->panel.height + 7) / 8;
}

/* To all the chips. */
static inline void command(struct panel *panel, uint32_t code)
{
    const uint8_t byte = (uint8_t)code;
    bus_write(panel->bus, all_chips(panel), LCDBUS_COMMAND, &byte, 1);
}

static inline void wait_us(struct panel *panel, uint64_t duration_us)
{
    bus_wait(panel->bus, duration_us * 1000);
}

/* The remainder from 0 to period - 1, of negative values too. */
static inline uint32_t wrap(int64_t value, uint32_t period)
{
    return (uint32_t)((value % period + period) % period);
}

/* Holds reset while the supply settles, releases it and waits for the recovery. */
static inline void power_on_reset(struct panel *panel)
{
    bus_hold_reset(panel->bus, true);
    wait_us(panel, panel->settings->reset.power_up_us);
    bus_pulse_reset(panel->bus);
}

/* The panel's own supply must fall before VDD does. Reset stays low until the next start. */
static inline void hold_reset_and_discharge(struct panel *panel)
{
    bus_hold_reset(panel->bus, true);
    wait_us(panel, panel->settings->drive.discharge_ms * UINT64_C(1000));
}

#endif
