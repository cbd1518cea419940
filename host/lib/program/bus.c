/* Appending transfers, waits and the engine's registers. */
#include "host/lib/program/bus_buffer.h"

static void put_spans(struct bus *bus, lcdbus_register reg, const uint8_t *bytes, size_t count)
{
    count_transfers(bus, count);
    for (size_t done = 0; done < count; done += MAX_SPAN) {
        const size_t span = least(count - done, MAX_SPAN);
        uint8_t *out = extend(bus, 1 + span);
        if (out != NULL) {
            *out = (uint8_t)((rs_level(bus, reg) ? OP_DATA : OP_COMMANDS) + span - 1);
            memcpy(out + 1, bytes + done, span);
        }
    }
}

void bus_set_busy_mask(struct bus *bus, uint32_t mask)
{
    put_long(bus, OP_SET + REGISTER_POLL,
             mask | (bus->settings->chip.is_ready_high ? POLL_READY_HIGH : 0U) |
                 (bus->settings->chip.has_inverted_rs ? POLL_RS_HIGH : 0U) |
                 bus->timing.poll_delay << POLL_DELAY_SHIFT);
}

void bus_configure(struct bus *bus)
{
    for (uint32_t phase = 0; phase < PHASES; phase++) {
        put_long(bus, OP_SET + REGISTER_WRITE_PHASES + phase, bus->timing.write[phase]);
        put_long(bus, OP_SET + REGISTER_READ_PHASES + phase, bus->timing.read[phase]);
    }
    put_long(bus, OP_SET + REGISTER_TURNAROUND, bus->timing.turnaround);
    put_long(bus, OP_SET + REGISTER_BUSY, bus->timing.busy);
    bus_set_busy_mask(bus, bus->settings->chip.poll_mask);
    put_long(bus, OP_SET + REGISTER_MODE, bus->mode);
}

bool bus_can_broadcast(const struct bus *bus, uint32_t chips)
{
    return chips < CHIP_SETS && bus->targets[chips] != NO_TARGET;
}

void bus_write(struct bus *bus, uint32_t chips, lcdbus_register reg, const uint8_t *bytes,
               size_t count)
{
    if (bus_can_broadcast(bus, chips)) {
        aim(bus, bus->targets[chips]);
        put_spans(bus, reg, bytes, count);
        return;
    }
    for (size_t index = 0; index < count; index++) {
        struct bus_transfer round[MAX_CHIPS];
        size_t turns = 0;
        for (uint32_t left = chips; left != 0; left &= left - 1) {
            round[turns++] =
                (struct bus_transfer){(uint8_t)(left & -left), (uint8_t)reg, bytes[index]};
        }
        bus_write_mixed(bus, round, turns);
    }
}

void bus_write_mixed(struct bus *bus, const struct bus_transfer *transfers, size_t count)
{
    count_transfers(bus, count);
    for (size_t done = 0; done < count; done += MAX_SPAN) {
        const size_t span = least(count - done, MAX_SPAN);
        uint8_t *out = extend(bus, 1 + 2 * span);
        if (out == NULL) {
            continue;
        }
        *out++ = (uint8_t)(OP_MIXED + span - 1);
        for (size_t index = done; index < done + span; index++) {
            const struct bus_transfer transfer = transfers[index];
            *out++ = (uint8_t)(bus->targets[transfer.chips] | rs_level(bus, transfer.reg)
                                                                  << TARGET_RS_SHIFT);
            *out++ = transfer.byte;
        }
    }
    bus->target = NO_TARGET;
}

void bus_write_framed(struct bus *bus, uint32_t chip_mask, const uint8_t *bytes, size_t count)
{
    const uint16_t target = bus->targets[chip_mask];
    aim(bus, target);
    put(bus, OP_READY);
    count_transfers(bus, 1);
    bus->cost.wait_ns += (count - 1) * ns_for_clocks(bus->engine, bus->timing.byte_write);
    put(bus, (uint32_t)(OP_MIXED + count - 1));
    for (size_t index = 0; index < count; index++) {
        put(bus, index + 1 < count ? unchecked(target) : target);
        put(bus, bytes[index]);
    }
    bus->target = NO_TARGET;
}

uint8_t *bus_add_long_span(struct bus *bus, uint32_t opcode, size_t count, size_t payload_bytes)
{
    aim(bus, bus->targets[1]);
    count_transfers(bus, opcode == OP_TABLE ? 0 : opcode == OP_BYTES ? count : 2 * count);
    uint8_t *out = extend(bus, 3 + payload_bytes);
    if (out == NULL) {
        return NULL;
    }
    out[0] = (uint8_t)opcode;
    out[1] = (uint8_t)(count - 1);
    out[2] = (uint8_t)((count - 1) >> 8);
    return out + 3;
}

uint32_t bus_features(const struct bus *bus)
{
    return bus->engine->features;
}

void bus_allow_cut(struct bus *bus)
{
    const size_t last = bus->cut_count > 0 ? bus->cuts[bus->cut_count - 1] : 0;
    if (!bus->is_in_loop && bus->size > last && bus->cut_count < MOST_CUTS) {
        /* Of cuts close together only the last is kept, so that the list lasts. */
        const size_t before = bus->cut_count > 1 ? bus->cuts[bus->cut_count - 2] : 0;
        bus->cut_count += bus->cut_count == 0 || bus->size - before > 2 * LEAST_BAND_BYTES;
        bus->cuts[bus->cut_count - 1] = bus->size;
    }
}

void bus_write_strobe(struct bus *bus, uint32_t chips, uint8_t byte)
{
    put_long(bus, OP_SET + REGISTER_MODE, bus->mode & ~(uint32_t)MODE_4BIT);
    for (uint32_t left = chips; left != 0; left &= left - 1) {
        aim(bus, unchecked(bus->targets[left & -left]));
        put_spans(bus, LCDBUS_COMMAND, &byte, 1);
    }
    put_long(bus, OP_SET + REGISTER_MODE, bus->mode);
}

void bus_wait(struct bus *bus, uint64_t duration_ns)
{
    bus->cost.wait_ns += duration_ns;
    for (uint64_t left = clocks_for_ns(bus->engine, duration_ns); left > 0;) {
        const uint32_t clocks = (uint32_t)least(left, MAX_OPERAND);
        put_long(bus, OP_WAIT, clocks);
        left -= clocks;
    }
}

void bus_wait_ready(struct bus *bus, uint32_t chips)
{
    for (uint32_t left = chips; left != 0; left &= left - 1) {
        aim(bus, bus->targets[left & -left]);
        put(bus, OP_READY);
        bus->cost.transfers++;
        bus->is_parked = false;
    }
}

void bus_poll(struct bus *bus, uint32_t chip_mask)
{
    if (bus->mode & MODE_BUSY_POLLED) {
        bus_wait_ready(bus, chip_mask);
        return;
    }
    put_long(bus, OP_SET + REGISTER_BUSY, bus->timing.most_polls);
    put_long(bus, OP_SET + REGISTER_MODE,
             (bus->mode & ~(uint32_t)MODE_BUSY_TIMED) | MODE_BUSY_POLLED);
    bus_wait_ready(bus, chip_mask);
    put_long(bus, OP_SET + REGISTER_MODE, bus->mode);
    put_long(bus, OP_SET + REGISTER_BUSY, bus->timing.busy);
}

void bus_clear_started(struct bus *bus)
{
    put_long(bus, OP_SET + REGISTER_STARTED, 0);
    bus->flags.is_started = false;
}

void bus_hold_reset(struct bus *bus, bool is_held)
{
    if (is_held) {
        bus_clear_started(bus);
    }
    put_long(bus, OP_SET + REGISTER_RESET, !is_held);
    bus->flags.holds_reset = is_held;
}

void bus_pulse_reset(struct bus *bus)
{
    bus_hold_reset(bus, true);
    bus_wait(bus, bus->settings->reset.low_us * NS_PER_MICROSECOND);
    bus_hold_reset(bus, false);
    bus_wait(bus, bus->settings->reset.recovery_us * NS_PER_MICROSECOND);
}

void bus_set_backlight(struct bus *bus, uint8_t level)
{
    /* Without dimming, dim is better shown as on than as off. */
    const bool can_dim = bus->engine->features & FEATURE_DIMMING;
    put_long(bus, OP_SET + REGISTER_BACKLIGHT, can_dim || level == 0 ? level : UINT8_MAX);
}

bool bus_is_started(const struct bus *bus)
{
    return bus->flags.is_started;
}

void bus_set_started(struct bus *bus)
{
    if (!bus->flags.is_started && !bus->flags.holds_reset) {
        put_long(bus, OP_SET + REGISTER_STARTED, 1);
        bus->flags.is_started = true;
    }
}

uint8_t bus_note(const struct bus *bus)
{
    return bus->flags.note;
}

void bus_set_note(struct bus *bus, uint8_t note)
{
    if (note != bus->flags.note) {
        put_long(bus, OP_SET + REGISTER_NOTE, note);
        bus->flags.note = note;
    }
}

uint64_t bus_cycle_count(const struct bus *bus)
{
    return bus->cycles;
}
