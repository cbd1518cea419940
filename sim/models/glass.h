/* The glass: its scan, its response as an eye sees it, and the watch for torn scans. Nothing runs
 * by itself; the scan catches up whenever the picture is about to change or is asked for. */
#ifndef SIM_MODELS_GLASS_H
#define SIM_MODELS_GLASS_H

#include "sim/models/family.h"

enum {
    DOT_ON = 255
};

struct scan {
    uint32_t lines;
    int64_t line_ps;
    double rise_left; /* the share of the way that a dot has still to go after one scan */
    double fall_left;
    int64_t next_line_ps; /* when the next line is latched */
    uint32_t next_line;   /* 0 begins a scan */
    bool is_driven;       /* the oscillator was running when this scan began */
    bool polarity;
    uint16_t starts[MODULE_MOST_CHIPS]; /* as they were when this scan began */
};

/* Frames are numbered from 1; see tears.c. */
struct tear_watch {
    uint64_t frame;
    uint64_t last_changing_frame;
    uint64_t newest_shown;  /* by the present scan */
    uint64_t oldest_missed; /* by the present scan, or 0 */
    bool is_torn;
    uint64_t exposed_scans; /* finished scans that are torn if the present frame changes more */
    int64_t last_write_ps;
};

struct dot {
    float level;
    uint32_t lit_scans;
    int32_t net_dc;
};

/* How the glass is wired to the chip's segment and common drivers. */
struct glass_wiring {
    uint32_t first_segment;
    uint32_t first_common;  /* rotates the rows, for glass that needs a start line */
    bool segments_reversed; /* the highest segment is on the left */
    bool com0_on_top;
};

struct glass_model {
    /* A family's configure() may change these four. */
    uint32_t width;
    uint32_t height;
    uint32_t text_columns;
    uint32_t text_rows;
    /* NULL unless the eye is tracked. */
    struct dot *dots; /* one for each channel */
    uint32_t *row_scans;
    uint8_t *driven; /* room for a row */
};

/* Reads the wiring from its keys. False unless one chip with so many drivers covers the glass. */
bool glass_read_wiring(struct module *module, uint32_t segments, uint32_t commons);

/* The present scan goes on at the new pace, on which sim.scan_hz has the last word. */
void glass_set_scan(struct module *module, uint32_t lines, int64_t scan_ps);

/* False if out of memory. */
bool glass_allocate(struct module *module);
void glass_free(struct glass_model *glass);

/* Puts every dot at the level that it is driven to, as after a long rest. */
void glass_settle(struct module *module);

/* Scans every line that is due at or before this time. */
void glass_advance(struct module *module, int64_t time_ps);

void glass_get_fr(struct module *module, int64_t time_ps, struct module_outputs *outputs);

/* Call for each write to the picture's RAM, in which `cell` is the byte or pixel. It changes dots
 * on the first and last of `lines`, which do not wrap; a count of 0 says that it changes none. */
void tears_see_write(struct module *module, const uint8_t *cell, struct line_range lines);

/* The same with a bit for each changed line of 64, of which `start_line` is scanned first. */
void tears_see_page_write(struct module *module, const uint8_t *cell, uint64_t ram_lines,
                          uint32_t start_line);

void tears_begin_scans(struct tear_watch *watch, uint64_t count);

#endif
