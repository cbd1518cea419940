/* From cells to a frame: ROM codes and user glyphs, or dots. */
#include <string.h>

#include "host/lib/display/text/unicode.h"

enum {
    FIRST_BOX = 0x2500,
    LAST_BOX = 0x259F
};

static bool find_glyph(const struct screen *screen, uint32_t character, uint8_t rows[GLYPH_HEIGHT])
{
    if (character - FIRST_OWN_GLYPH < USER_GLYPHS) {
        memcpy(rows, screen->own_glyphs[character - FIRST_OWN_GLYPH], GLYPH_HEIGHT);
        return true;
    }
    return font_glyph(character, rows);
}

/* Counts each cell's loss once, however often it is drawn. */
static void count_loss(struct screen *screen, size_t cell, bool is_replaced)
{
    const uint32_t typed = screen->typed[cell];
    if (typed != 0 && (is_replaced || typed & MARK_WAS_LOST)) {
        screen_note_replaced(screen, typed & ~(uint32_t)MARK_WAS_LOST);
        screen->typed[cell] = 0;
    }
}

/* `owners` says which character each user glyph shows, 0 while it is free. */
static bool take_user_glyph(const struct screen *screen, uint32_t character, uint32_t *owners,
                            uint8_t *glyphs, uint8_t *code)
{
    size_t slot = USER_GLYPHS;
    character = font_twin(character);
    for (size_t i = 0; i < USER_GLYPHS; i++) {
        if (owners[i] == character || (owners[i] == 0 && slot == USER_GLYPHS)) {
            slot = i;
        }
    }
    if (slot == USER_GLYPHS || !find_glyph(screen, character, glyphs + slot * GLYPH_HEIGHT)) {
        return false;
    }
    owners[slot] = character;
    *code = (uint8_t)slot;
    return true;
}

static bool find_code(uint32_t rom, const uint32_t *owners, uint32_t character, uint8_t *code)
{
    for (size_t i = 0; i < USER_GLYPHS; i++) {
        if (owners[i] == font_twin(character)) {
            *code = (uint8_t)i;
            return true;
        }
    }
    return rom_code(rom, character, code);
}

/* The letter without its accent or stroke; or else in its other case; or else a question mark. */
static uint8_t fallback_code(uint32_t rom, const uint32_t *owners, uint32_t character)
{
    static const struct unicode_map plain = {L"ŁłĿŀØøÐđĦħıŦŧ×«»‹›•█─│Ь",
                                             L"LlLlOoDdHhiTtx<><>*#-|b"};
    uint8_t code = 0;
    uint32_t mark = 0;
    uint32_t bare = unicode_translate(&plain, font_twin(character));
    do {
        if (rom_code(rom, bare, &code)) {
            return code;
        }
    } while (unicode_split(bare, &bare, &mark));
    do {
        const uint32_t other = unicode_other_case(character);
        if (find_code(rom, owners, character, &code) || find_code(rom, owners, other, &code) ||
            rom_code(rom, unicode_translate(&plain, font_twin(other)), &code)) {
            return code;
        }
    } while (unicode_split(character, &character, &mark));
    return '?';
}

static void draw_codes(struct screen *screen)
{
    const struct text_frame *frame = &screen->frame;
    uint8_t *glyphs = frame->bytes + frame->size - LCDBUS_GLYPH_BYTES;
    memset(frame->bytes, ' ', frame->size);
    memcpy(glyphs, screen->own_glyphs, LCDBUS_GLYPH_BYTES);

    /* The screen's own glyphs keep their places; the font gets those that are not on show. */
    uint32_t owners[USER_GLYPHS] = {0};
    for (size_t i = 0; i < screen->columns * screen->rows; i++) {
        if (screen->cells[i] - FIRST_OWN_GLYPH < USER_GLYPHS) {
            owners[screen->cells[i] - FIRST_OWN_GLYPH] = screen->cells[i];
        }
    }
    for (size_t i = 0; i < screen->columns * screen->rows; i++) {
        const uint32_t character = screen->cells[i];
        uint8_t *code = &frame->bytes[i / screen->columns * frame->width + i % screen->columns];
        const bool is_shown = rom_code(screen->rom, character, code) ||
                              take_user_glyph(screen, character, owners, glyphs, code);
        if (!is_shown) {
            *code = fallback_code(screen->rom, owners, character);
        }
        count_loss(screen, i, !is_shown);
    }
}

static void draw_cell(struct screen *screen, uint32_t cell)
{
    const uint32_t character = screen->cells[cell];
    uint8_t rows[GLYPH_HEIGHT] = {0};
    const bool is_shown = find_glyph(screen, character, rows);
    if (!is_shown) {
        font_glyph('?', rows);
    }
    count_loss(screen, cell, !is_shown);
    if (screen->draws_cursor && cell == screen->cursor) {
        rows[GLYPH_HEIGHT - 1] = (1U << GLYPH_WIDTH) - 1;
    }
    const uint32_t fills_gap =
        screen->joins_boxes && character >= FIRST_BOX && character <= LAST_BOX;
    const uint32_t width = CELL_WIDTH * screen->scale_x;
    const uint32_t height = GLYPH_HEIGHT * screen->scale_y;
    const uint32_t left = screen->left + cell % screen->columns * width;
    const uint32_t top = cell / screen->columns * height;
    for (uint32_t y = 0; y < height; y++) {
        const uint32_t row = rows[y / screen->scale_y];
        const uint32_t dots = row << 1 | (row & fills_gap);
        for (uint32_t x = 0; x < width; x++) {
            if (dots >> (GLYPH_WIDTH - x / screen->scale_x) & 1) {
                screen_light(screen, left + x, top + y);
            }
        }
    }
}

void screen_draw(struct screen *screen)
{
    if (screen->frame.format == LCDBUS_CHARACTERS) {
        draw_codes(screen);
        return;
    }
    memset(screen->frame.bytes, 0, screen->frame.size);
    for (uint32_t cell = 0; cell < screen->columns * screen->rows; cell++) {
        draw_cell(screen, cell);
    }
}
