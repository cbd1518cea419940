#include "host/cli/text/typeset.h"

#include <raqm.h>
#include <utf8proc.h>

enum {
    UNITS_PER_PIXEL = 64,
    TAB_SPACES = 4,
    FIRST_HEBREW = 0x0590,
    FIRST_LATIN_ADDITIONAL = 0x1E00,
    LAST_CHINESE = 0x9FFF,
    MAX_ROW_CHARACTERS = 512 /* more than any panel has dots across */
};

/* The characters that may go into one row, in the order of typing. */
struct row {
    const struct font_file *font;
    raqm_direction_t direction; /* of the whole line */
    bool is_plain;              /* a glyph for each character, from the left */
    size_t length;
    uint32_t characters[MAX_ROW_CHARACTERS];
    const char *starts[MAX_ROW_CHARACTERS]; /* in the text */

    /* From shape(). */
    raqm_t *layout;
    raqm_glyph_t *glyphs; /* from left to right, measured in pixels */
    size_t glyph_count;
    raqm_glyph_t plain_glyphs[MAX_ROW_CHARACTERS];
};

static bool is_right_to_left(uint32_t character)
{
    const int kind = utf8proc_get_property((int32_t)character)->bidi_class;
    return kind == UTF8PROC_BIDI_CLASS_R || kind == UTF8PROC_BIDI_CLASS_AL;
}

static int to_pixels(int units)
{
    return (units + (units < 0 ? -UNITS_PER_PIXEL : UNITS_PER_PIXEL) / 2) / UNITS_PER_PIXEL;
}

/* libraqm cannot use a font that has its own codes, so there what runs from the right is missing
 * rather than backwards. */
static uint32_t glyph_of(const struct row *row, uint32_t character)
{
    const bool is_unusable = row->font->has_own_codes && is_right_to_left(character);
    return is_unusable ? 0 : font_file_glyph(row->font, character);
}

/* So that a letter looks the same whether or not its accent came composed. */
static bool join_accent(struct row *row, uint32_t accent)
{
    int32_t pair[] = {row->length > 0 ? (int32_t)row->characters[row->length - 1] : 0,
                      (int32_t)accent};
    if (utf8proc_normalize_utf32(pair, 2, UTF8PROC_COMPOSE | UTF8PROC_STABLE) != 1 ||
        glyph_of(row, (uint32_t)pair[0]) == 0) {
        return false;
    }
    row->characters[row->length - 1] = (uint32_t)pair[0];
    return true;
}

/* Returns whether it reached the end of the line. */
static bool read_row(struct row *row, const char **text)
{
    for (row->length = 0; row->length + TAB_SPACES <= MAX_ROW_CHARACTERS;) {
        const char *start = *text;
        const uint32_t character = unicode_next_for_shaping(text);
        if (character == 0 || character == '\n') {
            return true;
        }
        if (join_accent(row, character)) {
            continue;
        }
        for (size_t i = 0; i < (character == '\t' ? TAB_SPACES : 1); i++) {
            row->characters[row->length] = character == '\t' ? ' ' : character;
            row->starts[row->length++] = start;
        }
    }
    return false;
}

static void trim(struct row *row)
{
    while (row->length > 0 && row->characters[row->length - 1] == ' ') {
        row->length--;
    }
}

/* A line runs the way of its first letter. */
static raqm_direction_t find_direction(const struct row *row)
{
    for (size_t i = 0; i < row->length; i++) {
        if (is_right_to_left(row->characters[i])) {
            return RAQM_DIRECTION_RTL;
        }
        if (utf8proc_get_property((int32_t)row->characters[i])->bidi_class ==
            UTF8PROC_BIDI_CLASS_L) {
            break;
        }
    }
    return RAQM_DIRECTION_LTR;
}

/* European scripts, symbols and Chinese need no shaping. They read best without it, as ligatures
 * blur at these sizes and only FreeType's kerning is fitted to whole pixels. */
static bool is_plain(const struct row *row)
{
    for (size_t i = 0; i < row->length; i++) {
        const uint32_t character = row->characters[i];
        if ((character >= FIRST_HEBREW && character < FIRST_LATIN_ADDITIONAL) ||
            character > LAST_CHINESE || utf8proc_charwidth((int32_t)character) == 0 ||
            glyph_of(row, character) == 0) {
            return false;
        }
    }
    return row->direction == RAQM_DIRECTION_LTR;
}

static void place_plain_glyphs(struct row *row)
{
    row->glyphs = row->plain_glyphs;
    row->glyph_count = row->length;
    FT_UInt next = 0;
    for (size_t i = row->length; i-- > 0;) {
        const FT_UInt index = glyph_of(row, row->characters[i]);
        FT_Vector kerning = {0, 0};
        FT_Get_Kerning(row->font->face, index, next, FT_KERNING_DEFAULT, &kerning);
        const bool is_loaded = FT_Load_Glyph(row->font->face, index, FT_LOAD_TARGET_MONO) == 0;
        const FT_Pos advance = is_loaded ? row->font->face->glyph->advance.x + kerning.x : 0;
        row->glyphs[i] = (raqm_glyph_t){
            .index = index, .x_advance = to_pixels((int)advance), .cluster = (uint32_t)i};
        next = index;
    }
}

static lcdbus_status shape(struct row *row, struct error *error)
{
    if (row->is_plain) {
        place_plain_glyphs(row);
        return LCDBUS_OK;
    }
    raqm_destroy(row->layout);
    raqm_t *layout = row->layout = raqm_create();
    if (layout == NULL || !raqm_set_text(layout, row->characters, row->length) ||
        !raqm_set_freetype_face(layout, row->font->face) ||
        !raqm_set_freetype_load_flags(layout, FT_LOAD_TARGET_MONO) ||
        !raqm_set_par_direction(layout, row->direction) || !raqm_layout(layout)) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory while laying out the text");
    }
    row->glyph_count = 0;
    row->glyphs = raqm_get_glyphs(layout, &row->glyph_count);
    for (size_t i = 0; i < row->glyph_count; i++) {
        raqm_glyph_t *glyph = &row->glyphs[i];
        glyph->x_advance = to_pixels(glyph->x_advance);
        glyph->x_offset = to_pixels(glyph->x_offset);
        glyph->y_offset = to_pixels(glyph->y_offset);
    }
    return LCDBUS_OK;
}

/* How many characters fit: whole words, unless the first is wider than the panel. */
static size_t count_fitting(const struct row *row, uint32_t width)
{
    int64_t advances[MAX_ROW_CHARACTERS] = {0};
    for (size_t i = 0; i < row->glyph_count; i++) {
        advances[row->glyphs[i].cluster] += row->glyphs[i].x_advance;
    }
    size_t word_start = 0;
    int64_t x = 0;
    for (size_t i = 0; i < row->length; x += advances[i++]) {
        if (row->characters[i] == ' ') {
            word_start = i + 1;
        } else if (x > 0 && advances[i] > 0 && x + advances[i] > width) {
            return word_start > 0 ? word_start : i;
        }
    }
    return row->length;
}

static bool is_lit(const FT_Bitmap *bitmap, uint32_t x, uint32_t y)
{
    const uint8_t *row = bitmap->buffer + (ptrdiff_t)y * bitmap->pitch;
    if (bitmap->pixel_mode == FT_PIXEL_MODE_MONO) {
        return row[x / 8] >> (7 - x % 8) & 1;
    }
    return bitmap->pixel_mode == FT_PIXEL_MODE_GRAY && row[x] >= bitmap->num_grays / 2;
}

static void draw_glyph(struct screen *screen, FT_Face face, uint32_t index, int64_t left,
                       int64_t baseline)
{
    if (FT_Load_Glyph(face, index, FT_LOAD_RENDER | FT_LOAD_TARGET_MONO) != 0) {
        return;
    }
    const FT_GlyphSlotRec *glyph = face->glyph;
    for (uint32_t y = 0; y < glyph->bitmap.rows; y++) {
        for (uint32_t x = 0; x < glyph->bitmap.width; x++) {
            if (is_lit(&glyph->bitmap, x, y)) {
                screen_light(screen, left + glyph->bitmap_left + x,
                             baseline - glyph->bitmap_top + y);
            }
        }
    }
}

/* Glyph 0 is the font's sign for a missing character. A cluster is a letter with its marks, any of
 * which may be the missing one. */
static void note_missing(struct screen *screen, const struct row *row)
{
    bool is_missing[MAX_ROW_CHARACTERS] = {false};
    for (size_t i = 0; i < row->glyph_count; i++) {
        is_missing[row->glyphs[i].cluster] |= row->glyphs[i].index == 0;
    }
    for (size_t i = 0; i < row->length; i++) {
        if (!is_missing[i] || row->characters[i] == ' ') {
            continue;
        }
        size_t missing = i;
        while (missing + 1 < row->length && glyph_of(row, row->characters[missing])) {
            missing++;
        }
        screen_note_replaced(screen, row->characters[missing]);
    }
}

static void draw_row(struct screen *screen, const struct row *row, int64_t baseline)
{
    int64_t x = row->direction == RAQM_DIRECTION_RTL ? screen->frame.width : 0;
    for (size_t i = 0; row->direction == RAQM_DIRECTION_RTL && i < row->glyph_count; i++) {
        x -= row->glyphs[i].x_advance;
    }
    for (size_t i = 0; i < row->glyph_count; i++) {
        const raqm_glyph_t *glyph = &row->glyphs[i];
        if (glyph->index != 0 || row->characters[glyph->cluster] != ' ') {
            draw_glyph(screen, row->font->face, glyph->index, x + glyph->x_offset,
                       baseline - glyph->y_offset);
        }
        x += glyph->x_advance;
    }
    note_missing(screen, row);
}

/* The top `overlap` pixels would hold the tails of the row that leaves. */
static void scroll_up(struct screen *screen, uint32_t pixels, int64_t overlap)
{
    const struct text_frame *frame = &screen->frame;
    for (uint32_t y = 0; y < frame->height; y++) {
        const uint32_t from = y + pixels;
        for (uint32_t x = 0; x < frame->width; x++) {
            frame->bytes[y / 8 * frame->width + x] &= (uint8_t) ~(1U << y % 8);
            if (y >= overlap && from < frame->height &&
                frame->bytes[from / 8 * frame->width + x] >> from % 8 & 1) {
                screen_light(screen, x, y);
            }
        }
    }
}

/* Returns the next row's baseline. */
static int64_t take_row(struct screen *screen, const FT_Size_Metrics *metrics)
{
    const int64_t height = screen->frame.height;
    const int64_t pitch = metrics->height / UNITS_PER_PIXEL;
    const int64_t ascent = metrics->ascender / UNITS_PER_PIXEL;
    const int64_t descent = -metrics->descender / UNITS_PER_PIXEL;
    /* A size near the panel's height gives up the room for accents, to stay whole. */
    const int64_t baseline = (ascent < height ? ascent : height) + screen->pen_row * pitch;
    /* Scrolling would move up a row whose tails were cut off, so there they must fit too. */
    if (screen->scrolls && screen->pen_row > 0 && baseline + descent > height) {
        scroll_up(screen, (uint32_t)pitch, ascent + descent - pitch);
        return baseline - pitch;
    }
    screen->pen_row++;
    return baseline;
}

static lcdbus_status set_rows(struct screen *screen, struct row *row, const char *text,
                              struct error *error)
{
    for (bool starts_line = true; *text != '\0';) {
        const bool ends_line = read_row(row, &text);
        row->direction = starts_line ? find_direction(row) : row->direction;
        starts_line = ends_line;
        const int64_t baseline = take_row(screen, &row->font->face->size->metrics);
        trim(row);
        if (row->length == 0) {
            continue;
        }
        if (baseline > screen->frame.height) {
            screen->losses.is_cut = true;
            break;
        }
        row->is_plain = row->font->has_own_codes || is_plain(row);
        TRY(shape(row, error));
        const size_t fitting = count_fitting(row, screen->frame.width);
        if (fitting < row->length) {
            text = row->starts[fitting];
            starts_line = false;
            row->length = fitting;
            trim(row);
            if (row->length == 0) {
                continue;
            }
            TRY(shape(row, error));
        }
        draw_row(screen, row, baseline);
    }
    return LCDBUS_OK;
}

lcdbus_status typeset(struct screen *screen, const struct font_file *font, const char *text,
                      struct error *error)
{
    struct row row = {.font = font};
    const lcdbus_status status = set_rows(screen, &row, text, error);
    raqm_destroy(row.layout);
    return status;
}
