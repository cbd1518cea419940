#include "host/lib/config/keys.h"

#include <stdlib.h>
#include <string.h>

#define BUSES WORDS("8080", "6800", "6800-4bit", "serial")
#define SECOND_IN_NS 1e9
#define TEN_SECONDS_IN_US 1e7

/* clang-format off */
#define TIME(member, initial) \
    {MEMBER(timing.member), initial, NUMBER(0, SECOND_IN_NS)}
#define BUS_TIME(bus, member) \
    {TEXT_ONLY("timing." bus "." #member), "0", NUMBER(0, SECOND_IN_NS), AUTO}
#define BUS_TIMES(bus) \
    BUS_TIME(bus, cycle_ns), BUS_TIME(bus, address_setup_ns), BUS_TIME(bus, address_hold_ns), \
    BUS_TIME(bus, write_active_ns), BUS_TIME(bus, write_idle_ns), BUS_TIME(bus, read_active_ns), \
    BUS_TIME(bus, read_idle_ns), BUS_TIME(bus, data_setup_ns), BUS_TIME(bus, data_hold_ns), \
    BUS_TIME(bus, access_ns), BUS_TIME(bus, release_ns)
/* clang-format on */

static const struct setting common_keys[] = {
    {MEMBER(panel.format), "1", NUMBER(1, PANEL_FORMAT)},
    {MEMBER(panel.name), "", SETTING_TEXT, .maximum = 63},
    {MEMBER(panel.description), "", SETTING_TEXT, .maximum = 127},
    {MEMBER(panel.controller), "", SETTING_WORD, .maximum = 31},
    {MEMBER(panel.width), "128", NUMBER(1, MAX_WIDTH)},
    {MEMBER(panel.height), "64", NUMBER(1, MAX_HEIGHT)},
    {MEMBER(panel.chips), "1", NUMBER(1, MAX_CHIPS), AUTO},
    {MEMBER(panel.split), "false", SETTING_BOOL, AUTO},
    {MEMBER(panel.buses), "8080", SETTING_LIST, AUTO, .choices = BUSES},
    {MEMBER(panel.bus), "8080", SETTING_CHOICE, AUTO, .choices = BUSES},
    {MEMBER(panel.rotate), "0", ONE_OF("0", "180")},
    {MEMBER(panel.invert), "false", .type = SETTING_BOOL},
    {MEMBER(panel.has_fr), "false", .type = SETTING_BOOL},
    {MEMBER(panel.light_is_on), "false", SETTING_BOOL, AUTO},
    {MEMBER(panel.rom), "A00", CHOICE("A00", "A02", "RU")},
    {MEMBER(panel.backlight), "255", NUMBER(0, 255)},
    {MEMBER(panel.colour_on), "#1c2a14", .type = SETTING_COLOUR},
    {MEMBER(panel.colour_off), "#a4c234", .type = SETTING_COLOUR},

    /* A family that needs slower timing than this replaces these defaults. */
    TIME(cycle_ns, "1000"),
    TIME(address_setup_ns, "150"),
    TIME(address_hold_ns, "150"),
    TIME(write_active_ns, "450"),
    TIME(write_idle_ns, "450"),
    TIME(read_active_ns, "450"),
    TIME(read_idle_ns, "450"),
    TIME(data_setup_ns, "200"),
    TIME(data_hold_ns, "100"),
    TIME(access_ns, "360"),
    TIME(release_ns, "550"),
    BUS_TIMES("8080"),
    BUS_TIMES("6800"),
    BUS_TIMES("serial"),

    {MEMBER(reset.power_up_us), "0", NUMBER(0, TEN_SECONDS_IN_US), AUTO},
    {MEMBER(reset.low_us), "0", NUMBER(0, TEN_SECONDS_IN_US), AUTO},
    {MEMBER(reset.recovery_us), "0", NUMBER(0, TEN_SECONDS_IN_US), AUTO},

    {MEMBER(busy.mode), "none", CHOICE("none", "timed", "poll"), AUTO},
    {MEMBER(busy.time_ns), "0", NUMBER(0, SECOND_IN_NS), AUTO},
    {MEMBER(busy.clear_us), "2200", NUMBER(0, 1e6)},
    {MEMBER(busy.timeout_us), "1000", NUMBER(1, 1e6), AUTO},
    {MEMBER(busy.first_poll_ns), "0", NUMBER(0, 1e6), AUTO},

    {MEMBER(select.chips), "none", SETTING_PINS, AUTO},
    {MEMBER(select.idle), "none", SETTING_PINS, AUTO},

    {MEMBER(glass.adc_reversed), "false", .type = SETTING_BOOL},
    {MEMBER(glass.com_reversed), "true", .type = SETTING_BOOL},
    {MEMBER(glass.column_offset), "0", NUMBER(0, 131)},
    {MEMBER(glass.column_offset_rotated), "0", NUMBER(0, 131), AUTO},
    {MEMBER(glass.start_line), "0", NUMBER(0, 63)},

    {MEMBER(wiring.can_read), "true", .type = SETTING_BOOL},
    {MEMBER(wiring.skew_ns), "0", NUMBER(0, 10000), AUTO},
    {MEMBER(wiring.read_delay_ns), "30", NUMBER(0, 10000)},

    {MEMBER(link.mode), "uart", CHOICE("uart", "spi")},
    {MEMBER(link.baud), "12000000", NUMBER(9600, 12e6)},
    {MEMBER(link.spi_hz), "30000000", NUMBER(10000, 30e6)},
    {MEMBER(link.channel), "auto", CHOICE("auto", "A", "B")},

    {MEMBER(frames.queue_ms), "250", NUMBER(0, 60000)},
    {MEMBER(frames.lead_ms), "60", NUMBER(0, 60000)},
    {MEMBER(frames.newest_wins), "false", .type = SETTING_BOOL},
    {MEMBER(frames.sync), "false", .type = SETTING_BOOL},
    {MEMBER(frames.grey), "2", ONE_OF("2", "4", "8")},
    {MEMBER(frames.plane_ns), "0", NUMBER(0, SECOND_IN_NS)},
    {MEMBER(frames.refresh_ms), "0", NUMBER(0, 3600e3)},

    {MEMBER(drive.volume), "38", NUMBER(0, 63)},
    {MEMBER(drive.discharge_ms), "100", NUMBER(0, 10000)},
    {0},
};

static size_t index_of(const struct config *config, const char *name)
{
    size_t index = 0;
    while (config->keys[index].setting != NULL &&
           strcmp(config->keys[index].setting->key, name) != 0) {
        index++;
    }
    return index;
}

const struct key *key_find(const struct config *config, const char *name)
{
    return &config->keys[index_of(config, name)];
}

/* A row that has effect replaces any earlier one of its name. */
static void add_keys(struct config *config, const struct setting *table, bool has_effect)
{
    for (; table != NULL && table->key != NULL; table++) {
        struct key *key = &config->keys[index_of(config, table->key)];
        if (key->setting == NULL || has_effect) {
            key->setting = table;
            key->has_effect = has_effect;
        }
    }
}

void keys_choose_family(struct config *config, const struct family *family)
{
    config->family = family;
    for (size_t index = 0; index < MAX_KEYS; index++) {
        config->keys[index].setting = NULL; /* each comes back in the same place */
    }
    add_keys(config, common_keys, true);
    for (size_t index = 0; config->families(index) != NULL; index++) {
        add_keys(config, config->families(index)->keys, false);
    }
    add_keys(config, sim_keys, true);
    add_keys(config, family->keys, true);
}

lcdbus_status given_store(struct config *config, const char *name, const char *text,
                          struct origin origin, struct error *error)
{
    char *copy = text != NULL ? strdup(text) : NULL;
    if (text != NULL && copy == NULL) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory");
    }
    struct key *key = &config->keys[index_of(config, name)];
    struct given *given = origin.layer == LAYER_OVERRIDE ? &key->override : &key->in_file;
    free(given->text);
    *given = (struct given){copy, origin};
    return LCDBUS_OK;
}

static struct given latest(const struct key *key)
{
    return key->override.origin.layer == LAYER_OVERRIDE ? key->override : key->in_file;
}

const char *given_text(const struct config *config, const char *name)
{
    return latest(key_find(config, name)).text;
}

struct origin given_origin(const struct config *config, const char *name)
{
    return latest(key_find(config, name)).origin;
}

const struct chip_name *chip_find(family_list *families, const char *name, uint32_t *family)
{
    for (*family = 0; families(*family) != NULL; ++*family) {
        for (const struct chip_name *chip = families(*family)->names; chip->names; chip++) {
            if (find_word(chip->names, name) >= 0) {
                return chip;
            }
        }
    }
    return NULL;
}

enum {
    MAX_WORDS = 128
};

/* The choices of panel.controller, or else of sim.datasheet, which come from the families. */
static void list_words(const struct config *config, bool are_chips, const char *words[MAX_WORDS])
{
    size_t count = 0;
    for (size_t family = 0; config->families(family) != NULL; family++) {
        for (const struct chip_name *chip = config->families(family)->names; chip->names; chip++) {
            for (const char *const *word = are_chips ? WORDS(chip->names[0]) : chip->datasheets;
                 *word != NULL; word++) {
                if (find_word(words, *word) < 0 && count + 1 < MAX_WORDS) {
                    words[count++] = *word;
                }
            }
        }
    }
}

lcdbus_status key_check_value(const struct config *config, const struct setting *setting,
                              const char *value, char text[MAX_VALUE_BYTES], struct error *error)
{
    if (setting->type != SETTING_WORD) {
        return setting_check(setting, value, text, error);
    }
    const bool is_chip = strcmp(setting->key, "panel.controller") == 0;
    uint32_t family = 0;
    const struct chip_name *chip = is_chip ? chip_find(config->families, value, &family) : NULL;
    const char *words[MAX_WORDS] = {0};
    list_words(config, is_chip, words);
    const struct setting choice = {TEXT_ONLY(setting->key), .type = SETTING_CHOICE,
                                   .is_auto = setting->is_auto, .choices = words};
    return setting_check(&choice, chip != NULL ? chip->names[0] : value, text, error);
}
