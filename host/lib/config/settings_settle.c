/* The keys that follow from others. */
#include <string.h>

#include "host/lib/config/settings_keys.h"

enum {
    LVC245_SKEW_NS = 4,
    HCT245_SKEW_NS = 28
};

struct family {
    uint32_t buses;
    uint32_t power_up_us;
    uint32_t reset_low_us;
    uint32_t reset_recovery_us;
    uint32_t busy_ns; /* 0 if it is never busy */
    uint32_t timeout_us;
};

#define SED1565_BUSES (1U << BUS_8080 | 1U << BUS_6800 | 1U << BUS_SERIAL)

static const struct family families[] = {
    [CONTROLLER_SED1565] = {SED1565_BUSES, 1000, 10, 1000, 0, 1000},
    [CONTROLLER_ST7565] = {SED1565_BUSES, 1000, 10, 1000, 0, 1000},
    [CONTROLLER_KS0108] = {1U << BUS_6800, 1000, 2000, 6000, 15000, 1000},
    /* An instruction and the address update after it, with the oscillator at 190 kHz. */
    [CONTROLLER_HD44780] = {1U << BUS_6800 | 1U << BUS_6800_4BIT, 50000, 0, 0, 62000, 20000},
};

uint32_t controller_buses(uint32_t controller)
{
    return families[controller].buses;
}

static struct origin origin_at(const struct settings *settings, const void *member)
{
    const size_t offset = (size_t)((const char *)member - (const char *)settings);
    const struct setting *setting;
    for (size_t i = 0; (setting = settings_key_at(i)) != NULL; i++) {
        if (setting->offset == offset) {
            return settings->given.origins[i];
        }
    }
    return (struct origin){0};
}

static bool is_open(const struct settings *settings, const void *member)
{
    const struct origin origin = origin_at(settings, member);
    return origin.layer == LAYER_DEFAULT || origin.is_auto;
}

static void settle(const struct settings *settings, uint32_t *member, uint32_t value)
{
    if (is_open(settings, member)) {
        *member = value;
    }
}

/* A bus's own figure wins over [timing], unless a higher layer gave that. */
struct bus_timing settings_timing(const struct settings *settings, enum timing_section section)
{
    const char *common = (const char *)&settings->given.timing[TIMING_ANY_BUS];
    const char *own = (const char *)&settings->given.timing[section];
    struct bus_timing timing = {0};
    for (size_t at = 0; at < sizeof timing; at += sizeof(uint32_t)) {
        const bool own_wins =
            !is_open(settings, own + at) &&
            origin_at(settings, own + at).layer >= origin_at(settings, common + at).layer;
        memcpy((char *)&timing + at, (own_wins ? own : common) + at, sizeof(uint32_t));
    }
    return timing;
}

static uint32_t chips_needed(const struct settings *settings)
{
    switch (settings->panel.controller) {
    case CONTROLLER_KS0108:
        return (settings->panel.width + KS0108_COLUMNS - 1) / KS0108_COLUMNS;
    case CONTROLLER_HD44780:
        return settings->panel.width * settings->panel.height > HD44780_CELLS ? 2 : 1;
    default:
        return 1;
    }
}

static struct pin_patterns usual_selects(const struct settings *settings)
{
    static const struct pin_patterns ks0108[MAX_CHIPS] = {
        {1, 1, {1}}, {2, 2, {1, 2}}, {3, 3, {6, 5, 3}}, {4, 2, {0, 1, 3, 2}}};
    switch (settings->panel.controller) {
    case CONTROLLER_KS0108:
        return ks0108[settings->panel.chips - 1];
    case CONTROLLER_HD44780:
        return (struct pin_patterns){0};
    default:
        return (struct pin_patterns){1, 1, {0}};
    }
}

/* The first chip's level on CS0 tells whether the pins are active low. */
static struct pin_patterns usual_idle(const struct pin_patterns *chips)
{
    const uint32_t all_high = (1U << chips->pins) - 1;
    const uint32_t inactive = chips->levels[0] & 1 ? 0 : all_high;
    struct pin_patterns idle = {chips->count > 0, chips->pins, {(uint8_t)inactive}};
    for (uint32_t change = 0; change <= all_high; change++) {
        if (memchr(chips->levels, (int)(inactive ^ change), chips->count) == NULL) {
            idle.levels[0] = (uint8_t)(inactive ^ change);
            break;
        }
    }
    return idle;
}

static void settle_bus(struct settings *settings, const struct family *family)
{
    static const enum timing_section sections[] = {[BUS_8080] = TIMING_8080,
                                                   [BUS_6800] = TIMING_6800,
                                                   [BUS_6800_4BIT] = TIMING_6800,
                                                   [BUS_SERIAL] = TIMING_SERIAL};
    settle(settings, &settings->panel.buses, family->buses);
    settle(settings, &settings->panel.bus, (uint32_t)__builtin_ctz(settings->panel.buses));
    settings->timing = settings_timing(settings, sections[settings->panel.bus]);

    const bool is_serial = settings->panel.bus == BUS_SERIAL;
    const bool can_read = settings->given.can_read && !is_serial;
    settings->wiring.can_read = can_read;
    settle(settings, &settings->wiring.skew_ns,
           can_read || is_serial ? LVC245_SKEW_NS : HCT245_SKEW_NS);
    const enum busy_mode when_busy = can_read ? BUSY_POLL : BUSY_TIMED;
    settle(settings, &settings->busy.mode, family->busy_ns > 0 ? when_busy : BUSY_NONE);
    settle(settings, &settings->busy.time_ns, family->busy_ns);
    settle(settings, &settings->busy.timeout_us, family->timeout_us);
}

static enum sim_datasheet usual_datasheet(const struct settings *settings)
{
    switch (settings->panel.controller) {
    case CONTROLLER_SED1565:
        return settings->panel.has_fr || settings->panel.bus == BUS_SERIAL ? SIM_GG1206
                                                                           : SIM_MI12864P;
    case CONTROLLER_ST7565:
        return SIM_ST7565P;
    case CONTROLLER_KS0108:
        return SIM_KS0108B;
    default:
        return SIM_JHD615;
    }
}

static void settle_sim(struct settings *settings)
{
    struct sim_settings *sim = &settings->sim;
    const enum sim_datasheet usual = usual_datasheet(settings);
    /* A panel that changes the controller does not inherit the old one's datasheet. */
    const bool fits =
        sim->datasheet == usual || (sim->datasheet <= SIM_GG1206 && usual <= SIM_GG1206);
    const bool is_inherited = origin_at(settings, &sim->datasheet).layer <
                              origin_at(settings, &settings->panel.controller).layer;
    if (is_open(settings, &sim->datasheet) || (is_inherited && !fits)) {
        sim->datasheet = usual;
    }
    settle(settings, &sim->skew_ns,
           sim_shifter_can_read(settings) ? LVC245_SKEW_NS : HCT245_SKEW_NS);
}

void settings_settle(struct settings *settings)
{
    const struct family *family = &families[settings->panel.controller];
    settle_bus(settings, family);
    settle_sim(settings);
    settle(settings, &settings->panel.chips, chips_needed(settings));
    settle(settings, &settings->reset.power_up_us, family->power_up_us);
    settle(settings, &settings->reset.low_us, family->reset_low_us);
    settle(settings, &settings->reset.recovery_us, family->reset_recovery_us);
    settle(settings, &settings->drive.top_gain_tenths,
           settings->panel.controller == CONTROLLER_SED1565 ? 64 : 65);
    if (is_open(settings, &settings->panel.split)) {
        settings->panel.split = settings->panel.width == 16 && settings->panel.height == 1;
    }
    if (is_open(settings, &settings->select.chips)) {
        settings->select.chips = usual_selects(settings);
    }
    if (is_open(settings, &settings->select.idle)) {
        settings->select.idle = usual_idle(&settings->select.chips);
    }
    const uint32_t used_columns = settings->panel.width + settings->glass.column_offset;
    settle(settings, &settings->glass.column_offset_rotated,
           used_columns < SED1565_COLUMNS ? SED1565_COLUMNS - used_columns : 0);
}
