#include "host/cli/bench/measure.h"

#include <math.h>
#include <stdlib.h>

#include "host/base/error.h"
#include "host/base/units.h"
#include "host/cli/bench/referee.h"
#include "lcdbus_plugin.h"
#include "lcdbus_tools.h"
#include "sim/include/module.h"

struct run {
    lcdbus *lcd;
    const struct settings *settings;
    lcdbus_info info;
    struct workload workload;
    struct referee referee;
    bool is_refereed;
    uint64_t changed_bytes;
    uint64_t cycles;
    uint64_t frames_planned;
};

static lcdbus_stats stats_of(const struct run *run)
{
    lcdbus_stats stats = {0};
    (void)lcdbus_get_stats(run->lcd, &stats, sizeof stats);
    return stats;
}

static lcdbus_status submit(struct run *run)
{
    return lcdbus_submit(run->lcd, run->workload.format, run->workload.frame, run->workload.size);
}

/* From the call to the last write; on a board, to the news of it. */
static lcdbus_status measure_latency(struct run *run, double *latency_ms)
{
    TRY(submit(run));
    TRY(lcdbus_flush(run->lcd));
    workload_step(&run->workload);
    struct sim_probe probe = {0};
    if (run->info.is_simulated) {
        TRY(sim_probe(run->lcd, &probe));
    }
    const uint64_t began_ps = probe.module_time_ps;
    const uint64_t began_ns = stats_of(run).elapsed_ns;
    TRY(submit(run));
    TRY(lcdbus_flush(run->lcd));
    *latency_ms = (double)(stats_of(run).elapsed_ns - began_ns) / 1e6;
    if (run->info.is_simulated) {
        TRY(sim_probe(run->lcd, &probe));
        const uint64_t done_ps =
            module_get_counts(probe.module, probe.module_time_ps).last_write_ps;
        *latency_ms = (double)(most(done_ps, began_ps) - began_ps) / 1e9;
    }
    return LCDBUS_OK;
}

static lcdbus_status stream(struct run *run, uint64_t frames)
{
    for (uint64_t frame = 0; frame < frames; frame++) {
        run->changed_bytes += workload_step(&run->workload);
        const uint64_t before = stats_of(run).bus_cycles;
        TRY(submit(run));
        const uint64_t cycles = stats_of(run).bus_cycles - before;
        referee_announce(&run->referee, cycles);
        run->cycles += cycles;
        run->frames_planned++;
    }
    return LCDBUS_OK;
}

static lcdbus_status loop(struct run *run, uint64_t frames)
{
    TRY(lcdbus_begin_clip(run->lcd));
    TRY(stream(run, STORED_FRAMES));
    run->referee.repeat = STORED_FRAMES;
    return lcdbus_end_clip(run->lcd, (uint32_t)(frames / STORED_FRAMES));
}

static lcdbus_status play(struct run *run, uint64_t frames, double *elapsed_ns)
{
    const uint64_t began_ns = stats_of(run).elapsed_ns;
    TRY(run->workload.kind == WORKLOAD_STORED ? loop(run, frames) : stream(run, frames));
    TRY(lcdbus_flush(run->lcd));
    *elapsed_ns = (double)(stats_of(run).elapsed_ns - began_ns);
    return LCDBUS_OK;
}

/* The time from a strobe's end to the chip's next, as well as it is known. */
static double busy_ns(const struct run *run)
{
    const struct settings *settings = run->settings;
    if (settings->busy.mode == BUSY_POLL && run->info.is_simulated) {
        char value[16] = "";
        (void)lcdbus_get(run->lcd, run->info.is_character ? "sim.oscillator_hz" : "sim.busy_ns",
                         value, sizeof value);
        return run->info.is_character ? 10e9 / strtod(value, NULL) : strtod(value, NULL);
    }
    return settings->busy.mode == BUSY_NONE ? 0 : settings->busy.time_ns;
}

static void consider(struct measurement *result, const char *limit, double frame_ns)
{
    if (frame_ns > 0 && 1e9 / frame_ns < result->limit_fps) {
        result->limit = limit;
        result->limit_fps = 1e9 / frame_ns;
    }
}

static lcdbus_status find_limit(const struct run *run, struct measurement *result)
{
    const struct settings *settings = run->settings;
    uint64_t write_ps = 0;
    uint64_t read_ps = 0;
    TRY(device_cycle_ps(run->lcd, &write_ps, &read_ps));
    const double cycle_ns = (double)write_ps / 1000;
    const double strobes = settings->panel.bus == BUS_SERIAL      ? 8
                           : settings->panel.bus == BUS_6800_4BIT ? 2
                                                                  : 1;
    const double cycles = result->bus_cycles_per_frame;
    result->limit = "bus";
    result->limit_fps = INFINITY;
    consider(result, "bus", cycles * strobes * cycle_ns);
    if (busy_ns(run) > 0) {
        const double access_ns = (strobes - 1) * cycle_ns + settings->timing.write_active_ns;
        consider(result, "busy", cycles / run->info.chips * (busy_ns(run) + access_ns));
    }
    if (run->workload.kind != WORKLOAD_STORED) {
        const double byte_ns = (double)link_byte_ps(settings) / 1000;
        consider(result, "link",
                 (double)run->changed_bytes / (double)run->frames_planned * byte_ns);
    }
    return LCDBUS_OK;
}

static lcdbus_status measure_run(struct run *run, enum workload_kind kind,
                                 struct measurement *result)
{
    TRY(device_settings(run->lcd, &run->settings));
    TRY(lcdbus_get_info(run->lcd, &run->info, sizeof run->info));
    workload_start(&run->workload, kind, &run->info);
    TRY(measure_latency(run, &result->latency_ms));

    /* A board cannot say when a frame was done, so a short run gives the cost of start and end. */
    double overhead_ns = 0;
    if (run->info.is_simulated) {
        TRY(referee_start(&run->referee, run->lcd, &run->workload));
        run->is_refereed = true;
    } else {
        TRY(play(run, STORED_FRAMES, &overhead_ns));
    }
    double elapsed_ns = 0;
    const uint64_t sent_before = stats_of(run).link_bytes;
    TRY(play(run, result->frames + (run->is_refereed ? 0 : STORED_FRAMES), &elapsed_ns));

    const double frames = (double)result->frames;
    const struct referee *referee = &run->referee;
    result->fps = run->is_refereed ? (frames - 1) * 1e12 /
                                         (double)(referee->last_done_ps - referee->first_done_ps)
                                   : frames * 1e9 / fmax(elapsed_ns - overhead_ns, 1);
    result->frames_verified = referee->checked - referee->wrong;
    result->link_bytes_per_frame = (double)(stats_of(run).link_bytes - sent_before) / frames;
    result->bus_cycles_per_frame = (double)run->cycles / (double)run->frames_planned;
    return find_limit(run, result);
}

lcdbus_status measure(lcdbus *lcd, enum workload_kind kind, uint64_t frames,
                      struct measurement *result)
{
    struct run *run = calloc(1, sizeof *run);
    if (run == NULL) {
        return LCDBUS_ERROR_MEMORY;
    }
    run->lcd = lcd;
    *result = (struct measurement){
        .frames = kind == WORKLOAD_STORED ? frames + frames % STORED_FRAMES : frames};
    const lcdbus_status status = measure_run(run, kind, result);
    if (run->is_refereed) {
        referee_stop(lcd);
    }
    free(run);
    return status;
}
