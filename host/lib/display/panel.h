/* The one step that brings a panel to what is wanted, and the events that change what is known of
 * it. No event sends anything or repairs anything: each only makes parts due. */
#ifndef LCDBUS_PANEL_H
#define LCDBUS_PANEL_H

#include "host/lib/controllers/driver.h"

/* Keeps the pointers. Call panel_release() even after a failure. */
lcdbus_status panel_init(struct panel *panel, const struct settings *settings, struct bus *bus,
                         struct error *error);
void panel_release(struct panel *panel);

/* Appends to the bus program whatever is due, but for the parts in `later`. Allocates nothing. */
void panel_reconcile(struct panel *panel, uint32_t later);

/* The program so far changes these parts, which are then no longer due. */
void panel_note_queued(struct panel *panel, uint32_t parts);

/* ---- Events ---- */

/* The user wants a fresh start: the settings' controls, and a blank picture. */
void panel_want_start(struct panel *panel);
void panel_want_blank(struct panel *panel);

/* A run that we know nothing of has started the panel. This may read its status. */
lcdbus_status panel_take_over(struct panel *panel);

/* Programs after this one will never run, or only in part. Frames among them stay dropped; anything
 * else becomes due again. */
void panel_lose_after(struct panel *panel, uint64_t program);

/* Anything may have happened to the chip. */
void panel_doubt(struct panel *panel);

/* Only the copy of RAM and the address counters are lost. */
void panel_forget(struct panel *panel, bool is_raw_access);

/* ---- Going back, for work that was planned and then refused ---- */

struct panel_snapshot {
    struct wanted wanted; /* its frame is a buffer that the owner provides */
    uint32_t due;
    struct shown shown;
};

void panel_save(const struct panel *panel, struct panel_snapshot *snapshot);
void panel_restore(struct panel *panel, const struct panel_snapshot *snapshot);

#endif
