/* SSD1322: OLEDs with 16 greys, written through a window. Arguments go to the data register. The
 * start line runs through 128 rows of RAM, so scrolling that wraps is done in software. */
#include <stdlib.h>
#include <string.h>

#include "host/base/units.h"
#include "host/lib/controllers/spans.h"
#include "host/lib/controllers/view.h"

enum {
    RAM_COLUMNS = 480,
    MOST_ROWS = 64,
    SCROLL_ROW = 127, /* never shown */
    WORD_PIXELS = 4,  /* for each column address */
    WORD_BYTES = 2,
    LEVELS = 15 /* above black */
};

enum {
    APPLY_GREY_TABLE = 0x00,
    SET_COLUMNS = 0x15,
    WRITE_RAM = 0x5C,
    READ_RAM = 0x5D,
    SET_ROWS = 0x75,
    SET_MAPPING = 0xA0,
    SET_START_LINE = 0xA1,
    SET_OFFSET = 0xA2,
    ALL_POINTS = 0xA5,
    INVERSE = 0xA6, /* + 1 for on */
    SHOW_ALL_ROWS = 0xA9,
    SET_REGULATOR = 0xAB,
    DISPLAY = 0xAE, /* + 1 for on */
    SET_PHASES = 0xB1,
    SET_CLOCK = 0xB3,
    SET_ENHANCEMENT = 0xB4,
    SET_SECOND_PRECHARGE = 0xB6,
    SET_GREY_TABLE = 0xB8,
    SET_PRECHARGE = 0xBB,
    SET_DESELECT = 0xBE,
    SET_CONTRAST = 0xC1,
    SET_CURRENT = 0xC7,
    SET_ROW_COUNT = 0xCA,
    SET_LOCK = 0xFD
};

enum {
    MAPPING_COLUMNS_REVERSED = 0x02,
    MAPPING_HIGH_NIBBLE_FIRST = 0x04,
    MAPPING_COM_REVERSED = 0x10,
    MAPPING_COM_ALTERNATING = 0x20,
    MAPPING_SINGLE_COM = 0x01,
    MAPPING_DUAL_COM = 0x11,
    VSL_EXTERNAL = 0xA0,
    VSL_INTERNAL = 0xA2,
    BETTER_DARK_GREYS = 0xFD,
    UNLOCKED = 0x12,
    WIDEST_PULSE = 180
};

enum {
    MODE_ALL_POINTS = 0x01
};

enum commons {
    COMMONS_SEQUENTIAL,
    COMMONS_ALTERNATING,
    COMMONS_DUAL
};

struct own_keys {
    uint32_t clock;
    uint32_t phases;
    uint32_t precharge;
    uint32_t deselect;
    uint32_t current;
    uint32_t commons;
    bool has_external_vsl;
    char grey_table[128];
    uint8_t pulse_widths[LEVELS]; /* from the table */
    bool is_table_valid;
};

struct ssd1322 {
    bool is_ram_known;
    uint8_t held[MOST_ROWS][MAX_WIDTH / 2];
    uint8_t gathered[MOST_ROWS * MAX_WIDTH / 2]; /* the bytes of one window */
};

/* Rows of RAM, and bytes from the left of the glass. */
struct window {
    struct span rows;
    struct span bytes;
};

static const struct own_keys *keys_of(const struct panel *panel)
{
    return (const struct own_keys *)panel->settings->own;
}

static void command_with(struct panel *panel, uint32_t code, uint32_t argument)
{
    const uint8_t byte = (uint8_t)argument;
    command(panel, code);
    bus_write(panel->bus, CHIP, LCDBUS_DATA, &byte, 1);
}

static void command_with_two(struct panel *panel, uint32_t code, uint32_t first, uint32_t second)
{
    const uint8_t bytes[] = {(uint8_t)first, (uint8_t)second};
    command(panel, code);
    bus_write(panel->bus, CHIP, LCDBUS_DATA, bytes, sizeof bytes);
}

/* ---- RAM ---- */

enum {
    WINDOW_CYCLES = 7
};

static uint32_t row_bytes(const struct panel *panel)
{
    return panel->settings->panel.width / 2;
}

static size_t frame_offset(const struct panel *panel, uint32_t ram_row)
{
    return (size_t)(ram_row + view_scroll(panel)) % panel->settings->panel.height *
           row_bytes(panel);
}

static void open_window(struct panel *panel, uint32_t first_word, struct window window,
                        uint32_t access)
{
    command_with_two(panel, SET_COLUMNS, first_word + window.bytes.start / WORD_BYTES,
                     first_word + window.bytes.end / WORD_BYTES - 1);
    command_with_two(panel, SET_ROWS, window.rows.start, window.rows.end - 1);
    command(panel, access);
}

static uint32_t area(struct window window)
{
    return (window.rows.end - window.rows.start) * (window.bytes.end - window.bytes.start);
}

static void write_window(struct panel *panel, struct window window)
{
    struct ssd1322 *copy = panel->queued.copy;
    const size_t count = window.bytes.end - window.bytes.start;
    if (area(window) == 0) {
        return;
    }
    uint8_t *next = copy->gathered;
    for (uint32_t row = window.rows.start; row < window.rows.end; row++, next += count) {
        memcpy(next, copy->held[row] + window.bytes.start, count);
    }
    open_window(panel, first_column(panel) / WORD_PIXELS, window, WRITE_RAM);
    bus_write(panel->bus, CHIP, LCDBUS_DATA, copy->gathered, area(window));
}

/* A window grows downwards for as long as that costs less than another would. */
static void write_picture(struct panel *panel)
{
    struct ssd1322 *copy = panel->queued.copy;
    const uint32_t size = row_bytes(panel);
    const struct run_rules rules = {.size = size, .word_bytes = WORD_BYTES, .longest_gap = size};
    struct window window = {0};
    for (uint32_t row = 0; row < panel->settings->panel.height; row++) {
        const uint8_t *wanted = panel->wanted.frame + frame_offset(panel, row);
        struct window line = {.rows = {row, row + 1}};
        if (!next_run(copy->is_ram_known ? copy->held[row] : NULL, wanted, rules, &line.bytes)) {
            continue;
        }
        memcpy(copy->held[row], wanted, size);
        const struct window both = {{window.rows.start, row + 1},
                                    {(uint32_t)least(window.bytes.start, line.bytes.start),
                                     (uint32_t)most(window.bytes.end, line.bytes.end)}};
        if (area(window) > 0 && area(both) <= area(window) + WINDOW_CYCLES + area(line)) {
            window = both;
        } else {
            write_window(panel, window);
            window = line;
        }
    }
    write_window(panel, window);
    copy->is_ram_known = true;
}

static lcdbus_status begin_reading(struct panel *panel, uint32_t first_word, struct window window)
{
    uint8_t dummy = 0;
    open_window(panel, first_word, window, READ_RAM);
    return bus_read(panel->bus, CHIP, LCDBUS_DATA, &dummy, 1);
}

static lcdbus_status read_frame(struct panel *panel, uint8_t *frame)
{
    const uint32_t height = panel->settings->panel.height;
    TRY(begin_reading(panel, first_column(panel) / WORD_PIXELS,
                      (struct window){{0, height}, {0, row_bytes(panel)}}));
    for (uint32_t row = 0; row < height; row++) {
        TRY(bus_read(panel->bus, CHIP, LCDBUS_DATA, frame + frame_offset(panel, row),
                     row_bytes(panel)));
    }
    return LCDBUS_OK;
}

static const struct window scroll_word = {{SCROLL_ROW, SCROLL_ROW + 1}, {0, WORD_BYTES}};

static void store_scroll(struct panel *panel)
{
    const uint8_t word[WORD_BYTES] = {view_scroll(panel)};
    open_window(panel, 0, scroll_word, WRITE_RAM);
    bus_write(panel->bus, CHIP, LCDBUS_DATA, word, sizeof word);
}

static lcdbus_status adopt(struct panel *panel, uint8_t note)
{
    view_adopt(panel, note);
    panel->wanted.controls[LCDBUS_ALL_POINTS_ON] = (note & MODE_ALL_POINTS) != 0;
    if (view_must_load_scroll(panel, note)) {
        uint8_t word[WORD_BYTES];
        TRY(begin_reading(panel, 0, scroll_word));
        TRY(bus_read(panel->bus, CHIP, LCDBUS_DATA, word, sizeof word));
        panel->wanted.controls[LCDBUS_SCROLL] = word[0];
    }
    return LCDBUS_OK;
}

/* ---- Controls ---- */

static void set_up(struct panel *panel)
{
    const struct own_keys *keys = keys_of(panel);
    command_with(panel, SET_LOCK, UNLOCKED);
    command_with(panel, SET_CLOCK, keys->clock);
    command_with(panel, SET_ROW_COUNT, panel->settings->panel.height - 1);
    command_with(panel, SET_OFFSET, 0);
    command_with(panel, SET_START_LINE, 0);
    command_with(panel, SET_REGULATOR, 1);
    command_with_two(panel, SET_ENHANCEMENT, keys->has_external_vsl ? VSL_EXTERNAL : VSL_INTERNAL,
                     BETTER_DARK_GREYS);
    command_with(panel, SET_CURRENT, keys->current);
    command(panel, SET_GREY_TABLE);
    bus_write(panel->bus, CHIP, LCDBUS_DATA, keys->pulse_widths, LEVELS);
    command(panel, APPLY_GREY_TABLE);
    command_with(panel, SET_PHASES, keys->phases);
    command_with(panel, SET_PRECHARGE, keys->precharge);
    command_with(panel, SET_SECOND_PRECHARGE, 8);
    command_with(panel, SET_DESELECT, keys->deselect);
    command(panel, SHOW_ALL_ROWS);
}

static void send_mapping(struct panel *panel)
{
    const struct settings *settings = panel->settings;
    const enum commons commons = keys_of(panel)->commons;
    command_with_two(
        panel, SET_MAPPING,
        MAPPING_HIGH_NIBBLE_FIRST |
            (settings->glass.adc_reversed != is_rotated(panel) ? MAPPING_COLUMNS_REVERSED : 0U) |
            (settings->glass.com_reversed != is_rotated(panel) ? MAPPING_COM_REVERSED : 0U) |
            (commons == COMMONS_ALTERNATING ? MAPPING_COM_ALTERNATING : 0U),
        commons == COMMONS_DUAL ? MAPPING_DUAL_COM : MAPPING_SINGLE_COM);
}

static void power_down(struct panel *panel)
{
    if (bus_is_started(panel->bus)) {
        command_with(panel, SET_LOCK, UNLOCKED);
        command(panel, DISPLAY);
    }
    hold_reset_and_discharge(panel);
    note_mode(panel, NOTE_MODE_BITS, false);
}

static void update(struct panel *panel, uint32_t due)
{
    struct ssd1322 *copy = panel->queued.copy;
    if (is_powered_down(panel)) {
        power_down(panel);
        return;
    }
    if (due & PART_START) {
        power_on_reset(panel);
    }
    if (due & PART_SETUP) {
        set_up(panel);
    }
    if (due & PART(LCDBUS_VOLUME)) {
        command_with(panel, SET_CONTRAST, control(panel, LCDBUS_VOLUME));
    }
    if (due & PART(LCDBUS_ROTATE)) {
        send_mapping(panel);
        copy->is_ram_known = false; /* the mapping acts on later writes */
    }
    if (due & PART_PICTURE) {
        write_picture(panel);
    }
    if (view_must_store_scroll(panel, due)) {
        store_scroll(panel);
    }
    if (due & (PART(LCDBUS_INVERT) | PART(LCDBUS_ALL_POINTS_ON))) {
        const bool is_all_lit = control(panel, LCDBUS_ALL_POINTS_ON);
        command(panel, is_all_lit ? ALL_POINTS : INVERSE + control(panel, LCDBUS_INVERT));
        note_mode(panel, MODE_ALL_POINTS, is_all_lit);
    }
    if (due & (PART(LCDBUS_DISPLAY_ON) | PART(LCDBUS_POWER_STATE))) {
        command(panel, DISPLAY + is_showing(panel));
    }
}

/* ---- Settings ---- */

#define OWN(key, member) OWN_MEMBER(key, struct own_keys, member)

static const struct setting keys[] = {
    {MEMBER(drive.volume), "159", NUMBER(0, 255)},
    {OWN("drive.clock", clock), "0x50", NUMBER(0, 255)},
    {OWN("drive.phases", phases), "0xE2", NUMBER(0, 255)},
    {OWN("drive.precharge", precharge), "31", NUMBER(0, 31)},
    {OWN("drive.deselect", deselect), "7", NUMBER(0, 7)},
    {OWN("drive.current", current), "15", NUMBER(0, 15)},
    {OWN("drive.external_vsl", has_external_vsl), "true", .type = SETTING_BOOL},
    /* About 112 x (level / 15)^2.2, so that level 15 x n / 255 looks like n on a monitor. */
    {OWN("drive.grey_table", grey_table), "1 2 4 7 10 15 21 28 36 46 57 69 82 96 112", SETTING_TEXT,
     .maximum = 127},
    {OWN("glass.commons", commons), "dual", CHOICE("sequential", "alternating", "dual")},
    {MEMBER(glass.adc_reversed), "true", .type = SETTING_BOOL},
    {MEMBER(glass.com_reversed), "false", .type = SETTING_BOOL},
    {MEMBER(glass.column_offset), "112", NUMBER(0, RAM_COLUMNS - 1), AUTO},
    {MEMBER(glass.column_offset_rotated), "112", NUMBER(0, RAM_COLUMNS - 1), AUTO},
    {MEMBER(glass.start_line), "0", NUMBER(0, 0)},
    {0},
};

static bool parse_grey_table(const char *text, uint8_t widths[LEVELS])
{
    for (size_t level = 0; level < LEVELS; level++) {
        char *end = NULL;
        const long width = strtol(text, &end, 10);
        if (end == text || width <= (level > 0 ? widths[level - 1] : -1) || width > WIDEST_PULSE) {
            return false;
        }
        widths[level] = (uint8_t)width;
        text = end + strspn(end, ", \t");
    }
    return *text == '\0';
}

static void settle(struct config *config)
{
    struct settings *settings = &config->settings;
    struct own_keys *own = (struct own_keys *)settings->own;
    own->is_table_valid = parse_grey_table(own->grey_table, own->pulse_widths);
    const uint32_t spare_columns = RAM_COLUMNS - settings->panel.width;
    SETTLE(config, glass.column_offset, spare_columns / 2 / WORD_PIXELS * WORD_PIXELS);
    const uint64_t row_clocks =
        2 * (own->phases % 16) + 1 + own->phases / 16 + 10 + own->pulse_widths[LEVELS - 1];
    settings->chip.scan_ns =
        (row_clocks << own->clock % 16) * settings->panel.height * NS_PER_SECOND / 1940000;
}

static void check(const struct settings *settings, struct verdict *verdict)
{
    const struct own_keys *own = (const struct own_keys *)settings->own;
    check_columns(settings, verdict);
    const uint32_t columns = settings->panel.width | settings->glass.column_offset |
                             settings->glass.column_offset_rotated;
    refuse_if(verdict, columns % WORD_PIXELS != 0,
              "panel.width glass.column_offset glass.column_offset_rotated",
              "the ssd1322 addresses 4 pixels at a time; make panel.width and the column offsets "
              "multiples of 4");
    refuse_if(verdict, settings->panel.height < 16, "panel.controller panel.height",
              "the ssd1322 scans at least 16 rows; raise panel.height");
    refuse_if(verdict, own->clock % 16 > 10, "drive.clock",
              "the second hex digit of drive.clock is at most A, as in 0x5A");
    refuse_if(verdict, own->phases / 16 < 3 || own->phases % 16 < 2, "drive.phases",
              "the two hex digits of drive.phases are at least 3 and 2, as in 0x32");
    refuse_if(verdict, !own->is_table_valid, "drive.grey_table",
              "drive.grey_table must be 15 pulse widths from 0 to 180, each above the one before");
}

static const struct chip_name names[] = {
    {WORDS("ssd1322"), 0, WORDS("ssd1322")},
    {0},
};

/* ---- For the doctor ---- */

static void probe_seek(struct probe *probe, uint8_t address, bool is_read)
{
    probe_command(probe, SET_COLUMNS);
    probe_write(probe, (const uint8_t[]){address, RAM_COLUMNS / WORD_PIXELS - 1}, 2);
    probe_command(probe, SET_ROWS);
    probe_write(probe, (const uint8_t[]){0, 1}, 2);
    probe_command(probe, is_read ? READ_RAM : WRITE_RAM);
}

/* A reset takes the pointer home. */
static bool probe_reset(struct probe *probe)
{
    const uint8_t marks[][WORD_BYTES] = {{0x55, 0x55}, {0xAA, 0xAA}};
    uint8_t read[WORD_BYTES];
    probe_store(probe, 0, marks[0], WORD_BYTES);
    probe_pulse_reset(probe);
    probe_command(probe, WRITE_RAM);
    probe_write(probe, marks[1], WORD_BYTES);
    probe_load(probe, 0, read, WORD_BYTES);
    return memcmp(read, marks[1], WORD_BYTES) == 0;
}

static const struct probes probes = {
    .seek = probe_seek,
    .word_bytes = WORD_BYTES,
    .addresses = RAM_COLUMNS / WORD_PIXELS,
    .dummy_reads = 1,
    .has_no_status = true,
    .reset_works = probe_reset,
    .bus_straps = "BS0 and BS1",
};

const struct driver ssd1322_driver = {
    .family =
        {
            .names = names,
            .pixels = PIXELS_GREY4,
            .chip = {.ram_columns = RAM_COLUMNS, .has_reset_pin = true},
            .buses = BUS_BIT(BUS_8080) | BUS_BIT(BUS_6800) | BUS_BIT(BUS_SERIAL),
            .most_width = MAX_WIDTH,
            .most_height = MOST_ROWS,
            .has_select_pin = true,
            .light_is_on = true,
            .power_up_us = 300000,
            .reset_low_us = 100,
            .reset_recovery_us = 1000,
            .keys = keys,
            .settle = settle,
            .check = check,
        },
    .controls =
        {
            GRAPHIC_CONTROLS,
            [LCDBUS_ALL_POINTS_ON] = {0, 1, 1},
            [LCDBUS_VOLUME] = {0, 255, 1},
            [LCDBUS_POWER_STATE] = {LCDBUS_AWAKE, LCDBUS_POWERED_DOWN, 1},
        },
    .redrawing_controls = PART(LCDBUS_ROTATE) | PART(LCDBUS_SCROLL),
    .copy_bytes = sizeof(struct ssd1322),
    .update = update,
    .note = view_note,
    .adopt = adopt,
    .read_frame = read_frame,
    .probes = &probes,
};
