/* SED1565 (S1D15605) and ST7565: one chip of 132 columns by 8 pages, and a page of icons. */
#include <stdio.h>

#include "host/base/units.h"
#include "host/lib/controllers/page_ram.h"

enum variant {
    SED1565,
    ST7565,
    WITHOUT_BOOSTER_COMMAND /* later chips, driven as an ST7565 with the SED1565 instructions */
};

enum {
    RAM_COLUMNS = 132,
    PAGES = 8,
    ICON_PAGE = 8,
    LINES = 64
};

/* Commands that come in pairs take + 1 for on or reversed. */
enum {
    SET_RATIO = 0x20,
    SET_POWER = 0x28,
    SET_START_LINE = 0x40,
    SET_VOLUME = 0x81,
    ADC = 0xA0,
    BIAS_NINTH = 0xA2,
    BIAS_SEVENTH = 0xA3,
    ALL_POINTS = 0xA4,
    INVERSE = 0xA6,
    INDICATOR_OFF = 0xAC,
    INDICATOR_ON = 0xAD,
    DISPLAY = 0xAE,
    BEGIN_MODIFY = 0xE0,
    RESET = 0xE2,
    NOP = 0xE3,
    END_MODIFY = 0xEE,
    ST7565_SET_BOOSTER = 0xF8 /* a test command on the SED1565 */
};

enum {
    STATUS_BUSY = 0x80,
    STATUS_ADC_NORMAL = 0x40,
    STATUS_OFF = 0x20,
    STATUS_RESETTING = 0x10
};

struct drive_keys {
    uint32_t bias;
    uint32_t ratio;
    uint32_t top_gain_tenths; /* of ratio 7 */
    uint32_t millivolts;      /* overrides the volume unless 0 */
    uint32_t power;
    uint32_t stage_ms; /* between power circuits; 0 starts them together */
    uint32_t booster;
};

static const struct drive_keys *drive_of(const struct settings *settings)
{
    return (const struct drive_keys *)settings->own;
}

/* ---- The LCD voltage: R x 2.1 V x (99 + volume) / 162 ---- */

enum {
    HIGHEST_RATIO = 7,
    HIGHEST_VOLUME = 63,
    REFERENCE_MILLIVOLTS = 2100
};

static uint32_t millivolts_of(const struct settings *settings, uint32_t ratio, uint32_t volume)
{
    const uint32_t gain_tenths =
        ratio == HIGHEST_RATIO ? drive_of(settings)->top_gain_tenths : 30 + 5 * ratio;
    const uint32_t divisor = 10 * 162;
    return (gain_tenths * REFERENCE_MILLIVOLTS * (99 + volume) + divisor / 2) / divisor;
}

static lcdbus_status volume_for(const struct settings *settings, uint32_t ratio,
                                uint32_t millivolts, uint32_t *volume, struct error *error)
{
    const uint32_t lowest = millivolts_of(settings, ratio, 0);
    const uint32_t highest = millivolts_of(settings, ratio, HIGHEST_VOLUME);
    const uint32_t half_step = (highest - lowest) / HIGHEST_VOLUME / 2;
    *volume = 0;
    while (*volume < HIGHEST_VOLUME &&
           millivolts_of(settings, ratio, *volume) + half_step < millivolts) {
        ++*volume;
    }
    if (millivolts < lowest - half_step || millivolts > highest + half_step) {
        return FAIL(error, LCDBUS_ERROR_ARGUMENT,
                    "%.2f V is out of reach: ratio %u gives %.2f to %.2f V, and ratios 0 to 7 "
                    "together %.2f to %.2f V; choose another voltage or ratio",
                    millivolts / 1e3, ratio, lowest / 1e3, highest / 1e3,
                    millivolts_of(settings, 0, 0) / 1e3,
                    millivolts_of(settings, HIGHEST_RATIO, HIGHEST_VOLUME) / 1e3);
    }
    return LCDBUS_OK;
}

/* ---- RAM ---- */

/* An icon is a fixed shape on the glass, so it stays where it is when the picture turns. */
static uint32_t icon_column(const struct panel *panel, uint32_t icon)
{
    return first_column(panel) +
           (is_rotated(panel) ? panel->settings->panel.width - 1 - icon : icon);
}

static void write_icons(struct panel *panel)
{
    uint8_t row[RAM_COLUMNS] = {0};
    for (uint32_t icon = 0; icon < panel->settings->panel.width; icon++) {
        row[icon_column(panel, icon)] = panel->wanted.icons[icon];
    }
    page_ram_write(panel, panel->queued.copy, ICON_PAGE, 0, row, RAM_COLUMNS);
}

static lcdbus_status read_frame(struct panel *panel, uint8_t *frame)
{
    TRY(page_ram_read_frame(panel, panel->queued.copy, frame));
    if (is_left_alone(panel, PART_ICONS)) {
        uint8_t row[RAM_COLUMNS];
        TRY(page_ram_read(panel, panel->queued.copy, ICON_PAGE, row + first_column(panel)));
        for (uint32_t icon = 0; icon < panel->settings->panel.width; icon++) {
            panel->wanted.icons[icon] = row[icon_column(panel, icon)] & 1;
        }
        panel->wanted.left_alone &= ~PART_ICONS;
    }
    return LCDBUS_OK;
}

static lcdbus_status toggle(struct panel *panel, uint32_t page, uint32_t column,
                            const uint8_t *bits, size_t count)
{
    struct page_ram *copy = panel->queued.copy;
    page_ram_seek(panel, copy, page, first_column(panel) + column);
    command(panel, BEGIN_MODIFY);
    copy->is_column_known = false;
    for (size_t index = 0; index < count; index++) {
        uint8_t dummy_and_byte[2];
        TRY(bus_read(panel->bus, CHIP, LCDBUS_DATA, dummy_and_byte, sizeof dummy_and_byte));
        const uint8_t byte = dummy_and_byte[1] ^ bits[index];
        bus_write(panel->bus, CHIP, LCDBUS_DATA, &byte, 1);
        copy->held[page][column + index] = byte;
    }
    command(panel, END_MODIFY);
    copy->is_column_known = true; /* the chip goes back to where it began */
    return LCDBUS_OK;
}

/* Reversing the commons takes glass that begins at line n upright to line height - n. */
static uint32_t start_line(const struct settings *settings, const int32_t *controls)
{
    const int64_t upright = settings->glass.start_line;
    const int64_t first = controls[LCDBUS_ROTATE] ? settings->panel.height - upright : upright;
    return wrap(first + controls[LCDBUS_SCROLL], LINES);
}

static lcdbus_status check_sync(const struct settings *settings, const int32_t *controls,
                                struct error *error)
{
    const uint32_t line = start_line(settings, controls);
    if (line % 8 != 0) {
        return FAIL(error, LCDBUS_ERROR_UNSUPPORTED,
                    "updates cannot follow the scan while it starts at line %u, inside a page; "
                    "scroll by a multiple of 8 rows, or turn frames.sync off",
                    line);
    }
    return LCDBUS_OK;
}

static void write_part(struct panel *panel, enum scan_part part)
{
    const uint32_t line = start_line(panel->settings, panel->wanted.controls);
    const uint32_t end = part == SCAN_FIRST_QUARTER ? PAGES / 4 : PAGES;
    for (uint32_t step = part == SCAN_FIRST_QUARTER ? 0 : PAGES / 4; step < end; step++) {
        const uint32_t page = (line / 8 + step) % PAGES;
        if (page < page_count(panel)) {
            page_ram_plan(panel, panel->queued.copy, page);
        }
    }
}

static void update_ram(struct panel *panel, uint32_t due)
{
    if (due & PART_REDRAW) {
        page_ram_write_all(panel, panel->queued.copy);
    }
    for (uint32_t page = 0; due & PART_PICTURE && page < page_count(panel); page++) {
        page_ram_plan(panel, panel->queued.copy, page);
    }
    if (due & (PART_REDRAW | PART_ICONS) && !is_left_alone(panel, PART_ICONS)) {
        write_icons(panel);
    }
}

/* ---- Controls ---- */

/* Standby is power save with the indicator circuit on, and sleep is the same with it off. */
static void send_indicator(struct panel *panel)
{
    const uint32_t power_state = control(panel, LCDBUS_POWER_STATE);
    const uint32_t mode = control(panel, LCDBUS_INDICATOR);
    if (power_state == LCDBUS_STANDBY || (power_state == LCDBUS_AWAKE && mode != 0)) {
        command_pair(panel, INDICATOR_ON, mode);
    } else {
        command(panel, INDICATOR_OFF);
    }
}

/* Display off with all points on is power save, so the two are never so by accident. */
static void send_visibility(struct panel *panel)
{
    const bool is_on = control(panel, LCDBUS_DISPLAY_ON);
    if (control(panel, LCDBUS_POWER_STATE) != LCDBUS_AWAKE) {
        command_pair(panel, DISPLAY, ALL_POINTS + 1);
    } else if (is_on && control(panel, LCDBUS_ALL_POINTS_ON)) {
        command_pair(panel, DISPLAY + 1, ALL_POINTS + 1);
    } else {
        command_pair(panel, ALL_POINTS, DISPLAY + is_on);
    }
}

static void send_power_circuits(struct panel *panel, uint32_t stage_ms)
{
    const uint32_t circuits = control(panel, LCDBUS_POWER_CIRCUITS);
    if (stage_ms == 0) {
        command(panel, SET_POWER + circuits);
        return;
    }
    for (uint32_t circuit = 4; circuit > 0; circuit /= 2) {
        if (circuits & circuit) {
            command(panel, SET_POWER + (circuits & ~(circuit - 1)));
            wait_us(panel, stage_ms * UINT64_C(1000));
        }
    }
}

/* The first NOP may be taken as a pending second byte; the next still leaves test mode. */
static void resynchronise(struct panel *panel)
{
    static const uint8_t commands[] = {NOP, NOP, END_MODIFY};
    bus_write(panel->bus, CHIP, LCDBUS_COMMAND, commands, sizeof commands);
}

/* In this order, since the rest must be right before the power circuits start. */
static void update_drive(struct panel *panel, uint32_t due)
{
    const struct settings *settings = panel->settings;
    const struct drive_keys *drive = drive_of(settings);
    if (due & PART(LCDBUS_BIAS)) {
        command(panel, control(panel, LCDBUS_BIAS) == 7 ? BIAS_SEVENTH : BIAS_NINTH);
    }
    if (due & PART(LCDBUS_ROTATE)) {
        page_ram_send_directions(panel);
    }
    if (due & PART(LCDBUS_RATIO)) {
        command(panel, SET_RATIO + control(panel, LCDBUS_RATIO));
    }
    if (due & PART(LCDBUS_VOLUME)) {
        command_pair(panel, SET_VOLUME, control(panel, LCDBUS_VOLUME));
    }
    if (due & (PART_SETUP | PART(LCDBUS_SOFT_RESET)) && settings->chip.variant == ST7565) {
        command_pair(panel, ST7565_SET_BOOSTER, drive->booster == 6 ? 3 : drive->booster == 5);
    }
    if (due & PART(LCDBUS_POWER_CIRCUITS)) {
        send_power_circuits(panel, due & PART_START ? drive->stage_ms : 0);
    }
}

static void update_view(struct panel *panel, uint32_t due)
{
    const struct settings *settings = panel->settings;
    /* Where both ways up start at the same line, an earlier run's scroll can stay. */
    const bool turning_moves =
        (2 * settings->glass.start_line - settings->panel.height) % LINES != 0;
    if (due & PART(LCDBUS_INVERT)) {
        command(panel, INVERSE + control(panel, LCDBUS_INVERT));
    }
    if (due & PART(LCDBUS_SCROLL) || (due & PART(LCDBUS_ROTATE) && turning_moves)) {
        command(panel, SET_START_LINE + start_line(settings, panel->wanted.controls));
    }
    if (due & PART(LCDBUS_INDICATOR)) {
        send_indicator(panel);
    }
    if (due & PART(LCDBUS_POWER_STATE) && control(panel, LCDBUS_POWER_STATE) == LCDBUS_AWAKE &&
        control(panel, LCDBUS_ALL_POINTS_ON)) {
        command(panel, ALL_POINTS); /* only this ends power save, even if all points stay on */
    }
    if (due & (PART(LCDBUS_DISPLAY_ON) | PART(LCDBUS_ALL_POINTS_ON) | PART(LCDBUS_POWER_STATE))) {
        send_visibility(panel);
    }
}

static void power_down(struct panel *panel, uint32_t due)
{
    if (bus_is_started(panel->bus)) {
        if (due & PART_SETUP) {
            resynchronise(panel);
        }
        send_indicator(panel);
        send_visibility(panel);
    }
    hold_reset_and_discharge(panel);
}

static void update(struct panel *panel, uint32_t due)
{
    if (is_powered_down(panel)) {
        power_down(panel, due);
        return;
    }
    if (due & PART_START) {
        power_on_reset(panel);
    } else if (due & PART_SETUP) {
        resynchronise(panel);
    }
    if (due & PART(LCDBUS_SOFT_RESET)) {
        command(panel, RESET);
        wait_us(panel, panel->settings->reset.recovery_us);
        *(struct page_ram *)panel->queued.copy = (struct page_ram){0};
    }
    update_drive(panel, due);
    update_ram(panel, due);
    update_view(panel, due);
}

static void want(struct panel *panel, lcdbus_control which)
{
    if (which == LCDBUS_SOFT_RESET) {
        /* The command loses the first four, whoever set them. */
        want_parts(panel, PART(LCDBUS_ROTATE) | PART(LCDBUS_SCROLL) | PART(LCDBUS_RATIO) |
                              PART(LCDBUS_VOLUME));
        panel->queued.due |= PART(LCDBUS_BIAS) | PART(LCDBUS_INVERT) | PART(LCDBUS_INDICATOR) |
                             PART(LCDBUS_DISPLAY_ON);
    }
    /* The indicator circuit tells standby from sleep, also in another run's power save. */
    if ((which == LCDBUS_POWER_STATE || which == LCDBUS_SOFT_RESET) &&
        control(panel, LCDBUS_POWER_STATE) != LCDBUS_AWAKE) {
        want_parts(panel, PART(LCDBUS_INDICATOR));
    }
    if (which == LCDBUS_POWER_STATE) {
        panel->queued.due |= PART(LCDBUS_INDICATOR);
    }
}

/* ---- Taking over ---- */

/* The low five bits of the note are 1 + the ratio + 8 x the power state, or 0 if no run set them.
 */
enum {
    NOTE_ROTATED = 0x80,
    NOTE_DISPLAY_OFF = 0x40,
    NOTE_ALL_POINTS = 0x20,
    NOTE_DRIVE = 0x1F
};

static uint8_t note(const struct panel *panel)
{
    const uint32_t power_state = (uint32_t)least(control(panel, LCDBUS_POWER_STATE), LCDBUS_SLEEP);
    return (uint8_t)((is_rotated(panel) ? NOTE_ROTATED : 0U) |
                     (control(panel, LCDBUS_DISPLAY_ON) ? 0U : NOTE_DISPLAY_OFF) |
                     (control(panel, LCDBUS_ALL_POINTS_ON) ? NOTE_ALL_POINTS : 0U) |
                     (1 + control(panel, LCDBUS_RATIO) + 8 * power_state));
}

static lcdbus_status adopt(struct panel *panel, uint8_t noted)
{
    int32_t *controls = panel->wanted.controls;
    controls[LCDBUS_ROTATE] = noted & NOTE_ROTATED ? 180 : 0;
    controls[LCDBUS_DISPLAY_ON] = (noted & NOTE_DISPLAY_OFF) == 0;
    controls[LCDBUS_ALL_POINTS_ON] = (noted & NOTE_ALL_POINTS) != 0;
    if (noted & NOTE_DRIVE) {
        controls[LCDBUS_RATIO] = ((noted & NOTE_DRIVE) - 1) % 8;
        controls[LCDBUS_POWER_STATE] = ((noted & NOTE_DRIVE) - 1) / 8 % LCDBUS_POWERED_DOWN;
    }
    resynchronise(panel);
    /* Raw writes may have turned it since. */
    if (panel->settings->wiring.can_read) {
        uint8_t byte = 0;
        TRY(bus_read(panel->bus, CHIP, LCDBUS_COMMAND, &byte, 1));
        const bool is_mirrored = (byte & STATUS_ADC_NORMAL) == 0;
        controls[LCDBUS_ROTATE] = is_mirrored != panel->settings->glass.adc_reversed ? 180 : 0;
    }
    return LCDBUS_OK;
}

/* ---- Settings ---- */

#define DRIVE(member) OWN_MEMBER("drive." #member, struct drive_keys, member)

static const struct setting keys[] = {
    {DRIVE(bias), "9", ONE_OF("7", "9")},
    {DRIVE(ratio), "4", NUMBER(0, HIGHEST_RATIO)},
    {DRIVE(top_gain_tenths), "65", NUMBER(60, 80), AUTO},
    {DRIVE(millivolts), "0", NUMBER(0, 16000)},
    {DRIVE(power), "7", NUMBER(0, 7)},
    {DRIVE(stage_ms), "0", NUMBER(0, 1000)},
    {DRIVE(booster), "4", NUMBER(4, 6)},
    {0},
};

static void settle(struct config *config)
{
    struct settings *settings = &config->settings;
    /* A scan takes 260 periods of the oscillator. */
    settings->chip.scan_ns =
        260 * NS_PER_SECOND / (settings->chip.variant == SED1565 ? 22000 : 20000);
    if (settings->chip.variant != SED1565) {
        return;
    }
    struct drive_keys *drive = (struct drive_keys *)settings->own;
    SETTLE_OWN(config, "drive.top_gain_tenths", drive->top_gain_tenths, 64);
    /* Only this module's datasheet has the FR pin and the serial bus. */
    if (given_text(config, "sim.datasheet") == NULL &&
        (settings->panel.has_fr || settings->panel.bus == BUS_SERIAL)) {
        snprintf(settings->sim.datasheet, sizeof settings->sim.datasheet, "gg1206");
    }
}

static void check(const struct settings *settings, struct verdict *verdict)
{
    const struct drive_keys *drive = drive_of(settings);
    check_columns(settings, verdict);
    refuse_if(verdict, settings->chip.variant != ST7565 && drive->booster != 4,
              "panel.controller drive.booster",
              "this chip's capacitors fix its booster; remove drive.booster, or set "
              "panel.controller to st7565");
    uint32_t volume = 0;
    struct error error;
    refuse_if(verdict,
              drive->millivolts != 0 && volume_for(settings, drive->ratio, drive->millivolts,
                                                   &volume, &error) != LCDBUS_OK,
              "drive.millivolts drive.ratio", "drive.millivolts: %s", error.message);
}

static void initial_controls(const struct settings *settings, int32_t controls[CONTROL_COUNT])
{
    const struct drive_keys *drive = drive_of(settings);
    struct error unused;
    uint32_t volume = 0;
    if (drive->millivolts != 0 &&
        volume_for(settings, drive->ratio, drive->millivolts, &volume, &unused) == LCDBUS_OK) {
        controls[LCDBUS_VOLUME] = (int32_t)volume;
    }
    controls[LCDBUS_RATIO] = (int32_t)drive->ratio;
    controls[LCDBUS_BIAS] = (int32_t)drive->bias;
    controls[LCDBUS_POWER_CIRCUITS] = (int32_t)drive->power;
}

static const struct chip_name names[] = {
    {WORDS("sed1565", "s1d15605"), SED1565, WORDS("mi12864p", "pacific-silk-12864", "gg1206")},
    {WORDS("st7565", "st7565p", "st7565r", "st7567", "uc1701", "uc1701x"), ST7565,
     WORDS("st7565p")},
    {WORDS("nt7534"), WITHOUT_BOOSTER_COMMAND, WORDS("st7565p")},
    {WORDS("ks0713", "s6b1713"), WITHOUT_BOOSTER_COMMAND, WORDS("st7565p")},
    {0},
};

/* ---- For the doctor ---- */

static const struct probes probes = {
    .seek = page_ram_probe_seek,
    .addresses = RAM_COLUMNS,
    .dummy_reads = 1,
    .fill_bytes = 32,
    .resets_after_fill = true,
    .status_zero_bits = 0x0F,
    .flag = {.set_command = ADC + 1,
             .set_status = STATUS_OFF,
             .clear_command = ADC,
             .clear_status = STATUS_OFF | STATUS_ADC_NORMAL,
             .status_mask = 0xF0},
    .bus_straps = "C86 and P/S",
};

const struct driver sed1565_driver = {
    .family =
        {
            .names = names,
            .pixels = PIXELS_PAGES,
            .chip = {.ram_columns = RAM_COLUMNS,
                     .has_reset_pin = true,
                     .has_icons = true,
                     .poll_mask = STATUS_BUSY | STATUS_RESETTING,
                     .status = {STATUS_BUSY, STATUS_RESETTING, STATUS_OFF,
                                .mirrored = STATUS_ADC_NORMAL, .active_low = STATUS_ADC_NORMAL}},
            .buses = BUS_BIT(BUS_8080) | BUS_BIT(BUS_6800) | BUS_BIT(BUS_SERIAL),
            .most_width = RAM_COLUMNS,
            .most_height = LINES,
            .has_select_pin = true,
            .has_fr_pin = true,
            .power_up_us = 1000,
            .reset_low_us = 10,
            .reset_recovery_us = 1000,
            .keys = keys,
            .settle = settle,
            .check = check,
        },
    .controls =
        {
            GRAPHIC_CONTROLS,
            [LCDBUS_ALL_POINTS_ON] = {0, 1, 1},
            [LCDBUS_VOLUME] = {0, HIGHEST_VOLUME, 1},
            [LCDBUS_MILLIVOLTS] = {0, 100000, 1},
            [LCDBUS_RATIO] = {0, HIGHEST_RATIO, 1},
            [LCDBUS_BIAS] = {7, 9, 2},
            [LCDBUS_POWER_CIRCUITS] = {0, 7, 1},
            [LCDBUS_INDICATOR] = {0, 3, 1},
            [LCDBUS_POWER_STATE] = {LCDBUS_AWAKE, LCDBUS_POWERED_DOWN, 1},
            [LCDBUS_SOFT_RESET] = {1, 1, 1},
        },
    .redrawing_controls = PART(LCDBUS_ROTATE),
    .copy_bytes = sizeof(struct page_ram),
    .update = update,
    .probes = &probes,
    .initial_controls = initial_controls,
    .want = want,
    .note = note,
    .adopt = adopt,
    .read_frame = read_frame,
    .toggle = toggle,
    .check_sync = check_sync,
    .write_part = write_part,
    .millivolts = millivolts_of,
    .volume_for = volume_for,
};
