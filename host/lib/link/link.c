#include "host/lib/link/link.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_PROGRAMS = 2048,
    PROBE_HISTORY = 256,
    MAX_UNREAD_REPLIES = 64,
    LEAST_ROOM_BYTES = 4096
};

#define REPLY_DUE_NS (3 * NS_PER_MILLISECOND)
#define ASK_AT_LEAST_EVERY_NS (2 * NS_PER_MILLISECOND)
#define FASTEST_POLL_NS (500 * NS_PER_MICROSECOND)
#define SLOWEST_POLL_NS (100 * NS_PER_MILLISECOND)
#define SLOWEST_POLL_AT_REST_NS (4 * NS_PER_SECOND)
#define OVERDUE_NS (100 * NS_PER_MILLISECOND)
#define STOP_LIMIT_NS (10 * NS_PER_SECOND)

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
    uint64_t programs_sent;
    uint64_t programs_done;
    uint64_t number_done;
    uint64_t queued_ns;
    uint64_t head_starts_ns;  /* roughly when the first queued program gets the engine */
    uint64_t loop_longest_ns; /* how long an endless loop may keep that one waiting */
    uint64_t hold_start;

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

struct link *link_new(struct transport *transport, const struct settings *settings,
                      atomic_bool *interrupt, struct error *error)
{
    struct link *link = calloc(1, sizeof *link);
    if (link != NULL) {
        channel_init(&link->channel, transport, settings, error);
        link->interrupt = interrupt;
        /* A live source must not wait; its frames are held back before they get here. */
        link->queue_limit_ns = settings->frames.newest_wins
                                   ? UINT64_MAX
                                   : settings->frames.queue_ms * NS_PER_MILLISECOND;
    }
    return link;
}

void link_free(struct link *link)
{
    if (link != NULL) {
        free(link->ring);
        free(link);
    }
}

const struct link_state *link_state(struct link *link)
{
    link->state.bytes_sent = link->channel.bytes_sent;
    return &link->state;
}

uint64_t link_now_ns(const struct link *link)
{
    return channel_now_ns(&link->channel);
}

size_t link_capacity(const struct link *link)
{
    return link->state.engine.memory_bytes - CRC_BYTES;
}

uint64_t link_busy_until_ns(const struct link *link)
{
    return most(link_now_ns(link), link->head_starts_ns) + link->queued_ns;
}

static struct queued_program *program_at(struct link *link, uint64_t index)
{
    return &link->programs[index % MAX_PROGRAMS];
}

static bool is_busy(const struct link *link)
{
    return link->programs_done < link->programs_queued;
}

/* ---- Sending ---- */

static void note_ask(struct link *link)
{
    link->bytes_since_ask = 0;
    link->asked_ns = link_now_ns(link);
    if (link->unread_replies++ == 0) {
        link->first_unread_ns = link->asked_ns;
    }
}

static lcdbus_status probe(struct link *link)
{
    const uint64_t token = ++link->channel.token;
    link->sent_at_probe[token % PROBE_HISTORY] = link->sent;
    note_ask(link);
    return channel_send(&link->channel, PACKET_PROBE, REPLY_STATUS, token & TOKEN_MASK, 0);
}

static lcdbus_status send_packet(struct link *link)
{
    const uint64_t program_end = program_at(link, link->programs_sent)->end;
    const size_t size = link->state.engine.memory_bytes;
    const size_t count =
        least(least(program_end, link->queued) - link->sent, link->channel.payload_limit);
    const size_t offset = link->sent % size;
    const size_t before_wrap = least(count, size - offset);
    uint8_t *payload = channel_payload(&link->channel);
    memcpy(payload, link->ring + offset, before_wrap);
    memcpy(payload + before_wrap, link->ring, count - before_wrap);

    const uint64_t position = link->sent;
    link->sent += count;
    const bool commits = link->sent == program_end;
    link->programs_sent += commits;
    link->bytes_since_ask += count;
    const bool asks = link->bytes_since_ask >= link->channel.payload_limit * 3 / 4 ||
                      link_now_ns(link) - link->asked_ns >= ASK_AT_LEAST_EVERY_NS;
    if (asks) {
        note_ask(link);
    }
    return channel_send(&link->channel, PACKET_DATA | (commits ? PACKET_COMMIT : 0),
                        asks ? REPLY_STATUS : REPLY_NONE, position % (2 * size), count);
}

static bool may_send(const struct link *link)
{
    return link->sent < link->queued &&
           link->sent - link->accepted < channel_window(&link->channel) &&
           link->unread_replies < MAX_UNREAD_REPLIES;
}

/* ---- Statuses ---- */

static void resume_from_accepted(struct link *link)
{
    link->sent = link->accepted;
    link->programs_sent = link->programs_done;
    while (link->programs_sent < link->programs_queued &&
           program_at(link, link->programs_sent)->end <= link->sent) {
        link->programs_sent++;
    }
}

static void retire_programs(struct link *link)
{
    for (; is_busy(link); link->programs_done++) {
        const struct queued_program *program = program_at(link, link->programs_done);
        if (program->done_at > link->released || program->end > link->accepted) {
            return;
        }
        const bool loops_on = program->done_at < program->end;
        link->head_starts_ns = link->heard_ns + (loops_on ? program->typical_ns : 0);
        link->loop_longest_ns = loops_on ? program->longest_ns : 0;
        link->number_done = program->number - loops_on;
        link->state.retired_ns = link->heard_ns;
        link->queued_ns -= program->typical_ns;
        link->state.frames_presented += program->is_frame;
    }
}

/* The engine's positions wrap at twice its memory. */
static uint64_t unwrap(const struct link *link, uint64_t previous, uint32_t reported)
{
    return previous + (reported - previous) % (2 * (uint64_t)link->state.engine.memory_bytes);
}

static lcdbus_status take_progress(struct link *link, const struct reply *reply)
{
    const uint64_t accepted = unwrap(link, link->accepted, reply->words[1]);
    const uint64_t released = unwrap(link, link->released, reply->words[2]);
    if (accepted > link->queued || released > link->queued) {
        return FAIL(link->channel.error, LCDBUS_ERROR_LINK,
                    "the link failed: the engine has lost its queue, as when the board is reset "
                    "or loses power. Open it again");
    }
    link->heard_ns = link_now_ns(link);
    link->unread_replies = link->silent_ns = 0;
    const uint32_t underruns =
        (reply->words[0] >> STATUS_UNDERRUNS_SHIFT) - (link->flags >> STATUS_UNDERRUNS_SHIFT);
    link->state.underruns += underruns & UNDERRUNS_MASK;
    link->flags = reply->words[0];
    if (accepted > link->accepted) {
        channel_note_delivery(&link->channel, accepted - link->accepted);
        link->accepted_ns = link->heard_ns;
    }
    if (released > link->released) {
        link->stuck_ns = 0;
    }
    /* The release is sampled later, and may be of bytes accepted meanwhile. */
    link->accepted = accepted;
    link->released = least(released, accepted);
    retire_programs(link);
    if (accepted > link->sent) {
        resume_from_accepted(link);
    }
    return LCDBUS_OK;
}

static lcdbus_status repeat_if_lost(struct link *link, const struct reply *reply)
{
    const uint64_t accepted = link->accepted;
    const uint64_t age = (link->channel.token - reply->token) & TOKEN_MASK;
    const uint64_t token = link->channel.token - age;
    if (age >= PROBE_HISTORY || age > link->channel.token - link->first_fresh_token ||
        accepted == link->sent ||
        !(link->flags & STATUS_REJECTED || accepted < link->sent_at_probe[token % PROBE_HISTORY])) {
        return LCDBUS_OK;
    }
    link->state.retries++;
    channel_note_loss(&link->channel);
    resume_from_accepted(link);
    link->first_fresh_token = link->channel.token + 1;
    return probe(link);
}

static lcdbus_status receive(struct link *link, uint64_t timeout_ns)
{
    TRY(channel_receive(&link->channel, timeout_ns));
    const uint64_t listened_ns = link->channel.listened_ns;
    link->silent_ns += link->unread_replies > 0 ? listened_ns : 0;
    if (link->accepted < link->queued) {
        link->channel.wasted_ns += listened_ns;
    } else if (is_busy(link)) {
        link->stuck_ns += listened_ns;
    }
    struct reply reply;
    while (wire_take_reply(&link->channel.wire, &reply)) {
        if (reply.kind == REPLY_STATUS) {
            TRY(take_progress(link, &reply));
            TRY(repeat_if_lost(link, &reply));
        }
    }
    return channel_report_fault(&link->channel, link->flags);
}

/* ---- Waiting ---- */

/* A wait ends when all of these are reached, and everything queued has been sent. */
struct goal {
    uint64_t accepted;
    uint64_t released;
    uint64_t programs_done;
    uint64_t heard_ns;
    uint64_t time_ns;
    bool needs_queue_time;
};

/* However long a program is, the next may queue behind it. */
static bool is_full(const struct link *link)
{
    return link->queued_ns > link->queue_limit_ns &&
           link->programs_queued - link->programs_done > 1;
}

static bool needs_the_engine(const struct link *link, const struct goal *goal)
{
    return link->sent < link->queued || link->accepted < goal->accepted ||
           link->released < goal->released || link->programs_done < goal->programs_done ||
           link->heard_ns < goal->heard_ns || (goal->needs_queue_time && is_full(link));
}

static lcdbus_status check_progress(struct link *link)
{
    const uint64_t patience_ns = channel_patience_ns(&link->channel);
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

static uint64_t next_poll_ns(struct link *link)
{
    if (link->bytes_since_ask > 0) {
        return 0;
    }
    const uint64_t reply_ns =
        wire_reply_bytes(&link->channel.wire, REPLY_STATUS) * link->channel.byte_ns;
    return most(link->asked_ns, link->channel.drained_ns) + reply_ns + poll_interval_ns(link);
}

static lcdbus_status wait_for(struct link *link, struct goal goal)
{
    uint64_t now_ns = link_now_ns(link);
    for (; needs_the_engine(link, &goal) || now_ns < goal.time_ns; now_ns = link_now_ns(link)) {
        if (may_send(link)) {
            TRY(send_packet(link));
            /* An early read would block on a real FTDI, and let its transmitter run dry. */
            if (link->unread_replies > 0 &&
                link_now_ns(link) - link->first_unread_ns >= REPLY_DUE_NS) {
                TRY(receive(link, 0));
            }
            continue;
        }
        if (atomic_exchange(link->interrupt, false)) {
            return FAIL(link->channel.error, LCDBUS_ERROR_INTERRUPTED, "interrupted");
        }
        TRY(check_progress(link));
        if (now_ns >= next_poll_ns(link)) {
            TRY(probe(link));
        }
        /* An interruption is seen only between reads. */
        uint64_t wake_ns = least(next_poll_ns(link), now_ns + SLOWEST_POLL_NS);
        if (!needs_the_engine(link, &goal)) {
            wake_ns = least(wake_ns, goal.time_ns);
        }
        TRY(receive(link, wake_ns > now_ns ? wake_ns - now_ns : 0));
    }
    return LCDBUS_OK;
}

/* A caller that never has to wait must still learn of a dead link, or of one that only answers. */
static lcdbus_status settle_overdue(struct link *link)
{
    const uint64_t now_ns = link_now_ns(link);
    struct goal goal = {0};
    if (link->unread_replies > 0 && now_ns - link->first_unread_ns > OVERDUE_NS) {
        goal.heard_ns = link->first_unread_ns;
    }
    if (link->accepted < link->queued && now_ns - link->accepted_ns > OVERDUE_NS) {
        goal.accepted = link->accepted + 1;
    }
    return wait_for(link, goal);
}

static struct goal room_for(const struct link *link, size_t count)
{
    const uint64_t end = link->queued + least(count, LEAST_ROOM_BYTES);
    return (struct goal){.released = end - least(end, link_capacity(link))};
}

/* Takes as much as there is room for, and returns how much that is. */
static size_t enqueue(struct link *link, const uint8_t *bytes, size_t count)
{
    count = least(count, link->released + link_capacity(link) - link->queued);
    const size_t offset = link->queued % link->state.engine.memory_bytes;
    const size_t before_wrap = least(count, link->state.engine.memory_bytes - offset);
    memcpy(link->ring + offset, bytes, before_wrap);
    memcpy(link->ring, bytes + before_wrap, count - before_wrap);
    if (link->accepted == link->queued) {
        link->accepted_ns = link_now_ns(link);
    }
    link->queued += count;
    return count;
}

lcdbus_status link_send(struct link *link, const struct program *program)
{
    const uint64_t kept = link->state.is_holding ? link->queued - link->hold_start : 0;
    if (program->size + kept > link_capacity(link)) {
        return FAIL(link->channel.error, LCDBUS_ERROR_TOO_LARGE,
                    "this needs %" PRIu64 " bytes of the engine's memory, which holds %zu",
                    program->size + kept, link_capacity(link));
    }
    TRY(settle_overdue(link));
    const uint64_t end = link->queued + program->size;
    const uint64_t count = link->programs_queued + 1;
    struct goal goal = room_for(link, program->size);
    goal.programs_done = count - least(count, MAX_PROGRAMS);
    goal.needs_queue_time = true;
    TRY(wait_for(link, goal));

    if (!is_busy(link)) {
        link->head_starts_ns = link_busy_until_ns(link);
    }
    link->state.is_holding = program->hold_offset > 0;
    link->hold_start = link->queued + program->hold_offset;
    link->state.programs_queued += !program->is_continued;
    *program_at(link, link->programs_queued++) =
        (struct queued_program){.end = end,
                                .done_at = link->state.is_holding ? link->hold_start : end,
                                .typical_ns = program->typical_ns,
                                .longest_ns = program->longest_ns,
                                .number = link->state.programs_queued,
                                .is_frame = program->is_frame};
    link->queued_ns += program->typical_ns;
    link->state.frames_queued += program->is_frame;
    for (size_t left = program->size; left > 0;) {
        left -= enqueue(link, program->bytes + program->size - left, left);
        TRY(wait_for(link, room_for(link, left)));
    }
    return LCDBUS_OK;
}

lcdbus_status link_drain(struct link *link)
{
    return wait_for(link, (struct goal){.programs_done = link->programs_queued});
}

lcdbus_status link_idle(struct link *link, uint64_t duration_ns)
{
    if (duration_ns == 0) {
        if (link->unread_replies > 0) {
            TRY(receive(link, 0));
        }
        if (link_now_ns(link) >= next_poll_ns(link)) {
            TRY(probe(link));
        }
    }
    link->idle_ns = duration_ns;
    const lcdbus_status status =
        wait_for(link, (struct goal){.time_ns = duration_ns ? link_now_ns(link) + duration_ns : 0});
    link->idle_ns = 0;
    TRY(status);
    return settle_overdue(link);
}

lcdbus_status link_fetch_reads(struct link *link, const uint8_t **bytes)
{
    struct reply reply;
    TRY(channel_exchange(&link->channel, PACKET_PROBE, REPLY_READS, &reply));
    link->sent_at_probe[link->channel.token % PROBE_HISTORY] = link->sent;
    link->unread_replies = link->silent_ns = 0;
    *bytes = reply.reads;
    return LCDBUS_OK;
}

/* ---- Starting afresh ---- */

static void forget_queue(struct link *link)
{
    link->state.programs_run = link->number_done;
    for (; is_busy(link); link->programs_done++) {
        link->state.frames_dropped += program_at(link, link->programs_done)->is_frame;
    }
    link->programs_sent = link->programs_queued;
    link->queued = link->sent = link->accepted = link->released = 0;
    link->queued_ns = link->head_starts_ns = link->loop_longest_ns = 0;
    link->bytes_since_ask = link->unread_replies = link->silent_ns = link->stuck_ns = 0;
    link->state.is_holding = false;
}

static lcdbus_status stop_engine(struct link *link)
{
    forget_queue(link);
    const uint64_t deadline_ns = link_now_ns(link) + STOP_LIMIT_NS;
    struct reply reply;
    do {
        if (link_now_ns(link) > deadline_ns) {
            return FAIL(link->channel.error, LCDBUS_ERROR_LINK,
                        "the engine will not finish the program that it is running. Load the "
                        "bitstream again with `make flash`");
        }
        TRY(channel_exchange(&link->channel, PACKET_STOP, REPLY_STATUS, &reply));
    } while (reply.words[0] & STATUS_STOPPING);

    link->first_fresh_token = link->channel.token;
    link->sent_at_probe[link->channel.token % PROBE_HISTORY] = 0;
    link->asked_ns = link->heard_ns = link_now_ns(link);
    link->flags = reply.words[0];
    link->state.was_started = link->flags & STATUS_STARTED;
    link->state.note = reply.note;
    return LCDBUS_OK;
}

lcdbus_status link_stop(struct link *link)
{
    /* What has run since the last poll is not to be counted as dropped. */
    if (is_busy(link)) {
        struct reply reply;
        TRY(channel_exchange(&link->channel, PACKET_PROBE, REPLY_STATUS, &reply));
        TRY(take_progress(link, &reply));
    }
    return stop_engine(link);
}

lcdbus_status link_connect(struct link *link)
{
    struct engine_info engine;
    TRY(channel_greet(&link->channel, &engine));
    uint8_t *ring = realloc(link->ring, engine.memory_bytes);
    if (ring == NULL) {
        return FAIL(link->channel.error, LCDBUS_ERROR_MEMORY, "out of memory");
    }
    link->ring = ring;
    link->state.engine = engine;
    return stop_engine(link);
}
