/* The [sim] keys, and their translation into the simulator's own terms. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "host/lib/config/settings.h"
#include "sim/board/config.h"

static const char *const datasheets[] = {
    "mi12864p", "pacific-silk-12864", "gg1206", "st7565p", "ks0108b", "jhd615", NULL};
static const char *const boards[] = {"icebreaker", "hx8k", "icestick", NULL};
static const char *const shifters[] = {"auto", "74lvc8t245", "74hct245", NULL};
static const char *const directions[] = {"both", "to-engine", "to-host", NULL};

#define AT(member) offsetof(struct settings, sim.member)
#define LONGEST(member) (sizeof((struct sim_settings *)NULL)->member - 1)
#define SERIAL_NS(limit) SETTING_NUMBER, AT(serial_ns[limit]), "0", 0, 1e9, NULL

_Static_assert((int)SIM_SERIAL_LIMITS == (int)SERIAL_LIMITS, "each serial limit has a key");

const struct setting sim_setting_table[] = {
    {"sim.datasheet", SETTING_CHOICE, AT(datasheet), NULL, 0, 0, datasheets},
    {"sim.seed", SETTING_NUMBER, AT(seed), "1", 0, UINT32_MAX, NULL},
    {"sim.board", SETTING_CHOICE, AT(board), "icebreaker", 0, 0, boards},
    {"sim.usb_round_trip_us", SETTING_NUMBER, AT(usb_round_trip_us), "1000", 0, 100000, NULL},
    {"sim.skip_idle", SETTING_BOOL, AT(skip_idle), "yes", 0, 0, NULL},
    {"sim.busy_ns", SETTING_NUMBER, AT(busy_ns), "12000", 0, 10000000, NULL},
    {"sim.oscillator_hz", SETTING_NUMBER, AT(oscillator_hz), "270000", 10000, 10000000, NULL},
    {"sim.scan_hz", SETTING_REAL, AT(scan_hz), "0", 0, 1000, NULL},
    {"sim.eye", SETTING_BOOL, AT(eye), "no", 0, 0, NULL},
    {"sim.first_segment", SETTING_NUMBER, AT(first_segment), "0", 0, 131, NULL},
    {"sim.segments_reversed", SETTING_BOOL, AT(segments_reversed), "no", 0, 0, NULL},
    {"sim.com0_on_top", SETTING_BOOL, AT(com0_on_top), "no", 0, 0, NULL},
    {"sim.first_common", SETTING_NUMBER, AT(first_common), "0", 0, 63, NULL},
    {"sim.select", SETTING_PINS, AT(select), "", 0, 4, NULL},
    {"sim.select_idle", SETTING_PINS, AT(select_idle), "", 0, 1, NULL},
    {"sim.stuck_busy", SETTING_NUMBER, AT(stuck_busy), "0", 0, 15, NULL},
    {"sim.reset_ns", SETTING_NUMBER, AT(reset_ns), "0", 0, 1e9, NULL},
    {"sim.reset_ratio", SETTING_NUMBER, AT(reset_ratio), "0", 0, 7, NULL},
    {"sim.top_gain_tenths", SETTING_NUMBER, AT(top_gain_tenths), "0", 0, 80, NULL},
    {"sim.shifter", SETTING_CHOICE, AT(shifter), "auto", 0, 0, shifters},
    {"sim.skew_ns", SETTING_NUMBER, AT(skew_ns), NULL, 0, 200, NULL},
    {"sim.cable_ns", SETTING_NUMBER, AT(cable_ns), "8", 0, 200, NULL},
    {"sim.fault", SETTING_TEXT, AT(fault), "", 0, LONGEST(fault), NULL},
    {"sim.bit_error_rate", SETTING_REAL, AT(link.bit_error_rate), "0", 0, 1, NULL},
    {"sim.drop_rate", SETTING_REAL, AT(link.drop_rate), "0", 0, 1, NULL},
    {"sim.repeat_rate", SETTING_REAL, AT(link.repeat_rate), "0", 0, 1, NULL},
    {"sim.insert_rate", SETTING_REAL, AT(link.insert_rate), "0", 0, 1, NULL},
    {"sim.stall_rate", SETTING_REAL, AT(link.stall_rate), "0", 0, 1, NULL},
    {"sim.stall_us", SETTING_NUMBER, AT(link.stall_us), "5000", 0, 60000000, NULL},
    {"sim.error_direction", SETTING_CHOICE, AT(link.direction), "both", 0, 0, directions},
    {"sim.unplug_at_ms", SETTING_NUMBER, AT(unplug_at_ms), "0", 0, 86400000, NULL},
    {"sim.unplug_for_ms", SETTING_NUMBER, AT(unplug_for_ms), "0", 0, 86400000, NULL},
    {"sim.vcd", SETTING_OUTPUT, AT(vcd), "", 0, LONGEST(vcd), NULL},
    {"sim.state", SETTING_OUTPUT, AT(state), "", 0, LONGEST(state), NULL},
    {"sim.serial.cycle_ns", SERIAL_NS(SERIAL_CYCLE)},
    {"sim.serial.clock_high_ns", SERIAL_NS(SERIAL_CLOCK_HIGH)},
    {"sim.serial.clock_low_ns", SERIAL_NS(SERIAL_CLOCK_LOW)},
    {"sim.serial.address_setup_ns", SERIAL_NS(SERIAL_ADDRESS_SETUP)},
    {"sim.serial.address_hold_ns", SERIAL_NS(SERIAL_ADDRESS_HOLD)},
    {"sim.serial.data_setup_ns", SERIAL_NS(SERIAL_DATA_SETUP)},
    {"sim.serial.data_hold_ns", SERIAL_NS(SERIAL_DATA_HOLD)},
    {"sim.serial.select_setup_ns", SERIAL_NS(SERIAL_SELECT_SETUP)},
    {"sim.serial.select_hold_ns", SERIAL_NS(SERIAL_SELECT_HOLD)},
    {0},
};

static bool has_a_pin_each(const struct pin_patterns *chips, const struct pin_patterns *idle)
{
    bool is_so = idle->count == 1 && idle->pins == chips->pins;
    for (uint32_t chip = 0; is_so && chip < chips->count; chip++) {
        is_so = __builtin_popcount(chips->levels[chip] ^ idle->levels[0]) == 1;
    }
    return is_so;
}

void sim_module_config(const struct settings *settings, struct module_config *config)
{
    static const enum module_bus buses[] = {[BUS_8080] = MODULE_8080,
                                            [BUS_6800] = MODULE_6800,
                                            [BUS_6800_4BIT] = MODULE_6800_4BIT,
                                            [BUS_SERIAL] = MODULE_SERIAL};
    const struct sim_settings *sim = &settings->sim;
    const struct pin_patterns *chips =
        sim->select.count > 0 ? &sim->select : &settings->select.chips;
    const struct pin_patterns *idle =
        sim->select_idle.count > 0 ? &sim->select_idle : &settings->select.idle;

    memset(config, 0, sizeof *config);
    snprintf(config->datasheet, sizeof config->datasheet, "%s", datasheets[sim->datasheet]);
    config->bus = buses[settings->panel.bus];
    config->width = settings->panel.width;
    config->height = settings->panel.height;
    config->chips = settings->panel.chips;
    config->select_pins = chips->pins;
    memcpy(config->select_levels, chips->levels, chips->count);
    config->select_is_decoded = chips->count > 0 && !has_a_pin_each(chips, idle);
    config->has_select_idle = idle->count > 0;
    config->select_idle = idle->levels[0];
    config->has_fr = settings->panel.has_fr;
    config->has_rom_a02 = settings->panel.rom == ROM_A02;
    config->is_split = settings->panel.split;
    config->first_segment = sim->first_segment;
    config->segments_reversed = sim->segments_reversed;
    config->com0_on_top = sim->com0_on_top;
    config->first_common = sim->first_common;
    config->busy_ns = sim->busy_ns;
    config->oscillator_hz = sim->oscillator_hz;
    config->scan_hz = sim->scan_hz;
    config->stuck_busy_chips = sim->stuck_busy;
    config->tracks_eye = sim->eye;
    config->seed = sim->seed;
    config->reset_ns = sim->reset_ns;
    config->reset_ratio = sim->reset_ratio;
    config->top_gain_tenths = sim->top_gain_tenths;
    memcpy(config->serial_ns, sim->serial_ns, sizeof config->serial_ns);
}

/* The line's bit, or 0 if there is none of that name. */
static uint32_t line_bit(const char *name)
{
    for (uint32_t line = 0; line < LINE_COUNT; line++) {
        if (strcasecmp(name, line_name(line)) == 0) {
            return 1U << line;
        }
    }
    return 0;
}

static bool add_fault(char *text, struct wiring_faults *faults)
{
    const char *words[4] = {"", "", "", ""};
    size_t count = 0;
    char *rest = NULL;
    for (char *word = strtok_r(text, " \t-:", &rest); word != NULL && count < 4;
         word = strtok_r(NULL, " \t-:", &rest)) {
        words[count++] = word;
    }
    const uint32_t line = line_bit(words[0]);
    const uint32_t other = line_bit(words[1]);
    if (count == 3 && strcasecmp(words[2], "swapped") == 0 && faults->swapped == 0) {
        faults->swapped = line | other;
        return line != 0 && other != 0 && line != other;
    }
    if (count != 2) {
        return count == 0 || (count == 1 && strcasecmp(words[0], "none") == 0);
    }
    if (strcasecmp(words[0], "no") == 0 && strcasecmp(words[1], "panel") == 0) {
        faults->has_no_panel = true;
        return true;
    }
    uint32_t *mask = strcasecmp(words[1], "low") == 0    ? &faults->stuck_low
                     : strcasecmp(words[1], "high") == 0 ? &faults->stuck_high
                     : strcasecmp(words[1], "open") == 0 ? &faults->open
                                                         : NULL;
    if (mask == NULL || (line & ~(faults->stuck_low | faults->stuck_high | faults->open)) == 0) {
        return false;
    }
    *mask |= line;
    return true;
}

static lcdbus_status parse_faults(const struct sim_settings *sim, struct wiring_faults *faults,
                                  struct error *error)
{
    char text[sizeof sim->fault];
    char *rest = NULL;
    memcpy(text, sim->fault, sizeof text);
    for (char *item = strtok_r(text, ",", &rest); item != NULL; item = strtok_r(NULL, ",", &rest)) {
        if (!add_fault(item, faults)) {
            return FAIL(error, LCDBUS_ERROR_SETTING,
                        "sim.fault cannot be \"%s\": list LINE-low, LINE-high, LINE-open (one for "
                        "each line), one LINE-LINE-swapped, or no-panel, with commas between. The "
                        "lines are d0 to d7, rs, wr_rw, rd_e, cs0 to cs2, res_n and fr",
                        sim->fault);
        }
    }
    return LCDBUS_OK;
}

lcdbus_status sim_check_faults(const struct sim_settings *sim, struct error *error)
{
    struct wiring_faults unused = {0};
    return parse_faults(sim, &unused, error);
}

bool sim_shifter_can_read(const struct settings *settings)
{
    /* A serial bus cannot be read whatever the parts, and has the usual ones. */
    return settings->sim.shifter == SIM_SHIFTER_AUTO
               ? settings->wiring.can_read || settings->panel.bus == BUS_SERIAL
               : settings->sim.shifter == SIM_SHIFTER_LVC;
}

lcdbus_status sim_configure(const struct settings *settings, struct sim_config *config,
                            struct error *error)
{
    const struct sim_settings *sim = &settings->sim;
    *config = (struct sim_config){
        .board = {.board = (enum engine_board)sim->board,
                  .is_spi = settings->link.mode == LINK_SPI,
                  .baud = settings->link.baud,
                  .skips_idle = sim->skip_idle,
                  .wiring = {.can_read = sim_shifter_can_read(settings),
                             .skew_ps = sim->skew_ns * 1000,
                             .cable_ps = sim->cable_ns * 1000},
                  .vcd_path = sim->vcd,
                  .state_path = sim->state},
        .spi_hz = settings->link.spi_hz,
        .round_trip_us = sim->usb_round_trip_us,
        .faults = sim->link,
        .unplug_at_ms = sim->unplug_at_ms,
        .unplug_for_ms = sim->unplug_for_ms,
    };
    sim_module_config(settings, &config->board.module);
    return parse_faults(sim, &config->board.wiring.faults, error);
}
