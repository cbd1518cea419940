/* The one step that brings a panel to what is wanted, and the events that change what is known of
 * it. No event repairs anything: each only makes parts due. */
#ifndef LCDBUS_PANEL_H
#define LCDBUS_PANEL_H

#include "host/lib/controllers/driver.h"

/* A frame must not be shown through an earlier run's values of these. */
#define VIEW_CONTROLS (PART(LCDBUS_ROTATE) | PART(LCDBUS_INVERT) | PART(LCDBUS_SCROLL))

/* Keeps the pointers. Call panel_release() even after a failure. */
lcdbus_status panel_init(struct panel *panel, const struct settings *settings, struct bus *bus,
                         struct error *error);
void panel_release(struct panel *panel);

/* Appends to the bus program whatever is due, but for the parts in `later`. Allocates nothing. */
void panel_reconcile(struct panel *panel, uint32_t later);

/* The program so far changes these parts, which are then no longer due. */
void panel_note_queued(struct panel *panel, uint32_t parts);

/* Whether RAM must be written again after this control. */
bool panel_must_redraw(const struct panel *panel, lcdbus_control control);

/* ---- Events ---- */

/* The user wants a fresh start: the settings' controls, and a blank picture. */
void panel_want_start(struct panel *panel);

/* These take checked arguments. The frame is in the panel's own format. */
void panel_want_picture(struct panel *panel, const uint8_t *frame);
void panel_want_control(struct panel *panel, lcdbus_control control, int32_t value);

/* A run that we know nothing of has started the panel. This may read its status. */
lcdbus_status panel_take_over(struct panel *panel);

/* Before the user takes the controller into their own hands: sends the controls that were dropped,
 * so that they keep their order, and leaves a chip that was reset for the user to start. */
void panel_hand_over(struct panel *panel);

/* Programs after this one will never run, or only in part. Frames among them stay dropped; anything
 * else becomes due again. */
void panel_lose_after(struct panel *panel, uint64_t program);

/* Anything may have happened to the chip. */
void panel_doubt(struct panel *panel);

/* Only the copy of RAM and the address counters are lost. */
void panel_forget(struct panel *panel, bool is_raw_access);

/* For going back, after work that was planned and then refused. `to` has a frame buffer of its own.
 * The copy of RAM is shared, so it must be forgotten on the way back. */
void panel_copy(struct panel *to, const struct panel *from);

#endif
