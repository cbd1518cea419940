/* What the user can ask of a panel. Each change has a check, which has no side effect, and then a
 * call that takes the checked arguments and changes what is wanted. panel_reconcile() sends it. */
#ifndef LCDBUS_CHANGES_H
#define LCDBUS_CHANGES_H

#include "host/lib/display/panel.h"

/* The frame is in the panel's own format. */
lcdbus_status change_check_picture(const struct panel *panel);
void change_picture(struct panel *panel, const uint8_t *frame);

/* Reads an earlier run's icons back if the next frame will turn the panel, so that they stay put.
 */
lcdbus_status change_prepare_picture(struct panel *panel);

/* `is_cycling` says that planes of grey will go on being written after it. */
lcdbus_status change_check_control(const struct panel *panel, lcdbus_control control, int32_t value,
                                   bool is_cycling);

/* This and change_toggle() may have to read the picture back, and so wait for the engine. */
lcdbus_status change_control(struct panel *panel, lcdbus_control control, int32_t value);

lcdbus_status change_check_icons(const struct panel *panel, const uint8_t *icons, size_t count);
void change_icons(struct panel *panel, const uint8_t *icons, size_t count);

lcdbus_status change_check_toggle(const struct panel *panel, uint32_t page, uint32_t column,
                                  const uint8_t *bits, size_t count);
lcdbus_status change_toggle(struct panel *panel, uint32_t page, uint32_t column,
                            const uint8_t *bits, size_t count);

/* Makes due whatever differs between two states of the controls, so that the panel as it is wanted
 * now can be reached from `other`. */
void change_from(struct panel *panel, const struct wanted *other);

/* ---- Past the planner ---- */

lcdbus_status panel_check_read_frame(const struct panel *panel);
lcdbus_status panel_read_frame(struct panel *panel, uint8_t *frame);

/* These append at once. */
void panel_write_raw(struct panel *panel, uint32_t chips, lcdbus_register reg, const uint8_t *bytes,
                     size_t count);
void panel_pulse_reset(struct panel *panel);

/* Before the user takes the controller into their own hands: sends the controls that were dropped,
 * so that they keep their order, and leaves a chip that was reset for the user to start. */
void panel_hand_over(struct panel *panel);

#endif
