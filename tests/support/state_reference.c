#include "tests/support/state_reference.h"

#include <stdio.h>
#include <string.h>

#define BIT(index) (UINT64_C(1) << (index))
#define VIEW_FACETS (BIT(FACET_INVERT) | BIT(FACET_ROTATE) | BIT(FACET_SCROLL))
#define ALL_FACETS (BIT(FACETS) - 1)

static size_t cell_count(const struct reference *reference)
{
    return (size_t)reference->width * reference->height;
}

static uint8_t *picture_at(const struct reference *reference, uint32_t slot)
{
    return reference->pictures + slot * cell_count(reference);
}

static uint8_t blank_cell(const struct reference *reference)
{
    return reference->is_character ? ' ' : 0;
}

static uint64_t used_slots(const struct reference *reference)
{
    return reference->now.wanted.pictures | reference->now.passed.pictures | reference->pinned;
}

static void unite(struct possible *into, const struct possible *other)
{
    for (size_t facet = 0; facet < FACETS; facet++) {
        into->values[facet] |= other->values[facet];
    }
    into->pictures |= other->pictures;
}

static void pass(struct reference *reference)
{
    unite(&reference->now.passed, &reference->now.wanted);
}

/* Adds a slot to the wanted pictures, for the caller to fill. */
static uint8_t *add_picture(struct reference *reference)
{
    const uint32_t slot = (uint32_t)__builtin_ctzll(~used_slots(reference));
    reference->now.wanted.pictures |= BIT(slot);
    pass(reference);
    return picture_at(reference, slot);
}

static void add_blank(struct reference *reference)
{
    memset(add_picture(reference), blank_cell(reference), cell_count(reference));
}

static void allow_initial(struct reference *reference, uint32_t facets)
{
    for (size_t facet = 0; facet < FACETS; facet++) {
        if (facets & BIT(facet)) {
            reference->now.wanted.values[facet] |= BIT(reference->initial[facet]);
        }
    }
}

static void set_facet(struct reference *reference, enum facet facet, int32_t value)
{
    reference->now.wanted.values[facet] = BIT(value);
    reference->now.inherited &= ~BIT(facet);
    reference->now.taken_over &= ~BIT(facet);
}

bool reference_may_be(const struct reference *reference, enum facet facet, uint32_t value)
{
    return (reference->now.wanted.values[facet] & BIT(value)) != 0;
}

bool reference_must_be(const struct reference *reference, enum facet facet, uint32_t value)
{
    return reference->now.wanted.values[facet] == BIT(value);
}

bool reference_is_crowded(const struct reference *reference)
{
    return __builtin_popcountll(used_slots(reference)) > REFERENCE_PICTURES / 3;
}

/* ---- Calls ---- */

void reference_start(struct reference *reference)
{
    reference->now = (struct beliefs){0};
    allow_initial(reference, ALL_FACETS);
    add_blank(reference);
}

void reference_keep(struct reference *reference)
{
    struct beliefs *now = &reference->now;
    if (now->has_dropped_work || now->is_playing) {
        now->wanted = now->passed;
    }
    /* A powered-down panel is either started afresh, or taken over with its display off. */
    if (reference_may_be(reference, FACET_POWER, LCDBUS_POWERED_DOWN)) {
        allow_initial(reference, ALL_FACETS);
        now->wanted.values[FACET_DISPLAY] |= BIT(0);
        add_blank(reference);
    }
    *now = (struct beliefs){.wanted = now->wanted,
                            .passed = now->wanted,
                            .inherited = ALL_FACETS,
                            .may_lack_picture = true};
}

void reference_queue_work(struct reference *reference)
{
    if (reference->now.is_playing) {
        reference_stop(reference);
    }
}

void reference_draw(struct reference *reference, const uint8_t *cells)
{
    reference_queue_work(reference);
    /* A powered-down controller may not be sent it. */
    if (!reference_may_be(reference, FACET_POWER, LCDBUS_POWERED_DOWN)) {
        reference->now.wanted.pictures = 0;
    }
    uint8_t *picture = add_picture(reference);
    reference->now.has_unsettled_frame = cells != NULL;
    if (cells != NULL) {
        memcpy(picture, cells, cell_count(reference));
    } else {
        memset(picture, ANY_CELL, cell_count(reference));
        reference->now.may_lack_picture = true;
    }
}

void reference_submit(struct reference *reference, const uint8_t *cells)
{
    struct beliefs *now = &reference->now;
    reference_draw(reference, cells);
    const uint32_t view = now->inherited & VIEW_FACETS;
    if (!reference_may_be(reference, FACET_POWER, LCDBUS_POWERED_DOWN)) {
        for (size_t facet = 0; facet < FACETS; facet++) {
            now->wanted.values[facet] &= view & BIT(facet) ? 0 : UINT32_MAX;
        }
        now->inherited &= ~view;
        now->taken_over |= view;
    }
    allow_initial(reference, view);
    now->has_dropped_work = false;
    pass(reference);
}

void reference_toggle(struct reference *reference, uint32_t page, uint32_t column,
                      const uint8_t *bits, size_t count)
{
    reference_queue_work(reference);
    const uint64_t old = reference->now.wanted.pictures;
    for (uint32_t slot = 0; slot < REFERENCE_PICTURES; slot++) {
        if (old & BIT(slot)) {
            uint8_t *picture = add_picture(reference);
            memcpy(picture, picture_at(reference, slot), cell_count(reference));
            for (size_t dot = 0; dot < count * 8; dot++) {
                uint8_t *cell =
                    &picture[(page * 8 + dot % 8) * reference->width + column + dot / 8];
                *cell ^= *cell != ANY_CELL && (bits[dot / 8] >> dot % 8 & 1);
            }
        }
    }
    reference->now.wanted.pictures &= ~old;
}

void reference_control(struct reference *reference, lcdbus_control control, int32_t value)
{
    reference_queue_work(reference);
    switch (control) {
    case LCDBUS_DISPLAY_ON:
        set_facet(reference, FACET_DISPLAY, value);
        break;
    case LCDBUS_POWER_STATE:
        set_facet(reference, FACET_POWER, value);
        break;
    case LCDBUS_ALL_POINTS_ON:
        set_facet(reference, FACET_ALL_POINTS, value);
        break;
    case LCDBUS_INVERT:
        set_facet(reference, FACET_INVERT, value);
        break;
    case LCDBUS_ROTATE:
        set_facet(reference, FACET_ROTATE, value == 180);
        break;
    case LCDBUS_SCROLL:
        set_facet(reference, FACET_SCROLL, value);
        break;
    case LCDBUS_HOME:
        set_facet(reference, FACET_SCROLL, 0);
        break;
    case LCDBUS_SOFT_RESET:
        allow_initial(reference, reference->now.inherited & VIEW_FACETS);
        break;
    case LCDBUS_CLEAR:
        reference->now.wanted.pictures = 0;
        add_blank(reference);
        if (reference->is_character) {
            set_facet(reference, FACET_SCROLL, 0);
        }
        break;
    default:
        break;
    }
    reference->now.has_dropped_work = false;
    pass(reference);
}

void reference_stop(struct reference *reference)
{
    struct beliefs *now = &reference->now;
    now->wanted.pictures = now->passed.pictures;
    for (size_t facet = 0; facet < FACETS; facet++) {
        now->wanted.values[facet] |= now->taken_over & BIT(facet) ? now->passed.values[facet] : 0;
    }
    now->inherited |= now->taken_over;
    now->taken_over = 0;
    now->has_dropped_work = true;
    now->is_playing = now->has_unsettled_frame = false;
}

void reference_reopen(struct reference *reference)
{
    reference_queue_work(reference);
    reference->now.has_dropped_work = false;
}

void reference_doubt(struct reference *reference, const struct beliefs *before)
{
    unite(&reference->now.wanted, &before->wanted);
    /* The next frame may or may not reset a facet that the call would have set. */
    allow_initial(reference, before->inherited & VIEW_FACETS);
    reference->now.inherited &= before->inherited;
    pass(reference);
}

void reference_settle(struct reference *reference)
{
    struct beliefs *now = &reference->now;
    if (!now->has_dropped_work && !now->is_playing) {
        now->passed = now->wanted;
        now->taken_over = 0;
        now->may_lack_picture &= !now->has_unsettled_frame;
    }
}

/* ---- Judging ---- */

static uint8_t cell_seen(const struct reference *reference, const uint8_t *picture,
                         const uint32_t view[FACETS], uint32_t x, uint32_t y)
{
    if (!view[FACET_DISPLAY] || view[FACET_POWER] != LCDBUS_AWAKE) {
        return blank_cell(reference);
    }
    if (view[FACET_ALL_POINTS]) {
        return 1;
    }
    if (view[FACET_ROTATE]) {
        x = reference->width - 1 - x;
        y = reference->height - 1 - y;
    }
    x += reference->is_character ? view[FACET_SCROLL] : 0;
    y += reference->is_character ? 0 : view[FACET_SCROLL];
    if (x >= reference->width || (y >= reference->height && !reference->scroll_wraps)) {
        return ANY_CELL;
    }
    const uint8_t cell = picture[y % reference->height * reference->width + x];
    return cell == ANY_CELL ? cell : cell ^ (uint8_t)view[FACET_INVERT];
}

static bool looks_like(const struct reference *reference, const uint8_t *picture,
                       const uint32_t view[FACETS], const uint8_t *cells)
{
    for (uint32_t y = 0; y < reference->height; y++) {
        for (uint32_t x = 0; x < reference->width; x++) {
            const uint8_t cell = cell_seen(reference, picture, view, x, y);
            if (cell != ANY_CELL && cell != cells[y * reference->width + x]) {
                return false;
            }
        }
    }
    return true;
}

/* Tries each possible value of the facets from `facet` on, and leaves a match in `view`. */
static bool find_view(const struct reference *reference, const struct possible *possible,
                      size_t facet, uint32_t view[FACETS], const uint8_t *cells)
{
    if (facet == FACETS) {
        for (uint32_t slot = 0; slot < REFERENCE_PICTURES; slot++) {
            if (possible->pictures & BIT(slot) &&
                looks_like(reference, picture_at(reference, slot), view, cells)) {
                return true;
            }
        }
        return false;
    }
    for (view[facet] = 0; view[facet] <= REFERENCE_MOST_SCROLL; view[facet]++) {
        if (possible->values[facet] & BIT(view[facet]) &&
            find_view(reference, possible, facet + 1, view, cells)) {
            return true;
        }
    }
    return false;
}

static const struct possible *expected(const struct reference *reference)
{
    return reference->now.has_dropped_work ? &reference->now.passed : &reference->now.wanted;
}

bool reference_allows_glass(const struct reference *reference, const uint8_t *cells)
{
    uint32_t view[FACETS];
    return find_view(reference, expected(reference), 0, view, cells);
}

bool reference_allows_frame(const struct reference *reference, const uint8_t *cells)
{
    uint32_t view[FACETS];
    const struct possible plain = {{BIT(1), BIT(0), BIT(0), BIT(0), BIT(0), BIT(0)},
                                   expected(reference)->pictures};
    return find_view(reference, &plain, 0, view, cells);
}

void reference_explain(const struct reference *reference, const uint8_t *cells, char *text,
                       size_t size)
{
    static const char *const names[] = {"display", "power",  "all-points",
                                        "invert",  "turned", "scroll"};
    const struct possible *possible = expected(reference);
    const struct possible any = {{BIT(1), BIT(0), BIT(0), 3, 3, 0xFF}, possible->pictures};
    uint32_t view[FACETS];
    size_t marked = 0;
    for (size_t i = 0; i < cell_count(reference); i++) {
        marked += cells[i] != blank_cell(reference);
    }
    FILE *stream = fmemopen(text, size, "w");
    fprintf(stream, "expected one of %d pictures, with", __builtin_popcountll(possible->pictures));
    for (size_t facet = 0; facet < FACETS; facet++) {
        fprintf(stream, " %s", names[facet]);
        for (uint32_t value = 0, found = 0; value <= REFERENCE_MOST_SCROLL; value++) {
            if (possible->values[facet] & BIT(value)) {
                fprintf(stream, "%c%u", found++ ? '|' : '=', value);
            }
        }
    }
    fprintf(stream, "; found %zu of %zu cells marked, ", marked, cell_count(reference));
    if (find_view(reference, &any, 0, view, cells)) {
        fprintf(stream, "which is such a picture with invert=%u turned=%u scroll=%u",
                view[FACET_INVERT], view[FACET_ROTATE], view[FACET_SCROLL]);
    } else {
        fprintf(stream, "which is no view of such a picture");
    }
    fclose(stream);
}
