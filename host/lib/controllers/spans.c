#include "host/lib/controllers/spans.h"

#include <string.h>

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
    for (uint32_t column = 0; column < width; column++) {
        if (held[column] == wanted[column]) {
            continue;
        }
        /* A gap as long as an address takes the same cycles and fewer link bytes: write over it. */
        struct span span = {column, column + 1};
        for (column++; column < width && column - span.end <= COLUMN_ADDRESS_CYCLES; column++) {
            if (held[column] != wanted[column]) {
                span.end = column + 1;
            }
        }
        column--;
        spans[count++] = span;
        total_link_bytes += link_bytes(span);
    }
    if (count > 1 && total_link_bytes > link_bytes((struct span){0, width})) {
        spans[0].end = spans[count - 1].end;
        return 1;
    }
    return count;
}

bool next_run(const uint8_t *held, const uint8_t *wanted, struct run_rules rules, struct span *run)
{
    bool is_found = false;
    for (uint32_t byte = run->end; byte < rules.size; byte++) {
        if (held != NULL && held[byte] == wanted[byte]) {
            continue;
        }
        const uint32_t word = byte - byte % rules.word_bytes;
        if (is_found && word > run->end + rules.longest_gap) {
            break;
        }
        *run = (struct span){is_found ? run->start : word, word + rules.word_bytes};
        is_found = true;
    }
    return is_found;
}
