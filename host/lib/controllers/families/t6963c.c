/* T6963C and RA6963: graphics in rows, in an SRAM beside the chip. RS is high for commands, and
 * arguments go before their command. Where RAM holds two frames, each is written out of sight and
 * then shown by changing the home address. The text plane is kept off. */
#include <string.h>

#include "host/base/units.h"
#include "host/lib/controllers/spans.h"
#include "host/lib/controllers/view.h"

enum {
    MOST_ROWS = 128,
    MOST_ROW_BYTES = (MAX_WIDTH + 5) / 6,
    MOST_PAGE_BYTES = MOST_ROWS * MOST_ROW_BYTES
};

enum {
    SET_POINTER = 0x24,
    SET_TEXT_HOME = 0x40,
    SET_TEXT_ROW = 0x41,
    SET_GRAPHICS_HOME = 0x42,
    SET_GRAPHICS_ROW = 0x43,
    COMBINE_BY_OR = 0x80,
    SHOW_NOTHING = 0x90,
    SHOW_GRAPHICS = 0x98,
    AUTO_WRITE = 0xB0,
    AUTO_READ = 0xB1,
    END_AUTO = 0xB2 /* and + 1 */
};

/* 1 is ready. In the auto modes only their own bit means anything. */
enum {
    STATUS_READY = 0x03,
    STATUS_AUTO_READ_READY = 0x04,
    STATUS_AUTO_WRITE_READY = 0x08,
    STATUS_RUNNING = 0x20
};

enum {
    MODE_AUTO_WRITE = 0x01,
    MODE_AUTO_READ = 0x02,
    MODE_AUTO = MODE_AUTO_WRITE | MODE_AUTO_READ,
    MODE_SECOND_PAGE = 0x04 /* is the one shown */
};

struct own_keys {
    uint32_t font_width; /* the pixels in a byte */
    uint32_t ram_kib;
};

struct t6963c {
    bool is_known[2];
    uint8_t held[2][MOST_PAGE_BYTES];
    uint8_t wanted[MOST_PAGE_BYTES];
};

static const struct own_keys *keys_of(const struct settings *settings)
{
    return (const struct own_keys *)settings->own;
}

/* ---- Commands ---- */

static void follow_auto_mode(struct panel *panel)
{
    bus_set_busy_mask(panel->bus, is_in_mode(panel, MODE_AUTO_WRITE)  ? STATUS_AUTO_WRITE_READY
                                  : is_in_mode(panel, MODE_AUTO_READ) ? STATUS_AUTO_READ_READY
                                                                      : STATUS_READY);
}

/* Some commands take no fixed time, and do not finish until the status is read. */
static void instruct(struct panel *panel, uint32_t code)
{
    const bool is_auto = is_in_mode(panel, MODE_AUTO);
    command(panel, code);
    if (is_auto ? (code & ~1U) == END_AUTO : (code & ~1U) == AUTO_WRITE) {
        note_mode(panel,
                  is_auto             ? MODE_AUTO
                  : code == AUTO_READ ? MODE_AUTO_READ
                                      : MODE_AUTO_WRITE,
                  !is_auto);
        follow_auto_mode(panel);
    }
    if (panel->settings->busy.mode != BUSY_POLL) {
        bus_poll(panel->bus, CHIP);
    }
}

static void command_with(struct panel *panel, uint32_t code, uint32_t argument)
{
    const uint8_t bytes[] = {(uint8_t)argument, (uint8_t)(argument >> 8)};
    bus_write(panel->bus, CHIP, LCDBUS_DATA, bytes, sizeof bytes);
    instruct(panel, code);
}

/* Raw writes, or a read that was stopped, may have left the chip there. */
static void leave_auto_mode(struct panel *panel)
{
    if (is_in_mode(panel, MODE_AUTO)) {
        follow_auto_mode(panel);
        instruct(panel, END_AUTO);
    }
}

static void write_raw(struct panel *panel, uint32_t chips, lcdbus_register reg,
                      const uint8_t *bytes, size_t count)
{
    follow_auto_mode(panel);
    if (reg == LCDBUS_DATA) {
        bus_write(panel->bus, chips, reg, bytes, count);
        return;
    }
    for (size_t index = 0; index < count; index++) {
        instruct(panel, bytes[index]);
        if (bytes[index] == SET_GRAPHICS_HOME) {
            note_mode(panel, MODE_SECOND_PAGE, false); /* the likeliest home is 0 */
        }
    }
}

/* ---- RAM ---- */

/* What it takes to leave one run and begin another, in the time of data bytes. */
enum {
    SEEK_BYTES = 7
};

static uint32_t row_bytes(const struct settings *settings)
{
    const uint32_t pixels = keys_of(settings)->font_width;
    return (settings->panel.width + pixels - 1) / pixels;
}

static uint32_t page_bytes(const struct settings *settings)
{
    return row_bytes(settings) * settings->panel.height;
}

/* The last byte of RAM. */
static uint32_t scroll_address(const struct settings *settings)
{
    return keys_of(settings)->ram_kib * 1024 - 1;
}

static void write_ram(struct panel *panel, uint32_t address, const uint8_t *bytes, size_t count)
{
    command_with(panel, SET_POINTER, address);
    instruct(panel, AUTO_WRITE);
    bus_write(panel->bus, CHIP, LCDBUS_DATA, bytes, count);
    instruct(panel, END_AUTO);
}

static lcdbus_status read_ram(struct panel *panel, uint32_t address, uint8_t *bytes, size_t count)
{
    leave_auto_mode(panel);
    command_with(panel, SET_POINTER, address);
    instruct(panel, AUTO_READ);
    TRY(bus_read(panel->bus, CHIP, LCDBUS_DATA, bytes, count));
    instruct(panel, END_AUTO);
    return LCDBUS_OK;
}

/* Moves a row's pixels from the low `from_bits` of each byte to the low `to_bits`. */
static void repack(const uint8_t *from, uint32_t from_bits, uint8_t *to, uint32_t to_bits,
                   uint32_t pixels)
{
    uint32_t waiting = 0;
    uint32_t count = 0;
    for (uint32_t taken = 0, given = 0; given < pixels; given += to_bits) {
        for (; count < to_bits; count += from_bits, taken += from_bits) {
            const uint32_t next = taken < pixels ? *from++ & ((1U << from_bits) - 1) : 0;
            waiting = (waiting & 0xFF) << from_bits | next;
        }
        count -= to_bits;
        *to++ = (uint8_t)(waiting >> count & ((1U << to_bits) - 1));
    }
}

static void write_picture(struct panel *panel)
{
    struct t6963c *copy = panel->queued.copy;
    const struct settings *settings = panel->settings;
    const uint32_t size = page_bytes(settings);
    for (uint32_t y = 0; y < settings->panel.height; y++) {
        uint8_t row[MAX_WIDTH / 8];
        view_get_row(panel, y, row);
        repack(row, 8, copy->wanted + y * row_bytes(settings), keys_of(settings)->font_width,
               settings->panel.width);
    }
    const bool shown = is_in_mode(panel, MODE_SECOND_PAGE);
    if (copy->is_known[shown] && memcmp(copy->held[shown], copy->wanted, size) == 0) {
        return;
    }
    const bool page = !shown && 2 * size <= scroll_address(settings);
    const struct run_rules rules = {.size = size, .word_bytes = 1, .longest_gap = SEEK_BYTES};
    struct span run = {0};
    while (next_run(copy->is_known[page] ? copy->held[page] : NULL, copy->wanted, rules, &run)) {
        write_ram(panel, page * size + run.start, copy->wanted + run.start, run.end - run.start);
    }
    if (page != shown || !copy->is_known[page]) {
        command_with(panel, SET_GRAPHICS_HOME, page * size);
        note_mode(panel, MODE_SECOND_PAGE, page);
    }
    memcpy(copy->held[page], copy->wanted, size);
    copy->is_known[page] = true;
}

static lcdbus_status read_frame(struct panel *panel, uint8_t *frame)
{
    struct t6963c *copy = panel->queued.copy;
    const struct settings *settings = panel->settings;
    const uint32_t size = page_bytes(settings);
    TRY(read_ram(panel, is_in_mode(panel, MODE_SECOND_PAGE) ? size : 0, copy->wanted, size));
    for (uint32_t y = 0; y < settings->panel.height; y++) {
        uint8_t row[MAX_WIDTH / 8];
        repack(copy->wanted + y * row_bytes(settings), keys_of(settings)->font_width, row, 8,
               settings->panel.width);
        view_put_row(panel, y, row, frame);
    }
    return LCDBUS_OK;
}

static lcdbus_status adopt(struct panel *panel, uint8_t note)
{
    view_adopt(panel, note);
    panel->wanted.controls[LCDBUS_POWER_STATE] = LCDBUS_AWAKE;
    follow_auto_mode(panel);
    if (view_must_load_scroll(panel, note)) {
        uint8_t rows = 0;
        TRY(read_ram(panel, scroll_address(panel->settings), &rows, 1));
        panel->wanted.controls[LCDBUS_SCROLL] = rows;
    }
    return LCDBUS_OK;
}

/* ---- Controls ---- */

/* A reset stops the scan, which puts DC on the glass while its supply is on. So none is held. */
static void power_down(struct panel *panel, uint32_t due)
{
    if (bus_is_started(panel->bus)) {
        leave_auto_mode(panel);
        instruct(panel, SHOW_NOTHING);
        bus_wait_ready(panel->bus, CHIP);
        bus_clear_started(panel->bus);
    }
    if (due & PART_START) {
        bus_hold_reset(panel->bus, true); /* it has not run since it was given power */
        note_mode(panel, NOTE_MODE_BITS, false);
    }
}

static void update(struct panel *panel, uint32_t due)
{
    const struct settings *settings = panel->settings;
    if (is_powered_down(panel)) {
        power_down(panel, due);
        return;
    }
    if (due & PART_START) {
        power_on_reset(panel);
        note_mode(panel, NOTE_MODE_BITS, false);
        follow_auto_mode(panel);
    }
    leave_auto_mode(panel);
    if (due & PART_SETUP) {
        command_with(panel, SET_TEXT_HOME, 0);
        command_with(panel, SET_TEXT_ROW, row_bytes(settings));
        command_with(panel, SET_GRAPHICS_ROW, row_bytes(settings));
        instruct(panel, COMBINE_BY_OR);
    }
    if (due & PART_PICTURE) {
        write_picture(panel);
    }
    if (view_must_store_scroll(panel, due)) {
        const uint8_t rows = view_scroll(panel);
        write_ram(panel, scroll_address(settings), &rows, 1);
    }
    if (due & PART(LCDBUS_DISPLAY_ON)) {
        instruct(panel, is_showing(panel) ? SHOW_GRAPHICS : SHOW_NOTHING);
    }
}

/* ---- Settings ---- */

#define OWN(key, member) OWN_MEMBER(key, struct own_keys, member)

static const struct setting keys[] = {
    {OWN("panel.font_width", font_width), "8", ONE_OF("6", "8")},
    {OWN("panel.ram_kib", ram_kib), "8", ONE_OF("2", "4", "8", "16", "32", "64")},
    {TEXT_ONLY("sim.oscillator_hz"), "auto", NUMBER(400000, 5500000), AUTO},
    {0},
};

enum {
    POLL_START_NS = 200 /* from the end of the engine's wait to the poll's strobe */
};

/* A module's clock is chosen for a scan of about 60 Hz, and a byte takes 16 of its periods. */
static void settle(struct config *config)
{
    const uint32_t text_lines = (config->settings.panel.height + 7) / 8;
    const uint32_t byte_ns = (uint32_t)(16 * NS_PER_SECOND / (60 * 128 * 40) / text_lines);
    SETTLE(config, busy.time_ns, byte_ns * 5 / 4);
    SETTLE(config, busy.first_poll_ns, byte_ns - POLL_START_NS);
}

static void check(const struct settings *settings, struct verdict *verdict)
{
    refuse_if(verdict, settings->panel.width % 8 != 0 || settings->panel.height % 8 != 0,
              "panel.controller panel.width panel.height",
              "make panel.width and panel.height multiples of 8 for the t6963c");
    refuse_if(
        verdict, page_bytes(settings) > scroll_address(settings),
        "panel.width panel.height panel.ram_kib",
        "a frame takes %u bytes, which leaves none of the module's RAM free; raise panel.ram_kib",
        page_bytes(settings));
    refuse_if(verdict, !settings->wiring.can_read, "panel.controller wiring.can_read",
              "the t6963c can lose bytes unless its status is read; wire /RD and a two-way level "
              "shifter, and set wiring.can_read to true");
}

static const struct chip_name names[] = {
    {WORDS("t6963c"), 0, WORDS("t6963c")},
    {WORDS("ra6963"), 0, WORDS("t6963c")},
    {0},
};

/* ---- For the doctor ---- */

/* A command takes longer than the timed wait allows for, and needs a status read to finish. */
static void probe_slow_command(struct probe *probe, uint32_t code)
{
    probe_command(probe, code);
    probe_wait(probe, 200 * NS_PER_MICROSECOND);
    (void)probe_status(probe);
}

static void probe_seek(struct probe *probe, uint8_t address, bool is_read)
{
    probe_write(probe, (const uint8_t[]){address, 0}, 2);
    probe_slow_command(probe, SET_POINTER);
    probe_slow_command(probe, is_read ? AUTO_READ : AUTO_WRITE);
}

static void probe_finish(struct probe *probe, bool is_read)
{
    (void)is_read;
    probe_slow_command(probe, END_AUTO);
}

static const struct probes probes = {
    .seek = probe_seek,
    .finish = probe_finish,
    .addresses = UINT8_MAX,
};

const struct driver t6963c_driver = {
    .family =
        {
            .names = names,
            .pixels = PIXELS_ROWS,
            .chip = {.has_reset_pin = true,
                     .scan_ns = NS_PER_SECOND / 60,
                     .poll_mask = STATUS_READY,
                     .is_ready_high = true,
                     .has_inverted_rs = true,
                     .status = {.busy = STATUS_READY,
                                .resetting = STATUS_RUNNING,
                                .active_low = 0xFF}},
            .buses = BUS_BIT(BUS_8080),
            .most_width = MAX_WIDTH,
            .most_height = MOST_ROWS,
            .has_select_pin = true,
            .power_up_us = 1000,
            .reset_low_us = 20,
            .reset_recovery_us = 1000,
            .busy_ns = 40000,
            .busy_timeout_us = 5000,
            .keys = keys,
            .settle = settle,
            .check = check,
        },
    .controls = {GRAPHIC_CONTROLS, [LCDBUS_POWER_STATE] = {LCDBUS_AWAKE, LCDBUS_POWERED_DOWN,
                                                           LCDBUS_POWERED_DOWN}},
    .redrawing_controls = SOFTWARE_VIEW,
    .copy_bytes = sizeof(struct t6963c),
    .update = update,
    .note = view_note,
    .adopt = adopt,
    .read_frame = read_frame,
    .write_raw = write_raw,
    .probes = &probes,
};
