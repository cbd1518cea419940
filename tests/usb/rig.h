/* The test bench around the FT2232H: an iCEBreaker with a panel, as the environment describes it.
 *
 *   TEST_USB_PANEL  the panel that is wired to the board
 *   TEST_USB_SET    KEY=VALUE words for the board: link.mode and link.baud pick its bitstream
 *   TEST_USB_SCENE  words from `scene_words` in rig.c
 *   TEST_USB_OUT    a folder, which gets `log` and `glass.pbm`
 *
 * After a fault or a violation the program's exit status is RIG_FAILED, whatever it meant to give.
 */
#ifndef TESTS_USB_RIG_H
#define TESTS_USB_RIG_H

#include "sim/board/board.h"

enum {
    RIG_FAILED = 99
};

struct scene {
    uint32_t is_absent;
    uint32_t is_forbidden;
    uint32_t is_busy;         /* another program has claimed both channels */
    uint32_t is_unconfigured; /* CDONE is low, and the FPGA is reading its flash */
    uint32_t has_no_engine;   /* some other design is loaded */
    uint32_t is_stale;        /* an earlier program left the chip in mid-command */
    uint32_t has_other_version;
    uint32_t interrupt_ms; /* Ctrl-C at this time */
    uint32_t kill_ms;
    uint32_t bad_read;       /* one in this many packets with data from the chip is lost */
    uint32_t bad_write;      /* the same towards the chip, with the rest of its transfer */
    uint32_t halts;          /* such a loss halts the endpoint until the host clears that */
    uint32_t most_transfers; /* the kernel has room for no more at once */
    uint32_t wedge_ms;       /* from this time on, the chip takes no bytes */
    uint32_t has_late_byte;  /* one comes after the flush, as the MPSSE starts */
};

struct rig {
    struct scene scene;
    uint32_t transfer_us; /* these three are the keys of [sim] */
    uint32_t unplug_at_ms;
    uint32_t unplug_for_ms;
    struct board *board;
    bool is_plugged;
    uint32_t pluggings;
};

extern struct rig rig;

/* The first call reads the environment. */
void rig_start(void);

uint64_t rig_now_ps(void);

/* Does what the scene has planned for this time. Returns true if the plug has moved. */
bool rig_follow_scene(void);

__attribute__((format(printf, 1, 2))) void rig_log(const char *format, ...);
__attribute__((format(printf, 1, 2))) void rig_fault(const char *format, ...);

#endif
