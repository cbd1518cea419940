/* One run of the model-based test: a handle, its reference, and the calls made so far. The first
 * disagreement is kept in `failure`, and nothing asserts, so that a run can be tried again with
 * fewer steps. */
#ifndef STATE_RUN_H
#define STATE_RUN_H

#include <stdio.h>

#include "tests/support/state_reference.h"

/* What the public calls cannot tell about a family. One without a row gets no raw writes, and the
 * rows that scroll in are not judged. */
struct family_facts {
    const char *controller;
    uint32_t ram_rows;
    uint8_t first_address[8]; /* commands after which data goes to the start of chip 0's RAM */
    uint32_t address_bytes;
    bool scroll_redraws;
};

struct run {
    lcdbus *lcd;
    lcdbus_info info;
    struct family_facts facts;
    struct reference reference;
    uint8_t *picture; /* the last that was made */
    uint8_t *bytes;   /* room for a frame in any format, or for the glass */
    uint64_t random;
    uint64_t interrupt_ns;
    uint8_t taken_values[32]; /* see learn_controls() */
    bool is_synced;
    bool is_storing;
    bool is_interrupt_due;
    FILE *log;
    char *log_text;
    size_t log_size;
    char state_path[64];
    char failure[1024];
};

enum verdict {
    MUST_PASS,
    MAY_REFUSE,
    MUST_REFUSE
};

/* Starts the panel with settings that the seed picks. */
void run_begin(struct run *run, const char *panel, uint32_t seed);
/* Returns the log, for the caller to free. */
char *run_end(struct run *run);

uint32_t run_random(struct run *run, uint32_t limit);
bool run_one_in(struct run *run, uint32_t count);

__attribute__((format(printf, 2, 3))) void run_fail(struct run *run, const char *format, ...);

/* Logs a call and judges its status. Returns whether the reference must follow the call. */
__attribute__((format(printf, 4, 5))) bool run_judge(struct run *run, enum verdict verdict,
                                                     lcdbus_status status, const char *format, ...);
#define RUN_MUST(run, call) run_judge(run, MUST_PASS, call, "%s", #call)
#define RUN_REFUSED(run, call) run_judge(run, MUST_REFUSE, call, "%s", #call)

/* For a panel that is at rest: after a flush or a stop. */
void run_check_glass(struct run *run);
void run_check_rules(struct run *run);
/* Flushes, and checks the glass unless an endless clip is changing it. */
void run_settle(struct run *run);

#endif
