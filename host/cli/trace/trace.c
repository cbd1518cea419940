#include "host/cli/trace/trace.h"

#include <stdlib.h>
#include <string.h>

#include "host/base/text_input.h"

#define SEPARATORS " ,"
#define MAX_WAIT_US 3600000000U
#define REFUSE(error, ...) FAIL(error, LCDBUS_ERROR_ARGUMENT, __VA_ARGS__)

static const struct {
    const char *word;
    enum step_kind kind;
    lcdbus_register reg;
} verbs[] = {
    {"cmd", STEP_WRITE, LCDBUS_COMMAND},   {"data", STEP_WRITE, LCDBUS_DATA},
    {"status", STEP_READ, LCDBUS_COMMAND}, {"read", STEP_READ, LCDBUS_DATA},
    {"wait", STEP_WAIT, LCDBUS_COMMAND},   {"reset", STEP_RESET, LCDBUS_COMMAND},
};

/* "" at the end of the line. */
static const char *take_word(char **rest)
{
    const char *word = strtok_r(*rest, SEPARATORS, rest);
    return word ? word : "";
}

/* A lone digit is more often a file cut short than a byte, so it needs its 0x. */
static bool take_byte(const char **text, uint8_t *byte)
{
    const bool has_prefix = strncmp(*text, "0x", 2) == 0;
    const char *digits = *text + (has_prefix ? 2 : 0);
    const size_t count = strspn(digits, "0123456789abcdef");
    *byte = (uint8_t)strtoul(digits, NULL, 16);
    *text = digits + count;
    return count == 2 || (count == 1 && has_prefix);
}

static bool parse_byte(const char *word, bool is_read, uint8_t *byte, uint8_t *mask)
{
    *byte = 0;
    *mask = 0;
    if (is_read && strcmp(word, "??") == 0) {
        return true;
    }
    *mask = UINT8_MAX;
    if (!take_byte(&word, byte)) {
        return false;
    }
    if (is_read && *word == '/') {
        word++;
        return take_byte(&word, mask) && *word == '\0';
    }
    return *word == '\0';
}

static lcdbus_status parse_bytes(struct trace *trace, struct step *step, char **rest,
                                 struct error *error)
{
    const bool is_read = step->kind == STEP_READ;
    const char *word = take_word(rest);
    if (*word == '\0' && !is_read) {
        return REFUSE(error, "nothing to write; give the chips and then the bytes, as in cmd 1 af");
    }
    step->first = trace->byte_count;
    for (word = *word != '\0' ? word : "??"; *word != '\0'; word = take_word(rest)) {
        const uint32_t at = trace->byte_count++;
        if (!parse_byte(word, is_read, &trace->bytes[at], &trace->masks[at])) {
            return REFUSE(error, "\"%.20s\" is not a byte; give two hex digits%s", word,
                          is_read ? ", BYTE/MASK, or ?? for any byte" : "");
        }
        step->count++;
    }
    return LCDBUS_OK;
}

static lcdbus_status parse_chips(struct step *step, const char *word,
                                 const struct settings *settings, struct error *error)
{
    const uint32_t all = (1U << settings->panel.chips) - 1;
    uint64_t chips = 0;
    if (!text_to_number(word, &chips) || chips == 0 || chips > all) {
        return REFUSE(error,
                      "\"%.20s\" is not a mask of chips on %s, which has %u; give %s%u before the "
                      "bytes, or choose the panel that the trace is for",
                      word, settings->panel.name, settings->panel.chips, all > 1 ? "1 to " : "",
                      all);
    }
    step->chips = (uint32_t)chips;
    if (step->kind == STEP_READ && (chips & (chips - 1)) != 0) {
        return REFUSE(error, "several chips cannot be read at once; give each a line of its own");
    }
    if (step->kind == STEP_READ && !settings->wiring.can_read) {
        return REFUSE(error, "%s; remove the reads",
                      settings->panel.bus == BUS_SERIAL ? "the serial bus cannot read"
                                                        : "wiring.can_read is false");
    }
    return LCDBUS_OK;
}

static lcdbus_status parse_step(struct trace *trace, struct step *step, char *line,
                                const struct settings *settings, struct error *error)
{
    const char *word = take_word(&line);
    size_t verb = 0;
    while (strcmp(word, verbs[verb].word) != 0) {
        if (++verb == sizeof verbs / sizeof verbs[0]) {
            return REFUSE(error,
                          "unknown step \"%.20s\"; start a line with cmd, data, status, read, wait "
                          "or reset, or with # for a comment",
                          word);
        }
    }
    step->kind = verbs[verb].kind;
    step->reg = verbs[verb].reg;
    if (step->kind == STEP_WRITE || step->kind == STEP_READ) {
        TRY(parse_chips(step, take_word(&line), settings, error));
        return parse_bytes(trace, step, &line, error);
    }
    if (step->kind == STEP_RESET) {
        return *take_word(&line) == '\0'
                   ? LCDBUS_OK
                   : REFUSE(error, "reset takes nothing more; start a comment with #");
    }
    uint64_t wait_us = 0;
    if (!text_to_number(take_word(&line), &wait_us) || wait_us > MAX_WAIT_US ||
        *take_word(&line) != '\0') {
        return REFUSE(error, "wait takes one whole number of microseconds, up to %u", MAX_WAIT_US);
    }
    step->wait_us = (uint32_t)wait_us;
    return LCDBUS_OK;
}

lcdbus_status trace_parse(struct trace *trace, const char *name, char *text,
                          const struct settings *settings, struct error *error)
{
    const size_t most_bytes = strlen(text) / 2 + 1;
    const size_t most_steps =
        strlen(text) / strlen("reset\n") + 2; /* the shortest, and a bad one */
    *trace = (struct trace){.steps = calloc(most_steps, sizeof *trace->steps),
                            .bytes = malloc(most_bytes),
                            .masks = malloc(most_bytes),
                            .received = malloc(most_bytes)};
    if (trace->steps == NULL || trace->bytes == NULL || trace->masks == NULL ||
        trace->received == NULL) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "%s: out of memory", name);
    }
    uint32_t number = 1;
    for (char *line; (line = text_take_line(&text)) != NULL; number++) {
        if (*line == '\0') {
            continue;
        }
        struct step *step = &trace->steps[trace->step_count++];
        step->line = number;
        text_lower(line);
        if (parse_step(trace, step, line, settings, error) != LCDBUS_OK) {
            return REFUSE(error, "%s:%u: %s", name, number, error->message);
        }
    }
    if (trace->step_count == 0) {
        return REFUSE(error, "%s has no steps; a trace has lines such as \"cmd 1 af\"", name);
    }
    return LCDBUS_OK;
}

void trace_free(struct trace *trace)
{
    free(trace->steps);
    free(trace->bytes);
    free(trace->masks);
    free(trace->received);
}

bool trace_starts_controller(const struct trace *trace, const struct settings *settings)
{
    for (size_t i = 0; i < trace->step_count; i++) {
        const struct step *step = &trace->steps[i];
        if (step->kind == STEP_RESET && settings->chip.has_reset_pin) {
            return true;
        }
        if (step->kind == STEP_WRITE) {
            return step->reg == LCDBUS_COMMAND && settings->chip.start_command != 0 &&
                   (trace->bytes[step->first] & 0xF0) == settings->chip.start_command;
        }
    }
    return false;
}
