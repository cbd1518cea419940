/* ST7920: graphics in rows of 16-bit words, of which 32 are scanned. Taller glass is folded, with
 * its lower half to the right of the upper. The text plane is kept blank. */
#include <string.h>

#include "host/base/units.h"
#include "host/lib/controllers/spans.h"
#include "host/lib/controllers/view.h"

enum {
    NO_CHIP = 0, /* a write that does not look at the busy state */
    LINES = 32,
    LINE_BYTES = 32,
    WORD_BYTES = 2,
    SCROLL_LINE = 63 /* never shown */
};

enum {
    /* In the basic set. */
    CLEAR_TEXT = 0x01,
    COUNT_UP = 0x06,
    DISPLAY_OFF = 0x08,
    DISPLAY_ON = 0x0C,
    /* In the extended set. */
    STANDBY = 0x01,
    ADDRESS_GLYPHS = 0x02,
    ADDRESS_SCROLL = 0x03,
    SET_SCROLL = 0x40,
    /* In both. */
    FUNCTION = 0x20,
    FUNCTION_MASK = 0xE0,
    FUNCTION_8_BIT = 0x10,
    SET_ADDRESS = 0x80
};

/* Bits of the function, and of the note. */
enum {
    MODE_EXTENDED = 0x04,
    MODE_GRAPHICS = 0x02
};

enum {
    SERIAL_COMMANDS = 0xF8,
    SERIAL_DATA = 0xFA,
    STATUS_BUSY = 0x80
};

/* The waits of the datasheet's start-up, in which the busy flag is of no use. */
enum {
    AFTER_FUNCTION_US = 100,
    AFTER_FIRST_CLEAR_US = 10000
};

struct st7920 {
    bool is_ram_known;
    bool is_set_known; /* a clip's later passes may begin in another than the note says */
    uint8_t held[LINES][LINE_BYTES];
};

/* ---- Instructions ---- */

/* On the serial bus a header serves the run, and each byte goes as two. */
static void send(struct panel *panel, lcdbus_register reg, const uint8_t *bytes, size_t count)
{
    if (panel->settings->panel.bus != BUS_SERIAL) {
        bus_write(panel->bus, CHIP, reg, bytes, count);
        return;
    }
    for (size_t index = 0; index < count; index++) {
        const uint8_t framed[] = {reg == LCDBUS_DATA ? SERIAL_DATA : SERIAL_COMMANDS,
                                  bytes[index] & 0xF0, (uint8_t)(bytes[index] << 4)};
        const size_t skipped = index > 0;
        bus_write_framed(panel->bus, CHIP, framed + skipped, sizeof framed - skipped);
    }
}

static void instruct(struct panel *panel, uint32_t code)
{
    const uint8_t byte = (uint8_t)code;
    const bool is_clear = code == CLEAR_TEXT && !is_in_mode(panel, MODE_EXTENDED);
    send(panel, LCDBUS_COMMAND, &byte, 1);
    if (is_clear && panel->settings->busy.mode != BUSY_POLL) {
        wait_us(panel, panel->settings->busy.clear_us);
    }
    if ((code & FUNCTION_MASK) == FUNCTION) {
        /* Only the extended set has the graphics bit. */
        if (code & MODE_EXTENDED && is_in_mode(panel, MODE_EXTENDED)) {
            note_mode(panel, MODE_GRAPHICS, code & MODE_GRAPHICS);
        }
        note_mode(panel, MODE_EXTENDED, code & MODE_EXTENDED);
    }
}

static uint32_t function(const struct settings *settings)
{
    return FUNCTION | (settings->panel.bus == BUS_6800_4BIT ? 0U : FUNCTION_8_BIT);
}

/* One instruction may change only one bit of the function. */
static void use_set(struct panel *panel, uint32_t set)
{
    struct st7920 *copy = panel->queued.copy;
    if (!copy->is_set_known || (bus_note(panel->bus) & MODE_EXTENDED) != set) {
        copy->is_set_known = true;
        instruct(panel, function(panel->settings) | set | (bus_note(panel->bus) & MODE_GRAPHICS));
    }
}

static void use_graphics(struct panel *panel)
{
    use_set(panel, MODE_EXTENDED);
    if (!is_in_mode(panel, MODE_GRAPHICS)) {
        instruct(panel, function(panel->settings) | MODE_EXTENDED | MODE_GRAPHICS);
    }
}

static void write_raw(struct panel *panel, uint32_t chips, lcdbus_register reg,
                      const uint8_t *bytes, size_t count)
{
    (void)chips;
    if (reg == LCDBUS_DATA) {
        send(panel, reg, bytes, count);
        return;
    }
    for (size_t index = 0; index < count; index++) {
        instruct(panel, bytes[index]);
    }
}

/* Any instruction ends standby, so it comes last. The display is off meanwhile. */
static void return_to_rest(struct panel *panel)
{
    use_set(panel, MODE_EXTENDED);
    if (!is_awake(panel)) {
        instruct(panel, STANDBY);
    }
}

/* ---- RAM ---- */

enum {
    ADDRESS_CYCLES = 2
};

static uint32_t line_count(const struct panel *panel)
{
    return (uint32_t)least(panel->settings->panel.height, LINES);
}

static uint32_t row_bytes(const struct panel *panel)
{
    return panel->settings->panel.width / 8;
}

static uint32_t rows_a_line(const struct panel *panel)
{
    return panel->settings->panel.height > LINES ? 2 : 1;
}

static void seek(struct panel *panel, uint32_t line, uint32_t byte)
{
    const uint8_t address[] = {(uint8_t)(SET_ADDRESS + line),
                               (uint8_t)(SET_ADDRESS + byte / WORD_BYTES)};
    use_graphics(panel);
    send(panel, LCDBUS_COMMAND, address, sizeof address);
}

static void write_picture(struct panel *panel)
{
    struct st7920 *copy = panel->queued.copy;
    const struct run_rules rules = {.size = rows_a_line(panel) * row_bytes(panel),
                                    .word_bytes = WORD_BYTES,
                                    .longest_gap = ADDRESS_CYCLES};
    for (uint32_t line = 0; line < line_count(panel); line++) {
        uint8_t wanted[LINE_BYTES];
        for (uint32_t half = 0; half < rows_a_line(panel); half++) {
            view_get_row(panel, line + half * LINES, wanted + half * row_bytes(panel));
        }
        struct span run = {0};
        while (next_run(copy->is_ram_known ? copy->held[line] : NULL, wanted, rules, &run)) {
            seek(panel, line, run.start);
            send(panel, LCDBUS_DATA, wanted + run.start, run.end - run.start);
        }
        memcpy(copy->held[line], wanted, rules.size);
    }
    copy->is_ram_known = true;
}

static lcdbus_status read_line(struct panel *panel, uint32_t line, uint8_t *bytes, size_t count)
{
    uint8_t dummy_and_line[1 + LINE_BYTES];
    seek(panel, line, 0);
    TRY(bus_read(panel->bus, CHIP, LCDBUS_DATA, dummy_and_line, 1 + count));
    memcpy(bytes, dummy_and_line + 1, count);
    return LCDBUS_OK;
}

static lcdbus_status read_frame(struct panel *panel, uint8_t *frame)
{
    for (uint32_t line = 0; line < line_count(panel); line++) {
        uint8_t bytes[LINE_BYTES];
        TRY(read_line(panel, line, bytes, (size_t)rows_a_line(panel) * row_bytes(panel)));
        for (uint32_t half = 0; half < rows_a_line(panel); half++) {
            view_put_row(panel, line + half * LINES, bytes + half * row_bytes(panel), frame);
        }
    }
    return_to_rest(panel);
    return LCDBUS_OK;
}

static void store_scroll(struct panel *panel)
{
    const uint8_t word[WORD_BYTES] = {view_scroll(panel)};
    seek(panel, SCROLL_LINE, 0);
    send(panel, LCDBUS_DATA, word, sizeof word);
}

static lcdbus_status adopt(struct panel *panel, uint8_t note)
{
    view_adopt(panel, note);
    if (view_must_load_scroll(panel, note)) {
        uint8_t word[WORD_BYTES];
        TRY(read_line(panel, SCROLL_LINE, word, sizeof word));
        panel->wanted.controls[LCDBUS_SCROLL] = word[0];
        return_to_rest(panel);
    }
    return LCDBUS_OK;
}

/* ---- Controls ---- */

static void start(struct panel *panel)
{
    const uint8_t first = (uint8_t)function(panel->settings);
    power_on_reset(panel);
    note_mode(panel, NOTE_MODE_BITS, false);
    for (int repeat = 0; repeat < 2; repeat++) {
        if (panel->settings->panel.bus == BUS_SERIAL) {
            instruct(panel, first);
        } else {
            bus_write(panel->bus, NO_CHIP, LCDBUS_COMMAND, &first, 1);
        }
        wait_us(panel, AFTER_FUNCTION_US);
    }
    instruct(panel, DISPLAY_OFF);
    instruct(panel, CLEAR_TEXT);
    wait_us(panel, AFTER_FIRST_CLEAR_US);
}

/* The set is named even if it seems to be in use, in case interference has changed it. */
static void set_up(struct panel *panel)
{
    instruct(panel, function(panel->settings) | (bus_note(panel->bus) & MODE_GRAPHICS));
    instruct(panel, COUNT_UP);
    use_set(panel, MODE_EXTENDED);
    instruct(panel, function(panel->settings) | MODE_EXTENDED | MODE_GRAPHICS);
    instruct(panel, ADDRESS_SCROLL);
    instruct(panel, SET_SCROLL);
    instruct(panel, ADDRESS_GLYPHS);
}

static void send_visibility(struct panel *panel)
{
    use_set(panel, 0);
    instruct(panel, is_showing(panel) ? DISPLAY_ON : DISPLAY_OFF);
}

static void power_down(struct panel *panel)
{
    if (bus_is_started(panel->bus)) {
        send_visibility(panel);
        return_to_rest(panel);
        wait_us(panel, AFTER_FUNCTION_US);
    }
    hold_reset_and_discharge(panel);
    note_mode(panel, NOTE_MODE_BITS, false);
}

static void update(struct panel *panel, uint32_t due)
{
    if (is_powered_down(panel)) {
        power_down(panel);
        return;
    }
    if (due & PART_START) {
        start(panel);
    }
    if (due & PART_SETUP) {
        set_up(panel);
    }
    if (due & PART(LCDBUS_CLEAR)) {
        use_set(panel, 0);
        instruct(panel, CLEAR_TEXT);
    }
    if (due & PART_PICTURE) {
        write_picture(panel);
    }
    if (view_must_store_scroll(panel, due)) {
        store_scroll(panel);
    }
    if (due & (PART(LCDBUS_DISPLAY_ON) | PART(LCDBUS_POWER_STATE))) {
        send_visibility(panel);
    }
    return_to_rest(panel);
}

/* ---- Settings ---- */

static const struct setting keys[] = {
    {MEMBER(timing.cycle_ns), "1800", NUMBER(0, 1e9)},
    {MEMBER(drive.discharge_ms), "0", NUMBER(0, 10000)},
    {TEXT_ONLY("sim.oscillator_hz"), "540000", NUMBER(10000, 10000000)},
    {0},
};

/* The serial select is active high. It stays so, as the data line must not move without it. */
static void settle(struct config *config)
{
    if (config->settings.panel.bus == BUS_SERIAL) {
        SETTLE(config, select.chips, ((struct pin_patterns){1, 1, {1}}));
        SETTLE(config, select.idle, config->settings.select.chips);
    }
    /* So that the first poll comes as a typical chip has had its 72 us. */
    SETTLE(config, busy.first_poll_ns, 71800);
}

static void check(const struct settings *settings, struct verdict *verdict)
{
    const uint32_t width = settings->panel.width;
    const uint32_t height = settings->panel.height;
    refuse_if(verdict, width % 16 != 0 || (height > LINES && (width != 128 || height != 2 * LINES)),
              "panel.controller panel.width panel.height",
              "the st7920 drives 128x64, or up to 32 rows of a multiple of 16 pixels, not %ux%u; "
              "correct panel.width or panel.height",
              width, height);
}

static const struct chip_name names[] = {
    {WORDS("st7920"), 0, WORDS("st7920")},
    {0},
};

/* ---- For the doctor, in the text plane ---- */

static void probe_initialise(struct probe *probe)
{
    probe_pulse_reset(probe);
    for (int repeat = 0; repeat < 2; repeat++) {
        probe_command(probe, function(probe->settings));
        probe_wait(probe, AFTER_FUNCTION_US * NS_PER_MICROSECOND);
    }
}

static void probe_seek(struct probe *probe, uint8_t address, bool is_read)
{
    (void)is_read;
    probe_command(probe, SET_ADDRESS | address);
}

/* After a reset, addresses count upwards again. */
static bool probe_reset(struct probe *probe)
{
    const uint8_t word[WORD_BYTES] = {' ', ' '};
    probe_command(probe, COUNT_UP & ~2U);
    probe_wait_ready(probe);
    probe_initialise(probe);
    probe_store(probe, 4, word, sizeof word);
    probe_wait_ready(probe);
    const bool counts_up = probe_status(probe) == 5;
    probe_command(probe, COUNT_UP);
    return counts_up;
}

static const struct probes probes = {
    .seek = probe_seek,
    .word_bytes = WORD_BYTES,
    .addresses = 16,
    .dummy_reads = 1,
    .start = probe_initialise,
    .flag = {.set_command = SET_ADDRESS | 0x19,
             .set_status = 0x19,
             .clear_command = SET_ADDRESS | 0x26,
             .clear_status = 0x26,
             .status_mask = 0xFF},
    .reset_works = probe_reset,
    .clear_command = CLEAR_TEXT,
    .has_4bit_mode = true,
    .bus_straps = "PSB",
};

const struct driver st7920_driver = {
    .family =
        {
            .names = names,
            .pixels = PIXELS_ROWS,
            .chip = {.has_reset_pin = true,
                     .scan_ns = NS_PER_SECOND * 300 * 33 / 540000,
                     .poll_mask = STATUS_BUSY,
                     .status = {STATUS_BUSY, .address = STATUS_BUSY - 1}},
            .buses = BUS_BIT(BUS_6800) | BUS_BIT(BUS_6800_4BIT) | BUS_BIT(BUS_SERIAL),
            .most_width = 8 * LINE_BYTES,
            .most_height = 2 * LINES,
            .power_up_us = 41000,
            .reset_low_us = 20,
            .reset_recovery_us = 1000,
            .busy_ns = 83000,
            .busy_timeout_us = 10000,
            .keys = keys,
            .settle = settle,
            .check = check,
        },
    .controls = {GRAPHIC_CONTROLS, [LCDBUS_POWER_STATE] = {LCDBUS_AWAKE, LCDBUS_POWERED_DOWN, 1}},
    .redrawing_controls = SOFTWARE_VIEW,
    .copy_bytes = sizeof(struct st7920),
    .update = update,
    .note = view_note,
    .adopt = adopt,
    .read_frame = read_frame,
    .write_raw = write_raw,
    .probes = &probes,
};
