/* What the host knows of a panel, as three things kept apart: what the user wants, what the queue
 * will lead to, and what is known to be shown. Each is made of parts, a bit for each. */
#ifndef LCDBUS_PANEL_STATE_H
#define LCDBUS_PANEL_STATE_H

#include "host/lib/program/bus.h"

enum {
    CONTROL_COUNT = LCDBUS_CLEAR + 1,
    PART_COUNT = 31
};

/* Each control is a part. These are the others. */
#define PART(control) (UINT32_C(1) << (control))
#define PART_PICTURE PART(26) /* what differs from the copy of RAM */
#define PART_REDRAW PART(27)  /* all of RAM, also what the glass does not show */
#define PART_ICONS PART(28)
#define PART_SETUP PART(29) /* the chip may be in any mode, or half-way through a command */
#define PART_START PART(30) /* it has just been given power, or been reset */

/* Controls that are not states: each changes other parts, and is itself never sent twice. */
#define ACTIONS                                                                                    \
    (PART(LCDBUS_MILLIVOLTS) | PART(LCDBUS_SOFT_RESET) | PART(LCDBUS_MOVE_CURSOR) |                \
     PART(LCDBUS_HOME) | PART(LCDBUS_CLEAR))

_Static_assert(PART(CONTROL_COUNT) <= PART_PICTURE, "each control has a bit of its own");

struct wanted {
    int32_t controls[CONTROL_COUNT];
    /* Parts that an earlier run left and this one has not set. They are never due. Their values
     * here are the best that is known, for instructions that carry several controls. */
    uint32_t left_alone;
    uint32_t inherited;  /* controls that still have that run's value, even if since sent again */
    uint8_t *frame;      /* in settings->panel.pixels, before any rotation or inversion */
    bool is_overwritten; /* raw data has been written over that frame */
    uint8_t icons[MAX_WIDTH];
    /* Character panels: where each chip's cursor is in its RAM, and whose is the visible one. */
    uint8_t cursors[MAX_CHIPS];
    uint32_t cursor_chip;
};

struct queued {
    uint32_t due; /* the parts that will not be as wanted once the queue has run */
    void *copy;   /* the driver's copy of RAM and address counters, as they will be then */
};

struct shown {
    /* A part that is not due is on the panel once the program of this number has run. */
    uint64_t after_program[PART_COUNT];
};

struct panel {
    const struct settings *settings;
    const struct driver *driver;
    struct bus *bus;
    struct error *error;
    size_t frame_bytes;
    uint8_t *scratch; /* room for a frame, within one call */
    struct wanted wanted;
    struct queued queued;
    struct shown shown;
};

static inline bool is_left_alone(const struct panel *panel, uint32_t part)
{
    return (panel->wanted.left_alone & part) != 0;
}

static inline void want_parts(struct panel *panel, uint32_t parts)
{
    panel->wanted.left_alone &= ~parts;
    panel->queued.due |= parts;
}

static inline void want_value(struct panel *panel, lcdbus_control control, int32_t value)
{
    panel->wanted.controls[control] = value;
    panel->wanted.inherited &= ~PART(control);
    want_parts(panel, PART(control));
}

#endif
