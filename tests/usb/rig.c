#include "tests/usb/rig.h"

#include <inttypes.h>
#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "tests/usb/ft2232h.h"

enum {
    LONGEST_RUN_S = 60,
    SHOWN_FAULTS = 10
};

struct rig rig;

static const struct {
    const char *word;
    uint32_t *value;
} scene_words[] = {{"absent", &rig.scene.is_absent},
                   {"forbidden", &rig.scene.is_forbidden},
                   {"busy", &rig.scene.is_busy},
                   {"unconfigured", &rig.scene.is_unconfigured},
                   {"no-engine", &rig.scene.has_no_engine},
                   {"stale", &rig.scene.is_stale},
                   {"other-version", &rig.scene.has_other_version},
                   {"interrupt-ms", &rig.scene.interrupt_ms},
                   {"kill-ms", &rig.scene.kill_ms},
                   {"bad-read", &rig.scene.bad_read},
                   {"bad-write", &rig.scene.bad_write},
                   {"halts", &rig.scene.halts},
                   {"most-transfers", &rig.scene.most_transfers},
                   {"wedge-ms", &rig.scene.wedge_ms},
                   {"late-byte", &rig.scene.has_late_byte}};

static struct plugin_settings settings;
static struct board board;
static FILE *log_stream;
static uint32_t fault_count;
static _Atomic uint64_t clock_ns;

static _Noreturn void give_up(const char *problem)
{
    fprintf(stderr, "test libusb: %s\n", problem);
    _exit(RIG_FAILED);
}

static void check(lcdbus_status status, const struct error *error)
{
    if (status != LCDBUS_OK) {
        give_up(error->message);
    }
}

static void check_call(lcdbus_status status)
{
    if (status != LCDBUS_OK) {
        give_up(lcdbus_message(settings.lcd));
    }
}

static const char *variable(const char *name)
{
    const char *value = getenv(name);
    return value == NULL ? "" : value;
}

static FILE *create(const char *name)
{
    char path[PATH_MAX];
    const char *folder = variable("TEST_USB_OUT");
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *stream = folder[0] == '\0' ? NULL : fopen(path, "we");
    if (stream == NULL) {
        give_up("TEST_USB_OUT must name a folder");
    }
    return stream;
}

static void apply_setting(const char *key, const char *value)
{
    check_call(lcdbus_set(settings.lcd, key, value));
}

static void apply_scene(const char *word, const char *value)
{
    for (size_t i = 0; i < sizeof scene_words / sizeof *scene_words; i++) {
        if (strcmp(word, scene_words[i].word) == 0) {
            *scene_words[i].value = (uint32_t)strtoul(value, NULL, 10);
            return;
        }
    }
    give_up("TEST_USB_SCENE has an unknown word");
}

static void apply_words(const char *name, void (*apply)(const char *key, const char *value))
{
    char words[2 * PATH_MAX];
    char *rest = NULL;
    snprintf(words, sizeof words, "%s", variable(name));
    for (char *word = strtok_r(words, " ", &rest); word != NULL;
         word = strtok_r(NULL, " ", &rest)) {
        char *value = word;
        const char *key = strsep(&value, "=");
        apply(key, value == NULL ? "1" : value);
    }
}

uint64_t rig_now_ps(void)
{
    return board_time_ps(rig.board);
}

void rig_log(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fprintf(log_stream, "%" PRIu64 " us: ", rig_now_ps() / PS_PER_US);
    vfprintf(log_stream, format, arguments);
    fputc('\n', log_stream);
    va_end(arguments);
}

void rig_fault(const char *format, ...)
{
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (fault_count++ < SHOWN_FAULTS) {
        rig_log("FAULT %s", text);
        fprintf(stderr, "test libusb: FAULT %s\n", text);
    }
}

static void save_glass(const struct sim_probe *probe)
{
    const uint32_t width = probe->glass_width;
    const uint32_t height = probe->glass_height;
    uint8_t *dots = malloc((size_t)width * height * probe->glass_channels);
    if (dots == NULL) {
        give_up("out of memory");
    }
    module_ideal_glass(probe->module, probe->module_time_ps, dots);
    FILE *stream = create("glass.pbm");
    fprintf(stream, "P4\n%u %u\n", width, height);
    for (uint32_t y = 0; y < height; y++) {
        for (uint32_t left = 0; left < width; left += 8) {
            int byte = 0;
            for (uint32_t x = left; x < left + 8; x++) {
                byte =
                    byte << 1 | (x < width && dots[(y * width + x) * probe->glass_channels] != 0);
            }
            fputc(byte, stream);
        }
    }
    fclose(stream);
    free(dots);
}

static void finish(void)
{
    struct sim_probe probe;
    struct error error;
    board_probe(rig.board, &probe);
    if (probe.violations > 0) {
        rig_fault("violation: %s", board_violation(rig.board, 0));
    }
    save_glass(&probe);
    ft2232h_report();
    rig_log("exit");
    fclose(log_stream);
    check(board_close(rig.board, &error), &error);
    if (fault_count > 0) {
        fflush(NULL);
        _exit(RIG_FAILED);
    }
}

void rig_start(void)
{
    if (rig.board != NULL) {
        return;
    }
    struct error error;
    log_stream = create("log");
    apply_words("TEST_USB_SCENE", apply_scene);
    settings.lcd = lcdbus_new();
    check_call(lcdbus_load_panel(settings.lcd, variable("TEST_USB_PANEL")));
    apply_words("TEST_USB_SET", apply_setting);
    const struct keys keys = {plugin_get_setting, &settings};
    rig.transfer_us = keys_number(&keys, "sim.usb_transfer_us", 0);
    rig.unplug_at_ms = keys_number(&keys, "sim.unplug_at_ms", 0);
    rig.unplug_for_ms = keys_number(&keys, "sim.unplug_for_ms", 0);
    check(board_open(&board, keys, &error), &error);
    rig.board = &board;
    rig.is_plugged = !rig.scene.is_absent;
    ft2232h_power_on();
    atexit(finish);
}

/* True once, when the time has come. */
static bool is_time_for(uint32_t *time_ms)
{
    const bool is_time = *time_ms != 0 && rig_now_ps() >= *time_ms * PS_PER_MS;
    if (is_time) {
        *time_ms = 0;
    }
    return is_time;
}

static void move_plug(bool is_plugged)
{
    struct error error;
    rig_log(is_plugged ? "plugged in" : "unplugged");
    check(board_set_power(rig.board, is_plugged, &error), &error);
    rig.is_plugged = is_plugged;
    rig.pluggings++;
}

bool rig_follow_scene(void)
{
    static uint32_t replug_ms;
    clock_ns = rig_now_ps() / PS_PER_NS;
    if (rig_now_ps() > LONGEST_RUN_S * PS_PER_S) {
        give_up("the program has run for a simulated minute");
    }
    if (is_time_for(&rig.scene.interrupt_ms)) {
        rig_log("Ctrl-C");
        raise(SIGINT);
    }
    if (is_time_for(&rig.scene.kill_ms)) {
        finish();
        raise(SIGKILL);
    }
    if (is_time_for(&rig.unplug_at_ms)) {
        const uint32_t away_ms = rig.unplug_for_ms;
        replug_ms = away_ms == 0 ? 0 : (uint32_t)(rig_now_ps() / PS_PER_MS) + away_ms;
        move_plug(false);
        return true;
    }
    if (is_time_for(&replug_ms)) {
        move_plug(true);
        return true;
    }
    return false;
}

/* The program's deadlines run on simulated time, so a slow machine cannot make it give up. */
LCDBUS_API int clock_gettime(clockid_t clock_id, struct timespec *tp)
{
    if (clock_id != CLOCK_MONOTONIC) {
        return (int)syscall(SYS_clock_gettime, clock_id, tp);
    }
    const uint64_t now_ns = clock_ns;
    *tp = (struct timespec){.tv_sec = (time_t)(now_ns / 1000000000) + 1,
                            .tv_nsec = (long)(now_ns % 1000000000)};
    return 0;
}
