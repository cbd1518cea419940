#include "host/lib/controllers/page_ram.h"

#include <string.h>

#include "host/lib/controllers/spans.h"

enum {
    SET_COLUMN_LOW = 0x00,
    SET_COLUMN_HIGH = 0x10,
    SEGMENTS = 0xA0, /* + 1 for reversed */
    SET_PAGE = 0xB0,
    COM_NORMAL = 0xC0,
    COM_REVERSED = 0xC8
};

void command_pair(struct panel *panel, uint32_t first, uint32_t second)
{
    const uint8_t bytes[] = {(uint8_t)first, (uint8_t)second};
    bus_write(panel->bus, CHIP, LCDBUS_COMMAND, bytes, sizeof bytes);
}

void page_ram_send_directions(struct panel *panel)
{
    const struct settings *settings = panel->settings;
    command(panel, SEGMENTS + (settings->glass.adc_reversed != is_rotated(panel)));
    command(panel, settings->glass.com_reversed != is_rotated(panel) ? COM_REVERSED : COM_NORMAL);
}

/* Both halves of a column always go together, as the datasheets ask. */
void page_ram_seek(struct panel *panel, struct page_ram *ram, uint32_t page, uint32_t column)
{
    uint8_t bytes[3];
    size_t count = 0;
    if (!ram->is_page_known || ram->page != page) {
        bytes[count++] = (uint8_t)(SET_PAGE + page);
    }
    if (!ram->is_column_known || ram->column != column) {
        bytes[count++] = (uint8_t)(SET_COLUMN_HIGH + column / 16);
        bytes[count++] = (uint8_t)(SET_COLUMN_LOW + column % 16);
    }
    if (count > 0) {
        bus_write(panel->bus, CHIP, LCDBUS_COMMAND, bytes, count);
    }
    ram->is_page_known = ram->is_column_known = true;
    ram->page = (uint8_t)page;
    ram->column = (uint8_t)column;
}

void page_ram_write(struct panel *panel, struct page_ram *ram, uint32_t page, uint32_t column,
                    const uint8_t *bytes, uint32_t count)
{
    page_ram_seek(panel, ram, page, column);
    bus_write(panel->bus, CHIP, LCDBUS_DATA, bytes, count);
    ram->column = (uint8_t)(column + count);
    ram->is_column_known = ram->column < panel->settings->chip.ram_columns;
}

static size_t spans_of(const struct panel *panel, const struct page_ram *ram, uint32_t page,
                       struct span spans[MAX_SPANS])
{
    const uint32_t width = panel->settings->panel.width;
    spans[0] = (struct span){0, width};
    return ram->known_pages >> page & 1
               ? find_spans(ram->held[page], panel->wanted.frame + page * width, width, spans)
               : 1;
}

void page_ram_plan(struct panel *panel, struct page_ram *ram, uint32_t page)
{
    const uint32_t width = panel->settings->panel.width;
    const uint32_t offset = first_column(panel);
    const uint8_t *wanted = panel->wanted.frame + page * width;
    struct span spans[MAX_SPANS];
    const size_t count = spans_of(panel, ram, page, spans);
    if (count == 0) {
        return;
    }
    /* The counter may already stand just before the first change. */
    const uint32_t counter = ram->column - offset;
    if (ram->is_column_known && counter < spans[0].start &&
        spans[0].start - counter <= COLUMN_ADDRESS_CYCLES) {
        spans[0].start = counter;
    }
    for (const struct span *span = spans; span < spans + count; span++) {
        page_ram_write(panel, ram, page, offset + span->start, wanted + span->start,
                       span->end - span->start);
    }
    memcpy(ram->held[page], wanted, width);
    ram->known_pages |= (uint8_t)(1U << page);
}

uint32_t page_ram_cycles(const struct panel *panel, const struct page_ram *ram)
{
    uint32_t cycles = 0;
    for (uint32_t page = 0; page < page_count(panel); page++) {
        struct span spans[MAX_SPANS];
        const size_t count = spans_of(panel, ram, page, spans);
        cycles += count > 0;
        for (const struct span *span = spans; span < spans + count; span++) {
            cycles += COLUMN_ADDRESS_CYCLES + span->end - span->start;
        }
    }
    return cycles;
}

void page_ram_write_all(struct panel *panel, struct page_ram *ram)
{
    const uint32_t width = panel->settings->panel.width;
    ram->is_page_known = ram->is_column_known = false;
    for (uint32_t page = 0; page < PAGE_RAM_PAGES; page++) {
        uint8_t row[PAGE_RAM_MOST_COLUMNS] = {0};
        if (page < page_count(panel)) {
            memcpy(row + first_column(panel), panel->wanted.frame + page * width, width);
        }
        page_ram_write(panel, ram, page, 0, row, panel->settings->chip.ram_columns);
        memcpy(ram->held[page], row + first_column(panel), width);
    }
    ram->known_pages = 0xFF;
}

lcdbus_status page_ram_read(struct panel *panel, struct page_ram *ram, uint32_t page,
                            uint8_t *bytes)
{
    const uint32_t width = panel->settings->panel.width;
    uint8_t dummy_and_page[1 + PAGE_RAM_MOST_COLUMNS];
    ram->is_column_known = false; /* only an address command starts a read afresh */
    page_ram_seek(panel, ram, page, first_column(panel));
    ram->is_column_known = false;
    TRY(bus_read(panel->bus, CHIP, LCDBUS_DATA, dummy_and_page, 1 + width));
    memcpy(bytes, dummy_and_page + 1, width);
    return LCDBUS_OK;
}

lcdbus_status page_ram_read_frame(struct panel *panel, struct page_ram *ram, uint8_t *frame)
{
    for (uint32_t page = 0; page < page_count(panel); page++) {
        TRY(page_ram_read(panel, ram, page, frame + page * panel->settings->panel.width));
    }
    return LCDBUS_OK;
}

/* No command here has more than three bits set, so no mix-up of lines makes a test command. */
void page_ram_probe_seek(struct probe *probe, uint8_t address, bool is_read)
{
    (void)is_read;
    probe_command(probe, SET_PAGE);
    probe_command(probe, SET_COLUMN_HIGH + address / 16U);
    probe_command(probe, SET_COLUMN_LOW + address % 16U);
}
