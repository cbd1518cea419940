/* A user's program, compiled against the released header and run with today's shared library. It
 * prints what it sees, for library.bats to compare with what the release gave.
 *
 *   released-program calls              makes every call
 *   released-program picture PANEL...   draws on each panel, and sums up the glass
 *   released-program values PANEL...    prints the keys that standard input names, for each panel
 *   released-program takes              sets each value of standard input's KEY|VALUE|... lines
 */
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/release/stored/lcdbus.h"

enum {
    MOST_DOTS = 65536,
    LINE_BYTES = 512,
    GUARD_BYTES = 64,
    GUARD = 0xA5
};

#define MUST(call) must(lcd, (call), #call)
#define SHOW(call) printf("%s: %d\n", #call, (int)(call))

static void must(lcdbus *lcd, lcdbus_status status, const char *call)
{
    if (status != LCDBUS_OK) {
        fprintf(stderr, "%s gave %d: %s\n", call, (int)status, lcdbus_message(lcd));
        lcdbus_free(lcd);
        exit(1);
    }
}

/* FNV-1a. */
static uint32_t digest(const uint8_t *bytes, size_t count)
{
    uint32_t sum = 0x811C9DC5;
    for (size_t i = 0; i < count; i++) {
        sum = (sum ^ bytes[i]) * 0x01000193;
    }
    return sum;
}

static const uint8_t *noise(uint32_t seed)
{
    static uint8_t bytes[MOST_DOTS];
    for (size_t i = 0; i < sizeof bytes; i++) {
        seed = seed * 1664525 + 1013904223;
        bytes[i] = (uint8_t)(seed >> 24);
    }
    return bytes;
}

/* Prints the step's name, and the glass once it has settled. */
static void look(lcdbus *lcd, const char *step)
{
    static uint8_t dots[MOST_DOTS];
    lcdbus_info info;
    MUST(lcdbus_flush(lcd));
    MUST(lcdbus_get_info(lcd, &info, sizeof info));
    printf("%s: ", step);
    if (info.is_character) {
        char text[1024];
        MUST(lcdbus_sim_text(lcd, text, sizeof text));
        for (const char *next = text; *next != '\0'; next++) {
            putchar(*next == '\n' ? '|' : *next);
        }
        putchar('\n');
        return;
    }
    const size_t count = (size_t)info.glass_width * info.glass_height;
    MUST(lcdbus_sim_glass(lcd, LCDBUS_VIEW_IDEAL, dots, count));
    printf("%08" PRIx32 "\n", digest(dots, count));
}

static lcdbus *start(const char *panel)
{
    lcdbus *lcd = lcdbus_new();
    MUST(lcdbus_load_panel(lcd, panel));
    MUST(lcdbus_open(lcd, "sim"));
    MUST(lcdbus_init(lcd, 0));
    return lcd;
}

static void finish(lcdbus *lcd)
{
    MUST(lcdbus_close(lcd));
    lcdbus_free(lcd);
}

static void draw(const char *panel)
{
    lcdbus *lcd = start(panel);
    lcdbus_info info;
    MUST(lcdbus_get_info(lcd, &info, sizeof info));
    printf("%s: character %u, %ux%u, chips %u, reads %u, glass %ux%u", panel, info.is_character,
           info.width, info.height, info.chips, info.can_read, info.glass_width, info.glass_height);
    const size_t cells = (size_t)info.width * info.height;
    if (info.is_character) {
        uint8_t codes[256];
        for (size_t i = 0; i < cells; i++) {
            codes[i] = (uint8_t)('A' + i % 23);
        }
        MUST(lcdbus_submit(lcd, LCDBUS_CHARACTERS, codes, cells));
    } else {
        MUST(lcdbus_submit(lcd, LCDBUS_ROWS, noise(1), cells / 8));
    }
    look(lcd, "");
    finish(lcd);
}

/* After the first panel, only the values that differ from its own. */
static void print_values(char **panels)
{
    char line[LINE_BYTES];
    lcdbus *loaded[64] = {NULL};
    size_t count = 0;
    for (; panels[count] != NULL && count < 64; count++) {
        lcdbus *lcd = loaded[count] = lcdbus_new();
        MUST(lcdbus_load_panel(lcd, panels[count]));
    }
    while (fgets(line, sizeof line, stdin) != NULL) {
        char first[LINE_BYTES] = "";
        line[strcspn(line, "|\n")] = '\0';
        for (size_t i = 0; i < count; i++) {
            lcdbus *lcd = loaded[i];
            char value[LINE_BYTES];
            MUST(lcdbus_get(lcd, line, value, sizeof value));
            if (i == 0) {
                printf("%s = \"%s\"\n", line, value);
                memcpy(first, value, sizeof first);
            } else if (strcmp(value, first) != 0) {
                printf("    %s: \"%s\"\n", panels[i], value);
            }
        }
    }
    for (size_t i = 0; i < count; i++) {
        lcdbus_free(loaded[i]);
    }
}

static void set_values(void)
{
    char line[LINE_BYTES];
    lcdbus *lcd = lcdbus_new();
    while (fgets(line, sizeof line, stdin) != NULL) {
        char *rest = line;
        const char *key = strsep(&rest, "|");
        MUST(lcdbus_load_panel(lcd, "mi12864p"));
        for (const char *value = strsep(&rest, "|\n"); rest != NULL; value = strsep(&rest, "|\n")) {
            must(lcd, lcdbus_set(lcd, key, value), key);
        }
    }
    lcdbus_free(lcd);
}

static void control(lcdbus *lcd, lcdbus_control which, int32_t value)
{
    char step[64];
    snprintf(step, sizeof step, "control %d = %" PRId32, (int)which, value);
    must(lcd, lcdbus_set_control(lcd, which, value), step);
    look(lcd, step);
}

static bool is_untouched(const uint8_t guard[GUARD_BYTES])
{
    return guard[0] == GUARD && memcmp(guard, guard + 1, GUARD_BYTES - 1) == 0;
}

/* The library's structs may have grown, and must not be written past the released size. */
static void read_structs(lcdbus *lcd)
{
    struct {
        lcdbus_info info;
        uint8_t after_info[GUARD_BYTES];
        lcdbus_stats stats;
        uint8_t after_stats[GUARD_BYTES];
    } got;
    memset(&got, GUARD, sizeof got);
    MUST(lcdbus_get_info(lcd, &got.info, sizeof got.info));
    MUST(lcdbus_get_stats(lcd, &got.stats, sizeof got.stats));
    SHOW(is_untouched(got.after_info) && is_untouched(got.after_stats));
    SHOW(got.info.is_simulated);
    SHOW(got.info.protocol_version);
    SHOW(got.info.clock_hz);
    SHOW(got.info.memory_bytes);
    SHOW(got.stats.frames_submitted);
    SHOW(got.stats.frames_presented);
    SHOW(got.stats.frames_dropped + got.stats.retries + got.stats.violations);
    SHOW(got.stats.elapsed_ns > 0 && got.stats.bus_cycles > 0 && got.stats.link_bytes > 0);
}

static void count_call(lcdbus *lcd, uint64_t time_ns, void *context)
{
    ++*(uint32_t *)context;
}

static void call_frames(lcdbus *lcd)
{
    uint8_t frame[1024];
    MUST(lcdbus_set_frame_rate(lcd, 500));
    MUST(lcdbus_submit(lcd, LCDBUS_PAGES, noise(2), sizeof frame));
    look(lcd, "pages");
    MUST(lcdbus_set_frame_time(lcd, 0));
    MUST(lcdbus_submit(lcd, LCDBUS_GREY, noise(3), 8 * sizeof frame));
    look(lcd, "grey");
    read_structs(lcd);
    MUST(lcdbus_begin_clip(lcd));
    MUST(lcdbus_submit(lcd, LCDBUS_ROWS, noise(4), sizeof frame));
    MUST(lcdbus_submit(lcd, LCDBUS_ROWS, noise(5), sizeof frame));
    MUST(lcdbus_end_clip(lcd, 2));
    look(lcd, "clip");
    MUST(lcdbus_read_frame(lcd, LCDBUS_ROWS, frame, sizeof frame));
    SHOW(memcmp(frame, noise(5), sizeof frame) == 0);
    MUST(lcdbus_toggle(lcd, 2, 30, noise(6), 9));
    look(lcd, "toggle");
    MUST(lcdbus_reopen(lcd));
    look(lcd, "reopen");
    MUST(lcdbus_stop(lcd));
    MUST(lcdbus_init(lcd, LCDBUS_INIT_KEEP));
    look(lcd, "keep");
}

static void call_graphic(void)
{
    /* Each is followed by the value that undoes it. */
    static const int32_t controls[][3] = {{LCDBUS_DISPLAY_ON, 0, 1},
                                          {LCDBUS_BACKLIGHT, 0, 255},
                                          {LCDBUS_INVERT, 1, 0},
                                          {LCDBUS_ROTATE, 180, 0},
                                          {LCDBUS_SCROLL, 5, 0},
                                          {LCDBUS_ALL_POINTS_ON, 1, 0},
                                          {LCDBUS_VOLUME, 63, 38},
                                          {LCDBUS_MILLIVOLTS, 8500, 8900},
                                          {LCDBUS_RATIO, 3, 4},
                                          {LCDBUS_BIAS, 9, 7},
                                          {LCDBUS_POWER_CIRCUITS, 3, 7},
                                          {LCDBUS_INDICATOR, 3, 0},
                                          {LCDBUS_POWER_STATE, LCDBUS_STANDBY, LCDBUS_AWAKE},
                                          {LCDBUS_POWER_STATE, LCDBUS_SLEEP, LCDBUS_AWAKE},
                                          {LCDBUS_SOFT_RESET, 1, 1},
                                          {LCDBUS_CLEAR, 1, 1}};
    lcdbus *lcd = start("mi12864p");
    call_frames(lcd);
    for (size_t i = 0; i < sizeof controls / sizeof *controls; i++) {
        control(lcd, (lcdbus_control)controls[i][0], controls[i][1]);
        control(lcd, (lcdbus_control)controls[i][0], controls[i][2]);
    }
    SHOW(lcdbus_set_icons(lcd, (const uint8_t[128]){1, 0, 1}, 128));
    SHOW(lcdbus_set_control(lcd, LCDBUS_CURSOR, 1));
    SHOW(lcdbus_set_control(lcd, LCDBUS_VOLUME, 64));
    SHOW(lcdbus_submit(lcd, LCDBUS_ROWS, noise(1), 1000));
    uint32_t calls = 0;
    MUST(lcdbus_sim_watch(lcd, 1000000, count_call, &calls));
    MUST(lcdbus_idle(lcd, 5500000));
    MUST(lcdbus_sim_watch(lcd, 0, NULL, NULL));
    SHOW(calls >= 5);
    MUST(lcdbus_wait(lcd, 1000000000));
    lcdbus_interrupt(lcd);
    SHOW(lcdbus_flush(lcd));
    control(lcd, LCDBUS_POWER_STATE, LCDBUS_POWERED_DOWN);
    finish(lcd);
}

static void call_character(void)
{
    static const int32_t controls[][2] = {
        {LCDBUS_CURSOR, 1},       {LCDBUS_BLINK, 1},      {LCDBUS_CURSOR_POSITION, 19},
        {LCDBUS_MOVE_CURSOR, -2}, {LCDBUS_ENTRY_MODE, 2}, {LCDBUS_SCROLL, 1},
        {LCDBUS_HOME, 1}};
    lcdbus *lcd = start("hd44780-16x2");
    MUST(lcdbus_text(lcd, "Outside\n21\xC2\xB0"));
    for (size_t i = 0; i < sizeof controls / sizeof *controls; i++) {
        control(lcd, (lcdbus_control)controls[i][0], controls[i][1]);
        MUST(lcdbus_write(lcd, 1, LCDBUS_DATA, (const uint8_t *)"*", 1));
    }
    look(lcd, "written at the cursor");
    finish(lcd);
}

static void call_raw(void)
{
    uint8_t bytes[3];
    lcdbus *lcd = lcdbus_new();
    SHOW(lcdbus_flush(NULL));
    SHOW(lcdbus_flush(lcd));
    SHOW(lcdbus_load_panel(lcd, "no-such-panel"));
    SHOW(lcdbus_message(lcd)[0] != '\0');
    MUST(lcdbus_load_panel(lcd, "mi12864p"));
    SHOW(lcdbus_set(lcd, "drive.volume", "64"));
    MUST(lcdbus_open(lcd, "sim"));
    MUST(lcdbus_init(lcd, LCDBUS_INIT_BUS_ONLY));
    MUST(lcdbus_reset(lcd));
    MUST(lcdbus_write(lcd, 1, LCDBUS_COMMAND, (const uint8_t[]){0xB1, 0x10, 0x04}, 3));
    MUST(lcdbus_write(lcd, 1, LCDBUS_DATA, (const uint8_t[]){0x12, 0x34}, 2));
    MUST(lcdbus_write(lcd, 1, LCDBUS_COMMAND, (const uint8_t[]){0x10, 0x04}, 2));
    MUST(lcdbus_read(lcd, 1, LCDBUS_DATA, bytes, 3));
    SHOW(bytes[1] == 0x12 && bytes[2] == 0x34);
    SHOW(lcdbus_sim_violation(lcd, 0) == NULL);
    MUST(lcdbus_write(lcd, 1, LCDBUS_COMMAND, (const uint8_t[]){0xF0}, 1));
    SHOW(lcdbus_close(lcd));
    lcdbus_free(lcd);
    SHOW(lcdbus_version()[0] != '\0');
    SHOW(lcdbus_panel_file(lcdbus_panel_name(0)) != NULL);
    SHOW(lcdbus_panel_name(SIZE_MAX) == NULL && lcdbus_panel_file("no-such-panel") == NULL);
}

int main(int argc, char **argv)
{
    const char *job = argc > 1 ? argv[1] : "";
    if (strcmp(job, "calls") == 0) {
        call_graphic();
        call_character();
        call_raw();
    } else if (strcmp(job, "picture") == 0) {
        for (int i = 2; i < argc; i++) {
            draw(argv[i]);
        }
    } else if (strcmp(job, "values") == 0) {
        print_values(argv + 2);
    } else if (strcmp(job, "takes") == 0) {
        set_values();
    } else {
        fprintf(stderr, "give calls, picture, values or takes\n");
        return 2;
    }
    return 0;
}
