/* liblcdbus: drive a parallel LCD through the lcdbus engine, on a board or in the simulator.
 *
 *     lcdbus *lcd = lcdbus_new();
 *     if (lcdbus_load_panel(lcd, "mi12864p") || lcdbus_open(lcd, NULL) || lcdbus_init(lcd, 0) ||
 *         lcdbus_submit(lcd, LCDBUS_ROWS, picture, sizeof picture) || lcdbus_close(lcd)) {
 *         fprintf(stderr, "%s\n", lcdbus_message(lcd));
 *     }
 *     lcdbus_free(lcd);
 *
 * Calls queue their work in order and return; lcdbus_flush() and lcdbus_close() wait for it. A
 * failure of queued work is returned by a later call. A call that refuses its arguments changes
 * nothing. A handle is for one thread at a time, and handles are independent. The library keeps no
 * pointer that it is given unless a call says so.
 *
 * Structs and enums grow only at the end: pass sizeof your struct, and treat an unknown status as
 * a failure. */
#ifndef LCDBUS_H
#define LCDBUS_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LCDBUS_VERSION "0.1.0"

#ifdef __GNUC__
#define LCDBUS_API __attribute__((visibility("default")))
#else
#define LCDBUS_API
#endif

typedef struct lcdbus lcdbus;

typedef enum lcdbus_status {
    LCDBUS_OK = 0,
    LCDBUS_ERROR_ARGUMENT,    /* a bad argument, or a call out of order */
    LCDBUS_ERROR_SETTING,     /* a bad panel file or setting */
    LCDBUS_ERROR_UNSUPPORTED, /* this panel, wiring, device or bitstream cannot do it */
    LCDBUS_ERROR_TOO_LARGE,   /* it does not fit the engine's memory */
    LCDBUS_ERROR_MEMORY,      /* the host is out of memory */
    LCDBUS_ERROR_FILE,        /* a file could not be read or written */
    LCDBUS_ERROR_ABSENT,      /* no such device */
    LCDBUS_ERROR_FORBIDDEN,   /* no permission to open the device */
    LCDBUS_ERROR_BUSY,        /* another program has the device */
    LCDBUS_ERROR_NO_ENGINE,   /* the FTDI opened, but no engine answers */
    LCDBUS_ERROR_VERSION,     /* the engine speaks another protocol version */
    LCDBUS_ERROR_LINK,        /* the link failed; lcdbus_reopen() may mend it */
    LCDBUS_ERROR_PANEL,       /* a chip stayed busy or FR is missing; queued work was dropped */
    LCDBUS_ERROR_VIOLATION,   /* the simulated panel saw a broken datasheet rule */
    LCDBUS_ERROR_INTERRUPTED  /* lcdbus_interrupt() was called; queued work was dropped */
} lcdbus_status;

/* ---- Handles and settings ---- */

/* The version of the library in use, as static text. */
LCDBUS_API const char *lcdbus_version(void);

/* Returns NULL when out of memory. Every call accepts that NULL and fails. */
LCDBUS_API lcdbus *lcdbus_new(void);

/* Closes the device if it is open, and frees the handle. */
LCDBUS_API void lcdbus_free(lcdbus *lcd);

/* The cause of the last failure and what to do about it. Valid until the next call. */
LCDBUS_API const char *lcdbus_message(const lcdbus *lcd);

/* Built-in panels: the name at an index, and the panel file of a name. Static text, or NULL. */
LCDBUS_API const char *lcdbus_panel_name(size_t index);
LCDBUS_API const char *lcdbus_panel_file(const char *name);

/* Replaces all settings with a built-in panel's or a panel file's. NULL means $LCDBUS_PANEL. */
LCDBUS_API lcdbus_status lcdbus_load_panel(lcdbus *lcd, const char *name_or_path);

/* Changes a setting, such as "timing.cycle_ns", between lcdbus_load_panel() and lcdbus_open(). */
LCDBUS_API lcdbus_status lcdbus_set(lcdbus *lcd, const char *key, const char *value);

/* Copies a setting's value, as lcdbus_set() would take it. */
LCDBUS_API lcdbus_status lcdbus_get(lcdbus *lcd, const char *key, char *value, size_t size);

/* ---- The device ---- */

/* Opens "sim", "ftdi" or a libftdi string such as "s:0x0403:0x6010:SERIAL". NULL means
 * $LCDBUS_DEVICE, or else "sim". Whatever the engine was playing stops at a whole frame. */
LCDBUS_API lcdbus_status lcdbus_open(lcdbus *lcd, const char *device);

/* With this flag, a panel that is already running keeps its picture and its controls. */
#define LCDBUS_INIT_KEEP 1U
/* With this flag, only the bus is set up; start the controller yourself with the raw calls. */
#define LCDBUS_INIT_BUS_ONLY 2U

/* Resets the controller, powers it up, clears it and switches it on. May be repeated. */
LCDBUS_API lcdbus_status lcdbus_init(lcdbus *lcd, uint32_t flags);

/* Opens the same device again after LCDBUS_ERROR_LINK, and restores controls and picture. */
LCDBUS_API lcdbus_status lcdbus_reopen(lcdbus *lcd);

/* Flushes and releases the device, even if that fails. The picture stays, and an endless clip
 * plays on. The settings and the statistics stay readable. */
LCDBUS_API lcdbus_status lcdbus_close(lcdbus *lcd);

/* Waits until everything queued has reached the panel; of an endless clip or a grey frame, which
 * play on, its first picture. The last frame's time is not waited for. */
LCDBUS_API lcdbus_status lcdbus_flush(lcdbus *lcd);

/* Lets time pass while serving the link. Use it in place of a sleep: simulated time stands still
 * outside the library, and retries, a held frame and the periodic refresh need a call to run in. */
LCDBUS_API lcdbus_status lcdbus_idle(lcdbus *lcd, uint64_t duration_ns);

/* Drops what is queued, and ends a clip or the storing of one. The panel keeps a whole frame, or
 * one plane of a grey one. Controls that were dropped are sent with the next frame, control or raw
 * write; a dropped standby, sleep or power-down also with the next flush. */
LCDBUS_API lcdbus_status lcdbus_stop(lcdbus *lcd);

/* Makes the call that is waiting, or the next that does, act as lcdbus_stop() and return
 * LCDBUS_ERROR_INTERRUPTED. Safe in a signal handler and from another thread. */
LCDBUS_API void lcdbus_interrupt(lcdbus *lcd);

typedef struct lcdbus_info {
    uint32_t is_character; /* width and height count characters, not pixels */
    uint32_t width;        /* both are 0 for a generic controller */
    uint32_t height;
    uint32_t chips;
    uint32_t can_read;
    /* The rest is 0 until the device is open. */
    uint32_t is_simulated;
    uint32_t glass_width; /* of lcdbus_sim_glass(), in dots */
    uint32_t glass_height;
    uint32_t protocol_version;
    uint32_t clock_hz;
    uint32_t memory_bytes;
    uint32_t palette_colours; /* the most that the engine can expand from indices: 0, 16 or 256 */
    uint32_t pixel_bits;      /* that the glass shows: 1 to 4, or 16 in colour; 0 without pixels */
} lcdbus_info;

LCDBUS_API lcdbus_status lcdbus_get_info(lcdbus *lcd, lcdbus_info *info, size_t size);

typedef struct lcdbus_stats {
    uint64_t elapsed_ns; /* since opening; simulated time in the simulator */
    uint64_t frames_submitted;
    uint64_t frames_presented; /* as of the engine's latest report; a clip's are not counted */
    uint64_t frames_dropped;   /* replaced by a newer one, or dropped from the queue */
    uint64_t underruns;        /* frames that missed their tick */
    uint64_t bus_cycles;       /* transfers queued, without busy polls */
    uint64_t link_bytes;       /* sent, with framing and repeats */
    uint64_t retries;
    /* In the simulator only. */
    uint64_t violations;
    uint64_t scans;
    uint64_t torn_scans;
} lcdbus_stats;

LCDBUS_API lcdbus_status lcdbus_get_stats(lcdbus *lcd, lcdbus_stats *stats, size_t size);

/* ---- Frames ---- */

typedef enum lcdbus_format {
    /* Row by row, leftmost pixel in bit 7, rows padded to a byte, 1 = on. As PBM and Pillow. */
    LCDBUS_ROWS,
    /* Bands of 8 rows, a byte for each column, top pixel in bit 0, 1 = on. As u8g2. */
    LCDBUS_PAGES,
    /* A byte for each pixel, 0 = off to 255 = on, rounded to the levels of "frames.grey". With
     * more than 2, the engine cycles 3 or 7 planes until something else is queued. A frame stays
     * for whole cycles, and with "frames.sync" for pairs of them, so fast video loses frames. */
    LCDBUS_GREY,
    /* For character panels: a ROM code for each cell, row by row. LCDBUS_GLYPH_BYTES may follow,
     * which redefine codes 0 to 7: 8 rows each, leftmost dot in bit 4. */
    LCDBUS_CHARACTERS,
    /* Colour, row by row; other panels show its brightness. A uint16_t for each pixel, in the
     * host's byte order: 5 bits of red at the top, 6 of green and 5 of blue. */
    LCDBUS_RGB565,
    /* The same with three bytes for each pixel: red, green and blue. Their low bits are dropped. */
    LCDBUS_RGB888,
    /* A byte for each pixel, and then the 1 to 256 colours that those stand for, as LCDBUS_RGB888.
     * In every format, a frame of fewer colours crosses the link sooner. */
    LCDBUS_INDEXED
} lcdbus_format;

#define LCDBUS_GLYPH_BYTES 64U

/* Queues a whole frame; only what changed is sent. One that the engine cannot hold, as in full
 * colour, is shown band by band. Waits while the queue is full, unless "frames.newest_wins" is
 * set. */
LCDBUS_API lcdbus_status lcdbus_submit(lcdbus *lcd, lcdbus_format format, const void *frame,
                                       size_t size);

/* Submits a frame of UTF-8 text, on a panel of either kind. Lines wrap; the excess is cut. */
LCDBUS_API lcdbus_status lcdbus_text(lcdbus *lcd, const char *text);

/* Sets how long each later frame stays, as a rate or a time. It may change for every frame. The
 * default of 0 presents frames as fast as they come. Controls, writes and waits follow a frame at
 * once, within its time. */
LCDBUS_API lcdbus_status lcdbus_set_frame_rate(lcdbus *lcd, double frames_per_second);
LCDBUS_API lcdbus_status lcdbus_set_frame_time(lcdbus *lcd, uint64_t duration_ns);

/* Frames, controls, writes and waits between these calls are stored in the engine, which plays
 * them `passes` times. With 0 it plays on, after the program has exited too, until something else
 * is queued. Each pass begins with the controls that the first began with. A clip that does not fit
 * is dropped by lcdbus_end_clip(), which gives the sizes; picture and controls are then as they
 * were before it. */
LCDBUS_API lcdbus_status lcdbus_begin_clip(lcdbus *lcd);
LCDBUS_API lcdbus_status lcdbus_end_clip(lcdbus *lcd, uint32_t passes);

/* Reads the controller's RAM back as a frame. */
LCDBUS_API lcdbus_status lcdbus_read_frame(lcdbus *lcd, lcdbus_format format, void *frame,
                                           size_t size);

/* ---- Controls ---- */

typedef enum lcdbus_control {
    LCDBUS_DISPLAY_ON, /* 0 or 1 */
    LCDBUS_BACKLIGHT,  /* 0 to 255 */
    /* Graphic panels. */
    LCDBUS_INVERT, /* 0 or 1 */
    LCDBUS_ROTATE, /* 0 or 180 */
    LCDBUS_SCROLL, /* rows upwards, wrapping; on character panels, cells to the left */
    /* Some graphic panels; `lcdbus set` lists which a panel has, with its own ranges. */
    LCDBUS_ALL_POINTS_ON,  /* 0 or 1 */
    LCDBUS_VOLUME,         /* 0 to 63; the brightness of an OLED, 0 to 255 */
    LCDBUS_MILLIVOLTS,     /* the LCD voltage: picks the nearest volume at the present ratio */
    LCDBUS_RATIO,          /* 0 to 7 */
    LCDBUS_BIAS,           /* 7 or 9, for 1/7 or 1/9 */
    LCDBUS_POWER_CIRCUITS, /* 4 booster + 2 regulator + 1 follower */
    LCDBUS_INDICATOR,      /* 0 off, 1 slow blink, 2 fast blink, 3 steady */
    LCDBUS_POWER_STATE,    /* an lcdbus_power_state */
    LCDBUS_SOFT_RESET,     /* 1: the Reset command, after which the controls are sent again */
    /* Character panels. */
    LCDBUS_CURSOR,          /* 0 or 1: the underline */
    LCDBUS_BLINK,           /* 0 or 1: the blinking block */
    LCDBUS_CURSOR_POSITION, /* row * width + column */
    LCDBUS_MOVE_CURSOR,     /* addresses to the right, or if negative to the left */
    LCDBUS_ENTRY_MODE,      /* for raw data writes: 2 to count up + 1 to shift the display */
    LCDBUS_HOME,            /* 1: cursor and scroll to 0 */
    /* All panels. */
    LCDBUS_CLEAR /* 1: a blank picture */
} lcdbus_control;

typedef enum lcdbus_power_state {
    LCDBUS_AWAKE,
    LCDBUS_STANDBY,
    LCDBUS_SLEEP,
    LCDBUS_POWERED_DOWN /* VDD may be removed after a flush; lcdbus_init() starts it again */
} lcdbus_power_state;

LCDBUS_API lcdbus_status lcdbus_set_control(lcdbus *lcd, lcdbus_control control, int32_t value);

/* Panels with icons: lights the icon line, a byte (0 or 1) for each column. */
LCDBUS_API lcdbus_status lcdbus_set_icons(lcdbus *lcd, const uint8_t *icons, size_t count);

/* Graphic panels: flips the given bits of `count` page bytes inside the controller's RAM. A
 * pixel of grey or colour becomes its negative. */
LCDBUS_API lcdbus_status lcdbus_toggle(lcdbus *lcd, uint32_t page, uint32_t column,
                                       const uint8_t *bits, size_t count);

/* ---- Raw bus access ----
 * `chips` is a mask, bit 0 the leftmost controller. Timing, select pins and busy handling follow
 * the settings. After raw access, the next frame is sent whole. */

typedef enum lcdbus_register {
    LCDBUS_COMMAND, /* RS low; reads give the status, and do not wait for a busy chip */
    LCDBUS_DATA     /* RS high; reads include any dummy byte that the controller gives */
} lcdbus_register;

LCDBUS_API lcdbus_status lcdbus_write(lcdbus *lcd, uint32_t chips, lcdbus_register reg,
                                      const uint8_t *bytes, size_t count);

/* Reads from exactly one chip, and waits for the bytes. */
LCDBUS_API lcdbus_status lcdbus_read(lcdbus *lcd, uint32_t chips, lcdbus_register reg,
                                     uint8_t *bytes, size_t count);

/* Queues a pause of up to an hour, timed by the engine. Grey planes pause too. */
LCDBUS_API lcdbus_status lcdbus_wait(lcdbus *lcd, uint64_t duration_ns);

/* Queues a pulse on the reset line, and the recovery time. Unless raw writes come first, the next
 * frame or control starts the controller again. */
LCDBUS_API lcdbus_status lcdbus_reset(lcdbus *lcd);

/* ---- The simulator ----
 * On a board these fail with LCDBUS_ERROR_UNSUPPORTED. They show the present moment, so flush
 * first. */

typedef enum lcdbus_view {
    LCDBUS_VIEW_IDEAL, /* what the controller drives */
    LCDBUS_VIEW_EYE,   /* the scanned liquid crystal with its response time; needs "sim.eye" */
    LCDBUS_VIEW_COLOUR /* the ideal view, with three bytes for each dot: red, green and blue */
} lcdbus_view;

/* Copies glass_width * glass_height dots, row by row, 0 = off to 255 = on. In the first two views a
 * dot is one byte, which on a colour panel is its brightness. */
LCDBUS_API lcdbus_status lcdbus_sim_glass(lcdbus *lcd, lcdbus_view view, uint8_t *dots,
                                          size_t size);

/* Copies a character panel's rows as UTF-8, each ended by a newline. Allow 4 bytes a cell, 1 a row
 * and 1 for the terminator. */
LCDBUS_API lcdbus_status lcdbus_sim_text(lcdbus *lcd, char *text, size_t size);

/* Describes a violation: rule, measured value, limit and time. NULL past those that are kept.
 * Valid until the next call. */
LCDBUS_API const char *lcdbus_sim_violation(lcdbus *lcd, size_t index);

/* Calls `watcher` every `interval_ns` of simulated time, from inside other calls. It may use the
 * three calls above, lcdbus_get_info() and lcdbus_get_stats(). A NULL watcher ends this. */
typedef void lcdbus_watcher(lcdbus *lcd, uint64_t time_ns, void *context);
LCDBUS_API lcdbus_status lcdbus_sim_watch(lcdbus *lcd, uint64_t interval_ns,
                                          lcdbus_watcher *watcher, void *context);

#ifdef __cplusplus
}
#endif

#endif
