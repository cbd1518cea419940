#include "host/lib/program/packer.h"

#include <string.h>

#include "host/lib/program/bus_program.h"

enum {
    HEADER_BYTES = 3,
    /* A run's instruction, and the header and padding of the span that it cuts in two. */
    RUN_BITS = 8 * (HEADER_BYTES + 2 + HEADER_BYTES) + 4,
    /* The engine cannot fetch shorter spans as fast as the bus takes them. */
    SHORTEST_SPAN = 8
};

static const struct form {
    uint32_t opcode;
    uint32_t bits; /* for each value */
    uint32_t feature;
} forms[] = {
    {OP_BYTES, 16, FEATURE_EXPANDER},
    {OP_INDEX1, 1, FEATURE_EXPANDER},
    {OP_INDEX4, 4, FEATURE_EXPANDER},
    {OP_INDEX8, 8, FEATURE_INDEX8},
};

#define FORMS (sizeof forms / sizeof forms[0])

void packer_forget(struct packer *packer)
{
    packer->table.count = 0;
}

/* ---- Sets of values ---- */

static bool is_among_first(const struct value_set *set, uint16_t value, uint32_t count)
{
    return set->place[value] < count && set->values[set->place[value]] == value;
}

/* False if the set is full. */
static bool include(struct value_set *set, uint16_t value)
{
    if (!is_among_first(set, value, set->count)) {
        if (set->count == PACKER_TABLE_VALUES) {
            return false;
        }
        set->place[value] = (uint8_t)set->count;
        set->values[set->count++] = value;
    }
    return true;
}

static uint32_t count_missing(const struct value_set *used, const struct value_set *set,
                              uint32_t first)
{
    uint32_t missing = 0;
    for (uint32_t index = 0; index < used->count; index++) {
        missing += !is_among_first(set, used->values[index], (uint32_t)least(first, set->count));
    }
    return missing;
}

/* ---- Choosing ---- */

static size_t run_length(const uint16_t *values, size_t count)
{
    size_t length = 1;
    while (length < count && values[length] == values[0]) {
        length++;
    }
    return length;
}

static bool is_worth_a_run(size_t length, uint32_t bits)
{
    return length >= SHORTEST_SPAN && length * bits > RUN_BITS;
}

/* Lists the values, and adds up the bits of each form. False if no table could hold them. */
static bool survey(struct value_set *used, const uint16_t *values, size_t count, size_t bits[FORMS])
{
    bool fits = true;
    size_t in_short_runs = 0;
    used->count = 0;
    for (size_t done = 0, length = 0; done < count; done += length) {
        length = run_length(values + done, count - done);
        fits = fits && include(used, values[done]);
        in_short_runs += length < SHORTEST_SPAN ? length : 0;
        for (size_t form = 0; length >= SHORTEST_SPAN && form < FORMS; form++) {
            bits[form] += least(length * forms[form].bits, RUN_BITS);
        }
    }
    for (size_t form = 0; form < FORMS; form++) {
        bits[form] += in_short_runs * forms[form].bits;
    }
    return fits;
}

/* The palette only grows while it can, so that video in steady colours loads it once. */
static void extend_palette(struct packer *packer)
{
    struct value_set *palette = &packer->palette;
    if (palette->count + count_missing(&packer->used, palette, PACKER_TABLE_VALUES) >
        PACKER_TABLE_VALUES) {
        palette->count = 0;
    }
    for (uint32_t index = 0; index < packer->used.count; index++) {
        include(palette, packer->used.values[index]);
    }
}

/* How many entries, from the first, the engine's table needs for this form. */
static uint32_t entries_to_load(const struct packer *packer, const struct form *form)
{
    const struct value_set *table = &packer->table;
    const struct value_set *palette = &packer->palette;
    if (form->opcode == OP_BYTES || count_missing(&packer->used, table, 1U << form->bits) == 0) {
        return 0;
    }
    if (form->opcode != OP_INDEX8) {
        return packer->used.count;
    }
    uint32_t count = palette->count;
    while (count > 0 && count <= table->count &&
           table->values[count - 1] == palette->values[count - 1]) {
        count--;
    }
    return count;
}

/* ---- Encoding ---- */

static void put_values(uint8_t *out, const uint16_t *values, size_t count)
{
    for (size_t index = 0; out != NULL && index < count; index++) {
        *out++ = (uint8_t)(values[index] >> 8);
        *out++ = (uint8_t)values[index];
    }
}

static void load_table(struct value_set *table, struct bus *bus, const uint16_t *values,
                       uint32_t count)
{
    put_values(bus_add_long_span(bus, OP_TABLE, count, 2 * count), values, count);
    memcpy(table->values, values, count * sizeof values[0]);
    table->count = (uint32_t)most(table->count, count);
    /* A value may now be there twice, and must be found at the place that every form can reach. */
    for (uint32_t place = table->count; place-- > 0;) {
        table->place[table->values[place]] = (uint8_t)place;
    }
}

static void put_span(const struct value_set *table, struct bus *bus, const struct form *form,
                     const uint16_t *values, size_t count)
{
    if (count == 0) {
        return;
    }
    if (form->opcode == OP_BYTES) {
        put_values(bus_add_long_span(bus, OP_BYTES, 2 * count, 2 * count), values, count);
        return;
    }
    const uint32_t bits = form->bits;
    uint8_t *out = bus_add_long_span(bus, form->opcode, count, (count * bits + 7) / 8);
    for (size_t index = 0; out != NULL && index < count;) {
        uint32_t byte = 0;
        for (uint32_t filled = 0; filled < 8; filled += bits, index++) {
            byte = byte << bits | (index < count ? table->place[values[index]] : 0U);
        }
        *out++ = (uint8_t)byte;
    }
}

static void put_form(const struct value_set *table, struct bus *bus, const struct form *form,
                     const uint16_t *values, size_t count)
{
    size_t sent = 0;
    for (size_t done = 0, length = 0; done < count; done += length) {
        length = run_length(values + done, count - done);
        /* A span that is too short takes the first of the run. */
        const size_t start = done > sent ? most(done, sent + SHORTEST_SPAN) : done;
        const size_t end = done + length;
        if (length == count || (end > start && is_worth_a_run(end - start, form->bits))) {
            put_span(table, bus, form, values + sent, start - sent);
            put_values(bus_add_long_span(bus, OP_RUN, end - start, 2), values + start, 1);
            sent = end;
        }
    }
    put_span(table, bus, form, values + sent, count - sent);
}

/* For an engine without the expander. */
static void write_plain(struct bus *bus, const uint16_t *values, size_t count)
{
    for (size_t done = 0; done < count; done += MAX_SPAN / 2) {
        uint8_t bytes[MAX_SPAN];
        const size_t length = least(count - done, MAX_SPAN / 2);
        put_values(bytes, values + done, length);
        bus_write(bus, 1, LCDBUS_DATA, bytes, 2 * length);
    }
}

void packer_write(struct packer *packer, struct bus *bus, const uint16_t *values, size_t count)
{
    const uint32_t features = bus_features(bus);
    if (!(features & FEATURE_EXPANDER)) {
        write_plain(bus, values, count);
        return;
    }
    size_t bits[FORMS] = {0};
    const bool fits = survey(&packer->used, values, count, bits);
    if (fits) {
        extend_palette(packer);
    }
    size_t best = 0;
    uint32_t best_entries = 0;
    for (size_t form = 1; fits && form < FORMS; form++) {
        if (features & forms[form].feature && packer->used.count <= 1U << forms[form].bits) {
            const uint32_t entries = entries_to_load(packer, &forms[form]);
            bits[form] += entries > 0 ? 8 * (HEADER_BYTES + 2 * entries) : 0;
            best_entries = bits[form] < bits[best] ? entries : best_entries;
            best = bits[form] < bits[best] ? form : best;
        }
    }
    if (best_entries > 0) {
        load_table(&packer->table, bus,
                   forms[best].opcode == OP_INDEX8 ? packer->palette.values : packer->used.values,
                   best_entries);
    }
    put_form(&packer->table, bus, &forms[best], values, count);
}
