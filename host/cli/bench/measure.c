#include "host/cli/bench/measure.h"

#include <math.h>
#include <stdlib.h>

#include "host/base/error.h"
#include "host/base/units.h"
#include "host/cli/bench/referee.h"
#include "lcdbus_plugin.h"
#include "lcdbus_tools.h"

struct run {
    lcdbus *lcd;
    struct workload workload;
    struct referee referee;
    struct frame_change changed; /* by all the frames planned */
    uint64_t cycles;
    uint64_t frames_planned;
    uint64_t frames_with_writes;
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
static lcdbus_status measure_latency(struct run *run, struct measurement *result)
{
    TRY(submit(run));
    TRY(lcdbus_flush(run->lcd));
    workload_step(&run->workload);
    struct sim_probe probe = {0};
    if (result->is_simulated) {
        TRY(sim_probe(run->lcd, &probe));
    }
    const uint64_t began_ps = probe.module_time_ps;
    const uint64_t began_ns = stats_of(run).elapsed_ns;
    TRY(submit(run));
    TRY(lcdbus_flush(run->lcd));
    result->latency_ms = (double)(stats_of(run).elapsed_ns - began_ns) / 1e6;
    if (result->is_simulated) {
        TRY(sim_probe(run->lcd, &probe));
        const uint64_t done_ps =
            module_get_counts(probe.module, probe.module_time_ps).last_write_ps;
        result->latency_ms = (double)(most(done_ps, began_ps) - began_ps) / 1e9;
    }
    return LCDBUS_OK;
}

static lcdbus_status stream(struct run *run, uint64_t frames)
{
    for (uint64_t frame = 0; frame < frames; frame++) {
        const struct frame_change change = workload_step(&run->workload);
        run->changed.bytes += change.bytes;
        run->changed.whole_rows += change.whole_rows;
        run->changed.link_bits += run->workload.kind == WORKLOAD_STORED ? 0 : change.link_bits;
        const uint64_t before = stats_of(run).bus_cycles;
        TRY(submit(run));
        const uint64_t cycles = stats_of(run).bus_cycles - before;
        referee_announce(&run->referee, cycles);
        run->cycles += cycles;
        run->frames_planned++;
        run->frames_with_writes += cycles > 0;
    }
    return LCDBUS_OK;
}

static lcdbus_status play(struct run *run, uint64_t frames, double *elapsed_ns)
{
    const uint64_t began_ns = stats_of(run).elapsed_ns;
    if (run->workload.kind == WORKLOAD_STORED) {
        TRY(lcdbus_begin_clip(run->lcd));
        TRY(stream(run, STORED_FRAMES));
        run->referee.repeat = STORED_FRAMES;
        TRY(lcdbus_end_clip(run->lcd, (uint32_t)(frames / STORED_FRAMES)));
    } else {
        TRY(stream(run, frames));
    }
    TRY(lcdbus_flush(run->lcd));
    *elapsed_ns = (double)(stats_of(run).elapsed_ns - began_ns);
    return LCDBUS_OK;
}

static lcdbus_status measure_run(struct run *run, struct measurement *result)
{
    TRY(measure_latency(run, result));

    /* A board cannot say when a frame was done, so a short run gives the cost of start and end. */
    const bool is_simulated = result->is_simulated;
    double overhead_ns = 0;
    if (is_simulated) {
        TRY(referee_start(&run->referee, run->lcd, &run->workload));
    } else {
        TRY(play(run, STORED_FRAMES, &overhead_ns));
    }
    double elapsed_ns = 0;
    const uint64_t sent_before = stats_of(run).link_bytes;
    const uint64_t played = result->frames + (is_simulated ? 0 : STORED_FRAMES);
    TRY(play(run, played, &elapsed_ns));
    if (run->frames_with_writes < 2) {
        return FAIL(device_error(run->lcd), LCDBUS_ERROR_ARGUMENT,
                    "too few of these frames change the panel to time them; give more --frames, or "
                    "choose --workload noise");
    }

    const double frames = (double)result->frames;
    const struct referee *referee = &run->referee;
    result->fps = is_simulated ? (frames - 1) * 1e12 /
                                     (double)(referee->last_done_ps - referee->first_done_ps)
                               : frames * 1e9 / fmax(elapsed_ns - overhead_ns, 1);
    result->frames_verified = referee->checked - referee->wrong;
    result->link_bytes_per_frame =
        (double)(stats_of(run).link_bytes - sent_before) / (double)played;
    result->bus_cycles_per_frame = (double)run->cycles / (double)run->frames_planned;
    return limit_find(run->lcd, run->changed, run->frames_planned, &result->limit);
}

lcdbus_status measure(lcdbus *lcd, enum workload_kind kind, uint64_t frames,
                      struct measurement *result)
{
    const struct settings *settings = NULL;
    lcdbus_info info;
    TRY(device_settings(lcd, &settings));
    TRY(lcdbus_get_info(lcd, &info, sizeof info));
    struct run *run = calloc(1, sizeof *run);
    if (run == NULL) {
        return FAIL(device_error(lcd), LCDBUS_ERROR_MEMORY, "out of memory");
    }
    run->lcd = lcd;
    *result = (struct measurement){
        .is_simulated = info.is_simulated,
        .frames = kind == WORKLOAD_STORED ? frames + frames % STORED_FRAMES : frames};
    workload_start(&run->workload, kind, settings);
    const lcdbus_status status = measure_run(run, result);
    referee_stop(&run->referee);
    free(run);
    return status;
}
