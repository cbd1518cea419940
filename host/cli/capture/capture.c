#include "host/cli/capture/capture.h"

#include <stdlib.h>
#include <string.h>

#include "host/base/units.h"

enum {
    LEAST_STROBES_FOR_PHASE = 5
};

static bool may_begin_in_mid_byte(const struct module_config *config)
{
    return config->bus == MODULE_6800_4BIT && config->starts_running;
}

lcdbus_status capture_open(struct capture *capture, struct module_config *config, FILE *stream,
                           const char *file_name, struct error *error)
{
    struct waveform *wave = &capture->wave;
    *capture = (struct capture){.map = {.wave = wave, .config = config}};
    TRY(waveform_open(wave, stream, file_name, error));
    /* Saleae's headings begin "Time", "Sample" or "name", perhaps in quotes. */
    const bool is_csv = wave->first_byte > 0 && strchr("TtSn\"", wave->first_byte) != NULL;
    return is_csv ? csv_open(wave) : vcd_open(wave);
}

void capture_start(struct capture *capture, struct player *player)
{
    struct wire_source *enable = &capture->map.sources[WIRE_OE];
    enable->tied_level |= !enable->is_given;
    capture->map.config->data_includes_reads = !enable->is_given;
    capture->player = player;
    capture->is_holding = may_begin_in_mid_byte(player->config);
    for (enum module_wire wire = 0; wire < WIRE_COUNT; wire++) {
        const struct wire_source *source = &capture->map.sources[wire];
        if (source->signal == NULL) {
            capture->read.known |= BIT(wire);
            capture->read.levels |= source->tied_level ? BIT(wire) : 0;
        }
    }
}

static void take_value(struct capture *capture, const struct wave_event *event)
{
    capture->has_values = true;
    for (enum module_wire wire = 0; wire < WIRE_COUNT; wire++) {
        const struct wire_source *source = &capture->map.sources[wire];
        const struct wave_signal *signal = source->signal;
        if (signal == NULL || signal->code[0] != event->code[0] ||
            strcmp(signal->code, event->code) != 0) {
            continue;
        }
        const char level = waveform_level(event, (uint64_t)llabs(source->index - signal->last));
        capture->read.known &= ~BIT(wire);
        capture->read.levels &= ~BIT(wire);
        if (level != 'x') {
            capture->read.known |= BIT(wire);
            capture->read.levels |= (level == '1') != source->is_inverted ? BIT(wire) : 0;
        }
    }
}

static lcdbus_status play_held(const struct capture *capture, struct player *player, size_t first,
                               size_t end)
{
    for (size_t index = first; index < end; index++) {
        TRY(player_play(player, capture->held[index], capture->wave.error));
    }
    return LCDBUS_OK;
}

struct trial {
    bool opens_with_byte; /* the chip took the first strobe whole, as in a start-up */
    uint64_t violations;  /* after that strobe */
};

/* Plays into a module of its own, which reports to nobody. */
static lcdbus_status try_held(const struct capture *capture, size_t first, size_t first_trail,
                              struct trial *trial)
{
    struct player player = {.config = capture->player->config, .applied = capture->player->applied};
    TRY(play_held(capture, &player, first, first_trail + 1));
    const struct module_counts early = module_get_counts(player.module, player.applied.time_ps);
    TRY(play_held(capture, &player, first_trail + 1, capture->held_count));
    const uint64_t all = module_get_counts(player.module, player.applied.time_ps).violations;
    *trial = (struct trial){early.writes > 0, all - least(early.violations, all)};
    module_free(player.module);
    return LCDBUS_OK;
}

/* The strobes of the held instants, leaving out one that was under way at the start. */
struct rhythm {
    size_t strobes;
    size_t first_trail;         /* its place among the instants */
    uint64_t least_even_gap_ps; /* after the first strobe, the third and so on */
    uint64_t longest_odd_gap_ps;
};

static struct rhythm find_rhythm(const struct capture *capture)
{
    struct rhythm rhythm = {.least_even_gap_ps = UINT64_MAX};
    const uint32_t strobes = strobe_wires(capture->player->config);
    uint64_t trail_ps = 0;
    bool has_lead = false;
    for (size_t index = 1; index < capture->held_count; index++) {
        const struct instant *now = &capture->held[index];
        const bool was_active = (now[-1].levels & strobes) != 0;
        has_lead |= !was_active;
        if (!has_lead || !was_active || now->levels & strobes) {
            continue;
        }
        if (rhythm.strobes == 0) {
            rhythm.first_trail = index;
        } else if (rhythm.strobes % 2 == 1) {
            rhythm.least_even_gap_ps = least(rhythm.least_even_gap_ps, now->time_ps - trail_ps);
        } else {
            rhythm.longest_odd_gap_ps = most(rhythm.longest_odd_gap_ps, now->time_ps - trail_ps);
        }
        rhythm.strobes++;
        trail_ps = now->time_ps;
    }
    return rhythm;
}

/* Leaves out the first strobe if that makes sense of the rest: most of the violations go, or every
 * pause would otherwise fall inside a byte. */
static lcdbus_status release_held(struct capture *capture)
{
    if (!capture->is_holding) {
        return LCDBUS_OK;
    }
    const struct rhythm rhythm = find_rhythm(capture);
    if (rhythm.strobes >= LEAST_STROBES_FOR_PHASE) {
        struct trial with;
        struct trial without;
        TRY(try_held(capture, 0, rhythm.first_trail, &with));
        TRY(try_held(capture, rhythm.first_trail, rhythm.first_trail, &without));
        const bool is_cured = with.violations > 1 && 3 * without.violations < with.violations;
        const bool is_off_beat = rhythm.least_even_gap_ps > rhythm.longest_odd_gap_ps &&
                                 without.violations <= with.violations;
        capture->began_in_mid_byte = !with.opens_with_byte && (is_cured || is_off_beat);
    }
    TRY(play_held(capture, capture->player, capture->began_in_mid_byte ? rhythm.first_trail : 0,
                  capture->held_count));
    capture->is_holding = capture->player->module == NULL;
    capture->held_count = 0;
    return LCDBUS_OK;
}

static lcdbus_status end_instant(struct capture *capture)
{
    if (!capture->has_values || capture->is_paused) {
        return LCDBUS_OK;
    }
    capture->read.time_ps = capture->time_ps;
    if (!capture->is_holding) {
        return player_play(capture->player, capture->read, capture->wave.error);
    }
    const size_t count = capture->held_count;
    if (count == 0 || capture->held[count - 1].levels != capture->read.levels ||
        capture->held[count - 1].known != capture->read.known) {
        capture->held[capture->held_count++] = capture->read;
    }
    return capture->held_count == LOOKAHEAD_INSTANTS ? release_held(capture) : LCDBUS_OK;
}

/* What happens in a gap is unknown. Before the first transfer it only puts off the start. */
static void begin_gap(struct capture *capture)
{
    capture->ended_at_gap = player_has_transfers(capture->player, capture->time_ps);
    capture->has_ended = capture->ended_at_gap;
    capture->is_paused = true;
    if (!capture->has_ended) {
        module_free(capture->player->module);
        capture->player->module = NULL;
        capture->is_holding = may_begin_in_mid_byte(capture->player->config);
    }
}

lcdbus_status capture_step(struct capture *capture)
{
    for (;;) {
        struct wave_event event;
        TRY(waveform_next(&capture->wave, &event));
        switch (event.kind) {
        case WAVE_VALUE:
            take_value(capture, &event);
            break;
        case WAVE_DUMP_ON:
            capture->is_paused = false;
            break;
        case WAVE_DUMP_OFF:
            TRY(end_instant(capture));
            TRY(release_held(capture));
            begin_gap(capture);
            return LCDBUS_OK;
        case WAVE_END:
            capture->has_ended = true;
            TRY(capture->time_ps >= capture->from_ps ? end_instant(capture) : LCDBUS_OK);
            return release_held(capture);
        case WAVE_TIME:
            if (event.time_ps > capture->time_ps && event.time_ps >= capture->from_ps) {
                TRY(end_instant(capture));
            }
            capture->time_ps = event.time_ps;
            return LCDBUS_OK;
        }
    }
}
