/* SED1565 (S1D15605) and ST7565: one chip of 132 columns by 8 pages, and a page of icons. */
#include <string.h>

#include "host/lib/drivers/driver.h"
#include "host/lib/drivers/spans.h"

enum {
    CHIP = 1,
    RAM_COLUMNS = 132,
    PAGES = 8,
    ICON_PAGE = 8,
    LINES = 64
};

/* Commands that come in pairs take + 1 for on or reversed. */
enum {
    SET_COLUMN_LOW = 0x00,
    SET_COLUMN_HIGH = 0x10,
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
    SET_PAGE = 0xB0,
    COM_NORMAL = 0xC0,
    COM_REVERSED = 0xC8,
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

struct sed1565 {
    uint8_t page;
    uint8_t column;
    uint8_t known_pages; /* a mask: where `held` is true */
    bool is_modifying;   /* a failed read may have left read-modify-write open */
    bool are_icons_inherited;
    uint8_t held[PAGES][RAM_COLUMNS]; /* from the first visible column on */
    uint8_t icons[RAM_COLUMNS];
};

static uint32_t control(const struct panel *panel, lcdbus_control which)
{
    return (uint32_t)panel->controls[which];
}

static void command(struct panel *panel, uint32_t byte)
{
    send_command(panel, CHIP, byte);
}

/* In one run, so that nothing can come between the two. */
static void double_command(struct panel *panel, uint32_t first, uint32_t second)
{
    const uint8_t bytes[] = {(uint8_t)first, (uint8_t)second};
    bus_write(panel->bus, CHIP, LCDBUS_COMMAND, bytes, sizeof bytes);
}

/* ---- RAM ---- */

static void forget(struct panel *panel)
{
    struct sed1565 *state = panel->state;
    state->page = UNKNOWN_ADDRESS;
    state->column = UNKNOWN_ADDRESS;
    state->known_pages = 0;
}

static bool is_rotated(const struct panel *panel)
{
    return control(panel, LCDBUS_ROTATE) != 0;
}

static uint32_t first_column(const struct panel *panel)
{
    return is_rotated(panel) ? panel->settings->glass.column_offset_rotated
                             : panel->settings->glass.column_offset;
}

/* Both halves of a column always go together, as the datasheet asks. */
static void seek(struct panel *panel, uint32_t page, uint32_t column)
{
    struct sed1565 *state = panel->state;
    uint8_t bytes[4];
    size_t count = 0;
    if (state->is_modifying) {
        bytes[count++] = END_MODIFY;
    }
    if (state->page != page) {
        bytes[count++] = (uint8_t)(SET_PAGE + page);
    }
    if (state->column != column) {
        bytes[count++] = (uint8_t)(SET_COLUMN_HIGH + column / 16);
        bytes[count++] = (uint8_t)(SET_COLUMN_LOW + column % 16);
    }
    if (count > 0) {
        bus_write(panel->bus, CHIP, LCDBUS_COMMAND, bytes, count);
    }
    state->is_modifying = false;
    state->page = (uint8_t)page;
    state->column = (uint8_t)column;
}

static void write_ram(struct panel *panel, uint32_t page, uint32_t column, const uint8_t *bytes,
                      uint32_t count)
{
    struct sed1565 *state = panel->state;
    seek(panel, page, column);
    bus_write(panel->bus, CHIP, LCDBUS_DATA, bytes, count);
    state->column = column + count < RAM_COLUMNS ? (uint8_t)(column + count) : UNKNOWN_ADDRESS;
}

static void plan_page(struct panel *panel, uint32_t page)
{
    struct sed1565 *state = panel->state;
    const uint32_t width = panel->settings->panel.width;
    const uint32_t offset = first_column(panel);
    const uint8_t *wanted = panel->frame + page * width;
    struct span spans[MAX_SPANS];
    spans[0] = (struct span){0, width};
    const size_t count =
        state->known_pages >> page & 1 ? find_spans(state->held[page], wanted, width, spans) : 1;
    if (count == 0) {
        return;
    }
    /* The counter may already stand just before the first change. */
    const uint32_t counter = state->column - offset;
    if (counter < spans[0].start && spans[0].start - counter <= COLUMN_ADDRESS_CYCLES) {
        spans[0].start = counter;
    }
    for (const struct span *span = spans; span < spans + count; span++) {
        write_ram(panel, page, offset + span->start, wanted + span->start, span->end - span->start);
    }
    memcpy(state->held[page], wanted, width);
    state->known_pages |= (uint8_t)(1U << page);
}

static void plan(struct panel *panel)
{
    for (uint32_t page = 0; page < page_count(panel); page++) {
        plan_page(panel, page);
    }
}

/* An icon is a fixed shape on the glass, so it stays where it is when the picture turns. */
static uint32_t icon_column(const struct panel *panel, uint32_t icon)
{
    return first_column(panel) +
           (is_rotated(panel) ? panel->settings->panel.width - 1 - icon : icon);
}

static void write_icons(struct panel *panel)
{
    const struct sed1565 *state = panel->state;
    uint8_t row[RAM_COLUMNS] = {0};
    for (uint32_t icon = 0; icon < panel->settings->panel.width; icon++) {
        row[icon_column(panel, icon)] = state->icons[icon];
    }
    write_ram(panel, ICON_PAGE, 0, row, RAM_COLUMNS);
}

static void reset_state(struct panel *panel)
{
    struct sed1565 *state = panel->state;
    memset(state->icons, 0, sizeof state->icons);
    state->are_icons_inherited = false;
}

static void set_icons(struct panel *panel, const uint8_t *icons, size_t count)
{
    struct sed1565 *state = panel->state;
    reset_state(panel);
    memcpy(state->icons, icons, count);
    write_icons(panel);
}

/* Also what the glass does not show, which a wrong offset or scrolling would reveal. */
static void write_all_ram(struct panel *panel)
{
    struct sed1565 *state = panel->state;
    const uint32_t width = panel->settings->panel.width;
    for (uint32_t page = 0; page < PAGES; page++) {
        uint8_t row[RAM_COLUMNS] = {0};
        if (page < page_count(panel)) {
            memcpy(row + first_column(panel), panel->frame + page * width, width);
        }
        write_ram(panel, page, 0, row, RAM_COLUMNS);
        memcpy(state->held[page], row + first_column(panel), width);
    }
    state->known_pages = 0xFF;
    if (!state->are_icons_inherited) {
        write_icons(panel);
    }
}

/* Fills the row from the first visible column to the last. */
static lcdbus_status read_page(struct panel *panel, uint32_t page, uint8_t row[RAM_COLUMNS])
{
    struct sed1565 *state = panel->state;
    const uint32_t width = panel->settings->panel.width;
    uint8_t dummy_and_page[1 + RAM_COLUMNS];
    state->column = UNKNOWN_ADDRESS; /* only an address command starts a read afresh */
    seek(panel, page, first_column(panel));
    state->column = UNKNOWN_ADDRESS;
    TRY(bus_read(panel->bus, CHIP, LCDBUS_DATA, dummy_and_page, 1 + width));
    memcpy(row + first_column(panel), dummy_and_page + 1, width);
    return LCDBUS_OK;
}

static lcdbus_status read_frame(struct panel *panel, uint8_t *frame)
{
    struct sed1565 *state = panel->state;
    const uint32_t width = panel->settings->panel.width;
    uint8_t row[RAM_COLUMNS];
    for (uint32_t page = 0; page < page_count(panel); page++) {
        TRY(read_page(panel, page, row));
        memcpy(frame + page * width, row + first_column(panel), width);
    }
    if (state->are_icons_inherited) {
        TRY(read_page(panel, ICON_PAGE, row));
        for (uint32_t icon = 0; icon < width; icon++) {
            state->icons[icon] = row[icon_column(panel, icon)] & 1;
        }
        state->are_icons_inherited = false;
    }
    return LCDBUS_OK;
}

static lcdbus_status toggle(struct panel *panel, uint32_t page, uint32_t column,
                            const uint8_t *bits, size_t count)
{
    struct sed1565 *state = panel->state;
    const uint32_t ram_column = first_column(panel) + column;
    seek(panel, page, ram_column);
    command(panel, BEGIN_MODIFY);
    state->is_modifying = true;
    state->column = UNKNOWN_ADDRESS;
    for (size_t index = 0; index < count; index++) {
        uint8_t dummy_and_byte[2];
        TRY(bus_read(panel->bus, CHIP, LCDBUS_DATA, dummy_and_byte, sizeof dummy_and_byte));
        const uint8_t byte = dummy_and_byte[1] ^ bits[index];
        bus_write(panel->bus, CHIP, LCDBUS_DATA, &byte, 1);
        state->held[page][column + index] = byte;
        panel->frame[page * panel->settings->panel.width + column + index] = byte;
    }
    command(panel, END_MODIFY);
    state->is_modifying = false;
    state->column = (uint8_t)ram_column;
    return LCDBUS_OK;
}

/* ---- Controls ---- */

/* Reversing the commons takes glass that begins at line n upright to line height - n. */
static uint32_t start_line(const struct panel *panel)
{
    const struct settings *settings = panel->settings;
    const int64_t upright = settings->glass.start_line;
    const int64_t first = is_rotated(panel) ? settings->panel.height - upright : upright;
    return wrap(first + panel->controls[LCDBUS_SCROLL], LINES);
}

static lcdbus_status plan_part(struct panel *panel, enum scan_part part)
{
    const uint32_t line = start_line(panel);
    if (line % 8 != 0) {
        return FAIL(panel->error, LCDBUS_ERROR_UNSUPPORTED,
                    "updates cannot follow the scan while it starts at line %u, inside a page; "
                    "scroll by a multiple of 8 rows, or turn frames.sync off",
                    line);
    }
    const uint32_t end = part == SCAN_FIRST_QUARTER ? PAGES / 4 : PAGES;
    for (uint32_t step = part == SCAN_FIRST_QUARTER ? 0 : PAGES / 4; step < end; step++) {
        const uint32_t page = (line / 8 + step) % PAGES;
        if (page < page_count(panel)) {
            plan_page(panel, page);
        }
    }
    return LCDBUS_OK;
}

static void send_orientation(struct panel *panel)
{
    const struct settings *settings = panel->settings;
    command(panel, ADC + (settings->glass.adc_reversed != is_rotated(panel)));
    command(panel, settings->glass.com_reversed != is_rotated(panel) ? COM_REVERSED : COM_NORMAL);
}

/* Standby is power save with the indicator circuit on, and sleep is the same with it off. */
static void send_indicator(struct panel *panel)
{
    const uint32_t power_state = control(panel, LCDBUS_POWER_STATE);
    const uint32_t mode = control(panel, LCDBUS_INDICATOR);
    if (power_state == LCDBUS_STANDBY || (power_state == LCDBUS_AWAKE && mode != 0)) {
        double_command(panel, INDICATOR_ON, mode);
    } else {
        command(panel, INDICATOR_OFF);
    }
}

/* Display off with all points on is power save, so the two are never so by accident. */
static void send_visibility(struct panel *panel)
{
    const bool is_on = control(panel, LCDBUS_DISPLAY_ON);
    if (control(panel, LCDBUS_POWER_STATE) != LCDBUS_AWAKE) {
        double_command(panel, DISPLAY, ALL_POINTS + 1);
    } else if (is_on && control(panel, LCDBUS_ALL_POINTS_ON)) {
        double_command(panel, DISPLAY + 1, ALL_POINTS + 1);
    } else {
        double_command(panel, ALL_POINTS, DISPLAY + is_on);
    }
}

static void send_control(struct panel *panel, lcdbus_control which)
{
    const uint32_t value = control(panel, which);
    switch (which) {
    case LCDBUS_BIAS:
        command(panel, value == 7 ? BIAS_SEVENTH : BIAS_NINTH);
        break;
    case LCDBUS_ROTATE:
        send_orientation(panel);
        break;
    case LCDBUS_RATIO:
        command(panel, SET_RATIO + value);
        break;
    case LCDBUS_VOLUME:
        double_command(panel, SET_VOLUME, value);
        break;
    case LCDBUS_POWER_CIRCUITS:
        command(panel, SET_POWER + value);
        break;
    case LCDBUS_INVERT:
        command(panel, INVERSE + value);
        break;
    case LCDBUS_SCROLL:
        command(panel, SET_START_LINE + start_line(panel));
        break;
    case LCDBUS_INDICATOR:
        send_indicator(panel);
        break;
    default:
        send_visibility(panel);
        break;
    }
}

static void resend(struct panel *panel, lcdbus_control which)
{
    if (!is_inherited(panel, which)) {
        send_control(panel, which);
    }
}

/* What must be right before the power circuits start. */
static void resend_drive(struct panel *panel)
{
    const struct settings *settings = panel->settings;
    resend(panel, LCDBUS_BIAS);
    resend(panel, LCDBUS_ROTATE);
    resend(panel, LCDBUS_RATIO);
    resend(panel, LCDBUS_VOLUME);
    if (settings->panel.controller == CONTROLLER_ST7565) {
        const uint32_t booster = settings->drive.booster;
        double_command(panel, ST7565_SET_BOOSTER, booster == 6 ? 3 : booster == 5);
    }
}

static void resend_view(struct panel *panel)
{
    resend(panel, LCDBUS_INVERT);
    resend(panel, LCDBUS_SCROLL);
    resend(panel, LCDBUS_INDICATOR);
    resend(panel, LCDBUS_DISPLAY_ON);
}

static void start_power_circuits(struct panel *panel)
{
    const uint32_t stage_ms = panel->settings->drive.stage_ms;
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

/* The LCD rails must fall before VDD does. Reset stays low until the next start. */
static void power_down(struct panel *panel)
{
    bus_hold_reset(panel->bus, true);
    wait_us(panel, panel->settings->drive.discharge_ms * UINT64_C(1000));
}

static void start(struct panel *panel)
{
    struct sed1565 *state = panel->state;
    state->is_modifying = false;
    state->are_icons_inherited = false;
    if (control(panel, LCDBUS_POWER_STATE) == LCDBUS_POWERED_DOWN) {
        power_down(panel);
        return;
    }
    power_on_reset(panel);
    resend_drive(panel);
    start_power_circuits(panel);
    write_all_ram(panel);
    resend_view(panel);
}

/* The first NOP may be taken as a pending second byte; the next still leaves test mode. */
static void resynchronise(struct panel *panel)
{
    static const uint8_t commands[] = {NOP, NOP, END_MODIFY};
    struct sed1565 *state = panel->state;
    bus_write(panel->bus, CHIP, LCDBUS_COMMAND, commands, sizeof commands);
    state->is_modifying = false;
}

static void refresh(struct panel *panel)
{
    resynchronise(panel);
    resend_drive(panel);
    resend(panel, LCDBUS_POWER_CIRCUITS);
    if (panel->has_frame) {
        write_all_ram(panel);
    }
    resend_view(panel);
}

static void decode_status(const struct settings *settings, uint8_t byte, struct chip_status *status)
{
    status->is_busy = (byte & STATUS_BUSY) != 0;
    status->is_resetting = (byte & STATUS_RESETTING) != 0;
    status->is_on = (byte & STATUS_OFF) == 0;
    status->is_rotated = ((byte & STATUS_ADC_NORMAL) == 0) != settings->glass.adc_reversed;
}

static lcdbus_status adopt(struct panel *panel)
{
    struct sed1565 *state = panel->state;
    state->are_icons_inherited = true;
    resynchronise(panel);
    if (panel->settings->wiring.can_read) {
        uint8_t byte = 0;
        TRY(bus_read(panel->bus, CHIP, LCDBUS_COMMAND, &byte, 1));
        panel->controls[LCDBUS_ROTATE] =
            panel_decode_status(panel->settings, byte).is_rotated * 180;
    }
    return LCDBUS_OK;
}

static void soft_reset(struct panel *panel)
{
    /* The command loses these, whoever set them. */
    panel->inherited &= ~(CONTROL_BIT(LCDBUS_ROTATE) | CONTROL_BIT(LCDBUS_SCROLL) |
                          CONTROL_BIT(LCDBUS_RATIO) | CONTROL_BIT(LCDBUS_VOLUME));
    command(panel, RESET);
    wait_us(panel, panel->settings->reset.recovery_us);
    forget(panel);
    resend_drive(panel);
    resend_view(panel);
}

/* Display on and all points on each go alone while the other is an earlier run's. */
static void apply_visibility(struct panel *panel, lcdbus_control which)
{
    const bool is_display = which == LCDBUS_DISPLAY_ON;
    if (control(panel, LCDBUS_POWER_STATE) == LCDBUS_AWAKE &&
        is_inherited(panel, is_display ? LCDBUS_ALL_POINTS_ON : LCDBUS_DISPLAY_ON)) {
        command(panel, (is_display ? DISPLAY : ALL_POINTS) + control(panel, which));
    } else {
        send_visibility(panel);
    }
}

static void apply_power_state(struct panel *panel)
{
    if (control(panel, LCDBUS_POWER_STATE) == LCDBUS_AWAKE) {
        resend(panel, LCDBUS_INDICATOR);
    } else {
        panel->inherited &= ~CONTROL_BIT(LCDBUS_INDICATOR);
        send_indicator(panel);
    }
    panel->inherited &= ~(CONTROL_BIT(LCDBUS_DISPLAY_ON) | CONTROL_BIT(LCDBUS_ALL_POINTS_ON));
    send_visibility(panel);
    if (control(panel, LCDBUS_POWER_STATE) == LCDBUS_POWERED_DOWN) {
        power_down(panel);
    }
}

static void apply(struct panel *panel, lcdbus_control which)
{
    switch (which) {
    case LCDBUS_DISPLAY_ON:
    case LCDBUS_ALL_POINTS_ON:
        apply_visibility(panel, which);
        break;
    case LCDBUS_POWER_STATE:
        apply_power_state(panel);
        break;
    case LCDBUS_SOFT_RESET:
        soft_reset(panel);
        break;
    case LCDBUS_ROTATE:
        send_orientation(panel);
        /* Where both ways up start at the same line, an earlier run's scroll can stay. */
        if ((2 * panel->settings->glass.start_line - panel->settings->panel.height) % LINES != 0) {
            send_control(panel, LCDBUS_SCROLL);
        }
        forget(panel);
        write_all_ram(panel);
        break;
    case LCDBUS_CLEAR:
        reset_state(panel);
        forget(panel);
        write_all_ram(panel);
        break;
    default:
        send_control(panel, which);
        break;
    }
}

const struct driver sed1565_driver = {
    .busy_mask = STATUS_BUSY | STATUS_RESETTING,
    .controls = GRAPHIC_CONTROLS | CONTROL_BIT(LCDBUS_ALL_POINTS_ON) | CONTROL_BIT(LCDBUS_VOLUME) |
                CONTROL_BIT(LCDBUS_MILLIVOLTS) | CONTROL_BIT(LCDBUS_RATIO) |
                CONTROL_BIT(LCDBUS_BIAS) | CONTROL_BIT(LCDBUS_POWER_CIRCUITS) |
                CONTROL_BIT(LCDBUS_INDICATOR) | CONTROL_BIT(LCDBUS_POWER_STATE) |
                CONTROL_BIT(LCDBUS_SOFT_RESET),
    .redrawing_controls = CONTROL_BIT(LCDBUS_ROTATE),
    .state_bytes = sizeof(struct sed1565),
    .start = start,
    .adopt = adopt,
    .refresh = refresh,
    .forget = forget,
    .plan = plan,
    .apply = apply,
    .read_frame = read_frame,
    .decode_status = decode_status,
    .reset_state = reset_state,
    .plan_part = plan_part,
    .set_icons = set_icons,
    .toggle = toggle,
};
