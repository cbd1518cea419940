/* Reads the CSV that Saleae's Logic 1 and 2 export: a time, and then a column for each channel. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "host/base/text_input.h"
#include "host/cli/capture/waveform.h"

#define PS_PER_SECOND INT64_C(1000000000000)
#define HOW_TO_EXPORT "export the raw digital data, with time stamps and a column for each channel"

enum {
    MOST_CHANNELS = 256
};

/* Reads the next line that has more than separators. At the end of the file it is empty. */
static lcdbus_status read_row(struct waveform *wave)
{
    size_t length = 0;
    while (!wave->at_end) {
        wave->word_line = wave->line;
        const int byte = waveform_byte(wave);
        if (byte == '\n' || byte == '\r' || byte == EOF) {
            wave->word[length] = '\0';
            if (strspn(wave->word, ",; \t") < length) {
                break;
            }
            length = 0;
        } else if (length == WORD_BYTES - 1 || (byte < ' ' && byte != '\t')) {
            return MALFORMED(wave, "binary data or a line of over 1 MiB; " HOW_TO_EXPORT);
        } else if (length > 0 || !isspace(byte)) {
            wave->word[length++] = (char)byte;
        }
    }
    wave->word[length] = '\0';
    wave->csv.rest = wave->word;
    return waveform_check_stream(wave);
}

/* Cuts the next field out of the row, without its quotes and spaces. NULL past the last. */
static char *take_field(struct waveform *wave)
{
    char *field = wave->csv.rest;
    if (field == NULL) {
        return NULL;
    }
    char *next = field;
    char *end = field;
    for (bool is_quoted = false; *next != '\0' && (is_quoted || *next != wave->csv.separator);
         next++) {
        if (*next == '"') {
            is_quoted = !is_quoted;
        } else {
            *end++ = *next;
        }
    }
    wave->csv.rest = *next != '\0' ? next + 1 : NULL;
    *end = '\0';
    return text_trim(field);
}

/* Seconds, or a date and a time as in ISO 8601. The zone is the same in every row, so is left out.
 */
static bool parse_time(char *text, int64_t *whole_s, int64_t *part_ps)
{
    struct tm date = {0};
    char *seconds = strptime(text, "%Y-%m-%dT%H:%M:", &date);
    *whole_s = seconds != NULL ? timegm(&date) : 0;
    if (seconds != NULL) {
        text = seconds;
        text[strcspn(text, "Z+-")] = '\0';
    }
    char *comma = strchr(text, ',');
    if (comma != NULL) {
        *comma = '.';
    }
    char *end = NULL;
    const long double number = strtold(text, &end);
    if (end == text || *end != '\0' || !(number > -1e11 && number < 1e11)) {
        return false;
    }
    const long double part = (number - (int64_t)number) * PS_PER_SECOND;
    *whole_s += (int64_t)number;
    *part_ps = (int64_t)(part < 0 ? part - 0.5 : part + 0.5);
    return true;
}

static lcdbus_status take_time(struct waveform *wave, struct wave_event *event)
{
    int64_t whole_s = 0;
    int64_t part_ps = 0;
    char *text = take_field(wave);
    if (!parse_time(text, &whole_s, &part_ps)) {
        return MALFORMED(wave, "\"%.40s\" is not a time in seconds", text);
    }
    /* Times count from the first row if that is before the trigger, or is a date. */
    const int64_t longest_s = (int64_t)LONGEST_PS / PS_PER_SECOND;
    if (!wave->csv.has_origin && (whole_s < 0 || part_ps < 0 || whole_s >= longest_s)) {
        wave->csv.origin_s = whole_s;
        wave->csv.origin_ps = part_ps;
    }
    wave->csv.has_origin = true;
    whole_s -= wave->csv.origin_s;
    if (whole_s >= longest_s) {
        return MALFORMED(wave, "%.40s is past the limit of 30 days", text);
    }
    const int64_t time_ps =
        whole_s < 0 ? -1 : whole_s * PS_PER_SECOND + part_ps - wave->csv.origin_ps;
    if (time_ps < (int64_t)wave->ticks) {
        return MALFORMED(wave, "time goes back, to %.40s", text);
    }
    wave->ticks = (uint64_t)time_ps;
    *event = (struct wave_event){.kind = WAVE_TIME, .time_ps = wave->ticks};
    return LCDBUS_OK;
}

/* Checks a whole row before any of it is played, and leaves its levels in `digits`. */
static lcdbus_status take_row(struct waveform *wave, struct wave_event *event)
{
    TRY(take_time(wave, event));
    for (size_t column = 0; column < wave->signal_count; column++) {
        const char *value = take_field(wave);
        if (value == NULL) {
            return MALFORMED(wave, "the row has fewer columns than the heading");
        }
        if (strcmp(value, "0") != 0 && strcmp(value, "1") != 0) {
            return MALFORMED(wave, "%.40s is \"%.20s\", not 0 or 1; " HOW_TO_EXPORT,
                             wave->signals[column].name, value);
        }
        wave->digits[column] = value[0];
    }
    const char *more = take_field(wave);
    if (more != NULL && (*more != '\0' || wave->csv.rest != NULL)) {
        return MALFORMED(wave, "the row has more columns than the heading");
    }
    wave->csv.column = 0;
    return LCDBUS_OK;
}

static lcdbus_status next_event(struct waveform *wave, struct wave_event *event)
{
    if (wave->csv.column < wave->signal_count) {
        const size_t column = wave->csv.column++;
        *event = (struct wave_event){.kind = WAVE_VALUE,
                                     .code = wave->signals[column].code,
                                     .digits = wave->digits + column,
                                     .digit_count = 1};
        return LCDBUS_OK;
    }
    TRY(read_row(wave));
    return wave->word[0] == '\0' ? LCDBUS_OK : take_row(wave, event);
}

lcdbus_status csv_open(struct waveform *wave)
{
    TRY(read_row(wave));
    wave->csv.separator = wave->word[strcspn(wave->word, ",;\t")];
    const char *name = take_field(wave);
    if (strcasecmp(name, "Time [s]") != 0 && strcasecmp(name, "Time[s]") != 0) {
        return MALFORMED(wave, "the first column is \"%.40s\", not \"Time [s]\"; " HOW_TO_EXPORT,
                         name);
    }
    while ((name = take_field(wave)) != NULL && (*name != '\0' || wave->csv.rest != NULL)) {
        if (wave->signal_count == MOST_CHANNELS || strncasecmp(name, "Time[", 5) == 0) {
            return MALFORMED(wave, "more than one time or %d channels; " HOW_TO_EXPORT,
                             MOST_CHANNELS);
        }
        const char code[] = {(char)('A' + wave->signal_count % 16),
                             (char)('A' + wave->signal_count / 16), '\0'};
        TRY(waveform_add_signal(
            wave, (struct wave_signal){.name = name, .code = code, .is_probe = true}, ""));
    }
    wave->csv.column = wave->signal_count;
    wave->lacks_sample_period = true;
    wave->next = next_event;
    return LCDBUS_OK;
}
