/* SSD1306, SSD1309 and SH1106: one-colour OLEDs of up to 128x64, in pages. Arguments go to the
 * command register. */
#include <string.h>

#include "host/base/units.h"
#include "host/lib/controllers/page_ram.h"
#include "host/lib/controllers/view.h"

enum variant {
    SSD1306,
    SSD1309,
    SH1106
};

enum {
    LINES = 64
};

/* Commands that come in pairs take + 1 for on or reversed. */
enum {
    SET_ADDRESSING = 0x20,
    SET_COLUMNS = 0x21,
    SET_PAGES = 0x22,
    STOP_SCROLLING = 0x2E,
    SET_START_LINE = 0x40,
    SET_CONTRAST = 0x81,
    SSD1306_SET_PUMP = 0x8D,
    ALL_POINTS = 0xA4,
    INVERSE = 0xA6,
    SET_ROWS = 0xA8,
    SH1106_SET_PUMP = 0xAD,
    DISPLAY = 0xAE,
    SET_OFFSET = 0xD3,
    SET_CLOCK = 0xD5,
    SET_PHASES = 0xD9,
    SET_COMMONS = 0xDA,
    SET_DESELECT = 0xDB,
    NOP = 0xE3,
    SH1106_END_MODIFY = 0xEE,
    SSD1309_SET_LOCK = 0xFD
};

enum {
    HORIZONTAL = 0,
    BY_PAGE = 2,
    SSD1306_PUMP_OFF = 0x10,
    SSD1306_PUMP_ON = 0x14,
    SH1106_PUMP = 0x8A,
    COMMONS_SEQUENTIAL = 0x02,
    COMMONS_ALTERNATING = 0x12,
    UNLOCKED = 0x12
};

enum {
    STATUS_BUSY = 0x80, /* only on the SH1106 */
    STATUS_OFF = 0x40
};

enum {
    MODE_ALL_POINTS = 0x01,
    MODE_ASLEEP = 0x02
};

struct own_keys {
    uint32_t clock;
    uint32_t phases;
    uint32_t deselect;
    uint32_t pump_ms;
    uint32_t commons; /* 1 if they alternate */
    bool has_pump;
    bool is_pages_only;
};

static const struct variant_facts {
    uint32_t columns;
    uint32_t oscillator_hz; /* with `clock` */
    uint32_t drive_clocks;  /* of a row, after the two phases */
    uint8_t clock;
    uint8_t phases;
    uint8_t deselect;
} facts[] = {
    [SSD1306] = {128, 370000, 50, 0x80, 0xF1, 0x30},
    [SSD1309] = {128, 450000, 65, 0x70, 0x22, 0x34},
    [SH1106] = {132, 360000, 50, 0x50, 0x22, 0x35},
};

enum addressing {
    ADDRESSING_UNKNOWN,
    ADDRESSING_PAGES,
    ADDRESSING_FRAMES /* horizontal, with the pointer at the top left of the glass */
};

struct ssd1306 {
    enum addressing addressing;
    struct page_ram ram;
};

static const struct own_keys *keys_of(const struct panel *panel)
{
    return (const struct own_keys *)panel->settings->own;
}

static bool is_variant(const struct panel *panel, enum variant variant)
{
    return panel->settings->chip.variant == variant;
}

/* ---- RAM ---- */

enum {
    CHANGE_OF_ADDRESSING_CYCLES = 8
};

static void open_window(struct panel *panel, uint32_t left, uint32_t width)
{
    const uint8_t columns[] = {SET_COLUMNS, (uint8_t)left, (uint8_t)(left + width - 1)};
    const uint8_t pages[] = {SET_PAGES, 0, (uint8_t)(page_count(panel) - 1)};
    command_pair(panel, SET_ADDRESSING, HORIZONTAL);
    bus_write(panel->bus, CHIP, LCDBUS_COMMAND, columns, sizeof columns);
    bus_write(panel->bus, CHIP, LCDBUS_COMMAND, pages, sizeof pages);
}

static void use_addressing(struct panel *panel, enum addressing addressing)
{
    struct ssd1306 *copy = panel->queued.copy;
    if (copy->addressing == addressing || is_variant(panel, SH1106)) {
        return;
    }
    if (copy->addressing == ADDRESSING_UNKNOWN) {
        command(panel, STOP_SCROLLING); /* which raw writes may have begun, and which bars RAM */
    }
    const uint32_t width = panel->settings->panel.width;
    if (addressing == ADDRESSING_FRAMES) {
        open_window(panel, first_column(panel), width);
    } else {
        /* A narrow window would still end the pages early. */
        if (copy->addressing == ADDRESSING_UNKNOWN || width < panel->settings->chip.ram_columns) {
            open_window(panel, 0, panel->settings->chip.ram_columns);
        }
        command_pair(panel, SET_ADDRESSING, BY_PAGE);
    }
    copy->addressing = addressing;
    copy->ram.is_page_known = copy->ram.is_column_known = false;
}

/* The pointer comes round to where it began, so such frames need no commands between them. */
static void write_whole_frame(struct panel *panel)
{
    struct ssd1306 *copy = panel->queued.copy;
    const uint32_t width = panel->settings->panel.width;
    use_addressing(panel, ADDRESSING_FRAMES);
    bus_write(panel->bus, CHIP, LCDBUS_DATA, panel->wanted.frame, panel->frame_bytes);
    for (uint32_t page = 0; page < page_count(panel); page++) {
        memcpy(copy->ram.held[page], panel->wanted.frame + page * width, width);
    }
    copy->ram.known_pages = 0xFF;
}

static void write_picture(struct panel *panel)
{
    struct ssd1306 *copy = panel->queued.copy;
    const uint32_t cycles = page_ram_cycles(panel, &copy->ram);
    const size_t whole_cycles =
        panel->frame_bytes +
        (copy->addressing == ADDRESSING_FRAMES ? 0 : CHANGE_OF_ADDRESSING_CYCLES);
    if (cycles >= whole_cycles && !keys_of(panel)->is_pages_only) {
        write_whole_frame(panel);
    } else if (cycles > 0) {
        use_addressing(panel, ADDRESSING_PAGES);
        for (uint32_t page = 0; page < page_count(panel); page++) {
            page_ram_plan(panel, &copy->ram, page);
        }
    }
}

static lcdbus_status read_frame(struct panel *panel, uint8_t *frame)
{
    struct ssd1306 *copy = panel->queued.copy;
    use_addressing(panel, ADDRESSING_PAGES);
    return page_ram_read_frame(panel, &copy->ram, frame);
}

/* ---- Controls ---- */

/* Seven NOPs outlast the arguments of any command that was left half sent. */
static void resynchronise(struct panel *panel)
{
    static const uint8_t nops[] = {NOP, NOP, NOP, NOP, NOP, NOP, NOP};
    bus_write(panel->bus, CHIP, LCDBUS_COMMAND, nops, sizeof nops);
    if (is_variant(panel, SSD1309)) {
        command_pair(panel, SSD1309_SET_LOCK, UNLOCKED);
    }
    command(panel, is_variant(panel, SH1106) ? SH1106_END_MODIFY : STOP_SCROLLING);
}

static void set_up(struct panel *panel)
{
    const struct own_keys *keys = keys_of(panel);
    command_pair(panel, SET_CLOCK, keys->clock);
    command_pair(panel, SET_ROWS, panel->settings->panel.height - 1);
    command_pair(panel, SET_OFFSET, 0);
    command_pair(panel, SET_COMMONS, keys->commons ? COMMONS_ALTERNATING : COMMONS_SEQUENTIAL);
    command_pair(panel, SET_PHASES, keys->phases);
    command_pair(panel, SET_DESELECT, keys->deselect);
}

static void update_view(struct panel *panel, uint32_t due)
{
    const struct settings *settings = panel->settings;
    const bool is_all_lit = control(panel, LCDBUS_ALL_POINTS_ON);
    if (due & PART(LCDBUS_VOLUME)) {
        command_pair(panel, SET_CONTRAST, control(panel, LCDBUS_VOLUME));
    }
    if (due & PART(LCDBUS_ROTATE)) {
        page_ram_send_directions(panel);
    }
    if (due & PART(LCDBUS_SCROLL) || (due & PART(LCDBUS_ROTATE) && settings->glass.start_line)) {
        const int64_t first = settings->glass.start_line;
        const int64_t scroll = panel->wanted.controls[LCDBUS_SCROLL];
        command(panel, SET_START_LINE + wrap(scroll + (is_rotated(panel) ? -first : first), LINES));
    }
    /* Only the SH1106's datasheet says what the two do together. */
    if (due & (PART(LCDBUS_INVERT) | PART(LCDBUS_ALL_POINTS_ON))) {
        command(panel, ALL_POINTS + is_all_lit);
        command(panel, INVERSE + (is_all_lit ? 0 : control(panel, LCDBUS_INVERT)));
        note_mode(panel, MODE_ALL_POINTS, is_all_lit);
    }
}

/* The pump is switched only while the display is off. */
static void update_pump(struct panel *panel, bool is_starting)
{
    const bool sleeps = control(panel, LCDBUS_POWER_STATE) >= LCDBUS_SLEEP;
    const bool runs = keys_of(panel)->has_pump && !sleeps;
    const bool changes = is_starting || sleeps || is_in_mode(panel, MODE_ASLEEP);
    if (changes) {
        command(panel, DISPLAY);
    }
    if (is_variant(panel, SSD1306)) {
        command_pair(panel, SSD1306_SET_PUMP, runs ? SSD1306_PUMP_ON : SSD1306_PUMP_OFF);
    } else if (is_variant(panel, SH1106) && changes) {
        command_pair(panel, SH1106_SET_PUMP, SH1106_PUMP + runs);
    }
    if (changes && !sleeps) {
        wait_us(panel, keys_of(panel)->pump_ms * UINT64_C(1000));
    }
    note_mode(panel, MODE_ASLEEP, sleeps);
}

static void power_down(struct panel *panel)
{
    if (bus_is_started(panel->bus)) {
        resynchronise(panel);
        update_pump(panel, false);
    }
    hold_reset_and_discharge(panel);
    note_mode(panel, NOTE_MODE_BITS, false);
}

static void update(struct panel *panel, uint32_t due)
{
    struct ssd1306 *copy = panel->queued.copy;
    if (is_powered_down(panel)) {
        power_down(panel);
        return;
    }
    if (due & PART_START) {
        power_on_reset(panel);
    } else if (due & PART_SETUP) {
        resynchronise(panel);
    }
    if (due & PART_SETUP) {
        set_up(panel);
    }
    update_view(panel, due); /* first, as the direction of the segments acts on later writes */
    if (due & PART_REDRAW) {
        use_addressing(panel, ADDRESSING_PAGES);
        page_ram_write_all(panel, &copy->ram);
    } else if (due & PART_PICTURE) {
        write_picture(panel);
    }
    if (due & PART(LCDBUS_POWER_STATE)) {
        update_pump(panel, due & PART_START);
    }
    if (due & (PART(LCDBUS_DISPLAY_ON) | PART(LCDBUS_POWER_STATE))) {
        command(panel, DISPLAY + is_showing(panel));
    }
}

static lcdbus_status adopt(struct panel *panel, uint8_t note)
{
    view_adopt(panel, note);
    panel->wanted.controls[LCDBUS_ALL_POINTS_ON] = (note & MODE_ALL_POINTS) != 0;
    return LCDBUS_OK;
}

/* ---- Settings ---- */

#define OWN(key, member) OWN_MEMBER(key, struct own_keys, member)

static const struct setting keys[] = {
    {MEMBER(drive.volume), "127", NUMBER(0, 255)},
    {OWN("drive.clock", clock), "0", NUMBER(0, 255), AUTO},
    {OWN("drive.phases", phases), "0x22", NUMBER(0, 255), AUTO},
    {OWN("drive.deselect", deselect), "0", NUMBER(0, 255), AUTO},
    {OWN("drive.pump", has_pump), "true", SETTING_BOOL, AUTO},
    {OWN("drive.pump_ms", pump_ms), "0", NUMBER(0, 1000), AUTO},
    {OWN("drive.pages_only", is_pages_only), "false", SETTING_BOOL, AUTO},
    {OWN("glass.commons", commons), "alternating", CHOICE("sequential", "alternating"), AUTO},
    {MEMBER(glass.adc_reversed), "true", .type = SETTING_BOOL},
    {0},
};

static void settle(struct config *config)
{
    struct settings *settings = &config->settings;
    struct own_keys *own = (struct own_keys *)settings->own;
    const enum variant variant = settings->chip.variant;
    const struct variant_facts *usual = &facts[variant];
    SETTLE_OWN(config, "drive.pump", own->has_pump, variant != SSD1309);
    SETTLE_OWN(config, "drive.pump_ms", own->pump_ms, variant == SH1106 ? 100 : 0);
    SETTLE_OWN(config, "drive.clock", own->clock, usual->clock);
    SETTLE_OWN(config, "drive.phases", own->phases, own->has_pump ? usual->phases : 0x22);
    SETTLE_OWN(config, "drive.deselect", own->deselect, usual->deselect);
    SETTLE_OWN(config, "drive.pages_only", own->is_pages_only, variant == SH1106);
    SETTLE_OWN(config, "glass.commons", own->commons, settings->panel.height > LINES / 2);
    settings->chip.ram_columns = usual->columns;
    settings->chip.status.busy = variant == SH1106 ? STATUS_BUSY : 0;
    const uint64_t row_clocks = (uint64_t)(own->clock % 16 + 1) *
                                (own->phases / 16 + own->phases % 16 + usual->drive_clocks);
    settings->chip.scan_ns =
        row_clocks * settings->panel.height * NS_PER_SECOND / usual->oscillator_hz;
}

static void check(const struct settings *settings, struct verdict *verdict)
{
    const struct own_keys *own = (const struct own_keys *)settings->own;
    const enum variant variant = settings->chip.variant;
    check_columns(settings, verdict);
    refuse_if(verdict, variant != SH1106 && settings->panel.height < 16,
              "panel.controller panel.height", "the %s scans at least 16 rows; raise panel.height",
              settings->panel.controller);
    refuse_if(verdict, own->phases / 16 == 0 || own->phases % 16 == 0, "drive.phases",
              "drive.phases is two hex digits from 1 to F, such as 0x22");
    refuse_if(verdict, variant == SSD1309 && own->has_pump, "panel.controller drive.pump",
              "the ssd1309 has no charge pump; set drive.pump to false");
    refuse_if(verdict, variant == SH1106 && !own->is_pages_only,
              "panel.controller drive.pages_only",
              "the sh1106 has only page addressing; set drive.pages_only to true");
}

static const struct chip_name names[] = {
    {WORDS("ssd1306"), SSD1306, WORDS("ssd1306")},
    {WORDS("ssd1309"), SSD1309, WORDS("ssd1309")},
    {WORDS("sh1106"), SH1106, WORDS("sh1106")},
    {0},
};

/* ---- For the doctor ---- */

/* The status shows only whether the glass is lit. But a reset also takes the pointer home. */
static bool probe_reset(struct probe *probe)
{
    const uint8_t marks[] = {0x55, 0xAA};
    uint8_t read = 0;
    probe_store(probe, 0, &marks[0], 1);
    probe_pulse_reset(probe);
    probe_write(probe, &marks[1], 1);
    probe_load(probe, 0, &read, 1);
    return read == marks[1];
}

static const struct probes probes = {
    .seek = page_ram_probe_seek,
    .addresses = 128,
    .dummy_reads = 1,
    .fill_bytes = 32,
    .resets_after_fill = true,
    .reset_works = probe_reset,
    .bus_straps = "its BS or IM pins",
};

const struct driver ssd1306_driver = {
    .family =
        {
            .names = names,
            .pixels = PIXELS_PAGES,
            .chip = {.has_reset_pin = true, .status = {.off = STATUS_OFF}},
            .buses = BUS_BIT(BUS_8080) | BUS_BIT(BUS_6800) | BUS_BIT(BUS_SERIAL),
            .most_width = PAGE_RAM_MOST_COLUMNS,
            .most_height = LINES,
            .has_select_pin = true,
            .light_is_on = true,
            .power_up_us = 1000,
            .reset_low_us = 20,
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
    .redrawing_controls = PART(LCDBUS_ROTATE),
    .copy_bytes = sizeof(struct ssd1306),
    .update = update,
    .note = view_note,
    .adopt = adopt,
    .read_frame = read_frame,
    .probes = &probes,
};
