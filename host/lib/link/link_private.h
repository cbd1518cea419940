/* What link.c and polling.c share. */
#ifndef LCDBUS_LINK_PRIVATE_H
#define LCDBUS_LINK_PRIVATE_H

#include "host/lib/link/link.h"

#define SLOWEST_POLL_NS (100 * NS_PER_MILLISECOND)

enum {
    MAX_PROGRAMS = 2048,
    PROBE_HISTORY = 256
};

struct queued_program {
    uint64_t end;
    uint64_t done_at; /* it has run once the engine releases this position */
    uint64_t typical_ns;
    uint64_t longest_ns;
    uint64_t number; /* of the last whole program, once this has run */
    bool is_frame;
};

struct link {
    struct channel channel;
    struct link_state state;
    atomic_bool *interrupt;
    uint64_t queue_limit_ns;
    uint8_t *ring;

    /* Positions in the stream of program bytes since the last stop. */
    uint64_t queued;
    uint64_t sent;
    uint64_t accepted;
    uint64_t released;

    struct queued_program programs[MAX_PROGRAMS];
    uint64_t programs_queued;
    uint64_t programs_done;
    uint64_t queued_ns;
    uint64_t head_starts_ns;  /* roughly when the first queued program gets the engine */
    uint64_t loop_longest_ns; /* how long an endless loop may keep that one waiting */

    uint64_t sent_at_probe[PROBE_HISTORY];
    uint64_t first_fresh_token; /* older statuses cannot know of the last retransmission */
    uint64_t bytes_since_ask;
    uint64_t asked_ns;
    uint64_t unread_replies;
    uint64_t first_unread_ns;
    uint64_t accepted_ns; /* the last progress, or when bytes began to be outstanding */
    uint64_t heard_ns;
    uint64_t silent_ns; /* spent listening since then */
    uint64_t stuck_ns;  /* spent listening while the engine had work and released none */
    uint64_t idle_ns;   /* the length of the link_idle() that is under way */
    uint32_t flags;
};

static inline struct queued_program *program_at(struct link *link, uint64_t index)
{
    return &link->programs[index % MAX_PROGRAMS];
}

static inline bool is_busy(const struct link *link)
{
    return link->programs_done < link->programs_queued;
}

/* When to ask the engine for its status again. */
uint64_t polling_next_ns(struct link *link);

/* Fails if the link, or the engine, has got nowhere for too long. */
lcdbus_status polling_check_progress(struct link *link);

#endif
