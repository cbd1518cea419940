#include "host/lib/display/pacing.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/lib/display/pixels.h"

/* How much grey is queued at once while the panel's oscillator times it. */
#define LONGEST_SYNCED_GREY_NS (350 * NS_PER_MILLISECOND)

enum {
    NEWEST_WINS_DEPTH = 2
};

static size_t grey_bytes(const struct settings *settings)
{
    return settings->frames.grey > 2 ? settings->panel.width * settings->panel.height : 0;
}

lcdbus_status pacing_init(struct pacing *pacing, struct link *link, struct panel *panel)
{
    const size_t frame_bytes = panel->frame_bytes;
    const size_t levels_bytes = grey_bytes(panel->settings);
    uint8_t *buffers = calloc(2, frame_bytes + levels_bytes);
    if (buffers == NULL) {
        return FAIL(panel->error, LCDBUS_ERROR_MEMORY, "out of memory");
    }
    *pacing = (struct pacing){.settings = panel->settings,
                              .link = link,
                              .bus = panel->bus,
                              .panel = panel,
                              .error = panel->error,
                              .frame_ns = pacing->frame_ns,
                              .frame = buffers,
                              .before.panel.wanted.frame = buffers + frame_bytes,
                              .grey = buffers + 2 * frame_bytes,
                              .before.grey = buffers + 2 * frame_bytes + levels_bytes};
    return LCDBUS_OK;
}

void pacing_release(struct pacing *pacing)
{
    free(pacing->frame);
    *pacing = (struct pacing){.frame_ns = pacing->frame_ns};
}

void pacing_remember(struct pacing *pacing)
{
    panel_copy(&pacing->before.panel, pacing->panel);
    memcpy(pacing->before.grey, pacing->grey, grey_bytes(pacing->settings));
    pacing->before.is_grey = pacing->is_grey;
}

void pacing_go_back(struct pacing *pacing)
{
    bus_discard(pacing->bus);
    panel_copy(pacing->panel, &pacing->before.panel);
    panel_forget(pacing->panel, false);
    memcpy(pacing->grey, pacing->before.grey, grey_bytes(pacing->settings));
    pacing->is_grey = pacing->before.is_grey;
}

static const struct engine_info *engine(const struct pacing *pacing)
{
    return &link_state(pacing->link)->engine;
}

static double clocks_in(const struct pacing *pacing, double duration_ns)
{
    return duration_ns * engine(pacing)->clock_hz / (double)NS_PER_SECOND;
}

static bool is_live(const struct pacing *pacing)
{
    return pacing->settings->frames.newest_wins && !pacing->is_recording;
}

lcdbus_status pacing_end_program(struct pacing *pacing, bool is_frame)
{
    if (pacing->is_recording) {
        bus_boundary(pacing->bus);
        return LCDBUS_OK;
    }
    const lcdbus_status status = bus_send(pacing->bus, is_frame);
    if (status == LCDBUS_ERROR_TOO_LARGE) {
        panel_lose_after(pacing->panel, link_state(pacing->link)->programs_queued);
    }
    return status;
}

/* ---- Ticks ---- */

void pacing_use_timeline(struct pacing *pacing, bool is_used)
{
    if (is_used && !pacing->is_running) {
        /* The lead lets the queue fill before the first frame, so that the host may be late. */
        const bool leads = !pacing->settings->frames.newest_wins && !pacing->is_recording;
        const uint64_t lead_ns = leads ? pacing->settings->frames.lead_ms * NS_PER_MILLISECOND : 0;
        uint64_t left = most(clocks_for_ns(engine(pacing), lead_ns), START_CLOCKS);
        for (; left > MAX_OPERAND; left -= MAX_OPERAND) {
            bus_tick(pacing->bus, TICK_FIRST, MAX_OPERAND);
        }
        bus_tick(pacing->bus, TICK_FIRST, (uint32_t)left);
        pacing->has_ticked = false;
    } else if (!is_used && pacing->is_running && pacing->has_ticked) {
        bus_tick(pacing->bus, TICK_FIRST, 1); /* the last paced frame still has its time */
    }
    pacing->is_running = is_used;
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
    bus_tick(pacing->bus, pacing->is_excused ? TICK_FIRST : flags, clocks);
    pacing->is_excused = false;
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
static void write_picture(struct pacing *pacing)
{
    struct panel *panel = pacing->panel;
    panel_want_picture(panel, pacing->frame);
    if (!pacing->settings->frames.sync || is_powered_down(panel)) {
        panel_reconcile(panel, 0);
        return;
    }
    panel_reconcile(panel, PART_PICTURE);
    if (panel->driver->write_part == NULL) {
        /* The writing is quicker than the scan, so it sets out first and stays ahead. */
        bus_sync(pacing->bus, 0);
        panel_reconcile(panel, 0);
        return;
    }
    bus_sync(pacing->bus, pacing->settings->chip.scan_ns * 6 / 10);
    panel->driver->write_part(panel, SCAN_FIRST_QUARTER);
    bus_sync(pacing->bus, 0);
    panel->driver->write_part(panel, SCAN_REST);
    panel_note_queued(panel, PART_PICTURE);
}

static lcdbus_status send_plain(struct pacing *pacing)
{
    pacing_use_timeline(pacing, pacing->frame_ns > 0);
    if (pacing->is_running) {
        tick_frame(pacing);
    }
    write_picture(pacing);
    TRY(pacing_end_program(pacing, true));
    while (pacing->is_running && pacing->owed_clocks >= START_CLOCKS) {
        tick_frame(pacing);
        TRY(pacing_end_program(pacing, false));
    }
    return LCDBUS_OK;
}

/* ---- Grey ---- */

/* A grey frame is shown for whole passes. With sync, a pass shows each plane in one scan of each
 * polarity, so that no change of frame can leave DC on a pixel. */
static uint32_t planes_a_pass(const struct pacing *pacing)
{
    return (pacing->settings->frames.grey - 1) * (pacing->settings->frames.sync ? 2 : 1);
}

static double pass_clocks(const struct pacing *pacing)
{
    return (double)(planes_a_pass(pacing) *
                    clocks_for_ns(engine(pacing), pacing_plane_ns(pacing->settings)));
}

static bool is_owed_a_pass(const struct pacing *pacing)
{
    return pacing->owed_clocks >= pass_clocks(pacing) / 2;
}

/* With sync the passes take as long as the panel's oscillator says, so what a frame is owed is
 * worked out afresh from the clock, and no error adds up. */
static void reckon(struct pacing *pacing)
{
    if (pacing->due_ns > 0) {
        pacing->owed_clocks =
            clocks_in(pacing, pacing->due_ns - (double)link_busy_until_ns(pacing->link));
    }
}

static void set_due_time(struct pacing *pacing)
{
    const double behind_ns = (double)link_now_ns(pacing->link) - pacing->due_ns;
    const bool is_late = pacing->due_ns > 0 && clocks_in(pacing, behind_ns) > pass_clocks(pacing);
    pacing->underruns += is_late;
    if (pacing->due_ns == 0 || is_late) {
        pacing->due_ns = (double)link_busy_until_ns(pacing->link);
    }
    pacing->due_ns += pacing->frame_ns;
    reckon(pacing);
}

/* At least one. Later frames make up for that if it is more than was owed. */
static uint32_t take_passes(struct pacing *pacing)
{
    const double pass = pass_clocks(pacing);
    const double limit =
        pacing->due_ns > 0 ? floor(clocks_in(pacing, LONGEST_SYNCED_GREY_NS) / pass) : MAX_PASSES;
    const double passes = fmax(1, fmin(limit, round(pacing->owed_clocks / pass)));
    pacing->owed_clocks =
        pacing->frame_ns == 0 ? 0 : fmax(-pass, pacing->owed_clocks - passes * pass);
    return (uint32_t)passes;
}

/* Going round twice flickers least. Where two such frames would not fit, each plane stays for two
 * scans instead, which takes half the memory. */
static uint32_t plane_at(const struct pacing *pacing, uint32_t step)
{
    const size_t pass_bytes = planes_a_pass(pacing) * pacing->panel->frame_bytes * 9 / 8;
    const bool lingers =
        pacing->settings->frames.sync && 2 * pass_bytes > link_capacity(pacing->link);
    return lingers ? step / 2 : step % (pacing->settings->frames.grey - 1);
}

static void write_pass(struct pacing *pacing, uint32_t tick_flags)
{
    const uint64_t clocks = clocks_for_ns(engine(pacing), pacing_plane_ns(pacing->settings));
    const uint64_t ticks =
        pacing->settings->frames.sync ? 0 : (clocks + MAX_OPERAND - 1) / MAX_OPERAND;
    for (uint32_t step = 0; step < planes_a_pass(pacing); step++) {
        if (ticks > 0) {
            tick(pacing, tick_flags, (uint32_t)(clocks / ticks + clocks % ticks));
        }
        pixels_grey_plane(pacing->settings, pacing->grey, plane_at(pacing, step), pacing->frame);
        write_picture(pacing);
        bus_boundary(pacing->bus);
        for (uint64_t part = 1; part < ticks; part++) {
            tick(pacing, tick_flags, (uint32_t)(clocks / ticks));
        }
    }
}

/* The engine goes round the planes until the frame's time is up and another has come. */
static lcdbus_status send_grey_loop(struct pacing *pacing, bool is_frame)
{
    const uint32_t passes = take_passes(pacing);
    pacing_use_timeline(pacing, !pacing->settings->frames.sync);
    if (pacing->is_running && !link_state(pacing->link)->is_holding) {
        tick(pacing, TICK_FIRST, START_CLOCKS); /* a lead or a frame ends before the loop begins */
    }
    /* Whatever else is due is sent once, ahead of the loop. */
    pixels_grey_plane(pacing->settings, pacing->grey, 0, pacing->frame);
    panel_want_picture(pacing->panel, pacing->frame);
    panel_reconcile(pacing->panel, PART_PICTURE);
    bus_begin_loop(pacing->bus);
    panel_forget(pacing->panel, false); /* the first plane follows either of two pictures */
    write_pass(pacing, is_frame ? 0 : TICK_FIRST);
    bus_end_loop(pacing->bus, passes, LOOP_UNTIL_MORE);
    const size_t size = bus_program_bytes(pacing->bus);
    if (2 * size > link_capacity(pacing->link)) {
        return FAIL(pacing->error, LCDBUS_ERROR_TOO_LARGE,
                    "two frames of %" PRIu32 " greys need %zu bytes, and the engine's memory "
                    "holds %zu. Use fewer levels, or dithering",
                    pacing->settings->frames.grey, 2 * size, link_capacity(pacing->link));
    }
    TRY(bus_send(pacing->bus, is_frame));
    reckon(pacing);
    return LCDBUS_OK;
}

static lcdbus_status send_grey(struct pacing *pacing)
{
    if (pacing->is_recording) {
        /* Loops do not nest. Past the engine's memory, one more pass would prove nothing. */
        pacing_use_timeline(pacing, !pacing->settings->frames.sync);
        for (uint32_t passes = take_passes(pacing); passes > 0; passes--) {
            write_pass(pacing, 0);
            if (bus_program_bytes(pacing->bus) > link_capacity(pacing->link)) {
                break;
            }
        }
        return LCDBUS_OK;
    }
    TRY(send_grey_loop(pacing, true));
    while (is_owed_a_pass(pacing)) {
        TRY(send_grey_loop(pacing, false));
    }
    return LCDBUS_OK;
}

/* A frame that does not fit leaves no trace. After a failed link, it is still the one to show. */
static lcdbus_status abandon_on_failure(struct pacing *pacing, lcdbus_status status)
{
    if (status == LCDBUS_ERROR_TOO_LARGE && pacing->is_grey) {
        pacing_go_back(pacing);
    }
    pacing->is_running &= status == LCDBUS_OK;
    return status;
}

lcdbus_status pacing_resume_grey(struct pacing *pacing)
{
    if (!pacing->is_grey || pacing->is_held || pacing->is_recording ||
        link_state(pacing->link)->is_holding) {
        return LCDBUS_OK;
    }
    pacing_remember(pacing);
    pacing->before.is_grey = false; /* or it would be tried for ever */
    return abandon_on_failure(pacing, send_grey_loop(pacing, false));
}

/* ---- Frames ---- */

lcdbus_status pacing_send_held(struct pacing *pacing)
{
    if (!pacing->is_held) {
        return LCDBUS_OK;
    }
    pacing->is_held = false;
    const uint64_t queued = link_state(pacing->link)->frames_queued;
    const lcdbus_status status = pacing->is_grey ? send_grey(pacing) : send_plain(pacing);
    pacing->frames_replaced +=
        status != LCDBUS_OK && link_state(pacing->link)->frames_queued == queued;
    if (pacing->is_recording && !pacing->clip.has_frame) {
        pacing->clip.has_frame = true;
        pacing->clip.opens_with_tick = pacing->is_running;
    }
    return abandon_on_failure(pacing, status);
}

/* A grey frame that is owed under half a pass waits to be replaced, unless the engine is about to
 * need another. */
static bool gives_way(const struct pacing *pacing)
{
    if (!pacing->is_grey || pacing->frame_ns == 0 || is_owed_a_pass(pacing)) {
        return false;
    }
    const uint64_t now_ns = link_now_ns(pacing->link);
    const double busy_ns = (double)(link_busy_until_ns(pacing->link) - now_ns);
    return pacing->is_recording || clocks_in(pacing, busy_ns) > pass_clocks(pacing) / 2;
}

lcdbus_status pacing_offer_held(struct pacing *pacing)
{
    if (!pacing->is_held) {
        return LCDBUS_OK;
    }
    if (!is_live(pacing)) {
        return gives_way(pacing) ? LCDBUS_OK : pacing_send_held(pacing);
    }
    TRY(link_idle(pacing->link, 0));
    const struct link_state *link = link_state(pacing->link);
    const uint64_t waiting = link->frames_queued - link->frames_presented - link->frames_dropped;
    return waiting >= (pacing->is_grey ? 1 : NEWEST_WINS_DEPTH) ? LCDBUS_OK
                                                                : pacing_send_held(pacing);
}

static void add_frame_time(struct pacing *pacing, bool continues)
{
    const bool is_paced = pacing->frame_ns > 0;
    const bool follows_scan = is_paced && pacing->is_grey && pacing->settings->frames.sync &&
                              !is_live(pacing) && !pacing->is_recording;
    const double carried = continues && is_paced && !is_live(pacing) ? pacing->owed_clocks : 0;
    pacing->owed_clocks = carried + clocks_in(pacing, pacing->frame_ns);
    pacing->due_ns = continues && follows_scan ? pacing->due_ns : 0;
    if (follows_scan) {
        set_due_time(pacing);
    }
}

lcdbus_status pacing_submit(struct pacing *pacing, lcdbus_format format, const uint8_t *frame,
                            size_t size)
{
    const bool is_grey = format == LCDBUS_GREY && pacing->settings->frames.grey > 2;
    const bool continues = is_grey == pacing->is_grey;
    if (is_grey && !pacing->is_recording && !(pacing->is_held && continues)) {
        TRY(pacing_send_held(pacing)); /* or it would be lost if this one does not fit */
        pacing_remember(pacing);
    }
    pacing->is_grey = is_grey;
    add_frame_time(pacing, continues);
    pacing->frames_submitted++;
    pacing->frames_replaced += pacing->is_held;

    if (is_grey) {
        memcpy(pacing->grey, frame, size);
    } else {
        /* The glyphs stay as they are unless the frame brings its own. */
        if (format == LCDBUS_CHARACTERS && !pacing->is_held) {
            memcpy(pacing->frame, pacing->panel->wanted.frame, pacing->panel->frame_bytes);
        }
        pixels_to_native(pacing->settings, format, frame, size, pacing->frame);
    }
    pacing->is_held = true;
    return continues || is_live(pacing) ? pacing_offer_held(pacing) : pacing_send_held(pacing);
}

void pacing_restart(struct pacing *pacing)
{
    pacing->frames_replaced += pacing->is_held;
    pacing->is_running = pacing->is_excused = pacing->is_held = pacing->is_grey = false;
    pacing->owed_clocks = pacing->due_ns = 0;
}
