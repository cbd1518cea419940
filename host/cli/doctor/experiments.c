#include "host/cli/doctor/doctor.h"

#include <string.h>

#include "host/base/units.h"
#include "lcdbus_tools.h"

enum {
    SLOWEST_WRITE_NS = 200000,
    MOST_ADDRESSES = 34, /* enough for a pair of words at address 32 */
    SAMPLES = 16,
    BUSY_SAMPLES = 128
};

uint8_t data_lines(const struct probe *probe)
{
    return probe->settings->panel.bus == BUS_6800_4BIT ? 0xF0 : 0xFF;
}

static size_t word_bytes(const struct probe *probe)
{
    return most(probe->probes->word_bytes, 1);
}

bool has_plain_status(const struct probe *probe)
{
    return !probe->probes->has_no_status && probe->probes->status_command == 0;
}

/* The status, once the chip has had more than its time. */
static uint8_t settled_status(struct probe *probe)
{
    probe_wait_ready(probe);
    return probe_status(probe);
}

bool has_flag(const struct probe *probe)
{
    return probe->probes->flag.status_mask != 0;
}

static bool flag_reads(struct probe *probe, bool is_set)
{
    const struct probe_flag *flag = &probe->probes->flag;
    return (settled_status(probe) & flag->status_mask) ==
           (is_set ? flag->set_status : flag->clear_status);
}

static bool flag_follows(struct probe *probe, bool is_set)
{
    const struct probe_flag *flag = &probe->probes->flag;
    probe_command(probe, is_set ? flag->set_command : flag->clear_command);
    return flag_reads(probe, is_set);
}

bool status_follows_commands(struct probe *probe)
{
    return !has_flag(probe) || (flag_follows(probe, true) && flag_follows(probe, false));
}

/* The chip counts the addresses while writing, and each address bit then has to find its word. */
static bool addressing_works(struct probe *probe)
{
    const size_t word = word_bytes(probe);
    const size_t addresses = least(probe->probes->addresses, MOST_ADDRESSES);
    uint8_t ramp[PROBE_MOST_BYTES];
    for (size_t i = 0; i < sizeof ramp; i++) {
        ramp[i] = (uint8_t)(i * 37 + 11);
    }
    probe_store(probe, 0, ramp, addresses * word);
    for (size_t address = 1; address + 2 <= addresses; address *= 2) {
        uint8_t pair[PROBE_MOST_BYTES];
        probe_load(probe, (uint8_t)address, pair, 2 * word);
        if (memcmp(pair, ramp + address * word, 2 * word) != 0) {
            return false;
        }
    }
    if (probe->probes->clear_command == 0) {
        return true;
    }
    /* A swap may have led all of that to the glyphs' RAM, which Clear leaves alone. */
    uint8_t cleared[PROBE_MOST_BYTES];
    probe_command(probe, probe->probes->clear_command);
    probe_wait(probe, probe->settings->busy.clear_us * NS_PER_MICROSECOND);
    probe_load(probe, 0, cleared, word);
    return memcmp(cleared, ramp, word) != 0;
}

bool chip_works(struct probe *probe)
{
    probe_start(probe);
    return status_follows_commands(probe) && addressing_works(probe);
}

bool can_try_reset(const struct probe *probe)
{
    return has_flag(probe) || probe->probes->reset_works != NULL;
}

bool reset_works(struct probe *probe)
{
    if (probe->probes->reset_works != NULL) {
        return probe->probes->reset_works(probe);
    }
    probe_command(probe, probe->probes->flag.set_command);
    probe_wait_ready(probe);
    probe_pulse_reset(probe);
    return flag_reads(probe, false);
}

bool is_reset_by_select(struct probe *probe, uint32_t other_chip)
{
    if (!has_flag(probe) || !flag_follows(probe, true)) {
        return false;
    }
    const uint32_t chip = probe->chip;
    probe->chip = other_chip;
    probe_command(probe, probe->probes->flag.set_command);
    probe_wait(probe, SLOWEST_WRITE_NS);
    probe->chip = chip;
    probe->probes->seek(probe, 0, false);
    probe_wait(probe, SLOWEST_WRITE_NS);
    return !flag_reads(probe, true);
}

bool overhears(struct probe *probe, uint32_t other_chip)
{
    static const uint8_t own_mark[] = {0x55, 0x33, 0x0F, 0x96};
    static const uint8_t other_mark[] = {0xAA, 0xCC, 0xF0, 0x69};
    uint8_t read[sizeof own_mark];
    const uint32_t chip = probe->chip;
    probe_store(probe, 0, own_mark, sizeof own_mark);
    probe_wait_ready(probe);
    probe->chip = other_chip;
    probe->is_unselected = other_chip == NO_CHIP;
    probe_store(probe, 0, other_mark, sizeof other_mark);
    probe_wait_ready(probe);
    probe->chip = chip;
    probe->is_unselected = false;
    probe_load(probe, 0, read, sizeof read);
    probe_wait_ready(probe);
    return memcmp(read, other_mark, sizeof read) == 0;
}

/* The last bytes are the opposite, so that an open line cannot pass by holding its charge. */
static void fill_and_read(struct probe *probe, uint8_t value, uint8_t samples[SAMPLES])
{
    const struct probes *probes = probe->probes;
    const size_t count = probes->fill_bytes ? probes->fill_bytes : 2 * SAMPLES;
    uint8_t fill[PROBE_MOST_BYTES];
    memset(fill, value, count - 2);
    memset(fill + count - 2, (uint8_t)~value, 2);
    probe_start(probe);
    if (probes->fill_bytes == 0) {
        probe_store(probe, 0, fill, count);
        probe_load(probe, 0, samples, SAMPLES);
        return;
    }
    probe_write(probe, fill, count);
    if (probes->resets_after_fill) {
        probe_pulse_reset(probe);
    }
    probe_read(probe, LCDBUS_DATA, fill, 2 + SAMPLES);
    memcpy(samples, fill + 2, SAMPLES);
}

struct line_survey survey_lines(struct probe *probe)
{
    static const uint8_t values[] = {0x55, 0xAA};
    const uint8_t lines = data_lines(probe);
    struct line_survey survey = {.following = lines, .status_gives_data = has_plain_status(probe)};
    for (size_t pass = 0; pass < sizeof values; pass++) {
        uint8_t samples[SAMPLES];
        fill_and_read(probe, values[pass], samples);
        for (size_t i = 0; i < SAMPLES; i++) {
            survey.following &= (uint8_t) ~(samples[i] ^ values[pass]);
        }
        survey.status_gives_data &= ((settled_status(probe) ^ values[pass]) & lines) == 0;
    }
    return survey;
}

static bool all_equal(const uint8_t bytes[SAMPLES])
{
    return memcmp(bytes, bytes + 1, SAMPLES - 1) == 0;
}

struct answers listen_to_chip(struct probe *probe)
{
    uint8_t status[SAMPLES];
    uint8_t data[SAMPLES];
    probe_wait_ready(probe);
    probe_read(probe, LCDBUS_COMMAND, status, sizeof status);
    probe_read(probe, LCDBUS_DATA, data, sizeof data);
    const uint8_t later_status = settled_status(probe);
    const uint8_t zero_bits = probe->probes->status_zero_bits;
    const bool is_data_like_status = memcmp(status, data, sizeof data) == 0;
    const bool looks_right =
        zero_bits == 0 || status[0] == 0 ? !is_data_like_status : (status[0] & zero_bits) == 0;
    return (struct answers){
        .status = status[0],
        .is_real_status = all_equal(status) && status[0] != UNDRIVEN && looks_right,
        .do_reads_move_on = !all_equal(data) || later_status != status[0],
        .is_data_like_status = is_data_like_status,
    };
}

static bool says_busy(const struct probe *probe, uint8_t status)
{
    return status_decode(probe->settings, status).is_busy > 0;
}

bool stays_busy(struct probe *probe)
{
    if (!has_plain_status(probe)) {
        return false;
    }
    const struct answers answers = listen_to_chip(probe);
    return answers.is_real_status && says_busy(probe, answers.status);
}

/* The write, a pause and a burst of status reads run as one program, so the engine times them. */
static size_t count_busy_reads(struct probe *probe, bool is_clear, uint64_t pause_ns, size_t burst)
{
    static const uint8_t blanks[] = "    ";
    uint8_t samples[BUSY_SAMPLES];
    if (is_clear) {
        probe_command(probe, probe->probes->clear_command);
    } else if (probe->probes->finish != NULL) {
        probe_write(probe, blanks, 1); /* a store would end with a command, and time that */
    } else {
        probe_store(probe, 0, blanks, word_bytes(probe));
    }
    probe_wait(probe, pause_ns);
    probe_read(probe, LCDBUS_COMMAND, samples, burst);
    probe_wait(probe, is_clear ? probe->settings->busy.clear_us * NS_PER_MICROSECOND : 0);
    size_t count = 0;
    while (count < burst && says_busy(probe, samples[count])) {
        count++;
    }
    return count;
}

uint64_t time_busy(struct probe *probe, bool is_clear, uint64_t limit_ns)
{
    const size_t burst = least(probe->most_reads, BUSY_SAMPLES);
    for (uint64_t pause_ns = 0; pause_ns < limit_ns && probe->status == LCDBUS_OK;
         pause_ns += (burst - 1) * probe->read_ps / 1000) {
        const size_t count = count_busy_reads(probe, is_clear, pause_ns, burst);
        if (count < burst) {
            return pause_ns + (count + 1) * probe->read_ps / 1000;
        }
    }
    return 0;
}
