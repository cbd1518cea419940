/* SED1565 (S1D15605) and ST7565: one chip of 132 columns by 8 pages, and a page of icons. */
#ifndef LCDBUS_SED1565_H
#define LCDBUS_SED1565_H

#include "host/lib/controllers/driver.h"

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

static inline uint32_t control(const struct panel *panel, lcdbus_control which)
{
    return (uint32_t)panel->controls[which];
}

static inline void command(struct panel *panel, uint32_t byte)
{
    send_command(panel, CHIP, byte);
}

static inline bool is_rotated(const struct panel *panel)
{
    return control(panel, LCDBUS_ROTATE) != 0;
}

/* From sed1565_ram.c, for sed1565.c. */
void sed1565_forget(struct panel *panel);
void sed1565_plan(struct panel *panel);
void sed1565_reset_state(struct panel *panel);
void sed1565_set_icons(struct panel *panel, const uint8_t *icons, size_t count);
void sed1565_write_all_ram(struct panel *panel);
lcdbus_status sed1565_read_frame(struct panel *panel, uint8_t *frame);
lcdbus_status sed1565_toggle(struct panel *panel, uint32_t page, uint32_t column,
                             const uint8_t *bits, size_t count);
uint32_t sed1565_start_line(const struct panel *panel);
lcdbus_status sed1565_plan_part(struct panel *panel, enum scan_part part);

#endif
