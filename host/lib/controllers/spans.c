#include "host/lib/controllers/spans.h"

#include <string.h>

/* Inline, so that find_spans() gets a copy made for its rules. */
inline bool next_run(const uint8_t *held, const uint8_t *wanted, struct run_rules rules,
                     struct span *run)
{
    const uint32_t in_word = rules.word_bytes - 1;
    uint32_t byte = run->end;
    while (held != NULL && byte < rules.size && held[byte] == wanted[byte]) {
        byte++;
    }
    struct span found = {byte & ~in_word, byte};
    for (; byte < rules.size && (byte & ~in_word) <= found.end + rules.longest_gap; byte++) {
        if (held == NULL || held[byte] != wanted[byte]) {
            found.end = (byte | in_word) + 1;
        }
    }
    *run = found;
    return found.end > found.start;
}

/* What bus_write() takes for the address and then the data. */
static uint32_t link_bytes(struct span span)
{
    const uint32_t length = span.end - span.start;
    return 1 + COLUMN_ADDRESS_CYCLES + (length + 63) / 64 + length;
}

size_t find_spans(const uint8_t *held, const uint8_t *wanted, uint32_t width,
                  struct span spans[MAX_SPANS])
{
    if (memcmp(held, wanted, width) == 0) {
        return 0;
    }
    size_t count = 0;
    uint32_t total_link_bytes = 0;
    /* A gap as long as an address takes the same cycles and fewer link bytes: write over it. */
    const struct run_rules rules = {width, .word_bytes = 1, .longest_gap = COLUMN_ADDRESS_CYCLES};
    for (struct span span = {0}; next_run(held, wanted, rules, &span);) {
        spans[count++] = span;
        total_link_bytes += link_bytes(span);
    }
    if (count > 1 && total_link_bytes > link_bytes((struct span){0, width})) {
        spans[0].end = spans[count - 1].end;
        return 1;
    }
    return count;
}
