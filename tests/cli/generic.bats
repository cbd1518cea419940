#!/usr/bin/env bats
# controller = generic: any part on the bus, judged by its own panel file.
# shellcheck disable=SC2154 # bats sets stderr

load helpers

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    printf '%s\n' 'cmd 1 a5 5a' 'data 1 00 ff' 'read 1 ?? ??' 'cmd 1 33' 'status 1 ??' 'data 1 cc' >some.trace
}

# part [KEY=VALUE...]: writes part.ini. The timing figures that are not given are 0.
part() {
    local key
    printf '%s\n' panel.controller=generic "$@" >part.ini
    for key in cycle address_{setup,hold} {write,read}_{active,idle} data_{setup,hold} access release; do
        [[ $* == *timing.${key}_ns* ]] || echo "timing.${key}_ns=0" >>part.ini
    done
}

@test "a file with only the controller replays, checks and prints itself, and says that it has no glass" {
    printf '[panel]\ncontroller = generic\n' >bare.ini
    exits 0 replay some.trace -p bare.ini --vcd bus.vcd --json
    json 'j["violations"] == [] and j["has_glass"] is False and j["stats"]["bus_cycles"] == 9'
    lcdbus panels bare.ini >whole.ini
    exits 0 replay some.trace -p whole.ini --bare
    says "no glass"
    exits 0 check bus.vcd -p bare.ini --power-up
    says "no glass"
    prints "command  A5" "Writes: 6, reads: 3, violations: 0"
}

@test "each figure of the file is kept on both buses, and an override breaks it" {
    local bus rule hasty=()
    part timing.{cycle_ns=2000,address_setup_ns=310,address_hold_ns=320,write_active_ns=330} \
        timing.{read_active_ns=340,write_idle_ns=850,read_idle_ns=860,data_setup_ns=370} \
        timing.{data_hold_ns=380,release_ns=890}
    mapfile -t hasty < <(sed -n 's/^\(timing.*=\).*/--set=\10/p' part.ini)
    for bus in 8080 6800; do
        exits 0 replay some.trace -p part.ini --bus $bus
        exits 1 replay some.trace -p part.ini --bus $bus "${hasty[@]}"
        for rule in "cycle time:2000" "address setup:310" "address hold:320" "write pulse:330" \
            "read pulse:340" "idle after write:850" "idle after read:860" "data setup:370" \
            "data hold:380" "bus release:890"; do
            grep "${rule%:*}: measured .* needs at least ${rule#*:} ns" <<<"$stderr"
        done
    done
}

@test "the limits are those of the chosen bus, and of a panel that the file extends" {
    part timing.6800.cycle_ns=700 timing.8080.cycle_ns=300
    exits 0 replay some.trace -p part.ini --set timing.cycle_ns=400
    exits 1 replay some.trace -p part.ini --set timing.6800.cycle_ns=400 --bus 6800
    says "needs at least 700 ns"
    printf '[panel]\nextends = ks0108-12864\ncontroller = generic\n' >child.ini
    exits 1 replay some.trace -p child.ini --set timing.write_active_ns=100
    says "needs at least 450 ns"
}

@test "too little skew breaks the file's figures" {
    part timing.address_setup_ns=41 timing.write_active_ns=41 sim.skew_ns=20
    exits 0 replay some.trace -p part.ini --set wiring.skew_ns=20
    exits 1 replay some.trace -p part.ini --set wiring.skew_ns=0
    says "needs at least 41 ns"
}

@test "check judges a waveform by the file, whatever is set" {
    part
    exits 0 replay some.trace -p part.ini --vcd quick.vcd
    part timing.write_active_ns=300
    exits 1 check quick.vcd -p part.ini --set timing.write_active_ns=0
    says "write pulse" "needs at least 300 ns"
}

@test "the file's reset times are kept however the bus is started, and judged" {
    local option
    part reset.power_up_us=3000 reset.low_us=9000 reset.recovery_us=7000
    { echo reset; cat some.trace; } >reset.trace
    exits 0 replay some.trace -p part.ini
    exits 0 replay some.trace -p part.ini --bare
    exits 0 replay reset.trace -p part.ini
    for option in "low_us:reset pulse" "recovery_us:reset recovery"; do
        exits 1 replay reset.trace -p part.ini --set "reset.${option%:*}=10"
        says "${option#*:}"
    done
    part reset.power_up_us=900000
    exits 1 replay some.trace -p part.ini --set reset.power_up_us=0
    says "power-up time"
}

@test "a busy part is polled by its own mask, or waited for" {
    local bus
    for bus in 8080 6800; do
        part panel.bus=$bus busy.time_ns=9000 busy.mask=0x03 busy.ready_high=yes
        printf 'reset\ncmd 1 01 02\nstatus 1 00\nwait 10\nstatus 1 03\ndata 1 03 04\n' >polled.trace
        exits 0 replay polled.trace -p part.ini --set busy.time_ns=1
        exits 0 replay polled.trace -p part.ini --set busy.mode=timed
        exits 1 replay some.trace -p part.ini --set busy.mode=timed --set busy.time_ns=8000
        says "busy time" "needs at least 9000 ns"
    done
    exits 0 replay polled.trace -p part.ini --set sim.board=icestick
    exits 3 replay some.trace -p part.ini --set busy.mask=0x80
    says "busy"
    part busy.time_ns=9000 wiring.can_read=no
    exits 0 replay - -p part.ini <<<'data 1 01 02 03'
    part busy.mask=0x40 wiring.can_read=no
    exits 2 replay - -p part.ini <<<'data 1 01'
    says "part.ini:3" busy.time_ns
    part busy.mode=poll busy.mask=0
    exits 2 replay some.trace -p part.ini
    says busy.mask
}

@test "selects and an inverted RS reach the pins" {
    part "select.chips=01, 10, 11" select.idle=00 panel.rs_inverted=yes busy.mask=1 busy.time_ns=2000
    exits 0 replay - -p part.ini --vcd bus.vcd <<<$'cmd 4 11\ndata 2 22'
    part "select.chips=11, 10, 01" select.idle=00
    exits 0 check bus.vcd -p part.ini --json
    json '[(t["chips"], t["kind"], t["byte"]) for t in j["transfers"] if t["kind"] != "read"] ==
        [(1, "data", 0x11), (2, "command", 0x22)]'
    part select.chips=none
    exits 0 replay some.trace -p part.ini
}

@test "whatever needs a glass is refused by name, before the device is opened" {
    local line words
    part
    noise_pbm picture.pbm 128 64
    for line in "show picture.pbm" "play picture.pbm" "text hello" pattern clear on off demo bench \
        "dump out.pbm" "serve" "contrast"; do
        read -ra words <<<"$line"
        exits 2 "${words[@]}" -p part.ini
        says "${words[0]} needs a known controller" "no glass"
        left_device_alone
    done
    for line in --snapshot=out.png --expect=picture.pbm --record=out.gif --view=eye; do
        exits 2 replay some.trace -p part.ini "$line"
        says "${line%=*} needs a known controller"
    done
    exits 2 check some.vcd -p part.ini --snapshot out.png
    says "no glass"
    exits 2 replay some.trace -p part.ini --set panel.rotate=180
    says panel.rotate "no glass"
    exits 2 status -p part.ini
    says "replay"
}

@test "the backlight and the link's check still work" {
    part
    exits 0 set -p part.ini
    [[ $output == "backlight 0..255" ]]
    exits 0 set backlight 10 -p part.ini
    exits 0 doctor -p part.ini --json
    json '[c["name"] for c in j["checks"] if c["result"] != "skipped"] == ["link"]'
}
