#include "sim/board/config.h"

#include <stdio.h>

static lcdbus_status read_wiring(struct board_config *board, const struct keys *keys,
                                 struct error *error)
{
    enum {
        AUTO,
        LVC245
    };
    const uint32_t shifter = keys_choice(keys, "sim.shifter", "auto|74lvc8t245|74hct245");
    /* A serial bus cannot be read whatever the parts, and has the usual ones. */
    const bool is_usual =
        keys_flag(keys, "wiring.can_read", true) || board->module.bus == MODULE_SERIAL;
    struct wiring_config *wiring = &board->wiring;
    wiring->can_read = shifter == AUTO ? is_usual : shifter == LVC245;
    wiring->skew_ps = keys_number(keys, "sim.skew_ns", 0) * 1000;
    wiring->cable_ps = keys_number(keys, "sim.cable_ns", 0) * 1000;
    return wiring_faults_parse(keys_text(keys, "sim.fault", ""), &wiring->faults, error);
}

lcdbus_status sim_config_read(struct sim_config *config, struct keys keys, struct error *error)
{
    *config = (struct sim_config){
        .board = {.board = (enum engine_board)keys_choice(&keys, "sim.board",
                                                          "icebreaker|hx8k|icestick"),
                  .is_spi = keys_choice(&keys, "link.mode", "uart|spi") == 1,
                  .baud = keys_number(&keys, "link.baud", 0),
                  .skips_idle = keys_flag(&keys, "sim.skip_idle", true)},
        .spi_hz = keys_number(&keys, "link.spi_hz", 0),
        .round_trip_us = keys_number(&keys, "sim.usb_round_trip_us", 0),
        .transfer_us = keys_number(&keys, "sim.usb_transfer_us", 0),
        .faults = {.bit_error_rate = keys_real(&keys, "sim.bit_error_rate", 0),
                   .drop_rate = keys_real(&keys, "sim.drop_rate", 0),
                   .repeat_rate = keys_real(&keys, "sim.repeat_rate", 0),
                   .insert_rate = keys_real(&keys, "sim.insert_rate", 0),
                   .stall_rate = keys_real(&keys, "sim.stall_rate", 0),
                   .stall_us = keys_number(&keys, "sim.stall_us", 0),
                   .direction =
                       keys_choice(&keys, "sim.error_direction", "both|to-engine|to-host")},
        .unplug_at_ms = keys_number(&keys, "sim.unplug_at_ms", 0),
        .unplug_for_ms = keys_number(&keys, "sim.unplug_for_ms", 0),
    };
    struct board_config *board = &config->board;
    /* A file may well be called "auto". */
    snprintf(board->vcd_path, PATH_MAX, "%s", keys.get(keys.context, "sim.vcd"));
    snprintf(board->state_path, PATH_MAX, "%s", keys.get(keys.context, "sim.state"));
    if (!module_config_read(&board->module, keys, error->message, sizeof error->message)) {
        return LCDBUS_ERROR_SETTING;
    }
    return read_wiring(board, &keys, error);
}
