/* Puts frames in time: ticks, the lock to FR, grey planes, "newest frame wins" and stored clips. */
#ifndef LCDBUS_PACING_H
#define LCDBUS_PACING_H

#include "host/lib/display/panel.h"
#include "host/lib/program/bus_program.h"

/* A clip that is being stored, and what to go back to if it is dropped. */
struct clip {
    size_t empty_bytes;
    bool has_frame;
    bool opens_with_tick;
    struct panel *panel_before;
    uint8_t note_before;
    bool was_grey;
    uint8_t grey_before[MAX_WIDTH * MAX_HEIGHT];
};

struct pacing {
    const struct settings *settings;
    struct link *link;
    struct bus *bus;
    struct panel *panel;
    struct error *error;

    double frame_ns;    /* how long each new frame stays; 0 for unpaced */
    bool is_running;    /* the engine's tick has a timeline */
    bool has_ticked;    /* and a frame has been given time on it */
    bool is_excused;    /* the next tick follows a pause, and cannot be late */
    double owed_clocks; /* frame time not yet given out: rounding, or part of a grey pass */
    double due_ns;      /* grey locked to FR: when the latest frame should end; otherwise 0 */

    /* The latest frame. */
    uint8_t frame[MAX_FRAME_BYTES];
    uint8_t grey[MAX_WIDTH * MAX_HEIGHT];
    bool is_grey;
    bool is_held; /* not sent yet */

    bool is_recording;
    struct clip clip;
    uint64_t frames_submitted;
    uint64_t frames_replaced;
    uint64_t underruns; /* those that the engine cannot see */
};

/* Nominal: a panel's own oscillator may be a fifth off. */
uint64_t pacing_scan_ns(const struct settings *settings);
uint64_t pacing_plane_ns(const struct settings *settings);

/* Refuses a bus that is too slow for the planes of grey or for the lock to FR. */
lcdbus_status pacing_check(const struct pacing *pacing);

/* The longest that the first picture of a loop should take to reach the panel. */
uint64_t pacing_first_picture_ns(const struct pacing *pacing);

/* Takes a checked frame, and sends it unless it must be held back. */
lcdbus_status pacing_submit(struct pacing *pacing, lcdbus_format format, const uint8_t *frame,
                            size_t size);

/* Sends a held frame: in any case, or only if the engine has room and time for it now. */
lcdbus_status pacing_send_held(struct pacing *pacing);
lcdbus_status pacing_offer_held(struct pacing *pacing);

/* Starts the grey frame's loop again after another program has ended it. */
lcdbus_status pacing_resume_grey(struct pacing *pacing);

/* The engine's queue has been emptied: drops the timeline and a held frame. */
void pacing_restart(struct pacing *pacing);

void pacing_begin_clip(struct pacing *pacing);
lcdbus_status pacing_end_clip(struct pacing *pacing, uint32_t passes);

/* If a clip is being stored, puts the picture and the controls back as they were before it. */
void pacing_drop_clip(struct pacing *pacing);

#endif
