/* The handle, and the steps that the public calls share. For this folder and its tests. */
#ifndef LCDBUS_HANDLE_H
#define LCDBUS_HANDLE_H

#include "host/lib/config/config.h"
#include "host/lib/display/pacing.h"

/* How far a handle has come. Each stage includes those before it. */
enum stage {
    STAGE_NEW,
    STAGE_LOADED,
    STAGE_OPEN, /* only asked for, by calls that work while the link is down */
    STAGE_CONNECTED,
    STAGE_BUS_READY,
    STAGE_STARTED
};

struct lcdbus {
    enum stage stage;
    struct error error;
    struct config config;
    struct plugin_settings plugin_settings;
    atomic_bool interrupt;

    struct transport *transport;
    struct link *link;
    struct bus *bus;
    struct panel panel;
    struct pacing pacing;

    bool is_link_down;
    bool is_playing_clip; /* an endless one */
    uint64_t opened_ns;
    uint64_t refreshed_ns;
    lcdbus_stats last_stats;
};

/* Fails unless the handle has reached this stage and, from STAGE_CONNECTED on, has its link. */
lcdbus_status handle_require(lcdbus *lcd, enum stage stage);

/* Ends an endless clip at a whole frame, once all that was queued before it has run. */
lcdbus_status handle_end_clip(lcdbus *lcd);

/* Make way for new work: end an endless clip and send a held frame; a change also refreshes. */
lcdbus_status handle_begin(lcdbus *lcd);
lcdbus_status handle_begin_change(lcdbus *lcd);

/* Sends what was appended. That ends a grey frame's loop, which this starts again. */
lcdbus_status handle_commit(lcdbus *lcd);

/* Every result that involved the engine leaves through here, which keeps the handle usable. */
lcdbus_status handle_result(lcdbus *lcd, lcdbus_status status);

/* Sends the controls and the frame again, if frames.refresh_ms has passed. */
lcdbus_status handle_refresh(lcdbus *lcd);

/* When the next periodic refresh is due, or UINT64_MAX. */
uint64_t handle_refresh_due_ns(const lcdbus *lcd);

#endif
