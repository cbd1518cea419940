#include "host/lib/config/keys.h"

#include <string.h>

#include "host/base/text_input.h"
#include "host/lib/config/sim_keys.h"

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

const struct setting common_keys[] = {
    {MEMBER(panel.format), "1", NUMBER(1, PANEL_FORMAT)},
    {MEMBER(panel.name), "", SETTING_TEXT, .maximum = 63},
    {MEMBER(panel.description), "", SETTING_TEXT, .maximum = 127},
    {MEMBER(panel.controller), "", .type = SETTING_WORD},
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

static const struct setting *find_in(const struct setting *table, const char *key)
{
    for (; table != NULL && table->key != NULL; table++) {
        if (strcmp(table->key, key) == 0) {
            return table;
        }
    }
    return NULL;
}

/* The common keys, each family's, then those of [sim]. False past the last. */
static bool table_at(const struct config *config, size_t index, const struct setting **table)
{
    const struct family *family = index > 0 ? config->families(index - 1) : NULL;
    *table = index == 0 ? common_keys : family != NULL ? family->keys : sim_keys;
    return index < 2 || config->families(index - 2) != NULL;
}

static const struct setting *find_first(const struct config *config, const char *key)
{
    const struct setting *found = NULL;
    const struct setting *table = NULL;
    for (size_t index = 0; found == NULL && table_at(config, index, &table); index++) {
        found = find_in(table, key);
    }
    return found;
}

static const struct setting *find_with_effect(const struct config *config, const char *key)
{
    const struct setting *found = find_in(config->family->keys, key);
    found = found != NULL ? found : find_in(common_keys, key);
    return found != NULL ? found : find_in(sim_keys, key);
}

const struct setting *key_find(const struct config *config, const char *key)
{
    const struct setting *found = find_with_effect(config, key);
    return found != NULL ? found : find_first(config, key);
}

bool key_has_effect(const struct config *config, const struct setting *setting)
{
    return find_with_effect(config, setting->key) == setting;
}

const struct setting *key_at(const struct config *config, size_t index)
{
    const struct setting *row = NULL;
    for (size_t table = 0; table_at(config, table, &row); table++) {
        for (; row != NULL && row->key != NULL; row++) {
            if ((table == 0 || find_first(config, row->key) == row) && index-- == 0) {
                return key_find(config, row->key);
            }
        }
    }
    return NULL;
}

const struct chip_name *chip_find(family_list *families, const char *name, uint32_t *family)
{
    for (*family = 0; families(*family) != NULL; ++*family) {
        const struct chip_name *full = NULL;
        for (const struct chip_name *chip = families(*family)->names; chip->name != NULL; chip++) {
            full = chip->datasheets != NULL ? chip : full;
            if (text_equal(chip->name, name)) {
                return full;
            }
        }
    }
    return NULL;
}

enum {
    MAX_WORDS = 128
};

static void add_word(const char *words[MAX_WORDS], const char *word)
{
    size_t index = 0;
    while (words[index] != NULL && strcmp(words[index], word) != 0) {
        index++;
    }
    words[index] = index + 1 < MAX_WORDS ? word : NULL;
}

/* The choices of panel.controller, or else of sim.datasheet, which come from the families. */
static void list_words(const struct config *config, bool are_chips, const char *words[MAX_WORDS])
{
    for (size_t family = 0; config->families(family) != NULL; family++) {
        for (const struct chip_name *chip = config->families(family)->names; chip->name; chip++) {
            for (const char *const *word = chip->datasheets; word != NULL && *word != NULL;
                 word++) {
                add_word(words, are_chips ? chip->name : *word);
            }
        }
    }
}

lcdbus_status key_check_value(const struct config *config, const struct setting *setting,
                              const char *value, char text[MAX_VALUE_BYTES], struct error *error)
{
    const char *words[MAX_WORDS] = {0};
    struct setting listed = *setting;
    if (setting->type == SETTING_WORD) {
        const bool is_chip = strcmp(setting->key, "panel.controller") == 0;
        uint32_t family = 0;
        const struct chip_name *chip = is_chip ? chip_find(config->families, value, &family) : NULL;
        value = chip != NULL ? chip->name : value;
        list_words(config, is_chip, words);
        listed.choices = words;
    }
    _Alignas(max_align_t) char field[MAX_VALUE_BYTES];
    TRY(setting_parse(&listed, field, value, error));
    setting_print(&listed, field, text);
    return LCDBUS_OK;
}

void key_make_plain(const char *key, char plain[MAX_KEY_BYTES])
{
    size_t length = 0;
    for (; *key != '\0' && length + 1 < MAX_KEY_BYTES; key++) {
        if (*key != ' ' && *key != '\t') {
            plain[length++] = (char)(*key == '-' ? '_' : *key);
        }
    }
    plain[length] = '\0';
    text_lower(plain);
}

char *value_make_plain(char *value)
{
    value = text_trim(value);
    const size_t length = strlen(value);
    if (length >= 2 && (value[0] == '"' || value[0] == '\'') && value[length - 1] == value[0]) {
        value[length - 1] = '\0';
        return value + 1;
    }
    return value;
}
