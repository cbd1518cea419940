/* Delivers programs into the engine's queue, once and in order, whatever the link loses. It keeps
 * a copy of the queue, sends as far ahead as the engine's credit allows, and goes back to the
 * first missing byte when the engine reports a gap. All of that happens inside these calls.
 *
 * After LCDBUS_ERROR_PANEL or LCDBUS_ERROR_INTERRUPTED, call link_stop() before anything else. */
#ifndef LCDBUS_LINK_H
#define LCDBUS_LINK_H

#include <stdatomic.h>

#include "host/lib/link/channel.h"

struct link;

struct program {
    const uint8_t *bytes;
    size_t size;
    size_t hold_offset;  /* if it ends in an endless loop, where that begins; otherwise 0 */
    uint64_t typical_ns; /* how long it will occupy the engine */
    uint64_t longest_ns;
    bool is_frame;
    bool is_continued; /* a band: it is numbered as one with the program that follows */
};

struct link_state {
    struct engine_info engine;
    bool was_started; /* the engine's flag and note at the last link_stop() */
    uint8_t note;
    bool is_holding;     /* the last program sent loops until another comes */
    uint64_t retired_ns; /* when a program was last seen to end, or to enter such a loop */
    uint64_t frames_queued;
    uint64_t frames_presented;
    uint64_t frames_dropped;
    uint64_t programs_queued; /* the number of the latest */
    uint64_t programs_run;    /* the number of the latest that is known to have run to its end */
    uint64_t underruns;
    uint64_t retries;
    uint64_t bytes_sent;
};

/* Keeps the pointers. Returns NULL when out of memory. */
struct link *link_new(struct transport *transport, const struct settings *settings,
                      atomic_bool *interrupt, struct error *error);
void link_free(struct link *link);

/* Greets the engine and empties its queue. May be repeated. */
lcdbus_status link_connect(struct link *link);

/* Empties the engine's queue at the next end of a program, and clears a fault. */
lcdbus_status link_stop(struct link *link);

const struct link_state *link_state(struct link *link);
uint64_t link_now_ns(const struct link *link);

/* The size of the longest program. */
size_t link_capacity(const struct link *link);

/* Roughly when the engine will have done what it has been given. At least the present. */
uint64_t link_busy_until_ns(const struct link *link);

/* Waits for room, in bytes and in frames.queue_ms, and sends. A long program sets out as soon as a
 * part of it has room, so that the link need not rest while the one before it runs. */
lcdbus_status link_send(struct link *link, const struct program *program);

/* Waits until the engine has run every program, or is in the last one's endless loop. */
lcdbus_status link_drain(struct link *link);

/* Serves the link for this long. With 0, it only takes in what has come and asks for news. */
lcdbus_status link_idle(struct link *link, uint64_t duration_ns);

/* The engine's read buffer, valid until the next call. */
lcdbus_status link_fetch_reads(struct link *link, const uint8_t **bytes);

#endif
