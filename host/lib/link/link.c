#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "host/lib/link/link_private.h"

enum {
    MAX_UNREAD_REPLIES = 64,
    LEAST_ROOM_BYTES = 4096
};

#define REPLY_DUE_NS (3 * NS_PER_MILLISECOND)
#define ASK_AT_LEAST_EVERY_NS (2 * NS_PER_MILLISECOND)
#define OVERDUE_NS (100 * NS_PER_MILLISECOND)
#define STOP_LIMIT_NS (10 * NS_PER_SECOND)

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
    /* The latest program is the one to send from, unless bytes have to be repeated. */
    uint64_t index = link->programs_queued - 1;
    while (index > link->programs_done && program_at(link, index - 1)->end > link->sent) {
        index--;
    }
    const uint64_t program_end = program_at(link, index)->end;
    const size_t size = link->state.engine.memory_bytes;
    const size_t count =
        least(least(program_end, link->queued) - link->sent, link->channel.payload_limit);
    const size_t offset = link->sent % size;
    const size_t before_wrap = least(count, size - offset);
    uint8_t *payload = link->channel.packet + PACKET_HEADER_BYTES;
    memcpy(payload, link->ring + offset, before_wrap);
    memcpy(payload + before_wrap, link->ring, count - before_wrap);

    const uint64_t position = link->sent;
    link->sent += count;
    link->bytes_since_ask += count;
    const bool asks = link->bytes_since_ask >= link->channel.payload_limit * 3 / 4 ||
                      link_now_ns(link) - link->asked_ns >= ASK_AT_LEAST_EVERY_NS;
    if (asks) {
        note_ask(link);
    }
    return channel_send(&link->channel,
                        PACKET_DATA | (link->sent == program_end ? PACKET_COMMIT : 0),
                        asks ? REPLY_STATUS : REPLY_NONE, position % (2 * size), count);
}

static bool may_send(const struct link *link)
{
    return link->sent < link->queued &&
           link->sent - link->accepted < channel_window(&link->channel) &&
           link->unread_replies < MAX_UNREAD_REPLIES;
}

/* ---- Statuses ---- */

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
        link->state.programs_run = program->number - loops_on;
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
    link->accepted = accepted;
    link->sent = most(link->sent, accepted);
    /* The release is sampled later, and may be of bytes accepted meanwhile. */
    link->released = least(released, accepted);
    retire_programs(link);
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
    link->sent = link->accepted;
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
        TRY(polling_check_progress(link));
        if (now_ns >= polling_next_ns(link)) {
            TRY(probe(link));
        }
        /* An interruption is seen only between reads. */
        uint64_t wake_ns = least(polling_next_ns(link), now_ns + SLOWEST_POLL_NS);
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
    /* An endless loop keeps its bytes until the next program has come. */
    const uint64_t kept = link->state.is_holding
                              ? link->queued - program_at(link, link->programs_queued - 1)->done_at
                              : 0;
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
    link->state.programs_queued += !program->is_continued;
    *program_at(link, link->programs_queued++) = (struct queued_program){
        .end = end,
        .done_at = link->state.is_holding ? link->queued + program->hold_offset : end,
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
        if (link_now_ns(link) >= polling_next_ns(link)) {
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
    for (; is_busy(link); link->programs_done++) {
        link->state.frames_dropped += program_at(link, link->programs_done)->is_frame;
    }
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
