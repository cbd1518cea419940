#include "host/lib/pacing.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "host/lib/pixels.h"

enum {
    NEWEST_WINS_DEPTH = 2,
    START_CLOCKS = 256, /* enough for the engine to reach the next tick instruction */
    SLOWEST_SCAN_HZ = 69
};

static const struct engine_info *engine(const struct pacing *pacing)
{
    return &link_state(pacing->link)->engine;
}

static double clocks_in(const struct pacing *pacing, double duration_ns)
{
    return duration_ns * engine(pacing)->clock_hz / (double)NS_PER_SECOND;
}

/* The controller's nominal scan: 260 periods of its oscillator, or the KS0108's 70 Hz. */
static uint64_t scan_ns(const struct settings *settings)
{
    const uint32_t controller = settings->panel.controller;
    return controller == CONTROLLER_KS0108
               ? NS_PER_SECOND / 70
               : 260 * NS_PER_SECOND / (controller == CONTROLLER_ST7565 ? 20000 : 22000);
}

static bool is_live(const struct pacing *pacing)
{
    return pacing->settings->frames.newest_wins && !pacing->is_recording;
}

static lcdbus_status end_program(struct pacing *pacing, bool is_frame)
{
    if (pacing->is_recording) {
        bus_boundary(pacing->bus);
        return LCDBUS_OK;
    }
    return bus_send(pacing->bus, is_frame);
}

/* ---- Ticks ---- */

/* The lead lets the queue fill before the first frame, so that the host may be late after it. */
static void start_timeline(struct pacing *pacing)
{
    if (!pacing->is_running) {
        const bool leads = !pacing->settings->frames.newest_wins && !pacing->is_recording;
        const uint64_t lead_ns = leads ? pacing->settings->frames.lead_ms * NS_PER_MILLISECOND : 0;
        uint64_t left = most(clocks_for_ns(engine(pacing), lead_ns), START_CLOCKS);
        for (; left > MAX_OPERAND; left -= MAX_OPERAND) {
            bus_tick(pacing->bus, TICK_FIRST, MAX_OPERAND);
        }
        bus_tick(pacing->bus, TICK_FIRST, (uint32_t)left);
        pacing->is_running = true;
        pacing->has_ticked = false;
    }
}

/* An unpaced frame still leaves its predecessor its time. */
static void end_timeline(struct pacing *pacing)
{
    if (pacing->is_running && pacing->has_ticked) {
        bus_tick(pacing->bus, TICK_FIRST, 1);
    }
    pacing->is_running = false;
}

/* Takes the next tick's worth of what is owed. A long time is split evenly, so that each part
 * outlasts the writing of a frame. */
static uint32_t take_tick(struct pacing *pacing)
{
    const double parts = fmax(1, ceil(pacing->owed_clocks / MAX_OPERAND));
    const double clocks = fmax(1, round(pacing->owed_clocks / parts));
    pacing->owed_clocks = parts > 1 || pacing->owed_clocks >= 1 ? pacing->owed_clocks - clocks : 0;
    return (uint32_t)clocks;
}

static void tick(struct pacing *pacing, uint32_t flags, uint32_t clocks)
{
    bus_tick(pacing->bus, flags, clocks);
    pacing->has_ticked = true;
}

/* Waiting for the scan makes every frame a little late, which must not add up. A live source sets
 * its own pace, so its frames are never late. */
static void tick_frame(struct pacing *pacing)
{
    const uint32_t flags = is_live(pacing)                 ? TICK_FIRST
                           : pacing->settings->frames.sync ? TICK_ELASTIC
                                                           : 0;
    tick(pacing, flags, take_tick(pacing));
}

/* ---- Writing a picture ---- */

/* With sync, each part is written while the scan is well inside the other, at any scan rate from
 * 69 to 100 Hz, so that both first show in the same scan. */
static lcdbus_status write_picture(struct pacing *pacing, const uint8_t *frame)
{
    if (!pacing->settings->frames.sync) {
        panel_plan(pacing->panel, frame);
        return LCDBUS_OK;
    }
    bus_sync(pacing->bus, scan_ns(pacing->settings) * 6 / 10);
    TRY(panel_plan_part(pacing->panel, frame, SCAN_FIRST_QUARTER));
    bus_sync(pacing->bus, 0);
    return panel_plan_part(pacing->panel, frame, SCAN_REST);
}

static lcdbus_status send_plain(struct pacing *pacing)
{
    if (pacing->frame_ns == 0) {
        end_timeline(pacing);
        TRY(write_picture(pacing, pacing->frame));
        return end_program(pacing, true);
    }
    start_timeline(pacing);
    tick_frame(pacing);
    TRY(write_picture(pacing, pacing->frame));
    TRY(end_program(pacing, true));
    while (pacing->owed_clocks >= START_CLOCKS) {
        tick_frame(pacing);
        TRY(end_program(pacing, false));
    }
    return LCDBUS_OK;
}

/* ---- Grey ---- */

static uint32_t plane_count(const struct pacing *pacing)
{
    return pacing->settings->frames.grey - 1;
}

static uint32_t plane_clocks(const struct pacing *pacing)
{
    const struct settings *settings = pacing->settings;
    const bool is_chosen = settings->frames.plane_ns != 0 && !settings->frames.sync;
    const uint64_t plane_ns = is_chosen ? settings->frames.plane_ns : scan_ns(settings);
    return (uint32_t)least(clocks_for_ns(engine(pacing), plane_ns), MAX_OPERAND);
}

static double cycle_length(const struct pacing *pacing)
{
    return (double)plane_count(pacing) * plane_clocks(pacing);
}

/* A grey frame is shown for whole cycles of its planes, so one that is owed less must give way. */
static bool is_owed_a_cycle(const struct pacing *pacing)
{
    if (pacing->settings->frames.sync && !pacing->is_recording) {
        const double slowest_ns = (double)NS_PER_SECOND / SLOWEST_SCAN_HZ;
        return pacing->owed_clocks >= clocks_in(pacing, plane_count(pacing) * slowest_ns);
    }
    return pacing->owed_clocks >= cycle_length(pacing) / 2;
}

static uint32_t take_cycles(struct pacing *pacing)
{
    const double cycles = fmin(MAX_PASSES, round(pacing->owed_clocks / cycle_length(pacing)));
    pacing->owed_clocks -= cycles * cycle_length(pacing);
    return (uint32_t)fmax(1, cycles);
}

static lcdbus_status write_planes(struct pacing *pacing)
{
    for (uint32_t plane = 0; plane < plane_count(pacing); plane++) {
        if (!pacing->settings->frames.sync) {
            tick(pacing, 0, plane_clocks(pacing));
        }
        pixels_grey_plane(pacing->settings, pacing->grey, plane, pacing->frame);
        TRY(write_picture(pacing, pacing->frame));
        bus_boundary(pacing->bus);
    }
    return LCDBUS_OK;
}

/* The engine goes round the planes until the frame's time is up and another has come. */
static lcdbus_status send_grey_loop(struct pacing *pacing, bool is_frame)
{
    const bool is_synced = pacing->settings->frames.sync;
    const bool is_timed_by_tick = is_synced && is_owed_a_cycle(pacing);
    uint32_t passes = 1;
    if (is_timed_by_tick) {
        start_timeline(pacing);
        tick_frame(pacing);
    } else if (!is_synced) {
        passes = take_cycles(pacing);
        start_timeline(pacing);
    }
    bus_begin_loop(pacing->bus);
    panel_forget(pacing->panel); /* the first plane follows either of two pictures */
    TRY(write_planes(pacing));
    bus_end_loop(pacing->bus, passes, LOOP_UNTIL_MORE | (is_timed_by_tick ? LOOP_UNTIL_TICK : 0));
    const size_t size = bus_program_bytes(pacing->bus);
    if (2 * size > link_capacity(pacing->link)) {
        return FAIL(pacing->error, LCDBUS_ERROR_TOO_LARGE,
                    "two frames of %" PRIu32 " greys need %zu bytes, and the engine's memory "
                    "holds %zu. Use fewer levels, or dithering",
                    pacing->settings->frames.grey, 2 * size, link_capacity(pacing->link));
    }
    return bus_send(pacing->bus, is_frame);
}

static lcdbus_status send_grey(struct pacing *pacing)
{
    if (pacing->is_recording) {
        /* Loops do not nest. Past the engine's memory, one more cycle would prove nothing. */
        for (uint32_t cycles = take_cycles(pacing); cycles > 0; cycles--) {
            TRY(write_planes(pacing));
            if (bus_program_bytes(pacing->bus) > link_capacity(pacing->link)) {
                break;
            }
        }
        return LCDBUS_OK;
    }
    TRY(send_grey_loop(pacing, true));
    while (is_owed_a_cycle(pacing)) {
        TRY(send_grey_loop(pacing, false));
    }
    return LCDBUS_OK;
}

lcdbus_status pacing_resume_grey(struct pacing *pacing)
{
    if (!pacing->is_grey || pacing->is_held || pacing->is_recording ||
        link_state(pacing->link)->is_holding) {
        return LCDBUS_OK;
    }
    return send_grey_loop(pacing, false);
}

/* ---- Frames ---- */

lcdbus_status pacing_send_held(struct pacing *pacing)
{
    if (!pacing->is_held) {
        return LCDBUS_OK;
    }
    pacing->is_held = false;
    const lcdbus_status status = pacing->is_grey ? send_grey(pacing) : send_plain(pacing);
    if (status != LCDBUS_OK) {
        pacing->is_grey = false;
        if (!pacing->is_recording) {
            bus_discard(pacing->bus);
        }
        panel_forget(pacing->panel);
    }
    return status;
}

lcdbus_status pacing_offer_held(struct pacing *pacing)
{
    if (!pacing->is_held) {
        return LCDBUS_OK;
    }
    if (is_live(pacing)) {
        TRY(link_idle(pacing->link, 0));
        const struct link_state *link = link_state(pacing->link);
        const uint64_t waiting =
            link->frames_queued - link->frames_presented - link->frames_dropped;
        if (waiting >= (pacing->is_grey ? 1 : NEWEST_WINS_DEPTH)) {
            return LCDBUS_OK;
        }
    }
    return pacing_send_held(pacing);
}

lcdbus_status pacing_submit(struct pacing *pacing, lcdbus_format format, const uint8_t *frame,
                            size_t size)
{
    const bool is_grey = format == LCDBUS_GREY && pacing->settings->frames.grey > 2;
    const double carried = is_live(pacing) || is_grey != pacing->is_grey ? 0 : pacing->owed_clocks;
    pacing->owed_clocks = pacing->frame_ns == 0 ? 0 : carried + clocks_in(pacing, pacing->frame_ns);
    pacing->frames_submitted++;
    pacing->frames_replaced += pacing->is_held;

    if (is_grey) {
        memcpy(pacing->grey, frame, size);
    } else if (format != LCDBUS_CHARACTERS) {
        pixels_to_pages(pacing->settings, format, frame, pacing->frame);
    } else {
        /* The glyphs stay as they are unless the frame brings its own. */
        if (!pacing->is_held) {
            memcpy(pacing->frame, panel_frame(pacing->panel), panel_frame_bytes(pacing->panel));
        }
        memcpy(pacing->frame, frame, size);
    }
    const bool may_give_way =
        is_grey && pacing->is_grey && pacing->frame_ns > 0 && !is_live(pacing);
    pacing->is_grey = is_grey;
    pacing->is_held = true;
    return may_give_way && !is_owed_a_cycle(pacing) ? LCDBUS_OK : pacing_offer_held(pacing);
}

void pacing_restart(struct pacing *pacing)
{
    pacing->frames_replaced += pacing->is_held;
    pacing->is_running = pacing->is_held = pacing->is_grey = pacing->is_recording = false;
    pacing->owed_clocks = 0;
}

/* ---- Clips ---- */

void pacing_begin_clip(struct pacing *pacing)
{
    end_timeline(pacing);
    pacing_restart(pacing);
    pacing->is_recording = true;
    start_timeline(pacing);
    bus_begin_loop(pacing->bus);
    panel_forget(pacing->panel); /* the first frame follows either of two pictures */
    pacing->empty_clip_bytes = bus_program_bytes(pacing->bus);
}

lcdbus_status pacing_end_clip(struct pacing *pacing, uint32_t passes)
{
    const bool is_running = pacing->is_running;
    pacing_restart(pacing);
    pacing->is_running = is_running;
    const bool is_empty = bus_program_bytes(pacing->bus) == pacing->empty_clip_bytes;
    bus_end_loop(pacing->bus, passes == 0 ? 1 : passes, passes == 0 ? LOOP_UNTIL_MORE : 0);
    const size_t size = bus_program_bytes(pacing->bus);
    if (!is_empty && size <= link_capacity(pacing->link)) {
        return bus_send(pacing->bus, false);
    }
    bus_discard(pacing->bus);
    panel_forget(pacing->panel);
    pacing->is_running = false;
    if (is_empty) {
        return FAIL(pacing->error, LCDBUS_ERROR_ARGUMENT, "the clip is empty");
    }
    return FAIL(pacing->error, LCDBUS_ERROR_TOO_LARGE,
                "the clip needs %zu bytes, and the engine's memory holds %zu. Shorten it, or play "
                "it without storing it",
                size, link_capacity(pacing->link));
}
