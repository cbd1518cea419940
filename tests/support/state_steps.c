#include "tests/support/state_steps.h"

#include "lcdbus_probes.h"
#include "lcdbus_tools.h"

#include "tests/support/testing.h"

#define NS_PER_US UINT64_C(1000)
#define NS_PER_MS UINT64_C(1000000)

enum {
    SMALL_MEMORY_BYTES = 8192
};

static size_t cell_count(const struct run *run)
{
    return (size_t)run->info.width * run->info.height;
}

/* `otherwise`, unless the panel is or may be powered down. */
static enum verdict if_powered(const struct run *run, enum verdict otherwise)
{
    if (reference_must_be(&run->reference, FACET_POWER, LCDBUS_POWERED_DOWN)) {
        return MUST_REFUSE;
    }
    const bool is_unsure = reference_may_be(&run->reference, FACET_POWER, LCDBUS_POWERED_DOWN);
    return is_unsure && otherwise == MUST_PASS ? MAY_REFUSE : otherwise;
}

static bool cannot_get_picture(const struct run *run)
{
    return run->reference.now.may_lack_picture && (!run->info.can_read || run->is_storing);
}

/* ---- Frames ---- */

/* The same again, a few cells changed, or all of them: each is planned in another way. */
static void change_picture(struct run *run, bool is_noise)
{
    const size_t cells = cell_count(run);
    const bool is_all = is_noise || run_one_in(run, 4);
    const size_t changes = is_all ? cells : run_one_in(run, 4) ? 0 : 1 + run_random(run, 60);
    for (size_t i = 0; i < changes; i++) {
        uint8_t *cell = &run->picture[is_all ? i : run_random(run, (uint32_t)cells)];
        *cell = (uint8_t)(run->info.is_character ? 'A' + run_random(run, 26) : run_random(run, 2));
    }
}

/* Where a dot lies in a frame of 1-bit dots. */
static size_t bit_index(const struct run *run, lcdbus_format format, size_t cell)
{
    const size_t x = cell % run->info.width;
    const size_t y = cell / run->info.width;
    return format == LCDBUS_PAGES ? (y / 8 * run->info.width + x) * 8 + y % 8
                                  : (y * ((run->info.width + 7) / 8) + x / 8) * 8 + 7 - x % 8;
}

static size_t frame_bytes(const struct run *run, lcdbus_format format)
{
    return format == LCDBUS_ROWS    ? (size_t)(run->info.width + 7) / 8 * run->info.height
           : format == LCDBUS_PAGES ? (size_t)(run->info.height + 7) / 8 * run->info.width
                                    : cell_count(run);
}

/* A frame cannot follow the scan while the picture is scrolled. */
static enum verdict verdict_on_frames(const struct run *run)
{
    return run->is_synced && !reference_must_be(&run->reference, FACET_SCROLL, 0) ? MAY_REFUSE
                                                                                  : MUST_PASS;
}

static void submit_as(struct run *run, lcdbus_format format)
{
    static const char *const names[] = {"ROWS", "PAGES", "GREY", "CHARACTERS"};
    const size_t cells = cell_count(run);
    uint8_t *frame = memset(run->bytes, 0, cells);
    uint8_t *expected = memcpy(run->bytes + cells, run->picture, cells);
    for (size_t cell = 0; cell < cells; cell++) {
        if (format == LCDBUS_CHARACTERS) {
            frame[cell] = expected[cell];
        } else if (format != LCDBUS_GREY) {
            const size_t bit = bit_index(run, format, cell);
            frame[bit / 8] |= (uint8_t)(expected[cell] << bit % 8);
        } else if (run_one_in(run, 300)) {
            frame[cell] = (uint8_t)(60 + run_random(run, 130));
            expected[cell] = ANY_CELL;
        } else {
            frame[cell] = (uint8_t)(255 * expected[cell]);
        }
    }
    const bool may_not_fit = format == LCDBUS_GREY && run->info.memory_bytes <= SMALL_MEMORY_BYTES;
    if (run_judge(run, may_not_fit ? MAY_REFUSE : verdict_on_frames(run),
                  lcdbus_submit(run->lcd, format, frame, frame_bytes(run, format)), "submit %s",
                  names[format])) {
        reference_submit(&run->reference, expected);
    }
}

static void submit(struct run *run)
{
    change_picture(run, false);
    submit_as(run, run->info.is_character ? LCDBUS_CHARACTERS : (lcdbus_format)run_random(run, 3));
}

static void show_text(struct run *run)
{
    const char text[] = {(char)('A' + run_random(run, 26)), 'i', '\0'};
    uint8_t *expected = memset(run->bytes, run->info.is_character ? ' ' : 0, cell_count(run));
    if (run->info.is_character) {
        memcpy(expected, text, 2);
    } else {
        /* The font's cells are 6x8. */
        for (size_t y = 0; y < 8; y++) {
            memset(expected + y * run->info.width, ANY_CELL, 12);
        }
    }
    if (run_judge(run, verdict_on_frames(run), lcdbus_text(run->lcd, text), "text %s", text)) {
        reference_submit(&run->reference, expected);
    }
}

static void toggle(struct run *run)
{
    uint8_t bits[24];
    const uint32_t count = run_one_in(run, 2) ? 2 : sizeof bits;
    if (run->info.is_character) {
        RUN_REFUSED(run, lcdbus_toggle(run->lcd, 0, 0, (const uint8_t[]){1}, 1));
        return;
    }
    const uint32_t page = run_random(run, run->info.height / 8);
    const uint32_t column = run_random(run, run->info.width - count);
    for (size_t i = 0; i < count; i++) {
        bits[i] = (uint8_t)run_random(run, 256);
    }
    if (run_judge(run, if_powered(run, cannot_get_picture(run) ? MAY_REFUSE : MUST_PASS),
                  lcdbus_toggle(run->lcd, page, column, bits, count),
                  "toggle page %u, column %u, %u bytes", page, column, count)) {
        reference_toggle(&run->reference, page, column, bits, count);
    }
}

static void read_frame(struct run *run)
{
    const lcdbus_format format = run->info.is_character ? LCDBUS_CHARACTERS : LCDBUS_PAGES;
    uint8_t *frame = run->bytes + cell_count(run);
    const lcdbus_status status =
        lcdbus_read_frame(run->lcd, format, frame, frame_bytes(run, format));
    /* Not every controller's RAM can be read. */
    const enum verdict verdict = run->facts.controller != NULL ? MUST_PASS : MAY_REFUSE;
    if (!run_judge(run, run->info.can_read ? if_powered(run, verdict) : MUST_REFUSE, status,
                   "read_frame")) {
        return;
    }
    for (size_t cell = 0; cell < cell_count(run); cell++) {
        const size_t bit = bit_index(run, format, cell);
        run->bytes[cell] = run->info.is_character ? frame[cell] : frame[bit / 8] >> bit % 8 & 1;
    }
    reference_queue_work(&run->reference);
    if (!reference_allows_frame(&run->reference, run->bytes)) {
        char text[512];
        reference_explain(&run->reference, run->bytes, text, sizeof text);
        run_fail(run, "the frame that was read is wrong: %s", text);
    }
}

/* ---- Controls ---- */

static const struct control {
    const char *name;
    lcdbus_control control;
    uint32_t weight;
    int32_t values[6]; /* repeated so that the picture mostly shows */
} controls[] = {
#define CONTROL(name, weight, ...)                                                                 \
    {                                                                                              \
#name, LCDBUS_##name, weight,                                                              \
        {                                                                                          \
            __VA_ARGS__                                                                            \
        }                                                                                          \
    }
    CONTROL(DISPLAY_ON, 4, 0, 0, 1, 1, 1, 1),
    CONTROL(POWER_STATE, 4, 0, 0, 0, LCDBUS_STANDBY, LCDBUS_SLEEP, LCDBUS_POWERED_DOWN),
    CONTROL(ALL_POINTS_ON, 2, 0, 0, 0, 0, 1, 1),
    CONTROL(INVERT, 4, 0, 0, 0, 1, 1, 1),
    CONTROL(ROTATE, 4, 0, 0, 0, 180, 180, 180),
    CONTROL(SCROLL, 4, 0, 0, 1, 3, 4, REFERENCE_MOST_SCROLL),
    CONTROL(CLEAR, 2, 1, 1, 1, 1, 1, 1),
    CONTROL(HOME, 1, 1, 1, 1, 1, 1, 1),
    CONTROL(SOFT_RESET, 1, 1, 1, 1, 1, 1, 1),
    CONTROL(BACKLIGHT, 2, 0, 0, 0, 255, 255, 255),
    CONTROL(VOLUME, 1, 30, 32, 34, 36, 38, 40),
    CONTROL(MILLIVOLTS, 1, 8500, 8600, 8700, 8800, 8900, 9000),
    CONTROL(RATIO, 1, 4, 4, 4, 4, 4, 4),
    CONTROL(BIAS, 1, 7, 7, 7, 9, 9, 9),
    CONTROL(POWER_CIRCUITS, 1, 7, 7, 7, 7, 7, 7),
    CONTROL(INDICATOR, 1, 0, 0, 0, 1, 2, 3),
    CONTROL(CURSOR, 1, 0, 0, 0, 1, 1, 1),
    CONTROL(BLINK, 1, 0, 0, 0, 1, 1, 1),
    CONTROL(CURSOR_POSITION, 1, 0, 1, 5, 9, 14, 15),
    CONTROL(MOVE_CURSOR, 1, -3, -1, 0, 1, 2, 9),
    CONTROL(ENTRY_MODE, 1, 0, 1, 2, 2, 2, 3),
};

/* A panel has the controls that it takes just after starting. */
void learn_controls(struct run *run)
{
    for (size_t i = 0; i < COUNT(controls); i++) {
        for (size_t choice = 0; choice < 6; choice++) {
            const int32_t *value = &controls[i].values[choice];
            const bool is_taken = choice > 0 && value[0] == value[-1]
                                      ? run->taken_values[i] >> (choice - 1) & 1
                                      : !lcdbus_set_control(run->lcd, controls[i].control, *value);
            run->taken_values[i] |= (uint8_t)(is_taken << choice);
            if (controls[i].control == LCDBUS_POWER_STATE && *value == LCDBUS_POWERED_DOWN) {
                assert_int_equal(lcdbus_init(run->lcd, 0), LCDBUS_OK);
            }
        }
    }
    assert_int_equal(run->taken_values[0], 0x3F);
}

static enum verdict verdict_on_control(const struct run *run, lcdbus_control control, int32_t value)
{
    const bool may_redraw = control == LCDBUS_ROTATE || control == LCDBUS_INVERT ||
                            (control == LCDBUS_SCROLL && run->facts.scroll_redraws);
    const bool may_refuse = (may_redraw && cannot_get_picture(run)) ||
                            (control == LCDBUS_SCROLL && value != 0 && run->is_synced);
    const enum verdict verdict = may_refuse ? MAY_REFUSE : MUST_PASS;
    if (control == LCDBUS_BACKLIGHT) {
        return verdict;
    }
    const bool repeats_power_down = control == LCDBUS_POWER_STATE && value == LCDBUS_POWERED_DOWN &&
                                    if_powered(run, verdict) == MUST_REFUSE;
    return repeats_power_down ? MAY_REFUSE : if_powered(run, verdict);
}

static void set_control(struct run *run)
{
    size_t index = 0;
    uint32_t choice = 0;
    bool is_taken = false;
    do {
        index = run_random(run, COUNT(controls));
        choice = run_random(run, 6);
        is_taken = run->taken_values[index] >> choice & 1;
    } while (run_random(run, 4) >= controls[index].weight || !(is_taken || run_one_in(run, 10)));
    const lcdbus_control control = controls[index].control;
    const int32_t value = controls[index].values[choice];
    /* A panel at rest gives no FR, so a frame that follows the scan would rightly fail. */
    if (run->is_synced && control == LCDBUS_POWER_STATE && value != LCDBUS_AWAKE) {
        return;
    }
    if (run_judge(run, is_taken ? verdict_on_control(run, control, value) : MUST_REFUSE,
                  lcdbus_set_control(run->lcd, control, value), "set_control %s %d",
                  controls[index].name, value)) {
        reference_control(&run->reference, control, value);
    }
}

static void set_icons(struct run *run)
{
    const uint8_t icons[] = {1, 0, (uint8_t)run_random(run, 2)};
    if (run_judge(run, if_powered(run, MAY_REFUSE), lcdbus_set_icons(run->lcd, icons, 3),
                  "set_icons")) {
        reference_queue_work(&run->reference);
    }
}

/* ---- Time ---- */

static void pace(struct run *run)
{
    const uint32_t rate = run_one_in(run, 3) ? 0 : 50 + run_random(run, 400);
    const uint64_t time_ns = rate == 0 ? 0 : 1000 * NS_PER_MS / rate;
    run_judge(run, MUST_PASS,
              run_one_in(run, 2) ? lcdbus_set_frame_rate(run->lcd, rate)
                                 : lcdbus_set_frame_time(run->lcd, time_ns),
              "set_frame_rate %u", rate);
}

static void queue_wait(struct run *run)
{
    const uint32_t time_us = 1 + run_random(run, 12000);
    if (run_judge(run, MUST_PASS, lcdbus_wait(run->lcd, time_us * NS_PER_US), "wait %u us",
                  time_us)) {
        reference_queue_work(&run->reference);
    }
}

static void idle(struct run *run)
{
    const uint32_t time_us = 1 + run_random(run, run_one_in(run, 2) ? 1000 : 20000);
    run_judge(run, MUST_PASS, lcdbus_idle(run->lcd, time_us * NS_PER_US), "idle %u us", time_us);
}

/* ---- Refusals ---- */

static void make_bad_call(struct run *run)
{
    lcdbus *lcd = run->lcd;
    uint8_t *bytes = memset(run->bytes, 2, 2 * cell_count(run));
    const lcdbus_format format = run->info.is_character ? LCDBUS_CHARACTERS : LCDBUS_ROWS;
    const size_t size = frame_bytes(run, format);
    lcdbus_stats before;
    lcdbus_stats after;
    lcdbus_get_stats(lcd, &before, sizeof before);
    RUN_REFUSED(run, lcdbus_submit(lcd, format, bytes, size - 1));
    RUN_REFUSED(run, lcdbus_submit(lcd, (lcdbus_format)99, bytes, size));
    RUN_REFUSED(run, lcdbus_text(lcd, NULL));
    RUN_REFUSED(run, lcdbus_set_control(lcd, LCDBUS_DISPLAY_ON, 2));
    RUN_REFUSED(run, lcdbus_set_control(lcd, LCDBUS_ROTATE, 45));
    RUN_REFUSED(run, lcdbus_set_control(lcd, LCDBUS_MILLIVOLTS, 99000));
    RUN_REFUSED(run, lcdbus_toggle(lcd, 0, run->info.width - 1, bytes, 2));
    RUN_REFUSED(run, lcdbus_set_icons(lcd, bytes, 2));
    RUN_REFUSED(run, lcdbus_read_frame(lcd, format, bytes, size - 1));
    RUN_REFUSED(run, lcdbus_write(lcd, 0, LCDBUS_DATA, bytes, 1));
    RUN_REFUSED(run, lcdbus_read(lcd, 3, LCDBUS_DATA, bytes, 1));
    RUN_REFUSED(run, lcdbus_wait(lcd, UINT64_MAX));
    RUN_REFUSED(run, lcdbus_set_frame_rate(lcd, -1));
    RUN_REFUSED(run, lcdbus_init(lcd, 0x8000));
    RUN_REFUSED(run, lcdbus_set(lcd, "panel.backlight", "0"));
    RUN_REFUSED(run, lcdbus_open(lcd, "sim"));
    if (run->is_storing) {
        RUN_REFUSED(run, lcdbus_begin_clip(lcd));
        RUN_REFUSED(run, lcdbus_flush(lcd));
        RUN_REFUSED(run, lcdbus_init(lcd, 0));
        RUN_REFUSED(run, lcdbus_read_frame(lcd, format, bytes, size));
    } else {
        RUN_REFUSED(run, lcdbus_end_clip(lcd, 1));
    }
    lcdbus_get_stats(lcd, &after, sizeof after);
    if (after.link_bytes != before.link_bytes || after.bus_cycles != before.bus_cycles ||
        after.frames_submitted != before.frames_submitted) {
        run_fail(run, "a refused call sent or counted something");
    }
}

/* ---- Raw access ---- */

static bool has_status_register(lcdbus *lcd)
{
    const struct settings *settings = NULL;
    return device_settings(lcd, &settings) == LCDBUS_OK && probes_of(settings) != NULL &&
           probes_of(settings)->status_command == 0;
}

static void use_raw_bus(struct run *run)
{
    const struct family_facts *facts = &run->facts;
    uint8_t status = 0;
    if (facts->address_bytes == 0 || if_powered(run, MUST_PASS) != MUST_PASS) {
        return;
    }
    if (run_one_in(run, 3) && has_status_register(run->lcd)) {
        if (run_judge(run, run->info.can_read ? MUST_PASS : MUST_REFUSE,
                      lcdbus_read(run->lcd, 1, LCDBUS_COMMAND, &status, 1), "read the status")) {
            reference_queue_work(&run->reference);
        }
        return;
    }
    run_judge(run, MUST_PASS,
              lcdbus_write(run->lcd, 1, LCDBUS_COMMAND, facts->first_address, facts->address_bytes),
              "write the first address");
    reference_queue_work(&run->reference);
    if (run_one_in(run, 2)) {
        run_judge(run, MUST_PASS,
                  lcdbus_write(run->lcd, 1, LCDBUS_DATA, (const uint8_t *)"data", 4),
                  "write 4 bytes of data");
        reference_draw(&run->reference, NULL);
    }
}

/* ---- Stopping ---- */

static void stop(struct run *run)
{
    run_judge(run, MUST_PASS, lcdbus_stop(run->lcd), "stop");
    reference_stop(&run->reference);
    run_check_glass(run);
}

/* The wait keeps the change in the queue until the stop. */
static void drop_change(struct run *run)
{
    queue_wait(run);
    (run_one_in(run, 3) ? submit : set_control)(run);
    stop(run);
    (run_one_in(run, 2) ? submit : set_control)(run);
    run_settle(run);
}

static void interrupt_once(lcdbus *lcd, uint64_t time_ns, void *context)
{
    struct run *run = context;
    if (time_ns >= run->interrupt_ns) {
        run->interrupt_ns = UINT64_MAX;
        lcdbus_interrupt(lcd);
    }
}

/* As Ctrl-C would: during a call that queues, or the wait that follows. */
static void interrupt(struct run *run)
{
    lcdbus_stats stats;
    const uint32_t delay_us = run_one_in(run, 3) ? 0 : run_random(run, 8000);
    lcdbus_get_stats(run->lcd, &stats, sizeof stats);
    run->interrupt_ns = stats.elapsed_ns + delay_us * NS_PER_US;
    run->is_interrupt_due = true;
    run_judge(run, MUST_PASS, lcdbus_sim_watch(run->lcd, 100 * NS_PER_US, interrupt_once, run),
              "interrupt in %u us", delay_us);
    if (delay_us == 0) {
        interrupt_once(run->lcd, stats.elapsed_ns, run);
    }
    const struct beliefs before = run->reference.now;
    (run_one_in(run, 2) ? submit : set_control)(run);
    if (!run->is_interrupt_due) {
        reference_doubt(&run->reference, &before);
    } else if (run_one_in(run, 2)) {
        run_judge(run, MUST_PASS, lcdbus_flush(run->lcd), "flush");
    }
    for (uint32_t waits = 0; waits < 10 && run->is_interrupt_due; waits++) {
        run_judge(run, MUST_PASS, lcdbus_idle(run->lcd, NS_PER_MS), "idle 1 ms");
    }
    if (run->is_interrupt_due) {
        run_fail(run, "the interrupt was lost");
    }
    lcdbus_sim_watch(run->lcd, 0, NULL, NULL);
    reference_stop(&run->reference);
    run_check_glass(run);
}

/* ---- Starting ---- */

static void start(struct run *run)
{
    run_judge(run, MUST_PASS, lcdbus_init(run->lcd, 0), "init");
    reference_start(&run->reference);
    run_settle(run);
}

static void keep(struct run *run)
{
    run_judge(run, MUST_PASS, lcdbus_init(run->lcd, LCDBUS_INIT_KEEP), "init KEEP");
    reference_keep(&run->reference);
    run_settle(run);
}

static void reset(struct run *run)
{
    if (run_one_in(run, 2)) {
        RUN_MUST(run, lcdbus_init(run->lcd, LCDBUS_INIT_BUS_ONLY));
        RUN_REFUSED(run, lcdbus_set_control(run->lcd, LCDBUS_DISPLAY_ON, 1));
    }
    RUN_MUST(run, lcdbus_reset(run->lcd));
    start(run);
}

static void reopen(struct run *run)
{
    run_judge(run, MUST_PASS, lcdbus_reopen(run->lcd), "reopen");
    reference_reopen(&run->reference);
    run_settle(run);
}

static void close_and_open(struct run *run, const char *unplug_at_ms)
{
    run_judge(run, MUST_PASS, lcdbus_close(run->lcd), "close");
    lcdbus_set(run->lcd, "sim.unplug_at_ms", unplug_at_ms);
    lcdbus_set(run->lcd, "sim.unplug_for_ms", "1");
    run_judge(run, MUST_PASS, lcdbus_open(run->lcd, "sim"), "open");
}

static void take_over(struct run *run)
{
    close_and_open(run, "0");
    keep(run);
}

/* What an earlier run set meets what this one does first. */
static void inherit(struct run *run)
{
    static void (*const firsts[])(struct run *) = {set_control, set_control, drop_change, reopen};
    submit(run);
    set_control(run);
    set_control(run);
    keep(run);
    firsts[run_random(run, COUNT(firsts))](run);
    run_settle(run);
}

/* The board and the module lose power, and all must come back from the library's memory. */
static void unplug(struct run *run)
{
    close_and_open(run, "700");
    start(run);
    submit(run);
    set_control(run);
    set_control(run);
    fputs("    idle until the cable is pulled\n", run->log);
    if (lcdbus_idle(run->lcd, 800 * NS_PER_MS) != LCDBUS_ERROR_LINK) {
        run_fail(run, "the unplugging was not reported");
    }
    reopen(run);
}

/* ---- Clips ---- */

static void store_clip(struct run *run)
{
    static void (*const parts[])(struct run *) = {submit,      submit,     submit,
                                                  show_text,   pace,       set_control,
                                                  set_control, queue_wait, make_bad_call};
    struct reference *reference = &run->reference;
    run_judge(run, MUST_PASS, lcdbus_begin_clip(run->lcd), "begin_clip");
    reference_queue_work(reference);
    const struct beliefs before = reference->now;
    reference->pinned = before.wanted.pictures | before.passed.pictures;
    run->is_storing = true;
    for (uint32_t left = 1 + run_random(run, 4); left > 0; left--) {
        parts[run_random(run, COUNT(parts))](run);
    }
    queue_wait(run);
    const uint32_t ending = run_random(run, 10);
    const bool is_small = run->info.memory_bytes <= SMALL_MEMORY_BYTES && !run->info.is_character;
    for (uint32_t left = is_small && ending == 0 ? 9 : 0; left > 0; left--) {
        change_picture(run, true);
        submit_as(run, LCDBUS_PAGES);
    }
    run->is_storing = false;
    reference->pinned = 0;
    const uint32_t passes = ending % 3;
    if (ending < 7 && run_judge(run, is_small ? MAY_REFUSE : MUST_PASS,
                                lcdbus_end_clip(run->lcd, passes), "end_clip %u", passes)) {
        reference->now.is_playing = passes == 0;
        if (run_one_in(run, 2)) {
            idle(run);
            idle(run);
            stop(run);
        }
        return;
    }
    reference->now = before;
    if (ending >= 7) {
        (ending == 7 ? stop : ending == 8 ? reopen : take_over)(run);
    }
}

/* ---- Choosing ---- */

static const struct step {
    void (*take)(struct run *run);
    uint32_t weight; /* of 20 */
} steps[] = {{submit, 20},    {set_control, 20}, {set_control, 12},  {show_text, 2},
             {toggle, 4},     {read_frame, 3},   {set_icons, 1},     {pace, 4},
             {queue_wait, 5}, {idle, 5},         {make_bad_call, 2}, {use_raw_bus, 4},
             {stop, 7},       {drop_change, 6},  {interrupt, 4},     {start, 1},
             {keep, 2},       {inherit, 6},      {reset, 1},         {reopen, 3},
             {take_over, 4},  {unplug, 1},       {store_clip, 7},    {run_settle, 10}};

void take_step(struct run *run, uint32_t seed)
{
    run->random = seed;
    const struct step *step = NULL;
    do {
        step = &steps[run_random(run, COUNT(steps))];
    } while (run_random(run, 20) >= step->weight);
    /* Work is left in the queue after most steps, for a later stop to drop. */
    const bool settles = run_one_in(run, 3);
    const bool is_down = if_powered(run, MUST_PASS) != MUST_PASS;
    if ((run_one_in(run, 4) && is_down) || reference_is_crowded(&run->reference)) {
        start(run);
    }
    step->take(run);
    if (settles) {
        run_settle(run);
    }
    run_check_rules(run);
}
