/* While the link waits: how often to ask the engine for news, and when to give up. */
#include <inttypes.h>

#include "host/lib/link/link_private.h"

#define FASTEST_POLL_NS (500 * NS_PER_MICROSECOND)
#define SLOWEST_POLL_AT_REST_NS (4 * NS_PER_SECOND)

/* In a long wait, of the caller's or of the engine's, there is little to hear. */
static uint64_t slowest_poll_ns(struct link *link)
{
    const struct queued_program *head = program_at(link, link->programs_done);
    const uint64_t rest_ns = !is_busy(link) ? link->idle_ns : head->is_frame ? 0 : head->typical_ns;
    return most(least(rest_ns / 4, SLOWEST_POLL_AT_REST_NS), SLOWEST_POLL_NS);
}

/* Polls come closer together as the queue nears its expected end, and spread out again if that
 * passes. An endless loop ends the queue as soon as it begins. */
static uint64_t quiet_interval_ns(struct link *link)
{
    if (!is_busy(link)) {
        return slowest_poll_ns(link);
    }
    const uint64_t last_ns = program_at(link, link->programs_queued - 1)->typical_ns;
    const uint64_t end_ns =
        link->head_starts_ns + link->queued_ns - (link->state.is_holding ? last_ns : 0);
    const uint64_t distance_ns = most(end_ns, link->asked_ns) - least(end_ns, link->asked_ns);
    return least(distance_ns / 8, slowest_poll_ns(link));
}

/* An answer that is due is asked for again soon, but less and less often on a silent link. */
static uint64_t poll_interval_ns(struct link *link)
{
    if (link->unread_replies == 0 && link->accepted == link->queued) {
        return most(quiet_interval_ns(link), FASTEST_POLL_NS);
    }
    const uint64_t again_ns = least(quiet_interval_ns(link), 2 * link->channel.round_trip_ns);
    return most(most(again_ns, FASTEST_POLL_NS), least(link->silent_ns / 2, SLOWEST_POLL_NS));
}

uint64_t polling_next_ns(struct link *link)
{
    if (link->bytes_since_ask > 0) {
        return 0;
    }
    const uint64_t reply_ns =
        wire_reply_bytes(&link->channel.wire, REPLY_STATUS) * link->channel.byte_ns;
    return most(link->asked_ns, link->channel.drained_ns) + reply_ns + poll_interval_ns(link);
}

lcdbus_status polling_check_progress(struct link *link)
{
    const uint64_t patience_ns = link->channel.patience_ns;
    if (most(link->silent_ns, link->channel.wasted_ns) > patience_ns) {
        return FAIL(link->channel.error, LCDBUS_ERROR_LINK,
                    "the link failed: next to nothing got through for %" PRIu64 " ms (%" PRIu64
                    " retries so far). Check the USB cable and the board's power, or try a slower "
                    "link.baud or link.spi_hz",
                    patience_ns / NS_PER_MILLISECOND, link->state.retries);
    }
    /* A program may have to sit out a loop, and an earlier frame's tick, before its own work. */
    const uint64_t work_ns =
        link->loop_longest_ns + program_at(link, link->programs_done)->longest_ns;
    const uint64_t tick_ns = MAX_OPERAND * NS_PER_SECOND / link->state.engine.clock_hz;
    if (is_busy(link) && link->stuck_ns > 2 * work_ns + tick_ns + patience_ns) {
        return FAIL(link->channel.error, LCDBUS_ERROR_LINK,
                    "the engine answers but has stopped running its queue. Load the bitstream "
                    "again with `make flash`");
    }
    return LCDBUS_OK;
}
