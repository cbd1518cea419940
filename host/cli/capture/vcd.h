/* Reads a Value Change Dump as a stream: the declarations are kept, the changes are not. */
#ifndef CLI_VCD_H
#define CLI_VCD_H

#include <stdbool.h>
#include <stdio.h>

#include "host/base/error.h"

struct vcd_signal {
    char *path;       /* scopes and name, joined by dots, without the range */
    const char *name; /* the last part of the path */
    const char *code;
    int64_t left; /* the indices of the first and the last digit of a value */
    int64_t right;
};

struct vcd {
    FILE *stream;
    const char *file_name;
    struct error *error;
    uint64_t tick_fs;
    uint64_t sample_period_ps; /* 0 unless the file states its sample rate */
    struct vcd_signal *signals;
    size_t signal_count;
    bool is_cut_short;
    /* The reader's own. */
    size_t signal_capacity;
    size_t name_bytes;
    char *word;
    char *digits;
    uint64_t line;
    uint64_t word_line;
    uint64_t ticks;
    int wide_byte; /* in UTF-16, which byte of a pair holds ASCII; otherwise -1 */
    bool at_end;
};

enum vcd_event_kind {
    VCD_TIME,
    VCD_VALUE,
    VCD_DUMP_OFF,
    VCD_DUMP_ON,
    VCD_END
};

/* The text lasts until the next event. */
struct vcd_event {
    enum vcd_event_kind kind;
    uint64_t time_ps;
    const char *code;
    const char *digits;
    size_t digit_count;
};

/* Reads the declarations. Call vcd_close() whether or not this fails; the stream stays open. */
lcdbus_status vcd_open(struct vcd *vcd, FILE *stream, const char *file_name, struct error *error);
void vcd_close(struct vcd *vcd);

lcdbus_status vcd_next(struct vcd *vcd, struct vcd_event *event);

/* One bit of a value, counted from the right: '0', '1', or 'x' for anything else. */
char vcd_level(const struct vcd_event *event, uint64_t place);

/* Reads "41.7ns", or with `allows_rate` also "24 MHz". False unless it is from 0 to 30 days. */
bool vcd_parse_time(const char *text, bool allows_rate, double *time_ps);

/* Splits a final "[7:0]" or "[3]" from a name. False, with nothing changed, if there is none. */
bool vcd_split_range(char *name, int64_t *left, int64_t *right);

#endif
