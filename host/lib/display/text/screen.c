#include <stdlib.h>
#include <string.h>

#include "host/base/error.h"
#include "lcdbus_settings.h"
#include "lcdbus_text.h"

struct screen *screen_new(const struct settings *settings, uint32_t scale)
{
    const bool is_character = shows_characters(settings);
    const uint32_t width = settings->panel.width;
    const uint32_t height = settings->panel.height;
    const uint32_t columns = is_character ? width : width / (CELL_WIDTH * scale);
    const uint32_t rows = is_character ? height : height / (GLYPH_HEIGHT * scale);
    const size_t size =
        is_character ? width * height + LCDBUS_GLYPH_BYTES : width * ((height + 7) / 8);
    struct screen *screen =
        calloc(1, sizeof *screen + 2 * sizeof(uint32_t) * columns * rows + size);
    if (screen == NULL) {
        return NULL;
    }
    uint32_t *cells = (uint32_t *)(screen + 1);
    *screen = (struct screen){
        .columns = columns,
        .rows = rows,
        .cells = cells,
        .typed = cells + columns * rows,
        .rom = settings->panel.rom,
        .frame = {is_character ? LCDBUS_CHARACTERS : LCDBUS_PAGES, width, height, size,
                  (uint8_t *)(cells + 2 * columns * rows)},
        .scale_x = scale,
        .scale_y = scale,
        .joins_boxes = true,
    };
    screen_blank_from(screen, 0);
    return screen;
}

void screen_blank_from(struct screen *screen, uint32_t first)
{
    for (uint32_t cell = first; cell < screen->columns * screen->rows; cell++) {
        screen->cells[cell] = ' ';
        screen->typed[cell] = 0;
    }
}

void screen_scroll(struct screen *screen)
{
    const uint32_t kept = screen->columns * (screen->rows - 1);
    memmove(screen->cells, screen->cells + screen->columns, kept * sizeof screen->cells[0]);
    memmove(screen->typed, screen->typed + screen->columns, kept * sizeof screen->typed[0]);
    screen_blank_from(screen, kept);
    screen->cursor = screen->cursor < screen->columns ? 0 : screen->cursor - screen->columns;
}

void screen_light(struct screen *screen, int64_t x, int64_t y)
{
    const struct text_frame *frame = &screen->frame;
    if (x >= 0 && x < frame->width && y >= 0 && y < frame->height) {
        frame->bytes[y / 8 * frame->width + x] |= (uint8_t)(1U << y % 8);
    }
}

void screen_note_replaced(struct screen *screen, uint32_t character)
{
    if (screen->losses.replaced++ == 0) {
        screen->losses.first_replaced = character;
    }
}
