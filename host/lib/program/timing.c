#include "host/lib/program/timing.h"

#include <inttypes.h>

#include "host/base/units.h"

/* The least that the engine takes between the end of the turnaround count and driving the bus. */
enum {
    SHIFTER_STEP_CLOCKS = 2
};

/* value * numerator / denominator, rounded up, without overflowing on hours. */
static uint64_t scale(uint64_t value, uint64_t numerator, uint64_t denominator)
{
    return value / denominator * numerator +
           (value % denominator * numerator + denominator - 1) / denominator;
}

uint64_t clocks_for_ns(const struct engine_info *engine, uint64_t duration_ns)
{
    return scale(duration_ns, engine->clock_hz, NS_PER_SECOND);
}

uint64_t ns_for_clocks(const struct engine_info *engine, uint64_t clocks)
{
    return scale(clocks, NS_PER_SECOND, engine->clock_hz);
}

/* The clocks, at least one, that with those `spent` cover a time. */
static uint32_t cover(const struct engine_info *engine, uint64_t duration_ns, uint64_t spent)
{
    return (uint32_t)(most(clocks_for_ns(engine, duration_ns), spent + 1) - spent);
}

/* Returns the clocks that a whole byte takes. */
static uint64_t convert_phases(const struct settings *settings, const struct engine_info *engine,
                               uint64_t active_ns, uint64_t idle_ns, uint32_t phases[PHASES])
{
    const struct bus_timing *sheet = &settings->timing;
    const uint64_t skew_ns = settings->wiring.skew_ns;
    const uint32_t active = cover(engine, active_ns, 0);
    const uint32_t setup = (uint32_t)most(cover(engine, sheet->address_setup_ns + skew_ns, 0),
                                          cover(engine, sheet->data_setup_ns + skew_ns, active));
    const uint32_t hold =
        cover(engine, most(sheet->address_hold_ns, sheet->data_hold_ns) + skew_ns, 0);
    phases[PHASE_SETUP] = setup;
    phases[PHASE_ACTIVE] = active;
    phases[PHASE_HOLD] = hold;
    /* A cycle runs between like edges of one line, so skew does not shorten it. */
    phases[PHASE_IDLE] = (uint32_t)most(cover(engine, idle_ns + skew_ns, setup + hold),
                                        cover(engine, sheet->cycle_ns, setup + active + hold));
    const uint32_t bus = settings->panel.bus;
    const uint64_t strobes = bus == BUS_SERIAL ? 8 : bus == BUS_6800_4BIT ? 2 : 1;
    return strobes * (setup + active + hold + phases[PHASE_IDLE]);
}

static lcdbus_status check_phase(const struct engine_info *engine, uint32_t clocks,
                                 const char *keys, struct error *error)
{
    if (clocks > engine->max_phase_clocks) {
        return FAIL(error, LCDBUS_ERROR_SETTING,
                    "%s needs a bus phase of %" PRIu64 " ns, and this engine counts to %" PRIu64
                    " ns. Lower it",
                    keys, ns_for_clocks(engine, clocks),
                    ns_for_clocks(engine, engine->max_phase_clocks));
    }
    return LCDBUS_OK;
}

static lcdbus_status convert_busy(const struct settings *settings, const struct engine_info *engine,
                                  struct clock_timing *timing, struct error *error)
{
    const uint64_t polls =
        clocks_for_ns(engine, settings->busy.timeout_us * NS_PER_MICROSECOND) / timing->byte_read +
        1;
    const bool is_polled = settings->busy.mode == BUSY_POLL;
    const uint64_t step_clocks = is_polled ? timing->byte_read : 1;
    const uint64_t count = is_polled ? polls
                           : settings->busy.mode == BUSY_TIMED
                               ? clocks_for_ns(engine, settings->busy.time_ns)
                               : 0;
    if (count > engine->max_busy_count) {
        return FAIL(error, LCDBUS_ERROR_SETTING,
                    "%s is beyond the %" PRIu64 " us that this engine counts to. Lower it",
                    settings->busy.mode == BUSY_TIMED ? "busy.time_ns" : "busy.timeout_us",
                    ns_for_clocks(engine, (engine->max_busy_count - 1) * step_clocks) /
                        NS_PER_MICROSECOND);
    }
    timing->busy = (uint32_t)count;
    timing->most_polls = (uint32_t)least(polls, engine->max_busy_count);
    /* Polling sooner than was asked is never wrong. */
    timing->poll_delay =
        is_polled && engine->features & FEATURE_POLL_DELAY
            ? (uint32_t)least(clocks_for_ns(engine, settings->busy.first_poll_ns), MAX_POLL_DELAY)
            : 0;
    return LCDBUS_OK;
}

lcdbus_status timing_convert(const struct settings *settings, const struct engine_info *engine,
                             struct clock_timing *timing, struct error *error)
{
    static const char *const keys[PHASES] = {
        "timing.address_setup_ns or timing.data_setup_ns",
        "timing.write_active_ns, timing.read_active_ns or timing.access_ns",
        "timing.address_hold_ns or timing.data_hold_ns",
        "timing.cycle_ns, timing.write_idle_ns or timing.read_idle_ns"};
    const struct bus_timing *sheet = &settings->timing;
    const uint64_t skew_ns = settings->wiring.skew_ns;
    timing->byte_write = convert_phases(settings, engine, sheet->write_active_ns + skew_ns,
                                        sheet->write_idle_ns, timing->write);
    /* Some sheets time the cycle from trail to trail, which a short strobe after a long one would
     * cut. So a read is never the shorter, and the turnaround makes up the difference. */
    const uint64_t read_active_ns =
        most(most(sheet->read_active_ns, sheet->write_active_ns) + skew_ns,
             (uint64_t)sheet->access_ns + settings->wiring.read_delay_ns);
    timing->byte_read =
        convert_phases(settings, engine, read_active_ns, sheet->read_idle_ns, timing->read);

    const uint64_t after_read = timing->read[PHASE_HOLD] + timing->read[PHASE_IDLE];
    const uint64_t write_start = timing->write[PHASE_SETUP] + timing->write[PHASE_ACTIVE];
    timing->turnaround = (uint32_t)most(
        cover(engine, sheet->release_ns + skew_ns, after_read + SHIFTER_STEP_CLOCKS),
        cover(engine, sheet->cycle_ns, after_read + SHIFTER_STEP_CLOCKS + write_start));

    for (size_t phase = 0; phase < PHASES; phase++) {
        TRY(check_phase(engine, (uint32_t)most(timing->write[phase], timing->read[phase]),
                        keys[phase], error));
    }
    TRY(check_phase(engine, timing->turnaround, "timing.release_ns or timing.cycle_ns", error));
    return convert_busy(settings, engine, timing, error);
}
