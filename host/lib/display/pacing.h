/* Puts frames in time: ticks, the lock to FR, grey planes and "newest frame wins". */
#ifndef LCDBUS_PACING_H
#define LCDBUS_PACING_H

#include "host/lib/display/panel.h"
#include "host/lib/program/bus_program.h"

enum {
    START_CLOCKS = 256 /* enough for the engine to reach the next tick instruction */
};

/* A clip that is being stored. */
struct clip {
    size_t empty_bytes;
    bool has_frame;
    bool opens_with_tick;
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
    uint8_t *frame; /* in the panel's own format */
    uint8_t *grey;  /* a byte for each pixel, if frames.grey is over 2 */
    bool is_grey;
    bool is_held; /* not sent yet */

    /* What to go back to if a clip or a grey frame turns out not to fit. */
    struct {
        struct panel panel;
        uint8_t *grey;
        bool is_grey;
    } before;

    bool is_recording;
    struct clip clip;
    uint64_t frames_submitted;
    uint64_t frames_replaced;
    uint64_t underruns; /* those that the engine cannot see */
};

/* Keeps the pointers, and frame_ns as it is. Call pacing_release() even after a failure. */
lcdbus_status pacing_init(struct pacing *pacing, struct link *link, struct panel *panel);
void pacing_release(struct pacing *pacing);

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

/* Sends what was appended, or in a clip marks a boundary. */
lcdbus_status pacing_end_program(struct pacing *pacing, bool is_frame);

/* ---- Stored clips ---- */

void clip_begin(struct pacing *pacing);

/* A clip that is refused is dropped. */
lcdbus_status clip_end(struct pacing *pacing, uint32_t passes);

/* If a clip is being stored, puts the picture and the controls back as they were before it. */
void clip_drop(struct pacing *pacing);

/* Starts or ends the timeline, unless it is so already. */
void pacing_use_timeline(struct pacing *pacing, bool is_used);

/* Going back also drops the unsent program. */
void pacing_remember(struct pacing *pacing);
void pacing_go_back(struct pacing *pacing);

#endif
