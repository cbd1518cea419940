#!/usr/bin/env bats
# The command and library, driving the iCEBreaker's synthesised netlist in place of its RTL.

load ../cli/helpers

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    noise_pbm picture.pbm 128 64
}

on_netlist() { LCDBUS_SIM_MODULE=${LCDBUS%/*}/tests/netlist-sim.so exits "$@"; }

# Every clock of a netlist is simulated, so the waits are cut to what the models ask for.
QUICK=(--set reset.power_up_us=10 --set reset.low_us=10 --set reset.recovery_us=20
    --set sim.usb_round_trip_us=100)

@test "the netlist shows a picture on a SED1565" {
    exits 0 show picture.pbm -p mi12864p --snapshot wanted.pbm
    (($(lit wanted.pbm) > 3000))
    on_netlist 0 show picture.pbm -p mi12864p "${QUICK[@]}" --expect wanted.pbm
}

@test "the netlist shows a picture on KS0108s, polling their busy flags" {
    exits 0 show picture.pbm -p mi12864p --snapshot wanted.pbm
    on_netlist 0 show picture.pbm -p ks0108-12864 "${QUICK[@]}" --set busy.mode=poll \
        --set sim.busy_ns=3000 --expect wanted.pbm
}

@test "the netlist shows text on an HD44780" {
    on_netlist 0 text 'From the netlist' -p hd44780-16x2 --set sim.usb_round_trip_us=100 \
        --set reset.power_up_us=15000 --snapshot rows.txt
    [[ $(head -n 1 rows.txt) == 'From the netlist' ]]
}

@test "it is the netlist that runs: it has no SPI link" {
    exits 0 show picture.pbm -p mi12864p --link spi
    on_netlist 2 show picture.pbm -p mi12864p --link spi
    says 'no SPI bitstream'
}
