/* From text to cells. Every character is taken apart and put together again, so that it makes no
 * difference whether its accents came composed. */
#include "host/lib/display/text/unicode.h"

enum {
    MAX_MARKS = 8,
    TAB_COLUMNS = 4,
    KANA_VOICED = 0x3099,
    KANA_SEMI_VOICED = 0x309A,
    HALF_WIDTH_VOICED = 0xFF9E
};

struct cluster {
    uint32_t base;
    uint32_t marks[MAX_MARKS]; /* highest first, whatever order they came in */
    size_t mark_count;
};

struct pen {
    struct screen *screen;
    uint32_t column; /* a full row stays open, so that its newline adds no blank row */
    uint32_t row;
};

static void add_mark(struct cluster *cluster, uint32_t mark)
{
    if (mark == 0 || cluster->mark_count == MAX_MARKS) {
        return;
    }
    size_t at = cluster->mark_count++;
    for (; at > 0 && cluster->marks[at - 1] < mark; at--) {
        cluster->marks[at] = cluster->marks[at - 1];
    }
    cluster->marks[at] = mark;
}

static void add_character(struct cluster *cluster, uint32_t character)
{
    uint32_t mark = 0;
    while (unicode_split(character, &character, &mark)) {
        add_mark(cluster, mark);
    }
    if (unicode_is_mark(character)) {
        add_mark(cluster, character);
    } else {
        cluster->base = character;
    }
}

static bool take_cluster(const char **text, struct cluster *cluster)
{
    const uint32_t first = unicode_next_visible(text);
    *cluster = (struct cluster){.base = ' '};
    add_character(cluster, first);
    const char *ahead = *text;
    for (uint32_t next; unicode_is_mark(next = unicode_next_visible(&ahead)); *text = ahead) {
        add_character(cluster, next);
    }
    return first != 0;
}

static void put(struct pen *pen, uint32_t character)
{
    struct screen *screen = pen->screen;
    if (pen->column >= screen->columns) {
        pen->column = 0;
        pen->row++;
    }
    if (pen->row < screen->rows && screen->columns > 0) {
        screen->cells[pen->row * screen->columns + pen->column++] = character;
        screen->cursor = pen->row * screen->columns + pen->column;
    } else if (character != ' ') {
        screen->losses.is_cut = true;
    }
}

/* Keeps the marks that the font can draw. A kana's voicing takes a cell of its own. */
static void put_cluster(struct pen *pen, const struct cluster *cluster)
{
    uint32_t character = cluster->base;
    uint32_t voicing = 0;
    bool has_lost_mark = false;
    for (size_t i = 0; i < cluster->mark_count; i++) {
        const uint32_t mark = cluster->marks[i];
        const uint32_t joined = unicode_join(character, mark);
        uint8_t rows[GLYPH_HEIGHT];
        if (mark == KANA_VOICED || mark == KANA_SEMI_VOICED) {
            voicing = HALF_WIDTH_VOICED + (mark - KANA_VOICED);
        } else if (font_glyph(joined, rows)) {
            character = joined;
        } else {
            has_lost_mark = true;
        }
    }
    if (character == L'℃' || character == L'℉') {
        put(pen, L'°');
        character = character == L'℃' ? 'C' : 'F';
    }
    put(pen, character);
    if (has_lost_mark && !pen->screen->losses.is_cut) {
        screen_note_replaced(pen->screen, character);
    }
    if (voicing != 0) {
        put(pen, voicing);
    }
}

static bool is_blank(uint32_t character)
{
    return character == ' ' || character == '\t';
}

/* Steps over blanks, and tells whether the line ends there. */
static bool skip_blanks(const char **text)
{
    const char *ahead = *text;
    uint32_t next;
    while (is_blank(next = unicode_next_visible(&ahead))) {
        *text = ahead;
    }
    return next == '\n' || next == 0;
}

/* Counts no further than one past `limit`. */
static uint32_t word_cells(const char *text, uint32_t limit)
{
    struct cluster cluster;
    uint32_t cells = 0;
    while (cells <= limit && take_cluster(&text, &cluster) && !is_blank(cluster.base) &&
           cluster.base != '\n') {
        cells++;
    }
    return cells;
}

static void put_blank(struct pen *pen, uint32_t blank, const char **text)
{
    const struct screen *screen = pen->screen;
    const bool wraps_words = screen->frame.format != LCDBUS_CHARACTERS;
    if (pen->row >= screen->rows) {
        return;
    }
    /* Blanks that end a line must not wrap and push the next line down. */
    const char *ahead = *text;
    if (pen->column >= screen->columns && (skip_blanks(&ahead) || wraps_words)) {
        *text = ahead;
        return;
    }
    do {
        put(pen, ' ');
    } while (blank == '\t' && pen->column % TAB_COLUMNS != 0 && pen->column < screen->columns);

    const uint32_t cells = wraps_words ? word_cells(*text, screen->columns) : 0;
    if (cells <= screen->columns && pen->column + cells > screen->columns) {
        pen->column = screen->columns;
    }
}

void screen_lay_out(struct screen *screen, const char *text)
{
    struct pen pen = {screen, 0, 0};
    struct cluster cluster;
    while (!screen->losses.is_cut && take_cluster(&text, &cluster)) {
        if (cluster.base == '\n') {
            pen.column = 0;
            pen.row += pen.row < screen->rows;
        } else if (is_blank(cluster.base)) {
            put_blank(&pen, cluster.base, &text);
        } else {
            put_cluster(&pen, &cluster);
        }
    }
    if (screen->cursor > 0 && screen->cursor == screen->columns * screen->rows) {
        screen->cursor--;
    }
}
