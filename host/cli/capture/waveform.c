#include "host/cli/capture/waveform.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    MOST_SIGNALS = 1000000,
    MOST_NAME_BYTES = 256 << 20
};

void waveform_describe(struct waveform *wave, const char *format, ...)
{
    char detail[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    error_format(wave->error, "%s:%" PRIu64 ": %s", wave->file_name, wave->word_line, detail);
}

static int decode_byte(struct waveform *wave)
{
    const int first = getc_unlocked(wave->stream);
    if (wave->wide_byte < 0 || first == EOF) {
        return first;
    }
    const int pair[2] = {first, getc_unlocked(wave->stream)};
    if (pair[1] == EOF) {
        return EOF;
    }
    return pair[1 - wave->wide_byte] == 0 ? pair[wave->wide_byte] : '?';
}

int waveform_byte(struct waveform *wave)
{
    const int byte = wave->first_byte != EOF ? wave->first_byte : decode_byte(wave);
    wave->first_byte = EOF;
    wave->at_end = byte == EOF;
    wave->line += byte == '\n';
    return byte;
}

lcdbus_status waveform_check_stream(struct waveform *wave)
{
    if (wave->at_end && ferror(wave->stream)) {
        return FAIL(wave->error, LCDBUS_ERROR_FILE, "cannot read %s: %s", wave->file_name,
                    strerror(errno));
    }
    return LCDBUS_OK;
}

lcdbus_status waveform_next(struct waveform *wave, struct wave_event *event)
{
    *event = (struct wave_event){.kind = WAVE_END};
    const lcdbus_status status = wave->next(wave, event);
    /* A simulation or a copy that was stopped leaves half a line at the end. */
    if (status != LCDBUS_OK && wave->at_end && !ferror(wave->stream)) {
        wave->is_cut_short = true;
        event->kind = WAVE_END;
        return LCDBUS_OK;
    }
    return status;
}

/* PowerShell's > writes UTF-16, and Windows editors add a mark to UTF-8. */
static void skip_byte_order_mark(struct waveform *wave)
{
    const int first = getc(wave->stream);
    if (first == 0xEF) {
        (void)getc(wave->stream);
        (void)getc(wave->stream);
    } else if (first == 0xFF || first == 0xFE) {
        (void)getc(wave->stream);
        wave->wide_byte = first == 0xFE;
    } else if (first != EOF) {
        ungetc(first, wave->stream);
    }
}

lcdbus_status waveform_open(struct waveform *wave, FILE *stream, const char *file_name,
                            struct error *error)
{
    *wave = (struct waveform){
        .stream = stream,
        .file_name = file_name,
        .error = error,
        .word = malloc(WORD_BYTES),
        .digits = malloc(WORD_BYTES),
        .line = 1,
        .word_line = 1,
        .wide_byte = -1,
    };
    if (wave->word == NULL || wave->digits == NULL) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory for reading %s", file_name);
    }
    skip_byte_order_mark(wave);
    wave->first_byte = decode_byte(wave);
    return LCDBUS_OK;
}

void waveform_close(struct waveform *wave)
{
    for (size_t index = 0; index < wave->signal_count; index++) {
        free(wave->signals[index].path);
    }
    free(wave->signals);
    free(wave->word);
    free(wave->digits);
}

lcdbus_status waveform_add_signal(struct waveform *wave, struct wave_signal signal,
                                  const char *scope)
{
    const size_t path_length = strlen(scope) + strlen(signal.name);
    const size_t size = path_length + strlen(signal.code) + 2;
    wave->name_bytes += size;
    if (wave->signal_count == MOST_SIGNALS || wave->name_bytes > MOST_NAME_BYTES) {
        return MALFORMED(wave,
                         "the signals go past the limit of %d, or of 256 MiB of names; dump "
                         "only the panel's wires",
                         MOST_SIGNALS);
    }
    if (wave->signal_count == wave->signal_capacity) {
        const size_t capacity = 2 * wave->signal_capacity + 32;
        struct wave_signal *signals = reallocarray(wave->signals, capacity, sizeof *signals);
        if (signals == NULL) {
            return FAIL(wave->error, LCDBUS_ERROR_MEMORY, "out of memory for the signals' names");
        }
        wave->signals = signals;
        wave->signal_capacity = capacity;
    }
    signal.path = malloc(size);
    if (signal.path == NULL) {
        return FAIL(wave->error, LCDBUS_ERROR_MEMORY, "out of memory for the signals' names");
    }
    snprintf(signal.path, size, "%s%s %s", scope, signal.name, signal.code);
    signal.path[path_length] = '\0';
    signal.name = signal.path + strlen(scope);
    signal.code = signal.path + path_length + 1;
    wave->signals[wave->signal_count++] = signal;
    return LCDBUS_OK;
}

bool waveform_parse_time(const char *text, bool allows_rate, double *time_ps)
{
    static const struct {
        const char *name;
        double ps;
        bool is_rate;
    } units[] = {
        {"fs", 1e-3, false}, {"ps", 1, false},   {"ns", 1e3, false}, {"us", 1e6, false},
        {"µs", 1e6, false},  {"ms", 1e9, false}, {"s", 1e12, false}, {"Hz", 1e12, true},
        {"kHz", 1e9, true},  {"MHz", 1e6, true}, {"GHz", 1e3, true},
    };
    char *unit = NULL;
    const double number = strtod(text, &unit);
    if (unit == text) {
        return false;
    }
    unit += strspn(unit, " ");
    *time_ps = number == 0 && *unit == '\0' ? 0 : -1;
    for (size_t index = 0; index < sizeof units / sizeof units[0]; index++) {
        if (strcasecmp(unit, units[index].name) != 0) {
            continue;
        }
        if (!units[index].is_rate) {
            *time_ps = units[index].ps * number;
        } else if (allows_rate && number > 0) {
            *time_ps = units[index].ps / number;
        }
    }
    return *time_ps >= 0 && *time_ps <= (double)LONGEST_PS;
}

char *waveform_find_range(char *name, int64_t *left, int64_t *right)
{
    char *bracket = strrchr(name, '[');
    if (bracket == NULL || bracket == name) {
        return NULL;
    }
    char *end = NULL;
    const long long first = strtoll(bracket + 1, &end, 10);
    const bool has_first = end != bracket + 1;
    const long long last = *end == ':' ? strtoll(end + 1, &end, 10) : first;
    if (!has_first || strcmp(end, "]") != 0 || first < INT32_MIN || first > INT32_MAX ||
        last < INT32_MIN || last > INT32_MAX) {
        return NULL;
    }
    *left = first;
    *right = last;
    return bracket[-1] == ' ' ? bracket - 1 : bracket;
}

char waveform_level(const struct wave_event *event, uint64_t place)
{
    /* A short value is extended with 0, or with its first digit if that is not a level. */
    const bool is_given = place < event->digit_count;
    const char digit = event->digits[is_given ? event->digit_count - 1 - place : 0];
    if (digit == '1' || digit == 'h' || digit == 'H') {
        return is_given ? '1' : '0';
    }
    return digit == '0' || digit == 'l' || digit == 'L' ? '0' : 'x';
}
