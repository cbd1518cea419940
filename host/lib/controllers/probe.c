/* The bus steps of lcdbus_probes.h. */
#include <string.h>

#include "host/lib/program/bus_program.h"
#include "lcdbus_probes.h"

static uint32_t chips_of(const struct probe *probe)
{
    return probe->is_unselected ? 0 : 1U << probe->chip;
}

static uint8_t swap_bits(uint8_t byte, uint8_t pair)
{
    const bool bits_differ = (byte & pair) != 0 && (byte & pair) != pair;
    return bits_differ ? byte ^ pair : byte;
}

static uint8_t swapped(const struct probe *probe, uint8_t byte)
{
    byte = swap_bits(byte, probe->swap);
    return probe->settings->panel.bus == BUS_6800_4BIT ? swap_bits(byte, probe->swap >> 4) : byte;
}

static void write_bytes(struct probe *probe, lcdbus_register reg, const uint8_t *bytes,
                        size_t count)
{
    uint8_t sent[PROBE_MOST_BYTES];
    for (size_t i = 0; i < count; i++) {
        sent[i] = swapped(probe, bytes[i]);
    }
    if (!probe->is_unselected) {
        bus_write(probe->bus, chips_of(probe), reg, sent, count);
        return;
    }
    for (size_t i = 0; i < count; i++) { /* the engine keeps no chip's busy time then */
        bus_write(probe->bus, 0, reg, &sent[i], 1);
        bus_wait(probe->bus, probe->settings->busy.time_ns);
    }
}

void probe_command(struct probe *probe, uint32_t code)
{
    write_bytes(probe, LCDBUS_COMMAND, &(uint8_t){(uint8_t)code}, 1);
}

void probe_write(struct probe *probe, const uint8_t *bytes, size_t count)
{
    write_bytes(probe, LCDBUS_DATA, bytes, count);
}

void probe_strobe(struct probe *probe, uint8_t code)
{
    bus_write_strobe(probe->bus, chips_of(probe), swapped(probe, code));
}

void probe_wait(struct probe *probe, uint64_t duration_ns)
{
    bus_wait(probe->bus, duration_ns);
}

void probe_wait_ready(struct probe *probe)
{
    bus_wait_ready(probe->bus, chips_of(probe));
}

void probe_wait_for_fr(struct probe *probe)
{
    bus_sync(probe->bus, 0);
}

void probe_pulse_reset(struct probe *probe)
{
    bus_pulse_reset(probe->bus);
}

void probe_read(struct probe *probe, lcdbus_register reg, uint8_t *bytes, size_t count)
{
    memset(bytes, 0, count);
    if (probe->status == LCDBUS_OK) {
        probe->status = bus_read(probe->bus, chips_of(probe), reg, bytes, count);
    }
    for (size_t i = 0; i < count; i++) {
        if (!probe->is_unselected) {
            probe->seen_high |= bytes[i];
            probe->seen_low |= (uint8_t)~bytes[i];
        }
        bytes[i] = swapped(probe, bytes[i]);
    }
}

void probe_start(struct probe *probe)
{
    probe_wait_ready(probe);
    (probe->probes->start ? probe->probes->start : probe_pulse_reset)(probe);
}

static void finish(struct probe *probe, bool is_read)
{
    if (probe->probes->finish != NULL) {
        probe->probes->finish(probe, is_read);
    }
}

/* In one trip to the engine. */
static void read_past_dummies(struct probe *probe, uint8_t *bytes, size_t count)
{
    uint8_t read[UINT8_MAX + PROBE_MOST_BYTES];
    probe_read(probe, LCDBUS_DATA, read, probe->probes->dummy_reads + count);
    memcpy(bytes, read + probe->probes->dummy_reads, count);
}

void probe_store(struct probe *probe, uint8_t address, const uint8_t *bytes, size_t count)
{
    probe->probes->seek(probe, address, false);
    probe_write(probe, bytes, count);
    finish(probe, false);
}

void probe_load(struct probe *probe, uint8_t address, uint8_t *bytes, size_t count)
{
    probe->probes->seek(probe, address, true);
    if (probe->probes->read_ram != NULL) {
        read_past_dummies(probe, bytes, 0);
        probe->probes->read_ram(probe, bytes, count);
    } else {
        read_past_dummies(probe, bytes, count);
    }
    finish(probe, true);
}

void probe_query(struct probe *probe, uint8_t command, uint8_t *bytes, size_t count)
{
    probe_command(probe, command);
    read_past_dummies(probe, bytes, count);
}

uint8_t probe_status(struct probe *probe)
{
    uint8_t status = 0;
    if (probe->probes->status_command != 0) {
        probe_query(probe, probe->probes->status_command, &status, 1);
    } else if (!probe->probes->has_no_status) {
        probe_read(probe, LCDBUS_COMMAND, &status, 1);
    }
    return status;
}
