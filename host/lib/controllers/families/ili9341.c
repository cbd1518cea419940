/* ILI9341 and ST7789V: 240x320 TFTs in RGB565, on the 8-bit 8080 bus. Only the commands that both
 * chips share are used, since their makers' own codes clash, and some burn one-time memory.
 *
 * The picture is turned on the host. The chip could do it, but its writes would then cross the scan
 * and tear. */
#include <string.h>

#include "host/base/units.h"
#include "host/lib/controllers/rectangles.h"
#include "host/lib/controllers/view.h"
#include "host/lib/program/packer.h"

enum variant {
    ILI9341,
    ST7789
};

enum {
    RAM_COLUMNS = 240,
    RAM_ROWS = 320,
    READ_BYTES = 3,          /* for each pixel, whatever was written */
    SLEEP_COMMAND_US = 5000, /* before any command */
    SLEEP_CHANGE_US = 120000 /* before the opposite one */
};

/* Commands that come in pairs take + 1 for on or awake. */
enum {
    NOP = 0x00,
    ST7789_READ_ID = 0x04,
    READ_POWER_MODE = 0x0A,
    SLEEP = 0x10,
    NORMAL_MODE = 0x13,
    INVERSION = 0x20,
    DISPLAY = 0x28,
    SET_COLUMNS = 0x2A,
    SET_ROWS = 0x2B,
    WRITE_RAM = 0x2C,
    READ_RAM = 0x2E,
    SET_SCROLL_AREA = 0x33,
    TEARING_SIGNAL_ON = 0x35,
    SET_ADDRESS_MODE = 0x36,
    SET_SCROLL = 0x37,
    ALL_COLOURS = 0x38,
    SET_PIXEL_FORMAT = 0x3A,
    ILI9341_READ_ID = 0xD3
};

enum {
    ROWS_REVERSED = 0x80,
    COLUMNS_REVERSED = 0x40,
    SCAN_REVERSED = 0x10,
    BLUE_FIRST = 0x08,
    FORMAT_16_BIT = 0x55,
    FORMAT_18_BIT = 0x66,
    STATUS_AWAKE = 0x10,
    STATUS_ON = 0x04
};

struct glass_keys {
    uint32_t row_offset;
    bool bgr;
    bool inverted;
};

/* Pictures here are as the upright glass has them. */
struct tft {
    bool is_mode_known;
    bool is_ram_known;
    struct packer packer;
    uint16_t held[RAM_COLUMNS * RAM_ROWS];
    uint16_t turned[RAM_COLUMNS * RAM_ROWS];
};

static const struct glass_keys *glass_of(const struct settings *settings)
{
    return (const struct glass_keys *)settings->own;
}

static uint32_t glass_width(const struct settings *settings)
{
    return settings->panel.rotate % 180 ? settings->panel.height : settings->panel.width;
}

static uint32_t glass_height(const struct settings *settings)
{
    return settings->panel.rotate % 180 ? settings->panel.width : settings->panel.height;
}

static void command_with_byte(struct panel *panel, uint32_t code, uint8_t byte)
{
    command(panel, code);
    bus_write(panel->bus, CHIP, LCDBUS_DATA, &byte, 1);
}

static void command_with_words(struct panel *panel, uint32_t code, const uint32_t *words,
                               size_t count)
{
    uint8_t bytes[6];
    for (size_t index = 0; index < count; index++) {
        bytes[2 * index] = (uint8_t)(words[index] >> 8);
        bytes[2 * index + 1] = (uint8_t)words[index];
    }
    command(panel, code);
    bus_write(panel->bus, CHIP, LCDBUS_DATA, bytes, 2 * count);
}

/* ---- RAM ---- */

static void forget(struct panel *panel, bool is_raw_access)
{
    struct tft *copy = panel->queued.copy;
    (void)is_raw_access;
    copy->is_mode_known = copy->is_ram_known = false;
    packer_forget(&copy->packer);
}

/* The scan is made to run the same way as the writes, which can then stay ahead of it. */
static void send_mode(struct panel *panel)
{
    const struct settings *settings = panel->settings;
    struct tft *copy = panel->queued.copy;
    if (!copy->is_mode_known) {
        command_with_byte(panel, SET_PIXEL_FORMAT, FORMAT_16_BIT);
        command_with_byte(
            panel, SET_ADDRESS_MODE,
            (uint8_t)((settings->glass.com_reversed ? ROWS_REVERSED | SCAN_REVERSED : 0) |
                      (settings->glass.adc_reversed ? COLUMNS_REVERSED : 0) |
                      (glass_of(settings)->bgr ? BLUE_FIRST : 0)));
        copy->is_mode_known = true;
    }
}

/* The window reaches to the foot of the glass, so that a rectangle just below needs no new one. */
static void open_window(struct panel *panel, struct rectangle area, bool has_same_columns)
{
    const uint32_t column = panel->settings->glass.column_offset;
    const uint32_t row = glass_of(panel->settings)->row_offset;
    send_mode(panel);
    if (!has_same_columns) {
        command_with_words(panel, SET_COLUMNS,
                           (uint32_t[]){column + area.left, column + area.right - 1}, 2);
    }
    command_with_words(panel, SET_ROWS,
                       (uint32_t[]){row + area.top, row + glass_height(panel->settings) - 1}, 2);
}

/* Where the glass's pixels lie in a frame that is shown turned clockwise. */
struct walk {
    ptrdiff_t first;
    ptrdiff_t across;
    ptrdiff_t down;
};

static struct walk walk_of(const struct panel *panel)
{
    const ptrdiff_t width = glass_width(panel->settings);
    const ptrdiff_t height = glass_height(panel->settings);
    const struct walk walks[] = {{0, 1, width},
                                 {(width - 1) * height, -height, 1},
                                 {width * height - 1, -1, -width},
                                 {height - 1, height, -1}};
    return walks[control(panel, LCDBUS_ROTATE) / 90];
}

static const uint16_t *wanted_glass(struct panel *panel)
{
    const uint16_t *frame = (const void *)panel->wanted.frame;
    if (!is_rotated(panel)) {
        return frame;
    }
    struct tft *copy = panel->queued.copy;
    const struct walk walk = walk_of(panel);
    const ptrdiff_t width = glass_width(panel->settings);
    for (ptrdiff_t y = 0; y < glass_height(panel->settings); y++) {
        for (ptrdiff_t x = 0; x < width; x++) {
            copy->turned[y * width + x] = frame[walk.first + y * walk.down + x * walk.across];
        }
    }
    return copy->turned;
}

static void write_rectangle(struct panel *panel, const uint16_t *glass, struct rectangle area,
                            struct rectangle previous)
{
    struct tft *copy = panel->queued.copy;
    const uint32_t width = glass_width(panel->settings);
    const uint32_t columns = area.right - area.left;
    const bool has_same_columns = area.left == previous.left && area.right == previous.right;
    bus_allow_cut(panel->bus);
    if (!has_same_columns || area.top != previous.bottom) {
        open_window(panel, area, has_same_columns);
        command(panel, WRITE_RAM);
    }
    uint16_t pixels[STRIP_ROWS * RAM_COLUMNS];
    for (uint32_t y = area.top; y < area.bottom; y++) {
        memcpy(pixels + (y - area.top) * columns, glass + y * width + area.left, 2 * columns);
        memcpy(copy->held + y * width + area.left, glass + y * width + area.left, 2 * columns);
    }
    packer_write(&copy->packer, panel->bus, pixels, columns * (area.bottom - area.top));
}

/* From the top down. With sync, a strip is one rectangle: a second would begin behind the scan. */
static void plan(struct panel *panel)
{
    const struct settings *settings = panel->settings;
    struct tft *copy = panel->queued.copy;
    const uint16_t *glass = wanted_glass(panel);
    struct rectangle previous = {0};
    for (uint32_t top = 0; top < glass_height(settings); top += STRIP_ROWS) {
        struct rectangle areas[MAX_RECTANGLES];
        areas[0] = (struct rectangle){0, top, glass_width(settings),
                                      (uint32_t)least(top + STRIP_ROWS, glass_height(settings))};
        const size_t count = copy->is_ram_known ? find_rectangles(copy->held, glass, areas[0],
                                                                  settings->frames.sync, areas)
                                                : 1;
        for (size_t index = 0; index < count; index++) {
            write_rectangle(panel, glass, areas[index], previous);
            previous = areas[index];
        }
    }
    copy->is_ram_known = true;
}

static lcdbus_status read_frame(struct panel *panel, uint8_t *frame)
{
    struct tft *copy = panel->queued.copy;
    const ptrdiff_t width = glass_width(panel->settings);
    const struct walk walk = walk_of(panel);
    uint16_t *pixels = (void *)frame;
    uint8_t row[READ_BYTES * RAM_COLUMNS];
    open_window(panel, (struct rectangle){.right = (uint32_t)width}, false);
    command_with_byte(panel, SET_PIXEL_FORMAT, FORMAT_18_BIT); /* the ST7789V reads only so */
    copy->is_mode_known = false;
    command(panel, READ_RAM);
    TRY(bus_read(panel->bus, CHIP, LCDBUS_DATA, row, 1)); /* the dummy byte */
    for (ptrdiff_t y = 0; y < glass_height(panel->settings); y++) {
        TRY(bus_read(panel->bus, CHIP, LCDBUS_DATA, row, READ_BYTES * (size_t)width));
        for (ptrdiff_t x = 0; x < width; x++) {
            pixels[walk.first + y * walk.down + x * walk.across] =
                pack_rgb565(row + READ_BYTES * x);
        }
    }
    send_mode(panel);
    return LCDBUS_OK;
}

/* ---- Controls ---- */

/* The rows scroll within the glass, whatever part of RAM that shows. */
static void send_scroll(struct panel *panel)
{
    const uint32_t top = glass_of(panel->settings)->row_offset;
    const uint32_t height = glass_height(panel->settings);
    const int64_t scroll = panel->wanted.controls[LCDBUS_SCROLL];
    const uint32_t first =
        top + wrap(control(panel, LCDBUS_ROTATE) < 180 ? scroll : -scroll, height);
    send_mode(panel);
    command_with_words(panel, SET_SCROLL_AREA, (uint32_t[]){top, height, RAM_ROWS - top - height},
                       3);
    command_with_words(panel, SET_SCROLL, &first, 1);
}

static lcdbus_status check_sync(const struct settings *settings, const int32_t *controls,
                                struct error *error)
{
    if (wrap(controls[LCDBUS_SCROLL], glass_height(settings)) != 0) {
        return FAIL(error, LCDBUS_ERROR_UNSUPPORTED,
                    "updates cannot follow the scan of a scrolled picture; scroll to 0, or turn "
                    "frames.sync off");
    }
    return LCDBUS_OK;
}

/* The chip may have been woken a moment ago, and may be woken a moment later. */
static void go_to_sleep(struct panel *panel)
{
    wait_us(panel, SLEEP_CHANGE_US);
    command(panel, SLEEP);
    wait_us(panel, SLEEP_CHANGE_US);
}

static void update(struct panel *panel, uint32_t due)
{
    if (is_powered_down(panel)) {
        if (bus_is_started(panel->bus)) {
            command(panel, DISPLAY);
            go_to_sleep(panel);
        }
        hold_reset_and_discharge(panel);
        return;
    }
    if (due & PART_START) {
        power_on_reset(panel);
    }
    if (due & PART(LCDBUS_POWER_STATE) && is_awake(panel)) {
        command(panel, SLEEP + 1);
        wait_us(panel, due & PART_START ? SLEEP_CHANGE_US : SLEEP_COMMAND_US);
    } else if (due & PART(LCDBUS_POWER_STATE) && !(due & PART_START)) {
        go_to_sleep(panel);
    }
    if (due & PART_SETUP) {
        if (!is_left_alone(panel, PART(LCDBUS_SCROLL))) {
            command(panel, NORMAL_MODE); /* which ends a scroll too */
        }
        command(panel, ALL_COLOURS);
        command_with_byte(panel, TEARING_SIGNAL_ON, 0);
        send_mode(panel);
    }
    if (due & PART(LCDBUS_INVERT)) {
        command(panel,
                INVERSION + (control(panel, LCDBUS_INVERT) != glass_of(panel->settings)->inverted));
    }
    /* Turned over, an earlier run's scroll would go the wrong way. It cannot be read, so ends. */
    const bool reverses = (bus_note(panel->bus) % 4 >= 2) != (control(panel, LCDBUS_ROTATE) >= 180);
    const bool is_scrolled = control(panel, LCDBUS_SCROLL) != 0 ||
                             (reverses && is_left_alone(panel, PART(LCDBUS_SCROLL)));
    if (due & PART(LCDBUS_SCROLL) || (due & PART(LCDBUS_ROTATE) && is_scrolled)) {
        send_scroll(panel);
    }
    if (due & PART_PICTURE) {
        plan(panel);
    }
    if (due & PART(LCDBUS_DISPLAY_ON)) {
        command(panel, DISPLAY + control(panel, LCDBUS_DISPLAY_ON));
    }
}

/* The note's mode bits are the quarter turns. */
static uint8_t note(const struct panel *panel)
{
    return (uint8_t)((view_note(panel) & ~(uint32_t)NOTE_MODE_BITS) |
                     control(panel, LCDBUS_ROTATE) / 90);
}

static lcdbus_status adopt(struct panel *panel, uint8_t noted)
{
    const struct settings *settings = panel->settings;
    int32_t *controls = panel->wanted.controls;
    view_adopt(panel, noted);
    /* A run whose frames had the other shape leaves a picture that is sideways to this one. */
    const bool has_our_shape = noted % 2 == settings->panel.rotate / 90 % 2 ||
                               settings->panel.width == settings->panel.height;
    controls[LCDBUS_ROTATE] = has_our_shape ? noted % 4 * 90 : (int32_t)settings->panel.rotate;
    command_with_byte(panel, TEARING_SIGNAL_ON, 0); /* which also ends a half-sent command */
    return LCDBUS_OK;
}

/* ---- Settings ---- */

#define GLASS(member) OWN_MEMBER("glass." #member, struct glass_keys, member)

static const struct setting keys[] = {
    {MEMBER(panel.rotate), "0", ONE_OF("0", "90", "180", "270")},
    {MEMBER(glass.adc_reversed), "true", .type = SETTING_BOOL},
    {MEMBER(glass.com_reversed), "false", SETTING_BOOL, AUTO},
    {MEMBER(glass.column_offset), "0", NUMBER(0, RAM_COLUMNS - 1)},
    {GLASS(row_offset), "0", NUMBER(0, RAM_ROWS - 1)},
    {GLASS(bgr), "false", SETTING_BOOL, AUTO},
    {GLASS(inverted), "false", SETTING_BOOL, AUTO},
    {0},
};

static void settle(struct config *config)
{
    struct settings *settings = &config->settings;
    struct glass_keys *glass = (struct glass_keys *)settings->own;
    const bool is_st7789 = settings->chip.variant == ST7789;
    SETTLE(config, glass.com_reversed, is_st7789);
    SETTLE_OWN(config, "glass.bgr", glass->bgr, !is_st7789);
    SETTLE_OWN(config, "glass.inverted", glass->inverted, is_st7789);
    settings->chip.scan_ns = NS_PER_SECOND / (is_st7789 ? 60 : 70);
    if (settings->panel.rotate % 180 != 0) {
        const uint32_t width = settings->panel.width;
        settings->panel.width = settings->panel.height;
        settings->panel.height = width;
    }
}

static void check(const struct settings *settings, struct verdict *verdict)
{
    const uint32_t column = settings->glass.column_offset;
    const uint32_t row = glass_of(settings)->row_offset;
    refuse_if(verdict,
              column + glass_width(settings) > RAM_COLUMNS ||
                  row + glass_height(settings) > RAM_ROWS,
              "panel.width panel.height glass.column_offset glass.row_offset",
              "%ux%u pixels from column %u and row %u do not fit in the controller's 240x320. Give "
              "the size upright, and turn it with panel.rotate = 90",
              glass_width(settings), glass_height(settings), column, row);
}

/* ---- Probes. RAM and registers work while the chip sleeps. ---- */

static void probe_seek(struct probe *probe, uint8_t address, bool is_read)
{
    const uint8_t format = is_read ? FORMAT_18_BIT : FORMAT_16_BIT;
    const uint8_t columns[] = {0, address, 0, RAM_COLUMNS - 1};
    probe_command(probe, SET_PIXEL_FORMAT);
    probe_write(probe, &format, 1);
    probe_command(probe, SET_COLUMNS);
    probe_write(probe, columns, sizeof columns);
    probe_command(probe, is_read ? READ_RAM : WRITE_RAM);
}

static void probe_read_ram(struct probe *probe, uint8_t *bytes, size_t count)
{
    uint8_t read[PROBE_MOST_BYTES / 2 * READ_BYTES];
    probe_read(probe, LCDBUS_DATA, read, count / 2 * READ_BYTES);
    for (size_t index = 0; index < count; index++) {
        bytes[index] = (uint8_t)(pack_rgb565(read + index / 2 * READ_BYTES) >> (index % 2 ? 0 : 8));
    }
}

static const struct probe_id ids[] = {
    [ILI9341] = {ILI9341_READ_ID, 3, {0x00, 0x93, 0x41}},
    [ST7789] = {ST7789_READ_ID, 3, {0x85, 0x85, 0x52}},
};

static const struct probes probes = {
    .seek = probe_seek,
    .word_bytes = 2,
    .addresses = RAM_COLUMNS,
    .dummy_reads = 1,
    .read_ram = probe_read_ram,
    .status_command = READ_POWER_MODE,
    .status_zero_bits = 0x03,
    .flag = {.set_command = DISPLAY + 1,
             .set_status = 0x0C,
             .clear_command = DISPLAY,
             .clear_status = 0x08,
             .status_mask = 0xFC},
    .ids = ids,
    .bus_straps = "IM0 to IM3",
};

static const struct chip_name names[] = {
    {WORDS("ili9341"), ILI9341, WORDS("ili9341")},
    {WORDS("st7789"), ST7789, WORDS("st7789v")},
    {WORDS("st7789v"), ST7789, WORDS("st7789v")},
    {0},
};

const struct driver ili9341_driver = {
    .family =
        {
            .names = names,
            .pixels = PIXELS_RGB565,
            .chip = {.ram_columns = RAM_COLUMNS,
                     .has_reset_pin = true,
                     .has_fr_pulse = true,
                     /* The answer to READ_POWER_MODE. A chip that sleeps shows nothing. */
                     .status = {.off = STATUS_AWAKE | STATUS_ON, .active_low = 0xFF}},
            .buses = BUS_BIT(BUS_8080),
            .most_width = RAM_ROWS, /* on its side */
            .most_height = RAM_ROWS,
            .has_select_pin = true,
            .has_fr_pin = true,
            .light_is_on = true,
            .power_up_us = 1000,
            .reset_low_us = 20,
            .reset_recovery_us = SLEEP_CHANGE_US,
            .keys = keys,
            .settle = settle,
            .check = check,
        },
    .controls =
        {
            COMMON_CONTROLS,
            [LCDBUS_INVERT] = {0, 1, 1},
            [LCDBUS_ROTATE] = {0, 270, 90},
            [LCDBUS_POWER_STATE] = {LCDBUS_AWAKE, LCDBUS_POWERED_DOWN, 1},
        },
    .redrawing_controls = PART(LCDBUS_ROTATE),
    .copy_bytes = sizeof(struct tft),
    .has_bands = true,
    .update = update,
    .probes = &probes,
    .forget = forget,
    .note = note,
    .adopt = adopt,
    .read_frame = read_frame,
    .check_sync = check_sync,
};
