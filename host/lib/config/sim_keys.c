#include "host/lib/config/sim_keys.h"

#include "host/base/wiring_faults.h"

#define REAL(highest) SETTING_REAL, .maximum = (highest)
#define SERIAL_NS(key) TEXT_ONLY(key), "0", NUMBER(0, 1e9)

const struct setting sim_keys[] = {
    {MEMBER(sim.datasheet), "", SETTING_WORD, AUTO},
    {TEXT_ONLY("sim.seed"), "1", NUMBER(0, UINT32_MAX)},
    {TEXT_ONLY("sim.board"), "icebreaker", CHOICE("icebreaker", "hx8k", "icestick")},
    {TEXT_ONLY("sim.usb_round_trip_us"), "1000", NUMBER(0, 100000)},
    {TEXT_ONLY("sim.usb_transfer_us"), "0", NUMBER(0, 100000)},
    {TEXT_ONLY("sim.skip_idle"), "true", .type = SETTING_BOOL},
    {TEXT_ONLY("sim.busy_ns"), "12000", NUMBER(0, 10000000)},
    {TEXT_ONLY("sim.oscillator_hz"), "270000", NUMBER(10000, 10000000)},
    {TEXT_ONLY("sim.scan_hz"), "0", REAL(1000)},
    {MEMBER(sim.eye), "false", .type = SETTING_BOOL},
    {TEXT_ONLY("sim.lenient"), "false", .type = SETTING_BOOL},
    {MEMBER(sim.first_segment), "0", NUMBER(0, 479), AUTO},
    {MEMBER(sim.segments_reversed), "false", .type = SETTING_BOOL, AUTO},
    {MEMBER(sim.com0_on_top), "false", .type = SETTING_BOOL, AUTO},
    {MEMBER(sim.first_common), "0", NUMBER(0, 63), AUTO},
    {TEXT_ONLY("sim.select"), "none", .type = SETTING_PINS},
    {TEXT_ONLY("sim.select_idle"), "none", .type = SETTING_PINS},
    {TEXT_ONLY("sim.stuck_busy"), "0", NUMBER(0, 15)},
    {TEXT_ONLY("sim.reset_ns"), "0", NUMBER(0, 1e9)},
    {TEXT_ONLY("sim.reset_ratio"), "0", NUMBER(0, 7)},
    {TEXT_ONLY("sim.top_gain_tenths"), "0", NUMBER(0, 80)},
    {TEXT_ONLY("sim.shifter"), "auto", CHOICE("auto", "74lvc8t245", "74hct245")},
    {MEMBER(sim.skew_ns), "0", NUMBER(0, 200), AUTO},
    {TEXT_ONLY("sim.cable_ns"), "8", NUMBER(0, 200)},
    {TEXT_ONLY("sim.fault"), "", SETTING_TEXT, .maximum = 127},
    {TEXT_ONLY("sim.bit_error_rate"), "0", REAL(1)},
    {TEXT_ONLY("sim.drop_rate"), "0", REAL(1)},
    {TEXT_ONLY("sim.repeat_rate"), "0", REAL(1)},
    {TEXT_ONLY("sim.insert_rate"), "0", REAL(1)},
    {TEXT_ONLY("sim.stall_rate"), "0", REAL(1)},
    {TEXT_ONLY("sim.stall_us"), "5000", NUMBER(0, 60000000)},
    {TEXT_ONLY("sim.error_direction"), "both", CHOICE("both", "to-engine", "to-host")},
    {TEXT_ONLY("sim.unplug_at_ms"), "0", NUMBER(0, 86400000)},
    {TEXT_ONLY("sim.unplug_for_ms"), "0", NUMBER(0, 86400000)},
    {TEXT_ONLY("sim.vcd"), "", SETTING_OUTPUT, .maximum = MAX_VALUE_BYTES - 1},
    {TEXT_ONLY("sim.state"), "", SETTING_OUTPUT, .maximum = MAX_VALUE_BYTES - 1},
    {SERIAL_NS("sim.serial.cycle_ns")},
    {SERIAL_NS("sim.serial.clock_high_ns")},
    {SERIAL_NS("sim.serial.clock_low_ns")},
    {SERIAL_NS("sim.serial.address_setup_ns")},
    {SERIAL_NS("sim.serial.address_hold_ns")},
    {SERIAL_NS("sim.serial.data_setup_ns")},
    {SERIAL_NS("sim.serial.data_hold_ns")},
    {SERIAL_NS("sim.serial.select_setup_ns")},
    {SERIAL_NS("sim.serial.select_hold_ns")},
    {0},
};

lcdbus_status sim_keys_check(const struct config *config, struct error *error)
{
    static const struct setting pins = {TEXT_ONLY("sim.select"), .type = SETTING_PINS};
    const char *select = given_text(config, pins.key);
    struct pin_patterns patterns = {0};
    TRY(setting_parse(&pins, &patterns, select != NULL ? select : "none", error));
    if (patterns.count > 0 && patterns.count != config->settings.panel.chips) {
        return config_refuse(
            config, error, "sim.select panel.chips panel.width",
            "sim.select has %u patterns: give one for each of the panel's %u chips", patterns.count,
            config->settings.panel.chips);
    }
    const char *fault = given_text(config, "sim.fault");
    struct wiring_faults faults = {0};
    if (fault != NULL && wiring_faults_parse(fault, &faults, error) != LCDBUS_OK) {
        return config_refuse(config, error, "sim.fault", "%s", error->message);
    }
    return LCDBUS_OK;
}
