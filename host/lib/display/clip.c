/* Stored clips: what is appended between a beginning and an end becomes one loop in the engine. */
#include <string.h>

#include "host/lib/display/pacing.h"

void clip_begin(struct pacing *pacing)
{
    pacing_remember(pacing);
    pacing_use_timeline(pacing, false);
    pacing_restart(pacing);
    pacing->is_recording = true;
    pacing_use_timeline(pacing, true);
    bus_begin_loop(pacing->bus);
    panel_forget(pacing->panel, false); /* the first frame follows either of two pictures */
    pacing->clip = (struct clip){.empty_bytes = bus_program_bytes(pacing->bus)};
}

void clip_drop(struct pacing *pacing)
{
    if (pacing->is_recording) {
        pacing_restart(pacing);
        pacing->is_recording = false;
        pacing_go_back(pacing);
    }
}

/* Makes due whatever differs, so that the panel as it is wanted can be reached from `other`. */
static void want_differences(struct panel *panel, const struct wanted *other)
{
    struct wanted *wanted = &panel->wanted;
    const uint32_t states = controls_with_state(panel->driver) & ~PART(LCDBUS_CURSOR_POSITION);
    for (uint32_t control = 0; control < CONTROL_COUNT; control++) {
        /* Of an earlier run's controls, only those that the note holds are more than a guess. */
        const bool is_guess = is_left_alone(
            panel, PART(control) & (PART(LCDBUS_VOLUME) | PART(LCDBUS_BIAS) |
                                    PART(LCDBUS_POWER_CIRCUITS) | PART(LCDBUS_BACKLIGHT)));
        if (states & PART(control) && !is_guess &&
            wanted->controls[control] != other->controls[control]) {
            panel_want_control(panel, control, wanted->controls[control]);
        }
    }
    if (memcmp(wanted->cursors, other->cursors, sizeof wanted->cursors) != 0 ||
        wanted->cursor_chip != other->cursor_chip) {
        panel->queued.due |= PART(LCDBUS_CURSOR_POSITION) | PART(LCDBUS_CURSOR);
    }
    panel->queued.due |=
        memcmp(wanted->icons, other->icons, sizeof wanted->icons) != 0 ? PART_ICONS : 0;
    if (other->controls[LCDBUS_POWER_STATE] == LCDBUS_POWERED_DOWN && !is_powered_down(panel)) {
        panel->queued.due |= PART_START;
    }
}

/* The clip was planned from the controls as they were before it, so each pass begins by putting
 * back those that it changes. That waits until the last frame has had its time. */
static void join_controls(struct pacing *pacing)
{
    struct panel *panel = pacing->panel;
    struct panel end = {.wanted.frame = panel->scratch};
    panel_copy(&end, panel);
    panel_copy(panel, &pacing->before.panel);
    panel_forget(panel, false);
    panel->queued.due |= end.queued.due;
    want_differences(panel, &end.wanted);
    if (panel->queued.due != 0) {
        const struct bus_prelude prelude = bus_begin_prelude(pacing->bus);
        bus_tick(pacing->bus, TICK_FIRST, 1);
        panel_reconcile(panel, 0);
        bus_tick(pacing->bus, TICK_FIRST, START_CLOCKS);
        bus_end_prelude(pacing->bus, &prelude);
    }
    panel_copy(panel, &end);
    panel_forget(panel, false);
}

lcdbus_status clip_end(struct pacing *pacing, uint32_t passes)
{
    if (bus_program_bytes(pacing->bus) == pacing->clip.empty_bytes) {
        clip_drop(pacing);
        return FAIL(pacing->error, LCDBUS_ERROR_ARGUMENT, "the clip is empty");
    }
    if (passes != 1) {
        join_controls(pacing);
    }
    /* The first frame also follows the last, and must find the timeline as it expects it. */
    pacing->is_running &= !(pacing->clip.opens_with_tick && pacing->is_excused);
    pacing_use_timeline(pacing, pacing->clip.opens_with_tick);
    bus_end_loop(pacing->bus, passes == 0 ? 1 : passes, passes == 0 ? LOOP_UNTIL_MORE : 0);
    const size_t size = bus_program_bytes(pacing->bus);
    if (size > link_capacity(pacing->link)) {
        clip_drop(pacing);
        return FAIL(pacing->error, LCDBUS_ERROR_TOO_LARGE,
                    "the clip needs %zu bytes, and the engine's memory holds %zu. Shorten it, or "
                    "play it without storing it",
                    size, link_capacity(pacing->link));
    }
    /* A last frame in grey goes on cycling once the clip is over. */
    pacing->frames_replaced += pacing->is_held;
    pacing->is_grey &= passes > 0;
    pacing->is_recording = pacing->is_held = false;
    pacing->owed_clocks = 0;
    return bus_send(pacing->bus, false);
}
