/* The handle, and the steps that the public calls share. Private to this folder. */
#ifndef LCDBUS_HANDLE_H
#define LCDBUS_HANDLE_H

#include "host/lib/api/device.h"
#include "host/lib/config/config.h"
#include "host/lib/display/clip.h"

/* How far a handle has come. Each stage includes those before it. */
enum stage {
    STAGE_NEW,
    STAGE_LOADED,
    STAGE_OPEN,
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

/* Fails unless the handle has reached this stage and, from STAGE_BUS_READY on, has its link. */
lcdbus_status handle_require(lcdbus *lcd, enum stage stage);

/* Fails unless the device is open and has its link. */
lcdbus_status handle_require_link(lcdbus *lcd);

/* Ends an endless clip at a whole frame, once all that was queued before it has run. */
lcdbus_status handle_end_clip(lcdbus *lcd);

/* handle_require(), then makes way for new work: ends an endless clip and sends a held frame. */
lcdbus_status handle_begin(lcdbus *lcd, enum stage stage);

/* Sends what was appended. That ends a grey frame's loop, which this starts again. */
lcdbus_status handle_commit(lcdbus *lcd);

/* Every result that involved the engine leaves through here, which keeps the handle usable. */
lcdbus_status handle_result(lcdbus *lcd, lcdbus_status status);

/* Empties the engine's queue, and forgets what depended on it. */
lcdbus_status handle_stop(lcdbus *lcd);

/* Sends the controls and the frame again, if frames.refresh_ms has passed. */
lcdbus_status handle_refresh(lcdbus *lcd);

/* When the next periodic refresh is due, or UINT64_MAX. */
uint64_t handle_refresh_due_ns(const lcdbus *lcd);

#endif
