/* One chip's RAM of 8 pages, with a command for the page and one for each half of the column. */
#ifndef LCDBUS_PAGE_RAM_H
#define LCDBUS_PAGE_RAM_H

#include "host/lib/controllers/driver.h"

enum {
    PAGE_RAM_PAGES = 8,
    PAGE_RAM_MOST_COLUMNS = 132
};

/* All zeros when nothing is known. */
struct page_ram {
    bool is_page_known;
    bool is_column_known;
    uint8_t page;
    uint8_t column;
    uint8_t known_pages;                                 /* a mask: where `held` is true */
    uint8_t held[PAGE_RAM_PAGES][PAGE_RAM_MOST_COLUMNS]; /* from the first visible column on */
};

/* In one run, so that nothing can come between the two. */
void command_pair(struct panel *panel, uint32_t first, uint32_t second);

/* Which way round the glass shows RAM. */
void page_ram_send_directions(struct panel *panel);

void page_ram_seek(struct panel *panel, struct page_ram *ram, uint32_t page, uint32_t column);

/* Follows the address, but leaves `held` alone. */
void page_ram_write(struct panel *panel, struct page_ram *ram, uint32_t page, uint32_t column,
                    const uint8_t *bytes, uint32_t count);

/* Writes what differs in one page of the wanted frame. */
void page_ram_plan(struct panel *panel, struct page_ram *ram, uint32_t page);

/* About how many bus cycles that would take for all the pages. */
uint32_t page_ram_cycles(const struct panel *panel, const struct page_ram *ram);

/* Also what the glass does not show, which a wrong offset or scrolling would reveal. */
void page_ram_write_all(struct panel *panel, struct page_ram *ram);

/* Reads the visible columns of one page, or of them all. */
lcdbus_status page_ram_read(struct panel *panel, struct page_ram *ram, uint32_t page,
                            uint8_t *bytes);
lcdbus_status page_ram_read_frame(struct panel *panel, struct page_ram *ram, uint8_t *frame);

/* For struct probes. */
void page_ram_probe_seek(struct probe *probe, uint8_t address, bool is_read);

#endif
