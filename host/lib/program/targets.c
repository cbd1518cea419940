/* From a panel's select table to the target bytes of bus programs. */
#include "host/lib/program/bus_program.h"

enum {
    ALL_PINS = 7
};

bool has_second_e(const struct settings *settings)
{
    return settings->select.chips.count == 0 && settings->panel.chips > 1;
}

/* The pin levels that select exactly these chips, or NO_TARGET. */
static uint32_t select_levels(const struct settings *settings, uint32_t chips)
{
    const struct pin_patterns *table = &settings->select.chips;
    if (table->count == 0) {
        return has_second_e(settings) ? chips : ALL_PINS;
    }
    const uint32_t unused = ALL_PINS << table->pins & ALL_PINS;
    if (__builtin_popcount(chips) == 1) {
        return table->levels[__builtin_ctz(chips)] | unused;
    }
    /* Chips combine only if each has a pin of its own; anything else is a decoder. */
    const uint32_t idle = settings->select.idle.levels[0];
    uint32_t owned = 0;
    uint32_t levels = idle;
    for (uint32_t chip = 0; chip < table->count && chips != 0; chip++) {
        const uint32_t pin = table->levels[chip] ^ idle;
        if (__builtin_popcount(pin) != 1 || owned & pin) {
            return NO_TARGET;
        }
        owned |= pin;
        levels ^= chips >> chip & 1 ? pin : 0;
    }
    return levels | unused;
}

void make_targets(const struct settings *settings, uint16_t targets[CHIP_SETS])
{
    for (uint32_t chips = 0; chips < CHIP_SETS; chips++) {
        const bool is_possible =
            chips >> settings->panel.chips == 0 &&
            (settings->busy.mode != BUSY_POLL || __builtin_popcount(chips) < 2);
        const uint32_t levels = is_possible ? select_levels(settings, chips) : NO_TARGET;
        targets[chips] =
            (uint16_t)(levels == NO_TARGET ? NO_TARGET : levels << TARGET_PINS_SHIFT | chips);
    }
}
