/* Reads what all modules have in common from the settings. */
#include <stdio.h>
#include <string.h>

#include "sim/models/family.h"

/* Levels of the select pins, written "011, 101" with CS0 first, or "none". */
struct patterns {
    uint32_t count;
    uint32_t pins;
    uint8_t levels[MODULE_MOST_CHIPS];
};

static struct patterns read_patterns(const struct keys *keys, const char *key)
{
    struct patterns patterns = {0};
    const char *text = keys_text(keys, key, "");
    while (patterns.count < MODULE_MOST_CHIPS && (text = strpbrk(text, "01")) != NULL) {
        for (patterns.pins = 0; *text == '0' || *text == '1'; text++, patterns.pins++) {
            patterns.levels[patterns.count] |= (uint8_t)((*text == '1') << patterns.pins % 8);
        }
        patterns.count++;
    }
    return patterns;
}

static struct patterns real_patterns(const struct keys *keys, const char *key, const char *hosts)
{
    const struct patterns own = read_patterns(keys, key);
    return own.count > 0 ? own : read_patterns(keys, hosts);
}

/* If each chip's pattern is one pin away from the idle one, that pin is the chip's own. Otherwise
 * a decoder looks at them all. */
static void read_selects(struct module_config *config)
{
    const struct patterns chips = real_patterns(&config->keys, "sim.select", "select.chips");
    const struct patterns idle = real_patterns(&config->keys, "sim.select_idle", "select.idle");
    bool is_decoded = chips.count == 1 || idle.count != 1 || idle.pins != chips.pins;
    for (uint32_t chip = 0; chip < chips.count; chip++) {
        is_decoded |= __builtin_popcount(chips.levels[chip] ^ idle.levels[0]) != 1;
    }
    config->select_pins = chips.pins;
    for (uint32_t chip = 0; chip < chips.count; chip++) {
        config->select_levels[chip] = chips.levels[chip];
        config->select_masks[chip] = (uint8_t)(is_decoded ? ~(0xFFU << chips.pins % 8)
                                                          : chips.levels[chip] ^ idle.levels[0]);
    }
}

static bool find_datasheet(struct module_config *config, char *problem, size_t problem_size)
{
    const char *name = keys_text(&config->keys, "sim.datasheet", "");
    char names[512] = "";
    for (size_t index = 0; (config->family = all_families[index]) != NULL; index++) {
        for (config->sheet = config->family->datasheets; config->sheet->name; config->sheet++) {
            if (strcmp(config->sheet->name, name) == 0) {
                return true;
            }
            const size_t length = strlen(names);
            snprintf(names + length, sizeof names - length, " %s", config->sheet->name);
        }
    }
    snprintf(problem, problem_size, "there is no model of \"%s\"; the datasheets are:%s", name,
             names);
    return false;
}

bool module_config_read(struct module_config *config, struct keys keys, char *problem,
                        size_t problem_size)
{
    *config = (struct module_config){
        .keys = keys,
        .bus = (enum module_bus)keys_choice(&keys, "panel.bus", "8080|6800|6800-4bit|serial"),
        .width = keys_number(&keys, "panel.width", 0),
        .height = keys_number(&keys, "panel.height", 0),
        .chips = keys_number(&keys, "panel.chips", 1),
        .serial_wires = {.clock = WIRE_D6, .data = WIRE_D7, .select = WIRE_CS0},
        .has_fr = keys_flag(&keys, "panel.has_fr", false),
        .tracks_eye = keys_flag(&keys, "sim.eye", false),
        .is_lenient = keys_flag(&keys, "sim.lenient", false),
        .scan_hz = keys_real(&keys, "sim.scan_hz", 0),
        .stuck_busy_chips = keys_number(&keys, "sim.stuck_busy", 0),
        .seed = keys_number(&keys, "sim.seed", 1),
    };
    read_selects(config);
    if (!find_datasheet(config, problem, problem_size)) {
        return false;
    }
    const struct family *family = config->family;
    const bool has_own_wires = family->serial_wires.clock != family->serial_wires.data;
    config->datasheet = config->sheet->name;
    config->own_serial_wires = has_own_wires ? family->serial_wires : config->serial_wires;
    config->has_serial_bus = config->sheet->serial != NULL;
    config->serial_has_rs = config->has_serial_bus && config->sheet->serial->address_setup_ns > 0;
    config->has_4bit_bus = family->has_4bit_bus;
    config->has_reset = family->reset != NULL;
    config->has_enable_per_chip = family->has_enable_per_chip;
    config->counts_characters = family->counts_characters;
    config->has_text = family->character != NULL;
    config->busy_setting = family->busy_setting;
    return true;
}
