/* Writing and reading the SED1565's RAM. */
#include <string.h>

#include "host/lib/controllers/sed1565.h"
#include "host/lib/controllers/spans.h"

void sed1565_forget(struct panel *panel)
{
    struct sed1565 *state = panel->state;
    state->page = UNKNOWN_ADDRESS;
    state->column = UNKNOWN_ADDRESS;
    state->known_pages = 0;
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

void sed1565_plan(struct panel *panel)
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

void sed1565_reset_state(struct panel *panel)
{
    struct sed1565 *state = panel->state;
    memset(state->icons, 0, sizeof state->icons);
    state->are_icons_inherited = false;
}

void sed1565_set_icons(struct panel *panel, const uint8_t *icons, size_t count)
{
    struct sed1565 *state = panel->state;
    sed1565_reset_state(panel);
    memcpy(state->icons, icons, count);
    write_icons(panel);
}

/* Also what the glass does not show, which a wrong offset or scrolling would reveal. */
void sed1565_write_all_ram(struct panel *panel)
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

lcdbus_status sed1565_read_frame(struct panel *panel, uint8_t *frame)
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

lcdbus_status sed1565_toggle(struct panel *panel, uint32_t page, uint32_t column,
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

/* Reversing the commons takes glass that begins at line n upright to line height - n. */
uint32_t sed1565_start_line(const struct panel *panel)
{
    const struct settings *settings = panel->settings;
    const int64_t upright = settings->glass.start_line;
    const int64_t first = is_rotated(panel) ? settings->panel.height - upright : upright;
    return wrap(first + panel->controls[LCDBUS_SCROLL], LINES);
}

lcdbus_status sed1565_plan_part(struct panel *panel, enum scan_part part)
{
    const uint32_t line = sed1565_start_line(panel);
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
