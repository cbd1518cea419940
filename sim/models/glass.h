/* The glass: its scan, its response as an eye sees it, and the watch for torn scans. Nothing runs
 * by itself; the scan catches up whenever the picture is about to change or is asked for. */
#ifndef SIM_MODELS_GLASS_H
#define SIM_MODELS_GLASS_H

#include "sim/include/module.h"

enum {
    DOT_ON = 255,
    MOST_GLASS_WIDTH = 480,
    MOST_GLASS_HEIGHT = 64,
    MOST_RAM_CELLS = 2048
};

struct scan {
    int64_t next_line_ps; /* when the next line is latched */
    uint32_t next_line;   /* 0 begins a scan */
    bool is_driven;       /* the oscillator was running when this scan began */
    bool polarity;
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
    uint64_t written[MOST_RAM_CELLS / 64]; /* by the present frame */
};

struct dot {
    float level;
    uint32_t lit_scans;
    int32_t net_dc;
};

struct glass_model {
    uint32_t width;
    uint32_t height;
    int64_t line_ps;
    double rise_left; /* the share of the way that a dot has still to go after one scan */
    double fall_left;
    struct dot *dots; /* NULL unless the eye is tracked */
    uint32_t row_scans[MOST_GLASS_HEIGHT];
};

/* False if out of memory. */
bool glass_start(struct module *module);

/* Puts every dot at the level that it is driven to, as after a long rest. */
void glass_settle(struct module *module);

/* Scans every line that is due at or before this time. */
void glass_advance(struct module *module, int64_t time_ps);

void glass_get_fr(struct module *module, int64_t time_ps, struct module_outputs *outputs);

/* `cell` identifies the RAM byte. `lines` has a bit for each line of a scan that it changes. */
void tears_see_write(struct module *module, int64_t time_ps, uint32_t cell, uint64_t lines);
void tears_begin_scans(struct tear_watch *watch, uint64_t count);

/* The lines of a scan that show these bits of a page. */
static inline uint64_t page_lines(uint32_t page, uint8_t bits, uint32_t start_line)
{
    const uint64_t ram_lines = (uint64_t)bits << 8 * page;
    return ram_lines >> start_line | ram_lines << (64 - start_line) % 64;
}

#endif
