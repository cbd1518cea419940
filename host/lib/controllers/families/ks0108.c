/* KS0108 and HD61202: one to four chips in one or two rows, each 64 columns by 8 pages. The chips
 * cannot invert or turn the picture, so both happen on the way from the frame to their RAM. */
#include <string.h>

#include "host/base/units.h"
#include "host/lib/controllers/lanes.h"
#include "host/lib/controllers/view.h"

enum {
    CHIP_COLUMNS = 64,
    PAGES = 8,
    LINES = 64
};

enum {
    DISPLAY = 0x3E, /* + 1 for on */
    SET_COLUMN = 0x40,
    SET_PAGE = 0xB8,
    SET_START_LINE = 0xC0
};

enum {
    STATUS_BUSY = 0x80,
    STATUS_OFF = 0x20,
    STATUS_RESETTING = 0x10
};

/* The note holds the view and the scroll. With one row of chips, each view has 64 values. Two rows
 * would need 128 each, which only the plain view gets. The other three share what is left, and the
 * last value of each stands for any scroll from there on. */
enum {
    VIEW_ROTATED = 1,
    VIEW_INVERTED = 2,
    SHARED_SCROLLS = 42,
    FAR_SCROLL = SHARED_SCROLLS - 1
};

/* The RAM of all the chips, side by side. */
struct image {
    uint8_t pages[PAGES][MAX_CHIPS * CHIP_COLUMNS];
};

struct ks0108 {
    bool is_known; /* all the rest */
    uint8_t page[MAX_CHIPS];
    uint8_t column[MAX_CHIPS];
    struct image held;
};

static uint32_t chips_across(const struct settings *settings)
{
    return (settings->panel.width + CHIP_COLUMNS - 1) / CHIP_COLUMNS;
}

static uint8_t *ram_of_page(const struct panel *panel, struct image *image, uint32_t frame_page)
{
    const uint32_t page = is_rotated(panel) ? page_count(panel) - 1 - frame_page : frame_page;
    return &image->pages[page % PAGES][page / PAGES * chips_across(panel->settings) * CHIP_COLUMNS];
}

static int64_t scrolled_lines(const struct panel *panel)
{
    const int64_t scroll = panel->wanted.controls[LCDBUS_SCROLL];
    return is_rotated(panel) ? -scroll : scroll;
}

static bool has_two_rows(const struct panel *panel)
{
    return page_count(panel) > PAGES;
}

/* The start line scrolls each chip within itself. So that two rows of chips scroll as one, the
 * lines that have come round change places with those of the other row. It is its own inverse. */
static void exchange_scrolled_lines(const struct panel *panel, struct image *image)
{
    if (!has_two_rows(panel)) {
        return;
    }
    const uint32_t scroll = wrap(scrolled_lines(panel), 2 * LINES);
    const uint64_t passed = (UINT64_C(1) << scroll % LINES) - 1;
    const uint64_t exchanged = scroll < LINES ? passed : ~passed;
    const uint32_t columns = chips_across(panel->settings) * CHIP_COLUMNS;
    for (uint32_t page = 0; page < PAGES; page++) {
        uint8_t *upper = image->pages[page];
        uint8_t *lower = upper + columns;
        for (uint32_t x = 0; x < columns; x++) {
            const uint8_t difference = (upper[x] ^ lower[x]) & (uint8_t)(exchanged >> 8 * page);
            upper[x] ^= difference;
            lower[x] ^= difference;
        }
    }
}

static void plan_chip(struct ks0108 *copy, const struct image *image, uint32_t chip,
                      struct lane *lane)
{
    const struct ring columns = {CHIP_COLUMNS, CHIP_COLUMNS, SET_COLUMN};
    if (!copy->is_known) {
        copy->page[chip] = copy->column[chip] = UNKNOWN_ADDRESS;
    }
    const uint32_t first_page = copy->is_known ? copy->page[chip] : 0;
    lane->count = 0;
    for (uint32_t step = 0; step < PAGES; step++) {
        const uint8_t page = (uint8_t)((first_page + step) % PAGES);
        const uint8_t *wanted = &image->pages[page][chip * CHIP_COLUMNS];
        const uint8_t *held = copy->is_known ? &copy->held.pages[page][chip * CHIP_COLUMNS] : NULL;
        if (held != NULL && memcmp(wanted, held, CHIP_COLUMNS) == 0) {
            continue;
        }
        if (copy->page[chip] != page) {
            lane_add_command(lane, SET_PAGE | page);
            copy->page[chip] = page;
        }
        copy->column[chip] = lane_add_ring(lane, columns, held, wanted, copy->column[chip]);
    }
}

static void plan(struct panel *panel)
{
    struct ks0108 *copy = panel->queued.copy;
    const uint32_t width = panel->settings->panel.width;
    /* RAM below a short glass is kept blank, because scrolling shows it. */
    struct image image;
    memset(&image, control(panel, LCDBUS_INVERT) ? 0xFF : 0, sizeof image);
    for (uint32_t page = 0; page < page_count(panel); page++) {
        view_convert(panel, panel->wanted.frame + page * width, ram_of_page(panel, &image, page),
                     width);
    }
    exchange_scrolled_lines(panel, &image);
    struct lane lanes[MAX_CHIPS];
    for (uint32_t chip = 0; chip < panel->settings->panel.chips; chip++) {
        plan_chip(copy, &image, chip, &lanes[chip]);
    }
    lanes_send(lanes, panel->settings->panel.chips, panel->bus);
    copy->held = image;
    copy->is_known = true;
}

static uint8_t display_command(const struct panel *panel)
{
    return (uint8_t)(DISPLAY + control(panel, LCDBUS_DISPLAY_ON));
}

static void update(struct panel *panel, uint32_t due)
{
    if (due & PART_START) {
        power_on_reset(panel);
    }
    /* After a turn, upwards is the other way through RAM. */
    if (due & PART(LCDBUS_SCROLL) ||
        (due & PART(LCDBUS_ROTATE) && control(panel, LCDBUS_SCROLL) != 0)) {
        const int64_t line = panel->settings->glass.start_line + scrolled_lines(panel);
        command(panel, SET_START_LINE + wrap(line, LINES));
    }
    if (due & (PART_PICTURE | PART_REDRAW)) {
        plan(panel);
    }
    if (due & PART(LCDBUS_DISPLAY_ON)) {
        command(panel, display_command(panel));
    }
}

static uint32_t view_of(const struct panel *panel)
{
    return (control(panel, LCDBUS_INVERT) ? VIEW_INVERTED : 0U) |
           (is_rotated(panel) ? VIEW_ROTATED : 0U);
}

static uint32_t first_note_of(const struct panel *panel, uint32_t view)
{
    return has_two_rows(panel) && view > 0 ? 2 * LINES + (view - 1) * SHARED_SCROLLS : view * LINES;
}

static uint8_t note(const struct panel *panel)
{
    const uint32_t view = view_of(panel);
    const uint32_t scroll =
        wrap(panel->wanted.controls[LCDBUS_SCROLL], has_two_rows(panel) ? 2 * LINES : LINES);
    return (uint8_t)(first_note_of(panel, view) +
                     (has_two_rows(panel) && view > 0 ? least(scroll, FAR_SCROLL) : scroll));
}

static lcdbus_status adopt(struct panel *panel, uint8_t noted)
{
    uint32_t view = VIEW_INVERTED | VIEW_ROTATED;
    while (first_note_of(panel, view) > noted) {
        view--;
    }
    panel->wanted.controls[LCDBUS_INVERT] = (view & VIEW_INVERTED) != 0;
    panel->wanted.controls[LCDBUS_ROTATE] = view & VIEW_ROTATED ? 180 : 0;
    panel->wanted.controls[LCDBUS_SCROLL] = (int32_t)(noted - first_note_of(panel, view));
    return LCDBUS_OK;
}

static bool is_scroll_unknown(const struct panel *panel)
{
    return has_two_rows(panel) && view_of(panel) > 0 && is_left_alone(panel, PART(LCDBUS_SCROLL)) &&
           control(panel, LCDBUS_SCROLL) == FAR_SCROLL;
}

static void want(struct panel *panel, lcdbus_control which)
{
    if (which == LCDBUS_CLEAR && is_scroll_unknown(panel)) {
        want_value(panel, LCDBUS_SCROLL, 0);
    }
}

static lcdbus_status read_page(struct panel *panel, uint32_t chip, uint32_t page, uint8_t *bytes)
{
    const uint8_t address[] = {(uint8_t)(SET_PAGE + page), SET_COLUMN};
    uint8_t dummy_and_page[1 + CHIP_COLUMNS];
    bus_write(panel->bus, 1U << chip, LCDBUS_COMMAND, address, sizeof address);
    TRY(bus_read(panel->bus, 1U << chip, LCDBUS_DATA, dummy_and_page, sizeof dummy_and_page));
    memcpy(bytes, dummy_and_page + 1, CHIP_COLUMNS);
    return LCDBUS_OK;
}

static lcdbus_status read_frame(struct panel *panel, uint8_t *frame)
{
    const struct settings *settings = panel->settings;
    if (is_scroll_unknown(panel)) {
        return FAIL(
            panel->error, LCDBUS_ERROR_UNSUPPORTED,
            "an earlier run turned or inverted the picture and scrolled it by over %d rows, "
            "which is more than the engine can remember for %s; send the picture again",
            FAR_SCROLL - 1, settings->panel.name);
    }
    struct image image = {0};
    ((struct ks0108 *)panel->queued.copy)->is_known = false;
    for (uint32_t page = 0; page < least(page_count(panel), PAGES); page++) {
        for (uint32_t chip = 0; chip < settings->panel.chips; chip++) {
            TRY(read_page(panel, chip, page, &image.pages[page][chip * CHIP_COLUMNS]));
        }
    }
    exchange_scrolled_lines(panel, &image);
    for (uint32_t page = 0; page < page_count(panel); page++) {
        view_convert(panel, ram_of_page(panel, &image, page), frame + page * settings->panel.width,
                     settings->panel.width);
    }
    return LCDBUS_OK;
}

static uint32_t chips_down(const struct settings *settings)
{
    return (settings->panel.height + LINES - 1) / LINES;
}

static void settle(struct config *config)
{
    static const struct pin_patterns usual_selects[MAX_CHIPS] = {
        {1, 1, {1}}, {2, 2, {1, 2}}, {3, 3, {6, 5, 3}}, {4, 2, {0, 1, 3, 2}}};
    struct settings *settings = &config->settings;
    const uint32_t chips_needed = chips_across(settings) * chips_down(settings);
    settings->chip.width = CHIP_COLUMNS;
    settings->chip.height = LINES;
    SETTLE(config, panel.chips, (uint32_t)least(chips_needed, MAX_CHIPS));
    SETTLE(config, select.chips, usual_selects[settings->panel.chips - 1]);
}

static void check(const struct settings *settings, struct verdict *verdict)
{
    const uint32_t chips_needed = chips_across(settings) * chips_down(settings);
    refuse_if(verdict, chips_needed > MAX_CHIPS, "panel.controller panel.width panel.height",
              "%ux%u needs %u KS0108 chips, and lcdbus drives up to %d; lower panel.width or "
              "panel.height, or correct panel.controller",
              settings->panel.width, settings->panel.height, chips_needed, MAX_CHIPS);
    refuse_if(verdict, settings->panel.chips != chips_needed || settings->panel.width % 8 != 0,
              "panel.controller panel.width panel.height panel.chips",
              "%u KS0108 chips%s drive %u columns, not %u; correct panel.width or panel.chips (the "
              "last chip may leave out columns, 8 at a time)",
              settings->panel.chips, chips_down(settings) > 1 ? " in two rows" : "",
              settings->panel.chips / chips_down(settings) * CHIP_COLUMNS, settings->panel.width);
}

static const struct chip_name names[] = {
    {WORDS("ks0108", "ks0108b", "s6b0108", "hd61202", "hd61202u", "nt7108", "nt7108c"), 0,
     WORDS("ks0108b")},
    {0},
};

/* ---- For the doctor ---- */

static void probe_seek(struct probe *probe, uint8_t address, bool is_read)
{
    (void)is_read;
    probe_command(probe, SET_PAGE);
    probe_command(probe, SET_COLUMN + address);
}

static const struct probes probes = {
    .seek = probe_seek,
    .addresses = CHIP_COLUMNS,
    .dummy_reads = 1,
    .fill_bytes = 168, /* more than twice round the column counter */
    .status_zero_bits = 0x0F,
    .flag = {.set_command = DISPLAY + 1,
             .clear_command = DISPLAY,
             .clear_status = STATUS_OFF,
             .status_mask = STATUS_BUSY | STATUS_OFF | STATUS_RESETTING},
};

const struct driver ks0108_driver = {
    .family =
        {
            .names = names,
            .pixels = PIXELS_PAGES,
            .chip = {.has_reset_pin = true,
                     .scan_ns = NS_PER_SECOND / 70,
                     .poll_mask = STATUS_BUSY | STATUS_RESETTING,
                     .status = {STATUS_BUSY, STATUS_RESETTING, .off = STATUS_OFF}},
            .buses = BUS_BIT(BUS_6800),
            .most_width = MAX_CHIPS * CHIP_COLUMNS,
            .most_height = 2 * LINES,
            .most_chips = MAX_CHIPS,
            .has_select_pin = true,
            .power_up_us = 1000,
            .reset_low_us = 2000,
            .reset_recovery_us = 6000,
            .busy_ns = 15000,
            .settle = settle,
            .check = check,
        },
    .controls = {GRAPHIC_CONTROLS},
    .redrawing_controls = PART(LCDBUS_INVERT) | PART(LCDBUS_ROTATE),
    .copy_bytes = sizeof(struct ks0108),
    .update = update,
    .probes = &probes,
    .want = want,
    .note = note,
    .adopt = adopt,
    .read_frame = read_frame,
    .idle_command = display_command,
};
