/* A bus's life, time and loops, and sending its programs. */
#include <stdlib.h>

#include "host/lib/program/bus_buffer.h"

/* A sync gives up after three wraps of the engine's counter. */
#define LONGEST_SYNC_NS (300 * NS_PER_MILLISECOND)
#define TYPICAL_SYNC_NS (6 * NS_PER_MILLISECOND)

struct bus *bus_new(const struct settings *settings, struct link *link, struct error *error)
{
    struct bus *bus = calloc(1, sizeof *bus);
    if (bus != NULL) {
        *bus = (struct bus){.settings = settings,
                            .link = link,
                            .engine = &link_state(link)->engine,
                            .error = error};
    }
    return bus;
}

void bus_free(struct bus *bus)
{
    if (bus != NULL) {
        free(bus->bytes);
        free(bus);
    }
}

/* ---- Fitting the settings to the engine ---- */

static uint32_t make_mode(const struct bus *bus)
{
    const struct settings *settings = bus->settings;
    static const uint32_t buses[] = {
        [BUS_8080] = MODE_8080, [BUS_6800_4BIT] = MODE_4BIT, [BUS_SERIAL] = MODE_SERIAL};
    static const uint32_t busy[] = {[BUSY_TIMED] = MODE_BUSY_TIMED, [BUSY_POLL] = MODE_BUSY_POLLED};
    return buses[settings->panel.bus] | busy[settings->busy.mode] |
           (settings->chip.has_fr_pulse ? MODE_SYNC_RISING : MODE_SYNC_BOTH_EDGES) |
           (has_second_e(settings) ? MODE_SECOND_E : 0) |
           (bus->timing.poll_delay > 0 ? MODE_BUSY_TIMED : 0);
}

static void estimate_transfers(struct bus *bus)
{
    const struct settings *settings = bus->settings;
    const uint64_t write_ns = ns_for_clocks(bus->engine, bus->timing.byte_write);
    const uint64_t read_ns =
        ns_for_clocks(bus->engine, bus->timing.byte_read + bus->timing.turnaround);
    const uint64_t busy_ns = settings->busy.mode == BUSY_NONE ? 0 : settings->busy.time_ns;
    const uint64_t timeout_ns =
        settings->busy.mode == BUSY_POLL ? settings->busy.timeout_us * NS_PER_MICROSECOND : 0;
    bus->typical_transfer_ns = write_ns + busy_ns / settings->panel.chips;
    bus->longest_transfer_ns = 2 * (write_ns + read_ns + busy_ns + timeout_ns);
}

static lcdbus_status require(struct bus *bus, bool is_wanted, uint32_t feature, const char *what)
{
    if (is_wanted && !(bus->engine->features & feature)) {
        return FAIL(bus->error, LCDBUS_ERROR_UNSUPPORTED,
                    "this board's bitstream is built without %s. Do without it, or use a larger "
                    "board such as the iCEBreaker",
                    what);
    }
    return LCDBUS_OK;
}

lcdbus_status bus_attach(struct bus *bus)
{
    const struct settings *settings = bus->settings;
    TRY(require(bus, settings->panel.bus == BUS_SERIAL, FEATURE_SERIAL, "the serial bus"));
    TRY(require(bus, settings->frames.sync, FEATURE_SYNC, "FR sync (frames.sync)"));
    if (settings->chip.has_inverted_rs && !(bus->engine->features & FEATURE_POLL_RS)) {
        return FAIL(bus->error, LCDBUS_ERROR_UNSUPPORTED,
                    "the %s must be polled with RS high, which the bitstream on this board is too "
                    "old to do. Flash this version's: make flash BOARD=icebreaker, hx8k or "
                    "icestick, with LINK=%s",
                    settings->panel.controller, settings->link.mode == LINK_SPI ? "spi" : "uart");
    }
    TRY(timing_convert(settings, bus->engine, &bus->timing, bus->error));
    /* A frame that goes in bands is still built whole: 2 bytes a pixel at most, and addresses. */
    const size_t capacity =
        most(link_capacity(bus->link),
             3 * (size_t)settings->panel.width * settings->panel.height + LEAST_BAND_BYTES);
    uint8_t *bytes = realloc(bus->bytes, capacity);
    if (bytes == NULL) {
        return FAIL(bus->error, LCDBUS_ERROR_MEMORY, "out of memory");
    }
    bus->bytes = bytes;
    bus->capacity = capacity;
    bus->mode = make_mode(bus);
    make_targets(settings, bus->targets);
    estimate_transfers(bus);
    bus_restart(bus);
    return LCDBUS_OK;
}

const struct clock_timing *bus_timing(const struct bus *bus)
{
    return &bus->timing;
}

/* ---- Time and loops ---- */

void bus_tick(struct bus *bus, uint32_t tick_flags, uint32_t clocks)
{
    put_long(bus, OP_TICK + tick_flags, clocks - 1);
    bus->cost.frame_clocks += clocks;
}

void bus_sync(struct bus *bus, uint64_t delay_ns)
{
    put_long(bus, OP_SYNC, (uint32_t)clocks_for_ns(bus->engine, delay_ns));
    bus->cost.syncs++;
}

void bus_boundary(struct bus *bus)
{
    if (!bus->is_at_boundary) {
        put(bus, OP_END);
        bus->is_at_boundary = true;
    }
}

static uint64_t cost_ns(const struct bus *bus, uint64_t transfer_ns, uint64_t sync_ns)
{
    const struct cost *cost = &bus->cost;
    return most(cost->transfers * transfer_ns + cost->syncs * sync_ns + cost->wait_ns,
                ns_for_clocks(bus->engine, cost->frame_clocks));
}

void bus_begin_loop(struct bus *bus)
{
    /* Each pass begins aimed at the first chip, which saves most panels a SELECT in the loop. */
    aim(bus, bus->targets[1]);
    put_long(bus, OP_MARK, 0);
    bus->loop_offset = bus->size;
    bus->is_in_loop = true;
}

void bus_end_loop(struct bus *bus, uint32_t passes, uint32_t loop_flags)
{
    if (bus->size <= bus->capacity && passes > 1) {
        encode_long(bus->bytes + bus->loop_offset - LONG_OP_BYTES, OP_MARK,
                    MARK_REPEATS | (passes - 2));
    }
    bus->size -= bus->is_at_boundary; /* a LOOP is one too */
    aim(bus, bus->targets[1]);
    put(bus, OP_LOOP + loop_flags);
    bus->is_at_boundary = true;
    bus->is_in_loop = false;
    bus->passes = passes;
    bus->hold_offset = loop_flags & LOOP_UNTIL_MORE ? bus->loop_offset : 0;
}

struct bus_prelude bus_begin_prelude(struct bus *bus)
{
    const struct bus_prelude prelude = {bus->size, bus->target, bus->is_at_boundary, bus->flags};
    bus->target = NO_TARGET;
    return prelude;
}

static void reverse(uint8_t *first, uint8_t *end)
{
    for (; first + 1 < end; first++) {
        const uint8_t byte = *first;
        *first = *--end;
        *end = byte;
    }
}

void bus_end_prelude(struct bus *bus, const struct bus_prelude *prelude)
{
    aim(bus, bus->targets[1]);
    bus_boundary(bus);
    if (bus->size <= bus->capacity) {
        /* Reversing two runs, and then both as one, exchanges them. */
        reverse(bus->bytes + bus->loop_offset, bus->bytes + prelude->offset);
        reverse(bus->bytes + prelude->offset, bus->bytes + bus->size);
        reverse(bus->bytes + bus->loop_offset, bus->bytes + bus->size);
    }
    bus->target = prelude->target;
    bus->is_at_boundary = prelude->is_at_boundary;
    bus->flags = prelude->flags;
}

bool bus_is_in_loop(const struct bus *bus)
{
    return bus->is_in_loop;
}

/* ---- Sending ---- */

static void put_fence(struct bus *bus)
{
    put(bus, OP_FENCE);
    bus->is_at_boundary = true;
}

void bus_finish(struct bus *bus)
{
    if (bus->is_finished) {
        return;
    }
    if (!bus->is_parked) {
        aim(bus, bus->targets[0]);
        put(bus, OP_PARK);
        bus->is_parked = true;
    }
    put_fence(bus);
    bus->is_finished = true;
}

size_t bus_program_bytes(const struct bus *bus)
{
    return bus->size;
}

uint64_t bus_program_number(const struct bus *bus)
{
    return link_state(bus->link)->programs_queued + (bus->size > 0);
}

static void begin_program(struct bus *bus)
{
    bus->size = bus->hold_offset = bus->cut_count = 0;
    bus->cost = (struct cost){0};
    bus->passes = 1;
    bus->is_in_loop = false;
    bus->is_at_boundary = true;
}

void bus_discard(struct bus *bus)
{
    begin_program(bus);
    bus->target = NO_TARGET;
    bus->flags = bus->sent_flags;
}

void bus_restart(struct bus *bus)
{
    bus_discard(bus);
    bus->is_parked = bus->is_finished = true;
    bus->flags = bus->sent_flags = (struct bus_flags){
        .is_started = link_state(bus->link)->was_started, .note = link_state(bus->link)->note};
}

/* Sends the bands of a program that the engine cannot hold, but for the last, which it leaves. */
static lcdbus_status send_bands(struct bus *bus, size_t cut_count, struct program *rest)
{
    const size_t end = rest->size;
    const size_t band_bytes = link_capacity(bus->link) / 4;
    for (size_t index = 0; index < cut_count; index++) {
        const size_t start = end - rest->size;
        const size_t cut = bus->cuts[index];
        if ((index + 1 < cut_count ? bus->cuts[index + 1] : end) - start <= band_bytes) {
            continue;
        }
        const struct program band = {.bytes = rest->bytes,
                                     .size = cut - start + 1,
                                     .typical_ns = rest->typical_ns * (cut - start) / rest->size,
                                     .longest_ns = rest->longest_ns,
                                     .is_continued = true};
        const uint8_t next = bus->bytes[cut];
        bus->bytes[cut] = OP_END;
        TRY(link_send(bus->link, &band));
        bus->bytes[cut] = next;
        rest->bytes += cut - start;
        rest->size -= cut - start;
        rest->typical_ns -= band.typical_ns;
    }
    return LCDBUS_OK;
}

lcdbus_status bus_send(struct bus *bus, bool is_frame)
{
    if (is_frame && bus->size == 0) {
        bus->is_at_boundary = false; /* a frame that changes nothing is still counted */
    }
    bus_boundary(bus);
    if (bus->size == 0) {
        return LCDBUS_OK;
    }
    struct program program = {
        .bytes = bus->bytes,
        .size = bus->size,
        .hold_offset = bus->hold_offset,
        .typical_ns = bus->passes * cost_ns(bus, bus->typical_transfer_ns, TYPICAL_SYNC_NS),
        .longest_ns = bus->passes * cost_ns(bus, bus->longest_transfer_ns, LONGEST_SYNC_NS),
        .is_frame = is_frame};
    const bool has_bands = bus->size > link_capacity(bus->link) && bus->size <= bus->capacity;
    const size_t cut_count = has_bands ? bus->cut_count : 0;
    begin_program(bus);
    lcdbus_status status = send_bands(bus, cut_count, &program);
    if (status == LCDBUS_OK) {
        status = link_send(bus->link, &program);
    }
    if (status != LCDBUS_OK) {
        bus_discard(bus);
    }
    bus->sent_flags = bus->flags;
    return status;
}

/* Runs the program, which has this many reads. */
static lcdbus_status fetch_reads(struct bus *bus, size_t count, const uint8_t **reads)
{
    count_transfers(bus, count);
    /* Parking also keeps the data lines from floating while the host thinks. */
    bus_finish(bus);
    TRY(bus_send(bus, false));
    TRY(link_drain(bus->link));
    return link_fetch_reads(bus->link, reads);
}

lcdbus_status bus_read(struct bus *bus, uint32_t chips, lcdbus_register reg, uint8_t *bytes,
                       size_t count)
{
    if (!bus->settings->wiring.can_read) {
        return FAIL(bus->error, LCDBUS_ERROR_UNSUPPORTED,
                    "this needs to read the panel, which write-only wiring (wiring.can_read) and "
                    "the serial bus cannot do");
    }
    if (bus->is_in_loop) {
        return FAIL(bus->error, LCDBUS_ERROR_ARGUMENT,
                    "a stored clip cannot read the panel; call lcdbus_end_clip() first");
    }
    for (size_t done = 0; done < count;) {
        const size_t batch = least(count - done, bus->engine->read_bytes);
        aim(bus, reg == LCDBUS_DATA ? bus->targets[chips] : unchecked(bus->targets[chips]));
        for (size_t index = 0; index < batch; index++) {
            put(bus, OP_READ + rs_level(bus, reg));
        }
        const uint8_t *reads = NULL;
        TRY(fetch_reads(bus, batch, &reads));
        memcpy(bytes + done, reads, batch);
        done += batch;
    }
    return LCDBUS_OK;
}

/* ---- Timing a busy chip ---- */

enum {
    MOST_TRIALS = 32,
    PAUSE_EXTRA_CLOCKS = 5 /* how much later a READ follows a WAIT than a poll follows its delay */
};

/* Tries pauses between the command and a status read, from `*pause_clocks` up in steps. Leaves
 * there the last one before the chip was found ready. */
static lcdbus_status try_pauses(struct bus *bus, uint8_t command, uint32_t step_clocks,
                                uint32_t trials, uint32_t *pause_clocks)
{
    for (uint32_t trial = 1; trial <= trials; trial++) {
        bus_write(bus, 1, LCDBUS_COMMAND, &command, 1);
        aim(bus, unchecked(bus->targets[1]));
        put_long(bus, OP_WAIT, *pause_clocks + trial * step_clocks);
        put(bus, OP_READ + rs_level(bus, LCDBUS_COMMAND));
    }
    const uint8_t *statuses = NULL;
    TRY(fetch_reads(bus, trials, &statuses));
    const uint8_t ready = bus->settings->chip.is_ready_high ? 0xFF : 0;
    for (uint32_t trial = 0;
         trial < trials && (statuses[trial] ^ ready) & bus->settings->chip.poll_mask; trial++) {
        *pause_clocks += step_clocks;
    }
    return LCDBUS_OK;
}

lcdbus_status bus_time_busy(struct bus *bus, uint8_t command)
{
    const struct engine_info *engine = bus->engine;
    if (!(bus->mode & MODE_BUSY_POLLED && engine->features & FEATURE_POLL_DELAY)) {
        return LCDBUS_OK;
    }
    const uint32_t trials = (uint32_t)least(MOST_TRIALS, engine->read_bytes);
    const uint64_t longest =
        least(clocks_for_ns(engine, bus->settings->busy.time_ns), MAX_POLL_DELAY);
    const uint32_t coarse = (uint32_t)longest / trials + 1;
    const uint32_t fine = coarse / trials + 1;
    uint32_t pause = 0;
    TRY(try_pauses(bus, command, coarse, trials, &pause));
    TRY(try_pauses(bus, command, fine, coarse / fine, &pause));
    const uint32_t *phases = bus->timing.write;
    const uint32_t delay =
        phases[PHASE_HOLD] + phases[PHASE_IDLE] + pause + fine + PAUSE_EXTRA_CLOCKS;
    bus->timing.poll_delay = pause == 0 ? 0 : (uint32_t)least(delay, MAX_POLL_DELAY);
    bus->mode = make_mode(bus);
    bus_set_busy_mask(bus, bus->settings->chip.poll_mask);
    put_long(bus, OP_SET + REGISTER_MODE, bus->mode);
    return LCDBUS_OK;
}
