/* A recorded waveform, read as a stream: the signals are kept, the changes are not. */
#ifndef CLI_WAVEFORM_H
#define CLI_WAVEFORM_H

#include <stdbool.h>
#include <stdio.h>

#include "host/base/error.h"

#define LONGEST_PS UINT64_C(2592000000000000000) /* 30 days */

enum {
    WORD_BYTES = 1 << 20
};

struct wave_signal {
    char *path;       /* scopes and name, joined by dots, without the range */
    const char *name; /* the last part of the path */
    const char *code;
    int64_t low; /* the indices of its bits */
    int64_t high;
    int64_t last;  /* one of those two: that of the last digit of a value */
    int depth;     /* how many scopes it is in */
    bool is_probe; /* a channel of a logic analyser */
};

enum wave_event_kind {
    WAVE_TIME,
    WAVE_VALUE,
    WAVE_DUMP_OFF,
    WAVE_DUMP_ON,
    WAVE_END
};

/* The text lasts until the next event. */
struct wave_event {
    enum wave_event_kind kind;
    uint64_t time_ps;
    const char *code;
    const char *digits;
    size_t digit_count;
};

struct waveform {
    FILE *stream;
    const char *file_name;
    struct error *error;
    uint64_t tick_fs;
    uint64_t sample_period_ps; /* 0 unless the file states its sample rate */
    struct wave_signal *signals;
    size_t signal_count;
    bool is_cut_short;
    bool lacks_sample_period; /* it is an analyser's, but does not say how fast that was */
    /* The reader's own. */
    lcdbus_status (*next)(struct waveform *wave, struct wave_event *event);
    size_t signal_capacity;
    size_t name_bytes;
    char *word;
    char *digits;
    uint64_t line;
    uint64_t word_line;
    uint64_t ticks;
    int wide_byte;  /* in UTF-16, which byte of a pair holds ASCII; otherwise -1 */
    int first_byte; /* until it has been read; then EOF */
    bool at_end;
    struct {
        char separator;
        char *rest;    /* of the row in `word` */
        size_t column; /* the signal whose value comes next */
        bool has_origin;
        int64_t origin_s;
        int64_t origin_ps;
    } csv;
};

/* Begins to read; a format's own call comes next. Call waveform_close() whether or not this fails.
 * The stream stays open. */
lcdbus_status waveform_open(struct waveform *wave, FILE *stream, const char *file_name,
                            struct error *error);
lcdbus_status waveform_next(struct waveform *wave, struct wave_event *event);
void waveform_close(struct waveform *wave);

/* These read the declarations of a Value Change Dump, and the heading of Saleae's CSV. */
lcdbus_status vcd_open(struct waveform *wave);
lcdbus_status csv_open(struct waveform *wave);

/* For those two. */
int waveform_byte(struct waveform *wave);
lcdbus_status waveform_check_stream(struct waveform *wave);
lcdbus_status waveform_add_signal(struct waveform *wave, struct wave_signal signal,
                                  const char *scope);
__attribute__((format(printf, 2, 3))) void waveform_describe(struct waveform *wave,
                                                             const char *format, ...);
#define MALFORMED(wave, ...) (waveform_describe((wave), __VA_ARGS__), LCDBUS_ERROR_FILE)

/* One bit of a value, counted from the right: '0', '1', or 'x' for anything else. */
char waveform_level(const struct wave_event *event, uint64_t place);

/* Reads "41.7ns", or with `allows_rate` also "24 MHz". False unless it is from 0 to 30 days. */
bool waveform_parse_time(const char *text, bool allows_rate, double *time_ps);

/* Where a final "[7:0]" or "[3]" begins in a name, or NULL if there is none. */
char *waveform_find_range(char *name, int64_t *left, int64_t *right);

#endif
