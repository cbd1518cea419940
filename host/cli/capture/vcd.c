#include "host/cli/capture/vcd.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    WORD_BYTES = 1 << 20,
    PATH_BYTES = 4096,
    MOST_DEPTH = 256,
    MOST_SIGNALS = 1000000,
    MOST_NAME_BYTES = 256 << 20
};

#define LONGEST_PS UINT64_C(2592000000000000000) /* 30 days */

struct scopes {
    char path[PATH_BYTES]; /* each scope is followed by a dot */
    size_t lengths[MOST_DEPTH];
    size_t depth;
};

__attribute__((format(printf, 2, 3))) static void describe(struct vcd *vcd, const char *format, ...)
{
    char detail[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    error_format(vcd->error, "%s:%" PRIu64 ": %s", vcd->file_name, vcd->word_line, detail);
}

#define MALFORMED(vcd, ...) (describe((vcd), __VA_ARGS__), LCDBUS_ERROR_FILE)

static int next_byte(struct vcd *vcd)
{
    const int first = getc_unlocked(vcd->stream);
    if (vcd->wide_byte < 0 || first == EOF) {
        return first;
    }
    const int pair[2] = {first, getc_unlocked(vcd->stream)};
    if (pair[1] == EOF) {
        return EOF;
    }
    return pair[1 - vcd->wide_byte] == 0 ? pair[vcd->wide_byte] : '?';
}

/* Leaves the word empty at the end of the file. */
static lcdbus_status next_word(struct vcd *vcd)
{
    size_t length = 0;
    while (!vcd->at_end) {
        const int byte = next_byte(vcd);
        if (byte > ' ') {
            if (length == WORD_BYTES - 1) {
                return MALFORMED(vcd, "a word is longer than the limit of 1 MiB; is this a VCD?");
            }
            vcd->word_line = vcd->line;
            vcd->word[length++] = (char)byte;
        } else if (byte == EOF) {
            vcd->at_end = true;
        } else if (!isspace(byte)) {
            vcd->word_line = vcd->line;
            return MALFORMED(vcd, "binary data, where a VCD has text; convert the file first "
                                  "(gunzip, fst2vcd, or sigrok-cli -i FILE -O vcd)");
        } else {
            vcd->line += byte == '\n';
            if (length > 0) {
                break;
            }
        }
    }
    vcd->word[length] = '\0';
    if (vcd->at_end && ferror(vcd->stream)) {
        return FAIL(vcd->error, LCDBUS_ERROR_FILE, "cannot read %s: %s", vcd->file_name,
                    strerror(errno));
    }
    return LCDBUS_OK;
}

static bool is_word(const struct vcd *vcd, const char *word)
{
    return strcasecmp(vcd->word, word) == 0;
}

/* Joins the words up to $end with spaces. What does not fit is dropped, and *fits is cleared. */
static lcdbus_status read_section(struct vcd *vcd, char text[PATH_BYTES], bool *fits)
{
    size_t length = 0;
    text[0] = '\0';
    *fits = true;
    for (;;) {
        TRY(next_word(vcd));
        if (vcd->word[0] == '\0') {
            return MALFORMED(vcd, "the file ends before $end; it has been cut short");
        }
        if (is_word(vcd, "$end")) {
            return LCDBUS_OK;
        }
        *fits = *fits && length + strlen(vcd->word) + 2 <= PATH_BYTES;
        if (*fits) {
            length += (size_t)snprintf(text + length, PATH_BYTES - length, "%s%s",
                                       length > 0 ? " " : "", vcd->word);
        }
    }
}

bool vcd_parse_time(const char *text, bool allows_rate, double *time_ps)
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

bool vcd_split_range(char *name, int64_t *left, int64_t *right)
{
    char *bracket = strrchr(name, '[');
    if (bracket == NULL || bracket == name) {
        return false;
    }
    char *end = NULL;
    const long long first = strtoll(bracket + 1, &end, 10);
    const bool has_first = end != bracket + 1;
    const long long last = *end == ':' ? strtoll(end + 1, &end, 10) : first;
    if (!has_first || strcmp(end, "]") != 0 || first < INT32_MIN || first > INT32_MAX ||
        last < INT32_MIN || last > INT32_MAX) {
        return false;
    }
    *left = first;
    *right = last;
    *(bracket[-1] == ' ' ? bracket - 1 : bracket) = '\0';
    return true;
}

static lcdbus_status take_timescale(struct vcd *vcd, const char *text)
{
    double tick_ps = 0;
    if (!vcd_parse_time(text, false, &tick_ps) || tick_ps < 0.00099 || tick_ps > 1e15) {
        return MALFORMED(vcd, "the timescale \"%.40s\" is not a time such as \"1 ns\"", text);
    }
    vcd->tick_fs = (uint64_t)(tick_ps * 2000 + 1) / 2;
    return LCDBUS_OK;
}

/* sigrok writes "Acquisition with 12/16 channels at 24 MHz". */
static void take_comment(struct vcd *vcd, const char *text)
{
    static const char marker[] = " channels at ";
    const char *rate = strstr(text, marker);
    double period_ps = 0;
    if (rate != NULL && vcd_parse_time(rate + strlen(marker), true, &period_ps) &&
        period_ps <= 1e12) {
        vcd->sample_period_ps = (uint64_t)(period_ps + 0.999);
    }
}

static lcdbus_status enter_scope(struct vcd *vcd, struct scopes *scopes, const char *text)
{
    const char *space = strchr(text, ' ');
    const char *name = space != NULL ? space + 1 : text;
    const size_t length = strlen(scopes->path);
    if (scopes->depth == MOST_DEPTH || length + strlen(name) + 2 > PATH_BYTES) {
        return MALFORMED(vcd,
                         "scopes go past the limit of %d levels or %d bytes; dump less of the "
                         "design",
                         MOST_DEPTH, PATH_BYTES);
    }
    scopes->lengths[scopes->depth++] = length;
    memcpy(stpcpy(scopes->path + length, name), ".", sizeof ".");
    return LCDBUS_OK;
}

static lcdbus_status store_signal(struct vcd *vcd, struct vcd_signal signal, const char *scope)
{
    const size_t path_length = strlen(scope) + strlen(signal.name);
    const size_t size = path_length + strlen(signal.code) + 2;
    vcd->name_bytes += size;
    if (vcd->signal_count == MOST_SIGNALS || vcd->name_bytes > MOST_NAME_BYTES) {
        return MALFORMED(vcd,
                         "the signals go past the limit of %d, or of 256 MiB of names; dump "
                         "only the panel's wires",
                         MOST_SIGNALS);
    }
    if (vcd->signal_count == vcd->signal_capacity) {
        const size_t capacity = 2 * vcd->signal_capacity + 32;
        struct vcd_signal *signals = reallocarray(vcd->signals, capacity, sizeof *signals);
        if (signals == NULL) {
            return FAIL(vcd->error, LCDBUS_ERROR_MEMORY, "out of memory for the signals' names");
        }
        vcd->signals = signals;
        vcd->signal_capacity = capacity;
    }
    signal.path = malloc(size);
    if (signal.path == NULL) {
        return FAIL(vcd->error, LCDBUS_ERROR_MEMORY, "out of memory for the signals' names");
    }
    snprintf(signal.path, size, "%s%s %s", scope, signal.name, signal.code);
    signal.path[path_length] = '\0';
    signal.name = signal.path + strlen(scope);
    signal.code = signal.path + path_length + 1;
    vcd->signals[vcd->signal_count++] = signal;
    return LCDBUS_OK;
}

/* The text is "TYPE WIDTH CODE NAME", and the name may end in a range. */
static lcdbus_status take_variable(struct vcd *vcd, const struct scopes *scopes, char *text)
{
    const char *type = strsep(&text, " ");
    const char *width_text = strsep(&text, " ");
    const char *code = strsep(&text, " ");
    char *end = NULL;
    const long long width = text != NULL ? strtoll(width_text, &end, 10) : -1;
    if (width < 0 || width > INT32_MAX || *end != '\0') {
        return MALFORMED(vcd, "$var needs a type, a width, a code and a name");
    }
    if (width == 0 || strncasecmp(type, "real", 4) == 0 || strcasecmp(type, "string") == 0) {
        return LCDBUS_OK;
    }
    struct vcd_signal signal = {.name = text + (text[0] == '\\'), .code = code};
    const size_t length = strlen(text);
    char whole_name[PATH_BYTES];
    memcpy(whole_name, text, length + 1);
    /* An index that does not match the width names a word of an array. */
    if (!vcd_split_range(text, &signal.left, &signal.right) ||
        llabs(signal.left - signal.right) + 1 != width) {
        memcpy(text, whole_name, length + 1);
        signal.left = width - 1;
        signal.right = 0;
    }
    return store_signal(vcd, signal, scopes->path);
}

static lcdbus_status take_declaration(struct vcd *vcd, struct scopes *scopes)
{
    char keyword[16];
    char text[PATH_BYTES];
    bool fits = true;
    snprintf(keyword, sizeof keyword, "%.15s", vcd->word);
    TRY(read_section(vcd, text, &fits));
    const bool is_variable = strcasecmp(keyword, "$var") == 0;
    if (is_variable || strcasecmp(keyword, "$scope") == 0) {
        if (!fits) {
            return MALFORMED(vcd, "a name is longer than the limit of %d bytes", PATH_BYTES);
        }
        return is_variable ? take_variable(vcd, scopes, text) : enter_scope(vcd, scopes, text);
    }
    if (strcasecmp(keyword, "$timescale") == 0) {
        return take_timescale(vcd, text);
    }
    if (strcasecmp(keyword, "$upscope") == 0 && scopes->depth > 0) {
        scopes->path[scopes->lengths[--scopes->depth]] = '\0';
    } else if (strcasecmp(keyword, "$comment") == 0) {
        take_comment(vcd, text);
    }
    return LCDBUS_OK;
}

/* PowerShell's > writes UTF-16, and Windows editors add a mark to UTF-8. */
static void skip_byte_order_mark(struct vcd *vcd)
{
    const int first = getc(vcd->stream);
    if (first == 0xEF) {
        (void)getc(vcd->stream);
        (void)getc(vcd->stream);
    } else if (first == 0xFF || first == 0xFE) {
        (void)getc(vcd->stream);
        vcd->wide_byte = first == 0xFE;
    } else if (first != EOF) {
        ungetc(first, vcd->stream);
    }
}

static lcdbus_status read_declarations(struct vcd *vcd)
{
    struct scopes scopes = {.depth = 0};
    uint64_t meta_line = 0;
    for (;;) {
        TRY(next_word(vcd));
        if (vcd->word[0] == '\0') {
            return MALFORMED(vcd, "the file ends before $enddefinitions; it is empty or cut short");
        }
        /* sigrok-cli puts a line "META samplerate: N" first when it converts a file. */
        meta_line = is_word(vcd, "META") ? vcd->word_line : meta_line;
        if (vcd->word_line == meta_line) {
            continue;
        }
        if (vcd->word[0] != '$') {
            return MALFORMED(vcd,
                             "\"%.40s\" is not a VCD declaration; export the capture as a "
                             "Value Change Dump",
                             vcd->word);
        }
        const bool is_last = is_word(vcd, "$enddefinitions");
        TRY(take_declaration(vcd, &scopes));
        if (is_last) {
            return LCDBUS_OK;
        }
    }
}

lcdbus_status vcd_open(struct vcd *vcd, FILE *stream, const char *file_name, struct error *error)
{
    *vcd = (struct vcd){
        .stream = stream,
        .file_name = file_name,
        .error = error,
        .word = malloc(WORD_BYTES),
        .digits = malloc(WORD_BYTES),
        .line = 1,
        .word_line = 1,
        .wide_byte = -1,
    };
    if (vcd->word == NULL || vcd->digits == NULL) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory for reading %s", file_name);
    }
    skip_byte_order_mark(vcd);
    TRY(read_declarations(vcd));
    if (vcd->tick_fs == 0) {
        return MALFORMED(vcd,
                         "the times have no unit; add a line such as \"$timescale 1 ns $end\"");
    }
    /* Sample times that fall between ticks were rounded, which adds to the doubt. */
    if (vcd->sample_period_ps * 1000 % vcd->tick_fs != 0) {
        vcd->sample_period_ps += (vcd->tick_fs + 999) / 1000;
    }
    return LCDBUS_OK;
}

void vcd_close(struct vcd *vcd)
{
    for (size_t index = 0; index < vcd->signal_count; index++) {
        free(vcd->signals[index].path);
    }
    free(vcd->signals);
    free(vcd->word);
    free(vcd->digits);
}

static lcdbus_status take_time(struct vcd *vcd, struct vcd_event *event)
{
    char *end = NULL;
    errno = 0;
    const uint64_t ticks = strtoull(vcd->word + 1, &end, 10);
    if (!isdigit((unsigned char)vcd->word[1]) || *end != '\0') {
        return MALFORMED(vcd, "\"%.40s\" is not a whole number of ticks", vcd->word);
    }
    if (errno == ERANGE || (double)ticks * (double)vcd->tick_fs / 1000 > (double)LONGEST_PS) {
        return MALFORMED(vcd, "%.40s is past the limit of 30 days; check $timescale", vcd->word);
    }
    if (ticks < vcd->ticks) {
        return MALFORMED(vcd, "time goes back, from #%" PRIu64 " to #%" PRIu64, vcd->ticks, ticks);
    }
    const uint64_t odd_fs = vcd->tick_fs % 1000;
    vcd->ticks = ticks;
    event->kind = VCD_TIME;
    event->time_ps =
        ticks * (vcd->tick_fs / 1000) + ticks / 1000 * odd_fs + ticks % 1000 * odd_fs / 1000;
    return LCDBUS_OK;
}

/* VHDL's nine levels as well as Verilog's four. */
static const char level_digits[] = "01xzXZuUwWlLhH-";

/* The value is one word and its code the next. */
static lcdbus_status take_two_words(struct vcd *vcd, struct vcd_event *event)
{
    char *value = vcd->word;
    vcd->word = vcd->digits;
    vcd->digits = value;
    event->digits = value + 1;
    event->digit_count = strlen(event->digits);
    if (tolower((unsigned char)value[0]) != 'b') {
        event->digits = "x";
        event->digit_count = 1;
    } else if (event->digit_count == 0 ||
               strspn(event->digits, level_digits) != event->digit_count) {
        return MALFORMED(vcd, "\"%.40s\" is not a binary value", value);
    }
    TRY(next_word(vcd));
    event->code = vcd->word;
    return vcd->word[0] != '\0' ? LCDBUS_OK : MALFORMED(vcd, "a value has no code");
}

static lcdbus_status take_value(struct vcd *vcd, struct vcd_event *event)
{
    event->kind = VCD_VALUE;
    if (strchr("bBrRsS", vcd->word[0]) != NULL) {
        return take_two_words(vcd, event);
    }
    if (strchr(level_digits, vcd->word[0]) == NULL || vcd->word[1] == '\0') {
        return MALFORMED(vcd, "\"%.40s\" is neither a time nor a value change", vcd->word);
    }
    event->digits = vcd->word;
    event->digit_count = 1;
    event->code = vcd->word + 1;
    return LCDBUS_OK;
}

static lcdbus_status read_event(struct vcd *vcd, struct vcd_event *event)
{
    for (;;) {
        TRY(next_word(vcd));
        if (vcd->word[0] == '\0') {
            event->kind = VCD_END;
            return LCDBUS_OK;
        }
        if (vcd->word[0] != '$') {
            return vcd->word[0] == '#' ? take_time(vcd, event) : take_value(vcd, event);
        }
        if (is_word(vcd, "$dumpoff") || is_word(vcd, "$dumpon")) {
            event->kind = is_word(vcd, "$dumpon") ? VCD_DUMP_ON : VCD_DUMP_OFF;
            return LCDBUS_OK;
        }
        if (!is_word(vcd, "$dumpvars") && !is_word(vcd, "$dumpall") && !is_word(vcd, "$end")) {
            char text[PATH_BYTES];
            bool fits = true;
            TRY(read_section(vcd, text, &fits));
        }
    }
}

lcdbus_status vcd_next(struct vcd *vcd, struct vcd_event *event)
{
    const lcdbus_status status = read_event(vcd, event);
    /* A simulation that was stopped leaves half a line at the end. */
    if (status != LCDBUS_OK && vcd->at_end && !ferror(vcd->stream)) {
        vcd->is_cut_short = true;
        event->kind = VCD_END;
        return LCDBUS_OK;
    }
    return status;
}

char vcd_level(const struct vcd_event *event, uint64_t place)
{
    /* A short value is extended with 0, or with its first digit if that is not a level. */
    const bool is_given = place < event->digit_count;
    const char digit = event->digits[is_given ? event->digit_count - 1 - place : 0];
    if (digit == '1' || digit == 'h' || digit == 'H') {
        return is_given ? '1' : '0';
    }
    return digit == '0' || digit == 'l' || digit == 'L' ? '0' : 'x';
}
