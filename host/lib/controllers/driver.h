/* What a controller family gives panel.c, which checks every argument and keeps the controls and
 * the frame. A driver turns them into bus transfers. */
#ifndef LCDBUS_DRIVER_H
#define LCDBUS_DRIVER_H

#include "host/lib/display/panel.h"

enum {
    CONTROL_COUNT = LCDBUS_CLEAR + 1,
    UNKNOWN_ADDRESS = 0xFF
};

#define CONTROL_BIT(control) (UINT32_C(1) << (control))
#define COMMON_CONTROLS                                                                            \
    (CONTROL_BIT(LCDBUS_DISPLAY_ON) | CONTROL_BIT(LCDBUS_BACKLIGHT) | CONTROL_BIT(LCDBUS_SCROLL) | \
     CONTROL_BIT(LCDBUS_CLEAR))
#define GRAPHIC_CONTROLS (COMMON_CONTROLS | CONTROL_BIT(LCDBUS_INVERT) | CONTROL_BIT(LCDBUS_ROTATE))

struct panel {
    const struct settings *settings;
    struct bus *bus;
    struct error *error;
    const struct driver *driver;
    int32_t controls[CONTROL_COUNT];
    /* Controls that an earlier run left and this run has not set. Their values above come from the
     * note or the settings, and are sent only if they share an instruction with one that is set. */
    uint32_t inherited;
    bool has_frame;      /* false while the picture is an earlier run's */
    bool is_frame_stale; /* raw data has been written over it */
    uint8_t frame[MAX_FRAME_BYTES];
    void *state; /* the driver's own, zeroed at first */
};

struct driver {
    bool is_character;
    uint8_t busy_mask;
    uint32_t controls;           /* those that the family has */
    uint32_t redrawing_controls; /* those that write the picture again */
    size_t state_bytes;

    /* These four do as their namesakes in panel.h. start and refresh follow a call of forget. */
    void (*start)(struct panel *panel);
    lcdbus_status (*adopt)(struct panel *panel);
    void (*refresh)(struct panel *panel);
    void (*forget)(struct panel *panel);
    /* The byte that the engine keeps for a later run's adopt: controls that it will need and cannot
     * read back. 0 must stand for the usual state. */
    uint8_t (*note)(const struct panel *panel);
    /* Brings the controller's RAM to panel->frame. */
    void (*plan)(struct panel *panel);
    /* Sends a control, whose new value is in panel->controls. */
    void (*apply)(struct panel *panel, lcdbus_control control);
    lcdbus_status (*read_frame)(struct panel *panel, uint8_t *frame);
    void (*decode_status)(const struct settings *settings, uint8_t byte,
                          struct chip_status *status);

    /* The rest may be NULL. */
    void (*reset_state)(struct panel *panel); /* for a start that restores nothing */
    lcdbus_status (*plan_part)(struct panel *panel, enum scan_part part);
    void (*set_icons)(struct panel *panel, const uint8_t *icons, size_t count);
    /* Flips bits of a few bytes in RAM and in panel->frame. Only for wiring that can read. */
    lcdbus_status (*toggle)(struct panel *panel, uint32_t page, uint32_t column,
                            const uint8_t *bits, size_t count);
    void (*write_raw)(struct panel *panel, uint32_t chips, lcdbus_register reg,
                      const uint8_t *bytes, size_t count);
};

extern const struct driver sed1565_driver;
extern const struct driver ks0108_driver;
extern const struct driver hd44780_driver;

static inline bool is_inherited(const struct panel *panel, lcdbus_control control)
{
    return (panel->inherited & CONTROL_BIT(control)) != 0;
}

static inline void store_control(struct panel *panel, lcdbus_control control, int32_t value)
{
    panel->controls[control] = value;
    panel->inherited &= ~CONTROL_BIT(control);
}

static inline uint32_t all_chips(const struct panel *panel)
{
    return (1U << panel->settings->panel.chips) - 1;
}

static inline uint32_t page_count(const struct panel *panel)
{
    return (panel->settings->panel.height + 7) / 8;
}

static inline void send_command(struct panel *panel, uint32_t chips, uint32_t command)
{
    const uint8_t byte = (uint8_t)command;
    bus_write(panel->bus, chips, LCDBUS_COMMAND, &byte, 1);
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

#endif
