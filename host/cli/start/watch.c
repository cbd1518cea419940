/* Follows the simulated glass for the recording and the live view, and keeps real time for the
 * latter. On a board there is only the line of progress. */
#include <inttypes.h>
#include <limits.h>
#include <signal.h>
#include <string.h>
#include <time.h>

#include "host/base/units.h"
#include "host/cli/start/state.h"
#include "host/cli/views/recorder.h"
#include "host/cli/views/terminal.h"

#define IDEAL_SAMPLE_NS UINT64_C(2500000)
#define SLOW_SAMPLE_NS (10 * NS_PER_MILLISECOND)
#define LONGEST_UPDATE_NS (20 * NS_PER_MILLISECOND)
#define REDRAW_NS (15 * NS_PER_MILLISECOND)
#define PROGRESS_NS (250 * NS_PER_MILLISECOND)
#define LONGEST_CATCH_UP_NS (100 * NS_PER_MILLISECOND)
#define LONGEST_LAG_NS (2 * NS_PER_SECOND) /* that dropped frames make up for */
/* Each frame that is shown makes up for only a part of the lag, as several are in the queue. */
#define LAG_PARTS 4

struct watch {
    struct cli *cli;
    struct recorder *recorder;
    int status;

    struct glass samples[3]; /* the latest, the one before and the settled one */
    const struct glass *latest;
    const struct glass *settled; /* NULL at first */
    uint64_t sample_ns;          /* simulated */
    uint64_t settled_ns;

    uint64_t real_origin_ns; /* the real time at which simulated time was 0 */
    uint64_t drawn_ns;       /* real */
    uint64_t lag_ns;         /* of simulated time behind real time */
    uint64_t lost_ns;        /* lag that was given up */

    bool may_drop;
    uint64_t dropped;
    uint64_t dropped_ns; /* since the last frame that was shown */

    bool shows_progress;
    uint64_t total_frames;
    lcdbus_stats rate_start;
    double frames_per_second;
    char progress[160];
};

static void sleep_until(uint64_t real_ns)
{
    struct timespec end = {(time_t)(real_ns / NS_PER_SECOND), (long)(real_ns % NS_PER_SECOND)};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &end, NULL);
}

/* When the simulator has fallen far behind, it does not race to make up for it. */
static void keep_real_time(struct watch *watch, uint64_t time_ns)
{
    uint64_t now_ns = real_now_ns();
    const uint64_t due_ns = watch->real_origin_ns + time_ns;
    const uint64_t lag_ns = now_ns > due_ns ? now_ns - due_ns : 0;
    watch->lag_ns = least(lag_ns, watch->may_drop ? LONGEST_LAG_NS : LONGEST_CATCH_UP_NS);
    watch->lost_ns += lag_ns - watch->lag_ns;
    watch->real_origin_ns += lag_ns - watch->lag_ns;
    sleep_until(watch->real_origin_ns + time_ns);
}

static void update_progress(struct watch *watch)
{
    const lcdbus_stats stats = cli_stats(watch->cli);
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
    char pace[64] = "";
    const uint64_t frame = stats.frames_presented + watch->dropped;
    if (watch->dropped > 0) {
        snprintf(pace, sizeof pace, ", %" PRIu64 " dropped for real time", watch->dropped);
    }
    if (watch->lost_ns > NS_PER_SECOND) {
        snprintf(pace + strlen(pace), sizeof pace - strlen(pace), ", slower than real time");
    }
    if (watch->total_frames >= frame && watch->total_frames > 0) {
        snprintf(total, sizeof total, " of %" PRIu64, watch->total_frames);
    }
    if (watch->frames_per_second > 0) {
        snprintf(rate, sizeof rate, ", %.0f fps", watch->frames_per_second);
    }
    snprintf(watch->progress, sizeof watch->progress,
             "frame %" PRIu64 "%.16s%.16s, %" PRIu64 " late%s (Ctrl-C ends)", frame, total, rate,
             stats.underruns, pace);
}

static void draw(struct watch *watch, uint64_t interval_ns)
{
    uint64_t now_ns = real_now_ns();
    if (now_ns - watch->drawn_ns < interval_ns || watch->cli->is_mid_line) {
        return;
    }
    watch->drawn_ns = now_ns;
    if (watch->shows_progress) {
        update_progress(watch);
    }
    cli_flush_output(watch->cli);
    terminal_draw(watch->cli->terminal, watch->settled, watch->progress);
}

static int take_sample(struct watch *watch)
{
    struct glass *spare = watch->samples;
    while (spare == watch->latest || spare == watch->settled) {
        spare++;
    }
    TRY_EXIT(glass_take(watch->cli, watch->cli->view, spare));
    watch->latest = spare;
    return EXIT_DONE;
}

static void settle(struct watch *watch, uint64_t time_ns)
{
    watch->settled = watch->latest;
    watch->settled_ns = time_ns;
    if (watch->recorder != NULL && watch->status == EXIT_DONE) {
        watch->status = recorder_add(watch->recorder, watch->settled->dots, time_ns);
        if (watch->status != EXIT_DONE) {
            raise(SIGINT); /* the command ends as it does on Ctrl-C */
        }
    }
}

/* The ideal view is of whole frames: it takes a picture once two samples agree, since a slow
 * controller needs several milliseconds for an update. */
static void on_sample(lcdbus *lcd, uint64_t time_ns, void *context)
{
    struct watch *watch = context;
    const struct glass *before = watch->latest;
    (void)lcd;
    watch->status = worse_status(watch->status, take_sample(watch));
    if (watch->cli->view == LCDBUS_VIEW_EYE || time_ns - watch->settled_ns >= LONGEST_UPDATE_NS ||
        memcmp(watch->latest->dots, before->dots, glass_bytes(before)) == 0) {
        settle(watch, time_ns);
    }
    watch->sample_ns = time_ns;
    if (watch->cli->terminal != NULL) {
        keep_real_time(watch, time_ns);
        draw(watch, REDRAW_NS);
    }
}

static int watch_glass(struct watch *watch, const struct look *look)
{
    struct cli *cli = watch->cli;
    /* The noise in a controller that has just been powered is of no interest. */
    lcdbus_status started = lcdbus_flush(cli->lcd);
    TRY_EXIT(started == LCDBUS_ERROR_VIOLATION ? EXIT_DONE : cli_check(cli, started));
    TRY_EXIT(take_sample(watch));
    if (cli_option(cli, "record") != NULL) {
        TRY_EXIT(
            recorder_open(cli, cli_option(cli, "record"), look, watch->latest, &watch->recorder));
    }
    watch->real_origin_ns = real_now_ns() - cli_stats(cli).elapsed_ns;
    uint64_t interval_ns =
        cli->view == LCDBUS_VIEW_EYE || look->is_colour ? SLOW_SAMPLE_NS : IDEAL_SAMPLE_NS;
    return cli_check(cli, lcdbus_sim_watch(cli->lcd, interval_ns, on_sample, watch));
}

int watch_start(struct cli *cli)
{
    const struct look look = cli_look(cli);
    struct watch *watch = cli->watch = cli_allocate(cli, sizeof *watch);
    if (watch == NULL) {
        return cli_out_of_memory(cli);
    }
    watch->cli = cli;
    cli->hides_glass |= cli->is_simulated && cli->settings->chip.lacks_glass;
    if (!cli->hides_glass && !cli->is_quiet && !cli_option(cli, "json")) {
        cli->terminal = terminal_open(&look, cli->view == LCDBUS_VIEW_EYE);
    }
    return watch_follows_glass(cli) ? watch_glass(watch, &look) : EXIT_DONE;
}

bool watch_follows_glass(const struct cli *cli)
{
    return cli->is_simulated && cli->watch && (cli->terminal || cli_option(cli, "record"));
}

int watch_finish(struct cli *cli, bool keeps_recording)
{
    struct watch *watch = cli->watch;
    if (watch == NULL) {
        return EXIT_DONE;
    }
    if (watch_follows_glass(cli)) {
        lcdbus_sim_watch(cli->lcd, 0, NULL, NULL);
        if (keeps_recording && take_sample(watch) == EXIT_DONE) {
            settle(watch, watch->sample_ns);
        }
    }
    if (watch->recorder != NULL && keeps_recording && watch->status == EXIT_DONE) {
        watch->status = recorder_finish(watch->recorder, watch->sample_ns);
    }
    if (cli->terminal != NULL) {
        const uint64_t dropped = watch->dropped - (watch->dropped_ns > 0); /* but for the last */
        if (dropped > 0) {
            cli_note(cli,
                     "the simulator could not keep up, so the live view dropped %" PRIu64
                     " frames to hold real time; --record or --quiet plays them all",
                     dropped);
        }
        watch->shows_progress = false;
        watch->progress[0] = '\0';
        if (keeps_recording) {
            draw(watch, 0);
        } else {
            terminal_erase(cli->terminal);
        }
    }
    terminal_close(cli->terminal);
    cli->terminal = NULL;
    recorder_free(watch->recorder);
    cli->watch = NULL;
    return watch->status;
}

void cli_hide_glass(struct cli *cli)
{
    cli->hides_glass = true;
}

bool cli_has_audience(const struct cli *cli)
{
    return !cli->is_simulated || cli->terminal != NULL;
}

lcdbus_stats cli_stats(struct cli *cli)
{
    lcdbus_stats stats = {0};
    lcdbus_get_stats(cli->lcd, &stats, sizeof stats);
    if (!cli_interrupted(cli)) {
        cli->frames_dropped = stats.frames_dropped;
    }
    stats.frames_dropped = cli->frames_dropped;
    return stats;
}

void cli_progress(struct cli *cli, uint64_t total_frames)
{
    struct watch *watch = cli->watch;
    cli_stats(cli); /* which notes what has been dropped so far */
    if (cli->terminal != NULL) {
        watch->shows_progress = true;
        watch->total_frames = total_frames;
        if (!cli->is_simulated) {
            draw(watch, PROGRESS_NS);
        }
    }
}

static bool saves_waveform(const struct cli *cli)
{
    char path[PATH_MAX];
    return lcdbus_get(cli->lcd, "sim.vcd", path, sizeof path) != LCDBUS_OK || path[0] != '\0';
}

/* A snapshot of the ideal view is of the last frame, which is never dropped; the eye remembers
 * earlier ones. Dropping would not help while planes of grey are cycling. */
static bool may_drop_frames(struct cli *cli)
{
    const bool takes_picture = cli_option(cli, "snapshot") || cli_option(cli, "expect");
    return cli->is_simulated && cli->terminal != NULL && !cli_option(cli, "record") &&
           !(takes_picture && cli->view == LCDBUS_VIEW_EYE) && cli->settings->frames.grey <= 2 &&
           !saves_waveform(cli);
}

bool cli_drop_frame(struct cli *cli, uint64_t *duration_ns)
{
    struct watch *watch = cli->watch;
    watch->may_drop = *duration_ns > 0 && may_drop_frames(cli);
    if (watch->may_drop && watch->dropped_ns + *duration_ns <= watch->lag_ns / LAG_PARTS) {
        watch->dropped++;
        watch->dropped_ns += *duration_ns;
        return true;
    }
    *duration_ns += watch->dropped_ns;
    watch->dropped_ns = 0;
    return false;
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

lcdbus_status cli_catch_up(struct cli *cli, uint64_t waited_ns)
{
    return lcdbus_idle(cli->lcd, cli->is_simulated ? waited_ns : NS_PER_MILLISECOND);
}
