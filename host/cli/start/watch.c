/* Follows the simulated glass for the recording and the live view, and keeps real time for the
 * latter. On a board there is only the line of progress. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "host/cli/start/frame.h"
#include "host/cli/views/recorder.h"
#include "host/cli/views/terminal.h"

#define NS_PER_MS UINT64_C(1000000)
#define NS_PER_SECOND UINT64_C(1000000000)
#define IDEAL_SAMPLE_NS UINT64_C(2500000)
#define EYE_SAMPLE_NS (10 * NS_PER_MS)
#define LONGEST_UPDATE_NS (20 * NS_PER_MS)
#define REDRAW_NS (15 * NS_PER_MS)
#define PROGRESS_NS (250 * NS_PER_MS)
#define LONGEST_CATCH_UP_NS (100 * NS_PER_MS)

struct watch {
    struct cli *cli;
    struct recorder *recorder;
    struct terminal *terminal;
    int status;

    struct glass_copy sample;
    struct glass_copy previous;
    struct glass_copy settled;
    uint64_t sample_ns; /* simulated */
    uint64_t settled_ns;
    bool has_settled;

    uint64_t real_origin_ns; /* the real time at which simulated time was 0 */
    uint64_t drawn_ns;       /* real */
    bool is_mid_line;

    bool shows_progress;
    uint64_t total_frames;
    lcdbus_stats rate_start;
    double frames_per_second;
    char progress[96];
};

static uint64_t real_now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * NS_PER_SECOND + (uint64_t)now.tv_nsec;
}

static void sleep_until(uint64_t real_ns)
{
    struct timespec end = {(time_t)(real_ns / NS_PER_SECOND), (long)(real_ns % NS_PER_SECOND)};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &end, NULL);
}

/* When the simulator has fallen far behind, it does not race to make up for it. */
static void keep_real_time(struct watch *watch, uint64_t time_ns)
{
    uint64_t now_ns = real_now_ns();
    if (now_ns > watch->real_origin_ns + time_ns + LONGEST_CATCH_UP_NS) {
        watch->real_origin_ns = now_ns - time_ns;
    }
    sleep_until(watch->real_origin_ns + time_ns);
}

static void update_progress(struct watch *watch)
{
    lcdbus_stats stats = {0};
    lcdbus_get_stats(watch->cli->lcd, &stats, sizeof stats);
    uint64_t span_ns = stats.elapsed_ns - watch->rate_start.elapsed_ns;
    uint64_t frames = stats.frames_presented - watch->rate_start.frames_presented;
    if (watch->rate_start.frames_presented == 0) {
        watch->rate_start = stats;
    } else if (frames > 0 && span_ns >= NS_PER_SECOND) {
        watch->frames_per_second = (double)frames * NS_PER_SECOND / (double)span_ns;
        watch->rate_start = stats;
    }
    char total[32] = "";
    char rate[32] = "";
    if (watch->total_frames >= stats.frames_presented && watch->total_frames > 0) {
        snprintf(total, sizeof total, " of %" PRIu64, watch->total_frames);
    }
    if (watch->frames_per_second > 0) {
        snprintf(rate, sizeof rate, ", %.0f fps", watch->frames_per_second);
    }
    snprintf(watch->progress, sizeof watch->progress,
             "frame %" PRIu64 "%.16s%.16s, %" PRIu64 " late (Ctrl-C ends)", stats.frames_presented,
             total, rate, stats.underruns);
}

static void draw(struct watch *watch, uint64_t interval_ns)
{
    uint64_t now_ns = real_now_ns();
    if (now_ns - watch->drawn_ns < interval_ns || watch->is_mid_line) {
        return;
    }
    watch->drawn_ns = now_ns;
    if (watch->shows_progress) {
        update_progress(watch);
    }
    cli_flush_output(watch->cli);
    terminal_draw(watch->terminal, watch->has_settled ? &watch->settled.glass : NULL,
                  watch->progress);
}

static void settle(struct watch *watch, uint64_t time_ns)
{
    glass_copy_assign(&watch->settled, &watch->sample);
    watch->has_settled = true;
    watch->settled_ns = time_ns;
    if (watch->recorder != NULL && watch->status == EXIT_DONE) {
        watch->status = recorder_add(watch->recorder, watch->settled.dots, time_ns);
        if (watch->status != EXIT_DONE) {
            signals_interrupt();
        }
    }
}

/* The ideal view is of whole frames: it takes a picture once two samples agree, since a slow
 * controller needs several milliseconds for an update. */
static void on_sample(lcdbus *lcd, uint64_t time_ns, void *context)
{
    struct watch *watch = context;
    glass_copy_assign(&watch->previous, &watch->sample);
    glass_copy_take(&watch->sample, lcd, watch->cli->view);
    size_t size = (size_t)watch->sample.glass.width * watch->sample.glass.height;
    if (watch->cli->view == LCDBUS_VIEW_EYE || time_ns - watch->settled_ns >= LONGEST_UPDATE_NS ||
        memcmp(watch->sample.dots, watch->previous.dots, size) == 0) {
        settle(watch, time_ns);
    }
    watch->sample_ns = time_ns;
    if (watch->terminal != NULL) {
        keep_real_time(watch, time_ns);
        draw(watch, REDRAW_NS);
    }
}

static int watch_glass(struct watch *watch, const struct look *look)
{
    struct cli *cli = watch->cli;
    /* The noise in a controller that has just been powered is of no interest. */
    lcdbus_status started = lcdbus_flush(cli->lcd);
    int status = started == LCDBUS_ERROR_VIOLATION ? EXIT_DONE : cli_check(cli, started);
    status = status ? status : cli_check(cli, glass_copy_take(&watch->sample, cli->lcd, cli->view));
    if (status == EXIT_DONE && cli_option(cli, "record") != NULL) {
        status = recorder_open(cli, cli_option(cli, "record"), look, watch->sample.glass.width,
                               watch->sample.glass.height, &watch->recorder);
    }
    uint64_t interval_ns = cli->view == LCDBUS_VIEW_EYE ? EYE_SAMPLE_NS : IDEAL_SAMPLE_NS;
    return status ? status
                  : cli_check(cli, lcdbus_sim_watch(cli->lcd, interval_ns, on_sample, watch));
}

int watch_start(struct cli *cli)
{
    struct look look;
    int status = look_of_panel(cli, &look);
    if (status != EXIT_DONE || cli->watch != NULL) {
        return status;
    }
    struct watch *watch = cli->watch = calloc(1, sizeof *watch);
    if (watch == NULL) {
        return cli_out_of_memory(cli);
    }
    watch->cli = cli;
    if (!cli->hides_glass && !cli_option(cli, "quiet") && !cli_option(cli, "json")) {
        watch->terminal = terminal_open(&look, cli->view == LCDBUS_VIEW_EYE);
    }
    return watch_follows_glass(cli) ? watch_glass(watch, &look) : EXIT_DONE;
}

bool watch_follows_glass(const struct cli *cli)
{
    return cli->is_simulated && cli->watch && (cli->watch->terminal || cli_option(cli, "record"));
}

void watch_make_way(struct cli *cli, bool ends_line)
{
    if (cli->watch != NULL && cli->watch->terminal != NULL) {
        terminal_erase(cli->watch->terminal);
        cli->watch->is_mid_line = !ends_line;
    }
}

int watch_finish(struct cli *cli, bool keeps_recording)
{
    struct watch *watch = cli->watch;
    if (watch == NULL) {
        return EXIT_DONE;
    }
    if (watch_follows_glass(cli)) {
        lcdbus_sim_watch(cli->lcd, 0, NULL, NULL);
        if (keeps_recording && glass_copy_take(&watch->sample, cli->lcd, cli->view) == LCDBUS_OK) {
            settle(watch, watch->sample_ns);
        }
    }
    if (watch->recorder != NULL && keeps_recording && watch->status == EXIT_DONE) {
        watch->status = recorder_finish(watch->recorder, watch->sample_ns);
    }
    if (watch->terminal != NULL) {
        watch->shows_progress = false;
        watch->progress[0] = '\0';
        if (keeps_recording) {
            draw(watch, 0);
        } else {
            terminal_erase(watch->terminal);
        }
    }
    int status = watch->status;
    terminal_close(watch->terminal);
    recorder_free(watch->recorder);
    free(watch);
    cli->watch = NULL;
    return status;
}

void cli_hide_glass(struct cli *cli)
{
    cli->hides_glass = true;
}

bool cli_has_audience(const struct cli *cli)
{
    return !cli->is_simulated || (cli->watch != NULL && cli->watch->terminal != NULL);
}

void cli_progress(struct cli *cli, uint64_t total_frames)
{
    struct watch *watch = cli->watch;
    if (watch != NULL && watch->terminal != NULL) {
        watch->shows_progress = true;
        watch->total_frames = total_frames;
        if (!cli->is_simulated) {
            draw(watch, PROGRESS_NS);
        }
    }
}

void cli_hold_last_frame(struct cli *cli, uint64_t duration_ns)
{
    cli->hold_ns = duration_ns;
}

int cli_pass_real_time(struct cli *cli, uint64_t duration_ns)
{
    uint64_t end_ns = real_now_ns() + duration_ns;
    int status = cli_check(cli, lcdbus_idle(cli->lcd, duration_ns));
    if (!cli_has_audience(cli) && !cli_interrupted(cli)) {
        sleep_until(end_ns);
    }
    return status;
}
