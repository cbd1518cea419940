#include "host/cli/doctor/probe.h"

#include <string.h>

#include "host/lib/api/device.h"
#include "host/lib/link/protocol.h"

enum {
    SED_COLUMN_HIGH = 0x10,
    SED_PAGE = 0xB0,
    KS_COLUMN = 0x40,
    KS_PAGE = 0xB8,
    HD_CLEAR = 0x01,
    HD_COUNT_UP = 0x06,
    HD_FOUR_BITS = 0x20,
    HD_EIGHT_BITS = 0x30,
    HD_TWO_LINES = 0x08,
    HD_ADDRESS = 0x80,
    HD_SLOWEST_NS = 5000000,
    SLOWEST_WRITE_NS = 200000,

    HIGHEST_ADDRESS_BIT = 32,
    /* More than twice round the address counter of a KS0108 or an HD44780. */
    FILL_BYTES = 168,
    BUSY_SAMPLES = 128
};

/* A state that one command sets and another, or a reset, undoes; and the status that shows it. */
struct flag {
    uint8_t set_command;
    uint8_t set_status;
    uint8_t clear_command;
    uint8_t clear_status;
    uint8_t status_mask;
};

static const struct flag sed_adc_reversed = {0xA1, 0x20, 0xA0, 0x60, 0xF0};
static const struct flag ks_display_on = {0x3F, 0x00, 0x3E, 0x20, 0xB0};
static const struct flag hd_address = {HD_ADDRESS | 0x59, 0x59, HD_ADDRESS | 0x26, 0x26, 0xFF};

bool probe_is_character(const struct probe *probe)
{
    return shows_characters(probe->settings);
}

static bool is_ks0108(const struct probe *probe)
{
    return strcmp(probe->settings->panel.controller, "ks0108") == 0;
}

static bool is_sed1565(const struct probe *probe)
{
    return !probe_is_character(probe) && !is_ks0108(probe);
}

static bool is_four_bit(const struct probe *probe)
{
    return probe->settings->panel.bus == BUS_6800_4BIT;
}

uint8_t probe_data_lines(const struct probe *probe)
{
    return is_four_bit(probe) ? 0xF0 : 0xFF;
}

static uint8_t swap_bits(uint8_t byte, uint8_t pair)
{
    const bool bits_differ = (byte & pair) != 0 && (byte & pair) != pair;
    return bits_differ ? byte ^ pair : byte;
}

static uint8_t swapped(const struct probe *probe, uint8_t byte)
{
    byte = swap_bits(byte, probe->swap);
    return is_four_bit(probe) ? swap_bits(byte, probe->swap >> 4) : byte;
}

static void command(struct probe *probe, uint8_t code)
{
    const uint8_t byte = swapped(probe, code);
    bus_write(probe->bus, 1U << probe->chip, LCDBUS_COMMAND, &byte, 1);
}

static void write_data(struct probe *probe, const uint8_t *bytes, size_t count)
{
    bus_write(probe->bus, 1U << probe->chip, LCDBUS_DATA, bytes, count);
}

void probe_read(struct probe *probe, lcdbus_register reg, uint8_t *bytes, size_t count)
{
    memset(bytes, 0, count);
    if (probe->status == LCDBUS_OK) {
        probe->status = bus_read(probe->bus, 1U << probe->chip, reg, bytes, count);
    }
}

uint8_t probe_settled_status(struct probe *probe)
{
    uint8_t status = 0;
    bus_wait_ready(probe->bus, 1U << probe->chip);
    probe_read(probe, LCDBUS_COMMAND, &status, 1);
    return swapped(probe, status);
}

static void strobe(struct probe *probe, uint8_t code, uint64_t wait_ns)
{
    bus_write_strobe(probe->bus, 1U << probe->chip, swapped(probe, code));
    bus_wait(probe->bus, wait_ns);
}

void probe_start(struct probe *probe)
{
    bus_wait_ready(probe->bus, 1U << probe->chip);
    if (!probe_is_character(probe)) {
        bus_pulse_reset(probe->bus);
        return;
    }
    /* What went before may have arrived as Clear. */
    bus_wait(probe->bus, HD_SLOWEST_NS);
    strobe(probe, HD_EIGHT_BITS, HD_SLOWEST_NS);
    strobe(probe, HD_EIGHT_BITS, SLOWEST_WRITE_NS);
    strobe(probe, HD_EIGHT_BITS, SLOWEST_WRITE_NS);
    if (is_four_bit(probe)) {
        strobe(probe, HD_FOUR_BITS, SLOWEST_WRITE_NS);
    }
    command(probe, (is_four_bit(probe) ? HD_FOUR_BITS : HD_EIGHT_BITS) | HD_TWO_LINES);
}

static void seek(struct probe *probe, uint8_t address)
{
    if (probe_is_character(probe)) {
        command(probe, HD_COUNT_UP);
        command(probe, HD_ADDRESS | address);
    } else if (is_ks0108(probe)) {
        command(probe, KS_PAGE);
        command(probe, KS_COLUMN | address);
    } else {
        command(probe, SED_PAGE);
        command(probe, SED_COLUMN_HIGH | address >> 4);
        command(probe, address & 0x0F);
    }
}

void probe_store(struct probe *probe, uint8_t address, const uint8_t *bytes, size_t count)
{
    seek(probe, address);
    write_data(probe, bytes, count);
}

void probe_load(struct probe *probe, uint8_t address, uint8_t *bytes, size_t count)
{
    seek(probe, address);
    if (!probe_is_character(probe)) {
        probe_read(probe, LCDBUS_DATA, bytes, 1);
    }
    probe_read(probe, LCDBUS_DATA, bytes, count);
}

static const struct flag *flag_of(const struct probe *probe)
{
    if (probe_is_character(probe)) {
        return &hd_address;
    }
    return is_ks0108(probe) ? &ks_display_on : &sed_adc_reversed;
}

bool probe_status_follows_commands(struct probe *probe)
{
    const struct flag *flag = flag_of(probe);
    command(probe, flag->set_command);
    if ((probe_settled_status(probe) & flag->status_mask) != flag->set_status) {
        return false;
    }
    command(probe, flag->clear_command);
    return (probe_settled_status(probe) & flag->status_mask) == flag->clear_status;
}

bool probe_reset_works(struct probe *probe)
{
    const struct flag *flag = flag_of(probe);
    command(probe, flag->set_command);
    probe_start(probe);
    return (probe_settled_status(probe) & flag->status_mask) == flag->clear_status;
}

bool probe_is_reset_by_select(struct probe *probe, uint32_t other_chip)
{
    const struct flag *flag = flag_of(probe);
    command(probe, flag->set_command);
    const bool was_set = (probe_settled_status(probe) & flag->status_mask) == flag->set_status;
    bus_write(probe->bus, 1U << other_chip, LCDBUS_COMMAND, &flag->set_command, 1);
    bus_wait(probe->bus, SLOWEST_WRITE_NS);
    seek(probe, 0);
    bus_wait(probe->bus, SLOWEST_WRITE_NS);
    return was_set && (probe_settled_status(probe) & flag->status_mask) != flag->set_status;
}

bool probe_hears_unselected(struct probe *probe)
{
    const struct flag *flag = flag_of(probe);
    command(probe, flag->clear_command);
    bus_wait_ready(probe->bus, 1U << probe->chip);
    bus_write(probe->bus, 0, LCDBUS_COMMAND, &flag->set_command, 1);
    bus_wait(probe->bus, SLOWEST_WRITE_NS);
    return (probe_settled_status(probe) & flag->status_mask) == flag->set_status;
}

/* The chip counts the addresses while writing, and each address bit then has to find its byte. */
static bool addressing_works(struct probe *probe)
{
    uint8_t ramp[HIGHEST_ADDRESS_BIT + 2];
    for (size_t i = 0; i < sizeof ramp; i++) {
        ramp[i] = (uint8_t)(i * 37 + 11);
    }
    probe_store(probe, 0, ramp, sizeof ramp);
    for (uint32_t address = 1; address <= HIGHEST_ADDRESS_BIT; address *= 2) {
        uint8_t pair[2];
        probe_load(probe, (uint8_t)address, pair, sizeof pair);
        if (memcmp(pair, ramp + address, sizeof pair) != 0) {
            return false;
        }
    }
    return true;
}

bool probe_works(struct probe *probe)
{
    probe_start(probe);
    return probe_status_follows_commands(probe) && addressing_works(probe);
}

/* A KS0108 or HD44780 address comes round by itself; an SED1565's goes to 0 with a reset. The last
 * bytes are the opposite, so that an open line cannot pass by holding its charge. */
static void fill_and_read(struct probe *probe, uint8_t value, uint8_t samples[PROBE_SAMPLES])
{
    uint8_t fill[FILL_BYTES];
    const size_t count = is_sed1565(probe) ? 2 * PROBE_SAMPLES : sizeof fill;
    memset(fill, value, count - 2);
    memset(fill + count - 2, (uint8_t)~value, 2);
    probe_start(probe);
    write_data(probe, fill, count);
    if (is_sed1565(probe)) {
        bus_pulse_reset(probe->bus);
    }
    probe_read(probe, LCDBUS_DATA, samples, 2);
    probe_read(probe, LCDBUS_DATA, samples, PROBE_SAMPLES);
}

struct line_survey probe_survey(struct probe *probe)
{
    static const uint8_t values[] = {0x55, 0xAA};
    const uint8_t lines = probe_data_lines(probe);
    struct line_survey survey = {.following = lines, .status_gives_data = true};
    for (size_t pass = 0; pass < sizeof values; pass++) {
        uint8_t samples[PROBE_SAMPLES];
        fill_and_read(probe, values[pass], samples);
        for (size_t i = 0; i < PROBE_SAMPLES; i++) {
            survey.following &= (uint8_t) ~(samples[i] ^ values[pass]);
            survey.seen_high |= samples[i];
            survey.seen_low |= (uint8_t)~samples[i];
        }
        survey.status_gives_data &= ((probe_settled_status(probe) ^ values[pass]) & lines) == 0;
    }
    return survey;
}

/* The write, a pause and a burst of status reads run as one program, so the engine times them. */
static size_t count_busy_reads(struct probe *probe, bool is_clear, uint64_t pause_ns, size_t burst)
{
    static const uint8_t blank = ' ';
    uint8_t samples[BUSY_SAMPLES];
    seek(probe, 0);
    if (is_clear) {
        command(probe, HD_CLEAR);
    } else {
        write_data(probe, &blank, 1);
    }
    if (pause_ns > 0) {
        bus_wait(probe->bus, pause_ns);
    }
    probe_read(probe, LCDBUS_COMMAND, samples, burst);
    bus_wait(probe->bus, is_clear ? 2 * HD_SLOWEST_NS : 0);
    size_t count = 0;
    while (count < burst && (samples[count] & STATUS_BUSY) != 0) {
        count++;
    }
    return count;
}

static uint64_t read_ps(const struct probe *probe)
{
    uint64_t write_cycle_ps = 0;
    uint64_t read_cycle_ps = 0;
    device_cycle_ps(probe->lcd, &write_cycle_ps, &read_cycle_ps);
    return is_four_bit(probe) ? 2 * read_cycle_ps : read_cycle_ps;
}

uint64_t probe_read_ns(const struct probe *probe)
{
    return (read_ps(probe) + 999) / 1000;
}

bool probe_busy_time(struct probe *probe, bool is_clear, uint64_t limit_ns, uint64_t *busy_ns)
{
    /* More reads than the engine can hold would be split by a trip to the host. */
    const struct engine_info *engine = NULL;
    const bool is_small =
        device_engine(probe->lcd, &engine) == LCDBUS_OK && engine->read_bytes < BUSY_SAMPLES;
    const size_t burst = is_small ? engine->read_bytes : BUSY_SAMPLES;
    for (uint64_t pause_ns = 0; pause_ns < limit_ns && probe->status == LCDBUS_OK;
         pause_ns += (burst - 1) * probe_read_ns(probe)) {
        const size_t count = count_busy_reads(probe, is_clear, pause_ns, burst);
        if (count < burst) {
            *busy_ns = pause_ns + (count + 1) * read_ps(probe) / 1000;
            return true;
        }
    }
    return false;
}
