/* A simulated panel driven through the public library, with the model to say what came of it.
 * Every call that looks at the model flushes first. */
#ifndef LAB_H
#define LAB_H

#include "host/lib/config/config.h"
#include "host/lib/controllers/registry.h"
#include "sim/include/module.h"
#include "tests/support/sim_controls.h"
#include "tests/support/testing.h"

enum {
    LAB_LOG_CAPACITY = 4096
};

enum {
    MAX_FRAME_BYTES = MAX_WIDTH * MAX_HEIGHT / 8 /* in LCDBUS_PAGES */
};

struct lab {
    char setup[512];
    lcdbus *lcd;
    const struct settings *settings;
    lcdbus_format format;
    size_t frame_bytes;
    uint8_t frame[MAX_FRAME_BYTES];
    uint32_t random;
    /* The writes and the data reads that the model saw since lab_restart_log(). */
    size_t logged;
    struct module_transfer log[LAB_LOG_CAPACITY];
    char log_text[4 * LAB_LOG_CAPACITY];
};

/* How the frame is expected to appear. */
struct view {
    bool inverted;
    bool rotated;
    int scroll;
};
#define UPRIGHT ((struct view){0})

/* A set-up is a panel's name and then settings, such as "gg1206 panel.bus=serial". */
struct lab *lab_open(const char *setup, uint32_t init_flags);
struct lab *lab_start(const char *setup);

/* Fails the test if the model saw a violation. */
void lab_close(struct lab *lab);

/* Closes, and opens the same board again with LCDBUS_INIT_KEEP. lab->frame is kept. */
struct lab *lab_start_lasting(const char *setup);
void lab_next_run(struct lab *lab);

/* Every built-in panel of the family on each of its buses, with each way of handling busy. */
void lab_for_each_setup(const char *controller, void (*test)(const char *setup));

#define lab_ok(lab, call) lab_check((lab), (call), #call)
void lab_check(struct lab *lab, lcdbus_status status, const char *call);
void lab_expect_error(struct lab *lab, lcdbus_status status, lcdbus_status wanted,
                      const char *message_part);

void lab_control(struct lab *lab, lcdbus_control control, int32_t value);
void lab_write(struct lab *lab, uint32_t chips, lcdbus_register reg, const char *bytes);
uint8_t lab_status(struct lab *lab, uint32_t chip);
lcdbus_stats lab_stats(struct lab *lab);

uint32_t lab_random(struct lab *lab, uint32_t limit);

/* Gives one byte of lab->frame another value; letters on a character panel. */
void lab_change_byte(struct lab *lab, size_t index);

/* Submits lab->frame, and returns the bus cycles that it took. */
uint64_t lab_submit(struct lab *lab);
uint64_t lab_submit_noise(struct lab *lab);

/* On a character panel: the rows, and the glyphs in each chip. */
bool lab_shows_frame(struct lab *lab, struct view view);
void lab_expect_frame(struct lab *lab, struct view view);
void lab_expect_text(struct lab *lab, const char *rows);
void lab_expect_uniform_glass(struct lab *lab, uint8_t level);
void lab_expect_read_back(struct lab *lab);

/* See module_value() and module_memory(). lab_expect() looks at every chip. */
int32_t lab_value(struct lab *lab, uint32_t chip, const char *name);
int32_t lab_memory(struct lab *lab, uint32_t chip, const char *name, uint32_t index);
void lab_expect(struct lab *lab, const char *name, int32_t value);

void lab_restart_log(struct lab *lab);

/* The log as "B0 10 00 =FF ?": commands, data written, data read. */
const char *lab_log_text(struct lab *lab);

/* Checks the whole log, and restarts it. */
void lab_expect_log(struct lab *lab, const char *text);

#endif
