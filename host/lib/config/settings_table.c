/* Every key outside [sim]: its type, its default and its range. */
#include "host/lib/config/settings_keys.h"

#define AUTO NULL
#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define BUSES WORDS("8080", "6800", "6800-4bit", "serial")
#define SECOND_IN_NS 1e9
#define TEN_SECONDS_IN_US 1e7

/* clang-format off */
#define KEY(member, type, initial, minimum, maximum, choices) \
    {#member, type, offsetof(struct settings, member), initial, minimum, maximum, choices}
#define NUMBER(member, initial, minimum, maximum) \
    KEY(member, SETTING_NUMBER, initial, minimum, maximum, NULL)
#define ONE_OF(member, initial, choices) KEY(member, SETTING_NUMBER, initial, 0, UINT32_MAX, choices)
#define CHOICE(member, initial, choices) KEY(member, SETTING_CHOICE, initial, 0, 0, choices)
#define PLAIN(member, type, initial) KEY(member, type, initial, 0, 0, NULL)

#define TIME(name, section, member, initial) \
    {"timing." name #member, SETTING_NUMBER, offsetof(struct settings, given.timing[section].member), \
     (section) == TIMING_ANY_BUS ? (initial) : AUTO, 0, SECOND_IN_NS, NULL}
/* The defaults are slow enough for every controller and bus. */
#define TIMING(name, section) \
    TIME(name, section, cycle_ns, "1000"), \
    TIME(name, section, address_setup_ns, "150"), \
    TIME(name, section, address_hold_ns, "150"), \
    TIME(name, section, write_active_ns, "450"), \
    TIME(name, section, write_idle_ns, "450"), \
    TIME(name, section, read_active_ns, "450"), \
    TIME(name, section, read_idle_ns, "450"), \
    TIME(name, section, data_setup_ns, "200"), \
    TIME(name, section, data_hold_ns, "100"), \
    TIME(name, section, access_ns, "360"), \
    TIME(name, section, release_ns, "550")
/* clang-format on */

static const struct setting table[] = {
    NUMBER(panel.format, "1", 1, PANEL_FORMAT),
    KEY(panel.name, SETTING_TEXT, "", 0, 63, NULL),
    KEY(panel.description, SETTING_TEXT, "", 0, 127, NULL),
    CHOICE(panel.controller, "sed1565", WORDS("sed1565", "st7565", "ks0108", "hd44780")),
    NUMBER(panel.width, "128", 1, MAX_WIDTH),
    NUMBER(panel.height, "64", 1, MAX_HEIGHT),
    NUMBER(panel.chips, AUTO, 1, MAX_CHIPS),
    PLAIN(panel.split, SETTING_BOOL, AUTO),
    KEY(panel.buses, SETTING_LIST, AUTO, 0, 0, BUSES),
    CHOICE(panel.bus, AUTO, BUSES),
    ONE_OF(panel.rotate, "0", WORDS("0", "180")),
    PLAIN(panel.invert, SETTING_BOOL, "false"),
    PLAIN(panel.has_fr, SETTING_BOOL, "false"),
    CHOICE(panel.rom, "A00", WORDS("A00", "A02")),
    NUMBER(panel.backlight, "255", 0, 255),
    PLAIN(panel.colour_on, SETTING_COLOUR, "#1c2a14"),
    PLAIN(panel.colour_off, SETTING_COLOUR, "#a4c234"),

    TIMING("", TIMING_ANY_BUS),
    TIMING("8080.", TIMING_8080),
    TIMING("6800.", TIMING_6800),
    TIMING("serial.", TIMING_SERIAL),

    NUMBER(reset.power_up_us, AUTO, 0, TEN_SECONDS_IN_US),
    NUMBER(reset.low_us, AUTO, 0, TEN_SECONDS_IN_US),
    NUMBER(reset.recovery_us, AUTO, 0, TEN_SECONDS_IN_US),

    CHOICE(busy.mode, AUTO, WORDS("none", "timed", "poll")),
    NUMBER(busy.time_ns, AUTO, 0, SECOND_IN_NS),
    NUMBER(busy.clear_us, "2200", 0, 1e6),
    NUMBER(busy.timeout_us, AUTO, 1, 1e6),

    PLAIN(select.chips, SETTING_PINS, AUTO),
    PLAIN(select.idle, SETTING_PINS, AUTO),

    ONE_OF(drive.bias, "9", WORDS("7", "9")),
    NUMBER(drive.ratio, "4", 0, 7),
    NUMBER(drive.top_gain_tenths, AUTO, 60, 80),
    NUMBER(drive.volume, "38", 0, 63),
    NUMBER(drive.millivolts, "0", 0, 16000),
    NUMBER(drive.power, "7", 0, 7),
    NUMBER(drive.stage_ms, "0", 0, 1000),
    NUMBER(drive.booster, "4", 4, 6),
    NUMBER(drive.discharge_ms, "100", 0, 10000),

    PLAIN(glass.adc_reversed, SETTING_BOOL, "false"),
    PLAIN(glass.com_reversed, SETTING_BOOL, "true"),
    NUMBER(glass.column_offset, "0", 0, 131),
    NUMBER(glass.column_offset_rotated, AUTO, 0, 131),
    NUMBER(glass.start_line, "0", 0, 63),

    {"wiring.can_read", SETTING_BOOL, offsetof(struct settings, given.can_read), "true", 0, 0,
     NULL},
    NUMBER(wiring.skew_ns, AUTO, 0, 10000),
    NUMBER(wiring.read_delay_ns, "30", 0, 10000),

    CHOICE(link.mode, "uart", WORDS("uart", "spi")),
    NUMBER(link.baud, "12000000", 9600, 12e6),
    NUMBER(link.spi_hz, "30000000", 10000, 30e6),
    CHOICE(link.channel, "auto", WORDS("auto", "A", "B")),

    NUMBER(frames.queue_ms, "250", 0, 60000),
    NUMBER(frames.lead_ms, "60", 0, 60000),
    PLAIN(frames.newest_wins, SETTING_BOOL, "false"),
    PLAIN(frames.sync, SETTING_BOOL, "false"),
    ONE_OF(frames.grey, "2", WORDS("2", "4", "8")),
    NUMBER(frames.plane_ns, "0", 0, SECOND_IN_NS),
    NUMBER(frames.refresh_ms, "0", 0, 3600e3),
};

const struct setting *settings_key_at(size_t index)
{
    const size_t own_keys = sizeof table / sizeof table[0];
    if (index < own_keys) {
        return &table[index];
    }
    const struct setting *setting = sim_setting_table;
    for (size_t i = own_keys; i < index && setting->key != NULL; i++) {
        setting++;
    }
    return setting->key != NULL && index < MAX_KEYS ? setting : NULL;
}
