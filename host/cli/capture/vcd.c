/* Reads a Value Change Dump. */
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/param.h>

#include "host/cli/capture/waveform.h"

enum {
    PATH_BYTES = 4096,
    MOST_DEPTH = 256
};

struct scopes {
    char path[PATH_BYTES]; /* each scope is followed by a dot */
    size_t lengths[MOST_DEPTH];
    int depth;
};

/* Leaves the word empty at the end of the file. */
static lcdbus_status next_word(struct waveform *wave)
{
    int byte = waveform_byte(wave);
    while (isspace(byte)) {
        byte = waveform_byte(wave);
    }
    wave->word_line = byte != EOF ? wave->line : wave->word_line;
    size_t length = 0;
    for (; byte > ' '; byte = waveform_byte(wave)) {
        if (length == WORD_BYTES - 1) {
            return MALFORMED(wave, "a word is longer than the limit of 1 MiB; is this a VCD?");
        }
        wave->word[length++] = (char)byte;
    }
    wave->word[length] = '\0';
    if (byte != EOF && !isspace(byte)) {
        return MALFORMED(wave, "binary data, where a VCD has text; convert the file first "
                               "(gunzip, fst2vcd, or sigrok-cli -i FILE -O vcd)");
    }
    return waveform_check_stream(wave);
}

static bool is_word(const struct waveform *wave, const char *word)
{
    return strcasecmp(wave->word, word) == 0;
}

/* Joins the words up to $end with spaces. What does not fit is dropped, unless it is a name. */
static lcdbus_status read_section(struct waveform *wave, char text[PATH_BYTES], bool is_name)
{
    text[0] = '\0';
    for (size_t length = 0;; length += strlen(wave->word) + (length > 0)) {
        TRY(next_word(wave));
        if (wave->word[0] == '\0') {
            return MALFORMED(wave, "the file ends before $end; it has been cut short");
        }
        if (is_word(wave, "$end")) {
            return LCDBUS_OK;
        }
        if (length + strlen(wave->word) + 2 <= PATH_BYTES) {
            stpcpy(stpcpy(text + length, length > 0 ? " " : ""), wave->word);
        } else if (is_name) {
            return MALFORMED(wave, "a name is longer than the limit of %d bytes", PATH_BYTES);
        }
    }
}

static lcdbus_status take_timescale(struct waveform *wave, const char *text)
{
    double tick_ps = 0;
    if (!waveform_parse_time(text, false, &tick_ps) || tick_ps < 0.00099 || tick_ps > 1e15) {
        return MALFORMED(wave, "the timescale \"%.40s\" is not a time such as \"1 ns\"", text);
    }
    wave->tick_fs = (uint64_t)(tick_ps * 2000 + 1) / 2;
    return LCDBUS_OK;
}

/* sigrok writes "Acquisition with 12/16 channels at 24 MHz". */
static void take_comment(struct waveform *wave, const char *text)
{
    static const char marker[] = " channels at ";
    const char *rate = strstr(text, marker);
    double period_ps = 0;
    if (rate != NULL && waveform_parse_time(rate + strlen(marker), true, &period_ps) &&
        period_ps <= 1e12) {
        wave->sample_period_ps = (uint64_t)(period_ps + 0.999);
    }
}

static lcdbus_status enter_scope(struct waveform *wave, struct scopes *scopes, const char *text)
{
    const char *space = strchr(text, ' ');
    const char *name = space != NULL ? space + 1 : text;
    const size_t length = strlen(scopes->path);
    if (scopes->depth == MOST_DEPTH || length + strlen(name) + 2 > PATH_BYTES) {
        return MALFORMED(wave,
                         "scopes go past the limit of %d levels or %d bytes; dump less of the "
                         "design",
                         MOST_DEPTH, PATH_BYTES);
    }
    scopes->lengths[scopes->depth++] = length;
    memcpy(stpcpy(scopes->path + length, name), ".", sizeof ".");
    return LCDBUS_OK;
}

/* The text is "TYPE WIDTH CODE NAME", and the name may end in a range. */
static lcdbus_status take_variable(struct waveform *wave, const struct scopes *scopes, char *text)
{
    const char *type = strsep(&text, " ");
    const char *width_text = strsep(&text, " ");
    const char *code = strsep(&text, " ");
    char *end = NULL;
    const long long width = text != NULL ? strtoll(width_text, &end, 10) : -1;
    if (width < 0 || width > INT32_MAX || *end != '\0') {
        return MALFORMED(wave, "$var needs a type, a width, a code and a name");
    }
    if (width == 0 || strncasecmp(type, "real", 4) == 0 || strcasecmp(type, "string") == 0) {
        return LCDBUS_OK;
    }
    int64_t left = 0;
    int64_t right = 0;
    char *range = waveform_find_range(text, &left, &right);
    if (range != NULL && llabs(left - right) + 1 == width) {
        *range = '\0';
    } else { /* an index that does not match the width names a word of an array */
        left = width - 1;
        right = 0;
    }
    const struct wave_signal signal = {.name = text + (text[0] == '\\'),
                                       .code = code,
                                       .low = MIN(left, right),
                                       .high = MAX(left, right),
                                       .last = right,
                                       .depth = scopes->depth,
                                       .is_probe = strcmp(scopes->path, "libsigrok.") == 0};
    return waveform_add_signal(wave, signal, scopes->path);
}

static lcdbus_status take_declaration(struct waveform *wave, struct scopes *scopes)
{
    char keyword[16];
    char text[PATH_BYTES];
    snprintf(keyword, sizeof keyword, "%.15s", wave->word);
    const bool is_variable = is_word(wave, "$var");
    if (is_variable || is_word(wave, "$scope")) {
        TRY(read_section(wave, text, true));
        return is_variable ? take_variable(wave, scopes, text) : enter_scope(wave, scopes, text);
    }
    TRY(read_section(wave, text, false));
    if (strcasecmp(keyword, "$timescale") == 0) {
        return take_timescale(wave, text);
    }
    if (strcasecmp(keyword, "$upscope") == 0 && scopes->depth > 0) {
        scopes->path[scopes->lengths[--scopes->depth]] = '\0';
    } else if (strcasecmp(keyword, "$comment") == 0) {
        take_comment(wave, text);
    }
    return LCDBUS_OK;
}

static lcdbus_status read_declarations(struct waveform *wave)
{
    struct scopes scopes = {.depth = 0};
    uint64_t meta_line = 0;
    for (bool is_last = false; !is_last;) {
        TRY(next_word(wave));
        if (wave->word[0] == '\0') {
            return MALFORMED(wave,
                             "the file ends before $enddefinitions; it is empty or cut short");
        }
        /* sigrok-cli puts a line "META samplerate: N" first when it converts a file. */
        meta_line = is_word(wave, "META") ? wave->word_line : meta_line;
        if (wave->word_line == meta_line) {
            continue;
        }
        if (wave->word[0] != '$') {
            return MALFORMED(wave,
                             "\"%.40s\" is not a VCD declaration; export the capture as a "
                             "Value Change Dump, or as Saleae's CSV",
                             wave->word);
        }
        is_last = is_word(wave, "$enddefinitions");
        TRY(take_declaration(wave, &scopes));
    }
    return LCDBUS_OK;
}

static lcdbus_status take_time(struct waveform *wave, struct wave_event *event)
{
    char *end = NULL;
    errno = 0;
    const uint64_t ticks = strtoull(wave->word + 1, &end, 10);
    if (!isdigit((unsigned char)wave->word[1]) || *end != '\0') {
        return MALFORMED(wave, "\"%.40s\" is not a whole number of ticks", wave->word);
    }
    if (errno == ERANGE || (double)ticks * (double)wave->tick_fs / 1000 > (double)LONGEST_PS) {
        return MALFORMED(wave, "%.40s is past the limit of 30 days; check $timescale", wave->word);
    }
    if (ticks < wave->ticks) {
        return MALFORMED(wave, "time goes back, from #%" PRIu64 " to #%" PRIu64, wave->ticks,
                         ticks);
    }
    const uint64_t odd_fs = wave->tick_fs % 1000;
    wave->ticks = ticks;
    event->kind = WAVE_TIME;
    event->time_ps =
        ticks * (wave->tick_fs / 1000) + ticks / 1000 * odd_fs + ticks % 1000 * odd_fs / 1000;
    return LCDBUS_OK;
}

/* VHDL's nine levels as well as Verilog's four. */
static const char level_digits[] = "01xzXZuUwWlLhH-";

/* The value is one word and its code the next. */
static lcdbus_status take_two_words(struct waveform *wave, struct wave_event *event)
{
    char *value = wave->word;
    wave->word = wave->digits;
    wave->digits = value;
    event->digits = value + 1;
    event->digit_count = strlen(event->digits);
    if (tolower((unsigned char)value[0]) != 'b') {
        event->digits = "x";
        event->digit_count = 1;
    } else if (event->digit_count == 0 ||
               strspn(event->digits, level_digits) != event->digit_count) {
        return MALFORMED(wave, "\"%.40s\" is not a binary value", value);
    }
    TRY(next_word(wave));
    event->code = wave->word;
    return wave->word[0] != '\0' ? LCDBUS_OK : MALFORMED(wave, "a value has no code");
}

static lcdbus_status take_value(struct waveform *wave, struct wave_event *event)
{
    event->kind = WAVE_VALUE;
    if (strchr("bBrRsS", wave->word[0]) != NULL) {
        return take_two_words(wave, event);
    }
    if (strchr(level_digits, wave->word[0]) == NULL || wave->word[1] == '\0') {
        return MALFORMED(wave, "\"%.40s\" is neither a time nor a value change", wave->word);
    }
    event->digits = wave->word;
    event->digit_count = 1;
    event->code = wave->word + 1;
    return LCDBUS_OK;
}

static lcdbus_status next_event(struct waveform *wave, struct wave_event *event)
{
    for (;;) {
        TRY(next_word(wave));
        if (wave->word[0] == '\0') {
            return LCDBUS_OK;
        }
        if (wave->word[0] != '$') {
            return wave->word[0] == '#' ? take_time(wave, event) : take_value(wave, event);
        }
        if (is_word(wave, "$dumpoff") || is_word(wave, "$dumpon")) {
            event->kind = is_word(wave, "$dumpon") ? WAVE_DUMP_ON : WAVE_DUMP_OFF;
            return LCDBUS_OK;
        }
        if (!is_word(wave, "$dumpvars") && !is_word(wave, "$dumpall") && !is_word(wave, "$end")) {
            char text[PATH_BYTES];
            TRY(read_section(wave, text, false));
        }
    }
}

lcdbus_status vcd_open(struct waveform *wave)
{
    wave->next = next_event;
    TRY(read_declarations(wave));
    if (wave->tick_fs == 0) {
        return MALFORMED(wave,
                         "the times have no unit; add a line such as \"$timescale 1 ns $end\"");
    }
    /* Sample times that fall between ticks were rounded, which adds to the doubt. */
    if (wave->sample_period_ps * 1000 % wave->tick_fs != 0) {
        wave->sample_period_ps += (wave->tick_fs + 999) / 1000;
    }
    return LCDBUS_OK;
}
