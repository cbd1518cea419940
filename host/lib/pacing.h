/* Puts frames in time: ticks, the lock to FR, grey planes, "newest frame wins" and stored clips. */
#ifndef LCDBUS_PACING_H
#define LCDBUS_PACING_H

#include "host/lib/bus_program.h"
#include "host/lib/panel.h"

struct pacing {
    const struct settings *settings;
    struct link *link;
    struct bus *bus;
    struct panel *panel;
    struct error *error;

    double frame_ns;    /* how long each new frame stays; 0 for unpaced */
    bool is_running;    /* the engine's tick has a timeline */
    bool has_ticked;    /* and a frame has been given time on it */
    double owed_clocks; /* frame time not yet given out: rounding, or less than a grey cycle */

    /* The latest frame. */
    uint8_t frame[MAX_FRAME_BYTES];
    uint8_t grey[MAX_WIDTH * MAX_HEIGHT];
    bool is_grey;
    bool is_held; /* not sent yet */

    bool is_recording;
    size_t empty_clip_bytes;
    uint64_t frames_submitted;
    uint64_t frames_replaced;
};

/* Takes a checked frame, and sends it unless it must be held back. */
lcdbus_status pacing_submit(struct pacing *pacing, lcdbus_format format, const uint8_t *frame,
                            size_t size);

/* Sends a held frame: in any case, or only if "newest frame wins" has room for it now. */
lcdbus_status pacing_send_held(struct pacing *pacing);
lcdbus_status pacing_offer_held(struct pacing *pacing);

/* Starts the grey frame's loop again after another program has ended it. */
lcdbus_status pacing_resume_grey(struct pacing *pacing);

/* The engine's queue has been emptied: drops the timeline, a held frame and an unfinished clip. */
void pacing_restart(struct pacing *pacing);

void pacing_begin_clip(struct pacing *pacing);
lcdbus_status pacing_end_clip(struct pacing *pacing, uint32_t passes);

#endif
