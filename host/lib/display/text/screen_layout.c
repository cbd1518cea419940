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
    uint32_t typed; /* as one character, or else the first mark that makes none */
    uint32_t base;
    uint32_t marks[MAX_MARKS]; /* highest first, whatever order they came in */
    size_t mark_count;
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
    *cluster = (struct cluster){.typed = first, .base = ' '};
    add_character(cluster, first);
    const char *ahead = *text;
    for (uint32_t next; unicode_is_mark(next = unicode_next_visible(&ahead)); *text = ahead) {
        add_character(cluster, next);
        const uint32_t joined = unicode_join(cluster->typed, next);
        if (!unicode_is_mark(cluster->typed)) {
            cluster->typed = joined != 0 ? joined : next;
        }
    }
    return first != 0;
}

/* Whether the pen is on the screen. Scrolling waits until now, so that a full screen stays whole.
 */
static bool make_room(struct screen *screen)
{
    if (screen->scrolls && screen->rows > 0 && screen->pen_row == screen->rows) {
        screen_scroll(screen);
        screen->pen_row--;
    }
    return screen->pen_row < screen->rows && screen->columns > 0;
}

static void new_line(struct screen *screen)
{
    const bool has_room = make_room(screen);
    screen->pen_column = 0;
    screen->pen_row += has_room;
}

static void put(struct screen *screen, uint32_t character, uint32_t typed)
{
    if (screen->pen_column >= screen->columns) {
        new_line(screen);
    }
    if (make_room(screen)) {
        const uint32_t cell = screen->pen_row * screen->columns + screen->pen_column++;
        screen->cells[cell] = character;
        screen->typed[cell] = typed;
        screen->cursor = cell + 1;
    } else if (character != ' ') {
        screen->losses.is_cut = true;
    }
}

/* Keeps the marks that the font can draw. A kana's voicing takes a cell of its own. */
static void put_cluster(struct screen *screen, const struct cluster *cluster)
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
        put(screen, L'°', cluster->typed);
        character = character == L'℃' ? 'C' : 'F';
    }
    put(screen, character, cluster->typed | (has_lost_mark ? MARK_WAS_LOST : 0U));
    if (voicing != 0) {
        put(screen, voicing, cluster->typed);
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

static void put_blank(struct screen *screen, uint32_t blank, const char **text)
{
    const bool wraps_words = screen->frame.format != LCDBUS_CHARACTERS;
    if (!make_room(screen)) {
        return;
    }
    /* Blanks that end a line must not wrap and push the next line down. */
    const char *ahead = *text;
    if (screen->pen_column >= screen->columns && (skip_blanks(&ahead) || wraps_words)) {
        *text = ahead;
        return;
    }
    do {
        put(screen, ' ', 0);
    } while (blank == '\t' && screen->pen_column % TAB_COLUMNS != 0 &&
             screen->pen_column < screen->columns);

    const uint32_t cells = wraps_words ? word_cells(*text, screen->columns) : 0;
    if (cells <= screen->columns && screen->pen_column + cells > screen->columns) {
        screen->pen_column = screen->columns;
    }
}

void screen_lay_out(struct screen *screen, const char *text)
{
    struct cluster cluster;
    while (!screen->losses.is_cut && take_cluster(&text, &cluster)) {
        if (cluster.base == '\n') {
            new_line(screen);
        } else if (is_blank(cluster.base)) {
            put_blank(screen, cluster.base, &text);
        } else {
            put_cluster(screen, &cluster);
        }
    }
    if (screen->cursor > 0 && screen->cursor == screen->columns * screen->rows) {
        screen->cursor--;
    }
}
