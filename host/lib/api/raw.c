/* Raw bus access: the public calls, and the way in for the command's probes. */
#include "host/lib/api/handle.h"

#include <inttypes.h>

/* Long work goes in pieces, so that any engine's memory holds one and can be stopped after it. */
enum {
    WRITE_PIECE_BYTES = 128
};
#define SHORTEST_PIECE_NS (100 * NS_PER_MILLISECOND)
#define LONGEST_PIECE_NS (30 * NS_PER_SECOND)

static lcdbus_status begin_raw(lcdbus *lcd)
{
    TRY(handle_begin(lcd));
    lcd->pacing.is_grey = false;
    return LCDBUS_OK;
}

static lcdbus_status check_transfer(lcdbus *lcd, uint32_t chips, lcdbus_register reg,
                                    const uint8_t *bytes, size_t count)
{
    TRY(handle_require(lcd, STAGE_BUS_READY));
    if (chips == 0 || chips > all_chips(&lcd->panel)) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT,
                    "the chip mask must be from 1 to %" PRIu32 " on %s, not %" PRIu32,
                    all_chips(&lcd->panel), lcd->config.settings.panel.name, chips);
    }
    if (reg != LCDBUS_COMMAND && reg != LCDBUS_DATA) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT,
                    "the register must be LCDBUS_COMMAND or LCDBUS_DATA");
    }
    if (bytes == NULL && count > 0) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT, "the bytes are NULL");
    }
    return LCDBUS_OK;
}

static void write_piece(struct panel *panel, uint32_t chips, lcdbus_register reg,
                        const uint8_t *bytes, size_t count)
{
    const uint32_t still_due = panel->queued.due;
    /* Writes to a chip that was reset stand for its start, which is due if they are lost. */
    const bool is_start = panel->settings->chip.has_reset_pin && !bus_is_started(panel->bus) &&
                          !is_powered_down(panel);
    panel->queued.due = 0;
    panel_forget(panel, true);
    if (panel->driver->write_raw != NULL) {
        panel->driver->write_raw(panel, chips, reg, bytes, count);
        panel_forget(panel, true);
    } else {
        bus_write(panel->bus, chips, reg, bytes, count);
    }
    if (reg == LCDBUS_DATA) {
        panel->wanted.is_overwritten = true;
        bus_set_started(panel->bus); /* there is now a picture for a later run to keep */
    }
    /* What the driver has followed is on its way, and a stop may leave a command half sent. */
    panel_note_queued(panel, panel->queued.due | PART_SETUP | (is_start ? PART_START : 0));
    panel->queued.due = still_due;
}

lcdbus_status lcdbus_write(lcdbus *lcd, uint32_t chips, lcdbus_register reg, const uint8_t *bytes,
                           size_t count)
{
    TRY(check_transfer(lcd, chips, reg, bytes, count));
    TRY(begin_raw(lcd));
    if (lcd->stage == STAGE_STARTED && count > 0) {
        panel_hand_over(&lcd->panel);
    }
    for (size_t done = 0; done < count; done += WRITE_PIECE_BYTES) {
        write_piece(&lcd->panel, chips, reg, bytes + done, least(count - done, WRITE_PIECE_BYTES));
        TRY(handle_commit(lcd));
    }
    return LCDBUS_OK;
}

lcdbus_status lcdbus_read(lcdbus *lcd, uint32_t chips, lcdbus_register reg, uint8_t *bytes,
                          size_t count)
{
    TRY(check_transfer(lcd, chips, reg, bytes, count));
    if (chips & (chips - 1)) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT,
                    "chips read together would fight on the bus; name one, not the mask %" PRIu32,
                    chips);
    }
    /* Otherwise the read is refused, so no way must be made for it. */
    if (lcd->config.settings.wiring.can_read && !lcd->pacing.is_recording) {
        TRY(begin_raw(lcd));
        panel_forget(&lcd->panel, true);
    }
    return handle_result(lcd, bus_read(lcd->bus, chips, reg, bytes, count));
}

lcdbus_status lcdbus_wait(lcdbus *lcd, uint64_t duration_ns)
{
    TRY(handle_require(lcd, STAGE_BUS_READY));
    if (duration_ns > NS_PER_HOUR) {
        return FAIL(&lcd->error, LCDBUS_ERROR_ARGUMENT, "a wait can last at most an hour");
    }
    TRY(handle_begin(lcd));
    lcd->pacing.is_excused = true;
    /* The first piece is short because a stop cannot cut a program that also writes, and the last
     * ones so that the end is noticed promptly. */
    for (uint64_t left_ns = duration_ns; left_ns > 0;) {
        const uint64_t long_ns = left_ns == duration_ns ? 0 : least(left_ns / 2, LONGEST_PIECE_NS);
        const uint64_t piece_ns = least(left_ns, most(long_ns, SHORTEST_PIECE_NS));
        left_ns -= piece_ns;
        bus_wait(lcd->bus, piece_ns);
        TRY(handle_result(lcd, pacing_end_program(&lcd->pacing, false)));
    }
    return handle_result(lcd, pacing_resume_grey(&lcd->pacing));
}

lcdbus_status lcdbus_reset(lcdbus *lcd)
{
    TRY(handle_require(lcd, STAGE_BUS_READY));
    TRY(begin_raw(lcd));
    bus_pulse_reset(lcd->bus);
    panel_forget(&lcd->panel, true);
    if (lcd->config.settings.chip.has_reset_pin) {
        bus_set_note(lcd->bus, 0);
        bus_set_busy_mask(lcd->bus, lcd->config.settings.chip.poll_mask);
        lcd->panel.queued.due |= PART_START;
    }
    return handle_commit(lcd);
}

lcdbus_status device_probe(lcdbus *lcd, struct probe *probe)
{
    TRY(handle_require(lcd, STAGE_BUS_READY));
    TRY(handle_begin(lcd));
    panel_forget(&lcd->panel, true);
    const struct settings *settings = lcd->panel.settings;
    const struct engine_info *engine = &link_state(lcd->link)->engine;
    *probe =
        (struct probe){.lcd = lcd,
                       .bus = lcd->bus,
                       .settings = settings,
                       .probes = probes_of(settings),
                       .read_ps = ns_for_clocks(engine, 1000 * bus_timing(lcd->bus)->byte_read),
                       .most_reads = engine->read_bytes,
                       .can_see_fr = (engine->features & FEATURE_SYNC) != 0};
    return LCDBUS_OK;
}
