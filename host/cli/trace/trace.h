/* Bus traces: one step a line, as docs/text.md describes. */
#ifndef CLI_TRACE_H
#define CLI_TRACE_H

#include "host/base/error.h"
#include "lcdbus_tools.h"

enum step_kind {
    STEP_WRITE,
    STEP_READ,
    STEP_WAIT,
    STEP_RESET
};

struct step {
    enum step_kind kind;
    lcdbus_register reg;
    uint32_t line;
    uint32_t chips;
    uint32_t wait_us;
    uint32_t first; /* in the trace's bytes */
    uint32_t count;
};

struct trace {
    struct step *steps;
    size_t step_count;
    uint8_t *bytes; /* to write, or expected */
    uint8_t *masks; /* the bits of an expected byte that count */
    uint32_t byte_count;
    uint8_t *received; /* room for what any one step reads */
};

/* Takes decoded text and cuts it up. Refuses whatever this panel could not be sent, with `name`
 * and the line. Call trace_free() whatever the result. */
lcdbus_status trace_parse(struct trace *trace, const char *name, char *text,
                          const struct settings *settings, struct error *error);
void trace_free(struct trace *trace);

/* Whether it brings the controller up from any state, as a driver does. */
bool trace_starts_controller(const struct trace *trace, const struct settings *settings);

#endif
