#!/usr/bin/env bats
# lcdbus doctor as a user meets it. tests/cli/test_doctor.c goes through every wiring fault.

load helpers

results='" ".join(c["name"] + ":" + c["result"] for c in j["checks"])'

@test "sound panels pass every check that applies, and no datasheet rule is broken" {
    exits 0 doctor -p gg1206 --json
    json "$results == 'link:ok status:ok selects:ok ram:ok reset:ok picture:ok fr:ok'"
    exits 0 doctor -p powerlight-19264 --link spi --json
    json "$results == 'link:ok status:ok selects:ok ram:ok reset:ok busy:ok picture:ok'"
    exits 0 doctor -p jhd615 --bus 6800-4bit --snapshot "$BATS_TEST_TMPDIR/glass.txt"
    prints "d4 to d7" "cannot show"
    grep -q '^lcdbus doctor' "$BATS_TEST_TMPDIR/glass.txt"
}

@test "a bad line is named, later checks are skipped, and the exit status is 1" {
    exits 1 doctor -p mi12864p --set sim.fault=d3-low
    prints "d3 is stuck low" "Mend the fault above first"
    exits 1 doctor -p jhd615 --set sim.fault=d4-d6-swapped --json
    json 'j["suspects"] == ["d4-d6-swapped"] and j["checks"][-1]["result"] == "skipped"'
    exits 1 doctor -p mi12864p --set sim.fault=res_n-high
    prints "res_n is stuck high"
    exits 1 doctor -p gg1206 --set sim.fault=fr-open
    prints "fr is stuck or open" panel.has_fr=no
}

@test "a missing panel or a dead chip is a diagnosis, not a device failure" {
    exits 1 doctor -p powerlight-19264 --set sim.fault=no-panel
    prints "No chip answers"
    exits 1 doctor -p powerlight-19264 --set sim.stuck_busy=4
    prints "Chip 2" "stays busy"
    exits 1 doctor -p jhd615 --set sim.stuck_busy=1
    prints "Chip 0 stays busy"
}

@test "the advice names the panel's own parts" {
    exits 1 doctor -p mi12864p --set sim.fault=no-panel --json
    prints C86 capacitors
    exits 1 doctor -p ssd1306-12832 --set sim.fault=no-panel --json
    prints "BS or IM" "high voltage"
    [[ $output != *C86* && $output != *backlight* ]]
}

@test "no option is suggested that doctor does not take" {
    exits 1 doctor -p st7920-12864 --set sim.fault=d7-low
    says "add --set sim.lenient=yes"
}

@test "the busy time is measured to within a read" {
    exits 0 doctor -p ks0108-12864 --set sim.busy_ns=47000 --set sim.board=icestick --json
    json '47000 <= j["busy_ns"] <= 48100'
    # 10 and 410 periods of the oscillator.
    exits 0 doctor -p jhd615 --set sim.oscillator_hz=190000 --json
    json 'abs(j["busy_ns"] - 52632) < 1500 and abs(j["clear_ns"] - 2157900) < 3000'
}

@test "a timed wait that is too short for the chip is a fault, with a value that works" {
    exits 1 doctor -p ks0108-12864 --set sim.busy_ns=28000 --set busy.mode=timed --json
    local advised=${output#*set it to }
    exits 0 doctor -p ks0108-12864 --set sim.busy_ns=28000 --set busy.mode=timed \
        --set "busy.time_ns=${advised%%.*}"
}

@test "wiring that cannot read gets a picture, and no claim about its wires" {
    exits 0 doctor -p powerlight-19264 --set wiring.can_read=no --json \
        --snapshot "$BATS_TEST_TMPDIR/glass.pbm"
    json "$results == 'link:ok status:skipped selects:skipped ram:skipped reset:skipped busy:skipped picture:ok'"
    json '"whether there is a panel at all" in j["unseen"][0]'
    (($(lit "$BATS_TEST_TMPDIR/glass.pbm") > 50))
    exits 0 doctor -p gg1206 --bus serial
    prints "This wiring cannot read"
}

@test "wiring that differs from the settings gets the setting to change" {
    exits 1 doctor -p jhd615 --set sim.shifter=74hct245 --json
    prints wiring.can_read=no
    exits 1 doctor -p jhd615 --set sim.fault=d0-open,d1-open,d2-open,d3-open --json
    prints "--bus 6800-4bit"
    exits 1 doctor -p mi12864p --set sim.fault=cs0-low --json
    prints "make select.idle the same as select.chips"
    exits 0 doctor -p mi12864p --set sim.fault=cs0-low --set select.idle=0
}

@test "a link that loses data is a fault, and a dead one a device failure" {
    exits 1 doctor -p mi12864p --set sim.bit_error_rate=2e-4 --json
    json 'j["checks"][0]["result"] == "fault" and "link.baud" in j["checks"][0]["detail"]'
    exits 3 doctor -p mi12864p --set sim.unplug_at_ms=8
}

@test "a bitstream without an FR input is no fault" {
    exits 0 doctor -p gg1206 --set sim.board=icestick --json
    json 'j["checks"][-1]["name"] == "fr" and j["checks"][-1]["result"] == "skipped"'
}
