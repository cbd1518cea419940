/* The [sim] keys. */
#include "host/base/wiring_faults.h"
#include "host/lib/config/settings.h"

static const char *const datasheets[] = {
    "mi12864p", "pacific-silk-12864", "gg1206", "st7565p", "ks0108b", "jhd615", NULL};
static const char *const boards[] = {"icebreaker", "hx8k", "icestick", NULL};
static const char *const shifters[] = {"auto", "74lvc8t245", "74hct245", NULL};
static const char *const directions[] = {"both", "to-engine", "to-host", NULL};

#define AT(member) offsetof(struct settings, sim.member)
#define LONGEST(member) (sizeof((struct sim_settings *)NULL)->member - 1)
#define SERIAL_NS(limit) SETTING_NUMBER, AT(serial_ns[limit]), "0", 0, 1e9, NULL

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
    {"sim.serial.cycle_ns", SERIAL_NS(0)},
    {"sim.serial.clock_high_ns", SERIAL_NS(1)},
    {"sim.serial.clock_low_ns", SERIAL_NS(2)},
    {"sim.serial.address_setup_ns", SERIAL_NS(3)},
    {"sim.serial.address_hold_ns", SERIAL_NS(4)},
    {"sim.serial.data_setup_ns", SERIAL_NS(5)},
    {"sim.serial.data_hold_ns", SERIAL_NS(6)},
    {"sim.serial.select_setup_ns", SERIAL_NS(7)},
    {"sim.serial.select_hold_ns", SERIAL_NS(8)},
    {0},
};

lcdbus_status sim_check_faults(const struct sim_settings *sim, struct error *error)
{
    struct wiring_faults unused = {0};
    return wiring_faults_parse(sim->fault, &unused, error);
}

bool sim_shifter_can_read(const struct settings *settings)
{
    /* A serial bus cannot be read whatever the parts, and has the usual ones. */
    return settings->sim.shifter == SIM_SHIFTER_AUTO
               ? settings->wiring.can_read || settings->panel.bus == BUS_SERIAL
               : settings->sim.shifter == SIM_SHIFTER_LVC;
}
