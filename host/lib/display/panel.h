/* The controller behind the bus: its controls, a shadow of its RAM, and the planning of frames.
 * Everything here appends to the bus program, which the caller sends.
 *
 * A frame is in the panel's own format: LCDBUS_PAGES, or LCDBUS_CHARACTERS with its glyphs. It is
 * the picture as the user means it; rotation and inversion happen in here. */
#ifndef LCDBUS_PANEL_H
#define LCDBUS_PANEL_H

#include "host/lib/program/bus.h"

enum {
    MAX_FRAME_BYTES = MAX_WIDTH * MAX_HEIGHT / 8
};

struct panel;

/* Keeps all three pointers. Returns NULL when out of memory. */
struct panel *panel_new(const struct settings *settings, struct bus *bus, struct error *error);
void panel_free(struct panel *panel);

size_t panel_frame_bytes(const struct panel *panel);

/* The last frame planned; blank at first. */
const uint8_t *panel_frame(const struct panel *panel);

bool panel_is_character(const struct settings *settings);

/* The bits of the status byte that are all 0 when a chip is ready. */
uint8_t panel_busy_mask(const struct settings *settings);

/* Reset, power-up, all RAM written, display on. With `restore`, the present controls and frame
 * come back; without, the controls are those of the settings and the picture is blank. */
void panel_start(struct panel *panel, bool restore);

/* Takes over a controller that an earlier run started, leaving picture and controls alone. The
 * first frame afterwards takes rotation, inversion and scroll from the settings, unless this run
 * has set them. Reads the status byte where the wiring allows. */
lcdbus_status panel_adopt(struct panel *panel);

/* Sends every control and the whole frame again, without blanking a healthy picture. What an
 * earlier run left is not touched. */
void panel_refresh(struct panel *panel);

/* The controller's RAM and address counters are no longer known: the next plan assumes nothing. */
void panel_forget(struct panel *panel);

/* Appends the writes that bring the glass to this frame. Allocates nothing. */
void panel_plan(struct panel *panel, const uint8_t *frame);

/* The same in two halves, for writing behind the scan on panels with FR: the quarter of the lines
 * that is scanned first, then the rest. Fails if the start line lies inside a page. */
enum scan_part {
    SCAN_FIRST_QUARTER,
    SCAN_REST
};
lcdbus_status panel_plan_part(struct panel *panel, const uint8_t *frame, enum scan_part part);

/* Whether a panel with these settings has the control and takes the value. */
lcdbus_status panel_check_control(const struct settings *settings, lcdbus_control control,
                                  int32_t value, struct error *error);

/* These check their arguments and append nothing if they refuse. Those that need a picture which
 * the host does not have read it back, and so wait for the engine. */
lcdbus_status panel_set_control(struct panel *panel, lcdbus_control control, int32_t value);
lcdbus_status panel_set_icons(struct panel *panel, const uint8_t *icons, size_t count);
lcdbus_status panel_toggle(struct panel *panel, uint32_t page, uint32_t column, const uint8_t *bits,
                           size_t count);
lcdbus_status panel_read_frame(struct panel *panel, uint8_t *frame);

/* The LCD voltage that a ratio and a volume give, on a panel that has these controls. */
uint32_t panel_millivolts(const struct settings *settings, uint32_t ratio, uint32_t volume);

/* The nearest volume. Fails if the voltage is out of this ratio's reach. */
lcdbus_status panel_volume_for(const struct settings *settings, uint32_t ratio, uint32_t millivolts,
                               uint32_t *volume, struct error *error);

/* The volume that the settings ask for, as such or as a voltage. */
uint32_t panel_volume(const struct settings *settings);

/* A status byte taken apart: each member is 0, 1, or -1 where the family does not report it. */
struct chip_status {
    int32_t is_busy;
    int32_t is_resetting;
    int32_t is_on;
    int32_t is_rotated;
    int32_t address; /* the address counter */
};
struct chip_status panel_decode_status(const struct settings *settings, uint8_t byte);

/* A raw write, followed by any wait that a slow instruction needs. Forgets, as above. */
void panel_write_raw(struct panel *panel, uint32_t chips, lcdbus_register reg, const uint8_t *bytes,
                     size_t count);

#endif
