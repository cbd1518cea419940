/* What lcdbus.h and the manual say that a panel may show after a run of calls. It calls nothing in
 * the library. Where they leave a choice, as after a stop, it keeps every possibility. */
#ifndef STATE_REFERENCE_H
#define STATE_REFERENCE_H

#include <stdbool.h>

#include "lcdbus.h"

enum {
    REFERENCE_PICTURES = 64,
    REFERENCE_MOST_SCROLL = 7,
    /* A picture has a byte for each cell: 0 or 1, a character, or this. */
    ANY_CELL = 0xFF
};

/* The controls that change the glass. */
enum facet {
    FACET_DISPLAY,
    FACET_POWER,
    FACET_ALL_POINTS,
    FACET_INVERT,
    FACET_ROTATE, /* 1 for 180 degrees */
    FACET_SCROLL,
    FACETS
};

/* Sets: a bit for each value of a control, and for each slot of the pictures. */
struct possible {
    uint32_t values[FACETS];
    uint64_t pictures;
};

/* Plain data, so that a copy can be put back when a clip is dropped. */
struct beliefs {
    struct possible wanted;
    struct possible passed;   /* all that has been wanted since the glass last settled */
    uint32_t inherited;       /* a bit for each facet that an earlier run set */
    uint32_t taken_over;      /* those of them that a frame which may yet be dropped has reset */
    bool has_dropped_work;    /* and no frame or control since */
    bool is_playing;          /* an endless clip */
    bool may_lack_picture;    /* the library may need to read it back */
    bool has_unsettled_frame; /* that will end `may_lack_picture` */
};

struct reference {
    uint32_t width;
    uint32_t height;
    bool is_character;
    bool scroll_wraps; /* the controller's RAM is as high as the glass */
    uint32_t initial[FACETS];
    uint8_t *pictures; /* REFERENCE_PICTURES of them */
    uint64_t pinned;   /* slots that a saved copy of `now` needs */
    struct beliefs now;
};

bool reference_may_be(const struct reference *reference, enum facet facet, uint32_t value);
bool reference_must_be(const struct reference *reference, enum facet facet, uint32_t value);
/* True when one more step might find no slot. Starting afresh frees them. */
bool reference_is_crowded(const struct reference *reference);

void reference_start(struct reference *reference);
void reference_keep(struct reference *reference);
/* NULL is a picture of which nothing is known, as after a raw write. */
void reference_draw(struct reference *reference, const uint8_t *cells);
void reference_submit(struct reference *reference, const uint8_t *cells);
void reference_toggle(struct reference *reference, uint32_t page, uint32_t column,
                      const uint8_t *bits, size_t count);
void reference_control(struct reference *reference, lcdbus_control control, int32_t value);
/* Anything queued ends an endless clip, as a stop does. */
void reference_queue_work(struct reference *reference);
void reference_stop(struct reference *reference);
void reference_reopen(struct reference *reference);
/* The last call was interrupted, so it may or may not have changed what was wanted `before`. */
void reference_doubt(struct reference *reference, const struct beliefs *before);
/* All queued work has reached the panel. */
void reference_settle(struct reference *reference);

/* Whether a panel at rest may show these cells, and whether its RAM may hold them. */
bool reference_allows_glass(const struct reference *reference, const uint8_t *cells);
bool reference_allows_frame(const struct reference *reference, const uint8_t *cells);

/* Says what was expected, and what the glass is instead if it is any whole frame. */
void reference_explain(const struct reference *reference, const uint8_t *cells, char *text,
                       size_t size);

#endif
